//! Meshes from Gmsh: MSH 2.2 and 4.1, as text or binary.
//!
//! Physical surfaces become regions and physical curves become boundaries. No count in a file is trusted with memory:
//! storage grows only with what has been read.

mod contents;
mod cursor;
mod version2;
mod version4;

use self::contents::Contents;
use self::cursor::{Cursor, Storage};
use super::MeshDescription;
use crate::input::{InputError, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Version {
    Two,
    Four,
}

/// Reads the `bytes` of a mesh `file`. The coordinates are the file's own, with no length scale.
pub(crate) fn parse(file: &str, bytes: &[u8]) -> Result<MeshDescription, InputError> {
    // Gmsh's own bytes, which may be binary, are read as they are. A file from an editor is decoded.
    let mut lines = bytes.split(|&byte| byte == b'\n');
    if bytes.starts_with(b"$") && lines.any(|line| line == b"$MeshFormat") {
        parse_sections(file, bytes)
    } else {
        parse_sections(file, Source::from_bytes(file, bytes)?.text.as_bytes())
    }
}

fn parse_sections(file: &str, bytes: &[u8]) -> Result<MeshDescription, InputError> {
    let cursor = &mut Cursor::new(file, bytes);
    let version = read_format(cursor)?;
    let mut contents = Contents::default();
    let mut entities = version4::Entities::new();
    while let Some(word) = cursor.word() {
        let section =
            word.strip_prefix(b"$").ok_or_else(|| cursor.damaged("a section is expected here"))?;
        match (section, version) {
            (b"PhysicalNames", _) => contents.read_names(cursor)?,
            (b"Nodes", Version::Two) => version2::nodes(cursor, &mut contents, false)?,
            (b"ParametricNodes", Version::Two) => version2::nodes(cursor, &mut contents, true)?,
            (b"Elements", Version::Two) => version2::elements(cursor, &mut contents)?,
            (b"Entities", Version::Four) => entities = version4::entities(cursor)?,
            (b"Nodes", Version::Four) => version4::nodes(cursor, &mut contents)?,
            (b"Elements", Version::Four) => version4::elements(cursor, &mut contents, &entities)?,
            (b"PartitionedEntities", _) => {
                let error = InputError::new("the mesh is partitioned")
                    .with_cure("save it whole, without `-part`");
                return Err(cursor.locate(error));
            }
            _ => {
                cursor.skip_section(section)?;
                continue;
            }
        }
        cursor.end_section(section)?;
    }
    contents.describe().map_err(|error| error.in_file(file))
}

/// Reads `$MeshFormat`, and sets the cursor to the storage that it states.
fn read_format(cursor: &mut Cursor) -> Result<Version, InputError> {
    let refusal = |cursor: &Cursor, message: &str, cure: &str| {
        cursor.locate(InputError::new(message).with_cure(cure))
    };
    let mut first = cursor.word();
    while let Some(section @ (b"Comments" | b"Comment")) =
        first.and_then(|word| word.strip_prefix(b"$"))
    {
        cursor.skip_section(section)?;
        first = cursor.word();
    }
    if first != Some(b"$MeshFormat") {
        let cure = "make one from the geometry with `gmsh -2 NAME.geo -format msh41`";
        return Err(refusal(cursor, "this is not a Gmsh mesh in format 2.2 or 4.1", cure));
    }
    let version = match cursor.word() {
        Some(b"2" | b"2.0" | b"2.1" | b"2.2") => Version::Two,
        Some(b"4.1") => Version::Four,
        _ => {
            return Err(refusal(
                cursor,
                "the mesh is not in format 2.2 or 4.1",
                "save it with `-format msh41`",
            ));
        }
    };
    let binary = cursor.text::<u8>("0 for text or 1 for binary")? != 0;
    let data_size = cursor.text("the size of a number")?;
    if binary {
        // The stated size is that of a float in 2.2, and that of a count in 4.1.
        let size_bytes = match (version, data_size) {
            (Version::Two, 8) => 4,
            (Version::Four, 4 | 8) => data_size,
            _ => return Err(cursor.damaged("the size of a number should be 8")),
        };
        cursor.storage = Storage::Binary { size_bytes };
        cursor.start_data();
        if cursor.int()? != 1 {
            return Err(refusal(
                cursor,
                "the binary mesh is not little-endian",
                "save it as text, without `-bin`",
            ));
        }
    }
    cursor.end_section(b"MeshFormat")?;
    Ok(version)
}

#[cfg(test)]
mod tests;
