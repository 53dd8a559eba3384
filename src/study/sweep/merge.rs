//! Joins the shards of a sweep.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::journal::{self, Plan};
use super::{EndedRuns, Shard, ended};
use crate::input::InputError;
use crate::output::Folder;
use crate::run::RunError;

/// Missing shards that are named one by one.
const LISTED_SHARDS: usize = 100;

type Part = (PathBuf, EndedRuns);

/// Writes into `out` what the sweep would have written unsharded. Each of `folders` is that of a
/// shard, or holds such folders.
pub(crate) fn merge(folders: &[PathBuf], out: &Path) -> Result<EndedRuns, RunError> {
    let mut parts = Vec::new();
    for folder in folders {
        parts.extend(parts_in(folder)?);
    }
    let whole = join(parts)?;
    let folder = Folder::claim(out)?;
    ended::earlier_rows(out, &whole.plan)
        .map_err(|error| error.with_cure("choose another folder with --out"))?;
    whole.save(&folder)?;
    Ok(whole)
}

/// At least one.
fn parts_in(folder: &Path) -> Result<Vec<Part>, InputError> {
    let entries = fs::read_dir(folder).map_err(|cause| {
        InputError::new(format!("cannot read the folder {}: {cause}", folder.display()))
    })?;
    let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths.push(folder.to_owned());
    let mut parts = Vec::new();
    for path in paths {
        parts.extend(journal::read(&path)?.map(|ended| (path, ended)));
    }
    // An earlier merge is no part, but shard 1/1 looks just like one.
    if parts.iter().any(|(_, part)| part.shard() != Shard::WHOLE) {
        parts.retain(|(_, part)| part.shard() != Shard::WHOLE);
    }
    if parts.is_empty() {
        let error = InputError::new(format!("{} holds no shard of a sweep", folder.display()));
        return Err(error.with_cure("name the folders that `sweep --shard` wrote, or their parent"));
    }
    Ok(parts)
}

/// Any other of as many shards as this one, in a folder beside its own.
pub(super) fn other_shard(folder: &Path, shard: Shard) -> Option<EndedRuns> {
    let parent = std::path::absolute(folder).ok()?.parent()?.to_owned();
    let folders = fs::read_dir(parent).ok().filter(|_| shard != Shard::WHOLE)?.flatten();
    let mut parts = folders.filter_map(|entry| journal::read(&entry.path()).ok()?);
    parts.find(|part| part.shard().count == shard.count && part.shard() != shard)
}

fn join(parts: Vec<Part>) -> Result<EndedRuns, InputError> {
    let (first_path, plan) = (parts[0].0.clone(), parts[0].1.plan.clone());
    let mut rows = BTreeMap::new();
    for (path, part) in parts {
        let mut differences = plan.differences(&part.plan);
        if part.shard().count != plan.shard.count {
            differences.push(format!(
                "one is shard {}, and the other {}",
                plan.shard,
                part.shard()
            ));
        }
        if !differences.is_empty() {
            let (first, second) = (first_path.display(), path.display());
            let lines = differences.join("\n  ");
            let message = format!("{first} and {second} are not parts of one sweep:\n  {lines}");
            return Err(InputError::new(message).with_cure("name only the folders of one sweep"));
        }
        rows.extend(part.rows);
    }
    let count = plan.shard.count;
    let whole = EndedRuns { plan: Plan { shard: Shard::WHOLE, ..plan }, rows };
    check_complete(&whole, count)?;
    Ok(whole)
}

/// Names those of the `count` shards that lack runs.
fn check_complete(whole: &EndedRuns, count: usize) -> Result<(), InputError> {
    let gap = |number: usize| {
        let shard = Shard { number, count };
        let runs = || shard.runs(whole.design());
        match (runs().filter(|run| whole.rows.contains_key(run)).count(), runs().count()) {
            (ended, all) if ended == all => None,
            (0, _) => Some(format!("shard {shard} is missing")),
            (ended, all) => Some(format!("shard {shard} has only {ended} of its {all} runs")),
        }
    };
    let (numbers, mut gaps): (Vec<usize>, Vec<String>) =
        (1..=count).filter_map(|number| Some((number, gap(number)?))).unzip();
    if gaps.is_empty() {
        return Ok(());
    }
    if gaps.len() > LISTED_SHARDS {
        let more = gaps.drain(LISTED_SHARDS..).count();
        gaps.push(format!("and {more} more"));
    }
    let array = job_array(&numbers);
    Err(InputError::new(format!("the sweep is not complete:\n  {}", gaps.join("\n  "))).with_cure(
        format!(
            "run those shards again, with Slurm as --array={array}: each goes on where it stopped"
        ),
    ))
}

/// Rising `numbers` as Slurm takes them, such as `1-3,7`.
fn job_array(numbers: &[usize]) -> String {
    let ranges = numbers.chunk_by(|a, b| a + 1 == *b).map(|range| match range {
        [first, .., last] => format!("{first}-{last}"),
        _ => range[0].to_string(),
    });
    ranges.collect::<Vec<_>>().join(",")
}
