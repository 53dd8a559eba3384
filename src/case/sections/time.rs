//! How long a case runs, and how often it writes a frame: `[time]` and `output.interval`.

use crate::case::Result;
use crate::case::document::measure::{DURATION, TOLERANCE};
use crate::case::document::{Node, Reader};
use crate::input::limits::{self, MAX_FRAMES};
use crate::solver::DEFAULT_TOLERANCE;

/// What `[time]` says.
pub(super) struct Time {
    /// [s]
    pub end_time: f64,
    pub tolerance: f64,
}

pub(super) fn read(reader: &mut Reader<'_>, time: &mut Node) -> Result<Time> {
    time.allow(&[&["end", "tolerance"]])?;
    let end_time = reader.required(time, "end", DURATION)?;
    let tolerance = reader.number(time.or("tolerance", DEFAULT_TOLERANCE), TOLERANCE)?;
    Ok(Time { end_time, tolerance })
}

/// The time between frames [s], from the section `output`.
pub(super) fn frame_interval(
    reader: &mut Reader<'_>,
    output: &mut Node,
    end_time: f64,
) -> Result<f64> {
    let node = output.or("interval", default_interval(end_time));
    let interval = reader.number(node, DURATION.from(1e-15))?;
    check_frames(node, end_time, interval)?;
    Ok(interval)
}

/// The longest round time, 1, 2 or 5 times a power of ten, that gives at least ten frames [s].
fn default_interval(end_time: f64) -> f64 {
    let exponent = end_time.log10().floor() as i32;
    let round =
        (1..=3).flat_map(|down| [5, 2, 1].map(|digit| format!("{digit}e{}", exponent + 1 - down)));
    round
        .flat_map(|text| text.parse())
        .find(|interval| 10.0 * interval <= end_time * (1.0 + 1e-9))
        .unwrap_or(end_time)
}

/// Refuses an `interval` [s], written at `node`, that gives too many frames.
pub(crate) fn check_frames(node: &Node, end_time: f64, interval: f64) -> Result<()> {
    limits::check((end_time / interval).round(), MAX_FRAMES, "frames")
        .map_err(|error| node.place.locate(error).with_cure("lengthen `output.interval`"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_interval_is_round_and_gives_at_least_ten_frames() {
        for (end, interval) in
            [(0.5, 0.05), (1.0, 0.1), (0.99, 0.05), (120.0, 10.0), (45.0, 2.0), (3e-7, 2e-8)]
        {
            assert_eq!(default_interval(end), interval, "{end}");
        }
    }
}
