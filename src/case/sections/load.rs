//! Loads: numbers, tables in time, profiles along a boundary, and their products.

use crate::case::Result;
use crate::case::document::expression::{Factor, Operand};
use crate::case::document::measure::{ANGLE, Measure, NUMBER, POSITION, TIME};
use crate::case::document::{
    Node, Reader, Value, check_name, checked_values, number, parse_expression,
};
use crate::input::{InputError, Quantity, limits};
use crate::surface::{Coordinate, Load, Station};

/// A profile may stop short of its boundary's ends by this share of the boundary's extent.
const COVERAGE_TOLERANCE: f64 = 0.01;

/// What the rows of a load's table run along.
#[derive(Clone, Copy)]
struct Axis {
    /// `None` for time.
    coordinate: Option<Coordinate>,
    measure: Measure,
    /// Its key, and other names that its column may have.
    names: &'static [&'static str],
}

const AXES: [Axis; 5] = [
    Axis { coordinate: None, measure: TIME, names: &["time", "t"] },
    Axis {
        coordinate: Some(Coordinate::ArcLength),
        measure: POSITION,
        names: &["arc_length", "s"],
    },
    Axis { coordinate: Some(Coordinate::X), measure: POSITION, names: &["x"] },
    Axis { coordinate: Some(Coordinate::Y), measure: POSITION, names: &["y", "r", "radius"] },
    Axis { coordinate: Some(Coordinate::Angle), measure: ANGLE, names: &["angle", "theta"] },
];

/// Reads the loads on one boundary.
pub(super) struct Loads<'a, 'b> {
    pub reader: &'a mut Reader<'b>,
    /// The entries of `[loads]`.
    named: &'a mut [Node],
    boundary: &'a str,
    pub stations: &'a [Station],
    /// [s]
    pub end_time: f64,
    /// The numbers in the loads so far, which grow as a product where tables refer to tables.
    size: usize,
}

/// What is asked of a load, or of a part of one.
#[derive(Clone, Copy)]
struct Wanted<'a> {
    name: &'a str,
    measure: Measure,
    /// It multiplies something else, and so may be a pure number.
    is_factor: bool,
}

impl Wanted<'_> {
    fn factor(self) -> Self {
        Self { is_factor: true, ..self }
    }
}

/// Checks the names in `[loads]`, whose entries are read where they are used.
pub(super) fn check_names(reader: &Reader<'_>, named: &[Node]) -> Result<()> {
    named.iter().try_for_each(check_name)?;
    match named.iter().find(|entry| reader.parameters.contains_key(&entry.key)) {
        Some(entry) => Err(entry
            .key_error(format!("`{}` is both a parameter and a load", entry.key))
            .with_cure("rename one of them")),
        None => Ok(()),
    }
}

impl<'a, 'b> Loads<'a, 'b> {
    pub fn new(
        reader: &'a mut Reader<'b>,
        named: &'a mut [Node],
        boundary: &'a str,
        stations: &'a [Station],
        end_time: f64,
    ) -> Self {
        Self { reader, named, boundary, stations, end_time, size: 0 }
    }

    pub fn read(&mut self, node: &mut Node, measure: Measure) -> Result<Load> {
        let name = node.key.clone();
        let load =
            self.part(node, Wanted { name: &name, measure: measure.factor(), is_factor: false })?;
        self.reader.judge(node, load.bounds(), measure)?;
        Ok(load)
    }

    pub fn required(&mut self, table: &mut Node, key: &str, measure: Measure) -> Result<Load> {
        self.read(table.require(key)?, measure)
    }

    pub fn optional(
        &mut self,
        table: &mut Node,
        key: &str,
        measure: Measure,
    ) -> Result<Option<Load>> {
        table.get(key).map(|node| self.read(node, measure)).transpose()
    }

    fn part(&mut self, node: &mut Node, wanted: Wanted<'_>) -> Result<Load> {
        self.grow(node, 1)?;
        let load = match node.value {
            Value::Number(value) => Load::Constant(value),
            Value::Text(_) => self.expression(node, wanted)?,
            Value::Table(_) => {
                let scale = self.reader.optional(node, "scale", NUMBER)?;
                let load =
                    self.table(node, if scale.is_some() { wanted.factor() } else { wanted })?;
                match scale {
                    Some(scale) => product(scale, vec![load]),
                    None => load,
                }
            }
            _ => {
                let error = node.mistyped("a load");
                return Err(error.with_cure(
                    "give a number, or a table such as { time = [0, 1], values = [0, 5] }",
                ));
            }
        };
        match load.bounds().iter().find_map(|&value| wanted.measure.fault(wanted.name, value)) {
            Some(fault) => Err(node.error(fault)),
            None => Ok(load),
        }
    }

    fn grow(&mut self, node: &Node, numbers: usize) -> Result<()> {
        self.size += numbers;
        limits::check(
            self.size as f64,
            limits::MAX_TABLE_VALUES,
            "numbers in the loads of one boundary",
        )
        .map_err(|error| node.place.locate(error))
    }

    fn expression(&mut self, node: &Node, wanted: Wanted<'_>) -> Result<Load> {
        let terms = parse_expression(node)?;
        let index_of = |named: &[Node], factor: &Factor<'_>| {
            named.iter().position(|entry| factor.operand == Operand::Name(&entry.key))
        };
        let (mut sum, mut loads) = (0.0, Vec::new());
        for term in &terms {
            let mut numbers = Vec::new();
            for factor in term {
                match index_of(self.named, factor) {
                    None => numbers.push(*factor),
                    Some(_) if factor.divides || terms.len() > 1 => {
                        return Err(
                            node.error("a load can be multiplied, but not added or divided by")
                        );
                    }
                    Some(index) => {
                        loads.push(
                            self.named(
                                index,
                                if term.len() > 1 { wanted.factor() } else { wanted },
                            )?,
                        );
                    }
                }
            }
            sum += self.reader.product(node, &numbers, self.named)?;
        }
        Ok(product(sum, loads))
    }

    /// An entry of `[loads]`. It sees only those above it, so that none can refer to itself.
    fn named(&mut self, index: usize, wanted: Wanted<'_>) -> Result<Load> {
        let (named, rest) = self.named.split_at_mut(index);
        self.reader.used_names.insert(rest[0].key.clone());
        let mut inner = Loads { reader: &mut *self.reader, named, ..*self };
        let load = inner.part(&mut rest[0], wanted);
        self.size = inner.size;
        load
    }

    fn table(&mut self, node: &mut Node, wanted: Wanted<'_>) -> Result<Load> {
        if node.find("file").is_some() {
            return self.file(node, wanted);
        }
        let axis = AXES.iter().find(|axis| node.find(axis.names[0]).is_some());
        match axis {
            Some(axis) => self.rows(node, *axis, wanted),
            None if node.find("value").is_some() => {
                node.allow(&[&["value", "scale"]])?;
                self.part(node.require("value")?, wanted)
            }
            None => {
                let keys = ["values", "file", "column", "along", "axis_column", "scale"];
                node.allow(&[&AXES.map(|axis| axis.names[0]), &keys])?;
                Err(node
                    .error(format!("`{}` does not say what it varies with", node.key))
                    .with_cure("give `file`, or `values` with one of `time`, `arc_length`, `x`, `y` and `angle`"))
            }
        }
    }

    /// `{ time = […], values = […] }`, and the same along a coordinate.
    fn rows(&mut self, node: &mut Node, axis: Axis, wanted: Wanted<'_>) -> Result<Load> {
        let key = axis.names[0];
        node.allow(&[&[key, "values", "scale"]])?;
        let mut knots = self.reader.numbers(node.require(key)?, axis.measure)?;
        // Nothing in time is written backwards, but a profile may be.
        let falls = axis.coordinate.is_some() && knots[0] > knots[knots.len() - 1];
        if let Some(row) =
            knots.windows(2).position(|pair| pair[0] == pair[1] || (pair[0] > pair[1]) != falls)
        {
            let (item, previous) = (&node.require(key)?.items()?[row + 1], number(knots[row]));
            return Err(if knots[row] == knots[row + 1] {
                item.error(format!("`{key}` repeats {previous}"))
                    .with_cure("for a jump, set the two a little apart")
            } else {
                item.error(format!("`{key}` is out of order after {previous}"))
                    .with_cure("sort the list")
            });
        }
        let list = node.require("values")?;
        let count = list.items()?.len();
        if count != knots.len() {
            return Err(
                list.error(format!("there are {count} values for {} of `{key}`", knots.len()))
            );
        }
        self.grow(list, 2 * count)?;
        let items = list.items()?.iter_mut();
        let Some(along) = axis.coordinate else {
            let loads = items.map(|item| self.part(item, wanted)).collect::<Result<_>>()?;
            return Ok(Load::Timeline { times: knots, loads });
        };
        let value = |item: &mut Node| self.reader.number(item, wanted.measure);
        let mut values: Vec<_> = items.map(value).collect::<Result<_>>()?;
        if falls {
            knots.reverse();
            values.reverse();
        }
        self.profile(node, along, key, knots, values)
    }

    /// `{ file = "…", column = "…", along = "…" }`
    fn file(&mut self, node: &mut Node, wanted: Wanted<'_>) -> Result<Load> {
        node.allow(&[&["file", "column", "along", "axis_column", "scale"]])?;
        let axis = node.or("along", "time").choice(&AXES.map(|axis| (axis.names[0], axis)))?;
        let mut table = self.reader.table(node.require("file")?)?;
        self.grow(node, 2 * table.row_count())?;
        let axis_column = match node.find("axis_column") {
            Some(column) => self.reader.column(&table, column, axis.measure.quantity)?,
            None => table
                .column(axis.names, axis.measure.quantity)
                .map_err(|error| missing_axis(error, axis))?,
        };
        let knots = table.axis(axis_column)?;
        checked_values(&table, axis_column, axis.names[0], axis.measure)?;
        let own_name =
            if ["value", "values"].contains(&node.key.as_str()) { wanted.name } else { &node.key };
        let own_name = Value::from(own_name);
        let name = node.or("column", own_name);
        let column =
            self.reader.column(&table, name, wanted.measure.quantity).or_else(|error| {
                let pure = wanted
                    .is_factor
                    .then(|| self.reader.column(&table, name, Quantity::Dimensionless).ok());
                pure.flatten().ok_or(error)
            })?;
        let values = checked_values(&table, column, wanted.name, wanted.measure)?;
        if let Some(along) = axis.coordinate {
            return self.profile(node, along, axis.names[0], knots, values);
        }
        let [first, last] = [knots[0], knots[knots.len() - 1]];
        if first > 0.0 || last < self.end_time {
            let [first, last, end] = [first, last, self.end_time].map(number);
            let doubt = format!("the table covers {first} to {last} s of a run from 0 to {end} s");
            let doubt = InputError::new(doubt).in_file(table.name());
            self.reader.warn(&doubt.with_cure("its end values hold outside that"));
        }
        Ok(Load::Timeline { times: knots, loads: values.into_iter().map(Load::Constant).collect() })
    }

    /// The profile with ascending `positions`, which must cover the boundary. Angles come in degrees.
    fn profile(
        &mut self,
        node: &Node,
        along: Coordinate,
        key: &str,
        mut positions: Vec<f64>,
        values: Vec<f64>,
    ) -> Result<Load> {
        let (per_unit, unit) =
            if along == Coordinate::Angle { (1f64.to_degrees(), "°") } else { (1.0, " m") };
        let wall = self.stations.iter().map(|station| station.along(along) * per_unit);
        let [low, high] =
            wall.fold([f64::INFINITY, f64::NEG_INFINITY], |[a, b], at| [a.min(at), b.max(at)]);
        let [first, last] = [positions[0], positions[positions.len() - 1]];
        let slack = COVERAGE_TOLERANCE * (high - low) + 1e-9 * per_unit;
        let extents = || {
            let [first, last, low, high] = [first, last, low, high].map(crate::case::rounded);
            format!(
                "the profile covers `{key}` from {first} to {last}{unit}, but `{}` runs from {low} to {high}{unit}",
                self.boundary
            )
        };
        if first > low + slack || last < high - slack {
            return Err(node
                .error(extents())
                .with_cure("extend the profile to the boundary's ends, or check its unit"));
        }
        if along != Coordinate::Angle && high - low > slack && last - first > 200.0 * (high - low) {
            let doubt = node.error(extents()).with_cure("is it in millimetres?");
            self.reader.warn(&doubt);
        }
        positions.iter_mut().for_each(|position| *position /= per_unit);
        Ok(Load::Profile { along, positions, values })
    }
}

fn missing_axis(error: InputError, axis: Axis) -> InputError {
    if !error.message().starts_with("the table has no") {
        return error;
    }
    let cure = "give `axis_column` by name or number";
    match axis.coordinate {
        None => error
            .with_cure(format!("{cure}; for a profile, give `along` as arc_length, x, y or angle")),
        Some(_) => error.with_cure(cure),
    }
}

/// The simplest load that is `factor` times all the `loads`.
fn product(factor: f64, mut loads: Vec<Load>) -> Load {
    match &mut loads[..] {
        [] => Load::Constant(factor),
        [Load::Constant(value)] => Load::Constant(factor * *value),
        [Load::Profile { values, .. }] => {
            values.iter_mut().for_each(|value| *value *= factor);
            loads.remove(0)
        }
        [_] if factor == 1.0 => loads.remove(0),
        _ => Load::Product([Load::Constant(factor)].into_iter().chain(loads).collect()),
    }
}
