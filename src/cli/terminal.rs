//! Results on standard output; progress and warnings on standard error.
//!
//! `println!` panics when the reader of a pipe has gone, so commands print through these functions.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};

use indicatif::{ProgressBar, ProgressStyle};

use super::{Exit, Failure};

/// Prints `text` and a line break on standard output.
pub(super) fn print(text: impl Display) -> Result<(), Failure> {
    stream(|out| writeln!(out, "{text}"))
}

/// Lends `write` the buffered standard output. A reader that has seen enough, as `head` has, is no failure.
pub(super) fn stream(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::new(Exit::Failed, format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints `text` and a line break on standard error.
pub(super) fn note(text: impl Display) {
    // If this fails there is nowhere left to say so.
    let _ = writeln!(io::stderr().lock(), "{text}");
}

pub(super) fn warn(text: impl Display) {
    note(format_args!("warning: {text}"));
}

/// A progress bar, drawn only on a terminal and wiped when dropped. Threads may share it.
pub(super) struct Progress(Option<ProgressBar>);

impl Progress {
    const TICKS: u64 = 1000;

    pub fn new(label: &str, quiet: bool) -> Self {
        if quiet || !io::stderr().is_terminal() {
            return Self(None);
        }
        let style =
            ProgressStyle::with_template("{prefix} [{bar:30}] {percent:>3}% {wide_msg} {eta} left")
                .expect("the template is well formed")
                .progress_chars("=> ");
        Self(Some(ProgressBar::new(Self::TICKS).with_style(style).with_prefix(label.to_owned())))
    }

    /// Shows `fraction` of the work as done. `detail` is called only if the bar is seen and has moved.
    pub fn show(&self, fraction: f64, detail: impl FnOnce() -> String) {
        let position = (fraction * Self::TICKS as f64) as u64;
        if let Some(bar) = self.0.as_ref().filter(|bar| bar.position() != position) {
            bar.set_position(position);
            bar.set_message(detail());
        }
    }

    /// Prints on standard error, above the bar.
    pub fn note(&self, text: impl Display) {
        match &self.0 {
            Some(bar) => bar.suspend(|| note(text)),
            None => note(text),
        }
    }

    pub fn warn(&self, text: impl Display) {
        self.note(format_args!("warning: {text}"));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = &self.0 {
            bar.finish_and_clear();
        }
    }
}
