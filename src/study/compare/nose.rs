//! The nose close up: two variants as its halves, or more as outlines.

use super::Compared;
use super::runs::Outcome;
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
    pub fn new(fields: &Fields) -> Self {
        let ends = |nodes: [u32; 2]| nodes.map(|node| fields.nodes[node as usize]);
        let faces = fields.wall.iter().map(|face| (ends(face.nodes), face.point.recession_rate));
        Self { rings: outline(&fields.mesh, &fields.nodes), faces: faces.collect() }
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

/// The view of `case`, which is the same for all of the `cases` that have its body. Variants with
/// bodies of their own are shown whole.
pub(super) fn window(case: &Compared, cases: &[Compared]) -> Window {
    let mesh = &case.outcomes[0].problem.mesh;
    let line = Some(Divide::of(mesh).line());
    let wholes = case.outcomes.iter().map(|outcome| Window::whole(&outcome.problem.mesh, line));
    let whole = wholes.fold(Window::whole(mesh, line), |a, b| Window {
        low: [0, 1].map(|i| a.low[i].min(b.low[i])),
        high: [0, 1].map(|i| a.high[i].max(b.high[i])),
    });
    let is_alike = |other: &&Outcome| other.problem.mesh.bounds() == mesh.bounds();
    if !case.outcomes.iter().all(|outcome| is_alike(&outcome)) {
        return whole;
    }
    let recession = |outcome: &Outcome| outcome.moments[1].point.recession;
    let alike = cases.iter().flat_map(|other| &other.outcomes).filter(is_alike);
    let deepest = alike.max_by(|a, b| recession(a).total_cmp(&recession(b)));
    let close =
        deepest.filter(|outcome| recession(outcome) > mesh.round_off()).and_then(|outcome| {
            let start = outcome.record.samples.first()?.wall?.position;
            let size = SIZE.map(|side| VIEW * recession(outcome) * side / SIZE[1]);
            Some(Window::close(mesh, start, size, line))
        });
    close.map_or(whole, |close| close.with_image(line).within(whole))
}

/// The picture of a `case` at the first or the second of its moments.
pub(super) fn chart(case: &Compared, moment: usize, window: Window) -> Chart {
    let chart = match &case.outcomes[..] {
        [upper, lower] => halves([upper, lower], moment, window),
        outcomes => outlines(outcomes, moment, window),
    };
    if is_slab(&case.outcomes[0].problem.mesh) { chart } else { chart.equal_scales() }
}

/// The outline that a run began with.
fn initial(outcome: &Outcome) -> Vec<Vec<Point>> {
    outline(&outcome.problem.mesh, &outcome.problem.mesh.nodes)
}

/// A variant's name, and how far its history's point has receded.
fn caption(outcome: &Outcome, moment: usize) -> String {
    let recession = Unit::length(1e-3).text(outcome.moments[moment].point.recession);
    format!("{}: {recession}", outcome.variant)
}

/// Every variant's outline, on both sides of the axis.
fn outlines(outcomes: &[Outcome], moment: usize, window: Window) -> Chart {
    let (divide, unit) = (Divide::of(&outcomes[0].problem.mesh), window.unit());
    let line = |rings: &[Vec<Point>]| {
        let mut points = Vec::new();
        for (half, ring) in (0..2).flat_map(|half| rings.iter().map(move |ring| (half, ring))) {
            for edge in ring.windows(2).map(|ends| [0, 1].map(|i| divide.place(half, ends[i]))) {
                // An edge on the axis is no part of the outline, and NaN lifts the pen.
                let [from, to] = match edge.iter().all(|end| end[1] == divide.line()) {
                    true => [[f64::NAN; 2]; 2],
                    false => edge.map(|end| end.map(|length| unit.of(length))),
                };
                points.extend(points.last().is_none_or(|last| *last != from).then_some(from));
                points.push(to);
            }
            points.push([f64::NAN; 2]);
        }
        Line::new(points)
    };
    let before =
        outcomes.iter().map(|outcome| line(&initial(outcome)).colour(Colour::GREY).width(1.1));
    let after = outcomes.iter().enumerate().map(|(i, outcome)| {
        line(&outcome.moments[moment].shape.rings).series(i).label(caption(outcome, moment))
    });
    window.chart().lines(before).lines(after)
}

/// The first variant above the axis and the second below, coloured by their rates of recession.
fn halves(outcomes: [&Outcome; 2], moment: usize, window: Window) -> Chart {
    let mesh = &outcomes[0].problem.mesh;
    let shapes = outcomes.map(|outcome| &outcome.moments[moment].shape);
    let (divide, unit) = (Divide::of(mesh), window.unit());
    let in_unit = |point: Point| point.map(|length| unit.of(length));
    let halves = |rings: [&Vec<Vec<Point>>; 2]| -> Vec<Vec<Point>> {
        let place = |half, ring: &Vec<Point>| {
            ring.iter().map(|&p| in_unit(divide.place(half, p))).collect()
        };
        (0..2).flat_map(|half| rings[half].iter().map(move |ring| place(half, ring))).collect()
    };

    let faces = shapes.iter().enumerate().flat_map(|(half, shape)| {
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

    let initial = halves(outcomes.map(initial).each_ref()).into_iter();
    window
        .chart()
        .region(halves(shapes.map(|shape| &shape.rings)), Colour::LIGHT_GREY)
        .lines(initial.map(|ring| Line::new(ring).colour(Colour::GREY).width(1.1)))
        .coloured_outline(faces.map(|(ends, rate)| (ends.map(in_unit), speed.of(rate))), &scale)
        .note([0.74, 0.535], caption(outcomes[0], moment))
        .note([0.74, 0.465], caption(outcomes[1], moment))
}
