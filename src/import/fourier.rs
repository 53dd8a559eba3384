//! A plain solid: `FourierProperties`, whose properties are polynomials in T.

use super::dictionary::Dictionary;
use super::draft::{Draft, REFERENCE_TEMPERATURE, tidy};
use crate::input::InputError;

/// PATO's default for `nCoeffs`.
const COEFFICIENTS: usize = 5;
const MAX_COEFFICIENTS: usize = 20;

/// The coefficients of T⁰, T¹, …, without zeros at the end.
struct Polynomial(Vec<f64>);

impl Polynomial {
    fn read(dictionary: &Dictionary, name: &str) -> Result<Self, InputError> {
        let count = dictionary.count("nCoeffs", COEFFICIENTS, MAX_COEFFICIENTS)?;
        let coefficient = |power| dictionary.number_or(&format!("{name}_sub_n[{power}]"), 0.0);
        let mut coefficients: Vec<_> = (0..count).map(coefficient).collect::<Result<_, _>>()?;
        while coefficients.pop_if(|last| *last == 0.0).is_some() {}
        Ok(Self(coefficients))
    }

    fn required(dictionary: &Dictionary, name: &str) -> Result<Self, InputError> {
        let (polynomial, key) = (Self::read(dictionary, name)?, format!("{name}_sub_n[0]"));
        match polynomial.0[..] {
            [] if dictionary.has(&key) => Err(dictionary.error(&key, format!("`{name}` is 0"))),
            [] => Err(dictionary.missing(&key)),
            _ => Ok(polynomial),
        }
    }

    fn at(&self, temperature: f64) -> f64 {
        self.0.iter().rev().fold(0.0, |sum, coefficient| sum * temperature + coefficient)
    }

    fn expression(&self) -> String {
        let term = |(power, &coefficient): (usize, &f64)| match power {
            0 => tidy(coefficient),
            1 => format!("{} * T", tidy(coefficient)),
            _ => format!("{} * T^{power}", tidy(coefficient)),
        };
        let terms = self.0.iter().enumerate().filter(|(_, coefficient)| **coefficient != 0.0);
        terms.map(term).collect::<Vec<_>>().join(" + ").replace("+ -", "- ")
    }

    /// As the value of a key.
    fn value(&self) -> String {
        if self.0.len() == 1 { self.expression() } else { format!("\"{}\"", self.expression()) }
    }
}

pub(super) fn write(dictionary: &Dictionary, draft: &mut Draft) -> Result<(), InputError> {
    let density = Polynomial::required(dictionary, "rho")?;
    let heat_capacity = Polynomial::required(dictionary, "cp")?;
    let conductivity = Polynomial::required(dictionary, "k")?;
    let emissivity = Polynomial::read(dictionary, "e")?;

    let reference_density = density.at(REFERENCE_TEMPERATURE);
    draft.section("[solid]");
    draft.number("density", reference_density);
    if density.0.len() == 1 {
        draft.line(format_args!("heat_capacity = {}", heat_capacity.value()));
    } else {
        let (specific, density) = (heat_capacity.expression(), density.expression());
        let reference = tidy(reference_density);
        draft.line(format_args!("heat_capacity = \"({specific}) * ({density}) / {reference}\""));
        draft.leave_out(
            "the density's change with T: `heat_capacity` carries it, so ρ c_p is PATO's",
        );
    }
    draft.line(format_args!("conductivity = {}", conductivity.value()));
    if !emissivity.0.is_empty() {
        draft.line(format_args!("emissivity = {}", emissivity.value()));
    }
    if emissivity.0 != [0.9] {
        draft.leave_out(
            "the emissivity of 0.9 that PATO's `radiative` boundary takes, whatever `e_sub_n` says",
        );
    }
    Ok(())
}
