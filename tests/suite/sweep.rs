//! `wedge-sim sweep`: its rows and its report.

use std::collections::BTreeMap;

use crate::workspace::Workspace;

/// 10 kW/m² for 10 s into an insulated plate, which ends ΔT = q t/(ρ c L) = 10 K warmer.
pub const PLATE: &str = r#"
[parameters]
thickness = 0.01
flux = 1e4

[materials.metal.solid]
density = 2000
heat_capacity = 500
conductivity = 100

[body]
material = "metal"
shape = "slab"
thickness = "thickness"

[mesh]
cells_across = 12

[boundaries.wall]
type = "heat_flux"
heat_flux = { time = [0, 1, 10, 11], values = [0, "flux", "flux", 0] }

[probes]
back = "thickness"

[time]
end = 60
tolerance = 1e-6
"#;

pub fn plate() -> Workspace {
    let workspace = Workspace::new();
    workspace.write("plate.toml", PLATE);
    workspace
}

/// Each row of a sweep's table, by its headers.
fn rows(workspace: &Workspace, folder: &str) -> Vec<BTreeMap<String, String>> {
    let path = workspace.path(&format!("{folder}/sweep.csv"));
    csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect()
}

fn figures(workspace: &Workspace, folder: &str) -> Vec<String> {
    workspace.files(&format!("{folder}/figures")).into_keys().collect()
}

#[test]
fn a_grid_has_a_row_for_each_point_with_its_exact_result_and_no_frames() {
    let workspace = plate();
    let inputs = "parameters.thickness=0.01,0.02 materials.metal.solid.density=1000:1000:3000";
    workspace.run(&format!("sweep plate.toml --vary {inputs}"), 0);
    let column = |header| workspace.column("out/plate-sweep/sweep.csv", header);
    let (thickness, density) =
        (column("parameters.thickness"), column("materials.metal.solid.density"));
    assert_eq!(thickness, [0.01, 0.01, 0.01, 0.02, 0.02, 0.02]);
    assert_eq!(density, [1e3, 2e3, 3e3, 1e3, 2e3, 3e3]);
    for (i, peak) in column("back_peak_K").into_iter().enumerate() {
        let rise = 1e5 / (density[i] * 500.0 * thickness[i]);
        assert!((peak - 300.0 - rise).abs() < 0.01 * rise, "{peak} K for a rise of {rise} K");
    }
    let files = Vec::from_iter(workspace.files("out/plate-sweep").into_keys());
    let figures = ["figures/curves.svg", "figures/results.svg"];
    assert_eq!(
        files,
        [".lock", figures[0], figures[1], "report.html", "sweep.csv", "sweep.journal"]
    );
}

#[test]
fn a_compared_row_is_what_the_run_gives_on_its_own() {
    let (workspace, case) = (Workspace::new(), concat!(env!("CARGO_MANIFEST_DIR"), "/cases"));
    for name in ["case4.toml", "wedge-loads.csv"] {
        workspace.write(name, std::fs::read(format!("{case}/{name}")).unwrap());
    }
    let case = "case4.toml --set mesh.refine=0.4 --set time.end=0.05";
    workspace.run(&format!("sweep {case} --vary parameters.p_inf=1e3,1e4 --compare --out a"), 0);
    let rows = rows(&workspace, "a");
    let recessions = [(2, "extended"), (3, "classical")].map(|(row, formulation)| {
        workspace.run(&format!("{case} --formulation {formulation} --out b"), 0);
        let (row, summary) = (&rows[row], workspace.summary("b"));
        assert_eq!([&row["formulation"], &row["status"]], [formulation, "done"]);
        for key in ["recession_m", "max_recession_m", "char_depth_m", "peak_wall_temperature_K"] {
            assert_eq!(row[key].parse().ok(), summary[key].as_f64(), "{key}");
        }
        summary["recession_m"].as_f64().unwrap()
    });
    assert!(recessions[0] > 1.1 * recessions[1]);
    assert_eq!(rows[2]["recession_ratio"].parse(), Ok(recessions[0] / recessions[1]));
    assert_eq!(figures(&workspace, "a"), ["recession-ratio.svg", "results.svg"]);
}

#[test]
fn an_impossible_value_and_a_burn_through_are_rows_with_their_reasons() {
    let workspace = Workspace::new();
    let sweep = "sweep slab.toml --set probes={} --vary body.thickness=-1,0.0005,0.02 --out a";
    let (out, error) = workspace.run(sweep, 0);
    assert!(out.contains("1 of 3 runs done, 1 burnt through, 1 failed"), "{out}");
    let rows = rows(&workspace, "a");
    let statuses = Vec::from_iter(rows.iter().map(|row| &row["status"]));
    assert_eq!(statuses, ["failed", "burn_through", "done"]);
    assert!(rows[0]["reason"].contains("thickness") && rows[0]["recession_m"].is_empty());
    assert!(rows[1]["reason"].contains("burn-through") && rows[2]["reason"].is_empty());
    assert!(error.contains("run 1: ") && workspace.read("a/report.html").contains("run 2: burn"));
}

#[test]
fn samples_give_the_exact_percentiles_and_rank_the_inputs_by_their_effect() {
    let workspace = plate();
    let inputs =
        "materials.metal.solid.conductivity=loguniform:90:110 parameters.flux=normal:1e4:1e3";
    let (out, _) =
        workspace.run(&format!("sweep plate.toml --vary {inputs} --samples 100 --out a"), 0);
    // The rise is normal, with mean 10 K and deviation 1 K.
    let line = out.lines().find(|line| line.contains("Peak at back")).unwrap();
    let found: Vec<f64> = line.split_whitespace().filter_map(|cell| cell.parse().ok()).collect();
    for (found, exact) in found[1..4].iter().zip([308.355, 310.0, 311.645]) {
        assert!((found - exact).abs() < 0.2, "{line}");
    }
    let report = workspace.read("a/report.html");
    assert!(report.contains("<th>95%</th>") && report.contains("R² = 1.00"));
    // The bars are named from the bottom up.
    let figure = workspace.read("a/figures/results.svg");
    assert!(figure.rfind("conductivity").unwrap() < figure.rfind("flux").unwrap());

    workspace.run(&format!("sweep plate.toml --vary {inputs} --samples 100 --seed 2 --out b"), 0);
    assert_ne!(
        rows(&workspace, "a")[0]["parameters.flux"],
        rows(&workspace, "b")[0]["parameters.flux"]
    );
}

#[test]
fn the_files_do_not_depend_on_the_threads() {
    let workspace = Workspace::new();
    // The shared B′ table grows in another order.
    let sweep =
        "sweep slab.toml --set time.end=1 --vary boundaries.wall.pressure=1e4,1e2,1e6,1e3,1e5";
    workspace.run(&format!("{sweep} --threads 1 --out a"), 0);
    workspace.run(&format!("{sweep} --threads 4 --out b"), 0);
    workspace.assert_same_files("a", "b");
}

#[test]
fn frames_can_be_asked_for_later_and_change_no_row() {
    let workspace = plate();
    let sweep = "sweep plate.toml --vary parameters.flux=1e4,2e4 --out a";
    workspace.run(sweep, 0);
    let table = workspace.read("a/sweep.csv");
    workspace.run(&format!("{sweep} --frames"), 0);
    assert_eq!(workspace.read("a/sweep.csv"), table);
    assert!(workspace.series("a/runs/2/fields.pvd").len() > 1);
    assert!(workspace.read("a/runs/2/case.toml").contains("flux = 20000"));
    assert!(workspace.run(&format!("{sweep} --restart"), 2).1.contains("delete or move"));
}

#[test]
fn a_map_marks_other_cases() {
    let workspace = plate();
    workspace.write("flown.toml", PLATE);
    let flux = "sweep plate.toml --mark flown.toml --out a --vary parameters.flux=5e3,2e4";
    assert!(workspace.run(flux, 2).1.contains("no map"));
    workspace.run(&format!("{flux} parameters.thickness=0.02,0.005"), 0);
    assert!(workspace.read("a/figures/results.svg").contains("flown"));
}

#[test]
fn words_and_names_stay_text() {
    let workspace = plate();
    workspace.write("plate.toml", PLATE.replace("back =", "'=1+<b>,' ="));
    workspace.write("@a.toml", "[solid]\ndensity = 1000\nheat_capacity = 500\nconductivity = 100");
    workspace.run("sweep plate.toml --vary body.material=metal,@a.toml --out é&b", 0);
    let rows = rows(&workspace, "é&b");
    assert_eq!(rows[1]["body.material"], "'@a.toml");
    assert!((rows[1]["'=1+<b>,_peak_K"].parse::<f64>().unwrap() - 320.0).abs() < 0.2);
    let report = workspace.read("é&b/report.html");
    assert!(report.contains("=1+&lt;b&gt;,") && !report.contains("<b>"));
}

#[test]
fn mistakes_and_oversized_sweeps_are_refused_before_anything_is_written() {
    let workspace = plate();
    for (flags, cause) in [
        ("parameters.fluxx=1,2", "did you mean `flux`"),
        ("time.ned=1,2", "did you mean `end`"),
        ("body.material=metal,tacott", "did you mean `tacot`"),
        ("parameters.thickness=-1,-2", "thickness"),
        ("time.end=1,2 time.end=3", "twice"),
        ("time.end=uniform:1:2", "--samples"),
        ("time.end=1,2 --samples 5", "cannot be sampled"),
        ("time.end=1,2 --seed 5", "--samples"),
        ("time.end=1,2 --compare", "no ablating wall"),
        ("time.end=1,2 --shard 0/2", "K from 1 to N"),
        ("time.end=1,2 --shard 3/2", "K from 1 to N"),
        ("time.end=1:1:1000 parameters.flux=1:1:101", "101000 runs in a sweep"),
        ("time.end=uniform:1:2 --samples 1000000000000", "limit of 100000"),
        ("time.end=uniform:1:2 --samples 50001 --compare", "100002 runs"),
        ("a=1:1:1e5 b=1:1:1e5 c=1:1:1e5 d=1:1:1e5 e=1:1:1e5", "1.0e25 runs"),
    ] {
        let (_, error) = workspace.run(&format!("sweep plate.toml --vary {flags}"), 2);
        assert!(error.contains(cause), "{flags}: {error}");
        assert!(!workspace.path("out").exists(), "{flags}");
    }
}
