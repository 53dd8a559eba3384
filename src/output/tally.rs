//! What is gathered from a run step by step, in memory: its peak temperatures and its record.

use serde::{Deserialize, Serialize};

use super::text::tidy_time;
use super::{Peak, Record, Status, Summary};
use crate::case::Case;
use crate::solver::{Fields, Problem, Solver};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Tally {
    probes: Vec<Peak>,
    boundaries: Vec<Peak>,
    interfaces: Vec<Peak>,
    /// Left empty by a run that nobody will draw.
    pub record: Record,
    /// The frame with the hottest wall so far; left empty as the record is.
    #[serde(default)]
    pub hottest: Option<Hottest>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Hottest {
    /// The highest on the wall [K].
    temperature: f64,
    /// [s]
    pub time: f64,
    pub fields: Fields,
}

impl Tally {
    pub fn new(problem: &Problem) -> Self {
        let mesh = &problem.mesh;
        let peak = |name: String| Peak { name, temperature: 0.0, time: 0.0 };
        let side = |[own, other]: [usize; 2]| {
            format!("{}/{}", mesh.region_names[own], mesh.region_names[other])
        };
        let sides =
            mesh.interfaces.iter().flat_map(|&[first, second]| [[first, second], [second, first]]);
        Self {
            probes: problem.probes.iter().map(|probe| peak(probe.name.clone())).collect(),
            boundaries: mesh.boundary_names.iter().cloned().map(peak).collect(),
            interfaces: sides.map(side).map(peak).collect(),
            record: Record::new(problem.probes.len()),
            hottest: None,
        }
    }

    /// The names of the places whose peaks are followed.
    pub fn places(&self) -> impl Iterator<Item = &String> {
        self.probes.iter().chain(&self.interfaces).chain(&self.boundaries).map(|peak| &peak.name)
    }

    pub fn raise_peaks(&mut self, solver: &Solver) {
        let readings = solver.readings();
        let probes = self
            .probes
            .iter_mut()
            .zip(&readings.probes)
            .filter_map(|(peak, now)| Some((peak, now.as_ref()?)));
        let boundaries = self.boundaries.iter_mut().zip(&readings.boundary_temperatures);
        let interfaces =
            self.interfaces.iter_mut().zip(readings.interface_temperatures.as_flattened());
        for (peak, &temperature) in probes.chain(boundaries).chain(interfaces) {
            if temperature > peak.temperature {
                (peak.temperature, peak.time) = (temperature, solver.time());
            }
        }
    }

    /// Keeps the `fields` of a frame at `time` [s], if no earlier one had so hot a wall.
    pub fn add_frame(&mut self, time: f64, fields: &Fields) {
        let temperature = fields.wall.iter().map(|face| face.point.temperature).fold(0.0, f64::max);
        if self.hottest.as_ref().is_none_or(|hottest| temperature >= hottest.temperature) {
            self.hottest = Some(Hottest { temperature, time, fields: fields.clone() });
        }
    }

    pub fn summary(
        &self,
        case: &Case,
        solver: &Solver,
        status: Status,
        reason: Option<String>,
    ) -> Summary {
        let (readings, statistics) = (solver.readings(), solver.statistics());
        let tidy = |peaks: &[Peak]| {
            peaks.iter().map(|peak| Peak { time: tidy_time(peak.time), ..peak.clone() }).collect()
        };
        let consumed =
            self.probes.iter().zip(&readings.probes).filter(|(_, reading)| reading.is_none());
        Summary {
            time: tidy_time(solver.time()),
            steps: statistics.steps,
            rejected_steps: statistics.rejected_steps,
            remeshes: statistics.remeshes,
            newton_iterations: statistics.newton_iterations,
            linear_iterations: statistics.linear_iterations,
            mass_balance_error: statistics.mass_balance_error,
            energy_balance_error: statistics.energy_balance_error,
            element_balance_error: statistics.element_balance_error,
            recession: readings.history.map_or(0.0, |wall| wall.recession),
            max_recession: statistics.max_recession,
            char_depth: readings.char_depth,
            virgin_depth: readings.virgin_depth,
            wall: readings.history,
            peak_wall_temperature: statistics.peak_wall_temperature,
            bprime_g_range: statistics.bprime_g_range,
            probe_peaks: tidy(&self.probes),
            boundary_peaks: tidy(&self.boundaries),
            interface_peaks: tidy(&self.interfaces),
            consumed_probes: consumed.map(|(probe, _)| probe.name.clone()).collect(),
            warnings: [case.warnings(), solver.warnings()].concat(),
            ..Summary::without_results(case, status, reason)
        }
    }
}

impl Summary {
    pub(crate) fn without_results(case: &Case, status: Status, reason: Option<String>) -> Self {
        let problem = case.problem();
        Self {
            format: Self::FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            title: case.title().to_owned(),
            formulation: problem
                .conditions
                .iter()
                .find_map(|condition| Some(condition.ablation()?.formulation)),
            status,
            reason,
            cells: problem.mesh.cells.len(),
            warnings: case.warnings().to_vec(),
            ..Self::default()
        }
    }
}
