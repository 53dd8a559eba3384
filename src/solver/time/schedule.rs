//! The times that steps must land on: corners of loads, switches, frames and the end.

use crate::solver::problem::Problem;

/// Times that differ by less than this share are the same time.
pub const SAME: f64 = 1e-11;

pub struct Schedule {
    /// Ascending; switches included.
    corners: Vec<f64>,
    switches: Vec<f64>,
    frame_interval: f64,
    end: f64,
}

impl Schedule {
    pub fn new(problem: &Problem) -> Self {
        let switches: Vec<f64> =
            problem.conditions.iter().flat_map(|condition| condition.switch_times()).collect();
        let mut corners = switches.clone();
        let loads = problem.conditions.iter().flat_map(|condition| condition.loads());
        loads.for_each(|load| load.collect_corners(&mut corners));
        corners.sort_by(f64::total_cmp);
        corners.dedup();
        Self { corners, switches, frame_interval: problem.frame_interval, end: problem.end_time }
    }

    /// The first time after `time` to land on, which is no later than `limit`.
    pub fn next_stop(&self, time: f64, limit: f64) -> f64 {
        let after = time * (1.0 + SAME);
        let corner = self.corners.get(self.corners.partition_point(|&corner| corner <= after));
        let frame = decimal(((after / self.frame_interval).floor() + 1.0) * self.frame_interval);
        // Of two times that are the same, the one that the case wrote out is the exact one.
        let exact_first =
            |exact: f64, other: f64| if exact <= other * (1.0 + SAME) { exact } else { other };
        let stop = corner.map_or(frame, |&corner| exact_first(corner, frame));
        exact_first(limit, if self.end > after { exact_first(self.end, stop) } else { stop })
    }

    pub fn is_frame(&self, time: f64) -> bool {
        let nearest = (time / self.frame_interval).round() * self.frame_interval;
        [self.end, nearest].iter().any(|frame| (time - frame).abs() <= SAME * time)
    }

    pub fn is_corner(&self, time: f64) -> bool {
        let next = self.corners.partition_point(|&corner| corner < time * (1.0 - SAME));
        self.corners.get(next).is_some_and(|&corner| corner <= time * (1.0 + SAME))
    }

    /// Whether a condition jumps at `time`, so that the past is no guide to what follows.
    pub fn is_switch(&self, time: f64) -> bool {
        self.switches.iter().any(|switch| (switch - time).abs() <= SAME * time)
    }
}

/// Where a step from `time` should end, to be about `length` and reach the next `stop` evenly.
pub fn step_end(time: f64, length: f64, stop: f64) -> f64 {
    // A step may stretch by a tenth, rather than take another.
    let steps = ((stop - time) / length - 0.1).ceil();
    if steps <= 1.0 { stop } else { time + (stop - time) / steps }
}

/// `time` to thirteen digits, so that three tenths are 0.3.
fn decimal(time: f64) -> f64 {
    let scale = 10f64.powi(12 - time.log10().floor() as i32);
    if (1.0..1e22).contains(&scale) { (time * scale).round() / scale } else { time }
}
