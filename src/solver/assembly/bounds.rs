//! Keeping the fractions of a transported gas between 0 and 1.
//!
//! No linear scheme of second order can promise that, in space or in time. So after a step, any
//! negative fraction is set to 0, and the little mass that each stream gains by that is taken back
//! where it is mixed with others. If there is too little of it left for that, the cells go on owing
//! the rest. So every stream's mass, and the energy, stay as they were.

use std::array::from_fn;

use super::cells::Storage;
use super::mixing::SiteGas;
use crate::solver::linear::{Block, Vector, add_scaled};
use crate::solver::physics::{ENERGY, FIRST_FRACTION, GAS};

/// No fraction is scaled by more than this share, so that none turns negative.
const MOST_SCALING: f64 = 0.4;

/// Bounds the fractions among `values`, and brings the cells' contents into line.
pub fn bound<const N: usize>(
    values: &mut [Vector<N>],
    storage: &mut [Storage<N>],
    gases: &[SiteGas<N>],
) {
    let (mut gained, mut variance) = ([0.0; N], Block::<N>::ZERO);
    for (values, cell) in values.iter_mut().zip(&*storage) {
        let (before, mass) = (fractions(values), cell.content[GAS]);
        clip(values);
        let after = fractions(values);
        gained = add_scaled(gained, mass, add_scaled(after, -1.0, before));
        variance += covariance(after) * mass;
    }
    // Scaling each f_s by 1 + λ_s − Σ f λ keeps their sum, and changes their masses by `variance` · λ.
    // It has nothing in the places of T and p, or of a stream that is nowhere mixed.
    let trace: f64 = (0..N).map(|i| variance.0[i][i]).sum();
    (0..N).for_each(|i| variance.0[i][i] += 1e-9 * trace + 1e-100);
    let scaling = variance.inverse() * gained;
    let largest = scaling.iter().fold(MOST_SCALING, |largest, part| part.abs().max(largest));
    let repaid = MOST_SCALING / largest;
    let rescaling =
        |values: &Vector<N>| covariance(fractions(values)) * scaling.map(|part| -repaid * part);

    let change = |values: &Vector<N>, cell: &Storage<N>| {
        let (mass, clipped, held) =
            (cell.content[GAS], fractions(values), fractions(&cell.content));
        add_scaled(from_fn(|i| repaid * (mass * clipped[i] - held[i])), mass, rescaling(values))
    };
    let (mut moved, mut moved_enthalpy) = ([1e-300; N], [0.0; N]);
    for ((values, cell), gas) in values.iter().zip(&*storage).zip(gases) {
        let (change, slopes) = (change(values, cell), gas.enthalpy_slopes());
        moved = from_fn(|i| moved[i] + change[i].abs());
        moved_enthalpy = from_fn(|i| moved_enthalpy[i] + change[i].abs() * slopes[i]);
    }
    // Each stream takes along the same enthalpy wherever it is moved, so the sum is 0.
    for (values, cell) in values.iter_mut().zip(storage) {
        let change = change(values, cell);
        cell.content = add_scaled(cell.content, 1.0, change);
        cell.content[ENERGY] +=
            (0..N).map(|i| change[i] * moved_enthalpy[i] / moved[i]).sum::<f64>();
        *values = add_scaled(*values, 1.0, rescaling(values));
    }
}

/// `values`, with 0 in the places that are not those of streams.
fn fractions<const N: usize>(values: &Vector<N>) -> Vector<N> {
    from_fn(|i| if i >= FIRST_FRACTION { values[i] } else { 0.0 })
}

/// diag(f) − f fᵀ
fn covariance<const N: usize>(f: Vector<N>) -> Block<N> {
    Block(from_fn(|j| from_fn(|i| f[i] * (f64::from(i == j) - f[j]))))
}

/// Sets negative fractions to 0, that of the first stream included.
fn clip<const N: usize>(values: &mut Vector<N>) {
    let fractions = &mut values[FIRST_FRACTION..];
    fractions.iter_mut().for_each(|fraction| *fraction = fraction.max(0.0));
    let sum = fractions.iter().sum::<f64>().max(1.0);
    fractions.iter_mut().for_each(|fraction| *fraction /= sum);
}
