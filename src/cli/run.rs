//! `wedge-sim CASE.toml`: one run into one folder.

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;

use super::options::{Settings, Threads};
use super::terminal::{self, Progress};
use super::{Exit, Failure, closing, interrupt};
use crate::case::{Case, Overrides};
use crate::output::Status;
use crate::run::{Run, Step};
use crate::surface::Formulation;

#[derive(Args)]
pub(super) struct Arguments {
    /// The case to run
    #[arg(value_name = "CASE.toml", required = true)]
    case: Option<PathBuf>,
    /// The folder for the results [default: out/CASE]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The treatment of every ablating wall, whatever the case says
    #[arg(long, value_parser = super::options::formulation())]
    formulation: Option<Formulation>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    threads: Threads,
    /// Go on from the folder's checkpoint, to the same or a later `time.end`
    #[arg(long)]
    resume: bool,
    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,
    /// Print where the time went
    #[arg(long)]
    timings: bool,
}

impl Arguments {
    fn overrides(&self) -> Overrides {
        let overrides = Overrides::from_arguments(&self.settings.set);
        match self.formulation {
            Some(formulation) => overrides.formulation(formulation),
            None => overrides,
        }
    }
}

pub(super) fn execute(arguments: Arguments) -> Result<Exit, Failure> {
    arguments.threads.pool()?.install(|| run(&arguments))
}

fn run(arguments: &Arguments) -> Result<Exit, Failure> {
    let start = Instant::now();
    let interrupted = interrupt::watch()?;
    let path =
        arguments.case.as_ref().expect("the parser asks for a case unless there is a command");
    let case = Case::load(path, &arguments.overrides())?;
    let loading = start.elapsed();
    case.warnings().iter().for_each(terminal::warn);

    let folder = arguments.out.clone().unwrap_or_else(|| Path::new("out").join(case.name()));
    terminal::warn_unless_lockable(&folder);
    let run = Run::new(&case).folder(&folder).resume(arguments.resume).cancel_on(&interrupted);
    let outcome = run.observe(commentary(&case, arguments)).execute()?;
    let (summary, elapsed) = (&outcome.summary, start.elapsed());

    match (summary.status, &summary.reason) {
        (Status::Failed, Some(reason)) => terminal::note(format_args!("error: {reason}")),
        (_, Some(reason)) => terminal::note(format_args!("stopped: {reason}")),
        (Status::Interrupted, _) => {
            terminal::note("interrupted: the same command with --resume goes on from here")
        }
        _ => {}
    }
    if !arguments.quiet {
        terminal::print(closing::summary(summary, elapsed, &folder))?;
    }
    if arguments.timings {
        terminal::print(closing::timings(loading, &outcome.costs, elapsed))?;
    }
    Ok(summary.status.into())
}

/// An observer that says where a resumed run starts, passes on warnings as they come, and moves the progress bar.
fn commentary(case: &Case, arguments: &Arguments) -> impl FnMut(&Step) {
    let end_time = case.problem().end_time;
    let mut announce = arguments.resume && !arguments.quiet;
    let progress = Progress::new(case.name(), arguments.quiet);
    let mut warned = 0;
    move |step| {
        if std::mem::take(&mut announce) {
            progress.note(format_args!("resuming from t = {} s", closing::rounded(step.time())));
        }
        step.warnings()[warned..].iter().for_each(|warning| progress.warn(warning));
        warned = step.warnings().len();
        progress.show(step.time() / end_time, || {
            let wall = step
                .wall()
                .map(|wall| format!(", wall {:.0} K", wall.temperature))
                .unwrap_or_default();
            format!("t = {} s{wall}", closing::rounded(step.time()))
        });
    }
}
