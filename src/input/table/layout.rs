//! Finding the rows of a table among its lines, and cutting them into cells.

use std::ops::Range;

use super::header::{self, Candidate, Heading};
use super::lines::Lines;
use super::number;
use super::separator::Separator;
use crate::input::limits::{self, MAX_TABLE_COLUMNS, MAX_TABLE_ROWS, MAX_TABLE_VALUES};
use crate::input::{InputError, Source};

/// Rows that the separator is judged by.
const SAMPLED_ROWS: usize = 20;

/// Where the parts of a table lie in its text.
#[derive(Clone, Debug)]
pub(super) struct Layout {
    pub(super) separator: Separator,
    /// Empty in a table with no header.
    pub(super) headings: Vec<Heading>,
    /// The line above the data, where it does not fit the columns as a header.
    pub(super) title: Option<Range<usize>>,
    pub(super) width: usize,
    /// Row by row. The limit on a file's size keeps the offsets within 32 bits.
    pub(super) cells: Vec<[u32; 2]>,
}

impl Layout {
    pub(super) fn of(source: &Source) -> Result<Self, InputError> {
        let lines = Lines::of(source)?;
        let sample = sample(&lines);
        let read = |separator| Self::with_separator(source, &lines, &sample, separator);
        match Separator::detect(&lines.bare, &sample) {
            // Tabs either end cells, of which some may be empty, or align them as spaces would.
            Separator::Tab => match read(Separator::Tab) {
                Ok(layout) if layout.is_filled() => Ok(layout),
                by_tabs => read(Separator::Spaces)
                    .ok()
                    .filter(|layout| layout.title.is_none())
                    .map_or(by_tabs, Ok),
            },
            separator => read(separator),
        }
    }

    fn is_filled(&self) -> bool {
        self.cells.iter().all(|[start, end]| start < end)
    }

    fn with_separator(
        source: &Source,
        lines: &Lines,
        sample: &[Range<usize>],
        separator: Separator,
    ) -> Result<Self, InputError> {
        let Some((first, pattern)) = first_row(lines, sample, separator) else {
            return Err(InputError::new("the table has no row of numbers").in_file(&source.name));
        };
        let (above, rows) = lines.content.split_at(first);
        let comments = lines.comments.iter().filter(|comment| comment.start < rows[0].start);
        let mut candidates: Vec<_> =
            (above.iter().map(|span| Candidate { span: span.clone(), is_comment: false }))
                .chain(comments.map(|span| Candidate { span: span.clone(), is_comment: true }))
                .collect();
        candidates.sort_by_key(|line| line.span.start);

        // Columns of text after the last number may be left out of a row.
        let needed = pattern.iter().rposition(|&is_number| is_number).map_or(0, |last| last + 1);
        let find_header = |width| Some(header::find(&source.text, &candidates, separator, width));
        let headings = (find_header(pattern.len()).filter(|headings| !headings.is_empty()))
            .or_else(|| find_header(needed))
            .unwrap_or_default();
        let title = above.last().filter(|_| headings.is_empty()).cloned();
        let width = pattern.len().max(headings.len());
        let mut layout = Self { separator, headings, title, width, cells: Vec::new() };
        if let Some(title) =
            layout.title.clone().filter(|title| header::is_no_title(&source.text[title.clone()]))
        {
            return Err(layout.misfit_header(source, title));
        }
        layout.check_limits(rows.len()).map_err(|error| error.in_file(&source.name))?;
        layout.cells.reserve(rows.len() * width);
        for row in rows {
            layout.push_row(source, &lines.bare, row.clone(), needed)?;
        }
        Ok(layout)
    }

    fn check_limits(&self, rows: usize) -> Result<(), InputError> {
        if self.width > MAX_TABLE_COLUMNS {
            return Err(InputError::new(format!(
                "the table has more than the limit of {MAX_TABLE_COLUMNS} columns"
            )));
        }
        limits::check(rows as f64, MAX_TABLE_ROWS, "rows")?;
        limits::check(rows as f64 * self.width as f64, MAX_TABLE_VALUES, "values")
    }

    fn push_row(
        &mut self,
        source: &Source,
        bare: &str,
        row: Range<usize>,
        needed: usize,
    ) -> Result<(), InputError> {
        let full = self.cells.len() + self.width;
        let mut count = 0;
        for cell in self.separator.cells(bare, row.clone()) {
            count += 1;
            if count <= self.width {
                self.cells.push([cell.start as u32, cell.end as u32]);
            } else if bare[cell.clone()].split_whitespace().next().and_then(number::parse).is_some()
            {
                let message = format!("this row has more than the table's {} columns", self.width);
                return Err(source.error(cell, message).with_cure(self.cure_for_extra_cells()));
            }
        }
        if count < needed {
            let message = format!("this row has {count} of the table's {needed} columns");
            return Err(source
                .error(row, message)
                .with_cure("complete the row, or start it with `#` if it is a note"));
        }
        self.cells.resize(full, [row.end as u32; 2]);
        Ok(())
    }

    fn cure_for_extra_cells(&self) -> &'static str {
        match self.separator {
            Separator::Comma => {
                "between commas, write numbers with a decimal point and no thousands separator"
            }
            _ => "give every row the same columns, and write numbers with no thousands separator",
        }
    }

    /// The error for a `line` that is needed as the header and does not fit the rows.
    pub(super) fn misfit_header(&self, source: &Source, line: Range<usize>) -> InputError {
        let cure = match self.separator {
            Separator::Comma => {
                "name every column; between commas, numbers need a decimal point and not a comma"
            }
            Separator::Spaces => {
                "name every column, with two spaces between names that hold a space"
            }
            _ => "name every column",
        };
        let error = source
            .error(line, format!("this header does not fit the {} columns below it", self.width));
        error.with_cure(format!("{cure}; a title may start with `#`"))
    }
}

/// The last lines that begin like a number; or, if a column of text comes first, the last that hold a digit.
fn sample(lines: &Lines) -> Vec<Range<usize>> {
    let last = |wanted: fn(&str) -> bool| -> Vec<_> {
        let matching = lines.content.iter().rev().filter(|&line| wanted(&lines.bare[line.clone()]));
        matching.take(SAMPLED_ROWS).cloned().collect()
    };
    let numeric = last(|line| {
        let first = line
            .chars()
            .find(|&character| !character.is_whitespace() && !",;\"+-−.".contains(character));
        first.is_some_and(|character| character.is_ascii_digit())
    });
    if numeric.len() > 1 {
        numeric
    } else {
        last(|line| line.contains(|character: char| character.is_ascii_digit()))
    }
}

/// The index in `lines.content` of the first row of data, and which cells of a typical row are numbers.
fn first_row(
    lines: &Lines,
    sample: &[Range<usize>],
    separator: Separator,
) -> Option<(usize, Vec<bool>)> {
    let cells = |line: &Range<usize>| -> Vec<&str> {
        separator.cells(&lines.bare, line.clone()).map(|cell| &lines.bare[cell]).collect()
    };
    let pattern = |line: &Range<usize>| -> Vec<bool> {
        cells(line).iter().map(|c| number::parse(c).is_some()).collect()
    };
    let count = |pattern: &[bool]| pattern.iter().filter(|&&is_number| is_number).count();

    // The typical row is the commonest, so that a faulty one takes the blame and not all the others.
    let patterns: Vec<_> =
        sample.iter().map(pattern).filter(|pattern| count(pattern) > 0).collect();
    let frequency = |pattern: &Vec<bool>| patterns.iter().filter(|&other| other == pattern).count();
    let typical = patterns.iter().max_by_key(|pattern| (frequency(pattern), count(pattern)))?;
    let is_complete = |line| {
        let found = pattern(line);
        typical
            .iter()
            .enumerate()
            .all(|(column, &is_number)| !is_number || found.get(column) == Some(&true))
    };
    let complete = lines.content.iter().position(is_complete)?;

    // A first row with a slip or a gap in it must not be dropped as a title.
    let is_faulty_row = |line: &&Range<usize>| {
        let found = pattern(line);
        let shaped_like_row = found.len() == typical.len() || count(&found) == found.len();
        count(&found) > 0 && shaped_like_row && !header::are_units(cells(line).into_iter())
    };
    let faulty = lines.content[..complete].iter().rev().take_while(is_faulty_row).count();
    Some((complete - faulty, typical.clone()))
}
