//! The command line: arguments, progress and exit codes.

mod bprime;
mod check;
mod closing;
mod compare;
mod exit;
mod fit;
mod import;
mod interrupt;
mod merge;
mod new;
mod options;
mod run;
mod size;
mod sweep;
mod terminal;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::input::{InputError, nearest_name};
use exit::{Exit, Failure};

const EXIT_CODES: &str = "Exit codes: 0 done, 1 the run failed, 2 bad input, \
                          3 stopped early for a physical reason such as burn-through, 130 interrupted.";

/// Simulates the ablation of a porous heat shield in two dimensions.
///
/// To begin, `wedge-sim new case4` writes a case, and `wedge-sim case4.toml` runs it.
#[derive(Parser)]
#[command(name = "wedge-sim", version, after_help = EXIT_CODES)]
#[command(
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true
)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    run: run::Arguments,
}

/// Each command is a module with its `Arguments` and an `execute` function.
#[derive(Subcommand)]
enum Command {
    /// Write a shipped case and the files that it needs, or a built-in material, ready to edit
    New(new::Arguments),
    /// Validate and describe a case without running it
    Check(check::Arguments),
    /// Run cases in several variants, by default the extended and the classical wall, and draw them together
    Compare(compare::Arguments),
    /// Run a case over a grid of values, or over samples of uncertain ones
    Sweep(sweep::Arguments),
    /// Join the shards of a sweep
    Merge(merge::Arguments),
    /// Find the least thickness, or other value, that keeps a place below a temperature
    Size(size::Arguments),
    /// Find the values of some keys at which cases best match their measurements
    Fit(fit::Arguments),
    /// Make a B′ table, with aspiration, as CSV or for CHyPS or PATO
    Bprime(Box<bprime::Arguments>),
    /// Turn a material folder of PATO's into a material file
    Import(import::Arguments),
}

/// Does what the process's arguments ask.
pub fn main() -> ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    tune_allocator();
    command(std::env::args_os().collect()).into()
}

/// By default glibc gives back the memory of each small frame only to ask for it again, and keeps
/// that of a large one. Fixed thresholds take a fifth off workshop 3's time, and 40 MB off 58,000 cells.
/// The padding spares a short run 400 calls to the system.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[expect(unsafe_code, reason = "the allocator has no safe interface")]
fn tune_allocator() {
    // SAFETY: `mallopt` takes no pointer, and only stores these numbers, under the allocator's lock.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 2500 << 10);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 16 << 20);
        libc::mallopt(libc::M_TOP_PAD, 8 << 20);
    }
}

/// Does what `words` ask, the first of which is the program's name, and gives the exit code.
///
/// It takes over the process's signals, and ends the process after Ctrl-C.
pub fn command(words: Vec<OsString>) -> u8 {
    let exit =
        refuse_misspelt_command(&words).and_then(|()| match Arguments::try_parse_from(words) {
            Ok(arguments) => execute(arguments),
            Err(mistake) if mistake.use_stderr() => {
                terminal::note(mistake.to_string().trim_end());
                Ok(Exit::BadInput)
            }
            Err(help) => {
                // A reader that has seen enough is no failure.
                let _ = help.print();
                Ok(Exit::Done)
            }
        });
    let exit = exit.unwrap_or_else(Failure::report);
    interrupt::pass_on();
    exit as u8
}

fn execute(arguments: Arguments) -> Result<Exit, Failure> {
    let Some(command) = arguments.command else { return run::execute(arguments.run) };
    match command {
        Command::New(arguments) => new::execute(arguments),
        Command::Check(arguments) => check::execute(arguments),
        Command::Compare(arguments) => compare::execute(arguments),
        Command::Sweep(arguments) => sweep::execute(arguments),
        Command::Merge(arguments) => merge::execute(arguments),
        Command::Size(arguments) => size::execute(arguments),
        Command::Fit(arguments) => fit::execute(arguments),
        Command::Bprime(arguments) => bprime::execute(*arguments),
        Command::Import(arguments) => import::execute(arguments),
    }
}

/// A first word that is no command is taken for a case file, so the parser would not offer the near command.
fn refuse_misspelt_command(words: &[OsString]) -> Result<(), Failure> {
    let Some(word) = words.get(1).and_then(|word| word.to_str()) else {
        return Ok(());
    };
    if word == "help"
        || !word.chars().all(char::is_alphabetic)
        || std::path::Path::new(word).is_file()
    {
        return Ok(());
    }
    let arguments = Arguments::command();
    let cure = match nearest_name(word, arguments.get_subcommands().map(clap::Command::get_name)) {
        Some(name) if name == word => return Ok(()),
        Some(name) => format!("did you mean `wedge-sim {name}`?"),
        None => "run a case with `wedge-sim CASE.toml`; `wedge-sim --help` lists the commands"
            .to_owned(),
    };
    Err(InputError::new(format!("`{word}` is neither a command nor a case file"))
        .with_cure(cure)
        .into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_commands_and_their_flags_are_consistent() {
        Arguments::command().debug_assert();
    }
}
