//! Saying, once, that a run has left a table.

use serde::{Deserialize, Serialize};

use super::view::SolutionView;
use crate::solver::domain::Rule;
use crate::solver::results::WallPoint;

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
pub(crate) struct Warnings {
    pub messages: Vec<String>,
    /// Each axis that has been left, with the name of its material or boundary.
    given: Vec<(Axis, String)>,
}

impl Warnings {
    #[inline]
    fn check_range(
        &mut self,
        axis: Axis,
        owner: &str,
        value: f64,
        [low, high]: [f64; 2],
        time: f64,
    ) {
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

    /// Gives the warnings that the solution and its `wall` call for.
    pub(in crate::solver) fn check(&mut self, view: SolutionView, wall: &[WallPoint]) {
        self.check_materials(view);
        self.check_walls(view, wall);
    }

    fn check_materials(&mut self, SolutionView { domain, level, .. }: SolutionView) {
        let mut start = 0;
        for run in domain.grid.sites.chunk_by(|a, b| a.region == b.region) {
            let (material, sites) = (domain.material(start), start..start + run.len());
            start = sites.end;
            let (temperatures, pressures) =
                (extremes(&level.temperature[sites.clone()]), extremes(&level.pressure[sites]));
            for (temperature, pressure) in temperatures.into_iter().zip(pressures) {
                let mut check = |axis, value, range| {
                    self.check_range(axis, &material.name, value, range, level.time)
                };
                check(Axis::SolidTemperature, temperature, material.solid.temperature_range());
                let Some(gas) = &material.gas else { continue };
                check(Axis::GasTemperature, temperature, gas.temperature_range());
                if !gas.pressure_held {
                    check(Axis::GasPressure, pressure, gas.pressure_range());
                }
            }
        }
    }

    fn check_walls(
        &mut self,
        SolutionView { domain, level, .. }: SolutionView,
        wall: &[WallPoint],
    ) {
        for (side, point) in wall.iter().enumerate().filter(|side| side.1.film_coefficient > 0.0) {
            let Rule::Boundary { boundary, .. } = domain.rules[side] else { continue };
            let Some(ablation) = domain.condition(side).and_then(|c| c.ablation()) else {
                continue;
            };
            let (name, range) =
                (&domain.mesh.boundary_names[boundary], ablation.table.range_at(point.pressure));
            let mut check =
                |axis, value, range| self.check_range(axis, name, value, range, level.time);
            check(Axis::WallTemperature, point.temperature, range.temperature);
            check(Axis::WallPressure, point.pressure, range.pressure);
            check(Axis::BprimeG, point.bprime_g.max(0.0), [0.0, range.bprime_g_max]);
        }
    }
}

/// The least and the greatest of some values.
fn extremes(values: &[f64]) -> [f64; 2] {
    values.iter().fold([values[0]; 2], |[low, high], &value| {
        [if value < low { value } else { low }, if value > high { value } else { high }]
    })
}
