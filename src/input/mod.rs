//! Text and tables as people save them, and errors that point into them.

#[cfg(test)]
pub(crate) mod damage;
mod error;
pub(crate) mod limits;
pub(crate) mod list;
mod table;
mod text;
mod units;

pub use error::InputError;
pub(crate) use error::nearest_name;
pub(crate) use table::{Column, Table};
pub(crate) use text::{Source, read_bytes, read_text};
pub(crate) use units::Quantity;
