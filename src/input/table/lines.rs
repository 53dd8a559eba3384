//! Cutting a table's text into lines, with the comments set apart.

use std::ops::Range;

use crate::input::limits::{self, MAX_TABLE_ROWS};
use crate::input::{InputError, Source};

/// Lines of title, header and comment that are kept beside the largest table.
const OTHER_LINES: usize = 1_000;
/// Bytes within which a quoted cell that holds a line break must close.
const LONGEST_WRAPPED_CELL: usize = 400;
/// What a spreadsheet shows for a failed formula. These are bad values, and not comments.
const FORMULA_ERRORS: [&str; 6] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"];

/// The lines of a table that hold something.
pub(super) struct Lines {
    /// The text with spaces over the comments, so that every offset still holds in the source.
    pub(super) bare: String,
    /// The lines of `bare` that are not empty rows.
    pub(super) content: Vec<Range<usize>>,
    /// The first comments, a line at a time and without their markers. One of them may be the header.
    pub(super) comments: Vec<Range<usize>>,
    /// The first comments at the ends of other lines.
    pub(super) remarks: Vec<Range<usize>>,
}

impl Lines {
    /// The lines of `source` from the byte `start` on.
    pub(super) fn of(source: &Source, start: usize) -> Result<Self, InputError> {
        let mut lines =
            Self { bare: " ".repeat(start), content: vec![], comments: vec![], remarks: vec![] };
        lines.bare.reserve(source.text.len());
        while lines.bare.len() < source.text.len() {
            let start = lines.bare.len();
            lines.take_line(source)?;
            let is_filler =
                |character: char| character.is_whitespace() || ",;\"-=_`".contains(character);
            if !lines.bare[start..].chars().all(is_filler) {
                lines.content.push(start..lines.bare.len());
            }
            if lines.content.len() > MAX_TABLE_ROWS + OTHER_LINES {
                let rows = source.text.lines().count();
                limits::check(rows as f64, MAX_TABLE_ROWS, "rows")
                    .map_err(|error| error.in_file(&source.name))?;
            }
            lines.bare.push('\n');
        }
        Ok(lines)
    }

    /// Copies the next line to `bare`, up to its line break.
    fn take_line(&mut self, source: &Source) -> Result<(), InputError> {
        let text = &source.text;
        let start = self.bare.len();
        let line_end =
            |from: usize| text[from..].find('\n').map_or(text.len(), |length| from + length);
        let indented = text[start..].trim_start_matches([' ', '\t', '"']);
        if indented.starts_with(['#', '%', '!']) && !is_formula_error(indented)
            || indented.starts_with("//")
        {
            self.skip_comment(text, line_end(start));
            return Ok(());
        }
        loop {
            let from = self.bare.len();
            let at = text[from..]
                .bytes()
                .position(|byte| b"\n\"#/".contains(&byte))
                .map_or(text.len(), |n| from + n);
            self.bare.push_str(&text[from..at]);
            let (before, rest) = (&self.bare[start..], &text[at..]);
            if rest.is_empty() || rest.starts_with('\n') {
                return Ok(());
            } else if let Some(comment) =
                rest.strip_prefix("/*").filter(|_| !is_in_path(before, rest))
            {
                let unclosed = || {
                    source
                        .error(at..at + 2, "this comment is never closed")
                        .with_cure("end it with `*/`")
                };
                self.skip_comment(text, at + comment.find("*/").ok_or_else(unclosed)? + 4);
            } else if starts_trailing_comment(before, rest) {
                self.remarks.extend((self.remarks.len() < OTHER_LINES).then(|| at..line_end(at)));
                self.bare.extend(std::iter::repeat_n(' ', line_end(at) - at));
            } else {
                let opens_cell = before.is_empty() || before.ends_with([',', ';', '\t', ' ']);
                let length = quoted_length(rest).filter(|_| opens_cell).unwrap_or(1);
                self.bare.push_str(&rest[..length]);
            }
        }
    }

    /// Blanks the text up to `end`, and notes its lines as comments.
    fn skip_comment(&mut self, text: &str, end: usize) {
        let mut start = self.bare.len();
        self.bare.extend(std::iter::repeat_n(' ', end - start));
        for line in text[start..end].split('\n') {
            let opened = line
                .trim_start_matches([' ', '\t', '"'])
                .trim_start_matches(['#', '%', '!', '/', '*', ' ']);
            let words = opened.trim_end().trim_end_matches("*/");
            if self.comments.len() < OTHER_LINES && words.contains(char::is_alphabetic) {
                let first = start + line.len() - opened.len();
                self.comments.push(first..first + words.len());
            }
            start += line.len() + 1;
        }
    }
}

fn is_formula_error(text: &str) -> bool {
    FORMULA_ERRORS.iter().any(|error| text.starts_with(error))
}

/// Whether the `/*` that opens `rest` belongs to a cell of text, such as `cfd/*.dat`, and starts no comment.
fn is_in_path(before: &str, rest: &str) -> bool {
    let word = before.rsplit([' ', '\t', ',', ';']).next().unwrap_or(before);
    let follows_text = !word.is_empty() && super::number::parse(word).is_none();
    let is_pattern = rest[2..].starts_with(['.', '/', '_', ',', ';'])
        || rest[2..].starts_with("*/") && !word.is_empty();
    let closes_in_line = rest[2..].split('\n').next().is_some_and(|line| {
        line.split_once("*/").is_some_and(|(words, _)| {
            words.starts_with(' ') || !words.contains(['.', '/']) && !words.is_empty()
        })
    });
    !before.trim().is_empty() && !closes_in_line && (follows_text || is_pattern)
}

/// Whether `rest` is a comment at the end of a row. `run #`, `pass #2` and `http://` are not.
fn starts_trailing_comment(before: &str, rest: &str) -> bool {
    let hash = rest
        .strip_prefix('#')
        .is_some_and(|words| words.starts_with(|c: char| c == ' ' || c.is_alphabetic()));
    let apart = before.ends_with(|last: char| last.is_whitespace() || last.is_ascii_digit());
    apart && (rest.starts_with("//") || hash && !is_formula_error(rest))
}

/// The length of the quoted cell that opens `rest`. It may hold a line break, unless a row of numbers follows that.
fn quoted_length(rest: &str) -> Option<usize> {
    let inside = rest.strip_prefix('"')?;
    let length = inside.bytes().take(LONGEST_WRAPPED_CELL).position(|byte| byte == b'"')?;
    let starts_row = |line: &str| {
        line.trim_start().starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
    };
    (!inside[..length].split('\n').skip(1).any(starts_row)).then_some(length + 2)
}
