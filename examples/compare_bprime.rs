//! Compares wedge-sim with a published B′ table of TACOT in air.
//!
//! `cargo run --release --example compare_bprime -- TABLE.csv` takes a CSV file with the columns
//! `p_Pa,bg,T_K,bc,hw_J_kg`. It fails if the equilibrium solver misses a row with B′c < 10, or if
//! case 4 with that table is not within 1% of case 4 with the built one.

use std::error::Error;
use std::path::Path;

use serde::Deserialize;
use wedge_sim::chemistry::{Composition, WallChemistry};
use wedge_sim::{Case, Overrides, Run, Status};

/// Above this B′c is too steep in temperature to compare, and published tables saturate.
const LARGEST_BPRIME_C: f64 = 10.0;
const BPRIME_C_TOLERANCE: f64 = 1e-4;
/// [J/kg]
const ENTHALPY_TOLERANCE: f64 = 1e3;

#[derive(Debug, Deserialize)]
struct Row {
    #[serde(rename = "p_Pa")]
    pressure: f64,
    bg: f64,
    #[serde(rename = "T_K")]
    temperature: f64,
    bc: f64,
    #[serde(rename = "hw_J_kg")]
    enthalpy: f64,
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::fs::canonicalize(std::env::args_os().nth(1).ok_or("give the table's path")?)?;
    compare_rows(&path)?;
    compare_case_4(&path)
}

fn compare_rows(path: &Path) -> Result<(), Box<dyn Error>> {
    let chemistry =
        WallChemistry::new(Composition::air(), Some(Composition::tacot_pyrolysis_gas()));
    let (mut compared, mut missed, mut worst) = (0, 0, [0.0_f64; 2]);
    for row in csv::Reader::from_path(path)?.deserialize() {
        let row: Row = row?;
        if row.bc >= LARGEST_BPRIME_C {
            continue;
        }
        let wall = chemistry.solve(row.pressure, row.bg, row.temperature)?;
        let errors = [wall.bprime_c - row.bc, wall.wall_enthalpy - row.enthalpy].map(f64::abs);
        if !(errors[0] <= BPRIME_C_TOLERANCE && errors[1] <= ENTHALPY_TOLERANCE) {
            eprintln!("missed {row:?}: {wall:?}");
            missed += 1;
        }
        compared += 1;
        worst = [worst[0].max(errors[0]), worst[1].max(errors[1])];
    }
    println!("{compared} rows: B′c within {:.1e}, h_w within {:.0} J/kg", worst[0], worst[1]);
    match (compared, missed) {
        (0, _) => Err("the table has no row to compare".into()),
        (_, 0) => Ok(()),
        _ => Err(format!("{missed} rows are missed").into()),
    }
}

fn compare_case_4(path: &Path) -> Result<(), Box<dyn Error>> {
    let run = |overrides: Overrides| -> Result<[f64; 2], Box<dyn Error>> {
        let case =
            Case::load(concat!(env!("CARGO_MANIFEST_DIR"), "/cases/case4.toml"), &overrides)?;
        let summary = Run::new(&case).solve()?;
        let wall = summary
            .wall
            .filter(|_| summary.status == Status::Done)
            .ok_or("case 4 did not finish")?;
        Ok([summary.recession, wall.temperature])
    };
    let built = run(Overrides::new())?;
    let read = run(Overrides::new().set("boundaries.wall.bprime_table", path.display()))?;
    let [recession, temperature] = [0, 1].map(|k| 100.0 * (read[k] / built[k] - 1.0));
    println!("case 4 with this table: recession {recession:+.3}%, temperature {temperature:+.3}%");
    if recession.abs() < 1.0 && temperature.abs() < 1.0 {
        Ok(())
    } else {
        Err("that is over 1%".into())
    }
}
