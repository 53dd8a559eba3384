//! The error for bad input: what is wrong, where, and what to do about it.

use std::fmt;
use std::ops::Range;

/// Characters of a long line that are shown on each side of the fault.
const CONTEXT: usize = 80;
/// Names that a suggestion lists when none is near.
const LISTED_NAMES: usize = 24;

/// A fault in a case, material, table, mesh or argument.
///
/// It displays as the message, the place and the cure. The caller adds `error: ` or `warning: ` in front.
///
/// ```text
/// `1.O` is not a number
///  --> loads.csv:7:5
///   |
/// 7 | 0.5,1.O
///   |     ^^^
/// help: correct the value
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputError(Box<Details>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Details {
    message: String,
    file: Option<String>,
    excerpt: Option<Excerpt>,
    cure: Option<String>,
}

/// The line that holds a fault, cut into the parts before, in and after it.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Excerpt {
    line: usize,
    column: usize,
    before: String,
    marked: String,
    after: String,
}

impl InputError {
    /// An error with no place yet.
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), ..Details::default() }))
    }

    /// Names the file, unless the error already has a place.
    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Self {
        if self.0.file.is_none() && self.0.excerpt.is_none() {
            self.0.file = Some(file.to_string());
        }
        self
    }

    /// Points at the bytes `span` of `text`, the content of `file`.
    pub(crate) fn at(
        mut self,
        file: impl fmt::Display,
        text: impl AsRef<[u8]>,
        span: Range<usize>,
    ) -> Self {
        self.0.file = Some(file.to_string());
        self.0.excerpt = Some(Excerpt::new(text.as_ref(), span));
        self
    }

    /// Points at the bytes `span` of `value`, which followed `flag` (such as `--set`) on the command line.
    pub(crate) fn in_argument(mut self, flag: &str, value: &str, span: Range<usize>) -> Self {
        let shift = |offset: usize| offset.saturating_add(flag.len() + 1);
        self.0.file = None;
        self.0.excerpt = Some(Excerpt::new(
            format!("{flag} {value}").as_bytes(),
            shift(span.start)..shift(span.end),
        ));
        self
    }

    /// Says what to do.
    pub(crate) fn with_cure(mut self, cure: impl Into<String>) -> Self {
        self.0.cure = Some(cure.into());
        self
    }

    /// Gives as the cure the name among `known` that is near to `name`, or else lists them.
    pub(crate) fn suggest<S: AsRef<str>>(
        self,
        name: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Self {
        let known: Vec<S> = known.into_iter().collect();
        if let Some(near) = nearest_name(name, &known) {
            return self.with_cure(format!("did you mean `{}`?", near.as_ref()));
        }
        if known.is_empty() {
            return self;
        }
        let listed: Vec<_> =
            known.iter().take(LISTED_NAMES).map(|name| format!("`{}`", name.as_ref())).collect();
        let more = if known.len() > LISTED_NAMES { ", …" } else { "" };
        self.with_cure(format!("the choices are {}{more}", listed.join(", ")))
    }

    /// What is wrong, without the place or the cure.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The file that holds the fault, if one does.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The line of the fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.excerpt.as_ref().map(|excerpt| excerpt.line)
    }

    /// The column of the fault, in characters counted from 1.
    pub fn column(&self) -> Option<usize> {
        self.0.excerpt.as_ref().map(|excerpt| excerpt.column)
    }

    /// What to do about it.
    pub fn cure(&self) -> Option<&str> {
        self.0.cure.as_deref()
    }
}

impl Excerpt {
    fn new(text: &[u8], span: Range<usize>) -> Self {
        let start = span.start.min(text.len());
        let line_start =
            text[..start].iter().rposition(|&byte| byte == b'\n').map_or(0, |newline| newline + 1);
        let line_end = text[start..]
            .iter()
            .position(|byte| b"\r\n".contains(byte))
            .map_or(text.len(), |n| start + n);
        let end = span.end.clamp(start, line_end);
        let before = String::from_utf8_lossy(&text[line_start..start]);
        let column = before.chars().count() + 1;
        let hidden = (column - 1).saturating_sub(CONTEXT);
        let ellipsis = (hidden > 0).then_some('…');
        Self {
            line: text[..line_start].iter().filter(|&&byte| byte == b'\n').count() + 1,
            column,
            before: ellipsis.into_iter().chain(before.chars().skip(hidden)).collect(),
            marked: shortened(&String::from_utf8_lossy(&text[start..end])),
            after: shortened(&String::from_utf8_lossy(&text[end..line_end])),
        }
    }
}

/// `text` cut to a length that suits a message.
pub(super) fn shortened(text: &str) -> String {
    match text.char_indices().nth(CONTEXT) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}

/// `text` with a space for each control character, which would move the caret or drive the terminal.
fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() && character != '\n', " ")
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { message, file, excerpt, cure } = &*self.0;
        f.write_str(&printable(message))?;
        if let Some(Excerpt { line, column, before, marked, after }) = excerpt {
            let number = if file.is_some() { line.to_string() } else { " ".to_owned() };
            let gutter = " ".repeat(number.len());
            match file {
                Some(file) => write!(f, "\n{gutter}--> {file}:{line}:{column}")?,
                None => write!(f, "\n{gutter}--> command line")?,
            }
            let source = printable(&format!("{before}{marked}{after}"));
            let (indent, carets) =
                (" ".repeat(before.chars().count()), "^".repeat(marked.chars().count().max(1)));
            write!(f, "\n{gutter} |\n{number} | {source}\n{gutter} | {indent}{carets}")?;
        } else if let Some(file) = file {
            write!(f, "\n --> {file}")?;
        }
        match cure {
            Some(cure) => write!(f, "\nhelp: {}", printable(cure)),
            None => Ok(()),
        }
    }
}

impl std::error::Error for InputError {}

/// The name among `known` that `name` is most likely a slip for, if any is near.
///
/// Near is one edit in three characters, in any letter case, or one name holding the whole of the other.
pub(crate) fn nearest_name<S: AsRef<str>>(
    name: &str,
    known: impl IntoIterator<Item = S>,
) -> Option<S> {
    let name = shortened(name).to_lowercase();
    let near = |candidate: S| {
        let other = shortened(candidate.as_ref()).to_lowercase();
        let edits = strsim::osa_distance(&name, &other);
        let (shorter, longer) =
            if name.len() < other.len() { (&name, &other) } else { (&other, &name) };
        let contained = shorter.len() >= 3 && longer.contains(shorter.as_str());
        (3 * edits <= longer.chars().count() || contained).then_some((edits, candidate))
    };
    known
        .into_iter()
        .filter_map(near)
        .min_by_key(|(edits, _)| *edits)
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_caret_stands_under_the_fault_after_accents_and_tabs() {
        let text = "a\né\t= 1.O # note\n";
        let error =
            InputError::new("not a number").at("case.toml", text, 7..10).with_cure("correct it");
        let shown = "not a number\n --> case.toml:2:5\n  |\n2 | é = 1.O # note\n  |     ^^^\nhelp: correct it";
        assert_eq!(error.to_string(), shown);
    }

    #[test]
    fn an_argument_is_shown_with_its_flag() {
        let error = InputError::new("unknown key")
            .in_argument("--set", "time.edn=1", 5..8)
            .suggest("edn", ["end"]);
        let shown = "unknown key\n --> command line\n  |\n  | --set time.edn=1\n  |            ^^^\nhelp: did you mean `end`?";
        assert_eq!(error.to_string(), shown);
    }

    #[test]
    fn a_long_line_is_cut_around_the_fault() {
        let error = InputError::new("fault").at("f", "x".repeat(100_000), 50_000..50_001);
        assert_eq!(error.column(), Some(50_001));
        assert!(error.to_string().len() < 400);
    }

    #[test]
    fn only_a_near_name_is_suggested() {
        let known = ["wall", "axis", "base", "film_coefficient"];
        assert_eq!(nearest_name("Wal", known), Some("wall"));
        assert_eq!(nearest_name("film", known), Some("film_coefficient"));
        assert_eq!(nearest_name("inlet", known), None);
    }
}
