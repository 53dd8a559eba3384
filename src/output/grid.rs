//! A VTK unstructured grid, and its `.vtu` file.

use std::io::{self, Write};

use vtkio::model::{ByteOrder, CellType, IOBuffer};
use vtkio::xml::{Compressor, Data, DataArray, EncodingInfo, ScalarType};

const ENCODING: EncodingInfo = EncodingInfo {
    byte_order: ByteOrder::LittleEndian,
    header_type: ScalarType::UInt64,
    compressor: Compressor::None,
    compression_level: 0,
};

/// Lines, triangles and quadrilaterals, with values on them.
#[derive(Default)]
pub(super) struct Grid {
    coordinates: Vec<f64>,
    cells: Cells,
    cell_data: Vec<Array>,
}

#[derive(Default, PartialEq)]
struct Cells {
    connectivity: Vec<u32>,
    offsets: Vec<u32>,
    types: Vec<u8>,
}

/// The cells of a series' last frame, and their XML. They seldom change.
#[derive(Default)]
pub(super) struct LastCells(Cells, Vec<u8>);

struct Array {
    name: &'static str,
    components: u32,
    values: IOBuffer,
}

impl Grid {
    pub fn with_capacity(points: usize, cells: usize) -> Self {
        Self {
            coordinates: Vec::with_capacity(3 * points),
            cells: Cells {
                connectivity: Vec::with_capacity(4 * cells),
                offsets: Vec::with_capacity(cells),
                types: Vec::with_capacity(cells),
            },
            cell_data: Vec::new(),
        }
    }

    pub fn cell_count(&self) -> usize {
        self.cells.types.len()
    }

    /// Gives the point's index.
    pub fn add_point(&mut self, [x, y]: [f64; 2]) -> u32 {
        self.coordinates.extend([x, y, 0.0]);
        (self.coordinates.len() / 3 - 1) as u32
    }

    pub fn add_cell(&mut self, points: impl ExactSizeIterator<Item = u32>) {
        let Cells { connectivity, offsets, types } = &mut self.cells;
        types.push(match points.len() {
            2 => CellType::Line,
            3 => CellType::Triangle,
            _ => CellType::Quad,
        } as u8);
        connectivity.extend(points);
        offsets.push(connectivity.len() as u32);
    }

    /// Adds a number for each cell. ParaView colours by the first such array.
    pub fn add_scalars<T>(&mut self, name: &'static str, values: impl Iterator<Item = T>)
    where
        Vec<T>: Into<IOBuffer>,
    {
        let mut array = Vec::with_capacity(self.cell_count());
        values.for_each(|value| array.push(value));
        self.cell_data.push(Array::new(name, 1, array));
    }

    /// Adds a vector in the plane for each cell. ParaView's Glyph draws the first such array.
    pub fn add_vectors(&mut self, name: &'static str, values: impl Iterator<Item = [f32; 2]>) {
        let mut array = Vec::with_capacity(3 * self.cell_count());
        values.for_each(|[u, v]| array.extend([u, v, 0.0]));
        self.cell_data.push(Array::new(name, 3, array));
    }

    /// Uncompressed, for speed: a short run may write hundreds of frames.
    ///
    /// vtkio encodes the arrays one at a time. Left to write the XML too, it would search all their text for
    /// characters to escape, and copy it once for each element that encloses it. No name here is a user's.
    pub fn write(self, last: &mut LastCells, out: &mut dyn Write) -> io::Result<()> {
        let (points, cells) = (self.coordinates.len() / 3, self.cell_count());
        write!(
            out,
            r#"<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">"#
        )?;
        write!(
            out,
            r#"<UnstructuredGrid><Piece NumberOfPoints="{points}" NumberOfCells="{cells}"><CellData"#
        )?;
        for (role, components) in [("Scalars", 1), ("Vectors", 3)] {
            if let Some(first) = self.cell_data.iter().find(|array| array.components == components)
            {
                write!(out, r#" {role}="{}""#, first.name)?;
            }
        }
        write!(out, ">")?;
        self.cell_data.into_iter().try_for_each(|array| array.write(out))?;
        write!(out, "</CellData><Points>")?;
        Array::new("Points", 3, self.coordinates).write(out)?;
        write!(out, "</Points><Cells>")?;
        if last.1.is_empty() || last.0 != self.cells {
            let (Cells { connectivity, offsets, types }, mut text) = (&self.cells, Vec::new());
            Array::new("connectivity", 1, connectivity.clone()).write(&mut text)?;
            Array::new("offsets", 1, offsets.clone()).write(&mut text)?;
            Array::new("types", 1, types.clone()).write(&mut text)?;
            *last = LastCells(self.cells, text);
        }
        out.write_all(&last.1)?;
        write!(out, "</Cells></Piece></UnstructuredGrid></VTKFile>")
    }
}

impl Array {
    fn new(name: &'static str, components: u32, values: impl Into<IOBuffer>) -> Self {
        Self { name, components, values: values.into() }
    }

    fn write(self, out: &mut dyn Write) -> io::Result<()> {
        let array = DataArray::from_io_buffer(self.values, ENCODING).map_err(io::Error::other)?;
        let (kind, name, components) = (array.scalar_type, self.name, self.components);
        write!(out, r#"<DataArray type="{kind:?}" Name="{name}""#)?;
        if components > 1 {
            write!(out, r#" NumberOfComponents="{components}""#)?;
        }
        write!(out, r#" format="binary""#)?;
        if let Some((least, greatest)) = array.range_min.zip(array.range_max) {
            write!(out, r#" RangeMin="{least}" RangeMax="{greatest}""#)?;
        }
        write!(out, ">")?;
        for data in array.data {
            if let Data::Data(text) = data {
                out.write_all(text.as_bytes())?;
            }
        }
        write!(out, "</DataArray>")
    }
}
