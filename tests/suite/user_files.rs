//! Loads in the layouts of real tools, through the program: read rightly, or with a warning that names the cure.

use crate::workspace::Workspace;

const SLAB: &str =
    "body = { material = 'tacot', shape = 'slab', thickness = 0.02 }\ntime.end = 10\n";
const NOSE: &str =
    "body = { material = 'tacot', shape = 'hemisphere-cylinder', radius = 0.01, length = 0.02 }
mesh.refine = 0.4\ntime.end = 2\n";
const HEATED: &str = "type = 'heat_flux'\nradiates = true\npressure = 1e4\n";
const ABLATING: &str = "type = 'ablating'\nedge_enthalpy = 1e7\n";

/// A folder with `a.toml`, of a `body` and the keys of its `wall`, and with the `table` as `a.dat`.
fn case(body: &str, wall: &[&str], table: impl AsRef<[u8]>) -> Workspace {
    let workspace = Workspace::new();
    workspace.write("a.toml", format!("{body}[boundaries.wall]\n{}", wall.join("\n")));
    workspace.write("a.dat", table);
    workspace
}

/// The last value in a column of the history, from a run with no warning about its input.
fn last(workspace: &Workspace, header: &str) -> f64 {
    assert_eq!(workspace.run("check a.toml", 0).1, "");
    workspace.run("a.toml --out a --quiet", 0);
    workspace.column("a/history.csv", header).pop().unwrap()
}

#[track_caller]
fn assert_shown(workspace: &Workspace, lines: &[&str]) {
    let (shown, warnings) = workspace.run("check a.toml", 0);
    assert!(
        lines.iter().all(|line| shown.contains(line)) && warnings.is_empty(),
        "{shown}{warnings}"
    );
}

#[track_caller]
fn assert_warns(workspace: &Workspace, words: &str) {
    let warnings = workspace.run("check a.toml", 0).1;
    assert!(warnings.contains(words) && warnings.lines().count() == 1, "{warnings}");
}

#[test]
fn a_history_in_any_layout_heats_the_wall_as_its_values_in_si_do() {
    let inline = "heat_flux = { time = [0, 5, 10], values = [4e5, 12e5, 9e5] }";
    let expected = last(&case(SLAB, &[HEATED, inline], ""), "temperature_K");
    let headers = [
        ("  TIME    MACH     QDOT\n (sec)          (W/cm2)", "column = 'QDOT'"),
        ("# Time [s] Mach Heat flux [W/cm2]", "column = 3, axis_column = 1"),
        ("# Time [s] Mach Heat flux [W/cm2]", "column = 'Heat flux'"),
        ("time_s mach heat_flux_W_per_cm2", "column = 'heat_flux_W_per_cm2'"),
        ("t (secnd)  M  q (W/m2)", "column = 'q', unit = 'W/cm2', axis_unit = 's'"),
    ];
    for (header, keys) in headers {
        let load = format!("heat_flux = {{ file = 'a.dat', {keys} }}");
        let workspace =
            case(SLAB, &[HEATED, &load], format!("{header}\n0 22 40\n5 18 120\n10 12 90\n"));
        assert_eq!(last(&workspace, "temperature_K"), expected, "{header}");
    }
}

#[test]
fn a_wall_export_in_any_layout_heats_the_wall_as_its_values_in_si_do() {
    let inline = "heat_flux = { x = [0, 0.01, 0.02], values = [12e5, 4e5, 1e5] }";
    let expected = last(&case(NOSE, &[HEATED, inline], ""), "temperature_K");
    let exports = [
        "TITLE = \"nose\"\nVARIABLES = \"x [m]\"\n\"qw [W/cm2]\"\nZONE T=\"wall\"\n I=3, J=1, K=1, ZONETYPE=Ordered\n DATAPACKING=POINT\n0 120\n0.01 40\n0.02 10\n",
        "VARIABLES = \"x [mm]\" \"qw [W/cm2]\"\nZONE I=3, DATAPACKING=BLOCK\n0 10 20\n120 40 10\n",
        "\"PointID\",\"x\",\"qw\"\n0, 0, 12e5\n1, 0.02, 1e5\n7, 0.01, 4e5\n8, 0.01, 4e5\n",
        "(title \"qw\")\n(labels \"Position\" \"qw\")\n\n((xy/key/label \"wall\")\n0.01\t4e5\n0\t12e5\n0.02\t1e5\n)\n",
    ];
    for export in exports {
        let load = "heat_flux = { file = 'a.dat', along = 'x', column = 'qw' }";
        assert_eq!(
            last(&case(NOSE, &[HEATED, load], export), "temperature_K"),
            expected,
            "{export}"
        );
    }
}

#[test]
fn check_shows_each_columns_file_name_unit_and_range() {
    let wall = ["type = 'temperature'", "temperature = { file = 'a.dat', column = 'T°C' }"];
    let table = "time,T°C,source\n0,280,cfd/a/*.dat\n5,900,peak\n10,500,cfd/*/wall.dat\n";
    let lines = [
        "table     a.dat",
        "column 1 `time`, with no unit, so in s: 0 to 10 s",
        "column 2 `T°C`, in °C: 553.15 to 1173.15 K",
    ];
    assert_shown(&case(SLAB, &wall, table), &lines);
}

#[test]
fn a_doubtful_load_gets_one_warning_that_names_the_key() {
    let flux = [HEATED, "heat_flux = { file = 'a.dat', column = 'q' }"];
    assert_warns(
        &case(SLAB, &flux, "t,q\n0,40\n10,120\n"),
        "looks like W/cm² or kW/m²; give its `unit`",
    );
    assert_warns(&case(SLAB, &flux, "t,q\n0,40\n10,1200\n"), "looks like W/cm²; give its `unit`");
    assert_warns(&case(SLAB, &flux, "# in kW/m2\nt,q\n0,0\n10,9000\n"), "mentions `in kW/m2`");
    assert_warns(&case(SLAB, &flux, "t,q\n0,-1.7e6\n10,-3e5\n"), "give `scale = -1`");
    let temperature = ["type = 'temperature'", "temperature = { file = 'a.dat', column = 'Temp' }"];
    assert_warns(&case(SLAB, &temperature, "Time,Temp\n0,21.5\n10,470\n"), "21.5 looks like °C");
    let film = [
        ABLATING,
        "pressure = 1e4",
        "film_coefficient = { file = 'a.dat', column = 2, along = 'angle' }",
    ];
    assert_warns(
        &case(NOSE, &film, "theta,film\n0,0.08\n90,0.04\n121,0.01\n"),
        "along = \"polar_angle\"",
    );
}

#[test]
fn a_pressure_profile_that_outlasts_the_flow_gets_a_warning() {
    let pressure = "pressure = { angle = [0, 90], values = [10090, 10000] }";
    let film = "film_coefficient = { time = [1, 1.1], values = [0.08, 0] }";
    assert_warns(
        &case(NOSE, &[ABLATING, pressure, film], ""),
        "from 1.1 s the film coefficient is about 0",
    );
    assert_shown(&case(NOSE, &[ABLATING, pressure, film, "chemistry = { until = 1.1 }"], ""), &[]);
    assert_shown(&case(NOSE, &[ABLATING, "pressure = 1e4", film], ""), &[]);
}

#[test]
fn a_refusal_names_the_key_before_it_asks_for_an_edit() {
    let faults = [
        ("t (secnd),p\n0,1e5\n10,1e5\n", "help: give `axis_unit`"),
        ("t,p (psig)\n0,1\n10,1\n", "help: give `unit`"),
        ("clock,p\n0,1e5\n10,1e5\n", "help: give `axis_column`"),
        ("t,static\n0,1e5\n10,1e5\n", "help: give `column` by name or number: 1 `t`, 2 `static`"),
        ("t,p,p\n0,1e5,1\n10,1e5,1\n", "help: give `column`"),
    ];
    for (table, cure) in faults {
        let wall =
            [ABLATING, "film_coefficient = 0.1", "pressure = { file = 'a.dat', column = 'p' }"];
        let message = case(SLAB, &wall, table).run("check a.toml", 2).1;
        assert!(message.contains(cure), "{message}");
    }
}

#[test]
fn units_follow_a_product_and_must_agree_in_a_sum() {
    let body = format!("{SLAB}loads.C.file = 'a.dat'\nloads.h.file = 'a.dat'\n");
    let with = |flux: &str| {
        let table = "t (s)  C (g/m2/s)  h (MJ/kg)\n0 10 1\n10 20 2\n";
        case(&body, &["type = 'heat_flux'", &format!("heat_flux = '{flux}'")], table)
    };
    assert_shown(&with("C * h"), &["heat_flux 10000 to 40000 W/m²"]);
    assert_shown(&with("C * (h - 5e5) + 1e3"), &["heat_flux 6000 to 31000 W/m²"]);
    assert_warns(
        &with("1e3 * C^2 * h"),
        "`heat_flux` must be in W/m², but its parts make kg^2 m^-2 s^-4",
    );
    assert!(with("h / C").run("check a.toml", 2).1.contains("must be in W/m²"));
    assert!(with("C + h").run("check a.toml", 2).1.contains("mixes kg/m²s with J/kg"));
}

#[test]
fn a_short_pulse_in_a_formula_delivers_its_heat() {
    let body = "body = { material = 'm', shape = 'slab', thickness = 0.001 }\ntime.end = 100
materials.m.solid = { density = 1000, heat_capacity = 1000, conductivity = 100 }\n";
    let workspace =
        case(body, &["type = 'heat_flux'", "heat_flux = '1e5 * exp(-((t - 55) / 0.5)^2)'"], "");
    let rise = 1e5 * 0.5 * std::f64::consts::PI.sqrt() / 1000.0;
    let found = last(&workspace, "temperature_K") - 300.0;
    assert!((found / rise - 1.0).abs() < 0.02, "{found} K for {rise} K");
}

#[test]
fn each_row_of_a_switch_holds_until_the_next() {
    let wall = [
        ABLATING,
        "pressure = 1e5",
        "film_coefficient = 0.1",
        "chemistry = { file = 'a.dat', column = 'on' }",
    ];
    let table = "t (s)  on\n0 1\n4 1\n4.1 0\n6 0\n8 1\n10 1\n";
    assert_shown(&case(SLAB, &wall, table), &["chemistry off 4.1 to 8 s"]);
    assert!(case(SLAB, &wall, "t on\n0 1\n10 0.5\n").run("check a.toml", 2).1.contains("0 and 1"));
}

#[test]
fn a_wall_recedes_to_its_set_depth_at_every_row() {
    let workspace = case(
        SLAB,
        &[HEATED, "heat_flux = 1e5", "recession_depth = { file = 'a.dat', column = 2 }"],
        "t,depth (mm)\n0,0\n2,0\n3,1\n7,1.5\n10,4\n",
    );
    last(&workspace, "recession_m");
    let [times, depths] =
        ["time_s", "recession_m"].map(|name| workspace.column("a/history.csv", name));
    for (time, depth) in [(2.0, 0.0), (3.0, 1e-3), (5.0, 1.25e-3), (7.0, 1.5e-3), (10.0, 4e-3)] {
        let found = depths[times.iter().position(|&at| at == time).unwrap()];
        assert!((found - depth).abs() < 2e-6, "{found} m at {time} s");
    }
    let curved = case(SLAB, &[HEATED, "heat_flux = 1e5", "recession_depth = '4e-5 * t^2'"], "");
    assert!((last(&curved, "recession_m") - 4e-3).abs() < 2e-6);
    let falling = case(
        SLAB,
        &[
            HEATED,
            "heat_flux = 1e5",
            "recession_depth = { time = [0, 1, 2], values = [0, 2e-3, 1e-3] }",
        ],
        "",
    );
    assert!(falling.run("check a.toml", 2).1.contains("falls by 0.001 m from 1 to 2 s"));
}

#[test]
fn a_runs_copy_of_a_case_with_a_workbook_runs_by_itself() {
    let body =
        "body = { material = 'm', shape = 'hemisphere-cylinder', radius = 0.01, length = 0.02 }
mesh.refine = 0.4\ntime.end = 2
materials.m.solid = { density = 300, table = { file = 'a.dat', sheet = 'Solid' } }\n";
    let wall = [
        "type = 'temperature'",
        "temperature = { file = 'a.dat', sheet = 4, along = 'angle' }",
        "pressure = { file = 'a.dat', sheet = 'Loads', range = 'B:C' }",
    ];
    let workspace = case(body, &wall, include_bytes!("../data/book.xlsx"));
    assert_shown(&workspace, &["pressure 250 to 1500 Pa", "a.dat[Solid]", "273.15 to 3273.15 K"]);
    assert!((last(&workspace, "temperature_K") - 2400.0).abs() < 30.0);
    std::fs::remove_file(workspace.path("a.dat")).unwrap();
    workspace.run("a/case.toml --out b --quiet", 0);
    assert_eq!(workspace.read("a/history.csv"), workspace.read("b/history.csv"));
}

#[test]
fn a_trajectory_at_20_hz_takes_few_more_steps_and_gives_the_same_result() {
    let workspace = Workspace::new();
    workspace.run("new stack", 0);
    let run = |folder: &str| {
        workspace.run(&format!("stack.toml --out {folder} --quiet --set time.end=300"), 0);
        let recession = workspace.column(&format!("{folder}/history.csv"), "recession_m");
        (recession.len(), recession[recession.len() - 1])
    };
    let (steps, recession) = run("coarse");
    let coarse = workspace.read("entry.csv");
    let header = coarse.lines().find(|line| line.starts_with("time")).unwrap();
    let numbers = |line: &str| line.split(',').map(|cell| cell.parse().ok()).collect();
    let rows: Vec<Vec<f64>> = coarse.lines().filter_map(numbers).collect();
    for noise in [0.0, 0.01] {
        let (mut table, mut state) = (format!("{header}\n"), 1_u32);
        for time in (0..=6000).map(|row| f64::from(row) / 20.0) {
            let pair = rows.windows(2).find(|pair| pair[1][0] >= time).unwrap();
            let share = (time - pair[0][0]) / (pair[1][0] - pair[0][0]);
            table += &time.to_string();
            for (from, to) in pair[0].iter().zip(&pair[1]).skip(1) {
                state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                let error = noise * 12f64.sqrt() * (f64::from(state) / f64::from(u32::MAX) - 0.5);
                table += &format!(",{}", (from + share * (to - from)) * (1.0 + error));
            }
            table += "\n";
        }
        workspace.write("entry.csv", table);
        let (fine_steps, fine) = run(&format!("fine-{noise}"));
        assert!(fine_steps < 2 * steps, "{fine_steps} steps for {steps}");
        // Taking more steps changes the recession too, by up to 0.5%.
        assert!((fine / recession - 1.0).abs() < 5e-3, "{fine} m for {recession} m");
    }
}
