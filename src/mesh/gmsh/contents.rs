//! What a mesh file holds, whatever its version, and the description that follows from it.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::cursor::Cursor;
use crate::input::InputError;
use crate::input::limits::{MAX_CELLS, MAX_NODES};

use crate::mesh::{BoundaryEdge, Cell, MeshDescription, Point};

/// Elements in a file: the cells, and the lines and points beside them.
pub(super) const MAX_ELEMENTS: usize = 2 * MAX_CELLS;
/// The region of a mesh that has no physical surface.
const DEFAULT_REGION: &str = "body";
/// Stands for the group of a cell that has none. Gmsh's own tags are positive.
const NO_GROUP: u32 = 0;
/// Variation of z, relative to the body's size, that is still a plane: files from CAD carry single precision.
const FLATNESS: f64 = 1e-6;
/// Distance from y = 0, relative to the body's size, that is the geometry kernel's round-off and not a radius.
const ON_AXIS: f64 = 1e-12;

const CURVE: i32 = 1;
const SURFACE: i32 = 2;

/// The first-order elements of a plane mesh, by their number of nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ElementType {
    Point = 1,
    Line = 2,
    Triangle = 3,
    Quadrilateral = 4,
}

impl ElementType {
    /// Reads an element type, as numbered in the Gmsh manual's "MSH file format".
    pub(super) fn read(cursor: &mut Cursor) -> Result<Self, InputError> {
        let (kind, cure) = match cursor.int()? {
            15 => return Ok(Self::Point),
            1 => return Ok(Self::Line),
            2 => return Ok(Self::Triangle),
            3 => return Ok(Self::Quadrilateral),
            4..=7 | 11..=14 | 17..=19 | 29..=31 | 92 | 93 => {
                ("three-dimensional", "draw a section in the x–y plane, and mesh it with `gmsh -2`")
            }
            8..=140 => (
                "of higher order",
                "mesh it with `gmsh -2 -order 1`, and remove `Mesh.ElementOrder`",
            ),
            unknown => return Err(cursor.damaged(format!("{unknown} is not a type of element"))),
        };
        Err(cursor.locate(InputError::new(format!("the mesh is {kind}")).with_cure(cure)))
    }
}

/// Nodes and elements as they are read. Until [`Contents::describe`], a region or a boundary is a physical tag.
#[derive(Default)]
pub(super) struct Contents {
    names: HashMap<(i32, u32), String>,
    node_indices: HashMap<u64, u32>,
    coordinates: Vec<[f64; 3]>,
    cells: Vec<Cell>,
    /// By their nodes, the lower first.
    edges: BTreeMap<[u32; 2], u32>,
}

impl Contents {
    /// `$PhysicalNames`, which is text in every form of the file.
    pub(super) fn read_names(&mut self, cursor: &mut Cursor) -> Result<(), InputError> {
        for _ in 0..cursor.text::<u64>("the number of names")? {
            let group =
                (cursor.text("a dimension")?, cursor.text::<i32>("a physical tag")?.unsigned_abs());
            self.names.insert(group, cursor.name()?);
        }
        Ok(())
    }

    /// Gives the next node its tag. Its coordinates follow, before any element.
    pub(super) fn add_node_tag(&mut self, cursor: &Cursor, tag: u64) -> Result<(), InputError> {
        let index = self.node_indices.len();
        cursor.check_limit(index as u64 + 1, MAX_NODES, "nodes")?;
        match self.node_indices.insert(tag, index as u32) {
            Some(_) => Err(cursor.damaged(format!("two nodes have the tag {tag}"))),
            None => Ok(()),
        }
    }

    pub(super) fn add_coordinates(&mut self, coordinates: [f64; 3]) {
        self.coordinates.push(coordinates);
    }

    /// Reads the nodes of an element that lies in the physical `groups`.
    pub(super) fn read_element(
        &mut self,
        cursor: &mut Cursor,
        shape: ElementType,
        groups: &[u32],
    ) -> Result<(), InputError> {
        let mut nodes = [0; 4];
        for node in &mut nodes[..shape as usize] {
            let tag = cursor.size()?;
            *node = *self
                .node_indices
                .get(&tag)
                .ok_or_else(|| cursor.damaged(format!("there is no node {tag}")))?;
        }
        let [a, b, c, _] = nodes;
        let cell_groups = if groups.is_empty() { &[NO_GROUP] } else { groups };
        match shape {
            ElementType::Point => Ok(()),
            ElementType::Line => {
                groups.iter().try_for_each(|&group| self.add_edge([a.min(b), a.max(b)], group))
            }
            ElementType::Triangle => {
                cell_groups.iter().try_for_each(|&g| self.add_cell(Cell::triangle([a, b, c], g)))
            }
            ElementType::Quadrilateral => {
                cell_groups.iter().try_for_each(|&g| self.add_cell(Cell::quadrilateral(nodes, g)))
            }
        }
        .map_err(|error| cursor.locate(error))?;
        cursor.check_limit(self.cells.len() as u64, MAX_CELLS, "cells")
    }

    fn add_edge(&mut self, nodes: [u32; 2], group: u32) -> Result<(), InputError> {
        match self.edges.insert(nodes, group) {
            Some(other) if other != group => Err(self.overlap(CURVE, [other, group])),
            _ => Ok(()),
        }
    }

    /// A cell that lies in two groups comes twice in a row, perhaps turned over.
    fn add_cell(&mut self, cell: Cell) -> Result<(), InputError> {
        let is_same = |last: &&Cell| last.nodes().iter().all(|node| cell.nodes().contains(node));
        if let Some(last) =
            self.cells.last().filter(is_same).filter(|last| last.region != cell.region)
        {
            return Err(self.overlap(SURFACE, [last.region, cell.region]));
        }
        self.cells.push(cell);
        Ok(())
    }

    fn overlap(&self, dimension: i32, groups: [u32; 2]) -> InputError {
        let (entity, group) = if dimension == CURVE {
            ("curve", "Physical Curve")
        } else {
            ("surface", "Physical Surface")
        };
        let [first, second] = groups.map(|tag| self.name(dimension, tag));
        InputError::new(format!("a {entity} lies in both `{first}` and `{second}`"))
            .with_cure(format!("put each {entity} in one `{group}` only"))
    }

    /// A group that has no name goes by its number.
    fn name(&self, dimension: i32, tag: u32) -> String {
        match self.names.get(&(dimension, tag)).filter(|name| !name.is_empty()) {
            Some(name) => name.clone(),
            None if (dimension, tag) == (SURFACE, NO_GROUP) => DEFAULT_REGION.to_owned(),
            None => tag.to_string(),
        }
    }

    /// The distinct names of the groups `tags`, in the order of the tags, and the index of each tag's name.
    fn number_groups(
        &self,
        dimension: i32,
        tags: BTreeSet<u32>,
    ) -> (Vec<String>, HashMap<u32, u32>) {
        let (mut names, mut by_name) = (Vec::new(), HashMap::new());
        let mut index = |tag| {
            *by_name.entry(self.name(dimension, tag)).or_insert_with_key(|name: &String| {
                names.push(name.clone());
                names.len() as u32 - 1
            })
        };
        let indices = tags.into_iter().map(|tag| (tag, index(tag))).collect();
        (names, indices)
    }

    pub(super) fn describe(mut self) -> Result<MeshDescription, InputError> {
        // Gmsh leaves out the surfaces in no group unless it saves all elements: both files must give the same body.
        if self.cells.iter().any(|cell| cell.region != NO_GROUP) {
            self.cells.retain(|cell| cell.region != NO_GROUP);
        }
        // MSH 2.2 lists all the triangles first, and 4.1 goes surface by surface.
        self.cells.sort_by_key(|cell| cell.nodes().len());
        let nodes = self.plane_nodes()?;
        if self.edges.is_empty() {
            return Err(self.no_boundaries());
        }
        let (region_names, regions) =
            self.number_groups(SURFACE, self.cells.iter().map(|cell| cell.region).collect());
        let (boundary_names, boundaries) =
            self.number_groups(CURVE, self.edges.values().copied().collect());
        for cell in &mut self.cells {
            cell.region = regions[&cell.region];
        }
        let edge = |(nodes, group)| BoundaryEdge { nodes, boundary: boundaries[&group] };
        let boundary_edges = self.edges.into_iter().map(edge).collect();
        Ok(MeshDescription {
            nodes,
            cells: self.cells,
            boundary_edges,
            region_names,
            boundary_names,
        })
    }

    fn no_boundaries(&self) -> InputError {
        if self.names.keys().any(|&(dimension, _)| dimension == CURVE) {
            InputError::new("the mesh has physical names, but no line belongs to them").with_cure(
                "MSH 2.2 loses the groups when all elements are saved: turn off `Mesh.SaveAll`, or use `-format msh41`",
            )
        } else {
            InputError::new("the mesh names no boundary").with_cure(
                "put every outer curve in a group, as in `Physical Curve(\"wall\") = {1, 2};`",
            )
        }
    }

    /// The nodes without z, once the cells are known to lie in a plane of constant z.
    fn plane_nodes(&self) -> Result<Vec<Point>, InputError> {
        if self.cells.is_empty() {
            return Err(InputError::new("the mesh has no triangles or quadrilaterals").with_cure(
                "put the surfaces in a `Physical Surface`, and mesh them with `gmsh -2`",
            ));
        }
        let [width, height, depth] = [0, 1, 2].map(|axis| {
            let values = self
                .cells
                .iter()
                .flat_map(Cell::nodes)
                .map(|&node| self.coordinates[node as usize][axis]);
            values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min)
        });
        let size = width.max(height);
        if depth > FLATNESS * size {
            return Err(InputError::new(format!(
                "the mesh is three-dimensional: z varies by {depth:.3e}"
            ))
            .with_cure("draw a section in the x–y plane, with x along the axis of symmetry"));
        }
        let point = |&[x, y, _]: &[f64; 3]| [x, if y.abs() < ON_AXIS * size { 0.0 } else { y }];
        Ok(self.coordinates.iter().map(point).collect())
    }
}
