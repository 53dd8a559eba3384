//! OpenFOAM dictionaries, as far as PATO's materials use them.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::tokens::{self, Token};
use crate::input::{InputError, Source};

type Result<T> = std::result::Result<T, InputError>;

/// The entries of one or two files, those within blocks included. It notes which have been asked for.
#[derive(Default)]
pub(super) struct Dictionary {
    sources: Vec<Source>,
    entries: BTreeMap<String, Entry>,
    asked: RefCell<BTreeSet<String>>,
}

struct Entry {
    /// An index into the sources.
    source: usize,
    key: Range<usize>,
    /// The last item before the `;`: one word, or those of a list. A name and units may precede it.
    value: Vec<Range<usize>>,
    /// A `$key` or `#calc` in it, which OpenFOAM would evaluate.
    directive: Option<Range<usize>>,
}

impl Dictionary {
    /// Adds the entries of a file under the keys that are still free. Within a file the last of two
    /// entries counts, as in OpenFOAM.
    pub fn add(&mut self, source: Source) -> Result<()> {
        let mut entries = BTreeMap::new();
        let tokens = tokens::split(&source)?;
        let mut rest = &tokens[..];
        while let [key, after @ ..] = rest {
            let ends = |token: &Token<'_>| [";", "{", "}"].contains(&token.text);
            if ends(key) {
                rest = after;
                continue;
            }
            if key.text.starts_with(['#', '$']) {
                return Err(unevaluated(&source, key.span()));
            }
            let closer = if key.text == "FoamFile" { "}" } else { "" };
            let end = after.iter().position(|t| t.text == closer || closer.is_empty() && ends(t));
            let end = end.ok_or_else(|| unended(&source, key))?;
            if after[end].text == ";" {
                let entry = Entry::new(&source, self.sources.len(), key, &after[..end])?;
                entries.insert(key.text.to_owned(), entry);
            } else if after[end].text == "}" && closer.is_empty() {
                return Err(unended(&source, key));
            }
            rest = &after[end + 1..];
        }
        entries.append(&mut self.entries);
        self.entries = entries;
        self.sources.push(source);
        Ok(())
    }

    pub fn has(&self, key: &str) -> bool {
        self.entries.contains_key(key)
    }

    /// The keys that start with `prefix`.
    pub fn keys_from<'a>(&'a self, prefix: &'a str) -> impl Iterator<Item = &'a str> {
        self.entries.keys().map(String::as_str).filter(move |key| key.starts_with(prefix))
    }

    /// The keys of the first file that nothing has asked for, in its order.
    pub fn unasked(&self) -> Vec<&str> {
        let asked = self.asked.borrow();
        let mut left: Vec<_> = (self.entries.iter())
            .filter(|(key, entry)| entry.source == 0 && !asked.contains(*key))
            .collect();
        left.sort_by_key(|(_, entry)| entry.key.start);
        left.into_iter().map(|(key, _)| key.as_str()).collect()
    }

    /// The `N` words under `key`.
    fn words<const N: usize>(&self, key: &str) -> Result<Option<[Token<'_>; N]>> {
        let Some(entry) = self.entries.get(key) else { return Ok(None) };
        self.asked.borrow_mut().insert(key.into());
        let source = &self.sources[entry.source];
        if let Some(directive) = &entry.directive {
            return Err(unevaluated(source, directive.clone()));
        }
        let word =
            |span: &Range<usize>| Token { text: &source.text[span.clone()], start: span.start };
        let words: Vec<_> = entry.value.iter().map(word).collect();
        words.try_into().map(Some).map_err(|_| match N {
            1 => self.error(key, format!("`{key}` must have one value")),
            _ => self.error(key, format!("`{key}` must be a list of {N} numbers")),
        })
    }

    /// The word under `key`, without quotes.
    pub fn word(&self, key: &str) -> Result<Option<&str>> {
        Ok(self.words(key)?.map(|[word]| word.text.trim_matches('"')))
    }

    pub fn numbers<const N: usize>(&self, key: &str) -> Result<Option<[f64; N]>> {
        let Some(words) = self.words::<N>(key)? else { return Ok(None) };
        let mut numbers = [0.0; N];
        for (number, word) in numbers.iter_mut().zip(words) {
            *number = word.number(&self.sources[self.entries[key].source])?;
        }
        Ok(Some(numbers))
    }

    pub fn number_or(&self, key: &str, default: f64) -> Result<f64> {
        Ok(self.numbers(key)?.map_or(default, |[number]| number))
    }

    pub fn number(&self, key: &str) -> Result<f64> {
        self.numbers(key)?.map(|[number]| number).ok_or_else(|| self.missing(key))
    }

    /// A number of things, of which no material has more than `limit`.
    pub fn count(&self, key: &str, default: usize, limit: usize) -> Result<usize> {
        let count = self.number_or(key, default as f64)?;
        if count.fract() == 0.0 && (0.0..=limit as f64).contains(&count) {
            return Ok(count as usize);
        }
        Err(self.error(key, format!("`{key}` must be a whole number from 0 to {limit}")))
    }

    pub fn missing(&self, key: &str) -> InputError {
        self.error(key, format!("there is no entry `{key}`")).with_cure(
            "if the PATO case holds it, give that file with --region-properties; or else add it",
        )
    }

    /// An error that points at `key`, or names the first file if there is no such entry.
    pub fn error(&self, key: &str, message: impl Into<String>) -> InputError {
        match self.entries.get(key) {
            Some(entry) => self.sources[entry.source].error(entry.key.clone(), message),
            None => InputError::new(message).in_file(&self.sources[0].name),
        }
    }
}

impl Entry {
    fn new(source: &Source, index: usize, key: &Token<'_>, tokens: &[Token<'_>]) -> Result<Self> {
        let (mut value, mut depth) = (Vec::new(), 0_usize);
        let mut is_complete = false;
        for (previous, token) in std::iter::once(key).chain(tokens).zip(tokens) {
            if depth == 0 {
                // Without this check, a lost `;` would hide the next entry.
                if is_complete && source.text[previous.start..token.start].contains('\n') {
                    return Err(unended(source, key));
                }
                value.clear();
            }
            match token.text {
                "(" | "[" => depth += 1,
                ")" | "]" => depth = depth.saturating_sub(1),
                _ => value.push(token.span()),
            }
            is_complete = token.text == ")" || token.text.parse::<f64>().is_ok();
        }
        let directive = tokens.iter().find(|token| token.text.starts_with(['#', '$']));
        Ok(Self { source: index, key: key.span(), value, directive: directive.map(Token::span) })
    }
}

fn unended(source: &Source, key: &Token<'_>) -> InputError {
    source.error(key.span(), "this entry has no end").with_cure("end it with `;`")
}

fn unevaluated(source: &Source, span: Range<usize>) -> InputError {
    let message = format!("`{}` is not evaluated here", &source.text[span.clone()]);
    source.error(span, message).with_cure(
        "write out what it stands for; `foamDictionary -expand FILE` prints the whole file so",
    )
}
