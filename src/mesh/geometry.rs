//! The measures of a grid at one instant: volumes, areas, and the weights of its stencils.

use std::array::from_fn;
use std::f64::consts::TAU;

use super::Corners;
use super::grid::{Grid, VERTEX_SITES};
use super::least_squares::vertex_weights;
use super::plane::{Point, between, cross, dot, left, length, span};
use super::topology::{Mesh, Symmetry};
use crate::lanes::{Batch, FourLanes, Real, fastest, in_lane, unrolled};
use crate::parallel;

/// At an open side or an interface, the difference along the face counts for at most this many times that
/// across it. Only the short end of a thin, sheared cell comes to that. With twice as much, the equation of
/// a side at a corner would no longer depend on the side's own value.
const MOST_SKEW: f64 = 1.0;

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

/// The two directions of a region's material.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Orientation {
    /// From the x axis to the first [rad].
    pub angle: f64,
    /// How readily heat or gas passes along the second over how readily along the first, at the least and at the most.
    pub anisotropy: [f64; 2],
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
    /// For each region, that of its [`Orientation`].
    anisotropies: Vec<[f64; 2]>,
}

impl Geometry {
    pub fn new(mesh: &Mesh, grid: &Grid, regions: &[Orientation]) -> Self {
        let mut geometry = Self {
            sites: vec![SiteShape::default(); grid.sites.len()],
            faces: vec![FaceShape::default(); grid.faces.len()],
            weights: vec![[0.0; VERTEX_SITES]; grid.vertices.len()],
            directions: regions.iter().map(|one| [one.angle.cos(), one.angle.sin()]).collect(),
            anisotropies: regions.iter().map(|one| one.anisotropy).collect(),
        };
        geometry.measure(mesh, grid, &mesh.nodes, &mesh.nodes);
        geometry
    }

    pub fn direction(&self, region: usize) -> Point {
        self.directions[region]
    }

    /// Measures the grid with its nodes at `nodes`, where they came from `former`.
    pub fn measure(&mut self, mesh: &Mesh, grid: &Grid, former: &[Point], nodes: &[Point]) {
        let placed = Placed { mesh, grid, former, nodes };
        parallel::for_each_four(&mut self.sites, |sites, shapes| {
            fastest!(|lanes| placed.cells(lanes, sites, shapes));
        });
        for (face, &is_closed) in grid.faces[grid.inner_faces..].iter().zip(&grid.closed) {
            let [from, to] = face.nodes.map(|node| nodes[node as usize]);
            let shape = &mut self.sites[face.sites[1] as usize];
            let share = if is_closed { foot(shape.centre, from, to) } else { 0.5 };
            *shape = SiteShape { centre: between(from, to, share), volume: 0.0 };
        }
        let (sites, directions) = (&self.sites[..], &self.directions[..]);
        parallel::for_each_four(&mut self.weights, |vertices, weights| {
            fastest!(|lanes| placed.vertices(lanes, sites, vertices, weights));
        });
        parallel::for_each_four(&mut self.faces, |faces, shapes| {
            fastest!(|lanes| placed.faces(lanes, (sites, directions), faces, shapes));
        });
        for face in grid.inner_faces..grid.faces.len() {
            let (share, shape) = (self.share_along_side(grid, face), &mut self.faces[face]);
            let [[across, along], [other_across, other_along]] = shape.gradient;
            shape.gradient = [[across, share * along], [other_across, share * other_along]];
            shape.value = [1.0, 0.0];
        }
    }

    /// How much of the difference along a side's `face` may count in what crosses it.
    #[inline]
    fn share_along_side(&self, grid: &Grid, face: usize) -> f64 {
        let [[across, along], [other_across, other_along]] = self.faces[face].gradient;
        let skew_at =
            |ratio| f64::abs((along + ratio * other_along) / (across + ratio * other_across));
        let [least, most] = self.anisotropies[grid.faces[face].region as usize];
        let skew = skew_at(least).at_least(skew_at(most));
        if !grid.is_closed(face) {
            return (MOST_SKEW / skew).min(1.0);
        }
        // A mesh one cell wide stands for an endless plate, with no gradient across the line.
        if grid.is_line {
            return 0.0;
        }
        // Only a tilted material gives a closed side any skew. Its value then rests on those of the next
        // sides, by way of its vertices, which magnify them where they extrapolate. Beyond a gain of about 1
        // that has no stable solution. The further beyond, the more the side just repeats its cell.
        let [from, to] = grid.faces[face].vertices.map(|vertex| &self.weights[vertex as usize]);
        let magnified = 0.5 * from.iter().chain(to).map(|weight| weight.abs()).sum::<f64>();
        (skew * magnified.powi(2)).powi(-2).min(1.0)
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
    #[inline(always)]
    pub fn depth<R: Real>(self, point: [R; 2]) -> R {
        match self {
            Self::Planar => 1.0.into(),
            Self::Axisymmetric => point[1] * TAU,
        }
    }

    /// That of a triangle, positive if its corners run anticlockwise [m³].
    #[inline(always)]
    fn volume<R: Real>(self, [a, b, c]: [[R; 2]; 3]) -> R {
        let height = (a[1] + b[1] + c[1]) * (1.0 / 3.0);
        cross(span(a, b), span(a, c)) * 0.5 * self.depth([R::NIL, height])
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

/// A grid with its nodes at `nodes`, where they came from `former`. Its methods measure one batch, into a
/// list that starts at the batch's first member.
struct Placed<'a> {
    mesh: &'a Mesh,
    grid: &'a Grid,
    former: &'a [Point],
    nodes: &'a [Point],
}

impl Placed<'_> {
    /// A side gets the shape of its cell.
    #[inline(always)]
    fn cells<R: FourLanes>(&self, _: R, sites: Batch, shapes: &mut [SiteShape]) {
        let cell = |lane| &self.mesh.cells[self.grid.sites[sites.member(lane)].cell as usize];
        let corners = Corners::<R>::new(self.nodes, cell);
        let (area, centre) = corners.area_and_centroid();
        let volume = area * self.mesh.symmetry.depth(centre);
        let volume = corners.soundness().if_positive(volume, f64::NAN.into());
        sites.put(shapes, 1, 0, |lane| SiteShape {
            centre: in_lane(&centre, lane),
            volume: volume.lane(lane),
        });
    }

    #[inline(always)]
    fn vertices<R: FourLanes>(
        &self,
        _: R,
        sites: &[SiteShape],
        vertices: Batch,
        weights: &mut [[f64; VERTEX_SITES]],
    ) {
        vertex_weights(
            R::each(|lane| &self.grid.vertices[vertices.member(lane)]),
            self.nodes,
            sites,
            #[inline(always)]
            |k, weight: R| {
                vertices.put(weights.as_flattened_mut(), VERTEX_SITES, k, |lane| weight.lane(lane));
            },
        );
    }

    #[inline(always)]
    fn faces<R: FourLanes>(
        &self,
        _: R,
        (sites, directions): (&[SiteShape], &[Point]),
        batch: Batch,
        shapes: &mut [FaceShape],
    ) {
        let faces = R::each(|lane| &self.grid.faces[batch.member(lane)]);
        let first = R::gather(|lane| sites[faces[lane].sites[0] as usize].centre);
        let second = R::gather(|lane| sites[faces[lane].sites[1] as usize].centre);
        let direction = R::gather(|lane| directions[faces[lane].region as usize]);
        let from = R::gather(|lane| self.nodes[faces[lane].nodes[0] as usize]);
        let to = R::gather(|lane| self.nodes[faces[lane].nodes[1] as usize]);
        let old_from = R::gather(|lane| self.former[faces[lane].nodes[0] as usize]);
        let old_to = R::gather(|lane| self.former[faces[lane].nodes[1] as usize]);

        let (across, along) = (span(first, second), span(from, to));
        let (size, per_determinant) = (length(along), cross(across, along).inverse());
        let gradient = [
            part_along(direction, across, along, per_determinant / size),
            part_along(left(direction), across, along, per_determinant / size),
        ];
        let (middle, symmetry) = (between(from, to, 0.5.into()), self.mesh.symmetry);
        let offset = span(first, middle);
        let value =
            [cross(offset, along) * per_determinant, cross(across, offset) * per_determinant];
        let area = size * symmetry.depth(middle);
        let swept = symmetry.volume([old_from, from, to]) + symmetry.volume([old_to, old_from, to]);
        batch.put(
            shapes,
            1,
            0,
            #[inline(always)]
            |lane| FaceShape {
                area: area.lane(lane),
                middle: in_lane(&middle, lane),
                value: in_lane(&value, lane),
                gradient: [in_lane(&gradient[0], lane), in_lane(&gradient[1], lane)],
                swept: swept.lane(lane),
            },
        );
    }
}

/// The weights of the differences `across` and `along` a face in (n · e)(e · ∇φ).
#[inline(always)]
fn part_along<R: Real>(e: [R; 2], across: [R; 2], along: [R; 2], scale: R) -> [R; 2] {
    let normal = cross(e, along);
    [scale * normal * normal, scale * normal * cross(across, e)]
}
