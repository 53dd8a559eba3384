//! A CSV file that grows by whole rows, and can be cut back to where a checkpoint left it.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::folder::{WriteError, close, write_whole};
use super::text::csv_cell;

/// Bytes of rows that wait to be written together.
const BATCH: usize = 1 << 16;

/// The length and checksum of what a file holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Mark {
    length: u64,
    checksum: u32,
}

impl Mark {
    fn extend(&mut self, bytes: &[u8]) {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.checksum);
        hasher.update(bytes);
        *self = Self { length: self.length + bytes.len() as u64, checksum: hasher.finalize() };
    }

    /// Whether `file` begins with the bytes that were marked.
    pub fn begins(self, file: File) -> io::Result<bool> {
        let (mut head, mut found, mut batch) =
            (file.take(self.length), Self::default(), vec![0; BATCH]);
        loop {
            match head.read(&mut batch)? {
                0 => return Ok(found == self),
                count => found.extend(&batch[..count]),
            }
        }
    }
}

pub(super) struct Log {
    path: PathBuf,
    file: File,
    written: Mark,
    /// Each cell is followed by a comma, until its row ends.
    waiting: Vec<u8>,
}

impl Log {
    pub fn create(
        path: PathBuf,
        headers: impl IntoIterator<Item = String>,
    ) -> Result<Self, WriteError> {
        let row = headers.into_iter().map(|header| csv_cell(&header)).collect::<Vec<_>>().join(",")
            + "\n";
        write_whole(&path, |out| out.write_all(row.as_bytes()))?;
        let mut mark = Mark::default();
        mark.extend(row.as_bytes());
        Self::open(path, mark)
    }

    /// Drops whatever follows `mark`.
    pub fn open(path: PathBuf, mark: Mark) -> Result<Self, WriteError> {
        let file = File::options().write(true).open(&path).map_err(WriteError::at(&path))?;
        let mut log = Self { path, file, written: mark, waiting: Vec::with_capacity(2 * BATCH) };
        log.cut_back().map_err(WriteError::at(&log.path))?;
        Ok(log)
    }

    /// Adds a cell with the fewest digits that give `value` back exactly.
    pub fn number(&mut self, value: f64) {
        // Adding 0 turns −0 into 0.
        self.cell(zmij::Buffer::new().format(value + 0.0));
    }

    pub fn number_or_blank(&mut self, value: Option<f64>) {
        match value {
            Some(value) => self.number(value),
            None => self.cell(""),
        }
    }

    /// Adds a cell that [`csv_cell`] has made.
    pub fn cell(&mut self, text: &str) {
        self.waiting.extend_from_slice(text.as_bytes());
        self.waiting.push(b',');
    }

    pub fn end_row(&mut self) -> Result<(), WriteError> {
        self.waiting.pop();
        self.waiting.push(b'\n');
        if self.waiting.len() >= BATCH {
            self.flush()?;
        }
        Ok(())
    }

    pub fn flush(&mut self) -> Result<Mark, WriteError> {
        // Closing a second handle makes a network file system say whether it has kept the rows.
        let write = |mut file: File| file.write_all(&self.waiting).and_then(|()| close(file));
        if let Err(cause) = self.file.try_clone().and_then(write) {
            // A full disk takes part of a row. The first failure is the one to report.
            let _ = self.cut_back();
            return Err(WriteError { path: self.path.clone(), cause });
        }
        self.written.extend(&self.waiting);
        self.waiting.clear();
        Ok(self.written)
    }

    /// Waits until the flushed rows would survive a loss of power.
    pub fn sync(&self) -> Result<(), WriteError> {
        self.file.sync_data().map_err(WriteError::at(&self.path))
    }

    fn cut_back(&mut self) -> io::Result<()> {
        self.file.set_len(self.written.length)?;
        self.file.seek(SeekFrom::End(0)).map(drop)
    }
}
