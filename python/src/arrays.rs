//! Arrays cross to and from Python as bytes, which NumPy takes as they are. So no build depends on NumPy's version.

use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyList};
use wedge_sim::{ResultColumn, ResultTable, Snapshot};

type Bytes<'py> = Bound<'py, PyByteArray>;

/// Each column's name, and its floats or its list of texts.
pub type Columns<'py> = Vec<(String, Bound<'py, PyAny>)>;

fn packed<'py, T: Copy, const SIZE: usize>(
    py: Python<'py>,
    values: &[T],
    to_bytes: impl Fn(T) -> [u8; SIZE],
) -> PyResult<Bytes<'py>> {
    PyByteArray::new_with(py, SIZE * values.len(), |bytes| {
        let places = bytes.as_chunks_mut().0.iter_mut();
        places.zip(values).for_each(|(place, &value)| *place = to_bytes(value));
        Ok(())
    })
}

/// As `float64`.
pub fn floats<'py>(py: Python<'py>, values: &[f64]) -> PyResult<Bytes<'py>> {
    packed(py, values, f64::to_ne_bytes)
}

/// As `int64`.
fn indices<'py>(py: Python<'py>, values: &[u32]) -> PyResult<Bytes<'py>> {
    packed(py, values, |value| i64::from(value).to_ne_bytes())
}

/// From `float64`.
pub fn read_floats(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|&value| f64::from_ne_bytes(value)).collect()
}

pub fn columns<'py>(py: Python<'py>, table: &ResultTable) -> PyResult<Columns<'py>> {
    let cells = |column: &ResultColumn| match column {
        ResultColumn::Numbers(numbers) => floats(py, numbers).map(Bound::into_any),
        ResultColumn::Text(texts) => PyList::new(py, texts).map(Bound::into_any),
    };
    table.columns().map(|(name, column)| Ok((name.to_owned(), cells(column)?))).collect()
}

/// A [`Snapshot`], as a dictionary.
#[derive(IntoPyObject)]
pub struct PackedFields<'py> {
    time: f64,
    points: Bytes<'py>,
    cells: Bytes<'py>,
    regions: Bytes<'py>,
    scalars: Vec<(String, Bytes<'py>)>,
    gas_velocity: Bytes<'py>,
}

pub fn fields<'py>(py: Python<'py>, snapshot: &Snapshot) -> PyResult<PackedFields<'py>> {
    let scalars =
        snapshot.scalars.iter().map(|(name, values)| Ok((name.clone(), floats(py, values)?)));
    Ok(PackedFields {
        time: snapshot.time,
        points: floats(py, snapshot.points.as_flattened())?,
        cells: indices(py, snapshot.cells.as_flattened())?,
        regions: indices(py, &snapshot.regions)?,
        scalars: scalars.collect::<PyResult<_>>()?,
        gas_velocity: floats(py, snapshot.gas_velocity.as_flattened())?,
    })
}
