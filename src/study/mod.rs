//! Studies made of many runs.

pub(crate) mod compare;
pub(crate) mod fit;
mod journal;
pub(crate) mod size;
pub(crate) mod sweep;
mod workers;
