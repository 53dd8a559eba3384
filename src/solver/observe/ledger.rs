//! The body's energy and mass, set against what has crossed its boundary.

use serde::{Deserialize, Serialize};

use super::view::SolutionView;
use crate::dual::Dual;
use crate::parallel;
use crate::solver::assembly::Outflow;
use crate::solver::linear::add_scaled;
use crate::solver::physics::TimeDerivative;
use crate::solver::solution::Contents;

/// Newton's method leaves no more than this error in any balance, over a whole run.
const ALLOWED_ERROR: f64 = 6e-6;
/// A body that exchanges next to nothing is judged against this share of its own mass and heat.
const CLOSED_BODY: f64 = 1e-6;

/// One conserved quantity, in J or kg.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Account {
    /// What the body should hold: its first content, less what has left.
    pub expected: f64,
    /// What left in the last step.
    pub last_outflow: f64,
    /// What has crossed the boundary in either direction.
    pub crossed: f64,
    /// What the body holds, less what it should.
    pub discrepancy: f64,
}

impl Account {
    /// Relative to what has crossed.
    pub fn error(&self) -> f64 {
        self.discrepancy.abs() / self.crossed
    }
}

/// An account for each balance, in their order.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Ledger {
    pub accounts: Vec<Account>,
}

impl Ledger {
    /// For a body with this energy and mass, of which the first holds this `sensible_heat` [J].
    pub fn new([energy, mass]: [f64; 2], sensible_heat: f64) -> Self {
        let account = |(expected, size): (f64, f64)| Account {
            expected,
            crossed: CLOSED_BODY * size,
            ..Account::default()
        };
        Self { accounts: [(energy, sensible_heat), (mass, mass)].map(account).into() }
    }

    /// Integrates the outflows over a step of this `length` [s] by the scheme's own rule, and
    /// compares with the body's `content`.
    pub(in crate::solver) fn record(
        &mut self,
        derivative: TimeDerivative,
        length: f64,
        outflows: &[Outflow],
        content: &[f64],
    ) {
        for ((account, outflow), held) in self.accounts.iter_mut().zip(outflows).zip(content) {
            account.last_outflow = derivative.change(outflow.net, account.last_outflow);
            account.expected -= account.last_outflow;
            account.crossed += length * outflow.gross;
            account.discrepancy = held - account.expected;
        }
    }

    /// Whether a step may end with its balances out by `imbalance`, in W and kg/s. It may use a
    /// part of the allowance that is left, since the scheme carries an error on into the next step.
    pub(in crate::solver) fn tolerates(
        &self,
        length: f64,
        outflows: &[Outflow],
        imbalance: &[f64],
    ) -> bool {
        self.accounts.iter().zip(outflows).zip(imbalance).all(|((account, outflow), imbalance)| {
            let allowance = ALLOWED_ERROR * (account.crossed + length * outflow.gross);
            let left = (allowance - account.discrepancy.abs()).max(0.01 * allowance);
            imbalance.abs() * length <= 0.3 * left
        })
    }
}

/// The body's energy [J] and mass [kg].
pub fn content(view: SolutionView, contents: &Contents) -> [f64; 2] {
    let of_site = |site: usize| {
        let progress = view.domain.progress(&view.level.remaining, site);
        let solid = contents.volume[site] * view.domain.material(site).solid.density(progress);
        [contents.energy[site], contents.gas[site] + solid]
    };
    let add = |a: [f64; 2], b: [f64; 2]| add_scaled(a, 1.0, b);
    parallel::reduce(
        0..contents.volume.len(),
        &|sites| sites.map(of_site).fold([0.0; 2], add),
        &add,
    )
}

/// ∫ ρ_s c_p T dV, a scale for the body's energy that does not depend on a datum [J].
pub fn sensible_heat(view: SolutionView) -> f64 {
    let of_site = |site: usize| {
        let temperature = Dual { value: view.level.temperature[site], slopes: 1.0 };
        let solid = &view.domain.material(site).solid;
        let state = solid.at(temperature, Dual::constant(view.level.pressure[site]));
        view.geometry.sites[site].volume * state.energy(0.0).slopes * temperature.value
    };
    (0..view.geometry.sites.len()).map(of_site).sum()
}
