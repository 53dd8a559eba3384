//! What remains of the reactions, as a field that is linear within each cell, and what the moving
//! faces make of it.

use super::trial::StepContext;
use crate::dual::plain;
use crate::lanes::{Batch, LANES, Lanes, Real, array};
use crate::mesh::plane::{dot, shift, span};
use crate::mesh::{Face, Grid, Moments};
use crate::solver::physics::solid::{self, Charring, FaceSolid, PastSolid};

/// Without some slack, round-off along a level direction would switch the limiter on.
const LIMITER_SLACK: f64 = 1e-6;

/// How much more remains of one reaction at each of a cell's faces than in its middle.
pub type Rises = [f32; 4];

pub struct SolidField<'a> {
    pub context: &'a StepContext<'a>,
    pub remaining: &'a [f64],
    pub rises: &'a [Rises],
}

impl SolidField<'_> {
    /// At the `k`th face of each lane's cell. `places` holds the number of its first reaction, and k.
    #[inline(always)]
    fn at<R: Real>(&self, places: [(usize, usize); LANES], reaction: usize) -> R {
        let middle = R::of(|lane| self.remaining[places[lane].0 + reaction]);
        let rise = R::of(|lane| self.rises[places[lane].0 + reaction][places[lane].1 % 4].into());
        (middle + rise).within(0.0, 1.0)
    }

    /// On a `face`, as the site at this `end` of it has it.
    #[inline(always)]
    pub fn charring_at(&self, face: &Face, end: usize) -> Charring {
        let domain = self.context.domain;
        let place = (face.sites[end] as usize * domain.reactions, face.numbers[end].into());
        domain.media[face.region as usize].charring(|reaction| self.at([place; _], reaction))
    }

    /// Those of each lane's `cell`.
    #[inline(always)]
    pub fn exchanges<R: Real>(
        &self,
        faces: &[FaceSolid],
        cell: impl Fn(usize) -> usize,
    ) -> Exchanges<'_, R> {
        let &StepContext { domain, geometry, past, .. } = self.context;
        let cells = R::each(cell);
        let sites = R::each(|lane| &domain.grid.sites[cells[lane]]);
        let (mut gains, mut feeders) = ([R::NIL; 4], [[(0, 0); LANES]; 4]);
        for k in 0..4 {
            let crossing = R::each(|lane| sites[lane].outward_face(k));
            gains[k] = R::of(|lane| crossing[lane].1 * faces[crossing[lane].0].sweep);
            feeders[k] = R::each(|lane| {
                let (site, k) = std::hint::select_unpredictable(
                    gains[k].lane(lane) > 0.0,
                    sites[lane].neighbour(k),
                    (cells[lane], k),
                );
                (site * domain.reactions, k)
            });
        }
        let volume = R::of(|lane| geometry.sites[cells[lane]].volume);
        let earlier_volume = R::of(|lane| past.contents[1].volume[cells[lane]]);
        Exchanges { field: self, cells, volume, earlier_volume, gains, feeders }
    }
}

/// The solid that crosses the faces of each lane's cell.
pub struct Exchanges<'a, R> {
    field: &'a SolidField<'a>,
    cells: [usize; LANES],
    /// [m³]
    volume: R,
    earlier_volume: R,
    /// For each face, the volume that the cell gains [m³/s], and the place that it comes from.
    gains: [R; 4],
    feeders: [[(usize, usize); LANES]; 4],
}

impl<R: Real> Exchanges<'_, R> {
    #[inline(always)]
    fn own(&self, list: &[f64], reaction: usize) -> R {
        R::of(|lane| list[self.cells[lane] * self.field.context.domain.reactions + reaction])
    }

    /// The cell's balance of one reaction's solid, without the reaction.
    #[inline(always)]
    pub fn unreacted(&self, reaction: usize) -> R {
        let &StepContext { past, derivative, .. } = self.field.context;
        let past = PastSolid {
            last: self.own(&past.levels[0].remaining, reaction),
            earlier: self.own(&past.levels[1].remaining, reaction),
            earlier_volume: self.earlier_volume,
        };
        let sweeps = array(
            (R::NIL, R::NIL),
            #[inline(always)]
            |k| (self.gains[k], self.field.at(self.feeders[k], reaction)),
        );
        solid::unreacted(derivative, self.volume, past, sweeps)
    }

    /// Finds what remains of each reaction at this `temperature` [K], with the neighbours as they are.
    #[inline(always)]
    pub fn solve(&self, temperature: R, mut solved: impl FnMut(usize, R)) {
        let &StepContext { domain, derivative, .. } = self.field.context;
        let mut leaving = R::NIL;
        for (gain, feeders) in self.gains.iter().zip(&self.feeders) {
            let is_own =
                R::of(|lane| (feeders[lane].0 == self.cells[lane] * domain.reactions).into());
            leaving = leaving - *gain * is_own;
        }
        // The time in which the cell's solid is renewed, by the step and by the flow together.
        let renewal = self.volume / (self.volume * derivative.lead + leaving);
        for (reaction, kinetics) in domain.medium(self.cells[0]).kinetics.iter().enumerate() {
            let left = self.own(self.field.remaining, reaction);
            let start = left + (self.unreacted(reaction) - left) * derivative.lead * renewal;
            solved(reaction, kinetics.advance(start, renewal, plain(temperature)).value);
        }
    }
}

/// From least-squares gradients, cut back until no inner face has a value outside the range of the cell
/// and its neighbours (Barth and Jespersen). `rises` starts at the first of the `cells`.
#[inline(always)]
pub fn limited_rises(context: &StepContext, remaining: &[f64], cells: &Batch, rises: &mut [Rises]) {
    let &StepContext { domain, geometry, .. } = context;
    let (sites, stride) =
        (Lanes::each(|lane| &domain.grid.sites[cells.member(lane)]), domain.reactions);
    let centre = Lanes::gather(|lane| geometry.sites[cells.member(lane)].centre);
    let mut moments = Moments::default();
    // For each face: the weighted offset of the cell beyond, which is 0 if there is none, and its own.
    let (mut weights, mut weighted, mut to_face) =
        ([Lanes::NIL; 4], [[Lanes::NIL; 2]; 4], [[Lanes::NIL; 2]; 4]);
    for k in 0..4 {
        let offset =
            span(centre, Lanes::gather(|lane| geometry.sites[sites[lane].neighbour(k).0].centre));
        weights[k] = dot(offset, offset).if_positive(dot(offset, offset).inverse(), Lanes::NIL);
        moments.add(weights[k], offset);
        weighted[k] = [weights[k] * offset[0], weights[k] * offset[1]];
        to_face[k] = span(
            centre,
            Lanes::gather(|lane| geometry.faces[sites[lane].outward_face(k).0].middle),
        );
    }
    for reaction in 0..domain.medium(cells.member(0)).kinetics.len() {
        let value = |site: usize| remaining[site * stride + reaction];
        let own = Lanes::of(|lane| value(cells.member(lane)));
        let (mut sum, mut lowest, mut highest) = ([Lanes::NIL; 2], own, own);
        for (k, &offset) in weighted.iter().enumerate() {
            let other = Lanes::of(|lane| value(sites[lane].neighbour(k).0));
            (sum, lowest, highest) =
                (shift(sum, other - own, offset), lowest.at_most(other), highest.at_least(other));
        }
        if sites.iter().any(|site| site.faces().len() == 3) {
            let [low, high] = Lanes::gather(|lane| {
                range_around_triangle(&domain.grid, cells.member(lane), value)
            });
            (lowest, highest) = (lowest.at_most(low), highest.at_least(high));
        }
        let gradient = moments.solve(sum);
        let unlimited: [Lanes; 4] = array(Lanes::NIL, |k| dot(gradient, to_face[k]));
        let (mut fall, mut rise) = (Lanes::NIL, Lanes::NIL);
        for (weight, change) in weights.into_iter().zip(unlimited) {
            let inner = weight.if_positive(change, Lanes::NIL);
            (fall, rise) = (fall.at_least(-inner), rise.at_least(inner));
        }
        let excess = (fall / (own - lowest + LIMITER_SLACK))
            .at_least(rise / (highest - own + LIMITER_SLACK));
        let share = excess.at_least(Lanes::ONE).inverse();
        let limited: [Lanes; 4] = array(Lanes::NIL, |k| share * unlimited[k]);
        cells.put(rises, stride, reaction, |lane| array(0.0, |k| limited[k].lane(lane) as f32));
    }
}

/// A triangle's three neighbours do not bound even a linear field on its faces, so it takes the least
/// and the greatest `value` of the cells around its vertices. Any other cell has just its own.
#[inline(never)]
fn range_around_triangle(grid: &Grid, cell: usize, value: impl Fn(usize) -> f64) -> [f64; 2] {
    let mut range = [value(cell); 2];
    if let triangle @ [_, _, _] = grid.sites[cell].vertices() {
        for &vertex in triangle {
            for other in grid.vertices[vertex as usize].sites().iter().map(|&site| site as usize) {
                if grid.sites[other].is_cell() {
                    range = [range[0].at_most(value(other)), range[1].at_least(value(other))];
                }
            }
        }
    }
    range
}
