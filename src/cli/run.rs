//! `wedge-sim CASE.toml`: one run into one folder.

use std::path::PathBuf;

use clap::Args;

use super::options::{Settings, Threads};
use super::{Exit, Failure};

#[derive(Args)]
pub(super) struct Arguments {
    /// The case to run
    #[arg(value_name = "CASE.toml", required = true)]
    case: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    threads: Threads,
}

pub(super) fn execute(_arguments: Arguments) -> Result<Exit, Failure> {
    Err(Failure::new(Exit::Failed, "this build has no solver"))
}
