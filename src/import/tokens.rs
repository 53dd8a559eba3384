//! The words of an OpenFOAM file, between its white space and comments.

use std::ops::Range;

use crate::input::{InputError, Source};

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub text: &'a str,
    /// Its offset in the source.
    pub start: usize,
}

impl Token<'_> {
    pub fn span(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    pub fn number(&self, source: &Source) -> Result<f64, InputError> {
        self.text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or_else(|| {
            source.error(self.span(), "this is not a number").with_cure(
                "write numbers with a decimal point and spaces between them, and notes after `//`",
            )
        })
    }
}

/// Words, quoted texts and punctuation. Square brackets within a word, as in `F[2][1]`, are part of it.
pub(super) fn split(source: &Source) -> Result<Vec<Token<'_>>, InputError> {
    let mut tokens = Vec::new();
    let mut rest = source.text.trim_start();
    while !rest.is_empty() {
        let start = source.text.len() - rest.len();
        let through = |opener: &str, closer: &str| {
            let inside = rest[opener.len()..].find(closer).ok_or_else(|| {
                let error = source.error(start..start + opener.len(), "this is never closed");
                error.with_cure(format!("end it with `{closer}`"))
            });
            inside.map(|inside| opener.len() + inside + closer.len())
        };
        let (length, is_comment) = match rest.as_bytes() {
            [b'/', b'/', ..] => (rest.find('\n').unwrap_or(rest.len()), true),
            [b'/', b'*', ..] => (through("/*", "*/")?, true),
            [b'"', ..] => (through("\"", "\"")?, false),
            _ => (word_length(rest).max(1), false),
        };
        if !is_comment {
            tokens.push(Token { text: &rest[..length], start });
        }
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}

/// 0 where `text` starts with punctuation.
fn word_length(text: &str) -> usize {
    let mut is_in_index = false;
    let ends = |&(at, character): &(usize, char)| match character {
        '[' | ']' if at > 0 && is_in_index == (character == ']') => {
            is_in_index = !is_in_index;
            false
        }
        '/' => text[at + 1..].starts_with(['/', '*']),
        _ => character.is_whitespace() || ";{}()[]\"".contains(character),
    };
    text.char_indices().find(ends).map_or(text.len(), |(at, _)| at)
}
