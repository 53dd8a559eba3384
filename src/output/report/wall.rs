//! Curves along the heated wall.

use super::{TEMPERATURE, Unit, seconds};
use crate::mesh::Point;
use crate::mesh::plane::{arc_lengths, distance};
use crate::output::{Record, WallSnapshot};
use crate::plot::{Axis, Chart, Colour, Figure, Line, Page, extent};
use crate::solver::WallPoint;

pub(super) const FIGURE: &str = "wall-profiles";

/// The wall is drawn at this many times.
const TIMES: usize = 5;

/// Some of a record's wall faces, in order of a coordinate along the wall.
pub(crate) struct Stations {
    /// Whether the coordinate is x, which it is if x runs one way along the wall.
    pub is_along_x: bool,
    /// Where each starts [m], rising.
    pub coordinates: Vec<f64>,
    /// Into the points of a snapshot.
    faces: Vec<usize>,
}

impl Stations {
    /// The faces of the boundaries that `is_shown`, if there are two or more.
    pub fn new(record: &Record, is_shown: impl Fn(usize) -> bool) -> Option<Self> {
        let start = &record.walls.first()?.points;
        let boundary = |face: usize| record.wall_boundaries[face];
        let shown: Vec<usize> = (0..start.len()).filter(|&face| is_shown(boundary(face))).collect();
        let pieces = shown.chunk_by(|&a, &b| boundary(a) == boundary(b));
        let faces =
            end_to_end(pieces.map(<[usize]>::to_vec).collect(), |face| start[face].position);
        let places = || faces.iter().map(|&face| start[face].position);
        let distances: Vec<f64> = arc_lengths(places()).collect();
        let x: Vec<f64> = places().map(|place| place[0]).collect();
        // A wall that mostly faces along x would be squeezed into a sliver of that axis.
        let is_along_x =
            x.is_sorted_by(|a, b| a < b) && x.last()? - x[0] > 0.8 * distances.last()?;
        let coordinates = if is_along_x { x } else { distances };
        (faces.len() > 1).then_some(Self { is_along_x, coordinates, faces })
    }

    pub fn unit(&self) -> Unit {
        Unit::length(extent(self.coordinates.iter().map(|coordinate| coordinate.abs()))[1])
    }

    pub fn axis(&self) -> Axis {
        let name = if self.is_along_x { "Initial x" } else { "Distance along the initial wall" };
        Axis::linear(self.unit().label(name))
    }

    /// The stations at one time.
    pub fn points<'a>(&'a self, wall: &'a WallSnapshot) -> impl Iterator<Item = &'a WallPoint> {
        self.faces.iter().map(|&face| &wall.points[face])
    }

    /// `value` against the coordinate, in its unit.
    pub fn profile(&self, wall: &WallSnapshot, value: impl Fn(&WallPoint) -> f64) -> Vec<Point> {
        let (unit, stations) = (self.unit(), self.coordinates.iter().zip(self.points(wall)));
        stations.map(|(&coordinate, point)| [unit.of(coordinate), value(point)]).collect()
    }
}

/// Joins the faces of several boundaries: first the one that starts foremost, and then always the
/// one with an end nearest to the last face.
fn end_to_end(mut pieces: Vec<Vec<usize>>, place: impl Fn(usize) -> Point) -> Vec<usize> {
    let mut faces: Vec<usize> = Vec::new();
    loop {
        let gap = |&(piece, is_reversed): &(usize, bool)| {
            let piece = &pieces[piece];
            let end = place(piece[if is_reversed { piece.len() - 1 } else { 0 }]);
            faces.last().map_or(end[0], |&last| distance(place(last), end))
        };
        let ends = (0..pieces.len()).flat_map(|piece| [(piece, false), (piece, true)]);
        let Some((piece, is_reversed)) = ends.min_by(|a, b| gap(a).total_cmp(&gap(b))) else {
            return faces;
        };
        let piece = pieces.remove(piece);
        if is_reversed { faces.extend(piece.iter().rev()) } else { faces.extend(piece) }
    }
}

pub(super) fn add(page: &mut Page, record: &Record) {
    // Two faces are a slab's front and back.
    let stations = Stations::new(record, |_| true).filter(|stations| stations.faces.len() > 2);
    let (Some(stations), Some(last)) = (stations, record.walls.last()) else { return };
    let at = |n: usize| {
        record.walls.iter().find(|w| w.time >= 0.999 * last.time * n as f64 / TIMES as f64)
    };
    let mut walls: Vec<&WallSnapshot> = (1..TIMES).filter_map(at).chain([last]).collect();
    walls.dedup_by_key(|wall| wall.time);
    let chart = |label: String, value: &dyn Fn(&WallPoint) -> f64| {
        let lines = walls.iter().enumerate().map(|(i, wall)| {
            let colour = Colour::ordered(walls.len() - 1 - i, TIMES);
            Line::new(stations.profile(wall, value)).label(seconds(wall.time)).colour(colour)
        });
        Chart::new(stations.axis(), Axis::linear(label)).lines(lines)
    };
    let mut charts = vec![chart(TEMPERATURE.label.into(), &TEMPERATURE.value)];
    let deepest = extent(last.points.iter().map(|point| point.recession))[1];
    if deepest > 0.0 {
        let unit = Unit::length(deepest);
        charts.push(chart(unit.label("Recession"), &|point| unit.of(point.recession)));
    }
    page.figure(FIGURE, &Figure::new(2, charts), "Along the heated wall.");
}
