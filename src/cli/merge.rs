//! `wedge-sim merge`: the shards of a sweep, joined.

use std::path::PathBuf;

use clap::Args;

use super::{Exit, Failure, terminal};
use crate::study::sweep;

#[derive(Args)]
pub(super) struct Arguments {
    /// The folder that holds the shards' folders, or each of those
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// The folder for the whole sweep [default: DIR, if there is just one]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,
}

pub(super) fn execute(arguments: Arguments) -> Result<Exit, Failure> {
    let ((Some(out), _) | (None, [out])) = (&arguments.out, &arguments.folders[..]) else {
        return Err(Failure::new(Exit::BadInput, "say with --out where these folders are to join"));
    };
    let ended = sweep::merge(&arguments.folders, out)?;
    terminal::warn_unless_lockable(out);
    super::sweep::conclude(&ended, out, arguments.quiet)
}
