//! Real numbers, one at a time or four at once.
//!
//! A formula that is written for any [`Real`] serves a single point as `f64`, and four cells or faces
//! as [`Lanes`], in vector instructions that every 64-bit processor has. Work that is given to
//! [`fastest`] runs in wider ones where the processor has those.

#[cfg(target_arch = "x86_64")]
mod avx2;

use std::ops::{Add, Div, Mul, Neg, Sub};

use wide::{f32x4, u64x4};

#[cfg(target_arch = "x86_64")]
pub(crate) use avx2::{has_avx2, with_avx2};

/// How many points [`Lanes`] serve.
pub(crate) const LANES: usize = 4;

pub(crate) type Lanes = wide::f64x4;

pub(crate) trait Real:
    Copy
    + From<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    const NIL: Self;

    /// Something for each lane. A single number has only lane 0, which is then repeated.
    #[inline(always)]
    fn each<T: Copy>(of_lane: impl Fn(usize) -> T) -> [T; LANES] {
        [of_lane(0), of_lane(1), of_lane(2), of_lane(3)]
    }
    fn from_lanes(lanes: [f64; LANES]) -> Self;
    fn lane(self, lane: usize) -> f64;
    /// Each lane in single precision.
    fn single(self) -> f32x4;

    /// Lane by lane, `then` where this is above 0, and `otherwise` elsewhere.
    fn if_positive(self, then: Self, otherwise: Self) -> Self;
    fn is_anywhere_positive(self) -> bool;
    /// The lesser of two, in one instruction. It may be either if one is NaN.
    fn at_most(self, most: Self) -> Self;
    fn at_least(self, least: Self) -> Self;
    fn root(self) -> Self;

    /// These three work on the bits of the number, as on a whole one that wraps around.
    fn plus_bits(self, bits: u64) -> Self;
    fn and_bits(self, bits: u64) -> Self;
    fn shift_bits(self, left: u32, right: u32) -> Self;

    #[inline(always)]
    fn size(self) -> Self {
        self.and_bits(u64::MAX >> 1)
    }

    #[inline(always)]
    fn within(self, least: f64, most: f64) -> Self {
        self.at_least(least.into()).at_most(most.into())
    }

    #[inline(always)]
    fn inverse(self) -> Self {
        Self::from(1.0) / self
    }

    #[inline(always)]
    fn of(of_lane: impl Fn(usize) -> f64) -> Self {
        Self::from_lanes(Self::each(of_lane))
    }

    /// `K` numbers, from each lane's list of them.
    #[inline(always)]
    fn gather<const K: usize>(of_lane: impl Fn(usize) -> [f64; K]) -> [Self; K] {
        let ([a, b, c, d], mut all) = (Self::each(of_lane), [Self::NIL; K]);
        for k in 0..K {
            all[k] = Self::from_lanes([a[k], b[k], c[k], d[k]]);
        }
        all
    }
}

/// A [`Real`] that serves a whole batch.
pub(crate) trait FourLanes: Real {}

impl FourLanes for Lanes {}

/// Does the work of a closure in the widest vector instructions that this processor has. It is given a 0,
/// whose type is the lanes to use.
///
/// The work is compiled for each kind of processor. All that it calls must be inlined, closures
/// included, or it would be compiled without the wider instructions.
macro_rules! fastest {
    (|$lanes:pat_param| $work:expr) => {
        'done: {
            #[cfg(target_arch = "x86_64")]
            if let Some(proof) = $crate::lanes::has_avx2() {
                break 'done $crate::lanes::with_avx2(
                    proof,
                    #[inline(always)]
                    |$lanes| $work,
                );
            }
            break 'done $crate::lanes::portably(
                #[inline(always)]
                |$lanes| $work,
            );
        }
    };
}
pub(crate) use fastest;

/// Does `work` in the vector instructions that every processor has.
#[inline(never)]
pub(crate) fn portably<T>(work: impl FnOnce(Lanes) -> T) -> T {
    work(Lanes::NIL)
}

impl Real for f64 {
    const NIL: Self = 0.0;

    #[inline(always)]
    fn each<T: Copy>(of_lane: impl Fn(usize) -> T) -> [T; LANES] {
        [of_lane(0); LANES]
    }
    #[inline(always)]
    fn from_lanes(lanes: [f64; LANES]) -> Self {
        lanes[0]
    }
    #[inline(always)]
    fn single(self) -> f32x4 {
        f32x4::splat(self as f32)
    }
    #[inline(always)]
    fn lane(self, _: usize) -> f64 {
        self
    }
    #[inline(always)]
    fn if_positive(self, then: Self, otherwise: Self) -> Self {
        if self > 0.0 { then } else { otherwise }
    }
    #[inline(always)]
    fn is_anywhere_positive(self) -> bool {
        self > 0.0
    }
    #[inline(always)]
    fn at_most(self, most: Self) -> Self {
        if self < most { self } else { most }
    }
    #[inline(always)]
    fn at_least(self, least: Self) -> Self {
        if self > least { self } else { least }
    }
    #[inline(always)]
    fn root(self) -> Self {
        self.sqrt()
    }
    #[inline(always)]
    fn plus_bits(self, bits: u64) -> Self {
        Self::from_bits(self.to_bits().wrapping_add(bits))
    }
    #[inline(always)]
    fn and_bits(self, bits: u64) -> Self {
        Self::from_bits(self.to_bits() & bits)
    }
    #[inline(always)]
    fn shift_bits(self, left: u32, right: u32) -> Self {
        Self::from_bits(self.to_bits() << left >> right)
    }
}

impl Real for Lanes {
    const NIL: Self = Self::ZERO;

    #[inline(always)]
    fn single(self) -> f32x4 {
        let [a, b, c, d] = self.to_array();
        f32x4::new([a as f32, b as f32, c as f32, d as f32])
    }
    #[inline(always)]
    fn from_lanes(lanes: [f64; LANES]) -> Self {
        Self::new(lanes)
    }
    #[inline(always)]
    fn lane(self, lane: usize) -> f64 {
        self.to_array()[lane]
    }
    #[inline(always)]
    fn if_positive(self, then: Self, otherwise: Self) -> Self {
        self.simd_gt(Self::ZERO).select(then, otherwise)
    }
    #[inline(always)]
    fn is_anywhere_positive(self) -> bool {
        self.simd_gt(Self::ZERO).any()
    }
    #[inline(always)]
    fn at_most(self, most: Self) -> Self {
        self.fast_min(most)
    }
    #[inline(always)]
    fn at_least(self, least: Self) -> Self {
        self.fast_max(least)
    }
    #[inline(always)]
    fn root(self) -> Self {
        self.sqrt()
    }
    #[inline(always)]
    fn plus_bits(self, bits: u64) -> Self {
        Self::from_bits(self.to_bits() + u64x4::splat(bits))
    }
    #[inline(always)]
    fn and_bits(self, bits: u64) -> Self {
        self & Self::splat(f64::from_bits(bits))
    }
    #[inline(always)]
    fn shift_bits(self, left: u32, right: u32) -> Self {
        Self::from_bits(self.to_bits() << left >> right)
    }
}

/// Up to [`LANES`] sites or faces of one region, in ascending order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Batch {
    /// The last is repeated in the lanes that are left over.
    members: [u32; LANES],
}

impl Batch {
    /// Cuts some members, each with its region, into batches.
    pub fn all(members: impl Iterator<Item = (usize, u32)>) -> Vec<Self> {
        let members: Vec<_> = members.collect();
        let runs = members.chunk_by(|a, b| a.1 == b.1).flat_map(|run| run.chunks(LANES));
        runs.map(|run| Self { members: Lanes::each(|lane| run[lane.min(run.len() - 1)].0 as u32) })
            .collect()
    }

    /// Up to [`LANES`] members in a row, from the `first` until the `end`.
    #[inline(always)]
    pub fn in_a_row(first: usize, end: usize) -> Self {
        Self { members: Lanes::each(|lane| (first + lane).min(end - 1) as u32) }
    }

    #[inline(always)]
    pub fn member(&self, lane: usize) -> usize {
        self.members[lane] as usize
    }

    /// Puts each member's `value` into a `list` that starts at the first member, with `stride` places
    /// for each site, of which it takes this `place`. The lanes that are left over count for nothing.
    #[inline(always)]
    pub fn put<T>(&self, list: &mut [T], stride: usize, place: usize, value: impl Fn(usize) -> T) {
        each_lane(
            #[inline(always)]
            |lane| list[self.offset(lane) * stride + place] = value(lane),
        );
    }

    /// How far a member comes after the first.
    #[inline(always)]
    pub fn offset(&self, lane: usize) -> usize {
        self.member(lane) - self.member(0)
    }

    /// The numbers of each member in a `list` of all.
    #[inline(always)]
    pub fn of<R: FourLanes>(&self, list: &[f64]) -> R {
        self.every(1, list)
    }

    /// The same in a `list` that has `stride` places for each site, of which it takes the first.
    #[inline(always)]
    pub fn every<R: FourLanes>(&self, stride: usize, list: &[f64]) -> R {
        R::of(|lane| list[self.member(lane) * stride])
    }

    /// Whether a `lane` is one of those that are left over.
    #[inline(always)]
    pub fn repeats(&self, lane: usize) -> bool {
        lane > 0 && self.members[lane] == self.members[lane - 1]
    }
}

/// `[of(0), of(1), …]`. Unlike `std::array::from_fn` it is always inlined, however much `of` does.
#[inline(always)]
pub(crate) fn array<T: Copy, const K: usize>(blank: T, mut of: impl FnMut(usize) -> T) -> [T; K] {
    let mut all = [blank; K];
    for (k, item) in all.iter_mut().enumerate() {
        *item = of(k);
    }
    all
}

/// One `lane` of each of some `numbers`.
#[inline(always)]
pub(crate) fn in_lane<R: Real, const K: usize>(numbers: &[R; K], lane: usize) -> [f64; K] {
    array(
        0.0,
        #[inline(always)]
        |k| numbers[k].lane(lane),
    )
}

/// Calls `work` with each lane. A loop might not be unrolled, and would then pass all through memory.
///
/// The last comes first, so that a member's own lane overwrites what those that repeat it have written.
#[inline(always)]
pub(crate) fn each_lane(mut work: impl FnMut(usize)) {
    work(3);
    work(2);
    work(1);
    work(0);
}

/// The same numbers in another type of lanes.
#[inline(always)]
pub(crate) fn cast_all<A: Real, B: Real, const K: usize>(numbers: [A; K]) -> [B; K] {
    array(
        B::NIL,
        #[inline(always)]
        |k| B::of(|lane| numbers[k].lane(lane)),
    )
}

/// `work(count)`, compiled apart for the `usual` count, so that its loops are then unrolled.
#[inline(always)]
pub(crate) fn unrolled<R>(usual: usize, count: usize, mut work: impl FnMut(usize) -> R) -> R {
    if count == usual { work(usual) } else { work(count) }
}
