//! Studies made of many runs.

pub(crate) mod compare;
