//! A case run through the library, with every step kept, and the checks that measure it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Mutex, OnceLock};

use wedge_sim::{Case, Overrides, Run, Status, Step, Summary, WallPoint};

use crate::workspace::Workspace;

/// The largest error in mass or energy that any run may have.
const BALANCE: f64 = 1e-5;

/// The start of a run, or the end of a step.
pub struct Instant {
    pub time: f64,
    pub is_frame: bool,
    /// All zeros without a heated wall.
    pub wall: WallPoint,
    /// NaN once the wall has passed the probe.
    pub probes: Vec<f64>,
}

/// A run that has reached its end with both balances closed.
pub struct Simulation {
    pub summary: Summary,
    pub steps: Vec<Instant>,
}

impl Simulation {
    /// Runs the case at `path`. Each setting is a `KEY=VALUE`, as for `--set`.
    #[track_caller]
    pub fn of_file(path: &Path, settings: &[&str]) -> Self {
        let pairs = settings.iter().map(|setting| setting.split_once('=').unwrap());
        let overrides = pairs.fold(Overrides::new(), |all, (key, value)| all.set(key, value));
        let case = Case::load(path, &overrides).unwrap_or_else(|error| panic!("{error}"));
        let mut steps = Vec::new();
        let keep = |step: &Step| {
            steps.push(Instant {
                time: step.time(),
                is_frame: step.is_frame(),
                wall: step.wall().copied().unwrap_or_default(),
                probes: step.probes().iter().map(|probe| probe.unwrap_or(f64::NAN)).collect(),
            })
        };
        let summary = Run::new(&case).observe(keep).solve().unwrap();
        let name = case.name();
        assert_eq!(summary.status, Status::Done, "{name} {settings:?}: {:?}", summary.reason);
        let errors = [summary.mass_balance_error, summary.energy_balance_error];
        for error in errors.into_iter().chain(summary.element_balance_error) {
            assert!(error <= BALANCE, "{name} {settings:?}: a balance is out by {error:e}");
        }
        Self { summary, steps }
    }

    /// Runs the case whose file would hold `text`.
    #[track_caller]
    pub fn of_text(text: &str, settings: &[&str]) -> Self {
        let workspace = Workspace::new();
        workspace.write("case.toml", text);
        Self::of_file(&workspace.path("case.toml"), settings)
    }

    /// Runs a case under `cases/`, once for all the tests that ask for it with these settings.
    pub fn shipped(name: &str, settings: &[&str]) -> &'static Self {
        static RUNS: Mutex<BTreeMap<String, &OnceLock<Simulation>>> = Mutex::new(BTreeMap::new());
        let key = format!("{name} {settings:?}");
        let run = *RUNS.lock().unwrap().entry(key).or_insert_with(|| Box::leak(Box::default()));
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("cases/{name}.toml"));
        run.get_or_init(|| Self::of_file(&path, settings))
    }

    /// The step that ends at `time`, which must be a frame or a corner of a load.
    #[track_caller]
    pub fn at(&self, time: f64) -> &Instant {
        let step = self.steps.iter().find(|step| (step.time - time).abs() <= 1e-12 * time);
        step.unwrap_or_else(|| panic!("no step ends at {time} s"))
    }

    pub fn end(&self) -> &Instant {
        self.steps.last().unwrap()
    }

    /// The frames after the first.
    pub fn frames(&self) -> impl Iterator<Item = &Instant> {
        self.steps[1..].iter().filter(|step| step.is_frame)
    }

    /// The worse of the two balance errors.
    pub fn imbalance(&self) -> f64 {
        self.summary.mass_balance_error.max(self.summary.energy_balance_error)
    }
}

pub fn relative(value: f64, expected: f64) -> f64 {
    value / expected - 1.0
}

/// Prints the largest of `errors` by size. There must be one, and none may be NaN or over `limit`.
#[track_caller]
pub fn assert_within(what: &str, errors: impl IntoIterator<Item = f64>, limit: f64) {
    let worst = errors.into_iter().map(f64::abs).max_by(f64::total_cmp).expect("nothing to judge");
    println!("{what}: {worst:.2e} (limit {limit:e})");
    assert!(worst <= limit, "{what}: {worst:e} is over {limit:e}");
}

/// The root of `function`, which changes sign once between `low` and `high`.
pub fn root(function: impl Fn(f64) -> f64, [mut low, mut high]: [f64; 2]) -> f64 {
    let rises = function(high) > 0.0;
    assert_ne!(function(low) > 0.0, rises, "no root between {low} and {high}");
    for _ in 0..60 {
        let middle = 0.5 * (low + high);
        *(if (function(middle) > 0.0) == rises { &mut high } else { &mut low }) = middle;
    }
    low
}
