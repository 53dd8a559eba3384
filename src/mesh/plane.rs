//! Vectors in the plane.

use crate::lanes::Real;

/// x and y [m]. In an axisymmetric body x runs along the axis and y is the radius.
pub(crate) type Point = [f64; 2];

/// The vector from `from` to `to`.
#[inline(always)]
pub(crate) fn span<R: Real>(from: [R; 2], to: [R; 2]) -> [R; 2] {
    [to[0] - from[0], to[1] - from[1]]
}

/// `point` + `factor` · `vector`
#[inline(always)]
pub(crate) fn shift<R: Real>(point: [R; 2], factor: R, vector: [R; 2]) -> [R; 2] {
    [point[0] + factor * vector[0], point[1] + factor * vector[1]]
}

#[inline(always)]
pub(crate) fn between<R: Real>(from: [R; 2], to: [R; 2], share: R) -> [R; 2] {
    shift(from, share, span(from, to))
}

#[inline(always)]
pub(crate) fn dot<R: Real>(a: [R; 2], b: [R; 2]) -> R {
    a[0] * b[0] + a[1] * b[1]
}

/// Positive if `b` points to the left of `a`.
#[inline(always)]
pub(crate) fn cross<R: Real>(a: [R; 2], b: [R; 2]) -> R {
    a[0] * b[1] - a[1] * b[0]
}

#[inline(always)]
pub(crate) fn length<R: Real>(vector: [R; 2]) -> R {
    dot(vector, vector).root()
}

#[inline]
pub(crate) fn distance(a: Point, b: Point) -> f64 {
    length(span(a, b))
}

/// The unit vector from `from` towards `to`.
#[inline]
pub(crate) fn direction(from: Point, to: Point) -> Point {
    unit(span(from, to))
}

#[inline]
pub(crate) fn unit(vector: Point) -> Point {
    shift([0.0; 2], 1.0 / length(vector), vector)
}

/// `vector` turned a quarter anticlockwise. Along a cell's edge, that is into the cell.
#[inline(always)]
pub(crate) fn left<R: Real>(vector: [R; 2]) -> [R; 2] {
    [-vector[1], vector[0]]
}

/// How far along a segment its nearest point to `point` is, as a share of it.
#[inline]
pub(crate) fn nearest_share(point: Point, from: Point, to: Point) -> f64 {
    let edge = span(from, to);
    (dot(span(from, point), edge) / dot(edge, edge).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
}

/// The distance from `point` to the nearest point of a segment.
#[inline]
pub(crate) fn distance_to_segment(point: Point, from: Point, to: Point) -> f64 {
    distance(point, between(from, to, nearest_share(point, from, to)))
}

/// Where the line from `start` along `heading` meets the line through a segment: after how many
/// times `heading`, and at what share of the segment. Neither is finite if the two are parallel.
#[inline]
pub(crate) fn crossing(start: Point, heading: Point, from: Point, to: Point) -> (f64, f64) {
    let (edge, offset) = (span(from, to), span(start, from));
    (cross(offset, edge) / cross(heading, edge), cross(offset, heading) / cross(heading, edge))
}

/// The angle by which the line through three points turns at the second, anticlockwise [rad].
#[inline]
pub(crate) fn turn(before: Point, at: Point, after: Point) -> f64 {
    let (first, second) = (span(before, at), span(at, after));
    cross(first, second).atan2(dot(first, second))
}

/// The item for which `measure` is least; the first of several.
pub(crate) fn least_by<T>(
    items: impl IntoIterator<Item = T>,
    measure: impl Fn(&T) -> f64,
) -> Option<T> {
    let measured = items.into_iter().map(|item| (measure(&item), item));
    measured.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, item)| item)
}

/// The signed area of a polygon, positive if anticlockwise, and its centroid.
#[inline(always)]
pub(crate) fn area_and_centroid(nodes: &[Point], corners: &[u32]) -> (f64, Point) {
    let origin = nodes[corners[0] as usize];
    let (mut doubled, mut moment) = (0.0, [0.0; 2]);
    for pair in corners[1..].windows(2) {
        let (a, b) = (span(origin, nodes[pair[0] as usize]), span(origin, nodes[pair[1] as usize]));
        doubled += cross(a, b);
        moment = shift(moment, cross(a, b), shift(a, 1.0, b));
    }
    (0.5 * doubled, shift(origin, 1.0 / (3.0 * doubled), moment))
}

/// The distance from the first of `points` to each of them, along the line through them all.
pub(crate) fn arc_lengths(points: impl IntoIterator<Item = Point>) -> impl Iterator<Item = f64> {
    points.into_iter().scan((None, 0.0), |(last, arc), point| {
        *arc += last.replace(point).map_or(0.0, |last| distance(last, point));
        Some(*arc)
    })
}

/// The interval of ascending `knots` that holds `value`, or the nearest one, and the share of it
/// that lies below `value`.
pub(crate) fn locate(knots: &[f64], value: f64) -> (usize, f64) {
    let interval = knots.partition_point(|&knot| knot <= value).clamp(1, knots.len() - 1) - 1;
    (interval, (value - knots[interval]) / (knots[interval + 1] - knots[interval]))
}

/// The one nearer to 0, or 0 if their signs differ.
pub(crate) fn minmod(a: f64, b: f64) -> f64 {
    a.min(b).max(0.0) + a.max(b).min(0.0)
}
