//! The body's mass and energy, set against what has crossed its boundary.

use serde::{Deserialize, Serialize};

use super::linear::{Pair, add_scaled};
use super::state::Step;

/// Newton's method leaves no more than this error in either balance, over a whole run.
const ALLOWED_ERROR: f64 = 6e-6;
/// A body that exchanges next to nothing is judged against this share of its own mass and heat.
const CLOSED_BODY: f64 = 1e-6;

/// What crosses the boundary at one instant: energy [W] and mass [kg/s].
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Traffic {
    /// Net.
    pub outflow: Pair,
    /// In either direction.
    pub gross: Pair,
}

impl Traffic {
    pub fn add(self, other: Self) -> Self {
        Self {
            outflow: add_scaled(self.outflow, 1.0, other.outflow),
            gross: add_scaled(self.gross, 1.0, other.gross),
        }
    }
}

/// Pairs are energy [J] and mass [kg].
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Ledger {
    /// What the body should hold: its first content, less what has left.
    expected: Pair,
    /// What left in the last step.
    last_outflow: Pair,
    /// What has crossed the boundary in either direction.
    crossed: Pair,
    /// What the body holds, less what it should.
    discrepancy: Pair,
}

impl Ledger {
    /// `size` is the body's sensible heat and its mass.
    pub fn new(content: Pair, size: Pair) -> Self {
        Self { expected: content, crossed: size.map(|size| CLOSED_BODY * size), ..Self::default() }
    }

    /// Integrates the outflow by the scheme's own rule, and compares with the body's `content`.
    pub fn record(&mut self, step: &Step, traffic: Traffic, content: Pair) {
        self.last_outflow = [0, 1].map(|i| step.change(traffic.outflow[i], self.last_outflow[i]));
        self.expected = add_scaled(self.expected, -1.0, self.last_outflow);
        self.crossed = add_scaled(self.crossed, step.length, traffic.gross);
        self.discrepancy = add_scaled(content, -1.0, self.expected);
    }

    /// Relative to what has crossed.
    pub fn errors(&self) -> Pair {
        [0, 1].map(|i| self.discrepancy[i].abs() / self.crossed[i])
    }

    /// Whether a step may end with its balances out by `imbalance`, in W and kg/s. It may use a
    /// part of the allowance that is left, since the scheme carries an error on into the next step.
    pub fn tolerates(&self, step: &Step, traffic: Traffic, imbalance: Pair) -> bool {
        (0..2).all(|i| {
            let allowance = ALLOWED_ERROR * (self.crossed[i] + step.length * traffic.gross[i]);
            let left = (allowance - self.discrepancy[i].abs()).max(0.01 * allowance);
            imbalance[i].abs() * step.length <= 0.3 * left
        })
    }
}
