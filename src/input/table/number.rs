//! Numbers as spreadsheets and Fortran write them.

/// The value of `text`, with a point or a comma as its decimal mark. NaN and infinity count as numbers here.
pub(super) fn parse(text: &str) -> Option<f64> {
    if let Ok(value) = text.parse() {
        return Some(value);
    }
    if !text.ends_with(|last: char| last.is_ascii_digit()) {
        return None;
    }
    let mut plain = text.replace(',', ".").replace(['d', 'D'], "e").replace('−', "-");
    // Fortran drops the letter from an exponent of three digits: `1.0-100`.
    if let [.., b'0'..=b'9', b'+' | b'-', _, _, _] = plain.as_bytes()
        && plain.contains('.')
    {
        plain.insert(plain.len() - 4, 'e');
    }
    plain.parse().ok()
}

/// Whether `text` is what a logger or a spreadsheet writes where it has no reading.
pub(super) fn is_gap(text: &str) -> bool {
    const WORDS: [&str; 12] = [
        "", "nan", "inf", "infinity", "#n/a", "n/a", "na", "null", "none", "open", "over",
        "burnout",
    ];
    let word = text.trim_start_matches(['+', '-', '−', '–', '—']);
    WORDS.iter().any(|gap| gap.eq_ignore_ascii_case(word))
}

/// Whether `text` reads as a whole number with `mark` before its last three digits, like `101,325`.
fn could_group_thousands(text: &str, mark: char) -> bool {
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    text.trim_start_matches(['+', '-', '−']).split_once(mark).is_some_and(|(whole, rest)| {
        rest.len() == 3
            && (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && digits(whole)
            && digits(rest)
    })
}

/// The mark that may separate thousands in a table, so that a number like `101,325` has two readings.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct DoubtfulMarks {
    pub(super) point: bool,
    pub(super) comma: bool,
}

impl DoubtfulMarks {
    /// Judges by the `cells` that have only one reading, and else by the custom that semicolons go with decimal commas.
    pub(super) fn of<'a>(cells: impl Iterator<Item = &'a str>, semicolons: bool) -> Self {
        let (mut decimal_point, mut decimal_comma) = (false, false);
        for cell in cells {
            let proves = |mark| {
                cell.contains(mark) && !could_group_thousands(cell, mark) && parse(cell).is_some()
            };
            decimal_point = decimal_point || proves('.');
            decimal_comma = decimal_comma || proves(',');
        }
        let commas_rule = decimal_comma || (semicolons && !decimal_point);
        Self { point: commas_rule, comma: decimal_point || !commas_rule }
    }

    pub(super) fn make_ambiguous(self, text: &str) -> bool {
        (self.point && could_group_thousands(text, '.'))
            || (self.comma && could_group_thousands(text, ','))
    }
}
