//! Reading the words and numbers of a mesh file, as text or as binary.

use std::ops::Range;
use std::str::FromStr;

use crate::input::{InputError, Source, limits};

const SAVE_AGAIN: &str = "save the mesh again from Gmsh";

/// How the numbers in a section are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Storage {
    Text,
    /// Little-endian, with counts and tags in `size_bytes` bytes.
    Binary {
        size_bytes: usize,
    },
}

pub(super) struct Cursor<'a> {
    file: &'a str,
    bytes: &'a [u8],
    /// What was read last. Reading goes on from its end.
    last: Range<usize>,
    pub(super) storage: Storage,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(file: &'a str, bytes: &'a [u8]) -> Self {
        Self { file, bytes, last: 0..0, storage: Storage::Text }
    }

    /// Points `error` at what was read last.
    pub(super) fn locate(&self, error: InputError) -> InputError {
        match self.storage {
            Storage::Text => error.at(self.file, self.bytes, self.last.clone()),
            Storage::Binary { .. } => {
                error.in_file(format_args!("{}, byte {}", self.file, self.last.start))
            }
        }
    }

    /// The error for a file that breaks the format.
    pub(super) fn damaged(&self, message: impl Into<String>) -> InputError {
        self.locate(InputError::new(message).with_cure(SAVE_AGAIN))
    }

    fn cut_short(&self) -> InputError {
        self.damaged("the mesh file is cut short")
    }

    fn rest(&self) -> &'a [u8] {
        &self.bytes[self.last.end..]
    }

    fn advance(&mut self, skipped: usize, length: usize) -> &'a [u8] {
        let start = self.last.end + skipped;
        self.last = start..start + length;
        &self.bytes[self.last.clone()]
    }

    /// The next run of characters between white space, or nothing at the end of the file.
    pub(super) fn word(&mut self) -> Option<&'a [u8]> {
        let rest = self.rest();
        let skipped = rest.iter().position(|byte| !byte.is_ascii_whitespace())?;
        let length = rest[skipped..].iter().take_while(|byte| !byte.is_ascii_whitespace()).count();
        Some(self.advance(skipped, length))
    }

    /// The rest of the line, as a name with or without quotes.
    ///
    /// Converters from MED and UNV pad a name with spaces inside its quotes.
    pub(super) fn name(&mut self) -> Result<String, InputError> {
        let length = self.rest().iter().take_while(|byte| !b"\r\n".contains(byte)).count();
        let line = Source::from_bytes(self.file, self.advance(0, length))?;
        Ok(line.text.trim().trim_matches('"').trim().to_owned())
    }

    /// Passes the line break before binary data, whose first byte may itself look like white space.
    pub(super) fn start_data(&mut self) {
        if self.storage != Storage::Text {
            let line =
                self.rest().iter().position(|&byte| byte == b'\n').map_or(0, |newline| newline + 1);
            self.advance(line, 0);
        }
    }

    /// Reads the word that closes `section`.
    pub(super) fn end_section(&mut self, section: &[u8]) -> Result<(), InputError> {
        let word = self.word().ok_or_else(|| self.cut_short())?;
        if word.strip_prefix(b"$End") == Some(section) {
            return Ok(());
        }
        Err(self.damaged(format!(
            "`$End{}` is expected here, by the section's counts",
            section.escape_ascii()
        )))
    }

    /// Passes a section that says nothing about the mesh.
    pub(super) fn skip_section(&mut self, section: &[u8]) -> Result<(), InputError> {
        let closing = [b"$End", section].concat();
        let start = self.rest().windows(closing.len()).position(|window| window == closing);
        self.advance(start.ok_or_else(|| self.cut_short())?, closing.len());
        Ok(())
    }

    /// A number that is text in every form of the file.
    pub(super) fn text<T: FromStr>(&mut self, what: &str) -> Result<T, InputError> {
        let word = self.word().ok_or_else(|| self.cut_short())?;
        let number = std::str::from_utf8(word).ok().and_then(|word| word.parse().ok());
        number.ok_or_else(|| self.damaged(format!("{what} is expected here")))
    }

    fn binary<const N: usize>(&mut self) -> Result<[u8; N], InputError> {
        let bytes = *self.rest().first_chunk().ok_or_else(|| self.cut_short())?;
        self.advance(0, N);
        Ok(bytes)
    }

    pub(super) fn int(&mut self) -> Result<i32, InputError> {
        match self.storage {
            Storage::Text => self.text("a whole number"),
            Storage::Binary { .. } => self.binary().map(i32::from_le_bytes),
        }
    }

    /// A count, or the tag of a node or an element.
    pub(super) fn size(&mut self) -> Result<u64, InputError> {
        match self.storage {
            Storage::Text => self.text("a count or a tag"),
            Storage::Binary { size_bytes: 4 } => {
                self.binary().map(|bytes| u32::from_le_bytes(bytes).into())
            }
            Storage::Binary { .. } => self.binary().map(u64::from_le_bytes),
        }
    }

    pub(super) fn real(&mut self) -> Result<f64, InputError> {
        match self.storage {
            Storage::Text => self.text("a number"),
            Storage::Binary { .. } => self.binary().map(f64::from_le_bytes),
        }
    }

    pub(super) fn skip_reals(&mut self, count: i32) -> Result<(), InputError> {
        (0..count).try_for_each(|_| self.real().map(drop))
    }

    pub(super) fn coordinates(&mut self) -> Result<[f64; 3], InputError> {
        let mut coordinate = || match self.real()? {
            value if value.is_finite() => Ok(value),
            _ => Err(self.damaged("a node's coordinate is not a finite number")),
        };
        Ok([coordinate()?, coordinate()?, coordinate()?])
    }

    /// Refuses a `count` of `things` above `limit`.
    pub(super) fn check_limit(
        &self,
        count: u64,
        limit: usize,
        things: &str,
    ) -> Result<(), InputError> {
        limits::check(count as f64, limit, things)
            .map_err(|error| self.locate(error.with_cure("use a coarser mesh")))
    }
}
