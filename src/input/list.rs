//! Lists of numbers in arguments: `a,b,c` or `start:step:end`.

use std::str::FromStr;

/// Values in one list: far more than any axis of a table or sweep needs.
const MAX_VALUES: usize = 100_000;
/// Significant digits kept in a range's values, few enough to drop the round-off of `start + n step`.
const DIGITS: f64 = 14.0;

/// At least one number, all finite, in the order given. As an argument's type it needs `allow_hyphen_values`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct List(pub Vec<f64>);

impl FromStr for List {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split(':').collect::<Vec<_>>()[..] {
            [values] => {
                check_length(values.split(',').count() as f64)?;
                values.split(',').map(number).collect::<Result<_, _>>().map(Self)
            }
            [start, step, end] => range(number(start)?, number(step)?, number(end)?).map(Self),
            _ => Err("a list is `a,b,c` or `start:step:end`".to_owned()),
        }
    }
}

fn number(text: &str) -> Result<f64, String> {
    match text.trim().parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        _ if text.trim().is_empty() => {
            Err("a value is missing; a list is `a,b,c` or `start:step:end`".to_owned())
        }
        _ => Err(format!("`{text}` is not a finite number; a list is `a,b,c` or `start:step:end`")),
    }
}

fn check_length(count: f64) -> Result<(), String> {
    if count <= MAX_VALUES as f64 {
        return Ok(());
    }
    Err(format!("the list has more than the limit of {MAX_VALUES} values"))
}

/// From `start` by `step` as far as `end`, which is included if a step lands on it.
fn range(start: f64, step: f64, end: f64) -> Result<Vec<f64>, String> {
    if step == 0.0 {
        return Err("the step of `start:step:end` cannot be 0".to_owned());
    }
    let steps = (end - start) / step;
    if steps < 0.0 {
        return Err(format!(
            "steps of {step} from {start} never reach {end}; the order is `start:step:end`"
        ));
    }
    if steps > 0.0 && steps < 1.0 - 1e-9 {
        return Err(format!(
            "one step of {step} from {start} passes {end}; the order is `start:step:end`"
        ));
    }
    let count = (steps + 1e-9).floor() + 1.0;
    check_length(count)?;
    let scale = start.abs().max(end.abs()).max(step.abs());
    let decimals = (DIGITS - 1.0 - scale.log10().floor()).max(0.0) as usize;
    // Adding 0 turns −0 into 0.
    (0..count as usize)
        .map(|n| Ok(number(&format!("{:.decimals$}", start + n as f64 * step))? + 0.0))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(text: &str) -> Vec<f64> {
        text.parse::<List>().unwrap().0
    }

    #[test]
    fn a_range_holds_the_numbers_that_one_would_type() {
        assert_eq!(values("-0.3:0.1:0.3"), values("-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3"));
        assert!(values("0.3:-0.1:0")[3].is_sign_positive());
        assert_eq!(values("250:25:4000").len(), 151);
        assert_eq!(values("1e-9:1e-9:3e-9"), [1e-9, 2e-9, 3e-9]);
    }

    #[test]
    fn a_range_does_not_pass_its_end() {
        assert_eq!(values("1:2:6"), [1.0, 3.0, 5.0]);
        assert_eq!(values("5:1:5"), [5.0]);
    }

    #[test]
    fn a_faulty_list_is_refused_with_its_cause() {
        for (text, cause) in [
            ("", "missing"),
            ("1,,2", "missing"),
            ("1,nan", "`nan`"),
            ("1:2", "start:step:end"),
            ("0:0:1", "cannot be 0"),
            ("1:1:0", "never reach"),
            ("300:4000:25", "never reach"),
            ("0:1:0.1", "passes 0.1"),
            ("0:1e-300:1", "limit"),
            ("-1e308:1:1e308", "limit"),
        ] {
            let message = text.parse::<List>().unwrap_err();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }
}
