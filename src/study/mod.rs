//! Studies made of many runs.

pub(crate) mod compare;
pub(crate) mod size;
pub(crate) mod sweep;
