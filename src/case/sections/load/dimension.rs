//! The unit of a load that is built from others, as far as their columns state it.

use crate::input::Quantity;

/// Powers of mass, length, time and temperature.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Dimension {
    powers: [f64; 4],
    /// Every part has a stated unit. Otherwise a bare number may carry one, and the powers are those of the rest.
    pub is_certain: bool,
}

impl Dimension {
    /// That of a bare number.
    pub const UNSTATED: Self = Self { powers: [0.0; 4], is_certain: false };

    pub fn of(quantity: Quantity) -> Self {
        Self { powers: quantity.powers(), is_certain: true }
    }

    pub fn times(self, other: Self) -> Self {
        let powers = std::array::from_fn(|base| self.powers[base] + other.powers[base]);
        Self { powers, is_certain: self.is_certain && other.is_certain }
    }

    pub fn to_the(self, exponent: f64) -> Self {
        Self { powers: self.powers.map(|power| power * exponent), ..self }
    }

    /// Whether it is more than a pure or a bare number.
    pub fn has_unit(self) -> bool {
        self.powers.iter().any(|power| power.abs() > 1e-9)
    }

    /// Whether the two cannot be the same quantity. A correlation with roots in it hides odd units in its constant.
    pub fn clashes_with(self, other: Self) -> bool {
        let is_telling = |dimension: Self| {
            let is_whole =
                dimension.powers.iter().all(|power| (power - power.round()).abs() < 1e-9);
            dimension.has_unit() && (dimension.is_certain || is_whole)
        };
        is_telling(self) && is_telling(other) && self.times(other.to_the(-1.0)).has_unit()
    }

    /// That of a sum of two terms that do not clash.
    pub fn or(self, other: Self) -> Self {
        let rank = |dimension: Self| (dimension.has_unit(), dimension.is_certain);
        if rank(other) > rank(self) { other } else { self }
    }

    /// Its SI unit.
    pub fn unit(self) -> String {
        let is_it = |quantity: &Quantity| {
            *quantity != Quantity::MolarMass
                && !self.times(Self::of(*quantity).to_the(-1.0)).has_unit()
        };
        if let Some(quantity) = Quantity::EVERY.into_iter().find(is_it) {
            return quantity.si_unit().into();
        }
        let bases =
            ["kg", "m", "s", "K"].into_iter().zip(self.powers).filter(|(_, power)| *power != 0.0);
        let base = |(base, power): (&str, f64)| {
            if power == 1.0 { base.into() } else { format!("{base}^{power}") }
        };
        bases.map(base).collect::<Vec<_>>().join(" ")
    }
}
