//! The outlines of noses, traced as fine lines of points.

use std::f64::consts::FRAC_PI_2;

use crate::mesh::plane::{Point, between, direction, distance, dot, shift};
use crate::mesh::{CORNER_COSINE, MeshError};

/// The upper half of a nose that points towards −x, from its tip on y = 0 to the rim of its base.
/// The named shapes have their tip at the origin. Lengths are in metres.
#[derive(Clone, Debug)]
pub(crate) enum Outline {
    /// x = Σ `coefficients[i]` yⁱ, for y from 0 to `half_width`.
    Polynomial { coefficients: Vec<f64>, half_width: f64 },
    /// A smooth line through points. A turn of more than 35° at one of them stays a corner.
    Points(Vec<Point>),
    /// `half_angle` is in radians, from 0 to below π/2; `length` runs from tip to base.
    SphereCone { nose_radius: f64, half_angle: f64, length: f64 },
    /// A cylinder under half an ellipse, which is a hemisphere if `cap_height` is the `radius`.
    EllipseCylinder { radius: f64, cap_height: f64, length: f64 },
    /// A cylinder with a flat face, whose shoulder is rounded unless `corner_radius` is 0.
    FlatCylinder { radius: f64, corner_radius: f64, length: f64 },
}

impl Outline {
    /// The pieces between the outline's corners, as about `samples` points in all.
    pub(super) fn trace(&self, samples: usize) -> Result<Vec<Vec<Point>>, MeshError> {
        let pieces = match *self {
            Self::Polynomial { ref coefficients, half_width } => {
                let x = |y: f64| coefficients.iter().rev().fold(0.0, |sum, c| sum * y + c);
                vec![sample(samples, |t| [x(t * half_width), t * half_width]).collect()]
            }
            Self::Points(ref points) => through(points, samples)?,
            Self::SphereCone { nose_radius, half_angle, length } => {
                let arc =
                    (FRAC_PI_2 - half_angle).min((1.0 - length / nose_radius).max(0.0).acos());
                vec![capped([nose_radius; 2], arc, half_angle, length, samples)]
            }
            Self::EllipseCylinder { radius, cap_height, length } => {
                let arc = (1.0 - length / cap_height).max(0.0).acos();
                vec![capped([cap_height, radius], arc, 0.0, length, samples)]
            }
            Self::FlatCylinder { radius, corner_radius, length } => {
                flat_faced(radius, corner_radius, length, samples)
            }
        };
        let mut points = pieces.iter().flatten();
        let tip = points.next().copied().unwrap_or_default();
        let rim = points.clone().last().copied().unwrap_or_default();
        let astray =
            points.find(|p| !(p[1] > 0.0 && p[0] <= rim[0] && p[0] + p[1] < f64::INFINITY));
        match astray {
            _ if rim[0] <= tip[0] => {
                refuse("the nose must point towards −x: its tip needs a lower x than its base")
            }
            Some([x, y]) => refuse(&format!(
                "the outline reaches x = {x:.6e} m, y = {y:.6e} m; keep it above y = 0 and ahead of its last point"
            )),
            None => Ok(pieces),
        }
    }
}

fn refuse<T>(message: &str) -> Result<T, MeshError> {
    Err(MeshError::Outline(message.into()))
}

fn sample(count: usize, point: impl Fn(f64) -> Point) -> impl Iterator<Item = Point> {
    (0..=count).map(move |i| point(i as f64 / count as f64))
}

/// An elliptic cap with these semi-axes, up to the parameter `arc`, and then a straight flank.
fn capped(axes: Point, arc: f64, slope_angle: f64, length: f64, samples: usize) -> Vec<Point> {
    let cap = |t: f64| [axes[0] * (1.0 - (t * arc).cos()), axes[1] * (t * arc).sin()];
    let mut points: Vec<Point> = sample(samples / 2, cap).collect();
    let [x, y] = cap(1.0);
    if length - x > 1e-6 * length {
        let rim = [length, y + (length - x) * slope_angle.tan()];
        points.extend(sample(samples / 2, |t| between([x, y], rim, t)).skip(1));
    }
    points
}

/// A flat face, a shoulder of radius `corner`, and a cylinder.
fn flat_faced(radius: f64, corner: f64, length: f64, samples: usize) -> Vec<Vec<Point>> {
    let flat = radius - corner;
    let straight = |from: Point, to: Point| sample(samples / 3, move |t| between(from, to, t));
    let face = straight([0.0, 0.0], [0.0, flat]);
    if corner == 0.0 {
        return vec![face.collect(), straight([0.0, radius], [length, radius]).collect()];
    }
    let mut points: Vec<Point> =
        face.take(if flat > 1e-6 * radius { samples / 3 } else { 0 }).collect();
    let flat = if points.is_empty() { 0.0 } else { flat };
    let rest = capped([corner; 2], FRAC_PI_2, 0.0, length, 2 * samples / 3);
    points.extend(rest.into_iter().map(|[x, y]| [x, y + flat]));
    vec![points]
}

/// Cubic Hermite arcs through `points`. A tangent follows the chord between a point's neighbours,
/// which keeps a long straight flank straight beside a finely given cap.
fn through(points: &[Point], samples: usize) -> Result<Vec<Vec<Point>>, MeshError> {
    let mut points = points.to_vec();
    points.dedup();
    if points.len() >= 2 && points[0][1].abs() > points[points.len() - 1][1].abs() {
        points.reverse();
    }
    let size = points.iter().map(|&point| distance(point, points[0])).fold(0.0, f64::max);
    if points.len() < 2 || points[0][1].abs() > 1e-9 * size {
        return refuse("an outline needs at least two points, and must start at the tip, on y = 0");
    }
    points[0][1] = 0.0;
    let last = points.len() - 1;
    let before = |i: usize| if i == 0 { [points[1][0], -points[1][1]] } else { points[i - 1] };
    let is_corner = |i: usize| {
        i == last
            || dot(direction(before(i), points[i]), direction(points[i], points[i + 1]))
                < CORNER_COSINE
    };
    let mut pieces = vec![vec![points[0]]];
    for i in 0..last {
        let (from, to) = (points[i], points[i + 1]);
        let (chord, reach) = (direction(from, to), distance(from, to));
        let bend = |k: usize| {
            let tangent = if is_corner(k) { chord } else { direction(before(k), points[k + 1]) };
            shift(tangent, -1.0, chord)
        };
        let (start, end) = (bend(i), bend(i + 1));
        let arc = |t: f64| {
            let hump = reach * t * (1.0 - t);
            shift(shift(between(from, to, t), hump * (1.0 - t), start), -hump * t, end)
        };
        let piece = pieces.len() - 1;
        pieces[piece].extend(sample((samples / last).max(4), arc).skip(1));
        if is_corner(i + 1) && i + 1 < last {
            pieces.push(vec![to]);
        }
    }
    Ok(pieces)
}
