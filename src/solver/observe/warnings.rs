//! Saying, once, that a run has left a table or the range of a model.

use serde::{Deserialize, Serialize};

use super::view::SolutionView;
use crate::parallel;
use crate::solver::domain::Rule;
use crate::solver::following::MOST_CHANGE;
use crate::solver::results::WallPoint;

/// A run that starts on a table's edge strays past it by round-off and truncation; this share of
/// the edge's value is not worth a warning.
const SLACK: f64 = 2e-3;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Topic {
    SolidTemperature,
    GasTemperature,
    GasPressure,
    WallTemperature,
    WallPressure,
    BprimeG,
    DoubleCount,
    Conversion,
    InflowWithoutLayer,
    Inertia,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Warnings {
    pub messages: Vec<String>,
    /// Each topic that has been raised, with the name of its material or boundary.
    given: Vec<(Topic, String)>,
    /// Whether the shape has left the range of `follow_shape`.
    #[serde(default)]
    shape_left_range: bool,
}

impl Warnings {
    /// Gives a warning, unless this `topic` has been raised for this `owner`.
    pub(super) fn give(&mut self, topic: Topic, owner: &str, message: impl FnOnce() -> String) {
        if !self.given.iter().any(|given| given.0 == topic && given.1 == owner) {
            self.given.push((topic, owner.into()));
            self.messages.push(message());
        }
    }

    #[inline]
    fn check_range(
        &mut self,
        topic: Topic,
        owner: &str,
        value: f64,
        [low, high]: [f64; 2],
        time: f64,
    ) {
        if (low * (1.0 - SLACK)..=high * (1.0 + SLACK)).contains(&value) {
            return;
        }
        let (table, quantity, unit) = match topic {
            Topic::SolidTemperature => ("solid table of material", "temperature", " K"),
            Topic::GasTemperature => ("gas table of material", "temperature", " K"),
            Topic::GasPressure => ("gas table of material", "pressure", " Pa"),
            Topic::WallTemperature => ("B′ table of boundary", "temperature", " K"),
            Topic::WallPressure => ("B′ table of boundary", "pressure", " Pa"),
            _ => ("B′ table of boundary", "B′g", ""),
        };
        self.give(topic, owner, || {
            format!(
                "at t = {time:.6} s the {quantity} reached {value:.1}{unit}, outside the {table} `{owner}` \
                 ({low:.1} to {high:.1}{unit}); the table's end values hold there"
            )
        });
    }

    /// Says that at `time` [s] the loads of the wall at `[x, y]` [m] could not follow the shape.
    pub(in crate::solver) fn of_shape(&mut self, time: f64, [x, y]: [f64; 2]) {
        if !std::mem::replace(&mut self.shape_left_range, true) {
            self.messages.push(format!(
                "at t = {time:.6} s the wall near x = {x:.6} m, y = {y:.6} m was outside the range of \
                 `follow_shape`: it is hollow, does not face the flow, or has had its heating changed \
                 {MOST_CHANGE} times over; its loads are only a rough guess there"
            ));
        }
    }

    /// Gives the warnings of tables that the solution and its `wall` call for.
    pub(in crate::solver) fn check_tables(&mut self, view: SolutionView, wall: &[WallPoint]) {
        self.check_materials(view);
        self.check_walls(view, wall);
    }

    fn check_materials(&mut self, SolutionView { domain, level, .. }: SolutionView) {
        for sites in domain.grid.region_runs.iter().cloned() {
            let material = domain.material(sites.start);
            let (temperatures, pressures) = (
                parallel::range(&level.temperature[sites.clone()]),
                parallel::range(&level.pressure[sites]),
            );
            for (temperature, pressure) in temperatures.into_iter().zip(pressures) {
                let mut check = |topic, value, range| {
                    self.check_range(topic, &material.name, value, range, level.time)
                };
                check(Topic::SolidTemperature, temperature, material.solid.temperature_range());
                let Some(gas) = &material.gas else { continue };
                check(Topic::GasTemperature, temperature, gas.temperature_range());
                if !gas.pressure_held {
                    check(Topic::GasPressure, pressure, gas.pressure_range());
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
                |topic, value, range| self.check_range(topic, name, value, range, level.time);
            check(Topic::WallTemperature, point.temperature, range.temperature);
            check(Topic::WallPressure, point.pressure, range.pressure);
            check(Topic::BprimeG, point.bprime_g.max(0.0), [0.0, range.bprime_g_max]);
        }
    }
}
