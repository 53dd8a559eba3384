//! Where the sides of a mesh came from. Loads are given on a run's first mesh, and stay with the
//! points of its boundaries as those recede, whatever mesh they are later part of.

use serde::{Deserialize, Serialize};

use super::topology::Mesh;

/// The past of one outer side. Pairs are for its first node and its second.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Origin {
    /// Among the curves of the first mesh.
    pub curve: usize,
    /// Where the nodes started, from the start of that curve [m].
    pub distances: [f64; 2],
    /// How far they have receded since [m].
    pub recessions: [f64; 2],
}

impl Origin {
    /// For each side of a mesh that is itself the first. Those of interfaces mean nothing.
    pub(super) fn all(mesh: &Mesh) -> Vec<Self> {
        let mut origins = vec![Self::default(); mesh.sides.len()];
        for (index, curve) in mesh.curves.iter().enumerate() {
            for (&side, ends) in curve.sides.iter().zip(curve.distances.windows(2)) {
                origins[side] =
                    Self { curve: index, distances: [ends[0], ends[1]], recessions: [0.0; 2] };
            }
        }
        origins
    }
}
