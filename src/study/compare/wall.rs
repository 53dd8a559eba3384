//! Along the ablating wall: its loads, and the gas that crosses it.

use super::{Compared, FORMULATIONS};
use crate::mesh::Point;
use crate::output::report::{GAS_VELOCITY, Quantity, Stations, Unit, time_axis};
use crate::output::{Record, WallSnapshot};
use crate::plot::{Axis, Chart, ColourScale, Grid, Line, bulk, extent};

const PRESSURE: Quantity = Quantity { label: "Wall pressure", value: |point| point.pressure };
const FILM_COEFFICIENT: Quantity =
    Quantity { label: "Film coefficient (kg/m²s)", value: |point| point.film_coefficient };

/// Curves that differ by less than this share of their values are drawn as one.
const SAME_CURVE: f64 = 1e-2;
/// The colours leave out this share of a map's values at either end.
const OUTLIERS: f64 = 0.015;
/// A map is centred on where the gas is ever faster than this share of its greatest speed.
const STILL: f64 = 0.25;

/// The ablating faces, unless there is only one.
fn stations(case: &Compared) -> Option<Stations> {
    let ablates = |boundary: usize| case.problem.conditions[boundary].ablation().is_some();
    Stations::new(&case.records[0], ablates)
}

/// Pressure and film coefficient: along the wall at the height of the heating, or for a slab
/// against time. Cases that have an axis in common share a row of two charts.
pub(super) fn loads(cases: &[Compared]) -> Vec<Chart> {
    let mut rows: Vec<(Axis, Vec<Loads>)> = Vec::new();
    for case in cases {
        let (axis, loads) = Loads::of(case);
        match rows.iter_mut().find(|row| row.0 == axis) {
            Some(row) => row.1.push(loads),
            None => rows.push((axis, vec![loads])),
        }
    }
    let charts = |(axis, cases): (Axis, Vec<Loads>)| {
        let pressures = cases.iter().flat_map(|loads| &loads.curves[0]).map(|point| point[1]);
        let unit = Unit::fitting("Pa", pressures);
        let chart = |load: usize, label: String, factor: f64| {
            let curves = merge(cases.iter().map(|loads| (loads.name, &loads.curves[load][..])));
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

struct Loads<'a> {
    name: &'a str,
    /// Pressure and film coefficient, in SI units.
    curves: [Vec<Point>; 2],
}

impl<'a> Loads<'a> {
    fn of(case: &Compared<'a>) -> (Axis, Self) {
        let (record, loads) = (&case.records[0], [PRESSURE, FILM_COEFFICIENT]);
        let heating =
            |wall: &&WallSnapshot| extent(wall.points.iter().map(FILM_COEFFICIENT.value))[1];
        let peak = record.walls.iter().max_by(|a, b| heating(a).total_cmp(&heating(b)));
        let (axis, curves) = match stations(case).zip(peak) {
            Some((stations, wall)) => {
                (stations.axis(), loads.map(|l| stations.profile(wall, l.value)))
            }
            None => (time_axis(), loads.map(|load| load.history(record))),
        };
        (axis, Self { name: case.name, curves })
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

/// The gas's velocity over place and time in each formulation, on one scale; none for a slab.
pub(super) fn gas_velocity_maps(case: &Compared) -> Option<[Chart; 2]> {
    let stations = stations(case)?;
    let grids = case.records.each_ref().map(|record| velocities(&stations, record));
    if grids.iter().any(|grid| grid.y.len() < 2) {
        return None;
    }
    let values = grids.iter().flat_map(|grid| &grid.values);
    let range = bulk(values.map(|&value| (value, 1.0)), OUTLIERS);
    let scale = ColourScale::diverging(GAS_VELOCITY.label, range, 0.0);
    let x = stations.axis().range(active_range(&grids, STILL * range[1].max(-range[0])));
    let time = time_axis().range([0.0, extent(grids.iter().flat_map(|grid| grid.y.clone()))[1]]);
    Some([0, 1].map(|i| {
        let chart = Chart::new(x.clone(), time.clone()).map(&grids[i], &scale, &[0.0]);
        chart.title(format!("{}, {}", case.name, FORMULATIONS[i].1))
    }))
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
fn active_range(grids: &[Grid; 2], speed: f64) -> [f64; 2] {
    let places = grids.iter().flat_map(|grid| grid.x.iter().cycle().zip(&grid.values));
    let [from, to] = extent(places.filter(|(_, value)| value.abs() >= speed).map(|(&x, _)| x));
    let [first, last] = extent(grids[0].x.iter().copied());
    let room = if to > from { 2.0 * (to - from) } else { last - first };
    [(from - room).max(first), (to + room).min(last)]
}
