//! Units in column headers, and their conversion to SI.
//!
//! A unit is read against the quantity that is wanted, which fixes the factors that it must have and their powers.
//! Punctuation then adds nothing, so `W/m-K`, `W/(m·K)`, `W m^-1 K^-1` and `W_mK` are all one unit.

use std::sync::LazyLock;

use super::InputError;
use super::error::shortened;

/// What a column measures. Values are returned in the SI unit given here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    /// A pure number; `%` is converted.
    Dimensionless,
    /// s
    Time,
    /// m
    Length,
    /// m/s
    Speed,
    /// Degrees, as case files give angles.
    Angle,
    /// K
    Temperature,
    /// Pa
    Pressure,
    /// J/kg
    Enthalpy,
    /// J/(kg K)
    SpecificHeat,
    /// W/(m K)
    Conductivity,
    /// W/m²
    HeatFlux,
    /// W/(m² K)
    HeatTransferCoefficient,
    /// kg/(m² s): a mass flux, or a film coefficient ρ_e u_e St.
    MassFlux,
    /// kg/mol
    MolarMass,
    /// Pa s
    Viscosity,
    /// kg/m³
    Density,
    /// kg
    Mass,
    /// m², as of a permeability.
    Area,
}

/// A unit that a case gives.
#[derive(Clone, Debug)]
pub(crate) struct Unit {
    pub(super) text: String,
    pub(super) conversion: Conversion,
}

impl Unit {
    /// The error has no place.
    pub(crate) fn parse(text: &str, quantity: Quantity) -> Result<Self, InputError> {
        let conversion = quantity.conversion(text.trim()).ok_or_else(|| {
            InputError::new(quantity.unknown_unit(text))
                .with_cure(format!("use {}", quantity.description().1))
        })?;
        Ok(Self { text: text.into(), conversion })
    }

    pub(crate) fn to_si(&self, value: f64) -> f64 {
        self.conversion.to_si(value)
    }
}

/// The map from a column's unit to SI: (value + `offset`) × `scale`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Conversion {
    pub(super) offset: f64,
    pub(super) scale: f64,
}

impl Conversion {
    pub(super) const NONE: Self = Self { offset: 0.0, scale: 1.0 };

    pub(super) fn to_si(self, value: f64) -> f64 {
        (value + self.offset) * self.scale
    }
}

/// Spellings, separated by spaces, and their size in SI. Where two differ only in case, the first is the one meant
/// by a header that is all in capitals or all in small letters.
type Units = &'static [(&'static str, f64)];
/// A kind of unit and the power to which it is raised.
type Factor = (Units, i32);

// The customary units, by their exact definitions; the Btu is the International Table one.
const FOOT: f64 = 0.3048;
const INCH: f64 = 0.0254;
const POUND: f64 = 0.453_592_37;
const POUND_FORCE: f64 = POUND * 9.806_65;
const BTU: f64 = 2326.0 * POUND;
const RANKINE: f64 = 5.0 / 9.0;
const ATMOSPHERE: f64 = 101_325.0;

const NUMBER: Units = &[("1 none ratio dimensionless nondimensional nd", 1.0), ("% percent", 0.01)];
const TIME: Units = &[
    ("s sec secs second seconds", 1.0),
    ("ms msec millisecond milliseconds", 1e-3),
    ("us", 1e-6),
    ("min mins minute minutes", 60.0),
    ("h hr hrs hour hours", 3600.0),
];
const LENGTH: Units = &[
    ("m meter meters metre metres", 1.0),
    ("cm centimeter centimeters centimetre centimetres", 1e-2),
    ("mm millimeter millimeters millimetre millimetres", 1e-3),
    ("um micron microns", 1e-6),
    ("km", 1e3),
    ("in inch inches", INCH),
    ("mils", INCH / 1e3),
    ("ft foot feet", FOOT),
];
const ANGLE: Units =
    &[("° deg degree degrees", 1.0), ("rad radian radians", 180.0 / std::f64::consts::PI)];
const KELVIN: &str = "K °K degK degKelvin kelvin kelvins";
const CELSIUS: &str = "C °C degC celsius ℃ oC degCelsius centigrade";
const FAHRENHEIT: &str = "F °F degF degFahrenheit fahrenheit ℉";
const DEGREE: Units =
    &[(KELVIN, 1.0), (CELSIUS, 1.0), (FAHRENHEIT, RANKINE), ("R °R degR rankine", RANKINE)];
const PRESSURE: Units = &[
    ("Pa pascal pascals", 1.0),
    ("hPa mbar", 1e2),
    ("kPa", 1e3),
    ("MPa", 1e6),
    ("mPa", 1e-3),
    ("bar", 1e5),
    ("atm", ATMOSPHERE),
    ("Torr", ATMOSPHERE / 760.0),
    ("mmHg", 133.322_387_415),
    ("psi psia", POUND_FORCE / (INCH * INCH)),
    ("psf", POUND_FORCE / (FOOT * FOOT)),
];
const VISCOUS_STRESS: Units = &[("Pa", 1.0), ("mPa", 1e-3), ("uPa", 1e-6)];
const POISE: Units =
    &[("P poise", 0.1), ("cP centipoise", 1e-3), ("mP millipoise", 1e-4), ("uP micropoise", 1e-7)];
const FORCE: Units = &[("N", 1.0), ("kN", 1e3), ("lbf lb", POUND_FORCE)];
const MASS: Units = &[("kg", 1.0), ("g", 1e-3), ("lb lbm", POUND)];
const SMALL_MASS: Units = &[("mg", 1e-6)];
const DARCY: Units = &[("darcy", 9.869_233e-13), ("mD millidarcy", 9.869_233e-16)];
const AMOUNT: Units = &[("mol mole", 1.0), ("kmol", 1e3), ("lbmol", 1e3 * POUND)];
/// The calorie is the thermochemical one, as in thermochemical tables.
const ENERGY: Units =
    &[("J", 1.0), ("kJ", 1e3), ("MJ", 1e6), ("cal", 4.184), ("kcal", 4184.0), ("Btu", BTU)];
const POWER: Units =
    &[("W watt watts", 1.0), ("kW kilowatts", 1e3), ("MW megawatts", 1e6), ("mW", 1e-3)];
const CONDUCTED_POWER: Units = &[("W", 1.0), ("kW", 1e3), ("mW", 1e-3)];

/// No unit is spelt with more characters.
const LONGEST_UNIT: usize = 40;

impl Quantity {
    pub(crate) const EVERY: [Self; 18] = [
        Self::Dimensionless,
        Self::Time,
        Self::Length,
        Self::Speed,
        Self::Angle,
        Self::Temperature,
        Self::Pressure,
        Self::Enthalpy,
        Self::SpecificHeat,
        Self::Conductivity,
        Self::HeatFlux,
        Self::HeatTransferCoefficient,
        Self::MassFlux,
        Self::MolarMass,
        Self::Viscosity,
        Self::Density,
        Self::Mass,
        Self::Area,
    ];

    /// The unit in which its values are returned.
    pub(crate) fn si_unit(self) -> &'static str {
        self.dimension().0
    }

    /// The powers of mass, length, time and temperature in it.
    pub(crate) fn powers(self) -> [f64; 4] {
        self.dimension().1.map(f64::from)
    }

    fn dimension(self) -> (&'static str, [i8; 4]) {
        match self {
            Self::Dimensionless => ("", [0; 4]),
            Self::Time => ("s", [0, 0, 1, 0]),
            Self::Length => ("m", [0, 1, 0, 0]),
            Self::Speed => ("m/s", [0, 1, -1, 0]),
            Self::Angle => ("degrees", [0; 4]),
            Self::Temperature => ("K", [0, 0, 0, 1]),
            Self::Pressure => ("Pa", [1, -1, -2, 0]),
            Self::Enthalpy => ("J/kg", [0, 2, -2, 0]),
            Self::SpecificHeat => ("J/kg K", [0, 2, -2, -1]),
            Self::Conductivity => ("W/m K", [1, 1, -3, -1]),
            Self::HeatFlux => ("W/m²", [1, 0, -3, 0]),
            Self::HeatTransferCoefficient => ("W/m²K", [1, 0, -3, -1]),
            Self::MassFlux => ("kg/m²s", [1, -2, -1, 0]),
            Self::MolarMass => ("kg/mol", [1, 0, 0, 0]),
            Self::Viscosity => ("Pa s", [1, -1, -1, 0]),
            Self::Density => ("kg/m³", [1, -3, 0, 0]),
            Self::Mass => ("kg", [1, 0, 0, 0]),
            Self::Area => ("m²", [0, 2, 0, 0]),
        }
    }

    pub(super) fn unknown_unit(self, unit: &str) -> String {
        format!("`{}` is not a known unit for {}", shortened(unit), self.description().0)
    }

    /// The quantity in words, and some of its units.
    pub(super) fn description(self) -> (&'static str, &'static str) {
        match self {
            Self::Dimensionless => ("a pure number", "no unit, - or %"),
            Self::Time => ("time", "s, ms, min or h"),
            Self::Length => ("length", "m, cm, mm, µm, in or ft"),
            Self::Speed => ("speed", "m/s, mm/s or in/s"),
            Self::Angle => ("an angle", "deg or rad"),
            Self::Temperature => ("temperature", "K, °C, °F or °R"),
            Self::Pressure => ("pressure", "Pa, kPa, MPa, bar, mbar, atm, Torr, psi or psf"),
            Self::Enthalpy => ("enthalpy per unit mass", "J/kg, kJ/kg, MJ/kg, cal/g or Btu/lb"),
            Self::SpecificHeat => ("specific heat", "J/kg/K, kJ/kg/K, cal/g/K or Btu/lb/R"),
            Self::Conductivity => ("conductivity", "W/m/K, W/cm/K or Btu/ft/s/R"),
            Self::HeatFlux => ("heat flux", "W/m2, kW/m2, MW/m2, W/cm2 or Btu/ft2/s"),
            Self::HeatTransferCoefficient => {
                ("a heat-transfer coefficient", "W/m2/K or Btu/ft2/h/F")
            }
            Self::MassFlux => ("mass flux", "kg/m2/s, g/cm2/s or lb/ft2/s"),
            Self::MolarMass => ("molar mass", "kg/mol, g/mol or kg/kmol"),
            Self::Viscosity => ("viscosity", "Pa s, µPa s, kg/m/s, cP or millipoise"),
            Self::Density => ("density", "kg/m3, g/cm3 or lb/ft3"),
            Self::Mass => ("mass", "kg, g, mg or lb"),
            Self::Area => ("area", "m2, cm2, ft2 or darcy"),
        }
    }

    /// The ways to compose a unit of this quantity. The first factor is written first, the others in any order.
    fn forms(self) -> &'static [&'static [Factor]] {
        match self {
            Self::Dimensionless => &[&[], &[(NUMBER, 1)]],
            Self::Time => &[&[(TIME, 1)]],
            Self::Length => &[&[(LENGTH, 1)]],
            Self::Speed => &[&[(LENGTH, 1), (TIME, -1)]],
            Self::Angle => &[&[(ANGLE, 1)]],
            Self::Temperature => &[&[(DEGREE, 1)]],
            Self::Pressure => &[&[(PRESSURE, 1)], &[(FORCE, 1), (LENGTH, -2)]],
            Self::Enthalpy => &[&[(ENERGY, 1), (MASS, -1)]],
            Self::SpecificHeat => &[&[(ENERGY, 1), (MASS, -1), (DEGREE, -1)]],
            Self::Conductivity => &[
                &[(CONDUCTED_POWER, 1), (LENGTH, -1), (DEGREE, -1)],
                &[(ENERGY, 1), (TIME, -1), (LENGTH, -1), (DEGREE, -1)],
            ],
            Self::HeatFlux => {
                &[&[(POWER, 1), (LENGTH, -2)], &[(ENERGY, 1), (TIME, -1), (LENGTH, -2)]]
            }
            Self::HeatTransferCoefficient => &[
                &[(POWER, 1), (LENGTH, -2), (DEGREE, -1)],
                &[(ENERGY, 1), (TIME, -1), (LENGTH, -2), (DEGREE, -1)],
            ],
            Self::MassFlux => &[&[(MASS, 1), (LENGTH, -2), (TIME, -1)]],
            Self::MolarMass => &[&[(MASS, 1), (AMOUNT, -1)]],
            Self::Viscosity => &[
                &[(VISCOUS_STRESS, 1), (TIME, 1)],
                &[(POISE, 1)],
                &[(MASS, 1), (LENGTH, -1), (TIME, -1)],
            ],
            Self::Density => &[&[(MASS, 1), (LENGTH, -3)]],
            Self::Mass => &[&[(MASS, 1)], &[(SMALL_MASS, 1)]],
            Self::Area => &[&[(LENGTH, 2)], &[(DARCY, 1)]],
        }
    }

    /// The conversion from `unit`, if it is a unit of this quantity.
    pub(super) fn conversion(self, unit: &str) -> Option<Conversion> {
        self.conversion_from(&readings(unit))
    }

    pub(super) fn conversion_from(self, [whole, after_in]: &Readings) -> Option<Conversion> {
        let after_in = after_in.as_ref().filter(|_| self != Self::Dimensionless);
        whole.iter().chain(after_in).find_map(|unit| self.bare_conversion(unit))
    }

    fn bare_conversion(self, unit: &str) -> Option<Conversion> {
        let scale =
            [str::eq as Comparison, str::eq_ignore_ascii_case].into_iter().find_map(|same| {
                self.forms().iter().find_map(|factors| size(unit, factors, 1, same))
            })?;
        let is = |spellings: &str| {
            let tight = unit.replace(' ', "");
            spellings.split(' ').any(|name| name.eq_ignore_ascii_case(&tight))
        };
        let offset = match self {
            Self::Temperature if is(CELSIUS) => 273.15,
            Self::Temperature if is(FAHRENHEIT) => 459.67,
            _ => 0.0,
        };
        Some(Conversion { offset, scale })
    }

    /// The quantity that `unit` measures, if it is known. Mass and area are left out: `h_g` and `T_m2` are names.
    pub(super) fn of_unit(unit: &str) -> Option<Self> {
        let readings = readings(unit);
        let common = |quantity: &Self| ![Self::Mass, Self::Area].contains(quantity);
        Self::EVERY
            .into_iter()
            .filter(common)
            .find(|quantity| quantity.conversion_from(&readings).is_some())
    }
}

/// `text` simplified, if it may be a unit; and the same for what follows an "in", as in `T (in K)`.
/// The first comes first, since `in s-1` is inches per second.
pub(super) fn readings(text: &str) -> Readings {
    [Some(text), text.strip_prefix("in ")]
        .map(|unit| unit.filter(|unit| may_be_unit(unit)).map(simplified))
}

pub(super) type Readings = [Option<String>; 2];

type Comparison = fn(&str, &str) -> bool;

/// A quick test that turns prose away before the slower reading.
fn may_be_unit(text: &str) -> bool {
    let mut words = text.split(|c: char| !c.is_ascii_alphabetic());
    text.len() <= LONGEST_UNIT && (!text.is_ascii() || words.all(is_made_of_units))
}

/// Whether `word` is spellings of units with nothing between them.
fn is_made_of_units(word: &str) -> bool {
    /// By their first letter.
    static SPELLINGS: LazyLock<[Vec<&str>; 32]> = LazyLock::new(|| {
        let factors = Quantity::EVERY.into_iter().flat_map(Quantity::forms).copied().flatten();
        let units =
            factors.flat_map(|(units, _)| units.iter().flat_map(|(names, _)| names.split(' ')));
        let mut lists: [Vec<&str>; 32] = Default::default();
        for name in units.chain(["per", "sq", "square"]) {
            let list = &mut lists[usize::from(name.as_bytes()[0] % 32)];
            if !list.iter().any(|known| known.eq_ignore_ascii_case(name)) {
                list.push(name);
            }
        }
        lists
    });
    word.bytes().next().is_none_or(|first| {
        SPELLINGS[usize::from(first % 32)].iter().any(|name| {
            let halves = word.split_at_checked(name.len());
            halves.is_some_and(|(head, rest)| {
                head.eq_ignore_ascii_case(name) && is_made_of_units(rest)
            })
        })
    })
}

/// `unit` in plain characters, with one space in place of each run of punctuation.
fn simplified(unit: &str) -> String {
    let plain = |character| match character {
        'µ' | 'μ' | 'Μ' => 'u',
        '¹' => '1',
        '²' => '2',
        '³' => '3',
        'º' | '˚' => '°',
        '\u{212a}' => 'K',
        '/' | '_' | '-' | '−' | '–' | '⁻' | '.' | '·' | '⋅' | '*' | '^' | '(' | ')' | '[' | ']'
        | '{' | '}' | '$' => ' ',
        other => other,
    };
    let spaced: String = unit.chars().map(plain).collect();
    let mut words: Vec<_> = spaced.split_whitespace().map(str::to_owned).collect();
    words.retain(|word| !word.eq_ignore_ascii_case("per"));
    for index in (1..words.len()).rev() {
        match words[index - 1].to_ascii_lowercase().as_str() {
            "sq" | "square" => words[index - 1] = words.remove(index) + "2",
            "degree" | "degrees" => words[index - 1] = "deg".into(),
            _ => {}
        }
    }
    let joined = words.join(" ");
    ["° ", "deg ", "Deg ", "DEG "]
        .iter()
        .fold(joined, |unit, degree| unit.replace(degree, degree.trim_end()))
}

/// The size in SI of `unit`, read as a product of all `factors` that starts with one of the first `choices`.
fn size(unit: &str, factors: &[Factor], choices: usize, same: Comparison) -> Option<f64> {
    let unit = unit.trim_start();
    if factors.is_empty() {
        return unit.is_empty().then_some(1.0);
    }
    let first = unit.bytes().next().filter(|first| !b"023456789".contains(first))?;
    factors.iter().take(choices).enumerate().find_map(|(index, &(units, power))| {
        let mut spellings = units
            .iter()
            .flat_map(|&(names, scale)| {
                names.split_ascii_whitespace().map(move |name| (name, scale))
            })
            .filter(|(name, _)| name.as_bytes()[0].eq_ignore_ascii_case(&first));
        spellings.find_map(|(name, scale)| {
            let (_, rest) =
                unit.split_at_checked(name.len()).filter(|(head, _)| same(head, name))?;
            let rest = match power {
                -3 => rest.trim_start().strip_prefix('3')?,
                -2 | 2 => rest.trim_start().strip_prefix('2')?,
                -1 => rest.trim_start().strip_prefix('1').unwrap_or(rest),
                _ => rest,
            };
            let others = [&factors[..index], &factors[index + 1..]].concat();
            Some(scale.powi(power) * size(rest, &others, others.len(), same)?)
        })
    })
}

#[cfg(test)]
mod tests {
    use super::Quantity::*;

    /// The customary factors are those of NIST Special Publication 811, appendix B, to its seven digits.
    #[test]
    fn units_convert_by_their_published_factors() {
        let cases = [
            (Pressure, "kPa|KPA|kN/m2", 1e3),
            (Pressure, "MPa|mpa", 1e6),
            (Pressure, "psi|lbf/in^2", 6.894_757e3),
            (Pressure, "Torr", 1.333_224e2),
            (Enthalpy, "MJ/kg|mj/kg|MJ kg-1|kJ/g", 1e6),
            (Enthalpy, "Btu/lbm", 2.326e3),
            (SpecificHeat, "J_kgK|J/(kg·K)|J/kg-°C|J kg⁻¹ K⁻¹|J/K/kg", 1.0),
            (SpecificHeat, "BTU/LB-R|Btu/(lb deg F)", 4.1868e3),
            (Conductivity, "W_mK|W/m/K|W/m.K|W m^-1 K^-1|J/ms K", 1.0),
            (Conductivity, "mW/mK|MW/MK", 1e-3),
            (Conductivity, "Btu/hr-ft-F", 1.730_735),
            (HeatFlux, "W/cm²", 1e4),
            (HeatFlux, "Btu/ft2-s", 1.135_653e4),
            (HeatTransferCoefficient, "Btu/(h ft2 °F)", 5.678_263),
            (MassFlux, "kg_m2s|kg/s/m**2|kg m-2 s-1", 1.0),
            (MassFlux, "lbm/ft2-s", 4.882_428),
            (MolarMass, "g/mol|kg/kmol|lb/lbmol", 1e-3),
            (Viscosity, "µPa·s", 1e-6),
            (Viscosity, "cP|mPa s|g/m/s", 1e-3),
            (Length, "mm|MM", 1e-3),
            (Time, "ms", 1e-3),
            (Speed, "mm/s|mm_s", 1e-3),
            (Angle, "rad", 57.295_78),
            (Dimensionless, "-||1", 1.0),
            (Dimensionless, "%", 0.01),
        ];
        for (quantity, spellings, factor) in cases {
            for unit in spellings.split('|') {
                let conversion =
                    quantity.conversion(unit).unwrap_or_else(|| panic!("{unit} is refused"));
                assert!(
                    (conversion.scale / factor - 1.0).abs() < 5e-7 && conversion.offset == 0.0,
                    "{unit}"
                );
            }
        }
    }

    #[test]
    fn water_boils_at_the_same_temperature_on_every_scale() {
        for (unit, value) in
            [("K", 373.15), ("°C", 100.0), ("deg C", 100.0), ("F", 212.0), ("°R", 671.67)]
        {
            let conversion = Temperature.conversion(unit).unwrap();
            assert!(
                ((value + conversion.offset) * conversion.scale - 373.15).abs() < 1e-10,
                "{unit}"
            );
        }
    }

    #[test]
    fn a_unit_of_another_quantity_is_refused() {
        let cases = [
            (Pressure, "psig"),
            (Pressure, "-"),
            (Time, "m/s"),
            (MassFlux, "W/m2K"),
            (Enthalpy, "kJ/mol"),
            (Length, "m2"),
        ];
        for (quantity, unit) in cases {
            assert_eq!(quantity.conversion(unit), None, "{unit}");
        }
    }
}
