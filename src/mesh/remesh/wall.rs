//! The wall of the next mesh: taken through what has grown thin, and with its nodes spaced afresh.
//!
//! Every size here is a share of the recession. Detail that is far smaller than the depth that has
//! been carved means nothing, and to follow it would take ever more meshes and steps.

use super::thin::{OVERSHOOT, Ray, THIN_LAYER};
use super::{Moved, Remesher};
use crate::mesh::curve::{chains, nodes_along};
use crate::mesh::fill::Line;
use crate::mesh::plane::{
    Point, between, cross, distance, least_by, left, length, minmod, shift, span, turn,
};
use crate::mesh::{CORNER_COSINE, Role};

/// Faces are joined below this share of the length that is wanted, and halved above the second.
const SHORT: f64 = 0.4;
const LONG: f64 = 1.3;
/// They are not joined where the wall turns by more than this, unless they are very short [rad].
const GENTLE_TURN: f64 = 0.06;
/// A node at which the wall turns by more than 150° is the tip of a lip or a crack [rad].
const SHARP_TURN: f64 = 2.6;
/// How fast the wanted length may grow along the wall, per unit of distance.
const SPREAD: f64 = 0.3;
/// No heated face is more than this many times as long as the next, even around a corner.
const UNEVEN: f64 = 2.5;

impl Remesher<'_> {
    /// On a wall that has receded by `recession` [m]. It is shorter on a finer mesh.
    pub(super) fn shortest_face(&self, recession: f64) -> f64 {
        0.15 * (self.sizing.growth - 1.0).max(0.02) * recession
    }
}

pub(super) struct Wall<'a> {
    remesher: &'a Remesher<'a>,
    old: Moved<'a>,
    coarseness: f64,
    /// Each has the body on its left. They may cross themselves, and the first mesh's lines.
    pub lines: Vec<Vec<Point>>,
}

/// The lengths for the faces at a node [m].
#[derive(Clone, Copy)]
struct Lengths {
    wanted: f64,
    shortest: f64,
}

impl<'a> Wall<'a> {
    pub fn new(remesher: &'a Remesher<'a>, old: Moved<'a>, coarseness: f64) -> Self {
        let mut wall = Self { remesher, old, coarseness, lines: Vec::new() };
        let (mesh, nodes) = (old.mesh, wall.advanced_nodes());
        let sides: Vec<usize> = remesher.roles.receding(mesh).collect();
        for sides in chains(mesh, &sides, |a, b| mesh.continues(a, b)) {
            let mut line = nodes_along(mesh, &sides).map(|node| nodes[node as usize]).collect();
            if let Some(boundary) = mesh.boundary_of(sides[0]) {
                wall.respace(&mut line, boundary, true);
            }
            wall.lines.push(line);
        }
        wall
    }

    /// The thickness below which a remnant under `side` is removed [m].
    pub fn thinnest(&self, side: usize) -> f64 {
        THIN_LAYER * self.coarseness * (self.old.origin)(side).recession()
    }

    /// The old nodes, with the wall's taken through what is thin, and its ends on the first mesh's lines.
    fn advanced_nodes(&self) -> Vec<Point> {
        let (Remesher { first, roles, .. }, old) = (*self.remesher, self.old);
        let mut nodes = old.nodes.to_vec();
        // For each node: how far it has been moved, and at how many receding sides it is.
        let mut moves = vec![(0.0, 0); nodes.len()];
        for ray in Ray::all(old.mesh, roles) {
            // Where meshes keep failing, the whole wall goes on a little, past whatever holds it up.
            let least = OVERSHOOT * THIN_LAYER * (self.coarseness - 1.0) * ray.recession(old);
            let advance = ray.advance(roles, old, self.coarseness);
            let advance = advance.unwrap_or_else(|| shift([0.0; 2], least, ray.heading(old)));
            let node = ray.node as usize;
            let (furthest, sides) = &mut moves[node];
            *sides += 1;
            if length(advance) > *furthest {
                *furthest = length(advance);
                nodes[node] = shift(old.nodes[node], 1.0, advance);
            }
        }
        let at_rest = Moved { mesh: first, nodes: &first.nodes, origin: old.origin };
        for (node, _) in nodes.iter_mut().zip(moves).filter(|(_, (_, sides))| *sides == 1) {
            let fixed = (0..first.sides.len()).filter(|&s| roles.of(first, s) != Role::Recedes);
            if let Some((side, share)) = at_rest.nearest(fixed, *node, None) {
                let [from, to] = at_rest.ends(side);
                *node = between(from, to, share);
            }
        }
        nodes
    }

    /// Joins the short faces of a line of a heated boundary, and halves the long ones. Its ends stay,
    /// and so do most of its nodes, which keeps its shape.
    pub fn respace(&self, points: &mut Vec<Point>, boundary: usize, recedes: bool) {
        let mut lengths: Vec<Lengths> =
            points.iter().map(|&point| self.lengths(point, boundary, recedes)).collect();
        let pairs = (1..points.len()).map(|i| (i, i - 1));
        for (own, other) in pairs.clone().chain(pairs.rev().map(|(i, before)| (before, i))) {
            let limit = lengths[other].wanted + SPREAD * distance(points[own], points[other]);
            lengths[own].wanted = lengths[own].wanted.min(limit);
        }
        loop {
            let three = |i: usize| [points[i - 1], points[i], points[i + 1]];
            let needless = (1..points.len() - 1).filter(|&i| is_needless(three(i), lengths[i]));
            let lost_area = |&i: &usize| {
                let [before, at, after] = three(i);
                cross(span(before, at), span(at, after)).abs()
            };
            let Some(node) = least_by(needless, lost_area) else { break };
            points.remove(node);
            lengths.remove(node);
        }
        let mut wanted: Vec<f64> = lengths.iter().map(|lengths| lengths.wanted).collect();
        let mut face = 0;
        while face + 1 < points.len() {
            let mean = 0.5 * (wanted[face] + wanted[face + 1]);
            if distance(points[face], points[face + 1]) > LONG * mean {
                let middle = between(points[face], points[face + 1], 0.5);
                let bulge = if recedes { bulge(points, face) } else { 0.0 };
                points.insert(
                    face + 1,
                    shift(middle, -bulge, left(span(points[face], points[face + 1]))),
                );
                wanted.insert(face + 1, mean);
            } else {
                face += 1;
            }
        }
    }

    /// A face should be as long as the one of the first mesh that it came from.
    fn lengths(&self, point: Point, boundary: usize, recedes: bool) -> Lengths {
        let (first, old) = (self.remesher.first, self.old);
        let Some((side, share)) = old.nearest(old.mesh.sides_of(boundary), point, None) else {
            return Lengths { wanted: f64::INFINITY, shortest: 0.0 };
        };
        let (origin, sizing) = ((old.origin)(side), self.remesher.sizing);
        let ((along, recession), curve) = (origin.at(share), &first.curves[origin.curve]);
        let own = curve.face_length(along);
        if !recedes {
            // Its first faces may have been graded towards another boundary, not for its own loads.
            let even = (curve.length() / 24.0).min(sizing.largest);
            return Lengths { wanted: own.max(even), shortest: 0.0 };
        }
        let shortest = self.remesher.shortest_face(recession).min(4.0 * own) * self.coarseness;
        Lengths { wanted: own.max(shortest / SHORT), shortest: shortest.max(0.05 * own) }
    }
}

/// Halves each heated face that is much longer than the next, unless it is only a few `first_cell`s
/// long [m]. Thin cells of unlike lengths would meet in a corner with large cross terms.
pub(super) fn even_out(lines: &mut [Line], first_cell: f64) {
    loop {
        let heated = lines.iter().filter(|line| line.is_heated);
        let faces: Vec<[Point; 2]> = heated.flat_map(Line::segments).collect();
        let is_too_long = |from: Point, to: Point| {
            let mut next = faces.iter().filter(|face| face[1] == from || face[0] == to);
            next.any(|face| {
                distance(from, to) > UNEVEN * distance(face[0], face[1]).max(2.0 * first_cell)
            })
        };
        let mut is_even = true;
        for line in lines.iter_mut().filter(|line| line.is_heated) {
            for face in (1..line.points.len()).rev() {
                let (from, to) = (line.points[face - 1], line.points[face]);
                if is_too_long(from, to) {
                    line.points.insert(face, between(from, to, 0.5));
                    is_even = false;
                }
            }
        }
        if is_even {
            return;
        }
    }
}

/// Whether the second of three nodes should go.
fn is_needless([before, at, after]: [Point; 3], lengths: Lengths) -> bool {
    let (a, b, chord) = (distance(before, at), distance(at, after), distance(before, after));
    let turn = turn(before, at, after).abs();
    let is_dense = a.min(b) < SHORT * lengths.wanted && a + b < LONG * lengths.wanted;
    a.min(b) < lengths.shortest
        || is_dense && turn < GENTLE_TURN
        || turn > SHARP_TURN && chord < 2.0 * lengths.shortest
}

/// How far a smooth line through `points` lies outside the middle of a face, as a share of the face's
/// length. It takes the gentler of the bends at the face's two ends, so a corner adds nothing.
fn bulge(points: &[Point], face: usize) -> f64 {
    let length = |face: usize| distance(points[face], points[face + 1]);
    let bends = [face, face + 1].into_iter().filter(|&node| node > 0 && node + 1 < points.len());
    let bends = bends.map(|node| {
        let turn = turn(points[node - 1], points[node], points[node + 1]);
        if turn.cos() < CORNER_COSINE { 0.0 } else { turn / (length(node - 1) + length(node)) }
    });
    0.25 * length(face) * bends.reduce(minmod).unwrap_or(0.0)
}
