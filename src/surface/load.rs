//! Quantities that vary along a boundary and in time.

/// Where a point of a boundary lay before any recession. It keeps that point's loads for good.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Station {
    /// Distance along the boundary from its leading point [m].
    pub arc_length: f64,
    /// [m]
    pub x: f64,
    /// [m]
    pub y: f64,
    /// Between the outward normal and the −x direction, 0 to π [rad].
    pub angle: f64,
}

/// What a profile runs along.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coordinate {
    ArcLength,
    X,
    Y,
    Angle,
}

impl Station {
    pub fn along(&self, coordinate: Coordinate) -> f64 {
        match coordinate {
            Coordinate::ArcLength => self.arc_length,
            Coordinate::X => self.x,
            Coordinate::Y => self.y,
            Coordinate::Angle => self.angle,
        }
    }
}

/// A function of station and time. Tables ascend strictly, are linear between their rows, and hold
/// their end values.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Load {
    Constant(f64),
    Profile {
        along: Coordinate,
        positions: Vec<f64>,
        values: Vec<f64>,
    },
    /// A load at each of several times: constants make a time table.
    Timeline {
        times: Vec<f64>,
        loads: Vec<Load>,
    },
    Product(Vec<Load>),
}

impl Load {
    pub fn at(&self, station: &Station, time: f64) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Profile { along, positions, values } => {
                interpolate(positions, station.along(*along), |row| values[row])
            }
            Self::Timeline { times, loads } => {
                interpolate(times, time, |row| loads[row].at(station, time))
            }
            Self::Product(factors) => factors.iter().map(|load| load.at(station, time)).product(),
        }
    }

    /// Adds the times at which the load's slope may change [s].
    pub fn collect_corners(&self, corners: &mut Vec<f64>) {
        let parts = match self {
            Self::Constant(_) | Self::Profile { .. } => return,
            Self::Timeline { times, loads } => {
                corners.extend(times);
                loads
            }
            Self::Product(factors) => factors,
        };
        parts.iter().for_each(|load| load.collect_corners(corners));
    }

    /// A lower and an upper bound on the load, anywhere and at any time.
    pub fn bounds(&self) -> [f64; 2] {
        fn span(values: impl Iterator<Item = f64>) -> [f64; 2] {
            values.fold([f64::INFINITY, f64::NEG_INFINITY], |[a, b], v| [a.min(v), b.max(v)])
        }
        match self {
            Self::Constant(value) => [*value; 2],
            Self::Profile { values, .. } => span(values.iter().copied()),
            Self::Timeline { loads, .. } => span(loads.iter().flat_map(Self::bounds)),
            Self::Product(factors) => factors
                .iter()
                .map(Self::bounds)
                .fold([1.0; 2], |[a, b], [c, d]| span([a * c, a * d, b * c, b * d].into_iter())),
        }
    }
}

fn interpolate(axis: &[f64], position: f64, value: impl Fn(usize) -> f64) -> f64 {
    match axis.partition_point(|&knot| knot <= position) {
        0 => value(0),
        above if above == axis.len() => value(above - 1),
        above => {
            let share = (position - axis[above - 1]) / (axis[above] - axis[above - 1]);
            (1.0 - share) * value(above - 1) + share * value(above)
        }
    }
}
