//! A material's properties, each a constant or a column of the section's table.

use crate::case::Result;
use crate::case::document::measure::{self, Measure, NUMBER, largest};
use crate::case::document::{Node, Reader, checked_values};
use crate::input::{Column, Table};

/// A property's key, followed by other names that its column may have, and its kind of number.
#[derive(Clone, Copy)]
pub(super) struct Property(pub &'static [&'static str], pub Measure);

pub(super) const TEMPERATURE: Property =
    Property(&["temperature", "T", "temp"], measure::TEMPERATURE.from(0.0));
pub(super) const HEAT_CAPACITY: Property =
    Property(&["heat_capacity", "specific_heat", "cp"], measure::HEAT_CAPACITY);
pub(super) const ENTHALPY: Property = Property(&["enthalpy", "h"], measure::FORMATION_ENTHALPY);

/// The temperature [K] at which a constant `enthalpy` applies, and the elements have none.
pub(super) const REFERENCE_TEMPERATURE: f64 = 298.15;

/// A property on each row of a table, or on every row.
pub(super) struct Values {
    unscaled: Vec<f64>,
    pub scale: f64,
    /// `None` for a constant.
    pub column: Option<Column>,
}

impl Values {
    pub fn constant(value: f64) -> Self {
        Self { unscaled: vec![value], scale: 1.0, column: None }
    }

    pub fn at(&self, row: usize) -> f64 {
        self.scale * self.unscaled_at(row)
    }

    pub fn unscaled_at(&self, row: usize) -> f64 {
        self.unscaled[if self.column.is_some() { row } else { 0 }]
    }
}

/// One section of a material, such as `[virgin]`, with its table if it has one.
pub(super) struct Section<'a, 'b> {
    pub reader: &'a mut Reader<'b>,
    pub node: &'a mut Node,
    pub table: Option<Table>,
}

impl<'a, 'b> Section<'a, 'b> {
    pub fn new(reader: &'a mut Reader<'b>, node: &'a mut Node) -> Result<Self> {
        let table = node.get("table").map(|table| reader.table(table)).transpose()?;
        Ok(Self { reader, node, table })
    }

    /// The column of a property that no constant stands for: the one that its key gives as
    /// `{ column = … }`, or else the one with its name.
    pub fn column(&mut self, Property(names, measure): Property) -> Result<Option<Column>> {
        let entry = self.node.find(names[0]);
        entry.map_or(Ok(()), |entry| entry.allow(&[&["column", "scale", "value"]]))?;
        match (&self.table, entry.and_then(|entry| entry.find("column"))) {
            (Some(table), Some(name)) => {
                self.reader.column(table, name, measure.quantity).map(Some)
            }
            (Some(table), None) => table.find(names, measure.quantity),
            (None, Some(name)) => {
                Err(name.key_error(format!("`{}` has no `table`", self.node.key)))
            }
            (None, None) => Ok(None),
        }
    }

    pub fn optional(&mut self, property: Property) -> Result<Option<Values>> {
        let Property(names, measure) = property;
        let entry = self.node.find(names[0]);
        if let Some(entry) =
            entry.filter(|entry| !entry.is_table() || entry.find("value").is_some())
        {
            return Ok(Some(Values::constant(self.reader.number(entry, measure)?)));
        }
        let column = self.column(property)?;
        let (Some(table), Some(column)) = (&self.table, column) else { return Ok(None) };
        let unscaled = checked_values(table, column, names[0], measure)?;
        let doubt = measure.doubt(names[0], largest(&unscaled)).filter(|_| !column.has_unit());
        if let Some(doubt) = doubt {
            self.reader.warn(
                &table.error(0, column, doubt).with_cure("give the column's unit in its header"),
            );
        }
        let factor = self.node.find(names[0]).and_then(|entry| entry.find("scale"));
        let scale =
            factor.map(|factor| self.reader.number(factor, NUMBER)).transpose()?.unwrap_or(1.0);
        match factor.zip(unscaled.iter().find_map(|value| measure.fault(names[0], scale * value))) {
            Some((factor, fault)) => Err(factor.error(format!("{fault} when scaled"))),
            None => Ok(Some(Values { unscaled, scale, column: Some(column) })),
        }
    }

    pub fn required(&mut self, property: Property) -> Result<Values> {
        self.optional(property)?.ok_or_else(|| self.missing(property))
    }

    /// The error for a property that is neither a key nor a column.
    pub fn missing(&self, Property(names, measure): Property) -> crate::input::InputError {
        let lacking =
            self.table.as_ref().and_then(|table| table.column(names, measure.quantity).err());
        lacking.unwrap_or_else(|| {
            let error = self.node.key_error(format!("`{}` needs `{}`", self.node.key, names[0]));
            error.with_cure("give it as a number, or as a column of a `table`")
        })
    }
}
