//! Columns of points, which lead from each heated node into the body.
//!
//! All have their points at the same depths, so neighbours make rows of thin cells. A column ends
//! where another heated line is nearer than its own, where it leaves the body, or where it comes too
//! near another column. So the columns thin out with depth, and fill the core as well.

use super::{Line, Neighbour, Sizing, depth, distance_to};
use crate::mesh::plane::{
    Point, arc_lengths, between, cross, crossing, direction, distance, distance_to_segment, dot,
    least_by, left, nearest_share, shift, span, unit,
};

/// A column runs along a line that leaves its node within 50° of the normal.
const ALONG_LINE: f64 = 0.64;
/// A column gives a node to a line that it meets within 60° of that line's normal.
const ACROSS_LINE: f64 = 0.5;
/// A hollow corner of more than 60° has a column for each of its faces.
const TWO_COLUMNS: f64 = 0.5;
/// The least distance of a point from a line, and from another column, in local sizes.
pub(super) const FROM_LINE: f64 = 0.4;
const FROM_COLUMN: f64 = 0.7;

pub(super) struct Column {
    /// One for each row that it reaches, but for those that would be too near a line.
    pub points: Vec<Option<Point>>,
    /// Whether it and the column before it stand on the two ends of one face.
    pub adjoins_last: bool,
    /// Whether its points are on a line, which may then take them as nodes.
    pub follows_line: bool,
    start: Point,
    /// How far it moves for each unit of depth.
    heading: Point,
    /// The length of the longer face at its start [m].
    width: f64,
}

/// A place where a column would have a node on a line.
#[derive(Clone, Copy)]
pub(super) struct Stop {
    pub point: Point,
    /// From the line's start [m].
    pub distance: f64,
    /// The size of cells at its depth [m].
    pub size: f64,
    /// How far along the line the next column should cross it; 0 if this one runs along it [m].
    pub width: f64,
}

/// The depth of a row of points, and the thickness of the cells that start there [m].
#[derive(Clone, Copy)]
struct Row {
    depth: f64,
    size: f64,
}

/// The columns, in order along the heated lines, and for each line their stops on it.
pub(super) fn grow(lines: &[Line], sizing: Sizing) -> (Vec<Column>, Vec<Vec<Stop>>) {
    let corner = lines[0].points[0];
    let points = lines.iter().flat_map(|line| &line.points);
    let extent = 2.0 * points.map(|&point| distance(point, corner)).fold(0.0, f64::max);
    let depths = std::iter::successors(Some(sizing.first), |&depth| Some(depth + sizing.at(depth)));
    let rows: Vec<Row> = (depths.take_while(|&depth| depth < extent))
        .map(|depth| Row { depth, size: sizing.at(depth) })
        .collect();
    let mut columns = start_columns(lines);
    let mut stops = vec![Vec::new(); lines.len()];
    for column in &mut columns {
        column.reach(lines, &rows);
        if column.follows_line {
            column.move_onto_lines(lines, &rows, &mut stops);
        } else {
            column.keep_off_lines(lines, &rows);
        }
    }
    thin_out(&mut columns, &rows);
    for column in columns.iter().filter(|column| !column.follows_line) {
        let reach = rows.get(column.points.len()).map_or(extent, |row| row.depth + 0.5 * row.size);
        column.cross_lines(lines, reach, sizing, &mut stops);
    }
    (columns, stops)
}

fn start_columns(lines: &[Line]) -> Vec<Column> {
    let faces: Vec<[Point; 2]> =
        lines.iter().filter(|line| line.is_heated).flat_map(Line::segments).collect();
    let mut columns: Vec<Column> = Vec::new();
    for &face in &faces {
        let before = faces.iter().find(|other| other[1] == face[0]);
        let after = faces.iter().find(|other| other[0] == face[1]);
        // Each face has both its columns, so one at the end of a line may be there twice.
        let [first, second] = [(0, before), (1, after)].map(|(end, neighbour)| {
            let column = Column::new(lines, face, end, neighbour.copied());
            let twin = columns.iter().find(|other| other.is_same(&column));
            Column { heading: twin.unwrap_or(&column).heading, ..column }
        });
        let is_shared = columns.last().is_some_and(|last| last.is_same(&first));
        columns.extend((!is_shared).then_some(first).into_iter().chain([second]));
    }
    columns
}

/// Ends each column at the first row where it comes too near another.
fn thin_out(columns: &mut [Column], rows: &[Row]) {
    let mut order: Vec<usize> = (0..columns.len()).collect();
    order.sort_by_key(|&column| !columns[column].follows_line);
    let mut last_row: Vec<(Point, usize)> = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        let mut placed: Vec<(Point, usize)> = Vec::new();
        let least = (FROM_COLUMN * row.size).powi(2);
        for &own in &order {
            let Some(&Some(point)) = columns[own].points.get(index) else { continue };
            let crowds = |&(other, column): &(Point, usize)| {
                dot(span(point, other), span(point, other)) < least
                    && !columns[own].is_same(&columns[column])
            };
            if !columns[own].follows_line && placed.iter().chain(&last_row).any(crowds) {
                columns[own].points.truncate(index);
            } else {
                placed.push((point, own));
            }
        }
        last_row = placed;
    }
}

impl Column {
    /// The column at one `end` of a heated `face`, beyond which there may be another.
    fn new(lines: &[Line], face: [Point; 2], end: usize, neighbour: Option<[Point; 2]>) -> Self {
        let (start, other) = (face[end], neighbour.unwrap_or(face));
        let [normal, other_normal] = [face, other].map(|[from, to]| left(direction(from, to)));
        let leaving = lines.iter().filter(|line| !line.is_heated).flat_map(|line| {
            let last = line.points.len() - 1;
            let ends = [[0, 1], [last, last - 1]].map(|end| end.map(|point| line.points[point]));
            ends.into_iter().filter(|end| end[0] == start).map(|[from, to]| direction(from, to))
        });
        let along = least_by(leaving, |&heading| -dot(heading, normal))
            .filter(|&heading| dot(heading, normal) > ALONG_LINE);
        let is_convex = (cross(normal, other_normal) > 0.0) == (end == 1);
        let heading = match along {
            Some(heading) => shift([0.0; 2], 1.0 / dot(heading, normal), heading),
            None if !is_convex && dot(normal, other_normal) < TWO_COLUMNS => normal,
            None => {
                let bisector = unit(shift(normal, 1.0, other_normal));
                let cosine = (0.5 + 0.5 * dot(normal, other_normal)).sqrt().max(0.3);
                shift([0.0; 2], if is_convex { 1.0 / cosine } else { 1.0 }, bisector)
            }
        };
        Self {
            points: Vec::new(),
            adjoins_last: end == 1,
            follows_line: along.is_some(),
            start,
            heading,
            width: distance(face[0], face[1]).max(distance(other[0], other[1])),
        }
    }

    fn is_same(&self, other: &Self) -> bool {
        self.start == other.start && dot(unit(self.heading), unit(other.heading)) > 1.0 - 1e-9
    }

    fn at(&self, depth: f64) -> Point {
        shift(self.start, depth, self.heading)
    }

    /// The depth at which it crosses a segment, and the share of that segment.
    fn crossing(&self, [from, to]: [Point; 2]) -> Option<(f64, f64)> {
        let (depth, share) = crossing(self.start, self.heading, from, to);
        let crosses = depth > 0.0 && (0.0..=1.0).contains(&share);
        (crosses && from != self.start && to != self.start).then_some((depth, share))
    }

    /// Gives it a point in each row, for as long as it is in the body and its own face is the nearest.
    fn reach(&mut self, lines: &[Line], rows: &[Row]) {
        let outer = || {
            let is_outer = |line: &&Line| matches!(line.beyond, Neighbour::Boundary(_));
            lines.iter().filter(is_outer).flat_map(Line::segments)
        };
        let exit = outer().filter_map(|segment| self.crossing(segment)).map(|(depth, _)| depth);
        let exit = exit.fold(f64::INFINITY, f64::min);
        // In a sharp wedge it would start outside.
        let points_out = |[from, to]: [Point; 2]| {
            let arm = if from == self.start { span(from, to) } else { span(to, from) };
            (from == self.start || to == self.start)
                && dot(arm, self.heading) > 0.0
                && cross(span(from, to), self.heading) < 0.0
        };
        let is_inside = self.follows_line || !outer().any(points_out);
        let count = rows.partition_point(|row| {
            (self.follows_line || is_inside && row.depth < exit)
                && depth(lines, self.at(row.depth)) > row.depth - 0.4 * row.size
        });
        self.points = rows[..count].iter().map(|row| Some(self.at(row.depth))).collect();
    }

    fn keep_off_lines(&mut self, lines: &[Line], rows: &[Row]) {
        // No line is nearer to the last point that was checked than its clearance.
        let (mut checked, mut clearance) = (self.start, 0.0);
        for (slot, row) in self.points.iter_mut().zip(rows) {
            let Some(point) = *slot else { continue };
            if clearance - distance(point, checked) < FROM_LINE * row.size {
                let others = lines.iter().filter(|line| !line.is_heated);
                (checked, clearance) = (point, distance_to(others, point));
                *slot = slot.filter(|_| clearance >= FROM_LINE * row.size);
            }
        }
    }

    /// Moves each point to the line that it runs along, and ends where there is none.
    fn move_onto_lines(&mut self, lines: &[Line], rows: &[Row], stops: &mut [Vec<Stop>]) {
        let heading = unit(self.heading);
        let parallel: Vec<Segment> =
            segments(lines).filter(|segment| segment.cosine(heading) > ALONG_LINE).collect();
        for (index, row) in rows[..self.points.len()].iter().enumerate() {
            let point = self.at(row.depth);
            let gap = |s: &&Segment| distance_to_segment(point, s.ends[0], s.ends[1]);
            let Some(segment) = least_by(&parallel, gap).filter(|s| gap(s) < FROM_LINE * row.size)
            else {
                return self.points.truncate(index);
            };
            let share = nearest_share(point, segment.ends[0], segment.ends[1]);
            let stop = segment.stop(share, row.size, 0.0);
            stops[segment.line].push(stop);
            self.points[index] = Some(stop.point);
        }
    }

    /// Stops on each line that it crosses fairly squarely, above the depth `reach`.
    fn cross_lines(&self, lines: &[Line], reach: f64, sizing: Sizing, stops: &mut [Vec<Stop>]) {
        for segment in segments(lines) {
            let squareness = segment.cosine(left(unit(self.heading)));
            match self.crossing(segment.ends) {
                Some((depth, share)) if depth < reach && squareness > ACROSS_LINE => {
                    let stop = segment.stop(share, sizing.at(depth), self.width / squareness);
                    stops[segment.line].push(stop);
                }
                _ => {}
            }
        }
    }
}

/// A straight part of a line that is not heated.
struct Segment {
    line: usize,
    ends: [Point; 2],
    /// From the line's start to its own [m].
    distance: f64,
}

fn segments(lines: &[Line]) -> impl Iterator<Item = Segment> + '_ {
    lines.iter().enumerate().filter(|(_, line)| !line.is_heated).flat_map(|(index, line)| {
        let placed = line.segments().zip(arc_lengths(line.points.iter().copied()));
        placed.map(move |(ends, distance)| Segment { line: index, ends, distance })
    })
}

impl Segment {
    /// Of its angle with a unit vector, whichever way it runs.
    fn cosine(&self, heading: Point) -> f64 {
        dot(direction(self.ends[0], self.ends[1]), heading).abs()
    }

    fn stop(&self, share: f64, size: f64, width: f64) -> Stop {
        let [from, to] = self.ends;
        let distance = self.distance + share * distance(from, to);
        Stop { point: between(from, to, share), distance, size, width }
    }
}
