//! The outline of a generated nose: `body.shape` and its dimensions.

use crate::case::Result;
use crate::case::document::measure::{ANGLE, NUMBER, POSITION, SIZE};
use crate::case::document::{Node, Reader, Value, checked_values};
use crate::mesh::Point;
use crate::mesh::generate::Outline;

/// A higher degree would only fit noise.
const MOST_COEFFICIENTS: usize = 32;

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
}

pub(super) const SHAPES: [(&str, BodyShape); 6] = [
    ("slab", BodyShape::Slab),
    ("polynomial", BodyShape::Nose(NoseShape::Polynomial)),
    ("points", BodyShape::Nose(NoseShape::Points)),
    ("sphere-cone", BodyShape::Nose(NoseShape::SphereCone)),
    ("hemisphere-cylinder", BodyShape::Nose(NoseShape::HemisphereCylinder)),
    ("ellipse-cylinder", BodyShape::Nose(NoseShape::EllipseCylinder)),
];

impl BodyShape {
    /// The keys of `[body]` that give its dimensions.
    pub fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Slab => &["thickness", "layers"],
            Self::Nose(NoseShape::Polynomial) => &["coefficients", "half_width"],
            Self::Nose(NoseShape::Points) => &["points", "columns"],
            Self::Nose(NoseShape::SphereCone) => &["nose_radius", "half_angle", "length"],
            Self::Nose(NoseShape::HemisphereCylinder) => &["radius", "length"],
            Self::Nose(NoseShape::EllipseCylinder) => &["radius", "cap_height", "length"],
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
    })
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
