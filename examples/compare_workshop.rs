//! Compares wedge-sim with the Ablation Workshop's results, as published with PATO 3.1.
//!
//! `cargo run --release --example compare_workshop -- FOLDER [KEY=VALUE]...` takes the folder of
//! the four CSV files in [`REFERENCES`], and settings for every case, as for `--set`. Each file has
//! a row a second, with `time_s`, `wall_K` and `NAME_K` for each probe, and may have `recession_m`,
//! `char_depth_m` and `virgin_depth_m`. It prints the largest differences, and fails on a miss.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::Path;

use wedge_sim::{Case, Overrides, Run, Status};

struct Reference {
    case: &'static str,
    file: &'static str,
    /// [s]
    heating_ends: f64,
    /// Relative, at the wall and at the probes.
    tolerances: [f64; 2],
}

#[rustfmt::skip]
const REFERENCES: [Reference; 4] = [
    Reference { case: "1", file: "workshop_1_fiat.csv", heating_ends: 60.0, tolerances: [0.01, 0.02] },
    Reference { case: "2.1", file: "workshop_2.1_amaryllis.csv", heating_ends: 60.0, tolerances: [0.01, 0.02] },
    Reference { case: "2.2", file: "workshop_2.2_amaryllis.csv", heating_ends: 60.0, tolerances: [0.01, 0.02] },
    Reference { case: "3", file: "workshop_3_pato.csv", heating_ends: 40.0, tolerances: [0.02, 0.05] },
];

/// The columns that are compared at the end alone, with their relative tolerances.
const DEPTHS: [(&str, f64); 3] =
    [("recession_m", 0.01), ("char_depth_m", 0.03), ("virgin_depth_m", 0.01)];

/// The codes differ most in the first seconds of heating, and in those of cooling [s].
const SETTLING: [f64; 2] = [5.0, 2.0];

/// The cells of one row, by column. That of a probe which the wall has passed is `None`.
type Row = BTreeMap<String, Option<f64>>;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let folder = arguments.next().ok_or("give the folder of the workshop's results")?;
    let mut overrides = Overrides::new();
    for setting in arguments {
        let (key, value) = setting.split_once('=').ok_or("a setting is KEY=VALUE")?;
        overrides = overrides.set(key, value);
    }
    let mut misses = 0;
    for reference in &REFERENCES {
        let theirs = read(&Path::new(&folder).join(reference.file))?;
        misses += reference.compare(&simulate(reference.case, &overrides)?, &theirs)?;
    }
    if misses == 0 { Ok(()) } else { Err(format!("{misses} columns are missed").into()) }
}

fn read(path: &Path) -> Result<Vec<Row>, String> {
    let rows = csv::Reader::from_path(path).and_then(|mut file| file.deserialize().collect());
    rows.map_err(|error| format!("{}: {error}", path.display()))
}

/// A row for each step, under the references' names.
fn simulate(case: &str, overrides: &Overrides) -> Result<Vec<Row>, Box<dyn Error>> {
    let path = format!("{}/cases/workshop/{case}.toml", env!("CARGO_MANIFEST_DIR"));
    let folder = tempfile::tempdir()?;
    let summary = Run::new(&Case::load(path, overrides)?).folder(folder.path()).solve()?;
    if summary.status != Status::Done {
        return Err(format!("case {case}: {}", summary.reason.unwrap_or_default()).into());
    }
    let mut rows = read(&folder.path().join("history.csv"))?;
    for (row, probes) in rows.iter_mut().zip(read(&folder.path().join("probes.csv"))?) {
        row.insert("wall_K".into(), row["temperature_K"]);
        row.extend(probes);
    }
    Ok(rows)
}

fn cell(row: &Row, column: &str) -> Option<f64> {
    row.get(column).copied().flatten()
}

impl Reference {
    fn is_settled(&self, time: f64) -> bool {
        let cooling = time - self.heating_ends;
        time > SETTLING[0] && !(cooling > 0.0 && cooling <= SETTLING[1])
    }

    /// Prints a line for each column, and returns how many are missed.
    fn compare(&self, ours: &[Row], theirs: &[Row]) -> Result<usize, String> {
        let mut pairs = Vec::new();
        for row in theirs {
            let time = cell(row, "time_s").ok_or(format!("{}: a row has no time", self.file))?;
            let same = ours.iter().find(|ours| cell(ours, "time_s") == Some(time));
            let same = same.ok_or(format!("case {} has no step at {time} s", self.case))?;
            if self.is_settled(time) {
                pairs.push((time, same, row));
            }
        }
        let last = pairs.last().ok_or(format!("{} has no row to compare", self.file))?;
        let temperatures = last.2.keys().filter(|name| name.ends_with("_K")).map(|name| {
            (name.as_str(), self.tolerances[usize::from(name != "wall_K")], &pairs[..])
        });
        let depths = DEPTHS.into_iter().filter(|(name, _)| cell(last.2, name) > Some(0.0));
        let depths = depths.map(|(name, tolerance)| (name, tolerance, std::slice::from_ref(last)));

        println!("case {} against {}", self.case, self.file);
        let mut misses = 0;
        for (column, tolerance, pairs) in temperatures.chain(depths) {
            let Some((error, time)) = largest_difference(column, pairs) else { continue };
            let is_missed = error.is_nan() || error.abs() > tolerance;
            let verdict = if is_missed { ", MISSED" } else { "" };
            let [error, tolerance] = [error, tolerance].map(|share| 100.0 * share);
            println!("  {column:<14} {error:+.2}% at {time} s (limit {tolerance}%{verdict})");
            misses += usize::from(is_missed);
        }
        Ok(misses)
    }
}

/// The relative difference and its time. It is NaN if only one code has the column in two rows or
/// more: the wall may pass a probe one row sooner in either.
fn largest_difference(column: &str, pairs: &[(f64, &Row, &Row)]) -> Option<(f64, f64)> {
    let cells = pairs.iter().map(|&(time, a, b)| (time, cell(a, column), cell(b, column)));
    if let Some((time, ..)) = cells.clone().filter(|(_, a, b)| a.is_some() != b.is_some()).nth(1) {
        return Some((f64::NAN, time));
    }
    let differences = cells.filter_map(|(time, ours, theirs)| Some((ours? / theirs? - 1.0, time)));
    differences.max_by(|a, b| a.0.abs().total_cmp(&b.0.abs()))
}
