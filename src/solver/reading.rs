//! What is read from the solution after every step, and what can be read on request.

use super::Solver;
use super::discretisation::Discretisation;
use super::observe::{self, SolutionView};
use super::physics::{ENERGY, GAS};
use super::results::{Fields, WallFace, WallPoint};
use super::solution::Solution;
use super::state::{State, Totals};
use super::time::TimeStep;
use crate::parallel;

impl Solver {
    pub(super) fn view(&self) -> SolutionView<'_> {
        self.discretisation.view(&self.state.solution)
    }

    /// Enters the step that was just accepted in the ledger.
    pub(super) fn record_balances(&mut self, step: &TimeStep) {
        let content = observe::content(self.view(), &self.state.solution.contents[0]);
        let Totals { ledger, statistics, readings, .. } = &mut self.state.totals;
        ledger.record(step.derivative, step.length, &self.discretisation.trial.outflows, &content);
        statistics.energy_balance_error = ledger.accounts[ENERGY].error();
        statistics.mass_balance_error = ledger.accounts[GAS].error();
        statistics.element_balance_error =
            self.problem.pores.as_ref().map(|pores| ledger.element_error(&pores.streams));
        readings.mass = solid_mass(&content, &self.state.solution);
    }

    /// Reads the body's mass where no step has.
    pub(super) fn weigh(&mut self) {
        let content = observe::content(self.view(), &self.state.solution.contents[0]);
        self.state.totals.readings.mass = solid_mass(&content, &self.state.solution);
    }

    /// Takes the readings of the latest level, whose sides are in the trial.
    pub(super) fn observe(&mut self) {
        let State { solution, totals } = &mut self.state;
        let Solution { levels, placement, wall, earlier_speeds, probe_cells, .. } = solution;
        let Totals { readings, statistics, warnings, bprime_g_range, .. } = totals;
        let Discretisation { domain, geometry, transport, trial, round_off, .. } =
            &self.discretisation;
        let view = SolutionView { domain, geometry, level: &levels[0], nodes: &placement.nodes };

        parallel::for_each_pair(wall, earlier_speeds, |side, point, earlier_speed| {
            if domain.condition(side).is_some_and(|condition| !condition.is_closed()) {
                *earlier_speed = point.recession_rate;
                *point = observe::wall_point(view, transport, trial, side);
            }
        });
        for (side, point) in wall.iter().enumerate() {
            if domain.condition(side).is_some_and(|wall| wall.is_heated()) {
                statistics.peak_wall_temperature =
                    statistics.peak_wall_temperature.max(point.temperature);
                statistics.max_recession = statistics.max_recession.max(point.recession);
            }
        }
        if view.level.time > 0.0 {
            let films = wall.iter().map(|point| point.film_coefficient);
            let peak = films.fold(self.peak_film_coefficient, f64::max);
            *bprime_g_range = observe::bprime_g_range(*bprime_g_range, wall, peak);
            statistics.bprime_g_range = bprime_g_range.unwrap_or_default();
            observe::check_gas_flow(view, &trial.sides, peak, warnings);
        }
        observe::read_side_temperatures(view, readings);
        observe::read_probes(view, *round_off, probe_cells, readings);
        let history = self.history_point.and_then(|point| point.read(domain, trial, wall));
        readings.history = history.or(readings.history);
        if let (Some(line), Some(point)) = (&mut self.depth_line, history) {
            // A front that the wall has overtaken, or that has not formed yet, is at the wall.
            [readings.char_depth, readings.virgin_depth] =
                line.fronts(view).map(|depth| depth.max(point.recession));
        }
        warnings.check_tables(view, wall);
        if let Some(side) = self.discretisation.corrections.iter().position(|c| c.is_out_of_range) {
            warnings.of_shape(view.level.time, wall[side].position);
        }
    }

    /// The faces of the boundaries that are `wanted`, by their indices.
    pub fn faces(&self, wanted: impl Fn(usize) -> bool) -> Vec<WallFace> {
        let (view, domain) = (self.view(), &self.discretisation.domain);
        let point = |side: usize| {
            if domain.condition(side).is_some_and(|condition| !condition.is_closed()) {
                return self.state.solution.wall[side];
            }
            let site = domain.grid.side_site(side);
            let [from, to] = domain.mesh.sides[side].nodes.map(|node| view.nodes[node as usize]);
            let origin = self.discretisation.origin(side);
            WallPoint {
                position: crate::mesh::plane::between(from, to, 0.5),
                arc_length: origin.map_or(0.0, |(station, _)| station.arc_length),
                temperature: view.level.temperature[site],
                pressure: domain
                    .material(site)
                    .gas
                    .as_ref()
                    .map_or(0.0, |_| view.level.pressure[site]),
                blowing_correction: 1.0,
                ..WallPoint::default()
            }
        };
        observe::wall_faces(&domain.mesh, wanted, point)
    }

    /// The heated wall.
    pub fn wall_faces(&self) -> Vec<WallFace> {
        self.faces(|boundary| self.problem.conditions[boundary].is_heated())
    }

    /// The whole body now.
    pub fn fields(&self) -> Fields {
        observe::fields(self.view(), self.wall_faces())
    }
}

/// What a balance would weigh, of the body's whole `content`: not the gas in its pores [kg].
fn solid_mass(content: &[f64], solution: &Solution) -> f64 {
    let gas = &solution.contents[0].gas;
    content[GAS]
        - parallel::reduce(0..gas.len(), &|sites| gas[sites].iter().sum::<f64>(), &|a, b| a + b)
}
