//! The file that takes each run as it ends, from which a sweep goes on and shards are merged.
//!
//! Its first line is the [`Plan`], and each of the others is a [`Row`].
//! A line that a crash tore is dropped, and its run is made again.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Design, EndedRuns, Mark, Row, Shard};
use crate::case::Fingerprint;
use crate::input::limits::MAX_JOURNAL_BYTES;
use crate::input::{InputError, read_bytes};
use crate::output::{Folder, WriteError, write_whole};
use crate::study::journal::{line, parse};

pub(super) const NAME: &str = "sweep.journal";
pub(super) const FORMAT: u32 = 1;

/// All that is known of a sweep before it runs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Plan {
    pub format: u32,
    /// That of wedge-sim.
    pub version: String,
    pub title: String,
    pub design: Design,
    pub shard: Shard,
    pub probes: Vec<String>,
    pub marks: Vec<Mark>,
    /// Of the case at one point, and with each listed word there, for a word may name a file.
    pub fingerprints: Vec<Fingerprint>,
    /// The keys that each has at their defaults, and that a shard from an earlier release may lack.
    #[serde(default)]
    pub defaults: Vec<BTreeSet<String>>,
}

impl Plan {
    /// Why the rows of `other` cannot stand beside those of this plan, a line for each cause.
    pub fn differences(&self, other: &Self) -> Vec<String> {
        let (was, is) = (&self.design, &other.design);
        let flags = [
            ("--vary", was.inputs != is.inputs),
            ("--samples or --seed", was.sampling != is.sampling),
            ("--compare", was.compare != is.compare),
        ];
        let mut lines: Vec<String> =
            flags.iter().filter(|flag| flag.1).map(|flag| format!("{} differs", flag.0)).collect();
        if lines.is_empty() {
            let pairs = self.fingerprints.iter().zip(&other.fingerprints);
            lines.extend(
                pairs
                    .map(|(was, is)| was.all_changes(is))
                    .find(|all| !all.is_empty())
                    .into_iter()
                    .flatten(),
            );
        }
        let counts = |plan: &Self| plan.fingerprints.len();
        if lines.is_empty() && (counts(self), &self.probes) != (counts(other), &other.probes) {
            lines.push("the case or a file that it names differs".into());
        }
        lines
    }
}

/// What the journal in `folder` holds, if there is one.
pub(super) fn read(folder: &Path) -> Result<Option<EndedRuns>, InputError> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }

    let path = folder.join(NAME);
    if !path.exists() {
        return Ok(None);
    }
    let bytes = read_bytes(&path, MAX_JOURNAL_BYTES)?;
    let mut lines = bytes.split(|&byte| byte == b'\n');
    let first = lines.next().unwrap_or_default();
    let unusable = |cause: &str| {
        InputError::new(format!("{} {cause}", path.display()))
            .with_cure("run its sweep again with --restart")
    };
    if parse::<Versioned>(first).is_some_and(|journal| journal.format > FORMAT) {
        return Err(unusable("was written by a later version of wedge-sim"));
    }
    let mut plan = parse::<Plan>(first)
        .filter(|plan| plan.shard.is_valid() && plan.design.check().is_ok())
        .ok_or_else(|| unusable("is damaged"))?;
    for (fingerprint, keys) in plan.fingerprints.iter_mut().zip(&plan.defaults) {
        fingerprint.defaults.clone_from(keys);
    }
    let mut rows: BTreeMap<_, _> = lines.filter_map(parse::<Row>).map(|r| (r.run, r)).collect();
    let rows = plan.shard.runs(&plan.design).filter_map(|run| rows.remove_entry(&run)).collect();
    Ok(Some(EndedRuns { plan, rows }))
}

/// Writes the journal anew, in the order of the runs.
pub(super) fn write(folder: &Folder, ended: &EndedRuns) -> Result<(), WriteError> {
    write_whole(&folder.join(NAME), |out| {
        out.write_all(&line(&ended.plan))?;
        ended.rows.values().try_for_each(|row| out.write_all(&line(row)))?;
        out.sync()
    })
}
