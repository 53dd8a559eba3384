//! Telling a file's format by its content, and handing it to that format's reader.

use super::layout::Layout;
use super::lines::Lines;
use super::part::Part;
use super::separator::Separator;
use super::{delimited, fluent, labview, matrix, tecplot, workbook};
use crate::input::{InputError, Source};

/// A table's text, and where its parts lie in it.
#[derive(Debug)]
pub(super) struct Contents {
    pub(super) source: Source,
    pub(super) layout: Layout,
    /// In a workbook, the index of the sheet's column that is the table's first.
    pub(super) first_column: Option<usize>,
}

pub(super) fn read(name: &str, bytes: &[u8], part: &Part) -> Result<Contents, InputError> {
    if workbook::is_workbook(bytes) {
        forbid("zone", !part.zones.is_empty(), "a workbook")
            .map_err(|error| error.in_file(name))?;
        return read_sheet(name, bytes, part).map_err(|error| error.in_file(name));
    }
    let source = Source::from_bytes(name, bytes)?;
    let layout = text_layout(&source, part).map_err(|error| error.in_file(&source.name))?;
    Ok(Contents { source, layout, first_column: None })
}

fn text_layout(source: &Source, part: &Part) -> Result<Layout, InputError> {
    forbid("sheet", part.sheet.is_some(), "a text file")?;
    forbid("range", part.range.is_some(), "a text file")?;
    for reader in [labview::read, fluent::read, tecplot::read] {
        match reader(source, part)? {
            Some(_) if part.is_matrix => return Err(matrix::not_one()),
            Some(layout) => return Ok(layout),
            None => {}
        }
    }
    forbid("zone", !part.zones.is_empty(), "a plain table")?;
    let lines = Lines::of(source, 0)?;
    if part.is_matrix {
        matrix::read(source, &lines, None)
    } else {
        delimited::read(source, &lines)
    }
}

fn read_sheet(name: &str, bytes: &[u8], part: &Part) -> Result<Contents, InputError> {
    let workbook::Sheet { source, above, start, first_column } = workbook::read(name, bytes, part)?;
    let lines = Lines::of(&source, start)?;
    let layout = match part.is_matrix {
        true => matrix::read(&source, &lines, Some(Separator::Tab)),
        false => delimited::read_with(&source, &lines, Separator::Tab),
    };
    let mut layout = layout.map_err(|error| workbook::offer_range(error.in_file(&source.name)))?;
    layout.notes.extend(above);
    layout.doubtful_marks = workbook::DOUBTFUL_MARKS;
    Ok(Contents { source, layout, first_column: Some(first_column) })
}

fn forbid(key: &str, is_given: bool, format: &str) -> Result<(), InputError> {
    if !is_given {
        return Ok(());
    }
    Err(InputError::new(format!("the file is {format}, which has no {key}s"))
        .with_cure(format!("remove `{key}`")))
}
