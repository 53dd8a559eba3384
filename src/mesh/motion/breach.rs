//! Burn-through: a wall that reaches what it cannot consume.
//!
//! A wall that only slides along such a line, as in a holder, has not burnt through. It has when it
//! comes at the line more or less head on, somewhere away from where it already ends on it.

use std::ops::Range;

use super::{Motion, Placement};
use crate::mesh::plane::{Point, cross, direction, distance, dot};
use crate::mesh::{Beyond, CORNER_COSINE, Mesh};
use crate::parallel::{self, HEAVY_GRAIN};

/// A wall comes head on if the sine of the angle between its path and the line is more than this.
const HEAD_ON: f64 = 0.5;
/// Within this share of the recession, a wall is near a line simply because it ends on it.
const BESIDE_JUNCTION: f64 = 0.2;

/// What a wall has reached.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Breach {
    pub place: Point,
    /// The wall has consumed the material along this, or come up against it.
    pub beyond: Beyond,
    pub consumed: bool,
}

impl Motion {
    /// Where the wall has left only about `share` of what lay before it, if it has anywhere.
    /// `mesh` is the one that is moving, and `first` the one that the run began with.
    pub fn breach(
        &self,
        first: &Mesh,
        mesh: &Mesh,
        shape: &Placement,
        share: f64,
    ) -> Option<Breach> {
        for front in &self.fronts {
            let curve = &first.curves[mesh.origins[front.sides[0]].curve];
            let marks = &shape.marks[front.marks()];
            let at_node = |index: usize| {
                let (mark, next) = (marks[index], (index + 1).min(front.nodes.len() - 1));
                let face = [index, next].map(|node| shape.nodes[front.nodes[node] as usize]);
                let stops = |&(place, tangent): &(Point, Point)| {
                    let path = direction(curve.place(mark.distance).position, face[0]);
                    cross(path, tangent).abs() > HEAD_ON
                        && !self.ends_along(shape, tangent, place, BESIDE_JUNCTION * mark.recession)
                };
                self.barriers.iter().map(|&rail| &self.rails[rail]).find_map(|rail| {
                    let (place, _) = rail.contacts(share * mark.recession, face).find(stops)?;
                    Some(Breach { place, beyond: rail.beyond, consumed: false })
                })
            };
            let among = |mut nodes: Range<usize>| nodes.find_map(at_node);
            let breach = parallel::reduce_by(HEAVY_GRAIN, 0..marks.len(), &among, &Option::or);
            if breach.is_some() {
                return breach;
            }
        }
        // With half the share, what the wall has reached is named before the body is found gone.
        let is_gone = |axis: usize| {
            extent(mesh, &shape.nodes, axis) < 0.5 * share * extent(first, &first.nodes, axis)
        };
        let (front, consumed) = (&self.fronts[0], true);
        let place = shape.nodes[front.nodes[0] as usize];
        (0..2).any(is_gone).then_some(Breach { place, beyond: front.beyond, consumed })
    }

    /// Whether the wall ends, within `reach` [m] of `place`, on a rail that runs along `tangent`.
    fn ends_along(&self, shape: &Placement, tangent: Point, place: Point, reach: f64) -> bool {
        let near = self.junctions.iter().filter(|j| distance(shape.nodes[j.node], place) < reach);
        near.flat_map(|junction| &junction.rails).any(|&(rail, end)| {
            dot(self.rails[rail].tangent(shape.spans[rail][end]), tangent).abs() > CORNER_COSINE
        })
    }
}

/// The body's size along x or y [m].
fn extent(mesh: &Mesh, nodes: &[Point], axis: usize) -> f64 {
    let along = mesh.sides.iter().map(|side| nodes[side.nodes[0] as usize][axis]);
    along.clone().fold(f64::NEG_INFINITY, f64::max) - along.fold(f64::INFINITY, f64::min)
}
