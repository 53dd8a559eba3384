//! The points of a sweep: a grid, or a Latin hypercube.

use std::f64::consts::FRAC_1_SQRT_2;
use std::fmt;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use serde::{Deserialize, Serialize};

use crate::input::InputError;
use crate::input::limits::{self, MAX_SWEEP_INPUTS, MAX_SWEEP_RUNS};

/// What one key is set to in one run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Value {
    Number(f64),
    Word(String),
}

impl Value {
    pub fn number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }
}

impl fmt::Display for Value {
    /// A number has the fewest digits that give it back exactly.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => {
                f.write_str(zmij::Buffer::new().format(number + 0.0).trim_end_matches(".0"))
            }
            Self::Word(word) => f.write_str(word),
        }
    }
}

/// How an uncertain input is spread.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Distribution {
    Uniform { low: f64, high: f64 },
    Normal { mean: f64, deviation: f64 },
    LogUniform { low: f64, high: f64 },
}

impl Distribution {
    /// The value below which a share `probability` lies. `libm` gives the same bits on every system.
    fn quantile(self, probability: f64) -> f64 {
        let between = |low: f64, high: f64| low + probability * (high - low);
        match self {
            Self::Uniform { low, high } => between(low, high),
            Self::Normal { mean, deviation } => mean + deviation * normal_quantile(probability),
            Self::LogUniform { low, high } => libm::exp(between(libm::log(low), libm::log(high))),
        }
    }
}

/// Solves Φ(z) = erfc(−z/√2)/2 = `probability` by bisection, to round-off.
fn normal_quantile(probability: f64) -> f64 {
    let is_below = |z: f64| 0.5 * libm::erfc(-z * FRAC_1_SQRT_2) < probability;
    let steps = (0..56).map(|halvings| libm::scalbn(4.0, -halvings));
    steps.fold(0.0, |z, step| if is_below(z) { z + step } else { z - step })
}

/// The values that an input takes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Range {
    /// At least one, and all numbers or all words.
    Listed(Vec<Value>),
    Sampled(Distribution),
}

/// A key of the case that a sweep varies.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Input {
    pub key: String,
    pub range: Range,
}

impl Input {
    /// Empty if the input is sampled.
    pub fn listed(&self) -> &[Value] {
        if let Range::Listed(values) = &self.range { values } else { &[] }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sampling {
    pub samples: usize,
    pub seed: u64,
}

/// Which runs a sweep makes. They count from 0 here, and from 1 wherever a user sees them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Design {
    pub inputs: Vec<Input>,
    /// `None` for a grid, whose last input changes fastest.
    pub sampling: Option<Sampling>,
    /// Each point has two runs: extended, and then classical.
    pub compare: bool,
}

impl Design {
    /// Refuses what the other methods could not handle.
    pub fn check(&self) -> Result<(), InputError> {
        limits::check(self.inputs.len() as f64, MAX_SWEEP_INPUTS, "inputs of a sweep")?;
        for (index, input) in self.inputs.iter().enumerate() {
            let key = &input.key;
            let (message, cure) = match (&input.range, self.sampling) {
                _ if self.inputs[..index].iter().any(|earlier| earlier.key == *key) => {
                    ("is varied twice", "give all its values in one --vary")
                }
                _ if self.compare && key.ends_with(".formulation") => {
                    ("is set by --compare", "leave out one of the two")
                }
                (Range::Listed(_), Some(_)) => (
                    "has a list of values, which cannot be sampled",
                    "give it a distribution, as in `uniform:1:2`, or fix it with --set; \
                     for a grid leave out --samples",
                ),
                (Range::Sampled(_), None) => {
                    ("has a distribution, which needs a number of samples", "add `--samples 100`")
                }
                _ => continue,
            };
            return Err(InputError::new(format!("`{key}` {message}")).with_cure(cure));
        }
        if self.inputs.is_empty() || self.point_count() == 0.0 {
            return Err(InputError::new("the sweep has no runs")
                .with_cure("give it a key with at least one value or sample"));
        }
        let runs = self.point_count() * self.runs_per_point() as f64;
        limits::check(runs, MAX_SWEEP_RUNS, "runs in a sweep")
            .map_err(|error| error.with_cure("take fewer values, or sample with --samples"))
    }

    /// A float, so that it cannot overflow.
    fn point_count(&self) -> f64 {
        let grid = || self.inputs.iter().map(|input| input.listed().len() as f64).product();
        self.sampling.map_or_else(grid, |sampling| sampling.samples as f64)
    }

    pub fn points(&self) -> usize {
        self.point_count() as usize
    }

    pub fn runs_per_point(&self) -> usize {
        1 + usize::from(self.compare)
    }

    /// Which of the listed values of `input` a grid's `point` has.
    pub fn level(&self, point: usize, input: usize) -> usize {
        let stride: usize = self.inputs[input + 1..].iter().map(|i| i.listed().len()).product();
        point / stride % self.inputs[input].listed().len()
    }
}

/// The values at each point of a design.
pub(super) struct Points {
    design: Design,
    /// For each input and each sample, the share of the distribution that lies below it.
    probabilities: Vec<Vec<f64>>,
}

impl Points {
    pub fn new(design: &Design) -> Self {
        let streams = 0..design.inputs.len() as u64;
        let probabilities = streams.filter_map(|stream| Some(strata(design.sampling?, stream)));
        Self { design: design.clone(), probabilities: probabilities.collect() }
    }

    pub fn at(&self, point: usize) -> Vec<Value> {
        let value = |(index, input): (usize, &Input)| match &input.range {
            Range::Listed(values) => values[self.design.level(point, index)].clone(),
            Range::Sampled(distribution) => {
                Value::Number(distribution.quantile(self.probabilities[index][point]))
            }
        };
        self.design.inputs.iter().enumerate().map(value).collect()
    }
}

/// One random probability from each of as many equal slices of 0 to 1 as there are samples, shuffled
/// (McKay, Beckman and Conover's Latin hypercube).
///
/// Only ChaCha's own numbers are used, for they are the same in every release of the crate.
fn strata(Sampling { samples, seed }: Sampling, stream: u64) -> Vec<f64> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    random.set_stream(stream);
    let draw = |slice: usize| {
        let within = libm::scalbn(f64::from(random.next_u32()) + 0.5, -32);
        (random.next_u64(), (slice as f64 + within) / samples as f64)
    };
    let mut drawn: Vec<_> = (0..samples).map(draw).collect();
    drawn.sort_by_key(|&(turn, _)| turn);
    drawn.into_iter().map(|(_, probability)| probability).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn samples(distributions: &[Distribution], samples: usize, seed: u64) -> Vec<Vec<f64>> {
        let input = |&d: &Distribution| Input { key: String::new(), range: Range::Sampled(d) };
        let inputs = distributions.iter().map(input).collect();
        let sampling = Some(Sampling { samples, seed });
        let points = Points::new(&Design { inputs, sampling, compare: false });
        let column = |i: usize| (0..samples).filter_map(|p| points.at(p)[i].number()).collect();
        (0..distributions.len()).map(column).collect()
    }

    const UNIT: Distribution = Distribution::Uniform { low: 0.0, high: 1.0 };

    #[test]
    fn normal_quantiles_are_those_of_the_tables() {
        let table = [(0.5, 0.0), (0.975, 1.959963985), (0.1, -1.281551566), (1e-6, -4.753424309)];
        for (probability, z) in table {
            assert!((normal_quantile(probability) - z).abs() < 1e-9, "{probability}");
        }
    }

    #[test]
    fn each_slice_of_a_range_holds_one_sample() {
        let uniform = Distribution::Uniform { low: -10.0, high: 40.0 };
        let decades = Distribution::LogUniform { low: 1.0, high: 1e50 };
        let columns = samples(&[uniform, decades], 50, 7);
        let slices: [fn(f64) -> f64; 2] = [|value| value + 10.0, f64::log10];
        for (column, slice) in columns.iter().zip(slices) {
            let mut slices: Vec<usize> = column.iter().map(|&v| slice(v) as usize).collect();
            slices.sort_unstable();
            assert_eq!(slices, Vec::from_iter(0..50));
        }
    }

    #[test]
    fn normal_samples_have_their_mean_and_deviation() {
        let values = &samples(&[Distribution::Normal { mean: 5.0, deviation: 2.0 }], 2000, 1)[0];
        let mean = values.iter().sum::<f64>() / 2000.0;
        let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / 2000.0;
        assert!((mean - 5.0).abs() < 0.005 && (variance.sqrt() - 2.0).abs() < 0.01);
    }

    #[test]
    fn inputs_are_independent_and_follow_the_seed_alone() {
        let two = samples(&[UNIT, UNIT], 2000, 1);
        let products = two[0].iter().zip(&two[1]).map(|(a, b)| (a - 0.5) * (b - 0.5));
        let correlation = 12.0 * products.sum::<f64>() / 2000.0;
        assert!(correlation.abs() < 3.0 / 2000_f64.sqrt(), "{correlation}");
        assert_eq!(samples(&[UNIT], 2000, 1)[0], two[0]);
        assert_ne!(samples(&[UNIT], 2000, 2)[0], two[0]);
    }

    #[test]
    fn a_number_is_written_short_and_read_back_exactly() {
        let texts = [10e3, 0.25, -0.0, 1.6e-11, 0.1 + 0.2].map(|n| Value::Number(n).to_string());
        assert_eq!(texts, ["10000", "0.25", "0", "1.6e-11", "0.30000000000000004"]);
    }
}
