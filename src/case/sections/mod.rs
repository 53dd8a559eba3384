//! A whole case, section by section.

mod body;
mod boundary;
mod bprime_file;
mod chemistry;
mod doubts;
mod initial;
mod load;
mod measurements;
mod pores;
mod shape;
mod time;
mod uncovered;

pub(super) use time::check_frames;

use crate::case::document::measure::{POSITION, PRESSURE};
use crate::case::document::{Node, Reader, Value, rounded, writer};
use crate::case::material::Materials;
use crate::case::{Channel, OutputOptions, Result};
use crate::input::limits;
use crate::mesh::{Mesh, Point, Symmetry};
use crate::solver::{Probe, Problem};
use crate::surface::{Condition, Heating, Station};
use body::Body;
use load::Loads;
use shape::BodyShape;
use time::Time;

/// The sections of a case, in the order in which its copy has them.
const KEYS: [&str; 16] = [
    "format",
    "title",
    "parameters",
    "body",
    "mesh",
    "regions",
    "contacts",
    "initial",
    "pores",
    "loads",
    "boundaries",
    "probes",
    "measurements",
    "time",
    "output",
    "materials",
];
/// [Pa]
const ATMOSPHERE: f64 = 101_325.0;
/// Each probe is a column of a table, which can be read back.
const MAX_PROBES: usize = limits::MAX_TABLE_COLUMNS - 1;

/// Reads `case`, and fills in its defaults and materials.
pub(super) fn read(
    reader: &mut Reader<'_>,
    case: &mut Node,
) -> Result<(Problem, OutputOptions, Vec<Channel>)> {
    check_sections(case)?;
    case.read_format()?;
    // A mesh's names lose their padding, so a case that spells it out does too.
    for key in ["boundaries", "regions"] {
        let entries = case.get(key).and_then(|section| section.named_entries().ok());
        entries.into_iter().flatten().for_each(|entry| entry.key = entry.key.trim().into());
    }
    reader.read_parameters(case.section("parameters"))?;
    let Time { end_time, tolerance } = time::read(reader, case.section("time"))?;
    let mut materials = Materials::new(case.section("materials").clone())?;
    let mut body = body::read(reader, case, &mut materials)?;
    let initial_temperature = initial::read(reader, case, &mut body)?;
    let contacts = case
        .get("contacts")
        .map(|list| body.contacts(reader, list))
        .transpose()?
        .unwrap_or_default();
    let conditions = conditions(reader, case, &body, [end_time, tolerance, initial_temperature])?;
    let remeshing = uncovered::read(reader, case.section("boundaries"), &body, &conditions)?;
    let initial_pressure =
        initial_pressure(reader, case.section("initial"), &body.mesh, &conditions)?;
    let all: Vec<Condition> =
        conditions.iter().chain(remeshing.uncovered.values()).cloned().collect();
    let pores = pores::read(reader, case.section("pores"), &body, &all)?.map(Into::into);
    let outside = conditions.iter().flat_map(|condition| &condition.pressure);
    let highest = outside.map(|pressure| pressure.bounds()[1]).reduce(f64::max);
    materials.check_gases(reader, highest.unwrap_or(initial_pressure));
    let probes = probes(reader, case.section("probes"), &body)?;

    let output = case.section("output");
    output.allow(&[&["interval", "mirror", "history_point"]])?;
    let frame_interval = time::frame_interval(reader, output, end_time)?;
    let history_point =
        output.find("history_point").map(|entry| shape::point(reader, entry)).transpose()?;
    let mirror = mirror(output, &body, &conditions)?;

    *case.section("materials") = materials.finish(reader)?;
    let Body { mesh, regions, .. } = body;
    let problem = Problem {
        mesh: mesh.into(),
        regions,
        conditions,
        contacts,
        pores,
        remeshing,
        initial_temperature,
        initial_pressure,
        end_time,
        tolerance,
        frame_interval,
        probes,
        history_point,
    };
    let measurements = match case.get("measurements") {
        Some(section) => measurements::read(reader, section, &problem)?,
        None => Vec::new(),
    };
    finish(reader, case)?;
    Ok((problem, OutputOptions { mirror }, measurements))
}

fn check_sections(case: &Node) -> Result<()> {
    if let Some(entry) =
        case.find("virgin").or(case.find("solid")).filter(|_| case.find("time").is_none())
    {
        return Err(entry
            .key_error("this is a material, not a case")
            .with_cure("name it as a case's `material`"));
    }
    let parameters = case.find("parameters").map_or(&[][..], Node::entries);
    let is_parameter =
        |entry: &&Node| parameters.iter().any(|parameter| parameter.key == entry.key);
    case.allow(&[&KEYS]).map_err(|error| {
        match case
            .entries()
            .iter()
            .find(|entry| !KEYS.contains(&entry.key.as_str()))
            .filter(is_parameter)
        {
            Some(entry) => error.with_cure(format!("did you mean `parameters.{}`?", entry.key)),
            None => error,
        }
    })
}

/// Reports the names that nothing used, drops the loads among them, and sorts the sections.
fn finish(reader: &mut Reader<'_>, case: &mut Node) -> Result<()> {
    let used = std::mem::take(&mut reader.used_names);
    reader.report_unused(case.section("parameters").entries(), "parameter", &used)?;
    reader.report_unused(case.section("loads").entries(), "load", &used)?;
    case.section("loads").named_entries()?.retain(|entry| used.contains(&entry.key));
    case.named_entries()?.sort_by_key(|entry| KEYS.iter().position(|key| *key == entry.key));
    Ok(())
}

/// Where the loads on a boundary are needed.
pub(crate) fn stations(mesh: &Mesh, boundary: usize) -> Vec<Station> {
    mesh.stations(boundary).into_iter().map(Station::from).collect()
}

/// One condition for each of the mesh's boundaries.
fn conditions(
    reader: &mut Reader<'_>,
    case: &mut Node,
    body: &Body,
    [end_time, tolerance, temperature]: [f64; 3],
) -> Result<Vec<Condition>> {
    let [boundaries, named] = case.sections(["boundaries", "loads"]);
    let (named, names) = (named.named_entries()?, &body.mesh.boundary_names);
    load::check_names(reader, named)?;
    boundaries
        .named_entries()?
        .iter()
        .try_for_each(|entry| body::check_name(entry, "boundary", names))?;
    let mut conditions = Vec::new();
    for (index, name) in names.iter().enumerate() {
        let default = match name.as_str() {
            "axis" | "sides" if body.shape.is_some() => Some("symmetry"),
            "base" | "back" if body.shape.is_some() => Some("adiabatic"),
            _ => None,
        };
        if boundaries.find(name).is_none() && default.is_none() {
            let cure = format!(
                "add [boundaries.{}] with a `type`, such as \"ablating\", \"adiabatic\" or \"symmetry\"",
                writer::key(name)
            );
            return Err(body
                .place
                .error(format!("the boundary `{name}` has no condition"))
                .with_cure(cure));
        }
        let node = boundaries.section(name);
        node.named_entries()?;
        if let Some(default) = default {
            node.or("type", default);
        }
        let stations = stations(&body.mesh, index);
        let mut loads = Loads::new(reader, named, name, &stations, end_time);
        loads.tolerance = Some(tolerance);
        let condition = boundary::read(&mut loads, node, &body.materials_on(index), temperature)?;
        doubts::warn(reader, node, &condition, &stations, end_time);
        let is_axis =
            body.mesh.symmetry == Symmetry::Axisymmetric && touches_axis(&body.mesh, index);
        if is_axis && !matches!(condition.heating, Heating::Symmetry) {
            let error = node
                .require("type")?
                .error(format!("`{name}` runs along the axis of an axisymmetric body"));
            return Err(
                error.with_cure("the axis must be a boundary of its own, of type \"symmetry\"")
            );
        }
        if let Some(entry) = node.find("follow_shape")
            && condition.follows_shape
            && body.shape == Some(BodyShape::Slab)
        {
            reader
                .warn(&entry.key_error("a slab keeps its shape, so `follow_shape` has no effect"));
        }
        conditions.push(condition);
    }
    Ok(conditions)
}

/// Whether an edge of a boundary lies on y = 0.
fn touches_axis(mesh: &Mesh, boundary: usize) -> bool {
    mesh.boundary_edges(boundary).any(|[from, to]| from[1] == 0.0 && to[1] == 0.0)
}

/// By default the pores start at the pressure that the boundaries start at.
fn initial_pressure(
    reader: &mut Reader<'_>,
    initial: &mut Node,
    mesh: &Mesh,
    conditions: &[Condition],
) -> Result<f64> {
    let mut outside = Vec::new();
    for (index, condition) in conditions.iter().enumerate() {
        let Some(pressure) = &condition.pressure else { continue };
        outside.extend(stations(mesh, index).iter().map(|station| pressure.at(station, 0.0)));
    }
    let lowest = outside.iter().copied().reduce(f64::min).unwrap_or(ATMOSPHERE);
    reader.number(initial.or("pressure", lowest), PRESSURE)
}

/// Each is a point, or a depth along x below the body's leading point.
fn probes(reader: &mut Reader<'_>, section: &mut Node, body: &Body) -> Result<Vec<Probe>> {
    let count = section.named_entries()?.len();
    limits::check(count as f64, MAX_PROBES, "probes")
        .map_err(|error| section.key_place.locate(error))?;
    let (mesh, [low, high]) = (&body.mesh, body.mesh.bounds());
    let slack = mesh.round_off();
    let foremost = mesh.nodes.iter().filter(|node| node[0] <= low[0] + slack).map(|node| node[1]);
    let centre = match body.shape {
        Some(BodyShape::Slab) => 0.5 * high[1],
        _ => foremost.min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0),
    };
    let probe = |entry: &Node| {
        if entry.key.trim().is_empty() || entry.key.contains(char::is_control) {
            return Err(entry.key_error("a probe's name must be visible text on one line"));
        }
        if let Some(part) = entry.entries().first().filter(|_| entry.find("value").is_none()) {
            let cure = format!("a name with a dot goes in quotes: \"{}.{}\"", entry.key, part.key);
            return Err(entry.mistyped("a depth or a point [x, y]").with_cure(cure));
        }
        let position: Point = match entry.value {
            Value::List(_) => shape::point(reader, entry)?,
            _ => [low[0] + reader.number(entry, POSITION)?, centre],
        };
        if !mesh.contains(position) {
            let [x, y, left, bottom, right, top] =
                [position[0], position[1], low[0], low[1], high[0], high[1]].map(rounded);
            let error = entry.error(format!(
                "the probe `{}`, at x = {x} and y = {y} m, is outside the body",
                entry.key
            ));
            return Err(error.with_cure(format!(
                "the body spans x from {left} to {right} m, and y from {bottom} to {top} m"
            )));
        }
        Ok(Probe { name: entry.key.clone(), position })
    };
    section.entries().iter().map(probe).collect()
}

fn mirror(output: &mut Node, body: &Body, conditions: &[Condition]) -> Result<bool> {
    let is_above = body.mesh.bounds()[0][1] >= 0.0;
    let is_symmetric = conditions.iter().enumerate().any(|(index, condition)| {
        matches!(condition.heating, Heating::Symmetry) && touches_axis(&body.mesh, index)
    });
    let entry =
        output.or("mirror", is_above && is_symmetric && body.shape != Some(BodyShape::Slab));
    if entry.flag()? && !is_above {
        return Err(
            entry.error("the body reaches below y = 0, so its mirror image would overlap it")
        );
    }
    entry.flag()
}
