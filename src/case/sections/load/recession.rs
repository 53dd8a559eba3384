//! A set recession: a rate, or a depth in time.

use super::Loads;
use super::profile::extent;
use crate::case::Result;
use crate::case::document::measure::{DEPTH, SPEED};
use crate::case::document::{Node, rounded};
use crate::surface::{Load, Rate};

/// A depth that curves in time is followed by chords that keep within this share of its greatest value.
const CHORD_TOLERANCE: f64 = 1e-3;
/// Times that a stretch between two corners is halved, at most.
const MOST_HALVINGS: u32 = 10;

impl Loads<'_, '_> {
    /// The speed [m/s] that a `boundary` sets by `recession_rate` or by `recession_depth`.
    pub fn recession_rate(&mut self, boundary: &mut Node) -> Result<Option<Load>> {
        if boundary.find("recession_depth").is_none() {
            return self.optional(boundary, "recession_rate", SPEED);
        }
        boundary.forbid("recession_rate", "beside `recession_depth`")?;
        let node = boundary.require("recession_depth")?;
        let depth = self.every_row(node, DEPTH)?;
        let mut rate = Rate { times: self.chord_ends(&depth), amount: depth, highest: 0.0 };
        let round_off = 1e-12 * rate.amount.bounds()[1];
        for pair in rate.times.windows(2) {
            let change =
                |station| rate.amount.at(station, pair[1]) - rate.amount.at(station, pair[0]);
            let [least, most] = extent(self.stations.iter().map(change));
            if least < -round_off {
                let [from, until, fall] = [pair[0], pair[1], -least].map(rounded);
                let message = format!(
                    "`recession_depth` falls by {fall} m from {from} to {until} s, but a wall cannot grow"
                );
                return Err(node
                    .error(message)
                    .with_cure("smooth the depths so that they never fall"));
            }
            rate.highest = rate.highest.max(most / (pair[1] - pair[0]));
        }
        let [_, start] = extent(self.stations.iter().map(|station| rate.amount.at(station, 0.0)));
        if start > round_off {
            let doubt =
                node.error(format!("`recession_depth` is already {} m at time 0", rounded(start)));
            self.reader.warn(&doubt.with_cure("the wall recedes only by what it gains after that"));
        }
        if let Some(fault) = SPEED.fault("recession_rate", rate.highest) {
            return Err(node.error(fault).with_cure("check the `unit` of the depth"));
        }
        Ok(Some(Load::Rate(Box::new(rate))))
    }

    /// Times from 0 between which `depth` is linear, or close to it.
    fn chord_ends(&self, depth: &Load) -> Vec<f64> {
        let mut corners = Vec::new();
        depth.collect_corners(&mut corners);
        corners.retain(|&time| time > 0.0);
        if corners.iter().all(|&time| time < self.end_time) {
            corners.push(self.end_time);
        }
        corners.sort_by(f64::total_cmp);
        corners.dedup();
        let mut times = vec![0.0];
        let tolerance = CHORD_TOLERANCE * depth.bounds()[1];
        corners
            .into_iter()
            .for_each(|until| self.add_chords(depth, tolerance, until, MOST_HALVINGS, &mut times));
        times
    }

    fn add_chords(
        &self,
        depth: &Load,
        tolerance: f64,
        until: f64,
        halvings: u32,
        times: &mut Vec<f64>,
    ) {
        let from = times[times.len() - 1];
        let middle = 0.5 * (from + until);
        let strays = |share: f64| {
            self.stations.iter().any(|station| {
                let [start, between, end] = [from, from + share * (until - from), until]
                    .map(|time| depth.at(station, time));
                (start + share * (end - start) - between).abs() > tolerance
            })
        };
        if halvings > 0 && [0.25, 0.5, 0.75].into_iter().any(strays) {
            self.add_chords(depth, tolerance, middle, halvings - 1, times);
            self.add_chords(depth, tolerance, until, halvings - 1, times);
        } else {
            times.push(until);
        }
    }
}
