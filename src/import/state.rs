//! One state of a porous material: the table `virgin` or `char`, with its constants.

use super::blocks::{self, Block, PRESSURE, TEMPERATURE};
use super::dictionary::Dictionary;
use super::directions::{Directions, differ};
use super::draft::{Draft, REFERENCE_TEMPERATURE};
use crate::input::{InputError, Source};

/// The columns after pressure and temperature. There are three conductivities.
const HEAT_CAPACITY: usize = 2;
const ENTHALPY: usize = 3;
const CONDUCTIVITY: usize = 4;
const EMISSIVITY: usize = 7;
const ABSORPTIVITY: usize = 8;
const WIDTH: usize = 9;

/// [Pa]
pub(super) const ATMOSPHERE: f64 = 101_325.0;
/// Pressures are added until a property that is linear in ln p between them is this close to
/// PATO's, which is linear in p.
const PRESSURE_TOLERANCE: f64 = 1e-3;
/// The column h is said to depart from the integral of c_p beyond this share of that integral.
const ENTHALPY_TOLERANCE: f64 = 0.02;

pub(super) struct State {
    name: &'static str,
    /// [kg/m³]
    pub density: f64,
    porosity: f64,
    /// [m²]
    permeability: [f64; 2],
    tortuosity: f64,
    /// With the conductivities scaled, and in the order of the material's directions.
    blocks: Vec<Block>,
}

impl State {
    /// `name` is `virgin` or `char`, and `table` the file of that name.
    pub fn read(
        (name, density): (&'static str, f64),
        table: &Source,
        dictionary: &Dictionary,
        directions: &Directions,
        draft: &mut Draft,
    ) -> Result<Self, InputError> {
        let mut factors = [1.0; 3];
        for (factor, key) in factors.iter_mut().zip(["kiCoef", "kjCoef", "kkCoef"]) {
            *factor = dictionary.number_or(key, 1.0)?;
        }
        let mut blocks = blocks::read(table, &[WIDTH])?;
        for row in blocks.iter_mut().flat_map(|block| &mut block.0) {
            let ordered = directions.order.map(|index| factors[index] * row[CONDUCTIVITY + index]);
            row[CONDUCTIVITY..][..3].copy_from_slice(&ordered);
        }
        let initial = &name[..1];
        let porosity = dictionary.number(&format!("eps_g_{initial}"))?;
        let permeability = directions.permeability(dictionary, &format!("K_{initial}"), draft)?;
        let tortuosity = dictionary.number_or("eta0", 1.0)?;
        Ok(Self { name, density, porosity, permeability, tortuosity, blocks })
    }

    fn columns_differ(&self, a: usize, b: usize) -> bool {
        self.blocks.iter().flat_map(|block| &block.0).any(|row| differ(row[a], row[b]))
    }

    pub fn is_anisotropic(&self) -> bool {
        differ(self.permeability[0], self.permeability[1])
            || [1, 2].iter().any(|n| self.columns_differ(CONDUCTIVITY, CONDUCTIVITY + n))
    }

    /// At 298.15 K and 1 atm [J/kg]: that of the nearest row, carried there by the heat capacity.
    pub fn enthalpy(&self) -> f64 {
        let block = blocks::at_pressure(&self.blocks, ATMOSPHERE);
        let distance = |row: &&Vec<f64>| (row[TEMPERATURE] - REFERENCE_TEMPERATURE).abs();
        let reference = block.at(REFERENCE_TEMPERATURE);
        let nearest = block.0.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        nearest.map_or(0.0, |row| row[ENTHALPY] + heat(row, &reference))
    }

    pub fn write(&self, section: &str, draft: &mut Draft) {
        draft.section(format_args!("[{section}]"));
        draft.number("density", self.density);
        draft.number("porosity", self.porosity);
        draft.number("permeability", self.permeability[0]);
        if differ(self.permeability[0], self.permeability[1]) {
            draft.number("cross_permeability", self.permeability[1]);
        }
        if self.tortuosity > 1.0 {
            draft.number("tortuosity", self.tortuosity);
        } else if self.tortuosity < 1.0 {
            draft.leave_out("eta0: a tortuosity is at least 1");
        }
        draft.enthalpy(self.enthalpy());

        let mut blocks = vec![self.blocks[0].clone()];
        self.blocks.windows(2).for_each(|pair| fill(&pair[0], &pair[1], &mut blocks));
        let has_cross = self.columns_differ(CONDUCTIVITY, CONDUCTIVITY + 1);
        let columns = [
            (blocks.len() > 1).then_some(("p (Pa)", PRESSURE)),
            Some(("T (K)", TEMPERATURE)),
            Some(("cp (J/kg/K)", HEAT_CAPACITY)),
            Some(("k (W/m/K)", CONDUCTIVITY)),
            has_cross.then_some(("k_cross (W/m/K)", CONDUCTIVITY + 1)),
            Some(("emissivity", EMISSIVITY)),
        ];
        let values = |column| blocks.iter().flat_map(|block| block.column(column)).collect();
        let columns = columns.into_iter().flatten().map(|(name, column)| (name, values(column)));
        draft.table(&columns.collect::<Vec<_>>());
        self.list_omissions(draft);
    }

    fn list_omissions(&self, draft: &mut Draft) {
        let name = self.name;
        if self.columns_differ(CONDUCTIVITY + 1, CONDUCTIVITY + 2) {
            draft.leave_out(format!("the conductivity of `{name}` along the third direction"));
        }
        if self.columns_differ(EMISSIVITY, ABSORPTIVITY) {
            draft.leave_out(format!(
                "the absorptivity of `{name}`, which is not its emissivity: a case's \
                 `absorbed_radiation` must include it"
            ));
        }
        let rows = blocks::at_pressure(&self.blocks, ATMOSPHERE).0;
        let (mut integral, mut departure) = (0.0, 0.0_f64);
        for pair in rows.windows(2) {
            integral += heat(&pair[0], &pair[1]);
            departure = departure.max((pair[1][ENTHALPY] - rows[0][ENTHALPY] - integral).abs());
        }
        if departure > ENTHALPY_TOLERANCE * integral {
            draft.leave_out(format!(
                "the column h of `{name}` but at 298 K: the integral of c_p serves, which is up \
                 to {:.0} kJ/kg from it",
                departure / 1e3
            ));
        }
    }
}

/// ∫ c_p dT [J/kg] from one row to its neighbour.
fn heat(from: &[f64], to: &[f64]) -> f64 {
    0.5 * (from[HEAT_CAPACITY] + to[HEAT_CAPACITY]) * (to[TEMPERATURE] - from[TEMPERATURE])
}

/// Adds the blocks that are needed between `low` and `high`, and then `high`.
fn fill(low: &Block, high: &Block, blocks: &mut Vec<Block>) {
    let ratio = high.pressure() / low.pressure();
    // Rounded, so that the table reads well. The two rules differ most near the geometric mean.
    let pressure = format!("{:.2e}", low.pressure() * ratio.sqrt()).parse().unwrap_or(f64::NAN);
    let middle = low.towards(high, pressure);
    let share = (pressure / low.pressure()).ln() / ratio.ln();
    let is_off = |row: &Vec<f64>| {
        let (below, above) = (low.at(row[TEMPERATURE]), high.at(row[TEMPERATURE]));
        [HEAT_CAPACITY, CONDUCTIVITY, CONDUCTIVITY + 1, EMISSIVITY].into_iter().any(|column| {
            let logarithmic = below[column] + share * (above[column] - below[column]);
            (logarithmic - row[column]).abs() > PRESSURE_TOLERANCE * row[column].abs()
        })
    };
    // Within a tenth, the two rules are alike and the rounded pressure might not lie between.
    if ratio > 1.1 && ratio.is_finite() && middle.0.iter().any(is_off) {
        fill(low, &middle, blocks);
        fill(&middle, high, blocks);
    } else {
        blocks.push(high.clone());
    }
}
