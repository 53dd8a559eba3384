//! `checkpoint.bin`: all that `--resume` needs.
//!
//! The file is [`MAGIC`], the format's version, the content, and the CRC-32 of all three. Both numbers take four
//! bytes, the lowest first. In format 2 the content is CBOR with the names of its fields, so a type in
//! [`Checkpoint`] may gain a field that has a default. Renaming one, or changing its meaning, needs a new format.
//! So does any change to the types that `mesh/compact.rs` stores.

mod format1;

use std::borrow::Cow;
use std::fs;
use std::io::{self, BufWriter, Write};

use serde::{Deserialize, Serialize};

use super::Tally;
use super::folder::{Folder, WriteError, write_whole};
use super::tables::{Marks, Tables};
use crate::case::Fingerprint;
use crate::input::InputError;
use crate::solver::{Problem, State};

pub(super) const NAME: &str = "checkpoint.bin";
const MAGIC: &[u8] = b"wedge-sim checkpoint\n";
const VERSION: u32 = 2;

/// A run at the end of a step. It borrows in order to be written, and owns what has been read.
#[derive(Serialize, Deserialize)]
pub(crate) struct Checkpoint<'a> {
    pub fingerprint: Cow<'a, Fingerprint>,
    pub written: Written,
    pub tally: Cow<'a, Tally>,
    pub state: Cow<'a, State>,
}

/// What the run's folder held.
#[derive(Serialize, Deserialize)]
pub(crate) struct Written {
    pub(super) tables: Marks,
    /// [s]
    pub(super) frame_times: Vec<f64>,
}

impl Checkpoint<'_> {
    /// With `sync`, it takes the place of the old checkpoint only once it would survive a loss of power.
    pub(super) fn write(&self, folder: &Folder, sync: bool) -> Result<(), WriteError> {
        write_whole(&folder.join(NAME), |out| {
            self.encode(out)?;
            if sync { out.sync() } else { Ok(()) }
        })
    }

    /// The folder's checkpoint, if it has one, once the tables are known to agree with it. One of
    /// format 1 takes its mesh from the `problem`.
    pub fn read(folder: &Folder, problem: &Problem) -> Result<Option<Self>, InputError> {
        let path = folder.join(NAME);
        let checkpoint = match fs::read(&path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
            Err(cause) => Err(InputError::new(format!("cannot read the checkpoint: {cause}"))),
            Ok(bytes) => Self::decode(&bytes, problem),
        };
        let checkpoint = checkpoint.map_err(|error| error.in_file(path.display()))?;
        Tables::check(folder, checkpoint.written.tables)?;
        Ok(Some(checkpoint))
    }

    fn encode(&self, out: &mut impl Write) -> io::Result<()> {
        // The buffer comes first because the encoder writes a few bytes at a time, and the checksum is fast on many.
        let mut buffer = BufWriter::with_capacity(
            1 << 16,
            Checksummed { out, hasher: crc32fast::Hasher::new() },
        );
        buffer.write_all(MAGIC)?;
        buffer.write_all(&VERSION.to_le_bytes())?;
        cbor4ii::serde::to_writer(&mut buffer, self).map_err(io::Error::other)?;
        let Checksummed { out, hasher } =
            buffer.into_inner().map_err(io::IntoInnerError::into_error)?;
        out.write_all(&hasher.finalize().to_le_bytes())
    }

    fn decode(bytes: &[u8], problem: &Problem) -> Result<Self, InputError> {
        let damaged = || {
            InputError::new("the checkpoint is damaged").with_cure("start afresh without --resume")
        };
        let (checked, checksum) = bytes.split_last_chunk().ok_or_else(damaged)?;
        let (version, content) =
            checked.strip_prefix(MAGIC).and_then(<[u8]>::split_first_chunk).ok_or_else(damaged)?;
        let version = u32::from_le_bytes(*version);
        if !(1..=VERSION).contains(&version) {
            let message = format!(
                "the checkpoint has format {version}, and this wedge-sim reads formats 1 to {VERSION}"
            );
            return Err(InputError::new(message)
                .with_cure("resume with the version that summary.json names"));
        }
        if crc32fast::hash(checked) != u32::from_le_bytes(*checksum) {
            return Err(damaged());
        }
        let checkpoint = match version {
            1 => format1::decode(content, problem),
            _ => cbor4ii::serde::from_slice(content).ok(),
        };
        checkpoint.ok_or_else(damaged)
    }
}

struct Checksummed<W> {
    out: W,
    hasher: crc32fast::Hasher,
}

impl<W: Write> Write for Checksummed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.out.write(bytes)?;
        self.hasher.update(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
