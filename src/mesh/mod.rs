//! Meshes of triangles and quadrilaterals: where they come from, their shape, and how they move.

mod curve;
mod description;
pub(crate) mod generate;
mod geometry;
pub(crate) mod gmsh;
mod grid;
mod motion;
mod ordering;
mod origin;
pub(crate) mod plane;
#[cfg(test)]
mod tests;
mod topology;

pub(crate) use curve::{Curve, Place};
pub(crate) use description::{BoundaryEdge, Cell, MeshDescription};
pub(crate) use geometry::{FaceShape, Geometry, Moments};
pub(crate) use grid::Grid;
pub(crate) use motion::{Breach, Motion, Pace, Placement, Role};
pub(crate) use ordering::Ordering;
pub(crate) use plane::Point;
pub(crate) use topology::{Beyond, Mesh, MeshError, Symmetry, holds};

/// An outline that turns by more than 35° at one node has a corner there.
const CORNER_COSINE: f64 = 0.819;
