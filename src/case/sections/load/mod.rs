//! Loads: numbers, tables in time, profiles along a boundary, and arithmetic on them.

mod axis;
mod dimension;
mod file;
mod formula;
mod profile;
mod recession;
mod switch;

use self::axis::{AXES, Axis};
use self::dimension::Dimension;
use self::profile::Sample;
use super::shape;
use crate::case::Result;
use crate::case::document::measure::{Measure, NUMBER, POSITION};
use crate::case::document::{COLUMN_KEYS, Node, PART_KEYS, Reader, Value, check_name, number};
use crate::input::{Quantity, Unit, limits};
use crate::surface::{Coordinate, Load, Station};

/// Reads the loads on one boundary.
pub(super) struct Loads<'a, 'b> {
    pub reader: &'a mut Reader<'b>,
    /// The entries of `[loads]`.
    named: &'a mut [Node],
    boundary: &'a str,
    pub stations: &'a [Station],
    /// [s]
    pub end_time: f64,
    /// That of the time steps. With one, histories of many rows are thinned.
    pub tolerance: Option<f64>,
    /// The numbers in the loads so far, which grow as a product where tables refer to tables.
    size: usize,
}

/// What is asked of a load, or of a part of one.
#[derive(Clone, Copy)]
struct Wanted<'a> {
    name: &'a str,
    /// The measure of the whole load.
    whole: Measure,
    /// That of this part.
    measure: Measure,
    role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Whole,
    /// It has a `scale`, and so may be a pure number.
    Scaled,
    /// It is a part of some arithmetic, and so may be of any quantity.
    Operand,
}

impl Wanted<'_> {
    /// For a part that may have any sign.
    fn signed(self) -> Self {
        Self { measure: NUMBER.of(self.measure.quantity), ..self }
    }

    fn operand(self) -> Self {
        Self { role: Role::Operand, ..self.signed() }
    }

    /// The quantities that the part may have in place of the load's.
    fn other_quantities(self) -> &'static [Quantity] {
        match self.role {
            Role::Whole => &[],
            Role::Scaled => &[Quantity::Dimensionless],
            Role::Operand => &Quantity::EVERY,
        }
    }
}

/// A load, or a part of one, with its unit.
struct Part {
    load: Load,
    dimension: Dimension,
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
        Self { reader, named, boundary, stations, end_time, tolerance: None, size: 0 }
    }

    pub fn read(&mut self, node: &mut Node, measure: Measure) -> Result<Load> {
        let mut load = self.every_row(node, measure)?;
        if let Some(tolerance) = self.tolerance {
            load.thin(tolerance);
        }
        Ok(load)
    }

    fn every_row(&mut self, node: &mut Node, measure: Measure) -> Result<Load> {
        let name = node.key.clone();
        let wanted =
            Wanted { name: &name, whole: measure, measure: measure.factor(), role: Role::Whole };
        let Part { load, dimension } = self.part(node, wanted)?;
        let needed = Dimension::of(measure.quantity);
        if dimension.clashes_with(needed)
            || dimension.is_certain && dimension.has_unit() && !needed.has_unit()
        {
            let unit = if needed.has_unit() {
                format!("in {}", needed.unit())
            } else {
                "a pure number".into()
            };
            let message =
                format!("`{name}` must be {unit}, but its parts make {}", dimension.unit());
            self.report_clash(node, message, dimension.is_certain)?;
        }
        // Once a unit is stated, the size of the values is no sign of another.
        let measure = if dimension.has_unit() { measure.trusted() } else { measure };
        self.reader.judge(node, load.bounds(), measure)?;
        Ok(load)
    }

    /// Refuses units that cannot be right. Where a bare number may make up the difference, it only warns.
    fn report_clash(&mut self, node: &Node, message: String, is_certain: bool) -> Result<()> {
        let error = node.error(message);
        if is_certain {
            return Err(error.with_cure("check the `column` and the `unit` of each part"));
        }
        let cure = "if a number in it has a unit, name it under [loads], as in { value = 1005, unit = \"J/kg/K\" }";
        self.reader.warn(&error.with_cure(cure));
        Ok(())
    }

    /// The dimension of `parts` that are added or compared.
    fn common_dimension(&mut self, node: &Node, parts: &[Dimension]) -> Result<Dimension> {
        parts.iter().try_fold(Dimension::UNSTATED, |common, &part| {
            if common.clashes_with(part) {
                let message =
                    format!("`{}` mixes {} with {}", node.key, common.unit(), part.unit());
                self.report_clash(node, message, common.is_certain && part.is_certain)?;
            }
            Ok(common.or(part))
        })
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

    fn part(&mut self, node: &mut Node, wanted: Wanted<'_>) -> Result<Part> {
        self.grow(node, 1)?;
        let part = match node.value {
            Value::Number(value) => {
                Part { load: Load::Constant(value), dimension: Dimension::UNSTATED }
            }
            Value::Text(_) => self.expression(node, wanted)?,
            Value::Table(_) => match self.reader.optional(node, "scale", NUMBER)? {
                Some(scale) => {
                    let wanted = Wanted { role: wanted.role.max(Role::Scaled), ..wanted };
                    let Part { load, dimension } =
                        self.table(node, if scale < 0.0 { wanted.signed() } else { wanted })?;
                    Part {
                        load: product(scale, vec![load]),
                        dimension: dimension.times(Dimension::UNSTATED),
                    }
                }
                None => self.table(node, wanted)?,
            },
            _ => {
                let error = node.mistyped("a load");
                return Err(error.with_cure(
                    "give a number, or a table such as { time = [0, 1], values = [0, 5] }",
                ));
            }
        };
        match part.load.bounds().iter().find_map(|&value| wanted.measure.fault(wanted.name, value))
        {
            Some(fault) => Err(node.error(fault)),
            None => Ok(part),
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

    /// An entry of `[loads]`. It sees only those above it, so that none can refer to itself.
    fn named(&mut self, index: usize, wanted: Wanted<'_>) -> Result<Part> {
        let (named, rest) = self.named.split_at_mut(index);
        self.reader.used_names.insert(rest[0].key.clone());
        let mut inner = Loads { reader: &mut *self.reader, named, ..*self };
        let load = inner.part(&mut rest[0], wanted);
        self.size = inner.size;
        load
    }

    fn table(&mut self, node: &mut Node, wanted: Wanted<'_>) -> Result<Part> {
        if node.find("file").is_some() {
            return self.file(node, wanted);
        }
        let Some((unit, quantity)) = self.own_unit(node, wanted)? else {
            return self.inline(node, wanted);
        };
        let Part { load, dimension } = self.inline(node, wanted.signed())?;
        if dimension.has_unit() {
            node.forbid("unit", "for values that have a unit of their own")?;
        }
        Ok(Part { load: self.converted(node, load, &unit)?, dimension: Dimension::of(quantity) })
    }

    /// The `unit` at `node`, as one of the first quantity that it can be in its role.
    fn own_unit(&mut self, node: &Node, wanted: Wanted<'_>) -> Result<Option<(Unit, Quantity)>> {
        let read = |quantity| {
            Ok(self.reader.unit(node.find("unit"), quantity)?.map(|unit| (unit, quantity)))
        };
        read(wanted.measure.quantity).or_else(|error| {
            wanted
                .other_quantities()
                .iter()
                .map(|&other| read(other))
                .find(Result::is_ok)
                .unwrap_or(Err(error))
        })
    }

    /// A load in braces whose values are in the case.
    fn inline(&mut self, node: &mut Node, wanted: Wanted<'_>) -> Result<Part> {
        match AXES.iter().find(|axis| node.find(axis.key()).is_some()) {
            Some(axis) => self.rows(node, *axis, wanted),
            None if node.find("value").is_some() => {
                node.allow(&[&["value", "unit", "scale"]])?;
                self.part(node.require("value")?, wanted)
            }
            None => {
                node.allow(&[
                    &AXES.map(Axis::key),
                    &["values"],
                    file::KEYS,
                    COLUMN_KEYS,
                    PART_KEYS,
                ])?;
                Err(node
                    .error(format!("`{}` does not say what it varies with", node.key))
                    .with_cure("give `file`, or `values` with one of `time`, `arc_length`, `x`, `y` and `angle`"))
            }
        }
    }

    /// The coordinate of `axis`, with the `centre` that `node` gives to a polar angle; `None` for time.
    fn coordinate(&mut self, node: &mut Node, axis: Axis) -> Result<Option<Coordinate>> {
        if !matches!(axis.coordinate, Some(Coordinate::PolarAngle { .. })) {
            return node.forbid("centre", "without a `polar_angle`").map(|()| axis.coordinate);
        }
        let entry = node.require("centre").map_err(|error| {
            error.with_cure("give `centre` as the x of a point on the axis, or as [x, y]")
        })?;
        let centre = match entry.value {
            Value::List(_) => shape::point(self.reader, entry)?,
            _ => [self.reader.number(entry, POSITION)?, 0.0],
        };
        Ok(Some(Coordinate::PolarAngle { centre }))
    }

    /// `{ time = […], values = […] }`, and the same along a coordinate.
    fn rows(&mut self, node: &mut Node, axis: Axis, wanted: Wanted<'_>) -> Result<Part> {
        let key = axis.key();
        node.allow(&[&[key, "values", "unit", "axis_unit", "centre", "scale"]])?;
        let coordinate = self.coordinate(node, axis)?;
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
        if let Some(unit) = self.reader.unit(node.find("axis_unit"), axis.measure.quantity)? {
            knots.iter_mut().for_each(|knot| *knot = unit.to_si(*knot));
        }
        let items = node.require("values")?.items()?.iter_mut();
        let Some(along) = coordinate else {
            let parts =
                items.map(|item| self.part(item, wanted).map(|part| (part.load, part.dimension)));
            let (loads, dimensions): (Vec<_>, Vec<_>) = parts.collect::<Result<_>>()?;
            let dimension = self.common_dimension(node, &dimensions)?;
            return Ok(Part { load: Load::Timeline { times: knots, loads }, dimension });
        };
        let sample = |(row, item): (usize, &mut Node)| {
            Ok(Sample {
                position: knots[row],
                value: self.reader.number(item, wanted.measure)?,
                row,
            })
        };
        let samples = items.enumerate().map(sample).collect::<Result<_>>()?;
        let load = self.profile(node, (along, key), samples, &|_, message| node.error(message))?;
        Ok(Part { load, dimension: Dimension::UNSTATED })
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
