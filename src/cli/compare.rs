//! `wedge-sim compare`: cases in both formulations, into one folder.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use clap::Args;

use super::options::{Settings, Threads};
use super::terminal::{self, Progress};
use super::{Exit, Failure, interrupt};
use crate::case::Overrides;
use crate::output::Status;
use crate::study::compare::{Compared, Comparison, Table, Watch};

#[derive(Args)]
pub(super) struct Arguments {
    /// The cases, each with an ablating wall
    #[arg(value_name = "CASE.toml", required = true)]
    cases: Vec<PathBuf>,
    /// The folder for the results
    #[arg(long, value_name = "DIR", default_value = "out/compare")]
    out: PathBuf,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    threads: Threads,
    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,
}

pub(super) fn execute(arguments: Arguments) -> Result<Exit, Failure> {
    arguments.threads.pool()?.install(|| compare(&arguments))
}

fn compare(arguments: &Arguments) -> Result<Exit, Failure> {
    let cancel = interrupt::watch()?;
    let overrides = Overrides::from_arguments(&arguments.settings.set);
    let comparison = Comparison::load(&arguments.cases, &overrides)?;

    terminal::warn_unless_lockable(&arguments.out);
    let (progress, done) = (Progress::new("compare", arguments.quiet), Mutex::new(0.0));
    let advance = |share: f64| {
        let mut done = done.lock().unwrap_or_else(PoisonError::into_inner);
        *done += share;
        progress.show(*done, String::new);
    };
    let compared = comparison.run(&arguments.out, Watch { cancel: &cancel, advance: &advance })?;
    drop(progress);

    compared.iter().flat_map(Compared::remarks).for_each(terminal::warn);
    if !arguments.quiet {
        let report = arguments.out.join("report.html");
        terminal::print(format_args!("{}\nreport: {}", Table(&compared), report.display()))?;
    }
    let occurs = |status: &Status| compared.iter().any(|case| case.statuses().contains(status));
    let gravest =
        [Status::Interrupted, Status::Failed, Status::BurnThrough].into_iter().find(occurs);
    Ok(gravest.unwrap_or(Status::Done).into())
}
