//! One of a fit's cases.

use std::path::{Path, PathBuf};

use crate::case::{Cache, Case, Overrides};
use crate::input::InputError;

/// A case as a user names it.
#[derive(Clone)]
pub(super) struct Source {
    pub path: PathBuf,
    pub overrides: Overrides,
    /// Or else it is predicted.
    pub is_fitted: bool,
}

pub(super) struct Subject {
    pub name: String,
    /// As it was given, with none of the fit's values.
    pub case: Case,
    pub is_fitted: bool,
    source: Source,
    cache: Cache,
}

impl Subject {
    pub fn new(name: String, source: Source) -> Result<Self, InputError> {
        let cache = Cache::default();
        let case = Case::load_cached(&source.path, &source.overrides, &cache)?;
        let (channels, end) = (case.measurements(), case.problem().end_time);
        let refusal = |message: String, cure: &str| {
            Err(InputError::new(message).in_file(source.path.display()).with_cure(cure))
        };
        if source.is_fitted && channels.is_empty() {
            let cure = "add [measurements] with `file = \"…\"`, or --set measurements.file=FILE";
            return refusal("the case has no measurements to fit".into(), cure);
        }
        if source.is_fitted && channels.iter().all(|channel| channel.within(end).is_empty()) {
            let cure = "check the unit of their times, and `measurements.time_offset`";
            return refusal(format!("no measurement lies within the run, from 0 to {end} s"), cure);
        }
        Ok(Self { name, case, is_fitted: source.is_fitted, source, cache })
    }

    pub fn path(&self) -> &Path {
        &self.source.path
    }

    /// The case with each dotted key at its value.
    pub fn with(&self, settings: &[(&str, f64)]) -> Result<Case, InputError> {
        let overrides = settings.iter().fold(self.source.overrides.clone(), |all, (key, value)| {
            all.argument("--vary", format!("{key}={value:?}"))
        });
        Case::load_cached(&self.source.path, &overrides, &self.cache)
    }
}
