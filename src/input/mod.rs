//! Text and tables as people save them, and errors that point into them.

#[cfg(test)]
pub(crate) mod damage;
mod error;
mod expression;
pub(crate) mod limits;
pub(crate) mod list;
mod table;
mod text;
mod units;

pub use error::InputError;
pub(crate) use error::nearest_name;
pub(crate) use expression::{Expression, Term, is_name};
pub(crate) use table::{Choice, Column, ColumnUse, NOT_A_MATRIX, Part, Reading, Table};
pub(crate) use text::{Source, read_bytes, read_text};
pub(crate) use units::{Quantity, Unit};
