//! The gas in the pores: an ideal gas whose properties are tables in T and ln p.

use super::axis::Axis;
use crate::dual::{Dual, Slopes, plain};
use crate::functions::logarithm;
use crate::lanes::Real;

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

/// M, h and μ over one cell of the table: c₀ + c₁ ΔT + c₂ Δln p + c₃ ΔT Δln p.
#[derive(Clone, Copy, Debug)]
struct Patch {
    temperature: f64,
    log_pressure: f64,
    coefficients: [[f64; 4]; 3],
}

/// The gas at one point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GasState<S, R = f64> {
    /// M [kg/mol]
    pub molar_mass: Dual<S, R>,
    /// h_g, formation included [J/kg].
    pub enthalpy: Dual<S, R>,
    /// μ [Pa s]
    pub viscosity: Dual<S, R>,
}

impl<R: Real, S: Slopes<R>> GasState<S, R> {
    /// ρ_g [kg/m³]
    #[inline(always)]
    pub fn density(&self, temperature: Dual<S, R>, pressure: Dual<S, R>) -> Dual<S, R> {
        pressure * (self.molar_mass / (temperature * R::from(GAS_CONSTANT)))
    }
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
                [row.molar_mass, row.enthalpy, row.viscosity][property]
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

    /// At a temperature [K] and a pressure [Pa], without derivatives.
    pub fn row_at(&self, temperature: f64, pressure: f64) -> GasRow {
        let GasState { molar_mass, enthalpy, viscosity } =
            self.at(plain(temperature), plain(pressure));
        GasRow {
            molar_mass: molar_mass.value,
            enthalpy: enthalpy.value,
            viscosity: viscosity.value,
        }
    }

    /// At a temperature [K] and a pressure [Pa].
    #[inline(always)]
    pub fn at<R: Real, S: Slopes<R>>(
        &self,
        temperature: Dual<S, R>,
        pressure: Dual<S, R>,
    ) -> GasState<S, R> {
        let (rows, columns) = (
            self.pressures.intervals(pressure.value),
            self.temperatures.intervals(temperature.value),
        );
        let patches =
            R::each(|lane| &self.patches[rows[lane] * self.patches_per_pressure + columns[lane]]);
        let [corner, log_corner] =
            R::gather(|lane| [patches[lane].temperature, patches[lane].log_pressure]);
        let log_pressure = pressure.chain([logarithm(pressure.value), pressure.value.inverse()]);
        let rises = [temperature - corner, log_pressure - log_corner];
        let coefficients = |lane: usize| &patches[lane].coefficients;
        GasState {
            molar_mass: bilinear(R::gather(|lane| coefficients(lane)[0]), rises),
            enthalpy: bilinear(R::gather(|lane| coefficients(lane)[1]), rises),
            viscosity: bilinear(R::gather(|lane| coefficients(lane)[2]), rises),
        }
    }
}

/// c₀ + c₁ x + c₂ y + c₃ x y
#[inline(always)]
fn bilinear<R: Real, S: Slopes<R>>(c: [R; 4], [x, y]: [Dual<S, R>; 2]) -> Dual<S, R> {
    let (by_x, by_y) = (c[1] + c[3] * y.value, c[2] + c[3] * x.value);
    x.chain([c[0] + c[1] * x.value + by_y * y.value, by_x]).varying_with(y, by_y)
}
