//! What the fuzzer runs. The parsers are private to wedge-sim, so their sources are compiled in here.

#![expect(
    dead_code,
    unused_imports,
    reason = "only the parsers of the included modules are called"
)]

#[path = "../../src/chemistry"]
mod chemistry {
    mod cea;
    mod composition;
    mod error;
    mod thermo;

    use error::ChemistryError;
    pub use thermo::ThermoData;
}
#[path = "../../src/input/mod.rs"]
mod input;
#[path = "../../src/mesh"]
mod mesh {
    mod description;
    pub mod gmsh;

    use description::{BoundaryEdge, Cell, MeshDescription};
    type Point = [f64; 2];
}

use input::{InputError, Part, Quantity, Source, Table};

/// A mesh is refused, or its cells have nodes and regions that exist.
pub fn gmsh(bytes: &[u8]) {
    let Some(mesh) = accepted(mesh::gmsh::parse("fuzz", bytes)) else { return };
    for cell in &mesh.cells {
        assert!((cell.region as usize) < mesh.region_names.len());
        assert!(
            cell.nodes().iter().flat_map(|&node| mesh.nodes[node as usize]).all(f64::is_finite)
        );
    }
}

/// A table is refused, or its axes are finite and rise.
pub fn table(bytes: &[u8]) {
    let Some(mut table) = accepted(Table::open("fuzz", bytes, &Part::default())) else {
        return;
    };
    let columns = [
        table.column(&["time", "t"], Quantity::Time),
        table.column(&["temperature", "T"], Quantity::Temperature),
        table.numbered(1, Quantity::Length),
        table.numbered(2, Quantity::Conductivity),
    ];
    for column in columns {
        if let Some(axis) = accepted(column.and_then(|column| table.axis(column))) {
            assert!(axis.is_sorted_by(|a, b| a < b) && axis.iter().all(|value| value.is_finite()));
        }
    }
}

/// Thermodynamic data are refused or read.
pub fn thermo(bytes: &[u8]) {
    accepted(
        Source::from_bytes("fuzz", bytes).and_then(|source| chemistry::ThermoData::parse(&source)),
    );
}

/// The value, if there is one. An error must display, and name the file.
fn accepted<T>(result: Result<T, InputError>) -> Option<T> {
    result.map_err(|error| assert!(error.to_string().contains("fuzz"), "{error}")).ok()
}
