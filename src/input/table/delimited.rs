//! Plain tables: finding the rows among the lines, and cutting them into cells.

use std::collections::HashSet;
use std::ops::Range;

use super::header::{self, Candidate, Header};
use super::layout::{Layout, Misfit, cell};
use super::lines::Lines;
use super::separator::Separator;
use super::{clock, number};
use crate::input::{InputError, Source};

/// Rows that the separator is judged by.
const SAMPLED_ROWS: usize = 20;

pub(super) fn read(source: &Source, lines: &Lines) -> Result<Layout, InputError> {
    let read = |separator| read_with(source, lines, separator);
    let is_filled = |layout: &Layout| layout.cells.iter().all(|[start, end]| start < end);
    match Separator::detect(&lines.bare, &sample(lines)) {
        // Tabs either end cells, of which some may be empty, or align them as spaces would.
        Separator::Tab => match read(Separator::Tab) {
            Ok(layout) if is_filled(&layout) => Ok(layout),
            by_tabs => read(Separator::Spaces)
                .ok()
                .filter(|layout| layout.misfit.is_none())
                .map_or(by_tabs, Ok),
        },
        separator => read(separator),
    }
}

pub(super) fn read_with(
    source: &Source,
    lines: &Lines,
    separator: Separator,
) -> Result<Layout, InputError> {
    let Some((first, pattern)) = first_row(lines, &sample(lines), separator) else {
        return Err(InputError::new("the table has no row of numbers"));
    };
    let (above, rows) = lines.content.split_at(first);
    let (comments, later) =
        lines.comments.split_at(lines.comments.partition_point(|line| line.start < rows[0].start));
    let candidate =
        |is_comment| move |span: &Range<usize>| Candidate { span: span.clone(), is_comment };
    let mut candidates: Vec<_> =
        above.iter().map(candidate(false)).chain(comments.iter().map(candidate(true))).collect();
    candidates.sort_by_key(|line| line.span.start);

    // Columns of text after the last number may be left out of a row.
    let needed = pattern.iter().rposition(|&is_number| is_number).map_or(0, |last| last + 1);
    let find_header = |width| header::find(&source.text, &candidates, separator, width);
    let found = find_header(pattern.len()).or_else(|| find_header(needed));
    let list = header::find_list(&source.text, &candidates, pattern.len());
    // One line of a list of the columns may have as many words as there are columns.
    let is_listed =
        |found: &Header| list.as_ref().is_some_and(|list| list.lines.contains(&found.lines[0]));
    let Header { headings, lines: used } = (found.filter(|found| !is_listed(found)).or(list))
        .or_else(|| header::find_phrases(&source.text, &candidates, pattern.len()))
        .unwrap_or_default();
    let (rows, footer) =
        rows.split_at(rows.len() - footer_length(lines, rows, separator, &pattern));
    let mut layout = Layout::with_room(rows.len(), pattern.len().max(headings.len()))?;
    if let Some(title) = above.last().filter(|_| headings.is_empty()) {
        layout.misfit = Some(misfit(source, title.clone(), separator, layout.width)?);
    }
    layout.headings = headings;
    let unread = candidates.into_iter().enumerate().filter(|(index, _)| !used.contains(index));
    layout.notes = unread
        .map(|(_, line)| line.span)
        .chain(later.iter().chain(footer).chain(&lines.remarks).cloned())
        .collect();

    // A table in blocks may repeat its header above each. One that differs is no number, and is refused as such.
    let plain = |line: &str| -> String { line.to_lowercase().split_whitespace().collect() };
    let repeated: HashSet<_> = above.iter().map(|line| plain(&lines.bare[line.clone()])).collect();
    let is_word = |c: char| c.is_alphabetic() && !"eEdD".contains(c);
    let is_repeat = |row: &str| row.contains(is_word) && repeated.contains(&plain(row));
    for row in rows.iter().filter(|&row| !is_repeat(&lines.bare[row.clone()])) {
        push_row(&mut layout, source, &lines.bare, row.clone(), (separator, needed))?;
    }
    layout.settle_marks(&source.text, separator == Separator::Semicolon);
    Ok(layout)
}

/// How many of the last `rows` are remarks, such as `END` or `Source: …`: they have words, and too few cells.
fn footer_length(
    lines: &Lines,
    rows: &[Range<usize>],
    separator: Separator,
    pattern: &[bool],
) -> usize {
    let numbers = pattern.iter().filter(|&&is_number| is_number).count();
    let is_remark = |line: &&Range<usize>| {
        let cells = separator.cells(&lines.bare, (*line).clone()).map(|cell| &lines.bare[cell]);
        let cells: Vec<_> = cells.filter(|cell| !cell.is_empty()).collect();
        let is_word =
            |cell: &&str| number::parse(cell).is_none() && cell.starts_with(char::is_alphabetic);
        let is_short = cells.len() < numbers || separator == Separator::Spaces;
        is_short
            && cells.iter().take(2).all(is_word)
            && cells.iter().filter(|cell| number::parse(cell).is_some()).count() + 1 < numbers
    };
    rows[1..].iter().rev().take_while(is_remark).count()
}

/// Adds the cells of `row`, which is cut at a separator and should have the `needed` number of them.
pub(super) fn push_row(
    layout: &mut Layout,
    source: &Source,
    bare: &str,
    row: Range<usize>,
    (separator, needed): (Separator, usize),
) -> Result<(), InputError> {
    let full = layout.cells.len() + layout.width;
    let mut count = 0;
    for span in separator.cells(bare, row.clone()) {
        count += 1;
        if count <= layout.width {
            layout.cells.push(cell(span));
        } else if bare[span.clone()].split_whitespace().next().and_then(number::parse).is_some() {
            let message = format!("this row has more than the table's {} columns", layout.width);
            return Err(source.error(span, message).with_cure(match separator {
                Separator::Comma => {
                    "between commas, write numbers with a decimal point and no thousands separator"
                }
                _ => {
                    "give every row the same columns, and write numbers with no thousands separator"
                }
            }));
        }
    }
    if count < needed && layout.short_row.is_none() {
        let message = format!("this row has {count} of the table's {needed} columns");
        let error = source
            .error(row.clone(), message)
            .with_cure("complete the row, or start it with `#` if it is a note");
        if separator.character().is_none() {
            return Err(error);
        }
        layout.short_row = Some(error);
    }
    layout.cells.resize(full, cell(row.end..row.end));
    Ok(())
}

/// What is wrong with the `line` above `width` columns that is not their header. It is an error at once where decimal
/// commas may have cut the numbers in two, which no key cures.
fn misfit(
    source: &Source,
    line: Range<usize>,
    separator: Separator,
    width: usize,
) -> Result<Misfit, InputError> {
    let written = &source.text[line.clone()];
    let is_header = header::is_no_title(written);
    let error =
        source.error(line, format!("this header does not fit the {width} columns below it"));
    if is_header && separator == Separator::Comma && written.contains(',') {
        return Err(error.with_cure(
            "name every column; between commas, numbers need a decimal point and not a comma; a title may start with `#`",
        ));
    }
    let spaces = if separator == Separator::Spaces {
        ", with two spaces between names that hold a space"
    } else {
        ""
    };
    let cure = format!(
        "give each `column` by number, with its `unit` (for an axis, `axis_column` and `axis_unit`); or name every column{spaces}"
    );
    Ok(Misfit { error: error.with_cure(cure), is_header })
}

/// The last lines that begin like a number; or, if a column of text comes first, the last that hold a digit.
pub(super) fn sample(lines: &Lines) -> Vec<Range<usize>> {
    let last = |wanted: fn(&str) -> bool| -> Vec<_> {
        let matching = lines.content.iter().rev().filter(|&line| wanted(&lines.bare[line.clone()]));
        matching.take(SAMPLED_ROWS).cloned().collect()
    };
    let numeric = last(|line| {
        let first = line
            .chars()
            .find(|&character| !character.is_whitespace() && !",;\"+-−.".contains(character));
        first.is_some_and(|character| character.is_ascii_digit())
    });
    if numeric.len() > 1 {
        numeric
    } else {
        last(|line| line.contains(|character: char| character.is_ascii_digit()))
    }
}

/// Whether `cells` are a time and readings, of which any may be missing.
fn is_logged(cells: &[&str]) -> bool {
    let is_value = |cell: &str| number::parse(cell).is_some() || clock::is_time(cell);
    cells.len() > 1
        && is_value(cells[0])
        && cells.iter().all(|cell| is_value(cell) || number::is_gap(cell))
}

/// The index in `lines.content` of the first row of data, and which cells of a typical row are numbers.
fn first_row(
    lines: &Lines,
    sample: &[Range<usize>],
    separator: Separator,
) -> Option<(usize, Vec<bool>)> {
    let cells = |line: &Range<usize>| -> Vec<&str> {
        separator.cells(&lines.bare, line.clone()).map(|cell| &lines.bare[cell]).collect()
    };
    let pattern = |line: &Range<usize>| -> Vec<bool> {
        cells(line).iter().map(|c| number::parse(c).is_some()).collect()
    };
    let count = |pattern: &[bool]| pattern.iter().filter(|&&is_number| is_number).count();

    // The typical row is the commonest, so that a faulty one takes the blame and not all the others.
    let patterns: Vec<_> =
        sample.iter().map(pattern).filter(|pattern| count(pattern) > 0).collect();
    let frequency = |pattern: &Vec<bool>| patterns.iter().filter(|&other| other == pattern).count();
    let typical = patterns.iter().max_by_key(|pattern| (frequency(pattern), count(pattern)))?;
    let is_complete = |line| {
        let found = pattern(line);
        typical
            .iter()
            .enumerate()
            .all(|(column, &is_number)| !is_number || found.get(column) == Some(&true))
    };
    let complete = lines.content.iter().position(is_complete)?;

    // A first row with a slip or a gap in it must not be dropped as a title.
    let is_faulty_row = |line: &&Range<usize>| {
        let found = pattern(line);
        let shaped_like_row = found.len() == typical.len() || count(&found) == found.len();
        count(&found) > 0 && shaped_like_row && !header::are_units(cells(line).into_iter())
            || is_logged(&cells(line))
    };
    let faulty = lines.content[..complete].iter().rev().take_while(is_faulty_row).count();
    Some((complete - faulty, typical.clone()))
}
