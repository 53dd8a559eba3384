//! What a frame shows: the body and its heated wall at one time.

use super::columns::{POSITION, WALL};
use super::grid::Grid;
use super::snapshot::scalars;
use crate::mesh::Point;
use crate::solver::{Fields, WallFace};

/// The copies of the body that a frame holds.
pub(crate) enum View {
    AsSolved(Fields),
    /// With its image in y = 0, joined to it along that line.
    Mirrored(Fields),
    /// Two runs of one body. `lower` is reflected in the line through its mesh's lowest node, usually y = 0.
    Halves {
        upper: Fields,
        lower: Box<Fields>,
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

    /// A part that `is_joined` shares its nodes on y = 0 with the grid's first part.
    fn add_cells(&self, grid: &mut Grid, is_joined: bool) {
        let mesh = &self.fields.mesh;
        let number = |(node, start): (u32, &Point)| match is_joined && start[1] == 0.0 {
            true => node,
            false => grid.add_point(self.place(node)),
        };
        let points: Vec<u32> = (0..).zip(&mesh.nodes).map(number).collect();
        for cell in &mesh.cells {
            let corners = cell.nodes().iter().map(|&node| points[node as usize]);
            // Reflection reverses a cell's sense, which would turn its normal over.
            if self.mirror.is_some() {
                grid.add_cell(corners.rev())
            } else {
                grid.add_cell(corners)
            }
        }
    }
}

impl View {
    pub(super) fn cell_count(&self) -> usize {
        self.parts().iter().map(|part| part.fields.mesh.cells.len()).sum()
    }

    fn parts(&self) -> Vec<Part<'_>> {
        let part = |fields, mirror| Part { fields, mirror };
        match self {
            Self::AsSolved(fields) => vec![part(fields, None)],
            Self::Mirrored(fields) => vec![part(fields, None), part(fields, Some(0.0))],
            Self::Halves { upper, lower } => {
                vec![part(upper, None), part(lower, Some(lower.mesh.bounds()[0][1]))]
            }
        }
    }

    /// The cells, with their fields. Each part has the cells of its own mesh.
    pub(super) fn body(&self) -> Grid {
        let parts = self.parts();
        let meshes = || parts.iter().map(|part| &part.fields.mesh);
        let mut grid =
            Grid::with_capacity(meshes().map(|mesh| mesh.nodes.len()).sum(), self.cell_count());
        for part in &parts {
            part.add_cells(&mut grid, matches!(self, Self::Mirrored(_)) && part.mirror.is_some());
        }
        let scalars: Vec<Vec<_>> =
            parts.iter().map(|part| scalars(part.fields).collect()).collect();
        for (index, (name, _)) in scalars[0].iter().enumerate() {
            let values = scalars.iter().flat_map(|part| part[index].1);
            grid.add_scalars(name, values.map(|&value| value as f32));
        }
        let velocities = parts.iter().flat_map(|part| {
            let sign = if part.mirror.is_some() { -1.0 } else { 1.0 };
            part.fields.gas_velocity.iter().map(move |&[u, v]| [u as f32, sign * v as f32])
        });
        grid.add_vectors("gas_velocity", velocities);
        grid.add_scalars("region", meshes().flat_map(|mesh| &mesh.cells).map(|cell| cell.region));
        grid
    }

    /// The faces of the heated wall, as lines; `None` if there are none.
    pub(super) fn wall(&self) -> Option<Grid> {
        let parts = self.parts();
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
            grid.add_scalars(column.name, faces().map(|face| (column.value)(&face.point) as f32));
        }
        grid.add_scalars("boundary", faces().map(|face| face.boundary as u32));
        Some(grid)
    }
}

#[cfg(test)]
mod tests {
    use vtkio::model::{DataSet, Piece};

    use super::*;
    use crate::{Case, Overrides, Run};

    /// A slab of so many cells, whose gas is `oxygen` throughout.
    fn slab(cells: usize, oxygen: f64) -> Fields {
        let overrides = Overrides::new().set("mesh.cells_across", cells).set("time.end", 1e-3);
        let case = Case::load("cases/workshop/1.toml", &overrides).unwrap();
        let fields = Run::new(&case).solve_recorded().unwrap().fields;
        Fields { composition: vec![("oxygen", vec![oxygen; cells])], ..fields }
    }

    #[test]
    fn each_half_of_a_frame_has_its_own_mesh_and_composition() {
        let (upper, lower, mut file) = (slab(5, 0.25), slab(8, 0.5), Vec::new());
        View::Halves { upper, lower: lower.into() }
            .body()
            .write(&mut Default::default(), &mut file)
            .unwrap();
        let frame = vtkio::Vtk::parse_xml(&file[..]).unwrap().data;
        let DataSet::UnstructuredGrid { pieces, .. } = frame else { panic!("{frame:?}") };
        let [Piece::Inline(piece)] = &pieces[..] else { panic!("{pieces:?}") };
        assert_eq!((piece.num_points(), piece.cells.num_cells()), (2 * 6 + 2 * 9, 5 + 8));
        let oxygen = [[0.25_f32; 5].as_slice(), &[0.5; 8]].concat();
        assert!(
            piece
                .data
                .cell
                .contains(&vtkio::model::Attribute::generic("oxygen", 1).with_data(oxygen))
        );
        let text = String::from_utf8(file).unwrap();
        assert!(text.contains(r#"<CellData Scalars="temperature" Vectors="gas_velocity">"#));
    }
}
