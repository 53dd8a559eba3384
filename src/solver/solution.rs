//! The solution on one mesh, at the last three times.
//!
//! Checkpoints store these types under the names of their fields. A new field needs a default.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::domain::Domain;
use super::physics::cell::{self, CellState};
use super::physics::solid::Charring;
use super::results::{WallPoint, by_column};
use crate::chemistry::gas::WarmStart;
use crate::dual::plain;
use crate::material::{GasState, StreamFractions, all_fractions};
use crate::mesh::{Geometry, Mesh, Ordering, Placement};
use crate::surface::{LoadName, Station};

/// The solution at one time, site by site.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Level {
    /// [s]
    pub time: f64,
    /// [K]
    pub temperature: Vec<f64>,
    /// [Pa]
    pub pressure: Vec<f64>,
    /// The share of each reaction that is still to happen.
    pub remaining: Vec<f64>,
    /// The mass fraction of each of a transported gas's streams, but the first.
    pub fractions: Vec<f64>,
}

/// What each site holds at one time. Sides hold nothing.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Contents {
    /// [m³]
    pub volume: Vec<f64>,
    /// [J]
    pub energy: Vec<f64>,
    /// [kg]
    pub gas: Vec<f64>,
    /// Of the streams that have fractions [kg].
    pub streams: Vec<f64>,
}

/// All that belongs to the mesh, of what a run needs to go on from the end of a step.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Solution {
    /// As it was made. `placement` says where its nodes are now.
    #[serde(with = "super::arc")]
    pub mesh: Arc<Mesh>,
    /// It fixes the order of the sites and the faces in the lists below.
    #[serde(with = "super::arc")]
    pub ordering: Arc<Ordering>,
    pub placement: Placement,
    /// The latest first.
    pub levels: [Level; 3],
    /// At the first two levels.
    pub contents: [Contents; 2],
    /// How many of the levels the next step may build on: 1 at the start and after a switch.
    pub usable: usize,
    /// The length that the next step should try [s].
    pub next_step: f64,
    /// What each face swept in the last step [m³].
    pub swept: Vec<f64>,
    /// For each side; those that nothing crosses, and those on interfaces, are not filled in.
    #[serde(with = "by_column")]
    pub wall: Vec<WallPoint>,
    /// Each side's speed of recession a step ago [m/s].
    pub earlier_speeds: Vec<f64>,
    /// The cell that each probe was last found in.
    pub probe_cells: Vec<Option<u32>>,
    /// The last equilibrium of a transported gas at each site; with none, the search starts afresh.
    pub equilibria: Vec<WarmStart>,
    /// For each side, the loads that the caller has set in place of the case's.
    pub set_loads: BTreeMap<LoadName, Vec<Option<f64>>>,
    /// How many meshes in a row, before this one, had to be replaced almost at once.
    #[serde(default)]
    pub short_lived_meshes: u32,
    /// The attempts on this mesh that had no solution. Each counts for less with every step since.
    #[serde(default)]
    pub recent_failures: f64,
}

impl Level {
    /// The mass fractions of all the streams at a site.
    pub(super) fn streams(&self, domain: &Domain, site: usize) -> StreamFractions {
        let others = &self.fractions[site * domain.fractions..][..domain.fractions];
        all_fractions(others.iter().copied().map(plain)).map(|fraction| fraction.value)
    }

    /// The gas at a site, if it has pores. `start` is any nearby equilibrium.
    #[inline(always)]
    pub(super) fn gas(
        &self,
        domain: &Domain,
        site: usize,
        start: &mut WarmStart,
    ) -> Option<GasState<()>> {
        let (temperature, pressure) = (plain(self.temperature[site]), plain(self.pressure[site]));
        let own = domain.material(site).gas_at(temperature, pressure)?;
        let Some(pores) = &domain.problem.pores else { return Some(own) };
        let mixed =
            pores.streams.gas(temperature, pressure, &self.streams(domain, site).map(plain), start);
        Some(GasState { molar_mass: mixed.molar_mass, enthalpy: mixed.enthalpy, ..own })
    }

    fn initial(domain: &Domain, geometry: &Geometry) -> Self {
        let sites = domain.grid.sites.iter().zip(&geometry.sites).map(|(site, shape)| {
            let [x, y] = shape.centre;
            (&domain.problem.regions[site.region as usize], Station { x, y, ..Station::default() })
        });
        let remaining = sites.clone().flat_map(|(region, station)| {
            std::iter::repeat_n(1.0 - region.initial_progress.at(&station, 0.0), domain.reactions)
        });
        let fractions = domain.grid.sites.iter().flat_map(|site| {
            let only =
                domain.problem.pores.as_ref().map(|pores| pores.initial[site.region as usize]);
            (1..=domain.fractions).map(move |stream| f64::from(only == Some(stream)))
        });
        Self {
            time: 0.0,
            fractions: fractions.collect(),
            remaining: remaining.collect(),
            temperature: sites
                .map(|(region, station)| region.initial_temperature.at(&station, 0.0))
                .collect(),
            pressure: vec![domain.problem.initial_pressure; geometry.sites.len()],
        }
    }
}

impl Contents {
    /// What the sites hold at a `level`.
    pub(super) fn of(domain: &Domain, geometry: &Geometry, level: &Level) -> Self {
        let (mut contents, mut start) = (Self::default(), WarmStart::default());
        for (site, shape) in geometry.sites.iter().enumerate() {
            let (medium, remaining) = (domain.medium(site), domain.of_site(&level.remaining, site));
            let (temperature, pressure) =
                (plain(level.temperature[site]), plain(level.pressure[site]));
            let Charring { progress, excess_energy } = medium.charring(|i| remaining[i]);
            let state = CellState {
                volume: shape.volume,
                temperature,
                pressure,
                charring: Charring {
                    progress: plain(progress),
                    excess_energy: plain(excess_energy),
                },
                gas: level.gas(domain, site, &mut start),
            };
            let content = cell::content(&medium.material, &state);
            contents.volume.push(shape.volume);
            contents.energy.push(content.energy.value);
            contents.gas.push(content.gas.value);
            let fractions = &level.streams(domain, site)[1..][..domain.fractions];
            contents.streams.extend(fractions.iter().map(|fraction| fraction * content.gas.value));
        }
        contents
    }
}

impl Solution {
    /// The body at time 0, before its wall and its probes have been read.
    pub(super) fn initial(
        domain: &Domain,
        geometry: &Geometry,
        ordering: Arc<Ordering>,
        placement: Placement,
    ) -> Self {
        let (level, sides) = (Level::initial(domain, geometry), domain.rules.len());
        let contents = Contents::of(domain, geometry, &level);
        Self {
            mesh: Arc::clone(&domain.mesh),
            ordering,
            placement,
            levels: [level.clone(), level.clone(), level],
            contents: [contents.clone(), contents],
            usable: 1,
            next_step: 0.0,
            swept: vec![0.0; domain.grid.faces.len()],
            wall: vec![WallPoint::default(); sides],
            earlier_speeds: vec![0.0; sides],
            probe_cells: vec![Some(0); domain.problem.probes.len()],
            equilibria: Vec::new(),
            set_loads: BTreeMap::new(),
            short_lived_meshes: 0,
            recent_failures: 0.0,
        }
    }

    /// [s]
    pub fn time(&self) -> f64 {
        self.levels[0].time
    }

    /// Whether its lists have the lengths that this `domain` needs.
    pub(super) fn fits(&self, domain: &Domain) -> bool {
        let (sites, sides) = (domain.grid.sites.len(), domain.rules.len());
        let of_levels = self.levels.iter().flat_map(|level| [&level.temperature, &level.pressure]);
        let of_contents =
            self.contents.iter().flat_map(|held| [&held.volume, &held.energy, &held.gas]);
        of_levels.chain(of_contents).all(|list| list.len() == sites)
            && self.levels.iter().all(|level| level.remaining.len() == sites * domain.reactions)
            && (self.levels.iter().map(|level| &level.fractions))
                .chain(self.contents.iter().map(|held| &held.streams))
                .all(|list| list.len() == sites * domain.fractions)
            && self.swept.len() == domain.grid.faces.len()
            && [self.wall.len(), self.earlier_speeds.len()] == [sides; 2]
            && self.set_loads.values().all(|values| values.len() == sides)
            && self.probe_cells.len() == domain.problem.probes.len()
            && (1..=3).contains(&self.usable)
    }
}
