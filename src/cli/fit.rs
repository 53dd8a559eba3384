//! `wedge-sim fit`: the values of some keys at which cases best match their measurements.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use clap::Args;

use super::options::{Settings, Threads};
use super::terminal::{self, Progress, aligned};
use super::{Exit, Failure, interrupt};
use crate::case::Overrides;
use crate::input::InputError;
use crate::plot::significant;
use crate::study::fit::{self, Fit, FitError, FitProgress, Fitted};
use crate::study::sweep::vary;
use crate::surface::Formulation;

const EXAMPLES: &str = "\
Examples:
  wedge-sim fit test.toml --set measurements.file=test.csv \\
      --vary materials.tacot.char.conductivity.scale=0.5:2
  wedge-sim fit a.toml b.toml --vary materials.tacot.char.emissivity=0.7:1 \\
      --vary-each boundaries.wall.film_coefficient.scale=0.5:2 --predict c.toml
  wedge-sim fit pulse.toml --vary boundaries.wall.heat_flux.values=0:2e6

With `CASE:` before its key, --vary or --set acts on that case only, as in `a:time.end=30`.
The same command again goes on where an interrupted fit stopped.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(override_usage = "wedge-sim fit <CASE.toml>... --vary <KEY=LOW:HIGH>... [OPTIONS]")]
pub(super) struct Arguments {
    /// The cases whose measurements are to be fitted
    #[arg(value_name = "CASE.toml", required = true)]
    cases: Vec<PathBuf>,
    /// A key and its range, with one value for all cases; a list stands for its items; may be repeated
    #[arg(long, value_name = "KEY=LOW:HIGH", num_args = 1.., value_parser = range)]
    #[arg(required_unless_present = "vary_each")]
    vary: Vec<(String, [f64; 2])>,
    /// The same, with a value of its own for each case
    #[arg(long, value_name = "KEY=LOW:HIGH", num_args = 1.., value_parser = range)]
    vary_each: Vec<(String, [f64; 2])>,
    /// Cases that take no part in the fit, to be run with the fitted values
    #[arg(long, value_name = "CASE.toml", num_args = 1..)]
    predict: Vec<PathBuf>,
    /// The weight of the smoothing of a table's values; 0 for none [default: chosen from the data]
    #[arg(long, value_name = "WEIGHT")]
    smooth: Option<f64>,
    /// The most iterations
    #[arg(long, value_name = "N", default_value_t = fit::ITERATIONS)]
    iterations: usize,
    /// The folder for the results [default: out/CASE-fit]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Discard the runs that the folder holds
    #[arg(long)]
    restart: bool,
    /// The treatment of every ablating wall, whatever the cases say
    #[arg(long, value_parser = super::options::formulation())]
    formulation: Option<Formulation>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    threads: Threads,
    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,
}

fn range(text: &str) -> Result<(String, [f64; 2]), &'static str> {
    let Some((key, range)) = text.rsplit_once('=') else {
        return Err(match text.ends_with(".toml") {
            true => "name the cases before --vary",
            false => "write a key and its range, as in `parameters.alpha=0.5:2`",
        });
    };
    let bounds = range.split_once(':').and_then(|(low, high)| vary::finite_pair(low, high));
    let bounds = bounds.filter(|[low, high]| low < high);
    Ok((key.into(), bounds.ok_or("a range is two rising numbers, as in `0.5:2`")?))
}

impl Arguments {
    fn fit<'a>(&self) -> Result<Fit<'a>, InputError> {
        let paths = || self.cases.iter().chain(&self.predict);
        let names = fit::case_names(paths().map(PathBuf::as_path));
        let mut fit = Fit::new().iterations(self.iterations).restart(self.restart);
        for (index, path) in paths().enumerate() {
            let mut overrides =
                self.formulation.into_iter().fold(Overrides::new(), Overrides::formulation);
            for text in &self.settings.set {
                let (cases, assignment) = fit::scope(text, &names)?;
                if cases.is_none_or(|cases| cases.contains(&index)) {
                    overrides = overrides.argument("--set", assignment);
                }
            }
            let is_fitted = index < self.cases.len();
            fit =
                if is_fitted { fit.case(path, &overrides) } else { fit.predict(path, &overrides) };
        }
        fit = self.vary.iter().fold(fit, |fit, (key, bounds)| fit.vary(key, *bounds));
        fit = self.vary_each.iter().fold(fit, |fit, (key, bounds)| fit.vary_each(key, *bounds));
        Ok(self.smooth.into_iter().fold(fit, Fit::smoothing))
    }

    fn folder(&self) -> PathBuf {
        let name = self.cases[0].file_stem().unwrap_or_default().display();
        self.out.clone().unwrap_or_else(|| Path::new("out").join(format!("{name}-fit")))
    }
}

pub(super) fn execute(arguments: Arguments) -> Result<Exit, Failure> {
    arguments.threads.pool()?.install(|| run(&arguments))
}

fn run(arguments: &Arguments) -> Result<Exit, Failure> {
    let (cancel, folder) = (interrupt::watch()?, arguments.folder());
    let fit = arguments.fit()?.folder(&folder).cancel_on(&cancel);
    let fitted = match fit.observe(commentary(arguments.quiet)).solve() {
        Ok(fitted) => fitted,
        Err(FitError::Input(error)) => return Err(error.into()),
        Err(FitError::Interrupted) => {
            let flag = if arguments.restart { ", without --restart," } else { "" };
            terminal::note(format_args!("interrupted: the same command{flag} goes on from here"));
            return Ok(Exit::Interrupted);
        }
        Err(error) => return Err(Failure::new(Exit::Failed, error)),
    };
    if !arguments.quiet {
        terminal::print(format_args!("{}files: {}", results(&fitted), folder.display()))?;
    }
    fitted.warnings.iter().for_each(terminal::warn);
    Ok(Exit::Done)
}

/// An observer that prints a line for each iteration, and moves a bar through each batch of runs.
fn commentary(quiet: bool) -> impl Fn(&FitProgress) + Sync {
    let (bar, announced) = (Progress::new("fit", quiet), Mutex::new(None));
    move |&FitProgress { iteration, misfit, runs, runs_due, runs_ended }| {
        let is_new = |_: &f64| {
            announced.lock().is_ok_and(|mut last| last.replace(iteration) != Some(iteration))
        };
        if let Some(misfit) = misfit.filter(|_| !quiet).filter(is_new) {
            let runs = if runs == 0 { "from the journal".into() } else { format!("{runs} runs") };
            bar.note(format_args!(
                "iteration {iteration:<3} misfit {:<10} {runs}",
                significant(misfit, 4)
            ));
        }
        bar.show(runs_ended as f64 / runs_due as f64, || {
            format!("{runs_ended} of {runs_due} runs")
        });
    }
}

fn results(fitted: &Fitted) -> String {
    let mut text = format!("{}\n{}", fitted.outcome(), aligned(&fit::value_table(&fitted.keys)));
    if let Some(weight) = fitted.smoothing {
        text += &format!("smoothed with the weight {weight:.2e}\n");
    }
    for (role, cases) in [("fitted", &fitted.cases), ("predicted", &fitted.predictions)] {
        for case in cases.iter().filter(|case| !case.before.is_empty() || !case.after.is_empty()) {
            let name = case.name.replace(char::is_control, " ");
            let table = aligned(&fit::comparison_table(case));
            text += &format!("{role}: {name}, model minus measurement\n{table}");
        }
    }
    text
}
