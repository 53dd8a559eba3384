//! Solving one wall face's energy balance on its own, when Newton's method has failed.
//!
//! A wall holds no heat, so its temperature jumps when its load does, or when the root that it was
//! on folds away. No step is short enough to bring the new root near, but bisection finds it.

/// No wall is colder or hotter than this [K].
const RANGE: [f64; 2] = [1.0, 2e4];

/// The root of `excess` that is nearest to `start` in the direction in which the wall is driven,
/// and no higher than `ceiling`. `excess` is the heat that the wall loses, less what it gains.
pub fn settle(start: f64, ceiling: f64, mut excess: impl FnMut(f64) -> f64) -> Option<f64> {
    let too_hot = excess(start) > 0.0;
    let (mut near, mut reach) = (start, if too_hot { -1e-3 } else { 1e-3 });
    let mut far = loop {
        let next = (start + reach).min(ceiling).clamp(RANGE[0], RANGE[1]);
        if next == near {
            return None;
        }
        if (excess(next) > 0.0) != too_hot {
            break next;
        }
        (near, reach) = (next, 2.0 * reach);
    };
    while (far - near).abs() > 1e-14 * near {
        let middle = 0.5 * (near + far);
        *(if (excess(middle) > 0.0) == too_hot { &mut near } else { &mut far }) = middle;
    }
    Some(near)
}
