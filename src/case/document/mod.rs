//! What every section of a case is read with: TOML that remembers where it was written, overrides,
//! arithmetic, and the files and tables that it names.

mod cache;
mod digits;
mod files;
pub(super) mod measure;
mod node;
pub(super) mod overrides;
mod place;
mod reader;
mod tables;
pub(super) mod writer;

pub(crate) use cache::Cache;
pub(crate) use digits::{number, rounded};
pub(super) use files::{InputFile, path_of};
pub(super) use node::{Node, Value};
pub(super) use place::Place;
pub(super) use reader::{Reader, check_name, parse_expression};
pub(super) use tables::{COLUMN_KEYS, PART_KEYS, checked_values};
