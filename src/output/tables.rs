//! `history.csv`, `probes.csv` and `surface.csv`.
//!
//! A release may add columns, but only after the others. So a table that an earlier release began
//! goes on with as many columns as its header has.

use std::fs::File;
use std::iter::once;
use std::path::Path;

use super::columns::{PROBE, WALL};
use super::folder::{Folder, WriteError};
use super::log::{Log, Mark};
use super::text::{csv_cell, tidy_time};
use crate::input::InputError;
use crate::solver::{COMPOSITION, Problem, Readings, WallFace, WallPoint};

const NAMES: [&str; 3] = ["history.csv", "probes.csv", "surface.csv"];

/// How far each table had been written, in the order of [`NAMES`].
pub(super) type Marks = [Mark; 3];

pub(crate) struct Tables {
    history: Log,
    probes: Log,
    surface: Log,
    /// How many columns each has, in the order of [`NAMES`].
    widths: [usize; 3],
    /// The names of the mesh's boundaries, as cells.
    boundaries: Vec<String>,
}

/// The names of each table's columns.
fn headers(problem: &Problem) -> [Vec<String>; 3] {
    let time = || once("time_s".to_owned());
    let wall = || time().chain(WALL.iter().map(|column| column.header()));
    let temperatures = problem.probes.iter().map(|probe| format!("{}_K", probe.name));
    let composition =
        COMPOSITION.iter().filter(|_| problem.pores.is_some()).map(|&name| name.to_owned());
    let states =
        PROBE.iter().map(|column| column.header()).chain(composition).flat_map(|quantity| {
            problem.probes.iter().map(move |probe| format!("{}_{quantity}", probe.name))
        });
    [
        wall().chain(["char_depth_m", "virgin_depth_m", "mass_kg"].map(String::from)).collect(),
        time().chain(temperatures).chain(states).collect(),
        wall().chain(once("boundary".to_owned())).collect(),
    ]
}

/// How many columns the table at `path` has.
fn width(path: &Path) -> Result<usize, WriteError> {
    let count = || Ok(csv::Reader::from_path(path)?.byte_headers()?.len());
    count().map_err(WriteError::at(path))
}

impl Tables {
    pub fn in_memory(problem: &Problem) -> Self {
        let headers = headers(problem);
        let widths = headers.each_ref().map(Vec::len);
        Self::new(headers.map(Log::in_memory), widths, problem)
    }

    /// The tables that were kept in memory, in the order of [`NAMES`].
    pub fn into_columns(self) -> [super::ResultTable; 3] {
        [self.history, self.probes, self.surface].map(Log::into_columns)
    }

    pub(super) fn create(folder: &Folder, problem: &Problem) -> Result<Self, WriteError> {
        let Self { history, probes, surface, widths, .. } = Self::in_memory(problem);
        let start = |log: Log, table: usize| log.into_file(folder.join(NAMES[table]));
        Ok(Self::new([start(history, 0)?, start(probes, 1)?, start(surface, 2)?], widths, problem))
    }

    /// Refuses tables that no longer begin with what the run wrote.
    pub(super) fn check(folder: &Folder, marks: Marks) -> Result<(), InputError> {
        for (name, mark) in NAMES.into_iter().zip(marks) {
            let path = folder.join(name);
            let fault = match File::open(&path).and_then(|file| mark.begins(file)) {
                Ok(true) => continue,
                Ok(false) => "has changed since the run wrote it".to_owned(),
                Err(cause) => format!("cannot be read: {cause}"),
            };
            let error = InputError::new(format!("cannot resume, for {name} {fault}"))
                .in_file(path.display());
            return Err(error.with_cure("put it back as it was, or start afresh without --resume"));
        }
        Ok(())
    }

    /// Drops the rows that follow `marks`.
    pub(super) fn open(
        folder: &Folder,
        problem: &Problem,
        marks: Marks,
    ) -> Result<Self, WriteError> {
        let open = |table: usize| Log::open(folder.join(NAMES[table]), marks[table]);
        let width = |table: usize| width(&folder.join(NAMES[table]));
        Ok(Self::new([open(0)?, open(1)?, open(2)?], [width(0)?, width(1)?, width(2)?], problem))
    }

    fn new([history, probes, surface]: [Log; 3], widths: [usize; 3], problem: &Problem) -> Self {
        let boundaries = problem.mesh.boundary_names.iter().map(|name| csv_cell(name)).collect();
        Self { history, probes, surface, widths, boundaries }
    }

    pub fn add_step(&mut self, time: f64, readings: &Readings) -> Result<(), WriteError> {
        let (time, [history_width, probes_width, _]) = (Some(tidy_time(time)), self.widths);
        let depths = [readings.char_depth, readings.virgin_depth]
            .map(|depth| readings.history.is_some().then_some(depth));
        let history = wall_row(time, readings.history.as_ref()).chain(depths);
        add_numbers(&mut self.history, history.chain([Some(readings.mass)]), history_width);
        let states = PROBE.iter().flat_map(|column| {
            readings.probe_states.iter().map(|state| state.as_ref().map(column.value))
        });
        let composition = (0..COMPOSITION.len()).flat_map(|i| {
            readings.probe_states.iter().map(move |state| Some(state.as_ref()?.composition[i]))
        });
        let probes =
            once(time).chain(readings.probes.iter().copied()).chain(states).chain(composition);
        add_numbers(&mut self.probes, probes, probes_width);
        self.history.end_row().and(self.probes.end_row())
    }

    pub fn add_wall(&mut self, time: f64, wall: &[WallFace]) -> Result<(), WriteError> {
        let (time, [.., width]) = (Some(tidy_time(time)), self.widths);
        wall.iter().try_for_each(|face| {
            add_numbers(&mut self.surface, wall_row(time, Some(&face.point)), width - 1);
            self.surface.cell(&self.boundaries[face.boundary]);
            self.surface.end_row()
        })
    }

    /// Tries every table, even after one has failed.
    pub(super) fn flush(&mut self) -> Result<Marks, WriteError> {
        let [history, probes, surface] =
            [&mut self.history, &mut self.probes, &mut self.surface].map(Log::flush);
        Ok([history?, probes?, surface?])
    }

    pub fn sync(&self) -> Result<(), WriteError> {
        [&self.history, &self.probes, &self.surface].into_iter().try_for_each(Log::sync)
    }
}

fn wall_row(time: Option<f64>, point: Option<&WallPoint>) -> impl Iterator<Item = Option<f64>> {
    once(time).chain(WALL.iter().map(move |column| point.map(column.value)))
}

fn add_numbers(log: &mut Log, numbers: impl Iterator<Item = Option<f64>>, count: usize) {
    numbers.take(count).for_each(|number| log.number_or_blank(number));
}
