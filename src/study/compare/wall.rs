//! Along the ablating wall: its loads, and the gas that crosses it.

use super::Compared;
use super::runs::Outcome;
use crate::mesh::Point;
use crate::output::report::{GAS_VELOCITY, Quantity, Stations, Unit, time_axis};
use crate::output::{Record, WallSnapshot};
use crate::plot::{Axis, Chart, ColourScale, Grid, Line, bulk, extent};
use crate::surface::Condition;

const PRESSURE: Quantity = Quantity { label: "Wall pressure", value: |point| point.pressure };
const FILM_COEFFICIENT: Quantity =
    Quantity { label: "Film coefficient (kg/m²s)", value: |point| point.film_coefficient };

/// Curves that differ by less than this share of their values are drawn as one.
const SAME_CURVE: f64 = 1e-2;
/// The colours leave out this share of a map's values at either end.
const OUTLIERS: f64 = 0.015;
/// A map is centred on where the gas is ever faster than this share of its greatest speed.
const STILL: f64 = 0.25;

/// The ablating faces, or without any the heated ones, unless there is only one.
fn stations(outcome: &Outcome) -> Option<Stations> {
    let conditions = &outcome.problem.conditions;
    let any_ablates = conditions.iter().any(|condition| condition.ablation().is_some());
    Stations::new(&outcome.record, |boundary| {
        conditions[boundary].ablation().is_some() == any_ablates
    })
}

/// Whether two runs have one body under the same loads.
fn is_loaded_alike(a: &Outcome, b: &Outcome) -> bool {
    let [first, second] =
        [a, b].map(|run| run.problem.conditions.iter().flat_map(Condition::loads));
    a.problem.mesh.bounds() == b.problem.mesh.bounds() && first.eq(second)
}

/// Pressure and film coefficient: along the wall at the height of the heating, or for a slab
/// against time. Cases that have an axis in common share a row of two charts.
pub(super) fn loads(cases: &[Compared]) -> Vec<Chart> {
    let mut rows: Vec<(Axis, Vec<Loads>)> = Vec::new();
    let runs = cases.iter().flat_map(|case| match &case.outcomes[..] {
        [first, others @ ..] if others.iter().all(|other| is_loaded_alike(first, other)) => {
            vec![(case.name.to_owned(), first)]
        }
        all => all.iter().map(|outcome| (name(case, outcome, cases.len() > 1), outcome)).collect(),
    });
    for (name, outcome) in runs {
        let (axis, loads) = Loads::of(name, outcome);
        match rows.iter_mut().find(|row| row.0 == axis) {
            Some(row) => row.1.push(loads),
            None => rows.push((axis, vec![loads])),
        }
    }
    let charts = |(axis, cases): (Axis, Vec<Loads>)| {
        let pressures = cases.iter().flat_map(|loads| &loads.curves[0]).map(|point| point[1]);
        let unit = Unit::fitting("Pa", pressures);
        let chart = |load: usize, label: String, factor: f64| {
            let curves = merge(cases.iter().map(|loads| (&*loads.name, &loads.curves[load][..])));
            let lines = curves.into_iter().enumerate().map(|(i, (names, curve))| {
                Line::new(curve.iter().map(|&[x, y]| [x, factor * y])).label(names).series(i)
            });
            Chart::new(axis.clone(), Axis::linear(label)).lines(lines)
        };
        [
            chart(0, unit.label(PRESSURE.label), unit.of(1.0)),
            chart(1, FILM_COEFFICIENT.label.into(), 1.0),
        ]
    };
    rows.into_iter().flat_map(charts).collect()
}

fn name(case: &Compared, outcome: &Outcome, with_case: bool) -> String {
    if with_case { format!("{}, {}", case.name, outcome.variant) } else { outcome.variant.into() }
}

struct Loads {
    name: String,
    /// Pressure and film coefficient, in SI units.
    curves: [Vec<Point>; 2],
}

impl Loads {
    fn of(name: String, outcome: &Outcome) -> (Axis, Self) {
        let (record, loads) = (&outcome.record, [PRESSURE, FILM_COEFFICIENT]);
        let heating =
            |wall: &&WallSnapshot| extent(wall.points.iter().map(FILM_COEFFICIENT.value))[1];
        let peak = record.walls.iter().max_by(|a, b| heating(a).total_cmp(&heating(b)));
        let (axis, curves) = match stations(outcome).zip(peak) {
            Some((stations, wall)) => {
                (stations.axis(), loads.map(|l| stations.profile(wall, l.value)))
            }
            None => (time_axis(), loads.map(|load| load.history(record))),
        };
        (axis, Self { name, curves })
    }
}

/// Joins the names of curves that would hide each other.
fn merge<'a>(curves: impl Iterator<Item = (&'a str, &'a [Point])>) -> Vec<(String, &'a [Point])> {
    let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= SAME_CURVE * a.abs();
    let is_same = |a: &[Point], b: &[Point]| {
        a.len() == b.len() && a.as_flattened().iter().zip(b.as_flattened()).all(is_near)
    };
    let mut merged: Vec<(String, &[Point])> = Vec::new();
    for (name, curve) in curves {
        match merged.iter_mut().find(|other| is_same(other.1, curve)) {
            Some((names, _)) => names.extend([", ", name]),
            None => merged.push((name.to_owned(), curve)),
        }
    }
    merged
}

/// The gas's velocity over place and time in each variant, on one scale; none for a slab.
pub(super) fn gas_velocity_maps(case: &Compared) -> Option<Vec<Chart>> {
    let map = |outcome: &Outcome| {
        let stations = stations(outcome)?;
        Some((stations.axis(), velocities(&stations, &outcome.record)))
            .filter(|map| map.1.y.len() > 1)
    };
    let maps = case.outcomes.iter().map(map).collect::<Option<Vec<_>>>()?;
    let grids = || maps.iter().map(|(_, grid)| grid);
    let range = bulk(grids().flat_map(|grid| &grid.values).map(|&value| (value, 1.0)), OUTLIERS);
    if range == [0.0; 2] && case.outcomes.iter().all(|run| run.summary.formulation.is_none()) {
        return None;
    }
    let scale = ColourScale::diverging(GAS_VELOCITY.label, range, 0.0);
    let time = time_axis().range([0.0, extent(grids().flat_map(|grid| grid.y.clone()))[1]]);
    let charts = maps.iter().zip(&case.outcomes).map(|((axis, grid), outcome)| {
        let alike: Vec<_> = maps.iter().filter(|map| map.0 == *axis).map(|map| &map.1).collect();
        let x = axis.clone().range(active_range(&alike, STILL * range[1].max(-range[0])));
        Chart::new(x, time.clone()).map(grid, &scale, &[0.0]).title(name(case, outcome, true))
    });
    Some(charts.collect())
}

/// Without time 0, at which the gas is at rest and the zero contour is everywhere.
fn velocities(stations: &Stations, record: &Record) -> Grid {
    let walls = record.walls.iter().filter(|wall| wall.time > 0.0);
    let points = walls.clone().flat_map(|wall| stations.points(wall));
    let unit = stations.unit();
    Grid {
        x: stations.coordinates.iter().map(|&coordinate| unit.of(coordinate)).collect(),
        y: walls.map(|wall| wall.time).collect(),
        values: points.map(GAS_VELOCITY.value).collect(),
    }
}

/// The stretch of wall on which the gas is ever faster than `speed`, and twice as much on each side.
fn active_range(grids: &[&Grid], speed: f64) -> [f64; 2] {
    let places = grids.iter().flat_map(|grid| grid.x.iter().cycle().zip(&grid.values));
    let [from, to] = extent(places.filter(|(_, value)| value.abs() >= speed).map(|(&x, _)| x));
    let [first, last] = extent(grids.iter().flat_map(|grid| grid.x.iter().copied()));
    let room = if to > from { 2.0 * (to - from) } else { last - first };
    [(from - room).max(first), (to + room).min(last)]
}
