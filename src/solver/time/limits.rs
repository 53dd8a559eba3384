//! How far a prediction, or one iteration, may take an unknown.

use crate::surface::SUBLIMATION_MARGIN;

/// A temperature and a pressure may fall and rise by at most these factors.
const FACTORS: [[f64; 2]; 2] = [[0.7, 1.5], [0.25, 10.0]];

/// `target`, or as near to it as an `unknown` may go from `value`.
#[inline(always)]
pub fn within_reach(unknown: usize, value: f64, target: f64) -> f64 {
    let Some([fall, rise]) = FACTORS.get(unknown) else { return target };
    let at_least = if target < fall * value { fall * value } else { target };
    if at_least > rise * value { rise * value } else { at_least }
}

/// The highest temperature that a wall may try next. The char flux has a pole at the sublimation
/// temperature, and Newton's method is slow to come back from near it.
pub fn approach(temperature: f64, sublimation_temperature: f64) -> f64 {
    match sublimation_temperature - temperature {
        gap if gap > 4.0 * SUBLIMATION_MARGIN => temperature + 0.75 * gap,
        _ => sublimation_temperature,
    }
}
