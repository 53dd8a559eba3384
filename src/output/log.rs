//! A CSV file that grows by whole rows, and can be cut back to where a checkpoint left it; or the same rows in memory.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::folder::{WriteError, close, write_whole};
use super::result_table::ResultTable;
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
    /// Without one, every row stays in `waiting`.
    file: Option<LogFile>,
    /// Each cell is followed by a comma, until its row ends.
    waiting: Vec<u8>,
}

struct LogFile {
    path: PathBuf,
    file: File,
    written: Mark,
}

impl Log {
    pub fn in_memory(headers: impl IntoIterator<Item = String>) -> Self {
        let cells: Vec<_> = headers.into_iter().map(|header| csv_cell(&header)).collect();
        Self { file: None, waiting: (cells.join(",") + "\n").into() }
    }

    /// Moves a log that is in memory into a new file at `path`, where it goes on.
    pub fn into_file(self, path: PathBuf) -> Result<Self, WriteError> {
        write_whole(&path, |out| out.write_all(&self.waiting))?;
        let mut mark = Mark::default();
        mark.extend(&self.waiting);
        Self::open(path, mark)
    }

    /// The columns of a log that is in memory.
    pub fn into_columns(self) -> ResultTable {
        ResultTable::from_own_csv(&self.waiting)
    }

    /// Drops whatever follows `mark`.
    pub fn open(path: PathBuf, mark: Mark) -> Result<Self, WriteError> {
        let file = File::options().write(true).open(&path).map_err(WriteError::at(&path))?;
        let mut file = LogFile { path, file, written: mark };
        file.cut_back().map_err(WriteError::at(&file.path))?;
        Ok(Self { file: Some(file), waiting: Vec::with_capacity(2 * BATCH) })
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
        let Some(file) = &mut self.file else { return Ok(Mark::default()) };
        file.append(&self.waiting)?;
        self.waiting.clear();
        Ok(file.written)
    }

    /// Waits until the flushed rows would survive a loss of power.
    pub fn sync(&self) -> Result<(), WriteError> {
        let Some(LogFile { path, file, .. }) = &self.file else { return Ok(()) };
        file.sync_data().map_err(WriteError::at(path))
    }
}

impl LogFile {
    fn append(&mut self, rows: &[u8]) -> Result<(), WriteError> {
        // Closing a second handle makes a network file system say whether it has kept the rows.
        let write = |mut file: File| file.write_all(rows).and_then(|()| close(file));
        if let Err(cause) = self.file.try_clone().and_then(write) {
            // A full disk takes part of a row. The first failure is the one to report.
            let _ = self.cut_back();
            return Err(WriteError { path: self.path.clone(), cause });
        }
        self.written.extend(rows);
        Ok(())
    }

    fn cut_back(&mut self) -> io::Result<()> {
        self.file.set_len(self.written.length)?;
        self.file.seek(SeekFrom::End(0)).map(drop)
    }
}
