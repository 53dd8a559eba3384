//! What the rows of a load's table run along.

use crate::case::document::measure::{ANGLE, Measure, POSITION, TIME};
use crate::surface::Coordinate;

#[derive(Clone, Copy)]
pub(super) struct Axis {
    /// `None` for time.
    pub coordinate: Option<Coordinate>,
    pub measure: Measure,
    /// Its key, and other names that its column may have: those of Fluent, ParaView and CGNS among them.
    pub names: &'static [&'static str],
    /// What stands for it in arithmetic.
    pub variables: &'static [&'static str],
}

pub(super) const TIMES: Axis = Axis {
    coordinate: None,
    measure: TIME,
    names: &["time", "t", "flow-time", "elapsed time"],
    variables: &["time", "t"],
};
pub(super) const X: Axis = Axis {
    coordinate: Some(Coordinate::X),
    measure: POSITION,
    names: &["x", "x-coordinate", "CoordinateX", "Points:0", "position"],
    variables: &["x"],
};
pub(super) const Y: Axis = Axis {
    coordinate: Some(Coordinate::Y),
    measure: POSITION,
    names: &["y", "r", "radius", "y-coordinate", "CoordinateY", "Points:1", "position"],
    variables: &["y"],
};

pub(super) const AXES: [Axis; 6] = [
    TIMES,
    Axis {
        coordinate: Some(Coordinate::ArcLength),
        measure: POSITION,
        names: &["arc_length", "s", "curve length"],
        variables: &["arc_length", "s"],
    },
    X,
    Y,
    Axis {
        coordinate: Some(Coordinate::Angle),
        measure: ANGLE,
        names: &["angle", "theta"],
        variables: &["angle"],
    },
    Axis {
        coordinate: Some(Coordinate::PolarAngle { centre: [0.0; 2] }),
        measure: ANGLE,
        names: &["polar_angle", "theta", "angle", "phi"],
        variables: &[],
    },
];

impl Axis {
    pub fn key(self) -> &'static str {
        self.names[0]
    }
}
