//! Each kind of table, saved as people save it, gives the clean file's run.

use crate::workspace::Workspace;

/// A case that reads an outline, a trajectory, a profile of loads and a table of properties.
const CASE: &str = r#"
[body]
material = "mine"
shape = "points"
points = "outline.csv"

[mesh]
cells_along = 8
cells_across = 6

[materials.mine.solid]
density = 2000
table = "properties.csv"

[loads]
history = { file = "trajectory.csv", column = "heat_flux" }
spread = { file = "profile.csv", column = "factor", along = "y" }

[boundaries.wall]
type = "heat_flux"
heat_flux = "history * spread"

[time]
end = 2
"#;

/// A unit, and the value in it of a number in SI.
type Unit = (&'static str, fn(f64) -> f64);

#[derive(Clone)]
struct Column {
    heading: String,
    values: Vec<f64>,
    other_unit: Unit,
}

fn column(heading: &str, values: &[f64], other_unit: Unit) -> Column {
    Column { heading: heading.to_owned(), values: values.to_vec(), other_unit }
}

fn tables() -> [(&'static str, Vec<Column>); 4] {
    let millimetres: Unit = ("mm", |metres| metres * 1e3);
    let outline = vec![
        column("x (m)", &[0.0, 0.0005, 0.002, 0.0045, 0.008, 0.0125], millimetres),
        column("y (m)", &[0.0, 0.002, 0.004, 0.006, 0.008, 0.01], millimetres),
    ];
    let trajectory = vec![
        column("time (s)", &[0.0, 0.5, 1.25, 2.0], ("ms", |seconds| seconds * 1e3)),
        column("heat_flux (W/m²)", &[0.0, 4.5e5, 6e5, 1.25e5], ("W/cm²", |flux| flux / 1e4)),
    ];
    let profile = vec![
        column("y (m)", &[0.0, 0.005, 0.01], ("in", |metres| metres / 0.0254)),
        column("factor (-)", &[1.0, 0.75, 0.25], ("%", |factor| factor * 100.0)),
    ];
    let properties = vec![
        column("T (K)", &[250.0, 450.5, 2000.0], ("°C", |kelvin| kelvin - 273.15)),
        column("cp (J/kg/K)", &[700.0, 950.5, 1800.0], ("kJ/kg-K", |cp| cp / 1e3)),
        column("k (W/m/K)", &[1.5, 2.25, 4.0], ("W/(cm·°C)", |k| k / 100.0)),
    ];
    [
        ("outline", outline),
        ("trajectory", trajectory),
        ("profile", profile),
        ("properties", properties),
    ]
}

fn written(columns: &[Column], separator: &str, number: fn(f64) -> String) -> String {
    let line = |cell: &dyn Fn(&Column) -> String| {
        columns.iter().map(cell).collect::<Vec<_>>().join(separator) + "\n"
    };
    let rows = (0..columns[0].values.len()).map(|row| line(&|column| number(column.values[row])));
    line(&|column| column.heading.clone()) + &rows.collect::<String>()
}

fn clean(columns: &[Column]) -> String {
    written(columns, ",", |value| value.to_string())
}

/// The final temperature of every wall face, with each table saved by `save`.
fn temperatures(case: &str, save: fn(Vec<Column>) -> Vec<u8>) -> Vec<f64> {
    let workspace = saved(save);
    workspace.write("case.toml", case);
    workspace.run("case.toml --out run", 0);
    workspace.column("run/surface.csv", "temperature_K")
}

fn saved(save: fn(Vec<Column>) -> Vec<u8>) -> Workspace {
    let workspace = Workspace::new();
    workspace.write("case.toml", CASE);
    for (name, columns) in tables() {
        workspace.write(&format!("{name}.csv"), save(columns));
    }
    workspace
}

#[track_caller]
fn assert_gives_the_clean_run(case: &str, save: fn(Vec<Column>) -> Vec<u8>) {
    let expected = temperatures(CASE, |columns| clean(&columns).into());
    assert!(expected.iter().any(|&temperature| temperature > 500.0));
    let found = temperatures(case, save);
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.into_iter().zip(expected) {
        assert!((found - expected).abs() < 1e-6, "{found} K is not {expected} K");
    }
}

#[test]
fn excels_csv_with_a_title_and_empty_rows_is_read() {
    assert_gives_the_clean_run(CASE, |columns| {
        format!("\u{feff}\"Run 3, final\",\n,\n{},\n,\n", clean(&columns))
            .replace('\n', "\r\n")
            .into()
    });
}

#[test]
fn semicolons_and_decimal_commas_in_windows_1252_are_read() {
    assert_gives_the_clean_run(CASE, |columns| {
        let text = written(&columns, ";", |value| value.to_string().replace('.', ","));
        encoding_rs::WINDOWS_1252.encode(&text.replace('\n', "\r\n")).0.into_owned()
    });
}

#[test]
fn tabs_in_utf_16_are_read() {
    assert_gives_the_clean_run(CASE, |columns| {
        let text = format!("\u{feff}{}", written(&columns, "\t", |value| value.to_string()));
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    });
}

#[test]
fn fortrans_columns_under_comments_are_read() {
    assert_gives_the_clean_run(CASE, |columns| {
        let text = written(&columns, "  ", |value| format!("{value:14.7E}").replace('E', "D"));
        format!("/* written by\n   version 2.1 */\n# 2 columns or 3\n// {text}")
            .replace('\n', "\r")
            .into()
    });
}

#[test]
fn columns_in_any_order_case_and_company_are_read() {
    assert_gives_the_clean_run(CASE, |mut columns| {
        columns.reverse();
        let unused = vec![f64::NAN; columns[0].values.len()];
        columns.insert(1, Column { heading: "error".into(), values: unused, ..columns[0].clone() });
        clean(&columns).to_uppercase().into()
    });
}

#[test]
fn descending_rows_are_read() {
    assert_gives_the_clean_run(CASE, |mut columns| {
        columns.iter_mut().for_each(|column| column.values.reverse());
        clean(&columns).into()
    });
}

#[test]
fn other_units_are_converted() {
    assert_gives_the_clean_run(CASE, |mut columns| {
        for Column { heading, values, other_unit: (unit, convert) } in &mut columns {
            *heading = format!("{} [{unit}]", heading.split(' ').next().unwrap());
            values.iter_mut().for_each(|value| *value = convert(*value));
        }
        clean(&columns).into()
    });
}

#[test]
fn tables_with_no_header_are_read_by_number() {
    let numbered = "temperature.column = 1\nheat_capacity.column = 2\nconductivity.column = 3";
    let case = (CASE.replace("column = \"heat_flux\"", "column = 2, axis_column = 1"))
        .replace("column = \"factor\"", "column = 2, axis_column = 1")
        .replace("shape = \"points\"", "shape = \"points\"\ncolumns = { x = 1, y = 2 }")
        .replace("density = 2000", &format!("density = 2000\n{numbered}"));
    assert_gives_the_clean_run(&case, |columns| clean(&columns).split_once('\n').unwrap().1.into());
}

#[test]
fn a_fault_in_any_table_is_shown_at_its_line() {
    let faults = [
        ("outline", "0.0045", "NaN", 5, "not a finite number"),
        ("outline", "x (m)", "x (yd)", 1, "`yd` is not a known unit"),
        ("trajectory", "1.25,", "0.5,", 4, "repeats the value 0.5"),
        ("trajectory", "1.25,", "0.25,", 4, "out of order"),
        ("trajectory", "W/m²", "W/yd²", 1, "not a known unit for heat flux"),
        ("trajectory", "450000", "\"450,000\"", 3, "ambiguous"),
        ("profile", "factor", "fctor", 1, "did you mean `fctor (-)`?"),
        ("profile", "0.75", "", 3, "no value"),
        ("properties", "J/kg/K", "J/mol/K", 1, "not a known unit for specific heat"),
        ("properties", "2.25", "-2.25", 3, "conductivity"),
    ];
    for (name, old, new, line, words) in faults {
        let (workspace, file) = (saved(|columns| clean(&columns).into()), format!("{name}.csv"));
        workspace.write(&file, workspace.read(&file).replacen(old, new, 1));
        let (_, message) = workspace.run("case.toml", 2);
        assert!(
            message.contains(&format!("{file}:{line}:")) && message.contains(words),
            "{message}"
        );
    }
}
