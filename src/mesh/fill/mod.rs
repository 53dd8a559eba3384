//! Filling any outline with cells: thin, graded ones along its heated lines, and a core that fits.
//!
//! [`columns`] of points lead in from the heated nodes. The other lines take their nodes where the
//! columns meet them ([`spacing`]). A constrained Delaunay triangulation then joins all the points,
//! and pairs of its triangles become quadrilaterals. Wherever the points lie, that gives sound cells.

mod columns;
mod sizing;
mod spacing;

use std::collections::HashMap;

pub(crate) use sizing::Sizing;

use super::plane::{Point, between, cross, direction, distance, distance_to_segment, dot, span};
use super::triangulation::{Triangles, Triangulation, edges};
use super::{BoundaryEdge, Cell, MeshDescription};

/// A triangle is divided if even its least height is this many times the size for its depth.
const TOO_LARGE: f64 = 1.3;
/// Each round of division about halves the triangles, so this many are never needed.
const MOST_ROUNDS: usize = 40;
/// Two triangles become a quadrilateral if no corner of it has a larger cosine: 41° to 139°.
const MOST_OBLIQUE: f64 = 0.75;

/// A piece of outline or interface. Lines meet only at their ends, which are then the same point.
#[derive(Clone, Debug)]
pub(super) struct Line {
    /// Those of a heated line become its nodes. Those of another only give its shape.
    pub points: Vec<Point>,
    /// The region on its left, and what is on its right.
    pub region: u32,
    pub beyond: Neighbour,
    pub is_heated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Neighbour {
    Boundary(u32),
    Region(u32),
}

impl Line {
    pub fn segments(&self) -> impl Iterator<Item = [Point; 2]> + '_ {
        self.points.windows(2).map(|ends| [ends[0], ends[1]])
    }
}

/// The distance from `point` to the nearest of some lines [m].
pub(super) fn distance_to<'a>(lines: impl IntoIterator<Item = &'a Line>, point: Point) -> f64 {
    let segments = lines.into_iter().flat_map(Line::segments);
    segments.map(|[from, to]| distance_to_segment(point, from, to)).fold(f64::INFINITY, f64::min)
}

/// The distance from `point` to the nearest heated line [m].
fn depth(lines: &[Line], point: Point) -> f64 {
    distance_to(lines.iter().filter(|line| line.is_heated), point)
}

/// A mesh without names. `None` if the lines cross, or do not enclose their regions.
pub(super) fn fill(lines: &[Line], sizing: Sizing) -> Option<MeshDescription> {
    let (columns, stops) = columns::grow(lines, sizing);
    let mut filling = Filling::default();
    let mut on_lines = HashMap::new();
    for (index, line) in lines.iter().enumerate() {
        let nodes = if line.is_heated {
            line.points.clone()
        } else {
            spacing::nodes(lines, index, &stops[index], sizing)
        };
        let numbers = filling.add_line(line, &nodes)?;
        on_lines.extend(nodes.iter().map(|node| node.map(f64::to_bits)).zip(numbers));
    }
    let mut before: Vec<Option<usize>> = Vec::new();
    for column in &columns {
        let number = |&point: &Option<Point>| match point? {
            point if column.follows_line => on_lines.get(&point.map(f64::to_bits)).copied(),
            point => filling.triangulation.insert(point),
        };
        let numbers: Vec<Option<usize>> = column.points.iter().map(number).collect();
        for (a, b) in before.iter().zip(&numbers).filter(|_| column.adjoins_last) {
            // Where a row would cross an interface, it is left to the triangulation.
            if let (&Some(a), &Some(b)) = (a, b) {
                filling.triangulation.constrain([a, b]);
            }
        }
        before = numbers;
    }
    let (triangles, regions) = filling.divide_large(|point| sizing.at(depth(lines, point)))?;
    Some(MeshDescription {
        cells: filling.pair_up(&triangles, regions),
        nodes: triangles.points,
        boundary_edges: filling.boundary_edges,
        ..MeshDescription::default()
    })
}

#[derive(Default)]
struct Filling {
    triangulation: Triangulation,
    /// For each edge of a line, in both directions, the region on its left if there is one.
    regions: HashMap<[usize; 2], Option<u32>>,
    boundary_edges: Vec<BoundaryEdge>,
}

impl Filling {
    /// Returns the numbers of the `nodes`.
    fn add_line(&mut self, line: &Line, nodes: &[Point]) -> Option<Vec<usize>> {
        let numbers: Vec<usize> =
            nodes.iter().map(|&node| self.triangulation.insert(node)).collect::<Option<_>>()?;
        for (&from, &to) in numbers.iter().zip(&numbers[1..]) {
            let other = match line.beyond {
                Neighbour::Region(region) => Some(region),
                Neighbour::Boundary(boundary) => {
                    let nodes = [from as u32, to as u32];
                    self.boundary_edges.push(BoundaryEdge { nodes, boundary });
                    None
                }
            };
            self.regions.insert([to, from], other);
            let is_new = self.regions.insert([from, to], Some(line.region)).is_none();
            (is_new && self.triangulation.constrain([from, to])).then_some(())?;
        }
        Some(numbers)
    }

    /// The region of each triangle, unless the lines around some piece disagree on it.
    fn regions_of(&self, triangles: &Triangles) -> Option<Vec<Option<u32>>> {
        let mut regions = vec![None; triangles.corners.len()];
        for piece in triangles.pieces(|edge| !self.regions.contains_key(&edge)) {
            let around = piece.iter().flat_map(|&triangle| edges(triangles.corners[triangle]));
            let mut claims = around.filter_map(|edge| self.regions.get(&edge));
            let region = *claims.next()?;
            claims.all(|&claim| claim == region).then_some(())?;
            piece.iter().for_each(|&triangle| regions[triangle] = region);
        }
        Some(regions)
    }

    /// Adds points where no column has reached, until the triangles are near their `size`.
    fn divide_large(
        &mut self,
        size: impl Fn(Point) -> f64,
    ) -> Option<(Triangles, Vec<Option<u32>>)> {
        let mut sizes: Vec<f64> = Vec::new();
        for _ in 0..MOST_ROUNDS {
            let triangles = self.triangulation.triangles();
            let regions = self.regions_of(&triangles)?;
            sizes.extend(triangles.points[sizes.len()..].iter().map(|&point| size(point)));
            let middle = |triangle: usize| {
                let (corners, [a, b, c]) = (triangles.corners[triangle], triangles.shape(triangle));
                let (longest, [from, to]) = longest_edge(&triangles, triangle);
                let height = cross(span(a, b), span(a, c)) / distance(from, to);
                let wanted = corners.iter().map(|&corner| sizes[corner]).sum::<f64>() / 3.0;
                (height > TOO_LARGE * wanted && !self.triangulation.is_constrained(longest))
                    .then(|| between(from, to, 0.5))
            };
            let inside = (0..regions.len()).filter(|&triangle| regions[triangle].is_some());
            let middles: Vec<Point> = inside.filter_map(middle).collect();
            if middles.is_empty() {
                return Some((triangles, regions));
            }
            middles.into_iter().try_for_each(|point| self.triangulation.insert(point).map(drop))?;
        }
        None
    }

    /// The cells: pairs of triangles, the most rectangular first, and then those that are left.
    fn pair_up(&self, triangles: &Triangles, mut regions: Vec<Option<u32>>) -> Vec<Cell> {
        let apex = |triangle: usize, [from, to]: [usize; 2]| {
            triangles.corners[triangle].iter().sum::<usize>() - from - to
        };
        let mut pairs = Vec::new();
        for own in (0..regions.len()).filter(|&triangle| regions[triangle].is_some()) {
            for edge @ [from, to] in edges(triangles.corners[own]) {
                let Some(other) = triangles.left_of([to, from]).filter(|&other| other > own) else {
                    continue;
                };
                let corners = [from, apex(other, edge), to, apex(own, edge)];
                let oblique = obliquity(corners.map(|corner| triangles.points[corner]));
                if oblique < MOST_OBLIQUE && !self.triangulation.is_constrained(edge) {
                    pairs.push((oblique, [own, other], corners));
                }
            }
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut cells = Vec::new();
        for (_, [own, other], corners) in pairs {
            if let (Some(region), Some(_)) = (regions[own], regions[other]) {
                (regions[own], regions[other]) = (None, None);
                cells.push(Cell::quadrilateral(corners.map(|corner| corner as u32), region));
            }
        }
        let single = triangles.corners.iter().zip(regions).filter_map(|(corners, region)| {
            Some(Cell::triangle(corners.map(|corner| corner as u32), region?))
        });
        cells.extend(single);
        cells
    }
}

/// Its points' numbers and positions, in an order that does not depend on the triangle.
fn longest_edge(triangles: &Triangles, triangle: usize) -> ([usize; 2], [Point; 2]) {
    let placed = edges(triangles.corners[triangle]).map(|[a, b]| {
        let edge = [a.min(b), a.max(b)];
        (edge, edge.map(|point| triangles.points[point]))
    });
    let length = |[from, to]: [Point; 2]| distance(from, to);
    placed.into_iter().fold(placed[0], |a, b| if length(b.1) > length(a.1) { b } else { a })
}

/// The largest cosine, of either sign, at a corner of a quadrilateral; 1 if it is not convex.
fn obliquity(corners: [Point; 4]) -> f64 {
    let sides = [0, 1, 2, 3].map(|i| direction(corners[i], corners[(i + 1) % 4]));
    let cosine = |a: Point, b: Point| if cross(a, b) > 0.0 { dot(a, b).abs() } else { 1.0 };
    (0..4).map(|i| cosine(sides[i], sides[(i + 1) % 4])).fold(0.0, f64::max)
}
