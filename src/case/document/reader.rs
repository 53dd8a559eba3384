//! What every part of a case is read with: its parameters, its files and its warnings.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::cache::Cache;
use super::files::{InputFile, path_of};
use super::measure::{Measure, NUMBER, POSITIVE};
use super::node::{Node, Value};
use crate::case::Result;
use crate::input::limits::MAX_TOML_BYTES;
use crate::input::{Expression, InputError, Quantity, Source, Table, Unit, is_name};
use crate::surface::Formulation;

/// Where a run's folder keeps its copies of the files.
const FOLDER: &str = "inputs";

/// The state of one reading of a case.
pub(crate) struct Reader<'a> {
    pub cache: &'a Cache,
    /// For every ablating wall, whatever the case says.
    pub formulation: Option<Formulation>,
    pub warnings: Vec<String>,
    pub files: Vec<InputFile>,
    /// Each records how its columns were read.
    pub tables: Vec<Table>,
    pub parameters: BTreeMap<String, f64>,
    /// The parameters and named loads that something has referred to.
    pub used_names: BTreeSet<String>,
}

impl<'a> Reader<'a> {
    pub fn new(cache: &'a Cache, formulation: Option<Formulation>) -> Self {
        Self {
            cache,
            formulation,
            warnings: Vec::new(),
            files: Vec::new(),
            tables: Vec::new(),
            parameters: BTreeMap::new(),
            used_names: BTreeSet::new(),
        }
    }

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

    /// Reads `[parameters]`. Each may refer to those above it.
    pub fn read_parameters(&mut self, section: &mut Node) -> Result<()> {
        for entry in section.named_entries()? {
            check_name(entry)?;
            let value = self.number(entry, NUMBER)?;
            self.parameters.insert(entry.key.clone(), value);
        }
        Ok(())
    }

    /// Notes something that looks wrong, on one line.
    pub fn warn(&mut self, doubt: &InputError) {
        let place = match (doubt.file(), doubt.line()) {
            (Some(file), Some(line)) => format!("{file}:{line}"),
            (file, _) => file.unwrap_or("command line").into(),
        };
        let cure = doubt.cure().map(|cure| format!("; {cure}")).unwrap_or_default();
        let warning = format!("{place}: {}{cure}", doubt.message()).replace(char::is_control, " ");
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Warns of each of the `entries` that is not among the `used`. One that an argument made is a
    /// misspelling, and an error.
    pub fn report_unused(
        &mut self,
        entries: &[Node],
        kind: &str,
        used: &BTreeSet<String>,
    ) -> Result<()> {
        let unused = || entries.iter().filter(|entry| !used.contains(&entry.key));
        if let Some(entry) = unused().find(|entry| entry.key_place.is_argument()) {
            let error = entry.key_error(format!("the case uses no {kind} `{}`", entry.key));
            return Err(error.suggest(&entry.key, used));
        }
        /// More would bury the other warnings.
        const REPORTED: usize = 10;
        for entry in unused().take(REPORTED) {
            self.warn(&entry.key_error(format!("nothing uses the {kind} `{}`", entry.key)));
        }
        Ok(())
    }

    /// A number of some `measure`: plain, arithmetic on parameters, or `{ value, unit, scale }`.
    pub fn number(&mut self, node: &Node, measure: Measure) -> Result<f64> {
        let value = self.evaluate(node, measure.quantity)?;
        let has_unit = node.find("unit").is_some();
        self.judge(node, [value; 2], if has_unit { measure.trusted() } else { measure })?;
        Ok(value)
    }

    /// The number that `table` must have under `key`.
    pub fn required(&mut self, table: &mut Node, key: &str, measure: Measure) -> Result<f64> {
        self.number(table.require(key)?, measure)
    }

    pub fn optional(&mut self, table: &Node, key: &str, measure: Measure) -> Result<Option<f64>> {
        table.find(key).map(|node| self.number(node, measure)).transpose()
    }

    /// A whole number from 1.
    pub fn count(&mut self, node: &Node) -> Result<usize> {
        let value = self.number(node, POSITIVE)?;
        if value.fract() == 0.0 { Ok(value as usize) } else { Err(node.mistyped("a whole number")) }
    }

    /// A list of at least one number.
    pub fn numbers(&mut self, node: &mut Node, measure: Measure) -> Result<Vec<f64>> {
        if node.items()?.is_empty() {
            return Err(node.error(format!("`{}` is empty", node.key)));
        }
        node.items()?.iter().map(|item| self.number(item, measure)).collect()
    }

    /// Refuses values of `node` whose `bounds` are impossible, and warns if they look like another unit.
    pub fn judge(&mut self, node: &Node, bounds: [f64; 2], measure: Measure) -> Result<()> {
        if let Some(fault) = bounds.iter().find_map(|&value| measure.fault(&node.key, value)) {
            return Err(node.error(fault));
        }
        let doubt = measure.doubt(&node.key, measure.telling(bounds));
        if let Some(doubt) = doubt.filter(|_| !node.is_default) {
            let cure = match (measure.quantity, node.is_table()) {
                (Quantity::Dimensionless, _) => "convert it",
                (_, true) => "give its `unit`",
                (_, false) => "give its `unit`, as in { value = …, unit = \"…\" }",
            };
            self.warn(&node.error(doubt).with_cure(cure));
        }
        Ok(())
    }

    fn evaluate(&mut self, node: &Node, quantity: Quantity) -> Result<f64> {
        match (&node.value, node.find("value")) {
            (Value::Number(number), _) => Ok(*number),
            (Value::Text(_), _) => {
                let expression = parse_expression(node)?;
                let values = expression.names().iter().map(|name| self.parameter(node, name, &[]));
                let values = values.collect::<Result<Vec<_>>>()?;
                Ok(expression.evaluate(&|name| values[name]))
            }
            (_, Some(value)) => {
                node.allow(&[&["value", "unit", "scale"]])?;
                let value = self.evaluate(value, quantity)?;
                let value =
                    self.unit(node.find("unit"), quantity)?.map_or(value, |unit| unit.to_si(value));
                Ok(value * self.optional(node, "scale", NUMBER)?.unwrap_or(1.0))
            }
            _ if node.is_only_scale() => {
                Err(node.key_error(format!("`{}` has no value to scale", node.key)))
            }
            _ => Err(node.mistyped("a number")),
        }
    }

    /// The unit of `quantity` at `node`, if there is such a node.
    pub fn unit(&self, node: Option<&Node>, quantity: Quantity) -> Result<Option<Unit>> {
        let parse = |node: &Node| {
            Unit::parse(node.text()?, quantity).map_err(|error| node.place.locate(error))
        };
        node.map(parse).transpose()
    }

    /// The value of `name` in the expression at `node`: a parameter, or π. An unknown name may be a slip for a
    /// parameter, or for one of `other_names`.
    pub fn parameter(&mut self, node: &Node, name: &str, other_names: &[&str]) -> Result<f64> {
        self.used_names.insert(name.into());
        let constant = (name == "pi").then_some(std::f64::consts::PI);
        self.parameters.get(name).copied().or(constant).ok_or_else(|| {
            let known =
                self.parameters.keys().map(String::as_str).chain(other_names.iter().copied());
            node.error(format!("`{}` refers to `{name}`, which is not defined", node.key))
                .with_cure("give a number, or define the name under [parameters]")
                .suggest(name, known)
        })
    }
}

pub(crate) fn parse_expression(node: &Node) -> Result<Expression> {
    Expression::parse(node.text()?).map_err(|fault| {
        let error = node.error(format!(
            "`{}` is not a number, nor arithmetic: {}",
            node.key,
            fault.message()
        ));
        fault.cure().into_iter().fold(error, InputError::with_cure)
    })
}

/// Checks that an expression can refer to `entry`.
pub(crate) fn check_name(entry: &Node) -> Result<()> {
    if is_name(&entry.key) {
        return Ok(());
    }
    Err(entry
        .key_error(format!("`{}` cannot be a name", entry.key))
        .with_cure("use letters, digits and `_`, and start with a letter"))
}
