//! The matrix of Newton's method, against finite differences of the residual.

use std::sync::Arc;

use super::specimens::{Cells, ONWARDS, held, inert, problem, resin, square, transported};
use crate::chemistry::{BprimeTable, Regime};
use crate::mesh::Symmetry;
use crate::solver::assembly::{Depth, SideTrial};
use crate::solver::discretisation::Discretisation;
use crate::solver::time::{Newton, TimeStep};
use crate::solver::{Contact, Problem, Solver};
use crate::surface::{
    Ablation, AspirationEnthalpy, Condition, Formulation, Heating, Load, SUBLIMATION_MARGIN,
};

/// Takes `steps`, and compares the two derivatives in the next. Returns each side of an ablating
/// wall, with its temperature.
fn compare<const N: usize>(problem: &Problem, steps: usize) -> Vec<(SideTrial, f64)> {
    let mut solver = Solver::new(problem).unwrap();
    (0..steps).for_each(|_| solver.step(ONWARDS).unwrap());
    let step =
        TimeStep::new(&solver.state.solution, solver.time() + solver.state.solution.next_step);
    solver.prepare(&step).unwrap();
    let Discretisation { domain, geometry, transport, trial, .. } = &mut solver.discretisation;
    // Within a tolerance, a transported gas would only follow the very derivatives that are on trial.
    domain.problem = Problem { tolerance: 0.0, ..problem.clone() }.into();
    let context = step.context(domain, geometry, &solver.state.solution);
    let mut newton = Newton::<N>::new(domain);
    newton.start(&context, trial);
    // Twice, so that the derivatives are taken at a char flux that has converged to round-off.
    (0..2).for_each(|_| newton.equations.evaluate(&context, transport, trial, Depth::Upwinding));
    newton.gather(&context);
    newton.equations.finish(&context, trial);
    let wall = (0..domain.rules.len())
        .filter(|&side| domain.condition(side).is_some_and(|c| c.ablation().is_some()))
        .map(|side| (trial.sides[side], trial.level.temperature[domain.grid.side_site(side)]))
        .collect();

    let (matrix, equations) = (&newton.linear.matrix, &mut newton.equations);
    let (centre, count) = (equations.values.clone(), domain.grid.sites.len());
    let size = |site: usize, unknown: usize| centre[site][unknown].max(1.0);
    // Each equation is judged against its own largest response to a relative change.
    let scale = |row: usize, equation: usize| {
        let responses = matrix.pattern.entries(row).flat_map(|entry| {
            let column = matrix.pattern.columns[entry] as usize;
            (0..N)
                .map(move |i| (matrix.blocks[entry].block().0[i][equation] * size(column, i)).abs())
        });
        responses.fold(0.0, f64::max)
    };
    let all = || (0..N * count).map(|i| (i / N, i % N));
    for (site, unknown) in all().filter(|&(site, i)| !domain.given[site].has(i)) {
        let [ahead, behind] = [1e-8, -1e-8].map(|change| {
            equations.values.copy_from_slice(&centre);
            equations.values[site][unknown] += change * size(site, unknown);
            equations.evaluate(&context, transport, trial, Depth::Residual);
            equations.residual.clone()
        });
        let mut unit = vec![[0.0; N]; count];
        unit[site][unknown] = size(site, unknown);
        for (row, equation) in all() {
            let difference = (ahead[row][equation] - behind[row][equation]) / 2e-8;
            let exact = matrix.row_times(row, &unit)[equation];
            assert!(
                (difference - exact).abs() <= 1e-5 * scale(row, equation),
                "equation {equation} of site {row} by unknown {unknown} of site {site}: {exact} against {difference}"
            );
        }
    }
    wall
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
    material.reactions[0].pre_exponential = 0.002;
    material.reactions[0].temperature_exponent = 0.5;
    material.reactions[0].enthalpy = Some(-1e6);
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
            let regime_of =
                |(side, _): (SideTrial, f64)| Regime::of(side.gas_flux, side.balance.char_flux);
            let regimes: Vec<_> = compare::<2>(&problem, 35).into_iter().map(regime_of).collect();
            assert!(regimes.contains(&regime), "{regime:?} is not among {regimes:?}");
            compare::<4>(&transported(problem, 1), 35);
        }
    }
}

#[test]
fn the_jacobian_is_exact_on_a_subliming_wall() {
    // With no gas to carry it off, char can leave only within the margin below the sublimation temperature.
    let problem = ablating(6e4, |wall, condition| {
        (wall.film_coefficient, condition.permeable) = (Load::Constant(0.0), false);
        condition.absorbed_radiation = Some(Load::Constant(4e7));
    });
    let sublimes = |(side, temperature): &(SideTrial, f64)| {
        let gap = side.exposure.sublimation_temperature - temperature;
        (0.0..SUBLIMATION_MARGIN).contains(&gap) && side.balance.char_flux > 0.1
    };
    assert!(compare::<2>(&problem, 10).iter().any(sublimes));
}

#[test]
fn the_jacobian_is_exact_on_radiated_sealed_and_switched_off_walls() {
    let changes: [fn(&mut Ablation, &mut Condition); 4] = [
        |_, condition| condition.absorbed_radiation = Some(Load::Constant(4e7)),
        |_, condition| condition.permeable = false,
        |wall, _| wall.recession.off.push([0.0, 1e3]),
        |wall, _| wall.chemistry.off.push([0.0, 1e3]),
    ];
    for change in changes {
        compare::<2>(&ablating(6e4, change), 25);
    }
    // Near sublimation, the pole of the char flux magnifies the last digits of a transported gas's
    // equilibrium, and so spoils the differences.
    for change in &changes[1..] {
        compare::<4>(&transported(ablating(4e4, change), 1), 25);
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
        compare::<2>(&problem, 20);
        compare::<6>(&transported(problem, 2), 20);
    }
}
