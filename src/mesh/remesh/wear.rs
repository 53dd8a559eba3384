//! Whether a mesh has moved so far that a new one is due.

use super::thin::Ray;
use super::{Moved, Remesher};
use crate::lanes::{Batch, FourLanes, fastest};
use crate::mesh::plane::{Point, cross, direction, distance, dot, span};
use crate::mesh::{Beyond, Corners, Mesh, Role, Roles};
use crate::parallel;

/// A cell is too skewed when the sine of its worst angle has fallen to this share of its first.
const SKEWED: f64 = 0.3;
/// A heated face may grow this many times longer, or the second many times shorter if it is then very short.
const STRETCHED: f64 = 1.4;
const SHRUNK: f64 = 2.0;
/// Its cell may grow this many times thicker.
const THICKENED: f64 = 3.0;
/// The face of a holder may be turned by the wall's end until the cosine is this: 8°.
const TURNED: f64 = 0.99;

/// A mesh as it was made, to compare it with later.
pub(crate) struct Wear {
    /// For each cell.
    squareness: Vec<f64>,
    heated: Vec<usize>,
    /// The fixed sides that meet the wall at an interface. Their ends are drawn along with it, and
    /// only a new mesh uncovers the interface.
    drawn: Vec<usize>,
    rays: Vec<Ray>,
}

impl Wear {
    pub fn new(mesh: &Mesh, roles: &Roles) -> Self {
        let sides = || 0..mesh.sides.len();
        let mut meets = vec![[false; 2]; mesh.nodes.len()];
        for side in sides() {
            let is_interface = mesh.boundary_of(side).is_none();
            for node in mesh.sides[side].nodes {
                let [wall, interface] = &mut meets[node as usize];
                *wall |= roles.of(mesh, side) == Role::Recedes;
                *interface |= is_interface;
            }
        }
        let is_drawn = |&side: &usize| {
            mesh.boundary_of(side).is_some()
                && roles.of(mesh, side) != Role::Recedes
                && mesh.sides[side].nodes.iter().any(|&node| meets[node as usize] == [true; 2])
        };
        let is_heated = |&side: &usize| matches!(mesh.sides[side].beyond, Beyond::Boundary(b) if roles.heated[b]);
        Self {
            squareness: mesh
                .cells
                .iter()
                .map(|cell| Corners::of(&mesh.nodes, cell).squareness())
                .collect(),
            heated: sides().filter(is_heated).collect(),
            drawn: sides().filter(is_drawn).collect(),
            rays: Ray::all(mesh, roles),
        }
    }

    pub fn calls_for_new_mesh(&self, remesher: &Remesher, now: Moved) -> bool {
        let (mesh, nodes) = (now.mesh, now.nodes);
        let is_skewed =
            |cells| fastest!(|lanes| is_skewed(lanes, (mesh, nodes), &self.squareness, cells));
        let is_turned = |&side: &usize| {
            let ([from, to], [start, end]) = (now.ends(side), mesh.ends(mesh.sides[side].nodes));
            dot(direction(from, to), direction(start, end)) < TURNED
        };
        parallel::any_batch(mesh.cells.len(), is_skewed)
            || self.drawn.iter().any(is_turned)
            || self.heated.iter().any(|&side| is_distorted(remesher, now, side))
            || Ray::is_any_due(&self.rays, remesher.roles, now)
    }
}

/// Whether a heated face has grown too long or too short, or its cell too thick.
fn is_distorted(remesher: &Remesher, now: Moved, side: usize) -> bool {
    let side_shape = |nodes: &[Point]| {
        let own = &now.mesh.sides[side];
        let [from, to] = own.nodes.map(|node| nodes[node as usize]);
        let [a, b, c, d] = now.mesh.cells[own.cell as usize].corners().map(|n| nodes[n as usize]);
        (distance(from, to), cross(span(a, c), span(b, d)) / distance(from, to))
    };
    let ((length, thickness), (first_length, first_thickness)) =
        (side_shape(now.nodes), side_shape(&now.mesh.nodes));
    length > STRETCHED * first_length
        || thickness > THICKENED * first_thickness.max(2.0 * remesher.sizing.first)
        || SHRUNK * length < first_length
            && length < remesher.shortest_face((now.origin)(side).recession())
}

/// Whether any of some `cells` has lost too much of the squareness that each had at `first`.
#[inline(always)]
fn is_skewed<R: FourLanes>(
    _: R,
    (mesh, nodes): (&Mesh, &[Point]),
    first: &[f64],
    cells: Batch,
) -> bool {
    let corners = Corners::<R>::new(nodes, |lane| &mesh.cells[cells.member(lane)]);
    (cells.of::<R>(first) * SKEWED.powi(2) - corners.squareness()).is_anywhere_positive()
}
