//! The model minus the measurements, in units of their uncertainty, as one vector.

use std::ops::Range;

use super::noise::Series;
use super::runner::Attempt;
use super::subject::Subject;
use crate::case::Channel;
use crate::output::interpolate;
use crate::plot::extent;

/// A channel without an uncertainty has this share of its signal.
const DEFAULT_UNCERTAINTY: f64 = 0.01;

/// Which readings the rows of the vector stand for. They stay the same through a fit.
pub(super) struct Layout<'a> {
    /// One for each fitted case.
    pub blocks: Vec<Block<'a>>,
    pub series: Vec<Series>,
    /// For each row, the share of its channel's signal that a residual of 1 is.
    pub signal_shares: Vec<f64>,
}

/// The rows of one case.
pub(super) struct Block<'a> {
    pub subject: &'a Subject,
    pub rows: Range<usize>,
    /// Of each of the case's channels.
    uncertainties: Vec<f64>,
}

impl<'a> Layout<'a> {
    pub fn new(subjects: &'a [Subject]) -> Self {
        let (mut blocks, mut series, mut signal_shares) = (Vec::new(), Vec::new(), Vec::new());
        for subject in subjects.iter().filter(|subject| subject.is_fitted) {
            let (first, mut uncertainties) = (signal_shares.len(), Vec::new());
            for channel in subject.case.measurements() {
                let signal = signal(subject, channel);
                let uncertainty = channel.uncertainty.unwrap_or(DEFAULT_UNCERTAINTY * signal);
                let count = channel.within(subject.case.problem().end_time).len();
                let rows = signal_shares.len()..signal_shares.len() + count;
                signal_shares.resize(rows.end, uncertainty / signal);
                let is_stated = channel.uncertainty.is_some();
                series.extend((count > 0).then_some(Series { rows, is_stated, weight: 1.0 }));
                uncertainties.push(uncertainty);
            }
            blocks.push(Block { subject, rows: first..signal_shares.len(), uncertainties });
        }
        Self { blocks, series, signal_shares }
    }

    /// The series with weights that make all count alike, however many readings each has.
    pub fn even_series(&self) -> Vec<Series> {
        let mean = self.signal_shares.len() as f64 / self.series.len() as f64;
        let even = |series: &Series| Series {
            weight: (mean / series.rows.len() as f64).sqrt(),
            ..series.clone()
        };
        self.series.iter().map(even).collect()
    }
}

/// The span of all a case's readings in the unit of `channel`, from the value at the start if that is known.
fn signal(subject: &Subject, channel: &Channel) -> f64 {
    let (problem, sensor) = (subject.case.problem(), channel.sensor);
    let is_alike = |other: &&Channel| {
        other.sensor == sensor || sensor.is_temperature() && other.sensor.is_temperature()
    };
    let alike = subject.case.measurements().iter().filter(is_alike);
    let values = alike.flat_map(|other| other.within(problem.end_time)).map(|reading| reading[1]);
    let [low, high] = extent(values.chain(sensor.start(problem.initial_temperature)));
    // Readings that never change, such as a recession of 0, still need a scale: 1 mm, or 1 g.
    [high - low, 0.01 * high.abs(), 1e-3].into_iter().find(|&span| span > 0.0).unwrap_or(1.0)
}

impl Block<'_> {
    /// Its rows for `trial`, unless that stopped before the last reading.
    pub fn residuals(&self, trial: &Attempt) -> Option<Vec<f64>> {
        let (case, record) = (&self.subject.case, &*trial.record);
        let (times, end) = (&record.trace.times, case.problem().end_time);
        let mut residuals = Vec::with_capacity(self.rows.len());
        for (index, channel) in case.measurements().iter().enumerate() {
            let curve = [&record.trace.curves.get(index)?[..], record.beyond.get(index)?].concat();
            let shift = trial.time_offsets.get(index)? - channel.time_offset;
            for &[time, value] in channel.within(end) {
                let is_reached = record.failure.is_none() || time + shift <= *times.last()?;
                if !is_reached || curve.len() != times.len() {
                    return None;
                }
                let error = interpolate(times, &curve, time + shift) - value;
                residuals.push(error / self.uncertainties[index]);
            }
        }
        residuals.iter().all(|residual| residual.is_finite()).then_some(residuals)
    }
}
