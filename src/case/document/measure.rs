//! The kinds of number in a case: which values are possible, and which look like another unit.

use super::digits::number;
use crate::input::Quantity;

/// Larger than any number in SI, and small enough that a product of several is finite.
const HUGE: f64 = 1e40;

/// A kind of number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Measure {
    /// For a column of a table.
    pub quantity: Quantity,
    least: Least,
    greatest: f64,
    /// Magnitudes between these two are more likely in another unit.
    doubtful: [f64; 2],
    /// The unit that is wanted, and that other one.
    units: [&'static str; 2],
}

#[derive(Clone, Copy, Debug)]
enum Least {
    AboveZero,
    At(f64),
}

pub(crate) const NUMBER: Measure = Measure {
    quantity: Quantity::Dimensionless,
    least: Least::At(-HUGE),
    greatest: HUGE,
    doubtful: [0.0; 2],
    units: ["", ""],
};
pub(crate) const POSITIVE: Measure = Measure { least: Least::AboveZero, ..NUMBER };
pub(crate) const NOT_NEGATIVE: Measure = NUMBER.from(0.0);
pub(crate) const FRACTION: Measure = NOT_NEGATIVE.to(1.0);

pub(crate) const TIME: Measure = NUMBER.of(Quantity::Time);
pub(crate) const DURATION: Measure = TIME.from(1e-12).to(1e12);
pub(crate) const TOLERANCE: Measure = NUMBER.from(1e-12).to(0.1);
pub(crate) const POSITION: Measure = NUMBER.of(Quantity::Length).from(-1e6).to(1e6);
pub(crate) const SIZE: Measure = POSITION.from(1e-9);
pub(crate) const DEPTH: Measure = POSITION.from(0.0).doubting([0.5, HUGE], ["m", "mm"]);
pub(crate) const ANGLE: Measure = NUMBER.of(Quantity::Angle).from(-360.0).to(360.0);

/// Liquid nitrogen is at 77 K, and a room at up to 76 °F.
pub(crate) const TEMPERATURE: Measure =
    POSITIVE.of(Quantity::Temperature).to(1e5).doubting([0.0, 76.0], ["K", "°C or °F"]);
/// Space is at 3 K, and a cold shroud at 77 K.
pub(crate) const SINK_TEMPERATURE: Measure =
    TEMPERATURE.from(0.0).doubting([10.0, 70.0], ["K", "°C"]);
pub(crate) const PRESSURE: Measure = POSITIVE.of(Quantity::Pressure).to(1e10);
/// For the highest pressure that a wall sees: an entry may well start below this.
pub(crate) const WALL_PRESSURE: Measure = PRESSURE.doubting([0.0, 20.0], ["Pa", "kPa, bar or atm"]);
pub(crate) const ENTHALPY: Measure = NUMBER.of(Quantity::Enthalpy).from(-1e11).to(1e11);
pub(crate) const EDGE_ENTHALPY: Measure = ENTHALPY.doubting([0.0, 7e4], ["J/kg", "kJ/kg or MJ/kg"]);
pub(crate) const FORMATION_ENTHALPY: Measure =
    ENTHALPY.doubting([0.0, 5e3], ["J/kg", "kJ/kg or MJ/kg"]);
pub(crate) const FILM_COEFFICIENT: Measure =
    NOT_NEGATIVE.of(Quantity::MassFlux).to(1e6).doubting([50.0, HUGE], ["kg/m²s", "W/m²K"]);
pub(crate) const HEAT_FLUX: Measure = NUMBER
    .of(Quantity::HeatFlux)
    .from(-1e12)
    .to(1e12)
    .doubting([0.0, 1e3], ["W/m²", "W/cm² or kW/m²"]);
pub(crate) const RADIATION: Measure = HEAT_FLUX.from(0.0);
pub(crate) const HEAT_TRANSFER_COEFFICIENT: Measure =
    NOT_NEGATIVE.of(Quantity::HeatTransferCoefficient).to(1e15);
pub(crate) const SPEED: Measure =
    NOT_NEGATIVE.of(Quantity::Speed).to(1e3).doubting([0.05, HUGE], ["m/s", "mm/s"]);
pub(crate) const RESISTANCE: Measure = NOT_NEGATIVE.doubting([10.0, HUGE], ["m²K/W", "W/m²K"]);

pub(crate) const DENSITY: Measure = POSITIVE.to(1e6).doubting([0.0, 10.0], ["kg/m³", "g/cm³"]);
pub(crate) const HEAT_CAPACITY: Measure =
    POSITIVE.of(Quantity::SpecificHeat).to(1e8).doubting([0.0, 20.0], ["J/kg K", "kJ/kg K"]);
pub(crate) const CONDUCTIVITY: Measure = POSITIVE.of(Quantity::Conductivity).to(1e12);
pub(crate) const PERMEABILITY: Measure = POSITIVE.to(1e6).doubting([1e-6, HUGE], ["m²", "darcy"]);
pub(crate) const ACTIVATION_TEMPERATURE: Measure =
    NOT_NEGATIVE.to(1e7).doubting([6e4, HUGE], ["K (it is E/R)", "J/mol"]);
pub(crate) const MOLAR_MASS: Measure =
    POSITIVE.of(Quantity::MolarMass).to(1e3).doubting([1.0, HUGE], ["kg/mol", "g/mol"]);
pub(crate) const VISCOSITY: Measure = POSITIVE
    .of(Quantity::Viscosity)
    .to(1e6)
    .doubting([2e-3, HUGE], ["Pa s", "µPa s or millipoise"]);

impl Measure {
    pub const fn of(self, quantity: Quantity) -> Self {
        Self { quantity, ..self }
    }

    pub const fn from(self, least: f64) -> Self {
        Self { least: Least::At(least), ..self }
    }

    pub const fn to(self, greatest: f64) -> Self {
        Self { greatest, ..self }
    }

    pub const fn doubting(self, doubtful: [f64; 2], units: [&'static str; 2]) -> Self {
        Self { doubtful, units, ..self }
    }

    /// The same, for values whose unit is stated.
    pub const fn trusted(self) -> Self {
        Self { doubtful: [0.0; 2], ..self }
    }

    /// Which of the `bounds` of some values shows their unit best. A history in °C shows in its cold start.
    pub fn telling(self, bounds: [f64; 2]) -> f64 {
        if self.quantity == Quantity::Temperature { bounds[0] } else { largest(&bounds) }
    }

    /// The measure of one factor of such a number, which may have any size but not any sign.
    pub fn factor(self) -> Self {
        let sign = match self.least {
            Least::At(least) if least < 0.0 => NUMBER,
            Least::At(0.0) => NOT_NEGATIVE,
            _ => POSITIVE,
        };
        sign.of(self.quantity)
    }

    /// Why `value` is impossible for `name`, if it is.
    pub fn fault(self, name: &str, value: f64) -> Option<String> {
        let rule = match self.least {
            _ if !value.is_finite() => "be a finite number".into(),
            Least::AboveZero if value <= 0.0 => "be above 0".into(),
            Least::At(least) if least > 0.0 && value <= 0.0 => "be above 0".into(),
            Least::At(0.0) if value < 0.0 => "not be negative".into(),
            Least::At(least) if value < least => format!("be at least {}", number(least)),
            Least::AboveZero if value < 1.0 / HUGE => format!("be at least {}", number(1.0 / HUGE)),
            _ if value > self.greatest => format!("be at most {}", number(self.greatest)),
            _ => return None,
        };
        Some(format!("`{name}` must {rule}, but is {}", number(value)))
    }

    /// Why `name` looks like another unit, if it does, given the value of it that is largest in size.
    pub fn doubt(self, name: &str, largest: f64) -> Option<String> {
        let ([low, high], [wanted, other]) = (self.doubtful, self.units);
        (low < largest.abs() && largest.abs() < high)
            .then(|| format!("`{name}` is in {wanted}, but {} looks like {other}", number(largest)))
    }
}

/// The value that is largest in size.
pub(crate) fn largest(values: &[f64]) -> f64 {
    values.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0)
}
