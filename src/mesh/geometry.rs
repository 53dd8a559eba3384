//! The measures of a grid at one instant: volumes, areas, and the weights of its stencils.

use std::array::from_fn;
use std::f64::consts::TAU;

use super::grid::{Grid, VERTEX_SITES, Vertex};
use super::plane::{Point, area_and_centroid, between, cross, dot, left, length, shift, span};
use super::topology::{Mesh, Symmetry, is_sound};
use crate::lanes::{Lanes, Real, unrolled};
use crate::parallel;

/// How much more a side counts than a cell at a vertex, so that boundary values are respected.
const SIDE_WEIGHT: f64 = 10.0;
/// At a region's side, the difference along the face counts for at most this many times that across
/// it. Only the short end of a thin, sheared cell comes to that, and there it could make the side's
/// equations singular.
const MOST_SKEW: f64 = 3.0;
/// A vertex's negative weights may add up to this many times the roundness of its sites, within the
/// bounds. A corner needs about 1. Thin cells along a bent wall would extrapolate without bound, and
/// turn a steep front into new extrema.
const MOST_NEGATIVE: (f64, [f64; 2]) = (100.0, [0.3, 2.0]);
/// The bound beside a closed side, whose site does not lie in its middle.
const MOST_NEGATIVE_IF_CLOSED: f64 = 10.0;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SiteShape {
    pub centre: Point,
    /// 0 for a side, and NaN for a cell that is not sound [m³].
    pub volume: f64,
}

/// A face's stencil, exact for a linear field φ. It takes the difference across the face,
/// Δ = φ(second site) − φ(first site), and that along it, δ = φ(second vertex) − φ(first vertex).
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FaceShape {
    /// [m²]
    pub area: f64,
    pub middle: Point,
    /// In the middle of the face, φ = φ(first site) + `value` · (Δ, δ).
    pub value: [f64; 2],
    /// For each direction e of the region, (n · e)(e · ∇φ) = `gradient` · (Δ, δ) [1/m].
    pub gradient: [[f64; 2]; 2],
    /// What the face has swept since the nodes' former positions, towards its second site [m³].
    pub swept: f64,
}

/// The shapes of all sites, faces and vertices.
#[derive(Clone, Debug)]
pub(crate) struct Geometry {
    pub sites: Vec<SiteShape>,
    pub faces: Vec<FaceShape>,
    /// The weight of each of a vertex's sites.
    pub weights: Vec<[f64; VERTEX_SITES]>,
    /// The first direction of each region.
    directions: Vec<Point>,
}

impl Geometry {
    /// `angles` [rad] give each region's first direction.
    pub fn new(mesh: &Mesh, grid: &Grid, angles: impl Iterator<Item = f64>) -> Self {
        let mut geometry = Self {
            sites: vec![SiteShape::default(); grid.sites.len()],
            faces: vec![FaceShape::default(); grid.faces.len()],
            weights: vec![[0.0; VERTEX_SITES]; grid.vertices.len()],
            directions: angles.map(|angle| [angle.cos(), angle.sin()]).collect(),
        };
        geometry.measure(mesh, grid, &mesh.nodes, &mesh.nodes);
        geometry
    }

    pub fn direction(&self, region: usize) -> Point {
        self.directions[region]
    }

    /// Measures the grid with its nodes at `nodes`, where they came from `former`.
    pub fn measure(&mut self, mesh: &Mesh, grid: &Grid, former: &[Point], nodes: &[Point]) {
        parallel::for_each(&mut self.sites, |index, shape| {
            let site = &grid.sites[index];
            *shape = if site.is_cell() {
                let cell = &mesh.cells[site.cell as usize];
                let (area, centre) = area_and_centroid(nodes, &cell.corners());
                let sound = is_sound(nodes, cell, area, centre);
                let volume = if sound { area * mesh.symmetry.depth(centre) } else { f64::NAN };
                SiteShape { centre, volume }
            } else {
                let [from, to] =
                    grid.faces[site.faces()[0] as usize].nodes.map(|n| nodes[n as usize]);
                let share = if grid.is_closed(site.faces()[0] as usize) {
                    let (_, centre) =
                        area_and_centroid(nodes, mesh.cells[site.cell as usize].nodes());
                    foot(centre, from, to)
                } else {
                    0.5
                };
                SiteShape { centre: between(from, to, share), volume: 0.0 }
            };
        });
        let (sites, directions) = (&self.sites, &self.directions);
        parallel::for_each(&mut self.weights, |index, weights| {
            let vertex = &grid.vertices[index];
            unrolled(
                4,
                vertex.sites().len(),
                #[inline(always)]
                |count| vertex_weights(vertex, nodes, sites, &mut weights[..count]),
            );
        });
        parallel::for_each(&mut self.faces, |index, shape| {
            let face = &grid.faces[index];
            let ends = face.nodes.map(|node| nodes[node as usize]);
            let centres =
                [sites[face.sites[0] as usize].centre, sites[face.sites[1] as usize].centre];
            let old_ends = face.nodes.map(|node| former[node as usize]);
            *shape = face_shape(
                mesh.symmetry,
                centres,
                directions[face.region as usize],
                old_ends,
                ends,
            );
            if index < grid.inner_faces {
                return;
            }
            shape.value = [1.0, 0.0];
            let skew = (shape.gradient[0][1] + shape.gradient[1][1])
                / (shape.gradient[0][0] + shape.gradient[1][0]);
            let share = (MOST_SKEW / skew.abs()).min(1.0);
            shape.gradient = shape.gradient.map(|[across, along]| [across, share * along]);
            // A mesh one cell wide stands for an endless plate, with no gradient across the line.
            if grid.is_line && grid.is_closed(index) {
                shape.gradient = shape.gradient.map(|[across, _]| [across, 0.0]);
            }
        });
    }

    /// The site of a cell that is inverted or too concave, if there is one.
    pub fn unsound_cell(&self) -> Option<usize> {
        self.sites.iter().position(|site| site.volume.is_nan())
    }

    /// A field's value at a vertex, from its `value` at sites.
    #[inline(always)]
    pub fn at_vertex<const N: usize>(
        &self,
        grid: &Grid,
        vertex: usize,
        value: impl Fn(usize) -> [f64; N],
    ) -> [f64; N] {
        let sites = grid.vertices[vertex].sites();
        // In differences, a uniform field comes out exactly.
        let first = value(sites[0] as usize);
        let (weights, mut sum) = (&self.weights[vertex], [0.0; N]);
        unrolled(
            4,
            sites.len(),
            #[inline(always)]
            |count| {
                for k in 1..count {
                    let other = value(sites[k] as usize);
                    sum = from_fn(|i| sum[i] + weights[k] * (other[i] - first[i]));
                }
            },
        );
        from_fn(|i| first[i] + sum[i])
    }
}

impl Symmetry {
    /// The body's extent across the plane at `point` [m].
    #[inline]
    pub fn depth(self, point: Point) -> f64 {
        match self {
            Self::Planar => 1.0,
            Self::Axisymmetric => TAU * point[1],
        }
    }
}

/// How far along an edge, as a share of it, the perpendicular from `point` falls.
///
/// A closed side's site stands there, where an isotropic field has its cell's own value. In the
/// middle of a short, skewed side that value would be an extrapolation, and might be negative.
#[inline]
fn foot(point: Point, from: Point, to: Point) -> f64 {
    dot(span(from, point), span(from, to)) / dot(span(from, to), span(from, to))
}

#[inline]
fn face_shape(
    symmetry: Symmetry,
    [first, second]: [Point; 2],
    direction: Point,
    [old_from, old_to]: [Point; 2],
    [from, to]: [Point; 2],
) -> FaceShape {
    let (across, along, middle) = (span(first, second), span(from, to), between(from, to, 0.5));
    let (size, per_determinant) = (length(along), 1.0 / cross(across, along));
    let scale = per_determinant / size;
    let gradient = [direction, left(direction)].map(|e| {
        let normal = cross(e, along);
        [scale * normal * normal, scale * normal * cross(across, e)]
    });
    let offset = span(first, middle);

    let swept_triangle = |a: Point, b: Point, c: Point| {
        0.5 * cross(span(a, b), span(a, c))
            * symmetry.depth([0.0, (a[1] + b[1] + c[1]) * (1.0 / 3.0)])
    };
    FaceShape {
        area: size * symmetry.depth(middle),
        middle,
        value: [cross(offset, along) * per_determinant, cross(across, offset) * per_determinant],
        gradient,
        swept: swept_triangle(old_from, from, to) + swept_triangle(old_to, old_from, to),
    }
}

/// The weights of a least-squares plane through the sites. They do not depend on distance, so
/// stretching a mesh leaves them as they are.
#[inline(always)]
fn vertex_weights(vertex: &Vertex, nodes: &[Point], shapes: &[SiteShape], weights: &mut [f64]) {
    let (node, count) = (nodes[vertex.node as usize], weights.len());
    let mut offsets = [[0.0; 2]; VERTEX_SITES];
    let (mut total, mut sum) = (0.0, [0.0; 2]);
    for ((&site, offset), weight) in
        vertex.sites()[..count].iter().zip(&mut offsets).zip(&mut *weights)
    {
        let shape = &shapes[site as usize];
        *weight = if shape.volume == 0.0 { SIDE_WEIGHT } else { 1.0 };
        *offset = span(node, shape.centre);
        total += *weight;
        sum = shift(sum, *weight, *offset);
    }
    let per_total = 1.0 / total;
    let mean = shift([0.0; 2], per_total, sum);
    let mut moments = Moments::default();
    for (offset, &weight) in offsets[..count].iter_mut().zip(&*weights) {
        *offset = span(mean, *offset);
        moments.add(weight, *offset);
    }
    let tilt = moments.solve(mean);
    let tilted = |i: usize, share: f64| weights[i] * (per_total - share * dot(tilt, offsets[i]));
    let mut negative = 0.0;
    for i in 0..count {
        negative -= tilted(i, 1.0).at_most(0.0);
    }
    let (per_roundness, [least, greatest]) = MOST_NEGATIVE;
    let mut share = 1.0;
    if negative > least {
        let most = (per_roundness * moments.roundness()).clamp(least, greatest);
        share = (if vertex.is_closed { MOST_NEGATIVE_IF_CLOSED } else { most } / negative).min(1.0);
    }
    for (weight, offset) in weights.iter_mut().zip(&offsets[..count]) {
        *weight *= per_total - share * dot(tilt, *offset);
    }
}

/// Σ w r rᵀ, the matrix of a least-squares gradient.
#[derive(Clone, Copy, Default)]
pub(crate) struct Moments {
    xx: f64,
    xy: f64,
    yy: f64,
}

impl Moments {
    /// Of four offsets with these `weights`.
    #[inline(always)]
    pub fn of_lanes(weights: Lanes, [x, y]: [Lanes; 2]) -> Self {
        let sum = |a: Lanes, b: Lanes| (weights * a * b).reduce_add();
        Self { xx: sum(x, x), xy: sum(x, y), yy: sum(y, y) }
    }

    #[inline(always)]
    pub fn add(&mut self, weight: f64, [x, y]: Point) {
        let Self { xx, xy, yy } = *self;
        *self = Self { xx: xx + weight * x * x, xy: xy + weight * x * y, yy: yy + weight * y * y };
    }

    /// From 0 for points in a line to 1/4 for points that spread alike in all directions.
    fn roundness(&self) -> f64 {
        (self.xx * self.yy - self.xy * self.xy) / (self.xx + self.yy).powi(2)
    }

    /// The solution for the right-hand side `[x, y]`; if the points are in line, that along it.
    #[inline(always)]
    pub fn solve(&self, [x, y]: Point) -> Point {
        let Self { xx, xy, yy } = *self;
        let (determinant, trace) = (xx * yy - xy * xy, xx + yy);
        let (solution, divisor) = if determinant > trace * trace * 1e-13 {
            ([yy * x - xy * y, xx * y - xy * x], determinant)
        } else {
            ([xx * x + xy * y, xy * x + yy * y], trace * trace + f64::MIN_POSITIVE)
        };
        [solution[0] / divisor, solution[1] / divisor]
    }
}
