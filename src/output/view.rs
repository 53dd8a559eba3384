//! What a frame shows: the body and its heated wall at one time.

use super::columns::{POSITION, WALL};
use super::grid::Grid;
use crate::mesh::{Mesh, Point};
use crate::solver::{Fields, WallFace};

/// The copies of the body that a frame holds.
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
    fn place(&self, node: u32) -> Point {
        let [x, y] = self.fields.nodes[node as usize];
        [x, self.mirror.map_or(y, |line| 2.0 * line - y)]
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
    pub(super) fn body(self, mesh: &Mesh) -> Grid {
        let parts = self.parts(mesh);
        let mut grid =
            Grid::with_capacity(parts.len() * mesh.nodes.len(), parts.len() * mesh.cells.len());
        for part in &parts {
            let joined = matches!(self, Self::Mirrored(_)) && part.mirror.is_some();
            let number = |(node, start): (u32, &Point)| match joined && start[1] == 0.0 {
                true => node as i32,
                false => grid.add_point(part.place(node)),
            };
            let points: Vec<i32> = (0..).zip(&mesh.nodes).map(number).collect();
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
        let field = |values: fn(&Fields) -> &[f64]| {
            parts.iter().flat_map(move |part| values(part.fields)).map(|&value| value as f32)
        };
        let velocities = parts.iter().flat_map(|part| {
            let sign = if part.mirror.is_some() { -1.0 } else { 1.0 };
            part.fields
                .gas_velocity
                .iter()
                .flat_map(move |&[u, v]| [u as f32, sign * v as f32, 0.0])
        });
        grid.add_array("temperature", field(|fields| &fields.temperature));
        grid.add_array("pressure", field(|fields| &fields.pressure));
        grid.add_array("solid_density", field(|fields| &fields.solid_density));
        grid.add_array("pyrolysis_progress", field(|fields| &fields.pyrolysis_progress));
        grid.add_array("gas_density", field(|fields| &fields.gas_density));
        grid.add_array("gas_velocity", velocities);
        grid.add_array("region", parts.iter().flat_map(|_| &mesh.cells).map(|cell| cell.region));
        grid
    }

    /// The faces of the heated wall, as lines; `None` if there are none.
    pub(super) fn wall(self, mesh: &Mesh) -> Option<Grid> {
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
        for column in &WALL[POSITION..] {
            grid.add_array(column.name, faces().map(|face| (column.value)(&face.point) as f32));
        }
        grid.add_array("boundary", faces().map(|face| face.boundary as u32));
        Some(grid)
    }
}
