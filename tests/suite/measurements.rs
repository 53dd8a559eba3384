//! Measurements in a case: how they are read, and the errors that a run gives against them.

use std::collections::BTreeMap;

use crate::report_figure::{BLUE, Chart};
use crate::workspace::Workspace;

/// A sheet so thin that all of it is at 300 K + 10 K/s × t, while it recedes at 1 µm/s.
const SHEET: &str = r#"
body = { material = "metal", shape = "slab", thickness = 1e-4 }
mesh.cells_across = 4
materials.metal.solid = { density = 1000, heat_capacity = 1000, conductivity = 1e5 }
boundaries.wall = { type = "temperature", temperature = { time = [0, 100], values = [300, 1300] }, recession_rate = 1e-6 }
probes = { front = 5e-6, back = 9e-5 }
time.end = 10
output.interval = 1
measurements.file = "log.csv"
"#;

/// The model is 3 K above the first reading of `back`, and 4 K below the second.
const LOG: &str = "time (s),back (K)\n2.5,322\n7.5,379\n";

/// The readings, bias, RMS, largest error and its time, by channel.
type Errors = BTreeMap<String, [f64; 5]>;

fn sheet(log: &str, keys: &str) -> Workspace {
    let workspace = Workspace::new();
    workspace.write("sheet.toml", format!("{SHEET}{keys}"));
    workspace.write("log.csv", log);
    workspace
}

fn errors_in(workspace: &Workspace, folder: &str) -> Errors {
    let file = format!("{folder}/errors.csv");
    let columns = ["readings", "bias", "rms", "largest", "largest_at_s"]
        .map(|name| workspace.column(&file, name));
    let text = workspace.read(&file);
    let names = text.lines().skip(1).map(|line| line.split(',').next().unwrap().to_owned());
    names
        .enumerate()
        .map(|(row, name)| (name, columns.each_ref().map(|column| column[row])))
        .collect()
}

/// The errors against `log`, and the warnings.
#[track_caller]
fn errors(log: &str, keys: &str) -> (Errors, String) {
    let workspace = sheet(log, keys);
    let (_, warnings) = workspace.run("sheet.toml --out a", 0);
    (errors_in(&workspace, "a"), warnings)
}

#[track_caller]
fn assert_is_the_log(found: [f64; 5]) {
    let expected = [2.0, -0.5, 12.5f64.sqrt(), 4.0, 7.5];
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-3), "{found:?}");
}

#[test]
fn the_errors_are_written_printed_and_drawn() {
    let workspace = sheet(LOG, "");
    let (printed, warnings) = workspace.run("sheet.toml --out a", 0);
    assert_is_the_log(errors_in(&workspace, "a")["back"]);
    assert!(
        ["back", "−0.5 K", "3.5 K", "4.0 K"].iter().all(|cell| printed.contains(cell)),
        "{printed}"
    );
    assert_eq!((&*warnings, &workspace.summary("a")["errors"][0]["readings"]), ("", &2.into()));
    let [time, temperature] = Chart::read(&workspace, "a/figures/measurements.svg", 0).end(BLUE);
    assert!((time - 10.0).abs() < 0.05 && (temperature - 400.0).abs() < 0.5);

    workspace.run("a/case.toml --out b", 0);
    assert_eq!(workspace.read("b/errors.csv"), workspace.read("a/errors.csv"));
    workspace.run("slab.toml --out a --set time.end=0.1", 0);
    assert!(
        !workspace.path("a/errors.csv").exists()
            && !workspace.path("a/figures/measurements.svg").exists()
    );
}

#[test]
fn a_log_gives_the_same_errors_however_it_was_saved() {
    for (log, keys) in [
        ("t,back\n0,\n1,NaN\n2.5,322\n5,#N/A\n7.5,379\n9,\n12,500\n", ""),
        ("Rig 4\n\nTime [ms];BACK [°C]\n2500;48,85\n7500;105,85\n", ""),
        ("time,back\n-1,300\n102.5,322\n107.5,379\n", "measurements.time_offset = -100"),
        (
            "clock,ch 7\n2500,48.85\n7500,105.85\n",
            "measurements.time_column = 1\nmeasurements.time_unit = 'ms'\n\
             measurements.channels.back = { column = 'ch 7', unit = '°C' }",
        ),
        ("time,back\n1,9999\n2.5,322\n7.5,379\n", "measurements.valid = [200, 2000]"),
        (
            "time,front,back,flow\n1,5,900,1\n2.5,5,322,1\n7.5,5,379,1\n9,5,900,1\n",
            "measurements.exclude = ['front', 'flow', { until = 2 }, { channel = 'back', from = 8 }]",
        ),
    ] {
        let (errors, warnings) = errors(log, keys);
        assert_eq!((errors.len(), &*warnings), (1, ""), "{log}");
        assert_is_the_log(errors["back"]);
    }
}

#[test]
fn channels_have_their_own_times_and_tables() {
    let log = "time,wall,clock,back\n1,311,2.5,322\n2,321,7.5,379\n3,331,,\n";
    let tables = r#"measurements = [
        { file = "log.csv", channels.back.time_column = "clock" },
        { file = "time (s), recession (µm), mass (%)\n4, 5, 97\n" },
        { file = "time (s), weight (mg)\n0, 50\n10, 44\n", channels.mass_fraction.column = 2 },
    ]"#;
    let workspace = sheet(log, "");
    workspace.write("sheet.toml", SHEET.replace("measurements.file = \"log.csv\"", tables));
    workspace.run("sheet.toml --out a", 0);
    let errors = errors_in(&workspace, "a");
    assert_is_the_log(errors["back"]);
    // After 4 s, 4 µm and so 4% of the sheet are gone. After 10 s, 90% are left and not 88%.
    for (channel, bias) in
        [("wall", -1.0), ("recession", -1e-6), ("mass", -0.01), ("mass_fraction", 0.01)]
    {
        assert!((errors[channel][1] / bias - 1.0).abs() < 0.01, "{channel}: {errors:?}");
    }
}

#[test]
fn a_probe_is_compared_only_until_the_wall_passes_it() {
    let (errors, _) = errors("time,front\n1,310\n3,330\n7,370\n9,390\n", "");
    assert!(errors["front"][0] == 2.0 && errors["front"][3] < 1e-3, "{errors:?}");
}

#[test]
fn what_looks_wrong_in_a_log_is_named() {
    for (log, warning) in [
        ("time,back,bakc2\n1,310,310\n", "nothing is compared with `bakc2`"),
        ("time,back\n1,36.9\n", "is taken as K, but starts at 36.9"),
        ("time,back\n1,-9999\n2,320\n", "log.csv:2: `back` must be above 0"),
        ("time,back\n1000,310\n", "covers 1000 to 1000 s"),
        ("time,recession\n1,0.001\n", "is taken as m"),
        ("time,mass (g)\n1,5\n", "use `mass_fraction`"),
    ] {
        let (_, warnings) = errors(log, "");
        assert!(warnings.contains(warning), "{log}: {warnings}");
    }
}

#[test]
fn a_mistake_is_refused_with_its_cause() {
    for (log, keys, cause) in [
        ("time,tc9\n1,310\n", "", "`front`, `back`, `wall`"),
        ("clock,back\n1,310\n", "", "time_column"),
        ("time,back\n2,310\n1,320\n3,330\n", "", "log.csv:3"),
        ("time,back\n1,310\n,320\n", "", "has no time"),
        ("time,back\n1,310\n2,3l0\n3,310\n", "", "`3l0`"),
        (LOG, "measurements.exclude = ['bakc']", "did you mean `back`?"),
        (LOG, "measurements.exclude = { from = 5, until = 2 }", "ends before it begins"),
        (LOG, "measurements.channels.wal.column = 2", "did you mean `wall`?"),
        (LOG, "measurements.channels.wall.uncertainty = 2", "has no column `wall`"),
        (LOG, "measurements.uncertainty = 0", "above 0"),
        (LOG, "measurements.valid = [5]", "two rising numbers"),
        ("time,recession\n1,0\n", "measurements.uncertainty = 1", "channels.recession.uncertainty"),
    ] {
        let (_, message) = sheet(log, keys).run("sheet.toml", 2);
        assert!(message.contains(cause), "{log}{keys}: {message}");
    }
}

#[test]
fn a_resumed_run_has_the_errors_of_an_unbroken_one_even_if_measured_only_then() {
    let workspace = Workspace::new();
    workspace.write("log.csv", "time,shallow,deep,wall,recession,mass_fraction\n1,900,300,1200,0,1\n9,,600,1500,1e-3,0.9\n");
    workspace.run("slab.toml --out whole --set measurements.file=log.csv", 0);
    workspace.run("slab.toml --out parts --set time.end=4", 0);
    workspace.run("slab.toml --out parts --set measurements.file=log.csv --resume", 0);
    assert_eq!(errors_in(&workspace, "whole").len(), 5);
    for file in ["errors.csv", "figures/measurements.svg"] {
        assert_eq!(
            workspace.read(&format!("whole/{file}")),
            workspace.read(&format!("parts/{file}"))
        );
    }
}

#[test]
fn a_long_run_is_compared_at_every_step() {
    // Against its own steps it has no error, but a curve through every other step would.
    let workspace = Workspace::new();
    let run = "slab.toml --set time.tolerance=1e-8 --set mesh.cells_across=8";
    workspace.run(&format!("{run} --out first"), 0);
    workspace.run(&format!("{run} --out a --set measurements.file=first/probes.csv"), 0);
    let [readings, _, _, largest, _] = errors_in(&workspace, "a")["deep"];
    assert_eq!(readings, workspace.summary("a")["steps"].as_f64().unwrap() + 1.0);
    assert!(readings > 1500.0 && largest < 1e-9, "{readings}, {largest}");
}
