//! `wedge-sim size`: the least thickness that keeps a place below a temperature.

use std::path::PathBuf;

use clap::Args;

use super::closing::rounded;
use super::options::{Settings, Threads};
use super::{Exit, Failure, interrupt, terminal};
use crate::case::Overrides;
use crate::study::size::{Sizing, SizingError, SizingTrial, Verdict};
use crate::study::sweep::{Value, vary};

const EXAMPLE: &str = "\
Example:
  wedge-sim size stack.toml --vary parameters.thickness=0.01:0.1 --at bond_line --limit 523

The exit code is 3 if no value in the range will do.";

#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub(super) struct Arguments {
    /// The case to size
    #[arg(value_name = "CASE.toml")]
    case: PathBuf,
    /// The key to find; without a range, the search doubles or halves the case's value
    #[arg(long, value_name = "KEY[=LOW:HIGH]", value_parser = unknown)]
    vary: Unknown,
    /// A probe, a boundary, or an interface such as `tacot/silicone`
    #[arg(long, value_name = "NAME")]
    at: String,
    /// The temperature that it must stay below, in K
    #[arg(long, value_name = "T", value_parser = temperature)]
    limit: f64,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    threads: Threads,
    /// Print only the value, warnings and errors
    #[arg(long, short)]
    quiet: bool,
}

#[derive(Clone)]
struct Unknown {
    key: String,
    range: Option<[f64; 2]>,
}

fn unknown(text: &str) -> Result<Unknown, &'static str> {
    let Some((key, range)) = text.rsplit_once('=') else {
        return Ok(Unknown { key: text.trim().to_owned(), range: None });
    };
    match range.split_once(':').and_then(|(low, high)| vary::finite_pair(low, high)) {
        Some([low, high]) if low < high => {
            Ok(Unknown { key: key.trim().to_owned(), range: Some([low, high]) })
        }
        _ => Err("a range is two rising numbers, as in `0.01:0.1`"),
    }
}

fn temperature(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or("a limit is a number of kelvin, without its unit")
}

pub(super) fn execute(arguments: Arguments) -> Result<Exit, Failure> {
    let Arguments { case, vary: Unknown { key, range }, at, limit, settings, threads, quiet } =
        arguments;
    let overrides = Overrides::from_arguments(&settings.set);
    let sizing = Sizing { range, ..Sizing::new(case, &overrides, &key, &at, limit) };
    threads.pool()?.install(|| size(&sizing, quiet))
}

fn size(sizing: &Sizing, quiet: bool) -> Result<Exit, Failure> {
    let cancel = interrupt::watch()?;
    let mut trials = Vec::new();
    let verdict = sizing.solve(&cancel, |trial| {
        if !quiet {
            terminal::note(progress(trials.len() + 1, &trial));
        }
        trials.push(trial);
    });
    match verdict {
        Ok(verdict) => announce(sizing, verdict, &trials, quiet),
        Err(SizingError::Input(error)) => Err(error.into()),
        Err(error @ SizingError::Failed { .. }) => Err(Failure::new(Exit::Failed, error)),
        Err(SizingError::Interrupted) => {
            terminal::note("interrupted: the runs above give a narrower range for --vary");
            Ok(Exit::Interrupted)
        }
    }
}

fn progress(number: usize, trial: &SizingTrial) -> String {
    let outcome = trial.outcome;
    let (value, time) = (Value::Number(trial.value).to_string(), rounded(trial.peak.time));
    format!("run {number:<3}{value:<11}{:>8.2} K at {time:>6} s  {outcome}", trial.peak.temperature)
}

fn announce(
    sizing: &Sizing,
    verdict: Verdict,
    trials: &[SizingTrial],
    quiet: bool,
) -> Result<Exit, Failure> {
    let Sizing { key, place, limit, .. } = sizing;
    let aim = format!("keeps {place} below {limit} K");
    let span = |ends: [f64; 2]| ends.map(|end| Value::Number(end).to_string()).join(" to ");
    let (value, claim) = match verdict {
        Verdict::Least(value) => (value, format!("the least value that {aim}, to 0.1%")),
        Verdict::Greatest(value) => (value, format!("the greatest value that {aim}, to 0.1%")),
        Verdict::Any(range) => {
            terminal::warn(format_args!("the limit is not reached from {}", span(range)));
            (range[0], format!("the low end of the range, which already {aim}"))
        }
        Verdict::None(range) => {
            terminal::note(format_args!("no value of {key} from {} {aim}", span(range)));
            return Ok(Exit::StoppedEarly);
        }
    };
    let answer = trials.iter().find(|trial| trial.value == value).expect("every answer was run");
    answer.warnings.iter().for_each(terminal::warn);
    let (peak, time) = (answer.peak.temperature, rounded(answer.peak.time));
    let (setting, runs) = (sizing.setting(value), trials.len());
    terminal::print(match quiet {
        true => Value::Number(value).to_string(),
        false => format!("{setting}\n  {claim}\n  peak {peak:.2} K at t = {time} s; {runs} runs"),
    })?;
    Ok(Exit::Done)
}
