//! Temperature and char in the body, at the peak of heating and at the time reached.

use super::history::MOST_PROBES;
use super::{Unit, Window, is_slab, outline, seconds};
use crate::case::Case;
use crate::mesh::plane::{area_and_centroid, distance};
use crate::mesh::{Beyond, Cell, Mesh, Point, Symmetry};
use crate::output::{Record, Results};
use crate::plot::{Axis, Chart, Colour, ColourScale, Field, Figure, Line, Page, Shading, extent};
use crate::solver::{Fields, Probe, Problem};

pub(super) const FIGURE: &str = "fields";
pub(super) const PEAK_FIGURE: &str = "fields-at-peak";

const TEMPERATURE: &str = "Temperature (K)";
const PROGRESS: &str = "Pyrolysis progress (1 = char)";
/// The heated layer ends where the rise in temperature is this share of the wall's.
const LAYER_RISE: f64 = 0.1;
/// A close view is this many heated layers wide, and is drawn if the body is twice as large again.
const CLOSE_VIEW: f64 = 2.5;

/// The body at the peak of heating, unless that is the end, and at the time reached.
pub(super) fn add(page: &mut Page, case: &Case, results: &Results) {
    let (record, end) = (&results.record, results.summary.time);
    if let Some((time, fields)) = &results.peak {
        let when = format!("the peak of heating, t = {}", seconds(*time));
        add_figure(page, PEAK_FIGURE, case, fields, heated_layer(record, *time), &when);
    }
    let when = format!("t = {}", seconds(end));
    add_figure(page, FIGURE, case, &results.fields, heated_layer(record, f64::INFINITY), &when);
}

/// What lies under the history's point at one time.
#[derive(Clone, Copy)]
struct HeatedLayer {
    /// Where that point started [m].
    origin: Point,
    /// [K]
    wall_temperature: f64,
    /// [m]
    virgin_depth: f64,
}

fn heated_layer(record: &Record, time: f64) -> Option<HeatedLayer> {
    let sample = record.samples.iter().rfind(|sample| sample.time <= time)?;
    Some(HeatedLayer {
        origin: record.samples[0].wall?.position,
        wall_temperature: sample.wall?.temperature,
        virgin_depth: sample.virgin_depth,
    })
}

fn add_figure(
    page: &mut Page,
    name: &str,
    case: &Case,
    fields: &Fields,
    layer: Option<HeatedLayer>,
    when: &str,
) {
    let problem = case.problem();
    let subject = if chars(problem) { "Temperature and char" } else { "Temperature" };
    if is_slab(&problem.mesh) {
        let caption = format!("{subject} through the slab at {when}.");
        page.figure(name, &profiles(problem, fields), &caption);
    } else {
        let probes = if problem.probes.is_empty() { "" } else { " Dots are probes." };
        let is_round = problem.mesh.symmetry == Symmetry::Axisymmetric;
        let section = if is_round { " in a section through the axis" } else { "" };
        let caption =
            format!("{subject}{section} at {when}, to scale, with the initial outline in grey.");
        page.figure(name, &pictures(case, fields, layer), &(caption + probes));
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
    let mesh = &fields.mesh;
    let [low, high] = problem.mesh.bounds().map(|corner| corner[0]);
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
fn pictures(case: &Case, fields: &Fields, layer: Option<HeatedLayer>) -> Figure {
    let (problem, is_mirrored) = (case.problem(), case.output().mirror);
    let whole = Window::whole(&problem.mesh, is_mirrored.then_some(0.0));
    let close = layer.and_then(|layer| close_view(problem, fields, layer, whole, is_mirrored));

    let heat = ColourScale::glowing(TEMPERATURE, extent(fields.temperature.iter().copied()));
    let mut shaded = vec![(shade(fields, &fields.temperature, &heat, |_| true), heat)];
    if chars(problem) {
        let scale = ColourScale::sequential(PROGRESS, [0.0, 1.0]);
        let reacts = |region| reacts(problem, region);
        shaded.push((shade(fields, &fields.pyrolysis_progress, &scale, reacts), scale));
    }
    let scene = Scene {
        probes: &problem.probes[..problem.probes.len().min(MOST_PROBES)],
        is_mirrored,
        body: outline(&fields.mesh, &fields.nodes),
        edges: [
            edges(&problem.mesh, &problem.mesh.nodes, is_mirrored),
            edges(&fields.mesh, &fields.nodes, is_mirrored),
        ],
    };
    let mut charts: Vec<Chart> = Vec::new();
    for (window, closer) in [(whole, close)].into_iter().chain(close.map(|close| (close, None))) {
        charts.extend(
            shaded.iter().map(|(regions, scale)| scene.chart(window, closer, regions, scale)),
        );
    }
    let [width, height] = close.unwrap_or(whole).size();
    let across = if shaded.len() == 1 { 520.0 } else { 350.0 };
    let size = [across, (across * height / width).clamp(200.0, 380.0)];
    Figure::new(shaded.len(), charts).chart_size(size)
}

/// What all the pictures of a body have in common [m].
struct Scene<'a> {
    probes: &'a [Probe],
    is_mirrored: bool,
    /// Closed rings around it.
    body: Vec<Vec<Point>>,
    /// At the start, and now.
    edges: [Vec<Vec<Point>>; 2],
}

impl Scene<'_> {
    /// The shaded `regions` in a `window`. Probes that a `closer` view shows are named only there.
    fn chart(
        &self,
        window: Window,
        closer: Option<Window>,
        regions: &[Shading],
        scale: &ColourScale,
    ) -> Chart {
        let unit = window.unit();
        let place = |[x, y]: Point| [unit.of(x), unit.of(y)];
        let signs: &[f64] = if self.is_mirrored { &[1.0, -1.0] } else { &[1.0] };
        let image = |curve: &Vec<Point>, sign: f64| {
            curve.iter().map(|&[x, y]| place([x, sign * y])).collect()
        };
        let images = |curves: &[Vec<Point>]| -> Vec<Vec<Point>> {
            curves.iter().flat_map(|curve| signs.iter().map(|&sign| image(curve, sign))).collect()
        };
        let lines = |curves: &[Vec<Point>], colour| {
            images(curves).into_iter().map(move |curve| Line::new(curve).colour(colour).width(0.8))
        };
        let mut chart =
            window.chart().equal_scales().region(images(&self.body), Colour::LIGHT_GREY);
        chart = chart.lines(lines(&self.edges[0], Colour::GREY));
        for region in regions.iter().map(|region| region.moved(place)) {
            chart = chart
                .shading(if self.is_mirrored { region.with_mirror_image() } else { region }, scale);
        }
        chart = chart.lines(lines(&self.edges[1], Colour::BLACK));
        self.probes.iter().fold(chart, |chart, probe| {
            let is_named_elsewhere = closer.is_some_and(|closer| closer.holds(probe.position));
            chart.mark(place(probe.position), if is_named_elsewhere { "" } else { &probe.name })
        })
    }
}

/// The cell `values` of each region that `is_shown`. Regions are apart, for values jump between them.
fn shade(
    fields: &Fields,
    values: &[f64],
    scale: &ColourScale,
    is_shown: impl Fn(usize) -> bool,
) -> Vec<Shading> {
    let mesh = &fields.mesh;
    let shade_region = |region: usize| {
        let cells =
            mesh.cells.iter().zip(values).filter(|(cell, _)| cell.region as usize == region);
        // Weights that fall with distance interpolate linearly between graded cells.
        let (mut means, mut weights) = (vec![0.0; mesh.nodes.len()], vec![0f32; mesh.nodes.len()]);
        for (cell, &value) in cells.clone() {
            let centre = area_and_centroid(&fields.nodes, cell.nodes()).1;
            for node in cell.nodes().iter().map(|&node| node as usize) {
                let weight = distance(centre, fields.nodes[node]).recip() as f32;
                weights[node] += weight;
                means[node] += (value - means[node]) * f64::from(weight / weights[node]);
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
fn close_view(
    problem: &Problem,
    fields: &Fields,
    layer: HeatedLayer,
    whole: Window,
    is_mirrored: bool,
) -> Option<Window> {
    let HeatedLayer { origin, wall_temperature, virgin_depth } = layer;
    let rise = |temperature: f64| (temperature - problem.initial_temperature).abs();
    let cells = fields.mesh.cells.iter().zip(&fields.temperature);
    let cool =
        cells.filter(|&(_, &temperature)| rise(temperature) < LAYER_RISE * rise(wall_temperature));
    let depths =
        cool.map(|(cell, _)| distance(area_and_centroid(&fields.nodes, cell.nodes()).1, origin));
    let heated = depths.reduce(f64::min).unwrap_or(0.0).max(virgin_depth);
    // Once the heat has soaked through, the char is the layer to look at.
    let widths = [heated, virgin_depth].map(|depth| CLOSE_VIEW * depth);
    let [length, breadth] = whole.size();
    let useful = problem.mesh.round_off()..length.max(breadth) / 2.0;
    let width = widths.into_iter().find(|width| useful.contains(width))?;
    Some(Window::close(&problem.mesh, origin, [width, 0.75 * width], is_mirrored.then_some(0.0)))
}
