//! What the solver tells those who watch it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::mesh::{Mesh, Point};

/// The state of one point of the heated wall. Mass fluxes and velocities are positive outwards;
/// the terms of the energy balance are positive into the body, in W/m², and add up to `conduction`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WallPoint {
    /// Where the point is now, in m.
    pub position: [f64; 2],
    /// Where the point started, along its boundary from the leading point, in m.
    pub arc_length: f64,
    /// In K.
    pub temperature: f64,
    /// In Pa.
    pub pressure: f64,
    /// B′g; 0 without a boundary layer, and where gas flows into a classical wall.
    pub bprime_g: f64,
    /// B′c; 0 without a boundary layer.
    pub bprime_c: f64,
    /// B′fl = B′g + B′c.
    pub bprime_fl: f64,
    /// The gas's velocity in the pores, relative to the wall, in m/s.
    pub gas_velocity: f64,
    /// ṁ_g, relative to the wall, in kg/m²s.
    pub gas_flux: f64,
    /// ṁ_c, in kg/m²s.
    pub char_flux: f64,
    /// In m/s.
    pub recession_rate: f64,
    /// How far the point has receded, in m.
    pub recession: f64,
    /// The film coefficient C₀ before the blowing correction, in kg/m²s.
    pub film_coefficient: f64,
    /// C/C₀.
    pub blowing_correction: f64,
    /// C (h_e − h_w); on other walls the set flux, the convection, or what holds the temperature.
    pub convection: f64,
    /// −ṁ_f h_f, carried between the wall and the boundary layer.
    pub advection: f64,
    /// ṁ_g h_in, brought to the wall by the gas in the pores.
    pub gas_enthalpy: f64,
    /// ṁ_c h_s, brought to the wall by the solid.
    pub char_enthalpy: f64,
    /// ε σ (T_∞⁴ − T⁴).
    pub reradiation: f64,
    /// Radiation absorbed from outside.
    pub absorbed_radiation: f64,
    /// The heat conducted into the body.
    pub conduction: f64,
    /// Not a term of the wall's balance: what inflowing gas gains, unpaid, on turning from wall gas
    /// into pyrolysis gas.
    pub inflow_conversion: f64,
}

/// One number of a [`WallPoint`], with its name in a checkpoint.
type WallField = (&'static str, fn(&mut WallPoint) -> &mut f64);

macro_rules! wall_fields {
    ($($field:ident)*) => {
        &[
            ("x", |point| &mut point.position[0]),
            ("y", |point| &mut point.position[1]),
            $((stringify!($field), |point| &mut point.$field),)*
        ]
    };
}

const WALL_FIELDS: &[WallField] = wall_fields!(
    arc_length temperature pressure bprime_g bprime_c bprime_fl gas_velocity gas_flux char_flux
    recession_rate recession film_coefficient blowing_correction convection advection gas_enthalpy
    char_enthalpy reradiation absorbed_radiation conduction inflow_conversion
);

impl WallPoint {
    /// The point `share` of the way from this one to `other`.
    pub(crate) fn towards(&self, other: &Self, share: f64) -> Self {
        let (mut point, mut other) = (*self, *other);
        for (_, field) in WALL_FIELDS {
            let value = field(&mut point);
            *value += share * (*field(&mut other) - *value);
        }
        point
    }
}

/// Stores a list of wall points as one list for each of their fields, so that each name stands once.
pub(crate) mod by_column {
    use std::collections::BTreeMap;

    use serde::{Deserialize, Deserializer, Serializer};

    use super::{WALL_FIELDS, WallPoint};

    pub fn serialize<S: Serializer>(
        points: &[WallPoint],
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        let mut points = points.to_vec();
        serializer.collect_map(WALL_FIELDS.iter().map(|(name, field)| {
            (name, points.iter_mut().map(|point| *field(point)).collect::<Vec<f64>>())
        }))
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(source: D) -> Result<Vec<WallPoint>, D::Error> {
        let columns = BTreeMap::<String, Vec<f64>>::deserialize(source)?;
        let mut points = vec![WallPoint::default(); columns.values().next().map_or(0, Vec::len)];
        for (name, field) in WALL_FIELDS {
            let values = columns.get(*name).into_iter().flatten();
            points.iter_mut().zip(values).for_each(|(point, &value)| *field(point) = value);
        }
        Ok(points)
    }
}

/// One face of a boundary.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct WallFace {
    /// Index into the mesh's boundary names.
    pub boundary: usize,
    /// Its ends, as indices into [`Fields::nodes`], in order along the boundary.
    pub nodes: [u32; 2],
    pub point: WallPoint,
}

/// The whole body at one time. All but `nodes` and `wall` run over the mesh's cells.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Fields {
    /// Which nodes make up each cell.
    #[serde(with = "super::arc")]
    pub mesh: Arc<Mesh>,
    /// Where the mesh's nodes are now [m].
    pub nodes: Vec<Point>,
    /// [K]
    pub temperature: Vec<f64>,
    /// 0 in a solid without gas [Pa].
    pub pressure: Vec<f64>,
    /// [kg/m³]
    pub solid_density: Vec<f64>,
    /// 0 virgin, 1 char.
    pub pyrolysis_progress: Vec<f64>,
    /// [kg/m³]
    pub gas_density: Vec<f64>,
    /// In the pores [m/s].
    pub gas_velocity: Vec<[f64; 2]>,
    /// Boundary by boundary, each in order along itself from its leading end.
    pub wall: Vec<WallFace>,
    /// The transported gas's composition, by name; empty with a fixed gas.
    #[serde(skip)]
    pub composition: Vec<(&'static str, Vec<f64>)>,
}

/// What a probe reads, besides its temperature.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct ProbeState {
    /// Of the solid [kg/m³].
    pub density: f64,
    /// 0 in a solid without gas [Pa].
    pub pressure: f64,
    /// In the order of [`COMPOSITION`]; all 0 unless there is a transported gas.
    pub composition: [f64; COMPOSITION.len()],
}

/// The mass fractions that describe a transported gas: by where it came from, and by its elements.
pub(crate) const COMPOSITION: [&str; 8] = [
    "edge_gas_fraction",
    "char_carbon_fraction",
    "pyrolysis_gas_fraction",
    "hydrogen_fraction",
    "oxygen_fraction",
    "nitrogen_fraction",
    "argon_fraction",
    "carbon_fraction",
];

/// The few numbers that are taken after every step.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Readings {
    /// The wall point that the history follows; `None` if no boundary is heated.
    pub history: Option<WallPoint>,
    /// How far below that point's initial position τ = 0.98 and τ = 0.02 lie [m].
    pub char_depth: f64,
    pub virgin_depth: f64,
    /// For each probe; `None` once the wall has passed it [K].
    pub probes: Vec<Option<f64>>,
    pub probe_states: Vec<Option<ProbeState>>,
    /// Of the body's solid; in a planar body, of each metre of it [kg].
    pub mass: f64,
    /// The highest on each of the mesh's boundaries, now [K].
    pub boundary_temperatures: Vec<f64>,
    /// The highest on each of the mesh's interfaces, now, on its first and second region's side [K].
    pub interface_temperatures: Vec<[f64; 2]>,
}

/// Counts, balances and extremes of the run so far.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Statistics {
    pub steps: u64,
    pub rejected_steps: u64,
    pub remeshes: u64,
    pub newton_iterations: u64,
    pub linear_iterations: u64,
    /// The change in the body's content less what came in, over all that crossed the boundary.
    pub mass_balance_error: f64,
    pub energy_balance_error: f64,
    /// The same for the worst element, over all the mass that crossed; `None` with a fixed gas.
    pub element_balance_error: Option<f64>,
    /// Anywhere on the heated wall, at any step [K].
    pub peak_wall_temperature: f64,
    /// The least and the greatest B′g on the wall, leaving out steps with less than a tenth of the
    /// peak film coefficient, and faces with less than a hundredth, or whose layer is blown off:
    /// B′g is a ratio to it.
    pub bprime_g_range: [f64; 2],
    /// The greatest anywhere on the wall [m].
    pub max_recession: f64,
}

/// A part of the solver's work.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Phase {
    Setup,
    /// Moving the mesh, and measuring it.
    Motion,
    /// Prediction, and carrying the solid across the moving faces.
    Transport,
    Assembly,
    Factorisation,
    Krylov,
    Readings,
}

/// Where the solver's time went.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Timings([Duration; Phase::Readings as usize + 1]);

impl Timings {
    pub fn of(&self, phase: Phase) -> Duration {
        self.0[phase as usize]
    }
}

/// The solver's timings, and the iterations of the attempt in hand.
pub(super) struct Effort {
    pub newton_iterations: u64,
    pub linear_iterations: u64,
    pub timings: Timings,
    since: Instant,
}

impl Effort {
    pub fn new() -> Self {
        let (timings, since) = (Timings::default(), Instant::now());
        Self { newton_iterations: 0, linear_iterations: 0, timings, since }
    }

    /// Leaves out the time since the last lap.
    pub fn start(&mut self) {
        self.since = Instant::now();
    }

    /// Counts the time since the last lap as spent on `phase`.
    pub fn lap(&mut self, phase: Phase) {
        let now = Instant::now();
        self.timings.0[phase as usize] += now - std::mem::replace(&mut self.since, now);
    }
}

/// Why a run cannot go on. The solver is left at its last good step.
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Stop {
    #[error("burn-through at t = {time:.6} s, near x = {:.6} m, y = {:.6} m: {reason}", place[0], place[1])]
    BurnThrough { time: f64, place: Point, reason: String },
    #[error("the run failed at t = {time:.6} s, near x = {:.6} m, y = {:.6} m: {reason}", place[0], place[1])]
    Failed { time: f64, place: Point, reason: String },
}
