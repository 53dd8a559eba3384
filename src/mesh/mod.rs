//! Meshes of triangles and quadrilaterals: where they come from, their shape, and how they move.

mod curve;
mod description;
pub(crate) mod generate;
pub(crate) mod gmsh;
pub(crate) mod plane;
mod topology;

pub(crate) use curve::Place;
pub(crate) use description::{BoundaryEdge, Cell, MeshDescription};
pub(crate) use plane::Point;
pub(crate) use topology::{Beyond, Mesh, MeshError, Symmetry};

/// An outline that turns by more than 35° at one node has a corner there.
const CORNER_COSINE: f64 = 0.819;
