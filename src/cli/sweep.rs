//! `wedge-sim sweep`: one case at many values of its keys.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Once;
use std::sync::atomic::Ordering;

use clap::Args;

use super::options::{Settings, Threads};
use super::terminal::{self, Progress};
use super::{Exit, Failure, interrupt};
use crate::case::Overrides;
use crate::output::Status;
use crate::study::sweep::{
    self, Design, EndedRuns, Input, PreparedSweep, Request, Sampling, Session, Shard, vary,
};

const EXAMPLES: &str = "\
Examples:
  wedge-sim sweep case4.toml --vary parameters.alpha=0.2:0.2:1 --compare
  wedge-sim sweep case4.toml --vary parameters.alpha=normal:0.25:0.02 --samples 100

The same command again goes on where an interrupted sweep stopped.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(override_usage = "wedge-sim sweep <CASE.toml> --vary <KEY=LIST>... [OPTIONS]")]
pub(super) struct Arguments {
    /// The case to vary
    #[arg(value_name = "CASE.toml")]
    case: PathBuf,
    /// A key and its values: `a,b,c` or `start:step:end` for a grid; `uniform:LOW:HIGH`,
    /// `normal:MEAN:DEVIATION` or `loguniform:LOW:HIGH` for samples; may be repeated
    #[arg(long, value_name = "KEY=LIST", required = true, num_args = 1.., value_parser = vary::input)]
    vary: Vec<Input>,
    /// Draw this many points from the distributions, as a Latin hypercube
    #[arg(long, value_name = "N")]
    samples: Option<NonZeroUsize>,
    /// The seed of the samples
    #[arg(long, value_name = "N", default_value_t = 1, requires = "samples")]
    seed: u64,
    /// Run each point with the extended and with the classical wall
    #[arg(long)]
    compare: bool,
    /// Show where these cases lie on the report's maps
    #[arg(long, value_name = "CASE.toml", num_args = 1..)]
    mark: Vec<PathBuf>,
    /// Keep each run's frames, tables and report, in `runs/<run>`
    #[arg(long)]
    frames: bool,
    /// Run only part K of N, counted from 1; `wedge-sim merge` joins the parts
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,
    /// The folder for the results [default: out/CASE-sweep, and in it shard-K-of-N]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Discard the sweep that the folder holds
    #[arg(long)]
    restart: bool,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    threads: Threads,
    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,
}

impl Arguments {
    fn request(&self) -> Request {
        let sampling = self.samples.map(|count| Sampling { samples: count.get(), seed: self.seed });
        Request {
            case: self.case.clone(),
            overrides: Overrides::from_arguments(&self.settings.set),
            design: Design { inputs: self.vary.clone(), sampling, compare: self.compare },
            shard: self.shard.unwrap_or(Shard::WHOLE),
            marks: self.mark.clone(),
        }
    }

    fn folder(&self) -> PathBuf {
        self.out.clone().unwrap_or_else(|| {
            let name = self.case.file_stem().unwrap_or_default().display();
            let mut folder = Path::new("out").join(format!("{name}-sweep"));
            folder
                .extend(self.shard.map(|part| format!("shard-{}-of-{}", part.number, part.count)));
            folder
        })
    }
}

pub(super) fn execute(arguments: Arguments) -> Result<Exit, Failure> {
    arguments.threads.pool()?.install(|| run(&arguments))
}

fn run(arguments: &Arguments) -> Result<Exit, Failure> {
    let cancel = interrupt::watch()?;
    let (sweep, folder) = (PreparedSweep::new(arguments.request())?, arguments.folder());
    terminal::warn_unless_lockable(&folder);
    let (progress, start) = (Progress::new("sweep", arguments.quiet), Once::new());
    let observer = |ended: &EndedRuns| {
        let (count, expected) = (ended.len(), ended.expected());
        start.call_once(|| {
            if count > 0 && !arguments.quiet {
                progress.note(format_args!("resuming with {count} of {expected} runs ended"));
            }
        });
        progress.show(count as f64 / expected as f64, || format!("{count} of {expected} runs"));
    };
    let (restart, frames) = (arguments.restart, arguments.frames);
    let session =
        Session { folder: Some(&folder), restart, frames, cancel: &cancel, observer: &observer };
    let ended = sweep.run(session)?;
    drop(progress);

    let exit = conclude(&ended, &folder, arguments.quiet)?;
    if cancel.load(Ordering::Relaxed) {
        let flag = if restart { ", without --restart," } else { "" };
        terminal::note(format_args!("interrupted: the same command{flag} goes on from here"));
        return Ok(Exit::Interrupted);
    }
    Ok(exit)
}

/// Tells how a sweep went. It has failed only if every run has.
pub(super) fn conclude(ended: &EndedRuns, folder: &Path, quiet: bool) -> Result<Exit, Failure> {
    ended.remarks().iter().for_each(terminal::warn);
    if !quiet {
        let (part, table) = match ended.shard() {
            Shard::WHOLE => (String::new(), terminal::aligned(&sweep::overview(ended))),
            shard => (format!(", shard {shard}"), String::new()),
        };
        let (title, tally) = (ended.title(), ended.tally());
        terminal::print(format_args!(
            "{title}{part}: {tally}\n{table}files: {}",
            folder.display()
        ))?;
    }
    let has_failed = ended.len() > 0 && ended.count(Status::Failed) == ended.len();
    Ok(if has_failed { Exit::Failed } else { Exit::Done })
}
