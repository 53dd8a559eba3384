//! Curves against time: the history's wall point, its energy balance, and the probes.

use super::Unit;
use crate::output::{Record, Sample};
use crate::plot::{Axis, Chart, Colour, Figure, Line, Page, Point, extent};
use crate::solver::{Problem, WallPoint};

pub(super) const WALL: &str = "wall-history";
pub(super) const ENERGY: &str = "energy-balance";
pub(super) const PROBES: &str = "probes";

/// More curves than this cannot be told apart.
pub(super) const MOST_PROBES: usize = 21;

/// Something measured at a point of the wall.
#[derive(Clone, Copy)]
pub(crate) struct Quantity {
    pub label: &'static str,
    pub value: fn(&WallPoint) -> f64,
}

pub(crate) const TEMPERATURE: Quantity =
    Quantity { label: "Wall temperature (K)", value: |point| point.temperature };
pub(crate) const BPRIME_G: Quantity = Quantity { label: "B′g", value: |point| point.bprime_g };
pub(crate) const GAS_VELOCITY: Quantity =
    Quantity { label: "Outward gas velocity (m/s)", value: |point| point.gas_velocity };
const BPRIME_C: Quantity = Quantity { label: "B′c", value: |point| point.bprime_c };

const ENERGY_TERMS: [Quantity; 6] = [
    Quantity { label: "Convection, or set heating", value: |point| point.convection },
    Quantity { label: "Reradiation", value: |point| point.reradiation },
    Quantity { label: "Exchange with the boundary layer", value: |point| point.advection },
    Quantity { label: "Enthalpy of the gas", value: |point| point.gas_enthalpy },
    Quantity { label: "Enthalpy of the char", value: |point| point.char_enthalpy },
    Quantity { label: "Absorbed radiation", value: |point| point.absorbed_radiation },
];
const CONDUCTION: Quantity =
    Quantity { label: "Their sum: conducted into the body", value: |point| point.conduction };
const CONVERSION: Quantity = Quantity {
    label: "Gained by inflowing gas (not a term)",
    value: |point| point.inflow_conversion,
};

impl Quantity {
    /// Its course at the history's point.
    pub fn history(self, record: &Record) -> Vec<Point> {
        record.samples.iter().map(|sample| [sample.time, self.at(sample)]).collect()
    }

    fn at(self, sample: &Sample) -> f64 {
        sample.wall.as_ref().map_or(f64::NAN, self.value)
    }

    fn ever_acts(self, record: &Record) -> bool {
        ever_acts(record, |sample| self.at(sample))
    }
}

pub(crate) fn time_axis() -> Axis {
    Axis::linear("Time (s)")
}

fn course(record: &Record, value: impl Fn(&Sample) -> f64) -> Line {
    Line::new(record.samples.iter().map(|sample| [sample.time, value(sample)]))
}

fn ever_acts(record: &Record, value: impl Fn(&Sample) -> f64) -> bool {
    extent(record.samples.iter().map(value)) != [0.0; 2]
}

fn chart(label: impl Into<String>) -> Chart {
    Chart::new(time_axis(), Axis::linear(label))
}

pub(super) fn add_wall(page: &mut Page, problem: &Problem, record: &Record) {
    let Some(start) = record.samples.first().and_then(|sample| sample.wall) else { return };
    let mut charts = vec![chart(TEMPERATURE.label).line(Line::new(TEMPERATURE.history(record)))];
    charts.extend(depths(record));
    let mut remark = "";
    if problem.conditions.iter().any(|condition| condition.ablation().is_some()) {
        let line = |(i, rate): (usize, Quantity)| {
            Line::new(rate.history(record)).label(rate.label).series(i)
        };
        let lines = [BPRIME_G, BPRIME_C].into_iter().enumerate().map(line);
        charts.push(chart("Blowing rate B′").lines(lines).without_spikes());
        remark = " Brief peaks may run off the charts; history.csv has every step.";
    }
    if GAS_VELOCITY.ever_acts(record) {
        charts.push(
            chart(GAS_VELOCITY.label)
                .line(Line::new(GAS_VELOCITY.history(record)))
                .without_spikes(),
        );
    }
    let unit = Unit::length(start.position[0].hypot(start.position[1]));
    let [x, y] = start.position.map(|length| unit.text(length));
    let caption = format!("The history point, which starts at x = {x}, y = {y}.{remark}");
    page.figure(WALL, &Figure::new(2, charts), &caption);
}

/// The wall and the two fronts, as far as they move.
fn depths(record: &Record) -> Option<Chart> {
    type Depth = fn(&Sample) -> f64;
    let mut depths: Vec<(&str, Depth)> = vec![
        ("Recession", |sample| sample.wall.map_or(0.0, |wall| wall.recession)),
        ("Char front", |sample| sample.char_depth),
        ("Virgin front", |sample| sample.virgin_depth),
    ];
    depths.retain(|&(_, depth)| ever_acts(record, depth));
    let all = depths.iter().flat_map(|&(_, depth)| record.samples.iter().map(depth));
    let unit = Unit::length(all.reduce(f64::max)?);
    let lines = depths.iter().enumerate().map(|(i, &(name, depth))| {
        let line = course(record, |sample| unit.of(depth(sample))).label(name).series(i);
        // The char front often lies on the wall.
        if name == "Char front" { line.dashed() } else { line }
    });
    Some(chart(unit.label("Depth below the initial wall")).lines(lines))
}

pub(super) fn add_energy(page: &mut Page, record: &Record) {
    let terms = ENERGY_TERMS.into_iter().chain([CONDUCTION, CONVERSION]);
    let all = terms.flat_map(|term| record.samples.iter().map(move |sample| term.at(sample)));
    let unit = Unit::fitting("W/m²", all);
    let line = |term: Quantity| course(record, |sample| unit.of(term.at(sample))).label(term.label);
    let acting = ENERGY_TERMS.into_iter().enumerate().filter(|(_, term)| term.ever_acts(record));
    let mut lines: Vec<Line> = acting.map(|(i, term)| line(term).series(i)).collect();
    lines.push(line(CONDUCTION).colour(Colour::BLACK).dashed());
    let mut caption = "The terms of the wall's energy balance at the history point, \
                       positive into the body. Those that are always zero are left out."
        .to_owned();
    if CONVERSION.ever_acts(record) {
        lines.push(line(CONVERSION).colour(Colour::GREY).dashed());
        caption += " The model turns gas that flows in into pyrolysis gas; \
                    the grey line is the enthalpy that this adds to the body.";
    }
    let chart = chart(unit.label("Heat flux")).lines(lines).without_spikes();
    page.figure(ENERGY, &Figure::new(1, [chart]), &caption);
}

pub(super) fn add_probes(page: &mut Page, problem: &Problem, record: &Record) {
    let probes = problem.probes.iter().zip(&record.probes).take(MOST_PROBES);
    let lines = probes.enumerate().map(|(i, (probe, readings))| {
        let point =
            |(sample, reading): (&Sample, &Option<f64>)| [sample.time, reading.unwrap_or(f64::NAN)];
        Line::new(record.samples.iter().zip(readings).map(point)).label(&probe.name).series(i)
    });
    let mut caption = "The probes, each until the wall passes it.".to_owned();
    if problem.probes.len() > MOST_PROBES {
        caption += &format!(" These are the first {MOST_PROBES}; probes.csv has them all.");
    }
    page.figure(PROBES, &Figure::new(1, [chart("Temperature (K)").lines(lines)]), &caption);
}
