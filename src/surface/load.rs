//! Quantities that vary along a boundary and in time.

use crate::input::Expression;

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
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Coordinate {
    ArcLength,
    X,
    Y,
    Angle,
    /// Between the −x direction and the line from `centre` [m] to the station, 0 to π [rad].
    PolarAngle {
        centre: [f64; 2],
    },
}

impl Coordinate {
    /// A case's units in one of SI: a case gives angles in degrees.
    pub fn per_si_unit(self) -> f64 {
        match self {
            Self::Angle | Self::PolarAngle { .. } => 1f64.to_degrees(),
            Self::ArcLength | Self::X | Self::Y => 1.0,
        }
    }
}

impl Station {
    pub fn along(&self, coordinate: Coordinate) -> f64 {
        match coordinate {
            Coordinate::ArcLength => self.arc_length,
            Coordinate::X => self.x,
            Coordinate::Y => self.y,
            Coordinate::Angle => self.angle,
            Coordinate::PolarAngle { centre: [x, y] } => (self.y - y).abs().atan2(x - self.x),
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
    /// A timeline that stands for one of many more rows. Steps land only on its sharp `corners` [s].
    Thinned {
        history: Box<Load>,
        corners: Vec<f64>,
    },
    Product(Vec<Load>),
    Formula(Box<Formula>),
    Rate(Box<Rate>),
}

/// Any other arithmetic on loads, time and position.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Formula {
    pub expression: Expression,
    /// What each of the expression's names stands for.
    pub operands: Vec<Operand>,
    /// The least and the greatest value that it was found to take on its boundary during the run.
    pub bounds: [f64; 2],
    /// Times [s] that steps land on, besides the corners of its operands.
    pub corners: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Operand {
    Load(Load),
    /// [s]
    Time,
    /// In metres or degrees.
    Along(Coordinate),
}

impl Formula {
    pub fn at(&self, station: &Station, time: f64) -> f64 {
        self.expression.evaluate(&|name| match &self.operands[name] {
            Operand::Load(load) => load.at(station, time),
            Operand::Time => time,
            Operand::Along(coordinate) => station.along(*coordinate) * coordinate.per_si_unit(),
        })
    }

    pub fn collect_corners(&self, corners: &mut Vec<f64>) {
        corners.extend(&self.corners);
        for operand in &self.operands {
            if let Operand::Load(load) = operand {
                load.collect_corners(corners);
            }
        }
    }
}

/// How fast an `amount` that never falls grows: constant between each two `times`, and 0 after the last.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rate {
    pub amount: Load,
    /// At least two, ascending from 0 [s].
    pub times: Vec<f64>,
    /// The greatest rate on its boundary.
    pub highest: f64,
}

impl Rate {
    /// The rate during a step that ends at `time`.
    fn at(&self, station: &Station, time: f64) -> f64 {
        // A step may end past its corner by round-off.
        let next = self.times.partition_point(|&corner| corner < time * (1.0 - 1e-11)).max(1);
        self.times.get(next).map_or(0.0, |&until| {
            let from = self.times[next - 1];
            let gain = self.amount.at(station, until) - self.amount.at(station, from);
            gain.max(0.0) / (until - from)
        })
    }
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
            Self::Formula(formula) => formula.at(station, time),
            Self::Thinned { history, .. } => history.at(station, time),
            Self::Rate(rate) => rate.at(station, time),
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
            Self::Formula(formula) => return formula.collect_corners(corners),
            Self::Thinned { corners: sharp, .. } => return corners.extend(sharp),
            Self::Rate(rate) => return corners.extend(&rate.times),
        };
        parts.iter().for_each(|load| load.collect_corners(corners));
    }

    /// The times at which the load itself may jump [s].
    pub fn jumps(&self) -> &[f64] {
        if let Self::Rate(rate) = self { &rate.times[1..] } else { &[] }
    }

    /// A lower and an upper bound on the load, anywhere and at any time.
    pub fn bounds(&self) -> [f64; 2] {
        fn span(values: impl Iterator<Item = f64>) -> [f64; 2] {
            values.fold([f64::INFINITY, f64::NEG_INFINITY], |[a, b], v| [a.min(v), b.max(v)])
        }
        match self {
            Self::Constant(value) => [*value; 2],
            Self::Formula(formula) => formula.bounds,
            Self::Thinned { history, .. } => history.bounds(),
            Self::Rate(rate) => [0.0, rate.highest],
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
