//! The unknowns around one face, as dual numbers, and the terms that are made from them.

use wide::f32x4;

use crate::dual::{Dual, Slopes, or_zero};
use crate::lanes::{FourLanes, LANES, Lanes, Real, array, each_lane};
use crate::solver::linear::{Packed, Vector};
use crate::solver::physics::{Balances, ENERGY, GAS, TEMPERATURE};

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

/// A value of one side, or of a batch of inner faces.
pub trait OnFaces: Real {
    /// Its derivatives by the three ways to change one unknown.
    type Ways: Slopes<Self>;
    fn ways(slopes: [Self; 3]) -> Self::Ways;
    fn by_both(ways: Self::Ways) -> Self;
}

impl OnFaces for f64 {
    type Ways = f32x4;
    #[inline(always)]
    fn ways([both, second, along]: [f64; 3]) -> f32x4 {
        f32x4::new([both as f32, second as f32, along as f32, 0.0])
    }
    #[inline(always)]
    fn by_both(ways: f32x4) -> Self {
        ways.to_array()[BOTH].into()
    }
}

impl<R: FourLanes> OnFaces for R {
    type Ways = Option<[f32x4; 3]>;
    #[inline(always)]
    fn ways([both, second, along]: [R; 3]) -> Self::Ways {
        Some([both.single(), second.single(), along.single()])
    }
    #[inline(always)]
    fn by_both(ways: Self::Ways) -> Self {
        let slopes = or_zero(ways)[BOTH].to_array();
        R::of(|lane| slopes[lane].into())
    }
}

/// For each unknown, the derivatives by those three ways to change it.
pub type StencilSlopes<const N: usize, const D: usize, R = f64> = [[<R as OnFaces>::Ways; N]; D];
pub type Local<const N: usize, const D: usize, R = f64> = Dual<StencilSlopes<N, D, R>, R>;
/// A number with its derivatives by one unknown alone.
pub type OfOne<R> = Dual<<R as OnFaces>::Ways, R>;

/// The unknowns around a face.
#[derive(Clone, Copy)]
pub struct Stencil<const N: usize, R: OnFaces = f64> {
    pub first: [R; N],
    pub second: [R; N],
    /// At the second vertex, less at the first. Where a limit acts, it depends on the sites too.
    pub along: [OfOne<R>; N],
}

impl<const N: usize, R: OnFaces> Stencil<N, R> {
    /// From the unknowns at the two sites, and at the two vertices.
    #[inline(always)]
    pub fn new([first, second]: [[R; N]; 2], [from, to]: [[R; N]; 2]) -> Self {
        let along = array(
            Dual::ZERO,
            #[inline(always)]
            |i| changing(to[i] - from[i], [0.0, 0.0, 1.0]),
        );
        Self { first, second, along }
    }

    /// `across` times the difference between the sites, plus `along` times that between the ends.
    #[inline(always)]
    pub fn difference<const D: usize>(&self, unknown: usize, weights: [R; 2]) -> Local<N, D, R> {
        of_one(unknown, self.own_difference(unknown, R::NIL, weights))
    }

    /// The value at the first site, plus that difference.
    #[inline(always)]
    pub fn value<const D: usize>(&self, unknown: usize, weights: [R; 2]) -> Local<N, D, R> {
        of_one(unknown, self.own_difference(unknown, R::from(1.0), weights) + self.first[unknown])
    }

    #[inline(always)]
    fn own_difference(&self, unknown: usize, by_both: R, [across, along]: [R; 2]) -> OfOne<R> {
        let value = (self.second[unknown] - self.first[unknown]) * across;
        Dual { value, slopes: R::ways([by_both, across, R::NIL]) } + self.along[unknown] * along
    }

    /// The same for a quantity that is positive. On a skewed face beside a steep front, the
    /// interpolation could otherwise go negative.
    #[inline(always)]
    pub fn positive<const D: usize>(&self, unknown: usize, weights: [R; 2]) -> Local<N, D, R> {
        let least = self.first[unknown].at_most(self.second[unknown]) * 0.5;
        let Dual { value, slopes } = self.value(unknown, weights);
        Dual { value: value.at_least(least), slopes }
    }

    /// Half way between the two sites' values.
    #[inline(always)]
    pub fn mean<const D: usize>(&self, unknown: usize) -> Local<N, D, R> {
        let mean = (self.first[unknown] + self.second[unknown]) * 0.5;
        of_one(unknown, changing(mean, [1.0, 0.5, 0.0]))
    }

    #[inline(always)]
    pub fn at_first<const D: usize>(&self, unknown: usize) -> Local<N, D, R> {
        of_one(unknown, changing(self.first[unknown], [1.0, 0.0, 0.0]))
    }

    #[inline(always)]
    pub fn at_second<const D: usize>(&self, unknown: usize) -> Local<N, D, R> {
        of_one(unknown, changing(self.second[unknown], [1.0, 1.0, 0.0]))
    }
}

/// A number that changes by so much in each way.
#[inline(always)]
fn changing<R: OnFaces>(value: R, [both, second, along]: [f64; 3]) -> OfOne<R> {
    Dual { value, slopes: R::ways([both.into(), second.into(), along.into()]) }
}

/// A number that depends on this `unknown` alone.
#[inline(always)]
pub fn of_one<const N: usize, const D: usize, R: Real, S: Slopes<R>>(
    unknown: usize,
    number: Dual<S, R>,
) -> Dual<[[S; N]; D], R> {
    let mut slopes = [S::ZERO; N];
    slopes[unknown] = number.slopes;
    Dual { value: number.value, slopes: [slopes; D] }
}

/// The derivative of a number by the temperature of both sites alike.
#[inline(always)]
pub fn by_temperature<const N: usize, const D: usize, R: OnFaces>(number: Local<N, D, R>) -> R {
    R::by_both(number.slopes[0][TEMPERATURE])
}

/// A number for each balance of a site, in the balances' order.
pub type Rows<const N: usize, const D: usize, R = f64> = [Local<N, D, R>; N];

#[inline(always)]
pub fn rows<const N: usize, R: Real, S: Slopes<R>>(
    Balances { energy, gas }: Balances<S, R>,
) -> [Dual<S, R>; N] {
    let mut rows = [Dual::ZERO; N];
    (rows[ENERGY], rows[GAS]) = (energy, gas);
    rows
}

/// For each lane, the block whose entries are the `slopes` of each row by each unknown.
#[inline(always)]
pub fn blocks<const N: usize>(slopes: impl Fn(usize, usize) -> f32x4) -> [Packed<N>; LANES] {
    let mut blocks = [Packed::ZERO; LANES];
    for chunk in 0..N * N / 4 {
        let entries = Lanes::each(
            #[inline(always)]
            |k| slopes((4 * chunk + k) % N, (4 * chunk + k) / N),
        );
        for (block, entries) in blocks.iter_mut().zip(f32x4::transpose(entries)) {
            block.0.as_flattened_mut().as_chunks_mut().0[chunk] = entries.to_array();
        }
    }
    blocks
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

    /// Takes the values of a side's `rows`, and the derivatives if there are any.
    #[inline(always)]
    pub fn set<const D: usize>(&mut self, rows: &Rows<N, D>) {
        self.value = array(0.0, |row| rows[row].value);
        if D == WITH_SLOPES {
            let [both, second, along, _] = blocks(|row, unknown| rows[row].slopes[0][unknown]);
            self.slopes = [both, second, along];
        }
    }

    /// The same for as many lanes of a batch's `rows` as there are `terms`.
    #[inline(always)]
    pub fn set_all<const D: usize, R: FourLanes>(terms: &mut [Self], rows: &Rows<N, D, R>) {
        let mut slopes = [[Packed::ZERO; LANES]; 3];
        if D == WITH_SLOPES {
            let ways: [[_; N]; N] = array(
                [[f32x4::ZERO; 3]; N],
                #[inline(always)]
                |row| {
                    array(
                        [f32x4::ZERO; 3],
                        #[inline(always)]
                        |unknown| or_zero(rows[row].slopes[0][unknown]),
                    )
                },
            );
            slopes = array(
                [Packed::ZERO; LANES],
                #[inline(always)]
                |way| blocks(|row, unknown| ways[row][unknown][way]),
            );
        }
        let values: [_; N] = array(R::NIL, |row| rows[row].value);
        each_lane(
            #[inline(always)]
            |lane| {
                let Some(term) = terms.get_mut(lane) else { return };
                term.value = array(0.0, |row| values[row].lane(lane));
                if D == WITH_SLOPES {
                    term.slopes = [slopes[BOTH][lane], slopes[SECOND][lane], slopes[ALONG][lane]];
                }
            },
        );
    }
}
