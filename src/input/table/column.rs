//! A column's unit: where it comes from, and what casts doubt on it.

use std::ops::Range;

use super::format::Contents;
use super::heading::Heading;
use super::layout::span;
use super::{clock, mention};
use crate::input::error::shortened;
use crate::input::units::{Conversion, Unit};
use crate::input::{InputError, Quantity};

/// Notes that are searched for units, at each end of a long run of them.
const SEARCHED_NOTES: usize = 100;

/// How a column is to be read. A [`Quantity`] alone leaves the unit to the header.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reading<'a> {
    pub(crate) quantity: Quantity,
    /// It overrides the header.
    pub(crate) unit: Option<&'a Unit>,
    /// The keys of a case that choose the column and give its unit, for messages.
    pub(crate) column_key: &'static str,
    pub(crate) unit_key: &'static str,
    /// It is a part of a formula, so that without a unit it may be of any quantity.
    pub(crate) is_operand: bool,
}

impl From<Quantity> for Reading<'_> {
    fn from(quantity: Quantity) -> Self {
        Self { quantity, unit: None, column_key: "column", unit_key: "unit", is_operand: false }
    }
}

/// A column of a table, and the conversion of its unit to SI.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Column {
    pub(super) index: usize,
    pub(super) quantity: Quantity,
    pub(super) conversion: Conversion,
    pub(super) has_unit: bool,
    /// It holds times of day, which count from the first row.
    pub(super) is_clock: bool,
}

impl Column {
    /// Its place in the table, counted from 0.
    pub(crate) fn index(self) -> usize {
        self.index
    }

    /// Whether the case or the header gives a unit. Without one the values are taken as SI.
    pub(crate) fn has_unit(self) -> bool {
        self.has_unit
    }
}

/// How a column was understood.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ColumnUse {
    pub(crate) file: String,
    /// Such as "column 3 `qw [W/cm2]`".
    pub(crate) name: String,
    /// The unit that it was read in, and who said so.
    pub(crate) unit: String,
    /// The least and the greatest value, in `si_unit`.
    pub(crate) range: [f64; 2],
    pub(crate) si_unit: &'static str,
    /// What suggests that the unit is another.
    pub(crate) doubt: Option<InputError>,
}

impl Reading<'_> {
    /// The cure for a unit that is missing or not understood.
    pub(super) fn cure(&self) -> String {
        format!("give `{}` in the case: {}", self.unit_key, self.quantity.description().1)
    }

    /// The record of a column with this reading, whose file gives its unit as `written`. Its range is still empty.
    pub(super) fn record(&self, file: &str, name: String, written: Option<&str>) -> ColumnUse {
        let si_unit = self.quantity.si_unit();
        let (unit, si_unit) = match (self.unit, written) {
            (Some(unit), _) => (format!("in {} by `{}`", unit.text, self.unit_key), si_unit),
            (None, Some(unit)) => {
                (format!("in {}", shortened(unit.trim_start_matches("in "))), si_unit)
            }
            (None, None) if self.is_operand || si_unit.is_empty() => ("with no unit".into(), ""),
            (None, None) => (format!("with no unit, so in {si_unit}"), si_unit),
        };
        let range = [f64::INFINITY, f64::NEG_INFINITY];
        ColumnUse { file: file.into(), name, unit, range, si_unit, doubt: None }
    }
}

impl Contents {
    /// The column at `index`, and the record of how it is understood.
    pub(super) fn column(
        &self,
        index: usize,
        reading: Reading<'_>,
    ) -> Result<(Column, ColumnUse), InputError> {
        let quantity = reading.quantity;
        let heading = self.layout.headings.get(index);
        let first = &self.source.text[span(self.layout.cells[index])];
        let is_clock = quantity == Quantity::Time && clock::is_time(first);
        let (conversion, written) = match reading.unit {
            _ if is_clock => (Conversion::NONE, Some("clock time, from the first row")),
            Some(unit) => (unit.conversion, None),
            None => self.header_unit(heading, reading)?,
        };
        let name = match heading.filter(|heading| !heading.text.is_empty()) {
            Some(heading) => format!("column {} `{}`", index + 1, shortened(&heading.text)),
            None => format!("column {}", index + 1),
        };
        let mut record = reading.record(&self.source.name, name, written);
        if reading.unit.is_none() && !is_clock {
            record.doubt = self.doubt(heading, written.map(|_| conversion), reading, &record);
        }
        let has_unit = reading.unit.is_some() || written.is_some();
        Ok((Column { index, quantity, conversion, has_unit, is_clock }, record))
    }

    fn header_unit<'a>(
        &self,
        heading: Option<&'a Heading>,
        reading: Reading<'_>,
    ) -> Result<(Conversion, Option<&'a str>), InputError> {
        let quantity = reading.quantity;
        if let Some(misfit) = self.layout.misfit.as_ref().filter(|misfit| misfit.is_header) {
            return Err(misfit.error.clone());
        }
        let Some((heading, unit)) = heading.and_then(|found| Some((found, found.unit(quantity)?)))
        else {
            return Ok((Conversion::NONE, None));
        };
        let message = match quantity.conversion(unit) {
            Some(_) if quantity == Quantity::Temperature && heading.has_doubtful_scale() => {
                format!("`{unit}` may be a subscript or a temperature scale")
            }
            Some(conversion) => return Ok((conversion, Some(unit))),
            None => quantity.unknown_unit(unit),
        };
        let cure = format!("{}; or correct the header", reading.cure());
        Err(self.source.error(heading.span.clone(), message).with_cure(cure))
    }

    /// The warning for a unit in the file that may be the column's, and that the `stated` one, if any, is not.
    pub(super) fn doubt(
        &self,
        heading: Option<&Heading>,
        stated: Option<Conversion>,
        reading: Reading<'_>,
        record: &ColumnUse,
    ) -> Option<InputError> {
        let text = &self.source.text;
        let ColumnUse { name, unit, .. } = record;
        if let Some(heading) = heading.filter(|heading| mention::has_factor(&heading.text)) {
            let message = format!("{name} is read {unit}, without the factor in its name");
            let cure = format!("{}; and the factor as `scale`", reading.cure());
            return Some(self.source.error(heading.span.clone(), message).with_cure(cure));
        }
        let own = heading.and_then(|heading| {
            let other = heading.other_unit(reading.quantity, stated)?;
            Some((heading.span.clone(), other))
        });
        let (place, other) = own.or_else(|| {
            let span = match stated {
                Some(stated) => self.later_unit(reading.quantity, stated),
                None => self.unused_unit(heading, reading),
            };
            span.map(|span| (span.clone(), &text[span]))
        })?;
        let message =
            format!("the file mentions `{}`, but {name} is read {unit}", shortened(other));
        Some(self.source.error(place, message).with_cure(reading.cure()))
    }

    /// The notes, or those at the two ends of very many.
    pub(super) fn notes(&self) -> impl Iterator<Item = Range<usize>> + Clone {
        let notes = &self.layout.notes;
        let (first, rest) = notes.split_at(notes.len().min(SEARCHED_NOTES));
        first.iter().chain(&rest[rest.len().saturating_sub(SEARCHED_NOTES)..]).cloned()
    }

    /// What could be the unit of a column with none, and is not SI: in its `heading`, in a note, or above another column.
    fn unused_unit(&self, heading: Option<&Heading>, reading: Reading<'_>) -> Option<Range<usize>> {
        use Quantity::{Angle, Dimensionless, Length, Temperature, Time};
        let (text, quantity) = (&self.source.text, reading.quantity);
        let other = |line: &mention::Line, quantity, names| {
            let mut mentions = line.find(quantity, names).into_iter();
            let found = mentions.find(|at| at.conversion != Conversion::NONE && !at.follows_number);
            found.map(|found| found.span)
        };
        let is_possible = |&other: &Quantity| {
            other == quantity || reading.is_operand && ![Time, Length, Angle].contains(&other)
        };
        let quantities = || Quantity::EVERY.into_iter().filter(is_possible);
        let is_compound = ![Time, Length, Angle, Temperature, Dimensionless].contains(&quantity);
        let unknown = |line: &mention::Line| is_compound.then(|| line.unknown()).flatten();
        let in_notes = |span: Range<usize>| {
            let line = mention::Line::new(text, span);
            quantities()
                .find_map(|quantity| other(&line, quantity, false))
                .or_else(|| unknown(&line))
        };
        // One unit may stand for several columns, as in `T1, T2, T3 (°C)`. A pure number needs none.
        let neighbours = self.layout.headings.iter();
        let mut neighbours =
            neighbours.filter(|_| quantity != Dimensionless && !reading.is_operand);
        let line_of = |heading: &Heading| mention::Line::new(text, heading.span.clone());
        (heading.and_then(|heading| unknown(&line_of(heading))))
            .or_else(|| self.notes().find_map(in_notes))
            .or_else(|| neighbours.find_map(|heading| other(&line_of(heading), quantity, true)))
    }

    /// A unit in brackets, in a comment among the rows, that is not the `stated` one: the header of another block.
    fn later_unit(&self, quantity: Quantity, stated: Conversion) -> Option<Range<usize>> {
        let (first, last) = (self.layout.cells.first()?[0], self.layout.cells.last()?[0]);
        let among_rows = self.notes().filter(|line| (first..last).contains(&(line.start as u32)));
        let mut lines =
            among_rows.map(|line| mention::Line::new(&self.source.text, line).find(quantity, true));
        let differing = lines.find(|found| {
            found.iter().any(|at| at.is_in_brackets)
                && found.iter().all(|at| at.conversion != stated)
        });
        differing?.into_iter().find(|at| at.is_in_brackets).map(|at| at.span)
    }
}
