//! The upper half of a solid nose.
//!
//! Lines of cells leave the wall along its normal and end on the axis. Those of the tip all end at
//! one focus, in a fan of triangles; the rest spread from there to the base. A flat face, or a
//! body of layers, is filled with cells as a receded body is.

use super::{Grading, Outline, Shell, THICKEST_FIRST_CELL, check_size, layered, refined};
use crate::mesh::fill::Sizing;
use crate::mesh::plane::{
    Point, arc_lengths, between, cross, direction, distance, left, locate, shift, span, unit,
};
use crate::mesh::{BoundaryEdge, Cell, Corners, MeshDescription, MeshError};

/// By default the wall turns by no more than this from one face to the next [rad].
const TURN: f64 = 0.04;
/// By default no face that looks forwards is longer than these shares of the wall, and of its distance
/// from the focus.
const LONGEST_FACE: f64 = 1.0 / 14.0;
const WIDEST_VIEW: f64 = 0.12;
/// How fast faces may lengthen along the wall, per unit of distance.
const SPREAD: f64 = 0.2;
/// The default first cell, as a share of the tightest radius of curvature.
const FIRST_CELL: f64 = 1.0 / 100.0;
/// By default this times ln³(depth / first cell) cells lead in from the wall, and at most 80: 17
/// for a depth of a hundred first cells and 56 for a thousand, since a thicker body is heated deeper.
const ACROSS: f64 = 0.17;
/// Points in the traced outline: far more than a mesh has faces.
const SAMPLES: usize = 2000;
/// And in the line under a layer, which then lies within 0.001% of a radius of where it should.
const LAYER_SAMPLES: usize = 600;

/// A nose whose one region is `body`, and whose boundaries are `wall`, `axis` and `base`.
#[derive(Clone, Debug)]
pub(crate) struct Nose {
    pub outline: Outline,
    /// Faces along the wall, before refinement.
    pub cells_along: Option<usize>,
    /// Cells from the wall to the axis, before refinement.
    pub cells_across: Option<usize>,
    /// The thickness of the wall's cell at the tip, before refinement [m].
    pub first_cell: Option<f64>,
    pub refine: f64,
    /// A face that looks sideways may be this many times as long as one that looks forwards.
    pub flank_spacing: f64,
}

impl Nose {
    /// With the default numbers of cells, and no longer faces on its flank.
    #[cfg(test)]
    pub fn new(outline: Outline, refine: f64) -> Self {
        let (cells_along, cells_across, first_cell) = (None, None, None);
        Self { outline, cells_along, cells_across, first_cell, refine, flank_spacing: 1.0 }
    }

    /// The mesh, unless it would have more cells than `limit`.
    pub fn generate(&self, limit: usize) -> Result<MeshDescription, MeshError> {
        let plan = self.plan(limit)?;
        if !self.outline.is_meshed_in_lines() {
            return self.fill(&plan, &[Shell { name: "body".into(), thickness: f64::INFINITY }]);
        }
        plan.in_lines()
    }

    /// The same, with a region for each of `shells`, from the wall inwards.
    pub fn generate_layers(
        &self,
        shells: &[Shell],
        limit: usize,
    ) -> Result<MeshDescription, MeshError> {
        self.fill(&self.plan(limit)?, shells)
    }

    fn fill(&self, plan: &Plan, shells: &[Shell]) -> Result<MeshDescription, MeshError> {
        let grading = Grading::with_first(plan.first_cell / plan.focus, plan.base);
        let first = plan.focus * grading.at(1.0 / plan.across);
        let growth = (grading.stretch / plan.across).exp();
        let mut outline = self.outline.trace(LAYER_SAMPLES)?.concat();
        outline.dedup();
        layered::mesh(
            &plan.wall,
            &outline,
            shells,
            Sizing { first, growth, largest: f64::INFINITY },
        )
    }

    fn plan(&self, limit: usize) -> Result<Plan, MeshError> {
        let samples = SAMPLES * self.refine.clamp(1.0, 100.0) as usize;
        let pieces = self.outline.trace(samples)?;
        let focus = focus_depth(&pieces.concat());
        let spacing = Spacing::new(&pieces, [pieces[0][0][0] + focus, 0.0], self.flank_spacing);
        let radius = spacing.tightest_radius.min(focus);
        let first_cell = self.first_cell.unwrap_or((FIRST_CELL * radius).min(THICKEST_FIRST_CELL));
        let usual = (ACROSS * (focus / first_cell).ln().powi(3)).round().clamp(6.0, 80.0);
        let base = self.cells_across.map_or(usual, |cells| cells as f64);
        let across = refined(base, self.refine).max(2.0);
        let counts = spacing.counts(self.cells_along, self.refine);
        check_size(across * counts.iter().sum::<f64>(), limit)?;
        Ok(Plan { wall: spacing.place(&pieces, &counts), focus, radius, first_cell, base, across })
    }
}

impl Outline {
    /// Lines from a flat face's small shoulder to the axis would make slivers all through the body.
    pub fn is_meshed_in_lines(&self) -> bool {
        !matches!(self, Self::FlatCylinder { .. })
    }
}

/// A nose's wall, and how its cells should be graded. Lengths are in metres.
struct Plan {
    /// The nodes from tip to rim.
    wall: Vec<Point>,
    /// The focus's depth, and the wall's tightest radius.
    focus: f64,
    radius: f64,
    /// Before refinement: the first cell, and the number of cells down to the focus.
    first_cell: f64,
    base: f64,
    /// That number after refinement.
    across: f64,
}

impl Plan {
    fn in_lines(&self) -> Result<MeshDescription, MeshError> {
        let Self { ref wall, focus, radius, first_cell, base, across } = *self;
        let lines = Lines::new(wall, focus);
        let gradings: Vec<Grading> = (wall.iter().zip(&lines.feet))
            .map(|(&top, &foot)| first_cell / (distance(top, foot) * focus).sqrt())
            .map(|share| Grading::with_first(share, base))
            .collect();
        // Lines that follow the normal too far can cross; straight ones cannot in a convex body.
        [radius, 0.25 * radius, 0.0]
            .into_iter()
            .map(|reach| lines.mesh(&gradings, across as u32, reach))
            .find(|mesh| mesh.cells.iter().all(|cell| Corners::of(&mesh.nodes, cell).is_sound()))
            .ok_or_else(|| {
                let cure = "this outline is too concave for the generator; mesh it with Gmsh";
                MeshError::Outline(cure.into())
            })
    }
}

/// The depth of the centre of the largest circle that fits in the tip, within sensible bounds [m].
fn focus_depth(outline: &[Point]) -> f64 {
    let (tip, rim) = (outline[0], outline[outline.len() - 1]);
    let length = rim[0] - tip[0];
    let radii = outline.iter().map(|&point| span(tip, point)).filter(|offset| offset[0] > 0.0);
    let fitting = radii.map(|[x, y]| (x * x + y * y) / (2.0 * x)).fold(f64::INFINITY, f64::min);
    fitting.clamp(0.03 * length, 0.6 * length)
}

/// How long the wall's faces should be, along each piece of the outline.
struct Spacing {
    /// For each point of each piece, the default number of faces from the piece's start to it.
    faces_before: Vec<Vec<f64>>,
    /// [m]
    tightest_radius: f64,
}

impl Spacing {
    fn new(pieces: &[Vec<Point>], focus: Point, flank_spacing: f64) -> Self {
        let outline = pieces.concat();
        let arcs: Vec<f64> = arc_lengths(outline.iter().copied()).collect();
        let usual = LONGEST_FACE * arcs[arcs.len() - 1];
        let mut sizes: Vec<f64> = Vec::with_capacity(outline.len());
        for piece in pieces {
            // A corner has no radius of its own, and is given one.
            let at_corner = 0.15 * usual;
            sizes.push(if sizes.is_empty() && is_blunt(piece) { usual } else { at_corner });
            sizes.extend(piece.windows(3).map(|three| {
                let turn = cross(direction(three[0], three[1]), direction(three[1], three[2]));
                (TURN * 0.5 * distance(three[0], three[2]) / turn.abs()).max(1e-3 * usual)
            }));
            sizes.push(f64::INFINITY);
        }
        let tightest_radius = sizes.iter().copied().fold(usual, f64::min) / TURN;
        let headings = pieces.iter().flat_map(|piece| {
            (0..piece.len()).map(|i| direction(piece[i.max(1) - 1], piece[i.max(1)]))
        });
        for ((size, &point), [sideways, _]) in sizes.iter_mut().zip(&outline).zip(headings) {
            let longest = usual.min(WIDEST_VIEW * distance(point, focus));
            *size = size.min(longest * (1.0 + (flank_spacing - 1.0) * sideways.powi(4)));
        }
        for i in 1..sizes.len() {
            sizes[i] = sizes[i].min(sizes[i - 1] + SPREAD * (arcs[i] - arcs[i - 1]));
        }
        for i in (1..sizes.len()).rev() {
            sizes[i - 1] = sizes[i - 1].min(sizes[i] + SPREAD * (arcs[i] - arcs[i - 1]));
        }
        let mut start = 0;
        let faces_before = pieces.iter().map(|piece| {
            let segments = start + 1..start + piece.len();
            start += piece.len();
            let faces = segments.map(|i| 2.0 * (arcs[i] - arcs[i - 1]) / (sizes[i] + sizes[i - 1]));
            let running = |sum: &mut f64, faces: f64| {
                *sum += faces;
                Some(*sum)
            };
            std::iter::once(0.0).chain(faces).scan(0.0, running).collect()
        });
        Self { faces_before: faces_before.collect(), tightest_radius }
    }

    /// The number of faces on each piece.
    fn counts(&self, wanted: Option<usize>, refine: f64) -> Vec<f64> {
        let usual = || self.faces_before.iter().map(|faces| faces[faces.len() - 1]);
        let scale = wanted.map_or(1.0, |wanted| wanted as f64 / usual().sum::<f64>());
        usual().map(|faces| refined(refined(faces, scale), refine).max(2.0)).collect()
    }

    /// The wall's nodes, from tip to rim.
    fn place(&self, pieces: &[Vec<Point>], counts: &[f64]) -> Vec<Point> {
        let mut wall = vec![pieces[0][0]];
        for ((piece, faces), &count) in pieces.iter().zip(&self.faces_before).zip(counts) {
            wall.extend((1..count as u32).map(|node| {
                let (i, share) = locate(faces, faces[faces.len() - 1] * f64::from(node) / count);
                between(piece[i], piece[i + 1], share)
            }));
            wall.push(piece[piece.len() - 1]);
        }
        wall
    }
}

/// Whether the outline leaves the axis squarely.
fn is_blunt(outline: &[Point]) -> bool {
    direction(outline[0], outline[1])[1] > 0.95
}

/// The lines from each node of the wall to its foot on the axis.
struct Lines<'a> {
    wall: &'a [Point],
    feet: Vec<Point>,
    /// The last line that ends at the focus.
    fan: usize,
}

impl<'a> Lines<'a> {
    fn new(wall: &'a [Point], depth: f64) -> Self {
        let last = wall.len() - 1;
        let focus = [wall[0][0] + depth, 0.0];
        let ahead = (0..last).take_while(|&i| wall[i][0] <= focus[0]);
        let nearest =
            ahead.clone().map(|i| distance(wall[i], focus)).fold(0.0, f64::max).min(depth);
        let round = ahead.clone().filter(|&i| distance(wall[i], focus) <= 1.1 * nearest).last();
        // A flat face or a flank that leans forwards belongs to the fan as well.
        let forward =
            ahead.filter(|&i| wall[i + 1][0] - wall[i][0] < 0.3 * distance(wall[i], wall[i + 1]));
        let fan = round.max(forward.last().map(|i| i + 1)).unwrap_or(1).clamp(1, last - 1);
        let arcs: Vec<f64> = arc_lengths(wall.iter().copied()).collect();
        let feet = (0..=last).map(|i| {
            let share = ((arcs[i] - arcs[fan]) / (arcs[last] - arcs[fan])).max(0.0);
            between(focus, [wall[last][0], 0.0], share)
        });
        Self { wall, feet: feet.collect(), fan }
    }

    /// The point `share` of the way along a line that keeps to the normal for about `reach` [m].
    fn point(&self, line: usize, share: f64, reach: f64) -> Point {
        let (top, foot) = (self.wall[line], self.feet[line]);
        let straight = between(top, foot, share);
        let last = self.wall.len() - 1;
        if line == 0 || line == last || reach == 0.0 {
            return straight;
        }
        let tangents = [direction(self.wall[line + 1], top), direction(top, self.wall[line - 1])];
        let normal = left(unit(shift(tangents[0], 1.0, tangents[1])));
        let depth = share * distance(top, foot);
        // The base is straight, so the lines beside it must be too.
        let free = (distance(top, self.wall[last]) / (4.0 * reach)).min(1.0);
        let bend = free * depth * (1.0 - share) * (-depth / reach).exp();
        shift(straight, bend, shift(normal, -1.0, direction(top, foot)))
    }

    fn mesh(&self, gradings: &[Grading], across: u32, reach: f64) -> MeshDescription {
        let mut mesh = MeshDescription {
            region_names: vec!["body".into()],
            boundary_names: ["wall", "axis", "base"].map(String::from).into(),
            ..MeshDescription::default()
        };
        for (line, grading) in gradings.iter().enumerate() {
            let shares = (0..across).map(|j| grading.at(f64::from(j) / f64::from(across)));
            mesh.nodes.extend(shares.map(|share| self.point(line, share, reach)));
            mesh.nodes.push(self.feet[line]);
        }
        let (fan, last) = (self.fan as u32, self.wall.len() as u32 - 1);
        let node = |i: u32, j: u32| if j == across { i.max(fan) } else { i } * (across + 1) + j;
        let mut edge = |nodes, boundary| mesh.boundary_edges.push(BoundaryEdge { nodes, boundary });
        (0..last).for_each(|i| edge([node(i, 0), node(i + 1, 0)], 0));
        (0..across).for_each(|j| edge([node(0, j), node(0, j + 1)], 1));
        (fan..last).for_each(|i| edge([node(i, across), node(i + 1, across)], 1));
        (0..across).for_each(|j| edge([node(last, j), node(last, j + 1)], 2));
        for (i, j) in (0..last).flat_map(|i| (0..across).map(move |j| (i, j))) {
            let [a, b, c, d] = [node(i, j), node(i, j + 1), node(i + 1, j + 1), node(i + 1, j)];
            let cell = if b == c {
                Cell::triangle([a, b, d], 0)
            } else {
                Cell::quadrilateral([a, b, c, d], 0)
            };
            mesh.cells.push(cell);
        }
        mesh
    }
}
