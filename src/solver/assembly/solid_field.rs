//! What remains of the reactions, as a field that is linear within each cell, and what the moving
//! faces make of it. All is kept batch by batch, so that few numbers have to be gathered.

use super::trial::StepContext;
use crate::dual::plain;
use crate::lanes::{Batch, FourLanes, LANES, Real, array};
use crate::material::Kinetics;
use crate::mesh::plane::{dot, shift, span};
use crate::mesh::{Grid, Moments};
use crate::solver::domain::Domain;
use crate::solver::physics::solid::{self, Charring, PastSolid};

/// Without some slack, round-off along a level direction would switch the limiter on.
const LIMITER_SLACK: f64 = 1e-6;

/// Something for each cell of a batch.
pub type ByLane<T = f64> = [T; LANES];
/// Something for each face of a cell. A triangle's fourth face counts for nothing.
pub type ByFace<T> = [T; 4];

#[inline(always)]
pub fn stored<R: FourLanes>(number: R) -> ByLane {
    R::each(|lane| number.lane(lane))
}

/// One reaction in a batch of cells.
#[derive(Clone, Copy, Default)]
pub struct Reacting {
    pub past: PastSolid<ByLane>,
    /// What remains of it at the predicted temperature, before any cell has waited for others.
    pub solved: ByLane,
}

/// A batch of cells, and the solid that crosses their faces in a step.
///
/// Lists that have an item for each reaction of each batch are in that order: first all of the first batch.
#[derive(Clone)]
pub struct Cells {
    pub batch: Batch,
    /// Where such a list, once flattened, has the first reaction of the cell across each face, or of
    /// this cell if there is none; and the same for a list by faces, on the face that they share.
    neighbours: ByFace<ByLane<u32>>,
    facing: ByFace<ByLane<u32>>,
    has_triangle: bool,
    /// Positive for a face that has a cell beyond it.
    is_inner: ByFace<ByLane<i8>>,
    /// The volume that the cell gains at each face [m³/s].
    pub gains: ByFace<ByLane>,
    /// [m³]
    pub volume: ByLane,
    /// The time that the solid has to react: that in which it is renewed, by the step and by the flow
    /// together [s].
    renewal: ByLane,
    /// The cell's own solid on each face, once that is settled.
    pub charring: ByFace<Charring<ByLane>>,
    /// Whether the cell is to be solved again, after those that feed it.
    pub is_waiting: ByLane<bool>,
}

impl Cells {
    /// `places` has each cell's batch and lane, by its site.
    pub fn new(domain: &Domain, batch: Batch, places: &[(u32, u8)]) -> Self {
        let cell = |lane: usize| &domain.grid.sites[batch.member(lane)];
        let by_face = |rows: usize| {
            array([0; LANES], |k| {
                array(0, |lane| {
                    let (neighbour, facing) = cell(lane).neighbour(k);
                    let (batch, lane) = places[neighbour];
                    let row = batch as usize * domain.reactions * rows + facing % rows;
                    (row * LANES) as u32 + u32::from(lane)
                })
            })
        };
        let is_inner = |k: usize, lane: usize| cell(lane).neighbour(k).0 != batch.member(lane);
        Self {
            batch,
            neighbours: by_face(1),
            facing: by_face(4),
            has_triangle: (0..LANES).any(|lane| cell(lane).faces().len() == 3),
            is_inner: array([0; LANES], |k| array(0, |lane| is_inner(k, lane).into())),
            gains: Default::default(),
            volume: Default::default(),
            renewal: Default::default(),
            charring: Default::default(),
            is_waiting: Default::default(),
        }
    }

    /// Takes the volume that each of the grid's faces `sweeps` [m³/s].
    #[inline(always)]
    pub fn start<R: FourLanes>(&mut self, context: &StepContext, sweeps: impl Fn(usize) -> f64) {
        let &StepContext { domain, geometry, derivative, .. } = context;
        let cells = R::each(|lane| &domain.grid.sites[self.batch.member(lane)]);
        let volume = R::of(|lane| geometry.sites[self.batch.member(lane)].volume);
        let mut renewed = volume * derivative.lead;
        for k in 0..4 {
            let gain = R::of(|lane| sweeps(cells[lane].outward_face(k).0))
                * R::of(|lane| cells[lane].outward_face(k).1);
            let is_inner = R::of(|lane| self.is_inner[k][lane].into());
            renewed = renewed - is_inner.if_positive(gain.at_most(R::NIL), gain);
            self.gains[k] = stored(gain);
        }
        (self.volume, self.renewal) = (stored(volume), stored(volume / renewed));
    }

    /// The share of the solid of the cell in one `lane` that has come in through face `k`.
    #[inline]
    pub fn share_from(&self, lane: usize, k: usize) -> f64 {
        self.gains[k][lane] * self.renewal[lane] / self.volume[lane]
    }

    /// What the cell beyond face `k` of one `lane` has on that face, in a list of what is `on_faces`
    /// that starts at the reaction.
    #[inline(always)]
    pub fn facing(&self, on_faces: &[ByFace<ByLane>], k: usize, lane: usize) -> f64 {
        on_faces.as_flattened().as_flattened()[self.facing[k][lane % LANES] as usize]
    }

    /// The balance of one reaction's solid without the reaction, from its `past` and from what is on
    /// each face of each lane: its `own`, and that `beyond`. A single number is that of the lane that is `first`.
    #[inline(always)]
    pub fn unreacted<R: Real>(
        &self,
        first: usize,
        context: &StepContext,
        past: &PastSolid<ByLane>,
        own: &ByFace<ByLane>,
        beyond: impl Fn(usize, usize) -> f64,
    ) -> R {
        let (mut gains, mut swept) = ([R::NIL; 4], [R::NIL; 4]);
        for k in 0..4 {
            let beyond = R::of(|lane| beyond(k, first + lane));
            gains[k] = from_lane(first, &self.gains[k]);
            swept[k] = gains[k].if_positive(beyond, from_lane(first, &own[k])).within(0.0, 1.0);
        }
        let past =
            PastSolid { last: from_lane(first, &past.last), gain: from_lane(first, &past.gain) };
        solid::unreacted(context.derivative, from_lane(first, &self.volume), past, gains, swept)
    }

    /// What remains of a reaction at a `temperature` [K], where a `guess` of it would leave this much
    /// `unreacted`.
    #[inline(always)]
    pub fn react<R: Real>(
        &self,
        first: usize,
        context: &StepContext,
        kinetics: &Kinetics,
        [guess, unreacted, temperature]: [R; 3],
    ) -> R {
        let renewal: R = from_lane(first, &self.renewal);
        let start = guess + (unreacted - guess) * context.derivative.lead * renewal;
        kinetics.advance(start, renewal, plain(temperature)).value
    }

    /// Finds the cells' values `on_faces` from a least-squares gradient of what is `remaining`, in them
    /// and in all. That is cut back until no inner face lies outside the range of the cell and its
    /// neighbours (Barth and Jespersen).
    #[inline(always)]
    pub fn reconstruct<R: FourLanes>(
        &self,
        _: R,
        context: &StepContext,
        places: &[(u32, u8)],
        (own, remaining): (&[ByLane], &[ByLane]),
        on_faces: &mut [ByFace<ByLane>],
    ) {
        let (domain, mut weights) = (context.domain, None);
        for (reaction, (&own, on_faces)) in own.iter().zip(on_faces).enumerate() {
            *on_faces = [own; 4];
            let (own, all) = (R::from_lanes(own), remaining[reaction..].as_flattened());
            let differences = array(
                R::NIL,
                #[inline(always)]
                |k| R::of(|lane| all[self.neighbours[k][lane] as usize]) - own,
            );
            let [mut below, mut above] = extremes(differences);
            if !(above - below).is_anywhere_positive() {
                continue;
            }
            if self.has_triangle {
                let value = |site: usize| {
                    let (batch, lane) = places[site];
                    all[batch as usize * domain.reactions * LANES + usize::from(lane)]
                };
                let [low, high] = R::gather(|lane| {
                    range_around_triangle(&domain.grid, self.batch.member(lane), value)
                });
                (below, above) = (below.at_most(low - own), above.at_least(high - own));
            }
            let weights = match &weights {
                Some(weights) => weights,
                None => weights.insert(Weights::<R>::new(context, &self.batch)),
            };
            let rises = weights.rises(differences);
            let [fall, rise] = extremes(array(
                R::NIL,
                #[inline(always)]
                |k| weights.squares[k].if_positive(rises[k], R::NIL),
            ));
            let excess = (fall / (below - LIMITER_SLACK)).at_least(rise / (above + LIMITER_SLACK));
            let share = excess.at_least(1.0.into()).inverse();
            for (values, rise) in on_faces.iter_mut().zip(rises) {
                *values = stored(rise * share + own);
            }
        }
    }
}

/// The `numbers` of as many lanes as the result has, from the one that is `first`.
#[inline(always)]
fn from_lane<R: Real>(first: usize, numbers: &ByLane) -> R {
    R::of(|lane| numbers[(first + lane) % LANES])
}

/// What a cell's gradient takes from its shape.
struct Weights<R> {
    /// Of the distance to the cell beyond each face, and 0 if there is none [m²].
    squares: ByFace<R>,
    /// The offset of that cell, over that square [1/m].
    to_neighbours: ByFace<[R; 2]>,
    moments: Moments<R>,
    /// [m]
    to_faces: ByFace<[R; 2]>,
}

impl<R: FourLanes> Weights<R> {
    #[inline(always)]
    fn new(&StepContext { domain, geometry, .. }: &StepContext, batch: &Batch) -> Self {
        let cells = R::each(|lane| &domain.grid.sites[batch.member(lane)]);
        let centre = R::gather(|lane| geometry.sites[batch.member(lane)].centre);
        let (squares, none) = ([R::NIL; 4], [[R::NIL; 2]; 4]);
        let mut this =
            Self { squares, to_neighbours: none, moments: Moments::NONE, to_faces: none };
        for k in 0..4 {
            let beyond = R::gather(|lane| geometry.sites[cells[lane].neighbour(k).0].centre);
            let middle = R::gather(|lane| geometry.faces[cells[lane].outward_face(k).0].middle);
            let offset = span(centre, beyond);
            let square = dot(offset, offset);
            let weight = square.if_positive(square.inverse(), R::NIL);
            this.moments.add(weight, offset);
            (this.squares[k], this.to_faces[k]) = (square, span(centre, middle));
            this.to_neighbours[k] = [weight * offset[0], weight * offset[1]];
        }
        this
    }

    /// From the cell to each face, on the plane that fits its `differences` to its neighbours.
    #[inline(always)]
    fn rises(&self, differences: ByFace<R>) -> ByFace<R> {
        let mut sum = [R::NIL; 2];
        for (&difference, &weights) in differences.iter().zip(&self.to_neighbours) {
            sum = shift(sum, difference, weights);
        }
        let gradient = self.moments.solve(sum);
        array(
            R::NIL,
            #[inline(always)]
            |k| dot(gradient, self.to_faces[k]),
        )
    }
}

/// The least and the greatest of 0 and some numbers.
#[inline(always)]
fn extremes<R: Real>([a, b, c, d]: ByFace<R>) -> [R; 2] {
    let least = a.at_most(c).at_most(b.at_most(d)).at_most(R::NIL);
    [least, a.at_least(c).at_least(b.at_least(d)).at_least(R::NIL)]
}

/// A triangle's three neighbours do not bound even a linear field on its faces, so it takes the least
/// and the greatest `value` of the cells around its vertices. Any other cell gets its own value.
#[inline(never)]
fn range_around_triangle(grid: &Grid, cell: usize, value: impl Fn(usize) -> f64) -> [f64; 2] {
    let (mut range, vertices) = ([value(cell); 2], grid.sites[cell].vertices());
    for &vertex in vertices.iter().filter(|_| vertices.len() == 3) {
        for other in grid.vertices[vertex as usize].sites().iter().map(|&site| site as usize) {
            if grid.sites[other].is_cell() {
                range = [range[0].at_most(value(other)), range[1].at_least(value(other))];
            }
        }
    }
    range
}
