//! Cases run in several variants, side by side: by default with the extended and the classical wall.

mod nose;
mod report;
mod runs;
mod spool;
mod table;
mod variant;
mod wall;

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use rayon::prelude::*;

pub(crate) use runs::{Compared, check_ablates};
pub(crate) use table::Table;
pub(crate) use variant::Variant;

use crate::case::{Cache, Overrides};
use crate::input::InputError;
use crate::output::Folder;
use crate::run::RunError;
use crate::surface::Formulation;
use runs::{JOINED, Runs};

/// The two walls that the paper compares.
pub(crate) const FORMULATIONS: [(Formulation, &str); 2] =
    [(Formulation::Extended, "extended"), (Formulation::Classical, "classical")];

const TABLE: &str = "comparison.csv";

/// Cases that have been read in every variant.
pub(crate) struct Comparison {
    variants: Vec<Variant>,
    cases: Vec<Runs>,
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
    pub fn load(
        paths: &[PathBuf],
        shared: &Overrides,
        mut variants: Vec<Variant>,
    ) -> Result<Self, InputError> {
        let mut taken = vec![JOINED.to_owned()];
        variants.iter_mut().for_each(|variant| claim_name(&mut variant.name, &mut taken));
        let mut taken =
            [".", "..", ".lock", "figures", "report.html", TABLE].map(String::from).to_vec();
        let (cache, mut cases) = (Cache::default(), Vec::new());
        for path in paths {
            let mut runs = Runs::load(path, shared, &variants, &cache)?;
            claim_name(&mut runs.name, &mut taken);
            cases.push(runs);
        }
        Ok(Self { variants, cases })
    }

    /// Runs all the cases into the folder at `path`, and writes the table and the report.
    pub fn run(&self, path: &Path, watch: Watch) -> Result<Vec<Compared<'_>>, RunError> {
        let folder = Folder::claim(path)?;
        folder.remove(TABLE)?;
        report::remove(&folder)?;
        let advance = |share: f64| (watch.advance)(share / self.cases.len() as f64);
        let run = |case| Runs::run(case, path, Watch { advance: &advance, ..watch });
        // Every run ends, and keeps its folder, before the first failure is reported.
        let outcomes: Vec<_> = self.cases.par_iter().map(run).collect();
        let compared = outcomes.into_iter().collect::<Result<Vec<_>, _>>()?;
        report::write(&folder, &compared, self.variants == Variant::of_the_paper())?;
        folder.write(TABLE, Table(&compared).csv())?;
        Ok(compared)
    }
}

/// Numbers a folder's `name` if it is among those `taken`, and adds it to them.
fn claim_name(name: &mut String, taken: &mut Vec<String>) {
    let stem = name.clone();
    // Some file systems ignore the case of letters.
    for number in 2.. {
        if !taken.contains(&name.to_lowercase()) {
            break;
        }
        *name = format!("{stem}-{number}");
    }
    taken.push(name.to_lowercase());
}
