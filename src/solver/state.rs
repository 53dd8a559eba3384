//! The recent past of a run, and the time scheme that reads it.

use serde::{Deserialize, Serialize};

use super::ledger::Ledger;
use super::linear::Pair;
use super::results::{Readings, Statistics, WallPoint};
use super::warnings::Warnings;
use super::{body::Body, storage};
use crate::mesh::{Geometry, Shape};

/// What a cell holds.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Content {
    /// [J]
    pub energy: f64,
    /// [kg]
    pub gas: f64,
    /// [m³]
    pub volume: f64,
}

/// The solution at one time, site by site.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Level {
    /// [s]
    pub time: f64,
    /// Temperature [K] and pressure [Pa].
    pub values: Vec<Pair>,
    /// The share of each reaction that is still to happen.
    pub remaining: Vec<f64>,
}

/// All that a run needs to go on, bit for bit, from the end of a step.
///
/// Checkpoints store it, so a change here needs a new version of their format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct State {
    /// The latest first.
    pub(super) levels: [Level; 3],
    /// What each site held at the first two levels.
    pub(super) contents: [Vec<Content>; 2],
    /// How many of the levels the next step may build on: 1 at the start and after a switch.
    pub(super) usable: usize,
    /// The length that the next step should try [s].
    pub(super) next_step: f64,
    pub(super) shape: Shape,
    /// What each face swept in the last step [m³].
    pub(super) swept: Vec<f64>,
    /// For each of the mesh's sides; only those on heated boundaries are filled in.
    pub(super) wall: Vec<WallPoint>,
    /// Each side's speed of recession a step ago [m/s].
    pub(super) earlier_speeds: Vec<f64>,
    /// The cell that each probe was last found in.
    pub(super) probe_cells: Vec<Option<u32>>,
    /// `None` until the wall has had a boundary layer.
    pub(super) bprime_g_range: Option<[f64; 2]>,
    pub(super) ledger: Ledger,
    pub(super) readings: Readings,
    pub(super) statistics: Statistics,
    pub(super) warnings: Warnings,
}

impl State {
    /// The virgin body at rest, with no readings taken yet.
    pub(super) fn initial(body: &Body, geometry: &Geometry, shape: Shape, next_step: f64) -> Self {
        let (problem, grid, sides) = (body.problem, &body.grid, body.rules.len());
        let values = [problem.initial_temperature, problem.initial_pressure];
        let content = |site: usize| {
            storage::content(body.medium(site), geometry.sites[site].volume, values, [0.0; 2]).0
        };
        let level = Level {
            time: 0.0,
            values: vec![values; grid.sites.len()],
            remaining: vec![1.0; grid.sites.len() * body.reactions],
        };
        Self {
            levels: [level.clone(), level.clone(), level],
            contents: [(); 2].map(|()| (0..grid.sites.len()).map(content).collect()),
            usable: 1,
            next_step,
            shape,
            swept: vec![0.0; grid.faces.len()],
            wall: vec![WallPoint::default(); sides],
            earlier_speeds: vec![0.0; sides],
            probe_cells: vec![Some(0); problem.probes.len()],
            bprime_g_range: None,
            ledger: Ledger::default(),
            readings: Readings {
                probes: vec![None; problem.probes.len()],
                boundary_temperatures: vec![0.0; body.mesh.boundary_names.len()],
                interface_temperatures: vec![[0.0; 2]; body.mesh.interfaces.len()],
                ..Readings::default()
            },
            statistics: Statistics::default(),
            warnings: Warnings::default(),
        }
    }

    /// The temperature and pressure that a site's past points to, at the end of `step`.
    #[inline]
    pub(super) fn predicted_values(&self, step: &Step, site: usize) -> Pair {
        let [a, b, c] = &self.levels;
        let (a, b, c) = (a.values[site], b.values[site], c.values[site]);
        [step.extrapolate([a[0], b[0], c[0]]), step.extrapolate([a[1], b[1], c[1]])]
    }

    /// The same for one of the numbers in [`Level::remaining`].
    #[inline]
    pub(super) fn predicted_remaining(&self, step: &Step, number: usize) -> f64 {
        let [a, b, c] = &self.levels;
        step.extrapolate([a.remaining[number], b.remaining[number], c.remaining[number]])
    }

    /// Whether the two states have lists of the same lengths, as those of one problem do.
    pub(super) fn fits(&self, other: &Self) -> bool {
        let sizes = |state: &Self| {
            let levels = state.levels.each_ref().map(|l| [l.values.len(), l.remaining.len()]);
            let Readings { probes, boundary_temperatures, interface_temperatures, .. } =
                &state.readings;
            let readings =
                [probes.len(), boundary_temperatures.len(), interface_temperatures.len()];
            (
                levels,
                readings,
                [
                    state.contents[0].len(),
                    state.contents[1].len(),
                    state.swept.len(),
                    state.wall.len(),
                    state.earlier_speeds.len(),
                    state.probe_cells.len(),
                ],
            )
        };
        sizes(self) == sizes(other)
            && self.shape.fits(&other.shape)
            && (1..=3).contains(&self.usable)
    }
}

/// One step of the backward differentiation formula of second order, with uneven steps:
///
/// du/dt ≈ `lead` (uⁿ⁺¹ − uⁿ) − `lag` (uⁿ − uⁿ⁻¹)
///
/// With one usable level, `lag` is 0 and it is the backward Euler step.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    /// When it ends [s].
    pub time: f64,
    /// [s]
    pub length: f64,
    /// That of the step before, if it is usable [s].
    pub last_length: Option<f64>,
    /// [1/s]
    pub lead: f64,
    pub lag: f64,
    /// The weights of the levels in the polynomial through them, at the step's end.
    weights: [f64; 3],
}

impl Step {
    pub fn new(state: &State, time: f64) -> Self {
        let times = state.levels.each_ref().map(|level| level.time);
        let length = time - times[0];
        let last_length = (state.usable > 1).then(|| times[0] - times[1]);
        let ratio = last_length.map_or(0.0, |last| length / last);
        let lagrange = |i: usize| {
            let others = (0..state.usable).filter(|&j| j != i);
            others.map(|j| (time - times[j]) / (times[i] - times[j])).product()
        };
        Self {
            time,
            length,
            last_length,
            lead: (1.0 + 2.0 * ratio) / ((1.0 + ratio) * length),
            lag: ratio * ratio / ((1.0 + ratio) * length),
            weights: [0, 1, 2].map(|i| if i < state.usable { lagrange(i) } else { 0.0 }),
        }
    }

    /// The rate of a quantity that changes by `now` in this step, and changed by `before` in the last.
    #[inline]
    pub fn rate(&self, now: f64, before: f64) -> f64 {
        self.lead * now - self.lag * before
    }

    /// The inverse of [`Self::rate`]: the change in this step.
    #[inline]
    pub fn change(&self, rate: f64, before: f64) -> f64 {
        (rate + self.lag * before) / self.lead
    }

    /// The value at the step's end that the levels' `values` point to.
    #[inline]
    fn extrapolate(&self, [latest, middle, oldest]: [f64; 3]) -> f64 {
        latest + self.weights[1] * (middle - latest) + self.weights[2] * (oldest - latest)
    }
}
