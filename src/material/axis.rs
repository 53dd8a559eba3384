//! Finding a value's interval on an uneven axis, without a search.

use crate::lanes::{LANES, Real};

/// Enough buckets that one rarely holds two knots, and few enough to stay in the cache.
const BUCKETS: usize = 1024;

/// Ascending knots, none negative, that cut the real line into `knots + 1` intervals; the outer two
/// are unbounded.
///
/// The bits of a positive number rise with its logarithm, so the leading ones serve to number buckets.
#[derive(Clone, Debug)]
pub(super) struct Axis {
    /// The least and the greatest number of each interval.
    bounds: Vec<[f64; 2]>,
    /// For each bucket, the lowest interval that it meets.
    first_interval: Box<[u32; BUCKETS]>,
    /// The bits of the first knot, and how many of the last ones a bucket spans.
    origin: i64,
    width: u32,
}

impl Axis {
    pub fn new(knots: &[f64]) -> Self {
        let [first, last] = [knots[0], knots[knots.len() - 1]].map(|knot| knot.abs().to_bits());
        let width = ((last - first) / BUCKETS as u64 + 1).next_power_of_two().ilog2();
        let first_interval = Box::new(std::array::from_fn(|bucket| {
            let start = f64::from_bits(last.min(first + ((bucket as u64) << width)));
            knots.partition_point(|&knot| knot < start) as u32
        }));
        let starts = [f64::NEG_INFINITY].into_iter().chain(knots.iter().copied());
        let ends = knots.iter().map(|knot| knot.next_down()).chain([f64::INFINITY]);
        Self {
            bounds: starts.zip(ends).map(Into::into).collect(),
            first_interval,
            origin: first as i64,
            width,
        }
    }

    /// The number of knots at or below `value`.
    #[inline(always)]
    fn interval(&self, value: f64) -> usize {
        let above = (value.to_bits() as i64).max(self.origin) - self.origin;
        let mut interval =
            self.first_interval[((above >> self.width) as usize).min(BUCKETS - 1)] as usize;
        while value > self.bounds[interval][1] {
            interval += 1;
        }
        interval
    }

    /// That of each lane. Neighbours are usually all in one.
    #[inline(always)]
    pub fn intervals<R: Real>(&self, values: R) -> [usize; LANES] {
        let first = self.interval(values.lane(0));
        let [least, greatest] = self.bounds[first];
        if R::WIDTH == 1
            || !(R::from(least) - values).at_least(values - greatest).is_anywhere_positive()
        {
            return [first; LANES];
        }
        R::each(
            #[inline(always)]
            |lane| if lane == 0 { first } else { self.interval(values.lane(lane)) },
        )
    }

    /// The first and the last knot.
    #[inline]
    pub fn range(&self) -> [f64; 2] {
        [self.bounds[1][0], self.bounds[self.bounds.len() - 1][0]]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_is_the_one_that_bisection_finds() {
        for knots in [&[3.0][..], &[0.0, 2.0], &[1.0, 1.0001, 1.0002, 7.0, 300.0]] {
            let axis = Axis::new(knots);
            for value in (-100..40_000).map(|i| f64::from(i) * 0.01).chain([1.00015, 1e300]) {
                assert_eq!(axis.interval(value), knots.partition_point(|&knot| knot <= value));
            }
        }
    }
}
