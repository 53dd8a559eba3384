//! `wedge-sim fit`: its cases, keys, files and failures.

use std::sync::atomic::{AtomicBool, Ordering};

use wedge_sim::{Fit, FitError, Overrides};

use crate::fit_data::{Noise, miss, noisy_probes, result, rise, steel_log, write_steel};
use crate::report_figure::assert_report;
use crate::workspace::Workspace;

const CONDUCTIVITY: &str = "materials.steel.solid.conductivity";

fn steel() -> Workspace {
    let workspace = Workspace::new();
    write_steel(&workspace, "steel", 6e5);
    workspace
}

#[test]
fn cases_share_some_keys_and_own_others_and_predictions_stay_apart() {
    let workspace = Workspace::new();
    [("a", 2e5), ("b", 6e5), ("c", 5e5)]
        .into_iter()
        .for_each(|(name, flux)| write_steel(&workspace, name, flux));
    let fit = format!(
        "fit a.toml b.toml --set {CONDUCTIVITY}=12 --vary {CONDUCTIVITY}=5:40 --vary-each parameters.flux=1e5:9e5"
    );
    workspace.run(&format!("{fit} --out alone"), 0);
    let (printed, _) =
        workspace.run(&format!("{fit} --out fit --predict c.toml --set c:parameters.flux=5e5"), 0);
    let found = result(&workspace, "fit");
    assert_eq!(found["values"], result(&workspace, "alone")["values"]);
    for (key, truth) in
        [(CONDUCTIVITY, 20.0), ("a:parameters.flux", 2e5), ("b:parameters.flux", 6e5)]
    {
        assert!(miss(&found, key, truth) < 0.02, "{printed}");
    }
    let rms = |stage: &str| found["predictions"][0][stage][0]["rms"].as_f64().unwrap();
    assert!(rms("before") > 10.0 && rms("after") < 1.5, "{printed}");
    assert!(
        printed.contains("predicted: c")
            && workspace.read("fit/errors.csv").contains("c,predicted,after,near,K,100,")
    );
    assert!(
        assert_report(&workspace, "fit", &["case-a", "case-b", "case-c"]).contains("Predicted")
    );

    workspace.run(&format!("fit/{} --out again", found["cases"][1]["file"].as_str().unwrap()), 0);
    assert_eq!(workspace.summary("again")["errors"], found["cases"][1]["after"]);
}

#[test]
fn an_interrupted_fit_makes_no_run_twice_and_ends_with_the_same_files_on_any_threads() {
    let workspace = steel();
    let command = format!("fit steel.toml --vary parameters.flux=1e5:9e5 {CONDUCTIVITY}=10:40");
    workspace.run(&format!("{command} --out whole --threads 3"), 0);

    let cancel = AtomicBool::new(false);
    let interrupted = Fit::new()
        .case(workspace.path("steel.toml"), &Overrides::new())
        .vary("parameters.flux", [1e5, 9e5])
        .vary(CONDUCTIVITY, [10.0, 40.0])
        .folder(workspace.path("parts"))
        .cancel_on(&cancel)
        .observe(|progress| cancel.store(progress.runs >= 7, Ordering::Relaxed))
        .solve();
    assert!(
        matches!(interrupted, Err(FitError::Interrupted))
            && !workspace.path("parts/fit.json").exists()
    );
    let begun = workspace.read("parts/fit.journal");
    workspace.write("parts/fit.journal", begun.clone() + "0badc0de {\"torn");
    let (_, progress) = workspace.run(&format!("{command} --out parts --threads 1"), 0);
    assert!(progress.contains("from the journal"), "{progress}");

    let journals =
        ["whole", "parts"].map(|folder| workspace.read(&format!("{folder}/fit.journal")));
    assert!(journals[1].starts_with(&begun) && journals[0].len() == journals[1].len());
    ["whole", "parts"]
        .iter()
        .for_each(|folder| workspace.write(&format!("{folder}/fit.journal"), ""));
    workspace.assert_same_files("whole", "parts");
}

#[test]
fn changed_measurements_and_cases_are_not_answered_from_the_journal() {
    let workspace = steel();
    let command = "fit steel.toml --out a --vary parameters.flux=1e5:9e5";
    workspace.run(command, 0);
    write_steel(&workspace, "steel", 3e5);
    workspace.run(command, 0);
    assert!(miss(&result(&workspace, "a"), "parameters.flux", 3e5) < 0.01);
    workspace.run(&format!("{command} --set parameters.factor=2"), 0);
    assert!(miss(&result(&workspace, "a"), "parameters.flux", 1.5e5) < 0.01);
}

#[test]
fn keys_on_a_bound_or_without_effect_are_named() {
    let workspace = steel();
    let ranges = "parameters.flux=1e5:5e5 materials.steel.solid.emissivity=0.1:0.9";
    let (_, warnings) = workspace.run(&format!("fit steel.toml --out a -q --vary {ranges}"), 0);
    assert!(warnings.contains("`parameters.flux` ended on its upper bound"), "{warnings}");
    assert!(warnings.contains("emissivity`, which has no effect"), "{warnings}");
    let found = result(&workspace, "a");
    assert_eq!(
        (&found["on_bounds"][0], &found["values"]["parameters.flux"]),
        (&"parameters.flux".into(), &5e5.into())
    );
    assert_eq!(found["values"]["materials.steel.solid.emissivity"], 0.5);
    assert!(found["standard_errors"].as_object().unwrap().values().all(|error| error.is_f64()));
}

#[test]
fn the_offset_of_a_loggers_clock_can_be_fitted() {
    let workspace = steel();
    workspace.write(
        "steel.csv",
        steel_log(&mut Noise::new(1, 0.5), |depth, time| 4e5 * rise(1, depth, time - 1.5)),
    );
    workspace.run("fit steel.toml --out a --vary measurements.time_offset=-3:3", 0);
    assert!(miss(&result(&workspace, "a"), "measurements.time_offset", -1.5) < 0.02);
}

#[test]
fn a_fit_gets_round_runs_that_burn_through() {
    let workspace = Workspace::new();
    let (case, key) =
        ("slab.toml --set body.thickness=0.005", "boundaries.wall.film_coefficient.scale");
    workspace.run(&format!("{case} --out truth --set {key}=2"), 0);
    workspace.run(&format!("{case} --out burnt --set {key}=4"), 3);
    workspace.write("log.csv", noisy_probes(&workspace, "truth", &mut Noise::new(1, 1.0)));
    let fit = format!("fit {case} --set measurements.file=log.csv --out a");

    workspace.run(&format!("{fit} --set {key}=0.5 --vary {key}=0:12"), 0);
    assert!(miss(&result(&workspace, "a"), key, 2.0) < 0.01);
    let (_, warnings) = workspace.run(&format!("{fit} --set {key}=8 --vary {key}=0:12"), 0);
    assert!(miss(&result(&workspace, "a"), key, 2.0) < 0.01);
    assert!(
        warnings.contains("started elsewhere") && warnings.contains("burn-through"),
        "{warnings}"
    );

    let (_, message) = workspace.run(&format!("{fit} --vary {key}=8:12"), 1);
    assert!(
        message.contains("burn-through") && !workspace.path("a/fit.json").exists(),
        "{message}"
    );
}

#[test]
fn a_fit_that_ran_out_of_iterations_says_so() {
    let workspace = steel();
    let (_, warnings) =
        workspace.run("fit steel.toml --out a --iterations 1 --vary parameters.flux=3e5:7e5", 0);
    assert!(
        warnings.contains("still improving")
            && result(&workspace, "a")["status"] == "iteration_limit"
    );
}

#[test]
fn a_mistake_is_refused_before_anything_is_written() {
    let workspace = steel();
    for (arguments, cause) in [
        ("slab.toml --vary body.thickness=0.01:0.1", "no measurements"),
        ("steel.toml --vary parameters.flux=2:1", "two rising numbers"),
        ("steel.toml --vary parameters.flux", "its range"),
        ("steel.toml --vary parameters.flx=1:2", "did you mean `flux`?"),
        ("steel.toml --vary parameters.flux=1:2 steel:parameters.flux=1:3", "varied twice"),
        ("steel.toml --vary stel:parameters.flux=1:2", "did you mean `steel`?"),
        ("steel.toml --vary time.end=1:2", "cannot be fitted"),
        ("steel.toml --vary body.thickness=-2:-1", "must be above 0"),
        ("steel.toml --vary parameters.flux=1:2 --smooth 1", "no table to smooth"),
        (
            "steel.toml --vary parameters.flux=1:2 --set measurements.time_offset=100",
            "no measurement lies within",
        ),
        ("steel.toml --vary parameters.flux=1:2 --predict slab.toml", "`slab`"),
        ("steel.toml --predict slab.toml --vary slab:body.thickness=1:2", "no case that is fitted"),
    ] {
        let (_, message) = workspace.run(&format!("fit {arguments}"), 2);
        assert!(message.contains(cause), "{arguments}: {message}");
    }
    assert!(!workspace.path("out").exists());
}

#[test]
fn a_fit_overwrites_neither_a_run_nor_its_own_case() {
    let workspace = steel();
    let vary = "--vary parameters.flux=1e5:9e5";
    workspace.run("steel.toml --out run", 0);
    workspace.run(&format!("fit steel.toml --out a {vary}"), 0);
    for arguments in ["steel.toml --out run", "a/fitted/steel/steel.toml --out a"] {
        assert!(workspace.run(&format!("fit {arguments} {vary}"), 2).1.contains("would overwrite"));
    }
}

#[test]
fn channels_that_disagree_count_alike_however_many_readings_they_have() {
    let workspace = steel();
    let log =
        |flux: f64| steel_log(&mut Noise::new(1, 0.0), |depth, time| flux * rise(1, depth, time));
    workspace.write("dense.csv", log(4e5));
    let sparse: String = log(6e5).lines().step_by(4).map(|line| format!("{line}\n")).collect();
    workspace.write("sparse.csv", sparse);
    let tables = "[{file='dense.csv',uncertainty=1},{file='sparse.csv',uncertainty=1}]";
    workspace.run(
        &format!(
            "fit steel.toml --out a --set measurements={tables} --vary parameters.flux=1e5:9e5"
        ),
        0,
    );
    // Reading by reading it would be 4.4e5.
    assert!(miss(&result(&workspace, "a"), "parameters.flux", 5e5) < 0.05);
}
