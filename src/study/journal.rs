//! The lines of a study's journal: each is a CRC-32 in hexadecimal, a space, and JSON.

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::output::WriteError;

/// The end of a journal that exists.
pub(super) struct Appender {
    path: PathBuf,
    file: File,
}

impl Appender {
    pub fn open(path: PathBuf) -> Result<Self, WriteError> {
        let file = File::options().append(true).open(&path).map_err(WriteError::at(&path))?;
        Ok(Self { path, file })
    }

    pub fn add(&mut self, content: &impl Serialize) -> Result<(), WriteError> {
        self.file.write_all(&line(content)).map_err(WriteError::at(&self.path))
    }
}

pub(super) fn line(content: &impl Serialize) -> Vec<u8> {
    let json = serde_json::to_string(content).expect("all keys are text");
    format!("{:08x} {json}\n", crc32fast::hash(json.as_bytes())).into_bytes()
}

/// `None` if the line is torn, or does not hold a `T`.
pub(super) fn parse<T: DeserializeOwned>(line: &[u8]) -> Option<T> {
    // A copy from a cluster may have changed the line endings.
    let (checksum, json) = str::from_utf8(line).ok()?.trim_end().split_once(' ')?;
    let is_whole = u32::from_str_radix(checksum, 16) == Ok(crc32fast::hash(json.as_bytes()));
    serde_json::from_str(json).ok().filter(|_| is_whole)
}
