//! One case in every variant: the runs, and the series that joins the first and the last.

use std::path::Path;

use rayon::prelude::*;

use super::nose::Silhouette;
use super::spool::{Frame, Spool};
use super::{Variant, Watch};
use crate::case::{Cache, Case, Overrides};
use crate::input::InputError;
use crate::output::report::early_end;
use crate::output::{Folder, Frames, Record, Results, Sample, Status, Summary, View, tidy_time};
use crate::run::{Run, RunError, Step};
use crate::solver::{Problem, WallPoint};

/// The nose is first drawn at this share of the time for which it recedes: the paper shows 0.2 s of 0.5 s.
const EARLY_SHARE: f64 = 0.4;
/// The folder of the joined series, beside those of the runs.
pub(super) const JOINED: &str = "halves";

/// A case that has been read in every variant.
pub(super) struct Runs {
    /// That of its folder.
    pub name: String,
    /// Each with the name of its variant.
    cases: Vec<(String, Case)>,
}

/// What a case gave in every variant.
pub(crate) struct Compared<'a> {
    pub(super) name: &'a str,
    /// Two or more, in the order of the variants.
    pub(super) outcomes: Vec<Outcome<'a>>,
    /// Of a frame early in the run, and of the last that all runs have [s].
    pub(super) times: [f64; 2],
}

/// What one run gave.
pub(super) struct Outcome<'a> {
    pub variant: &'a str,
    pub problem: &'a Problem,
    pub summary: Summary,
    pub record: Record,
    /// At the two times of the comparison.
    pub moments: [Moment; 2],
}

/// One run at one time.
#[derive(Clone, Default)]
pub(super) struct Moment {
    /// The history's point.
    pub point: WallPoint,
    pub shape: Silhouette,
}

impl Runs {
    pub fn load(
        path: &Path,
        shared: &Overrides,
        variants: &[Variant],
        cache: &Cache,
    ) -> Result<Self, InputError> {
        let load = |variant: &Variant| {
            let case = Case::load_cached(path, &variant.after(shared), cache)?;
            if variant.formulation.is_some() {
                check_ablates(&case, path)?;
            }
            Ok((variant.name.clone(), case))
        };
        let cases = variants.iter().map(load).collect::<Result<Vec<_>, InputError>>()?;
        Ok(Self { name: cases[0].1.name().to_owned(), cases })
    }

    /// Runs them all into their folders under `parent`.
    pub fn run(&self, parent: &Path, watch: Watch) -> Result<Compared<'_>, RunError> {
        let path = parent.join(&self.name);
        let joined = Folder::claim(&path.join(JOINED))?;
        let advance = |share: f64| (watch.advance)(share / self.cases.len() as f64);
        let runs = self.cases.par_iter().map(|(variant, case)| -> Result<_, RunError> {
            let mut spool = Spool::create(joined.join(&format!("{variant}.spool")))?;
            let run = Run::new(case).folder(path.join(variant)).cancel_on(watch.cancel);
            let observer = observer(&mut spool, case.problem().end_time, &advance);
            let Results { summary, record, .. } = run.observe(observer).solve_recorded()?;
            let moments = Default::default();
            Ok((Outcome { variant, problem: case.problem(), summary, record, moments }, spool))
        });
        // Every run ends, and keeps its folder, before the first failure is reported.
        let runs: Vec<_> = runs.collect();
        let (mut outcomes, spools): (Vec<_>, Vec<_>) =
            runs.into_iter().collect::<Result<_, _>>()?;
        let times = join(&joined, spools, &mut outcomes)?;
        Ok(Compared { name: &self.name, outcomes, times })
    }
}

/// Goes through the frames that all runs have. It writes those of the first and the last run as one
/// series, keeps two `moments` of each outcome for the figures, and returns their times [s].
fn join(
    folder: &Folder,
    spools: Vec<Spool>,
    outcomes: &mut [Outcome],
) -> Result<[f64; 2], RunError> {
    let own_times: Vec<Vec<f64>> =
        spools.iter().map(|spool| spool.times().map(tidy_time).collect()).collect();
    let has = |times: &[f64], time: &f64| times.binary_search_by(|own| own.total_cmp(time)).is_ok();
    let mut times = own_times[0].clone();
    times.retain(|time| own_times.iter().all(|own| has(own, time)));
    let last = times.last().copied().unwrap_or_default();
    let aim = EARLY_SHARE * receding_time(&outcomes[0].record).min(last);
    let early = times.iter().skip(1).min_by(|a, b| (*a - aim).abs().total_cmp(&(*b - aim).abs()));
    let kept = [early.copied().unwrap_or(last), last];

    let mut streams = Vec::new();
    for (spool, own) in spools.into_iter().zip(&own_times) {
        streams.push(spool.frames()?.zip(own).filter(|(_, time)| has(&times, time)));
    }
    let mut series = Frames::open(folder, Vec::new())?;
    for &time in &times {
        let next = streams.iter_mut().filter_map(|stream| Some(stream.next()?.0));
        let mut frames = next.collect::<Result<Vec<Frame>, _>>()?;
        // A frame holds only the fields that both halves have, and a fixed gas has no composition.
        if frames[frames.len() - 1].fields.composition.is_empty() {
            frames[0].fields.composition.clear();
        }
        let (upper, lower) = (&frames[0].fields, &frames[frames.len() - 1].fields);
        series.add(time, View::Halves { upper: upper.clone(), lower: lower.clone().into() })?;
        for moment in (0..2).filter(|&moment| kept[moment] == time) {
            for (outcome, Frame { wall, fields }) in outcomes.iter_mut().zip(&frames) {
                outcome.moments[moment] =
                    Moment { point: wall.unwrap_or_default(), shape: Silhouette::new(fields) };
            }
        }
    }
    series.finish()?;
    Ok(kept)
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

/// Keeps a run's frames, and tells `advance` the share of the run that each step has done.
fn observer(spool: &mut Spool, end_time: f64, advance: impl Fn(f64)) -> impl FnMut(&Step) {
    let mut before = 0.0;
    move |step| {
        if step.is_frame() {
            let frame = Frame { wall: step.wall().copied(), fields: step.fields().clone() };
            spool.push(step.time(), frame);
        }
        advance((step.time() - before) / end_time);
        before = step.time();
    }
}

impl Compared<'_> {
    pub fn statuses(&self) -> impl Iterator<Item = Status> {
        self.outcomes.iter().map(|outcome| outcome.summary.status)
    }

    pub(super) fn title(&self) -> &str {
        &self.outcomes[0].summary.title
    }

    /// Early ends and warnings, each with the runs that have it, or alone if all do.
    pub fn remarks(&self) -> Vec<String> {
        let mut remarks: Vec<(String, Vec<&str>)> = Vec::new();
        for Outcome { variant, summary, .. } in &self.outcomes {
            for remark in early_end(summary).into_iter().chain(summary.warnings.iter().cloned()) {
                match remarks.iter_mut().find(|known| known.0 == remark) {
                    Some((_, variants)) => variants.push(variant),
                    None => remarks.push((remark, vec![variant])),
                }
            }
        }
        let line =
            |(remark, variants): (String, Vec<&str>)| match variants.len() < self.outcomes.len() {
                true => format!("{}, {}: {remark}", self.name, variants.join(", ")),
                false => format!("{}: {remark}", self.name),
            };
        let is_unmatched =
            self.times[1] == 0.0 && self.statuses().all(|status| status == Status::Done);
        let unmatched =
            "the variants share no frame but the first; give them one `output.interval`";
        remarks
            .into_iter()
            .map(line)
            .chain(is_unmatched.then(|| format!("{}: {unmatched}", self.name)))
            .collect()
    }
}
