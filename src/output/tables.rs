//! `history.csv`, `probes.csv` and `surface.csv`.

use std::fs::File;
use std::iter::once;

use super::columns::WALL;
use super::folder::{Folder, WriteError};
use super::log::{Log, Mark};
use super::text::{csv_cell, tidy_time};
use crate::input::InputError;
use crate::solver::{Problem, Readings, WallFace, WallPoint};

const NAMES: [&str; 3] = ["history.csv", "probes.csv", "surface.csv"];

/// How far each table had been written, in the order of [`NAMES`].
pub(super) type Marks = [Mark; 3];

pub(super) struct Tables {
    history: Log,
    probes: Log,
    surface: Log,
    /// The names of the mesh's boundaries, as cells.
    boundaries: Vec<String>,
}

impl Tables {
    pub fn create(folder: &Folder, problem: &Problem) -> Result<Self, WriteError> {
        let [history, probes, surface] = NAMES.map(|name| folder.join(name));
        let time = || once("time_s".to_owned());
        let wall = || time().chain(WALL.iter().map(|column| column.header()));
        let logs = [
            Log::create(
                history,
                wall().chain(["char_depth_m", "virgin_depth_m"].map(String::from)),
            )?,
            Log::create(
                probes,
                time().chain(problem.probes.iter().map(|probe| format!("{}_K", probe.name))),
            )?,
            Log::create(surface, wall().chain(once("boundary".to_owned())))?,
        ];
        Ok(Self::new(logs, problem))
    }

    /// Refuses tables that no longer begin with what the run wrote.
    pub fn check(folder: &Folder, marks: Marks) -> Result<(), InputError> {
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
    pub fn open(folder: &Folder, problem: &Problem, marks: Marks) -> Result<Self, WriteError> {
        let open = |table: usize| Log::open(folder.join(NAMES[table]), marks[table]);
        Ok(Self::new([open(0)?, open(1)?, open(2)?], problem))
    }

    fn new([history, probes, surface]: [Log; 3], problem: &Problem) -> Self {
        let boundaries = problem.mesh.boundary_names.iter().map(|name| csv_cell(name)).collect();
        Self { history, probes, surface, boundaries }
    }

    pub fn add_step(&mut self, time: f64, readings: &Readings) -> Result<(), WriteError> {
        let time = tidy_time(time);
        self.history.number(time);
        add_wall_point(&mut self.history, readings.history.as_ref());
        for depth in [readings.char_depth, readings.virgin_depth] {
            self.history.number_or_blank(readings.history.is_some().then_some(depth));
        }
        self.probes.number(time);
        readings.probes.iter().for_each(|&temperature| self.probes.number_or_blank(temperature));
        self.history.end_row().and(self.probes.end_row())
    }

    pub fn add_wall(&mut self, time: f64, wall: &[WallFace]) -> Result<(), WriteError> {
        let time = tidy_time(time);
        wall.iter().try_for_each(|face| {
            self.surface.number(time);
            add_wall_point(&mut self.surface, Some(&face.point));
            self.surface.cell(&self.boundaries[face.boundary]);
            self.surface.end_row()
        })
    }

    /// Tries every table, even after one has failed.
    pub fn flush(&mut self) -> Result<Marks, WriteError> {
        let [history, probes, surface] =
            [&mut self.history, &mut self.probes, &mut self.surface].map(Log::flush);
        Ok([history?, probes?, surface?])
    }

    pub fn sync(&self) -> Result<(), WriteError> {
        [&self.history, &self.probes, &self.surface].into_iter().try_for_each(Log::sync)
    }
}

fn add_wall_point(log: &mut Log, point: Option<&WallPoint>) {
    WALL.iter().for_each(|column| log.number_or_blank(point.map(column.value)));
}
