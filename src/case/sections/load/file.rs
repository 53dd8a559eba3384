//! Loads from a table: a history, a profile, or values at each time and position.

use super::axis::{AXES, Axis, TIMES, X, Y};
use super::dimension::Dimension;
use super::profile::{Sample, arc_lengths, extent};
use super::{Loads, Part, Role, Wanted};
use crate::case::Result;
use crate::case::document::measure::{POSITION, TIME};
use crate::case::document::{COLUMN_KEYS, Node, PART_KEYS, Value, checked_values, number};
use crate::input::{Column, InputError, NOT_A_MATRIX, Quantity, Reading, Table};
use crate::surface::{Coordinate, Load};

pub(super) const KEYS: &[&str] =
    &["file", "along", "axis_column", "axis_unit", "time_unit", "rows", "centre", "scale"];
/// The highest heat flux of a test facility, in W/cm². As W/m² it would be only a few suns.
const HIGHEST_FLUX: f64 = 5000.0;

impl Loads<'_, '_> {
    /// `{ file = "…", column = "…", along = "…" }`
    pub(super) fn file(&mut self, node: &mut Node, wanted: Wanted<'_>) -> Result<Part> {
        node.allow(&[KEYS, COLUMN_KEYS, PART_KEYS])?;
        let axis = node.or("along", "time").choice(&AXES.map(|axis| (axis.key(), axis)))?;
        let Some(along) = self.coordinate(node, axis)? else {
            node.forbid("time_unit", "in a history, whose time is its axis")
                .map_err(|error| error.with_cure("give `axis_unit`"))?;
            return self.history(node, wanted);
        };
        let may_be_matrix = node.find("column").is_none() && node.find("axis_column").is_none();
        let error = match self.columns_along(node, (along, axis), wanted) {
            Err(error) if may_be_matrix => error,
            part => return part,
        };
        let table = self.reader.matrix_of(node, "file");
        let table =
            table.map_err(|other| if other.message() == NOT_A_MATRIX { error } else { other })?;
        node.take("column");
        self.matrix(node, &table, (along, axis), wanted)
    }

    fn history(&mut self, node: &mut Node, wanted: Wanted<'_>) -> Result<Part> {
        let mut table = self.reader.table_of(node, "file")?;
        self.grow(node, 2 * table.row_count())?;
        let column = self.axis_column(node, &table, TIMES).map_err(|error| {
            match error.cure().filter(|_| error.message().starts_with("the table has no")) {
                Some(cure) => {
                    let cure =
                        format!("{cure}; for a profile, give `along` as arc_length, x, y or angle");
                    error.with_cure(cure)
                }
                None => error,
            }
        })?;
        let times = table.axis(column)?;
        checked_values(&table, column, "time", TIME)?;
        let (values, dimension) = self.values(node, &table, wanted)?;
        let loads = values.into_iter().map(Load::Constant).collect();
        Ok(Part { load: self.timeline(&table, times, loads), dimension })
    }

    fn timeline(&mut self, table: &Table, times: Vec<f64>, loads: Vec<Load>) -> Load {
        let [first, last] = [times[0], times[times.len() - 1]];
        if first > 0.0 || last < self.end_time {
            let [first, last, end] = [first, last, self.end_time].map(number);
            let doubt = format!("the table covers {first} to {last} s of a run from 0 to {end} s");
            let doubt = InputError::new(doubt).in_file(table.name());
            self.reader.warn(&doubt.with_cure("its end values hold outside that"));
        }
        Load::Timeline { times, loads }
    }

    /// A profile; or one at each time, where the positions come again with each value of a time column.
    fn columns_along(
        &mut self,
        node: &mut Node,
        (along, axis): (Coordinate, Axis),
        wanted: Wanted<'_>,
    ) -> Result<Part> {
        let table = self.reader.table_of(node, "file")?;
        self.grow(node, 2 * table.row_count())?;
        let (column, positions) = self.positions(node, &table, axis)?;
        let (values, dimension) = self.values(node, &table, wanted)?;
        let sample = |row: usize| Sample { position: positions[row], value: values[row], row };
        let blame = |row, message: String| table.error(row, column, message);
        let mut rows: Vec<_> = (0..positions.len()).collect();
        let Some(times) = self.times_of_profiles(node, &table, &positions)? else {
            let load = self.profile(
                node,
                (along, axis.key()),
                rows.into_iter().map(sample).collect(),
                &blame,
            )?;
            return Ok(Part { load, dimension });
        };
        rows.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
        let blocks = rows.chunk_by(|&a, &b| times[a] == times[b]);
        let mut profile = |rows: &[usize]| {
            let samples = rows.iter().copied().map(sample).collect();
            Ok((times[rows[0]], self.profile(node, (along, axis.key()), samples, &blame)?))
        };
        let (times, loads) = blocks.map(&mut profile).collect::<Result<_>>()?;
        Ok(Part { load: self.timeline(&table, times, loads), dimension })
    }

    /// The time of each row, if the table holds profiles at several times.
    fn times_of_profiles(
        &mut self,
        node: &Node,
        table: &Table,
        positions: &[f64],
    ) -> Result<Option<Vec<f64>>> {
        let is_one_profile =
            positions.is_sorted_by(|a, b| a < b) || positions.is_sorted_by(|a, b| a > b);
        let unit = self.reader.unit(node.find("time_unit"), Quantity::Time)?;
        let reading =
            Reading { unit: unit.as_ref(), unit_key: "time_unit", ..Quantity::Time.into() };
        // A bare `T` is a temperature.
        let is_temperature = |column: &Column| table.headings().nth(column.index()) == Some("T");
        let column = if is_one_profile { None } else { table.find(TIMES.names, reading)? };
        let Some(column) = column.filter(|column| !is_temperature(column)) else {
            return node.forbid("time_unit", "in a single profile").map(|()| None);
        };
        let times = checked_values(table, column, "time", TIME)?;
        Ok(times.iter().any(|&time| time != times[0]).then_some(times))
    }

    fn axis_column(&mut self, node: &Node, table: &Table, axis: Axis) -> Result<Column> {
        let unit = self.reader.unit(node.find("axis_unit"), axis.measure.quantity)?;
        let reading = Reading {
            unit: unit.as_ref(),
            column_key: "axis_column",
            unit_key: "axis_unit",
            ..axis.measure.quantity.into()
        };
        match node.find("axis_column") {
            Some(column) => self.reader.named_column(table, column, reading),
            None => table.column(axis.names, reading),
        }
    }

    /// Where each row lies along `axis`. An export with no arc length has it worked out from its x and y.
    fn positions(&mut self, node: &Node, table: &Table, axis: Axis) -> Result<(Column, Vec<f64>)> {
        let error = match self.axis_column(node, table, axis) {
            Ok(column) => {
                return Ok((column, checked_values(table, column, axis.key(), axis.measure)?));
            }
            Err(error) => error,
        };
        let is_missing = axis.coordinate == Some(Coordinate::ArcLength)
            && node.find("axis_column").is_none()
            && error.message().starts_with("the table has no");
        let (x, y) = match [X, Y].map(|axis| self.axis_column(node, table, axis)) {
            [Ok(x), Ok(y)] if is_missing && x.index() != y.index() => (x, y),
            _ => return Err(error),
        };
        let (xs, ys) =
            (checked_values(table, x, "x", POSITION)?, checked_values(table, y, "y", POSITION)?);
        let points: Vec<_> = xs.into_iter().zip(ys).map(<[f64; 2]>::from).collect();
        let lengths = arc_lengths(self.stations, &points).map_err(|row| {
            table.error(row, x, format!("this point is not on `{}`", self.boundary)).with_cure(
                "check `axis_unit` and `zone`, or give `along` as x or y; or remove the rows of other walls",
            )
        })?;
        Ok((x, lengths))
    }

    /// The load's own column.
    fn values(
        &mut self,
        node: &mut Node,
        table: &Table,
        wanted: Wanted<'_>,
    ) -> Result<(Vec<f64>, Dimension)> {
        let is_inner = ["value", "values"].contains(&node.key.as_str());
        let own_name = Value::from(if is_inner { wanted.name } else { &node.key });
        node.or("column", own_name);
        node.forbid("rows", "in a table that is not a matrix")?;
        let (column, quantity) = self.value_column(node, table, wanted)?;
        let values = checked_values(table, column, wanted.name, wanted.measure)?;
        if column.has_unit() {
            return Ok((values, Dimension::of(quantity)));
        }
        let [_, highest] = extent(values.iter().map(|value| value.abs()));
        let is_flux = quantity == Quantity::HeatFlux && wanted.role == Role::Whole;
        // Lower values are doubted in any form of load.
        if is_flux
            && highest < HIGHEST_FLUX
            && highest > 0.0
            && wanted.whole.doubt("", highest).is_none()
        {
            let doubt =
                format!("`{}` is in W/m², but {} looks like W/cm²", wanted.name, number(highest));
            self.reader.warn(&node.error(doubt).with_cure("give its `unit`"));
        }
        Ok((values, Dimension::UNSTATED))
    }

    /// The column that `node` names, as the first quantity that it can be in its role.
    fn value_column(
        &mut self,
        node: &Node,
        table: &Table,
        wanted: Wanted<'_>,
    ) -> Result<(Column, Quantity)> {
        let name = node.find("column").unwrap_or(node);
        let mut read = |quantity: Quantity| {
            let unit = self.reader.unit(node.find("unit"), quantity)?;
            let is_operand = wanted.role == Role::Operand;
            let reading = Reading { unit: unit.as_ref(), is_operand, ..quantity.into() };
            Ok((self.reader.named_column(table, name, reading)?, quantity))
        };
        let own: Result<(Column, Quantity)> = read(wanted.measure.quantity);
        let others = match &own {
            Err(_) => wanted.other_quantities(),
            // One letter is a unit only of the quantity that is asked for, but `T_C` is no heat flux in W/m².
            Ok((column, _)) if wanted.role == Role::Operand && !column.has_unit() => {
                let heading = table.headings().nth(column.index()).unwrap_or("");
                if heading.starts_with(['T', 't']) { &[Quantity::Temperature][..] } else { &[] }
            }
            Ok(_) => &[],
        };
        let mut found = others.iter().filter_map(|&quantity| read(quantity).ok());
        found.find(|(column, _)| column.has_unit()).map_or(own, Ok)
    }

    fn matrix(
        &mut self,
        node: &Node,
        table: &Table,
        (along, axis): (Coordinate, Axis),
        wanted: Wanted<'_>,
    ) -> Result<Part> {
        self.grow(node, 2 * table.row_count() * table.column_count())?;
        let (value_unit, quantity) = self.own_unit(node, wanted)?.unzip();
        let quantity = quantity.unwrap_or(wanted.measure.quantity);
        let time_unit = self.reader.unit(node.find("time_unit"), Quantity::Time)?;
        let axis_unit = self.reader.unit(node.find("axis_unit"), axis.measure.quantity)?;
        let readings = [
            Reading { unit: time_unit.as_ref(), unit_key: "time_unit", ..Quantity::Time.into() },
            Reading {
                unit: axis_unit.as_ref(),
                unit_key: "axis_unit",
                ..axis.measure.quantity.into()
            },
            Reading {
                unit: value_unit.as_ref(),
                is_operand: wanted.role == Role::Operand,
                ..quantity.into()
            },
        ];
        let rows =
            node.find("rows").map(|rows| rows.choice(&[("time", false), ("position", true)]));
        let matrix = table.matrix(readings, rows.transpose()?)?;
        let blame = |_, message: String| InputError::new(message).in_file(table.name());
        let mut loads = Vec::new();
        for values in &matrix.values {
            let sample = |(row, (&position, &value))| Sample { position, value, row };
            let samples = matrix.positions.iter().zip(values).enumerate().map(sample).collect();
            loads.push(self.profile(node, (along, axis.key()), samples, &blame)?);
        }
        let dimension = if matrix.has_unit { Dimension::of(quantity) } else { Dimension::UNSTATED };
        Ok(Part { load: self.timeline(table, matrix.times, loads), dimension })
    }
}
