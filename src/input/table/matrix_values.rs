//! The times, positions and values of a table that was opened as a matrix, in SI.

use std::ops::Range;

use super::column::{Column, ColumnUse, Reading};
use super::format::Contents;
use super::{Table, mention};
use crate::input::InputError;
use crate::input::units::Conversion;

/// A value at each time and each position.
pub(crate) struct Matrix {
    /// Rising [s].
    pub(crate) times: Vec<f64>,
    /// As the file orders them.
    pub(crate) positions: Vec<f64>,
    /// For each time, a value at each position.
    pub(crate) values: Vec<Vec<f64>>,
    /// Whether the case or the file gives the values a unit.
    pub(crate) has_unit: bool,
}

impl Table {
    /// Reads a matrix by the readings of its times, positions and values. `is_turned` says that its rows are
    /// positions. Unless it is given, the corner must be empty or name the time, and the rows are times.
    pub(crate) fn matrix(
        &self,
        readings: [Reading<'_>; 3],
        is_turned: Option<bool>,
    ) -> Result<Matrix, InputError> {
        let [time, position, value] = self.contents.matrix_columns(readings)?;
        let [time, position, value] = [time, position, value].map(|(column, used)| {
            self.record().push((column, used));
            column
        });
        if let Some(error) = &self.contents.layout.short_row {
            return Err(error.clone());
        }
        let corner = &self.contents.layout.headings[0];
        let word = corner.text.split(|c: char| !c.is_alphabetic()).next().unwrap_or("");
        if is_turned.is_none() && !["", "t", "time"].contains(&word.to_lowercase().as_str()) {
            let message = "it is not clear whether the rows of this matrix are times or positions";
            let cure = "give `rows` as \"time\" or \"position\", or `column` for a single profile";
            return Err(self.contents.source.error(corner.span.clone(), message).with_cure(cure));
        }
        let is_turned = is_turned == Some(true);
        let [rows, columns] = [self.row_count(), self.column_count()];
        let [times, positions] = if is_turned { [columns, rows] } else { [rows, columns] };
        let place = |time: usize, position: usize| {
            if is_turned { (position, time) } else { (time, position) }
        };
        let read = |column: Column, cells: &mut dyn Iterator<Item = (usize, usize)>| {
            let values = cells.map(|(row, index)| self.value(row, Column { index, ..column }));
            let values = values.collect::<Result<Vec<_>, _>>()?;
            self.note_range(column, values.iter().copied());
            Ok::<_, InputError>(values)
        };
        let matrix = Matrix {
            times: read(time, &mut (1..times).map(|n| place(n, 0)))?,
            positions: read(position, &mut (1..positions).map(|n| place(0, n)))?,
            values: (1..times)
                .map(|time| read(value, &mut (1..positions).map(|n| place(time, n))))
                .collect::<Result<_, _>>()?,
            has_unit: value.has_unit,
        };
        if let Some(before) = matrix.times.windows(2).position(|pair| pair[1] <= pair[0]) {
            let (row, index) = place(before + 2, 0);
            let error = self.error(
                row,
                Column { index, ..time },
                "this time is not after the one before it",
            );
            return Err(error.with_cure("sort the times; for a jump, set two a little apart"));
        }
        Ok(matrix)
    }
}

impl Contents {
    /// The times, the positions and the values of a matrix, each with the one unit that the text above it gives.
    fn matrix_columns(
        &self,
        readings: [Reading<'_>; 3],
    ) -> Result<[(Column, ColumnUse); 3], InputError> {
        let text = &self.source.text;
        let header = self.layout.cells[1][0] as usize;
        let part = |index: usize, name: &str| {
            let reading = readings[index];
            let quantity = reading.quantity;
            // Brackets or "in" mark a unit in any line. Elsewhere it must stand in the row of positions.
            let in_line = |line: Range<usize>| {
                let is_header = line.contains(&header);
                let mentions = mention::Line::new(text, line).find(quantity, true).into_iter();
                mentions.filter(move |at| {
                    at.is_in_brackets || is_header || text[at.span.clone()].starts_with("in ")
                })
            };
            let found: Vec<_> =
                self.notes().flat_map(in_line).filter(|_| reading.unit.is_none()).collect();
            let is_shared = readings.iter().filter(|other| other.quantity == quantity).count() > 1;
            let differs = |at: &&mention::Mention| {
                at.conversion != if is_shared { Conversion::NONE } else { found[0].conversion }
            };
            if let Some(other) = found.iter().find(differs) {
                let message = format!("it is not clear whether this is the unit of the {name}");
                return Err(self
                    .source
                    .error(other.span.clone(), message)
                    .with_cure(reading.cure()));
            }
            let written = found.first().map(|at| &text[at.span.clone()]);
            let given =
                reading.unit.map(|unit| unit.conversion).or(found.first().map(|at| at.conversion));
            let mut record =
                reading.record(&self.source.name, format!("the matrix's {name}"), written);
            record.doubt =
                given.is_none().then(|| self.doubt(None, None, reading, &record)).flatten();
            let conversion = given.unwrap_or(Conversion::NONE);
            Ok((
                Column { index, quantity, conversion, has_unit: given.is_some(), is_clock: false },
                record,
            ))
        };
        Ok([part(0, "times")?, part(1, "positions")?, part(2, "values")?])
    }
}
