//! One section of a material, such as `[virgin]`, and the ways in which it may give a property.

use super::formula::Formula;
use super::property::{Property, TEMPERATURE};
use super::tabulated::{Order, PropertyTable};
use super::values::{Origin, Values};
use crate::case::Result;
use crate::case::document::measure::POSITIVE;
use crate::case::document::{COLUMN_KEYS, Node, PART_KEYS, Reader, parse_expression};
use crate::input::Expression;

/// Where an expression's size is judged for a wrong unit [K]: no enthalpy passes through 0 there.
const DOUBTED_TEMPERATURE: f64 = 1000.0;

/// The keys that pick a table's axes.
const AXES: [&str; 2] = ["temperature", "pressure"];

pub(super) struct Section<'a, 'b> {
    pub reader: &'a mut Reader<'b>,
    pub node: &'a mut Node,
    table: Option<PropertyTable>,
    /// Where its expressions hold, if it says so [K].
    temperature_range: Option<[f64; 2]>,
}

impl<'a, 'b> Section<'a, 'b> {
    /// Checks the keys of a section, which has these `properties` and `others` of its own.
    pub fn allow(node: &Node, others: &[&str], properties: &[Property]) -> Result<()> {
        let properties: Vec<_> = properties.iter().map(Property::key).collect();
        node.allow(&[others, &properties, &["table", "temperature_range"], &AXES, PART_KEYS])
    }

    /// `order` is that of the rows in its `table`.
    pub fn new(reader: &'a mut Reader<'b>, node: &'a mut Node, order: Order) -> Result<Self> {
        let table = if node.find("table").is_some() {
            let table = reader.table_of(node, "table")?;
            Some(PropertyTable::new(reader, table, node, order)?)
        } else {
            AXES.iter()
                .chain(PART_KEYS)
                .try_for_each(|key| node.forbid(key, "without a `table`"))?;
            None
        };
        let range = node.get("temperature_range").map(|entry| temperature_range(reader, entry));
        let temperature_range = range.transpose()?;
        Ok(Self { reader, node, table, temperature_range })
    }

    pub fn has_table(&self) -> bool {
        self.table.is_some()
    }

    /// A number, an expression, a column of its own file, or a column of the section's table.
    pub fn optional(&mut self, property: Property) -> Result<Option<Values>> {
        let entry = match self.node.get(property.key()) {
            Some(entry) if !entry.is_table() || entry.find("value").is_some() => {
                return written(self.reader, entry, property, self.temperature_range).map(Some);
            }
            Some(entry) if entry.find("file").is_some() => {
                return from_file(self.reader, entry, property).map(Some);
            }
            entry => entry.map(|entry| &*entry),
        };
        entry.map_or(Ok(()), |entry| entry.allow(&[COLUMN_KEYS, &["scale", "value", "file"]]))?;
        match (&self.table, entry.filter(|entry| !entry.is_only_scale())) {
            (Some(table), _) => table.values(self.reader, entry, property),
            (None, Some(entry)) => Err(entry
                .key_error(format!("`{}` has no `file`, and its section no `table`", entry.key))),
            (None, None) => Ok(None),
        }
    }

    pub fn required(&mut self, property: Property) -> Result<Values> {
        self.optional(property)?.ok_or_else(|| match &self.table {
            Some(table) => table.missing(property),
            None => {
                (self.node.key_error(format!("`{}` needs `{}`", self.node.key, property.key())))
                    .with_cure(
                        "give a number, an expression in T, a `file`, or a column of a `table`",
                    )
            }
        })
    }
}

fn temperature_range(reader: &mut Reader<'_>, entry: &mut Node) -> Result<[f64; 2]> {
    match reader.numbers(entry, TEMPERATURE.measure.doubting([0.0; 2], [""; 2]))?[..] {
        [low, high] if low + 1.0 <= high => Ok([low, high]),
        _ => Err(entry.error("`temperature_range` must be two temperatures in K, the lower first")),
    }
}

/// `{ file = "…" }`
fn from_file(reader: &mut Reader<'_>, entry: &mut Node, property: Property) -> Result<Values> {
    entry.allow(&[&["file", "scale"], COLUMN_KEYS, &AXES, PART_KEYS])?;
    let table = reader.table_of(entry, "file")?;
    PropertyTable::new(reader, table, entry, Order::Sorted)?.sole_values(reader, entry, property)
}

/// A number or an expression, as such or as `{ value, unit, scale }`.
fn written(
    reader: &mut Reader<'_>,
    entry: &Node,
    property: Property,
    range: Option<[f64; 2]>,
) -> Result<Values> {
    let (name, measure) = (property.key(), property.measure);
    let text = entry.find("value").unwrap_or(entry);
    let Some((expression, operands)) = varying_expression(reader, text, name)? else {
        return Ok(Values::constant(name, reader.number(entry, measure)?, &entry.place));
    };
    if entry.is_table() {
        entry.allow(&[&["value", "unit", "scale"]])?;
    }
    let scale = reader.optional(entry, "scale", POSITIVE)?.unwrap_or(1.0);
    let unit = reader.unit(entry.find("unit"), measure.quantity)?;
    let value = |temperature, pressure| {
        let operand = |index: usize| match operands[index] {
            Operand::Temperature => temperature,
            Operand::Pressure => pressure,
            Operand::Parameter(value) => value,
        };
        let value = expression.evaluate(&operand);
        scale * unit.as_ref().map_or(value, |unit| unit.to_si(value))
    };
    let depends_on_pressure = operands.contains(&Operand::Pressure);
    let curves = Formula { name, measure, value: &value, depends_on_pressure }.tabulate(range);
    let mut curves = curves.map_err(|fault| {
        text.error(fault)
            .with_cure("give the section the `temperature_range` in which it holds; T is in K")
    })?;
    if let Some(doubt) =
        measure.doubt(name, curves[0].at(DOUBTED_TEMPERATURE)).filter(|_| unit.is_none())
    {
        reader.warn(&text.error(doubt));
    }
    // The factor stays apart, as a column's does, for the comparison of enthalpy and heat capacity.
    curves.iter_mut().flat_map(|curve| &mut curve.values).for_each(|value| *value /= scale);
    Ok(Values { name, curves, scale, origin: Origin::Key(text.place.clone()) })
}

/// What a name in an expression stands for.
#[derive(Clone, Copy, PartialEq)]
enum Operand {
    Temperature,
    Pressure,
    Parameter(f64),
}

/// The expression at `node` for the property `key`, with an operand for each of its names, if `T`
/// or `p` is among them. A parameter of either name keeps its meaning.
fn varying_expression(
    reader: &mut Reader<'_>,
    node: &Node,
    key: &str,
) -> Result<Option<(Expression, Vec<Operand>)>> {
    let Ok(text) = node.text() else { return Ok(None) };
    let is_extension = |end: &str| end.len() < 5 && end.chars().all(char::is_alphabetic);
    let is_path = text.rsplit_once('.').is_some_and(|(_, end)| end.len() > 1 && is_extension(end));
    let expression = parse_expression(node).map_err(|error| {
        if is_path {
            error.with_cure(format!("for a file, write {key} = {{ file = \"{text}\" }}"))
        } else {
            error
        }
    })?;
    let operand = |name: &String| match (name.as_str(), reader.parameters.contains_key(name)) {
        ("T", false) => Ok(Operand::Temperature),
        ("p", false) => Ok(Operand::Pressure),
        _ => reader.parameter(node, name, &["T", "p"]).map(Operand::Parameter),
    };
    let operands: Vec<_> = expression.names().iter().map(operand).collect::<Result<_>>()?;
    let varies = operands.iter().any(|operand| !matches!(operand, Operand::Parameter(_)));
    Ok(varies.then_some((expression, operands)))
}
