//! The order of accuracy in space and in time, on a manufactured solution.

use super::manufactured::{self, Four, exact};
use super::specimens::{Cells, SIDE, held, problem, receding, resin, square, transported};
use crate::mesh::Symmetry;
use crate::solver::time::{Strategy, TimeStep};
use crate::solver::{Problem, Solver};
use crate::surface::{Condition, Heating, Load};

#[derive(Clone, Copy, Debug)]
struct Setting {
    cells: Cells,
    /// The tensors are 3 : 1, at 30° to the mesh.
    rotated: bool,
    symmetry: Symmetry,
    /// Two walls recede, one of them unevenly and faster and faster.
    moving: bool,
    transported: bool,
}

const PLAIN: Setting = Setting {
    cells: Cells::Skewed,
    rotated: false,
    symmetry: Symmetry::Planar,
    moving: false,
    transported: false,
};

impl Setting {
    fn problem(self, count: u32) -> Problem {
        let mut conditions = vec![held([600.0, 5e4]); 4];
        if self.symmetry == Symmetry::Axisymmetric {
            conditions[1] = Condition::new(Heating::Symmetry);
        }
        if self.moving {
            let along = crate::surface::Coordinate::Y;
            let profile =
                Load::Profile { along, positions: vec![-SIDE, 2.0 * SIDE], values: vec![2.0, 0.5] };
            let loads = [0.1, 0.2].map(|speed| Load::Constant(speed * SIDE)).into();
            let timeline = Load::Timeline { times: vec![0.0, 1.0], loads };
            conditions[0].recession_rate = Some(Load::Product(vec![profile, timeline]));
            conditions[3] = receding(conditions[3].clone(), 0.1 * SIDE);
        }
        let (anisotropy, angle) = if self.rotated { (3.0, 30f64.to_radians()) } else { (1.0, 0.0) };
        let mesh = square(count, self.cells, 1, self.symmetry);
        let problem = Problem {
            tolerance: 1e-7,
            ..problem(mesh, vec![resin(anisotropy)], angle, conditions)
        };
        if self.transported { transported(problem, 1) } else { problem }
    }
}

/// Runs to 1 s in `steps` that grow and shrink smoothly.
fn solve(problem: &Problem, steps: u32) -> Solver {
    let mut solver = manufactured::start(problem);
    for share in (1..=steps).map(|step| f64::from(step) / f64::from(steps)) {
        let time = share - 0.08 * (std::f64::consts::TAU * share).sin();
        let step = TimeStep::new(&solver.state.solution, time);
        solver.prepare(&step).unwrap();
        manufactured::impose(&mut solver.discretisation, time);
        solver.solve(&step, Strategy::Thorough).unwrap();
        solver.accept(&step);
    }
    solver
}

fn values(solver: &Solver, site: usize) -> Four {
    let level = &solver.state.solution.levels[0];
    let [_, carbon, pyrolysis, ..] = level.streams(&solver.discretisation.domain, site);
    [level.temperature[site], level.pressure[site], carbon, pyrolysis]
}

/// The root mean square, over the volume, of the departures from `expected`.
fn error(solver: &Solver, expected: impl Fn(usize) -> Four) -> Four {
    let volumes = &solver.state.solution.contents[0].volume;
    std::array::from_fn(|i| {
        let squares = (volumes.iter().enumerate())
            .map(|(site, volume)| volume * (values(solver, site)[i] - expected(site)[i]).powi(2));
        (squares.sum::<f64>() / volumes.iter().sum::<f64>()).sqrt()
    })
}

fn assert_order(what: &str, setting: Setting, [coarse, fine]: [Four; 2], least: f64) {
    let unknowns = 0..if setting.transported { 4 } else { 2 };
    let orders: Vec<f64> = unknowns.map(|i| (coarse[i] / fine[i]).log2()).collect();
    println!("orders in {what} of T, p and any fractions: {orders:.2?} {setting:?}");
    assert!(orders.iter().all(|&order| order >= least));
}

/// In space, against the exact solution, with steps so short that their error is a small part. In
/// time, on one mesh, against a run with far shorter steps.
fn assert_second_order(setting: Setting) {
    let in_space = [16, 32].map(|count| {
        let problem = setting.problem(count);
        let solver = solve(&problem, 6 * count);
        error(&solver, |site| exact(solver.discretisation.geometry.sites[site].centre, 1.0))
    });
    let problem = setting.problem(8);
    let reference = solve(&problem, 1280);
    let in_time =
        [80, 160].map(|steps| error(&solve(&problem, steps), |site| values(&reference, site)));
    let least = if setting.cells == Cells::Triangles { 1.8 } else { 1.9 };
    assert_order("space", setting, in_space, least);
    assert_order("time", setting, in_time, 1.9);
}

#[test]
fn skewed_quadrilaterals_are_second_order() {
    assert_second_order(PLAIN);
}

#[test]
fn triangles_are_second_order() {
    assert_second_order(Setting { cells: Cells::Triangles, ..PLAIN });
}

#[test]
fn a_rotated_tensor_is_second_order() {
    assert_second_order(Setting { rotated: true, ..PLAIN });
}

#[test]
fn a_body_on_the_axis_is_second_order() {
    assert_second_order(Setting { symmetry: Symmetry::Axisymmetric, ..PLAIN });
}

#[test]
fn a_moving_mesh_is_second_order() {
    assert_second_order(Setting { moving: true, ..PLAIN });
}

#[test]
fn moving_triangles_on_the_axis_are_second_order() {
    assert_second_order(Setting {
        cells: Cells::Triangles,
        symmetry: Symmetry::Axisymmetric,
        moving: true,
        ..PLAIN
    });
}

#[test]
fn a_transported_gas_on_a_moving_mesh_is_second_order() {
    assert_second_order(Setting { transported: true, moving: true, rotated: true, ..PLAIN });
}

#[test]
fn a_transported_gas_on_triangles_is_second_order() {
    assert_second_order(Setting { transported: true, cells: Cells::Triangles, ..PLAIN });
}
