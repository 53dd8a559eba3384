//! Measurements, as a case holds them.

/// What a channel measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sensor {
    /// The temperature of one of the case's probes.
    Probe(usize),
    /// The temperature of the history's wall point.
    Wall,
    /// The recession of that point.
    Recession,
    /// The body's mass.
    Mass,
    /// Its initial mass less its mass.
    MassLoss,
    /// Its mass over its initial mass.
    MassFraction,
}

/// The readings of one sensor.
#[derive(Clone, Debug)]
pub(crate) struct Channel {
    pub name: String,
    pub sensor: Sensor,
    /// The run's time [s] and the value in SI, in order of time, without gaps and what is left out.
    pub readings: Vec<[f64; 2]>,
    /// What has been added to the table's times [s].
    pub time_offset: f64,
    /// The standard deviation of a reading, if the case gives it.
    pub uncertainty: Option<f64>,
}

impl Sensor {
    pub fn unit(self) -> &'static str {
        match self {
            Self::Probe(_) | Self::Wall => "K",
            Self::Recession => "m",
            Self::Mass | Self::MassLoss => "kg",
            Self::MassFraction => "",
        }
    }

    pub fn is_temperature(self) -> bool {
        matches!(self, Self::Probe(_) | Self::Wall)
    }

    /// What it reads at time 0, where that is known without a run.
    pub fn start(self, initial_temperature: f64) -> Option<f64> {
        match self {
            Self::Probe(_) | Self::Wall => Some(initial_temperature),
            Self::Recession | Self::MassLoss => Some(0.0),
            Self::MassFraction => Some(1.0),
            Self::Mass => None,
        }
    }
}

impl Channel {
    /// The readings from time 0 to `end` [s].
    pub fn within(&self, end: f64) -> &[[f64; 2]] {
        // A sum with the offset may miss an end by round-off.
        let slack = 1e-12 * end.max(self.time_offset.abs());
        let until = |limit: f64| self.readings.partition_point(|reading| reading[0] <= limit);
        &self.readings[until((-slack).next_down())..until(end + slack)]
    }
}
