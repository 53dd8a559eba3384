//! What the reader of each format finds: where the headings and the cells lie in the text.

use std::collections::BTreeMap;
use std::ops::Range;

use super::heading::Heading;
use super::number::DoubtfulMarks;
use crate::input::InputError;
use crate::input::limits::{self, MAX_TABLE_COLUMNS, MAX_TABLE_ROWS, MAX_TABLE_VALUES};

/// The start and the end of a cell. The limit on a file's size keeps them within 32 bits.
pub(super) type Cell = [u32; 2];

pub(super) fn cell(span: Range<usize>) -> Cell {
    [span.start as u32, span.end as u32]
}

pub(super) fn span([start, end]: Cell) -> Range<usize> {
    start as usize..end as usize
}

/// Where the parts of a table lie in its text.
#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    /// Empty in a table with no header.
    pub(super) headings: Vec<Heading>,
    pub(super) width: usize,
    /// Row by row.
    pub(super) cells: Vec<Cell>,
    /// Columns, by index, whose values the format implies and does not write. Their cells only place errors.
    pub(super) implied: BTreeMap<usize, Vec<f64>>,
    pub(super) doubtful_marks: DoubtfulMarks,
    /// The lines that were read neither as the header nor as rows. They are searched for units, so that none is lost.
    pub(super) notes: Vec<Range<usize>>,
    /// The line above the rows, where it does not fit them as a header.
    pub(super) misfit: Option<Misfit>,
    /// The first row that stops early. Only a logger's readings may, since elsewhere the cells may have shifted.
    pub(super) short_row: Option<InputError>,
}

#[derive(Clone, Debug)]
pub(super) struct Misfit {
    pub(super) error: InputError,
    /// It has the cells or the units of a header, so that it cannot be passed over as a title.
    pub(super) is_header: bool,
}

impl Layout {
    /// An empty table with room for `rows` rows of `width` columns, if those are within the limits.
    pub(super) fn with_room(rows: usize, width: usize) -> Result<Self, InputError> {
        if width > MAX_TABLE_COLUMNS {
            return Err(InputError::new(format!(
                "the table has more than the limit of {MAX_TABLE_COLUMNS} columns"
            )));
        }
        limits::check(rows as f64, MAX_TABLE_ROWS, "rows")?;
        limits::check(rows as f64 * width as f64, MAX_TABLE_VALUES, "values")?;
        if rows == 0 || width == 0 {
            return Err(InputError::new("the table has no row of numbers"));
        }
        Ok(Self { width, cells: Vec::with_capacity(rows * width), ..Self::default() })
    }

    pub(super) fn row_count(&self) -> usize {
        self.cells.len() / self.width
    }

    /// Judges from the cells in `text` which mark is the decimal one.
    pub(super) fn settle_marks(&mut self, text: &str, has_semicolons: bool) {
        let cells = self.cells.iter().map(|&cell| &text[span(cell)]);
        self.doubtful_marks = DoubtfulMarks::of(cells, has_semicolons);
    }
}

/// The lines of `text` that hold something, without the white space at their ends.
pub(super) fn filled_lines(text: &str) -> impl Iterator<Item = Range<usize>> {
    let lines = text.split('\n').scan(0, |start, line| {
        let span = *start..*start + line.trim_end().len();
        *start += line.len() + 1;
        Some(span)
    });
    lines.filter(|line| !line.is_empty())
}
