//! Runs what comes from PATO 3.1's own files against its results.
//!
//! `cargo run --release --example compare_pato -- TACOT.toml WOOD.toml WOOD_SLAB.csv BPRIME...`
//! takes PATO's TACOT and generic wood as `wedge-sim import` wrote them, the probes of its wood
//! tutorial (`time_s` and six temperatures, a row a second), and any of its B′ tables. It prints the
//! largest differences, and fails on a miss.

use std::error::Error;
use std::path::absolute;

use wedge_sim::chemistry::BprimeTable;
use wedge_sim::{Case, Overrides, Run, Status, Step};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [tacot, wood, wood_slab, bprime_tables @ ..] = &arguments[..] else {
        return Err("give TACOT.toml, WOOD.toml, WOOD_SLAB.csv and any B′ tables".into());
    };
    let workshop = "cases/workshop/2.2.toml";
    let (ours, theirs) =
        (simulate(workshop, Some(("body.material", tacot)))?, simulate(workshop, None)?);
    judge("imported TACOT against the built-in one, workshop 2.2", &ours, &theirs, 0.005)?;

    let ours = simulate("tests/data/wood-slab.toml", Some(("body.material", wood)))?;
    let theirs: Vec<Vec<f64>> =
        csv::Reader::from_path(wood_slab)?.deserialize().collect::<std::result::Result<_, _>>()?;
    judge("imported wood against PATO's slab", &ours, &theirs, 0.01)?;

    for path in bprime_tables {
        compare_bprime(path)?;
        simulate(workshop, Some(("boundaries.wall.bprime_table", path)))?;
    }
    Ok(())
}

/// A row for each frame: the time, the probes, the wall's temperature and its recession. A probe
/// that the wall has passed is NaN. The case may have the path of a `file` set under a key.
fn simulate(case: &str, file: Option<(&str, &String)>) -> Result<Vec<Vec<f64>>> {
    let mut overrides = Overrides::new();
    if let Some((key, path)) = file {
        overrides = overrides.set(key, absolute(path)?.display());
    }
    let case = Case::load(format!("{}/{case}", env!("CARGO_MANIFEST_DIR")), &overrides)?;
    let mut rows = Vec::new();
    let keep = |step: &Step| {
        let probes = step.probes().iter().map(|probe| probe.unwrap_or(f64::NAN));
        let wall = step.wall().into_iter().flat_map(|wall| [wall.temperature, wall.recession]);
        rows.extend(
            step.is_frame().then(|| [step.time()].into_iter().chain(probes).chain(wall).collect()),
        );
    };
    match Run::new(&case).observe(keep).solve()? {
        summary if summary.status == Status::Done => Ok(rows),
        summary => Err(format!("{}: {}", case.name(), summary.reason.unwrap_or_default()).into()),
    }
}

/// Every row of a table in PATO's layout comes back from the look-up.
fn compare_bprime(path: &str) -> Result<()> {
    let table = BprimeTable::read(path)?;
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    for line in std::fs::read_to_string(path)?.lines() {
        let numbers: Vec<f64> =
            line.split_whitespace().map_while(|cell| cell.parse().ok()).collect();
        if let [pressure, bprime_g, bprime_c, temperature, enthalpy] = numbers[..] {
            let wall = table.lookup(pressure, bprime_g, temperature);
            ours.push(vec![wall.bprime_c, wall.wall_enthalpy]);
            theirs.push(vec![bprime_c, enthalpy]);
        }
    }
    judge(path, &ours, &theirs, 1e-9)
}

/// Compares the cells that both have, but for those that are 0 or NaN in `theirs` or NaN in `ours`.
fn judge(what: &str, ours: &[Vec<f64>], theirs: &[Vec<f64>], limit: f64) -> Result<()> {
    let cells = ours.iter().zip(theirs).flat_map(|(ours, theirs)| ours.iter().zip(theirs));
    let errors = cells.map(|(ours, theirs)| (ours / theirs - 1.0).abs()).filter(|e| e.is_finite());
    let worst = errors.reduce(f64::max).filter(|_| ours.len() == theirs.len());
    let worst = worst.ok_or(format!("{what}: the rows do not match"))?;
    println!("{what}: {worst:.1e} at most over {} rows (limit {limit:e})", ours.len());
    if worst <= limit { Ok(()) } else { Err(format!("{what} is missed").into()) }
}
