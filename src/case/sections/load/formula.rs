//! Loads that are arithmetic on other loads, on time and on position.

use super::axis::AXES;
use super::dimension::Dimension;
use super::{Loads, Part, Role, Wanted, product};
use crate::case::Result;
use crate::case::document::{Node, parse_expression, rounded};
use crate::input::{Expression, Quantity, Term, Unit};
use crate::surface::{Coordinate, Formula, Load, Operand, Station};

/// Even steps of the run at which a formula is tried, besides the corners of its tables.
const TRIED_TIMES: usize = 1000;
/// Values that are tried in all. Past it, only some of the stations are.
const MOST_TRIES: usize = 2_000_000;
/// A formula in time has a corner wherever it has changed by this share of its range, so that no step jumps a pulse.
const CHANGE_PER_CORNER: f64 = 0.25;

impl Loads<'_, '_> {
    pub(super) fn expression(&mut self, node: &Node, wanted: Wanted<'_>) -> Result<Part> {
        let mut expression = parse_expression(node)?;
        let factors = factors(expression.root());
        let wanted = match expression.root() {
            Term::Name(_) => wanted,
            // A factor may have any size, but only the sign of the whole.
            _ if factors.is_some() => Wanted { role: Role::Operand, ..wanted },
            _ => wanted.operand(),
        };
        let (operands, dimensions): (Vec<_>, Vec<_>) = expression
            .names()
            .iter()
            .map(|name| self.operand(node, name, wanted))
            .collect::<Result<_>>()?;
        let dimension = self.dimension(node, expression.root(), &dimensions, &operands)?;
        if let Some(load) = factors.and_then(|factors| as_product(&factors, &operands)) {
            return Ok(Part { load, dimension });
        }
        if let Some(angle) =
            operands.iter().position(|operand| *operand == Operand::Along(Coordinate::Angle))
        {
            expression.take_in_degrees(angle).map_err(|error| node.place.locate(error))?;
        }
        Ok(Part { load: self.formula(node, expression, operands)?, dimension })
    }

    /// What `name` stands for: a load, a parameter, or else the time or a coordinate.
    fn operand(
        &mut self,
        node: &Node,
        name: &str,
        wanted: Wanted<'_>,
    ) -> Result<(Operand, Dimension)> {
        if let Some(index) = self.named.iter().position(|entry| entry.key == name) {
            let Part { load, dimension } = self.named(index, wanted)?;
            return Ok((Operand::Load(load), dimension));
        }
        let operand = match AXES.iter().find(|axis| axis.variables.contains(&name)) {
            Some(axis) if !self.reader.parameters.contains_key(name) => {
                axis.coordinate.map_or(Operand::Time, Operand::Along)
            }
            _ => {
                let others: Vec<_> = self.named.iter().map(|entry| entry.key.as_str()).collect();
                Operand::Load(Load::Constant(self.reader.parameter(node, name, &others)?))
            }
        };
        Ok((operand, Dimension::UNSTATED))
    }

    fn dimension(
        &mut self,
        node: &Node,
        term: &Term,
        names: &[Dimension],
        operands: &[Operand],
    ) -> Result<Dimension> {
        let mut of = |term| self.dimension(node, term, names, operands);
        let terms = match term {
            Term::Number(_) => return Ok(Dimension::UNSTATED),
            Term::Name(index) => return Ok(names[*index]),
            Term::Product(factors) => {
                let one = Dimension::of(Quantity::Dimensionless);
                return factors.iter().try_fold(one, |product, (factor, divides)| {
                    Ok(product.times(of(factor)?.to_the(if *divides { -1.0 } else { 1.0 })))
                });
            }
            Term::Sum(terms) | Term::Call(_, terms) => terms,
        };
        let parts = terms.iter().map(of).collect::<Result<Vec<_>>>()?;
        let exponent = match term {
            Term::Call(function, _) => match function.name {
                "abs" | "min" | "max" | "hypot" => return self.common_dimension(node, &parts),
                "sqrt" => Some(0.5),
                "cbrt" => Some(1.0 / 3.0),
                "pow" => constant(&terms[1], operands),
                _ => None,
            },
            _ => return self.common_dimension(node, &parts),
        };
        Ok(exponent.map_or(Dimension::UNSTATED, |exponent| parts[0].to_the(exponent)))
    }

    /// `load`, whose values are in `unit`, in SI.
    pub(super) fn converted(&self, node: &Node, load: Load, unit: &Unit) -> Result<Load> {
        if let Load::Constant(value) = load {
            return Ok(Load::Constant(unit.to_si(value)));
        }
        let [zero, one] = [0.0, 1.0].map(|value| unit.to_si(value));
        if zero == 0.0 {
            return Ok(product(one, vec![load]));
        }
        let operands = [Load::Constant(zero), Load::Constant(one - zero), load].map(Operand::Load);
        self.formula(node, Expression::parse("zero + step * value")?, operands.into())
    }

    /// The load that is `expression`. It is tried along the boundary and through the run, for its bounds.
    fn formula(&self, node: &Node, expression: Expression, operands: Vec<Operand>) -> Result<Load> {
        if let Some(value) = constant(expression.root(), &operands) {
            return Ok(Load::Constant(value));
        }
        let mut formula = Formula {
            expression,
            operands,
            bounds: [f64::INFINITY, f64::NEG_INFINITY],
            corners: Vec::new(),
        };
        let times = self.tried_times(&formula);
        let stride = (times.len() * self.stations.len()).div_ceil(MOST_TRIES).max(1);
        let stations: Vec<_> =
            self.stations.iter().step_by(stride).chain(self.stations.last()).collect();
        let mut rows = Vec::with_capacity(times.len());
        for &time in &times {
            let row: Vec<_> = stations.iter().map(|station| formula.at(station, time)).collect();
            if let Some(index) = row.iter().position(|value| !value.is_finite()) {
                let Station { x, y, .. } = stations[index];
                let [time, x, y] = [time, *x, *y].map(rounded);
                let message = format!(
                    "`{}` has no finite value at t = {time} s, x = {x} m, y = {y} m",
                    node.key
                );
                return Err(node
                    .error(message)
                    .with_cure("bound the argument or the divisor, as in `sqrt(max(a, 0))`"));
            }
            formula.bounds = row
                .iter()
                .fold(formula.bounds, |[low, high], &value| [low.min(value), high.max(value)]);
            rows.push(row);
        }
        if formula.operands.contains(&Operand::Time) {
            let change = CHANGE_PER_CORNER * (formula.bounds[1] - formula.bounds[0]);
            let mut last = &rows[0];
            for (row, &time) in rows.iter().zip(&times) {
                if row.iter().zip(last).any(|(value, before)| (value - before).abs() > change) {
                    formula.corners.push(time);
                    last = row;
                }
            }
        }
        Ok(Load::Formula(Box::new(formula)))
    }

    fn tried_times(&self, formula: &Formula) -> Vec<f64> {
        let mut times = Vec::new();
        formula.collect_corners(&mut times);
        if times.is_empty() && !formula.operands.contains(&Operand::Time) {
            return vec![0.0];
        }
        times.retain(|time| (0.0..self.end_time).contains(time));
        times.extend(
            (0..=TRIED_TIMES).map(|step| self.end_time * (step as f64 / TRIED_TIMES as f64)),
        );
        times.sort_by(f64::total_cmp);
        times.dedup();
        times
    }
}

/// The value of `term`, if it is the same everywhere and always.
fn constant(term: &Term, operands: &[Operand]) -> Option<f64> {
    let value = |index: usize| match operands[index] {
        Operand::Load(Load::Constant(value)) => Some(value),
        _ => None,
    };
    let varies = term.any(&|term| matches!(term, Term::Name(index) if value(*index).is_none()));
    (!varies).then(|| term.evaluate(&|index| value(index).unwrap_or(f64::NAN)))
}

/// The factors of `term`, if it is a plain product of numbers and names.
fn factors(term: &Term) -> Option<Vec<(Term, bool)>> {
    let factors = match term {
        Term::Product(factors) => factors.clone(),
        other => vec![(other.clone(), false)],
    };
    factors
        .iter()
        .all(|(factor, _)| matches!(factor, Term::Number(_) | Term::Name(_)))
        .then_some(factors)
}

/// A product of loads needs no trying: its bounds follow from theirs.
fn as_product(factors: &[(Term, bool)], operands: &[Operand]) -> Option<Load> {
    let (mut number, mut loads) = (1.0, Vec::new());
    for (factor, divides) in factors {
        match (constant(factor, operands), factor) {
            (Some(value), _) if *divides => number /= value,
            (Some(value), _) => number *= value,
            (None, Term::Name(index)) if !divides => match &operands[*index] {
                Operand::Load(load) => loads.push(load.clone()),
                _ => return None,
            },
            _ => return None,
        }
    }
    Some(product(number, loads))
}
