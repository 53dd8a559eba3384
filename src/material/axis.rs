//! Finding a value's interval on an uneven axis, without a search.

/// Enough buckets that one rarely holds two knots, and few enough to stay in the cache.
const BUCKETS: usize = 1024;

/// Ascending knots that cut the real line into `knots + 1` intervals; the outer two are unbounded.
#[derive(Clone, Debug)]
pub(super) struct Axis {
    /// The knots, and NaN after them, which no comparison passes.
    knots: Vec<f64>,
    /// For each of the equal buckets between the end knots, the lowest interval that it meets.
    first_interval: Vec<u32>,
    buckets_per_unit: f64,
}

impl Axis {
    pub fn new(knots: &[f64]) -> Self {
        let width = (knots[knots.len() - 1] - knots[0]) / BUCKETS as f64;
        let first_interval = (0..=BUCKETS)
            .map(|bucket| knots.partition_point(|&knot| knot < knots[0] + bucket as f64 * width))
            .map(|interval| interval as u32)
            .collect();
        let knots = knots.iter().copied().chain([f64::NAN]).collect();
        Self { knots, first_interval, buckets_per_unit: 1.0 / width }
    }

    /// The number of knots at or below `value`.
    #[inline]
    pub fn interval(&self, value: f64) -> usize {
        let bucket = ((value - self.knots[0]) * self.buckets_per_unit) as u32 as usize;
        let mut interval = self.first_interval[bucket.min(BUCKETS)] as usize;
        while value >= self.knots[interval] {
            interval += 1;
        }
        interval
    }

    /// The first and the last knot.
    #[inline]
    pub fn range(&self) -> [f64; 2] {
        [self.knots[0], self.knots[self.knots.len() - 2]]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_is_the_one_that_bisection_finds() {
        for knots in [&[3.0][..], &[1.0, 1.0001, 1.0002, 7.0, 300.0]] {
            let axis = Axis::new(knots);
            for value in (-100..40_000).map(|i| f64::from(i) * 0.01).chain([1.00015, 1e300]) {
                assert_eq!(axis.interval(value), knots.partition_point(|&knot| knot <= value));
            }
        }
    }
}
