//! How blowing thins the heat transfer of a boundary layer, and suction thickens it.

use crate::dual::Dual;

/// The least Φ: ln 0.1, where 2λB′fl = −0.9. The law has no value at −1.
const SUCTION_FLOOR: f64 = -std::f64::consts::LN_10;
/// Beyond this Φ the film coefficient is nothing, to any precision.
const BLOWN_OFF: f64 = 200.0;

/// C = C₀ Φ/(e^Φ − 1), with Φ = 2λ ṁ_f/C₀ [kg/m²s].
///
/// This is C/C₀ = ln(1 + 2λB′fl)/(2λB′fl) solved for C, so it needs no iteration, and it has a
/// limit as the unblown coefficient C₀ goes to 0.
pub(super) fn film_coefficient<const N: usize>(
    unblown: f64,
    lambda: f64,
    outflow: Dual<N>,
) -> Dual<N> {
    if unblown <= 0.0 || 2.0 * lambda * outflow.value > BLOWN_OFF * unblown {
        return Dual::ZERO;
    }
    let phi = 2.0 * lambda * outflow.value / unblown;
    let [ratio, slope] = match phi {
        ..SUCTION_FLOOR => [SUCTION_FLOOR / SUCTION_FLOOR.exp_m1(), 0.0],
        -1e-4..1e-4 => [1.0 - phi / 2.0 + phi * phi / 12.0, phi / 6.0 - 0.5],
        _ => {
            let grown = phi.exp_m1();
            [phi / grown, (1.0 - phi - phi / grown) / grown]
        }
    };
    outflow.chain([unblown * ratio, 2.0 * lambda * slope])
}
