//! The matrix of Newton's method, against finite differences of the residual.

use std::sync::Arc;

use super::specimens::{Cells, held, inert, problem, resin, square};
use crate::chemistry::{BprimeTable, Regime};
use crate::mesh::Symmetry;
use crate::solver::equations::Depth;
use crate::solver::linear::Pair;
use crate::solver::state::Step;
use crate::solver::transport::Scene;
use crate::solver::{Contact, Problem, Solver};
use crate::surface::{Ablation, AspirationEnthalpy, Condition, Formulation, Heating, Load};

/// Takes `steps`, and compares the two derivatives in the next. Returns the regimes on the wall.
fn compare(problem: &Problem, steps: usize) -> Vec<Regime> {
    let mut solver = Solver::new(problem).unwrap();
    (0..steps).for_each(|_| solver.step().unwrap());
    let step = Step::new(&solver.state, solver.time() + solver.state.next_step);
    assert!(solver.prepare(&step).is_ok());
    let Solver { body, geometry, state, equations, newton, trial, .. } = &mut solver;
    let scene = Scene { body, geometry, state, step: &step };
    equations.evaluate(scene, trial, Depth::Upwinding);
    newton.jacobian.gather(body, geometry, equations, &mut newton.linear.matrix);
    let ablating = (0..body.rules.len())
        .filter(|&side| body.condition(side).is_some_and(|c| c.ablation().is_some()));
    let regimes = ablating
        .map(|side| &equations.sides[side])
        .map(|s| Regime::of(s.gas_flux, s.balance.char_flux))
        .collect();

    let (matrix, centre, count) =
        (&newton.linear.matrix, trial.values.clone(), body.grid.sites.len());
    // Each equation is judged against its own largest response to a relative change.
    let scale = |row: usize, equation: usize| {
        let entries = matrix
            .pattern
            .entries(row)
            .map(|entry| (matrix.blocks[entry], centre[matrix.pattern.columns[entry] as usize]));
        entries
            .flat_map(|(block, values)| [0, 1].map(|i| (block.0[i][equation] * values[i]).abs()))
            .fold(0.0, f64::max)
    };
    for (site, unknown) in
        (0..2 * count).map(|i| (i / 2, i % 2)).filter(|&(site, i)| !body.pinned[site][i])
    {
        let [ahead, behind]: [Vec<Pair>; 2] = [1e-8, -1e-8].map(|change| {
            trial.values.copy_from_slice(&centre);
            trial.values[site][unknown] *= 1.0 + change;
            equations.evaluate(scene, trial, Depth::Residual);
            equations.residual.clone()
        });
        let mut unit = vec![[0.0; 2]; count];
        unit[site][unknown] = centre[site][unknown];
        for (row, equation) in (0..2 * count).map(|i| (i / 2, i % 2)) {
            let difference = (ahead[row][equation] - behind[row][equation]) / 2e-8;
            let exact = matrix.row_times(row, &unit)[equation];
            assert!(
                (difference - exact).abs() <= 1e-5 * scale(row, equation),
                "equation {equation} of site {row} by unknown {unknown} of site {site}: {exact} against {difference}"
            );
        }
    }
    regimes
}

/// A square with an ablating wall at 50 kPa on its left, and gas at `back_pressure` on its right.
fn ablating(back_pressure: f64, change: impl Fn(&mut Ablation, &mut Condition)) -> Problem {
    let table = Arc::new(BprimeTable::tacot_in_air([5e4; 2]));
    let mut wall = Ablation {
        mass_transfer_ratio: Load::Constant(0.8),
        ..Ablation::new(table, Load::Constant(0.05), Load::Constant(8e6))
    };
    let mut condition =
        Condition { surroundings_temperature: Some(Load::Constant(300.0)), ..held([0.0, 5e4]) };
    change(&mut wall, &mut condition);
    condition.heating = Heating::Ablating(Box::new(wall));
    let conditions = vec![
        condition,
        Condition::new(Heating::Symmetry),
        held([600.0, back_pressure]),
        Condition::new(Heating::Adiabatic),
    ];
    let mut material = resin(2.0);
    material.reactions[0].pre_exponential = 0.05;
    let mesh = square(4, Cells::Skewed, 1, Symmetry::Axisymmetric);
    Problem {
        end_time: 100.0,
        frame_interval: 100.0,
        ..problem(mesh, vec![material], 0.4, conditions)
    }
}

#[test]
fn the_jacobian_is_exact_in_every_regime() {
    for (back_pressure, film_coefficient, regime) in [
        (8e4, 0.05, Regime::Blowing),
        (4.5e4, 0.05, Regime::WeakAspiration),
        (1e4, 0.005, Regime::Aspiration),
    ] {
        for (formulation, pato_inflow, aspiration_enthalpy) in [
            (Formulation::Extended, false, AspirationEnthalpy::Edge),
            (Formulation::Extended, false, AspirationEnthalpy::Wall { heat_capacity: 1004.5 }),
            (Formulation::Film, false, AspirationEnthalpy::Edge),
            (Formulation::Classical, false, AspirationEnthalpy::Edge),
            (Formulation::Classical, true, AspirationEnthalpy::Edge),
        ] {
            let problem = ablating(back_pressure, |wall, _| {
                let film_coefficient = Load::Constant(film_coefficient);
                *wall = Ablation {
                    film_coefficient,
                    formulation,
                    pato_inflow,
                    aspiration_enthalpy,
                    ..wall.clone()
                };
            });
            let regimes = compare(&problem, 35);
            assert!(regimes.contains(&regime), "{regime:?} is not among {regimes:?}");
        }
    }
}

#[test]
fn the_jacobian_is_exact_on_subliming_sealed_and_switched_off_walls() {
    let changes: [fn(&mut Ablation, &mut Condition); 4] = [
        |_, condition| condition.absorbed_radiation = Some(Load::Constant(4e7)),
        |_, condition| condition.permeable = false,
        |wall, _| wall.recession.off.push([0.0, 1e3]),
        |wall, _| wall.chemistry.off.push([0.0, 1e3]),
    ];
    for change in changes {
        compare(&ablating(6e4, change), 25);
    }
}

#[test]
fn the_jacobian_is_exact_across_interfaces_and_on_plain_boundaries() {
    for (cells, porous) in [(Cells::Skewed, true), (Cells::Triangles, false)] {
        let convection = Heating::Convection {
            coefficient: Load::Constant(300.0),
            fluid_temperature: Load::Constant(2000.0),
        };
        let conditions = vec![
            held([1500.0, 7e4]),
            Condition {
                surroundings_temperature: Some(Load::Constant(900.0)),
                ..Condition::new(convection)
            },
            Condition { heating: Heating::Flux(Load::Constant(1e5)), ..held([0.0, 3e4]) },
            Condition { permeable: false, ..held([800.0, 0.0]) },
        ];
        let mut problem = problem(
            square(4, cells, 2, Symmetry::Planar),
            vec![resin(3.0), inert(porous)],
            0.5,
            conditions,
        );
        problem.contacts.push(Contact { regions: [0, 1], resistance: 2e-3 });
        compare(&problem, 20);
    }
}
