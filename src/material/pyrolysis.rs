//! Arrhenius decomposition of one part of the solid.

use crate::dual::{Dual, Slopes};
use crate::functions::exponential;
use crate::lanes::Real;

/// The rate comes on linearly over this many kelvin above the onset. With a true jump, a cell that
/// the reaction cools back through its onset would have no implicit solution.
const ONSET_WIDTH: f64 = 0.5;

/// ∂ρ/∂t = −A T^m ρ_v ((ρ − ρ_c)/ρ_v)ⁿ exp(−Θ/T) above the onset temperature, and 0 below.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reaction {
    /// ρ_v [kg/m³]
    pub virgin_density: f64,
    /// ρ_c, below ρ_v [kg/m³]
    pub char_density: f64,
    /// A [1/s]
    pub pre_exponential: f64,
    /// Θ = E/R [K]
    pub activation_temperature: f64,
    /// n, not negative
    pub order: f64,
    /// [K]
    pub onset_temperature: f64,
    /// m
    pub temperature_exponent: f64,
    /// Of the solid that it turns to gas, at 298.15 K [J/kg]. By default that is the same for all
    /// reactions, and follows from the enthalpies of the virgin solid and the char.
    pub enthalpy: Option<f64>,
}

/// A reaction in terms of what remains of it, x = (ρ − ρ_c)/(ρ_v − ρ_c): ∂x/∂t = −a T^m xⁿ exp(−Θ/T).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kinetics {
    /// The share of the material's progress that this reaction makes.
    pub share: f64,
    /// What its solid holds, before it reacts, beyond what the material's tables give it [J/m³].
    pub excess_energy: f64,
    /// a [1/s]
    frequency: f64,
    activation_temperature: f64,
    order: f64,
    onset_temperature: f64,
    temperature_exponent: f64,
}

impl Reaction {
    /// ρ_v − ρ_c [kg/m³]
    pub fn volatile_density(&self) -> f64 {
        self.virgin_density - self.char_density
    }
}

impl Kinetics {
    /// The kinetics of `reactions`. Those that run at the same pace become one. The material's
    /// tables give the solid that turns to gas the enthalpy `tabulated` [J/kg].
    pub(super) fn of(reactions: &[Reaction], tabulated: f64) -> Vec<Self> {
        let total: f64 = reactions.iter().map(Reaction::volatile_density).sum();
        let mut all: Vec<Self> = Vec::new();
        for reaction in reactions {
            let fraction = reaction.volatile_density() / reaction.virgin_density;
            let new = Self {
                share: reaction.volatile_density() / total,
                excess_energy: reaction.volatile_density()
                    * reaction.enthalpy.map_or(0.0, |own| own - tabulated),
                temperature_exponent: reaction.temperature_exponent,
                frequency: reaction.pre_exponential * fraction.powf(reaction.order - 1.0),
                activation_temperature: reaction.activation_temperature,
                order: reaction.order,
                onset_temperature: reaction.onset_temperature,
            };
            match all.iter_mut().find(|old| old.keeps_pace_with(&new)) {
                Some(old) => {
                    old.share += new.share;
                    old.excess_energy += new.excess_energy;
                }
                None => all.push(new),
            }
        }
        all
    }

    fn keeps_pace_with(&self, other: &Self) -> bool {
        let law = |k: &Self| {
            [k.activation_temperature, k.order, k.onset_temperature, k.temperature_exponent]
        };
        law(self) == law(other)
            && (self.frequency - other.frequency).abs() <= 1e-12 * self.frequency
    }

    /// The implicit step x = `start` − `step` · a T^m xⁿ exp(−Θ/T), with `step` in s.
    #[inline(always)]
    pub fn advance<R: Real, S: Slopes<R>>(
        &self,
        start: R,
        step: R,
        temperature: Dual<S, R>,
    ) -> Dual<S, R> {
        let above = temperature.value - self.onset_temperature;
        let runs = above.at_most(start);
        if !runs.is_anywhere_positive() {
            return Dual::constant(start);
        }
        let per_temperature = temperature.value.inverse();
        let exponent = per_temperature * -self.activation_temperature;
        let mut log_rate = [exponent, -exponent * per_temperature];
        let is_starting = above.at_most(-above + ONSET_WIDTH).is_anywhere_positive();
        if self.temperature_exponent != 0.0 || is_starting {
            let [log, slope] =
                R::gather(|lane| self.log_other_factors(temperature.value.lane(lane)));
            log_rate = [log_rate[0] + log, log_rate[1] + slope];
        }
        // With x = start · u, the step is u + c uⁿ = 1, so du/d ln c = −u (1 − u)/(u + n (1 − u)).
        let order = self.order;
        let power = if order == 3.0 {
            start * start
        } else {
            R::of(|lane| start.lane(lane).powf(order - 1.0))
        };
        let c = runs.if_positive(step * self.frequency * exponential(log_rate[0]) * power, R::NIL);
        let left = fraction_left(c, order);
        let spent = -left + 1.0;
        let by_log_rate = left.if_positive(-left * spent / (left + spent * order), R::NIL);
        temperature.chain([start * left, start * by_log_rate * log_rate[1]])
    }

    /// The logarithm of T^m and of the ramp at the onset, and its slope [1/K].
    #[inline(never)]
    fn log_other_factors(&self, temperature: f64) -> [f64; 2] {
        let (power, above) = (self.temperature_exponent, temperature - self.onset_temperature);
        let ramp = if 0.0 < above && above < ONSET_WIDTH {
            [(above / ONSET_WIDTH).ln(), 1.0 / above]
        } else {
            [0.0; 2]
        };
        [power * temperature.ln() + ramp[0], power / temperature + ramp[1]]
    }
}

/// The root in [0, 1] of u + c uⁿ = 1.
#[inline(always)]
fn fraction_left<R: Real>(c: R, order: f64) -> R {
    if order != 3.0 {
        return R::of(|lane| iterate_fraction_left(c.lane(lane), order));
    }
    // Most reactions are of third order, and most cells react slowly. Each way ends within 1e-12.
    let mut left = rational_guess(c);
    if (c - 8.0).is_anywhere_positive() {
        left = (c - 8.0).if_positive(R::of(|lane| 0.9 / c.lane(lane).cbrt()), left);
    }
    let mut doubt = c - 2e-3;
    while doubt.is_anywhere_positive() {
        let last = left;
        left = halley_step(c, last);
        doubt = (left - last).size() - left * 1e-4;
    }
    left
}

/// Padé's approximation to the root of u + c u³ = 1. It errs by less than 9 c⁵.
#[inline(always)]
fn rational_guess<R: Real>(c: R) -> R {
    (c * (c * 11.0 + 16.0) + 3.0) / (c * (c * 21.0 + 19.0) + 3.0)
}

/// A step from `u` towards that root, which cubes the error.
#[inline(always)]
fn halley_step<R: Real>(c: R, u: R) -> R {
    let (excess, slope) = ((u - 1.0) + c * u * (u * u), c * (u * u) * 3.0 + 1.0);
    u - excess * slope / (slope * slope - c * u * excess * 3.0)
}

#[inline(never)]
fn iterate_fraction_left(c: f64, order: f64) -> f64 {
    /// Newton's error after a step is about the square of the step.
    const LAST_STEP: f64 = 1e-7;
    if order == 0.0 || c == 0.0 {
        return (1.0 - c).max(0.0);
    }
    // In ln u the equation is convex for every order, and Newton descends to the root.
    let mut log = (-c.ln() / order).min(0.0);
    for _ in 0..100 {
        let (u, reacted) = (log.exp(), c * (order * log).exp());
        let step = (u + reacted - 1.0) / (u + order * reacted);
        if !step.is_finite() {
            break;
        }
        log -= step;
        if step.abs() <= LAST_STEP {
            break;
        }
    }
    log.exp()
}
