//! Axes: their ranges and their ticks.

use super::text;

/// A range narrower than this part of its values is round-off, and is drawn as a constant.
const FLAT: f64 = 1e-7;

/// One direction of a chart.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Axis {
    pub(super) label: String,
    spacing: Spacing,
    range: Option<[f64; 2]>,
}

#[derive(Clone, Debug, PartialEq)]
enum Spacing {
    Linear,
    Logarithmic,
    /// Names at 0, 1, 2, …
    Named(Vec<String>),
}

/// A labelled place on an axis.
pub(super) struct Tick {
    /// As [`Axis::position`] gives it.
    pub position: f64,
    /// Empty for a minor tick.
    pub label: String,
}

impl Axis {
    /// `label` names the quantity and its unit, as in "Time (s)".
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), spacing: Spacing::Linear, range: None }
    }

    /// Values that are not positive are left out.
    pub fn logarithmic(label: impl Into<String>) -> Self {
        Self { spacing: Spacing::Logarithmic, ..Self::linear(label) }
    }

    pub(super) fn named(names: Vec<String>) -> Self {
        let range = Some([-0.6, names.len() as f64 - 0.4]);
        Self { label: String::new(), spacing: Spacing::Named(names), range }
    }

    /// Shows just this range, and not all the data.
    pub fn range(self, range: [f64; 2]) -> Self {
        Self { range: Some(range), ..self }
    }

    /// The coordinate in which the axis is even.
    pub(super) fn position(&self, value: f64) -> f64 {
        // The compiler would take the standard logarithm of every value, and then choose.
        if self.is_logarithmic() { libm::log10(value) } else { value }
    }

    pub(super) fn value(&self, position: f64) -> f64 {
        if self.is_logarithmic() { 10f64.powf(position) } else { position }
    }

    fn is_logarithmic(&self) -> bool {
        matches!(self.spacing, Spacing::Logarithmic)
    }

    /// The positions of the axis's ends: the range that was set, or else all of `values` and a
    /// `margin` of their extent on each side.
    pub(super) fn limits(&self, values: impl Iterator<Item = f64>, margin: f64) -> [f64; 2] {
        let set = self.range.map(|range| range.map(|value| self.position(value)));
        if let Some(range) = set.filter(|[low, high]| (high - low).is_finite() && low <= high) {
            return widen_if_flat(range);
        }
        let [low, high] = widen_if_flat(extent(values.map(|value| self.position(value))));
        let margin = margin * (high - low);
        let starts_at_zero = low == 0.0 && !self.is_logarithmic();
        [if starts_at_zero { 0.0 } else { low - margin }, high + margin]
    }

    /// Round values between `limits`, with no more than about `most` labels.
    pub(super) fn ticks(&self, limits: [f64; 2], most: usize) -> Vec<Tick> {
        match &self.spacing {
            Spacing::Named(names) => {
                let tick = |(i, name): (usize, &String)| Tick {
                    position: i as f64,
                    label: text::shorten(name, 12.0, 260.0),
                };
                names.iter().enumerate().map(tick).collect()
            }
            Spacing::Logarithmic if limits[1] - limits[0] >= 0.9 => decade_ticks(limits, most),
            _ => {
                let [low, high] = limits.map(|position| self.value(position));
                let ticks = even_ticks([low, high], round_step((high - low) / most.max(2) as f64));
                let place = |tick: Tick| Tick { position: self.position(tick.position), ..tick };
                ticks.into_iter().map(place).collect()
            }
        }
    }
}

/// The least and the greatest of the finite `values`, or zeros if there are none.
pub(crate) fn extent(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let finite = values.into_iter().filter(|value| value.is_finite()).map(|value| [value; 2]);
    finite.reduce(|[low, high], [value, _]| [low.min(value), high.max(value)]).unwrap_or([0.0; 2])
}

/// The range of the finite values, each given with its weight, less a `share` of the weight at
/// either end. It is not finite if there are none.
pub(crate) fn bulk(weighted: impl IntoIterator<Item = (f64, f64)>, share: f64) -> [f64; 2] {
    let mut sorted: Vec<_> = weighted.into_iter().filter(|(v, w)| (v + w).is_finite()).collect();
    sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let total: f64 = sorted.iter().map(|(_, weight)| weight).sum();
    [share, 1.0 - share].map(|share| {
        let mut left = share * total;
        let reached = sorted.iter().find(|(_, weight)| {
            left -= weight;
            left <= 0.0
        });
        reached.map_or(f64::NAN, |&(value, _)| value)
    })
}

pub(super) fn widen_if_flat([low, high]: [f64; 2]) -> [f64; 2] {
    // Far from the ends of f64, so that spans and steps stay finite and normal.
    let [low, high] = [low, high].map(|end| end.clamp(-1e300, 1e300));
    let size = low.abs().max(high.abs());
    if size < 1e-280 {
        [0.0, 1.0]
    } else if high - low <= FLAT * size {
        [low - 0.01 * size, high + 0.01 * size]
    } else {
        [low, high]
    }
}

/// The least of 1, 2 or 5 times a power of ten that is at least `least`.
pub(super) fn round_step(least: f64) -> f64 {
    let decade = 10f64.powf(least.log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|factor| factor * decade);
    steps.into_iter().find(|&step| step >= least * (1.0 - 1e-9)).unwrap_or(10.0 * decade)
}

/// A few round values inside a range, none of which hugs an end.
pub(crate) fn contour_levels(range: [f64; 2]) -> Vec<f64> {
    let [low, high] = widen_if_flat(range);
    let step = round_step((high - low) / 10.0);
    let ticks = even_ticks([low + 0.1 * step, high - 0.1 * step], step);
    ticks.into_iter().map(|tick| tick.position).collect()
}

/// The multiples of `step` in the range, labelled alike.
pub(super) fn even_ticks([low, high]: [f64; 2], step: f64) -> Vec<Tick> {
    let exponent = |value: f64| (value.abs().log10() + 1e-9).floor() as i32;
    let decimals = |from: i32| usize::try_from(from.saturating_sub(exponent(step))).unwrap_or(0);
    let is_plain = (-3..6).contains(&exponent(low.abs().max(high.abs())));
    let tick = |multiple: i64| {
        let position = multiple as f64 * step;
        let label = if multiple == 0 {
            "0".into()
        } else if is_plain {
            text::fixed(position, decimals(0))
        } else {
            let (mantissa, power) = text::scientific(position, decimals(exponent(position)));
            format!("{mantissa}×{}", text::power_of_ten(power))
        };
        Tick { position, label }
    };
    ((low / step - 1e-6).ceil() as i64..=(high / step + 1e-6).floor() as i64).map(tick).collect()
}

/// Ticks of a logarithmic axis that spans about a decade or more.
fn decade_ticks([low, high]: [f64; 2], most: usize) -> Vec<Tick> {
    let decades = high - low;
    let stride = (decades / most.max(2) as f64).ceil() as i32;
    let is_plain = low > -3.5 && high < 4.9;
    let mut ticks = Vec::new();
    for exponent in low.floor() as i32..=high.ceil() as i32 {
        for digit in 1..=if decades <= 6.0 { 9 } else { 1 } {
            let position = f64::from(exponent) + f64::from(digit).log10();
            let is_labelled = match digit {
                1 => exponent % stride == 0,
                2 | 5 => decades < 2.0,
                _ => false,
            };
            let label = match (is_labelled, is_plain, digit) {
                (false, ..) => String::new(),
                (_, true, _) => text::significant(f64::from(digit) * 10f64.powi(exponent), 1),
                (_, _, 1) => text::power_of_ten(exponent),
                _ => format!("{digit}×{}", text::power_of_ten(exponent)),
            };
            if (low - 1e-9..=high + 1e-9).contains(&position) {
                ticks.push(Tick { position, label });
            }
        }
    }
    ticks
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis, range: [f64; 2]) -> Vec<String> {
        let ticks = axis.ticks(axis.limits(range.into_iter(), 0.0), 6);
        ticks.into_iter().map(|tick| tick.label).filter(|label| !label.is_empty()).collect()
    }

    #[test]
    fn linear_ticks_are_round_and_labelled_alike() {
        let axis = Axis::linear("");
        assert_eq!(labels(&axis, [-0.7, 0.21]), ["−0.6", "−0.4", "−0.2", "0", "0.2"]);
        assert_eq!(labels(&axis, [0.0, 1.5e-5]), ["0", "5×10⁻⁶", "1.0×10⁻⁵", "1.5×10⁻⁵"]);
    }

    #[test]
    fn logarithmic_ticks_thin_out_as_the_range_grows() {
        let axis = Axis::logarithmic("");
        assert_eq!(labels(&axis, [0.05, 2.0]), ["0.05", "0.1", "0.2", "0.5", "1", "2"]);
        assert_eq!(labels(&axis, [1e-12, 1e-3]), ["10⁻¹²", "10⁻¹⁰", "10⁻⁸", "10⁻⁶", "10⁻⁴"]);
    }

    #[test]
    fn round_off_about_a_constant_is_not_magnified() {
        let labels = labels(&Axis::linear(""), [300.0 - 1e-12, 300.0 + 1e-12]);
        assert!(labels.contains(&"298".into()) && labels.contains(&"302".into()), "{labels:?}");
    }
}
