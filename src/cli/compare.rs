//! `wedge-sim compare`: cases in several variants, into one folder.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use clap::Args;

use super::options::{Settings, Threads};
use super::terminal::{self, Progress};
use super::{Exit, Failure, interrupt};
use crate::case::Overrides;
use crate::output::Status;
use crate::study::compare::{Compared, Comparison, Table, Variant, Watch};

#[derive(Args)]
#[command(
    after_help = "CHANGES are separated by commas. Each is a KEY=VALUE as for --set; a formulation (extended, \
classical, film); a pore gas (fixed, transported); `unchanged`; or name=NAME. Ratios are over the last variant.

Examples:
  wedge-sim compare case4.toml
  wedge-sim compare case4.toml --variant film,transported --variant film --variant classical
  wedge-sim compare case4.toml --variant parameters.alpha=0.5,name=hotter --variant unchanged"
)]
pub(super) struct Arguments {
    /// The cases
    #[arg(value_name = "CASE.toml", required = true)]
    cases: Vec<PathBuf>,
    /// One way to run each case; give two or more [default: extended and classical]
    #[arg(long, value_name = "CHANGES")]
    variant: Vec<String>,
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
    let comparison =
        Comparison::load(&arguments.cases, &overrides, Variant::list(&arguments.variant)?)?;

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
    let occurs =
        |status: &Status| compared.iter().any(|case| case.statuses().any(|own| own == *status));
    let gravest =
        [Status::Interrupted, Status::Failed, Status::BurnThrough].into_iter().find(occurs);
    Ok(gravest.unwrap_or(Status::Done).into())
}
