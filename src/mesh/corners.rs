//! The measures of one cell, or of a batch of cells, from the places of their corners.

use super::Cell;
use super::plane::{Point, cross, dot, shift, span};
use crate::lanes::Real;

/// Anticlockwise, with a triangle's last one twice.
pub(super) struct Corners<R> {
    points: [[R; 2]; 4],
    /// Positive for a quadrilateral.
    has_four: R,
}

impl<R: Real> Corners<R> {
    /// Of the `cell` of each lane.
    #[inline(always)]
    pub fn new<'a>(nodes: &[Point], cell: impl Fn(usize) -> &'a Cell) -> Self {
        let cells = R::each(cell);
        let corners = R::each(|lane| cells[lane].corners());
        let mut points = [[R::NIL; 2]; 4];
        for (k, point) in points.iter_mut().enumerate() {
            *point = R::gather(|lane| nodes[corners[lane][k] as usize]);
        }
        Self { points, has_four: R::of(|lane| f64::from(cells[lane].count())) - 3.0 }
    }

    /// [m², m]
    #[inline(always)]
    pub fn area_and_centroid(&self) -> (R, [R; 2]) {
        let [origin, b, c, d] = self.points;
        let [b, c, d] = [span(origin, b), span(origin, c), span(origin, d)];
        let (first, second, one) = (cross(b, c), cross(c, d), R::from(1.0));
        let moment = shift(shift([R::NIL; 2], first, shift(b, one, c)), second, shift(c, one, d));
        ((first + second) * 0.5, shift(origin, ((first + second) * 3.0).inverse(), moment))
    }

    /// The least area of a triangle between the cell's centroid and one of its edges. It vanishes just
    /// as the cell stops being sound [m²].
    #[inline(always)]
    pub fn smallest_sector(&self) -> R {
        let ([a, b, c, d], centre) = (self.points, self.area_and_centroid().1);
        let [a, b, c, d] = [span(centre, a), span(centre, b), span(centre, c), span(centre, d)];
        let third = self.has_four.if_positive(cross(c, d), f64::INFINITY.into());
        cross(a, b).at_most(cross(b, c)).at_most(third.at_most(cross(d, a))) * 0.5
    }

    /// Positive if the cell has area, and sees all its edges from its centre, as a flux across them needs.
    #[inline(always)]
    pub fn soundness(&self) -> R {
        let area = self.area_and_centroid().0;
        area.if_positive(self.smallest_sector() - area * 1e-9, R::NIL)
    }

    /// The square of the sine of the cell's worst angle, or less than 0 if it is concave. A triangle's
    /// worst is its largest: a thin one is as good as a thin rectangle.
    #[inline(always)]
    pub fn squareness(&self) -> R {
        let [a, b, c, d] = self.points;
        let [ab, bc, cd, da] = [span(a, b), span(b, c), span(c, d), span(d, a)];
        let third =
            [self.has_four.if_positive(cd[0], da[0]), self.has_four.if_positive(cd[1], da[1])];
        let [at_a, at_b, at_c] = [sine(da, ab), sine(ab, bc), sine(bc, third)];
        let worst = at_a.at_most(at_b).at_most(at_c.at_most(sine(cd, da)));
        self.has_four.if_positive(worst, at_a.at_least(at_b).at_least(at_c))
    }
}

/// The square of the sine of the angle from one vector to another, with the sign of the sine.
#[inline(always)]
fn sine<R: Real>(first: [R; 2], second: [R; 2]) -> R {
    cross(first, second) * cross(first, second).size() / (dot(first, first) * dot(second, second))
}

impl Corners<f64> {
    pub fn of(nodes: &[Point], cell: &Cell) -> Self {
        Self::new(nodes, |_| cell)
    }

    pub fn is_sound(&self) -> bool {
        self.soundness() > 0.0
    }
}
