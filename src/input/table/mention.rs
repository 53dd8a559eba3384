//! Finding units in free text: in titles and comments, and inside a column's name.

use std::cell::LazyCell;
use std::ops::Range;

use crate::input::Quantity;
use crate::input::units::{Conversion, Readings, readings};

/// Words that begin a unit wherever they stand, so that `h_kJ_mol` and `p_psig` are refused and not taken as SI.
const UNIT_WORDS: &str = "kJ MJ Btu kcal kW kg lb lbm slug psig barg kPag GPa inHg mmH2O dyn";
/// Units that are as often names or plain words, as in `q_rad`, `cp` and `T_min`.
const COMMON_WORDS: [&str; 7] = ["in", "min", "rad", "cp", "hr", "up", "mp"];
/// Words of one line that are searched.
const SEARCHED_WORDS: usize = 200;
/// Words of one line that are looked up among the units of every quantity.
const SEARCHED_SUSPECTS: usize = 8;
/// Words in the longest unit, such as `Btu per ft2 per s per deg F`.
const LONGEST_UNIT: usize = 8;

/// A unit in some text.
pub(super) struct Mention {
    pub(super) span: Range<usize>,
    pub(super) conversion: Conversion,
    /// It follows a number, as in "at 5 kPa", and so is that number's unit.
    pub(super) follows_number: bool,
    pub(super) is_in_brackets: bool,
}

pub(super) fn letters(name: &str) -> String {
    name.chars().filter(|character| character.is_alphanumeric()).collect()
}

/// Whether `text` is a unit, even if not one that can be converted.
pub(super) fn is_unit(text: &str) -> bool {
    let first_word = text.split(['_', ' ', '/']).next().unwrap_or(text);
    Quantity::of_unit(text).is_some()
        || UNIT_WORDS.split(' ').any(|word| word.eq_ignore_ascii_case(first_word))
}

/// Whether `text` is a unit that cannot be a name or a subscript, as in `C_H`, `q_rad`, `cp` and `pressure_ratio`.
pub(super) fn is_surely_unit(text: &str) -> bool {
    let word = letters(text).to_lowercase();
    word.len() > 1
        && !COMMON_WORDS.contains(&word.as_str())
        && is_unit(text)
        && Quantity::Dimensionless.conversion(text).is_none()
}

/// The words of `line`. A degree sign starts a word, and so does a unit after a number or after `name/`.
fn words(text: &str, line: Range<usize>) -> Vec<Range<usize>> {
    let is_break = |c: char| c.is_whitespace() || ",;:=\"'_()[]{}<>（）|@".contains(c);
    let mut words = Vec::new();
    let mut start = line.start;
    for piece in text[line].split_inclusive(is_break).take(4 * SEARCHED_WORDS) {
        let word = piece.trim_end_matches(is_break).trim_end_matches('.');
        let number = word.len()
            - word.trim_start_matches(|c: char| c.is_ascii_digit() || ".-".contains(c)).len();
        let inner = (number > 0).then_some(number).or_else(|| word.find(['°', 'º', '℃', '℉']));
        let cut = inner.or_else(|| word.find('/').map(|slash| slash + 1));
        let cut = cut.filter(|&cut| !is_unit(word) && is_unit(&word[cut..])).unwrap_or(0);
        let halves = [start..start + cut, start + cut..start + word.len()];
        words.extend(halves.into_iter().filter(|half| !half.is_empty()));
        start += piece.len();
    }
    words.truncate(SEARCHED_WORDS);
    words
}

/// A line that is ready to be searched for the units of any quantity.
pub(super) struct Line<'a> {
    text: &'a str,
    span: Range<usize>,
    words: Vec<Range<usize>>,
    /// For each word, the runs from it that may be a unit, the longest first, each with its last word.
    runs: Vec<Vec<(usize, Readings)>>,
}

impl<'a> Line<'a> {
    pub(super) fn new(text: &'a str, span: Range<usize>) -> Self {
        let words = words(text, span.clone());
        let runs_from = |first: usize| {
            let run = |last: usize| {
                let unit = &text[words[first].start..words[last].end];
                let is_whole = !unit.contains([',', ';', '\t', '[', ']']) && !unit.contains(") (");
                is_whole.then(|| (last, readings(unit))).filter(|run| run.1 != [None, None])
            };
            (first..words.len().min(first + LONGEST_UNIT)).rev().filter_map(run).collect()
        };
        let runs = (0..words.len()).map(runs_from).collect();
        Self { text, span, words, runs }
    }

    /// The units of `quantity`. One that may be a plain word or a symbol, such as `C`, counts only where
    /// something marks it as a unit. A line of `names` is never taken for a row of units.
    pub(super) fn find(&self, quantity: Quantity, names: bool) -> Vec<Mention> {
        let &Self { text, span: ref line, ref words, ref runs } = self;
        let word = |index: usize| &text[words[index].clone()];
        let is_about_units = LazyCell::new(|| {
            !names
                && (2 * (0..words.len()).filter(|&n| is_unit(word(n)) && word(n) != "1").count()
                    > words.len()
                    || (0..words.len())
                        .any(|n| ["unit", "units"].contains(&word(n).to_lowercase().as_str())))
        });
        let mut mentions = Vec::new();
        let mut first = 0;
        while first < words.len() {
            let found = runs[first]
                .iter()
                .find_map(|(last, readings)| Some((*last, quantity.conversion_from(readings)?)));
            let Some((last, conversion)) = found else {
                first += 1;
                continue;
            };
            let span = words[first].start..words[last].end;
            let unit = &text[span.clone()];
            let is_in_brackets = text[line.start..span.start]
                .trim_end()
                .ends_with(['(', '[', '<', '{', '（'])
                && text[span.end..line.end].trim_start().starts_with([')', ']', '>', '}', '）']);
            let is_sure =
                is_surely_unit(unit) && unit != "us" || unit.starts_with(['°', 'º', '℃', '℉']);
            let is_column = first > 1 && word(first - 2).to_lowercase().starts_with("col");
            let follows_number = first > 0
                && word(first - 1).parse::<f64>().is_ok()
                && text[words[first - 1].end..span.start].trim_matches([' ', '_']).is_empty()
                && !is_column
                && !*is_about_units;
            if is_sure || is_in_brackets || *is_about_units && unit != "in" || follows_number {
                mentions.push(Mention { span, conversion, follows_number, is_in_brackets });
            }
            first = last + 1;
        }
        mentions
    }

    /// A word that looks like a compound unit, or a part of one, and is in no known unit: `psig`, `W/yd2`.
    pub(super) fn unknown(&self) -> Option<Range<usize>> {
        let &Self { text, ref words, .. } = self;
        let follows_number = |n: usize| n > 0 && text[words[n - 1].clone()].parse::<f64>().is_ok();
        let is_known = |word: &Range<usize>| {
            let mut quantities =
                Quantity::EVERY.into_iter().filter(|&quantity| quantity != Quantity::Area);
            quantities.any(|quantity| {
                let mentions = self.find(quantity, true);
                mentions.iter().any(|at| at.span.start <= word.start && word.end <= at.span.end)
            })
        };
        let suspects = (0..words.len())
            .filter(|&n| looks_like_unit(&text[words[n].clone()]) && !follows_number(n));
        suspects.map(|n| words[n].clone()).take(SEARCHED_SUSPECTS).find(|word| !is_known(word))
    }
}

fn looks_like_unit(word: &str) -> bool {
    let small = word.to_lowercase().replace('²', "2");
    let is_area = |part: &str| {
        ["cm2", "mm2", "ft2", "sqcm", "sqft", "sqin"]
            .iter()
            .any(|area| letters(part).ends_with(area))
    };
    let is_quotient = small.split_once('/').is_some_and(|(above, below)| {
        let is_foreign =
            !above.is_ascii() && above.chars().count() > 1 && below.contains(['2', '3']);
        is_foreign || below.len() > 1 && ["w", "mw", "j", "cal", "g", "n"].contains(&above)
    });
    is_quotient
        || small.split('/').any(is_area)
        || ["watt", "joule", "calorie"].iter().any(|name| small.contains(name))
        || is_unit(word) && Quantity::of_unit(word).is_none()
}

/// The end of `name`, if it may be a unit of `quantity` other than SI with nothing to set it apart: `TempC`, `qWcm2`.
pub(super) fn joined(name: &str, quantity: Quantity) -> Option<&str> {
    let name = name.trim_end_matches(|c: char| !c.is_alphanumeric());
    let ends = name.char_indices().rev().take(12).map(|(start, _)| name.split_at(start));
    let mut ends = ends.filter(|(before, end)| {
        let after_small =
            before.ends_with(char::is_lowercase) && end.starts_with(char::is_uppercase);
        let is_scale = quantity == Quantity::Temperature && after_small && end.len() == 1;
        let is_long = end.len() > 2 || before.len() == 1 && end.len() == 2 || after_small;
        is_scale || is_long && is_surely_unit(end)
    });
    if quantity == Quantity::HeatFlux
        && name.len() > 2
        && (name.ends_with("MW") || name.ends_with("kW"))
    {
        return Some(&name[name.len() - 2..]);
    }
    let is_other =
        |end: &str| quantity.conversion(end).is_some_and(|found| found != Conversion::NONE);
    ends.find(|(_, end)| is_other(end)).map(|(_, end)| end)
}

/// Whether a `heading` holds a power of ten, as in `k × 10^4` or `p/1000`.
pub(super) fn has_factor(heading: &str) -> bool {
    let heading = heading.to_lowercase();
    let tight = heading.replace(' ', "");
    ["10^", "10**", "10⁻", "10³", "10⁴", "10⁵", "10⁶", "×1", "*10", "*1e", "/100", "/1e"]
        .iter()
        .any(|mark| tight.contains(mark))
        || [" x10", " x 10", "_x10", " x1e", " x 1e", "_x1e", " 1e", "_1e"]
            .iter()
            .any(|mark| heading.contains(mark))
}
