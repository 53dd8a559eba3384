//! The body and its heated wall at one time, as VTK unstructured grids.

use vtkio::model::{
    Attribute, Attributes, ByteOrder, CellType, Cells, DataArray, DataSet, ElementType, IOBuffer,
    UnstructuredGridPiece, Version, VertexNumbers, Vtk,
};

use super::columns::{POSITION, WALL};
use crate::mesh::{Mesh, Point};
use crate::solver::{Fields, WallFace};

/// What a frame shows.
#[derive(Clone, Copy)]
pub(crate) enum View<'a> {
    AsSolved(&'a Fields),
    /// With its image in y = 0, joined to it along that line.
    Mirrored(&'a Fields),
    /// Two runs on one mesh. `lower` is reflected in the line through the mesh's lowest node, usually y = 0.
    Halves {
        upper: &'a Fields,
        lower: &'a Fields,
    },
}

/// One copy of the body in a frame.
#[derive(Clone, Copy)]
struct Part<'a> {
    fields: &'a Fields,
    /// The y of the line in which it is reflected.
    mirror: Option<f64>,
}

impl Part<'_> {
    fn place(&self, node: u32) -> [f64; 3] {
        let [x, y]: Point = self.fields.nodes[node as usize];
        [x, self.mirror.map_or(y, |line| 2.0 * line - y), 0.0]
    }
}

impl<'a> View<'a> {
    fn parts(self, mesh: &Mesh) -> Vec<Part<'a>> {
        let part = |fields, mirror| Part { fields, mirror };
        match self {
            Self::AsSolved(fields) => vec![part(fields, None)],
            Self::Mirrored(fields) => vec![part(fields, None), part(fields, Some(0.0))],
            Self::Halves { upper, lower } => {
                vec![
                    part(upper, None),
                    part(lower, mesh.nodes.iter().map(|node| node[1]).reduce(f64::min)),
                ]
            }
        }
    }

    /// The cells, with their fields.
    pub(super) fn body(self, mesh: &Mesh) -> Vtk {
        let parts = self.parts(mesh);
        let mut grid =
            Grid::with_capacity(parts.len() * mesh.nodes.len(), parts.len() * mesh.cells.len());
        for part in &parts {
            let joined = matches!(self, Self::Mirrored(_)) && part.mirror.is_some();
            let number = |(node, start): (u32, &Point)| match joined && start[1] == 0.0 {
                true => u64::from(node),
                false => grid.add_point(part.place(node)),
            };
            let points: Vec<u64> = (0..).zip(&mesh.nodes).map(number).collect();
            for cell in &mesh.cells {
                let corners = cell.nodes().iter().map(|&node| points[node as usize]);
                // Reflection reverses a cell's sense, which would turn its normal over.
                if part.mirror.is_some() {
                    grid.add_cell(corners.rev())
                } else {
                    grid.add_cell(corners)
                }
            }
        }
        let field = |name, values: fn(&Fields) -> &[f64]| {
            scalars(
                name,
                parts
                    .iter()
                    .flat_map(|part| values(part.fields))
                    .map(|&value| value as f32)
                    .collect(),
            )
        };
        let velocities = parts.iter().flat_map(|part| {
            let sign = if part.mirror.is_some() { -1.0 } else { 1.0 };
            part.fields
                .gas_velocity
                .iter()
                .flat_map(move |&[u, v]| [u as f32, sign * v as f32, 0.0])
        });
        grid.with_cell_data(vec![
            field("temperature", |fields| &fields.temperature),
            field("pressure", |fields| &fields.pressure),
            field("solid_density", |fields| &fields.solid_density),
            field("pyrolysis_progress", |fields| &fields.pyrolysis_progress),
            field("gas_density", |fields| &fields.gas_density),
            array("gas_velocity", ElementType::Vectors, velocities.collect()),
            scalars(
                "region",
                parts.iter().flat_map(|_| &mesh.cells).map(|cell| cell.region).collect(),
            ),
        ])
    }

    /// The faces of the heated wall, as lines; `None` if there are none.
    pub(super) fn wall(self, mesh: &Mesh) -> Option<Vtk> {
        let parts = self.parts(mesh);
        let faces = || parts.iter().flat_map(|part| &part.fields.wall);
        faces().next()?;
        let mut grid = Grid::default();
        for part in &parts {
            let mut last = None;
            for &WallFace { nodes: [from, to], .. } in &part.fields.wall {
                let start = match last {
                    Some((node, point)) if node == from => point,
                    _ => grid.add_point(part.place(from)),
                };
                let end = grid.add_point(part.place(to));
                grid.add_cell([start, end].into_iter());
                last = Some((to, end));
            }
        }
        let quantities = WALL[POSITION..].iter().map(|column| {
            scalars(column.name, faces().map(|face| (column.value)(&face.point) as f32).collect())
        });
        let boundary = scalars("boundary", faces().map(|face| face.boundary as u32).collect());
        Some(grid.with_cell_data(quantities.chain([boundary]).collect()))
    }
}

fn scalars(name: &str, data: IOBuffer) -> Attribute {
    array(name, ElementType::Scalars { num_comp: 1, lookup_table: None }, data)
}

fn array(name: &str, elem: ElementType, data: IOBuffer) -> Attribute {
    Attribute::DataArray(DataArray { name: name.to_owned(), elem, data })
}

#[derive(Default)]
struct Grid {
    coordinates: Vec<f64>,
    connectivity: Vec<u64>,
    offsets: Vec<u64>,
    types: Vec<CellType>,
}

impl Grid {
    fn with_capacity(points: usize, cells: usize) -> Self {
        Self {
            coordinates: Vec::with_capacity(3 * points),
            connectivity: Vec::with_capacity(4 * cells),
            offsets: Vec::with_capacity(cells),
            types: Vec::with_capacity(cells),
        }
    }

    fn add_point(&mut self, point: [f64; 3]) -> u64 {
        self.coordinates.extend(point);
        (self.coordinates.len() / 3 - 1) as u64
    }

    fn add_cell(&mut self, points: impl ExactSizeIterator<Item = u64>) {
        self.types.push(match points.len() {
            2 => CellType::Line,
            3 => CellType::Triangle,
            _ => CellType::Quad,
        });
        self.connectivity.extend(points);
        self.offsets.push(self.connectivity.len() as u64);
    }

    fn with_cell_data(self, cell: Vec<Attribute>) -> Vtk {
        let Self { coordinates, connectivity, offsets, types } = self;
        Vtk {
            version: Version::new_xml(1, 0),
            byte_order: ByteOrder::LittleEndian,
            title: String::new(),
            file_path: None,
            data: DataSet::inline(UnstructuredGridPiece {
                points: coordinates.into(),
                cells: Cells { cell_verts: VertexNumbers::XML { connectivity, offsets }, types },
                data: Attributes { point: Vec::new(), cell },
            }),
        }
    }
}
