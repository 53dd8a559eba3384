//! A run's files, and the results from which they are made. Nothing here can change a run.

mod checkpoint;
mod columns;
pub(crate) mod errors;
mod files;
mod folder;
mod frames;
mod grid;
mod log;
mod record;
pub(crate) mod report;
mod result_table;
mod run_folder;
mod snapshot;
mod summary;
mod tables;
mod tally;
mod text;
mod view;

pub(crate) use checkpoint::Checkpoint;
pub use errors::ChannelError;
pub(crate) use errors::{Trace, interpolate};
pub(crate) use files::{RunFiles, salvage_summary, write_summary};
pub use folder::WriteError;
pub(crate) use folder::{Folder, close, write_whole};
pub(crate) use frames::Frames;
pub(crate) use record::{Record, Sample, WallSnapshot};
pub use result_table::{ResultColumn, ResultTable};
pub use run_folder::{RunFolder, StoredFrame};
pub use snapshot::Snapshot;
pub use summary::{Peak, Status, Summary};
pub(crate) use tables::Tables;
pub(crate) use tally::Tally;
pub(crate) use text::{csv_cell, tidy_time};
pub(crate) use view::View;

use crate::solver::Fields;

/// All that a report draws on, besides the case.
#[derive(Clone, Debug)]
pub(crate) struct Results {
    pub summary: Summary,
    pub record: Record,
    /// At the time reached.
    pub fields: Fields,
    /// The time [s] and the fields of the frame with the hottest wall, unless that is the last.
    pub peak: Option<(f64, Fields)>,
    pub trace: Trace,
}
