//! Numbers as text.

/// The shortest text that reads back as `value`, in TOML and in a message.
pub(crate) fn number(value: f64) -> String {
    let is_ordinary = value == 0.0 || (1e-4..1e7).contains(&value.abs());
    if is_ordinary { format!("{value}") } else { format!("{value:e}") }
}

/// `value` to six significant digits, for a message.
pub(crate) fn rounded(value: f64) -> String {
    number(format!("{value:.5e}").parse().unwrap_or(value))
}
