//! Cubic interpolation on evenly numbered nodes, and the stretched axes that number them.

use super::wall::bisect;

/// The four nodes around a point, and their weights in a cubic and in its slope per node spacing.
pub(super) struct Stencil {
    pub first: usize,
    pub weights: [f64; 4],
    pub slopes: [f64; 4],
}

impl Stencil {
    /// The cubic B-spline at `position`, from 0 to `intervals`, over coefficients from [`fit`].
    #[inline]
    pub fn b_spline(position: f64, intervals: usize) -> Self {
        const SIXTH: f64 = 1.0 / 6.0;
        let first = (position as u32).min(intervals as u32 - 1);
        let t = position - f64::from(first);
        let s = 1.0 - t;
        let inner = |t: f64| 4.0 * SIXTH + t * t * (0.5 * t - 1.0);
        Self {
            first: first as usize,
            weights: [SIXTH * s * s * s, inner(t), inner(s), SIXTH * t * t * t],
            slopes: [-0.5 * s * s, t * (1.5 * t - 2.0), s * (2.0 - 1.5 * s), 0.5 * t * t],
        }
    }

    /// The Catmull–Rom cubic over the four values from `first` on, a share `t` of the way from the
    /// second to the third. It is C¹ and local: no value depends on how far the axis goes.
    #[inline]
    pub fn catmull_rom(first: usize, t: f64) -> Self {
        let s = 1.0 - t;
        let inner = |t: f64| 1.0 + t * t * (1.5 * t - 2.5);
        Self {
            first,
            weights: [-0.5 * t * s * s, inner(t), inner(s), -0.5 * s * t * t],
            slopes: [
                s * (1.0 - 1.5 * s),
                t * (4.5 * t - 5.0),
                s * (5.0 - 4.5 * s),
                t * (1.5 * t - 1.0),
            ],
        }
    }
}

/// Replaces the values in `line[1..=n]` by the n + 2 B-spline coefficients of the not-a-knot cubic
/// spline through them. Needs n ≥ 5.
pub(super) fn fit<const LENGTH: usize>(line: &mut [f64; LENGTH]) {
    let values = *line;
    let last = LENGTH - 2;
    // One cubic spans the first two intervals, and one the last two, which fixes a coefficient each.
    for node in [2, last - 1] {
        line[node] = (8.0 * values[node] - values[node - 1] - values[node + 1]) / 6.0;
    }
    // Between them c[i − 1] + 4 c[i] + c[i + 1] = 6 v[i], solved by elimination.
    let mut upper = [0.0; LENGTH];
    for node in 3..last - 1 {
        upper[node] = 1.0 / (4.0 - upper[node - 1]);
        line[node] = (6.0 * values[node] - line[node - 1]) * upper[node];
    }
    for node in (3..last - 1).rev() {
        line[node] -= upper[node] * line[node + 1];
    }
    for node in [2, 1] {
        line[node - 1] = 6.0 * values[node] - 4.0 * line[node] - line[node + 1];
    }
    for node in [last - 1, last] {
        line[node + 1] = 6.0 * values[node] - 4.0 * line[node] - line[node - 1];
    }
}

/// An axis x from 0 to 1 with its nodes evenly spaced in √(x + a) − w √(1 − x + b), so that they
/// crowd towards an end as its offset a or b shrinks.
#[derive(Debug)]
pub(super) struct StretchedAxis {
    offsets: [f64; 2],
    /// The factors on the two roots, scaled to count nodes.
    factors: [f64; 2],
    origin: f64,
    intervals: usize,
}

impl StretchedAxis {
    pub fn new(nodes: usize, offsets: [f64; 2], upper_weight: f64) -> Self {
        let unscaled =
            Self { offsets, factors: [1.0, upper_weight], origin: 0.0, intervals: nodes - 1 };
        let (start, end) = (unscaled.position(0.0).0, unscaled.position(1.0).0);
        let scale = unscaled.intervals as f64 / (end - start);
        Self { factors: [scale, scale * upper_weight], origin: scale * start, ..unscaled }
    }

    /// The x of a node.
    pub fn node(&self, index: usize) -> f64 {
        match index {
            0 => 0.0,
            _ if index == self.intervals => 1.0,
            _ => bisect([0.0, 1.0], |x| self.position(x).0 >= index as f64),
        }
    }

    /// The B-spline stencil at x, and the number of nodes per unit of x there.
    #[inline]
    pub fn stencil(&self, x: f64) -> (Stencil, f64) {
        let (position, density) = self.position(x);
        (Stencil::b_spline(position, self.intervals), density)
    }

    #[inline]
    fn position(&self, x: f64) -> (f64, f64) {
        let (lower, upper) = ((x + self.offsets[0]).sqrt(), (1.0 - x + self.offsets[1]).sqrt());
        let [a, b] = self.factors;
        (a * lower - b * upper - self.origin, 0.5 * (a * upper + b * lower) / (lower * upper))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn evaluate(stencil: &Stencil, line: &[f64]) -> [f64; 2] {
        [stencil.weights, stencil.slopes]
            .map(|weights| weights.iter().zip(&line[stencil.first..]).map(|(w, v)| w * v).sum())
    }

    #[test]
    fn the_spline_reproduces_a_cubic_and_catmull_rom_a_parabola() {
        let mut cubic: [f64; 9] = std::array::from_fn(|i| (i as f64 - 3.0).powi(3));
        (cubic[0], cubic[8]) = (f64::NAN, f64::NAN);
        fit(&mut cubic);
        let parabola: [f64; 9] = std::array::from_fn(|i| (i as f64 - 3.0).powi(2));
        for position in [0.0, 0.3, 2.5, 5.9, 6.0] {
            let x = position - 2.0;
            let [value, slope] = evaluate(&Stencil::b_spline(position, 6), &cubic);
            assert!((value - x * x * x).abs() + (slope - 3.0 * x * x).abs() < 1e-12);
            let first = (position as usize).min(5);
            let [value, slope] =
                evaluate(&Stencil::catmull_rom(first, position - first as f64), &parabola);
            assert!((value - x * x).abs() + (slope - 2.0 * x).abs() < 1e-12);
        }
    }
}
