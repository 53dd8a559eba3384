//! How fast one cell's energy and gas grow, with the reactions in it.
//!
//! energy = V (ρ_s h_s + ε (ρ_g h_g − p)),  gas = V ε ρ_g, and the gas is fed by the solid's loss.

use super::body::Medium;
use super::linear::{Block, Packed, Pair};
use super::state::{Content, Step};
use crate::material::GasState;

/// A cell at a trial temperature and pressure.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Storage {
    pub content: Content,
    /// The rate of its energy [W], and of its gas less what pyrolysis supplies [kg/s].
    pub rate: Pair,
    pub slopes: Packed,
}

/// What a cell of this `volume` holds at a progress τ, and the derivatives of its energy and gas by
/// temperature and pressure, where τ changes with temperature by `by_temperature`.
#[inline(always)]
pub(super) fn content(
    medium: &Medium,
    volume: f64,
    [temperature, pressure]: Pair,
    [progress, by_temperature]: Pair,
) -> (Content, Block) {
    let solid = &medium.material.solid;
    let [mut energy, heat_capacity, by_progress] = solid.at(temperature).energy(progress);
    let mut energy_slopes = [heat_capacity + by_progress * by_temperature, 0.0];
    let (mut mass, mut mass_slopes) = (0.0, [0.0; 2]);
    if let Some(gas) = &medium.material.gas {
        let GasState { density, enthalpy, .. } = gas.at(temperature, pressure);
        let porosity = solid.porosity(progress);
        let opening = (solid.char.porosity - solid.virgin.porosity) * by_temperature;
        mass = porosity * density[0];
        mass_slopes = [porosity * density[1] + opening * density[0], porosity * density[2]];
        energy += mass * enthalpy[0] - porosity * pressure;
        energy_slopes[0] += mass_slopes[0] * enthalpy[0] + mass * enthalpy[1] - opening * pressure;
        energy_slopes[1] += mass_slopes[1] * enthalpy[0] + mass * enthalpy[2] - porosity;
    }
    let content = Content { energy: volume * energy, gas: volume * mass, volume };
    (content, Block::from_rows(energy_slopes, mass_slopes) * volume)
}

impl Storage {
    /// Takes each reaction from `unreacted` to what is `remaining` of it. `past` holds the contents
    /// at the last two levels.
    #[inline(always)]
    pub fn new(
        medium: &Medium,
        step: &Step,
        (volume, past): (f64, [&Content; 2]),
        values: Pair,
        (unreacted, remaining): (&[f64], &mut [f64]),
    ) -> Self {
        let (mut progress, mut by_temperature, mut reacted) = (0.0, 0.0, 0.0);
        for ((kinetics, &start), left) in medium.kinetics.iter().zip(unreacted).zip(remaining) {
            let [end, slope] = kinetics.advance(start, 1.0 / step.lead, values[0]);
            *left = end;
            progress += kinetics.share * (1.0 - end);
            reacted += kinetics.share * (start - end);
            by_temperature -= kinetics.share * slope;
        }
        let (content, mut slopes) = content(medium, volume, values, [progress, by_temperature]);
        let volatile = volume * medium.volatile_density;
        slopes.0[0][1] -= volatile * by_temperature;
        let [last, earlier] = past;
        let rate = [
            step.rate(content.energy - last.energy, last.energy - earlier.energy),
            step.rate(content.gas - last.gas - volatile * reacted, last.gas - earlier.gas),
        ];
        Self { content, rate, slopes: (slopes * step.lead).into() }
    }
}
