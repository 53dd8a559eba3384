//! Numbers as text, and text made safe and made to fit.

/// `value` to `digits` significant digits, with a true minus sign and powers of ten where they are
/// shorter. What is not finite is a dash.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    if !value.is_finite() {
        return "–".into();
    }
    if value == 0.0 {
        return "0".into();
    }
    let (mantissa, exponent) = scientific(value, digits.saturating_sub(1));
    if (-3..6).contains(&exponent) {
        fixed(value, usize::try_from(digits as i32 - 1 - exponent).unwrap_or(0))
    } else {
        format!("{mantissa}×{}", power_of_ten(exponent))
    }
}

/// The mantissa, with so many decimals, and the exponent.
pub(super) fn scientific(value: f64, decimals: usize) -> (String, i32) {
    let text = format!("{value:.decimals$e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (mantissa.replace('-', "−"), exponent.parse().unwrap_or(0))
}

pub(super) fn fixed(value: f64, decimals: usize) -> String {
    format!("{value:.decimals$}").replace('-', "−")
}

pub(super) fn power_of_ten(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |c: char| c.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    "10".chars().chain(exponent.to_string().chars().map(raise)).collect()
}

/// Replaces the characters that XML cannot hold, even escaped.
fn printable(text: &str) -> String {
    let replace = |c: char| match c {
        '\t' | '\n' | '\r' => ' ',
        '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
        c if c.is_control() => char::REPLACEMENT_CHARACTER,
        c => c,
    };
    text.chars().map(replace).collect()
}

/// `text` as HTML or SVG that shows just that text.
pub(super) fn escape(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    entities.iter().fold(printable(text), |text, &(c, entity)| text.replace(c, entity))
}

/// About how wide `text` is in Helvetica of `size` pixels. The viewer chooses the font, so no
/// measurement could be exact.
pub(super) fn width(text: &str, size: f64) -> f64 {
    text.chars().map(advance).sum::<f64>() * size
}

fn advance(c: char) -> f64 {
    match c {
        'i' | 'j' | 'l' | 'f' | 't' | 'I' | ' ' | '.' | ',' | ':' | '/' | '′' => 0.28,
        'r' | '(' | ')' | '-' => 0.34,
        'm' | 'w' | 'M' | 'W' | '%' | '&' => 0.87,
        'A'..='Z' => 0.72,
        '\u{2e80}'.. | '…' | '@' => 1.0,
        _ => 0.57,
    }
}

/// `text`, with its middle cut out if it is wider than `room`: names often differ only at the end.
pub(super) fn shorten(text: &str, size: f64, room: f64) -> String {
    if width(text, size) <= room {
        return text.into();
    }
    let half = (room / size - advance('…')) / 2.0;
    let fits = |used: &mut f64, c: char| {
        *used += advance(c);
        (*used <= half).then_some(c)
    };
    let tail: Vec<char> = text.chars().rev().scan(0.0, fits).collect();
    text.chars().scan(0.0, fits).chain(['…']).chain(tail.into_iter().rev()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_the_digits_asked_for() {
        let texts =
            [1896.4, 0.23749, -0.6, 9.996, 2.5e-7, 0.0, f64::NAN].map(|v| significant(v, 3));
        assert_eq!(texts, ["1896", "0.237", "−0.600", "10.0", "2.50×10⁻⁷", "0", "–"]);
    }

    #[test]
    fn markup_and_control_characters_do_not_survive_escaping() {
        assert_eq!(escape("<b a=\"1\">&lt;\u{1}"), "&lt;b a=&quot;1&quot;&gt;&amp;lt;\u{fffd}");
    }

    #[test]
    fn a_long_name_keeps_both_its_ends() {
        let short = shorten(&format!("probe {} 17", "x".repeat(200)), 12.0, 120.0);
        assert!(short.starts_with("probe") && short.ends_with("17"), "{short}");
        assert!(width(&short, 12.0) <= 120.0);
    }
}
