//! B′ at many points.

use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use rayon::prelude::*;
use wedge_sim::chemistry::{Basis, BprimeTable, ChemistryError, Composition, WallChemistry};

use crate::arrays::{floats, read_floats};
use crate::errors::{bad_input, failure};
use crate::workers::{self, Threads};

/// Where B′ comes from.
enum Source {
    Equilibrium(WallChemistry),
    Table(BprimeTable),
}

#[pyclass(frozen, module = "wedge_sim._native")]
pub struct Chemistry(Source);

fn exception(error: ChemistryError) -> PyErr {
    match error {
        ChemistryError::NoEquilibrium { .. } => failure(error),
        _ => bad_input(error),
    }
}

#[pymethods]
impl Chemistry {
    #[staticmethod]
    fn of_gases(edge: &str, pyrolysis: Option<&str>, by_mass: bool) -> PyResult<Self> {
        let basis = if by_mass { Basis::Mass } else { Basis::Mole };
        let gas = |text: &str| match text.eq_ignore_ascii_case("tacot") {
            true => Ok(Composition::tacot_pyrolysis_gas()),
            false => Composition::parse(text, basis).map_err(exception),
        };
        Ok(Self(Source::Equilibrium(WallChemistry::new(
            gas(edge)?,
            pyrolysis.map(gas).transpose()?,
        ))))
    }

    #[staticmethod]
    fn of_file(py: Python<'_>, path: std::path::PathBuf) -> PyResult<Self> {
        workers::run(py, None, |_| {
            Ok(Self(Source::Table(BprimeTable::read(path).map_err(bad_input)?)))
        })
    }

    /// From rows of pressure, B′g and temperature to rows of B′c and the wall gas's enthalpy.
    ///
    /// The caller gives few enough at a time for Ctrl-C to wait.
    fn evaluate<'py>(
        &self,
        py: Python<'py>,
        points: &[u8],
        threads: Threads,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let points = read_floats(points);
        let solve = |_: &_| {
            let walls = points.as_chunks().0.par_iter().map(|&point| self.at(point));
            walls.collect::<Result<Vec<_>, _>>().map_err(exception)
        };
        floats(py, workers::run(py, threads, solve)?.as_flattened())
    }
}

impl Chemistry {
    fn at(&self, [pressure, bprime_g, temperature]: [f64; 3]) -> Result<[f64; 2], ChemistryError> {
        let wall = match &self.0 {
            Source::Equilibrium(chemistry) => chemistry.solve(pressure, bprime_g, temperature)?,
            Source::Table(table) => table.lookup(pressure, bprime_g, temperature),
        };
        Ok([wall.bprime_c, wall.wall_enthalpy])
    }
}
