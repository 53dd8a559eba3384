//! What is kept of a run for its figures, in a size that is bounded however long the run is.

use serde::{Deserialize, Serialize};

use crate::mesh::plane::{between, distance, least_by};
use crate::solver::{Readings, WallFace, WallPoint, by_column};

/// Steps kept of the history: more than a figure has pixels across. Even, so that halving keeps the stride.
const MAX_SAMPLES: usize = 1200;
/// Equal spans of the run, from each of which the wall is kept once.
const WALL_SPANS: f64 = 100.0;
/// Faces kept of the wall, apart from the ends of its boundaries.
const MAX_WALL_FACES: usize = 160;

/// The readings after one step.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Sample {
    /// [s]
    pub time: f64,
    /// The history's point; `None` if no boundary is heated.
    pub wall: Option<WallPoint>,
    /// [m]
    pub char_depth: f64,
    pub virgin_depth: f64,
}

/// The heated wall at one time: at the same points at every time, boundary by boundary and in order along each.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct WallSnapshot {
    /// [s]
    pub time: f64,
    #[serde(with = "by_column")]
    pub points: Vec<WallPoint>,
}

/// The history, the probes and the wall through a run, from time 0 to the last step.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    /// Every step of a short run; every second, fourth, … of a long one.
    pub samples: Vec<Sample>,
    /// For each probe, its temperature at each sample; `None` once the wall has passed it [K].
    pub probes: Vec<Vec<Option<f64>>>,
    /// At the first step in each hundredth of the run.
    pub walls: Vec<WallSnapshot>,
    /// For each point of a snapshot, its index into the mesh's boundary names.
    pub wall_boundaries: Vec<usize>,
    /// Steps between samples.
    stride: u64,
}

impl Record {
    pub fn new(probes: usize) -> Self {
        Self {
            samples: vec![],
            probes: vec![vec![]; probes],
            walls: vec![],
            wall_boundaries: vec![],
            stride: 1,
        }
    }

    /// Makes room for a run to `end_time`, which may be later than the end that the walls were spaced for.
    pub fn prepare(&mut self, end_time: f64) {
        self.samples.reserve(MAX_SAMPLES.saturating_sub(self.samples.len()));
        self.probes
            .iter_mut()
            .for_each(|probe| probe.reserve(MAX_SAMPLES.saturating_sub(probe.len())));
        self.walls.dedup_by_key(|wall| span(wall.time, end_time));
    }

    /// Takes the readings after `step` steps, if the stride falls on them.
    pub fn add_step(&mut self, step: u64, time: f64, readings: &Readings) {
        if !step.is_multiple_of(self.stride) {
            return;
        }
        if self.samples.len() >= MAX_SAMPLES {
            keep_every_other(&mut self.samples);
            self.probes.iter_mut().for_each(keep_every_other);
            self.stride *= 2;
        }
        self.add_sample(time, readings);
    }

    pub fn wants_wall(&self, time: f64, end_time: f64) -> bool {
        self.walls.last().is_none_or(|last| span(time, end_time) > span(last.time, end_time))
    }

    pub fn add_wall(&mut self, time: f64, wall: &[WallFace]) {
        let points = match (self.walls.first(), self.walls.last()) {
            (Some(first), Some(last)) => {
                (first.points.iter().zip(&last.points).zip(&self.wall_boundaries))
                    .map(|((start, &last), &boundary)| find(wall, boundary, start).unwrap_or(last))
                    .collect()
            }
            _ => {
                let stride = wall.len().div_ceil(MAX_WALL_FACES);
                let is_inner = |n: usize| {
                    n > 0
                        && wall.get(n + 1).is_some_and(|next| next.boundary == wall[n - 1].boundary)
                };
                let kept = (0..wall.len()).filter(|&n| n.is_multiple_of(stride) || !is_inner(n));
                self.wall_boundaries = kept.clone().map(|n| wall[n].boundary).collect();
                kept.map(|n| wall[n].point).collect()
            }
        };
        self.walls.push(WallSnapshot { time, points });
    }

    /// Adds the last step, wherever the strides fell.
    pub fn close(&mut self, time: f64, readings: &Readings, wall: &[WallFace]) {
        if self.samples.last().is_none_or(|last| last.time < time) {
            self.add_sample(time, readings);
        }
        if self.walls.last().is_none_or(|last| last.time < time) {
            self.add_wall(time, wall);
        }
    }

    fn add_sample(&mut self, time: f64, readings: &Readings) {
        let &Readings { history: wall, char_depth, virgin_depth, .. } = readings;
        self.samples.push(Sample { time, wall, char_depth, virgin_depth });
        self.probes
            .iter_mut()
            .zip(&readings.probes)
            .for_each(|(probe, &reading)| probe.push(reading));
    }
}

/// The point of a `boundary` that was at `start`, between the faces that `wall` has now. Both sides of
/// a leading point have its arc length, and then it is the nearer.
fn find(wall: &[WallFace], boundary: usize, start: &WallPoint) -> Option<WallPoint> {
    let on_boundary = |face: &&WallFace| face.boundary == boundary;
    let gap = |face: &WallFace| face.point.arc_length - start.arc_length;
    let around = wall.windows(2).filter(|pair| gap(&pair[0]) * gap(&pair[1]) <= 0.0);
    let shares = around.filter(|pair| pair.iter().all(|face| on_boundary(&face))).map(|pair| {
        let [a, b] = [gap(&pair[0]), gap(&pair[1])];
        (&pair[0].point, &pair[1].point, if b == 0.0 { 1.0 } else { a / (a - b) })
    });
    least_by(shares, |&(a, b, share)| {
        distance(between(a.position, b.position, share), start.position)
    })
    .map(|(a, b, share)| if share == 1.0 { *b } else { a.towards(b, share) })
    .or_else(|| Some(least_by(wall.iter().filter(on_boundary), |face| gap(face).abs())?.point))
}

/// The span that `time` lies in. One that is a rounding error short of a span's start lies in that span.
fn span(time: f64, end_time: f64) -> u64 {
    (time / end_time * WALL_SPANS + 1e-9) as u64
}

fn keep_every_other<T>(values: &mut Vec<T>) {
    let mut keep = false;
    values.retain(|_| {
        keep = !keep;
        keep
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Steps of 1 s, with a probe that reads the time, and two boundaries of 500 faces.
    fn advance(record: &mut Record, steps: std::ops::RangeInclusive<u64>) {
        let face = |n: u32| WallFace {
            boundary: n as usize / 500,
            nodes: [n, n + 1],
            point: WallPoint { arc_length: n.into(), ..WallPoint::default() },
        };
        let wall: Vec<_> = (0..1000).map(face).collect();
        let readings = |time| Readings { probes: vec![Some(time)], ..Readings::default() };
        let end = *steps.end() as f64;
        record.prepare(end);
        for step in steps {
            let time = step as f64;
            record.add_step(step, time, &readings(time));
            if record.wants_wall(time, end) {
                record.add_wall(time, &wall);
            }
        }
        record.close(end, &readings(end), &wall);
    }

    #[test]
    fn a_long_run_is_thinned_evenly_and_keeps_its_ends() {
        let mut record = Record::new(1);
        advance(&mut record, 0..=100_001);
        let times: Vec<_> = record.samples.iter().map(|sample| sample.time).collect();
        let expected: Vec<_> = (0..=100_001).step_by(128).chain([100_001]).map(f64::from).collect();
        assert_eq!(times, expected);
        assert_eq!(record.probes[0], expected.into_iter().map(Some).collect::<Vec<_>>());
        assert_eq!(record.walls.len(), 101);
    }

    #[test]
    fn a_thinned_wall_keeps_the_ends_of_each_boundary() {
        let mut record = Record::new(1);
        advance(&mut record, 0..=1);
        let kept: Vec<_> = record.walls[1].points.iter().map(|point| point.arc_length).collect();
        assert!(kept.len() <= MAX_WALL_FACES + 4);
        assert_eq!(kept.len(), record.wall_boundaries.len());
        assert!([0.0, 499.0, 500.0, 999.0].iter().all(|end| kept.contains(end)));
    }

    #[test]
    fn a_later_end_spaces_the_walls_anew() {
        let mut record = Record::new(1);
        advance(&mut record, 0..=1000);
        advance(&mut record, 1001..=10_000);
        let times: Vec<_> = record.walls.iter().map(|wall| wall.time).collect();
        assert_eq!(times, (0..=10_000).step_by(100).map(f64::from).collect::<Vec<_>>());
    }
}
