//! The header: which line it is, and the name and unit of each column.

use std::ops::Range;

use super::separator::Separator;
use crate::input::Quantity;

/// Lines above the data that are searched for the header.
const SEARCHED_LINES: usize = 20;
/// Bytes in the longest heading that is searched for a name and a unit.
const LONGEST_HEADING: usize = 200;
/// Words that begin a unit wherever they stand, so that `h_kJ_mol` and `p_psig` are refused and not taken as SI.
const UNIT_WORDS: &str = "kJ MJ Btu kcal kW kg lb lbm slug psig barg kPag GPa inHg mmH2O dyn";

/// What stands above one column.
#[derive(Clone, Debug)]
pub(super) struct Heading {
    /// The whole of it, such as `p (kPa)` or `p_Pa`.
    pub(super) text: String,
    pub(super) span: Range<usize>,
    /// `text` without a unit in brackets.
    label: String,
    /// The unit in brackets, or in a row of units.
    stated_unit: Option<String>,
}

impl Heading {
    fn new(source: &str, span: Range<usize>, unit_below: Option<&str>) -> Self {
        let text = source[span.clone()].split_whitespace().collect::<Vec<_>>().join(" ");
        let (label, unit) = split_brackets(&text);
        let below = unit_below
            .map(|unit| split_brackets(unit).1.unwrap_or(unit))
            .filter(|unit| says_something(unit));
        let stated_unit = match (unit, below) {
            // Two units that differ make one that is refused.
            (Some(unit), Some(below)) if unit != below && is_unit(unit) => {
                Some(format!("{unit} or {below}"))
            }
            _ => below.or(unit).map(str::to_owned),
        };
        Self { label: label.to_owned(), stated_unit, text, span }
    }

    /// The ways to read the label as a name and a unit after it, as in `p_Pa` or `p / kPa`; the longest unit first.
    fn suffixes(&self) -> impl Iterator<Item = (&str, &str)> {
        let cuts = self
            .label
            .match_indices(['_', ' ', '/', ','])
            .filter(|_| self.label.len() <= LONGEST_HEADING);
        cuts.map(|(cut, _)| {
            (self.label[..cut].trim_end_matches(" in"), self.label[cut + 1..].trim_start())
        })
        .filter(|(_, unit)| says_something(unit))
    }

    /// The names that this heading answers to: all of it, and what stands before a unit.
    fn names(&self) -> impl Iterator<Item = &str> {
        let agrees = |unit| {
            self.stated_unit.as_deref().is_none_or(|stated| letters(stated) == letters(unit))
        };
        let suffixed = self.suffixes().filter(move |&(_, unit)| agrees(unit) && is_unit(unit));
        [self.text.as_str(), self.label.as_str()].into_iter().chain(suffixed.map(|(name, _)| name))
    }

    /// How well `name` matches, letter case and punctuation aside, when a `quantity` is wanted.
    pub(super) fn matches(&self, name: &str, quantity: Quantity) -> Option<Match> {
        let wanted = letters(name);
        let (position, found) = self.names().map(letters).enumerate().find(|(_, found)| {
            !found.is_empty() && found.to_lowercase() == wanted.to_lowercase()
        })?;
        let whole = position < 2;
        let unit = self.unit(quantity);
        let unit_fits = unit.is_none_or(|unit| quantity.conversion(unit).is_some());
        // `h_c` is not `h`, since °C is no unit of enthalpy; nor is `t (s)` the temperature `T`.
        let other_column = match unit {
            None => !whole,
            Some(unit) => !unit_fits && found != wanted && wanted.len() == 1 && is_unit(unit),
        };
        (!other_column).then_some(Match { unit_fits, same_case: found == wanted })
    }

    /// The unit that the heading gives for a `quantity`, whether right or wrong.
    pub(super) fn unit(&self, quantity: Quantity) -> Option<&str> {
        let suffixes = || {
            self.suffixes()
                .map(|(_, unit)| unit)
                .chain((self.label.len() > 1).then_some(&*self.label))
        };
        let fitting = |unit: &&str| quantity.conversion(unit).is_some();
        let first = suffixes()
            .find(|unit| fitting(unit) && unit.len() < self.label.len() || is_surely_unit(unit));
        self.stated_unit.as_deref().or(first)
    }

    /// Whether the heading ends in a small letter that may be a subscript or a temperature scale, as in `T_r`.
    pub(super) fn has_doubtful_scale(&self) -> bool {
        self.stated_unit.is_none()
            && matches!(self.unit(Quantity::Temperature), Some("c" | "f" | "r"))
    }

    /// The name without its unit, for suggestions.
    pub(super) fn name(&self) -> &str {
        self.names().nth(2).unwrap_or(&self.label)
    }
}

/// The quality of a match between a heading and a name: the greater, the better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Match {
    unit_fits: bool,
    same_case: bool,
}

fn letters(name: &str) -> String {
    name.chars().filter(|character| character.is_alphanumeric()).collect()
}

/// Whether `unit` is more than a dash or a number.
fn says_something(unit: &str) -> bool {
    unit.contains(|character: char| character.is_alphabetic() || "%°℃℉".contains(character))
}

/// Whether `text` is a unit, even if not one that can be converted.
fn is_unit(text: &str) -> bool {
    let first_word = text.split(['_', ' ', '/']).next().unwrap_or(text);
    Quantity::of_unit(text).is_some()
        || UNIT_WORDS.split(' ').any(|word| word.eq_ignore_ascii_case(first_word))
}

/// Whether `text` is a unit that cannot be a name or a subscript, as in `C_H`, `q_rad`, `cp` and `pressure_ratio`.
fn is_surely_unit(text: &str) -> bool {
    let word = letters(text).to_lowercase();
    word.len() > 1
        && !["in", "min", "rad", "cp", "hr", "up", "mp"].contains(&word.as_str())
        && is_unit(text)
        && Quantity::Dimensionless.conversion(text).is_none()
}

/// Parts `p (kPa)` or `T [°C] at the wall` into the name and the unit.
fn split_brackets(text: &str) -> (&str, Option<&str>) {
    let (mut depth, mut opened, mut groups) = (0_usize, 0..0, Vec::new());
    for (index, character) in text.char_indices().take(LONGEST_HEADING) {
        if "([{<（".contains(character) {
            if depth == 0 {
                opened = index..index + character.len_utf8();
            }
            depth += 1;
        } else if ")]}>）".contains(character) && depth > 0 {
            depth -= 1;
            // In `k W/(m K)` the brackets are a part of the unit.
            if depth == 0 && !text[..opened.start].ends_with('/') {
                groups
                    .push((text[..opened.start].trim_end(), Some(text[opened.end..index].trim())));
            }
        }
    }
    let known = groups.iter().find(|(_, unit)| unit.is_some_and(is_unit));
    known.or(groups.last()).copied().unwrap_or((text, None))
}

/// A line above the data.
pub(super) struct Candidate {
    pub(super) span: Range<usize>,
    pub(super) is_comment: bool,
}

/// The headings of `width` columns, from the lines `above` the data; none if no line fits.
///
/// Of several lines that fit, the header is the one with most units, then one that is no comment, then the lowest.
pub(super) fn find(
    text: &str,
    above: &[Candidate],
    separator: Separator,
    width: usize,
) -> Vec<Heading> {
    let near = &above[above.len().saturating_sub(SEARCHED_LINES)..];
    let rows: Vec<_> =
        near.iter().map(|line| split(text, line.span.clone(), separator, width)).collect();
    let headers = rows.iter().enumerate().filter_map(|(index, names)| {
        let names = names.as_ref()?;
        let units = rows
            .get(index + 1)
            .and_then(Option::as_ref)
            .filter(|units| is_unit_row(text, names, units));
        let unit = |column: usize| Some(&text[units?.get(column)?.clone()]);
        let headings: Vec<_> = names
            .iter()
            .enumerate()
            .map(|(n, name)| Heading::new(text, name.clone(), unit(n)))
            .collect();
        let with_unit = |heading: &&Heading| {
            !heading.label.is_empty()
                && heading.stated_unit.as_deref().map_or(heading.names().count() > 2, is_unit)
        };
        let count = headings.iter().filter(with_unit).count();
        let named = headings.iter().take(width).filter(|heading| !heading.text.is_empty()).count();
        Some(((named > 1, count, !near[index].is_comment), headings))
    });
    headers.max_by_key(|(rank, _)| *rank).map(|(_, headings)| headings).unwrap_or_default()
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
fn split(
    text: &str,
    line: Range<usize>,
    separator: Separator,
    width: usize,
) -> Option<Vec<Range<usize>>> {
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
fn join_units(text: &str, words: &[Range<usize>]) -> Vec<Range<usize>> {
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
