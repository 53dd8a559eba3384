//! Cubic interpolation on evenly numbered nodes, and the stretched axes that number them.

use super::wall::bisect;

/// The four nodes around a point, and their weights in a cubic and in its slope per node spacing.
pub(super) struct Support {
    pub first: usize,
    pub weights: [f64; 4],
    pub slopes: [f64; 4],
}

impl Support {
    /// The cubic B-spline at `position`, from 0 to `intervals`, over coefficients from [`LocalFit`].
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
}

/// The weights of four values in the Catmull–Rom cubic, a share `t` of the way from the second to
/// the third. It is C¹ and local: no value depends on how far the axis goes.
#[inline]
pub(super) fn catmull_rom(t: f64) -> [f64; 4] {
    let s = 1.0 - t;
    let inner = |t: f64| 1.0 + t * t * (1.5 * t - 2.5);
    [-0.5 * t * s * s, inner(t), inner(s), -0.5 * s * t * t]
}

/// How many nodes one coefficient is fitted to. In the spline through all nodes, a node's weight in
/// a coefficient falls 3.7 times with each step away from it, so the further ones matter little.
pub(super) const WINDOW: usize = 7;

/// Gives a cubic B-spline each coefficient that it has in the spline through the nearest [`WINDOW`]
/// nodes alone. The result is C², exact for cubics, and passes through the nodes at both ends.
pub(super) struct LocalFit {
    /// The weight of each node of a window in each coefficient of its spline.
    weights: [[f64; WINDOW]; WINDOW + 2],
}

/// The nodes that one coefficient is fitted to, from `first` on, and their weights.
#[derive(Clone, Copy)]
pub(super) struct Window<'a> {
    pub first: usize,
    weights: &'a [f64; WINDOW],
}

impl LocalFit {
    pub fn new() -> Self {
        let responses: [_; WINDOW] = std::array::from_fn(|node| {
            let mut line = [0.0; WINDOW + 2];
            line[node + 1] = 1.0;
            fit(&mut line);
            line
        });
        Self { weights: std::array::from_fn(|coefficient| responses.map(|line| line[coefficient])) }
    }

    /// The window of a `coefficient` on an axis of so many `nodes`. Coefficient i + 1 belongs to
    /// node i, and any beyond the axis repeats the last.
    pub fn window(&self, coefficient: usize, nodes: usize) -> Window<'_> {
        let coefficient = coefficient.min(nodes + 1);
        let first = coefficient.saturating_sub(WINDOW / 2 + 1).min(nodes - WINDOW);
        Window { first, weights: &self.weights[coefficient - first] }
    }
}

impl Window<'_> {
    /// The coefficients of two quantities, given both at each node.
    #[inline]
    pub fn coefficient(&self, at: impl Fn(usize) -> [f64; 2]) -> [f64; 2] {
        self.weights.iter().zip((self.first..).map(at)).fold([0.0; 2], |sum, (weight, value)| {
            [sum[0] + weight * value[0], sum[1] + weight * value[1]]
        })
    }
}

/// Replaces the values in `line[1..=n]` by the n + 2 B-spline coefficients of the not-a-knot cubic
/// spline through them. Needs n ≥ 5.
fn fit<const LENGTH: usize>(line: &mut [f64; LENGTH]) {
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
    pub fn stencil(&self, x: f64) -> (Support, f64) {
        let (position, density) = self.position(x);
        (Support::b_spline(position, self.intervals), density)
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

    fn evaluate(stencil: &Support, line: &[f64]) -> [f64; 2] {
        [stencil.weights, stencil.slopes]
            .map(|weights| weights.iter().zip(&line[stencil.first..]).map(|(w, v)| w * v).sum())
    }

    #[test]
    fn the_spline_reproduces_a_cubic_and_catmull_rom_a_parabola() {
        let fit = LocalFit::new();
        let cubic: [f64; 14] = std::array::from_fn(|coefficient| {
            fit.window(coefficient, 12).coefficient(|node| [(node as f64 - 2.0).powi(3); 2])[0]
        });
        for position in [0.0, 0.3, 2.5, 5.9, 6.0, 10.2, 11.0] {
            let x = position - 2.0;
            let [value, slope] = evaluate(&Support::b_spline(position, 11), &cubic);
            assert!((value - x * x * x).abs() + (slope - 3.0 * x * x).abs() < 1e-11);
            let t = position.fract();
            let weights = catmull_rom(t).into_iter();
            let value: f64 = weights.zip([1.0, 0.0, 1.0, 4.0]).map(|(w, v)| w * v).sum();
            assert!((value - t * t).abs() < 1e-12);
        }
    }
}
