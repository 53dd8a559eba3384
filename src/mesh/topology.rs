//! A checked mesh: which cells touch, and what lies beyond each region's sides.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::curve::Curve;
use super::description::{BoundaryEdge, Cell, MeshDescription};
use super::origin::Origin;
use super::plane::{Point, area_and_centroid, between, cross, distance, span};

/// Lengths below this share of the body's size are round-off in a mesh file.
const ROUND_OFF: f64 = 1e-9;

/// What body the plane mesh stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Symmetry {
    /// A metre of a long body.
    #[default]
    Planar,
    /// A body of revolution about the x axis.
    Axisymmetric,
}

/// Why a mesh cannot be used. Each message ends with the cure.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum MeshError {
    #[error("the mesh has no triangles or quadrilaterals; mesh the body's surface")]
    Empty,
    #[error("a node of the mesh is missing or not finite; make the mesh again")]
    BadNode,
    #[error("the cell near {} is inverted, flat or too concave; mesh that place again", show(.0))]
    InvertedCell(Point),
    #[error("cells overlap near {}: one is inverted or given twice; mesh that place again", show(.0))]
    Overlap(Point),
    #[error("the node at {} has a negative radius; an axisymmetric body turns about the x axis, so keep it in y ≥ 0", show(.0))]
    NegativeRadius(Point),
    #[error("the outer edge at {} belongs to no boundary; put its curve in a physical group, and give that a condition", show(.0))]
    UnnamedEdge(Point),
    #[error("the edge at {} belongs to both `{}` and `{}`; keep it in one boundary", show(.0), .1, .2)]
    TwoBoundaries(Point, String, String),
    #[error("{0}")]
    Outline(String),
    #[error(
        "the mesh would have {0:.3e} cells, above the limit of {1}; lower `mesh.refine` or the cell counts"
    )]
    TooManyCells(f64, usize),
}

fn show(point: &Point) -> String {
    format!("x = {:.6e} m, y = {:.6e} m", point[0], point[1])
}

/// An edge between two cells of one region. Its nodes run anticlockwise around the first cell.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct InnerEdge {
    pub nodes: [u32; 2],
    pub cells: [u32; 2],
}

/// An edge of a region. Its nodes run anticlockwise around its cell.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Side {
    pub nodes: [u32; 2],
    pub cell: u32,
    pub beyond: Beyond,
}

/// What lies beyond a side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Beyond {
    /// The outside, through the boundary of this index.
    Boundary(usize),
    /// Another region, whose own side on the same edge is `twin`.
    Interface { interface: usize, twin: usize },
}

/// A mesh whose cells are all anticlockwise and sound, and whose outside is all named.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Mesh {
    pub symmetry: Symmetry,
    pub nodes: Vec<Point>,
    #[serde(with = "super::compact")]
    pub cells: Vec<Cell>,
    pub region_names: Vec<String>,
    /// Only those that have an edge on the outside.
    pub boundary_names: Vec<String>,
    /// The pairs of regions that touch, the lower index first.
    pub interfaces: Vec<[usize; 2]>,
    #[serde(with = "super::compact")]
    pub inner_edges: Vec<InnerEdge>,
    pub sides: Vec<Side>,
    /// The connected pieces of each boundary, in the boundaries' order.
    pub curves: Vec<Curve>,
    /// For each side, with the nodes where they are here.
    pub origins: Vec<Origin>,
}

impl Mesh {
    pub fn new(description: MeshDescription, symmetry: Symmetry) -> Result<Self, MeshError> {
        let mut mesh = Self::connected(description, symmetry, Vec::new())?;
        mesh.drop_unused_boundaries();
        mesh.curves = Curve::all(&mesh);
        mesh.origins = Origin::all(&mesh);
        Ok(mesh)
    }

    /// A later mesh of the same body, as yet without origins. It keeps this one's lists of regions,
    /// boundaries and interfaces, though some may now be empty.
    pub(super) fn successor(&self, mut description: MeshDescription) -> Result<Self, MeshError> {
        description.region_names.clone_from(&self.region_names);
        description.boundary_names.clone_from(&self.boundary_names);
        let mut mesh = Self::connected(description, self.symmetry, self.interfaces.clone())?;
        mesh.curves = Curve::all(&mesh);
        Ok(mesh)
    }

    fn connected(
        mut description: MeshDescription,
        symmetry: Symmetry,
        interfaces: Vec<[usize; 2]>,
    ) -> Result<Self, MeshError> {
        drop_unused_nodes(&mut description)?;
        let MeshDescription { nodes, cells, boundary_edges, region_names, boundary_names } =
            description;
        let mut mesh = Self {
            symmetry,
            nodes,
            cells,
            region_names,
            boundary_names,
            interfaces,
            inner_edges: Vec::new(),
            sides: Vec::new(),
            curves: Vec::new(),
            origins: Vec::new(),
        };
        mesh.snap_to_axis()?;
        mesh.orient_cells()?;
        mesh.connect(&boundary_edges)?;
        Ok(mesh)
    }

    /// The lowest and the highest corner of the box around the body.
    pub fn bounds(&self) -> [Point; 2] {
        self.nodes.iter().fold([self.nodes[0]; 2], |[low, high], node| {
            [[0, 1].map(|i| low[i].min(node[i])), [0, 1].map(|i| high[i].max(node[i]))]
        })
    }

    /// The distance below which two points count as one [m].
    pub fn round_off(&self) -> f64 {
        let [low, high] = self.bounds();
        ROUND_OFF * distance(low, high)
    }

    /// Whether `point` is inside the body or on its outline.
    pub fn contains(&self, point: Point) -> bool {
        let slack = self.round_off();
        self.cells.iter().any(|cell| holds(&self.nodes, cell, point, slack))
    }

    /// The ends of every edge of one boundary.
    pub fn boundary_edges(&self, boundary: usize) -> impl Iterator<Item = [Point; 2]> + '_ {
        self.sides_of(boundary).map(|side| self.ends(self.sides[side].nodes))
    }

    pub fn sides_of(&self, boundary: usize) -> impl Iterator<Item = usize> + Clone + '_ {
        (0..self.sides.len()).filter(move |&side| self.boundary_of(side) == Some(boundary))
    }

    /// `None` for a side of an interface.
    pub fn boundary_of(&self, side: usize) -> Option<usize> {
        match self.sides[side].beyond {
            Beyond::Boundary(boundary) => Some(boundary),
            Beyond::Interface { .. } => None,
        }
    }

    pub fn region_of(&self, side: usize) -> usize {
        self.cells[self.sides[side].cell as usize].region as usize
    }

    pub(super) fn ends(&self, nodes: [u32; 2]) -> [Point; 2] {
        nodes.map(|node| self.nodes[node as usize])
    }

    fn middle(&self, nodes: [u32; 2]) -> Point {
        let [from, to] = self.ends(nodes);
        between(from, to, 0.5)
    }

    fn snap_to_axis(&mut self) -> Result<(), MeshError> {
        let slack = self.round_off();
        for node in &mut self.nodes {
            if node[1].abs() <= slack {
                node[1] = 0.0;
            } else if node[1] < 0.0 && self.symmetry == Symmetry::Axisymmetric {
                return Err(MeshError::NegativeRadius(*node));
            }
        }
        Ok(())
    }

    fn orient_cells(&mut self) -> Result<(), MeshError> {
        for cell in &mut self.cells {
            if area_and_centroid(&self.nodes, cell.nodes()).0 < 0.0 {
                cell.nodes_mut()[1..].reverse();
            }
            if !super::Corners::of(&self.nodes, cell).is_sound() {
                return Err(MeshError::InvertedCell(self.nodes[cell.nodes()[0] as usize]));
            }
        }
        Ok(())
    }

    fn connect(&mut self, named: &[BoundaryEdge]) -> Result<(), MeshError> {
        let key = |[a, b]: [u32; 2]| [a.min(b), a.max(b)];
        let mut names: HashMap<[u32; 2], [u32; 2]> = HashMap::new();
        for edge in named {
            let [first, other] = names.entry(key(edge.nodes)).or_insert([edge.boundary; 2]);
            if edge.boundary != *first {
                *other = edge.boundary;
            }
        }
        let mut edges: Vec<([u32; 2], u32)> = (0..)
            .zip(&self.cells)
            .flat_map(|(index, cell)| cell.edges().map(move |nodes| (nodes, index)))
            .collect();
        edges.sort_unstable_by_key(|&(nodes, cell)| (key(nodes), cell));
        for group in edges.chunk_by(|a, b| key(a.0) == key(b.0)) {
            let (nodes, cell) = group[0];
            match (group, names.get(&key(nodes))) {
                ([_], None) => return Err(MeshError::UnnamedEdge(self.middle(nodes))),
                ([_], Some(&[boundary, other])) if boundary == other => {
                    let beyond = Beyond::Boundary(boundary as usize);
                    self.sides.push(Side { nodes, cell, beyond });
                }
                ([_], Some(both)) => {
                    let [a, b] = both.map(|name| self.boundary_names[name as usize].clone());
                    return Err(MeshError::TwoBoundaries(self.middle(nodes), a, b));
                }
                (&[_, (reversed, other)], _) if reversed != nodes => {
                    self.join(nodes, [cell, other])
                }
                _ => return Err(MeshError::Overlap(self.middle(nodes))),
            }
        }
        Ok(())
    }

    fn join(&mut self, nodes: [u32; 2], cells: [u32; 2]) {
        let [a, b] = cells.map(|cell| self.cells[cell as usize].region as usize);
        if a == b {
            return self.inner_edges.push(InnerEdge { nodes, cells });
        }
        let pair = [a.min(b), a.max(b)];
        let interface =
            self.interfaces.iter().position(|&known| known == pair).unwrap_or_else(|| {
                self.interfaces.push(pair);
                self.interfaces.len() - 1
            });
        let first = self.sides.len();
        let beyond = |twin| Beyond::Interface { interface, twin };
        self.sides.push(Side { nodes, cell: cells[0], beyond: beyond(first + 1) });
        self.sides.push(Side {
            nodes: [nodes[1], nodes[0]],
            cell: cells[1],
            beyond: beyond(first),
        });
    }

    fn drop_unused_boundaries(&mut self) {
        let mut used = vec![false; self.boundary_names.len()];
        for side in &self.sides {
            if let Beyond::Boundary(boundary) = side.beyond {
                used[boundary] = true;
            }
        }
        let index = indices_of_kept(&mut self.boundary_names, &used);
        for side in &mut self.sides {
            if let Beyond::Boundary(boundary) = &mut side.beyond {
                *boundary = index[*boundary] as usize;
            }
        }
    }
}

/// Whether `point` is within `slack` [m] of the inside of a cell.
pub(crate) fn holds(nodes: &[Point], cell: &Cell, point: Point, slack: f64) -> bool {
    let corner = |i: usize| nodes[cell.nodes()[i % cell.nodes().len()] as usize];
    let within = |a: Point, b: Point| {
        let height = cross(span(a, b), span(a, point));
        height >= 0.0
            || height * height <= slack * slack * super::plane::dot(span(a, b), span(a, b))
    };
    // A point is in a concave quadrilateral if it is inside the edges at both ends of a diagonal.
    let inside = [0, 1, 2, 3].map(|i| within(corner(i), corner(i + 1)));
    let concave =
        |i: usize| cross(span(corner(i), corner(i + 1)), span(corner(i + 1), corner(i + 2))) < 0.0;
    match inside.iter().filter(|&&inside| !inside).count() {
        0 => true,
        1 if cell.nodes().len() == 4 => {
            (0..4).any(|i| !inside[i] && (concave(i) || concave(i + 3)))
        }
        _ => false,
    }
}

/// Keeps the items that are `used`, and returns the new index of each old one.
fn indices_of_kept<T>(items: &mut Vec<T>, used: &[bool]) -> Vec<u32> {
    let mut keep = used.iter();
    items.retain(|_| keep.next() == Some(&true));
    let count = |next: &mut u32, &used: &bool| {
        *next += u32::from(used);
        Some(if used { *next - 1 } else { u32::MAX })
    };
    used.iter().scan(0, count).collect()
}

fn drop_unused_nodes(description: &mut MeshDescription) -> Result<(), MeshError> {
    if description.cells.is_empty() {
        return Err(MeshError::Empty);
    }
    let mut used = vec![false; description.nodes.len()];
    for &node in description.cells.iter().flat_map(Cell::nodes) {
        *used.get_mut(node as usize).ok_or(MeshError::BadNode)? = true;
    }
    let index = indices_of_kept(&mut description.nodes, &used);
    let in_cells = description.cells.iter_mut().flat_map(Cell::nodes_mut);
    for node in in_cells.chain(description.boundary_edges.iter_mut().flat_map(|e| &mut e.nodes)) {
        *node = *index.get(*node as usize).ok_or(MeshError::BadNode)?;
    }
    let finite = description.nodes.iter().flatten().all(|coordinate| coordinate.is_finite());
    if finite { Ok(()) } else { Err(MeshError::BadNode) }
}
