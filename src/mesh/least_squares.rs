//! Planes that are fitted through the values around a point.

use super::geometry::SiteShape;
use super::grid::{VERTEX_SITES, Vertex};
use super::plane::{Point, dot, shift, span};
use crate::lanes::{LANES, Real};

/// How much more a side counts than a cell at a vertex, so that boundary values are respected.
const SIDE_WEIGHT: f64 = 10.0;
/// A vertex's negative weights may add up to this many times the roundness of its sites, within the
/// bounds. A corner needs about 1. Thin cells along a bent wall would extrapolate without bound, and
/// turn a steep front into new extrema.
const MOST_NEGATIVE: (f64, [f64; 2]) = (100.0, [0.3, 2.0]);
/// The bound beside a closed side, whose site does not lie in its middle.
const MOST_NEGATIVE_IF_CLOSED: f64 = 10.0;

/// For the vertex of each lane, the weights of its sites in a least-squares plane through them. They do
/// not depend on distance, so stretching a mesh leaves them as they are.
#[inline(always)]
pub(super) fn vertex_weights<R: Real>(
    vertices: [&Vertex; LANES],
    nodes: &[Point],
    shapes: &[SiteShape],
    mut put: impl FnMut(usize, R),
) {
    let node = R::gather(|lane| nodes[vertices[lane].node as usize]);
    let counts = R::each(|lane| vertices[lane].count());
    let count = usize::from(counts[0].max(counts[1]).max(counts[2].max(counts[3])));
    let counts = R::of(|lane| counts[lane].into());
    let mut all = [(R::NIL, [R::NIL; 2]); VERTEX_SITES];
    let sites = &mut all[..count];
    let (mut total, mut sum) = (R::NIL, [R::NIL; 2]);
    for (k, (weight, offset)) in sites.iter_mut().enumerate() {
        let shapes = R::each(|lane| &shapes[vertices[lane].site(k)]);
        let volume = R::of(|lane| shapes[lane].volume);
        let of_kind = volume.if_positive(1.0.into(), SIDE_WEIGHT.into());
        *weight = (counts - k as f64).if_positive(of_kind, R::NIL);
        *offset = span(node, R::gather(|lane| shapes[lane].centre));
        (total, sum) = (total + *weight, shift(sum, *weight, *offset));
    }
    let per_total = total.inverse();
    let mean = [sum[0] * per_total, sum[1] * per_total];
    let mut moments = Moments::NONE;
    for (weight, offset) in &mut *sites {
        *offset = span(mean, *offset);
        moments.add(*weight, *offset);
    }
    let tilt = moments.solve(mean);
    let mut negative = R::NIL;
    for &(weight, offset) in &*sites {
        negative = negative - (weight * (per_total - dot(tilt, offset))).at_most(R::NIL);
    }
    let (per_roundness, [least, greatest]) = MOST_NEGATIVE;
    let mut share = R::from(1.0);
    if (negative - least).is_anywhere_positive() {
        let is_closed = R::of(|lane| u8::from(vertices[lane].is_closed).into());
        let most = (moments.roundness() * per_roundness).within(least, greatest);
        let most = is_closed.if_positive(MOST_NEGATIVE_IF_CLOSED.into(), most);
        share = (negative - most).if_positive(most / negative, share);
    }
    for (k, &(weight, offset)) in sites.iter().enumerate() {
        put(k, weight * (per_total - share * dot(tilt, offset)));
    }
}

/// Σ w r rᵀ, the matrix of a least-squares gradient.
#[derive(Clone, Copy)]
pub(crate) struct Moments<R = f64> {
    xx: R,
    xy: R,
    yy: R,
}

impl<R: Real> Moments<R> {
    pub const NONE: Self = Self { xx: R::NIL, xy: R::NIL, yy: R::NIL };

    #[inline(always)]
    pub fn add(&mut self, weight: R, [x, y]: [R; 2]) {
        let Self { xx, xy, yy } = *self;
        *self = Self { xx: xx + weight * x * x, xy: xy + weight * x * y, yy: yy + weight * y * y };
    }

    /// From 0 for points in a line to 1/4 for points that spread alike in all directions.
    #[inline(always)]
    fn roundness(&self) -> R {
        let Self { xx, xy, yy } = *self;
        (xx * yy - xy * xy) / ((xx + yy) * (xx + yy))
    }

    /// The solution for the right-hand side `[x, y]`; if the points are in line, that along it.
    #[inline(always)]
    pub fn solve(&self, [x, y]: [R; 2]) -> [R; 2] {
        let Self { xx, xy, yy } = *self;
        let (determinant, square) = (xx * yy - xy * xy, (xx + yy) * (xx + yy));
        let spreads = determinant - square * 1e-13;
        let scale = spreads.if_positive(determinant, square + f64::MIN_POSITIVE).inverse();
        [
            spreads.if_positive(yy * x - xy * y, xx * x + xy * y) * scale,
            spreads.if_positive(xx * y - xy * x, xy * x + yy * y) * scale,
        ]
    }
}
