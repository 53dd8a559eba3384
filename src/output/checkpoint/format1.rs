//! Format 1 of the checkpoint, as the first release wrote it, and its conversion.
//!
//! It is in postcard's encoding, which stores no names, so the types here must never change. Those
//! whose fields have kept their names in format 2 are converted by way of that format.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize, Serializer};

use crate::mesh::Ordering;
use crate::solver::{self, Account, Contents, Problem, Solution, Totals, by_column};

/// The checkpoint in `content`, which holds no mesh: it is that of the `problem`.
pub(super) fn decode(content: &[u8], problem: &Problem) -> Option<super::Checkpoint<'static>> {
    let (Checkpoint { fingerprint, written, tally, state }, []) =
        postcard::take_from_bytes(content).ok()?
    else {
        return None;
    };
    Some(super::Checkpoint {
        fingerprint: Cow::Owned(by_name(&fingerprint)?),
        written: by_name(&written)?,
        tally: Cow::Owned(by_name(&tally)?),
        state: Cow::Owned(state.convert(problem)?),
    })
}

/// Today's type that has the fields of `old`, by their names.
fn by_name<T: DeserializeOwned>(old: &impl Serialize) -> Option<T> {
    cbor4ii::serde::from_slice(&cbor4ii::serde::to_vec(Vec::new(), old).ok()?).ok()
}

fn in_columns<S: Serializer>(points: &[WallPoint], serializer: S) -> Result<S::Ok, S::Error> {
    let points: Option<Vec<solver::WallPoint>> = by_name(&points);
    by_column::serialize(&points.ok_or(serde::ser::Error::custom("not a wall"))?, serializer)
}

impl State {
    fn convert(self, problem: &Problem) -> Option<solver::State> {
        let level = |Level { time, values, remaining }| {
            let (temperature, pressure) = values.into_iter().map(|[t, p]| (t, p)).unzip();
            solver::Level { time, temperature, pressure, remaining, fractions: Vec::new() }
        };
        let contents = |sites: Vec<Content>| Contents {
            volume: sites.iter().map(|site| site.volume).collect(),
            energy: sites.iter().map(|site| site.energy).collect(),
            gas: sites.iter().map(|site| site.gas).collect(),
            streams: Vec::new(),
        };
        let account = |i: usize| Account {
            expected: self.ledger.expected[i],
            last_outflow: self.ledger.last_outflow[i],
            crossed: self.ledger.crossed[i],
            discrepancy: self.ledger.discrepancy[i],
        };
        let totals = Totals {
            ledger: solver::Ledger { accounts: vec![account(0), account(1)] },
            readings: by_name(&self.readings)?,
            statistics: by_name(&self.statistics)?,
            warnings: by_name(&self.warnings)?,
            bprime_g_range: self.bprime_g_range,
        };
        let solution = Solution {
            short_lived_meshes: 0,
            recent_failures: 0.0,
            mesh: Arc::clone(&problem.mesh),
            ordering: Arc::new(ordering(problem)),
            placement: by_name(&self.shape)?,
            levels: self.levels.map(level),
            contents: self.contents.map(contents),
            usable: self.usable,
            next_step: self.next_step,
            swept: self.swept,
            wall: by_name(&self.wall)?,
            earlier_speeds: self.earlier_speeds,
            probe_cells: self.probe_cells,
            equilibria: Vec::new(),
            set_loads: BTreeMap::new(),
        };
        Some(solver::State { solution, totals })
    }
}

/// The order of the cells in the first release.
fn ordering(problem: &Problem) -> Ordering {
    problem.ordering(&problem.mesh)
}

#[derive(Deserialize)]
struct Checkpoint {
    fingerprint: BTreeMap<String, String>,
    written: Written,
    tally: Tally,
    state: State,
}

#[derive(Serialize, Deserialize)]
struct Written {
    tables: [Mark; 3],
    frame_times: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
struct Mark {
    length: u64,
    checksum: u32,
}

#[derive(Serialize, Deserialize)]
struct Tally {
    probes: Vec<Peak>,
    boundaries: Vec<Peak>,
    interfaces: Vec<Peak>,
    record: Record,
}

#[derive(Serialize, Deserialize)]
struct Peak {
    name: String,
    #[serde(rename = "temperature_K")]
    temperature: f64,
    time_s: f64,
}

#[derive(Serialize, Deserialize)]
struct Record {
    samples: Vec<Sample>,
    probes: Vec<Vec<Option<f64>>>,
    walls: Vec<WallSnapshot>,
    wall_boundaries: Vec<usize>,
    stride: u64,
}

#[derive(Serialize, Deserialize)]
struct Sample {
    time: f64,
    wall: Option<WallPoint>,
    char_depth: f64,
    virgin_depth: f64,
}

#[derive(Serialize, Deserialize)]
struct WallSnapshot {
    time: f64,
    #[serde(serialize_with = "in_columns")]
    points: Vec<WallPoint>,
}

#[derive(Serialize, Deserialize)]
struct WallPoint {
    position: [f64; 2],
    arc_length: f64,
    temperature: f64,
    pressure: f64,
    bprime_g: f64,
    bprime_c: f64,
    bprime_fl: f64,
    gas_velocity: f64,
    gas_flux: f64,
    char_flux: f64,
    recession_rate: f64,
    recession: f64,
    film_coefficient: f64,
    blowing_correction: f64,
    convection: f64,
    advection: f64,
    gas_enthalpy: f64,
    char_enthalpy: f64,
    reradiation: f64,
    absorbed_radiation: f64,
    conduction: f64,
    inflow_conversion: f64,
}

#[derive(Deserialize)]
struct State {
    levels: [Level; 3],
    contents: [Vec<Content>; 2],
    usable: usize,
    next_step: f64,
    shape: Placement,
    swept: Vec<f64>,
    wall: Vec<WallPoint>,
    earlier_speeds: Vec<f64>,
    probe_cells: Vec<Option<u32>>,
    bprime_g_range: Option<[f64; 2]>,
    ledger: Accounts,
    readings: Readings,
    statistics: Statistics,
    warnings: Warnings,
}

#[derive(Deserialize)]
struct Level {
    time: f64,
    /// Temperature and pressure.
    values: Vec<[f64; 2]>,
    remaining: Vec<f64>,
}

#[derive(Deserialize)]
struct Content {
    energy: f64,
    gas: f64,
    volume: f64,
}

#[derive(Serialize, Deserialize)]
struct Placement {
    nodes: Vec<[f64; 2]>,
    marks: Vec<NodeMark>,
    spans: Vec<[f64; 2]>,
    anchor: Vec<[f64; 2]>,
    anchors: u32,
}

#[derive(Serialize, Deserialize)]
struct NodeMark {
    distance: f64,
    recession: f64,
    speed: f64,
}

/// Pairs are energy and mass.
#[derive(Deserialize)]
struct Accounts {
    expected: [f64; 2],
    last_outflow: [f64; 2],
    crossed: [f64; 2],
    discrepancy: [f64; 2],
}

#[derive(Serialize, Deserialize)]
struct Readings {
    history: Option<WallPoint>,
    char_depth: f64,
    virgin_depth: f64,
    probes: Vec<Option<f64>>,
    boundary_temperatures: Vec<f64>,
    interface_temperatures: Vec<[f64; 2]>,
}

#[derive(Serialize, Deserialize)]
struct Statistics {
    steps: u64,
    rejected_steps: u64,
    newton_iterations: u64,
    linear_iterations: u64,
    mass_balance_error: f64,
    energy_balance_error: f64,
    peak_wall_temperature: f64,
    bprime_g_range: [f64; 2],
    max_recession: f64,
}

#[derive(Serialize, Deserialize)]
struct Warnings {
    messages: Vec<String>,
    given: Vec<(Topic, String)>,
}

#[derive(Serialize, Deserialize)]
enum Topic {
    SolidTemperature,
    GasTemperature,
    GasPressure,
    WallTemperature,
    WallPressure,
    BprimeG,
}
