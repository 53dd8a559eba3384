//! A property as an expression in `T` and `p`, made into a table once so that a run never evaluates it.

use std::ops::Range;

use super::values::{Curve, REFERENCE_PRESSURE, REFERENCE_TEMPERATURE};
use crate::case::document::measure::Measure;
use crate::case::document::rounded;

/// Where an expression is tabulated unless the section gives a `temperature_range` [K].
const DEFAULT_RANGE: [f64; 2] = [1.0, 6001.0];
/// Even steps over the range, of 1 K by default.
const STEPS: usize = 6000;
/// An expression in p has some seventy curves, and so takes fewer.
const STEPS_AT_EACH_PRESSURE: usize = 1200;
/// The powers of ten of the least and the greatest pressure [Pa].
const DECADES: [i32; 2] = [-1, 8];
const PRESSURES_PER_DECADE: i32 = 8;
/// The table keeps as few of the samples as hold all the others to this share of their values.
const TOLERANCE: f64 = 2e-5;

/// What an expression gives, and what is asked of it.
pub(super) struct Formula<'a> {
    pub name: &'a str,
    pub measure: Measure,
    /// Of temperature [K] and pressure [Pa].
    pub value: &'a dyn Fn(f64, f64) -> f64,
    pub depends_on_pressure: bool,
}

impl Formula<'_> {
    /// The curves over a `range` [K], in which every value must be possible. With none given they
    /// go up and down from room temperature as far as that holds, since a fitted polynomial turns
    /// negative somewhere. The error says which value is impossible.
    pub fn tabulate(&self, range: Option<[f64; 2]>) -> Result<Vec<Curve>, String> {
        let (pressures, steps) = if self.depends_on_pressure {
            let [low, high] = DECADES.map(|decade| decade * PRESSURES_PER_DECADE);
            let pressure = |step| 10_f64.powf(f64::from(step) / f64::from(PRESSURES_PER_DECADE));
            ((low..=high).map(pressure).collect(), STEPS_AT_EACH_PRESSURE)
        } else {
            (vec![REFERENCE_PRESSURE], STEPS)
        };
        let [low, high] = range.unwrap_or(DEFAULT_RANGE);
        let temperatures: Vec<_> =
            (0..=steps).map(|step| low + (high - low) * step as f64 / steps as f64).collect();
        let sample = |&p: &f64| temperatures.iter().map(|&t| (self.value)(t, p)).collect();
        let samples: Vec<Vec<f64>> = pressures.iter().map(sample).collect();

        let fault = |step: usize| {
            samples.iter().zip(&pressures).find_map(|(values, &pressure)| {
                let fault = self.measure.fault(self.name, values[step])?;
                let pressure =
                    self.depends_on_pressure.then(|| format!(" and {} Pa", rounded(pressure)));
                let at = rounded(temperatures[step]);
                Some(format!("{fault} at {at} K{}", pressure.unwrap_or_default()))
            })
        };
        let room = temperatures.partition_point(|&at| at < REFERENCE_TEMPERATURE);
        let needed = if range.is_some() { 0..steps + 1 } else { room - 1..room + 1 };
        if let Some(fault) = needed.clone().find_map(fault) {
            return Err(fault);
        }
        let start =
            (0..needed.start).rfind(|&step| fault(step).is_some()).map_or(0, |step| step + 1);
        let end = (needed.end..=steps).find(|&step| fault(step).is_some()).unwrap_or(steps + 1);

        let kept = knots(&samples, start..end);
        let pick = |all: &[f64]| kept.iter().map(|&step| all[step]).collect();
        let curve = |(values, pressure): (&Vec<f64>, f64)| Curve {
            pressure,
            temperatures: pick(&temperatures),
            values: pick(values),
            rows: Vec::new(),
        };
        Ok(samples.iter().zip(pressures).map(curve).collect())
    }
}

/// The `steps` to keep, both ends among them, so that lines between them pass near all the `samples`.
fn knots(samples: &[Vec<f64>], steps: Range<usize>) -> Vec<usize> {
    const ANY_SLOPE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
    let mut kept = vec![steps.start];
    // For each pressure, the slopes from the last knot that pass near every sample since.
    let mut slopes = vec![ANY_SLOPE; samples.len()];
    for step in steps.start + 1..steps.end {
        let slope = |values: &[f64], from: usize, shift: f64| {
            (values[step] + shift * values[step].abs() - values[from]) / (step - from) as f64
        };
        let from = kept[kept.len() - 1];
        let fits = |(values, [low, high]): (&Vec<f64>, &[f64; 2])| {
            (*low..=*high).contains(&slope(values, from, 0.0))
        };
        if !samples.iter().zip(&slopes).all(fits) {
            kept.push(step - 1);
            slopes.fill(ANY_SLOPE);
        }
        let from = kept[kept.len() - 1];
        for (values, [low, high]) in samples.iter().zip(&mut slopes) {
            *low = low.max(slope(values, from, -TOLERANCE));
            *high = high.min(slope(values, from, TOLERANCE));
        }
    }
    kept.push(steps.end - 1);
    kept
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::case::document::measure::POSITIVE;

    fn tabulate(value: fn(f64, f64) -> f64, range: Option<[f64; 2]>) -> Result<Curve, String> {
        let formula =
            Formula { name: "k", measure: POSITIVE, value: &value, depends_on_pressure: false };
        formula.tabulate(range).map(|mut curves| curves.remove(0))
    }

    #[test]
    fn a_line_takes_two_rows_and_a_peak_as_many_as_it_needs() {
        assert_eq!(tabulate(|t, _| 11.0 + 0.013 * t, None).unwrap().temperatures, DEFAULT_RANGE);
        let peaked = |t: f64, _| 400.0 + t.sqrt() + 900.0 * (-((t - 1043.0) / 40.0).powi(2)).exp();
        let curve = tabulate(peaked, None).unwrap();
        assert!(curve.values.len() < 400, "{} rows", curve.values.len());
        for temperature in (200..6000).map(f64::from) {
            let error = curve.at(temperature) / peaked(temperature, 0.0) - 1.0;
            assert!(error.abs() <= 1.001 * TOLERANCE, "{error} at {temperature} K");
        }
    }

    #[test]
    fn the_table_ends_where_the_values_become_impossible_unless_that_is_in_its_range() {
        let arch = |t: f64, _| (t - 100.0) * (2000.0 - t);
        assert_eq!(tabulate(arch, None).unwrap().ends(), [101.0, 1999.0]);
        assert_eq!(tabulate(arch, Some([500.0, 900.0])).unwrap().ends(), [500.0, 900.0]);
        let fault = tabulate(arch, Some([500.0, 2000.0])).err().unwrap();
        assert_eq!(fault, "`k` must be above 0, but is 0 at 2000 K");
        assert!(tabulate(|t, _| t - 400.0, None).err().unwrap().ends_with("at 298 K"));
    }
}
