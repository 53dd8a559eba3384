//! Arithmetic on numbers and names, such as `0.1 * film_factor` or `thickness + 0.002`.

/// A sum of products. Its signs are factors of −1.
pub(crate) type Expression<'a> = Vec<Vec<Factor<'a>>>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Factor<'a> {
    pub operand: Operand<'a>,
    pub divides: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operand<'a> {
    Number(f64),
    Name(&'a str),
}

fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Whether an expression can refer to `name`.
pub(crate) fn is_name(name: &str) -> bool {
    name.starts_with(|first: char| !first.is_ascii_digit()) && name.chars().all(is_name_character)
}

/// `None` if `text` is anything but numbers and names joined by `+`, `-`, `*` and `/`.
pub(crate) fn parse(text: &str) -> Option<Expression<'_>> {
    let mut terms = vec![Vec::new()];
    let (mut rest, mut divides) = (text.trim(), false);
    loop {
        let term = terms.last_mut()?;
        if rest.starts_with('-') {
            term.push(Factor { operand: Operand::Number(-1.0), divides: false });
        }
        let (operand, after) = operand(rest.strip_prefix(['+', '-']).unwrap_or(rest).trim_start())?;
        term.push(Factor { operand, divides });
        rest = after.trim_start();
        divides = rest.starts_with('/');
        match rest.chars().next() {
            None => return Some(terms),
            Some('*' | '/') => rest = rest[1..].trim_start(),
            Some('+' | '-') => terms.push(Vec::new()),
            Some(_) => return None,
        }
    }
}

/// The operand at the start of `text`, and what follows it.
fn operand(text: &str) -> Option<(Operand<'_>, &str)> {
    if !text.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
        let (name, rest) =
            text.split_at(text.find(|c| !is_name_character(c)).unwrap_or(text.len()));
        return (!name.is_empty()).then_some((Operand::Name(name), rest));
    }
    let mut rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    if let Some(exponent) = rest.strip_prefix(['e', 'E']) {
        let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        rest = digits.trim_start_matches(|c: char| c.is_ascii_digit());
    }
    Some((Operand::Number(text[..text.len() - rest.len()].parse().ok()?), rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_brackets_and_loose_operators_are_no_arithmetic() {
        for text in
            ["", "10 kPa", "10mm", "1,5", "(a + b) * 2", "a *", "a ** 2", "a - - b", "1e", "1.2.3"]
        {
            assert_eq!(parse(text), None, "{text}");
        }
    }
}
