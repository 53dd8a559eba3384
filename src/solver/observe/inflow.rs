//! Saying, once, that the gas at a boundary is outside the range of its models.

use super::view::SolutionView;
use super::warnings::{Topic, Warnings};
use crate::solver::assembly::SideTrial;
use crate::solver::domain::Rule;

/// A doubtful term matters from this share of the wall's heating.
const SHARE_OF_HEATING: f64 = 0.1;
/// Below this share of its peak, a film coefficient stands for no boundary layer at all.
const NO_LAYER: f64 = 1e-6;
/// An inflow matters from this share of the peak film coefficient, and from this flux [kg/m²s].
const LEAST_INFLOW: [f64; 2] = [0.01, 1e-4];
/// Darcy's law leaves out the gas's inertia, which adds about half of ṁ √K/μ times the viscous
/// drag (Ward, 1964). From this Reynolds number that is the larger part.
const MOST_REYNOLDS: f64 = 2.0;

/// Pores that start at another pressure than their wall rush to it. That passes within this share of a run.
const SETTLING: f64 = 1e-3;

/// `peak_film_coefficient` is the most that any wall gets in the run [kg/m²s].
pub fn check_gas_flow(
    view: SolutionView,
    sides: &[SideTrial],
    peak_film_coefficient: f64,
    warnings: &mut Warnings,
) {
    let (domain, time) = (view.domain, view.level.time);
    let heating =
        |side: &SideTrial| side.balance.convection.value + side.balance.absorbed_radiation;
    // While the loads are still low, large shares of them do no harm.
    let loaded =
        sides.iter().filter(|side| side.exposure.film_coefficient > 0.5 * peak_film_coefficient);
    let heating = loaded.map(|side| heating(side).abs()).reduce(f64::max).unwrap_or(f64::INFINITY);
    for (index, side) in sides.iter().enumerate().filter(|side| side.1.gas_flux != 0.0) {
        let Rule::Boundary { boundary, .. } = domain.rules[index] else { continue };
        let (name, site) = (&domain.mesh.boundary_names[boundary], domain.grid.side_site(index));
        let mut give = |topic: Topic, message: &dyn Fn() -> String| {
            warnings.give(topic, name, || format!("at t = {time:.6} s on `{name}`, {}", message()));
        };
        let [along, across] = domain.material(site).solid.permeability(view.progress(site));
        let reynolds = side.gas_flux.abs() * along.min(across).sqrt() / side.viscosity;
        if reynolds > MOST_REYNOLDS && time > SETTLING * domain.problem.end_time {
            give(Topic::Inertia, &|| {
                format!(
                    "the Reynolds number in the pores reached {reynolds:.1}, where Darcy's law lets \
                     through too much gas; check the `permeability` and the wall's `pressure`"
                )
            });
        }
        let Some(wall) = domain.condition(index).and_then(|condition| condition.ablation()) else {
            continue;
        };
        let has_no_layer = side.exposure.film_coefficient <= NO_LAYER * peak_film_coefficient;
        let least_inflow = (LEAST_INFLOW[0] * peak_film_coefficient).max(LEAST_INFLOW[1]);
        if side.exposure.chemistry && has_no_layer && -side.gas_flux > least_inflow {
            give(Topic::InflowWithoutLayer, &|| {
                format!(
                    "{:.3} kg/m²s of gas flowed in where there is no boundary layer; if the flow is \
                     off, make the `pressure` uniform then, or switch `chemistry` off",
                    -side.gas_flux
                )
            });
        }
        if wall.formulation_is_named {
            continue;
        }
        let terms = [
            (
                Topic::DoubleCount,
                side.balance.double_count,
                "the extended wall counted inflow twice, which",
            ),
            (
                Topic::Conversion,
                side.balance.inflow_conversion,
                "inflow turned into pyrolysis gas, which",
            ),
        ];
        for (topic, term, cause) in
            terms.into_iter().filter(|term| term.1.abs() > SHARE_OF_HEATING * heating)
        {
            give(topic, &|| {
                format!(
                    "{cause} came to {:.0}% of the heating; set `formulation = \"film\"` and \
                     `pores.gas = \"transported\"`, or name the `formulation` to keep it",
                    100.0 * term.abs() / heating
                )
            });
        }
    }
}
