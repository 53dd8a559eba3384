//! The body's outline, and the part of the plane that a picture of it shows.

use super::Unit;
use crate::mesh::plane::{direction, distance, distance_to_segment, left, shift, span};
use crate::mesh::{Beyond, Cell, Mesh, Point};
use crate::plot::{Axis, Chart, Field};

/// The room left around a body, as a share of its size.
const MARGIN: f64 = 0.04;
/// The room left in front of the wall in a close view, as a share of the view.
const CLOSE_MARGIN: f64 = 0.08;

/// Closed rings around the body, with its nodes at `nodes`.
pub(crate) fn outline(mesh: &Mesh, nodes: &[Point]) -> Vec<Vec<Point>> {
    Field { nodes, cells: mesh.cells.iter().map(Cell::nodes), values: &[] }.outline()
}

/// Whether the mesh is one row of cells along x, whose width means nothing.
pub(crate) fn is_slab(mesh: &Mesh) -> bool {
    let ([low, high], slack) = (mesh.bounds(), mesh.round_off());
    mesh.nodes.iter().all(|node| node[1] - low[1] <= slack || high[1] - node[1] <= slack)
}

/// A rectangle of the plane [m].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Window {
    pub low: Point,
    pub high: Point,
}

impl Window {
    /// The whole body as it started, and its image in the line y = `mirror`.
    pub fn whole(mesh: &Mesh, mirror: Option<f64>) -> Self {
        let [low, high] = mesh.bounds();
        let Self { low, high } = Self { low, high }.with_image(mirror);
        let size = span(low, high);
        Self { low: shift(low, -MARGIN, size), high: shift(high, MARGIN, size) }
    }

    /// A view, `size` across, of what lies under a `point` of the initial wall. It is centred on
    /// the line y = `mirror` if that is near.
    pub fn close(mesh: &Mesh, point: Point, size: Point, mirror: Option<f64>) -> Self {
        let ends = |nodes: [u32; 2]| nodes.map(|node| mesh.nodes[node as usize]);
        let outer = mesh.sides.iter().filter(|side| matches!(side.beyond, Beyond::Boundary(_)));
        let gap = |&[from, to]: &[Point; 2]| distance_to_segment(point, from, to);
        let nearest = outer.map(|side| ends(side.nodes)).min_by(|a, b| gap(a).total_cmp(&gap(b)));
        let inwards = nearest.map_or([0.0; 2], |[from, to]| left(direction(from, to)));
        let [x, y] = [0, 1].map(|i| point[i] + (0.5 - CLOSE_MARGIN) * size[i] * inwards[i]);
        let centre = [x, mirror.filter(|line| (y - line).abs() < 0.3 * size[1]).unwrap_or(y)];
        Self { low: shift(centre, -0.5, size), high: shift(centre, 0.5, size) }
    }

    /// Grown to hold its own image in the line y = `mirror`.
    pub fn with_image(mut self, mirror: Option<f64>) -> Self {
        if let Some(line) = mirror {
            let reach = (self.high[1] - line).max(line - self.low[1]);
            (self.low[1], self.high[1]) = (line - reach, line + reach);
        }
        self
    }

    /// The part that is also in `other`.
    pub fn within(self, other: Self) -> Self {
        let low = [0, 1].map(|i| self.low[i].max(other.low[i]));
        Self { low, high: [0, 1].map(|i| self.high[i].min(other.high[i])) }
    }

    pub fn size(self) -> Point {
        span(self.low, self.high)
    }

    pub fn holds(self, point: Point) -> bool {
        (0..2).all(|i| (self.low[i]..=self.high[i]).contains(&point[i]))
    }

    /// One that suits the window's size and its distance from the origin.
    pub fn unit(self) -> Unit {
        Unit::length(distance(self.low, [0.0; 2]).max(distance(self.high, [0.0; 2])))
    }

    /// An empty chart of the window, in its unit.
    pub fn chart(self) -> Chart {
        let unit = self.unit();
        let axis = |i: usize, name: &str| {
            Axis::linear(unit.label(name)).range([unit.of(self.low[i]), unit.of(self.high[i])])
        };

        Chart::new(axis(0, "x"), axis(1, "y"))
    }
}
