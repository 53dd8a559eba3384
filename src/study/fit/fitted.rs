//! The result of a fit, and its files.

use std::fs;
use std::sync::Arc;

use serde::{Serialize, Serializer};
use serde_json::{Map, Value, json};

use super::keys::{FittedTable, Key};
use super::linear::Linearisation;
use super::runner::Record;
use super::search::{FitStatus, Search};
use super::statistics::Statistics;
use super::subject::Subject;
use super::{FitError, findings, report};
use crate::case::{Case, Channel};
use crate::input::InputError;
use crate::output::{self, ChannelError, Folder, WriteError, csv_cell, errors};
use crate::plot::Page;

const FILE: &str = "fit.json";
const FORMAT: u32 = 1;
/// Standard errors either side of a value that hold 95% of a normal distribution.
const INTERVAL: f64 = 1.96;

/// The result of a fit. It serialises as `fit.json`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fitted {
    /// How the search ended.
    pub status: FitStatus,
    /// The steps that it took.
    pub iterations: usize,
    /// The root mean square of the errors over their uncertainties.
    pub misfit: f64,
    /// The weight of the smoothing, if the values of a table were fitted.
    pub smoothing: Option<f64>,
    /// In the order in which they were asked for.
    pub keys: Vec<FittedKey>,
    /// The cases that were fitted.
    pub cases: Vec<FittedCase>,
    /// The cases that took no part.
    pub predictions: Vec<FittedCase>,
    /// What a user must know, in sentences: keys that are undetermined or on a bound, and failed runs.
    pub warnings: Vec<String>,
    page: Page,
}

/// One value that a fit has found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FittedKey {
    /// The dotted key. Unless all cases share it, their names and a colon come first.
    pub name: String,
    /// Where the search started.
    pub start: f64,
    /// Where it ended.
    pub value: f64,
    /// It allows for errors that are correlated in time. For an undetermined key it is that of the range.
    pub standard_error: f64,
    /// The 95% interval, within the bounds.
    pub interval: [f64; 2],
    /// The range that was searched.
    pub bounds: [f64; 2],
    /// Whether the measurements say more of it than the bounds do.
    pub is_determined: bool,
    /// Whether it ended on a bound.
    pub is_on_bound: bool,
    /// With each key of the fit, in order.
    pub correlations: Vec<f64>,
}

/// The errors of one case, as it was given and with the fitted values.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FittedCase {
    /// That of its file, without the extension.
    pub name: String,
    /// The case with the fitted values, by its path from the fit's folder.
    pub file: String,
    /// As it was given.
    pub before: Vec<ChannelError>,
    /// With the fitted values.
    pub after: Vec<ChannelError>,
}

/// Where the search ended, and what is known there.
pub(super) struct Optimum<'a> {
    pub keys: &'a [Key],
    pub starts: Vec<f64>,
    pub status: FitStatus,
    pub search: Search,
    pub linear: Linearisation,
    pub statistics: Statistics,
}

/// A case's runs as it was given, and with the fitted values.
pub(super) struct Comparison<'a> {
    pub subject: &'a Subject,
    /// With the fitted values, unless it refuses them.
    pub case: Option<Case>,
    pub before: Arc<Record>,
    pub after: Arc<Record>,
}

impl Optimum<'_> {
    fn key(&self, index: usize) -> FittedKey {
        let (key, share, statistics) =
            (&self.keys[index], self.search.point[index], &self.statistics);
        let (value, error) = (key.value(share), statistics.standard_error(index));
        FittedKey {
            name: key.name.clone(),
            start: self.starts[index],
            value,
            standard_error: error * key.slope(value),
            interval: [-INTERVAL, INTERVAL]
                .map(|side| key.value((share + side * error).clamp(0.0, 1.0))),
            bounds: key.bounds,
            is_determined: !statistics.undetermined.iter().any(|group| group.contains(&index)),
            is_on_bound: share == 0.0 || share == 1.0,
            correlations: (0..self.keys.len())
                .map(|other| statistics.correlation(index, other))
                .collect(),
        }
    }
}

impl Comparison<'_> {
    /// With the fitted time offsets.
    pub fn channels(&self) -> &[Channel] {
        self.case.as_ref().unwrap_or(&self.subject.case).measurements()
    }

    pub fn errors(&self) -> FittedCase {
        FittedCase {
            name: self.subject.name.clone(),
            file: case_file(self.subject),
            before: self.before.trace.errors(self.subject.case.measurements()),
            after: self.after.trace.errors(self.channels()),
        }
    }
}

impl Fitted {
    pub(super) fn new(
        solution: &Optimum,
        comparisons: &[Comparison],
        tables: &[FittedTable],
        mut warnings: Vec<String>,
    ) -> Self {
        let Optimum { search, linear, .. } = solution;
        let keys: Vec<_> = (0..solution.keys.len()).map(|index| solution.key(index)).collect();
        warnings.extend(findings::all(solution, &keys, comparisons));
        let cases = |is_fitted: bool| {
            let chosen = comparisons.iter().filter(|case| case.subject.is_fitted == is_fitted);
            chosen.map(Comparison::errors).collect()
        };
        let mut fitted = Self {
            status: solution.status,
            iterations: search.iterations,
            misfit: (linear.residuals.norm_squared() / linear.residuals.len() as f64).sqrt(),
            smoothing: search.smoothing.acts().then_some(search.smoothing.weight),
            keys,
            cases: cases(true),
            predictions: cases(false),
            warnings,
            page: Page::new(""),
        };
        fitted.page = report::page(&fitted, comparisons, tables);
        fitted
    }

    /// The text of `report.html`, which needs no other file.
    pub fn report(&self) -> String {
        self.page.html()
    }

    /// Writes `fit.json` last, so that a script that waits for it finds every other file whole.
    pub(super) fn save(
        &self,
        folder: &Folder,
        comparisons: &[Comparison],
    ) -> Result<(), WriteError> {
        for Comparison { subject, case, .. } in comparisons {
            let Some(resolved) = case.as_ref().map(Case::resolved) else { continue };
            for (name, bytes) in resolved.files {
                folder.write(&format!("{}/{name}", case_folder(subject)), bytes)?;
            }
            folder.write(&case_file(subject), resolved.text)?;
        }
        let mut table = format!("case,role,stage,{}\n", errors::HEADER);
        for (role, cases) in [("fitted", &self.cases), ("predicted", &self.predictions)] {
            for FittedCase { name, before, after, .. } in cases {
                for (stage, errors) in [("before", before), ("after", after)] {
                    let row = |error: &ChannelError| {
                        format!("{},{role},{stage},{}\n", csv_cell(name), error.row())
                    };
                    table.extend(errors.iter().map(row));
                }
            }
        }
        folder.write(errors::FILE, table)?;
        output::report::save(folder, &self.page)?;
        folder.write(FILE, serde_json::to_string_pretty(self).expect("all keys are text") + "\n")
    }

    /// An object with `value` under the name of each key.
    fn by_key(&self, value: impl Fn(usize, &FittedKey) -> Value) -> Value {
        let entries =
            self.keys.iter().enumerate().map(|(i, key)| (key.name.clone(), value(i, key)));
        Map::from_iter(entries).into()
    }
}

impl Serialize for Fitted {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let names = |is_listed: fn(&FittedKey) -> bool| {
            Vec::from_iter(self.keys.iter().filter(|key| is_listed(key)).map(|key| &key.name))
        };
        let object = json!({
            "format": FORMAT,
            "version": env!("CARGO_PKG_VERSION"),
            "status": self.status,
            "iterations": self.iterations,
            "misfit": self.misfit,
            "smoothing": self.smoothing,
            "values": self.by_key(|_, key| key.value.into()),
            "standard_errors": self.by_key(|_, key| key.standard_error.into()),
            "intervals": self.by_key(|_, key| key.interval.into()),
            "undetermined": names(|key| !key.is_determined),
            "on_bounds": names(|key| key.is_on_bound),
            "warnings": self.warnings,
            "starts": self.by_key(|_, key| key.start.into()),
            "bounds": self.by_key(|_, key| key.bounds.into()),
            "correlations": self.by_key(|_, key| self.by_key(|i, _| key.correlations[i].into())),
            "cases": self.cases,
            "predictions": self.predictions,
        });
        object.serialize(serializer)
    }
}

fn case_folder(subject: &Subject) -> String {
    format!("fitted/{}", subject.name)
}

fn case_file(subject: &Subject) -> String {
    format!("{}/{}.toml", case_folder(subject), subject.name)
}

/// Removes an earlier fit's results, which must not pass for those of this one. Refuses a folder in
/// which the fit would overwrite one of its own cases, or the files of something else.
pub(super) fn clear(folder: &Folder, subjects: &[Subject]) -> Result<(), FitError> {
    let is_input = |name: &String| {
        let same = |path| {
            fs::canonicalize(path)
                .is_ok_and(|path| fs::canonicalize(folder.join(name)).is_ok_and(|own| own == path))
        };
        subjects.iter().map(Subject::path).any(same)
    };
    let is_taken = !folder.join(super::runner::JOURNAL).exists() && !folder.join(FILE).exists();
    let foreign = ["report.html", errors::FILE].map(String::from).into_iter();
    let mut foreign = foreign.filter(|name| is_taken && folder.join(name).exists());
    if let Some(name) = subjects.iter().map(case_file).find(is_input).or_else(|| foreign.next()) {
        let message = format!("the fit would overwrite {}", folder.join(&name).display());
        return Err(InputError::new(message).with_cure("choose another folder with --out").into());
    }
    [FILE, errors::FILE].into_iter().try_for_each(|name| folder.remove(name))?;
    Ok(report::remove(folder, subjects)?)
}
