//! What a case has at a dotted key, for studies that vary it.

use super::Case;
use super::document::{Value, overrides};

/// A value of the case as it was read, with its defaults filled in.
pub(crate) enum Entry {
    Number(f64),
    /// Its length.
    List(usize),
    /// Its keys.
    Table(Vec<String>),
    /// Text, arithmetic or a switch.
    Other,
}

impl Case {
    pub(crate) fn entry(&self, key: &str) -> Option<Entry> {
        Some(match &overrides::find(&self.document, key)?.value {
            Value::Number(number) => Entry::Number(*number),
            Value::List(items) => Entry::List(items.len()),
            Value::Table(entries) => {
                Entry::Table(entries.iter().map(|part| part.key.clone()).collect())
            }
            _ => Entry::Other,
        })
    }
}
