//! Four lanes in one register, on the x86 processors that have AVX2.
//!
//! Safe wrappers of these instructions need a token in every operation, which a formula's constants
//! cannot carry. Here the type stands for that token: no other module can name it, and only
//! [`with_avx2`] hands it out. Its constants must not be used outside the work that it was given to.
//! Each operation rounds as that of [`super::Lanes`] does.

#![expect(unsafe_code, reason = "case 4 is then 8% faster, and 30% with a transported gas")]

use std::arch::x86_64::*;
use std::ops::{Add, Div, Mul, Neg, Sub};

use bytemuck::{cast, must_cast};
use wide::f32x4;

use super::{FourLanes, LANES, Real};

/// The proof that the processor has AVX2.
pub(crate) struct Detected(());

#[inline(always)]
pub(crate) fn has_avx2() -> Option<Detected> {
    is_x86_feature_detected!("avx2").then_some(Detected(()))
}

/// Does `work`, compiled for AVX2.
#[inline(always)]
pub(crate) fn with_avx2<T>(_: Detected, work: impl FnOnce(Avx2) -> T) -> T {
    #[target_feature(enable = "avx2")]
    fn wide<T>(work: impl FnOnce(Avx2) -> T) -> T {
        work(Avx2::NIL)
    }
    // SAFETY: only `has_avx2` makes a `Detected`.
    unsafe { wide(work) }
}

#[derive(Clone, Copy)]
pub(crate) struct Avx2(__m256d);

/// For instructions that need nothing but AVX2.
macro_rules! avx2 {
    ($instructions:expr) => {
        // SAFETY: only `with_avx2` gives work the type `Avx2`.
        unsafe { $instructions }
    };
}

macro_rules! operator {
    ($name:ident, $method:ident, $instruction:ident) => {
        impl<Other: Into<Self>> $name<Other> for Avx2 {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Other) -> Self {
                let other = other.into();
                Self(avx2!($instruction(self.0, other.0)))
            }
        }
    };
}

operator!(Add, add, _mm256_add_pd);
operator!(Sub, sub, _mm256_sub_pd);
operator!(Mul, mul, _mm256_mul_pd);
operator!(Div, div, _mm256_div_pd);

impl Neg for Avx2 {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self::from(-0.0) - self
    }
}

impl From<f64> for Avx2 {
    #[inline(always)]
    fn from(number: f64) -> Self {
        Self(avx2!(_mm256_set1_pd(number)))
    }
}

impl FourLanes for Avx2 {}

impl Real for Avx2 {
    const NIL: Self = Self(must_cast([0.0_f64; LANES]));

    #[inline(always)]
    fn from_lanes(lanes: [f64; LANES]) -> Self {
        Self(cast(lanes))
    }
    #[inline(always)]
    fn lane(self, lane: usize) -> f64 {
        cast::<_, [f64; LANES]>(self.0)[lane]
    }
    #[inline(always)]
    fn single(self) -> f32x4 {
        cast(avx2!(_mm256_cvtpd_ps(self.0)))
    }
    #[inline(always)]
    fn if_positive(self, then: Self, otherwise: Self) -> Self {
        Self(avx2!(_mm256_blendv_pd(otherwise.0, then.0, self.is_positive())))
    }
    #[inline(always)]
    fn is_anywhere_positive(self) -> bool {
        avx2!(_mm256_movemask_pd(self.is_positive())) != 0
    }
    #[inline(always)]
    fn at_most(self, most: Self) -> Self {
        Self(avx2!(_mm256_min_pd(self.0, most.0)))
    }
    #[inline(always)]
    fn at_least(self, least: Self) -> Self {
        Self(avx2!(_mm256_max_pd(self.0, least.0)))
    }
    #[inline(always)]
    fn root(self) -> Self {
        Self(avx2!(_mm256_sqrt_pd(self.0)))
    }
    #[inline(always)]
    fn plus_bits(self, bits: u64) -> Self {
        Self(cast(avx2!(_mm256_add_epi64(cast(self.0), cast([bits; LANES])))))
    }
    #[inline(always)]
    fn and_bits(self, bits: u64) -> Self {
        Self(avx2!(_mm256_and_pd(self.0, cast([bits; LANES]))))
    }
    #[inline(always)]
    fn shift_bits(self, left: u32, right: u32) -> Self {
        let (left, right) = (cast([u64::from(left), 0]), cast([u64::from(right), 0]));
        Self(cast(avx2!(_mm256_srl_epi64(_mm256_sll_epi64(cast(self.0), left), right))))
    }

    /// Two numbers at a time, which takes half the instructions.
    #[inline(always)]
    fn gather<const K: usize>(of_lane: impl Fn(usize) -> [f64; K]) -> [Self; K] {
        let ([a, b, c, d], mut all) = (Self::each(of_lane), [Self::NIL; K]);
        for first in 0..K / 2 {
            let (k, next) = (2 * first, 2 * first + 1);
            let even = avx2!(_mm256_set_m128d(cast([c[k], c[next]]), cast([a[k], a[next]])));
            let odd = avx2!(_mm256_set_m128d(cast([d[k], d[next]]), cast([b[k], b[next]])));
            all[k] = Self(avx2!(_mm256_unpacklo_pd(even, odd)));
            all[next] = Self(avx2!(_mm256_unpackhi_pd(even, odd)));
        }
        if K % 2 == 1 {
            all[K - 1] = Self::from_lanes([a[K - 1], b[K - 1], c[K - 1], d[K - 1]]);
        }
        all
    }
}

impl Avx2 {
    #[inline(always)]
    fn is_positive(self) -> __m256d {
        avx2!(_mm256_cmp_pd::<_CMP_GT_OQ>(self.0, Self::NIL.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::functions::{exponential, logarithm};
    use crate::lanes::{fastest, portably};

    /// Every operation on lanes, with two numbers and a third for each lane.
    fn everything<R: FourLanes>(_: R, numbers: [[f64; 3]; LANES]) -> [[f64; LANES]; 5] {
        let [a, b, c] = R::gather(|lane| numbers[lane]);
        let rounded = a.single().to_array();
        let results = [
            -(a * b + c) / (a - b * 3.0),
            (a - b).if_positive(b, c).within(-0.5, 0.7),
            logarithm(a.size()) + exponential(c * 30.0) + b.size().root(),
            R::of(|lane| rounded[lane].into()),
            R::from(f64::from(u8::from((c - 0.9).is_anywhere_positive()))),
        ];
        results.map(|result| R::each(|lane| result.lane(lane)))
    }

    #[test]
    fn the_fastest_lanes_give_the_same_numbers_as_the_portable_ones() {
        for first in (1..2000).step_by(12) {
            let numbers = [0, 3, 6, 9]
                .map(|lane| [0, 1, 2].map(|k| f64::from(first + lane + k).powi(2).sin()));
            assert_eq!(
                fastest!(|lanes| everything(lanes, numbers)),
                portably(|lanes| everything(lanes, numbers))
            );
        }
    }
}
