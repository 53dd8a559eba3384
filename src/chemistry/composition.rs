//! The elemental composition of a gas, given by mole or by mass, as elements or as molecules.

use super::ChemistryError;

/// The elements that a gas may hold. Carbon comes last: graphite sets its potential, and the
/// equilibrium is solved for those before it.
pub(super) const ELEMENTS: [&str; 5] = ["H", "O", "N", "Ar", "C"];
/// Carbon's place in [`ELEMENTS`], and so the number of other elements.
pub(super) const CARBON: usize = 4;
/// Argon's place in [`ELEMENTS`].
pub(super) const ARGON: usize = 3;
/// Atomic weights [kg/mol], those of the NASA CEA database.
pub(super) const ATOMIC_WEIGHTS: [f64; 5] =
    [1.00794e-3, 15.9994e-3, 14.0067e-3, 39.948e-3, 12.0107e-3];

/// Lets through fractions rounded to three decimals, but not a forgotten constituent.
const SUM_TOLERANCE: f64 = 2e-3;

/// An amount of each of [`ELEMENTS`].
pub(super) type Atoms = [f64; 5];

/// The mass [kg] of so many moles of each element.
pub(super) fn mass(atoms: &Atoms) -> f64 {
    atoms.iter().zip(ATOMIC_WEIGHTS).map(|(moles, weight)| moles * weight).sum()
}

/// The place in [`ELEMENTS`] of a symbol in any letter case.
pub(super) fn element(symbol: &str) -> Option<usize> {
    ELEMENTS.iter().position(|known| known.eq_ignore_ascii_case(symbol))
}

/// Counts the atoms of a formula such as `CH2OH`.
pub(super) fn parse_formula(formula: &str) -> Result<Atoms, String> {
    let mut atoms = Atoms::default();
    let mut rest = formula;
    while rest.starts_with(|c: char| c.is_ascii_uppercase()) {
        let two_letters =
            rest.starts_with("AR") || rest[1..].starts_with(|c: char| c.is_ascii_lowercase());
        let (symbol, tail) = rest.split_at(if two_letters { 2 } else { 1 });
        let index = element(symbol).ok_or_else(|| {
            format!("`{formula}` holds {symbol}, but the elements are C, H, O, N and Ar")
        })?;
        rest = tail.trim_start_matches(|c: char| c.is_ascii_digit());
        let digits = &tail[..tail.len() - rest.len()];
        atoms[index] += match digits.parse::<u16>() {
            _ if digits.is_empty() => 1.0,
            Ok(count) if !digits.starts_with('0') => f64::from(count),
            _ => return Err(format!("`{formula}` counts `{digits}` atoms of {symbol}")),
        };
    }
    if formula.is_empty() || !rest.is_empty() {
        return Err(format!(
            "`{formula}` is not a formula: write an element or a molecule in capitals, as in N, CO2 \
             or Ar"
        ));
    }
    Ok(atoms)
}

/// What the fractions of a composition measure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Basis {
    /// Mole fractions.
    #[default]
    Mole,
    /// Mass fractions.
    Mass,
}

/// The elements in a gas of C, H, O, N and Ar.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Composition {
    /// [mol/kg]
    pub(super) moles: Atoms,
}

impl Composition {
    /// The gas with these fractions of elements or molecules, such as `[("CO2", 0.97), ("N2", 0.03)]`.
    ///
    /// # Errors
    /// If a formula is unknown or repeated, a fraction is negative, the fractions do not sum to 1
    /// within 0.002, or the gas is carbon alone.
    pub fn new<'a>(
        fractions: impl IntoIterator<Item = (&'a str, f64)>,
        basis: Basis,
    ) -> Result<Self, ChemistryError> {
        let refuse = |message| Err(ChemistryError::Composition(message));
        let mut atoms = Atoms::default();
        let mut sum = 0.0;
        let mut seen = std::collections::BTreeSet::new();
        for (formula, fraction) in fractions {
            let molecule = parse_formula(formula).map_err(ChemistryError::Composition)?;
            if !seen.insert(formula) {
                return refuse(format!("{formula} is given twice"));
            }
            if !(0.0..=1.0 + SUM_TOLERANCE).contains(&fraction) {
                return refuse(format!(
                    "the fraction of {formula} is {fraction}: give fractions from 0 to 1, not \
                     percentages"
                ));
            }
            let moles = match basis {
                Basis::Mole => fraction,
                Basis::Mass => fraction / mass(&molecule),
            };
            atoms = std::array::from_fn(|e| atoms[e] + moles * molecule[e]);
            sum += fraction;
        }
        if (sum - 1.0).abs() > SUM_TOLERANCE {
            return refuse(format!("the fractions sum to {sum:.4}, and must sum to 1"));
        }
        let total = mass(&atoms);
        let gas = Self { moles: atoms.map(|moles| moles / total) };
        if gas.carbon_fraction() > 1.0 - 1e-6 {
            return refuse("the gas is carbon alone: it needs some H, O, N or Ar".into());
        }
        Ok(gas)
    }

    /// Reads a list such as `N:0.79,O:0.21`, a single molecule such as `CO2`, or `air`.
    ///
    /// # Errors
    /// If the text is none of these, and as [`Composition::new`].
    pub fn parse(text: &str, basis: Basis) -> Result<Self, ChemistryError> {
        let text = text.trim();
        if text.eq_ignore_ascii_case("air") {
            return Ok(Self::air());
        }
        if !text.contains([':', ',', '=', ' ']) {
            return Self::new([(text, 1.0)], basis);
        }
        let fractions = text.split_terminator(',').map(|entry| {
            entry
                .split_once(':')
                .and_then(|(formula, fraction)| {
                    Some((formula.trim(), fraction.trim().parse().ok()?))
                })
                .ok_or_else(|| {
                    ChemistryError::Composition(format!(
                        "`{entry}` is not FORMULA:FRACTION, as in N2:0.79,O2:0.21"
                    ))
                })
        });
        Self::new(fractions.collect::<Result<Vec<_>, _>>()?, basis)
    }

    /// Air: N 0.79 and O 0.21 by mole.
    pub fn air() -> Self {
        Self::new([("N", 0.79), ("O", 0.21)], Basis::Mole).expect("air is a gas")
    }

    /// The pyrolysis gas of TACOT 3.0: C 0.206, H 0.679 and O 0.115 by mole.
    pub fn tacot_pyrolysis_gas() -> Self {
        Self::new([("C", 0.206), ("H", 0.679), ("O", 0.115)], Basis::Mole)
            .expect("TACOT's pyrolysis gas is a gas")
    }

    /// The mass fractions of H, O, N, Ar and C.
    pub(crate) fn mass_fractions(&self) -> [f64; 5] {
        std::array::from_fn(|e| self.moles[e] * ATOMIC_WEIGHTS[e])
    }

    /// Carbon's share of the mass.
    pub(super) fn carbon_fraction(&self) -> f64 {
        self.moles[CARBON] * ATOMIC_WEIGHTS[CARBON]
    }

    /// The mixture in which `other` has the given share of the mass.
    pub(super) fn mixed(&self, other: &Self, share: f64) -> Self {
        Self {
            moles: std::array::from_fn(|e| (1.0 - share) * self.moles[e] + share * other.moles[e]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn air_is_the_same_by_mole_or_mass_and_as_elements_or_molecules() {
        // 0.21 × 15.9994/(0.21 × 15.9994 + 0.79 × 14.0067) = 0.232917
        for (text, basis) in [
            ("N2:0.79, O2:0.21", Basis::Mole),
            ("N:0.767083,O:0.232917", Basis::Mass),
            ("O2:0.232917,N2:0.767083", Basis::Mass),
            ("NO:0.42,N2:0.58", Basis::Mole),
            ("Air", Basis::Mass),
        ] {
            let gas = Composition::parse(text, basis).unwrap();
            for (moles, expected) in gas.moles.iter().zip(Composition::air().moles) {
                assert!((moles - expected).abs() < 1e-4, "{text}: {gas:?}");
            }
        }
    }

    #[test]
    fn a_formula_may_repeat_an_element() {
        assert_eq!(parse_formula("CH2OH").unwrap(), [3.0, 1.0, 0.0, 0.0, 1.0]);
        assert_eq!(parse_formula("AR"), parse_formula("Ar"));
    }

    #[test]
    fn a_bad_composition_is_refused_with_its_cause() {
        for (text, cause) in [
            ("N:0.7,O:0.21", "sum to 0.9100"),
            ("N:79,O:21", "not percentages"),
            ("N:NaN", "from 0 to 1"),
            ("SiO2", "holds Si"),
            ("C02", "counts `02` atoms"),
            ("co2", "in capitals"),
            ("N:0.5,N:0.5", "twice"),
            ("N=0.79,O=0.21", "FORMULA:FRACTION"),
            ("N:0,79,O:0,21", "FORMULA:FRACTION"),
            ("C3", "carbon alone"),
            ("", "not a formula"),
        ] {
            let message = Composition::parse(text, Basis::Mole).unwrap_err().to_string();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }
}
