//! Compares the equilibrium solver with every row of a published B′ table of TACOT in air.
//!
//! `cargo run --release --example compare_bprime -- TABLE.csv` takes a CSV file with the columns
//! `p_Pa,bg,T_K,bc,hw_J_kg`, and fails if a row with B′c < 10 is missed.

use std::error::Error;

use serde::Deserialize;
use wedge_sim::chemistry::{Composition, WallChemistry};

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
    let path = std::env::args_os().nth(1).ok_or("give the path of the table")?;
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
