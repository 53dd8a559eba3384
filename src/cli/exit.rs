//! How a command ends.

use std::fmt::Display;
use std::path::Path;

use super::terminal;
use crate::input::InputError;
use crate::output::{Status, WriteError};
use crate::run::RunError;

/// The process's exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    Done = 0,
    Failed = 1,
    BadInput = 2,
    /// For a physical reason, such as burn-through.
    StoppedEarly = 3,
    /// What a shell reports for a process that Ctrl-C ended.
    Interrupted = 130,
}

impl From<Status> for Exit {
    fn from(status: Status) -> Self {
        match status {
            Status::Done => Self::Done,
            Status::BurnThrough => Self::StoppedEarly,
            Status::Interrupted => Self::Interrupted,
            Status::Running | Status::Failed => Self::Failed,
        }
    }
}

/// What ends a command before it has a result: a message, and the exit code that goes with it.
#[derive(Debug)]
pub(super) struct Failure {
    exit: Exit,
    message: String,
}

impl Failure {
    pub fn new(exit: Exit, message: impl Display) -> Self {
        Self { exit, message: message.to_string() }
    }

    pub fn cannot_write(path: &Path, cause: impl Display) -> Self {
        Self::new(Exit::Failed, format!("cannot write {}: {cause}", path.display()))
    }

    /// Tells the user.
    pub fn report(self) -> Exit {
        terminal::note(format_args!("error: {}", self.message));
        self.exit
    }
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        Self::new(Exit::BadInput, error)
    }
}

impl From<WriteError> for Failure {
    fn from(error: WriteError) -> Self {
        Self::new(Exit::Failed, error)
    }
}

impl From<RunError> for Failure {
    fn from(error: RunError) -> Self {
        match error {
            RunError::Input(error) => error.into(),
            RunError::Write(_) | RunError::Start(_) => Self::new(Exit::Failed, error),
        }
    }
}
