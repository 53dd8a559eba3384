//! Profiles along a boundary: putting their rows in order, and checking that they fit the boundary.

use super::Loads;
use crate::case::Result;
use crate::case::document::{Node, rounded};
use crate::input::InputError;
use crate::surface::{Coordinate, Load, Station};

/// A profile may stop short of its boundary's ends by this share of the boundary's extent.
const COVERAGE_TOLERANCE: f64 = 0.01;
/// Rows at one position, as where two blocks of a mesh meet, may differ by this share of the profile's range.
const SEAM_TOLERANCE: f64 = 0.02;
/// Sorted rows whose ups and downs add up to more than this many times their range may be those of two walls.
const MOST_SWINGS: f64 = 6.0;
/// A point of a wall export may lie off the boundary by this share of the boundary's length.
const WALL_TOLERANCE: f64 = 0.03;

/// A row of a profile.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    /// In metres or degrees.
    pub position: f64,
    pub value: f64,
    /// Its index in its table or list.
    pub row: usize,
}

impl Loads<'_, '_> {
    /// The profile of `samples` in any order, along the coordinate that has the name `key`. `blame` places an error at
    /// a row.
    pub(super) fn profile(
        &mut self,
        node: &Node,
        (along, key): (Coordinate, &str),
        mut samples: Vec<Sample>,
        blame: &dyn Fn(usize, String) -> InputError,
    ) -> Result<Load> {
        let other_axis = "give `along` a coordinate that takes no value twice, such as \"arc_length\", or choose one wall with `zone`";
        let was_in_order = samples.is_sorted_by_key(|at| at.position)
            || samples.iter().rev().is_sorted_by_key(|at| at.position);
        samples.sort_by(|a, b| a.position.total_cmp(&b.position));
        let [low, high] = extent(samples.iter().map(|sample| sample.value));
        let (mut positions, mut values) = (Vec::new(), Vec::new());
        for same in samples.chunk_by(|a, b| a.position == b.position) {
            let [least, most] = extent(same.iter().map(|sample| sample.value));
            if most - least > SEAM_TOLERANCE * (high - low) {
                let message = format!(
                    "`{key}` repeats the value {}, with another load",
                    rounded(same[0].position)
                );
                let cure = format!("{other_axis}; for a jump, set the two rows a little apart");
                return Err(blame(same[1].row, message).with_cure(cure));
            }
            positions.push(same[0].position);
            values.push(least + 0.5 * (most - least));
        }
        let swings: f64 = values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
        if !was_in_order && swings > MOST_SWINGS * (high - low) {
            let doubt = node.error(format!(
                "sorted by `{key}`, the rows zigzag as if they were those of two walls"
            ));
            self.reader.warn(&doubt.with_cure(other_axis));
        }
        self.check_coverage(node, (along, key), &positions, &values)?;
        positions.iter_mut().for_each(|position| *position /= along.per_si_unit());
        Ok(Load::Profile { along, positions, values })
    }

    fn check_coverage(
        &mut self,
        node: &Node,
        (along, key): (Coordinate, &str),
        positions: &[f64],
        values: &[f64],
    ) -> Result<()> {
        let per_unit = along.per_si_unit();
        let is_angle = per_unit != 1.0;
        let [low, high] =
            extent(self.stations.iter().map(|station| station.along(along) * per_unit));
        let [first, last] = [positions[0], positions[positions.len() - 1]];
        let slack = COVERAGE_TOLERANCE * (high - low) + 1e-9 * per_unit;
        let extents = || {
            let [first, last, low, high] = [first, last, low, high].map(rounded);
            let unit = if is_angle { "°" } else { " m" };
            node.error(format!(
                "the profile covers `{key}` from {first} to {last}{unit}, but `{}` runs from {low} to {high}{unit}",
                self.boundary
            ))
        };
        if first > low + slack || last < high - slack {
            return Err(extents().with_cure(
                "check `along` and `axis_unit`; or extend the profile to the boundary's ends",
            ));
        }
        // A normal turns no further than 90° on a cylinder, where the angle about a centre goes on growing.
        let past = positions.partition_point(|&position| position <= 90.0 + slack);
        let goes_on = past > 0 && values[past..].iter().any(|&value| value != values[past - 1]);
        let doubt = if along == Coordinate::Angle && high <= 90.0 + slack && goes_on {
            extents().with_cure(
                "the rows past 90° are never used, since `angle` is that of the wall's normal; for the angle about a point, give `along = \"polar_angle\"` and its `centre`",
            )
        } else if !is_angle && high - low > slack && last - first > 200.0 * (high - low) {
            extents().with_cure("if it is in millimetres, give `axis_unit = \"mm\"`")
        } else {
            return Ok(());
        };
        self.reader.warn(&doubt);
        Ok(())
    }
}

pub(super) fn extent(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| {
        [low.min(value), high.max(value)]
    })
}

/// The arc length [m] of each of the `points` on the boundary with `stations`; or the index of one that is off it.
pub(super) fn arc_lengths(
    stations: &[Station],
    points: &[[f64; 2]],
) -> std::result::Result<Vec<f64>, usize> {
    let [start, end] = extent(stations.iter().map(|station| station.arc_length));
    let on_chord = |[x, y]: [f64; 2]| {
        let distance = |index: &usize| (stations[*index].x - x).hypot(stations[*index].y - y);
        let nearer = |a: &usize, b: &usize| distance(a).total_cmp(&distance(b));
        let nearest = (0..stations.len()).min_by(nearer)?;
        let beside =
            [nearest.wrapping_sub(1), nearest + 1].into_iter().filter(|&n| n < stations.len());
        let (from, to) = (stations[nearest], stations[beside.min_by(nearer)?]);
        let (chord, offset) = ([to.x - from.x, to.y - from.y], [x - from.x, y - from.y]);
        let length = chord[0].hypot(chord[1]);
        let share = (offset[0] * chord[0] + offset[1] * chord[1]) / (length * length);
        let gap = (offset[0] * chord[1] - offset[1] * chord[0]).abs() / length;
        let arc_length = from.arc_length + share * (to.arc_length - from.arc_length);
        let tolerance = WALL_TOLERANCE * (end - start) + 0.25 * length;
        (gap <= tolerance).then_some(arc_length)
    };
    points.iter().enumerate().map(|(row, &point)| on_chord(point).ok_or(row)).collect()
}
