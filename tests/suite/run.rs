//! What a run prints, and what its files hold.

use std::path::Path;

use vtkio::model::{Attribute, DataSet, Piece, UnstructuredGridPiece};

use crate::workspace::{SLAB, Workspace, exited};

/// A plate between walls at 500 K and 300 K, run for many times its diffusion time of 0.1 s.
const PLATE: &str = r#"
body = { material = "metal", shape = "slab", thickness = 0.001 }
materials.metal.solid = { density = 1000, heat_capacity = 1000, conductivity = 10 }
boundaries.wall = { type = "temperature", temperature = 500 }
boundaries.back = { type = "temperature", temperature = 300 }
probes.quarter = 0.00025
time.end = 5
"#;

/// A frame, as vtkio reads it back.
struct Frame(UnstructuredGridPiece);

impl Frame {
    fn read(path: &Path) -> Self {
        let DataSet::UnstructuredGrid { mut pieces, .. } = vtkio::Vtk::import(path).unwrap().data
        else {
            panic!()
        };
        let Piece::Inline(piece) = pieces.remove(0) else { panic!() };
        Self(*piece)
    }

    fn array(&self, name: &str) -> Vec<f64> {
        match self.0.data.cell.iter().find(|array| array.name() == name) {
            Some(Attribute::DataArray(array)) => array.data.cast_into().unwrap(),
            _ => panic!("no {name}"),
        }
    }

    /// The mean of each cell's corners.
    fn centres(&self) -> Vec<[f64; 2]> {
        let points: Vec<f64> = self.0.points.cast_into().unwrap();
        let (corners, ends) = self.0.cells.cell_verts.clone().into_xml();
        let cells = [0]
            .iter()
            .chain(&ends)
            .zip(&ends)
            .map(|(&start, &end)| &corners[start as usize..end as usize]);
        let mean = |cell: &[u64], axis| {
            cell.iter().map(|&n| points[3 * n as usize + axis]).sum::<f64>() / cell.len() as f64
        };
        cells.map(|cell| [mean(cell, 0), mean(cell, 1)]).collect()
    }
}

fn workspace_with_wedge() -> Workspace {
    let workspace = Workspace::new();
    workspace.run("new case4", 0);
    workspace
}

#[test]
fn a_run_fills_a_folder_named_after_its_case_and_sums_it_up() {
    let workspace = Workspace::new();
    let (out, error) = workspace.run("slab.toml", 0);
    let files = workspace.files("out/slab");
    let names: Vec<_> =
        files.keys().filter(|name| !name.contains('/')).map(String::as_str).collect();
    let expected = ".lock case.toml checkpoint.bin fields.pvd history.csv probes.csv report.html summary.json \
                    surface.csv surface.pvd";
    assert_eq!(names.join(" "), expected);
    for word in ["done at t = 10 s", "recession", "peak", "B′g", "balance errors", "slab"] {
        assert!(out.contains(word), "{word} in {out}");
    }
    assert_eq!(error, "", "there is no progress bar off a terminal");
}

#[test]
fn the_tables_and_the_summary_agree() {
    let workspace = Workspace::new();
    workspace.run("slab.toml --out a", 0);
    let (summary, history) =
        (workspace.summary("a"), |header| workspace.column("a/history.csv", header));
    assert_eq!((&summary["status"], &summary["cells"]), (&"done".into(), &24.into()));
    assert_eq!(summary["steps"], history("time_s").len() - 1);
    for key in ["time_s", "recession_m", "char_depth_m", "virgin_depth_m"] {
        assert_eq!(summary[key], *history(key).last().unwrap(), "{key}");
    }
    let hottest = |values: Vec<f64>| values.into_iter().fold(0.0, f64::max);
    assert_eq!(summary["peak_wall_temperature_K"], hottest(history("temperature_K")));
    assert_eq!(
        summary["probe_peaks"][1]["temperature_K"],
        hottest(workspace.column("a/probes.csv", "deep_K"))
    );
    assert_eq!(workspace.column("a/probes.csv", "time_s"), history("time_s"));
    assert_eq!(workspace.column("a/surface.csv", "time_s"), [0.0, 2.0, 4.0, 6.0, 8.0, 10.0]);
}

#[test]
fn the_terms_of_the_wall_s_energy_balance_add_up_to_conduction() {
    let workspace = Workspace::new();
    workspace.run("slab.toml --out a", 0);
    let term = |name| *workspace.column("a/history.csv", &format!("{name}_W_m2")).last().unwrap();
    let terms = [
        "convection",
        "advection",
        "gas_enthalpy",
        "char_enthalpy",
        "reradiation",
        "absorbed_radiation",
    ];
    let (sum, conduction) = (terms.map(term).iter().sum::<f64>(), term("conduction"));
    assert!(
        conduction > 1e4 && (sum / conduction - 1.0).abs() < 1e-3,
        "{sum} against {conduction}"
    );
}

#[test]
fn a_probe_is_blank_once_the_wall_has_passed_it() {
    let workspace = Workspace::new();
    workspace.run("slab.toml --out a", 0);
    let passed: Vec<_> = workspace
        .column("a/history.csv", "recession_m")
        .iter()
        .map(|&depth| depth > 2e-4)
        .collect();
    let blank: Vec<_> =
        workspace.column("a/probes.csv", "shallow_K").iter().map(|value| value.is_nan()).collect();
    assert!(passed.contains(&true) && passed.contains(&false));
    assert_eq!(blank, passed);
    assert_eq!(workspace.summary("a")["consumed_probes"], serde_json::json!(["shallow"]));
}

#[test]
fn a_frame_holds_the_exact_profile_of_steady_conduction() {
    let workspace = Workspace::new();
    workspace.write("plate.toml", PLATE);
    workspace.run("plate.toml --out a", 0);
    let (time, path) = workspace.series("a/fields.pvd").pop().unwrap();
    let frame = Frame::read(&path);
    assert_eq!(time, 5.0);
    assert_eq!(workspace.summary("a")["cells"], frame.centres().len());
    for ([x, _], temperature) in frame.centres().into_iter().zip(frame.array("temperature")) {
        assert!((temperature - (500.0 - 2e5 * x)).abs() < 0.01, "{temperature} K at {x} m");
    }
    let wall = Frame::read(&workspace.series("a/surface.pvd").pop().unwrap().1);
    for (temperature, flux) in wall.array("temperature").into_iter().zip(wall.array("conduction")) {
        assert!(
            (flux - 2e4 * (temperature - 400.0)).abs() < 200.0,
            "{flux} W/m² at {temperature} K"
        );
    }
}

#[test]
fn each_side_of_an_interface_has_its_own_peak() {
    let workspace = Workspace::new();
    let layer = |name| format!("{{ name = '{name}', material = 'metal', thickness = 0.001 }}");
    let layers = format!("layers = [{}, {}], shape = \"slab\"", layer("hot"), layer("cold"));
    let stack = PLATE.replace("material = \"metal\", shape = \"slab\", thickness = 0.001", &layers);
    // The contact resists as much as the two layers together, so it takes half of the 200 K.
    let contact = "contacts = [{ between = ['hot', 'cold'], resistance = 2e-4 }]";
    workspace.write("stack.toml", stack + contact);
    workspace.run("stack.toml --out a", 0);
    let peaks = &workspace.summary("a")["interface_peaks"];
    for (side, name, exact) in [(0, "hot/cold", 450.0), (1, "cold/hot", 350.0)] {
        assert_eq!(peaks[side]["name"], name);
        assert!((peaks[side]["temperature_K"].as_f64().unwrap() - exact).abs() < 0.5, "{peaks}");
    }
}

#[test]
fn the_wedge_is_shown_whole_unless_the_case_says_otherwise() {
    let workspace = workspace_with_wedge();
    let case = "case4.toml --set mesh.refine=0.4 --set time.end=0.3 --set output.interval=0.1";
    workspace.run(&format!("{case} --out whole"), 0);
    workspace.run(&format!("{case} --out half --set output.mirror=false"), 0);
    let times: Vec<_> = workspace.series("whole/fields.pvd").iter().map(|frame| frame.0).collect();
    assert_eq!(times, [0.0, 0.1, 0.2, 0.3]);

    let [whole, half] = ["whole", "half"]
        .map(|name| Frame::read(&workspace.path(name).join("frames/fields_00003.vtu")));
    assert_eq!(whole.array("temperature"), half.array("temperature").repeat(2));
    let velocity = half.array("gas_velocity");
    let reflected: Vec<_> = velocity.chunks(3).flat_map(|v| [v[0], -v[1], 0.0]).collect();
    assert_eq!(whole.array("gas_velocity"), [velocity, reflected].concat());
    for ([x, y], image) in half.centres().iter().zip(&whole.centres()[half.centres().len()..]) {
        assert!(*y > 0.0 && (x - image[0]).hypot(y + image[1]) < 1e-12);
    }
}

#[test]
fn the_files_are_the_same_for_any_number_of_threads() {
    let workspace = workspace_with_wedge();
    let case = "case4.toml --set mesh.refine=2 --set time.end=0.004 --set output.interval=0.001";
    workspace.run(&format!("{case} --out one --threads 1"), 0);
    workspace.run(&format!("{case} --out three --threads 3"), 0);
    assert!(
        workspace.summary("one")["cells"].as_u64().unwrap() > 2000,
        "enough for frames to have their own thread"
    );
    workspace.assert_same_files("one", "three");
}

#[test]
fn a_folder_with_an_odd_name_can_be_moved_and_its_case_gives_the_same_files() {
    let workspace = workspace_with_wedge();
    let (odd, case) =
        ("Résumé & <tests> 1/é", "case4.toml --set mesh.refine=0.4 --set time.end=0.05");
    exited(
        workspace
            .command(case)
            .args(["--formulation", "classical", "--out", odd])
            .output()
            .unwrap(),
        0,
    );
    std::fs::rename(workspace.path(odd), workspace.path("moved")).unwrap();
    std::fs::remove_file(workspace.path("wedge-loads.csv")).unwrap();
    workspace.assert_whole("moved");
    workspace.run("moved/case.toml --out again", 0);
    workspace.assert_same_files("moved", "again");
    assert_eq!(workspace.summary("again")["formulation"], "classical");
}

#[test]
fn names_and_titles_stay_text() {
    let workspace = Workspace::new();
    let case = SLAB.replace("shallow", "'=SUM(A1,\"x\")'").replace("deep", "'-4mm'");
    workspace.write("odd.toml", format!("title = '<script>\"a\" & b</script>'\n{case}"));
    workspace.run("odd.toml --out a --set time.end=1", 0);
    assert_eq!(
        workspace.read("a/probes.csv").lines().next().unwrap(),
        r#"time_s,"'=SUM(A1,""x"")_K",'-4mm_K,"'=SUM(A1,""x"")_density_kg_m3",'-4mm_density_kg_m3,"'=SUM(A1,""x"")_pressure_Pa",'-4mm_pressure_Pa"#
    );
    assert_eq!(workspace.summary("a")["title"], "<script>\"a\" & b</script>");
    assert!(!workspace.read("a/report.html").contains("<script>"));
}

#[test]
fn a_body_without_a_heated_wall_has_an_empty_history() {
    let workspace = Workspace::new();
    let adiabatic = PLATE.replace("\"temperature\", temperature = 500", "\"adiabatic\"");
    workspace.write(
        "plate.toml",
        adiabatic.replace("\"temperature\", temperature = 300", "\"adiabatic\""),
    );
    workspace.run("plate.toml --out a", 0);
    assert!(workspace.column("a/history.csv", "temperature_K").iter().all(|value| value.is_nan()));
    assert!(
        workspace
            .column("a/probes.csv", "quarter_K")
            .iter()
            .all(|value| (value - 300.0).abs() < 1e-9)
    );
    assert_eq!(workspace.series("a/surface.pvd"), []);
}

#[test]
fn quiet_prints_nothing_but_the_timings_that_were_asked_for() {
    let workspace = Workspace::new();
    assert_eq!(workspace.run("slab.toml --quiet", 0), (String::new(), String::new()));
    let (out, _) = workspace.run("slab.toml --quiet --timings", 0);
    assert!(
        out.starts_with("timings")
            && ["assembly", "files", "total"].iter().all(|row| out.contains(row)),
        "{out}"
    );
}

#[test]
fn bad_input_exits_with_2_before_anything_is_written() {
    let workspace = Workspace::new();
    workspace.write("typo.toml", SLAB.replace("thickness", "thikness"));
    for (arguments, message) in [
        ("typo.toml", "typo.toml:5"),
        ("absent.toml", "absent.toml"),
        ("slab.toml --set time.end=-1", "time.end=-1"),
        ("slab.toml --threads 0", "--threads"),
        ("slab.toml --formulation clasical", "classical"),
        ("chekc slab.toml", "did you mean `wedge-sim check`?"),
    ] {
        let (out, error) = workspace.run(arguments, 2);
        assert!(out.is_empty() && error.contains(message), "{arguments}: {error}");
        assert!(!workspace.path("out").exists());
    }
}

#[test]
fn a_closed_pipe_is_no_panic() {
    let workspace = Workspace::new();
    for (arguments, code) in [("slab.toml --timings", 0), ("--help", 0), ("absent.toml", 2)] {
        let (_, closed) = std::io::pipe().map(|(reader, writer)| (drop(reader), writer)).unwrap();
        let status = workspace
            .command(arguments)
            .stdout(closed.try_clone().unwrap())
            .stderr(closed)
            .status();
        assert_eq!(status.unwrap().code(), Some(code), "{arguments}");
    }
    assert_eq!(workspace.summary("out/slab")["status"], "done");
}
