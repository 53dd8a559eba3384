//! The argument of `sweep --vary`: a key, and a list or a distribution.

use super::design::{Distribution, Input, Range, Value};
use crate::input::list::List;

const DISTRIBUTIONS: &str =
    "a distribution is `uniform:LOW:HIGH`, `normal:MEAN:DEVIATION` or `loguniform:LOW:HIGH`";

pub(crate) fn input(text: &str) -> Result<Input, String> {
    let Some((key, values)) = text.rsplit_once('=') else {
        return Err(String::from(match text.ends_with(".toml") {
            true => "name the case before --vary",
            false => "write a key and its values, as in `parameters.alpha=0.25,0.5,1`",
        }));
    };
    let values = values.trim();
    let range = match values.split_once([':', '(']) {
        Some((name, _)) if is_name(name) => Range::Sampled(distribution(values)?),
        None if values.split(',').all(is_word) => {
            Range::Listed(values.split(',').map(|word| Value::Word(word.trim().into())).collect())
        }
        _ => Range::Listed(values.parse::<List>()?.0.into_iter().map(Value::Number).collect()),
    };
    Ok(Input { key: key.trim().to_owned(), range })
}

fn is_name(text: &str) -> bool {
    text.starts_with(char::is_alphabetic)
}

/// Such as `true`, `air` or `materials/cork.toml`.
fn is_word(text: &str) -> bool {
    text.contains(char::is_alphabetic) && !text.contains(';') && text.trim().parse::<f64>().is_err()
}

fn distribution(text: &str) -> Result<Distribution, String> {
    let [name, first, second] = text.split(':').collect::<Vec<_>>()[..] else {
        return Err(DISTRIBUTIONS.to_owned());
    };
    let [first, second] = finite_pair(first, second).ok_or(DISTRIBUTIONS)?;
    let (low, high) = (first, second);
    let fault = match name.to_lowercase().replace(['-', '_'], "").as_str() {
        "normal" if second > 0.0 => {
            return Ok(Distribution::Normal { mean: first, deviation: second });
        }
        "normal" => "the standard deviation must be positive",
        "uniform" | "loguniform" if low >= high => "LOW must be less than HIGH",
        "uniform" => return Ok(Distribution::Uniform { low, high }),
        "loguniform" if low > 0.0 => return Ok(Distribution::LogUniform { low, high }),
        "loguniform" => "a log-uniform range must be positive",
        _ => DISTRIBUTIONS,
    };
    Err(fault.to_owned())
}

/// Two numbers, small enough that nothing drawn from between or around them overflows.
pub(crate) fn finite_pair(first: &str, second: &str) -> Option<[f64; 2]> {
    let number = |text: &str| text.trim().parse().ok().filter(|number: &f64| number.abs() < 1e300);
    Some([number(first)?, number(second)?])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn range(text: &str) -> Range {
        input(text).unwrap().range
    }

    #[test]
    fn numbers_words_and_distributions_are_told_apart() {
        let words = ["air", "2.toml"].map(|word| Value::Word(word.into()));
        assert_eq!(range("a=air, 2.toml"), Range::Listed(words.into()));
        assert_eq!(range("a=-1e3,2"), Range::Listed([-1e3, 2.0].map(Value::Number).into()));
        let decade = Distribution::LogUniform { low: 1.0, high: 10.0 };
        assert_eq!(range("a=log-uniform:1:1e1"), Range::Sampled(decade));
    }

    #[test]
    fn a_faulty_range_is_refused_with_its_cause() {
        for (text, cause) in [
            ("a", "key and its values"),
            ("a.toml", "before --vary"),
            ("a=", "missing"),
            ("a=0.1,o.2", "`o.2`"),
            ("a=nan", "`nan`"),
            ("a=1e3;2e3", "not a finite number"),
            ("a=uniform(0,1)", "uniform:LOW:HIGH"),
            ("a=gauss:0:1", "normal:MEAN"),
            ("a=uniform:0:inf", "uniform:LOW:HIGH"),
            ("a=uniform:2:1", "less than"),
            ("a=normal:1:0", "deviation"),
            ("a=loguniform:0:1", "positive"),
        ] {
            let message = input(text).unwrap_err();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }
}
