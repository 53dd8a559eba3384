//! Finding the header among the lines above a plain table.

use std::ops::Range;

use super::heading::{Heading, split_brackets};
use super::mention::{is_surely_unit, is_unit};
use super::separator::Separator;

/// Lines above the data that are searched for the header.
const SEARCHED_LINES: usize = 20;

type Cells = Vec<Range<usize>>;

#[derive(Default)]
pub(super) struct Header {
    pub(super) headings: Vec<Heading>,
    /// The indices of the lines that were read in full.
    pub(super) lines: Vec<usize>,
}

/// A line above the data.
pub(super) struct Candidate {
    pub(super) span: Range<usize>,
    pub(super) is_comment: bool,
}

/// The header of `width` columns, among the lines `above` the data.
///
/// Of several lines that fit, it is the one with most units, then one that is no comment, then the lowest.
pub(super) fn find(
    text: &str,
    above: &[Candidate],
    separator: Separator,
    width: usize,
) -> Option<Header> {
    let near = above.len().saturating_sub(SEARCHED_LINES)..above.len();
    let cells = |index: usize| split(text, above.get(index)?.span.clone(), separator, width);
    let ranked = |index: usize, names: Cells| {
        let mut lines = vec![index];
        let below = cells(index + 1).filter(|units| is_unit_row(text, &names, units));
        let over = || cells(index.checked_sub(1)?).filter(|units| is_over(text, &names, units));
        let whole = below
            .map(|units| (index + 1, units))
            .or_else(|| Some((index.checked_sub(1)?, over()?)));
        lines.extend(whole.as_ref().map(|(line, _)| line));
        // A row with gaps stays among the notes as well, in case its units have gone to the wrong columns.
        let units = whole
            .map(|(_, units)| units)
            .or_else(|| with_gaps(text, &names, above.get(index + 1)?.span.clone(), separator));
        let heading = |(column, name): (usize, &Range<usize>)| {
            let unit = units.as_ref().and_then(|units| Some(&text[units.get(column)?.clone()]));
            Heading::new(text, name.clone(), unit)
        };
        let headings: Vec<_> = names.iter().enumerate().map(heading).collect();
        let count = headings.iter().filter(|heading| heading.has_known_unit()).count();
        let named = headings.iter().take(width).filter(|heading| !heading.text.is_empty()).count();
        ((named > 1, count, !above[index].is_comment), Header { headings, lines })
    };
    let headers = near.filter_map(|index| Some(ranked(index, cells(index)?)));
    headers.max_by_key(|(rank, _)| *rank).map(|(_, header)| header)
}

/// The header that has a line for each column.
pub(super) fn find_list(text: &str, above: &[Candidate], width: usize) -> Option<Header> {
    let listed = above
        .iter()
        .enumerate()
        .filter_map(|(index, line)| Some((index, listed(text, &line.span)?)));
    let (lines, (numbers, names)): (Vec<_>, (Vec<_>, Vec<_>)) = listed.unzip();
    (width > 1 && numbers.into_iter().eq(1..=width)).then(|| without_unit_row(text, names, lines))
}

/// The header whose names are of several words, between single spaces.
pub(super) fn find_phrases(text: &str, above: &[Candidate], width: usize) -> Option<Header> {
    let mut near = above.iter().enumerate().rev().take(SEARCHED_LINES);
    near.find_map(|(index, line)| {
        Some(without_unit_row(text, phrases(text, &line.span, width)?, vec![index]))
    })
}

fn without_unit_row(text: &str, names: Cells, lines: Vec<usize>) -> Header {
    Header {
        headings: names.into_iter().map(|name| Heading::new(text, name, None)).collect(),
        lines,
    }
}

/// The number and the name in a line such as `column 2: heat flux (W/cm2)`.
fn listed(text: &str, line: &Range<usize>) -> Option<(usize, Range<usize>)> {
    let written = text[line.clone()].trim();
    let rest = written.trim_start_matches(|c: char| c.is_alphabetic() || ". #$([".contains(c));
    let word = written[..written.len() - rest.len()].to_lowercase();
    let name = rest.trim_start_matches(|c: char| c.is_ascii_digit());
    let number = rest[..rest.len() - name.len()].parse().ok()?;
    let name = name.trim_start_matches([':', '.', ')', ']', '=', '-', ' ', '\t']);
    let end = line.start + text[line.clone()].trim_end().len();
    let is_list = word.starts_with("col") || !word.contains(char::is_alphabetic);
    (is_list && name.starts_with(char::is_alphabetic)).then(|| (number, end - name.len()..end))
}

/// The `width` names in a line such as `Time [s] Mach Heat flux [W/cm2]`, in which each unit ends a name.
fn phrases(text: &str, line: &Range<usize>, width: usize) -> Option<Cells> {
    let words = join_units(text, &Separator::Spaces.cells(text, line.clone()).collect::<Cells>());
    let has_unit = |word: &Range<usize>| split_brackets(&text[word.clone()]).1.is_some_and(is_unit);
    if words.iter().filter(|word| has_unit(word)).count() < 2 {
        return None;
    }
    let joined = |starts_name: &dyn Fn(&Range<usize>) -> bool| -> Cells {
        let names = words.chunk_by(|word, next| !has_unit(word) && !starts_name(next));
        names.map(|name| name[0].start..name[name.len() - 1].end).collect()
    };
    let is_capital = |word: &Range<usize>| text[word.clone()].starts_with(char::is_uppercase);
    [joined(&|_| false), joined(&is_capital)].into_iter().find(|names| names.len() == width)
}

/// The units of `names` in a `line` that leaves some out: each under its own name, or before the cells that it lacks.
fn with_gaps(text: &str, names: &Cells, line: Range<usize>, separator: Separator) -> Option<Cells> {
    let mut written: Cells = separator.cells(text, line.clone()).collect();
    let mut units = vec![line.end..line.end; names.len()];
    if separator.character().is_some() {
        written.truncate(names.len());
        units.splice(..written.len(), written);
    } else {
        let offset = |at: usize| text[..at].chars().rev().take_while(|&c| c != '\n').count();
        let extent = |span: &Range<usize>| offset(span.start)..offset(span.end);
        let extents: Cells = names.iter().map(extent).collect();
        for unit in join_units(text, &written) {
            let own = extent(&unit);
            let overlaps = |&n: &usize| extents[n].start < own.end && own.start < extents[n].end;
            match (0..names.len()).filter(overlaps).collect::<Vec<_>>()[..] {
                [column] if units[column].is_empty() => units[column] = unit,
                _ => return None,
            }
        }
    }
    let is_one = |unit: &Range<usize>| is_unit(bare(&text[unit.clone()]));
    (units.iter().all(is_one) && is_unit_row(text, names, &units)).then_some(units)
}

/// `unit` without its brackets.
fn bare(unit: &str) -> &str {
    match split_brackets(unit) {
        ("", Some(inside)) => inside,
        _ => unit,
    }
}

/// Whether the row `units` gives the units of the row `names` below it.
fn is_over(text: &str, names: &Cells, units: &Cells) -> bool {
    let are_units = |row: &Cells| row.iter().all(|cell| is_unit(bare(&text[cell.clone()])));
    let filled = units.iter().filter(|unit| !unit.is_empty()).count();
    let is_sure = units.iter().any(|unit| is_surely_unit(&text[unit.clone()]));
    // A remark such as `in mm` gives no column inches.
    let is_remark = units.first().is_some_and(|first| &text[first.clone()] == "in");
    filled > 1
        && is_sure
        && !is_remark
        && are_units(units)
        && !are_units(names)
        && is_unit_row(text, names, units)
}

/// Whether `line` has the cells or the units of a header, so that to pass it over as a title might misread the table.
pub(super) fn is_no_title(line: &str) -> bool {
    let line = line.trim().trim_end_matches([',', ';']).replace(", ", " ").replace("; ", " ");
    let has_unit = |word: &str| {
        let bracketed = split_brackets(word).1;
        bracketed.or(word.split_once('_').map(|(_, suffix)| suffix)).is_some_and(is_surely_unit)
    };
    line.contains([',', ';', '\t']) && !line.starts_with("sep=")
        || line.split(' ').take(SEARCHED_LINES).any(has_unit)
}

/// The cells of `line`, if some way of cutting it gives one to each of `width` columns.
pub(super) fn split(
    text: &str,
    line: Range<usize>,
    separator: Separator,
    width: usize,
) -> Option<Vec<Range<usize>>> {
    // Fluent's reports put their names in round brackets.
    let written = text[line.clone()].trim_end();
    let is_list = written.starts_with("(\"") && written.ends_with("\")");
    let line = if is_list { line.start + 1..line.start + written.len() - 1 } else { line };
    let cut = |separator: Separator| separator.cells(text, line.clone()).collect::<Vec<_>>();
    let own = separator.character().map(|_| cut(separator)).filter(|cells| cells.len() >= width);
    own.or_else(|| {
        let words = cut(Separator::Spaces);
        let ways = [
            cut(Separator::Gaps),
            cut(Separator::Comma),
            cut(Separator::Semicolon),
            join_units(text, &words),
        ];
        ways.into_iter().chain([words]).find(|cells| cells.len() == width)
    })
}

/// Joins each word that opens a bracket, or lies within one, to the name before it.
pub(super) fn join_units(text: &str, words: &[Range<usize>]) -> Vec<Range<usize>> {
    let mut cells: Vec<Range<usize>> = Vec::new();
    let mut depth = 0;
    for span in words {
        let word = &text[span.clone()];
        match cells.last_mut() {
            Some(cell)
                if depth > 0
                    || word.starts_with(['(', '[']) && !text[..cell.end].ends_with([')', ']']) =>
            {
                cell.end = span.end;
            }
            _ => cells.push(span.clone()),
        }
        depth = (depth + word.matches(['(', '[']).count())
            .saturating_sub(word.matches([')', ']']).count());
    }
    cells
}

/// Whether the row `units` gives the units of the row `names` above it.
fn is_unit_row(text: &str, names: &[Range<usize>], units: &[Range<usize>]) -> bool {
    let units = || units.iter().map(|unit| &text[unit.clone()]);
    let all_named = units()
        .enumerate()
        .all(|(n, unit)| unit.is_empty() || names.get(n).is_some_and(|name| !name.is_empty()));
    // Alone, `s` could as well head a column of arc lengths.
    let is_time =
        |name: &Range<usize>| ["t", "time"].contains(&text[name.clone()].to_lowercase().as_str());
    let plain = units()
        .zip(names)
        .any(|(unit, name)| unit == "K" || unit == "m" || unit == "s" && is_time(name));
    all_named
        && (plain
            || units().all(is_unit)
            || units().any(|unit| unit.starts_with(['(', '[']) || is_surely_unit(unit)))
}

/// Whether `cells` are units, of which some may be the number 1.
pub(super) fn are_units<'a>(mut cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    cells.clone().all(is_unit) && cells.any(|cell| cell.contains(char::is_alphabetic))
}
