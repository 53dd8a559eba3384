//! The one reader of tables: loads, trajectories, properties, outlines, measurements and B′.
//!
//! Each format has its own reader, which only finds the cells. A column is checked and converted to SI when it is asked
//! for, so that the columns which nobody asks for may hold anything.
//!
//! No text is dropped unseen. What is not read as a header or a row is kept as a note, and a column that has no unit is
//! in doubt if a note mentions one that it could have. A table records how each column was read, with any such doubt.

mod clock;
mod column;
mod delimited;
mod fluent;
mod format;
mod header;
mod heading;
mod labview;
mod layout;
mod lines;
mod matrix;
mod matrix_values;
mod mention;
mod number;
mod part;
mod separator;
mod tecplot;
mod workbook;

use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub(crate) use self::column::{Column, ColumnUse, Reading};
use self::format::Contents;
use self::heading::Heading;
pub(crate) use self::matrix::NOT_A_MATRIX;
pub(crate) use self::part::{Choice, Part};
use super::error::shortened;
use super::limits::MAX_TEXT_BYTES;
use super::{InputError, nearest_name, read_bytes};

/// A table of at least one row.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    contents: Arc<Contents>,
    /// Whether the rows are served from the last to the first.
    reversed: bool,
    /// The columns that were asked for, of this table or of a clone.
    uses: Arc<Mutex<Vec<(Column, ColumnUse)>>>,
}

impl Table {
    /// Reads the table in a file.
    pub(crate) fn read(path: &Path) -> Result<Self, InputError> {
        Self::open(
            &path.display().to_string(),
            &read_bytes(path, MAX_TEXT_BYTES)?,
            &Part::default(),
        )
    }

    /// Finds the table in a `part` of the file `name`, which holds `bytes`.
    pub(crate) fn open(name: &str, bytes: &[u8], part: &Part) -> Result<Self, InputError> {
        format::read(name, bytes, part).map(|contents| Self::of(Arc::new(contents)))
    }

    fn of(contents: Arc<Contents>) -> Self {
        Self { contents, reversed: false, uses: Arc::default() }
    }

    /// The same table, with a record of its own in which no column has been used yet.
    pub(crate) fn unused(&self) -> Self {
        Self::of(self.contents.clone())
    }

    /// How each column whose values were taken was understood.
    pub(crate) fn uses(&self) -> Vec<ColumnUse> {
        let mut uses = self.record();
        uses.sort_by_key(|(column, _)| column.index);
        uses.iter()
            .map(|(_, used)| used)
            .filter(|used| used.range[0] <= used.range[1])
            .cloned()
            .collect()
    }

    fn record(&self) -> MutexGuard<'_, Vec<(Column, ColumnUse)>> {
        self.uses.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The name of the table's file, with its sheet if it is a workbook.
    pub(crate) fn name(&self) -> &str {
        &self.contents.source.name
    }

    pub(crate) fn row_count(&self) -> usize {
        self.contents.layout.row_count()
    }

    pub(crate) fn column_count(&self) -> usize {
        self.contents.layout.width
    }

    /// What stands above each column; nothing in a table with no header.
    pub(crate) fn headings(&self) -> impl Iterator<Item = &str> {
        self.contents.layout.headings.iter().map(|heading| heading.text.as_str())
    }

    /// The column with one of `names`, if there is one. Letter case, punctuation and the unit are no part of a name.
    ///
    /// Among several, one whose unit suits the quantity wins, then one in the same case, then the earlier name, then
    /// one that is spelt exactly so.
    pub(crate) fn find<'a>(
        &self,
        names: &[&str],
        reading: impl Into<Reading<'a>>,
    ) -> Result<Option<Column>, InputError> {
        let (reading, headings) = (reading.into(), &self.contents.layout.headings);
        let mut matches = Vec::new();
        for (index, heading) in headings.iter().enumerate() {
            let ranks = names.iter().rev().enumerate().filter_map(|(n, &name)| {
                let is_exact = heading.text == name || heading.name() == name;
                Some((heading.matches(name, reading.quantity)?, n, is_exact))
            });
            matches.extend(ranks.max().map(|rank| (rank, index)));
        }
        matches.sort_unstable();
        match matches[..] {
            [] => Ok(None),
            [.., (rank, first), (best, second)] if rank == best => {
                let message = format!(
                    "columns {} and {} could both be `{}`",
                    first + 1,
                    second + 1,
                    names[0]
                );
                let cure =
                    format!("give `{}` by number; or rename one of them", reading.column_key);
                Err(self
                    .contents
                    .source
                    .error(headings[second].span.clone(), message)
                    .with_cure(cure))
            }
            [.., (_, index)] => self.column_at(index, reading).map(Some),
        }
    }

    /// As [`Table::find`], for a column that must be there.
    pub(crate) fn column<'a>(
        &self,
        names: &[&str],
        reading: impl Into<Reading<'a>>,
    ) -> Result<Column, InputError> {
        let reading = reading.into();
        self.find(names, reading)?.ok_or_else(|| self.missing_column(names, reading.column_key))
    }

    /// The column at position `number`, counted from 1. A unit in its header still counts.
    pub(crate) fn numbered<'a>(
        &self,
        number: usize,
        reading: impl Into<Reading<'a>>,
    ) -> Result<Column, InputError> {
        let (reading, width) = (reading.into(), self.column_count());
        if !(1..=width).contains(&number) {
            let message = format!("the table has no column {number}");
            let error = self.contents.source.error(self.span(0, width - 1), message);
            return Err(
                error.with_cure(format!("give a `{}` from 1 to {width}", reading.column_key))
            );
        }
        self.column_at(number - 1, reading)
    }

    /// The finite values of `column` in SI, row by row.
    pub(crate) fn values(&self, column: Column) -> Result<Vec<f64>, InputError> {
        if let Some(error) = &self.contents.layout.short_row {
            return Err(error.clone());
        }
        let values = (0..self.row_count())
            .map(|row| self.value(row, column))
            .collect::<Result<Vec<_>, _>>()?;
        self.note_range(column, values.iter().copied());
        Ok(values)
    }

    /// As [`Table::values`] for a logger's channel, with `None` where it has no reading.
    pub(crate) fn readings(&self, column: Column) -> Result<Vec<Option<f64>>, InputError> {
        let reading = |row| match self.value(row, column) {
            Err(_) if number::is_gap(self.cell(row, column.index)) => Ok(None),
            value => value.map(Some),
        };
        let readings = (0..self.row_count()).map(reading).collect::<Result<Vec<_>, _>>()?;
        self.note_range(column, readings.iter().flatten().copied());
        Ok(readings)
    }

    fn note_range(&self, column: Column, values: impl Iterator<Item = f64>) {
        if let Some((_, used)) = self.record().iter_mut().find(|(known, _)| *known == column) {
            used.range =
                values.fold(used.range, |[low, high], value| [low.min(value), high.max(value)]);
        }
    }

    /// The values of `column`, which must rise or fall strictly, in rising order.
    ///
    /// A falling axis turns the whole table over, so take the axis before the other columns.
    pub(crate) fn axis(&mut self, column: Column) -> Result<Vec<f64>, InputError> {
        self.reversed = false;
        let mut values = self.values(column)?;
        let falls = values.windows(2).filter(|pair| pair[1] < pair[0]).count();
        let falling = falls > values.windows(2).filter(|pair| pair[1] > pair[0]).count();
        if let Some(row) =
            values.windows(2).position(|pair| pair[0] == pair[1] || (pair[1] < pair[0]) != falling)
        {
            let (name, previous) = (self.describe(column), shortened(self.cell(row, column.index)));
            return Err(if values[row] == values[row + 1] {
                self.error(row + 1, column, format!("{name} repeats the value {previous}"))
                    .with_cure("remove one of the two rows; for a jump, set them a little apart")
            } else {
                self.error(row + 1, column, format!("{name} is out of order after {previous}"))
                    .with_cure("sort the rows by this column")
            });
        }
        if falling {
            self.reversed = true;
            values.reverse();
        }
        Ok(values)
    }

    /// An error that points at a cell; `row` indexes the result of [`Table::values`].
    pub(crate) fn error(
        &self,
        row: usize,
        column: Column,
        message: impl Into<String>,
    ) -> InputError {
        let Contents { source, first_column, .. } = &*self.contents;
        let (span, mut message) = (self.span(row, column.index), message.into());
        if let Some(first) = first_column {
            let line = source.text[..span.start].matches('\n').count() + 1;
            message += &format!(" (cell {})", workbook::address(first + column.index, line));
        }
        source.error(span, message)
    }

    /// The place in the file of the row that is served as `row`.
    fn written_row(&self, row: usize) -> usize {
        if self.reversed { self.row_count() - 1 - row } else { row }
    }

    fn span(&self, row: usize, index: usize) -> Range<usize> {
        layout::span(
            self.contents.layout.cells[self.written_row(row) * self.column_count() + index],
        )
    }

    fn cell(&self, row: usize, index: usize) -> &str {
        &self.contents.source.text[self.span(row, index)]
    }

    fn describe(&self, column: Column) -> String {
        match self.headings().nth(column.index).filter(|heading| !heading.is_empty()) {
            Some(heading) => format!("column `{}`", shortened(heading)),
            None => format!("column {}", column.index + 1),
        }
    }

    fn value(&self, row: usize, column: Column) -> Result<f64, InputError> {
        let (layout, text) = (&self.contents.layout, self.cell(row, column.index));
        let number = match layout.implied.get(&column.index) {
            Some(values) => Some(values[self.written_row(row)]),
            None if column.is_clock => {
                clock::seconds_since(self.cell(self.written_row(0), column.index), text)
            }
            None => number::parse(text),
        };
        let is_grouped = || {
            number::parse(&text.replace([',', '.', '\'', ' ', '\u{a0}', '\u{202f}'], "")).is_some()
        };
        let (fault, cure) = match number.map(|value| column.conversion.to_si(value)) {
            Some(_) if layout.doubtful_marks.make_ambiguous(text) => (
                "is ambiguous: its mark may be a decimal mark or separate thousands",
                "write the table with one decimal mark and no thousands separator",
            ),
            Some(value) if value.is_finite() => return Ok(value),
            Some(_) => ("is not a finite number", "give a value, or remove the row"),
            None if text.is_empty() => {
                ("has no value in this row", "give a value, or remove the row")
            }
            None if is_grouped() => {
                ("is not a number", "write it with one decimal mark and no thousands separator")
            }
            None => (
                "is not a number",
                "correct the value; a unit belongs in the header, and a note after `#`",
            ),
        };
        let cell =
            if text.is_empty() { String::new() } else { format!("`{}` in ", shortened(text)) };
        let error = self
            .error(row, column, format!("{cell}{} {fault}", self.describe(column)))
            .with_cure(cure);
        Err(if self.contents.first_column.is_some() { workbook::offer_range(error) } else { error })
    }

    fn column_at(&self, index: usize, reading: Reading<'_>) -> Result<Column, InputError> {
        let (column, used) = self.contents.column(index, reading)?;
        let mut uses = self.record();
        if uses.iter().all(|(known, _)| *known != column) {
            uses.push((column, used));
        }
        Ok(column)
    }

    /// The error for a table that has none of `names`, which the case's `key` would cure.
    fn missing_column(&self, names: &[&str], key: &str) -> InputError {
        let Contents { source, layout, .. } = &*self.contents;
        let wanted =
            names.iter().take(3).map(|name| format!("`{name}`")).collect::<Vec<_>>().join(" or ");
        let headings = &layout.headings;
        let (Some(first), Some(last)) = (headings.first(), headings.last()) else {
            return match &layout.misfit {
                Some(misfit) => misfit.error.clone(),
                None => source
                    .error(self.span(0, 0), format!("the table has no header to find {wanted} in"))
                    .with_cure(format!(
                        "give `{key}` by number; or add a line that names the columns"
                    )),
            };
        };
        let message = format!("the table has no column {wanted}");
        let near =
            names.iter().find_map(|name| nearest_name(name, headings.iter().map(Heading::name)));
        let choose = format!("give `{key}` by name or number");
        match headings.iter().find(|heading| Some(heading.name()) == near) {
            Some(heading) => (source.error(heading.span.clone(), message))
                .with_cure(format!("{choose}: did you mean `{}`?", shortened(&heading.text))),
            None => (source.error(first.span.start..last.span.end, message)).with_cure(format!(
                "{choose}: {}",
                part::numbered(&self.headings().collect::<Vec<_>>())
            )),
        }
    }
}

#[cfg(test)]
mod tests;
