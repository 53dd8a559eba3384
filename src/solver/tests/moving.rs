//! Bodies that recede at a set speed, whose shapes are known.

use std::f64::consts::PI;

use super::specimens::{
    Cells, ONWARDS, SIDE, finish, held, inert, problem, receding, resin, square,
};
use crate::mesh::generate::{Nose, Outline};
use crate::mesh::{Mesh, Symmetry};
use crate::solver::{Goal, Solver, Statistics, Stop};
use crate::surface::{Condition, Coordinate, Heating, Load, Station};

fn volume(solver: &Solver) -> f64 {
    solver.discretisation.geometry.sites.iter().map(|site| site.volume).sum()
}

/// A wall that recedes by `depth` in the second that the run takes, at the body's own state.
fn wall(depth: f64) -> Condition {
    receding(held([600.0, 5e4]), depth)
}

fn mirror() -> Condition {
    Condition::new(Heating::Symmetry)
}

#[test]
fn a_uniform_state_stays_uniform_on_a_moving_mesh() {
    for (cells, symmetry) in
        [(Cells::Skewed, Symmetry::Planar), (Cells::Triangles, Symmetry::Axisymmetric)]
    {
        let conditions =
            vec![wall(0.3 * SIDE), mirror(), Condition::new(Heating::Adiabatic), wall(0.5 * SIDE)];
        let mut problem = problem(
            square(12, cells, 2, symmetry),
            vec![inert(true), inert(false)],
            0.0,
            conditions,
        );
        problem.frame_interval = 0.07;
        let solver = finish(&problem);
        let level = &solver.state.solution.levels[0];
        let pairs = level.temperature.iter().zip(&level.pressure);
        let departures = pairs.flat_map(|(t, p)| [t / 600.0 - 1.0, p / 5e4 - 1.0]);
        let worst = departures.fold(0.0, |worst, departure| departure.abs().max(worst));
        println!("uniform state, {cells:?}, {symmetry:?}: off by {worst:.1e}");
        assert!(solver.statistics().max_recession > 0.49 * SIDE && worst < 1e-12);
    }
}

/// The first mesh ends on a batch that is not full, and the second is swept in eight pieces.
#[test]
fn char_stays_where_it_is_while_the_mesh_moves_through_it() {
    let ramp = |along| Load::Profile { along, positions: vec![0.0, SIDE], values: vec![0.9, 0.3] };
    let char_at = Load::Product(vec![ramp(Coordinate::X), ramp(Coordinate::Y)]);
    let mut material = resin(1.0);
    material.reactions[0].onset_temperature = 1000.0;
    for (count, most) in [(13, 1e-3), (101, 1e-4)] {
        let mesh = square(count, Cells::Skewed, 1, Symmetry::Planar);
        let conditions = vec![wall(0.3 * SIDE), mirror(), mirror(), wall(0.3 * SIDE)];
        let mut problem = problem(mesh, vec![material.clone()], 0.0, conditions);
        problem.regions[0].initial_progress = char_at.clone();
        let mut solver = Solver::new(&problem).unwrap();
        while !solver.is_finished() {
            solver.step(Goal::At((solver.time() + 0.125).min(1.0))).unwrap();
        }
        let view = solver.view();
        let misses = view.domain.grid.site_of_cell.iter().map(|&site| {
            let [x, y] = view.geometry.sites[site as usize].centre;
            view.progress(site as usize) - char_at.at(&Station { x, y, ..Station::default() }, 0.0)
        });
        let worst = misses.fold(0.0, |worst, miss| miss.abs().max(worst));
        let Statistics { mass_balance_error, max_recession, steps, .. } = solver.statistics();
        println!(
            "char on {count}² cells after {steps} steps: off by {worst:.1e}, mass by {mass_balance_error:.1e}"
        );
        assert!(max_recession > 0.29 * SIDE && worst < most && mass_balance_error < 1e-10);
    }
}

#[test]
fn a_circle_and_a_sphere_shrink_to_a_fifth_of_their_radius() {
    let left = 0.2 * SIDE;
    for (symmetry, exact) in [
        (Symmetry::Planar, PI * left * left / 4.0),
        (Symmetry::Axisymmetric, 2.0 / 3.0 * PI * left.powi(3)),
    ] {
        let outline = Outline::EllipseCylinder { radius: SIDE, cap_height: SIDE, length: SIDE };
        let nose = Nose::new(outline, 1.0);
        let mesh = Mesh::new(nose.generate(usize::MAX).unwrap(), symmetry).unwrap();
        let problem =
            problem(mesh, vec![inert(true)], 0.0, vec![wall(SIDE - left), mirror(), mirror()]);
        let error = volume(&finish(&problem)) / exact - 1.0;
        println!("shrunk to a fifth, {symmetry:?}: volume off by {:.3}%", 100.0 * error);
        assert!(error.abs() < 0.005);
    }
}

#[test]
fn a_square_corner_stays_square() {
    for cells in [Cells::Skewed, Cells::Triangles] {
        let conditions = vec![wall(0.8 * SIDE), mirror(), mirror(), wall(0.6 * SIDE)];
        let problem =
            problem(square(10, cells, 1, Symmetry::Planar), vec![inert(true)], 0.0, conditions);
        let solver = finish(&problem);
        let [x, y] = solver.state.solution.placement.nodes[10];
        let error = volume(&solver) / (0.2 * 0.4 * SIDE * SIDE) - 1.0;
        println!("square corner, {cells:?}: volume off by {error:.1e}");
        assert!(
            (x / SIDE - 0.8).abs() < 1e-9 && (y / SIDE - 0.4).abs() < 1e-9 && error.abs() < 1e-9
        );
    }
}

#[test]
fn a_wall_stops_at_an_interface_which_stays_put() {
    let conditions = vec![wall(SIDE), mirror(), mirror(), mirror()];
    let mut problem = problem(
        square(8, Cells::Skewed, 2, Symmetry::Planar),
        vec![inert(true); 2],
        0.0,
        conditions,
    );
    problem.remeshing.holders.push(1);
    let mut solver = Solver::new(&problem).unwrap();
    let stop = std::iter::repeat_with(|| solver.step(ONWARDS)).find_map(Result::err);
    // The wavy interface comes nearest to the wall at 0.38 of the side.
    assert!(
        matches!(stop, Some(Stop::BurnThrough { time, .. }) if (0.37..0.39).contains(&time)),
        "{stop:?}"
    );
    // The wall's cells may have been made anew, so the holder is measured rather than compared.
    let holder = |solver: &Solver| -> f64 {
        let built = &solver.discretisation;
        let sites = built.domain.grid.sites.iter().zip(&built.geometry.sites);
        sites.filter(|(site, _)| site.region == 1).map(|(_, shape)| shape.volume).sum()
    };
    let change = holder(&solver) / holder(&Solver::new(&problem).unwrap()) - 1.0;
    assert!(change.abs() < 5e-3, "{change}");
}
