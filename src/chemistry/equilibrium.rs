//! Equilibrium of an ideal gas with graphite, by element potentials.
//!
//! Graphite fixes carbon's potential, so the mole fraction of species s is
//!
//! ```text
//! x_s = exp(k_s + Σ_e a_se λ_e),      k_s = (a_sC g_graphite − g_s)/RT − ln(p/p°)
//! ```
//!
//! with a_se its atoms of element e, and λ_e the potentials of H, O, N and Ar. These follow from
//! Σ x_s = 1 and from the proportions of those four elements. Newton's method works on the
//! logarithms of these sums, which are nearly linear in λ however small a sum is.

use super::composition::{ATOMIC_WEIGHTS, CARBON, Composition};
use super::thermo::{GAS_CONSTANT, Powers, STANDARD_PRESSURE, Species};
use crate::lanes::{FourLanes, array, fastest};

/// A value for each element but carbon.
pub(super) type Potentials = [f64; CARBON];

/// The potential of an element that the gas lacks: low enough that its species vanish.
const ABSENT: f64 = -1e4;
/// Moles per kilogram below which an element counts as absent.
const TRACE: f64 = 1e-40;
/// Far more than any point needs; reached only where the species allow no equilibrium.
const MAX_EVALUATIONS: usize = 400;
/// The largest change of a potential in one step. It matters where one species holds nearly all of
/// two elements, and the Jacobian is close to singular.
const MAX_STEP: f64 = 8.0;
/// The relative error left in each element's balance and in the sum of the mole fractions.
const TOLERANCE: f64 = 1e-10;
/// A last step shorter than this leaves an error of about its square when taken to first order.
const LINEAR_STEP: f64 = 3e-3;

/// How far a solve goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Accuracy {
    /// Until the residual is below [`TOLERANCE`].
    Checked,
    /// Until the step is below [`LINEAR_STEP`]: in half the time, and closer than a table interpolates.
    Table,
}

/// Species that differ in carbon alone, such as H₂, C₂H₂ and C₄H₂, at one temperature and pressure.
/// Graphite fixes their ratios, so they count as one species with their mean carbon and enthalpy.
struct Term {
    atoms: Potentials,
    carbon: f64,
    /// k_s
    log_constant: f64,
    /// h/RT
    enthalpy: f64,
    /// x_s at the potentials last tried.
    fraction: f64,
}

impl Term {
    fn absorb(&mut self, other: &Self) {
        let (major, minor) =
            if self.log_constant > other.log_constant { (&*self, other) } else { (other, &*self) };
        let ratio = (minor.log_constant - major.log_constant).exp();
        let mean = |major: f64, minor: f64| (major + ratio * minor) / (1.0 + ratio);
        *self = Self {
            carbon: mean(major.carbon, minor.carbon),
            enthalpy: mean(major.enthalpy, minor.enthalpy),
            log_constant: major.log_constant + ratio.ln_1p(),
            ..*major
        };
    }
}

/// Sums over the carbon vapours, whose mole fractions graphite fixes outright.
#[derive(Default)]
struct Vapour {
    fraction: f64,
    carbon: f64,
    enthalpy: f64,
}

/// The proportions of the elements other than carbon, ready for many solves.
#[derive(Clone, Copy)]
pub(super) struct Proportions {
    /// The logarithm of each element's share of those atoms; `None` where it is absent.
    logs: [Option<f64>; CARBON],
}

impl Proportions {
    pub fn of(gas: &Composition) -> Self {
        let total: f64 = gas.moles[..CARBON].iter().sum();
        Self {
            logs: std::array::from_fn(|e| {
                (gas.moles[e] > TRACE).then(|| (gas.moles[e] / total).ln())
            }),
        }
    }
}

/// A gas in equilibrium.
#[derive(Clone, Copy, Debug)]
pub(super) struct Equilibrium {
    /// The share of the mass that is not carbon, 1 − y_w, which stays accurate near sublimation.
    pub other_fraction: f64,
    /// [J/kg]
    pub enthalpy: f64,
    pub potentials: Potentials,
}

/// How far trial potentials are from equilibrium.
struct Imbalance {
    /// Σ x_s over the terms.
    total: f64,
    /// Σ a_se x_s
    atoms: Potentials,
    /// The logarithm of `total` over what the carbon vapours leave.
    total_error: f64,
    /// The logarithm of each element's atoms over its share, less the mean of these.
    errors: Potentials,
    /// The Euclidean norm of all errors.
    norm: f64,
}

/// The species at one temperature and pressure, to be solved for any proportions of the elements.
pub(super) struct Isotherm {
    temperature: f64,
    terms: Vec<Term>,
    vapour: Vapour,
    /// The logarithm of the mole fraction that the carbon vapours leave to the terms.
    log_room: f64,
}

/// k_s and h/RT of each gas, with carbon at the potential of graphite plus `log_activity`.
pub(super) fn constants<'a>(
    gases: impl Iterator<Item = &'a Species>,
    graphite: &Species,
    [pressure, temperature, log_activity]: [f64; 3],
) -> impl Iterator<Item = (&'a Species, f64, f64)> {
    let powers = Powers::at(temperature);
    let carbon_potential = graphite.enthalpy_and_gibbs(&powers).1 + log_activity;
    let log_pressure = (pressure / STANDARD_PRESSURE).ln();
    gases.map(move |species| {
        let (enthalpy, gibbs) = species.enthalpy_and_gibbs(&powers);
        (species, species.atoms[CARBON] * carbon_potential - gibbs - log_pressure, enthalpy)
    })
}

impl Isotherm {
    /// `state` is the pressure [Pa], the temperature [K] and the logarithm of carbon's activity,
    /// which is 0 over graphite.
    pub fn new(gases: &[Species], graphite: &Species, state: [f64; 3]) -> Self {
        let mut terms: Vec<Term> = Vec::with_capacity(gases.len());
        let mut vapour = Vapour::default();
        for (species, log_constant, enthalpy) in constants(gases.iter(), graphite, state) {
            let [atoms @ .., carbon] = species.atoms;
            if species.is_carbon_vapour() {
                let fraction = log_constant.exp();
                vapour.fraction += fraction;
                vapour.carbon += fraction * carbon;
                vapour.enthalpy += fraction * enthalpy;
            } else {
                let term = Term { atoms, carbon, log_constant, enthalpy, fraction: 0.0 };
                match terms.iter_mut().find(|other| other.atoms == atoms) {
                    Some(other) => other.absorb(&term),
                    None => terms.push(term),
                }
            }
        }
        Self { temperature: state[1], terms, log_room: (-vapour.fraction).ln_1p(), vapour }
    }

    /// Whether carbon's vapour pressure has reached the pressure, so that no equilibrium exists.
    pub fn is_sublimed(&self) -> bool {
        self.vapour.fraction >= 1.0
    }

    /// The gas at sublimation: carbon vapour alone.
    pub fn vapour(&self) -> Equilibrium {
        let molar_enthalpy = self.vapour.enthalpy * GAS_CONSTANT * self.temperature;
        let enthalpy = molar_enthalpy / (self.vapour.carbon * ATOMIC_WEIGHTS[CARBON]);
        Equilibrium { other_fraction: 0.0, enthalpy, potentials: [ABSENT; CARBON] }
    }

    /// The equilibrium, if there is one. The potentials of a nearby point, as `guess`, only make it
    /// faster.
    pub fn solve(
        &mut self,
        proportions: &Proportions,
        guess: Option<Potentials>,
        accuracy: Accuracy,
    ) -> Option<Equilibrium> {
        let fits = |guess: &Potentials| {
            guess.iter().zip(proportions.logs).all(|(&g, log)| log.is_some() == (g > ABSENT / 2.0))
        };
        guess
            .filter(fits)
            .and_then(|guess| self.iterate(proportions, guess, accuracy))
            .or_else(|| self.iterate(proportions, self.first_guess(proportions), accuracy))
            .filter(|gas| gas.enthalpy.is_finite())
    }

    /// Gives each element the potential at which its likeliest species holds all of it, counting
    /// only the species of the elements placed so far.
    fn first_guess(&self, proportions: &Proportions) -> Potentials {
        let mut potentials = [ABSENT; CARBON];
        for (e, log_share) in proportions.logs.into_iter().enumerate() {
            let Some(log_share) = log_share else { continue };
            potentials[e] = 0.0;
            let limits = self.terms.iter().filter(|term| term.atoms[e] > 0.0).map(|term| {
                let log_fraction = term.log_constant + dot(&term.atoms, &potentials);
                (log_share + self.log_room - log_fraction) / term.atoms[e]
            });
            let lowest = limits.fold(f64::INFINITY, f64::min);
            potentials[e] = if lowest < -ABSENT / 20.0 { lowest } else { 0.0 };
        }
        potentials
    }

    /// Newton's method, halving any step that makes the imbalance worse.
    fn iterate(
        &mut self,
        proportions: &Proportions,
        mut potentials: Potentials,
        accuracy: Accuracy,
    ) -> Option<Equilibrium> {
        let mut step = Potentials::default();
        let mut best = f64::MAX;
        for _ in 0..MAX_EVALUATIONS {
            let trial = std::array::from_fn(|e| potentials[e] + step[e]);
            let imbalance = self.imbalance(proportions, &trial);
            if imbalance.norm <= TOLERANCE {
                return Some(self.equilibrium(trial, Potentials::default()));
            }
            // The margin lets the iteration cross a plateau, where the norm changes by round-off.
            if imbalance.norm / (1.0 + 1e-9) <= best {
                (potentials, best, step) = (
                    trial,
                    imbalance.norm,
                    imbalance.newton_step(fastest!(|lanes| self.moments(lanes))),
                );
                if accuracy == Accuracy::Table && dot(&step, &step) < LINEAR_STEP * LINEAR_STEP {
                    return Some(self.equilibrium(trial, step));
                }
            } else {
                step = step.map(|change| change / 2.0);
            }
        }
        None
    }

    fn imbalance(&mut self, proportions: &Proportions, potentials: &Potentials) -> Imbalance {
        for term in &mut self.terms {
            term.fraction = (term.log_constant + dot(&term.atoms, potentials)).exp();
        }
        let (mut total, mut atoms) = (0.0, Potentials::default());
        for term in &self.terms {
            total += term.fraction;
            add(&mut atoms, term.fraction, &term.atoms);
        }
        let logs: [_; CARBON] =
            std::array::from_fn(|e| proportions.logs[e].map(|log| atoms[e].ln() - log));
        let mean = logs.iter().flatten().sum::<f64>() / logs.iter().flatten().count() as f64;
        let errors = logs.map(|log| log.map_or(0.0, |log| log - mean));
        let total_error = total.ln() - self.log_room;
        let norm = (dot(&errors, &errors) + total_error * total_error).sqrt();
        Imbalance { total, atoms, total_error, errors, norm }
    }

    /// Σ a_se a_sj x_s at the potentials last tried.
    #[inline(always)]
    fn moments<R: FourLanes>(&self, none: R) -> [Potentials; CARBON] {
        let mut moments = [none; CARBON];
        for term in &self.terms {
            let atoms = R::from_lanes(term.atoms) * term.fraction;
            for (row, &count) in moments.iter_mut().zip(&term.atoms) {
                *row = *row + atoms * count;
            }
        }
        array([0.0; CARBON], |e| R::each(|j| moments[e].lane(j)))
    }

    /// The gas at the `potentials` last tried, moved by a small `step` to first order.
    fn equilibrium(&self, potentials: Potentials, step: Potentials) -> Equilibrium {
        let (mut carbon, mut enthalpy) = (self.vapour.carbon, self.vapour.enthalpy);
        let mut atoms = Potentials::default();
        for term in &self.terms {
            let fraction = term.fraction * (1.0 + dot(&term.atoms, &step));
            add(&mut atoms, fraction, &term.atoms);
            carbon += fraction * term.carbon;
            enthalpy += fraction * term.enthalpy;
        }
        let [other_weights @ .., carbon_weight] = ATOMIC_WEIGHTS;
        let other_mass = dot(&atoms, &other_weights);
        let molar_mass = other_mass + carbon * carbon_weight;
        Equilibrium {
            other_fraction: other_mass / molar_mass,
            enthalpy: enthalpy * GAS_CONSTANT * self.temperature / molar_mass,
            potentials: std::array::from_fn(|e| potentials[e] + step[e]),
        }
    }
}

impl Imbalance {
    /// Solves M Δλ = B (ν − errors) and B·Δλ = −total × total_error for Δλ, where B is `atoms`,
    /// M is `moments` and ν the change in the logarithm of the number of atoms.
    fn newton_step(&self, mut moments: [Potentials; CARBON]) -> Potentials {
        let mut growth = self.atoms;
        let mut correction: Potentials = std::array::from_fn(|e| self.atoms[e] * self.errors[e]);
        for (e, row) in moments.iter_mut().enumerate() {
            // M is symmetric and positive semi-definite; this makes it definite, so needs no pivoting.
            row[e] = if row[e] > 0.0 { row[e] * (1.0 + 1e-13) } else { 1.0 };
        }
        let mut inverses = Potentials::default();
        for pivot in 0..CARBON {
            let row = moments[pivot];
            inverses[pivot] = row[pivot].recip();
            for e in pivot + 1..CARBON {
                let factor = row[e] * inverses[pivot];
                add(&mut moments[e], -factor, &row);
                growth[e] -= factor * growth[pivot];
                correction[e] -= factor * correction[pivot];
            }
        }
        for e in (0..CARBON).rev() {
            for side in [&mut growth, &mut correction] {
                let known: f64 = (e + 1..CARBON).map(|j| moments[e][j] * side[j]).sum();
                side[e] = (side[e] - known) * inverses[e];
            }
        }
        let scale = (dot(&self.atoms, &correction) - self.total * self.total_error)
            / dot(&self.atoms, &growth);
        let step: Potentials = std::array::from_fn(|e| scale * growth[e] - correction[e]);
        let longest = step.iter().fold(0.0, |longest, change| change.abs().max(longest));
        if longest > MAX_STEP { step.map(|change| change * MAX_STEP / longest) } else { step }
    }
}

#[inline]
pub(super) fn dot(a: &Potentials, b: &Potentials) -> f64 {
    (a[0] * b[0] + a[2] * b[2]) + (a[1] * b[1] + a[3] * b[3])
}

#[inline]
fn add(sum: &mut Potentials, factor: f64, term: &Potentials) {
    for (sum, term) in sum.iter_mut().zip(term) {
        *sum += factor * term;
    }
}
