//! The species of a gas alone, with their thermodynamics tabulated for speed.

use std::array::from_fn;
use std::sync::LazyLock;

use crate::chemistry::thermo::{Powers, SpeciesChoice, ThermoData};

pub(super) const SPECIES: usize = 28;
/// Each species with its atoms of H, O, N and C: the wall's standard ones, and the three that a gas
/// rich in oxygen needs. Argon takes part in no reaction, and is counted apart.
pub(super) const FORMULAS: [(&str, Elements); SPECIES] = [
    ("C", [0.0, 0.0, 0.0, 1.0]),
    ("H", [1.0, 0.0, 0.0, 0.0]),
    ("O", [0.0, 1.0, 0.0, 0.0]),
    ("N", [0.0, 0.0, 1.0, 0.0]),
    ("CH4", [4.0, 0.0, 0.0, 1.0]),
    ("CN", [0.0, 0.0, 1.0, 1.0]),
    ("CO", [0.0, 1.0, 0.0, 1.0]),
    ("CO2", [0.0, 2.0, 0.0, 1.0]),
    ("C2", [0.0, 0.0, 0.0, 2.0]),
    ("C2H", [1.0, 0.0, 0.0, 2.0]),
    ("C2H2", [2.0, 0.0, 0.0, 2.0]),
    ("C3", [0.0, 0.0, 0.0, 3.0]),
    ("C4", [0.0, 0.0, 0.0, 4.0]),
    ("C4H2", [2.0, 0.0, 0.0, 4.0]),
    ("C5", [0.0, 0.0, 0.0, 5.0]),
    ("HCN", [1.0, 0.0, 1.0, 1.0]),
    ("H2", [2.0, 0.0, 0.0, 0.0]),
    ("H2O", [2.0, 1.0, 0.0, 0.0]),
    ("N2", [0.0, 0.0, 2.0, 0.0]),
    ("CH2OH", [3.0, 1.0, 0.0, 1.0]),
    ("CNN", [0.0, 0.0, 2.0, 1.0]),
    ("CNC", [0.0, 0.0, 1.0, 2.0]),
    ("CNCOCN", [0.0, 1.0, 2.0, 3.0]),
    ("C6H6", [6.0, 0.0, 0.0, 6.0]),
    ("HNC", [1.0, 0.0, 1.0, 1.0]),
    ("O2", [0.0, 2.0, 0.0, 0.0]),
    ("OH", [1.0, 1.0, 0.0, 0.0]),
    ("NO", [0.0, 1.0, 1.0, 0.0]),
];
/// [K] The fits begin at 200 K. Much further below, some give a negative heat capacity.
pub(crate) const TEMPERATURE_RANGE: [f64; 2] = [150.0, 6000.0];

/// A temperature's interval is given by its exponent and the leading five bits of its mantissa:
/// 32 intervals to each doubling, found without a logarithm.
const INTERVAL_SHIFT: u32 = f64::MANTISSA_DIGITS - 1 - 5;
const FIRST_INTERVAL: u64 = TEMPERATURE_RANGE[0].to_bits() >> INTERVAL_SHIFT;

/// A value for each of H, O, N and C.
pub(super) type Elements = [f64; 4];
/// A value for each species.
pub(super) type BySpecies = [f64; SPECIES];

/// Calls `visit` with each species, each element that it holds, and the number of those atoms.
///
/// The loop is written out, so that the compiler sees the counts and leaves out the zeros.
#[inline(always)]
pub(super) fn for_each_atom(mut visit: impl FnMut(usize, usize, f64)) {
    macro_rules! visit_species {
        ($($s:literal)*) => {$(
            for e in 0..4 {
                if FORMULAS[$s].1[e] > 0.0 {
                    visit($s, e, FORMULAS[$s].1[e]);
                }
            }
        )*};
    }
    visit_species!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27);
}

/// Each species' g/RT as a cubic in β = 1/T, with the fits' values and slopes at both ends. The
/// enthalpy h/R is its derivative, so the two stay exactly consistent.
struct Interval {
    /// β at the cold end [1/K].
    start: f64,
    coefficients: [BySpecies; 4],
}

/// The species at one temperature and the standard pressure.
pub(super) struct Thermodynamics {
    /// 1/T [1/K]
    pub beta: f64,
    /// β less that at the interval's start.
    offset: f64,
    cubics: &'static [BySpecies; 4],
}

static INTERVALS: LazyLock<Vec<Interval>> = LazyLock::new(|| {
    let choice = SpeciesChoice::Named(FORMULAS.map(|(name, _)| name.into()).to_vec());
    let gases = ThermoData::built_in().choose(&choice, &[true; 5]).expect("these are built in");
    let knot = |index: u64| {
        let temperature = f64::from_bits(index << INTERVAL_SHIFT);
        let powers = Powers::at(temperature);
        (temperature, from_fn::<_, SPECIES, _>(|s| gases[s].enthalpy_and_gibbs(&powers)))
    };
    let last = (TEMPERATURE_RANGE[1].to_bits() >> INTERVAL_SHIFT) + 1;
    let knots: Vec<_> = (FIRST_INTERVAL..=last).map(knot).collect();
    let interval = |pair: &[(f64, [(f64, f64); SPECIES])]| {
        let [(cold, at_cold), (hot, at_hot)] = [pair[0], pair[1]];
        let width = hot.recip() - cold.recip();
        let cubics: [[f64; 4]; SPECIES] = from_fn(|s| {
            let [first, last] = [at_cold[s].0 * cold, at_hot[s].0 * hot];
            let mean = (at_hot[s].1 - at_cold[s].1) / width;
            let (square, cube) = (3.0 * mean - 2.0 * first - last, first + last - 2.0 * mean);
            [at_cold[s].1, first, square / width, cube / (width * width)]
        });
        Interval { start: cold.recip(), coefficients: from_fn(|k| cubics.map(|cubic| cubic[k])) }
    };
    knots.windows(2).map(interval).collect()
});

impl Thermodynamics {
    /// The `temperature` [K] lies within [`TEMPERATURE_RANGE`].
    #[inline(always)]
    pub fn at(temperature: f64) -> Self {
        let index = (temperature.to_bits() >> INTERVAL_SHIFT) - FIRST_INTERVAL;
        let (interval, beta) = (&INTERVALS[index as usize], temperature.recip());
        Self { beta, offset: beta - interval.start, cubics: &interval.coefficients }
    }

    /// g/RT of species `s`.
    #[inline(always)]
    pub fn gibbs(&self, s: usize) -> f64 {
        let ([a, b, c, d], x) = (self.cubics, self.offset);
        a[s] + x * (b[s] + x * (c[s] + x * d[s]))
    }

    /// h/R [K]
    #[inline(always)]
    pub fn enthalpy(&self, s: usize) -> f64 {
        let ([_, b, c, d], x) = (self.cubics, self.offset);
        b[s] + (2.0 * x) * c[s] + (3.0 * x * x) * d[s]
    }

    /// d(h/R)/dβ, which is −T² c_p/R [K²].
    #[inline(always)]
    pub fn enthalpy_slope(&self, s: usize) -> f64 {
        let ([_, _, c, d], x) = (self.cubics, self.offset);
        2.0 * c[s] + (6.0 * x) * d[s]
    }
}
