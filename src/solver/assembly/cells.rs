//! What accumulates in each cell, from its own unknowns.

use wide::f32x4;

use super::mixing::{SiteGas, streams_at};
use super::stencil::{WITH_SLOPES, blocks, of_one, rows};
use super::transport::Transport;
use super::trial::StepContext;
use crate::dual::{Dual, or_zero};
use crate::lanes::{FourLanes, array, each_lane};
use crate::solver::linear::{Packed, Vector};
use crate::solver::physics::cell::{self, CellState, accumulation};
use crate::solver::physics::{Balances, FIRST_FRACTION, PRESSURE, TEMPERATURE, place_of_stream};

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
}

/// All that the cells' storage depends on, for each site.
pub struct CellInputs<'a, const N: usize> {
    pub context: &'a StepContext<'a>,
    pub values: &'a [Vector<N>],
    pub gases: &'a [SiteGas<N>],
    pub transport: &'a Transport,
}

impl<const N: usize> CellInputs<'_, N> {
    /// Finds the `storage` of one `batch` of cells with `D` sets of derivatives, and what is `remaining` of
    /// their reactions. Both lists start at the batch's first site.
    #[inline(always)]
    pub fn evaluate<const D: usize, R: FourLanes>(
        &self,
        _: R,
        batch: usize,
        storage: &mut [Storage<N>],
        remaining: &mut [f64],
    ) {
        let &StepContext { domain, geometry, past, derivative, .. } = self.context;
        let (cells, unreacted) =
            (&domain.grid.cell_batches[batch], self.transport.unreacted(domain, batch));
        let (first, stride) = (cells.member(0), domain.reactions);
        let values = R::gather(|lane| self.values[cells.member(lane)]);
        let unknown = |index: usize| {
            of_one::<N, D, _, _>(index, Dual { value: values[index], slopes: Some(f32x4::ONE) })
        };
        let (temperature, pressure) = (unknown(TEMPERATURE), unknown(PRESSURE));
        let (medium, volume) =
            (domain.medium(first), R::of(|lane| geometry.sites[cells.member(lane)].volume));
        let reacted = medium.react(
            derivative,
            temperature,
            #[inline(always)]
            |reaction| R::from_lanes(unreacted[reaction]),
            #[inline(always)]
            |reaction, left| cells.put(remaining, stride, reaction, |lane| left.lane(lane)),
        );
        let mut gas = medium.material.gas_at(temperature, pressure);
        if let Some((_, own)) = streams_at::<N>(domain, first).zip(gas) {
            gas = Some(SiteGas::replace(
                R::each(|lane| &self.gases[cells.member(lane)]),
                own,
                Some(f32x4::ONE),
            ));
        }
        let state = CellState { volume, temperature, pressure, charring: reacted.charring, gas };
        let held = cell::content(&medium.material, &state);

        let [last, earlier] = &past.contents;
        let energy = [cells.of(&last.energy), cells.of(&earlier.energy)];
        let gas = [cells.of(&last.gas), cells.of(&earlier.gas)];
        let released = reacted.released * volume;
        let mut rates: [_; N] = rows(Balances {
            energy: accumulation(derivative, held.energy, Dual::ZERO, energy),
            gas: accumulation(derivative, held.gas, released, gas),
        });
        let (gas, mut held): (_, [_; N]) = (held.gas, rows(held));
        for place in FIRST_FRACTION..N {
            let past = R::gather(|lane| {
                let number = cells.member(lane) * (N - FIRST_FRACTION) + place - FIRST_FRACTION;
                [last.streams[number], earlier.streams[number]]
            });
            let is_own = medium.stream.and_then(place_of_stream) == Some(place);
            held[place] = gas * unknown(place);
            let supplied = released * R::from(is_own.into());
            rates[place] = accumulation(derivative, held[place], supplied, past);
        }
        let slopes = (D == WITH_SLOPES).then(
            #[inline(always)]
            || {
                blocks(
                    #[inline(always)]
                    |row, unknown| or_zero(rates[row].slopes[0][unknown]),
                )
            },
        );
        each_lane(
            #[inline(always)]
            |lane| {
                let cell = &mut storage[cells.offset(lane)];
                cell.content = array(0.0, |row| held[row].value.lane(lane));
                cell.rate = array(0.0, |row| rates[row].value.lane(lane));
                if let Some(slopes) = &slopes {
                    cell.slopes = slopes[lane];
                }
            },
        );
    }
}
