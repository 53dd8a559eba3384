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
    /// The greatest number of each interval.
    ends: Vec<f64>,
    /// The first and the last knot.
    range: [f64; 2],
    /// For each bucket, the lowest interval that it meets, and the greatest number in that.
    buckets: Box<[(u32, f64); BUCKETS]>,
    /// How many of a number's last bits a bucket spans.
    width: u32,
}

impl Axis {
    pub fn new(knots: &[f64]) -> Self {
        let range = [knots[0], knots[knots.len() - 1]].map(f64::abs);
        let [first, last] = range.map(f64::to_bits);
        let width = ((last - first) / BUCKETS as u64 + 1).next_power_of_two().ilog2();
        let ends: Vec<f64> =
            knots.iter().map(|knot| knot.next_down()).chain([f64::INFINITY]).collect();
        let buckets = Box::new(std::array::from_fn(|bucket| {
            let start = f64::from_bits(last.min(first + ((bucket as u64) << width)));
            let interval = knots.partition_point(|&knot| knot < start);
            (interval as u32, ends[interval])
        }));
        Self { ends, range, buckets, width }
    }

    /// For each lane, the number of knots at or below its value.
    #[inline(always)]
    pub fn intervals<R: Real>(&self, values: R) -> [usize; LANES] {
        let [first, last] = self.range;
        let above = values.within(first, last).plus_bits(first.to_bits().wrapping_neg());
        let buckets = above.shift_bits(0, self.width);
        R::each(
            #[inline(always)]
            |lane| {
                let (interval, end) = self.buckets[buckets.lane(lane).to_bits() as usize % BUCKETS];
                let (mut interval, mut end, value) = (interval as usize, end, values.lane(lane));
                while value > end {
                    interval += 1;
                    end = self.ends[interval];
                }
                interval
            },
        )
    }

    /// The first and the last knot.
    #[inline]
    pub fn range(&self) -> [f64; 2] {
        self.range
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
                assert_eq!(axis.intervals(value)[0], knots.partition_point(|&knot| knot <= value));
            }
        }
    }
}
