//! Changes to a case that come from outside its file, as `--set KEY=VALUE`.

use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::node::{Node, Value};
use super::place::{Origin, Place};
use crate::case::Result;
use crate::surface::Formulation;

/// No key of a case lies deeper.
const DEEPEST_KEY: usize = 32;

/// Changes to a case, applied in order before it is checked.
///
/// ```
/// use wedge_sim::{Case, Formulation, Overrides};
///
/// let overrides = Overrides::new().set("parameters.alpha", 0.5).formulation(Formulation::Classical);
/// let case = Case::load("cases/case4.toml", &overrides)?;
/// assert_eq!(case.name(), "case4");
/// # Ok::<(), wedge_sim::InputError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    /// The flag that errors show, and `KEY=VALUE`.
    assignments: Vec<(&'static str, String)>,
    pub(crate) formulation: Option<Formulation>,
    pub(crate) files: Vec<(PathBuf, Arc<[u8]>)>,
}

impl Overrides {
    /// No changes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives a dotted `key` a `value`, written as in TOML. Text needs no quotes.
    #[must_use]
    pub fn set(self, key: &str, value: impl Display) -> Self {
        self.argument("--set", format!("{key}={value}"))
    }

    /// Gives every ablating wall this formulation, whatever the case says.
    #[must_use]
    pub fn formulation(mut self, formulation: Formulation) -> Self {
        self.formulation = Some(formulation);
        self
    }

    /// Makes `content` stand for the file at `path`, which need not exist. It may be the case itself.
    ///
    /// ```
    /// use wedge_sim::{Case, Overrides};
    ///
    /// let text = r#"
    ///     body = { material = "aluminium", shape = "slab", thickness = 0.01 }
    ///     boundaries.wall = { type = "heat_flux", heat_flux = 1e5 }
    ///     time.end = 10
    /// "#;
    /// let case = Case::load("plate.toml", &Overrides::new().file("plate.toml", text.as_bytes()))?;
    /// assert_eq!(case.name(), "plate");
    /// # Ok::<(), wedge_sim::InputError>(())
    /// ```
    #[must_use]
    pub fn file(mut self, path: impl Into<PathBuf>, content: impl Into<Arc<[u8]>>) -> Self {
        self.files.push((path.into(), content.into()));
        self
    }

    /// One `--set` for each `KEY=VALUE`.
    pub(crate) fn from_arguments(assignments: &[String]) -> Self {
        assignments.iter().fold(Self::new(), |all, text| all.argument("--set", text.as_str()))
    }

    /// Adds a `KEY=VALUE` that followed `flag` on the command line.
    #[must_use]
    pub(crate) fn argument(mut self, flag: &'static str, assignment: impl Into<String>) -> Self {
        self.assignments.push((flag, assignment.into()));
        self
    }

    /// Changes `document`, the case at `path`.
    pub(crate) fn apply(&self, document: &mut Node, path: &Path) -> Result<()> {
        for (flag, text) in &self.assignments {
            let origin = Arc::new(Origin::argument(flag, text, path));
            let place = |span| Place { origin: origin.clone(), span };
            let (keys, end) = split_key(text);
            let malformed =
                |cure| Err(place(0..text.len()).error("this is not KEY=VALUE").with_cure(cure));
            if text[end..].starts_with('[') {
                return malformed(
                    "an item of a list goes by its number, from 1, as in `body.layers.1.thickness`",
                );
            }
            if !text[end..].starts_with('=')
                || keys.len() > DEEPEST_KEY
                || keys.iter().any(Range::is_empty)
            {
                return malformed("write a dotted key and its value, as in `time.end=2`");
            }
            let mut node = &mut *document;
            for span in keys {
                node = node.descend(&text[span.clone()], &place(span))?;
            }
            let start = text.len() - text[end + 1..].trim_start().len();
            node.replace(Node::parse_argument(
                &node.key,
                place(start..start + text[start..].trim_end().len()),
            )?);
        }
        Ok(())
    }
}

/// The parts of the dotted key at the start of `text`, without their quotes, and where it ends.
fn split_key(text: &str) -> (Vec<Range<usize>>, usize) {
    let mut keys = Vec::new();
    let skip_spaces = |at: usize| text.len() - text[at..].trim_start().len();
    let mut at = 0;
    loop {
        at = skip_spaces(at);
        let rest = &text[at..];
        let quote = rest.chars().next().filter(|first| ['"', '\''].contains(first));
        if let Some(length) = quote.and_then(|quote| rest[1..].find(quote)) {
            keys.push(at + 1..at + 1 + length);
            at = skip_spaces(at + length + 2);
        } else {
            let length = rest.find(['.', '=', '[']).unwrap_or(rest.len());
            keys.push(at..at + rest[..length].trim_end().len());
            at += length;
        }
        if !text[at..].starts_with('.') {
            return (keys, at);
        }
        at += 1;
    }
}

/// The node at a dotted `key`.
pub(crate) fn find<'a>(document: &'a Node, key: &str) -> Option<&'a Node> {
    split_key(key).0.into_iter().try_fold(document, |node, span| match &node.value {
        Value::List(items) => items.get(item_index(items, &key[span])?),
        _ => node.find(&key[span]),
    })
}

/// The item that `key` stands for: its number, from 1, or a layer's name.
fn item_index(items: &[Node], key: &str) -> Option<usize> {
    match key.parse::<usize>() {
        Ok(number) => number.checked_sub(1).filter(|&index| index < items.len()),
        Err(_) => items.iter().position(|item| item.layer_name() == Some(key)),
    }
}

impl Node {
    /// The entry or item `key`, to be overridden. An entry that is missing is made.
    pub(crate) fn descend(&mut self, key: &str, place: &Place) -> Result<&mut Node> {
        if key == "scale" && !self.is_table() {
            let value = Node { key: "value".into(), ..self.clone() };
            self.value = Value::Table(vec![value]);
        }
        let name = &self.key;
        match &mut self.value {
            Value::Table(entries) => {
                let index =
                    entries.iter().position(|entry| entry.key == key).unwrap_or_else(|| {
                        entries.push(Node::new(key, Value::Table(Vec::new()), place.clone()));
                        entries.len() - 1
                    });
                Ok(&mut entries[index])
            }
            Value::List(items) => match item_index(items, key) {
                Some(index) => Ok(&mut items[index]),
                None => {
                    let error = place.error(format!("`{name}` has no item `{key}`"));
                    let error = error
                        .with_cure(format!("its items are numbered from 1 to {}", items.len()));
                    let names = items.iter().filter_map(Node::layer_name);
                    Err(if key.parse::<usize>().is_ok() {
                        error
                    } else {
                        error.suggest(key, names)
                    })
                }
            },
            _ => Err(place
                .error(format!("`{name}` is a single value, with no `{key}` in it"))
                .with_cure(format!("set `{name}` itself, or `{name}.scale` to multiply it"))),
        }
    }

    /// Takes the value of `other`, and the blame for it.
    pub(crate) fn replace(&mut self, other: Node) {
        (self.value, self.place) = (other.value, other.place);
    }

    fn layer_name(&self) -> Option<&str> {
        self.find("name").or(self.find("material"))?.text().ok()
    }
}
