//! Names and times as files hold them.

use std::borrow::Cow;
use std::io::Write;

fn looks_like_a_formula(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@'])
}

/// `text` with an apostrophe in front if a spreadsheet would take it for a formula.
fn inert(text: &str) -> Cow<'_, str> {
    if looks_like_a_formula(text) { format!("'{text}").into() } else { text.into() }
}

/// The text of a cell, without the apostrophe that [`inert`] gave it.
pub(super) fn from_inert(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| looks_like_a_formula(text)).unwrap_or(cell)
}

/// `text` as one cell of a CSV file: inert, and quoted if a spreadsheet of any locale might split it.
pub(crate) fn csv_cell(text: &str) -> String {
    let text = inert(text);
    if text.contains([',', ';', '\t', '"', '\r', '\n']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text.into_owned()
    }
}

/// `time` to 15 digits, so that three intervals of 0.1 s read 0.3 and not 0.30000000000000004.
pub(crate) fn tidy_time(time: f64) -> f64 {
    let mut digits = [b' '; 24];
    write!(&mut digits[..], "{time:.14e}").expect("15 digits and an exponent fit");
    str::from_utf8(&digits).ok().and_then(|digits| digits.trim_end().parse().ok()).unwrap_or(time)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_one_cell_and_no_formula() {
        assert_eq!(csv_cell("tc1"), "tc1");
        assert_eq!(csv_cell("=1+1"), "'=1+1");
        assert_eq!(csv_cell(" @a"), "' @a");
        assert_eq!(csv_cell("a;=\"b\""), "\"a;=\"\"b\"\"\"");
    }

    #[test]
    fn a_multiple_of_an_interval_reads_as_one_would_type_it() {
        assert_eq!(tidy_time(3.0 * 0.1), 0.3);
        assert_eq!(tidy_time(0.0), 0.0);
        assert_eq!(tidy_time(1.234567890123e-200), 1.234567890123e-200);
    }
}
