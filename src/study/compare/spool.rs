//! A run's frames, kept on disk until those of the other variants are there too.
//!
//! Runs keep no common pace, and on one thread they follow each other. In memory their frames
//! would grow with the length of the run.

use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::mesh::{Mesh, Point};
use crate::output::WriteError;
use crate::solver::{Fields, WallFace, WallPoint};

/// A run at one of its frames.
pub(super) struct Frame {
    /// The history's point.
    pub wall: Option<WallPoint>,
    pub fields: Fields,
}

/// The part of a frame that stays in memory. Frames share their mesh until the body is meshed anew.
struct Entry {
    /// [s]
    time: f64,
    /// Of the part on disk, in bytes.
    length: usize,
    mesh: Arc<Mesh>,
    composition_names: Vec<&'static str>,
}

/// The part of a frame that goes to disk.
#[derive(Serialize, Deserialize)]
struct Stored {
    wall: Option<WallPoint>,
    nodes: Vec<Point>,
    scalars: [Vec<f64>; 5],
    gas_velocity: Vec<[f64; 2]>,
    composition: Vec<Vec<f64>>,
    faces: Vec<(usize, [u32; 2], WallPoint)>,
}

impl Stored {
    fn new(Frame { wall, fields }: Frame) -> Self {
        let Fields { temperature, pressure, solid_density, pyrolysis_progress, .. } = fields;
        Self {
            wall,
            nodes: fields.nodes,
            scalars: [temperature, pressure, solid_density, pyrolysis_progress, fields.gas_density],
            gas_velocity: fields.gas_velocity,
            composition: fields.composition.into_iter().map(|(_, values)| values).collect(),
            faces: fields.wall.iter().map(|face| (face.boundary, face.nodes, face.point)).collect(),
        }
    }

    fn into_frame(self, entry: Entry) -> Frame {
        let [temperature, pressure, solid_density, pyrolysis_progress, gas_density] = self.scalars;
        let face = |(boundary, nodes, point)| WallFace { boundary, nodes, point };
        let fields = Fields {
            mesh: entry.mesh,
            nodes: self.nodes,
            temperature,
            pressure,
            solid_density,
            pyrolysis_progress,
            gas_density,
            gas_velocity: self.gas_velocity,
            composition: entry.composition_names.into_iter().zip(self.composition).collect(),
            wall: self.faces.into_iter().map(face).collect(),
        };
        Frame { wall: self.wall, fields }
    }
}

/// A file without a name, which is gone however the process ends.
pub(super) struct Spool {
    /// For messages.
    path: PathBuf,
    file: File,
    entries: Vec<Entry>,
    failure: Option<io::Error>,
}

impl Spool {
    pub fn create(path: PathBuf) -> Result<Self, WriteError> {
        let file = File::options().read(true).write(true).create(true).truncate(true).open(&path);
        let file = file.and_then(|file| fs::remove_file(&path).map(|()| file));
        Ok(Self {
            file: file.map_err(WriteError::at(&path))?,
            path,
            entries: vec![],
            failure: None,
        })
    }

    /// A failure waits for [`Spool::frames`], since those who watch a run cannot stop it.
    pub fn push(&mut self, time: f64, frame: Frame) {
        let mesh = Arc::clone(&frame.fields.mesh);
        let composition_names = frame.fields.composition.iter().map(|(name, _)| *name).collect();
        let bytes = postcard::to_stdvec(&Stored::new(frame)).map_err(io::Error::other);
        match bytes.and_then(|bytes| self.file.write_all(&bytes).map(|()| bytes.len())) {
            Ok(length) => self.entries.push(Entry { time, length, mesh, composition_names }),
            Err(cause) => self.failure = Some(cause),
        }
    }

    /// [s]
    pub fn times(&self) -> impl Iterator<Item = f64> {
        self.entries.iter().map(|entry| entry.time)
    }

    /// Reads the frames back, one at a time.
    pub fn frames(self) -> Result<impl Iterator<Item = Result<Frame, WriteError>>, WriteError> {
        let Self { path, mut file, entries, failure } = self;
        failure.map_or_else(|| file.rewind(), Err).map_err(WriteError::at(&path))?;
        Ok(entries.into_iter().map(move |entry| {
            let mut bytes = vec![0; entry.length];
            let read = file.read_exact(&mut bytes);
            let stored = read.and_then(|()| postcard::from_bytes(&bytes).map_err(io::Error::other));
            stored.map(|stored: Stored| stored.into_frame(entry)).map_err(WriteError::at(&path))
        }))
    }
}
