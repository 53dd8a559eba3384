//! A nose of layers, each of which follows the wall at an even depth.

use crate::mesh::fill::{Line, Neighbour, Sizing, distance_to, fill};
use crate::mesh::plane::{Point, between, crossing, direction, dot, left, shift, span, unit};
use crate::mesh::{MeshDescription, MeshError};

const WALL: Neighbour = Neighbour::Boundary(0);
const AXIS: Neighbour = Neighbour::Boundary(1);
const BASE: Neighbour = Neighbour::Boundary(2);
const BACK: Neighbour = Neighbour::Boundary(3);

/// One layer of a nose.
#[derive(Clone, Debug)]
pub(crate) struct Shell {
    pub name: String,
    /// [m] The last may be infinite, or just too thick, and then fills the rest of the body.
    /// Otherwise the body is hollow, and its inner surface is the boundary `back`.
    pub thickness: f64,
}

/// The mesh under a `wall` of nodes from tip to rim, whose exact shape is `outline`.
pub(super) fn mesh(
    wall: &[Point],
    outline: &[Point],
    shells: &[Shell],
    sizing: Sizing,
) -> Result<MeshDescription, MeshError> {
    let line = |points: &[Point], region: u32, beyond: Neighbour| Line {
        points: points.to_vec(),
        region,
        beyond,
        is_heated: beyond == WALL,
    };
    let backwards: Vec<Point> = wall.iter().rev().copied().collect();
    let mut lines = vec![line(&backwards, 0, WALL)];
    let [mut tip, mut rim] = [wall[0], backwards[0]];
    let (surface, mut depth) = (line(outline, 0, WALL), 0.0);
    for (region, shell) in (0..).zip(shells) {
        depth += shell.thickness;
        let next = shells.get(region as usize + 1);
        let inner = match (offset(&surface, depth), next) {
            (Some(inner), _) => inner,
            (None, None) => vec![[rim[0], 0.0]],
            (None, Some(next)) => {
                return Err(MeshError::Outline(format!(
                    "the body has no room for the layer `{}`; make those above it thinner",
                    next.name
                )));
            }
        };
        let (inner_tip, inner_rim) = (inner[0], inner[inner.len() - 1]);
        lines
            .extend([line(&[tip, inner_tip], region, AXIS), line(&[inner_rim, rim], region, BASE)]);
        if inner.len() > 1 {
            lines.push(line(&inner, region, next.map_or(BACK, |_| Neighbour::Region(region + 1))));
        }
        [tip, rim] = [inner_tip, inner_rim];
    }
    let cure = "the layers cannot follow this outline; make them thinner, or mesh it with Gmsh";
    Ok(MeshDescription {
        region_names: shells.iter().map(|shell| shell.name.clone()).collect(),
        boundary_names: ["wall", "axis", "base", "back"].map(String::from).into(),
        ..fill(&lines, sizing).ok_or_else(|| MeshError::Outline(cure.into()))?
    })
}

/// The line at `depth` [m] below a surface, from the axis to the base; `None` if the body is not so thick.
fn offset(surface: &Line, depth: f64) -> Option<Vec<Point>> {
    let base = surface.points[surface.points.len() - 1][0];
    let normal = |[from, to]: [Point; 2]| left(direction(to, from));
    // Each face moves in by the depth. Those that come too near another drop out, as at a shoulder
    // whose radius is less than the depth, and the rest are joined where they then meet.
    let faces = surface.segments().map(|face| face.map(|end| shift(end, depth, normal(face))));
    let is_kept = |&[from, to]: &[Point; 2]| {
        let middle = between(from, to, 0.5);
        middle[0] < base && middle[1] > 0.0 && distance_to([surface], middle) > (1.0 - 1e-6) * depth
    };
    let faces: Vec<[Point; 2]> = faces.filter(is_kept).collect();
    let meeting = |[from, to]: [Point; 2], [start, end]: [Point; 2]| {
        let is_parallel = dot(unit(span(from, to)), direction(start, end)) > 1.0 - 1e-9;
        let along = crossing(from, span(from, to), start, end).0;
        if is_parallel { between(to, start, 0.5) } else { between(from, to, along) }
    };
    let tip = [meeting(*faces.first()?, [[0.0, 0.0], [1.0, 0.0]])[0], 0.0];
    let rim = [base, meeting(*faces.last()?, [[base, 0.0], [base, 1.0]])[1]];
    let joints = faces.windows(2).map(|pair| meeting(pair[0], pair[1]));
    let points = [tip].into_iter().chain(joints).chain([rim]).collect();
    (tip[0] < base && rim[1] > 0.0).then_some(points)
}
