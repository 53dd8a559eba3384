//! A VTK unstructured grid, and its `.vtu` file.

use std::io::{self, Write};

use vtkio::model::{ByteOrder, CellType, IOBuffer};
use vtkio::xml::{Compressor, Data, DataArray, EncodingInfo, ScalarType};

/// Uncompressed, for speed: a short run may write hundreds of frames.
const ENCODING: EncodingInfo = EncodingInfo {
    byte_order: ByteOrder::LittleEndian,
    header_type: ScalarType::UInt64,
    compressor: Compressor::None,
    compression_level: 0,
};

/// Lines, triangles and quadrilaterals, with values on them. The limit on cells keeps every index within 32 bits.
#[derive(Default)]
pub(super) struct Grid {
    coordinates: Vec<f64>,
    connectivity: Vec<i32>,
    offsets: Vec<i32>,
    types: Vec<u8>,
    cell_data: Vec<(&'static str, IOBuffer)>,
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

    /// Gives the point's index.
    pub fn add_point(&mut self, [x, y]: [f64; 2]) -> i32 {
        self.coordinates.extend([x, y, 0.0]);
        (self.coordinates.len() / 3 - 1) as i32
    }

    pub fn add_cell(&mut self, points: impl ExactSizeIterator<Item = i32>) {
        let shape = match points.len() {
            2 => CellType::Line,
            3 => CellType::Triangle,
            _ => CellType::Quad,
        };
        self.types.push(shape as u8);
        self.connectivity.extend(points);
        self.offsets.push(self.connectivity.len() as i32);
    }

    /// Adds a scalar or a vector for each cell. ParaView colours by the first array.
    pub fn add_array<T>(&mut self, name: &'static str, values: impl Iterator<Item = T>)
    where
        IOBuffer: From<Vec<T>>,
    {
        let mut values: Vec<T> = values.collect();
        values.shrink_to_fit();
        self.cell_data.push((name, values.into()));
    }

    /// Array by array: vtkio's writer of whole files holds several copies of the text, about 1 kB for each cell.
    pub fn write(self, out: &mut impl Write) -> io::Result<()> {
        let (points, cells) = (self.coordinates.len() / 3, self.types.len());
        let first = self.cell_data.first().map_or("", |(name, _)| name);
        writeln!(
            out,
            "<?xml version=\"1.0\"?>\n\
             <VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n\
             <UnstructuredGrid>\n\
             <Piece NumberOfPoints=\"{points}\" NumberOfCells=\"{cells}\">\n\
             <CellData Scalars=\"{first}\">"
        )?;
        for (name, values) in self.cell_data {
            write_array(out, name, values.len() / cells, values)?;
        }
        writeln!(out, "</CellData>\n<Points>")?;
        write_array(out, "Points", 3, self.coordinates.into())?;
        writeln!(out, "</Points>\n<Cells>")?;
        write_array(out, "connectivity", 1, self.connectivity.into())?;
        write_array(out, "offsets", 1, self.offsets.into())?;
        write_array(out, "types", 1, self.types.into())?;
        writeln!(out, "</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>")
    }
}

fn write_array(
    out: &mut impl Write,
    name: &str,
    components: usize,
    values: IOBuffer,
) -> io::Result<()> {
    let DataArray { scalar_type, data, .. } =
        DataArray::from_io_buffer(values, ENCODING).map_err(io::Error::other)?;
    write!(out, "<DataArray type=\"{scalar_type:?}\" Name=\"{name}\"")?;
    if components > 1 {
        write!(out, " NumberOfComponents=\"{components}\"")?;
    }
    write!(out, " format=\"binary\">")?;
    for part in data {
        if let Data::Data(text) = part {
            out.write_all(text.as_bytes())?;
        }
    }
    writeln!(out, "</DataArray>")
}
