//! The one reader of tables: loads, trajectories, properties, outlines and B′.
//!
//! Parsing only finds the cells. A column is checked and converted to SI when it is asked for, so that the columns
//! which nobody asks for may hold anything.

mod header;
mod layout;
mod lines;
mod number;
mod separator;

use std::ops::Range;
use std::path::Path;

use self::layout::Layout;
use self::number::DoubtfulMarks;
use self::separator::Separator;
use super::error::shortened;
use super::units::Conversion;
use super::{InputError, Quantity, Source, nearest_name, read_text};

/// A table of at least one row.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    source: Source,
    layout: Layout,
    doubtful_marks: DoubtfulMarks,
    /// Whether the rows are served from the last to the first.
    reversed: bool,
}

/// A column of a [`Table`], and the conversion of its unit to SI.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Column {
    index: usize,
    conversion: Conversion,
    has_unit: bool,
}

impl Column {
    /// Whether the header gives a unit. Without one the values are taken as SI.
    pub(crate) fn has_unit(self) -> bool {
        self.has_unit
    }
}

impl Table {
    /// Reads the table in a file.
    pub(crate) fn read(path: &Path) -> Result<Self, InputError> {
        Self::parse(read_text(path)?)
    }

    /// Finds the header and the rows in decoded text.
    pub(crate) fn parse(source: Source) -> Result<Self, InputError> {
        let layout = Layout::of(&source)?;
        let cells =
            layout.cells.iter().map(|&[start, end]| &source.text[start as usize..end as usize]);
        let doubtful_marks = DoubtfulMarks::of(cells, layout.separator == Separator::Semicolon);
        Ok(Self { source, layout, doubtful_marks, reversed: false })
    }

    /// The name of the table's file.
    pub(crate) fn name(&self) -> &str {
        &self.source.name
    }

    pub(crate) fn row_count(&self) -> usize {
        self.layout.cells.len() / self.layout.width
    }

    pub(crate) fn column_count(&self) -> usize {
        self.layout.width
    }

    /// The column with one of `names`, if there is one. Letter case, punctuation and the unit are no part of a name.
    ///
    /// Among several, one whose unit suits the `quantity` wins, then one in the same case, then the earlier name.
    pub(crate) fn find(
        &self,
        names: &[&str],
        quantity: Quantity,
    ) -> Result<Option<Column>, InputError> {
        let mut matches = Vec::new();
        for (index, heading) in self.layout.headings.iter().enumerate() {
            let ranks = names
                .iter()
                .rev()
                .enumerate()
                .filter_map(|(n, name)| Some((heading.matches(name, quantity)?, n)));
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
                let span = self.layout.headings[second].span.clone();
                Err(self.source.error(span, message).with_cure("rename or remove one of them"))
            }
            [.., (_, index)] => self.column_at(index, quantity).map(Some),
        }
    }

    /// As [`Table::find`], for a column that must be there.
    pub(crate) fn column(&self, names: &[&str], quantity: Quantity) -> Result<Column, InputError> {
        self.find(names, quantity)?.ok_or_else(|| self.missing_column(names))
    }

    /// The column at position `number`, counted from 1. A unit in its header still counts.
    pub(crate) fn numbered(&self, number: usize, quantity: Quantity) -> Result<Column, InputError> {
        let width = self.column_count();
        if !(1..=width).contains(&number) {
            let error = self
                .source
                .error(self.span(0, width - 1), format!("the table has no column {number}"));
            return Err(error.with_cure(format!("its columns are numbered from 1 to {width}")));
        }
        self.column_at(number - 1, quantity)
    }

    /// The finite values of `column` in SI, row by row.
    pub(crate) fn values(&self, column: Column) -> Result<Vec<f64>, InputError> {
        (0..self.row_count()).map(|row| self.value(row, column)).collect()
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
            let (name, previous) = (self.describe(column), self.text(row, column));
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
        self.source.error(self.span(row, column.index), message)
    }

    fn span(&self, row: usize, index: usize) -> Range<usize> {
        let row = if self.reversed { self.row_count() - 1 - row } else { row };
        let [start, end] = self.layout.cells[row * self.layout.width + index];
        start as usize..end as usize
    }

    fn text(&self, row: usize, column: Column) -> String {
        shortened(&self.source.text[self.span(row, column.index)])
    }

    fn describe(&self, column: Column) -> String {
        match self.layout.headings.get(column.index).filter(|heading| !heading.text.is_empty()) {
            Some(heading) => format!("column `{}`", shortened(&heading.text)),
            None => format!("column {}", column.index + 1),
        }
    }

    fn value(&self, row: usize, column: Column) -> Result<f64, InputError> {
        let text = &self.source.text[self.span(row, column.index)];
        let Conversion { offset, scale } = column.conversion;
        let is_grouped = || {
            number::parse(&text.replace([',', '.', '\'', ' ', '\u{a0}', '\u{202f}'], "")).is_some()
        };
        let (fault, cure) = match number::parse(text).map(|value| (value + offset) * scale) {
            Some(_) if self.doubtful_marks.make_ambiguous(text) => (
                "is ambiguous: its mark may be a decimal mark or separate thousands",
                "write the table with one decimal mark and no thousands separator",
            ),
            Some(value) if value.is_finite() => return Ok(value),
            Some(_) => ("is not a finite number", "give a value, or remove the row"),
            None if text.is_empty() => {
                let error = self.error(
                    row,
                    column,
                    format!("{} has no value in this row", self.describe(column)),
                );
                return Err(error.with_cure("give a value, or remove the row"));
            }
            None if is_grouped() => {
                ("is not a number", "write it with one decimal mark and no thousands separator")
            }
            None => (
                "is not a number",
                "correct the value; a unit belongs in the header, and a note after `#`",
            ),
        };
        let message = format!("`{}` in {} {fault}", shortened(text), self.describe(column));
        Err(self.error(row, column, message).with_cure(cure))
    }

    fn column_at(&self, index: usize, quantity: Quantity) -> Result<Column, InputError> {
        let heading = self.layout.headings.get(index);
        let Some((heading, unit)) =
            heading.and_then(|heading| Some((heading, heading.unit(quantity)?)))
        else {
            return Ok(Column { index, conversion: Conversion::NONE, has_unit: false });
        };
        let (wanted, units) = quantity.description();
        let (message, cure) = match quantity.conversion(unit) {
            Some(_) if quantity == Quantity::Temperature && heading.has_doubtful_scale() => (
                format!("`{unit}` may be a subscript or a temperature scale"),
                format!("add the unit in brackets: {units}"),
            ),
            Some(conversion) => return Ok(Column { index, conversion, has_unit: true }),
            None => (
                format!("`{}` is not a known unit for {wanted}", shortened(unit)),
                format!("use {units}"),
            ),
        };
        Err(self.source.error(heading.span.clone(), message).with_cure(cure))
    }

    fn missing_column(&self, names: &[&str]) -> InputError {
        let wanted = names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(" or ");
        let headings = &self.layout.headings;
        let (Some(first), Some(last)) = (headings.first(), headings.last()) else {
            return match self.layout.title.clone() {
                Some(title) => self.layout.misfit_header(&self.source, title),
                None => (self.source.error(
                    self.span(0, 0),
                    format!("the table has no header to find {wanted} in"),
                ))
                .with_cure("add a line that names the columns, or give the columns by number"),
            };
        };
        let message = format!("the table has no column {wanted}");
        let known = || headings.iter().map(header::Heading::name);
        let near = names.iter().find_map(|name| nearest_name(name, known()));
        match headings.iter().find(|heading| Some(heading.name()) == near) {
            Some(heading) => (self.source.error(heading.span.clone(), message))
                .with_cure(format!("did you mean `{}`?", shortened(&heading.text))),
            None => (self.source.error(first.span.start..last.span.end, message))
                .with_cure("name the column so in the header, with its unit in brackets"),
        }
    }
}

#[cfg(test)]
mod tests;
