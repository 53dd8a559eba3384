//! The files and tables that a case names.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Result;
use super::document::{Node, Value};
use super::measure::Measure;
use super::reader::Reader;
use crate::input::limits::{MAX_TEXT_BYTES, MAX_TOML_BYTES};
use crate::input::{Column, Quantity, Source, Table};

/// Where a run's folder keeps its copies of the files.
const FOLDER: &str = "inputs";

/// A file that the case needs.
#[derive(Clone, Debug)]
pub(super) struct InputFile {
    pub path: PathBuf,
    /// Its path from a run's folder.
    pub name: String,
    pub bytes: Arc<[u8]>,
}

impl InputFile {
    pub fn text(&self) -> Result<Source> {
        Source::from_bytes(self.path.display().to_string(), &self.bytes)
    }
}

/// The path at `node`, which starts from the file that it is written in. One in an argument starts
/// from the case, or failing that from the working folder, where the shell completes it.
pub(super) fn path_of(node: &Node) -> Result<PathBuf> {
    let text = node.text()?;
    if text.trim().is_empty() {
        return Err(node
            .error(format!("`{}` is empty", node.key))
            .with_cure("give the path of a file"));
    }
    let folder = &node.place.origin.folder;
    let path = folder.join(text);
    let from_windows = Some(folder.join(text.replace('\\', "/")));
    let from_shell = node.place.is_argument().then(|| PathBuf::from(text));
    let mut candidates = [Some(path.clone()), from_windows, from_shell].into_iter().flatten();
    Ok(candidates.find(|path| path.exists()).unwrap_or(path))
}

impl Reader<'_> {
    /// Reads a case or a material.
    pub fn document(&mut self, path: &Path) -> Result<Node> {
        let bytes = self.cache.bytes(path, MAX_TOML_BYTES)?;
        let document = Node::parse(Source::from_bytes(path.display().to_string(), &bytes)?, path)?;
        // UTF-16 is told by its zeros. Any other code page looks like Windows-1252.
        let is_guess = std::str::from_utf8(&bytes).is_err() && !bytes.contains(&0);
        if let Some(place) = document.first_accent().filter(|_| is_guess) {
            let doubt = place.error("the file is not UTF-8, so this text was read as Windows-1252");
            self.warn(&doubt.with_cure("if it comes out garbled, save the file as UTF-8"));
        }
        Ok(document)
    }

    /// Reads the file at `node`, of at most `limit` bytes, and keeps it with the case.
    pub fn file(&mut self, node: &mut Node, limit: u64) -> Result<InputFile> {
        if let Value::File(index) = node.value {
            return Ok(self.files[index].clone());
        }
        let path = path_of(node)?;
        let index =
            self.files.iter().position(|file| file.path == path).unwrap_or(self.files.len());
        if index == self.files.len() {
            let bytes = self.cache.bytes(&path, limit).map_err(|error| node.place.locate(error))?;
            self.files.push(InputFile { name: self.unused_name(&path), path, bytes });
        }
        node.value = Value::File(index);
        Ok(self.files[index].clone())
    }

    /// A name for the copy of `path` that no other file has, even where letter case does not count.
    fn unused_name(&self, path: &Path) -> String {
        let own = path.file_name().unwrap_or_default().to_string_lossy();
        let is_free = |name: &String| {
            self.files.iter().all(|file| file.name.to_lowercase() != name.to_lowercase())
        };
        let numbered = (2..).map(|number| format!("{FOLDER}/{number}-{own}"));
        std::iter::once(format!("{FOLDER}/{own}")).chain(numbered).find(is_free).unwrap_or_default()
    }

    /// The table at `node`: the path of a file, or the lines of the table themselves.
    pub fn table(&mut self, node: &mut Node) -> Result<Table> {
        let Some(lines) = node.text().ok().filter(|text| text.trim().contains('\n')) else {
            return self.cache.table(self.file(node, MAX_TEXT_BYTES)?.text()?);
        };
        // Empty lines in front give each row the line number that it has in the TOML file.
        let Source { name, text } = &node.place.origin.source;
        let end = text[..node.place.span.end].matches('\n').count();
        let padding = "\n".repeat(end.saturating_sub(lines.matches('\n').count()));
        self.cache.table(Source { name: name.clone(), text: padding + lines })
    }

    /// The column that `node` gives by name or by number.
    pub fn column(&mut self, table: &Table, node: &Node, quantity: Quantity) -> Result<Column> {
        match &node.value {
            Value::Text(name) => table.column(&[name], quantity),
            Value::Number(_) => table.numbered(self.count(node)?, quantity),
            _ => Err(node.mistyped("the name or the number of a column")),
        }
    }
}

/// The values in `column`, each of which must be possible for `name`.
pub(super) fn checked_values(
    table: &Table,
    column: Column,
    name: &str,
    measure: Measure,
) -> Result<Vec<f64>> {
    let values = table.values(column)?;
    match values
        .iter()
        .enumerate()
        .find_map(|(row, &value)| Some((row, measure.fault(name, value)?)))
    {
        Some((row, fault)) => Err(table.error(row, column, fault)),
        None => Ok(values),
    }
}
