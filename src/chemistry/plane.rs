//! One pressure of a built B′ table, which is solved and fitted piece by piece as it is looked up.
//!
//! A run visits a small part of the temperatures and pyrolysis fractions, so the plane is cut into
//! tiles, and a tile is made at the first look-up in it. Each node is always solved from the same
//! neighbours, and each coefficient fitted to the same nodes. So no value depends on the order in
//! which tiles are made, and the spline is as smooth between two tiles as within one.

use std::array::from_fn;
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

use super::equilibrium::{Accuracy, Potentials};
use super::spline::{LocalFit, StretchedAxis, WINDOW};
use super::wall::TEMPERATURE_LIMITS;
use super::{ChemistryError, WallChemistry};
use crate::lanes::Lanes;

const TEMPERATURES: usize = 84;
const FRACTIONS: usize = 24;
/// The intervals of temperature and of pyrolysis fraction that one tile spans.
pub(super) const TILE_SPAN: [usize; 2] = [6, 2];
const TILES: [usize; 2] =
    [(TEMPERATURES - 1).div_ceil(TILE_SPAN[0]), (FRACTIONS - 1).div_ceil(TILE_SPAN[1])];
pub(super) const LOWEST_TEMPERATURE: f64 = TEMPERATURE_LIMITS[0];

/// The char fraction z and the wall enthalpy h_w, or B-spline coefficients of both.
pub(super) type Entry = [f64; 2];
/// B-spline coefficients by pyrolysis fraction and temperature. A cubic needs three more than it
/// has intervals.
pub(super) type Tile = [[Entry; TILE_SPAN[0] + 3]; TILE_SPAN[1] + 3];

/// The two axes that all planes share.
pub(super) struct Axes {
    /// The height, which runs from 0 at 200 K to 1 at the plane's sublimation temperature.
    pub height: StretchedAxis,
    pub fraction: StretchedAxis,
    heights: [f64; TEMPERATURES],
    fractions: [f64; FRACTIONS],
    fit: LocalFit,
}

pub(super) static AXES: LazyLock<Axes> = LazyLock::new(|| {
    // Nodes crowd where CO₂ and CH₄ give way to CO and H₂, and just below sublimation.
    let height = StretchedAxis::new(TEMPERATURES, [0.035, 0.003], 0.5);
    // HCN and CN grow as the root of the hydrogen or nitrogen that a trace of either gas brings.
    let fraction = StretchedAxis::new(FRACTIONS, [0.001, 0.0025], 1.1);
    let (heights, fractions) = (from_fn(|i| height.node(i)), from_fn(|j| fraction.node(j)));
    Axes { height, fraction, heights, fractions, fit: LocalFit::new() }
});

/// The wall gas against temperature and pyrolysis fraction, at one pressure.
pub(super) struct Plane {
    /// [Pa]
    pressure: f64,
    /// [K]
    pub sublimation_temperature: f64,
    /// For each temperature, the nodes solved so far, from a pyrolysis fraction of 0 upwards. No
    /// row is longer than the cooler one before it.
    nodes: Mutex<[Vec<Node>; TEMPERATURES]>,
    tiles: [[OnceLock<Box<Tile>>; TILES[1]]; TILES[0]],
}

#[derive(Clone, Copy)]
struct Node {
    entry: Entry,
    potentials: Potentials,
}

impl Plane {
    /// A plane with nothing solved yet. The species' data must reach its sublimation point.
    pub fn new(chemistry: &WallChemistry, pressure: f64) -> Result<Self, ChemistryError> {
        let sublimation_temperature = chemistry.require_sublimation(pressure)?;
        chemistry.check_fits(sublimation_temperature)?;
        Ok(Self {
            pressure,
            sublimation_temperature,
            nodes: Mutex::new(from_fn(|_| Vec::new())),
            tiles: from_fn(|_| from_fn(|_| OnceLock::new())),
        })
    }

    /// Solves every node now, to learn whether each has an equilibrium.
    pub fn solve_all(&self, chemistry: &WallChemistry) -> Result<(), ChemistryError> {
        let mut nodes = self.nodes.lock().unwrap_or_else(PoisonError::into_inner);
        self.solve(chemistry, &mut nodes[..], FRACTIONS)
    }

    /// The tile at this place along the temperatures and the fractions. It holds NaN if one of its
    /// nodes has no equilibrium.
    #[inline]
    pub fn tile(&self, chemistry: &WallChemistry, place: [usize; 2]) -> &Tile {
        self.tiles[place[0]][place[1]].get_or_init(|| {
            let unsolved = [[[f64::NAN; 2]; TILE_SPAN[0] + 3]; TILE_SPAN[1] + 3];
            Box::new(self.fit_tile(chemistry, place).unwrap_or(unsolved))
        })
    }

    fn fit_tile(
        &self,
        chemistry: &WallChemistry,
        place: [usize; 2],
    ) -> Result<Tile, ChemistryError> {
        let fit = &AXES.fit;
        let up: [_; TILE_SPAN[0] + 3] =
            from_fn(|i| fit.window(place[0] * TILE_SPAN[0] + i, TEMPERATURES));
        let along: [_; TILE_SPAN[1] + 3] =
            from_fn(|j| fit.window(place[1] * TILE_SPAN[1] + j, FRACTIONS));
        let (rows, columns) =
            (up[up.len() - 1].first + WINDOW, along[along.len() - 1].first + WINDOW);

        let mut nodes = self.nodes.lock().unwrap_or_else(PoisonError::into_inner);
        self.solve(chemistry, &mut nodes[..rows], columns)?;
        Ok(along.map(|along| {
            let mut line = [Entry::default(); TEMPERATURES];
            for i in up[0].first..rows {
                line[i] = along.coefficient(|j| nodes[i][j].entry);
            }
            up.map(|up| up.coefficient(|i| line[i]))
        }))
    }

    /// Extends each of `rows` to at least `columns` nodes.
    fn solve(
        &self,
        chemistry: &WallChemistry,
        rows: &mut [Vec<Node>],
        columns: usize,
    ) -> Result<(), ChemistryError> {
        let Axes { heights, fractions, .. } = &*AXES;
        let (pressure, span) = (self.pressure, self.sublimation_temperature - LOWEST_TEMPERATURE);
        let temperature_of = |i: usize| LOWEST_TEMPERATURE + heights[i] * span;
        let mut supplies = [None; FRACTIONS];
        for i in rows.partition_point(|row| row.len() >= columns)..rows.len() {
            let (cooler, hotter) = rows.split_at_mut(i);
            let row = &mut hotter[0];
            let temperature = temperature_of(i);
            // The potentials are nearly linear in 1/T, so the two cooler rows point to this one.
            let [last, before] = [1, 2].map(|back| i.saturating_sub(back));
            let [beta, last_beta, beta_before] =
                [i, last, before].map(|i| temperature_of(i).recip());
            let reach = if i < 2 { 0.0 } else { (beta - last_beta) / (last_beta - beta_before) };
            let trend = |j: usize| -> Lanes {
                let last = Lanes::new(cooler[last][j].potentials);
                last + (last - Lanes::new(cooler[before][j].potentials)) * reach
            };
            let mut isotherm = chemistry.isotherm(pressure, temperature);
            row.reserve(columns - row.len());
            for j in row.len()..columns {
                let supply = supplies[j].get_or_insert_with(|| chemistry.supply(fractions[j]));
                let gas = if i + 1 == TEMPERATURES {
                    Some(isotherm.vapour())
                } else {
                    let guess = (i > 0).then(|| predict(trend, row));
                    isotherm.solve(&supply.proportions, guess, Accuracy::Table)
                };
                let bprime_g = fractions[j] / (1.0 - fractions[j]);
                let gas =
                    gas.ok_or(ChemistryError::NoEquilibrium { pressure, temperature, bprime_g })?;
                let entry = [supply.char_fraction(&gas), gas.enthalpy];
                row.push(Node { entry, potentials: gas.potentials });
            }
        }
        Ok(())
    }
}

/// Guesses the potentials at the pyrolysis fraction after those `solved`: the `trend` from cooler
/// temperatures, by fraction, plus what that missed by at the neighbouring fractions,
/// extrapolated. The first fraction is not used for that, as it may lack an element.
fn predict(trend: impl Fn(usize) -> Lanes, solved: &[Node]) -> Potentials {
    let next = solved.len();
    let miss = |back: usize| Lanes::new(solved[next - back].potentials) - trend(next - back);
    let correction = match next {
        0 => Lanes::ZERO,
        1 | 2 => miss(1),
        3 => miss(1) * 2.0 - miss(2),
        _ => (miss(1) - miss(2)) * 3.0 + miss(3),
    };
    (trend(next) + correction).to_array()
}
