//! The transported gas in the pores: a mix of streams, in equilibrium.
//!
//! A stream is a gas of one elemental composition that is supplied somewhere: an edge gas, carbon
//! from the char, or a material's pyrolysis gas. All diffuse alike, so their mass fractions f_s fix
//! the elements' fractions, y = Σ f_s y_s.

use std::array::from_fn;

use super::gas::{Gas, GasRow};
use crate::chemistry::gas::{EquilibriumGas, GasProperty, MassFractions, WarmStart};
use crate::dual::{Dual, Slopes};

/// The most streams in one body.
pub(crate) const MOST_STREAMS: usize = 5;
/// The place of carbon from the char among the streams. The one before it is an edge gas.
pub(crate) const CHAR_CARBON: usize = 1;

/// The mass fraction of each stream; 0 for those that a body does not have.
pub(crate) type StreamFractions<R = f64> = [R; MOST_STREAMS];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum StreamKind {
    /// A gas from outside, or one that the pores start with.
    Edge,
    CharCarbon,
    Pyrolysis,
}

#[derive(Clone, Debug)]
pub(crate) struct Stream {
    pub kind: StreamKind,
    pub elements: MassFractions,
    /// For a pyrolysis gas: its material's table, and the same gas as the equilibrium has it.
    tables: Option<[Gas; 2]>,
}

impl Stream {
    pub fn edge(elements: MassFractions) -> Self {
        Self { kind: StreamKind::Edge, elements, tables: None }
    }

    /// One that has the properties of this `table` wherever it is pure, from 1 Pa to 10 MPa.
    pub fn pyrolysis(elements: MassFractions, table: &Gas) -> Self {
        let temperatures: Vec<f64> = (8..=240).map(|step| 25.0 * f64::from(step)).collect();
        let pressures: Vec<f64> = (0..=21).map(|step| 10f64.powf(f64::from(step) / 3.0)).collect();
        let mut rows = Vec::with_capacity(temperatures.len() * pressures.len());
        for &pressure in &pressures {
            let mut start = WarmStart::default();
            rows.extend(temperatures.iter().map(|&temperature| {
                let gas = EquilibriumGas::at(temperature, pressure, &elements, &mut start);
                let (molar_mass, enthalpy) = (gas.molar_mass.value, gas.enthalpy.value);
                GasRow { molar_mass, enthalpy, viscosity: 0.0 }
            }));
        }
        let tables = [table.clone(), Gas::new(&temperatures, &pressures, &rows, true)];
        Self { kind: StreamKind::Pyrolysis, elements, tables: Some(tables) }
    }

    /// Whether it has the properties of this `table` wherever it is pure.
    pub fn follows(&self, table: &Gas) -> bool {
        let samples = |gas: &Gas| {
            [400.0, 1000.0, 2500.0].map(|temperature| {
                let row = gas.row_at(temperature, 1e4);
                (row.molar_mass, row.enthalpy)
            })
        };
        self.tables.as_ref().is_some_and(|[own, _]| samples(own) == samples(table))
    }
}

/// The streams of one body.
#[derive(Clone, Debug)]
pub(crate) struct Streams {
    /// At most [`MOST_STREAMS`].
    pub all: Vec<Stream>,
    /// Sc = μ/(ρ D)
    pub schmidt_number: f64,
}

/// A transported gas at one point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MixedGas<S> {
    /// M [kg/mol]
    pub molar_mass: Dual<S>,
    /// h_g [J/kg]
    pub enthalpy: Dual<S>,
}

impl Streams {
    /// An `edge` gas and the char's carbon, which every body has.
    pub fn new(edge: MassFractions, schmidt_number: f64) -> Self {
        let elements = [0.0, 0.0, 0.0, 0.0, 1.0];
        let carbon = Stream { kind: StreamKind::CharCarbon, elements, tables: None };
        Self { all: vec![Stream::edge(edge), carbon], schmidt_number }
    }

    /// y = Σ f_s y_s
    #[inline]
    pub fn elements(&self, fractions: &StreamFractions) -> MassFractions {
        let parts = self.all.iter().zip(fractions);
        parts.fold([0.0; 5], |sum, (stream, &fraction)| sum.plus(stream.elements.times(fraction)))
    }

    /// The share of the gas that is of one `kind`.
    pub fn share(&self, kind: StreamKind, fractions: &StreamFractions) -> f64 {
        let parts = self.all.iter().zip(fractions);
        parts.filter(|(stream, _)| stream.kind == kind).fold(0.0, |sum, (_, part)| sum + part)
    }

    /// The gas at a temperature [K] and a pressure [Pa]. `start` is the point's last equilibrium.
    ///
    /// It is the equilibrium of its elements, put right for each pyrolysis gas, in proportion to
    /// that gas's fraction, by as much as its material's table differs from its own equilibrium.
    #[inline]
    pub fn gas<S: Slopes>(
        &self,
        temperature: Dual<S>,
        pressure: Dual<S>,
        fractions: &StreamFractions<Dual<S>>,
        start: &mut WarmStart,
    ) -> MixedGas<S> {
        let elements = self.elements(&from_fn(|stream| fractions[stream].value));
        let equilibrium = EquilibriumGas::at(temperature.value, pressure.value, &elements, start);
        let lift = |property: GasProperty| {
            let at_state = temperature
                .chain([property.value, property.by_temperature])
                .varying_with(pressure, property.by_pressure);
            self.all.iter().zip(fractions).fold(at_state, |sum, (stream, &fraction)| {
                let slope = (0..5).map(|e| property.by_element[e] * stream.elements[e]).sum();
                sum.varying_with(fraction, slope)
            })
        };
        let (mut enthalpy, mut heavier) = (lift(equilibrium.enthalpy), Dual::ZERO);
        for (stream, &fraction) in self.all.iter().zip(fractions) {
            let Some([table, pure]) = &stream.tables else { continue };
            let (table, pure) = (table.at(temperature, pressure), pure.at(temperature, pressure));
            enthalpy = enthalpy + fraction * (table.enthalpy - pure.enthalpy);
            heavier = heavier + fraction * (table.molar_mass / pure.molar_mass - 1.0);
        }
        MixedGas { molar_mass: lift(equilibrium.molar_mass) * (heavier + 1.0), enthalpy }
    }
}

/// All the streams' fractions, from those of `others` than the first, which makes up the rest.
#[inline(always)]
pub(crate) fn all_fractions<S: Slopes>(
    others: impl IntoIterator<Item = Dual<S>>,
) -> StreamFractions<Dual<S>> {
    let mut all = [Dual::ZERO; MOST_STREAMS];
    all[0] = Dual::constant(1.0);
    for (stream, fraction) in (1..).zip(others) {
        (all[0], all[stream]) = (all[0] - fraction, fraction);
    }
    all
}

/// The mix of an `edge` gas, a `pyrolysis` gas and carbon that stands for `other` at a wall whose
/// table knows only those: its fractions of the last two.
///
/// It has as much hydrogen, which rules the wall gas's enthalpy, and as much carbon beyond what its
/// oxygen turns to CO, which rules the char flux. For any of the three gases it is that gas.
pub(crate) fn equivalent_mix(
    other: MassFractions,
    edge: MassFractions,
    pyrolysis: MassFractions,
) -> [f64; 2] {
    const CARBON_PER_OXYGEN: f64 = 12.0107 / 15.9994;
    let measures = |[hydrogen, oxygen, .., carbon]: MassFractions| {
        [hydrogen, carbon - CARBON_PER_OXYGEN * oxygen]
    };
    let from_edge = |gas: [f64; 2]| gas.plus(measures(edge).times(-1.0));
    let [wanted, by_pyrolysis, by_carbon] =
        [measures(other), measures(pyrolysis), [0.0, 1.0]].map(from_edge);
    let determinant = by_pyrolysis[0] * by_carbon[1] - by_pyrolysis[1] * by_carbon[0];
    let pyrolysis_fraction = if determinant.abs() > 1e-3 {
        (wanted[0] * by_carbon[1] - wanted[1] * by_carbon[0]) / determinant
    } else {
        // Hydrogen does not tell the two gases apart.
        f64::from(other == pyrolysis && other != edge)
    };
    [pyrolysis_fraction, (wanted[1] - pyrolysis_fraction * by_pyrolysis[1]) / by_carbon[1]]
}
