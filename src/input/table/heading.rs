//! The name and the unit of one column.

use std::ops::Range;

use super::mention::{self, is_surely_unit, is_unit, letters};
use crate::input::Quantity;
use crate::input::units::Conversion;

/// Bytes in the longest heading that is searched for a name and a unit.
const LONGEST_HEADING: usize = 200;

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
    /// What stands before a unit at the end of the label.
    stems: Vec<String>,
    /// Another name, by which its format knows it.
    pub(super) alias: Option<&'static str>,
}

/// Headings are the same if they say the same, wherever they stand.
impl PartialEq for Heading {
    fn eq(&self, other: &Self) -> bool {
        (&self.text, &self.stated_unit) == (&other.text, &other.stated_unit)
    }
}

impl Heading {
    pub(super) fn new(source: &str, span: Range<usize>, unit_below: Option<&str>) -> Self {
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
        let label = label.to_owned();
        let heading = Self { label, stated_unit, stems: Vec::new(), text, span, alias: None };
        Self { stems: heading.find_stems(), ..heading }
    }

    /// The ways to read the label as a name and a unit after it, as in `p_Pa` or `p / kPa`; the longest unit first.
    fn suffixes(&self) -> impl Iterator<Item = (&str, &str)> {
        let cuts = self
            .label
            .match_indices(['_', ' ', '/', ',', '°', 'º', '℃', '℉'])
            .filter(|_| self.label.len() <= LONGEST_HEADING);
        cuts.map(|(cut, mark)| {
            // A degree sign is a part of the unit.
            let unit = &self.label[cut + usize::from(mark.is_ascii())..];
            (self.label[..cut].trim_end_matches(" in"), unit.trim_start())
        })
        .filter(|(_, unit)| says_something(unit))
    }

    fn find_stems(&self) -> Vec<String> {
        let agrees = |unit: &str| {
            self.stated_unit.as_deref().is_none_or(|stated| letters(stated) == letters(unit))
        };
        let suffixed = self.suffixes().filter(|&(_, unit)| agrees(unit) && is_unit(unit));
        suffixed.map(|(name, _)| name.to_owned()).collect()
    }

    /// The names that this heading answers to: all of it, and what stands before a unit.
    fn names(&self) -> impl Iterator<Item = &str> {
        [&self.text, &self.label].into_iter().chain(&self.stems).map(String::as_str)
    }

    /// How well `name` matches, letter case and punctuation aside, when a `quantity` is wanted.
    pub(super) fn matches(&self, name: &str, quantity: Quantity) -> Option<Match> {
        if self.alias == Some(name) {
            return Some(Match { unit_fits: true, same_case: true });
        }
        let wanted = spelling(name);
        let (position, found) = self.names().map(spelling).enumerate().find(|(_, found)| {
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
        self.stated_unit.as_deref().or(first).or_else(|| self.inner_unit(quantity))
    }

    /// A unit of `quantity` that is not at the end of the name, as in `p_kPa_abs`.
    fn inner_unit(&self, quantity: Quantity) -> Option<&str> {
        let mentions = mention::Line::new(&self.label, 0..self.label.len()).find(quantity, true);
        let converting = mentions.into_iter().filter(|at| at.conversion != Conversion::NONE);
        let mut units = converting.filter(|at| !at.follows_number).map(|at| &self.label[at.span]);
        // `p_atm_far` may be the atmosphere's pressure, and `p_bar_1` a mean.
        units.find(|unit| !["atm", "bar"].contains(&unit.to_lowercase().as_str()))
    }

    /// What may be a unit of `quantity` in the name, and is not the one `used`.
    pub(super) fn other_unit(&self, quantity: Quantity, used: Option<Conversion>) -> Option<&str> {
        let mentions = mention::Line::new(&self.text, 0..self.text.len()).find(quantity, true);
        let mut mentions = mentions.into_iter().filter(|at| !at.follows_number);
        let other = mentions.find(|at| at.conversion != used.unwrap_or(Conversion::NONE));
        let other = other.map(|at| &self.text[at.span]);
        match used {
            // In `p_atm (Pa)` and `p_bar (Pa)` the name is no unit, as the brackets show.
            Some(_) => other.filter(|unit| !["atm", "bar"].contains(unit)),
            None => other.or_else(|| mention::joined(&self.label, quantity)),
        }
    }

    /// Whether it has a name and a unit, which makes its line likely to be the header.
    pub(super) fn has_known_unit(&self) -> bool {
        !self.label.is_empty()
            && self.stated_unit.as_deref().map_or(self.names().count() > 2, is_unit)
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

/// `name` without its punctuation, but for a mark between digits: `1.5mm` is not `15mm`.
fn spelling(name: &str) -> String {
    let characters: Vec<_> = name.chars().collect();
    let is_digit = |index: usize| characters.get(index).is_some_and(char::is_ascii_digit);
    let kept = characters.iter().enumerate().filter_map(|(index, &character)| {
        let parts_digits = is_digit(index.wrapping_sub(1)) && is_digit(index + 1);
        if character.is_alphanumeric() { Some(character) } else { parts_digits.then_some('.') }
    });
    kept.collect()
}

/// Whether `unit` is more than a dash or a number.
fn says_something(unit: &str) -> bool {
    unit.contains(|character: char| character.is_alphabetic() || "%°℃℉".contains(character))
}

/// Parts `p (kPa)` or `T [°C] at the wall` into the name and the unit.
pub(super) fn split_brackets(text: &str) -> (&str, Option<&str>) {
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
