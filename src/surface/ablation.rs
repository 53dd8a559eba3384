//! The exchange of mass and energy between an ablating wall and its boundary layer.
//!
//! Everything is written in fluxes rather than in B′, so that it has a limit where the film
//! coefficient is 0.

use super::balance::{Balance, Exposure, Wall};
use super::blowing;
use super::condition::{Ablation, AspirationEnthalpy};
use crate::chemistry::{Formulation, Regime};
use crate::dual::{Dual, Slopes};

/// B′c is infinite at the sublimation temperature. The wall gas is taken no nearer to it than
/// this [K], where B′c is in the thousands.
pub(crate) const SUBLIMATION_MARGIN: f64 = 0.2;
/// Within that margin the char flux rises at this rate [kg/m²s K], so the wall sheds whatever
/// heat arrives, even without a boundary layer, and stays below the sublimation temperature.
const SUBLIMATION_RATE: f64 = 1000.0;

/// The wall gas and the boundary layer, at one char flux.
struct Film<S> {
    regime: Regime,
    char_flux: Dual<S>,
    /// C, after the blowing correction [kg/m²s].
    coefficient: Dual<S>,
    /// z
    char_fraction: Dual<S>,
    /// h_w [J/kg]
    wall_enthalpy: Dual<S>,
}

/// A number that also has a derivative by the char flux, while that is being found.
type ByCharFlux<S> = Dual<(S, f64)>;

impl Ablation {
    /// The terms of the wall's balance, but for radiation. The search for the char flux starts at `guess`.
    pub(super) fn exchange<S: Slopes>(
        &self,
        exposure: &Exposure,
        wall: &Wall<S>,
        guess: f64,
    ) -> Balance<S> {
        let ignores_inflow =
            self.formulation == Formulation::Classical && wall.gas_flux.value < 0.0;
        let gas_flux = if ignores_inflow { Dual::ZERO } else { wall.gas_flux };
        let Film { regime, char_flux, coefficient, char_fraction, wall_enthalpy } =
            self.balance_carbon(exposure, &Wall { gas_flux, ..*wall }, guess);

        let drawn_in = match self.aspiration_enthalpy {
            AspirationEnthalpy::Edge => Dual::constant(exposure.edge_enthalpy),
            AspirationEnthalpy::Wall { heat_capacity } => wall.temperature * heat_capacity,
        };
        // h_f, which crosses to the boundary layer, and h_in, which crosses to the pores.
        let (outer_enthalpy, inner_enthalpy) = match regime {
            Regime::Blowing => (wall_enthalpy, wall.gas_enthalpy),
            Regime::WeakAspiration => (wall_enthalpy, wall_enthalpy),
            Regime::Aspiration => (drawn_in, wall_enthalpy),
        };

        // Inflow arrives with h_w and goes on with h_g. A fixed gas gets the difference from nowhere,
        // unless the wall pays for it.
        let conversion = wall.gas_flux * (inner_enthalpy - wall.gas_enthalpy);
        let pays = wall.mix.is_some() || (ignores_inflow && self.pato_inflow);
        let paid = if pays { conversion } else { Dual::ZERO };
        let outflow = gas_flux + char_flux;
        let transfer = coefficient.value * exposure.mass_transfer_ratio;
        // Where the boundary layer is gone, or blown off, B′ has no meaning.
        let has_layer = transfer > 1e-12 * (gas_flux.value.abs() + char_flux.value);
        let bprime = |flux: Dual<S>| if has_layer { flux.value / transfer } else { 0.0 };
        Balance {
            char_flux: char_flux.value,
            bprime_g: bprime(gas_flux),
            bprime_c: bprime(char_flux),
            film_coefficient: coefficient.value,
            char_fraction: Some(char_fraction),
            convection: coefficient * (-wall_enthalpy + exposure.edge_enthalpy),
            advection: -outflow * outer_enthalpy,
            gas_enthalpy: gas_flux * inner_enthalpy - paid,
            char_enthalpy: char_flux * wall.solid_enthalpy,
            inflow_conversion: (conversion - paid).value,
            double_count: -outflow.value * (outer_enthalpy - wall_enthalpy).value,
            ..Balance::default()
        }
    }

    /// Finds the char flux by Newton's method within a bracket, and its derivatives by the rest.
    fn balance_carbon<S: Slopes>(
        &self,
        exposure: &Exposure,
        wall: &Wall<S>,
        guess: f64,
    ) -> Film<S> {
        let (mut low, mut high) = (0.0, f64::INFINITY);
        let mut char_flux = guess;
        let mut tries_left = 100;
        loop {
            tries_left -= 1;
            let (film, excess) = self.film(exposure, wall, char_flux);
            let slope = excess.slopes.1;
            let step = -excess.value / slope;
            // The last step is taken along the slopes, and leaves an error of about its square.
            if step.abs() <= 1e-4 * char_flux || excess.value == 0.0 || tries_left == 0 {
                let solved = |number: ByCharFlux<S>| {
                    let Dual { value, slopes } = number - excess * (number.slopes.1 / slope);
                    Dual { value, slopes: slopes.0 }
                };
                return Film {
                    regime: film.regime,
                    char_flux: solved(film.char_flux),
                    coefficient: solved(film.coefficient),
                    char_fraction: solved(film.char_fraction),
                    wall_enthalpy: solved(film.wall_enthalpy),
                };
            }
            *(if excess.value < 0.0 { &mut low } else { &mut high }) = char_flux;
            char_flux = match (char_flux + step).max(0.0) {
                next if slope > 0.0 && (low..=high).contains(&next) => next,
                _ if high.is_finite() => 0.5 * (low + high),
                _ => 2.0 * char_flux - excess.value,
            };
        }
    }

    /// The film at a trial `char_flux`, and by how much that exceeds the char that the wall gas
    /// carries off: 0 when carbon balances [kg/m²s].
    fn film<S: Slopes>(
        &self,
        exposure: &Exposure,
        wall: &Wall<S>,
        char_flux: f64,
    ) -> (Film<(S, f64)>, ByCharFlux<S>) {
        let given = |number: Dual<S>| Dual { value: number.value, slopes: (number.slopes, 0.0) };
        let (temperature, gas_flux) = (given(wall.temperature), given(wall.gas_flux));
        let regime = self.formulation.regime(gas_flux.value, char_flux);
        let char_flux = Dual { value: char_flux, slopes: (S::ZERO, 1.0) };
        let coefficient = blowing::film_coefficient(
            self.formulation,
            exposure.film_coefficient,
            self.blowing_parameter,
            gas_flux + char_flux,
        );
        let transfer = coefficient * exposure.mass_transfer_ratio;
        // What the outflow brings: pyrolysis gas, and carbon that it took from the char before.
        let (pyrolysis_fraction, brought_carbon) = match (regime, wall.mix) {
            (Regime::Blowing, None) => (gas_flux / (transfer + gas_flux), Dual::ZERO),
            (Regime::Blowing, Some(mix)) => {
                let carbon = gas_flux * given(mix.carbon);
                (gas_flux * given(mix.pyrolysis) / (transfer + gas_flux - carbon), carbon)
            }
            _ => (Dual::ZERO, Dual::ZERO),
        };
        let pyrolysis_fraction = pyrolysis_fraction.clamp(0.0, 1.0);

        let limit = exposure.sublimation_temperature - SUBLIMATION_MARGIN;
        let (temperature, sublimation) = if temperature.value > limit {
            (Dual::constant(limit), (temperature - limit) * SUBLIMATION_RATE)
        } else {
            (temperature, Dual::ZERO)
        };
        let gas =
            self.table.wall_gas(temperature.value, exposure.pressure, pyrolysis_fraction.value);
        let lift = |[value, by_temperature, by_fraction]: [f64; 3]| {
            temperature.chain([value, by_temperature]).varying_with(pyrolysis_fraction, by_fraction)
        };
        // No carbon is deposited.
        let consumes = exposure.recession && gas.char_fraction[0] > 0.0;
        let char_fraction = if consumes { lift(gas.char_fraction) } else { Dual::ZERO };
        let carried = char_fraction * regime.throughput(transfer, gas_flux, char_flux)
            + (-char_fraction + 1.0) * sublimation;
        let taken = if consumes { carried - brought_carbon } else { carried };
        let wall_enthalpy = lift(gas.enthalpy);
        let excess = char_flux - taken.clamp(0.0, f64::INFINITY);
        (Film { regime, char_flux, coefficient, char_fraction, wall_enthalpy }, excess)
    }
}
