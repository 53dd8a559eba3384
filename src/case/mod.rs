//! Case files: TOML and tables in, a validated problem out.
//!
//! A case is parsed into a [`document`] that remembers where each value was written. Overrides
//! change that document, and reading it fills in the defaults, so that it ends as the case that ran.

mod channel;
mod document;
mod entry;
mod fingerprint;
mod material;
mod sections;
pub(crate) mod shipped;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use channel::{Channel, Sensor};
pub use document::overrides::Overrides;
pub(crate) use document::writer::quoted;
pub(crate) use document::{Cache, number, rounded};
pub(crate) use entry::Entry;
pub(crate) use fingerprint::Fingerprint;
pub(crate) use material::check_material;
pub(crate) use sections::stations;

use crate::input::{ColumnUse, InputError};
use crate::solver::Problem;
use document::{InputFile, Node, Reader, overrides, writer};

type Result<T> = std::result::Result<T, InputError>;

/// A case that has been read and checked, and is ready to run.
#[derive(Clone, Debug)]
pub struct Case {
    name: String,
    title: String,
    warnings: Vec<String>,
    problem: Problem,
    output: OutputOptions,
    measurements: Vec<Channel>,
    /// With overrides, defaults and materials filled in.
    document: Node,
    files: Vec<InputFile>,
    columns: Vec<ColumnUse>,
    sources: Vec<(PathBuf, Arc<[u8]>)>,
    /// What it was loaded from.
    request: (PathBuf, Overrides),
}

/// What a case says about its output, beyond the times of its frames.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OutputOptions {
    /// Frames show the body together with its mirror image in y = 0.
    pub mirror: bool,
}

/// A case as it ran, which needs nothing outside its own folder.
pub(crate) struct ResolvedCase {
    /// The text of `case.toml`.
    pub text: String,
    /// The files that it names, by their paths from its folder, such as `inputs/loads.csv`.
    pub files: Vec<(String, Arc<[u8]>)>,
}

impl Case {
    /// Reads the case file at `path`, and the files that it names.
    ///
    /// # Errors
    /// If a file cannot be read, or the case with its `overrides` cannot be run.
    pub fn load(path: impl AsRef<Path>, overrides: &Overrides) -> Result<Self> {
        Self::load_cached(path.as_ref(), overrides, &Cache::default())
    }

    /// As [`Case::load`], sharing files and B′ tables with every other load through `cache`.
    pub(crate) fn load_cached(path: &Path, overrides: &Overrides, cache: &Cache) -> Result<Self> {
        cache.provide(&overrides.files);
        let mut reader = Reader::new(cache, overrides.formulation);
        let mut document = reader.document(path)?;
        overrides.apply(&mut document, path)?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let (problem, output, measurements) = sections::read(&mut reader, &mut document)?;
        let title = document.or("title", name.as_str()).text()?.to_owned();
        let columns = reader.column_uses();
        let Reader { warnings, files, .. } = reader;
        Ok(Self {
            name,
            title,
            warnings,
            problem,
            output,
            measurements,
            document,
            files,
            columns,
            sources: cache.files(),
            request: (path.to_owned(), overrides.clone()),
        })
    }

    /// The name of the case's file, without folder and extension.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The case's `title`, or else its name.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// What looks wrong in the case but does not stop it from running; one line each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The path and the content of every file that was read for the case, its own included.
    ///
    /// Given to [`Overrides::file`], they load the same case again at another time or on another machine.
    pub fn sources(&self) -> impl Iterator<Item = (&Path, &[u8])> {
        self.sources.iter().map(|(path, content)| (path.as_path(), &**content))
    }

    /// The names of the probes, in the order of [`Step::probes`](crate::Step::probes).
    pub fn probe_names(&self) -> impl Iterator<Item = &str> {
        self.problem.probes.iter().map(|probe| probe.name.as_str())
    }

    /// How each column that the case takes from a table was understood.
    pub(crate) fn columns(&self) -> &[ColumnUse] {
        &self.columns
    }

    pub(crate) fn problem(&self) -> &Problem {
        &self.problem
    }

    pub(crate) fn measurements(&self) -> &[Channel] {
        &self.measurements
    }

    pub(crate) fn output(&self) -> OutputOptions {
        self.output
    }

    /// The number at a dotted `key`, such as `parameters.alpha`, where the case has a plain one.
    pub(crate) fn number(&self, key: &str) -> Option<f64> {
        overrides::find(&self.document, key)?.plain_number()
    }

    pub(crate) fn resolved(&self) -> ResolvedCase {
        let files = self.files.iter().map(|file| (file.name.clone(), file.bytes.clone())).collect();
        ResolvedCase { text: writer::toml(&self.document, &self.files), files }
    }

    pub(crate) fn fingerprint(&self) -> Fingerprint {
        Fingerprint::of(&self.document, &self.files, self.problem.end_time)
    }

    /// Makes this case the continuation of the run whose case had the fingerprint `earlier`. If
    /// `output.interval` is left to its default, which follows `time.end`, it keeps that run's. So does
    /// `mesh.flank_spacing`, if that run has the first release's mesh.
    ///
    /// Call it before [`Case::problem`], [`Case::resolved`] and [`Case::fingerprint`]. The error
    /// lists what has changed, unless that is only the title or a later `time.end`.
    pub(crate) fn continue_from(&mut self, earlier: &Fingerprint) -> Result<()> {
        let (path, overrides) = &self.request;
        if let Some(mut overrides) = self.fingerprint().with_mesh_of(earlier, overrides) {
            overrides.files.extend(self.sources.iter().cloned());
            *self = Self::load(path, &overrides)?;
        }
        let interval = self.document.section("output").require("interval")?;
        if let Some(kept) = earlier.number("output.interval").filter(|_| interval.is_default) {
            sections::check_frames(interval, self.problem.end_time, kept)?;
            interval.value = kept.into();
            self.problem.frame_interval = kept;
        }
        let changes = earlier.changes(&self.fingerprint());
        if changes.is_empty() {
            return Ok(());
        }
        let message =
            format!("the case has changed since the run began:\n  {}", changes.join("\n  "));
        Err(InputError::new(message)
            .with_cure("undo the changes, or start afresh without --resume"))
    }
}
