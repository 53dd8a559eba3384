//! Where a key or a value was written, and errors that point there.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::input::{InputError, Source};

/// A file, or an argument of the command line.
#[derive(Debug)]
pub(crate) struct Origin {
    pub source: Source,
    /// The flag that an argument followed.
    pub flag: Option<&'static str>,
    /// Where its relative paths start.
    pub folder: PathBuf,
}

/// A span of bytes in an [`Origin`].
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub origin: Arc<Origin>,
    pub span: Range<usize>,
}

impl Origin {
    pub fn file(source: Source, path: &Path) -> Self {
        Self { source, flag: None, folder: folder_of(path) }
    }

    /// An argument that overrides a part of the case at `path`.
    pub fn argument(flag: &'static str, text: &str, path: &Path) -> Self {
        let source = Source { name: flag.into(), text: text.into() };
        Self { source, flag: Some(flag), folder: folder_of(path) }
    }
}

fn folder_of(path: &Path) -> PathBuf {
    path.parent().map(Path::to_owned).unwrap_or_default()
}

impl Place {
    pub fn error(&self, message: impl Into<String>) -> InputError {
        self.locate(InputError::new(message))
    }

    /// Gives `error` this place, unless it has one.
    pub fn locate(&self, error: InputError) -> InputError {
        let Origin { source, flag, .. } = &*self.origin;
        match flag {
            _ if error.line().is_some() || error.file().is_some() => error,
            Some(flag) => error.in_argument(flag, &source.text, self.span.clone()),
            None => error.at(&source.name, &source.text, self.span.clone()),
        }
    }

    pub fn is_argument(&self) -> bool {
        self.origin.flag.is_some()
    }

    /// The place of `span`, which counts from `offset` in the same origin.
    pub fn moved(&self, offset: usize, span: Range<usize>) -> Self {
        Self { origin: self.origin.clone(), span: offset + span.start..offset + span.end }
    }

    /// The error for TOML at this place that does not parse, with a cure for the usual slips.
    pub fn syntax_error(&self, error: &toml::de::Error) -> InputError {
        let span = error.span().unwrap_or(0..self.span.len());
        let place = self.moved(self.span.start, span);
        let text = &self.origin.source.text;
        let before = text.get(..place.span.start).unwrap_or_default();
        let line = text[before.rfind('\n').map_or(0, |end| end + 1)..].lines().next().unwrap_or("");
        let line = line.split('#').next().unwrap_or(line);
        let value = line.split_once('=').map_or("", |(_, value)| value.trim());
        let fault = place.error(format!("this is not valid TOML: {}", error.message().trim()));
        let cure = if line.contains(['“', '”', '‘', '’', '„']) {
            "replace the curly quotes with straight ones"
        } else if line.contains(['\u{a0}', '\u{202f}', '\u{200b}', '−', '–']) {
            "the line holds a typographic space or dash: type it again with plain ones"
        } else if line.trim_start().starts_with("```") {
            "remove this line, which is Markdown"
        } else if line.trim_start().starts_with(['/', ';', '%', '!']) {
            "a comment starts with `#`"
        } else if value.contains('\\') {
            "write a path with `/`, or put it in single quotes"
        } else if value.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c)) {
            "write a number as 0.5 or 1.2e4, in SI units and without the unit; arithmetic goes in quotes"
        } else if value.starts_with(char::is_alphabetic) {
            "put text and names in quotes; `true` and `false` are in small letters"
        } else {
            return fault;
        };
        if error.message().contains("duplicate") { fault } else { fault.with_cure(cure) }
    }
}
