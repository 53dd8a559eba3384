//! Loads that follow the shape: the case's own, times a [model](Contour) of the flow on the present
//! shape over the same model on the first, at the point's origin.

use super::problem::Problem;
use crate::mesh::plane::{Point, between, direction, distance, least_by};
use crate::mesh::{Mesh, Origin, Role, Symmetry};
use crate::surface::{Contour, EdgeFlow, Station};

/// The model is not trusted to change the heating by more than this factor, either way.
pub const MOST_CHANGE: f64 = 10.0;
/// The least a = p∞/p₀ that is taken from the case's pressures. With 0 a flank would have no heating.
const LEAST_AMBIENT: f64 = 0.02;

/// What the shape does to one side's loads.
#[derive(Clone, Copy)]
pub struct ShapeCorrection {
    pub pressure: f64,
    pub heating: f64,
    /// That of stagnation, which no shape exceeds [Pa].
    pub highest_pressure: f64,
    pub is_out_of_range: bool,
}

impl ShapeCorrection {
    pub const NONE: Self = Self {
        pressure: 1.0,
        heating: 1.0,
        highest_pressure: f64::INFINITY,
        is_out_of_range: false,
    };
}

pub struct Following {
    /// The runs of sides around the present mesh.
    outlines: Vec<Vec<usize>>,
    /// The first mesh's contours.
    first: Vec<Half>,
    /// The first mesh's sides that follow the shape, with their boundaries and stations.
    stations: Vec<(usize, usize, Station)>,
}

/// The contour on one side of a stagnation point, and the mesh's side for each of its faces.
struct Half {
    contour: Contour,
    sides: Vec<usize>,
}

impl Following {
    /// `None` if no boundary follows the shape.
    pub fn new(problem: &Problem, mesh: &Mesh) -> Option<Self> {
        let (first, roles) = (&*problem.mesh, problem.roles());
        let follows = |boundary: usize| problem.conditions[boundary].follows_shape;
        let curves = first.curves.iter().filter(|curve| follows(curve.boundary));
        let stations: Vec<_> = curves
            .flat_map(|curve| {
                let sides = curve.sides.iter().enumerate();
                sides.map(|(edge, &side)| {
                    (side, curve.boundary, curve.place(curve.middle(edge)).into())
                })
            })
            .collect();
        let outlines = |mesh: &Mesh| mesh.outlines(|side| roles.of(mesh, side) != Role::Mirrors);
        (!stations.is_empty()).then(|| Self {
            outlines: outlines(mesh),
            first: halves(first, &first.nodes, &outlines(first)),
            stations,
        })
    }

    /// Sets the correction of each side that follows the shape, with the `mesh` at `nodes`.
    pub fn correct(
        &self,
        problem: &Problem,
        (mesh, nodes): (&Mesh, &[Point]),
        origin: impl Fn(usize) -> Origin,
        time: f64,
        corrections: &mut [ShapeCorrection],
    ) {
        let (ambient, highest_pressure) = self.pressures(problem, time);
        let at_first = flows(&problem.mesh, &self.first, ambient);
        let now = flows(mesh, &halves(mesh, nodes, &self.outlines), ambient);
        for (side, (correction, now)) in corrections.iter_mut().zip(now).enumerate() {
            if !mesh.boundary_of(side).is_some_and(|b| problem.conditions[b].follows_shape) {
                continue;
            }
            let origin = origin(side);
            let curve = &problem.mesh.curves[origin.curve];
            let (edges, share) = curve.between_middles(origin.at(0.5).0);
            let [near, far] = edges.map(|edge| at_first[curve.sides[edge]]);
            let heating = now.heating / (near.heating + share * (far.heating - near.heating));
            let pressure = now.pressure / (near.pressure + share * (far.pressure - near.pressure));
            *correction = if (heating * pressure).is_normal() {
                let held = heating.clamp(1.0 / MOST_CHANGE, MOST_CHANGE);
                let is_out_of_range = now.is_hollow || held != heating;
                ShapeCorrection { pressure, heating: held, highest_pressure, is_out_of_range }
            } else {
                ShapeCorrection { is_out_of_range: true, ..ShapeCorrection::NONE }
            };
        }
    }

    /// The model's a that gives the first shape the case's own range of pressure, and the top of that
    /// range [Pa].
    fn pressures(&self, problem: &Problem, time: f64) -> (f64, f64) {
        let newtonian = flows(&problem.mesh, &self.first, 0.0);
        let (mut lowest, mut highest, mut fall) = (f64::INFINITY, 0.0_f64, 0.0_f64);
        for (side, boundary, station) in &self.stations {
            let Some(load) = &problem.conditions[*boundary].pressure else { continue };
            let pressure = load.at(station, time);
            (lowest, highest) = (lowest.min(pressure), highest.max(pressure));
            fall = fall.max(1.0 - newtonian[*side].pressure);
        }
        if highest * fall == 0.0 {
            return (LEAST_AMBIENT, f64::INFINITY);
        }
        ((1.0 - (1.0 - lowest / highest) / fall).max(LEAST_AMBIENT), highest)
    }
}

/// For each side of `mesh`.
fn flows(mesh: &Mesh, halves: &[Half], ambient: f64) -> Vec<EdgeFlow> {
    let mut flows = vec![EdgeFlow::default(); mesh.sides.len()];
    for half in halves {
        half.sides
            .iter()
            .zip(half.contour.flow(ambient))
            .for_each(|(&side, flow)| flows[side] = flow);
    }
    flows
}

/// Cuts each outline at its stagnation point.
fn halves(mesh: &Mesh, nodes: &[Point], outlines: &[Vec<usize>]) -> Vec<Half> {
    let mut halves = Vec::new();
    for sides in outlines {
        let ends: Vec<[Point; 2]> =
            sides.iter().map(|&side| mesh.sides[side].nodes.map(|n| nodes[n as usize])).collect();
        let Some((face, share)) = stagnation_point(&ends) else { continue };
        let start = between(ends[face][0], ends[face][1], share);
        // The outline runs anticlockwise, so the upper half comes before the stagnation point.
        let upper = (0..=face).rev().map(|i| (sides[i], ends[i][0]));
        let lower = (face..sides.len()).map(|i| (sides[i], ends[i][1]));
        let mut both = [(upper.collect::<Vec<_>>(), 1.0), (lower.collect(), -1.0)];
        // The face that is cut takes the values of its longer part, which comes last.
        both.rotate_left(usize::from(share > 0.5));
        for (mut faces, sign) in both {
            faces.retain(|&(_, end)| {
                distance(start, end) > 1e-6 * distance(ends[face][0], ends[face][1])
            });
            let points = std::iter::once(start).chain(faces.iter().map(|&(_, end)| end));
            let points: Vec<Point> = points.map(|[x, y]| [x, sign * y]).collect();
            if !faces.is_empty() {
                let contour = Contour::new(&points, mesh.symmetry == Symmetry::Axisymmetric);
                halves.push(Half { contour, sides: faces.iter().map(|&(side, _)| side).collect() });
            }
        }
    }
    halves
}

/// The face that holds it, and the share of that face. It is where a forward face meets a line of
/// symmetry, or else in the middle of the blunt part. `None` if no face looks forward.
fn stagnation_point(faces: &[[Point; 2]]) -> Option<(usize, f64)> {
    let forwardness = |&[from, to]: &[Point; 2]| (-direction(from, to)[1]).max(0.0);
    let last = faces.len() - 1;
    if faces[0][0] != faces[last][1] {
        let ends = [(0, 0), (last, 1)].into_iter().filter(|end| forwardness(&faces[end.0]) > 0.01);
        if let Some((face, end)) = least_by(ends, |&(face, end)| faces[face][end][1].abs()) {
            return Some((face, end as f64));
        }
    }
    let weight = |face: &[Point; 2]| forwardness(face).powi(4) * distance(face[0], face[1]);
    let mut rest = 0.5 * faces.iter().map(weight).sum::<f64>();
    faces.iter().map(weight).enumerate().find_map(|(face, weight)| {
        rest -= weight;
        (rest < 0.0).then(|| (face, 1.0 + rest / weight))
    })
}
