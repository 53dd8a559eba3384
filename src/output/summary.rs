//! The headline results of a run, which are also `summary.json`.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::ChannelError;
use crate::solver::WallPoint;
use crate::surface::Formulation;

/// How a run ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// It has not ended, or it was killed.
    #[default]
    Running,
    /// It reached the case's end time.
    Done,
    /// The wall receded through the ablator.
    BurnThrough,
    /// The solver could not go on, or a file could not be written.
    Failed,
    /// It was cancelled.
    Interrupted,
}

impl fmt::Display for Status {
    /// The word that `summary.json` holds.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Running => "running",
            Self::Done => "done",
            Self::BurnThrough => "burn_through",
            Self::Failed => "failed",
            Self::Interrupted => "interrupted",
        })
    }
}

/// The highest temperature that a probe, a boundary or an interface reached.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Peak {
    /// That of the probe or the boundary. An interface has one peak for each side: `a/b` is the side
    /// of region `a` that faces region `b`.
    pub name: String,
    /// In K.
    #[serde(rename = "temperature_K")]
    pub temperature: f64,
    /// When it was first reached, in s.
    #[serde(rename = "time_s")]
    pub time: f64,
}

/// The headline results of a run. It serialises as `summary.json`.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The version of the layout of a run's files.
    pub format: u32,
    /// The version of wedge-sim.
    pub version: String,
    /// The case's title.
    pub title: String,
    /// That of the first ablating wall, if there is one.
    pub formulation: Option<Formulation>,
    /// How the run ended.
    pub status: Status,
    /// When, where and why it failed or burnt through.
    pub reason: Option<String>,
    /// The time reached, in s.
    #[serde(rename = "time_s")]
    pub time: f64,
    /// Cells in the mesh.
    pub cells: usize,
    /// Steps accepted.
    pub steps: u64,
    /// Steps that were tried again, shorter.
    pub rejected_steps: u64,
    /// New meshes that the run has made.
    #[serde(default)]
    pub remeshes: u64,
    /// In all steps.
    pub newton_iterations: u64,
    /// In all Newton iterations.
    pub linear_iterations: u64,
    /// The change in the body's mass less what came in, over all that crossed the boundary.
    pub mass_balance_error: f64,
    /// The same for energy.
    pub energy_balance_error: f64,
    /// The same for the worst element, over all the mass that crossed; `None` unless the gas is transported.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub element_balance_error: Option<f64>,
    /// How far the history's wall point has receded, in m; 0 if no boundary is heated.
    #[serde(rename = "recession_m")]
    pub recession: f64,
    /// The greatest recession anywhere on the wall, in m.
    #[serde(rename = "max_recession_m")]
    pub max_recession: f64,
    /// How deep the char (τ = 0.98) lies below the initial position of the history's point, in m.
    #[serde(rename = "char_depth_m")]
    pub char_depth: f64,
    /// The same for the virgin material (τ = 0.02).
    #[serde(rename = "virgin_depth_m")]
    pub virgin_depth: f64,
    /// The history's wall point at the time reached; `None` if no boundary is heated.
    #[serde(serialize_with = "super::columns::serialize")]
    pub wall: Option<WallPoint>,
    /// Anywhere on the heated wall at any step, in K.
    #[serde(rename = "peak_wall_temperature_K")]
    pub peak_wall_temperature: f64,
    /// The least and the greatest B′g anywhere on the wall at any step.
    pub bprime_g_range: [f64; 2],
    /// In the case's order, each until the wall passed it.
    pub probe_peaks: Vec<Peak>,
    /// One for each boundary.
    pub boundary_peaks: Vec<Peak>,
    /// Two for each pair of regions that touch.
    pub interface_peaks: Vec<Peak>,
    /// Those of the case, then those of the run.
    pub warnings: Vec<String>,
    /// Probes that the wall has passed.
    pub consumed_probes: Vec<String>,
    /// Against the case's measurements, up to the time reached.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub errors: Vec<ChannelError>,
}

impl Summary {
    pub(crate) const FORMAT: u32 = 1;
}
