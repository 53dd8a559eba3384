//! `wedge-sim compare`.

use crate::report_figure::{BLUE, Chart, GREY, RED, assert_report};
use crate::workspace::{SLAB, Workspace};

const SLAB_FIGURES: [&str; 6] =
    ["loads", "nose-early", "nose", "bprime-g", "gas-velocity", "temperature"];
/// Case 4, coarse and short. Gas flows in at its nose, so the formulations differ.
const WEDGE: &str =
    "case4.toml --set mesh.refine=0.5 --set time.end=0.1 --set output.interval=0.02";

fn compared_wedge() -> (Workspace, String) {
    let workspace = Workspace::new();
    workspace.run("new case4", 0);
    let printed = workspace.run(&format!("compare {WEDGE} --out both"), 0).0;
    (workspace, printed)
}

fn cell(workspace: &Workspace, header: &str) -> f64 {
    workspace.column("both/comparison.csv", header)[0]
}

#[test]
fn a_comparison_holds_the_two_runs_that_one_would_make_alone() {
    let (workspace, printed) = compared_wedge();
    let recessions = ["extended", "classical"].map(|name| {
        workspace.run(&format!("{WEDGE} --formulation {name} --out {name}"), 0);
        workspace.assert_same_files(name, &format!("both/case4/{name}"));
        let last = |header: String| {
            *workspace.column(&format!("{name}/history.csv"), &header).last().unwrap()
        };
        for (key, unit) in [("recession", "_m"), ("temperature", "_K"), ("bprime_g", "")] {
            let (found, alone) =
                (cell(&workspace, &format!("{key}_{name}{unit}")), last(format!("{key}{unit}")));
            assert!((found - alone).abs() <= 2e-6 * alone.abs(), "{key}: {found}, {alone}");
        }
        last("recession_m".into())
    });
    let ratio = recessions[0] / recessions[1];
    assert!(ratio > 1.5 && (cell(&workspace, "recession_ratio") / ratio - 1.0).abs() < 1e-5);
    assert!(printed.contains(&format!("{ratio:.3}")), "{printed}");
    assert!(cell(&workspace, "bprime_g_ratio").is_nan(), "the classical B′g is 0");
}

#[test]
fn the_figures_show_extended_above_or_solid_and_classical_below_or_dashed() {
    let (workspace, _) = compared_wedge();
    assert_report(&workspace, "both", &[&SLAB_FIGURES[..], &["gas-velocity-map"]].concat());
    assert!(workspace.read("both/figures/nose-early.svg").contains(", 0.04 s"));

    let nose = Chart::read(&workspace, "both/figures/nose.svg", 0);
    assert!((nose.scale(0) / nose.scale(1) + 1.0).abs() < 2e-3, "to scale");
    let tip = |points: Vec<[f64; 2]>| points.iter().map(|point| point[0]).fold(f64::MAX, f64::min);
    let start = tip(nose.curves(GREY).concat());
    for (name, side) in [("extended", 1.0), ("classical", -1.0)] {
        let mut wall = nose.curves("stroke-width=\"35\"");
        wall.retain(|curve| curve.iter().map(|point| side * point[1]).sum::<f64>() > 0.0);
        let recession = 1e3 * cell(&workspace, &format!("recession_{name}_m"));
        assert!(((tip(wall.concat()) - start) / recession - 1.0).abs() < 0.03, "{name}");
    }

    let blowing = Chart::read(&workspace, "both/figures/bprime-g.svg", 0);
    assert!((blowing.end(BLUE)[1] - cell(&workspace, "bprime_g_extended")).abs() < 0.01);
    assert!(blowing.end(RED)[1].abs() < 0.01);
    let svg = workspace.read("both/figures/bprime-g.svg");
    assert!(
        svg.split("<g stroke-dasharray").skip(1).all(|g| g.lines().nth(1).unwrap().contains(RED))
    );
}

#[test]
fn the_joined_series_has_every_frame_and_no_file_depends_on_the_threads() {
    let workspace = Workspace::new();
    workspace.run("compare slab.toml --out one --threads 1", 0);
    workspace.run("compare slab.toml --out three --threads 3", 0);
    workspace.assert_same_files("one", "three");
    workspace.assert_whole("one");
    let times = workspace.series("one/slab/halves/fields.pvd").into_iter().map(|frame| frame.0);
    assert_eq!(times.collect::<Vec<_>>(), [0.0, 2.0, 4.0, 6.0, 8.0, 10.0]);
    assert_report(&workspace, "one", &SLAB_FIGURES);
}

#[test]
fn cases_of_one_name_get_their_own_folders_and_no_name_becomes_a_formula() {
    let workspace = Workspace::new();
    ["other/slab.toml", "=1+1.toml", "figures.toml"]
        .iter()
        .for_each(|name| workspace.write(name, SLAB));
    workspace.run("compare slab.toml other/slab.toml =1+1.toml figures.toml --set time.end=0.2", 0);
    let table = workspace.read("out/compare/comparison.csv");
    let names: Vec<_> = table.lines().filter_map(|line| line.split(',').next()).collect();
    assert_eq!(names, ["case", "slab", "slab-2", "'=1+1", "figures-2"]);
    assert_eq!(workspace.summary("out/compare/slab-2/classical")["formulation"], "classical");
}

#[test]
fn runs_that_burn_through_are_compared_at_the_last_frame_that_both_reached() {
    let workspace = Workspace::new();
    let thin = "--set body.thickness=0.005 --set time.end=1000 --set output.interval=10";
    let error = workspace.run(&format!("compare slab.toml --out both {thin}"), 3).1;
    assert!(error.contains("burn-through"), "{error}");
    let end = |name| workspace.summary(&format!("both/slab/{name}"))["time_s"].as_f64().unwrap();
    let first_end = end("extended").min(end("classical"));
    assert_eq!(cell(&workspace, "time_s"), 10.0 * (first_end / 10.0).floor());
    assert!(workspace.read("both/comparison.csv").ends_with("burn_through,burn_through\n"));
    assert!(assert_report(&workspace, "both", &SLAB_FIGURES).contains("burn-through"));
}

#[test]
fn a_case_without_an_ablating_wall_is_refused_before_anything_is_written() {
    let workspace = Workspace::new();
    workspace.run("new workshop/1", 0);
    let error = workspace.run("compare slab.toml 1.toml", 2).1;
    assert!(error.contains("1.toml has no ablating wall"), "{error}");
    assert!(!workspace.path("out").exists());
}

#[test]
fn any_variants_are_the_runs_that_one_would_make_alone_and_are_drawn_together() {
    let workspace = Workspace::new();
    workspace.run("new case4", 0);
    let variants = [
        ("film", "film", "--formulation film"),
        (
            "alpha-0.5-refine-0.4",
            "parameters.alpha=0.5,mesh.refine=0.4",
            "--set parameters.alpha=0.5 --set mesh.refine=0.4",
        ),
        ("old", "classical,name=old", "--formulation classical"),
    ];
    let flags = variants.map(|(_, changes, _)| format!("--variant {changes}")).join(" ");
    let printed = workspace.run(&format!("compare {WEDGE} {flags} --out both"), 0).0;
    let figures = [&SLAB_FIGURES[..], &["gas-velocity-map", "recession"]].concat();
    assert_report(&workspace, "both", &figures);
    let nose = Chart::read(&workspace, "both/figures/nose.svg", 0);
    let history = Chart::read(&workspace, "both/figures/recession.svg", 0);
    let tip = |pen| nose.curves(pen).concat().iter().map(|point| point[0]).fold(f64::MAX, f64::min);
    for ((name, _, flags), pen) in variants.into_iter().zip([BLUE, RED, "#009E73"]) {
        workspace.run(&format!("{WEDGE} {flags} --out alone"), 0);
        workspace.assert_same_files("alone", &format!("both/case4/{name}"));
        let recession = workspace.summary("alone")["recession_m"].as_f64().unwrap();
        for found in [
            cell(&workspace, &format!("recession_{name}_m")),
            1e-3 * history.end(pen)[1],
            1e-3 * (tip(pen) - tip(GREY)),
        ] {
            assert!((found / recession - 1.0).abs() < 0.05, "{name}: {found} against {recession}");
        }
        assert!(
            printed.lines().any(
                |line| line.contains(name) && line.contains(&format!("{:.4}", 1e3 * recession))
            ),
            "{printed}"
        );
    }
    let ratio = cell(&workspace, "recession_film_m") / cell(&workspace, "recession_old_m");
    assert!((cell(&workspace, "recession_ratio_film") / ratio - 1.0).abs() < 1e-5);
    assert!(workspace.read("both/figures/loads.svg").contains("alpha-0.5"));
}

#[test]
fn variants_need_no_ablating_wall_and_may_differ_in_body_and_frames() {
    let workspace = Workspace::new();
    workspace.run("new workshop/1", 0);
    let compare = |other: &str, code| {
        let shared = "--set time.end=2 --set output.interval=0.5 --variant unchanged";
        workspace.run(&format!("compare 1.toml {shared} {other} --out both"), code).1
    };
    compare("--variant body.thickness=0.08,output.interval=0.3,time.end=1.8", 0);
    assert_eq!(cell(&workspace, "time_s"), 1.5);
    assert_eq!(workspace.series("both/1/halves/fields.pvd").len(), 2);
    assert!(compare("--variant output.interval=0.7,time.end=0.8", 0).contains("share no frame"));
    compare("--variant unchanged", 0);
    assert_eq!(
        cell(&workspace, "temperature_unchanged-2_K"),
        cell(&workspace, "temperature_unchanged_K")
    );
    assert!(compare("", 2).contains("nothing to be compared with"));
    assert!(compare("--variant time.ende=1", 2).contains("--variant time.ende=1"));
    assert!(compare("--variant film", 2).contains("no ablating wall"));
}

#[cfg(unix)]
#[test]
fn an_interrupted_comparison_exits_with_130_and_reports_what_it_has() {
    let workspace = Workspace::new();
    workspace.run("new case4", 0);
    let arguments = "compare case4.toml --out both --set mesh.refine=3";
    let child = workspace.start(arguments, "both/case4/extended/history.csv");
    let kill = format!("kill -TERM {}", child.id());
    let signal = std::process::Command::new("sh").args(["-c", &kill]).status();
    assert!(signal.unwrap().success());
    crate::workspace::exited(child.wait_with_output().unwrap(), 130);
    assert!(workspace.read("both/comparison.csv").ends_with("interrupted,interrupted\n"));
    assert!(workspace.read("both/report.html").contains("the run was interrupted"));
    workspace.assert_whole("both");
}
