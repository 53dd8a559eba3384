//! Meshes of common bodies, graded towards the heated wall.
//!
//! The caller has checked that lengths, counts and `refine` are positive and finite.

mod layered;
mod nose;
mod outline;
mod slab;

pub(crate) use layered::Shell;
pub(crate) use nose::Nose;
pub(crate) use outline::Outline;
pub(crate) use slab::{Layer, Slab};

use super::{MeshError, THICKEST_FIRST_CELL};

/// `count` cells times `refine`, and at least one.
fn refined(count: f64, refine: f64) -> f64 {
    (count * refine).round().max(1.0)
}

fn check_size(cells: f64, limit: usize) -> Result<(), MeshError> {
    if cells <= limit as f64 { Ok(()) } else { Err(MeshError::TooManyCells(cells, limit)) }
}

/// Cells that grow in a geometric series along a line.
#[derive(Clone, Copy)]
struct Grading {
    /// The logarithm of how much they grow from one end to the other.
    stretch: f64,
}

impl Grading {
    /// How many cells fill `length`, starting from `first` and growing by `growth` each.
    fn count(length: f64, first: f64, growth: f64) -> f64 {
        ((length / first * (growth - 1.0)).ln_1p() / growth.ln()).ceil()
    }

    /// The grading of `count` cells whose first is `share` of the line; even if that is no finer.
    fn with_first(share: f64, count: f64) -> Self {
        // A single cell is the whole line however it is graded, and is refined evenly.
        let [mut low, mut high] = [1e-9, if count > 1.0 { 50.0 } else { 1e-9 }];
        for _ in 0..50 {
            let stretch = 0.5 * (low + high);
            *(if (Self { stretch }).at(1.0 / count) > share { &mut low } else { &mut high }) =
                stretch;
        }
        Self { stretch: low }
    }

    /// The share of the line that the first `share` of the cells cover.
    fn at(self, share: f64) -> f64 {
        (self.stretch * share).exp_m1() / self.stretch.exp_m1()
    }
}
