//! What a user must know about a fit's result, in sentences.

use super::fitted::{Comparison, FittedKey, Optimum};
use super::search::FitStatus;
use crate::case::Sensor;
use crate::plot::significant;

/// Longer lists of keys are cut short.
const LISTED_KEYS: usize = 6;
/// A key has no effect if its whole range would change the residuals by less than this, in all.
const NO_EFFECT: f64 = 1e-3;
/// Two keys act as a product if a change of one is undone by the opposite relative change of the
/// other, to within this share.
const PRODUCT_TOLERANCE: f64 = 0.1;

pub(super) fn all(solution: &Optimum, keys: &[FittedKey], cases: &[Comparison]) -> Vec<String> {
    let mut findings = Vec::from_iter(match solution.status {
        FitStatus::Converged => None,
        FitStatus::Stalled => Some(
            "the fit stalled: a better one seems near, but the runs towards it are worse or fail; \
             try other starting values, or a lower `time.tolerance`"
                .to_owned(),
        ),
        FitStatus::IterationLimit => Some(format!(
            "the fit was still improving after {} iterations; with more --iterations it goes on from there",
            solution.search.iterations
        )),
    });
    findings.extend(undetermined(solution, keys));
    for (side, name) in ["lower", "upper"].into_iter().enumerate() {
        let shares = keys.iter().zip(&solution.search.point);
        let held: Vec<_> =
            shares.filter(|(_, share)| **share == side as f64).map(|(key, _)| key).collect();
        findings.extend(match held[..] {
            [] => None,
            [key] => Some(format!(
                "`{}` ended on its {name} bound, {}",
                key.name,
                significant(key.value, 4)
            )),
            _ => Some(format!("{} ended on their {name} bounds", list(&held))),
        });
    }
    findings.extend(cases.iter().flat_map(of_case));
    findings
}

fn undetermined(solution: &Optimum, keys: &[FittedKey]) -> Vec<String> {
    let (mut idle, mut weak, mut findings) = (Vec::new(), Vec::new(), Vec::new());
    for group in &solution.statistics.undetermined {
        match group[..] {
            [key] if solution.linear.jacobian.column(key).norm() < NO_EFFECT => {
                idle.push(&keys[key])
            }
            [key] => weak.push(&keys[key]),
            _ => findings.push(format!(
                "the data cannot determine {} apart: {}",
                list(&Vec::from_iter(group.iter().map(|&key| &keys[key]))),
                product(solution, keys, group)
                    .unwrap_or("a change in one is made up for by the rest".into())
            )),
        }
    }
    let alone =
        [(idle, "no effect on what was measured"), (weak, "too little effect beside the errors")];
    for (keys, cause) in alone.into_iter().filter(|(keys, _)| !keys.is_empty()) {
        let verb = if keys.len() == 1 { "has" } else { "have" };
        findings.push(format!("the data cannot determine {}, which {verb} {cause}", list(&keys)));
    }
    findings
}

/// What the data say of a `group` of two keys that act only as their product or their ratio.
fn product(solution: &Optimum, keys: &[FittedKey], group: &[usize]) -> Option<String> {
    let &[first, second] = group else { return None };
    // The slopes of the residuals, and the covariances, against the logarithms of the values.
    let per_share = |key: usize| solution.keys[key].slope(keys[key].value) / keys[key].value;
    let [a, b] = [first, second].map(|key| solution.linear.jacobian.column(key) / per_share(key));
    let covariance = |i, j| solution.statistics.covariance(i, j) * per_share(i) * per_share(j);
    let acts_so =
        |&(power, _): &(f64, &str)| (&b - &a * power).norm() < PRODUCT_TOLERANCE * a.norm();
    let (power, name) = [(1.0, "product"), (-1.0, "ratio")].into_iter().find(acts_so)?;
    let value = keys[first].value * keys[second].value.powf(power);
    let variance = covariance(first, first)
        + covariance(second, second)
        + 2.0 * power * covariance(first, second);
    let error = value.abs() * variance.max(0.0).sqrt();
    Some(format!(
        "they act only as their {name}, which is {} ± {}",
        significant(value, 5),
        significant(error, 2)
    ))
}

fn of_case(comparison: &Comparison) -> Vec<String> {
    let Comparison { subject, before, after, .. } = comparison;
    let mut findings = after.warnings.clone();
    for (record, stage) in [(before, "as it was given"), (after, "with the fitted values")] {
        findings.extend(record.failure.iter().map(|reason| format!("{stage}, {reason}")));
    }
    for (index, channel) in comparison.channels().iter().enumerate() {
        let (Some(&end), Some([last, _])) =
            (after.trace.times.last(), after.trace.points(index).last())
        else {
            continue;
        };
        // The wall passes the probe at some time within the next step.
        let passed = after.trace.times.iter().find(|&&time| time > last).map_or(end, |&time| time);
        let late = channel.within(end).len() - channel.within(passed).len();
        if subject.is_fitted && late > 0 && matches!(channel.sensor, Sensor::Probe(_)) {
            findings.push(format!(
                "the wall passes `{}` at {} s, before the last {late} of its readings, which the fit \
                 compared with the wall; exclude them if the sensor had failed",
                channel.name,
                significant(passed, 4)
            ));
        }
    }
    findings.iter().map(|finding| format!("{}: {finding}", subject.name)).collect()
}

/// As "`a`, `b` and `c`".
fn list(keys: &[&FittedKey]) -> String {
    let mut names = Vec::from_iter(keys.iter().map(|key| format!("`{}`", key.name)));
    if names.len() > LISTED_KEYS {
        let more = names.drain(LISTED_KEYS - 1..).count();
        names.push(format!("{more} more"));
    }
    match &names[..] {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}
