//! Cases run with the extended and with the classical wall, side by side.

mod nose;
mod pair;
mod report;
mod spool;
mod table;
mod wall;

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use rayon::prelude::*;

pub(crate) use pair::{Compared, check_ablates};
pub(crate) use table::Table;

use crate::case::{Cache, Overrides};
use crate::input::InputError;
use crate::output::Folder;
use crate::run::RunError;
use crate::surface::Formulation;
use pair::Pair;

/// Whatever comes in twos here is in this order.
pub(crate) const FORMULATIONS: [(Formulation, &str); 2] =
    [(Formulation::Extended, "extended"), (Formulation::Classical, "classical")];

const TABLE: &str = "comparison.csv";

/// Cases that have been read in both formulations.
pub(crate) struct Comparison {
    pairs: Vec<Pair>,
}

/// Those outside who follow a comparison.
#[derive(Clone, Copy)]
pub(crate) struct Watch<'a> {
    /// Ends every run after its present step.
    pub cancel: &'a AtomicBool,
    /// Is told the share of all the work that each step has done.
    pub advance: &'a (dyn Fn(f64) + Sync),
}

impl Comparison {
    /// Checks every case before any is run.
    pub fn load(paths: &[PathBuf], overrides: &Overrides) -> Result<Self, InputError> {
        let cache = Cache::default();
        let mut pairs: Vec<Pair> = Vec::new();
        for path in paths {
            let mut pair = Pair::load(path, overrides, &cache)?;
            pair.name = free_name(&pair.name, &pairs);
            pairs.push(pair);
        }
        Ok(Self { pairs })
    }

    /// Runs all the cases into the folder at `path`, and writes the table and the report.
    pub fn run(&self, path: &Path, watch: Watch) -> Result<Vec<Compared<'_>>, RunError> {
        let folder = Folder::claim(path)?;
        folder.remove(TABLE)?;
        report::remove(&folder)?;
        let advance = |share: f64| (watch.advance)(share / self.pairs.len() as f64);
        let run = |pair| Pair::run(pair, path, Watch { advance: &advance, ..watch });
        // Every run ends, and keeps its folder, before the first failure is reported.
        let outcomes: Vec<_> = self.pairs.par_iter().map(run).collect();
        let compared = outcomes.into_iter().collect::<Result<Vec<_>, _>>()?;
        report::write(&folder, &compared)?;
        folder.write(TABLE, Table(&compared).csv())?;
        Ok(compared)
    }
}

/// `name`, numbered if its folder would be another case's or one of the comparison's own files.
fn free_name(name: &str, earlier: &[Pair]) -> String {
    let reserved = [".", "..", ".lock", "figures", "report.html", TABLE];
    let taken = || earlier.iter().map(|pair| pair.name.as_str()).chain(reserved);
    // Some file systems ignore the case of letters.
    let is_taken = |name: &str| taken().any(|other| other.to_lowercase() == name.to_lowercase());
    let mut candidate = name.to_owned();
    let mut number = 1;
    while is_taken(&candidate) {
        number += 1;
        candidate = format!("{name}-{number}");
    }
    candidate
}
