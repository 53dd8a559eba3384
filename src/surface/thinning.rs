//! Thinning a history of many rows, so that their number does not set the number of steps.
//!
//! The rows are split into pieces until each is a straight line, to within the tolerance and the noise. The values at
//! the pieces' ends, the knots, are then those of least squares, which keeps the history's integral.

use super::load::{Load, Operand};

/// A history with no more rows than this is left as it is.
const FEW_ROWS: usize = 100;
/// Errors are relative to the local value, or to this share of the peak if that is more.
const FLOOR: f64 = 1e-3;
/// Rows that the noise is judged by at a time.
const NOISE_ROWS: usize = 128;
/// The greatest standard deviation that is taken for noise, in tolerances of the peak.
const LOUDEST_NOISE: f64 = 10.0;
/// A row that is this many standard deviations off its line is no noise.
const OUTLIER: f64 = 5.0;
/// The same for the running integral of the rows' distance from their line, which is a random walk tied at both ends.
const DRIFT: f64 = 1.2;
/// A knot is sharp, and steps land on it, if the history would be off by this share of its value without it.
const SHARP: f64 = 0.02;
/// For that, no value counts as less than this share of the peak.
const SHARP_FLOOR: f64 = 0.05;
/// Past this depth pieces are halved, which bounds the work on a history that no line fits.
const DEEPEST_SEARCH: usize = 48;

impl Load {
    /// Thins each history in the load, to within half the run's `tolerance`, if that drops most of its rows.
    pub fn thin(&mut self, tolerance: f64) {
        match self {
            Self::Timeline { times, loads } => match thinned(times, loads, tolerance) {
                Some(load) => *self = load,
                None => loads.iter_mut().for_each(|load| load.thin(tolerance)),
            },
            Self::Product(factors) => factors.iter_mut().for_each(|load| load.thin(tolerance)),
            Self::Formula(formula) => {
                for operand in &mut formula.operands {
                    if let Operand::Load(load) = operand {
                        load.thin(tolerance);
                    }
                }
            }
            _ => {}
        }
    }
}

/// `None` unless the `loads` are all numbers, or all profiles at the same positions, and most can go.
fn thinned(times: &[f64], loads: &[Load], tolerance: f64) -> Option<Load> {
    let first = loads.first().filter(|_| loads.len() > FEW_ROWS)?;
    let rows = loads.iter().map(|load| match (load, first) {
        (Load::Constant(value), Load::Constant(_)) => Some(std::slice::from_ref(value)),
        (
            Load::Profile { along, positions, values },
            Load::Profile { along: axis, positions: same, .. },
        ) => (along == axis && positions == same).then_some(&values[..]),
        _ => None,
    });
    let rows = rows.collect::<Option<Vec<_>>>()?;
    let column =
        |index| History::new(times, rows.iter().map(|row| row[index]).collect(), tolerance);
    let histories: Vec<_> = (0..rows[0].len()).map(column).collect();
    let knots =
        split(times.len(), |piece| histories.iter().find_map(|history| history.misfit(piece)));
    if 2 * knots.len() > times.len() {
        return None;
    }
    let columns: Vec<_> = histories.iter().map(|history| history.fitted(&knots)).collect();
    let times: Vec<_> = knots.iter().map(|&row| times[row]).collect();
    let floors: Vec<_> = columns.iter().map(|values| SHARP_FLOOR * peak(values)).collect();
    let sharp = split(times.len(), |piece| {
        columns.iter().zip(&floors).find_map(|(values, floor)| {
            let (knot, excess) =
                farthest(&times, values, piece, |n| SHARP * values[n].abs().max(*floor))?;
            (excess > 1.0).then_some(knot)
        })
    });
    let load = |knot: usize| match first {
        Load::Profile { along, positions, .. } => {
            let values = columns.iter().map(|values| values[knot]).collect();
            Load::Profile { along: *along, positions: positions.clone(), values }
        }
        _ => Load::Constant(columns[0][knot]),
    };
    let corners = sharp.into_iter().map(|knot| times[knot]).collect();
    let loads = (0..times.len()).map(load).collect();
    Some(Load::Thinned { history: Box::new(Load::Timeline { times, loads }), corners })
}

/// The first and the last row of a piece.
type Piece = [usize; 2];

/// The ends of the pieces of `count` rows, each of which is cut at the row that `cut` gives until it gives none.
fn split(count: usize, cut: impl Fn(Piece) -> Option<usize>) -> Vec<usize> {
    let (mut knots, mut pieces) = (vec![0], vec![([0, count - 1], 0)]);
    while let Some(([first, last], depth)) = pieces.pop() {
        match (last - first > 1).then(|| cut([first, last])).flatten() {
            Some(row) => {
                let row = if depth < DEEPEST_SEARCH { row } else { first.midpoint(last) };
                pieces.extend([([row, last], depth + 1), ([first, row], depth + 1)]);
            }
            None => knots.push(last),
        }
    }
    knots
}

/// The inner row of a piece that is farthest from its chord, and how far, both in units of what each row is `allowed`.
fn farthest(
    times: &[f64],
    values: &[f64],
    [first, last]: Piece,
    allowed: impl Fn(usize) -> f64,
) -> Option<(usize, f64)> {
    let slope = (values[last] - values[first]) / (times[last] - times[first]);
    let distance =
        |row: usize| (values[row] - values[first] - slope * (times[row] - times[first])).abs();
    let excesses =
        (first + 1..last).map(|row| (row, distance(row) / allowed(row).max(f64::MIN_POSITIVE)));
    excesses.max_by(|a, b| a.1.total_cmp(&b.1))
}

fn peak(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |peak, value| value.abs().max(peak))
}

struct History<'a> {
    times: &'a [f64],
    values: Vec<f64>,
    /// What the tolerance allows at each row.
    errors: Vec<f64>,
    /// The standard deviation of each row's noise.
    noise: Vec<f64>,
}

impl<'a> History<'a> {
    fn new(times: &'a [f64], values: Vec<f64>, tolerance: f64) -> Self {
        let peak = peak(&values);
        let errors =
            values.iter().map(|value| 0.5 * tolerance * value.abs().max(FLOOR * peak)).collect();
        let noise = noise(times, &values, LOUDEST_NOISE * tolerance * peak);
        Self { times, values, errors, noise }
    }

    /// The integrals over a piece of the history times the line from 1 to 0, and times that from 0 to 1.
    fn moments(&self, [first, last]: Piece) -> [f64; 2] {
        let Self { times, values, .. } = self;
        let share = |row: usize| (times[row] - times[first]) / (times[last] - times[first]);
        (first..last).fold([0.0; 2], |[falling, rising], row| {
            let (step, [a, b], [u, v]) = (
                times[row + 1] - times[row],
                [values[row], values[row + 1]],
                [share(row), share(row + 1)],
            );
            let part = step * (a * (2.0 * u + v) + b * (u + 2.0 * v)) / 6.0;
            [falling + step * (a + b) / 2.0 - part, rising + part]
        })
    }

    /// Where to cut a piece that is no straight line: row by row, or in its running integral.
    fn misfit(&self, piece @ [first, last]: Piece) -> Option<usize> {
        let Self { times, values, errors, noise } = self;
        let (length, [falling, rising]) = (times[last] - times[first], self.moments(piece));
        let (start, rise) =
            ((4.0 * falling - 2.0 * rising) / length, 6.0 * (rising - falling) / length);
        let residual =
            |row: usize| values[row] - start - rise * (times[row] - times[first]) / length;
        let allowed = |row: usize| errors[row] + OUTLIER * noise[row];
        if (first..=last).any(|row| residual(row).abs() > allowed(row)) {
            return farthest(times, values, piece, allowed).map(|(row, _)| row);
        }
        let (mut drift, mut widest, mut error, mut variance) = (0.0, 0.0_f64, 0.0, 0.0);
        for row in first..last {
            let step = times[row + 1] - times[row];
            drift += step * (residual(row) + residual(row + 1)) / 2.0;
            widest = widest.max(drift.abs());
            error += step * errors[row];
            variance += (step * noise[row]).powi(2);
        }
        (widest > 0.25 * error + DRIFT * variance.sqrt()).then(|| first.midpoint(last))
    }

    /// The values at the `knots` that fit the history best. A level stretch keeps its value, and no knot goes beyond
    /// the rows beside it, so that a load that was never negative stays so.
    fn fitted(&self, knots: &[usize]) -> Vec<f64> {
        let (count, values) = (knots.len(), &self.values);
        // The normal equations are tridiagonal: for each knot its coupling to the last, itself and the next, and its moment.
        let mut equations = vec![[0.0; 4]; count];
        let mut ranges = vec![[f64::INFINITY, f64::NEG_INFINITY]; count];
        let mut is_level = vec![false; count];
        for (knot, pair) in knots.windows(2).enumerate() {
            let sixth = (self.times[pair[1]] - self.times[pair[0]]) / 6.0;
            let rows = &values[pair[0]..=pair[1]];
            for (end, moment) in self.moments([pair[0], pair[1]]).into_iter().enumerate() {
                let equation = &mut equations[knot + end];
                equation[2 - 2 * end] = sixth;
                equation[1] += 2.0 * sixth;
                equation[3] += moment;
                ranges[knot + end] = rows.iter().fold(ranges[knot + end], |[low, high], &value| {
                    [low.min(value), high.max(value)]
                });
                is_level[knot + end] |= rows.iter().all(|&value| value == rows[0]);
            }
        }
        for knot in (0..count).filter(|&knot| is_level[knot]) {
            equations[knot] = [0.0, 1.0, 0.0, values[knots[knot]]];
        }
        for knot in 1..count {
            let [_, diagonal, next, moment] = equations[knot - 1];
            let factor = equations[knot][0] / diagonal;
            equations[knot][1] -= factor * next;
            equations[knot][3] -= factor * moment;
        }
        let mut fitted = vec![0.0; count + 1];
        for knot in (0..count).rev() {
            let [_, diagonal, next, moment] = equations[knot];
            fitted[knot] = (moment - next * fitted[knot + 1]) / diagonal;
        }
        fitted.into_iter().zip(ranges).map(|(value, [low, high])| value.clamp(low, high)).collect()
    }
}

/// The standard deviation of the noise at each row, up to `loudest`.
///
/// It comes from the change, row to row, of each row's distance from the line through its neighbours. A smooth curve
/// has almost none, and the median passes over corners and pulses.
fn noise(times: &[f64], values: &[f64], loudest: f64) -> Vec<f64> {
    /// The median size of that change, on even rows with a standard deviation of 1.
    const MEDIAN_CHANGE: f64 = 0.6745 * 2.236;
    let bend = |row: usize| {
        let share = (times[row] - times[row - 1]) / (times[row + 1] - times[row - 1]);
        values[row] - values[row - 1] - share * (values[row + 1] - values[row - 1])
    };
    let mut changes: Vec<_> =
        (1..values.len() - 2).map(|row| (bend(row + 1) - bend(row)).abs()).collect();
    let median =
        |block: &mut [f64]| *block.select_nth_unstable_by(block.len() / 2, f64::total_cmp).1;
    let block_rows = changes.len().div_ceil(changes.len().div_ceil(NOISE_ROWS));
    let medians: Vec<_> = changes.chunks_mut(block_rows).map(median).collect();
    let at = |row: usize| {
        // The noise may start or stop within a block, so its neighbours count too.
        let block = (row / block_rows).min(medians.len() - 1);
        let is_off = values[row.saturating_sub(1)..values.len().min(row + 2)]
            .iter()
            .all(|&value| value == 0.0);
        let near = &medians[block.saturating_sub(1)..medians.len().min(block + 2)];
        if is_off { 0.0 } else { (peak(near) / MEDIAN_CHANGE).min(loudest) }
    };
    (0..values.len()).map(at).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::surface::Station;

    const TOLERANCE: f64 = 2e-3;

    /// `history` at 20 Hz for 200 s, with a relative `noise` of that standard deviation; and the same, thinned.
    fn logged(history: impl Fn(f64) -> f64, noise: f64) -> [Load; 2] {
        let mut state = 1_u64;
        let mut uniform = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 11) as f64 / (1_u64 << 53) as f64 - 0.5
        };
        let times: Vec<_> = (0..=4000).map(|row| f64::from(row) / 20.0).collect();
        let mut value =
            |time| history(time) * (1.0 + noise * (0..12).map(|_| uniform()).sum::<f64>());
        let loads = times.iter().map(|&time| Load::Constant(value(time))).collect();
        let mut both =
            [(); 2].map(|()| Load::Timeline { times: times.clone(), loads: Vec::clone(&loads) });
        both[1].thin(TOLERANCE);
        both
    }

    fn at(load: &Load, time: f64) -> f64 {
        load.at(&Station::default(), time)
    }

    fn corners(load: &Load) -> Vec<f64> {
        let mut corners = Vec::new();
        load.collect_corners(&mut corners);
        corners
    }

    /// Exact for a load whose knots are among the rows.
    fn integral(load: &Load) -> f64 {
        (0..4000).map(|row| at(load, (f64::from(row) + 0.5) / 20.0) / 20.0).sum()
    }

    fn bell(time: f64) -> f64 {
        0.01 + (-((time - 80.0) / 30.0).powi(2)).exp()
    }

    #[test]
    fn a_smooth_history_keeps_its_values_and_integral_with_few_corners() {
        for (noise, allowed) in [(0.0, TOLERANCE), (0.01, 0.03)] {
            let [rows, thinned] = logged(bell, noise);
            let errors = (0..2000)
                .map(|n| 0.1 * f64::from(n))
                .map(|time| at(&thinned, time) / bell(time) - 1.0);
            let errors: Vec<_> = errors.collect();
            let (worst, mean) =
                (peak(&errors), errors.iter().map(|e| e.abs()).sum::<f64>() / 2000.0);
            assert!(worst < allowed && mean < 0.5 * TOLERANCE + 0.3 * noise, "{worst}, {mean}");
            let gain = integral(&thinned) / integral(&rows) - 1.0;
            assert!(gain.abs() < 1e-4, "{gain}");
            assert!(corners(&thinned).len() < 50, "{:?}", corners(&thinned));
        }
    }

    #[test]
    fn corners_zeros_and_a_pulse_of_one_row_stay() {
        let history = |time: f64| match time {
            50.0 => 1.5,
            ..20.0 => time / 20.0,
            ..=120.0 => 1.0,
            _ => 0.0,
        };
        let [_, clean] = logged(history, 0.0);
        assert_eq!(corners(&clean), [0.0, 20.0, 49.95, 50.0, 50.05, 120.0, 120.05, 200.0]);
        assert!(
            [7.0, 20.0, 50.0, 100.0]
                .iter()
                .all(|&time| (at(&clean, time) - history(time)).abs() < 1e-12)
        );
        let [rows, noisy] = logged(history, 0.01);
        assert!(
            [50.0, 120.0, 120.05].iter().all(|time| corners(&noisy).contains(time)),
            "{:?}",
            corners(&noisy)
        );
        assert!(
            (at(&noisy, 50.0) - 1.5).abs() < 0.05
                && at(&noisy, 120.05) == 0.0
                && noisy.bounds()[0] == 0.0
        );
        assert!(
            corners(&noisy).len() < 16 && (integral(&noisy) / integral(&rows) - 1.0).abs() < 1e-4
        );
    }

    #[test]
    fn a_history_that_needs_its_rows_keeps_them() {
        let [rows, same] = logged(|time| 2.0 + (30.0 * time).sin(), 0.0);
        assert!(rows == same);
    }
}
