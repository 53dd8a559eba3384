//! What accumulates in each cell, from its own unknowns.

use std::array::from_fn;

use super::stencil::{rows, seeded};
use super::trial::StepContext;
use crate::dual::Dual;
use crate::solver::linear::{Packed, Vector};
use crate::solver::physics::cell::{self, CellState, accumulation};
use crate::solver::physics::{Balances, PRESSURE, TEMPERATURE};

/// A cell at trial values of its unknowns.
#[derive(Clone, Copy, Debug)]
pub struct Storage<const N: usize> {
    /// What it holds [J, kg].
    pub content: Vector<N>,
    /// How fast that grows, beyond what its reactions supply [W, kg/s].
    pub rate: Vector<N>,
    pub slopes: Packed<N>,
}

impl<const N: usize> Storage<N> {
    pub const ZERO: Self = Self { content: [0.0; N], rate: [0.0; N], slopes: Packed::ZERO };

    /// Also takes each reaction from `unreacted` to what is `remaining` of it. A cell's unknowns
    /// change in one way only, so `D` is 1 for derivatives and 0 for none.
    #[inline(always)]
    pub fn evaluate<const D: usize>(
        &mut self,
        context: &StepContext,
        site: usize,
        values: Vector<N>,
        unreacted: &[f64],
        remaining: &mut [f64],
    ) {
        let &StepContext { domain, geometry, past, derivative, .. } = context;
        let unknown = |index: usize| seeded::<N, D>(index, values[index], [1.0, 0.0, 0.0]);
        let (temperature, pressure) = (unknown(TEMPERATURE), unknown(PRESSURE));
        let (medium, volume) = (domain.medium(site), geometry.sites[site].volume);
        let reacted = medium.react(derivative, temperature, unreacted, remaining);
        let gas = medium.material.gas.as_ref().map(|gas| gas.at(temperature, pressure));
        let state = CellState { volume, temperature, pressure, charring: reacted.charring, gas };
        let held = cell::content(&medium.material, &state);

        let [last, earlier] = &past.contents;
        let (energy, gas) =
            ([last.energy[site], earlier.energy[site]], [last.gas[site], earlier.gas[site]]);
        let rates = rows(Balances {
            energy: accumulation(derivative, held.energy, Dual::ZERO, energy),
            gas: accumulation(derivative, held.gas, reacted.released * volume, gas),
        });
        let held = rows(held);
        (self.content, self.rate) = (from_fn(|i| held[i].value), from_fn(|i| rates[i].value));
        if D > 0 {
            self.slopes = Packed(from_fn(|i| from_fn(|row| rates[row].slopes[0][i])));
        }
    }
}
