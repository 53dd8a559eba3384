//! Small helpers that make inner loops cheaper.

/// The lesser of two numbers, in one instruction. Unlike `f64::min`, it gives `b` if either is NaN.
#[inline(always)]
pub(crate) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The greater, likewise.
#[inline(always)]
pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// `work(count)`, compiled apart for the `usual` count, so that its loops are then unrolled.
#[inline(always)]
pub(crate) fn unrolled<R>(usual: usize, count: usize, mut work: impl FnMut(usize) -> R) -> R {
    if count == usual { work(usual) } else { work(count) }
}
