//! Saying, once, that a run has left a table.

use serde::{Deserialize, Serialize};

use super::Solver;
use super::body::Rule;

/// A run that starts on a table's edge strays past it by round-off and truncation; this share of
/// the edge's value is not worth a warning.
const SLACK: f64 = 2e-3;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Axis {
    SolidTemperature,
    GasTemperature,
    GasPressure,
    WallTemperature,
    WallPressure,
    BprimeG,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Warnings {
    pub messages: Vec<String>,
    /// Each axis that has been left, with the name of its material or boundary.
    given: Vec<(Axis, String)>,
}

impl Warnings {
    #[inline]
    fn check(&mut self, axis: Axis, owner: &str, value: f64, [low, high]: [f64; 2], time: f64) {
        if value < low * (1.0 - SLACK) || value > high * (1.0 + SLACK) {
            self.give(axis, owner, value, [low, high], time);
        }
    }

    fn give(&mut self, axis: Axis, owner: &str, value: f64, [low, high]: [f64; 2], time: f64) {
        if self.given.iter().any(|given| given.0 == axis && given.1 == owner) {
            return;
        }
        self.given.push((axis, owner.into()));
        let (table, quantity, unit) = match axis {
            Axis::SolidTemperature => ("solid table of material", "temperature", " K"),
            Axis::GasTemperature => ("gas table of material", "temperature", " K"),
            Axis::GasPressure => ("gas table of material", "pressure", " Pa"),
            Axis::WallTemperature => ("B′ table of boundary", "temperature", " K"),
            Axis::WallPressure => ("B′ table of boundary", "pressure", " Pa"),
            Axis::BprimeG => ("B′ table of boundary", "B′g", ""),
        };
        self.messages.push(format!(
            "at t = {time:.6} s the {quantity} reached {value:.1}{unit}, outside the {table} `{owner}` \
             ({low:.1} to {high:.1}{unit}); the table's end values hold there"
        ));
    }
}

impl Solver<'_> {
    pub(super) fn observe_tables(&mut self) {
        let (body, level, warnings) = (&self.body, &self.state.levels[0], &mut self.state.warnings);
        let mut start = 0;
        for run in body.grid.sites.chunk_by(|a, b| a.region == b.region) {
            let (material, values) =
                (body.medium(start).material, &level.values[start..start + run.len()]);
            start += run.len();
            let widen = |[low, high]: [[f64; 2]; 2], new: &[f64; 2]| {
                [
                    [0, 1].map(|i| if new[i] < low[i] { new[i] } else { low[i] }),
                    [0, 1].map(|i| if new[i] > high[i] { new[i] } else { high[i] }),
                ]
            };
            for [temperature, pressure] in values.iter().fold([values[0]; 2], widen) {
                let mut check = |axis, value, range| {
                    warnings.check(axis, &material.name, value, range, level.time)
                };
                check(Axis::SolidTemperature, temperature, material.solid.temperature_range());
                let Some(gas) = &material.gas else { continue };
                check(Axis::GasTemperature, temperature, gas.temperature_range());
                if !gas.pressure_held {
                    check(Axis::GasPressure, pressure, gas.pressure_range());
                }
            }
        }
        for (side, point) in self.state.wall.iter().enumerate() {
            let Rule::Boundary { condition, curve, .. } = body.rules[side] else { continue };
            let Some(wall) = condition.ablation().filter(|_| point.film_coefficient > 0.0) else {
                continue;
            };
            let (name, range) = (
                &body.mesh.boundary_names[body.mesh.curves[curve].boundary],
                wall.table.range_at(point.pressure),
            );
            warnings.check(
                Axis::WallTemperature,
                name,
                point.temperature,
                range.temperature,
                level.time,
            );
            warnings.check(Axis::WallPressure, name, point.pressure, range.pressure, level.time);
            warnings.check(
                Axis::BprimeG,
                name,
                point.bprime_g.max(0.0),
                [0.0, range.bprime_g_max],
                level.time,
            );
        }
    }
}
