//! A run against its case's measurements: the model's curves, and `errors.csv`.

use std::fs::{self, File};

use serde::{Deserialize, Serialize};

use super::folder::{Folder, WriteError};
use super::text::{csv_cell, tidy_time};
use crate::case::{Channel, Sensor};
use crate::input::InputError;
use crate::solver::Readings;

pub(crate) const FILE: &str = "errors.csv";
pub(crate) const HEADER: &str = "channel,unit,readings,bias,rms,largest,largest_at_s,uncertainty";

/// How far the model lies from one channel of measurements. An error is the model minus the measurement.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ChannelError {
    /// A probe's name, `wall`, `recession`, `mass`, `mass_loss` or `mass_fraction`.
    pub channel: String,
    /// That of the errors: `K`, `m` or `kg`, or nothing for a fraction.
    pub unit: &'static str,
    /// The readings compared: those within the run, and before the wall passed the probe.
    pub readings: usize,
    /// The mean error.
    pub bias: f64,
    /// The root of the mean square error.
    pub rms: f64,
    /// The size of the largest error.
    pub largest: f64,
    /// Its time, in s.
    #[serde(rename = "largest_at_s")]
    pub largest_at: f64,
    /// That of a reading, if the case gives one.
    pub uncertainty: Option<f64>,
}

impl ChannelError {
    /// Its cells under [`HEADER`].
    pub(crate) fn row(&self) -> String {
        let Self { channel, unit, readings, bias, rms, largest, largest_at, uncertainty } = self;
        let (channel, at) = (csv_cell(channel), tidy_time(*largest_at));
        let uncertainty = uncertainty.map(|value| format!("{value:?}")).unwrap_or_default();
        format!("{channel},{unit},{readings},{bias:?},{rms:?},{largest:?},{at:?},{uncertainty}")
    }
}

/// What the model gives for each of a case's channels, at every step. It is empty if there are none.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Trace {
    /// [s]
    pub times: Vec<f64>,
    /// That of a probe ends when the wall passes it.
    pub curves: Vec<Vec<f64>>,
    /// [kg]
    initial_mass: Option<f64>,
}

/// The results of one step that can be measured.
struct Measurable<'a> {
    probes: &'a [Option<f64>],
    wall_temperature: Option<f64>,
    recession: Option<f64>,
    mass: Option<f64>,
}

impl Trace {
    pub fn add_step(&mut self, channels: &[Channel], time: f64, readings: &Readings) {
        let results = Measurable {
            probes: &readings.probes,
            wall_temperature: readings.history.map(|wall| wall.temperature),
            recession: readings.history.map(|wall| wall.recession),
            mass: Some(readings.mass),
        };
        self.add(channels, time, &results);
    }

    fn add(&mut self, channels: &[Channel], time: f64, results: &Measurable) {
        if channels.is_empty() {
            return;
        }
        if self.times.is_empty() {
            (self.curves, self.initial_mass) = (vec![Vec::new(); channels.len()], results.mass);
        }
        let masses = results.mass.zip(self.initial_mass);
        for (channel, curve) in channels.iter().zip(&mut self.curves) {
            let value = match channel.sensor {
                Sensor::Probe(probe) => results.probes.get(probe).copied().flatten(),
                Sensor::Wall => results.wall_temperature,
                Sensor::Recession => results.recession,
                Sensor::Mass => results.mass,
                Sensor::MassLoss => masses.map(|(mass, initial)| initial - mass),
                Sensor::MassFraction => masses.map(|(mass, initial)| mass / initial),
            };
            curve.extend(value.filter(|_| curve.len() == self.times.len()));
        }
        self.times.push(tidy_time(time));
    }

    /// The trace up to `time` of the run in `folder`, from its tables. These have every step and every
    /// digit, and serve for measurements that the case did not have when they were written.
    pub fn recover(folder: &Folder, channels: &[Channel], time: f64) -> Result<Self, InputError> {
        let mut trace = Self::default();
        if channels.is_empty() {
            return Ok(trace);
        }
        let unreadable = |cause: csv::Error| {
            InputError::new(format!("cannot read the run's tables again: {cause}"))
                .in_file(folder.path().display())
        };
        let open = |name| -> csv::Result<_> {
            Ok(csv::Reader::from_reader(File::open(folder.join(name))?))
        };
        let mut history = open("history.csv").map_err(unreadable)?;
        let mut probes = open("probes.csv").map_err(unreadable)?;
        let header = history.headers().map_err(unreadable)?;
        let columns = ["time_s", "temperature_K", "recession_m", "mass_kg"]
            .map(|name| header.iter().position(|found| found == name));
        for (wall, inside) in history.records().zip(probes.records()) {
            let (wall, inside) = (wall.map_err(unreadable)?, inside.map_err(unreadable)?);
            let [now, wall_temperature, recession, mass] =
                columns.map(|column| wall.get(column?)?.parse().ok());
            let Some(now) = now.filter(|&now| now <= tidy_time(time)) else { break };
            let probes: Vec<_> = inside.iter().skip(1).map(|cell| cell.parse().ok()).collect();
            let results = Measurable { probes: &probes, wall_temperature, recession, mass };
            trace.add(channels, now, &results);
        }
        Ok(trace)
    }

    /// The time and the value at each step of the `index`th channel.
    pub fn points(&self, index: usize) -> impl Iterator<Item = [f64; 2]> + Clone {
        let curve = self.curves.get(index).into_iter().flatten();
        self.times.iter().zip(curve).map(|(&time, &value)| [time, value])
    }

    /// The errors of each channel that has a reading to compare.
    pub fn errors(&self, channels: &[Channel]) -> Vec<ChannelError> {
        let errors = |(channel, curve): (&Channel, &Vec<f64>)| {
            let times = &self.times[..curve.len()];
            let compared = channel.within(*times.last()?);
            let errors = || {
                compared
                    .iter()
                    .map(|&[time, value]| (time, interpolate(times, curve, time) - value))
            };
            let (largest_at, largest) = errors().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
            let mean = |power| {
                errors().map(|(_, error)| error.powi(power)).sum::<f64>() / compared.len() as f64
            };
            Some(ChannelError {
                channel: channel.name.clone(),
                unit: channel.sensor.unit(),
                readings: compared.len(),
                bias: mean(1),
                rms: mean(2).sqrt(),
                largest: largest.abs(),
                largest_at,
                uncertainty: channel.uncertainty,
            })
        };
        channels.iter().zip(&self.curves).filter_map(errors).collect()
    }
}

/// The value at `time` of the straight pieces through `values` at `times`. The end values hold outside them.
pub(crate) fn interpolate(times: &[f64], values: &[f64], time: f64) -> f64 {
    match times.partition_point(|&step| step <= time) {
        0 => values[0],
        after if after == times.len() => values[after - 1],
        after => {
            let share = (time - times[after - 1]) / (times[after] - times[after - 1]);
            values[after - 1] + share * (values[after] - values[after - 1])
        }
    }
}

pub(super) fn write(folder: &Folder, errors: &[ChannelError]) -> Result<(), WriteError> {
    let rows = errors.iter().map(|error| error.row() + "\n");
    folder.write(FILE, format!("{HEADER}\n{}", String::from_iter(rows)))
}

/// Removes the table that an earlier run wrote, but no other file of its name.
pub(super) fn remove(folder: &Folder) -> Result<(), WriteError> {
    match fs::read(folder.join(FILE)) {
        Ok(bytes) if bytes.starts_with(HEADER.as_bytes()) => folder.remove(FILE),
        _ => Ok(()),
    }
}
