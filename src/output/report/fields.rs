//! Temperature and char in the body, at the time reached.

use super::{Unit, Window, is_slab, outline, seconds};
use crate::case::Case;
use crate::mesh::plane::{area_and_centroid, direction, distance};
use crate::mesh::{Beyond, Cell, Mesh, Point};
use crate::output::Results;
use crate::plot::{Axis, Chart, Colour, ColourScale, Field, Figure, Line, Page, Shading, extent};
use crate::solver::{Fields, Problem};

pub(super) const FIGURE: &str = "fields";

const TEMPERATURE: &str = "Temperature (K)";
const PROGRESS: &str = "Pyrolysis progress (1 = char)";
/// The heated layer ends where the rise in temperature is this share of the wall's.
const LAYER_RISE: f64 = 0.1;
/// A close view is this many heated layers wide, and is drawn if the body is twice as large again.
const CLOSE_VIEW: f64 = 3.0;

pub(super) fn add(page: &mut Page, case: &Case, results: &Results) {
    let (problem, time) = (case.problem(), seconds(results.summary.time));
    let subject = if chars(problem) { "Temperature and char" } else { "Temperature" };
    if is_slab(&problem.mesh) {
        let figure = profiles(problem, &results.fields);
        page.figure(FIGURE, &figure, &format!("{subject} through the slab at t = {time}."));
    } else {
        let probes = if problem.probes.is_empty() { "" } else { " Dots are probes." };
        let caption = format!("{subject} at t = {time}, to scale. The initial outline is grey.");
        page.figure(FIGURE, &pictures(case, results), &(caption + probes));
    }
}

fn reacts(problem: &Problem, region: usize) -> bool {
    !problem.regions[region].material.reactions.is_empty()
}

fn chars(problem: &Problem) -> bool {
    (0..problem.regions.len()).any(|region| reacts(problem, region))
}

/// Curves along x, one for each layer.
fn profiles(problem: &Problem, fields: &Fields) -> Figure {
    let mesh = &problem.mesh;
    let [low, high] = mesh.bounds().map(|corner| corner[0]);
    let unit = Unit::length(high.max(-low));
    let chart = |label: &str, values: &[f64]| {
        let layers = mesh.region_names.iter().enumerate().map(|(region, name)| {
            let cells = mesh.cells.iter().zip(values).filter(|(c, _)| c.region as usize == region);
            let x = |cell: &Cell| unit.of(area_and_centroid(&fields.nodes, cell.nodes()).1[0]);
            let mut points: Vec<Point> = cells.map(|(cell, &value)| [x(cell), value]).collect();
            points.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
            let line = Line::new(points).series(region);
            if mesh.region_names.len() > 1 { line.label(name) } else { line }
        });
        let x = Axis::linear(unit.label("x")).range([unit.of(low), unit.of(high)]);
        let y = Axis::linear(label);
        Chart::new(x, if label == PROGRESS { y.range([-0.04, 1.04]) } else { y }).lines(layers)
    };
    let progress = chars(problem).then(|| chart(PROGRESS, &fields.pyrolysis_progress));
    Figure::new(2, [chart(TEMPERATURE, &fields.temperature)].into_iter().chain(progress))
}

/// A row for the whole body, and one for the heated layer if that is thin.
fn pictures(case: &Case, results: &Results) -> Figure {
    let (problem, fields, is_mirrored) = (case.problem(), &results.fields, case.output().mirror);
    let mesh = &problem.mesh;
    let whole = Window::whole(mesh, is_mirrored.then_some(0.0));
    let close = close_view(problem, results, whole);

    let heat = ColourScale::glowing(TEMPERATURE, extent(fields.temperature.iter().copied()));
    let mut shaded = vec![(shade(mesh, fields, &fields.temperature, &heat, |_| true), heat)];
    if chars(problem) {
        let scale = ColourScale::sequential(PROGRESS, [0.0, 1.0]);
        let reacts = |region| reacts(problem, region);
        shaded.push((shade(mesh, fields, &fields.pyrolysis_progress, &scale, reacts), scale));
    }
    let rings = outline(mesh, &fields.nodes);

    let picture = |window: Window, (regions, scale): &(Vec<Shading>, ColourScale)| {
        let place = |point: Point| point.map(|length| window.unit().of(length));
        let signs: &[f64] = if is_mirrored { &[1.0, -1.0] } else { &[1.0] };
        let images = |curves: &[Vec<Point>]| -> Vec<Vec<Point>> {
            let image = |curve: &Vec<Point>, sign| {
                curve.iter().map(|&[x, y]| place([x, sign * y])).collect()
            };
            curves.iter().flat_map(|curve| signs.iter().map(|&sign| image(curve, sign))).collect()
        };
        let stroke = |nodes: &[Point], colour| {
            let curves = images(&edges(mesh, nodes, is_mirrored)).into_iter();
            curves.map(move |curve| Line::new(curve).colour(colour).width(0.8))
        };
        let mut chart = window.chart(mesh.symmetry).equal_scales();
        chart = chart
            .region(images(&rings), Colour::LIGHT_GREY)
            .lines(stroke(&mesh.nodes, Colour::GREY));
        for region in regions.iter().map(|region| region.moved(place)) {
            chart =
                chart.shading(if is_mirrored { region.with_mirror_image() } else { region }, scale);
        }
        chart = chart.lines(stroke(&fields.nodes, Colour::BLACK));
        problem
            .probes
            .iter()
            .fold(chart, |chart, probe| chart.mark(place(probe.position), &probe.name))
    };
    let windows = [whole].into_iter().chain(close);
    let charts = windows.flat_map(|window| shaded.iter().map(move |field| picture(window, field)));
    let [width, height] = close.unwrap_or(whole).size();
    let across = if shaded.len() == 1 { 520.0 } else { 350.0 };
    let size = [across, (across * height / width).clamp(200.0, 380.0)];
    Figure::new(shaded.len(), charts).chart_size(size)
}

/// The cell `values` of each region that `is_shown`. Regions are apart, for values jump between them.
fn shade(
    mesh: &Mesh,
    fields: &Fields,
    values: &[f64],
    scale: &ColourScale,
    is_shown: impl Fn(usize) -> bool,
) -> Vec<Shading> {
    let shade_region = |region: usize| {
        let cells =
            mesh.cells.iter().zip(values).filter(|(cell, _)| cell.region as usize == region);
        let (mut means, mut counts) = (vec![0.0; mesh.nodes.len()], vec![0u16; mesh.nodes.len()]);
        for (cell, &value) in cells.clone() {
            for node in cell.nodes().iter().map(|&node| node as usize) {
                counts[node] = counts[node].saturating_add(1);
                means[node] += (value - means[node]) / f64::from(counts[node]);
            }
        }
        let cells = cells.map(|(cell, _)| cell.nodes());
        Field { nodes: &fields.nodes, cells, values: &means }.shade(scale)
    };
    (0..mesh.region_names.len()).filter(|&region| is_shown(region)).map(shade_region).collect()
}

/// The boundaries and the interfaces, without the line on which a mirror image is joined.
fn edges(mesh: &Mesh, nodes: &[Point], is_mirrored: bool) -> Vec<Vec<Point>> {
    let is_joint = |ends: [u32; 2]| ends.iter().all(|&node| mesh.nodes[node as usize][1] == 0.0);
    let outer = mesh.curves.iter().flat_map(|curve| &curve.sides).map(|&side| &mesh.sides[side]);
    let inner = mesh.sides.iter().enumerate().filter_map(|(index, side)| {
        matches!(side.beyond, Beyond::Interface { twin, .. } if index < twin).then_some(side)
    });
    let mut curves: Vec<Vec<Point>> = Vec::new();
    for side in outer.chain(inner).filter(|side| !(is_mirrored && is_joint(side.nodes))) {
        let [from, to] = side.nodes.map(|node| nodes[node as usize]);
        match curves.last_mut() {
            Some(curve) if curve.last() == Some(&from) => curve.push(to),
            _ => curves.push(vec![from, to]),
        }
    }
    curves
}

/// The heated layer under the history's point, if it would be hard to see in the `whole` body.
fn close_view(problem: &Problem, results: &Results, whole: Window) -> Option<Window> {
    let (wall, fields) = (results.summary.wall?, &results.fields);
    let start = results.record.samples.first()?.wall?.position;
    let rise = |temperature: f64| (temperature - problem.initial_temperature).abs();
    let cells = problem.mesh.cells.iter().zip(&fields.temperature);
    let cool =
        cells.filter(|&(_, &temperature)| rise(temperature) < LAYER_RISE * rise(wall.temperature));
    let centres = cool.map(|(cell, _)| area_and_centroid(&fields.nodes, cell.nodes()).1);
    let nearest = centres.min_by(|&a, &b| distance(a, start).total_cmp(&distance(b, start)))?;
    let width = CLOSE_VIEW * distance(nearest, start);
    let window = Window::close(start, direction(start, nearest), [width, 0.75 * width]);
    let [length, breadth] = whole.size();
    (2.0 * width < length.max(breadth)).then_some(window)
}
