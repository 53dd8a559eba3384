//! One part of a sweep, for one machine.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::Design;
use crate::input::limits::MAX_SWEEP_RUNS;

/// Part `number`, from 1, of `count`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Shard {
    pub number: usize,
    pub count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { number: 1, count: 1 };

    /// The points are dealt out in turn, so that each shard has its share of the slow ones.
    pub(super) fn points(self, design: &Design) -> impl ExactSizeIterator<Item = usize> + use<> {
        (self.number - 1..design.points()).step_by(self.count)
    }

    pub(super) fn runs(self, design: &Design) -> impl Iterator<Item = usize> + use<> {
        let each = design.runs_per_point();
        self.points(design).flat_map(move |point| point * each..(point + 1) * each)
    }

    pub(super) fn is_valid(self) -> bool {
        (1..=self.count).contains(&self.number) && self.count <= MAX_SWEEP_RUNS
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let shard = text.split_once('/').and_then(|(number, count)| {
            Some(Self { number: number.parse().ok()?, count: count.parse().ok()? })
        });
        shard.filter(|shard| shard.is_valid()).ok_or_else(|| {
            format!("a shard is K/N, with K from 1 to N and N up to {MAX_SWEEP_RUNS}, as in `1/8`")
        })
    }
}
