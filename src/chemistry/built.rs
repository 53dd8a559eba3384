//! The table that a run builds from the compositions: a tricubic in pressure, temperature and
//! pyrolysis fraction.
//!
//! It holds the signed char fraction z, which is smooth where B′c has a kink (at 0) and bounded
//! where B′c is not (at sublimation). Each pressure's temperature axis ends at its own sublimation
//! point, so that the steep rise before it lines up from one pressure to the next.

use rayon::prelude::*;

use super::equilibrium::{Accuracy, Potentials};
use super::spline::{Stencil, StretchedAxis, fit};
use super::table::{TableRange, WallGas};
use super::wall::{PRESSURE_LIMITS, Supply, TEMPERATURE_LIMITS};
use super::{ChemistryError, WallChemistry};

const TEMPERATURES: usize = 84;
const FRACTIONS: usize = 24;
/// The spacing of the pressures in ln p: three to a decade.
const LATTICE_STEP: f64 = std::f64::consts::LN_10 / 3.0;
/// The pressure [Pa] of node 0.
const LATTICE_ORIGIN: f64 = 101_325.0;
const LOWEST_TEMPERATURE: f64 = TEMPERATURE_LIMITS[0];

/// One pressure of the lattice.
#[derive(Debug)]
struct Plane {
    /// [K]
    sublimation_temperature: f64,
    /// B-spline coefficients of z and h_w, by pyrolysis fraction and temperature.
    coefficients: [[[f64; 2]; TEMPERATURES + 2]; FRACTIONS + 2],
}

#[derive(Debug)]
pub(super) struct BuiltTable {
    /// From 200 K to sublimation.
    temperature_axis: StretchedAxis,
    fraction_axis: StretchedAxis,
    /// One more at each end than `pressure_range` spans.
    planes: Vec<Plane>,
    /// The lattice number of the second plane.
    first_node: f64,
    /// [Pa]
    pressure_range: [f64; 2],
}

fn lattice_position(pressure: f64) -> f64 {
    (pressure * LATTICE_ORIGIN.recip()).ln() * LATTICE_STEP.recip()
}

fn lattice_pressure(node: i32) -> f64 {
    LATTICE_ORIGIN * (f64::from(node) * LATTICE_STEP).exp()
}

impl BuiltTable {
    pub fn new(
        chemistry: &WallChemistry,
        pressure_range: [f64; 2],
    ) -> Result<Self, ChemistryError> {
        let [low, high] = pressure_range;
        if !(0.0..=high).contains(&low) {
            return Err(ChemistryError::OutOfRange(format!(
                "{low} to {high} Pa is no range of pressures"
            )));
        }
        let [low, high] = pressure_range.map(|p| p.clamp(PRESSURE_LIMITS[0], PRESSURE_LIMITS[1]));
        // The margin keeps a pressure that sits on a node, give or take round-off, off the table's ends.
        let first = (lattice_position(low) - 1e-6).floor() as i32;
        let last = (lattice_position(high) + 1e-6).ceil() as i32;

        // Nodes crowd where CO₂ and CH₄ give way to CO and H₂, and just below sublimation.
        let temperature_axis = StretchedAxis::new(TEMPERATURES, [0.035, 0.003], 0.5);
        // HCN and CN grow as the root of the hydrogen or nitrogen that a trace of either gas brings.
        let fraction_axis = StretchedAxis::new(FRACTIONS, [0.001, 0.0025], 1.1);
        let heights: [f64; TEMPERATURES] = std::array::from_fn(|i| temperature_axis.node(i));
        let fractions: [f64; FRACTIONS] = std::array::from_fn(|j| fraction_axis.node(j));
        let planes: Vec<_> = (first - 1..last + 2)
            .into_par_iter()
            .map(|node| Plane::new(chemistry, lattice_pressure(node), &heights, &fractions))
            .collect();
        Ok(Self {
            temperature_axis,
            fraction_axis,
            planes: planes.into_iter().collect::<Result<_, _>>()?,
            first_node: f64::from(first),
            pressure_range: [first, last].map(lattice_pressure),
        })
    }

    pub fn range(&self) -> TableRange {
        let highest = self.sublimation_temperature(self.pressure_range[1])[0];
        TableRange {
            temperature: [LOWEST_TEMPERATURE, highest],
            pressure: self.pressure_range,
            bprime_g_max: f64::INFINITY,
        }
    }

    pub fn sublimation_temperature(&self, pressure: f64) -> [f64; 2] {
        let (stencil, density) = self.pressure_stencil(pressure);
        self.sublimation(&stencil, density)
    }

    pub fn wall_gas(&self, temperature: f64, pressure: f64, pyrolysis_fraction: f64) -> WallGas {
        let (across, pressure_density) = self.pressure_stencil(pressure);
        let [limit, limit_slope] = self.sublimation(&across, pressure_density);
        let inverse_span = (limit - LOWEST_TEMPERATURE).recip();
        let held = temperature.clamp(LOWEST_TEMPERATURE, limit);
        let height = (held - LOWEST_TEMPERATURE) * inverse_span;
        let (up, height_density) = self.temperature_axis.stencil(height);
        let temperature_density =
            if held == temperature { height_density * inverse_span } else { 0.0 };
        let fraction = pyrolysis_fraction.clamp(0.0, 1.0);
        let (along, fraction_density) = self.fraction_axis.stencil(fraction);
        let fraction_density = if fraction == pyrolysis_fraction { fraction_density } else { 0.0 };

        let [value, by_temperature, by_pressure, by_fraction] = self.contract(&up, &across, &along);
        let [mut char_fraction, enthalpy] = [0, 1].map(|k| {
            let slope = by_temperature[k] * temperature_density;
            // At a fixed temperature the height falls as the sublimation point rises.
            let shift = slope * height * limit_slope;
            [
                value[k],
                slope,
                by_pressure[k] * pressure_density - shift,
                by_fraction[k] * fraction_density,
            ]
        });
        if temperature > limit {
            char_fraction = [1.0, 0.0, 0.0, 0.0];
        } else if temperature == limit {
            char_fraction[0] = 1.0;
        }
        WallGas { char_fraction, enthalpy }
    }

    /// z and h_w, and their slopes per node in temperature, pressure and pyrolysis fraction.
    #[inline]
    fn contract(&self, up: &Stencil, across: &Stencil, along: &Stencil) -> [[f64; 2]; 4] {
        let add = |sum: &mut [f64; 2], weight: f64, term: [f64; 2]| {
            *sum = [sum[0] + weight * term[0], sum[1] + weight * term[1]];
        };
        let mut total = [[0.0; 2]; 4];
        for (k, plane) in self.planes[across.first..][..4].iter().enumerate() {
            let mut sheet = [[0.0; 2]; 3];
            for (j, row) in plane.coefficients[along.first..][..4].iter().enumerate() {
                let mut line = [[0.0; 2]; 2];
                for (i, &node) in row[up.first..][..4].iter().enumerate() {
                    add(&mut line[0], up.weights[i], node);
                    add(&mut line[1], up.slopes[i], node);
                }
                add(&mut sheet[0], along.weights[j], line[0]);
                add(&mut sheet[1], along.weights[j], line[1]);
                add(&mut sheet[2], along.slopes[j], line[0]);
            }
            add(&mut total[0], across.weights[k], sheet[0]);
            add(&mut total[1], across.weights[k], sheet[1]);
            add(&mut total[2], across.slopes[k], sheet[0]);
            add(&mut total[3], across.weights[k], sheet[2]);
        }
        total
    }

    /// The planes around a pressure, and the number of planes per pascal there.
    #[inline]
    fn pressure_stencil(&self, pressure: f64) -> (Stencil, f64) {
        let held = pressure.clamp(self.pressure_range[0], self.pressure_range[1]);
        let position = lattice_position(held);
        // Splitting off the node before shifting keeps every bit the same for any range.
        let last_node = self.first_node + (self.planes.len() - 4) as f64;
        let node = position.floor().clamp(self.first_node, last_node);
        let stencil = Stencil::catmull_rom((node - self.first_node) as usize, position - node);
        (stencil, if held == pressure { (LATTICE_STEP * pressure).recip() } else { 0.0 })
    }

    #[inline]
    fn sublimation(&self, across: &Stencil, density: f64) -> [f64; 2] {
        let planes = &self.planes[across.first..][..4];
        let sum = |weights: [f64; 4]| -> f64 {
            planes.iter().zip(weights).map(|(plane, w)| w * plane.sublimation_temperature).sum()
        };
        [sum(across.weights), sum(across.slopes) * density]
    }
}

impl Plane {
    fn new(
        chemistry: &WallChemistry,
        pressure: f64,
        heights: &[f64; TEMPERATURES],
        fractions: &[f64; FRACTIONS],
    ) -> Result<Self, ChemistryError> {
        let limit = chemistry.require_sublimation(pressure)?;
        chemistry.check_fits(limit)?;
        let supplies: [Supply; FRACTIONS] = fractions.map(|fraction| chemistry.supply(fraction));
        let mut coefficients = [[[0.0; 2]; TEMPERATURES + 2]; FRACTIONS + 2];
        let mut cooler: Option<[Potentials; FRACTIONS]> = None;
        for (i, height) in heights.iter().enumerate() {
            let temperature = LOWEST_TEMPERATURE + height * (limit - LOWEST_TEMPERATURE);
            let mut isotherm = chemistry.isotherm(pressure, temperature);
            let mut solved = [Potentials::default(); FRACTIONS];
            for (j, supply) in supplies.iter().enumerate() {
                let guess = cooler.map(|cooler| predict(&cooler, &solved[..j]));
                let gas = if i + 1 == TEMPERATURES {
                    isotherm.vapour()
                } else {
                    isotherm.solve(&supply.proportions, guess, Accuracy::Table).ok_or_else(
                        || {
                            let bprime_g = fractions[j] / (1.0 - fractions[j]);
                            ChemistryError::NoEquilibrium { pressure, temperature, bprime_g }
                        },
                    )?
                };
                solved[j] = gas.potentials;
                coefficients[j + 1][i + 1] = [supply.char_fraction(&gas), gas.enthalpy];
            }
            cooler = Some(solved);
        }
        fit_both_axes(&mut coefficients);
        Ok(Self { sublimation_temperature: limit, coefficients })
    }
}

/// Guesses the potentials at the pyrolysis fraction after those `solved`: its potentials at the
/// `cooler` temperature, plus the change between the two temperatures extrapolated from its
/// neighbours. The first fraction is not used for that, as it may lack an element.
fn predict(cooler: &[Potentials; FRACTIONS], solved: &[Potentials]) -> Potentials {
    let next = solved.len();
    std::array::from_fn(|e| {
        let change = |back: usize| solved[next - back][e] - cooler[next - back][e];
        cooler[next][e]
            + match next {
                0 => 0.0,
                1 | 2 => change(1),
                3 => 2.0 * change(1) - change(2),
                _ => 3.0 * (change(1) - change(2)) + change(3),
            }
    })
}

/// Turns the values at the nodes, which leave the outermost entries free, into coefficients.
fn fit_both_axes(plane: &mut [[[f64; 2]; TEMPERATURES + 2]; FRACTIONS + 2]) {
    for k in 0..2 {
        for row in plane.iter_mut() {
            let mut line = row.map(|node| node[k]);
            fit(&mut line);
            row.iter_mut().zip(line).for_each(|(node, value)| node[k] = value);
        }
        for i in 0..TEMPERATURES + 2 {
            let mut line = plane.each_ref().map(|row| row[i][k]);
            fit(&mut line);
            plane.iter_mut().zip(line).for_each(|(row, value)| row[i][k] = value);
        }
    }
}
