//! B′c and h_w solved directly at every combination of some pressures, B′g and temperatures.

use rayon::prelude::*;

use super::{ChemistryError, Formulation, WallChemistry};

/// The values on each axis of a table, rising.
#[derive(Clone, Debug)]
pub(crate) struct GridAxes {
    /// [Pa]
    pub pressures: Vec<f64>,
    pub bprime_gs: Vec<f64>,
    /// [K]
    pub temperatures: Vec<f64>,
}

impl GridAxes {
    /// The number of points, as a float so that it cannot overflow.
    pub fn point_count(&self) -> f64 {
        self.pressures.len() as f64 * self.bprime_gs.len() as f64 * self.temperatures.len() as f64
    }
}

#[derive(Debug)]
pub(crate) struct BprimeGrid {
    pub axes: GridAxes,
    /// The species whose mole fractions follow B′c and h_w in each row.
    pub species: Vec<String>,
    /// The largest B′c in any row.
    pub cap: f64,
    /// The rows at or past sublimation, where B′c is infinite.
    pub sublimed_rows: usize,
    /// The rows short of sublimation whose B′c is above the cap.
    pub other_capped_rows: usize,
    /// For each pressure and temperature, the rows of all B′g.
    blocks: Vec<Vec<f64>>,
}

impl BprimeGrid {
    /// Solves every point, and holds B′c at `cap` or less.
    pub fn solve(
        chemistry: &WallChemistry,
        formulation: Formulation,
        axes: GridAxes,
        cap: f64,
        with_mole_fractions: bool,
    ) -> Result<Self, ChemistryError> {
        let species: Vec<String> =
            chemistry.species().filter(|_| with_mole_fractions).map(Into::into).collect();
        let width = 2 + species.len();
        let solve_block = |block: usize| {
            let count = axes.temperatures.len();
            let mut point =
                chemistry.at(axes.pressures[block / count], axes.temperatures[block % count])?;
            let mut rows = Vec::with_capacity(width * axes.bprime_gs.len());
            for &bprime_g in &axes.bprime_gs {
                let wall = point.solve(formulation, bprime_g)?;
                rows.extend([wall.bprime_c, wall.wall_enthalpy]);
                if with_mole_fractions {
                    rows.extend(point.mole_fractions());
                }
            }
            Ok(rows)
        };
        let blocks: Vec<Result<_, ChemistryError>> = (0..axes.pressures.len()
            * axes.temperatures.len())
            .into_par_iter()
            .map(solve_block)
            .collect();
        let mut blocks = blocks.into_iter().collect::<Result<Vec<_>, _>>()?;

        let (mut sublimed_rows, mut other_capped_rows) = (0, 0);
        for bprime_c in blocks.iter_mut().flat_map(|rows| rows.iter_mut().step_by(width)) {
            if *bprime_c > cap {
                *if bprime_c.is_finite() { &mut other_capped_rows } else { &mut sublimed_rows } +=
                    1;
                *bprime_c = cap;
            }
        }
        Ok(Self { axes, species, cap, sublimed_rows, other_capped_rows, blocks })
    }

    /// B′c, h_w [J/kg] and any mole fractions, at these places on the axes.
    pub fn row(&self, pressure: usize, bprime_g: usize, temperature: usize) -> &[f64] {
        let width = 2 + self.species.len();
        &self.blocks[pressure * self.axes.temperatures.len() + temperature][bprime_g * width..]
            [..width]
    }
}
