//! The nose close up: extended above the axis, classical below.

use super::Compared;
use super::pair::Moment;
use crate::mesh::plane::between;
use crate::mesh::{Mesh, Point};
use crate::output::report::{Unit, Window, is_slab, outline};
use crate::plot::{Chart, Colour, ColourScale, Line, extent};
use crate::solver::Fields;

/// Inside the axes [px].
pub(super) const SIZE: [f64; 2] = [300.0, 340.0];
/// The view is this many times as high as the deepest recession.
const VIEW: f64 = 6.0;

/// What the picture needs of one frame.
#[derive(Clone, Default)]
pub(super) struct Silhouette {
    rings: Vec<Vec<Point>>,
    /// The ends of each heated face, and its rate of recession [m/s].
    faces: Vec<([Point; 2], f64)>,
}

impl Silhouette {
    pub fn new(mesh: &Mesh, fields: &Fields) -> Self {
        let ends = |nodes: [u32; 2]| nodes.map(|node| fields.nodes[node as usize]);
        let faces = fields.wall.iter().map(|face| (ends(face.nodes), face.point.recession_rate));
        Self { rings: outline(mesh, &fields.nodes), faces: faces.collect() }
    }
}

/// The line between the two halves of a picture.
#[derive(Clone, Copy)]
enum Divide {
    /// The lower half is the body's image in the line at this y, on which the body stands.
    Mirror(f64),
    /// The body lies on both sides of y = 0, and each half shows its own side.
    Cut,
}

impl Divide {
    fn of(mesh: &Mesh) -> Self {
        let [low, high] = mesh.bounds().map(|corner| corner[1]);
        if low < 0.0 && high > 0.0 { Self::Cut } else { Self::Mirror(low) }
    }

    fn line(self) -> f64 {
        match self {
            Self::Mirror(line) => line,
            Self::Cut => 0.0,
        }
    }

    /// Where a point of the upper (0) or the lower (1) `half` is drawn.
    fn place(self, half: usize, [x, y]: Point) -> Point {
        match (self, half) {
            (Self::Mirror(_), 0) => [x, y],
            (Self::Mirror(line), _) => [x, 2.0 * line - y],
            (Self::Cut, 0) => [x, y.max(0.0)],
            (Self::Cut, _) => [x, y.min(0.0)],
        }
    }
}

/// The view of `case`, which is the same for all of the `cases` that have its body.
pub(super) fn window(case: &Compared, cases: &[Compared]) -> Window {
    let mesh = &case.problem.mesh;
    let line = Some(Divide::of(mesh).line());
    let whole = Window::whole(mesh, line);
    let alike = cases.iter().filter(|other| other.problem.mesh.bounds() == mesh.bounds());
    let points = alike.flat_map(|other| other.moments[1].points.map(|point| (other, point)));
    let deepest = points.max_by(|a, b| a.1.recession.total_cmp(&b.1.recession));
    let close =
        deepest.filter(|(_, end)| end.recession > mesh.round_off()).and_then(|(case, end)| {
            let start = case.records[0].samples.first()?.wall?.position;
            Some(Window::close(
                mesh,
                start,
                SIZE.map(|side| VIEW * end.recession * side / SIZE[1]),
                line,
            ))
        });
    close.map_or(whole, |close| close.with_image(line).within(whole))
}

pub(super) fn chart(case: &Compared, moment: &Moment, window: Window) -> Chart {
    let mesh = &case.problem.mesh;
    let (divide, unit) = (Divide::of(mesh), window.unit());
    let in_unit = |point: Point| point.map(|length| unit.of(length));
    let halves = |rings: [&Vec<Vec<Point>>; 2]| -> Vec<Vec<Point>> {
        let place = |half, ring: &Vec<Point>| {
            ring.iter().map(|&p| in_unit(divide.place(half, p))).collect()
        };
        (0..2).flat_map(|half| rings[half].iter().map(move |ring| place(half, ring))).collect()
    };

    let faces = moment.shapes.iter().enumerate().flat_map(|(half, shape)| {
        shape.faces.iter().map(move |&(ends, rate)| (ends.map(|end| divide.place(half, end)), rate))
    });
    let faces = faces.filter(|(ends, _)| ends.iter().any(|end| end[1] != divide.line()));
    let is_seen = |[from, to]: [Point; 2]| {
        [from, between(from, to, 0.5), to].into_iter().any(|p| window.holds(p))
    };
    let rates = extent(faces.clone().filter(|face| is_seen(face.0)).map(|face| face.1));
    // A scale that spanned less would make an even rate look uneven.
    let rates = [rates[0].min(0.6 * rates[1]), rates[1]];
    let speed = Unit::speed(rates[1]);
    let scale =
        ColourScale::sequential(speed.label("Recession rate"), rates.map(|rate| speed.of(rate)));

    let initial = outline(mesh, &mesh.nodes);
    let initial = halves([&initial; 2]).into_iter();
    let chart = window
        .chart()
        .region(halves(moment.shapes.each_ref().map(|shape| &shape.rings)), Colour::LIGHT_GREY)
        .lines(initial.map(|ring| Line::new(ring).colour(Colour::GREY).width(1.1)))
        .coloured_outline(faces.map(|(ends, rate)| (ends.map(in_unit), speed.of(rate))), &scale);
    let receded = |half: usize| Unit::length(1e-3).text(moment.points[half].recession);
    let chart = chart
        .note([0.74, 0.535], format!("extended: {}", receded(0)))
        .note([0.74, 0.465], format!("classical: {}", receded(1)));
    if is_slab(mesh) { chart } else { chart.equal_scales() }
}
