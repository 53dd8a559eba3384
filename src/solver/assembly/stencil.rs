//! The unknowns around one face, as dual numbers, and the terms that are made from them.

use std::array::from_fn;

use wide::f32x4;

use crate::dual::Dual;
use crate::solver::linear::{Packed, Vector};
use crate::solver::physics::{Balances, TEMPERATURE};

/// The ways in which the unknowns around a face can change.
///
/// `BOTH` is a change at its two sites alike. Derivatives by it are small, and would be lost to
/// rounding if they were kept as a sum of the two sites' own.
pub const BOTH: usize = 0;
/// A change at the second site alone.
pub const SECOND: usize = 1;
/// A change of the difference between the face's two ends.
pub const ALONG: usize = 2;

/// How many sets of derivatives a number has.
pub const WITH_SLOPES: usize = 1;
pub const VALUE_ONLY: usize = 0;

/// For each unknown, the derivatives by those three ways to change it.
pub type StencilSlopes<const N: usize, const D: usize> = [[f32x4; N]; D];
pub type Local<const N: usize, const D: usize> = Dual<StencilSlopes<N, D>>;

/// The unknowns around a face.
#[derive(Clone, Copy)]
pub struct Stencil<const N: usize> {
    pub first: Vector<N>,
    pub second: Vector<N>,
    /// At the second vertex, less at the first. Where a limit acts, it depends on the sites instead.
    pub along: [Dual<f32x4>; N],
}

impl<const N: usize> Stencil<N> {
    /// From the unknowns at the two sites, and at the two vertices.
    #[inline(always)]
    pub fn new([first, second]: [Vector<N>; 2], [from, to]: [Vector<N>; 2]) -> Self {
        let slopes = f32x4::new([0.0, 0.0, 1.0, 0.0]);
        Self { first, second, along: from_fn(|i| Dual { value: to[i] - from[i], slopes }) }
    }

    /// `across` times the difference between the sites, plus `along` times that between the ends.
    #[inline(always)]
    pub fn difference<const D: usize>(&self, unknown: usize, weights: [f64; 2]) -> Local<N, D> {
        of_one(unknown, self.own_difference(unknown, weights))
    }

    /// The value at the first site, plus that difference.
    #[inline(always)]
    pub fn value<const D: usize>(&self, unknown: usize, weights: [f64; 2]) -> Local<N, D> {
        let first = Dual { value: self.first[unknown], slopes: f32x4::new([1.0, 0.0, 0.0, 0.0]) };
        of_one(unknown, first + self.own_difference(unknown, weights))
    }

    #[inline(always)]
    fn own_difference(&self, unknown: usize, [across, along]: [f64; 2]) -> Dual<f32x4> {
        let value = self.second[unknown] - self.first[unknown];
        Dual { value, slopes: f32x4::new([0.0, 1.0, 0.0, 0.0]) } * across
            + self.along[unknown] * along
    }

    /// The same for a quantity that is positive. On a skewed face beside a steep front, the
    /// interpolation could otherwise go negative.
    #[inline(always)]
    pub fn positive<const D: usize>(&self, unknown: usize, weights: [f64; 2]) -> Local<N, D> {
        let (first, second) = (self.first[unknown], self.second[unknown]);
        let least = 0.5 * if first < second { first } else { second };
        let Dual { value, slopes } = self.value(unknown, weights);
        Dual { value: if value > least { value } else { least }, slopes }
    }

    #[inline(always)]
    pub fn at_first<const D: usize>(&self, unknown: usize) -> Local<N, D> {
        seeded(unknown, self.first[unknown], [1.0, 0.0, 0.0])
    }

    #[inline(always)]
    pub fn at_second<const D: usize>(&self, unknown: usize) -> Local<N, D> {
        seeded(unknown, self.second[unknown], [1.0, 1.0, 0.0])
    }
}

/// A number that depends on one unknown alone, with a slope for each way to change it.
#[inline(always)]
pub fn seeded<const N: usize, const D: usize>(
    unknown: usize,
    value: f64,
    [both, second, along]: [f64; 3],
) -> Local<N, D> {
    let slopes = f32x4::new([both as f32, second as f32, along as f32, 0.0]);
    of_one(unknown, Dual { value, slopes })
}

/// The same, from a number that has only its slopes by that unknown.
#[inline(always)]
fn of_one<const N: usize, const D: usize>(unknown: usize, number: Dual<f32x4>) -> Local<N, D> {
    let slopes = from_fn(|i| if i == unknown { number.slopes } else { f32x4::ZERO });
    Dual { value: number.value, slopes: [slopes; D] }
}

/// A number with these `slopes` by the unknowns, which change `by` so much in each way.
#[inline(always)]
pub fn spread<const N: usize, const D: usize>(
    value: f64,
    slopes: [f32; N],
    [both, second, along]: [f32; 3],
) -> Local<N, D> {
    let by = f32x4::new([both, second, along, 0.0]);
    Dual { value, slopes: [from_fn(|i| by * f32x4::splat(slopes[i])); D] }
}

/// The derivative of a number by the temperature of both sites alike.
#[inline(always)]
pub fn by_temperature<const N: usize>(number: Local<N, WITH_SLOPES>) -> f64 {
    number.slopes[0][TEMPERATURE].to_array()[BOTH].into()
}

/// The derivatives of some `rows`, by one `way` to change the unknowns. `D` must not be 0.
#[inline(always)]
pub fn block<const N: usize, const D: usize>(rows: &Rows<N, D>, way: usize) -> Packed<N> {
    Packed(from_fn(|i| from_fn(|row| rows[row].slopes[0][i].to_array()[way])))
}

/// A number for each balance of a site, in the balances' order.
pub type Rows<const N: usize, const D: usize> = [Local<N, D>; N];

#[inline(always)]
pub fn rows<const N: usize, const D: usize>(
    Balances { energy, gas }: Balances<StencilSlopes<N, D>>,
) -> Rows<N, D> {
    from_fn(|row| [energy, gas].get(row).copied().unwrap_or(Dual::ZERO))
}

/// A contribution to a site's balances that depends on one face's stencil.
#[derive(Clone, Copy, Debug)]
pub struct Term<const N: usize> {
    pub value: Vector<N>,
    /// By [`BOTH`], [`SECOND`] and [`ALONG`].
    pub slopes: [Packed<N>; 3],
}

impl<const N: usize> Term<N> {
    pub const ZERO: Self = Self { value: [0.0; N], slopes: [Packed::ZERO; 3] };

    /// Takes the values, and the derivatives if there are any.
    #[inline(always)]
    pub fn set<const D: usize>(&mut self, rows: &Rows<N, D>) {
        self.value = from_fn(|row| rows[row].value);
        if D == WITH_SLOPES {
            self.slopes = [block(rows, BOTH), block(rows, SECOND), block(rows, ALONG)];
        }
    }
}
