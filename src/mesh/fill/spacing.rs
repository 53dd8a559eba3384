//! The nodes of a line that is not heated.

use super::columns::{FROM_LINE, Stop};
use super::{Line, Sizing, depth, distance_to};
use crate::mesh::plane::{
    Point, arc_lengths, between, distance, distance_to_segment, least_by, locate, turn,
};

/// A line keeps every point at which it turns by more than this [rad].
const KINK: f64 = 0.2;
/// A face may be this many times as long as the size for its depth, or as its columns are apart.
const TOO_LONG: f64 = 1.6;
/// A face strays from its line by at most this share of its length, or of the way to the next line.
const SAG: f64 = 0.012;
const CLEARANCE: f64 = 0.2;

/// The nodes of one of `lines`: its ends and kinks, such of the columns' `stops` as have room, and
/// as many between them as its shape and the sizing call for.
pub(super) fn nodes(lines: &[Line], index: usize, stops: &[Stop], sizing: Sizing) -> Vec<Point> {
    let points = &lines[index].points;
    let arcs = arc_lengths(points.iter().copied()).collect();
    let spacing = Spacing { lines, index, arcs, sizing };
    let last = points.len() - 1;
    let is_kept = |&i: &usize| {
        i == 0 || i == last || turn(points[i - 1], points[i], points[i + 1]).abs() > KINK
    };
    let mut taken: Vec<Stop> = (0..=last).filter(is_kept).map(|i| spacing.own(i)).collect();
    for stop in stops {
        let next = taken.partition_point(|other| other.distance < stop.distance);
        let next = next.clamp(1, taken.len() - 1);
        let room =
            (stop.distance - taken[next - 1].distance).min(taken[next].distance - stop.distance);
        if room > FROM_LINE * stop.size {
            taken.insert(next, *stop);
        }
    }
    let mut nodes = vec![points[0]];
    taken.windows(2).for_each(|pair| spacing.divide(pair[0], pair[1], &mut nodes));
    nodes
}

struct Spacing<'a> {
    lines: &'a [Line],
    index: usize,
    /// From the line's start to each of its points [m].
    arcs: Vec<f64>,
    sizing: Sizing,
}

impl Spacing<'_> {
    fn points(&self) -> &[Point] {
        &self.lines[self.index].points
    }

    fn stop(&self, point: Point, distance: f64) -> Stop {
        Stop { point, distance, size: self.sizing.at(depth(self.lines, point)), width: 0.0 }
    }

    fn own(&self, point: usize) -> Stop {
        self.stop(self.points()[point], self.arcs[point])
    }

    /// Adds the nodes after `from`, up to and with `to`.
    fn divide(&self, from: Stop, to: Stop, nodes: &mut Vec<Point>) {
        let (length, half_way) = (to.distance - from.distance, 0.5 * (from.distance + to.distance));
        let (edge, share) = locate(&self.arcs, half_way);
        let point = between(self.points()[edge], self.points()[edge + 1], share);
        let middle = self.stop(point, half_way);
        let is_between_columns = length < TOO_LONG * from.width.max(to.width);
        let divider = if !is_between_columns && length > TOO_LONG * middle.size {
            Some(middle)
        } else {
            self.straying_point(from, to, is_between_columns).map(|point| self.own(point))
        };
        match divider {
            Some(divider) => {
                self.divide(from, divider, nodes);
                self.divide(divider, to, nodes);
            }
            None => nodes.push(to.point),
        }
    }

    /// The line's point that is furthest from a face, if it is too far. A face between two columns
    /// bends as the others between them do, so it keeps clear of those.
    fn straying_point(&self, from: Stop, to: Stop, is_between_columns: bool) -> Option<usize> {
        let length = to.distance - from.distance;
        // A point right beside a node would only make a sliver.
        let after = |distance: f64| self.arcs.partition_point(|&arc| arc < distance);
        let inner = after(from.distance + 0.1 * length)..after(to.distance - 0.1 * length);
        let sag = |&point: &usize| distance_to_segment(self.points()[point], from.point, to.point);
        let point = least_by(inner, |point| -sag(point))?;
        let others = self.lines.iter().enumerate().filter(|&(index, _)| index != self.index);
        let clearance = || distance_to(others.map(|(_, line)| line), self.points()[point]);
        let chord = distance(from.point, to.point);
        let strays = if is_between_columns {
            sag(&point) > 3.0 * SAG * chord
        } else {
            sag(&point) > (SAG * chord).min(CLEARANCE * clearance())
        };
        strays.then_some(point)
    }
}
