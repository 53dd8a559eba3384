//! `wedge-sim check`: validate a case, and describe it as it was understood.

use std::path::PathBuf;

use clap::Args;

use super::options::Settings;
use super::{Exit, Failure, terminal};
use crate::case::{Case, Overrides, rounded, stations};
use crate::input::ColumnUse;
use crate::mesh::Symmetry;
use crate::solver::{Problem, Region};
use crate::surface::{Formulation, Heating, Load, Switch};

#[derive(Args)]
pub(super) struct Arguments {
    /// The case file
    #[arg(value_name = "CASE.toml")]
    case: PathBuf,
    #[command(flatten)]
    settings: Settings,
    /// Print the case as TOML instead, with overrides, defaults and materials filled in
    #[arg(long)]
    resolved: bool,
}

pub(super) fn execute(arguments: Arguments) -> Result<Exit, Failure> {
    let case = Case::load(&arguments.case, &Overrides::from_arguments(&arguments.settings.set))?;
    case.warnings().iter().for_each(terminal::warn);
    let text = if arguments.resolved { case.resolved().text } else { describe(&case) };
    terminal::print(text.trim_end())?;
    Ok(Exit::Done)
}

fn describe(case: &Case) -> String {
    let problem = case.problem();
    let mesh = &problem.mesh;
    let mut lines = vec![case.title().to_owned()];
    let mut add = |label: &str, text: String| lines.push(format!("{label:<9} {text}"));
    let [low, high] = mesh.bounds();
    let symmetry = if mesh.symmetry == Symmetry::Planar { "planar" } else { "axisymmetric" };
    let [x, y] = [0, 1].map(|axis| range([low[axis], high[axis]]));
    add("mesh", format!("{} cells, {symmetry}; x {x} m, y {y} m", mesh.cells.len()));
    for (name, region) in mesh.region_names.iter().zip(&problem.regions) {
        add("region", format!("{name}: {}", filling(region)));
    }
    for contact in &problem.contacts {
        let [a, b] = contact.regions.map(|region| &mesh.region_names[region]);
        add("contact", format!("{a} and {b}: {} m²K/W", rounded(contact.resistance)));
    }
    for boundary in 0..problem.conditions.len() {
        for (index, line) in condition(problem, boundary).into_iter().enumerate() {
            if index == 0 { add("boundary", line) } else { add("", format!("  {line}")) }
        }
    }
    for probe in &problem.probes {
        let [x, y] = probe.position.map(rounded);
        add("probe", format!("{}: x {x} m, y {y} m", probe.name));
    }
    add(
        "start",
        format!(
            "{} K, {} Pa",
            rounded(problem.initial_temperature),
            rounded(problem.initial_pressure)
        ),
    );
    let [end, interval, tolerance] =
        [problem.end_time, problem.frame_interval, problem.tolerance].map(rounded);
    add("time", format!("to {end} s, tolerance {tolerance}, a frame every {interval} s"));
    let tables = case.columns().chunk_by(|a, b| a.file == b.file);
    for columns in tables.filter(|columns| !columns[0].file.ends_with("(built in)")) {
        add("table", columns[0].file.clone());
        for ColumnUse { name, unit, range: ends, si_unit, .. } in columns {
            add("", format!("  {name}, {unit}: {} {si_unit}", range(*ends)).trim_end().into());
        }
    }
    lines.iter().map(|line| line.replace(char::is_control, " ") + "\n").collect()
}

fn filling(Region { material, angle, .. }: &Region) -> String {
    let [virgin, char] = [0.0, 1.0].map(|progress| rounded(material.solid.density(progress)));
    let kind = match (material.reactions.len(), &material.gas) {
        (0, None) => format!("solid, {virgin} kg/m³"),
        (0, Some(_)) => format!("porous and inert, {virgin} kg/m³"),
        (1, _) => format!("chars from {virgin} to {char} kg/m³ in one reaction"),
        (count, _) => format!("chars from {virgin} to {char} kg/m³ in {count} reactions"),
    };
    let turned = if *angle == 0.0 {
        String::new()
    } else {
        format!(", at {}°", rounded(angle.to_degrees()))
    };
    format!("{}, {kind}{turned}", material.name)
}

/// A heading, and a line for each load and switch of a boundary.
fn condition(problem: &Problem, boundary: usize) -> Vec<String> {
    let condition = &problem.conditions[boundary];
    let (kind, mut loads) = match &condition.heating {
        Heating::Ablating(wall) => (
            match wall.formulation {
                Formulation::Extended => "ablating, extended",
                Formulation::Classical => "ablating, classical",
                Formulation::Film => "ablating, film",
            },
            vec![
                ("film_coefficient", &wall.film_coefficient, "kg/m²s"),
                ("edge_enthalpy", &wall.edge_enthalpy, "J/kg"),
            ],
        ),
        Heating::Temperature(load) => ("temperature", vec![("temperature", load, "K")]),
        Heating::Flux(load) => ("heat_flux", vec![("heat_flux", load, "W/m²")]),
        Heating::Convection { coefficient, fluid_temperature } => (
            "convection",
            vec![
                ("heat_transfer_coefficient", coefficient, "W/m²K"),
                ("fluid_temperature", fluid_temperature, "K"),
            ],
        ),
        Heating::Adiabatic => ("adiabatic", Vec::new()),
        Heating::Symmetry => ("symmetry", Vec::new()),
    };
    let convection = condition.ablation().and_then(|wall| wall.convection.as_ref());
    if let Some([coefficient, fluid_temperature]) = convection {
        loads.push(("heat_transfer_coefficient", coefficient, "W/m²K"));
        loads.push(("fluid_temperature", fluid_temperature, "K"));
    }
    let optional = [
        ("pressure", &condition.pressure, "Pa"),
        ("surroundings_temperature", &condition.surroundings_temperature, "K"),
        ("absorbed_radiation", &condition.absorbed_radiation, "W/m²"),
        ("recession_rate", &condition.recession_rate, "m/s"),
    ];
    loads.extend(
        optional.into_iter().filter_map(|(name, load, unit)| Some((name, load.as_ref()?, unit))),
    );
    let gas = if condition.permeable { "permeable" } else { "impermeable" };
    let mut lines = vec![format!("{}: {kind}, {gas}", problem.mesh.boundary_names[boundary])];
    lines.extend(loads.iter().map(|(name, load, unit)| {
        format!("{name} {} {unit}", range(extremes(problem, boundary, load)))
    }));
    if let Some(wall) = condition.ablation() {
        lines.extend(off_spans("recession", &wall.recession, problem.end_time));
        lines.extend(off_spans("chemistry", &wall.chemistry, problem.end_time));
    }
    lines
}

/// The least and the greatest value of a load on its boundary, at the corners of the run's time.
fn extremes(problem: &Problem, boundary: usize, load: &Load) -> [f64; 2] {
    let mut times = vec![0.0, problem.end_time];
    load.collect_corners(&mut times);
    times.retain(|time| (0.0..=problem.end_time).contains(time));
    let stations = stations(&problem.mesh, boundary);
    let values =
        stations.iter().flat_map(|station| times.iter().map(|&time| load.at(station, time)));
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| {
        [low.min(value), high.max(value)]
    })
}

fn off_spans(name: &str, switch: &Switch, end_time: f64) -> Vec<String> {
    let spans = switch.off.iter().map(|&[from, until]| [from.max(0.0), until.min(end_time)]);
    spans
        .filter(|[from, until]| from < until)
        .map(|span| format!("{name} off {} s", range(span)))
        .collect()
}

fn range(ends: [f64; 2]) -> String {
    let [low, high] = ends.map(rounded);
    if low == high { low } else { format!("{low} to {high}") }
}
