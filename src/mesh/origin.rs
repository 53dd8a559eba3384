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

impl Mesh {
    /// Whether side `b`, which starts where `a` ends, also did so on the first mesh's curves. At the
    /// start of a closed curve it did not, for the distances begin again there.
    pub(super) fn continues(&self, a: usize, b: usize) -> bool {
        let (before, after) = (self.origins[a], self.origins[b]);
        before.curve == after.curve && after.distances[0] >= 0.5 * before.distances[1]
    }
}

impl Origin {
    /// The distance and the recession at a share of the way along the side [m].
    pub fn at(&self, share: f64) -> (f64, f64) {
        let blend = |[first, second]: [f64; 2]| (1.0 - share) * first + share * second;
        (blend(self.distances), blend(self.recessions))
    }

    /// That of the side's middle [m].
    pub fn recession(&self) -> f64 {
        self.at(0.5).1
    }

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
