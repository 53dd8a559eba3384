//! A TOML document in which every key and value knows where it was written.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use toml::de::{DeTable, DeValue};

use super::place::{Origin, Place};
use crate::case::Result;
use crate::input::{InputError, Source, nearest_name};

/// The newest format of case and material files.
const FORMAT: f64 = 1.0;

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Number(f64),
    Text(String),
    Flag(bool),
    List(Vec<Node>),
    Table(Vec<Node>),
    /// A path that has been read: an index into the case's files.
    File(usize),
}

/// A value under its key. An item of a list goes by the list's key.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub key: String,
    pub key_place: Place,
    pub value: Value,
    pub place: Place,
    /// Nobody wrote it, so its places are those of the table that lacked it.
    pub is_default: bool,
    /// Whether its value is the default one, be it written or left out.
    pub has_default_value: bool,
}

impl Node {
    pub fn new(key: &str, value: Value, place: Place) -> Self {
        Self {
            key: key.into(),
            key_place: place.clone(),
            value,
            place,
            is_default: false,
            has_default_value: false,
        }
    }

    /// Parses a case or a material, the file at `path`, and checks that its format is known.
    pub fn parse(source: Source, path: &Path) -> Result<Self> {
        if source.text.trim().is_empty() {
            return Err(source
                .error(0..0, "the file is empty")
                .with_cure("`wedge-sim new` writes one to start from"));
        }
        let span = 0..source.text.len();
        let whole = Place { origin: Arc::new(Origin::file(source, path)), span };
        let table = DeTable::parse(&whole.origin.source.text)
            .map_err(|error| whole.syntax_error(&error))?;
        let start = whole.moved(0, 0..0);
        let document =
            Self::convert("", &start, &DeValue::Table(table.into_inner()), start.clone(), 0)?;
        document.find("format").map_or(Ok(()), Self::check_format)?;
        Ok(document)
    }

    /// Parses the value at `place` in an argument. What is not TOML is text.
    pub fn parse_argument(key: &str, place: Place) -> Result<Self> {
        let text = &place.origin.source.text[place.span.clone()];
        match DeValue::parse(text) {
            Ok(value) if !value.get_ref().is_datetime() => {
                Self::convert(key, &place, value.get_ref(), place.clone(), place.span.start)
            }
            Err(error) if text.starts_with(['[', '{', '"', '\'']) => {
                Err(place.syntax_error(&error))
            }
            _ if text.is_empty() => Err(place.error(format!("`{key}` is given no value"))),
            _ => Ok(Self::new(key, text.into(), place.clone())),
        }
    }

    fn convert(
        key: &str,
        key_place: &Place,
        value: &DeValue<'_>,
        place: Place,
        offset: usize,
    ) -> Result<Self> {
        let child = |key: &str, key_span: Range<usize>, value: &toml::Spanned<DeValue<'_>>| {
            let key_place = place.moved(offset, key_span);
            Self::convert(
                key,
                &key_place,
                value.get_ref(),
                place.moved(offset, value.span()),
                offset,
            )
        };
        let value = match value {
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Boolean(flag) => Value::Flag(*flag),
            DeValue::Integer(integer) => Value::Number(
                i128::from_str_radix(integer.as_str(), integer.radix())
                    .map_or(f64::INFINITY, |n| n as f64),
            ),
            DeValue::Float(float) => Value::Number(float.as_str().parse().unwrap_or(f64::NAN)),
            DeValue::Datetime(_) => {
                let error = place.error(format!("`{key}` cannot be a date or a time of day"));
                return Err(error.with_cure("give a time in seconds, and put text in quotes"));
            }
            DeValue::Array(items) => Value::List(
                items.iter().map(|item| child(key, item.span(), item)).collect::<Result<_>>()?,
            ),
            DeValue::Table(table) => {
                let entries =
                    table.iter().map(|(key, value)| child(key.get_ref(), key.span(), value));
                Value::Table(entries.collect::<Result<_>>()?)
            }
        };
        Ok(Self {
            key: key.into(),
            key_place: key_place.clone(),
            value,
            place,
            is_default: false,
            has_default_value: false,
        })
    }

    /// Checks the `format` key of a case or a material, and fills it in.
    pub fn read_format(&mut self) -> Result<()> {
        self.or("format", FORMAT).check_format()
    }

    fn check_format(&self) -> Result<()> {
        match self.plain_number().or_else(|| self.text().ok()?.trim().parse().ok()) {
            Some(FORMAT) => Ok(()),
            Some(format) if format > FORMAT => Err(self
                .error(format!(
                    "the file is in format {format}, and this version reads format {FORMAT}"
                ))
                .with_cure("install a newer wedge-sim")),
            _ => Err(self.mistyped("the number 1")),
        }
    }

    /// An error that points at the value.
    pub fn error(&self, message: impl Into<String>) -> InputError {
        self.place.error(message)
    }

    /// An error that points at the key.
    pub fn key_error(&self, message: impl Into<String>) -> InputError {
        self.key_place.error(message)
    }

    /// The error for a value that should have been what is `wanted`.
    pub fn mistyped(&self, wanted: &str) -> InputError {
        let found = match &self.value {
            Value::Number(number) => format!("the number {}", super::digits::number(*number)),
            Value::Text(_) | Value::File(_) => "text".into(),
            Value::Flag(flag) => format!("`{flag}`"),
            Value::List(_) => "a list".into(),
            Value::Table(_) => "a table".into(),
        };
        self.error(format!("`{}` must be {wanted}, not {found}", self.key))
    }

    pub fn plain_number(&self) -> Option<f64> {
        if let Value::Number(number) = self.value { Some(number) } else { None }
    }

    pub fn text(&self) -> Result<&str> {
        if let Value::Text(text) = &self.value {
            Ok(text)
        } else {
            Err(self.mistyped("text in quotes"))
        }
    }

    pub fn flag(&self) -> Result<bool> {
        if let Value::Flag(flag) = self.value {
            Ok(flag)
        } else {
            Err(self.mistyped("`true` or `false`"))
        }
    }

    /// The meaning of the text, which must be one of the `choices`.
    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T> {
        Ok(choices[self
            .position_in(choices.iter().map(|choice| choice.0), &format!("`{}`", self.key))?]
        .1)
    }

    /// Which of the `names` of some `kind` of thing the text is.
    pub fn position_in<'a>(
        &self,
        names: impl Iterator<Item = &'a str> + Clone,
        kind: &str,
    ) -> Result<usize> {
        let text = self.text()?;
        let unknown =
            || self.error(format!("`{text}` is not a known {kind}")).suggest(text, names.clone());
        names.clone().position(|name| name == text).ok_or_else(unknown)
    }

    pub fn items(&mut self) -> Result<&mut Vec<Node>> {
        match self {
            Self { value: Value::List(items), .. } => Ok(items),
            _ => Err(self.mistyped("a list")),
        }
    }

    pub fn is_table(&self) -> bool {
        matches!(self.value, Value::Table(_))
    }

    /// The entries of a table; none for any other value.
    pub fn entries(&self) -> &[Node] {
        if let Value::Table(entries) = &self.value { entries } else { &[] }
    }

    /// The entries of a table whose keys are names of the user's choosing.
    pub fn named_entries(&mut self) -> Result<&mut Vec<Node>> {
        match self {
            Self { value: Value::Table(entries), .. } => Ok(entries),
            _ => Err(self.mistyped("a table")),
        }
    }

    /// Checks that this is a table, with no key but those in `groups`. The methods below rely on it.
    pub fn allow(&self, groups: &[&[&str]]) -> Result<()> {
        if !self.is_table() {
            return Err(self.mistyped("a table"));
        }
        let known = || groups.iter().copied().flatten();
        let Some(entry) = self.entries().iter().find(|entry| !known().any(|key| *key == entry.key))
        else {
            return Ok(());
        };
        let error = entry.key_error(format!("`{}` is not a key of {}", entry.key, self.title()));
        Err(error.suggest(&entry.key, known()))
    }

    pub fn find(&self, key: &str) -> Option<&Node> {
        self.entries().iter().find(|entry| entry.key == key)
    }

    pub fn get(&mut self, key: &str) -> Option<&mut Node> {
        self.named_entries().ok()?.iter_mut().find(|entry| entry.key == key)
    }

    pub fn require(&mut self, key: &str) -> Result<&mut Node> {
        if self.find(key).is_some() {
            return Ok(self.section(key));
        }
        let keys = self.entries().iter().map(|entry| entry.key.as_str());
        let message = format!("{} needs `{key}`", self.title());
        Err(
            match nearest_name(key, keys)
                .filter(|near| near.len().abs_diff(key.len()) < 3)
                .and_then(|near| self.find(near))
            {
                Some(near) => near.key_error(message).with_cure(format!("did you mean `{key}`?")),
                None if self.is_default => self
                    .key_error(message)
                    .with_cure(format!("add [{}] with `{key} = …`", self.key)),
                None => self.key_error(message),
            },
        )
    }

    /// The entry `key`, which is given the `default` if it has no value or only a `scale`.
    pub fn or(&mut self, key: &str, default: impl Into<Value>) -> &mut Node {
        let index = self.entries().iter().position(|entry| entry.key == key);
        let place = self.key_place.clone();
        let Value::Table(entries) = &mut self.value else {
            unreachable!("`allow` has seen a table")
        };
        let Some(index) = index else {
            entries.push(Node {
                is_default: true,
                has_default_value: true,
                ..Node::new(key, default.into(), place)
            });
            return entries.last_mut().expect("an entry was just added");
        };
        if entries[index].is_only_scale() {
            entries[index].or("value", default);
        } else {
            entries[index].has_default_value = match (&entries[index].value, default.into()) {
                (Value::Number(given), Value::Number(default)) => *given == default,
                (Value::Flag(given), Value::Flag(default)) => *given == default,
                (Value::Text(given), Value::Text(default)) => *given == default,
                _ => false,
            };
        }
        &mut entries[index]
    }

    /// The entry `key`, which is an empty table if it is missing.
    pub fn section(&mut self, key: &str) -> &mut Node {
        if self.find(key).is_none() {
            return self.or(key, Value::Table(Vec::new()));
        }
        self.get(key).expect("the entry was just found")
    }

    /// Several different [`Node::section`]s at once.
    pub fn sections<const N: usize>(&mut self, keys: [&str; N]) -> [&mut Node; N] {
        let indices = keys.map(|key| {
            self.section(key);
            self.entries().iter().take_while(|entry| entry.key != key).count()
        });
        let Value::Table(entries) = &mut self.value else {
            unreachable!("`allow` has seen a table")
        };
        entries.get_disjoint_mut(indices).expect("the keys differ")
    }

    /// Removes the entry `key`.
    pub fn take(&mut self, key: &str) -> Option<Node> {
        let entries = self.named_entries().ok()?;
        Some(entries.remove(entries.iter().position(|entry| entry.key == key)?))
    }

    /// Whether this is `{ scale = … }`, a factor on whatever the value would have been.
    pub fn is_only_scale(&self) -> bool {
        matches!(self.entries(), [only] if only.key == "scale")
    }

    /// Refuses the entry `key`, which has no meaning `when` something else holds.
    pub fn forbid(&self, key: &str, when: &str) -> Result<()> {
        self.find(key).map_or(Ok(()), |entry| {
            Err(entry.key_error(format!("`{key}` has no meaning {when}")).with_cure("remove it"))
        })
    }

    /// The place of the first key or text with a character outside ASCII.
    pub fn first_accent(&self) -> Option<&Place> {
        match &self.value {
            _ if !self.key.is_ascii() => Some(&self.key_place),
            Value::Text(text) => (!text.is_ascii() && !text.contains('\n')).then_some(&self.place),
            Value::List(nodes) | Value::Table(nodes) => nodes.iter().find_map(Self::first_accent),
            _ => None,
        }
    }

    fn title(&self) -> String {
        if self.key.is_empty() { "the file".into() } else { format!("`{}`", self.key) }
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}
