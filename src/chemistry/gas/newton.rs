//! Newton's method for the potentials of a gas alone.
//!
//! At fixed σ the potentials minimise the convex function Σ n_s − Σ b_e λ_e, where b_e are the moles
//! of each element. Far from the minimum a step is cut short where that function would turn
//! upwards, so the iteration converges from anywhere.

use std::array::from_fn;

use super::mixture::{Mixture, Potentials};
use super::species::{Elements, FORMULAS, SPECIES, Thermodynamics};
use crate::chemistry::equilibrium::dot;
use crate::functions::logarithm;
use crate::lanes::array;

/// The iteration ends when the next step would change ln n_s by less than the root of this, in the
/// mean over the moles. Taking that step to first order leaves a relative error of about this.
const TOLERANCE: f64 = 1e-10;
/// That mean overlooks a trace element, so the elements' squared relative errors are held to this.
const TRACE_TOLERANCE: f64 = 1e-6;
/// It also overlooks a trace species that another pressure would favour, so σ's step is held to this.
const SHIFT_TOLERANCE: f64 = 1e-2;
/// With squared relative errors above this the linear model is poor: σ waits for the potentials.
const FAR: f64 = 0.1;
/// Steps on the logarithms of the balances cross many decades at once, but are not sure to
/// converge. After so many of them the steps are plain Newton steps, which are.
const LOGARITHMIC_STEPS: usize = 20;
/// A warm start that has not converged in so many steps is given up.
const WARM_STEPS: usize = 30;
/// Five times as many as any of a million random gases needed.
const COLD_STEPS: usize = 300;

/// What is asked for.
pub(super) struct Request {
    pub species: Thermodynamics,
    /// p/p°
    pub pressure: f64,
    /// b_e [mol/kg]
    pub atoms: Elements,
    /// [mol/kg]
    pub argon: f64,
}

/// By how much a trial mixture falls short of the [`Request`].
pub(super) struct Shortfall {
    /// [mol/kg]
    pub atoms: Elements,
    /// The logarithm of the pressure asked for over that at which the mixture is in equilibrium.
    pub log_pressure: f64,
}

/// How a mixture responds to small changes.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub(super) struct Response {
    /// Of the moments Σ a_se a_sj n_s. It turns a change in the elements into one in the potentials.
    pub inverse: Inverse,
    /// The fall in each potential that keeps the elements as they are when σ rises by 1.
    pub growth: Elements,
    /// The rise in σ for each mole that is gained, at fixed pressure [kg/mol].
    pub compliance: f64,
    /// N [mol/kg]
    pub moles: f64,
}

/// An equilibrium, with all that is needed to predict a nearby one.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub(super) struct SolvedGas {
    pub potentials: Potentials,
    pub response: Response,
    /// The derivatives of the potentials by β = 1/T.
    pub drift: Potentials,
    pub beta: f64,
    /// As in the [`Request`] that it answers.
    pressure: f64,
    atoms: Elements,
}

impl Response {
    /// The change in the potentials that makes up a small `shortfall`, and its part at fixed σ.
    #[inline(always)]
    fn step(&self, shortfall: &Shortfall) -> (Potentials, Elements) {
        let direct = self.inverse.times(shortfall.atoms);
        let gained = dot(&self.growth, &shortfall.atoms) - self.moles * shortfall.log_pressure;
        let shift = gained * self.compliance;
        (Potentials { elements: from_fn(|e| direct[e] - shift * self.growth[e]), shift }, direct)
    }
}

/// ln(a/b) to second order, and never beyond ±2.
#[inline(always)]
fn relative(a: f64, b: f64) -> f64 {
    2.0 * (a - b) / (a + b)
}

impl Request {
    /// The equilibrium, which lacks its `drift`. `mixture` is left at the last trial, and the
    /// shortfall is that trial's.
    #[inline(always)]
    pub fn solve(
        &self,
        last: Option<&SolvedGas>,
        mixture: &mut Mixture,
    ) -> Option<(SolvedGas, Shortfall)> {
        let mut predicted = if let Some(last) = last { self.predict(last) } else { None };
        loop {
            let is_warm = predicted.is_some();
            let start = predicted.take().unwrap_or_else(|| self.first_guess());
            let found = self.iterate(start, is_warm, mixture);
            if found.is_some() || !is_warm {
                return found;
            }
        }
    }

    /// Extrapolates from the `last` equilibrium, unless its temperature is far off.
    #[inline(always)]
    fn predict(&self, last: &SolvedGas) -> Option<Potentials> {
        let change = self.species.beta - last.beta;
        let (step, _) = last.response.step(&Shortfall {
            atoms: from_fn(|e| last.atoms[e] * relative(self.atoms[e], last.atoms[e])),
            log_pressure: relative(self.pressure, last.pressure),
        });
        // Near a kink a small change of the elements has a step that is far too long.
        let trust = if dot(&step.elements, &step.elements) < 4.0 { 1.0 } else { 0.0 };
        (change.abs() < 0.3 * last.beta)
            .then(|| last.potentials.plus(change, &last.drift).plus(trust, &step))
    }

    /// From the most plentiful element on, gives each the potential at which its likeliest species
    /// holds all of it, counting only the species of the elements placed so far.
    #[cold]
    fn first_guess(&self) -> Potentials {
        const ABSENT: f64 = -1e4;
        let moles = 0.5 * self.atoms.iter().sum::<f64>() + self.argon;
        let mut guess = Potentials { elements: [ABSENT; 4], shift: (moles / self.pressure).ln() };
        let mut order = [0, 1, 2, 3];
        order.sort_unstable_by(|&a, &b| self.atoms[b].total_cmp(&self.atoms[a]));
        for e in order {
            guess.elements[e] = 0.0;
            let (sums, wanted) = (guess.of_species(), self.atoms[e].ln());
            let limits = (0..SPECIES)
                .filter(|&s| FORMULAS[s].1[e] > 0.0)
                .map(|s| (wanted - sums[s] + self.species.gibbs(s)) / FORMULAS[s].1[e]);
            guess.elements[e] = limits.fold(f64::INFINITY, f64::min);
        }
        guess
    }

    #[inline(always)]
    fn iterate(
        &self,
        mut potentials: Potentials,
        is_warm: bool,
        mixture: &mut Mixture,
    ) -> Option<(SolvedGas, Shortfall)> {
        for count in 0..if is_warm { WARM_STEPS } else { COLD_STEPS } {
            mixture.set(&self.species, &potentials);
            let (atoms, moments) = mixture.atoms();
            let moles = mixture.total() + self.argon;
            // A kilogram of any of these gases has 10 to 1000 moles.
            if is_warm && !(1e-3..1e6).contains(&moles) {
                return None;
            }
            let inverse = Inverse::of(moments, &self.atoms);
            let growth = inverse.times(atoms);
            let explained = dot(&atoms, &growth) + self.argon;
            let response = Response { inverse, growth, compliance: explained.recip(), moles };
            let shortfall = Shortfall {
                atoms: from_fn(|e| self.atoms[e] - atoms[e]),
                log_pressure: potentials.shift - logarithm(moles / self.pressure),
            };

            let (mut step, direct) = response.step(&shortfall);
            // Σ n_s (Δ ln n_s)² over the step.
            let mut decrement =
                dot(&direct, &shortfall.atoms) + step.shift * step.shift * (moles - explained);
            let errors: Elements = from_fn(|e| relative(self.atoms[e], atoms[e]));
            let error = dot(&errors, &errors);
            if decrement < TOLERANCE * moles
                && error < TRACE_TOLERANCE
                && step.shift.abs() < SHIFT_TOLERANCE
            {
                let Self { pressure, atoms, species: Thermodynamics { beta, .. }, .. } = *self;
                let (potentials, drift) = (potentials.plus(1.0, &step), Potentials::default());
                let solution = SolvedGas { potentials, response, drift, beta, pressure, atoms };
                return Some((solution, shortfall));
            }
            if error > FAR {
                let logarithmic =
                    inverse.times(from_fn(|e| atoms[e] * logarithm(self.atoms[e] / atoms[e])));
                let descends =
                    count < LOGARITHMIC_STEPS && dot(&logarithmic, &shortfall.atoms) > 0.0;
                step = Potentials {
                    elements: if descends { logarithmic } else { direct },
                    shift: 0.0,
                };
                decrement = dot(&step.elements, &shortfall.atoms);
            }
            potentials = potentials.plus(safe_share(&step, decrement, mixture), &step);
        }
        None
    }
}

/// The share of a `step` to take. It ends where the growth of one species alone would undo the
/// `descent`, which is the rate at which the minimised function falls at the step's start.
#[inline(always)]
fn safe_share(step: &Potentials, descent: f64, mixture: &Mixture) -> f64 {
    let mut share = 1.0;
    if dot(&step.elements, &step.elements) > 0.1 {
        for (rise, log) in step.of_species().into_iter().zip(mixture.logs) {
            if rise * share > 1.0 {
                share = f64::min(
                    share,
                    (logarithm((descent / rise).max(f64::MIN_POSITIVE)) - log).max(1.0) / rise,
                );
            }
        }
    }
    share
}

/// The inverse of a symmetric, positive definite 4 × 4 matrix, as its factors L D Lᵀ.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub(super) struct Inverse {
    /// 1/D
    pivots: Elements,
    /// L below its diagonal, in the order of [`BELOW`].
    lower: [f64; 6],
}

/// The column and row of each entry below the diagonal.
const BELOW: [(usize, usize); 6] = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)];

impl Inverse {
    /// Factorises the upper triangle of the `moments`. Where one species holds all of two elements
    /// they are singular, so a little is added to the diagonal, in proportion to the `atoms`.
    #[inline(always)]
    fn of(mut moments: [Elements; 4], atoms: &Elements) -> Self {
        let mut pivots = [0.0; 4];
        for e in 0..4 {
            moments[e][e] += 1e-13 * (moments[e][e] + atoms[e]);
        }
        for e in 0..4 {
            let row = moments[e];
            pivots[e] = row[e].recip();
            for j in e + 1..4 {
                let factor = row[j] * pivots[e];
                moments[j] = from_fn(|k| moments[j][k] - factor * row[k]);
                moments[e][j] = factor;
            }
        }
        Self { pivots, lower: array(0.0, |k| moments[BELOW[k].0][BELOW[k].1]) }
    }

    #[inline(always)]
    pub fn times(&self, mut vector: Elements) -> Elements {
        for (k, (column, row)) in BELOW.into_iter().enumerate() {
            vector[row] -= self.lower[k] * vector[column];
        }
        vector = from_fn(|e| vector[e] * self.pivots[e]);
        for (k, (column, row)) in BELOW.into_iter().enumerate().rev() {
            vector[column] -= self.lower[k] * vector[row];
        }
        vector
    }
}
