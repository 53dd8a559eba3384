//! A run's frames, kept on disk until those of its partner are there too.
//!
//! Two runs keep no common pace, and on one thread they follow each other. In memory their frames
//! would grow with the length of the run.

use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::PathBuf;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::mesh::Point;
use crate::output::WriteError;
use crate::solver::{Fields, WallFace, WallPoint};

/// A run at one of its frames.
#[derive(Serialize, Deserialize)]
pub(super) struct Frame {
    /// The history's point.
    pub wall: Option<WallPoint>,
    #[serde(with = "StoredFields")]
    pub fields: Fields,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Fields")]
struct StoredFields {
    nodes: Vec<Point>,
    temperature: Vec<f64>,
    pressure: Vec<f64>,
    solid_density: Vec<f64>,
    pyrolysis_progress: Vec<f64>,
    gas_density: Vec<f64>,
    gas_velocity: Vec<[f64; 2]>,
    #[serde(serialize_with = "store_faces", deserialize_with = "restore_faces")]
    wall: Vec<WallFace>,
}

fn store_faces<S: Serializer>(faces: &[WallFace], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(faces.iter().map(|face| (face.boundary, face.nodes, face.point)))
}

fn restore_faces<'a, D: Deserializer<'a>>(deserializer: D) -> Result<Vec<WallFace>, D::Error> {
    let face = |(boundary, nodes, point)| WallFace { boundary, nodes, point };
    Ok(Vec::deserialize(deserializer)?.into_iter().map(face).collect())
}

/// A file without a name, which is gone however the process ends.
pub(super) struct Spool {
    /// For messages.
    path: PathBuf,
    file: File,
    /// Each frame's time [s] and length in bytes.
    entries: Vec<(f64, usize)>,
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
    pub fn push(&mut self, time: f64, frame: &Frame) {
        let bytes = postcard::to_stdvec(frame).map_err(io::Error::other);
        match bytes.and_then(|bytes| self.file.write_all(&bytes).map(|()| bytes.len())) {
            Ok(length) => self.entries.push((time, length)),
            Err(cause) => self.failure = Some(cause),
        }
    }

    /// [s]
    pub fn times(&self) -> impl Iterator<Item = f64> {
        self.entries.iter().map(|entry| entry.0)
    }

    /// Reads the frames back, one at a time.
    pub fn frames(self) -> Result<impl Iterator<Item = Result<Frame, WriteError>>, WriteError> {
        let Self { path, mut file, entries, failure } = self;
        failure.map_or_else(|| file.rewind(), Err).map_err(WriteError::at(&path))?;
        Ok(entries.into_iter().map(move |(_, length)| {
            let mut bytes = vec![0; length];
            let read = file.read_exact(&mut bytes);
            let frame = read.and_then(|()| postcard::from_bytes(&bytes).map_err(io::Error::other));
            frame.map_err(WriteError::at(&path))
        }))
    }
}
