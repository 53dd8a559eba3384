//! What is left of the body: the first mesh's regions, less what the wall has passed.
//!
//! The wall and the first mesh's fixed lines cut the plane into pieces, and each piece is either
//! solid or not. That one rule takes care of a wall that crosses itself at a lip, enters the next
//! layer, or has slid along a holder. And the fixed lines are the same after any number of meshes.

use std::collections::{BTreeMap, HashMap};

use super::wall::Wall;
use super::{Moved, NoMesh, Remesher, middle};
use crate::mesh::fill::{Line, Neighbour};
use crate::mesh::plane::{
    Point, between, cross, crossing, distance, distance_to_segment, least_by, nearest_share, span,
};
use crate::mesh::triangulation::{Triangles, Triangulation, edges};
use crate::mesh::{Role, holds};

/// The lines around and between the regions that are left.
pub(super) fn remainder(remesher: &Remesher, old: Moved, wall: &Wall) -> Result<Vec<Line>, NoMesh> {
    let overlay = Overlay::new(remesher, old, wall).ok_or(NoMesh::Intricate)?;
    let mut regions = vec![None; overlay.triangles.corners.len()];
    for piece in overlay.triangles.pieces(|edge| !overlay.is_line(edge)) {
        let region = overlay.region_of(&piece, wall);
        piece.iter().for_each(|&triangle| regions[triangle] = region);
    }
    overlay.drop_islands(&mut regions);
    let lines = overlay.lines(&regions).ok_or(NoMesh::Intricate)?;
    if lines.is_empty() { Err(NoMesh::Consumed) } else { Ok(lines) }
}

/// What an edge is part of.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    /// With the body on its left.
    Wall,
    /// This side of the first mesh.
    Fixed(usize),
}

struct Overlay<'a> {
    remesher: &'a Remesher<'a>,
    old: Moved<'a>,
    triangles: Triangles,
    sources: HashMap<[usize; 2], Source>,
}

impl<'a> Overlay<'a> {
    fn new(remesher: &'a Remesher<'a>, old: Moved<'a>, wall: &Wall) -> Option<Self> {
        let Remesher { first, roles, .. } = *remesher;
        let fixed = (0..first.sides.len()).filter(|&side| roles.of(first, side) != Role::Recedes);
        let mut segments: Vec<([Point; 2], Source)> =
            fixed.map(|side| (first.ends(first.sides[side].nodes), Source::Fixed(side))).collect();
        let faces = wall.lines.iter().flat_map(|line| line.windows(2));
        segments.extend(faces.map(|ends| ([ends[0], ends[1]], Source::Wall)));

        let slack = first.round_off();
        let points = ends_and_crossings(&segments, slack);
        let mut triangulation = Triangulation::default();
        let numbers: Vec<usize> =
            points.iter().map(|&point| triangulation.insert(point)).collect::<Option<_>>()?;
        let mut sources = HashMap::new();
        for ([from, to], source) in segments {
            let is_on = |&point: &usize| distance_to_segment(points[point], from, to) <= slack;
            let mut on: Vec<usize> = (0..points.len()).filter(is_on).collect();
            let share = |point: usize| nearest_share(points[point], from, to);
            on.sort_by(|&a, &b| share(a).total_cmp(&share(b)));
            for edge in on.windows(2).map(|pair| [numbers[pair[0]], numbers[pair[1]]]) {
                triangulation.constrain(edge).then_some(())?;
                sources.entry(edge).or_insert(source);
            }
        }
        Some(Self { remesher, old, triangles: triangulation.triangles(), sources })
    }

    fn is_line(&self, [from, to]: [usize; 2]) -> bool {
        self.sources.contains_key(&[from, to]) || self.sources.contains_key(&[to, from])
    }

    fn ends(&self, edge: [usize; 2]) -> [Point; 2] {
        edge.map(|point| self.triangles.points[point])
    }

    fn edges_of(&self, piece: &[usize]) -> impl Iterator<Item = [usize; 2]> {
        piece.iter().flat_map(|&triangle| edges(self.triangles.corners[triangle]))
    }

    /// [m²]
    fn area(&self, piece: &[usize]) -> f64 {
        let shapes = piece.iter().map(|&triangle| self.triangles.shape(triangle));
        shapes.map(|[a, b, c]| 0.5 * cross(span(a, b), span(a, c))).sum()
    }

    /// The old wall's side that is nearest to `point`.
    fn nearest_wall(&self, point: Point) -> Option<usize> {
        let wall = self.remesher.roles.receding(self.old.mesh);
        self.old.nearest(wall, point, None).map(|(side, _)| side)
    }

    /// The region that fills a piece, if any still does.
    fn region_of(&self, piece: &[usize], wall: &Wall) -> Option<u32> {
        let (Remesher { first, roles, .. }, old) = (*self.remesher, self.old);
        let [a, b, c] = self.triangles.shape(*least_by(piece, |&&one| -self.area(&[one]))?);
        let inside = between(a, middle([b, c]), 2.0 / 3.0);
        let region = first.cells.iter().find(|cell| holds(&first.nodes, cell, inside, 0.0))?.region;
        if !roles.ablators[region as usize] {
            return Some(region);
        }
        // How much more of the wall has the piece behind it than before it [m].
        let (mut behind, mut perimeter) = (0.0, 0.0);
        for [from, to] in self.edges_of(piece).filter(|&edge| self.is_line(edge)) {
            let is_wall = |edge| f64::from(self.sources.get(&edge) == Some(&Source::Wall));
            let length = distance(self.triangles.points[from], self.triangles.points[to]);
            behind += length * (is_wall([from, to]) - is_wall([to, from]));
            perimeter += length;
        }
        let is_solid = if behind.abs() <= first.round_off() {
            let mut cells = old.mesh.cells.iter();
            cells.any(|cell| cell.region == region && holds(old.nodes, cell, inside, 0.0))
        } else {
            let thinnest = self.nearest_wall(inside).map_or(0.0, |side| wall.thinnest(side));
            behind > 0.0 && 2.0 * self.area(piece) > 0.5 * thinnest * perimeter
        };
        is_solid.then_some(region)
    }

    /// Empties the parts of the body that have come loose: all but the largest, and those that a
    /// fixed boundary holds.
    fn drop_islands(&self, regions: &mut [Option<u32>]) {
        let Remesher { first, roles, .. } = *self.remesher;
        let is_solid = |edge| self.triangles.left_of(edge).is_some_and(|t| regions[t].is_some());
        let mut parts = self.triangles.pieces(|[a, b]| is_solid([a, b]) && is_solid([b, a]));
        parts.retain(|part| regions[part[0]].is_some());
        let largest = least_by(0..parts.len(), |&part| -self.area(&parts[part]));
        let is_held = |edge: [usize; 2]| {
            matches!(self.sources.get(&edge), Some(&Source::Fixed(side))
                if first.boundary_of(side).is_some() && roles.of(first, side) == Role::Stays)
        };
        for (index, part) in parts.iter().enumerate() {
            if Some(index) != largest && !self.edges_of(part).any(is_held) {
                part.iter().for_each(|&triangle| regions[triangle] = None);
            }
        }
    }

    /// The boundary of an outer edge: its own if it was always outside, or else the nearest wall's.
    fn boundary_of(&self, edge: [usize; 2]) -> Option<usize> {
        let own = match self.sources.get(&edge) {
            Some(&Source::Fixed(side)) => self.remesher.first.boundary_of(side),
            _ => None,
        };
        own.or_else(|| self.old.mesh.boundary_of(self.nearest_wall(middle(self.ends(edge)))?))
    }

    fn lines(&self, regions: &[Option<u32>]) -> Option<Vec<Line>> {
        let mut kinds = BTreeMap::new();
        for (&corners, region) in self.triangles.corners.iter().zip(regions) {
            let Some(region) = *region else { continue };
            for edge @ [from, to] in edges(corners) {
                let beyond = match self.triangles.left_of([to, from]).and_then(|t| regions[t]) {
                    Some(other) if other <= region => continue,
                    Some(other) => Neighbour::Region(other),
                    None => Neighbour::Boundary(self.boundary_of(edge)? as u32),
                };
                kinds.insert(edge, (region, beyond));
            }
        }
        let line = |(points, (region, beyond)): (Vec<usize>, (u32, Neighbour))| Line {
            points: points.iter().map(|&point| self.triangles.points[point]).collect(),
            region,
            beyond,
            is_heated: matches!(beyond, Neighbour::Boundary(b) if self.remesher.roles.heated[b as usize]),
        };
        Some(runs(kinds, self.triangles.points.len()).into_iter().map(line).collect())
    }
}

/// The segments' ends, and the points where the wall crosses any of them. No two are within `slack` [m].
fn ends_and_crossings(segments: &[([Point; 2], Source)], slack: f64) -> Vec<Point> {
    let crossings = segments.iter().enumerate().filter(|(_, (_, source))| *source == Source::Wall);
    let crossings = crossings.flat_map(|(index, &([start, end], _))| {
        segments[..index].iter().filter_map(move |&([from, to], _)| {
            let (along, share) = crossing(start, span(start, end), from, to);
            // Where an end lies on the other segment, it is the point, however slight the angle.
            let is_clear = |ends: [Point; 2], [a, b]: [Point; 2]| {
                ends.iter().all(|&point| distance_to_segment(point, a, b) > slack)
            };
            let crosses = (0.0..=1.0).contains(&along) && (0.0..=1.0).contains(&share);
            (crosses && is_clear([start, end], [from, to]) && is_clear([from, to], [start, end]))
                .then(|| between(from, to, share))
        })
    });
    let mut points: Vec<Point> = Vec::new();
    for point in segments.iter().flat_map(|&(ends, _)| ends).chain(crossings) {
        if points.iter().rev().all(|&other| distance(point, other) > slack) {
            points.push(point);
        }
    }
    points
}

/// Joins edges of one kind into runs of points, which end wherever three edges or two kinds meet.
fn runs<K: Copy + PartialEq>(
    mut kinds: BTreeMap<[usize; 2], K>,
    points: usize,
) -> Vec<(Vec<usize>, K)> {
    let (mut leaving, mut arriving) = (vec![Vec::new(); points], vec![Vec::new(); points]);
    for (&[from, to], &kind) in &kinds {
        leaving[from].push((to, kind));
        arriving[to].push(kind);
    }
    let next = |point: usize| match (&arriving[point][..], &leaving[point][..]) {
        (&[before], &[(next, after)]) if before == after => Some(next),
        _ => None,
    };
    // Open runs first, from their heads; what is then left is loops.
    let mut heads: Vec<[usize; 2]> = kinds.keys().copied().collect();
    heads.sort_by_key(|&[from, _]| next(from).is_some());
    let mut runs = Vec::new();
    for head in heads {
        let Some(kind) = kinds.remove(&head) else { continue };
        let (mut run, mut last) = (head.to_vec(), head[1]);
        while let Some(point) = next(last).filter(|&point| kinds.remove(&[last, point]).is_some()) {
            run.push(point);
            last = point;
        }
        runs.push((run, kind));
    }
    runs
}
