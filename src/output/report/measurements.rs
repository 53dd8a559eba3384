//! The model laid over the measurements.

use super::{Unit, seconds, time_axis};
use crate::case::{Channel, Sensor};
use crate::output::{ChannelError, Trace};
use crate::plot::{Axis, Chart, Colour, Figure, Line, Page, Point, extent, significant};

pub(super) const FIGURE: &str = "measurements";

/// More charts than this would make the page too heavy.
const MOST_CHANNELS: usize = 36;
/// Points drawn of a channel's readings, and of a model's curve.
const MOST_READINGS: usize = 240;
const MOST_STEPS: usize = 600;

pub(super) fn add(page: &mut Page, channels: &[Channel], trace: &Trace, errors: &[ChannelError]) {
    page.paragraph("An error is the model minus the measurement. errors.csv has this table.");
    let table = error_table(errors);
    page.table(&table[0], &table[1..]);
    let (figure, caption) = overlay(channels, None, ("Model", trace));
    page.figure(FIGURE, &figure, &caption);
}

/// A header, and a row for each channel.
pub(crate) fn error_table(errors: &[ChannelError]) -> Vec<Vec<String>> {
    let row = |error: &ChannelError| {
        let [bias, rms, largest] = error_cells(error);
        let (readings, time) = (error.readings.to_string(), seconds(error.largest_at));
        vec![error.channel.clone(), readings, bias, rms, largest, time]
    };
    let header = ["Channel", "Readings", "Bias", "RMS", "Largest", "At"].map(String::from);
    [header.into()].into_iter().chain(errors.iter().map(row)).collect()
}

/// The bias, the RMS and the largest error, each with its unit.
pub(crate) fn error_cells(error: &ChannelError) -> [String; 3] {
    [error.bias, error.rms, error.largest].map(|value| match error.unit {
        "K" => format!("{value:.1} K").replace('-', "−"),
        "m" => format!("{} mm", significant(1e3 * value, 3)),
        "kg" => format!("{} g", significant(1e3 * value, 3)),
        _ => format!("{}%", significant(1e2 * value, 3)),
    })
}

/// A chart for each channel, with a named `trace` over the readings and over an `earlier` one; and the caption.
pub(crate) fn overlay(
    channels: &[Channel],
    earlier: Option<(&str, &Trace)>,
    trace: (&str, &Trace),
) -> (Figure, String) {
    let end = earlier.iter().chain([&trace]).filter_map(|(_, trace)| trace.times.last());
    let end = end.copied().fold(0.0, f64::max);
    let chart = |(index, channel): (usize, &Channel)| {
        let values = trace.1.points(index).chain(channel.within(end).iter().copied());
        let (label, size) = axis(channel.sensor, extent(values.map(|point| point[1].abs()))[1]);
        let line = |points: &[Point], most| {
            Line::new(thinned(points, most).map(|[time, value]| [time, value / size]))
        };
        let model = |(name, trace): (&str, &Trace)| {
            line(&Vec::from_iter(trace.points(index)), MOST_STEPS).label(name)
        };
        let measured = line(channel.within(end), MOST_READINGS).label("Measured");
        Chart::new(time_axis(), Axis::linear(label))
            .title(&channel.name)
            .line(measured.colour(Colour::GREY).width(0.0).dots())
            .lines(earlier.map(|earlier| model(earlier).series(1).dashed()))
            .line(model(trace))
    };
    let mut caption =
        "The model over the measurements, without those that are left out.".to_owned();
    if channels.len() > MOST_CHANNELS {
        caption += &format!(" These are the first {MOST_CHANNELS} channels.");
    }
    let columns = if channels.len() > 4 { 3 } else { 2 };
    (Figure::new(columns, channels.iter().enumerate().take(MOST_CHANNELS).map(chart)), caption)
}

/// The label of an axis that reaches `largest`, and the size of its unit in SI.
fn axis(sensor: Sensor, largest: f64) -> (String, f64) {
    match sensor {
        Sensor::Probe(_) | Sensor::Wall => ("Temperature (K)".into(), 1.0),
        Sensor::Recession => {
            let unit = Unit::length(largest);
            (unit.label("Recession"), unit.of(1.0).recip())
        }
        Sensor::Mass => ("Mass (g)".into(), 1e-3),
        Sensor::MassLoss => ("Mass lost (g)".into(), 1e-3),
        Sensor::MassFraction => ("Mass left (%)".into(), 1e-2),
    }
}

/// At most about `most` of `points`, evenly, with the last.
fn thinned(points: &[Point], most: usize) -> impl Iterator<Item = Point> {
    let stride = points.len().div_ceil(most);
    let is_kept = move |index: usize| index.is_multiple_of(stride) || index + 1 == points.len();
    points.iter().enumerate().filter(move |(index, _)| is_kept(*index)).map(|(_, &point)| point)
}
