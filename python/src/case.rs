//! A case, with what it was loaded from.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use serde::Deserialize;
use serde::de::value::{self, StrDeserializer};
use wedge_sim::{Formulation, Overrides, Shipped};

use crate::errors::bad_input;
use crate::workers;

#[pyclass(frozen, module = "wedge_sim._native")]
pub struct Case {
    pub loaded: wedge_sim::Case,
    pub path: PathBuf,
    /// They hold all of the case's files, so a study is of the case as it was loaded, whatever the disk holds by then.
    pub overrides: Overrides,
}

#[pymethods]
impl Case {
    #[new]
    fn new(
        py: Python<'_>,
        path: PathBuf,
        settings: Vec<(String, String)>,
        formulation: Option<&str>,
        files: Vec<(PathBuf, PyBackedBytes)>,
    ) -> PyResult<Self> {
        let mut changes =
            settings.iter().fold(Overrides::new(), |all, (key, value)| all.set(key, value));
        if let Some(name) = formulation {
            let formulation = Formulation::deserialize(StrDeserializer::<value::Error>::new(name));
            changes = changes.formulation(
                formulation.map_err(|error| bad_input(format!("`formulation`: {error}")))?,
            );
        }
        let given =
            files.iter().fold(changes.clone(), |all, (path, content)| all.file(path, &**content));
        let loaded =
            workers::run(py, None, |_| wedge_sim::Case::load(&path, &given).map_err(bad_input))?;
        let overrides =
            loaded.sources().fold(changes, |all, (path, content)| all.file(path, content));
        Ok(Self { loaded, path, overrides })
    }

    fn name(&self) -> &str {
        self.loaded.name()
    }

    fn title(&self) -> &str {
        self.loaded.title()
    }

    fn warnings(&self) -> Vec<String> {
        self.loaded.warnings().to_vec()
    }

    fn probe_names(&self) -> Vec<&str> {
        self.loaded.probe_names().collect()
    }

    fn sources(&self) -> Vec<(&std::ffi::OsStr, &[u8])> {
        self.loaded.sources().map(|(path, content)| (path.as_os_str(), content)).collect()
    }
}

/// The name and the text of each file of a shipped case. Its own is the last.
#[pyfunction]
pub fn shipped(name: &str) -> PyResult<Vec<(String, String)>> {
    match Shipped::find(name).map_err(bad_input)? {
        Shipped { is_case: true, files, .. } => Ok(files),
        _ => Err(bad_input(format!("`{name}` is a material, and not a case"))),
    }
}
