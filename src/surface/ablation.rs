//! The exchange of mass and energy between an ablating wall and its boundary layer.
//!
//! Everything is written in fluxes rather than in B′, so that it has a limit where the film
//! coefficient is 0.

use super::balance::{Balance, CHAR_FLUX, Exposure, Number, Wall};
use super::blowing;
use super::condition::{Ablation, AspirationEnthalpy};
use crate::chemistry::{Formulation, Regime};

/// B′c is infinite at the sublimation temperature. The wall gas is taken no nearer to it than
/// this [K], where B′c is in the thousands.
pub(crate) const SUBLIMATION_MARGIN: f64 = 0.2;
/// Within that margin the char flux rises at this rate [kg/m²s K], so the wall sheds whatever
/// heat arrives, even without a boundary layer, and stays below the sublimation temperature.
const SUBLIMATION_RATE: f64 = 1000.0;

/// The wall gas and the boundary layer, at a trial char flux.
struct Film {
    regime: Regime,
    char_flux: Number,
    /// C, after the blowing correction [kg/m²s].
    coefficient: Number,
    /// h_w [J/kg]
    wall_enthalpy: Number,
    /// The char flux less what the wall gas carries off: 0 when carbon balances [kg/m²s].
    excess: Number,
}

impl Ablation {
    /// The terms of the wall's balance, but for radiation. The search for the char flux starts at `guess`.
    pub(super) fn exchange(&self, exposure: &Exposure, wall: &Wall, guess: f64) -> Balance {
        let ignores_inflow =
            self.formulation == Formulation::Classical && wall.gas_flux.value < 0.0;
        let gas_flux = if ignores_inflow { Number::ZERO } else { wall.gas_flux };
        let Film { regime, char_flux, coefficient, wall_enthalpy, .. } =
            self.balance_carbon(exposure, wall.temperature, gas_flux, guess);

        let drawn_in = match self.aspiration_enthalpy {
            AspirationEnthalpy::Edge => Number::constant(exposure.edge_enthalpy),
            AspirationEnthalpy::Wall { heat_capacity } => wall.temperature * heat_capacity,
        };
        // h_f, which crosses to the boundary layer, and h_in, which crosses to the pores.
        let (outer_enthalpy, inner_enthalpy) = match regime {
            Regime::Blowing => (wall_enthalpy, wall.gas_enthalpy),
            Regime::WeakAspiration => (wall_enthalpy, wall_enthalpy),
            Regime::Aspiration => (drawn_in, wall_enthalpy),
        };

        let conversion = wall.gas_flux * (inner_enthalpy - wall.gas_enthalpy);
        let paid = if ignores_inflow && self.pato_inflow { conversion } else { Number::ZERO };
        let transfer = coefficient.value * exposure.mass_transfer_ratio;
        // Where the boundary layer is gone, or blown off, B′ has no meaning.
        let has_layer = transfer > 1e-12 * (gas_flux.value.abs() + char_flux.value);
        let bprime = |flux: Number| if has_layer { flux.value / transfer } else { 0.0 };
        Balance {
            char_flux: char_flux.value,
            bprime_g: bprime(gas_flux),
            bprime_c: bprime(char_flux),
            film_coefficient: coefficient.value,
            convection: coefficient * (-wall_enthalpy + exposure.edge_enthalpy),
            advection: -(gas_flux + char_flux) * outer_enthalpy,
            gas_enthalpy: gas_flux * inner_enthalpy - paid,
            char_enthalpy: char_flux * wall.solid_enthalpy,
            inflow_conversion: (conversion - paid).value,
            ..Balance::default()
        }
    }

    /// Finds the char flux by Newton's method within a bracket, and its derivatives by the rest.
    fn balance_carbon(
        &self,
        exposure: &Exposure,
        temperature: Number,
        gas_flux: Number,
        guess: f64,
    ) -> Film {
        let (mut low, mut high) = (0.0, f64::INFINITY);
        let mut char_flux = guess;
        let mut tries_left = 100;
        loop {
            tries_left -= 1;
            let film = self.film(exposure, temperature, gas_flux, char_flux);
            let slope = film.excess.slopes[CHAR_FLUX];
            let step = -film.excess.value / slope;
            if step.abs() <= 1e-6 * char_flux || film.excess.value == 0.0 || tries_left == 0 {
                let solved =
                    |number: Number| number - film.excess * (number.slopes[CHAR_FLUX] / slope);
                return Film {
                    char_flux: solved(film.char_flux),
                    coefficient: solved(film.coefficient),
                    wall_enthalpy: solved(film.wall_enthalpy),
                    ..film
                };
            }
            *(if film.excess.value < 0.0 { &mut low } else { &mut high }) = char_flux;
            char_flux = match (char_flux + step).max(0.0) {
                next if slope > 0.0 && (low..=high).contains(&next) => next,
                _ if high.is_finite() => 0.5 * (low + high),
                _ => 2.0 * char_flux - film.excess.value,
            };
        }
    }

    fn film(
        &self,
        exposure: &Exposure,
        temperature: Number,
        gas_flux: Number,
        char_flux: f64,
    ) -> Film {
        let regime = self.formulation.regime(gas_flux.value, char_flux);
        let char_flux = Number::variable(char_flux, CHAR_FLUX);
        let coefficient = blowing::film_coefficient(
            self.formulation,
            exposure.film_coefficient,
            self.blowing_parameter,
            gas_flux + char_flux,
        );
        let transfer = coefficient * exposure.mass_transfer_ratio;
        let pyrolysis_fraction =
            if regime == Regime::Blowing { gas_flux / (gas_flux + transfer) } else { Number::ZERO };

        let limit = exposure.sublimation_temperature - SUBLIMATION_MARGIN;
        let (temperature, sublimation) = if temperature.value > limit {
            (Number::constant(limit), (temperature + -limit) * SUBLIMATION_RATE)
        } else {
            (temperature, Number::ZERO)
        };
        let gas =
            self.table.wall_gas(temperature.value, exposure.pressure, pyrolysis_fraction.value);
        let lift = |[value, by_temperature, by_fraction]: [f64; 3]| {
            temperature.chain([value, by_temperature])
                + pyrolysis_fraction.chain([0.0, by_fraction])
        };
        // No carbon is deposited.
        let consumes = exposure.recession && gas.char_fraction[0] > 0.0;
        let char_fraction = if consumes { lift(gas.char_fraction) } else { Number::ZERO };
        let carried = char_fraction
            * (regime.throughput(transfer, gas_flux, char_flux) - sublimation)
            + sublimation;
        Film {
            regime,
            char_flux,
            coefficient,
            wall_enthalpy: lift(gas.enthalpy),
            excess: char_flux - carried,
        }
    }
}
