//! All that a run needs to go on, bit for bit, from the end of a step.
//!
//! Checkpoints store these types under the names of their fields. A new field needs a default.

use serde::{Deserialize, Serialize};

use super::observe::{Ledger, Warnings};
use super::results::{Readings, Statistics};
use super::solution::Solution;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct State {
    pub solution: Solution,
    pub totals: Totals,
}

/// What has been gathered from the run so far. None of it belongs to a mesh.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Totals {
    pub ledger: Ledger,
    pub readings: Readings,
    pub statistics: Statistics,
    pub warnings: Warnings,
    /// `None` until the wall has had a boundary layer.
    pub bprime_g_range: Option<[f64; 2]>,
}
