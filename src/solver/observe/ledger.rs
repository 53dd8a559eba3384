//! The body's energy and mass, set against what has crossed its boundary.

use serde::{Deserialize, Serialize};

use super::view::SolutionView;
use crate::dual::{Dual, plain};
use crate::material::{MOST_STREAMS, Streams, all_fractions};
use crate::parallel;
use crate::solver::assembly::Outflow;
use crate::solver::linear::add_scaled;
use crate::solver::physics::{ENERGY, FIRST_FRACTION, GAS, TimeDerivative, place_of_stream};
use crate::solver::solution::Contents;

/// Newton's method leaves no more than this error in any balance, over a whole run.
const ALLOWED_ERROR: f64 = 6e-6;
/// A body that exchanges next to nothing is judged against this share of its own mass and heat.
const CLOSED_BODY: f64 = 1e-6;

/// A number for each balance that a body can have.
type Amounts = [f64; FIRST_FRACTION + MOST_STREAMS - 1];

/// One conserved quantity, in J or kg.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Account {
    /// What the body should hold: its first content, less what has left.
    pub expected: f64,
    /// What left in the last step.
    pub last_outflow: f64,
    /// What has crossed the boundary in either direction; for a stream, all the mass that has.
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
    /// For a body that has this `content`, and this much `sensible_heat` [J].
    pub(in crate::solver) fn new(content: &[f64], sensible_heat: f64) -> Self {
        let account = |(place, &expected): (usize, &f64)| Account {
            expected,
            crossed: CLOSED_BODY * if place == ENERGY { sensible_heat } else { content[GAS] },
            ..Account::default()
        };
        Self { accounts: content.iter().enumerate().map(account).collect() }
    }

    /// The largest error in any element's mass, relative to all the mass that has crossed.
    pub fn element_error(&self, streams: &Streams) -> f64 {
        let others =
            self.accounts[FIRST_FRACTION..].iter().map(|account| plain(account.discrepancy));
        let mut discrepancies = all_fractions(others).map(|part| part.value);
        discrepancies[0] = self.accounts[GAS].discrepancy - discrepancies[1..].iter().sum::<f64>();
        let by_element = streams.elements(&discrepancies);
        by_element.iter().fold(0.0, |most, part| part.abs().max(most)) / self.accounts[GAS].crossed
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

    /// Books what a new mesh has left out of the body.
    pub fn remove(&mut self, amounts: &[f64]) {
        for (account, amount) in self.accounts.iter_mut().zip(amounts) {
            account.expected -= amount;
            account.crossed += amount.abs();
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
        self.accounts.iter().enumerate().all(|(place, account)| {
            let (outflow, imbalance) = (outflows[place], imbalance[place]);
            // An element's error is a sum of the streams' errors.
            let share = if place < FIRST_FRACTION { 1.0 } else { 0.25 };
            let allowance = share * ALLOWED_ERROR * (account.crossed + length * outflow.gross);
            let left = (allowance - account.discrepancy.abs()).max(0.01 * allowance);
            imbalance.abs() * length <= 0.3 * left
        })
    }
}

/// What the body holds for each balance: energy [J], mass, and the mass of each stream with the
/// solid that is still to turn into it [kg]. The places after those are 0.
pub fn content(view: SolutionView, contents: &Contents) -> Amounts {
    let domain = view.domain;
    let of_sites = |sites: std::ops::Range<usize>| {
        let (mut sum, mut energy, mut mass) = (Amounts::default(), 0.0, 0.0);
        for site in sites {
            let (medium, volume) = (domain.medium(site), contents.volume[site]);
            let progress = domain.progress(&view.level.remaining, site);
            energy += contents.energy[site];
            mass += contents.gas[site] + volume * medium.material.solid.density(progress);
            if domain.fractions > 0 {
                let streams = &contents.streams[site * domain.fractions..][..domain.fractions];
                sum[FIRST_FRACTION..].iter_mut().zip(streams).for_each(|(sum, mass)| *sum += mass);
                if let Some(place) = medium.stream.and_then(place_of_stream) {
                    sum[place] += volume * medium.volatile_density * (1.0 - progress);
                }
            }
        }
        (sum[ENERGY], sum[GAS]) = (energy, mass);
        sum
    };
    parallel::reduce(0..contents.volume.len(), &of_sites, &|a, b| add_scaled(a, 1.0, b))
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
