//! The fitted cases as a function of the keys, for the search.
//!
//! A run that chooses its own time steps is a rough function of its inputs. So all runs that are compared
//! take the steps of one earlier run, and these are chosen anew only once the curves have moved.

use std::ops::Range;

use nalgebra_sparse::na::{DMatrix, DVector};

use super::FitError;
use super::keys::Key;
use super::linear::Linearisation;
use super::noise::{Series, are_independent};
use super::residuals::Layout;
use super::runner::{Attempt, Job, Runner};
use super::search::{Differences, Model};

/// Steps are chosen anew when a curve has moved by this share of its signal.
const STALE_STEPS: f64 = 0.02;
/// A difference should move a curve by about this share of its signal: well above what Newton's method
/// leaves unsolved in a step, and little enough to be linear.
const RESPONSE: f64 = 0.004;
/// The least, the first and the greatest change of a key for a difference, as fractions of its value.
const FRACTIONS: [f64; 3] = [1.0 / 8192.0, 1.0 / 128.0, 1.0 / 16.0];
/// Points tried in all if the cases cannot be run at the first.
const STARTS: usize = 12;

pub(super) struct Simulations<'a> {
    keys: &'a [Key],
    layout: &'a Layout<'a>,
    runner: &'a Runner<'a>,
    /// While the errors are systematic, more readings of a channel only repeat its error, and so every
    /// channel counts alike. From when they are mostly noise, every reading does.
    series: Vec<Series>,
    present: Settings,
    /// What takes their place if the last trial is accepted.
    next: Settings,
}

/// How runs are made near one point.
#[derive(Clone)]
struct Settings {
    /// For each case, the run whose steps are taken.
    steps: Vec<Attempt>,
    /// The residuals of those runs.
    residuals: DVector<f64>,
    /// For each key, its change for a difference as a fraction of its value.
    fractions: Vec<f64>,
}

/// One case, with one key changed.
#[derive(Clone, Copy)]
struct Change {
    key: usize,
    case: usize,
    by: f64,
}

/// The dotted keys of the `case`th subject, each with its value.
pub(super) fn settings<'a>(keys: &'a [Key], values: &[f64], case: usize) -> Vec<(&'a str, f64)> {
    let own = keys.iter().zip(values).filter(|(key, _)| key.cases.contains(&case));
    own.map(|(key, &value)| (&*key.path, value)).collect()
}

pub(super) fn values(keys: &[Key], point: &DVector<f64>) -> Vec<f64> {
    keys.iter().zip(point).map(|(key, &share)| key.value(share)).collect()
}

impl<'a> Simulations<'a> {
    /// Also gives the point to start from: the keys' own starts or, if a run fails there, the first
    /// of some others at which none does.
    pub fn start(
        keys: &'a [Key],
        layout: &'a Layout<'a>,
        runner: &'a Runner<'a>,
        warnings: &mut Vec<String>,
    ) -> Result<(Self, DVector<f64>), FitError> {
        let fractions = vec![FRACTIONS[1]; keys.len()];
        let unset = Settings { steps: Vec::new(), residuals: DVector::zeros(0), fractions };
        let mut model = Self {
            keys,
            layout,
            runner,
            series: layout.even_series(),
            present: unset.clone(),
            next: unset,
        };
        let mut first_failure = None;
        for attempt in 0..STARTS {
            let point = starting_point(keys, attempt);
            let steps = runner.run(&model.jobs(&values(keys, &point), false))?;
            if let Some(residuals) = model.residuals(&steps) {
                warnings.extend(first_failure.map(|failure| {
                    format!("the fit started elsewhere in the ranges, for at the cases' own values {failure}")
                }));
                (model.present.steps, model.present.residuals) = (steps, residuals);
                return Ok((model, point));
            }
            first_failure.get_or_insert_with(|| model.failure(&steps));
        }
        Err(FitError::Failed(format!(
            "no run reaches its last measurement at any of {STARTS} points in the ranges; at the first, {}",
            first_failure.unwrap_or_default()
        )))
    }

    fn job(&self, values: &[f64], case: usize, replays: bool) -> Job<'_> {
        Job {
            subject: self.layout.blocks[case].subject,
            settings: settings(self.keys, values, case),
            steps: replays.then(|| &self.present.steps[case].record.trace),
        }
    }

    fn jobs(&self, values: &[f64], replays: bool) -> Vec<Job<'_>> {
        (0..self.layout.blocks.len()).map(|case| self.job(values, case, replays)).collect()
    }

    /// From a trial of each case.
    fn residuals(&self, trials: &[Attempt]) -> Option<DVector<f64>> {
        let blocks = self.layout.blocks.iter().zip(trials);
        let parts: Option<Vec<_>> = blocks.map(|(block, trial)| block.residuals(trial)).collect();
        Some(parts?.concat().into())
    }

    /// That of each row.
    fn weights(&self) -> DVector<f64> {
        let weights =
            self.series.iter().flat_map(|series| series.rows.clone().map(|_| series.weight));
        Vec::from_iter(weights).into()
    }

    /// Why `trials` have no residuals.
    fn failure(&self, trials: &[Attempt]) -> String {
        let mut cases = self.layout.blocks.iter().zip(trials);
        let failed = cases.find(|(block, trial)| block.residuals(trial).is_none());
        failed.map_or_else(String::new, |(block, trial)| {
            let reason = trial.record.failure.as_deref().unwrap_or("a channel has no value");
            format!("`{}` stops: {reason}", block.subject.name)
        })
    }

    /// The greatest of the `changes` in the residuals from the first row on, as a share of its signal.
    fn response(&self, changes: impl Iterator<Item = f64>) -> f64 {
        let shares = changes.zip(&self.layout.signal_shares);
        shares.map(|(change, share)| change.abs() * share).fold(0.0, f64::max)
    }

    /// The changes that the slopes at `values` need, within the bounds.
    fn changes(&self, values: &[f64], differences: Differences) -> Vec<Change> {
        let mut changes = Vec::new();
        for (index, key) in self.keys.iter().enumerate() {
            let size = key.difference(values[index], self.present.fractions[index]);
            let is_allowed =
                |by: &f64| (key.bounds[0]..=key.bounds[1]).contains(&(values[index] + by));
            let count = if differences == Differences::Central { 2 } else { 1 };
            for by in [size, -size].into_iter().filter(is_allowed).take(count) {
                let cases = key.cases.iter().filter(|&&case| case < self.layout.blocks.len());
                changes.extend(cases.map(|&case| Change { key: index, case, by }));
            }
        }
        changes
    }

    /// The mean slopes over those of the `changes` whose `trials` did not fail, and whether one did.
    fn slopes(
        &self,
        values: &[f64],
        base: &DVector<f64>,
        changes: &[Change],
        trials: &[Attempt],
    ) -> (DMatrix<f64>, bool) {
        let mut jacobian = DMatrix::zeros(base.len(), self.keys.len());
        let mut counts = DMatrix::<f64>::zeros(self.layout.blocks.len(), self.keys.len());
        let mut has_failed = false;
        for (&Change { key, case, by }, trial) in changes.iter().zip(trials) {
            let block = &self.layout.blocks[case];
            let Some(residuals) = block.residuals(trial) else {
                has_failed = true;
                continue;
            };
            counts[(case, key)] += 1.0;
            let per_share = self.keys[key].slope(values[key]) / by;
            for (row, residual) in Range::clone(&block.rows).zip(residuals) {
                let mean = &mut jacobian[(row, key)];
                *mean += ((residual - base[row]) * per_share - *mean) / counts[(case, key)];
            }
        }
        (jacobian, has_failed)
    }

    /// Doubles or halves each key's fraction until its response would be about right.
    fn adapted_fractions(&self, values: &[f64], jacobian: &DMatrix<f64>) -> Vec<f64> {
        let adapt = |(index, key): (usize, &Key)| {
            let fraction = self.present.fractions[index];
            let share = key.difference(values[index], fraction) / key.slope(values[index]);
            let response = self.response(jacobian.column(index).iter().map(|slope| slope * share));
            (fraction * (RESPONSE / response).log2().trunc().exp2())
                .clamp(FRACTIONS[0], FRACTIONS[2])
        };
        self.keys.iter().enumerate().map(adapt).collect()
    }
}

impl Model for Simulations<'_> {
    type Halt = FitError;

    fn series(&self) -> &[Series] {
        &self.series
    }

    fn linearise(
        &mut self,
        point: &DVector<f64>,
        differences: Differences,
    ) -> Result<Linearisation, FitError> {
        let values = values(self.keys, point);
        let changes = self.changes(&values, differences);
        let changed = changes.iter().map(|&Change { key, case, by }| {
            let mut values = values.clone();
            values[key] += by;
            self.job(&values, case, true)
        });
        let jobs: Vec<Job> = self.jobs(&values, true).into_iter().chain(changed).collect();
        let trials = self.runner.run(&jobs)?;
        let (base, trials) = trials.split_at(self.layout.blocks.len());
        // A run that barely got through may not do so again on its own steps.
        let residuals = self.residuals(base).unwrap_or_else(|| self.present.residuals.clone());
        let (mut jacobian, has_failed) = self.slopes(&values, &residuals, &changes, trials);
        if has_failed && differences == Differences::Forward {
            return self.linearise(point, Differences::Central);
        }
        self.next.fractions = self.adapted_fractions(&values, &jacobian);
        if are_independent(&self.layout.series, residuals.as_slice()) {
            self.series.clone_from(&self.layout.series);
        }
        let weights = self.weights();
        jacobian.column_iter_mut().for_each(|mut column| column.component_mul_assign(&weights));
        let residuals = residuals.component_mul(&weights);
        let misfit = (residuals.norm_squared() / residuals.len() as f64).sqrt();
        self.runner.report(|progress| progress.misfit = Some(misfit));
        Ok(Linearisation { residuals, jacobian })
    }

    fn trial(
        &mut self,
        point: &DVector<f64>,
        expected: &DVector<f64>,
    ) -> Result<Option<DVector<f64>>, FitError> {
        let values = values(self.keys, point);
        let expected = expected.component_div(&self.weights());
        let moves = expected.iter().zip(&self.present.residuals).map(|(new, old)| new - old);
        let mut jobs = self.jobs(&values, true);
        if self.response(moves) > STALE_STEPS {
            jobs.extend(self.jobs(&values, false));
        }
        let mut trials = self.runner.run(&jobs)?;
        let fresh = trials.split_off(self.layout.blocks.len());
        (self.next.steps, self.next.residuals) = match self.residuals(&fresh) {
            _ if fresh.is_empty() => (self.present.steps.clone(), self.present.residuals.clone()),
            Some(residuals) => (fresh, residuals),
            None => return Ok(None),
        };
        Ok(self.residuals(&trials).map(|residuals| residuals.component_mul(&self.weights())))
    }

    fn accept(&mut self) {
        self.present = self.next.clone();
        self.runner.report(|progress| {
            (progress.iteration, progress.misfit) = (progress.iteration + 1, None)
        });
    }
}

/// The keys' own starts, then the middle of their ranges, then points spread evenly over them.
fn starting_point(keys: &[Key], attempt: usize) -> DVector<f64> {
    let share = |(index, key): (usize, &Key)| match attempt {
        0 => key.share(key.start),
        // Each key advances by an irrational stride of its own, so that no two move together.
        _ => (0.5 + (attempt - 1) as f64 * (2.0 + (index * (index + 2)) as f64).sqrt()).fract(),
    };
    DVector::from_iterator(keys.len(), keys.iter().enumerate().map(share))
}
