//! Meshes of triangles and quadrilaterals: where they come from, their shape, and how they move.

mod compact;
mod corners;
mod curve;
mod description;
mod fill;
pub(crate) mod generate;
mod geometry;
pub(crate) mod gmsh;
mod grid;
mod least_squares;
mod motion;
mod ordering;
mod origin;
pub(crate) mod plane;
pub(crate) mod remesh;
mod roles;
#[cfg(test)]
mod tests;
mod topology;
mod triangulation;

use corners::Corners;
pub(crate) use curve::{Curve, Place};
pub(crate) use description::{BoundaryEdge, Cell, MeshDescription};
pub(crate) use fill::Sizing;
pub(crate) use geometry::{Geometry, Orientation};
pub(crate) use grid::Grid;
pub(crate) use least_squares::Moments;
pub(crate) use motion::{Breach, Motion, Pace, Placement};
pub(crate) use ordering::Ordering;
pub(crate) use origin::Origin;
pub(crate) use plane::Point;
pub(crate) use roles::{Role, Roles};
pub(crate) use topology::{Beyond, Mesh, MeshError, Symmetry, holds};

/// An outline that turns by more than 35° at one node has a corner there.
const CORNER_COSINE: f64 = 0.819;
/// Heat soaks about this far into a heat shield in a millisecond, whatever the body's size, so by
/// default the wall's cell is no thicker [m].
const THICKEST_FIRST_CELL: f64 = 40e-6;
