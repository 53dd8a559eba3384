//! A VTK unstructured grid, and its `.vtu` file.

use std::fmt;
use std::io::{self, Write};

use quick_xml::se::{QuoteLevel, Serializer};
use serde::Serialize;
use vtkio::model::{
    Attribute, Attributes, ByteOrder, CellType, Cells, IOBuffer, UnstructuredGridPiece, Version,
    VertexNumbers, Vtk,
};
use vtkio::xml::VTKFile;

/// Lines, triangles and quadrilaterals, with values on them.
#[derive(Default)]
pub(super) struct Grid {
    coordinates: Vec<f64>,
    connectivity: Vec<u64>,
    offsets: Vec<u64>,
    types: Vec<CellType>,
    cell_data: Vec<Attribute>,
}

impl Grid {
    pub fn with_capacity(points: usize, cells: usize) -> Self {
        Self {
            coordinates: Vec::with_capacity(3 * points),
            connectivity: Vec::with_capacity(4 * cells),
            offsets: Vec::with_capacity(cells),
            types: Vec::with_capacity(cells),
            cell_data: Vec::new(),
        }
    }

    pub fn cell_count(&self) -> usize {
        self.types.len()
    }

    /// Gives the point's index.
    pub fn add_point(&mut self, [x, y]: [f64; 2]) -> u64 {
        self.coordinates.extend([x, y, 0.0]);
        (self.coordinates.len() / 3 - 1) as u64
    }

    pub fn add_cell(&mut self, points: impl ExactSizeIterator<Item = u64>) {
        self.types.push(match points.len() {
            2 => CellType::Line,
            3 => CellType::Triangle,
            _ => CellType::Quad,
        });
        self.connectivity.extend(points);
        self.offsets.push(self.connectivity.len() as u64);
    }

    /// Adds a number for each cell. ParaView colours by the first such array.
    pub fn add_scalars<T>(&mut self, name: &str, values: impl Iterator<Item = T>)
    where
        IOBuffer: From<Vec<T>>,
    {
        let mut array = Vec::with_capacity(self.cell_count());
        values.for_each(|value| array.push(value));
        self.cell_data.push(Attribute::scalars(name, 1).with_data(array));
    }

    /// Adds a vector in the plane for each cell. ParaView's Glyph draws the first such array.
    pub fn add_vectors(&mut self, name: &str, values: impl Iterator<Item = [f32; 2]>) {
        let mut array = Vec::with_capacity(3 * self.cell_count());
        values.for_each(|[u, v]| array.extend([u, v, 0.0]));
        self.cell_data.push(Attribute::vectors(name).with_data(array));
    }

    /// Uncompressed, for speed: a short run may write hundreds of frames.
    pub fn write(self, out: &mut dyn Write) -> io::Result<()> {
        let Self { coordinates, connectivity, offsets, types, cell_data } = self;
        let piece = UnstructuredGridPiece {
            points: coordinates.into(),
            cells: Cells { cell_verts: VertexNumbers::XML { connectivity, offsets }, types },
            data: Attributes { point: Vec::new(), cell: cell_data },
        };
        let file = Vtk {
            version: Version::new_xml(1, 0),
            title: String::new(),
            byte_order: ByteOrder::LittleEndian,
            data: piece.into(),
            file_path: None,
        };
        let (file, mut text) = (VTKFile::try_from(file).map_err(io::Error::other)?, Text(out));
        // vtkio's own call searches Base64 for every character that XML may escape, at thrice the cost.
        let mut serializer = Serializer::new(&mut text);
        serializer.set_quote_level(QuoteLevel::Minimal);
        file.serialize(serializer).map_err(io::Error::other)
    }
}

struct Text<'a>(&'a mut dyn Write);

impl fmt::Write for Text<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.write_all(text.as_bytes()).map_err(|_| fmt::Error)
    }
}
