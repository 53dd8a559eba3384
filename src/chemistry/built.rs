//! The table that a run builds from the compositions: a tricubic in pressure, temperature and
//! pyrolysis fraction.
//!
//! It holds the signed char fraction z, which is smooth where B′c has a kink (at 0) and bounded
//! where B′c is not (at sublimation). Each pressure's temperature axis ends at its own sublimation
//! point, so that the steep rise before it lines up from one pressure to the next.
//!
//! The pressures are a fixed lattice over the chemistry's whole range, and only the parts that are
//! looked up are ever made: see [`Plane`].

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::plane::{AXES, Entry, LOWEST_TEMPERATURE, Plane, TILE_SPAN, Tile};
use super::spline::{Support, catmull_rom};
use super::table::{TableRange, WallGas};
use super::wall::{PRESSURE_LIMITS, TEMPERATURE_LIMITS};
use super::{ChemistryError, WallChemistry};
use crate::lanes::{FourLanes, array, fastest};

/// The spacing of the pressures in ln p: three to a decade.
const LATTICE_STEP: f64 = std::f64::consts::LN_10 / 3.0;
/// The pressure [Pa] of node 0.
const LATTICE_ORIGIN: f64 = 101_325.0;
/// Makes every position on the lattice positive, so that a cast rounds it down: `floor` is slower.
const FLOOR_OFFSET: f64 = 64.0;
/// Stands for the tile of a plane that has no weight.
static NO_TILE: Tile = [[[0.0; 2]; _]; _];

pub(super) struct BuiltTable {
    chemistry: WallChemistry,
    /// One more at each end than `pressure_range` spans.
    planes: Vec<OnceLock<Box<Plane>>>,
    /// The lattice number of the first plane.
    first_node: i32,
    /// [Pa]
    pressure_range: [f64; 2],
}

/// How much has been looked up is no part of a table's value.
impl std::fmt::Debug for BuiltTable {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("BuiltTable").field(&self.chemistry).finish()
    }
}

fn lattice_position(pressure: f64) -> f64 {
    (pressure / LATTICE_ORIGIN).ln() * LATTICE_STEP.recip()
}

fn lattice_pressure(node: i32) -> f64 {
    LATTICE_ORIGIN * (f64::from(node) * LATTICE_STEP).exp()
}

/// The lattice nodes that look-ups between these pressures [Pa] interpolate among.
fn nodes_for(pressures: [f64; 2]) -> RangeInclusive<i32> {
    let [low, high] = pressures.map(|p| p.clamp(PRESSURE_LIMITS[0], PRESSURE_LIMITS[1]));
    // The margin keeps a pressure that sits on a node, give or take round-off, off the table's ends.
    (lattice_position(low) - 1e-6).floor() as i32 - 1
        ..=(lattice_position(high) + 1e-6).ceil() as i32 + 1
}

impl BuiltTable {
    /// The table over every pressure at which the species' data reach sublimation. Those must
    /// include the `expected` pressures [Pa].
    pub fn new(chemistry: &WallChemistry, expected: [f64; 2]) -> Result<Self, ChemistryError> {
        let [low, high] = expected;
        if !(0.0..=high).contains(&low) {
            return Err(ChemistryError::OutOfRange(format!(
                "{low} to {high} Pa is no range of pressures"
            )));
        }
        let plane = |node: i32| Plane::new(chemistry, lattice_pressure(node)).map(Box::new);
        let (mut nodes, mut made) = (nodes_for(PRESSURE_LIMITS), Vec::new());
        // A user's own species or data may fail anywhere, and that must be an error now.
        if !chemistry.is_built_in() {
            let solved = |node| {
                let plane = plane(node)?;
                plane.solve_all(chemistry).map(|()| (node, plane))
            };
            let expected = nodes_for(expected);
            let planes: Vec<_> = expected.clone().into_par_iter().map(solved).collect();
            made = planes.into_iter().collect::<Result<_, _>>()?;
            let is_sound = |node: &i32| plane(*node).is_ok();
            let first = (*nodes.start()..*expected.start()).rev().take_while(is_sound).last();
            let last = (*expected.end() + 1..=*nodes.end()).take_while(is_sound).last();
            nodes = first.unwrap_or(*expected.start())..=last.unwrap_or(*expected.end());
        }
        let first_node = *nodes.start();
        let pressure_range = [first_node + 1, nodes.end() - 1].map(lattice_pressure);
        let mut planes: Vec<_> = nodes.map(|_| OnceLock::new()).collect();
        for (node, plane) in made {
            planes[(node - first_node) as usize] = plane.into();
        }
        Ok(Self { chemistry: chemistry.clone(), planes, first_node, pressure_range })
    }

    pub fn range(&self) -> TableRange {
        TableRange {
            temperature: TEMPERATURE_LIMITS,
            pressure: self.pressure_range,
            bprime_g_max: f64::INFINITY,
        }
    }

    pub fn sublimation_temperature(&self, pressure: f64) -> f64 {
        self.planes_around(pressure).sublimation_temperature()
    }

    pub fn wall_gas(&self, temperature: f64, pressure: f64, pyrolysis_fraction: f64) -> WallGas {
        let (axes, planes) = (&*AXES, self.planes_around(pressure));
        let limit = planes.sublimation_temperature();
        let inverse_span = (limit - LOWEST_TEMPERATURE).recip();
        let held = temperature.clamp(LOWEST_TEMPERATURE, limit);
        let (up, height_density) = axes.height.stencil((held - LOWEST_TEMPERATURE) * inverse_span);
        let temperature_density =
            if held == temperature { height_density * inverse_span } else { 0.0 };
        let fraction = pyrolysis_fraction.clamp(0.0, 1.0);
        let (along, fraction_density) = axes.fraction.stencil(fraction);
        let fraction_density = if fraction == pyrolysis_fraction { fraction_density } else { 0.0 };

        let [value, by_temperature, by_fraction] = self.contract(&planes, &up, &along);
        let [mut char_fraction, enthalpy] = [0, 1].map(|k| {
            [value[k], by_temperature[k] * temperature_density, by_fraction[k] * fraction_density]
        });
        if temperature > limit {
            char_fraction = [1.0, 0.0, 0.0];
        } else if temperature == limit {
            char_fraction[0] = 1.0;
        }
        WallGas { char_fraction, enthalpy }
    }

    /// z and h_w, and their slopes per node in temperature and pyrolysis fraction.
    #[inline]
    fn contract(&self, planes: &Planes<'_>, up: &Support, along: &Support) -> [Entry; 3] {
        let place = [up.first / TILE_SPAN[0], along.first / TILE_SPAN[1]];
        let start = [up.first % TILE_SPAN[0], along.first % TILE_SPAN[1]];
        // At a pressure of the lattice, such as 1 atm, the other three planes need not be made.
        let tiles = array((&NO_TILE, 0.0), |k| match planes.0[k] {
            (_, 0.0) => (&NO_TILE, 0.0),
            (plane, weight) => (plane.tile(&self.chemistry, place), weight),
        });
        fastest!(|lanes| contract(lanes, tiles, start, up, along))
    }

    #[inline]
    fn planes_around(&self, pressure: f64) -> Planes<'_> {
        let position =
            lattice_position(pressure.clamp(self.pressure_range[0], self.pressure_range[1]));
        // Splitting off the node before shifting keeps every bit the same for any range.
        let last_node = self.first_node + self.planes.len() as i32 - 3;
        let node = ((position + FLOOR_OFFSET) as i32 - FLOOR_OFFSET as i32)
            .clamp(self.first_node + 1, last_node);
        let weights = catmull_rom(position - f64::from(node));
        let plane = |node: i32| {
            self.planes[(node - self.first_node) as usize].get_or_init(|| {
                let plane = Plane::new(&self.chemistry, lattice_pressure(node));
                Box::new(plane.expect("the table spans only pressures that have a plane"))
            })
        };
        let weighted = |k: usize| (&**plane(node - 1 + k as i32), weights[k]);
        Planes([weighted(0), weighted(1), weighted(2), weighted(3)])
    }
}

/// The sums of [`BuiltTable::contract`], over four weighted `tiles` from this `start` in each. The lanes
/// are z and h_w at two neighbouring temperatures.
#[inline(always)]
fn contract<R: FourLanes>(
    _: R,
    tiles: [(&Tile, f64); 4],
    start: [usize; 2],
    up: &Support,
    along: &Support,
) -> [Entry; 3] {
    let mut total = [R::NIL; 3];
    for pair in [0, 2] {
        let mut line = [R::NIL; 2];
        for j in 0..4 {
            let mut coefficients = R::NIL;
            for (tile, weight) in tiles {
                let entries = &tile[start[1] + j][start[0] + pair..][..2];
                coefficients = coefficients + R::of(|lane| entries[lane / 2][lane % 2]) * weight;
            }
            line = [
                line[0] + coefficients * along.weights[j],
                line[1] + coefficients * along.slopes[j],
            ];
        }
        let weights = R::of(|lane| up.weights[pair + lane / 2]);
        let slopes = R::of(|lane| up.slopes[pair + lane / 2]);
        total = [
            total[0] + line[0] * weights,
            total[1] + line[0] * slopes,
            total[2] + line[1] * weights,
        ];
    }
    array([0.0; 2], |i| [total[i].lane(0) + total[i].lane(2), total[i].lane(1) + total[i].lane(3)])
}

/// The four planes around a pressure, each with its weight.
struct Planes<'a>([(&'a Plane, f64); 4]);

impl Planes<'_> {
    #[inline]
    fn sublimation_temperature(&self) -> f64 {
        self.0.iter().map(|(plane, weight)| weight * plane.sublimation_temperature).sum()
    }
}
