//! One case in both formulations: the two runs, and the series that joins them.

use std::path::Path;

use super::nose::Silhouette;
use super::spool::{Frame, Spool};
use super::{FORMULATIONS, Watch};
use crate::case::{Cache, Case, Overrides};
use crate::input::InputError;
use crate::output::report::early_end;
use crate::output::{Folder, Frames, Record, Results, Sample, Status, Summary, View, tidy_time};
use crate::run::{Run, RunError, Step};
use crate::solver::{Problem, WallPoint};

/// The nose is first drawn at this share of the time for which it recedes: the paper shows 0.2 s of 0.5 s.
const EARLY_SHARE: f64 = 0.4;
/// The folder of the joined series, beside those of the two runs.
const JOINED: &str = "halves";

pub(super) struct Pair {
    /// That of its folder.
    pub name: String,
    cases: [Case; 2],
}

/// What a case gave in the two formulations.
pub(crate) struct Compared<'a> {
    pub(super) name: &'a str,
    pub(super) problem: &'a Problem,
    pub(super) summaries: [Summary; 2],
    pub(super) records: [Record; 2],
    /// Early in the run, and at the last frame that both runs reached.
    pub(super) moments: [Moment; 2],
}

/// Both runs at one time.
#[derive(Clone, Default)]
pub(super) struct Moment {
    /// [s]
    pub time: f64,
    /// The history's point.
    pub points: [WallPoint; 2],
    pub shapes: [Silhouette; 2],
}

impl Pair {
    pub fn load(path: &Path, overrides: &Overrides, cache: &Cache) -> Result<Self, InputError> {
        let load = |i: usize| {
            Case::load_cached(path, &overrides.clone().formulation(FORMULATIONS[i].0), cache)
        };
        let extended = load(0)?;
        check_ablates(&extended, path)?;
        Ok(Self { name: extended.name().to_owned(), cases: [extended, load(1)?] })
    }

    /// Runs both into their folders under `parent`.
    pub fn run(&self, parent: &Path, watch: Watch) -> Result<Compared<'_>, RunError> {
        let path = parent.join(&self.name);
        let joined = Folder::claim(&path.join(JOINED))?;
        let run = |i: usize| -> Result<(Summary, Record, Spool), RunError> {
            let name = FORMULATIONS[i].1;
            let mut spool = Spool::create(joined.join(&format!("{name}.spool")))?;
            let run = Run::new(&self.cases[i]).folder(path.join(name)).cancel_on(watch.cancel);
            let observer = observer(&mut spool, self.cases[i].problem().end_time, watch);
            let Results { summary, record, .. } = run.observe(observer).solve_recorded()?;
            Ok((summary, record, spool))
        };
        let (extended, classical) = rayon::join(|| run(0), || run(1));
        let (extended, classical) = (extended?, classical?);
        Ok(Compared {
            name: &self.name,
            problem: self.cases[0].problem(),
            moments: self.join(&joined, [extended.2, classical.2], receding_time(&extended.1))?,
            summaries: [extended.0, classical.0],
            records: [extended.1, classical.1],
        })
    }

    /// Writes the frames that both runs reached as one series, and keeps two of them for the figures.
    fn join(
        &self,
        folder: &Folder,
        [upper, lower]: [Spool; 2],
        receding_time: f64,
    ) -> Result<[Moment; 2], RunError> {
        let times: Vec<f64> = upper.times().take(lower.times().count()).collect();
        let last = times.len().saturating_sub(1);
        let miss =
            |&frame: &usize| (times[frame] - EARLY_SHARE * receding_time.min(times[last])).abs();
        let early = (1..times.len()).min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or(0);

        let mut series = Frames::open(folder, Vec::new())?;
        let mut moments = <[Moment; 2]>::default();
        for (number, (upper, lower)) in upper.frames()?.zip(lower.frames()?).enumerate() {
            let (time, frames) = (times[number], [upper?, lower?]);
            series
                .add(time, View::Halves { upper: &frames[0].fields, lower: &frames[1].fields })?;
            for (moment, _) in moments.iter_mut().zip([early, last]).filter(|(_, n)| *n == number) {
                let points = frames.each_ref().map(|frame| frame.wall.unwrap_or_default());
                let shapes = frames
                    .each_ref()
                    .map(|frame| Silhouette::new(&frame.fields.mesh, &frame.fields));
                *moment = Moment { time: tidy_time(time), points, shapes };
            }
        }
        series.finish()?;
        Ok(moments)
    }
}

/// Refuses the case at `path` if the formulations would not differ in it.
pub(crate) fn check_ablates(case: &Case, path: &Path) -> Result<(), InputError> {
    if case.problem().conditions.iter().any(|condition| condition.ablation().is_some()) {
        return Ok(());
    }
    let message = format!("{} has no ablating wall to compare", path.display());
    let cure = "the formulations differ only on a boundary with `type = \"ablating\"`";
    Err(InputError::new(message).with_cure(cure))
}

/// When the history's point has all but stopped receding, or the end if it never moves [s].
fn receding_time(record: &Record) -> f64 {
    let recession = |sample: &Sample| sample.wall.map_or(0.0, |wall| wall.recession);
    let Some(last) = record.samples.last() else { return 0.0 };
    record
        .samples
        .iter()
        .find(|sample| recession(sample) > 0.99 * recession(last))
        .unwrap_or(last)
        .time
}

/// Keeps a run's frames and tells of its progress, which is half of the pair's.
fn observer(spool: &mut Spool, end_time: f64, watch: Watch) -> impl FnMut(&Step) {
    let mut before = 0.0;
    move |step| {
        if step.is_frame() {
            let frame = Frame { wall: step.wall().copied(), fields: step.fields().clone() };
            spool.push(step.time(), frame);
        }
        (watch.advance)(0.5 * (step.time() - before) / end_time);
        before = step.time();
    }
}

impl Compared<'_> {
    pub fn statuses(&self) -> [Status; 2] {
        self.summaries.each_ref().map(|summary| summary.status)
    }

    /// Early ends and warnings, each with the run that it belongs to, or once if both have it.
    pub fn remarks(&self) -> Vec<String> {
        let of = |summary: &Summary| -> Vec<String> {
            early_end(summary).into_iter().chain(summary.warnings.iter().cloned()).collect()
        };
        let [extended, classical] = self.summaries.each_ref().map(of);
        let name = self.name;
        let first = extended.iter().map(|remark| match classical.contains(remark) {
            true => format!("{name}: {remark}"),
            false => format!("{name}, extended: {remark}"),
        });
        let second = classical.iter().filter(|remark| !extended.contains(remark));
        first.chain(second.map(|remark| format!("{name}, classical: {remark}"))).collect()
    }
}
