//! A matrix: a row that gives each column its position, over rows that each start with a time. Or the reverse.
//!
//! ```text
//! time (s)   0 deg   45 deg   90 deg
//! 0          300     300      300
//! 1          2000    1700     1200
//! ```
//!
//! The row of positions is the layout's first. Every line above the numbers is a note, since any may hold a unit.

use std::ops::Range;

use super::heading::Heading;
use super::layout::{Layout, cell};
use super::lines::Lines;
use super::separator::Separator;
use super::{delimited, header, number};
use crate::input::{InputError, Quantity, Source};

/// The message for a table that has no row of positions.
pub(crate) const NOT_A_MATRIX: &str = "the table is not a matrix";

pub(super) fn read(
    source: &Source,
    lines: &Lines,
    separator: Option<Separator>,
) -> Result<Layout, InputError> {
    let text = &source.text;
    let separator =
        separator.unwrap_or_else(|| Separator::detect(&lines.bare, &delimited::sample(lines)));
    let numbers = |line: &Range<usize>| -> Option<usize> {
        let cells = separator.cells(&lines.bare, line.clone()).filter(|cell| !cell.is_empty());
        cells.map(|cell| number::parse(&lines.bare[cell])).try_fold(0, |n, x| x.map(|_| n + 1))
    };
    let width =
        lines.content.iter().filter_map(numbers).max().filter(|&n| n > 2).ok_or_else(not_one)?;
    let first =
        lines.content.iter().find(|line| numbers(line) == Some(width)).ok_or_else(not_one)?;
    let above = lines.content.iter().take_while(|line| line.start < first.start);
    let mut notes: Vec<_> = above.chain(&lines.comments).cloned().collect();
    notes.sort_by_key(|line| line.start);
    // A first row that lacks a value looks like the row of positions too, so that is the highest of its kind.
    let as_positions = |line: &Range<usize>| positions(text, line.clone(), separator, width);
    let mut candidates = notes.iter().filter(|line| line.start < first.start);
    let (header, (corner, positions)) =
        candidates.find_map(|line| Some((line.end, as_positions(line)?))).ok_or_else(not_one)?;
    let is_text = |line: &&Range<usize>| {
        let starts_row =
            lines.bare[(*line).clone()].trim_start().starts_with(|c: char| c.is_ascii_digit());
        line.start < header
            || line.start < first.start && !starts_row && as_positions(line).is_none()
    };
    let rows = &lines.content[lines.content.iter().take_while(is_text).count()..];

    let mut layout = Layout::with_room(rows.len() + 1, width)?;
    layout.headings = vec![Heading::new(text, corner.clone(), None)];
    layout.cells.extend([corner].into_iter().chain(positions).map(cell));
    for row in rows {
        delimited::push_row(&mut layout, source, &lines.bare, row.clone(), (separator, width))?;
    }
    layout.notes = notes;
    layout.settle_marks(text, separator == Separator::Semicolon);
    Ok(layout)
}

pub(super) fn not_one() -> InputError {
    InputError::new(NOT_A_MATRIX)
}

/// The corner of `line`, and its number for each column after the first, if it is the row of positions.
fn positions(
    text: &str,
    line: Range<usize>,
    separator: Separator,
    width: usize,
) -> Option<(Range<usize>, Vec<Range<usize>>)> {
    let is_number = |cell: &Range<usize>| number::parse(&text[cell.clone()]).is_some();
    let cells: Vec<_> =
        separator.cells(text, line.clone()).filter(|cell| !cell.is_empty()).collect();
    let bare = cells.iter().rev().take_while(|cell| is_number(cell)).count();
    if bare == width - 1 {
        let (corner, positions) = cells.split_at(cells.len() - bare);
        let end = corner.last().map_or(line.start, |last| last.end);
        return Some((corner.first().map_or(end, |first| first.start)..end, positions.to_vec()));
    }
    let cells = header::split(text, line, separator, width)?;
    if is_number(&cells[0]) {
        return None;
    }
    let positions = cells[1..width].iter().map(|cell| position(text, cell.clone()));
    Some((cells[0].clone(), positions.collect::<Option<_>>()?))
}

/// The number in a heading such as `45 deg`, `x=0.01` or `T(2.5mm)`. That in `T1` or `TC_2` is no position.
fn position(text: &str, heading: Range<usize>) -> Option<Range<usize>> {
    let written = &text[heading.clone()];
    let starts = written.match_indices(|c: char| c.is_ascii_digit() || "-+.".contains(c));
    starts.map(|(start, _)| start).find_map(|start| {
        let (before, rest) = written.split_at(start);
        if before.ends_with(|last: char| last.is_ascii_digit() || "-+.,".contains(last)) {
            return None;
        }
        let is_part = |c: char| c.is_ascii_digit() || "-+.,eE".contains(c);
        let longest = rest.find(|c| !is_part(c)).unwrap_or(rest.len()).min(32);
        let length =
            (1..=longest).rev().find(|&length| number::parse(&rest[..length]).is_some())?;
        let unit = rest[length..].trim_start().split([' ', '_', ')', ']', '(', '[']).next()?;
        let is_axis_unit = [Quantity::Length, Quantity::Angle, Quantity::Time]
            .iter()
            .any(|quantity| quantity.conversion(unit).is_some());
        let is_marked =
            before.is_empty() || before.trim_end().ends_with(['=', '@']) || is_axis_unit;
        is_marked.then(|| heading.start + start..heading.start + start + length)
    })
}
