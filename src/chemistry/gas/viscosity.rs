//! The viscosity of a gas in equilibrium, from the kinetic theory of dilute gases.

use std::array::from_fn;
use std::sync::LazyLock;

use super::mixture::Mixture;
use super::species::{FORMULAS, SPECIES, TEMPERATURE_RANGE, Thermodynamics};
use super::{MassFractions, WarmStart};
use crate::chemistry::composition::{ARGON, ATOMIC_WEIGHTS, mass, parse_formula};

/// The species, and argon after them.
const COUNT: usize = SPECIES + 1;
/// A species with a smaller share of the moles changes no viscosity by more than about 0.01%.
const TRACE: f64 = 1e-5;

/// How the viscosity of one species depends on temperature.
enum Law {
    /// Two ranges, each with its lowest temperature [K] and A, B, C and D.
    Fit([[f64; 5]; 2]),
    /// The Lennard-Jones diameter [Å] and well depth [K].
    Collision { diameter: f64, depth: f64 },
}

/// Each species' molar mass [kg/mol] and law.
static LAWS: LazyLock<[(f64, Law); COUNT]> = LazyLock::new(|| {
    let mut lines = include_str!("viscosity.txt").lines().filter(|line| !line.starts_with('#'));
    from_fn(|s| {
        let mut words = lines.next().expect("each species has a line").split_ascii_whitespace();
        let (name, kind) = (words.next().expect("a line has a name"), words.next());
        assert_eq!(name, FORMULAS.get(s).map_or("Ar", |formula| formula.0));
        let mut number = || words.next().and_then(|word| word.parse().ok()).expect("a number");
        let law = match kind {
            Some("fit") => Law::Fit(from_fn(|_| from_fn(|_| number()))),
            _ => Law::Collision { diameter: number(), depth: number() },
        };
        (mass(&parse_formula(name).expect("the names are formulas")), law)
    })
});

impl Law {
    /// [Pa s]
    fn viscosity(&self, molar_mass: f64, temperature: f64) -> f64 {
        match *self {
            Self::Fit(ranges) => {
                let [lowest, a, b, c, d] = ranges[usize::from(temperature >= ranges[1][0])];
                let t = temperature.max(lowest);
                // Below a fit the viscosity is taken in proportion to T, as a cold vapour's nearly is.
                1e-7 * (a * t.ln() + b / t + c / (t * t) + d).exp() * temperature / t
            }
            Self::Collision { diameter, depth } => {
                // Chapman and Enskog's first approximation, with the fit of Neufeld, Janzen and Aziz
                // to the collision integral.
                let t = temperature / depth;
                let integral = 1.16145 * t.powf(-0.14874)
                    + 0.52487 * (-0.7732 * t).exp()
                    + 2.16178 * (-2.43787 * t).exp();
                2.6693e-6 * (1e3 * molar_mass * temperature).sqrt()
                    / (diameter * diameter * integral)
            }
        }
    }
}

/// The viscosities of the pure species at one temperature, ready to be mixed.
pub(crate) struct Viscosities {
    /// [K]
    temperature: f64,
    /// √μ_s, and the fourth root of the molar mass.
    roots: [[f64; 2]; COUNT],
}

impl Viscosities {
    /// The `temperature` [K] is held within the range of the equilibrium.
    pub fn at(temperature: f64) -> Self {
        let temperature = temperature.clamp(TEMPERATURE_RANGE[0], TEMPERATURE_RANGE[1]);
        let roots = LAWS.each_ref().map(|(molar_mass, law)| {
            [law.viscosity(*molar_mass, temperature).sqrt(), molar_mass.sqrt().sqrt()]
        });
        Self { temperature, roots }
    }

    /// The viscosity [Pa s] of the gas of these `fractions` whose equilibrium at this temperature
    /// has just been `found`, by Wilke's rule:
    ///
    /// ```text
    /// μ = Σ_i x_i μ_i / Σ_j x_j φ_ij,    φ_ij = (1 + √(μ_i/μ_j) (M_j/M_i)^¼)² / √(8 (1 + M_i/M_j))
    /// ```
    pub fn of_mixture(&self, fractions: &MassFractions, found: &WarmStart) -> f64 {
        let Some(solution) = &found.0 else { return f64::NAN };
        let mut mixture = Mixture::default();
        mixture.set(&Thermodynamics::at(self.temperature), &solution.potentials);
        let argon = fractions[ARGON] / ATOMIC_WEIGHTS[ARGON];
        let present: Vec<_> = (mixture.moles.into_iter().chain([argon]).zip(self.roots))
            .filter(|&(moles, _)| moles > TRACE * solution.response.moles)
            .collect();
        let share = |&(moles, [root, size]): &(f64, [f64; 2])| {
            let collisions = present.iter().map(|&(other_moles, [other_root, other_size])| {
                let ratio = size / other_size;
                other_moles * (1.0 + root / (other_root * ratio)).powi(2)
                    / (8.0 * (1.0 + ratio.powi(4))).sqrt()
            });
            moles * root * root / collisions.sum::<f64>()
        };
        present.iter().map(share).sum()
    }
}
