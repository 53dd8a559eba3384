//! Results on standard output; progress and warnings on standard error.
//!
//! `println!` panics when the reader of a pipe has gone, so commands print through these functions.
//! They also keep a name from a user's file, which may hold any character, from driving the terminal.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use indicatif::{ProgressBar, ProgressStyle};

use super::{Exit, Failure};
use crate::output::Folder;

/// `text` with a space for each control character other than a line break.
fn harmless(text: impl Display) -> String {
    text.to_string().replace(|character: char| character.is_control() && character != '\n', " ")
}

/// Prints `text` and a line break on standard output.
pub(super) fn print(text: impl Display) -> Result<(), Failure> {
    stream(|out| writeln!(out, "{}", harmless(text)))
}

/// Lends `write` the buffered standard output. A reader that has seen enough, as `head` has, is no failure.
pub(super) fn stream(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()).and_then(|()| confirm_output()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::new(Exit::Failed, format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Standard output may be a file that tells of a full disk only when a handle to it is closed.
fn confirm_output() -> io::Result<()> {
    #[cfg(unix)]
    crate::output::close(std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?.into())?;
    Ok(())
}

/// Prints `text` and a line break on standard error.
pub(super) fn note(text: impl Display) {
    // If this fails there is nowhere left to say so.
    let _ = writeln!(io::stderr().lock(), "{}", harmless(text));
}

pub(super) fn warn(text: impl Display) {
    note(format_args!("warning: {text}"));
}

/// A line for each row, with the first column to the left and the others to the right.
pub(super) fn aligned(rows: &[Vec<String>]) -> String {
    let width = rows.iter().map(|row| row[0].chars().count()).max().unwrap_or(0);
    let line = |row: &Vec<String>| {
        let start = format!("  {:<width$}", row[0]);
        row[1..].iter().fold(start, |line, cell| format!("{line} {cell:>10}")) + "\n"
    };
    rows.iter().map(line).collect()
}

/// To be called before a command writes into `folder`.
pub(super) fn warn_unless_lockable(folder: &Path) {
    Folder::lock_warning(folder).into_iter().for_each(warn);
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
        Self(Some(ProgressBar::new(Self::TICKS).with_style(style).with_prefix(harmless(label))))
    }

    /// Shows `fraction` of the work as done. `detail` is called only if the bar is seen and has moved.
    pub fn show(&self, fraction: f64, detail: impl FnOnce() -> String) {
        let position = (fraction * Self::TICKS as f64) as u64;
        if let Some(bar) = self.0.as_ref().filter(|bar| bar.position() != position) {
            bar.set_position(position);
            bar.set_message(harmless(detail()));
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
