//! Constrained Delaunay triangulations, and the pieces that chosen edges cut them into.

use std::collections::HashMap;

use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation as _, mitigate_underflow};

use super::Point;

/// The triangles between a growing set of points, which are numbered as they come.
#[derive(Default)]
pub(super) struct Triangulation(ConstrainedDelaunayTriangulation<Point2<f64>>);

impl Triangulation {
    /// The number of `point`, which may be there already. `None` if it is not finite.
    pub fn insert(&mut self, [x, y]: Point) -> Option<usize> {
        self.0.insert(mitigate_underflow(Point2::new(x, y))).ok().map(|vertex| vertex.index())
    }

    /// Joins two points for good, and says whether that took one edge which crosses no such other.
    pub fn constrain(&mut self, ends: [usize; 2]) -> bool {
        let [from, to] = ends.map(FixedVertexHandle::from_index);
        self.0.try_add_constraint(from, to).len() == 1
    }

    pub fn is_constrained(&self, ends: [usize; 2]) -> bool {
        let [from, to] = ends.map(FixedVertexHandle::from_index);
        self.0.exists_constraint(from, to)
    }

    pub fn triangles(&self) -> Triangles {
        let faces = self.0.inner_faces();
        let corners: Vec<[usize; 3]> =
            faces.map(|face| face.vertices().map(|vertex| vertex.fix().index())).collect();
        let left_of = (corners.iter().enumerate())
            .flat_map(|(triangle, &corners)| edges(corners).map(|edge| (edge, triangle)))
            .collect();
        let points = self.0.vertices().map(|vertex| vertex.position().into()).collect();
        Triangles { points, corners, left_of }
    }
}

/// A triangulation as it is at one time. It covers the points' convex hull.
pub(super) struct Triangles {
    pub points: Vec<Point>,
    /// Anticlockwise.
    pub corners: Vec<[usize; 3]>,
    left_of: HashMap<[usize; 2], usize>,
}

pub(super) fn edges([a, b, c]: [usize; 3]) -> [[usize; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

impl Triangles {
    /// The triangle on the left of an edge, going from its first point to its second.
    pub fn left_of(&self, edge: [usize; 2]) -> Option<usize> {
        self.left_of.get(&edge).copied()
    }

    pub fn shape(&self, triangle: usize) -> [Point; 3] {
        self.corners[triangle].map(|point| self.points[point])
    }

    /// The sets of triangles that hang together across the edges for which `is_open` holds.
    pub fn pieces(&self, is_open: impl Fn([usize; 2]) -> bool) -> Vec<Vec<usize>> {
        let mut taken = vec![false; self.corners.len()];
        let mut pieces = Vec::new();
        for seed in 0..taken.len() {
            if std::mem::replace(&mut taken[seed], true) {
                continue;
            }
            let (mut piece, mut next) = (vec![seed], 0);
            while let Some(&triangle) = piece.get(next) {
                for [from, to] in edges(self.corners[triangle]) {
                    let other = self.left_of([to, from]).filter(|&other| !taken[other]);
                    if let Some(other) = other.filter(|_| is_open([from, to])) {
                        taken[other] = true;
                        piece.push(other);
                    }
                }
                next += 1;
            }
            pieces.push(piece);
        }
        pieces
    }
}
