//! The past of a new mesh's sides, taken from the nearest of the old.

use super::{Moved, Remesher, middle};
use crate::mesh::plane::{between, direction, dot, left, nearest_share, span};
use crate::mesh::{Mesh, Origin, Role};

/// One for each side of `mesh`.
pub(super) fn inherit(remesher: &Remesher, old: Moved, mesh: &Mesh) -> Vec<Origin> {
    let Remesher { first, roles, .. } = *remesher;
    let at_rest = Moved { mesh: first, nodes: &first.nodes, origin: &|side| first.origins[side] };
    let origin = |side: usize| {
        let (boundary, ends) = (mesh.boundary_of(side)?, mesh.ends(mesh.sides[side].nodes));
        let recedes = roles.of(mesh, side) == Role::Recedes;
        let source = if roles.boundaries[boundary] == Role::Recedes { old } else { at_rest };
        let candidates = || {
            let sides = source.mesh.sides_of(boundary);
            sides.filter(|&other| !recedes || roles.of(source.mesh, other) == Role::Recedes)
        };
        let heading = Some(direction(ends[0], ends[1]));
        let curve = (source.origin)(source.nearest(candidates(), middle(ends), heading)?.0).curve;
        let mut origin = Origin { curve, ..Origin::default() };
        for end in 0..2 {
            // From just inside the side, since a closed curve has two distances at its start.
            let inside = between(ends[end], ends[1 - end], 1e-6);
            let on_curve = candidates().filter(|&other| (source.origin)(other).curve == curve);
            let (other, _) = source.nearest(on_curve, inside, heading)?;
            let [from, to] = source.ends(other);
            let (distance, recession) =
                (source.origin)(other).at(nearest_share(ends[end], from, to));
            let below = dot(left(direction(from, to)), span(from, ends[end]));
            origin.distances[end] = distance;
            origin.recessions[end] = if recedes { recession + below.max(0.0) } else { 0.0 };
        }
        Some(origin)
    };
    (0..mesh.sides.len()).map(|side| origin(side).unwrap_or_default()).collect()
}
