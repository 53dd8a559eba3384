//! Bodies that recede at set speeds, with no physics, against the shapes that they must take.

use std::f64::consts::PI;

use super::*;
use crate::mesh::Corners;
use crate::mesh::generate::{Layer, Nose, Outline, Shell, Slab};
use crate::mesh::plane::{area_and_centroid, distance};
use crate::mesh::{Beyond, BoundaryEdge, Breach, Cell, Motion, Pace, Place, Symmetry};

/// A body whose first boundary recedes, and whose second is a line of symmetry.
struct Burn {
    first: Mesh,
    roles: Roles,
    /// The last mesh, with its nodes where they have got to.
    mesh: Mesh,
    meshes: usize,
    /// The speeds are multiples of this, which is as far as the body has got [m].
    depth: f64,
    breach: Option<Breach>,
}

impl Burn {
    fn new(description: MeshDescription, symmetry: Symmetry, ablators: &[bool]) -> Self {
        let first = Mesh::new(description, symmetry).unwrap();
        let mut boundaries = vec![Role::Stays; first.boundary_names.len()];
        boundaries[..2].copy_from_slice(&[Role::Recedes, Role::Mirrors]);
        let heated = boundaries.iter().map(|&role| role == Role::Recedes).collect();
        let roles = Roles { boundaries, heated, ablators: ablators.to_vec() };
        Self { mesh: first.clone(), first, roles, meshes: 1, depth: 0.0, breach: None }
    }

    /// Recedes by `depth` times the `speed` at each point's place on the first mesh.
    fn until(mut self, depth: f64, speed: impl Fn(Place) -> f64) -> Self {
        let remesher = Remesher::new(&self.first, &self.roles);
        let (mut step, mut attempts, mut short_lived) = (1e-3 * depth, 0, 0_u32);
        while self.depth < depth && self.breach.is_none() {
            let (mesh, first_depth) = (self.mesh, self.depth);
            let mut motion = Motion::new(&mesh, &self.roles).unwrap().unwrap();
            let wear = Wear::new(&mesh, &self.roles);
            let mut now = Motion::rest(Some(&motion), &mesh);
            let mut next = now.clone();
            loop {
                attempts += 1;
                let origins: Vec<Origin> = (0..mesh.sides.len())
                    .map(|side| Motion::origin(Some(&motion), &mesh, &now, side))
                    .collect();
                let moved = Moved { mesh: &mesh, nodes: &now.nodes, origin: &|side| origins[side] };
                assert!(
                    attempts < 5000,
                    "stuck at a depth of {} with {} meshes",
                    self.depth,
                    self.meshes
                );
                self.breach = motion.breach(&self.first, &mesh, &now, 0.01);
                let is_over = self.depth >= depth || self.breach.is_some();
                if is_over || wear.calls_for_new_mesh(&remesher, moved) {
                    // As in a run, meshes that last almost no time lose ever larger detail.
                    short_lived =
                        if self.depth < 1.001 * first_depth { short_lived + 1 } else { 0 };
                    let coarseness = f64::from(1 << short_lived.saturating_sub(3).min(5));
                    self.mesh = remesher.remesh(moved, coarseness).unwrap();
                    self.meshes += 1;
                    break;
                }
                let pace = |side: usize| {
                    let curve = &self.first.curves[origins[side].curve];
                    Pace { speed: speed(curve.place(origins[side].at(0.5).0)), smoothing: 0.0 }
                };
                step = step.min(depth - self.depth).max(1e-12 * depth);
                let strain = motion.advance(&mesh, &now, pace, (step, None), &mut next).unwrap();
                let is_sound = |cell: &Cell| Corners::of(&next.nodes, cell).is_sound();
                if strain < 0.6 && mesh.cells.iter().all(is_sound) {
                    now.copy_from(&next);
                    self.depth += step;
                    step = (step * (0.3 / strain).min(1.5)).min(0.01 * depth);
                } else {
                    step *= 0.3;
                }
            }
        }
        self
    }

    fn wall(&self) -> impl Iterator<Item = Point> {
        self.mesh.boundary_edges(0).flatten()
    }
}

fn volume(mesh: &Mesh, cell: &Cell) -> f64 {
    let (area, centre) = area_and_centroid(&mesh.nodes, cell.nodes());
    area * mesh.symmetry.depth(centre)
}

fn region_volume(mesh: &Mesh, region: u32) -> f64 {
    mesh.cells.iter().filter(|cell| cell.region == region).map(|cell| volume(mesh, cell)).sum()
}

fn nose(outline: Outline, thicknesses: &[f64]) -> MeshDescription {
    let (cells_across, first_cell) = (Some(16), Some(2e-4));
    let nose = Nose { cells_across, first_cell, ..Nose::new(outline, 1.0) };
    let shell = |&thickness: &f64| Shell { name: thickness.to_string(), thickness };
    match thicknesses.iter().map(shell).collect::<Vec<_>>() {
        shells if shells.is_empty() => nose.generate(usize::MAX).unwrap(),
        shells => nose.generate_layers(&shells, usize::MAX).unwrap(),
    }
}

const RADIUS: f64 = 0.02;
const HEMISPHERE: Outline =
    Outline::EllipseCylinder { radius: RADIUS, cap_height: RADIUS, length: RADIUS };
const PUCK: Outline = Outline::FlatCylinder { radius: RADIUS, corner_radius: 0.002, length: 0.03 };

fn assert_near(found: f64, exact: f64, tolerance: f64) {
    assert!((found / exact - 1.0).abs() <= tolerance, "{found} against {exact}");
}

/// A square of 8 × 8 cells of 2.5 mm, whose top two rows and last column are a cup. The sample's
/// face is the wall, and the cup's outside is fixed.
fn sample_in_a_cup() -> MeshDescription {
    let node = |i: u32, j: u32| 9 * i + j;
    let cell = |(i, j): (u32, u32)| {
        let corners = [node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)];
        Cell::quadrilateral(corners, u32::from(i == 7 || j >= 6))
    };
    let edges = (0..8).flat_map(|k| {
        [
            ([node(0, k), node(0, k + 1)], if k < 6 { 0 } else { 2 }),
            ([node(k, 0), node(k + 1, 0)], 1),
            ([node(k, 8), node(k + 1, 8)], 2),
            ([node(8, k), node(8, k + 1)], 2),
        ]
    });
    MeshDescription {
        nodes: (0..81).map(|n| [n / 9, n % 9].map(|k| 0.0025 * f64::from(k))).collect(),
        cells: (0..64).map(|n| cell((n / 8, n % 8))).collect(),
        boundary_edges: edges.map(|(nodes, boundary)| BoundaryEdge { nodes, boundary }).collect(),
        region_names: ["sample", "cup"].map(String::from).into(),
        boundary_names: ["wall", "axis", "outside"].map(String::from).into(),
    }
}

#[test]
fn overlaps_add_up_to_every_old_cell_and_every_new_one() {
    for symmetry in [Symmetry::Planar, Symmetry::Axisymmetric] {
        let cone = Outline::SphereCone { nose_radius: 0.005, half_angle: 0.3, length: 0.03 };
        let Burn { first, roles, .. } = Burn::new(nose(cone, &[]), symmetry, &[true]);
        let old = Moved { mesh: &first, nodes: &first.nodes, origin: &|side| first.origins[side] };
        let new = Remesher::new(&first, &roles).remesh(old, 1.0).unwrap();
        let (mut olds, mut news) = (vec![0.0; first.cells.len()], vec![0.0; new.cells.len()]);
        for overlap in overlaps(old, &new) {
            olds[overlap.old as usize] += overlap.volume;
            news[overlap.new as usize] += overlap.volume;
        }
        for (mesh, sums) in [(&first, olds), (&new, news)] {
            mesh.cells
                .iter()
                .zip(sums)
                .for_each(|(c, sum)| assert_near(sum, volume(mesh, c), 1e-9));
        }
    }
}

#[test]
fn a_sphere_recedes_through_its_layers_as_if_they_were_one() {
    let layers = nose(HEMISPHERE, &[0.003, 0.001, f64::INFINITY]);
    let burn = Burn::new(layers, Symmetry::Axisymmetric, &[true; 3]).until(0.01, |_| 1.0);
    burn.wall().for_each(|node| assert_near(distance(node, [RADIUS, 0.0]), 0.01, 0.005));
    assert_near(region_volume(&burn.mesh, 2), 2.0 / 3.0 * PI * 1e-6, 0.015);
    assert!(burn.mesh.cells.iter().all(|cell| cell.region == 2));
    for side in burn.mesh.sides_of(0) {
        assert_near(burn.mesh.origins[side].recession(), 0.01, 0.005);
    }
}

#[test]
fn a_wall_that_cuts_obliquely_through_a_layer_keeps_its_shape_and_its_loads() {
    let speed = |place: Place| 0.3 + 0.7 * place.angle.cos().max(0.0);
    let [one, two] = [&[f64::INFINITY][..], &[0.002, f64::INFINITY]].map(|layers| {
        Burn::new(nose(HEMISPHERE, layers), Symmetry::Axisymmetric, &[true; 2]).until(0.005, speed)
    });
    assert!(region_volume(&two.mesh, 0) > 0.0 && two.breach.is_none());
    let tip = |burn: &Burn| burn.wall().map(|node| node[0]).fold(f64::INFINITY, f64::min);
    assert_near(tip(&two), tip(&one), 0.005);
    let lost = |burn: &Burn| {
        (0..2).map(|r| region_volume(&burn.first, r) - region_volume(&burn.mesh, r)).sum()
    };
    assert_near(lost(&two), lost(&one), 0.005);
}

#[test]
fn a_layer_that_is_no_ablator_stops_the_wall() {
    let layers = nose(PUCK, &[0.002, 0.003, f64::INFINITY]);
    let speed = |place: Place| 0.5 + 0.5 * place.angle.cos().max(0.0) - 5.0 * place.position[1];
    let burn = Burn::new(layers, Symmetry::Planar, &[true, true, false]).until(0.01, speed);
    let Some(Beyond::Interface { interface, .. }) = burn.breach.map(|breach| breach.beyond) else {
        panic!("{:?}", burn.breach)
    };
    assert_eq!(burn.mesh.interfaces[interface], [1, 2]);
    assert_near(burn.depth, 0.005, 0.03);
}

#[test]
fn a_holder_is_uncovered_and_keeps_its_shape() {
    let burn = Burn::new(sample_in_a_cup(), Symmetry::Axisymmetric, &[true, false]);
    let burn = burn.until(0.012, |_| 1.0);
    assert_near(region_volume(&burn.mesh, 1), region_volume(&burn.first, 1), 1e-9);
    assert_near(region_volume(&burn.mesh, 0), PI * 0.015 * 0.015 * 0.0055, 1e-3);
    let uncovered = burn.mesh.sides_of(0).filter(|&side| burn.mesh.region_of(side) == 1);
    let ends = uncovered.map(|side| burn.mesh.ends(burn.mesh.sides[side].nodes));
    assert_near(ends.map(|[from, to]| distance(from, to)).sum(), 0.012, 1e-3);
    let burn = burn.until(0.02, |_| 1.0);
    assert!(burn.breach.is_some());
    assert_near(burn.depth, 0.0175, 0.011);
}

#[test]
fn lips_and_grooves_do_not_stop_the_mesh() {
    let lip = |place: Place| if place.angle < 1.3 { 1.0 } else { 0.02 };
    let burn = Burn::new(nose(PUCK, &[]), Symmetry::Axisymmetric, &[true]).until(0.012, lip);
    assert!(burn.breach.is_none());
    let on_axis = burn.wall().find(|node| node[1] == 0.0).unwrap();
    assert_near(on_axis[0], 0.012, 0.005);

    for waves in [300.0, 1000.0, 2500.0] {
        let grooves = |place: Place| (0.5 + 0.6 * (waves * place.arc_length).cos()).clamp(0.0, 1.0);
        let burn =
            Burn::new(nose(HEMISPHERE, &[]), Symmetry::Planar, &[true]).until(0.008, grooves);
        assert!(burn.breach.is_none() && burn.meshes < 200, "{}", burn.meshes);
    }
}

#[test]
fn a_slab_stays_one_cell_wide() {
    let layer = |thickness: f64| Layer { name: thickness.to_string(), thickness, cells: None };
    let slab =
        Slab { layers: [0.002, 0.01, 0.001].map(layer).into(), first_cell: None, refine: 1.0 };
    let mut burn =
        Burn::new(slab.generate(usize::MAX).unwrap(), Symmetry::Planar, &[true, true, false]);
    burn.roles.boundaries = vec![Role::Recedes, Role::Stays, Role::Mirrors];
    let burn = burn.until(0.005, |_| 1.0);
    assert_eq!(burn.mesh.nodes.len(), 2 * burn.mesh.cells.len() + 2);
    assert_near(region_volume(&burn.mesh, 1), 0.007 * slab.width(), 1e-3);
    assert_near(burn.mesh.origins[burn.mesh.sides_of(0).next().unwrap()].recession(), 0.005, 1e-3);
}
