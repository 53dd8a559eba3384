//! Cutting a line into cells, and finding out what separates them.

use std::cmp::Reverse;
use std::ops::Range;

use super::number;
use crate::input::limits::MAX_TABLE_COLUMNS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Separator {
    Semicolon,
    Tab,
    Comma,
    /// Any run of white space.
    Spaces,
    /// A tab or two spaces and more, between aligned names that hold single spaces.
    Gaps,
}

impl Separator {
    /// The separator that finds the most numbers in the `sample` lines, and then the least text.
    pub(super) fn detect(text: &str, sample: &[Range<usize>]) -> Self {
        // Tabs and semicolons are in no text by chance: where they part every line cleanly, a space is no separator.
        for separator in [Self::Semicolon, Self::Tab] {
            if sample.iter().all(|line| separator.parts_cleanly(text, line.clone())) {
                return separator;
            }
        }
        let badness = |separator: &Self| {
            let cells = sample.iter().flat_map(|line| separator.cells(text, line.clone()));
            let (numbers, words): (Vec<_>, Vec<_>) = cells
                .filter(|cell| !cell.is_empty())
                .partition(|cell| number::parse(&text[cell.clone()]).is_some());
            (Reverse(numbers.len()), words.len())
        };
        // One column fits them all, and must not be taken as a sign of decimal commas.
        let present = |separator: &Self| match separator.character() {
            Some(character) => sample.iter().any(|line| text[line.clone()].contains(character)),
            None => true,
        };
        let choices = [Self::Semicolon, Self::Tab, Self::Comma, Self::Spaces];
        choices.into_iter().filter(present).min_by_key(badness).unwrap_or(Self::Spaces)
    }

    /// Whether this cuts `line` into cells of which one is a number, and none is several numbers.
    fn parts_cleanly(self, text: &str, line: Range<usize>) -> bool {
        let cells: Vec<_> = self.cells(text, line).map(|cell| &text[cell]).collect();
        let is_number = |cell: &str| number::parse(cell).is_some();
        let is_list =
            |cell: &str| cell.split_whitespace().all(|word| is_number(word.trim_end_matches(',')));
        cells.len() > 1
            && cells.iter().any(|cell| is_number(cell))
            && cells.iter().all(|cell| {
                cell.is_empty() || is_number(cell) || !is_list(cell) && !cell.ends_with(',')
            })
    }

    /// The character after each cell, for the separators that allow an empty cell.
    pub(super) fn character(self) -> Option<char> {
        match self {
            Self::Semicolon => Some(';'),
            Self::Tab => Some('\t'),
            Self::Comma => Some(','),
            Self::Spaces | Self::Gaps => None,
        }
    }

    /// The cells of `line`, without their padding and quotes. It stops one past the limit on columns.
    pub(super) fn cells(
        self,
        text: &str,
        line: Range<usize>,
    ) -> impl Iterator<Item = Range<usize>> {
        let mut rest = Some(&text[line.clone()]);
        let next = move || {
            let padded = rest?;
            let cell = padded
                .trim_start_matches(|c: char| c.is_whitespace() && Some(c) != self.character());
            if cell.is_empty() && self.character().is_none() {
                return None;
            }
            let enclosed = Self::enclosed_length(cell);
            let length = self.find(&cell[enclosed..]).map(|length| enclosed + length);
            rest =
                length.map(|length| &cell[length + self.character().map_or(0, char::len_utf8)..]);
            let content = cell[..length.unwrap_or(cell.len())].trim_end();
            let start = line.end - cell.len();
            Some(match content.strip_prefix('"').and_then(|inside| inside.strip_suffix('"')) {
                Some(inside) => {
                    let first = start + 1 + inside.len() - inside.trim_start().len();
                    first..first + inside.trim().len()
                }
                None => start..start + content.len(),
            })
        };
        std::iter::from_fn(next).take(MAX_TABLE_COLUMNS + 1)
    }

    /// The length of the quotation that opens `cell`, in which a separator is plain text.
    fn enclosed_length(cell: &str) -> usize {
        let mut length = 0;
        // A doubled quote stands for itself, and reads here as one quotation after another.
        while let Some(end) = cell[length..].strip_prefix('"').and_then(|inside| inside.find('"')) {
            length += end + 2;
        }
        length
    }

    /// Where the first separator in `text` begins.
    fn find(self, text: &str) -> Option<usize> {
        match (self.character(), self) {
            (Some(character), _) => text.find(character),
            (None, Self::Gaps) => [text.find("  "), text.find('\t')].into_iter().flatten().min(),
            (None, _) => text.find(char::is_whitespace),
        }
    }
}
