//! Finds where a monotonic function crosses zero, in few evaluations.

/// The width of the last bracket, relative to the answer.
const TOLERANCE: f64 = 1e-3;
/// Trials have this many significant digits, so that the answer can be typed just as it was run.
const DIGITS: usize = 5;
/// An answer nearer to 0 than this share of the range is found to the tolerance of that share.
const NEAR_ZERO: f64 = 1e-6;
/// How often a starting value is doubled or halved in search of a bracket.
const DOUBLINGS: usize = 8;
/// A change in the excess that is surely not the solver's noise.
const SIGNIFICANT: f64 = 1e-3;

/// Where to look.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scope {
    /// In rising order.
    Between([f64; 2]),
    /// By factors from this value, which is positive.
    Around(f64),
}

/// What a search has found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    /// This value will do, and one that is less by the tolerance will not.
    Least(f64),
    /// This value will do, and one that is greater by the tolerance will not.
    Greatest(f64),
    /// Both ends of this range will do.
    Any([f64; 2]),
    /// No value that was tried in this range will do.
    None([f64; 2]),
}

#[derive(Clone, Copy)]
struct Candidate {
    value: f64,
    /// Positive if the value will not do. It may be infinite.
    excess: f64,
}

impl Candidate {
    fn passes(self) -> bool {
        self.excess <= 0.0
    }
}

/// Looks for the value at which `excess` turns positive.
pub(super) fn search<E>(
    scope: Scope,
    mut excess: impl FnMut(f64) -> Result<f64, E>,
) -> Result<Verdict, E> {
    let mut attempt = |value: f64| Ok(Candidate { value, excess: excess(value)? });
    let ends = match scope {
        Scope::Between(range) => bracket_within(range, &mut attempt)?,
        Scope::Around(start) => bracket_around(start, &mut attempt)?,
    };
    let [first, second] = ends.map(|end| end.value);
    let range = [first.min(second), first.max(second)];
    match ends.map(Candidate::passes) {
        [true, true] => Ok(Verdict::Any(range)),
        [false, false] => Ok(Verdict::None(range)),
        _ => narrow(ends, &mut attempt),
    }
}

/// The ends of the range or, if neither will do but its middle will, the lower half.
fn bracket_within<E>(
    range: [f64; 2],
    attempt: &mut impl FnMut(f64) -> Result<Candidate, E>,
) -> Result<[Candidate; 2], E> {
    let [low, high] = [attempt(range[0])?, attempt(range[1])?];
    if low.passes() || high.passes() {
        return Ok([low, high]);
    }
    let middle = attempt(Spacing::over(range).between(range, 0.5))?;
    Ok([low, if middle.passes() { middle } else { high }])
}

/// Two neighbouring trials that differ in outcome, or else the outermost two.
fn bracket_around<E>(
    start: f64,
    attempt: &mut impl FnMut(f64) -> Result<Candidate, E>,
) -> Result<[Candidate; 2], E> {
    let mut first = attempt(start)?;
    // More is taken to be safer, as of a thickness, until the second trial says otherwise.
    let mut factor = if first.passes() { 0.5 } else { 2.0 };
    let mut last = first;
    for doubling in 0..DOUBLINGS {
        let next = attempt(rounded(factor * last.value))?;
        if next.passes() != last.passes() {
            return Ok([last, next]);
        }
        if doubling == 0 && next.excess.abs() > last.excess.abs() + SIGNIFICANT {
            (first, factor) = (next, factor.recip());
        } else {
            last = next;
        }
    }
    Ok([first, last])
}

/// Chandrupatla's method: inverse quadratic interpolation where the last three trials allow it, and
/// bisection elsewhere. No trial comes closer to an end than nearly the tolerance, so one that is next
/// to the root closes the bracket.
fn narrow<E>(
    [mut across, mut newest]: [Candidate; 2],
    attempt: &mut impl FnMut(f64) -> Result<Candidate, E>,
) -> Result<Verdict, E> {
    let spacing = Spacing::over([across.value, newest.value]);
    let floor = match spacing {
        Spacing::Even => NEAR_ZERO * (across.value - newest.value).abs(),
        Spacing::Logarithmic => 0.0,
    };
    let mut dropped = None;
    loop {
        let ends = [newest.value, across.value];
        let tolerance = |value: f64| TOLERANCE * value.abs().max(floor);
        let width = (ends[1] - ends[0]).abs();
        if width <= tolerance(ends[0]).min(tolerance(ends[1])) {
            let [good, bad] = if newest.passes() { ends } else { [ends[1], ends[0]] };
            return Ok(if good > bad { Verdict::Least(good) } else { Verdict::Greatest(good) });
        }
        let estimate = spacing.between(ends, root_share(spacing, newest, across, dropped));
        let [low, high] = [ends[0].min(ends[1]), ends[0].max(ends[1])];
        // The margin leaves room for the rounding.
        let margin = |end: f64| (0.9 * tolerance(end)).min(0.5 * width);
        let trial = attempt(rounded(estimate.max(low + margin(low)).min(high - margin(high))))?;
        if trial.passes() == newest.passes() {
            dropped = Some(newest);
        } else {
            (dropped, across) = (Some(across), newest);
        }
        newest = trial;
    }
}

/// The share of the way from `a` to `b` at which to look for the root. `c` lies beyond `a`.
fn root_share(spacing: Spacing, a: Candidate, b: Candidate, c: Option<Candidate>) -> f64 {
    let (fa, fb) = (a.excess, b.excess);
    let Some(c) = c.filter(|c| c.excess.is_finite()) else {
        // A secant, kept from the ends, for nothing is known yet of the curvature.
        return if (fa - fb).is_finite() { (fa / (fa - fb)).clamp(0.1, 0.9) } else { 0.5 };
    };
    let ([xa, xb, xc], fc) = ([a, b, c].map(|trial| spacing.position(trial.value)), c.excess);
    let (xi, phi) = ((xa - xb) / (xc - xb), (fa - fb) / (fc - fb));
    let is_monotonic = phi.powi(2) < xi && (1.0 - phi).powi(2) < 1.0 - xi;
    if !is_monotonic {
        return 0.5;
    }
    fa / (fb - fa) * fc / (fb - fc) + (xc - xa) / (xb - xa) * fa / (fc - fa) * fb / (fc - fb)
}

/// The coordinate in which a range is halved.
#[derive(Clone, Copy)]
enum Spacing {
    Even,
    Logarithmic,
}

impl Spacing {
    fn over(ends: [f64; 2]) -> Self {
        if ends.iter().all(|&end| end > 0.0) { Self::Logarithmic } else { Self::Even }
    }

    fn position(self, value: f64) -> f64 {
        match self {
            Self::Even => value,
            Self::Logarithmic => value.ln(),
        }
    }

    /// The value a `share` of the way from one end to the other.
    fn between(self, ends: [f64; 2], share: f64) -> f64 {
        let [from, to] = ends.map(|end| self.position(end));
        let position = from + share * (to - from);
        rounded(match self {
            Self::Even => position,
            Self::Logarithmic => position.exp(),
        })
    }
}

fn rounded(value: f64) -> f64 {
    format!("{value:.*e}", DIGITS - 1).parse().unwrap_or(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The verdict, and the evaluations that it took.
    fn solve(scope: Scope, excess: impl Fn(f64) -> f64) -> (Verdict, usize) {
        let mut count = 0;
        let verdict = search(scope, |value| {
            count += 1;
            if count > 100 { Err("no end") } else { Ok(excess(value)) }
        });
        (verdict.unwrap(), count)
    }

    #[track_caller]
    fn assert_least((verdict, count): (Verdict, usize), root: f64, most: usize) {
        let Verdict::Least(value) = verdict else { panic!("{verdict:?}") };
        assert!(root <= value && value <= root + 1e-3 * root.abs(), "{value} for {root}");
        assert!(count <= most, "{count} evaluations for {root}");
    }

    fn roots() -> impl Iterator<Item = f64> {
        (1..200).map(|i| 0.01 * 20_f64.powf(f64::from(i) / 200.0))
    }

    const RANGE: Scope = Scope::Between([0.01, 0.2]);

    #[test]
    fn a_smooth_root_takes_about_ten_trials_and_the_answer_is_on_the_safe_side() {
        for root in roots() {
            assert_least(solve(RANGE, |x| (root / x).ln()), root, 5);
            assert_least(solve(RANGE, |x| 1.0 - x / root), root, 10);
            assert_least(solve(Scope::Around(0.04), |x| 1.0 - (x / root).powi(2)), root, 10);
        }
    }

    #[test]
    fn a_cliff_is_found_by_bisection() {
        for root in roots() {
            let excess = |x: f64| if x < root { f64::INFINITY } else { -x };
            assert_least(solve(RANGE, excess), root, 15);
        }
    }

    #[test]
    fn noise_does_not_keep_the_search_from_ending_near_the_root() {
        for root in roots() {
            let (verdict, count) = solve(RANGE, |x| 1.0 - x / root + 0.002 * (1e7 * x).sin());
            assert!(matches!(verdict, Verdict::Least(x) if (x / root - 1.0).abs() < 0.003));
            assert!(count <= 16, "{count}");
        }
    }

    #[test]
    fn a_range_may_hold_zero_and_negative_values() {
        assert_least(solve(Scope::Between([-5.0, 3.0]), |x| -1.2345678 - x), -1.2345678, 8);
        let (verdict, _) = solve(Scope::Between([0.0, 1.0]), |x| if x > 0.0 { -1.0 } else { 1.0 });
        assert!(matches!(verdict, Verdict::Least(x) if x <= 1e-9));
    }

    #[test]
    fn a_value_that_heats_has_a_greatest() {
        for scope in [RANGE, Scope::Around(0.01), Scope::Around(1.0)] {
            let (verdict, _) = solve(scope, |x| (x / 0.05).ln());
            assert!(matches!(verdict, Verdict::Greatest(x) if (0.04995..=0.05).contains(&x)));
        }
    }

    #[test]
    fn a_range_without_a_crossing_is_told_apart_from_one_with_a_safe_middle() {
        assert_eq!(solve(RANGE, |_| 1.0).0, Verdict::None([0.01, 0.2]));
        assert_eq!(solve(RANGE, |_| -1.0).0, Verdict::Any([0.01, 0.2]));
        assert_eq!(solve(Scope::Around(1.0), |_| 1.0).0, Verdict::None([1.0, 256.0]));
        assert_least(solve(RANGE, |x| (x - 0.03) * (x - 0.1)), 0.03, 12);
    }
}
