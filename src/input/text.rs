//! Reading a file, and decoding text from whatever encoding and line ending it was saved with.

use std::fs::{self, File};
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::limits::MAX_TEXT_BYTES;
use super::{InputError, nearest_name};

/// Decoded text with `\n` line endings, and the name that errors give it.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) text: String,
}

impl Source {
    /// Decodes UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252.
    pub(crate) fn from_bytes(name: impl Into<String>, bytes: &[u8]) -> Result<Self, InputError> {
        let name = name.into();
        let mut text = decode(bytes).map_err(|error| error.in_file(&name))?;
        if text.contains('\r') {
            // A program that writes `\r\n` to a text stream on Windows doubles the `\r`.
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
        }
        // Joined files carry a mark at each seam, and DOS tools end a file with Ctrl-Z.
        if text.contains('\u{feff}') {
            text = text.replace('\u{feff}', "");
        }
        text.truncate(text.trim_end_matches('\u{1a}').len());
        Ok(Self { name, text })
    }

    /// An error that points at the bytes `span` of the text.
    pub(crate) fn error(&self, span: Range<usize>, message: impl Into<String>) -> InputError {
        InputError::new(message).at(&self.name, &self.text, span)
    }
}

/// Reads and decodes a text file.
pub(crate) fn read_text(path: &Path) -> Result<Source, InputError> {
    Source::from_bytes(path.display().to_string(), &read_bytes(path, MAX_TEXT_BYTES)?)
}

/// Reads a regular file of at most `limit` bytes. A pipe or a device is refused unopened, since it may never end.
pub(crate) fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, InputError> {
    let name = path.display();
    let too_large =
        || InputError::new(format!("`{name}` is larger than the limit of {} MiB", limit >> 20));
    let metadata = fs::metadata(path).map_err(|error| unreadable(path, &error))?;
    if !metadata.is_file() {
        let kind = if metadata.is_dir() { "a folder" } else { "a pipe or a device" };
        return Err(
            InputError::new(format!("`{name}` is {kind}")).with_cure("give the path of a file")
        );
    }
    if metadata.len() > limit {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(limit + 1).read_to_end(&mut bytes))
        .map_err(|error| unreadable(path, &error))?;
    if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
}

fn unreadable(path: &Path, error: &io::Error) -> InputError {
    if error.kind() != io::ErrorKind::NotFound {
        return InputError::new(format!("cannot read `{}`: {error}", path.display()));
    }
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let neighbours = entries.filter_map(|entry| entry.file_name().into_string().ok());
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let error = InputError::new(format!("there is no file `{}`", path.display()));
    match nearest_name(&name, neighbours.filter(|neighbour| *neighbour != name)) {
        Some(near) => error.with_cure(format!("did you mean `{near}`?")),
        None => error,
    }
}

fn decode(bytes: &[u8]) -> Result<String, InputError> {
    refuse_documents(bytes)?;
    let marked = Encoding::for_bom(bytes).or_else(|| Some((unmarked_utf16(bytes)?, 0)));
    let text = match (marked, std::str::from_utf8(bytes)) {
        (Some((encoding, mark)), _) => {
            encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned()
        }
        (None, Ok(text)) => text.to_owned(),
        (None, Err(_)) => bytes.split_inclusive(|&byte| byte == b'\n').map(decode_line).collect(),
    };
    if text.contains('\0') {
        return Err(InputError::new(
            "the file is not text in UTF-8, UTF-16 or Windows-1252: it holds zero bytes",
        )
        .with_cure("save it as UTF-8 text"));
    }
    Ok(text)
}

/// Line by line, because a UTF-8 file may have had one line added by a Windows-1252 editor.
fn decode_line(line: &[u8]) -> std::borrow::Cow<'_, str> {
    std::str::from_utf8(line)
        .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(line).0, Into::into)
}

/// Mostly-ASCII text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(1024)];
    let mostly_zero = |side| {
        4 * start.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count() > start.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|&(side, _)| mostly_zero(side))
        .map(|(_, encoding)| encoding)
}

/// Names the formats that are saved in place of text by mistake.
fn refuse_documents(bytes: &[u8]) -> Result<(), InputError> {
    const SIGNATURES: [(&[u8], &str, &str); 4] = [
        (
            b"PK\x03\x04",
            "a spreadsheet or a zip archive",
            "only a table may be a workbook: save this as text or CSV",
        ),
        (b"\xd0\xcf\x11\xe0", "an Excel or Word document", "save it as CSV or plain text"),
        (b"{\\rtf", "rich text (RTF)", "save it as plain text"),
        (b"\x1f\x8b", "compressed with gzip", "unpack it"),
    ];
    match SIGNATURES.iter().find(|(signature, ..)| bytes.starts_with(signature)) {
        Some((_, kind, cure)) => {
            Err(InputError::new(format!("the file is {kind}")).with_cure(*cure))
        }
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "T [°C]\n25\n";

    fn decoded(bytes: &[u8]) -> String {
        Source::from_bytes("file", bytes).unwrap().text
    }

    #[test]
    fn every_encoding_and_line_ending_gives_the_same_text() {
        for mark in ["", "\u{feff}"] {
            for ending in ["\n", "\r\n", "\r", "\r\r\n"] {
                let text = format!("{mark}{}", CLEAN.replace('\n', ending));
                assert_eq!(decoded(text.as_bytes()), CLEAN);
                assert_eq!(
                    decoded(&text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()),
                    CLEAN
                );
                assert_eq!(
                    decoded(&text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>()),
                    CLEAN
                );
            }
        }
        assert_eq!(decoded(b"T [\xb0C]\r\n25\r\n\x1a"), CLEAN);
    }

    #[test]
    fn a_workbook_is_named_as_such() {
        assert!(
            Source::from_bytes("a.xlsx", b"PK\x03\x04\x14\0")
                .unwrap_err()
                .to_string()
                .contains("CSV")
        );
    }

    #[test]
    fn a_folder_a_device_and_an_oversized_file_are_refused() {
        let folder = tempfile::tempdir().unwrap();
        assert!(read_text(folder.path()).unwrap_err().message().contains("a folder"));
        #[cfg(unix)]
        assert!(read_text(Path::new("/dev/zero")).unwrap_err().message().contains("a device"));
        let large = folder.path().join("loads.csv");
        File::create(&large).unwrap().set_len(MAX_TEXT_BYTES + 1).unwrap();
        assert!(read_text(&large).unwrap_err().message().contains("256 MiB"));
        let missing = read_text(&folder.path().join("Load.csv")).unwrap_err();
        assert_eq!(missing.cure(), Some("did you mean `loads.csv`?"));
    }
}
