//! How blowing thins the heat transfer of a boundary layer, and suction thickens it.

use crate::chemistry::Formulation;
use crate::dual::{Dual, Slopes};

/// The least Φ of the extended wall: ln 0.1, where 2λB′fl = −0.9. The law in B′ has no value at −1.
const SUCTION_FLOOR: f64 = -std::f64::consts::LN_10;
/// Beyond this size of Φ the film coefficient is at its limit, to any precision.
const ASYMPTOTE: f64 = 200.0;
/// The film wall's λ under suction. With no other does a wall that has no boundary layer get
/// exactly the gas that it draws in.
const SUCTION_PARAMETER: f64 = 0.5;

/// C = C₀ Φ/(e^Φ − 1), with Φ = 2λ ṁ_f/C₀ [kg/m²s].
///
/// This is C/C₀ = ln(1 + 2λB′fl)/(2λB′fl) solved for C, so it needs no iteration, and it has a
/// limit as the unblown coefficient C₀ goes to 0.
pub(super) fn film_coefficient<S: Slopes>(
    formulation: Formulation,
    unblown: f64,
    lambda: f64,
    outflow: Dual<S>,
) -> Dual<S> {
    let (lambda, floor) = match formulation {
        Formulation::Film if outflow.value < -ASYMPTOTE * unblown => return -outflow,
        Formulation::Film if outflow.value < 0.0 => (SUCTION_PARAMETER, f64::NEG_INFINITY),
        _ => (lambda, SUCTION_FLOOR),
    };
    if unblown <= 0.0 || 2.0 * lambda * outflow.value > ASYMPTOTE * unblown {
        return Dual::ZERO;
    }
    let phi = 2.0 * lambda * outflow.value / unblown;
    let [ratio, slope] = match phi {
        _ if phi < floor => [floor / floor.exp_m1(), 0.0],
        -1e-4..1e-4 => [1.0 - phi / 2.0 + phi * phi / 12.0, phi / 6.0 - 0.5],
        _ => {
            let grown = phi.exp_m1();
            [phi / grown, (1.0 - phi - phi / grown) / grown]
        }
    };
    outflow.chain([unblown * ratio, 2.0 * lambda * slope])
}
