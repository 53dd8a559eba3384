//! The gas in the pores: an ideal gas whose properties are tables in T and ln p.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

use super::axis::Axis;

/// The molar gas constant [J/mol K] (CODATA 2018).
const GAS_CONSTANT: f64 = 8.314_462_618;

/// The gas's properties at one temperature and pressure.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GasRow {
    /// [kg/mol]
    pub molar_mass: f64,
    /// Formation included [J/kg].
    pub enthalpy: f64,
    /// [Pa s]
    pub viscosity: f64,
}

/// A gas table. Outside it the end values hold, and the enthalpy goes on with the end slope.
#[derive(Clone, Debug)]
pub(crate) struct Gas {
    /// Leaving the table's pressures is by design, and earns no warning.
    pub pressure_held: bool,
    temperatures: Axis,
    pressures: Axis,
    /// For each interval of pressure, a patch for each interval of temperature.
    patches: Vec<Patch>,
    patches_per_pressure: usize,
}

/// M/R, h and μ over one cell of the table: c₀ + c₁ ΔT + c₂ Δln p + c₃ ΔT Δln p.
#[derive(Clone, Copy, Debug)]
struct Patch {
    temperature: f64,
    log_pressure: f64,
    coefficients: [[f64; 4]; 3],
}

/// The gas at one point. Each property comes with its derivatives by temperature and pressure.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GasState {
    /// [kg/m³]
    pub density: [f64; 3],
    /// [J/kg]
    pub enthalpy: [f64; 3],
    /// ρ/μ, which times permeability and pressure gradient is Darcy's mass flux [s/m²].
    pub mobility: [f64; 3],
}

impl Gas {
    /// `rows` runs through the `temperatures` [K] at each of the `pressures` [Pa] in turn. Both
    /// axes ascend. There are at least two temperatures; a single pressure serves for all.
    pub fn new(temperatures: &[f64], pressures: &[f64], rows: &[GasRow], held: bool) -> Self {
        let count = temperatures.len();
        let ends = |interval: usize, knots: usize| [interval.max(1) - 1, interval.min(knots - 1)];
        let slope = |rise: f64, run: f64| if run > 0.0 { rise / run } else { 0.0 };
        // The value at the start of a temperature interval, and the slope over it.
        let line = |level: usize, interval: usize, property: usize| {
            let value = |i: usize| {
                let row = rows[level * count + i];
                [row.molar_mass / GAS_CONSTANT, row.enthalpy, row.viscosity][property]
            };
            let sloped = if property == 1 { interval.clamp(1, count - 1) } else { interval };
            let [low, high] = ends(sloped, count);
            let run = temperatures[high] - temperatures[low];
            [value(ends(interval, count)[0]), slope(value(high) - value(low), run)]
        };
        let mut patches = Vec::new();
        for [low, high] in (0..=pressures.len()).map(|interval| ends(interval, pressures.len())) {
            let run = (pressures[high] / pressures[low]).ln();
            patches.extend((0..=count).map(|interval| Patch {
                temperature: temperatures[ends(interval, count)[0]],
                log_pressure: pressures[low].ln(),
                coefficients: [0, 1, 2].map(|property| {
                    let (a, b) = (line(low, interval, property), line(high, interval, property));
                    [a[0], a[1], slope(b[0] - a[0], run), slope(b[1] - a[1], run)]
                }),
            }));
        }
        Self {
            pressure_held: held || pressures.len() == 1,
            temperatures: Axis::new(temperatures),
            pressures: Axis::new(pressures),
            patches,
            patches_per_pressure: count + 1,
        }
    }

    /// [K]
    pub fn temperature_range(&self) -> [f64; 2] {
        self.temperatures.range()
    }

    /// [Pa]
    pub fn pressure_range(&self) -> [f64; 2] {
        self.pressures.range()
    }

    #[inline(always)]
    pub fn at(&self, temperature: f64, pressure: f64) -> GasState {
        let row = self.pressures.interval(pressure) * self.patches_per_pressure;
        let patch = &self.patches[row + self.temperatures.interval(temperature)];
        let (rise, log_rise) =
            (temperature - patch.temperature, logarithm(pressure) - patch.log_pressure);
        let per_pressure = 1.0 / pressure;
        let property = |c: &[f64; 4]| {
            let by_log = c[2] + c[3] * rise;
            [c[0] + c[1] * rise + by_log * log_rise, c[1] + c[3] * log_rise, by_log * per_pressure]
        };
        let mass = property(&patch.coefficients[0]);
        let viscosity = property(&patch.coefficients[2]);
        let (per_temperature, fluidity) = (1.0 / temperature, 1.0 / viscosity[0]);
        let value = pressure * mass[0] * per_temperature;
        let density = [
            value,
            (pressure * mass[1] - value) * per_temperature,
            (pressure * mass[2] + mass[0]) * per_temperature,
        ];
        let mobility = value * fluidity;
        let slope = |i: usize| (density[i] - mobility * viscosity[i]) * fluidity;
        GasState {
            density,
            enthalpy: property(&patch.coefficients[1]),
            mobility: [mobility, slope(1), slope(2)],
        }
    }
}

/// The natural logarithm of a positive, normal number, to 1e-12. Unlike the standard library's it
/// is inlined, and a call in the middle of a face's flux costs more than the logarithm itself.
#[inline(always)]
fn logarithm(number: f64) -> f64 {
    // number = 2ᵏ m with m between √½ and √2, and ln m = 2 artanh((m − 1)/(m + 1)).
    let exponent = (number.to_bits() as i64).wrapping_sub(FRAC_1_SQRT_2.to_bits() as i64) >> 52;
    let mantissa = f64::from_bits(number.to_bits().wrapping_sub((exponent << 52) as u64));
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let (s2, s4) = (s * s, s * s * (s * s));
    let tail = 2.0 / 9.0 + s2 * (2.0 / 11.0) + s4 * (2.0 / 13.0);
    exponent as f64 * LN_2
        + s * (2.0 + s2 * (2.0 / 3.0) + s4 * (2.0 / 5.0 + s2 * (2.0 / 7.0)) + s4 * s4 * tail)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_logarithm_is_the_standard_one() {
        for number in (-3000..3000).map(|power| 1.01_f64.powi(power)) {
            assert!((super::logarithm(number) - number.ln()).abs() < 1e-12);
        }
    }
}
