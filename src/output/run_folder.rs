//! Reads back what a run has written.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::{ResultTable, Snapshot, Summary};
use crate::input::{InputError, read_bytes};

/// A long run's `surface.csv` may pass the limit on input files [bytes].
const LARGEST_FILE: u64 = 16 << 30;

/// The folder of a run, whether it has ended or not. Each file is read when it is asked for.
///
/// Every method gives an error if its file is missing or is not as a run writes it.
#[derive(Clone, Debug)]
pub struct RunFolder {
    path: PathBuf,
    summary: String,
}

impl RunFolder {
    /// Opens the folder at `path`, which must hold a `summary.json` in a format that this version knows.
    pub fn open(path: impl Into<PathBuf>) -> Result<Self, InputError> {
        #[derive(Deserialize)]
        struct Versioned {
            format: u32,
        }

        let path = path.into();
        let file = path.join("summary.json");
        let bytes =
            read(&file).map_err(|error| error.with_cure("name the folder that a run wrote"))?;
        let summary = String::from_utf8_lossy(&bytes).into_owned();
        let Versioned { format } = serde_json::from_str(&summary).map_err(|_| damaged(&file))?;
        if format > Summary::FORMAT {
            let error = InputError::new("the run was written by a later version of wedge-sim");
            return Err(error.in_file(file.display()).with_cure("install a newer wedge-sim"));
        }
        Ok(Self { path, summary })
    }

    /// The text of `summary.json`.
    pub fn summary_json(&self) -> &str {
        &self.summary
    }

    /// `history.csv`
    pub fn history(&self) -> Result<ResultTable, InputError> {
        self.table("history.csv")
    }

    /// `probes.csv`
    pub fn probes(&self) -> Result<ResultTable, InputError> {
        self.table("probes.csv")
    }

    /// `surface.csv`
    pub fn surface(&self) -> Result<ResultTable, InputError> {
        self.table("surface.csv")
    }

    /// The text of `report.html`.
    pub fn report(&self) -> Result<String, InputError> {
        self.text("report.html")
    }

    /// The frames that `fields.pvd` lists, in the order of time. Their fields have only a frame's 32 bits.
    pub fn frames(&self) -> Result<Vec<StoredFrame>, InputError> {
        let case = self.text("case.toml")?.parse::<toml::Table>().ok();
        let is_mirrored = case.and_then(|case| case.get("output")?.get("mirror")?.as_bool());
        let is_mirrored = is_mirrored.ok_or_else(|| damaged(&self.path.join("case.toml")))?;
        let frame = |line: &str| match line.split('"').collect::<Vec<_>>()[..] {
            [_, time, _, name, _] => Some(StoredFrame {
                time: time.parse().ok()?,
                path: self.path.join(name),
                is_mirrored,
            }),
            _ => None,
        };
        let series = self.text("fields.pvd")?;
        let frames = series.lines().filter(|line| line.contains("<DataSet")).map(frame);
        frames.collect::<Option<_>>().ok_or_else(|| damaged(&self.path.join("fields.pvd")))
    }

    fn table(&self, name: &str) -> Result<ResultTable, InputError> {
        let path = self.path.join(name);
        ResultTable::of_run(&read(&path)?, &path)
    }

    fn text(&self, name: &str) -> Result<String, InputError> {
        Ok(String::from_utf8_lossy(&read(&self.path.join(name))?).into_owned())
    }
}

/// A frame of the body in a run's folder.
#[derive(Clone, Debug)]
pub struct StoredFrame {
    time: f64,
    path: PathBuf,
    is_mirrored: bool,
}

impl StoredFrame {
    /// In s.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// Reads the frame's file, which may have been deleted or damaged.
    pub fn read(&self) -> Result<Snapshot, InputError> {
        let frame = || Snapshot::from_frame(self.time, &self.path, self.is_mirrored);
        let cause = || read(&self.path).err().unwrap_or_else(|| damaged(&self.path));
        self.path.is_file().then(frame).flatten().ok_or_else(cause)
    }
}

fn read(path: &Path) -> Result<Vec<u8>, InputError> {
    read_bytes(path, LARGEST_FILE)
}

fn damaged(path: &Path) -> InputError {
    InputError::new("the file is not as the run wrote it")
        .in_file(path.display())
        .with_cure("put it back as it was, or run the case again")
}
