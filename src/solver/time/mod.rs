//! Steps in time: their formula, where they land, how they are solved, and how they are judged.

mod accuracy;
mod bdf;
mod limits;
mod newton;
mod relaxation;
mod schedule;

pub(super) use accuracy::{Judgement, allow_for_fronts, judge};
pub(super) use bdf::TimeStep;
pub(super) use limits::approach;
#[cfg(any(test, feature = "kernels"))]
pub(super) use newton::Newton;
pub(super) use newton::{Strategy, System, system};
pub(super) use schedule::{SAME, Schedule, step_end};
