//! What remains of the reactions, as a field that is linear within each cell, and what the moving
//! faces make of it. The four lanes of a number are here the four faces of one cell.

use super::trial::StepContext;
use crate::lanes::{Lanes, Real, array};
use crate::mesh::plane::{dot, span};
use crate::mesh::{Face, Geometry, Grid, Moments};
use crate::solver::physics::solid::{self, Charring, PastSolid};

/// Without some slack, round-off along a level direction would switch the limiter on.
const LIMITER_SLACK: f64 = 1e-6;

/// What remains of one reaction at each of a cell's faces. It may lie a little outside 0 to 1.
pub type FaceValues = [f64; 4];

/// The solid that crosses the faces of one cell.
#[derive(Clone, Copy, Default)]
pub struct Exchange {
    /// The volume that the cell gains at each face [m³/s].
    pub gains: [f64; 4],
    /// Where that volume comes from: the place of its first reaction among all cells' faces.
    feeders: [u32; 4],
    /// What leaves with the cell's own solid [m³/s].
    leaving: f64,
}

impl Exchange {
    /// Of the cell at this `site`, from the volume that each of the grid's faces `sweeps` [m³/s].
    #[inline(always)]
    pub fn new(grid: &Grid, reactions: usize, site: usize, sweeps: impl Fn(usize) -> f64) -> Self {
        let (cell, mut exchange) = (&grid.sites[site], Self::default());
        for k in 0..4 {
            let (face, outwards) = cell.outward_face(k);
            let gain = outwards * sweeps(face);
            let (feeder, facing) = if gain > 0.0 { cell.neighbour(k) } else { (site, k) };
            (exchange.gains[k], exchange.feeders[k]) =
                (gain, (4 * feeder * reactions + facing) as u32);
            exchange.leaving -= if feeder == site { gain } else { 0.0 };
        }
        exchange
    }
}

#[derive(Clone, Copy)]
pub struct SolidField<'a> {
    pub context: &'a StepContext<'a>,
    /// For each reaction of each site.
    pub on_faces: &'a [FaceValues],
}

impl SolidField<'_> {
    /// On a `face`, as the sites at these `ends` of it have it.
    #[inline(always)]
    pub fn charring_at(&self, face: &Face, ends: [usize; 2]) -> [Charring; 2] {
        let (domain, all) = (self.context.domain, self.on_faces.as_flattened());
        let places = array::<_, 2>(0, |i| {
            4 * face.sites[ends[i]] as usize * domain.reactions + usize::from(face.numbers[ends[i]])
        });
        let both = domain.media[face.region as usize].charring(
            #[inline(always)]
            |reaction| Lanes::of(|lane| all[places[lane % 2] + 4 * reaction]).within(0.0, 1.0),
        );
        array(Charring::default(), |i| Charring {
            progress: both.progress.lane(i),
            excess_energy: both.excess_energy.lane(i),
        })
    }

    /// A cell's balance of one reaction's solid, without the reaction.
    #[inline(always)]
    pub fn unreacted(&self, site: usize, exchange: &Exchange, reaction: usize) -> f64 {
        let &StepContext { domain, geometry, past, derivative, .. } = self.context;
        let (number, all) = (site * domain.reactions + reaction, self.on_faces.as_flattened());
        let past = PastSolid {
            last: past.levels[0].remaining[number],
            earlier: past.levels[1].remaining[number],
            earlier_volume: past.contents[1].volume[site],
        };
        let swept =
            Lanes::of(|k| all[exchange.feeders[k] as usize + 4 * reaction]).within(0.0, 1.0);
        solid::unreacted(
            derivative,
            geometry.sites[site].volume,
            past,
            exchange.gains.into(),
            swept,
        )
    }

    /// Takes what is `remaining` of a cell's reactions from a guess to what its faces leave of them, with
    /// the neighbours as they are. Returns the time that the solid then has to react [s]: that in which
    /// it is renewed, by the step and by the flow together.
    #[inline(always)]
    pub fn renew(&self, site: usize, exchange: &Exchange, remaining: &mut [f64]) -> f64 {
        let &StepContext { geometry, derivative, .. } = self.context;
        let volume = geometry.sites[site].volume;
        let renewal = volume / (volume * derivative.lead + exchange.leaving);
        for (reaction, left) in remaining.iter_mut().enumerate() {
            *left += (self.unreacted(site, exchange, reaction) - *left) * derivative.lead * renewal;
        }
        renewal
    }
}

/// Finds the values `on_faces` of a cell from a least-squares gradient of what is `remaining`. That is cut
/// back until no inner face lies outside the range of the cell and its neighbours (Barth and Jespersen).
#[inline(always)]
pub fn reconstruct(
    context: &StepContext,
    remaining: &[f64],
    site: usize,
    on_faces: &mut [FaceValues],
) {
    let &StepContext { domain, geometry, .. } = context;
    let (cell, stride) = (&domain.grid.sites[site], domain.reactions);
    let mut weights = None;
    for (reaction, on_faces) in on_faces.iter_mut().enumerate() {
        let value = |site: usize| remaining[site * stride + reaction];
        let own = value(site);
        let differences = Lanes::of(|k| value(cell.neighbour(k).0)) - own;
        if !differences.size().is_anywhere_positive() {
            *on_faces = [own; 4];
            continue;
        }
        let &mut Weights { is_inner, to_neighbours, moments, to_faces } = weights
            .get_or_insert_with(
                #[inline(always)]
                || Weights::new(&domain.grid, geometry, site),
            );
        let sums = array(0.0, |i| (differences * to_neighbours[i]).reduce_add());
        let gradient = moments.solve(sums);
        let rises = dot([gradient[0].into(), gradient[1].into()], to_faces);

        let [mut below, mut above] = extremes(differences);
        if cell.faces().len() == 3 {
            let [low, high] = range_around_triangle(&domain.grid, site, value);
            (below, above) = (below.at_most(low - own), above.at_least(high - own));
        }
        let [fall, rise] = extremes(is_inner.if_positive(rises, Lanes::NIL));
        let excess = (fall / (below - LIMITER_SLACK)).at_least(rise / (above + LIMITER_SLACK));
        *on_faces = (rises * excess.at_least(1.0).inverse() + own).to_array();
    }
}

/// What a cell's gradient takes from its shape.
struct Weights {
    /// Positive for a face that has a cell beyond it.
    is_inner: Lanes,
    /// The offset of that cell, over the square of its distance [1/m].
    to_neighbours: [Lanes; 2],
    moments: Moments,
    /// [m]
    to_faces: [Lanes; 2],
}

impl Weights {
    #[inline(always)]
    fn new(grid: &Grid, geometry: &Geometry, site: usize) -> Self {
        let (cell, [x, y]) = (&grid.sites[site], geometry.sites[site].centre);
        let centre = [x.into(), y.into()];
        let offsets = span(centre, Lanes::gather(|k| geometry.sites[cell.neighbour(k).0].centre));
        let squares = dot(offsets, offsets);
        let weights = squares.if_positive(squares.inverse(), Lanes::NIL);
        Self {
            is_inner: squares,
            to_neighbours: [weights * offsets[0], weights * offsets[1]],
            moments: Moments::of_lanes(weights, offsets),
            to_faces: span(
                centre,
                Lanes::gather(|k| geometry.faces[cell.outward_face(k).0].middle),
            ),
        }
    }
}

/// The least and the greatest of 0 and the `lanes`.
#[inline(always)]
fn extremes(lanes: Lanes) -> [f64; 2] {
    let [a, b, c, d] = lanes.to_array();
    let least = a.at_most(c).at_most(b.at_most(d)).at_most(0.0);
    [least, a.at_least(c).at_least(b.at_least(d)).at_least(0.0)]
}

/// A triangle's three neighbours do not bound even a linear field on its faces, so it takes the least
/// and the greatest `value` of the cells around its vertices.
#[inline(never)]
fn range_around_triangle(grid: &Grid, cell: usize, value: impl Fn(usize) -> f64) -> [f64; 2] {
    let mut range = [value(cell); 2];
    for &vertex in grid.sites[cell].vertices() {
        for other in grid.vertices[vertex as usize].sites().iter().map(|&site| site as usize) {
            if grid.sites[other].is_cell() {
                range = [range[0].at_most(value(other)), range[1].at_least(value(other))];
            }
        }
    }
    range
}
