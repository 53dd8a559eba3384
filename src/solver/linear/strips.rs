//! Cutting a coarse problem into strips, which threads factorise and solve side by side.
//!
//! Its lines are too short for tiles. The rows between the strips come last, so no coupling is dropped. That
//! makes the factorisation less exact, which the finest problem cannot afford but a coarse one can.

use super::matrix::Pattern;

/// With fewer rows than this in a strip, threads gain nothing.
const SMALLEST_STRIP: usize = 300;
/// Each cut makes the factorisation a little worse.
const MOST_STRIPS: usize = 8;

pub(super) struct Strips {
    /// The aggregates strip by strip, and then those between the strips.
    pub order: Vec<usize>,
    /// Where each aggregate stands in that order.
    pub places: Vec<u32>,
    /// The bounds of the strips in it.
    pub parts: Vec<usize>,
}

impl Strips {
    /// Each row of the `fine` problem belongs to an `aggregate`, of which there are `count`.
    pub fn new(fine: &Pattern, aggregate: &[usize], count: usize) -> Self {
        let strips = 1 << (count / SMALLEST_STRIP).clamp(1, MOST_STRIPS).ilog2();
        let strip: Vec<usize> = (0..count).map(|aggregate| aggregate * strips / count).collect();
        let mut part = strip.clone();
        for (row, &own) in aggregate.iter().enumerate().filter(|_| strips > 1) {
            for &column in &fine.columns[fine.entries(row)] {
                let other = aggregate[column as usize];
                if strip[own] != strip[other] {
                    part[own.max(other)] = strips;
                }
            }
        }
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_key(|&aggregate| part[aggregate]);
        let mut places = vec![0; count];
        (0..).zip(&order).for_each(|(place, &aggregate)| places[aggregate] = place);
        let start = |strip: usize| order.partition_point(|&aggregate| part[aggregate] < strip);
        Self { parts: (0..=strips).map(start).collect(), order, places }
    }
}
