//! The end of a front, where it meets another front or a rail.

use std::collections::BTreeMap;

use super::Placement;
use super::front::{Front, Mark, mitre};
use super::rail::Rail;
use crate::mesh::CORNER_COSINE;
use crate::mesh::plane::{Point, cross, direction, dot, left, nearest_share, shift, unit};

/// A track's index, and which of its ends: 0 for the first node, 1 for the last.
type End = (usize, usize);

pub(super) struct Junction {
    pub node: usize,
    fronts: Vec<End>,
    pub rails: Vec<End>,
}

/// The last face of a front.
#[derive(Clone, Copy)]
struct Arm {
    /// Away from the junction.
    along: Point,
    /// Into the body.
    normal: Point,
    /// How far it recedes [m].
    depth: f64,
}

impl Junction {
    pub fn all(fronts: &[Front], rails: &[Rail]) -> Vec<Self> {
        let mut junctions: BTreeMap<u32, Self> = BTreeMap::new();
        for (index, front) in fronts.iter().enumerate() {
            for (end, node) in
                [front.nodes[0], front.nodes[front.nodes.len() - 1]].into_iter().enumerate()
            {
                let new = || Self { node: node as usize, fronts: Vec::new(), rails: Vec::new() };
                junctions.entry(node).or_insert_with(new).fronts.push((index, end));
            }
        }
        for (index, rail) in rails.iter().enumerate() {
            for (end, node) in rail.ends().iter().enumerate() {
                junctions
                    .get_mut(node)
                    .into_iter()
                    .for_each(|junction| junction.rails.push((index, end)));
            }
        }
        junctions.into_values().collect()
    }

    /// Moves the node by `share` of its step from `old`, with the fronts' directions in `guide`.
    pub fn recede(
        &self,
        (fronts, rails): (&[Front], &[Rail]),
        old: &Placement,
        guide: &[Point],
        share: f64,
        moved: &mut [Point],
        spans: &mut [[f64; 2]],
    ) {
        let arm = |&(front, end): &End| {
            let (points, depths) = (&guide[fronts[front].marks()], &fronts[front].depths);
            let (own, next) = if end == 0 { (0, 1) } else { (points.len() - 1, points.len() - 2) };
            let along = direction(points[own], points[next]);
            Arm {
                along,
                normal: shift([0.0; 2], inwards(end), left(along)),
                depth: share * depths[own],
            }
        };
        let arms = [arm(&self.fronts[0]), arm(&self.fronts[self.fronts.len() - 1])];
        let heading = |&(rail, end): &End| {
            shift([0.0; 2], inwards(end), rails[rail].tangent(old.spans[rail][end]))
        };
        let normal = shift(arms[0].normal, 1.0, arms[1].normal);
        let steepness = |rail: &&End| dot(heading(rail), normal);
        let position = match self.rails.iter().max_by(|a, b| steepness(a).total_cmp(&steepness(b)))
        {
            Some(along @ &(rail, end)) => {
                // The faster face carries the junction, and the slower is drawn along.
                let travel = slide(arms[0], heading(along)).max(slide(arms[1], heading(along)));
                // A line that it has uncovered grows behind it.
                for behind @ &(rail, end) in &self.rails {
                    if dot(heading(behind), heading(along)) < -CORNER_COSINE {
                        spans[rail][end] = old.spans[rail][end] - inwards(end) * travel;
                    }
                }
                spans[rail][end] = old.spans[rail][end] + inwards(end) * travel;
                rails[rail].point(spans[rail][end])
            }
            None => shift(old.nodes[self.node], 1.0, meet(arms[0], arms[1])),
        };
        for &(front, end) in &self.fronts {
            let marks = fronts[front].marks();
            moved[if end == 0 { marks.start } else { marks.end - 1 }] = position;
        }
    }

    /// Where a wall crosses an interface at a slant, the junction runs along the wall. It then takes
    /// over the past of the wall's point that it has reached, as the nodes inside a front do.
    pub fn carry_marks(
        &self,
        fronts: &[Front],
        old: &Placement,
        moved: &[Point],
        marks: &mut [Mark],
    ) {
        let (&[first, second], false) = (&self.fronts[..], self.rails.is_empty()) else { return };
        let [first, second] = [first, second].map(|(index, end)| {
            let front = &fronts[index];
            let last = front.nodes.len() - 1;
            let [own, next] = if end == 0 { [0, 1] } else { [last, last - 1] };
            let [from, to] = [own, next].map(|node| old.nodes[front.nodes[node] as usize]);
            let [own, next] = [own, next].map(|node| front.marks().start + node);
            (nearest_share(moved[own], from, to), own, next)
        });
        let ((share, own, next), (_, other, _)) =
            if first.0 >= second.0 { (first, second) } else { (second, first) };
        let reached = marks[own].towards(marks[next], share);
        // The other front may have come from elsewhere, and have another speed.
        marks[other].distance += reached.distance - marks[own].distance;
        marks[other].recession =
            (marks[other].recession + reached.recession - marks[own].recession).max(0.0);
        marks[own] = reached;
    }
}

/// +1 if a track's own direction leads away from this end, and −1 if towards it.
fn inwards(end: usize) -> f64 {
    if end == 0 { 1.0 } else { -1.0 }
}

/// How far a front's end travels along a rail that leaves it in the direction `heading`. In an
/// acute corner it keeps up with the face; in an obtuse one it spreads at the wall's own speed.
fn slide(arm: Arm, heading: Point) -> f64 {
    let cosine = dot(arm.along, heading);
    // The face's mirror image in the rail would meet it at twice the angle.
    if cosine > 0.0 { arm.depth * mitre(1.0 - 2.0 * cosine * cosine) } else { arm.depth }
}

/// The displacement of the point where two fronts meet.
fn meet(a: Arm, b: Arm) -> Point {
    let cosine = dot(a.normal, b.normal);
    let convex = dot(a.normal, b.along) > 0.0;
    if !convex || cosine >= CORNER_COSINE {
        let reach = if convex { mitre(cosine) } else { 1.0 };
        return shift(
            [0.0; 2],
            0.5 * reach * (a.depth + b.depth),
            unit(shift(a.normal, 1.0, b.normal)),
        );
    }
    // The two faces' new lines cross, unless the faster simply overruns the slower.
    let (depth_a, depth_b) = (a.depth.max(b.depth * cosine), b.depth.max(a.depth * cosine));
    let sideways = (depth_b - depth_a * cosine) / cross(a.normal, b.normal);
    shift(shift([0.0; 2], depth_a, a.normal), sideways, left(a.normal))
}
