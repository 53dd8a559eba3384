//! The outline of a generated nose: `body.shape` and its dimensions.

use crate::case::Result;
use crate::case::document::measure::{ANGLE, NUMBER, POSITION, SIZE};
use crate::case::document::{Node, Reader, Value, checked_values};
use crate::mesh::Point;
use crate::mesh::generate::Outline;

/// A higher degree would only fit noise.
const MOST_COEFFICIENTS: usize = 32;
/// The least radius of a rounded shoulder, as a share of the body's.
const SHARPEST_SHOULDER: f64 = 1e-4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum BodyShape {
    Slab,
    Nose(NoseShape),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NoseShape {
    Polynomial,
    Points,
    SphereCone,
    HemisphereCylinder,
    EllipseCylinder,
    FlatCylinder,
}

pub(super) const SHAPES: [(&str, BodyShape); 7] = [
    ("slab", BodyShape::Slab),
    ("polynomial", BodyShape::Nose(NoseShape::Polynomial)),
    ("points", BodyShape::Nose(NoseShape::Points)),
    ("sphere-cone", BodyShape::Nose(NoseShape::SphereCone)),
    ("hemisphere-cylinder", BodyShape::Nose(NoseShape::HemisphereCylinder)),
    ("ellipse-cylinder", BodyShape::Nose(NoseShape::EllipseCylinder)),
    ("flat-cylinder", BodyShape::Nose(NoseShape::FlatCylinder)),
];

impl BodyShape {
    /// The keys of `[body]` that give its dimensions.
    pub fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Slab => &["thickness"],
            Self::Nose(NoseShape::Polynomial) => &["coefficients", "half_width"],
            Self::Nose(NoseShape::Points) => &["points", "columns"],
            Self::Nose(NoseShape::SphereCone) => &["nose_radius", "half_angle", "length"],
            Self::Nose(NoseShape::HemisphereCylinder) => &["radius", "length"],
            Self::Nose(NoseShape::EllipseCylinder) => &["radius", "cap_height", "length"],
            Self::Nose(NoseShape::FlatCylinder) => &["radius", "corner_radius", "length"],
        }
    }

    /// Whether its name is that of a body of revolution.
    pub fn is_round(self) -> bool {
        !matches!(self, Self::Slab | Self::Nose(NoseShape::Polynomial | NoseShape::Points))
    }
}

pub(super) fn outline(
    reader: &mut Reader<'_>,
    body: &mut Node,
    shape: NoseShape,
) -> Result<Outline> {
    Ok(match shape {
        NoseShape::Polynomial => {
            let list = body.require("coefficients")?;
            let coefficients = reader.numbers(list, NUMBER)?;
            if coefficients.len() > MOST_COEFFICIENTS {
                let error = list
                    .error(format!("a polynomial has at most {MOST_COEFFICIENTS} coefficients"));
                return Err(error.with_cure("give the outline as \"points\""));
            }
            Outline::Polynomial {
                coefficients,
                half_width: reader.required(body, "half_width", SIZE)?,
            }
        }
        NoseShape::Points => Outline::Points(points(reader, body)?),
        NoseShape::SphereCone => {
            let degrees = ANGLE.from(0.0).to(89.0).doubting([0.0, 1.5], ["degrees", "radians"]);
            Outline::SphereCone {
                nose_radius: reader.required(body, "nose_radius", SIZE)?,
                half_angle: reader.required(body, "half_angle", degrees)?.to_radians(),
                length: reader.required(body, "length", SIZE)?,
            }
        }
        NoseShape::HemisphereCylinder | NoseShape::EllipseCylinder => {
            let radius = reader.required(body, "radius", SIZE)?;
            let is_ellipse = shape == NoseShape::EllipseCylinder;
            let cap_height =
                if is_ellipse { reader.required(body, "cap_height", SIZE)? } else { radius };
            let length = reader.required(body, "length", SIZE)?;
            if length < cap_height {
                let error = body
                    .require("length")?
                    .error(format!("the body is shorter than its cap, of {cap_height} m"));
                return Err(error.with_cure("`length` runs from the tip to the base"));
            }
            Outline::EllipseCylinder { radius, cap_height, length }
        }
        NoseShape::FlatCylinder => flat_cylinder(reader, body)?,
    })
}

fn flat_cylinder(reader: &mut Reader<'_>, body: &mut Node) -> Result<Outline> {
    let radius = reader.required(body, "radius", SIZE)?;
    let length = reader.required(body, "length", SIZE)?;
    let corner_radius = reader.required(body, "corner_radius", POSITION.from(0.0))?;
    let fault = if corner_radius > radius.min(length) {
        "the shoulder's radius is more than the body's `radius` or `length`"
    } else if corner_radius > 0.0 && corner_radius < SHARPEST_SHOULDER * radius {
        "the shoulder is too small to be meshed"
    } else {
        return Ok(Outline::FlatCylinder { radius, corner_radius, length });
    };
    let cure = "lengths are in metres, and 0 gives a square shoulder";
    Err(body.require("corner_radius")?.error(fault).with_cure(cure))
}

/// A list of `[x, y]`, or a table with those columns.
fn points(reader: &mut Reader<'_>, body: &mut Node) -> Result<Vec<Point>> {
    if let Value::List(items) = &body.require("points")?.value {
        let points = items.iter().map(|item| point(reader, item)).collect();
        body.forbid("columns", "with a list of points")?;
        return points;
    }
    let table = reader.table(body.require("points")?)?;
    let mut coordinates = Vec::new();
    for names in [&["x"][..], &["y", "r", "radius"]] {
        let column = match body.get("columns") {
            Some(columns) => {
                columns.allow(&[&["x", "y"]])?;
                reader.column(&table, columns.require(names[0])?, POSITION.quantity)?
            }
            None => table.column(names, POSITION.quantity)?,
        };
        coordinates.push(checked_values(&table, column, names[0], POSITION)?);
    }
    Ok(coordinates[0].iter().zip(&coordinates[1]).map(|(&x, &y)| [x, y]).collect())
}

/// `[x, y]` in metres.
pub(super) fn point(reader: &mut Reader<'_>, node: &Node) -> Result<Point> {
    match &node.value {
        Value::List(pair) if pair.len() == 2 => {
            Ok([reader.number(&pair[0], POSITION)?, reader.number(&pair[1], POSITION)?])
        }
        _ => Err(node.error(format!("`{}` needs a point here: [x, y]", node.key))),
    }
}
