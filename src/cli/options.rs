//! Flags that several commands share. A command takes them with `#[command(flatten)]`.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::{Exit, Failure};
use crate::chemistry::Formulation;

/// More threads than any one machine has cores.
const MAX_THREADS: i64 = 1024;

#[derive(Args, Clone, Debug)]
pub(super) struct Settings {
    /// Set a key of the case, such as `time.end=2`; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

#[derive(Args, Clone, Copy, Debug)]
pub(super) struct Threads {
    /// Threads to use; results do not depend on it [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS))]
    threads: Option<u16>,
}

impl Threads {
    /// The pool in which to `install` a command's work.
    pub fn pool(self) -> Result<ThreadPool, Failure> {
        let pool =
            ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, usize::from)).build();
        pool.map_err(|error| {
            Failure::new(Exit::Failed, format!("cannot start threads: {error}; try `--threads 1`"))
        })
    }
}

/// Reads the value of a `--formulation`.
pub(super) fn formulation() -> impl TypedValueParser<Value = Formulation> {
    PossibleValuesParser::new(Formulation::NAMED.map(|(name, _)| name)).map(|given| {
        let named = Formulation::NAMED.into_iter().find(|(name, _)| *name == given);
        named.expect("clap lets only these names through").1
    })
}
