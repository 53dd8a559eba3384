//! Telling whether a case is still the one that a run began with.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::Overrides;
use super::document::{InputFile, Node, Value, number, overrides, writer};

/// Changes that are listed one by one.
const LISTED_CHANGES: usize = 12;
/// A nose whose fingerprint lacks this key has 1 for it, as in the first release.
const FLANK_SPACING: &str = "mesh.flank_spacing";

/// Every dotted key that bears on a case's result, with its value. A file or a table stands as its
/// length and checksum, so that it may be moved or renamed.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Fingerprint {
    values: BTreeMap<String, String>,
    /// The keys that have their default values. An earlier release may not have known them.
    #[serde(skip)]
    pub defaults: BTreeSet<String>,
    /// Whether the case leaves [`FLANK_SPACING`] to its default.
    #[serde(skip)]
    has_usual_flank: bool,
}

impl PartialEq for Fingerprint {
    fn eq(&self, other: &Self) -> bool {
        self.values == other.values
    }
}

impl Fingerprint {
    /// `end_time` [s] is the value of `time.end`, which may be written as arithmetic.
    pub(super) fn of(document: &Node, files: &[InputFile], end_time: f64) -> Self {
        let mut fingerprint = Self::default();
        for entry in document.entries().iter().filter(|entry| entry.key != "measurements") {
            fingerprint.add(writer::key(&entry.key), entry, files);
        }
        fingerprint.values.retain(|key, _| !key.starts_with("time.end."));
        // Only a transported gas feels a tortuosity, which the first release's TACOT did not have.
        if fingerprint.values.get("pores.gas").is_none_or(|gas| gas != "\"transported\"") {
            let is_idle = |key: &str| key.starts_with("materials.") && key.ends_with(".tortuosity");
            fingerprint.values.retain(|key, _| !is_idle(key));
        }
        fingerprint.values.retain(|key, value| key != FLANK_SPACING || value != "1");
        fingerprint.defaults.remove(FLANK_SPACING);
        fingerprint.has_usual_flank =
            overrides::find(document, FLANK_SPACING).is_some_and(|entry| entry.is_default);
        fingerprint.values.insert("time.end".into(), number(end_time));
        fingerprint
    }

    fn add(&mut self, key: String, node: &Node, files: &[InputFile]) {
        let digest = |bytes: &[u8]| {
            format!("{} bytes with checksum {:08x}", bytes.len(), crc32fast::hash(bytes))
        };
        let value = match &node.value {
            _ if ["title", "format"].contains(&node.key.as_str()) && is_description(&key) => return,
            Value::Number(value) => number(*value),
            Value::Flag(flag) => flag.to_string(),
            Value::Text(lines) if lines.contains('\n') => digest(lines.as_bytes()),
            Value::Text(text) => format!("\"{text}\""),
            Value::File(index) => digest(&files[*index].bytes),
            Value::List(items) => {
                return (1..)
                    .zip(items)
                    .for_each(|(number, item)| self.add(format!("{key}.{number}"), item, files));
            }
            Value::Table(entries) => {
                return entries.iter().for_each(|entry| {
                    self.add(format!("{key}.{}", writer::key(&entry.key)), entry, files)
                });
            }
        };
        if node.has_default_value {
            self.defaults.insert(key.clone());
        }
        self.values.insert(key, value);
    }

    /// The `overrides` of this case, with what else it needs to have the mesh of the `earlier` one that
    /// it continues. `None` if it needs nothing.
    pub(crate) fn with_mesh_of(&self, earlier: &Self, overrides: &Overrides) -> Option<Overrides> {
        let differs =
            self.values.contains_key(FLANK_SPACING) && !earlier.values.contains_key(FLANK_SPACING);
        (differs && self.has_usual_flank).then(|| overrides.clone().set(FLANK_SPACING, 1))
    }

    pub(super) fn number(&self, key: &str) -> Option<f64> {
        self.values.get(key)?.parse().ok()
    }

    /// What differs in the case that has the `later` fingerprint, a line for each key. A later
    /// `time.end` is no change, and nor is a key at its default that the other lacks.
    pub(crate) fn changes(&self, later: &Self) -> Vec<String> {
        self.list_changes(later, self.number("time.end") <= later.number("time.end"))
    }

    /// As [`Fingerprint::changes`], with any change of `time.end`.
    pub(crate) fn all_changes(&self, later: &Self) -> Vec<String> {
        self.list_changes(later, false)
    }

    fn list_changes(&self, later: &Self, goes_on: bool) -> Vec<String> {
        let altered = self.values.iter().filter_map(|(key, was)| match later.values.get(key) {
            Some(is) if is == was || key == "time.end" && goes_on => None,
            Some(is) => Some(format!("`{key}` was {was}, and is now {is}")),
            None if self.defaults.contains(key) => None,
            None => Some(format!("`{key}` was {was}, and is now gone")),
        });
        let added = later
            .values
            .iter()
            .filter(|(key, _)| !self.values.contains_key(*key) && !later.defaults.contains(*key));
        let mut changes: Vec<_> =
            altered.chain(added.map(|(key, is)| format!("`{key}` is new: {is}"))).collect();
        if changes.len() > LISTED_CHANGES {
            let more = changes.drain(LISTED_CHANGES..).count();
            changes.push(format!("and {more} more"));
        }
        changes
    }
}

/// Whether a `title` or `format` at `key` is that of the case or of a material, and not a user's name.
fn is_description(key: &str) -> bool {
    !key.contains('.') || key.starts_with("materials.")
}
