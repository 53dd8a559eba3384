//! Limits on the size of a problem. Each lies well above real use, and is checked before memory is taken for it.

use super::InputError;

/// Cells in a mesh, generated or read.
pub(crate) const MAX_CELLS: usize = 5_000_000;
/// Nodes in a mesh file: room for the largest mesh and for nodes that no cell uses.
pub(crate) const MAX_NODES: usize = 2 * MAX_CELLS;
/// Rows in a table.
pub(crate) const MAX_TABLE_ROWS: usize = 2_000_000;
/// Columns in a table.
pub(crate) const MAX_TABLE_COLUMNS: usize = 1_000;
/// Rows times columns in a table.
pub(crate) const MAX_TABLE_VALUES: usize = 20_000_000;
/// Frames that one run writes.
pub(crate) const MAX_FRAMES: usize = 100_000;
/// Points (pressures × blowing rates × temperatures) in a B′ table: any that is written can be read back.
pub(crate) const MAX_BPRIME_POINTS: usize = MAX_TABLE_ROWS;
/// Runs in a sweep.
pub(crate) const MAX_SWEEP_RUNS: usize = 100_000;
/// Keys that a sweep varies.
pub(crate) const MAX_SWEEP_INPUTS: usize = 100;
/// Bytes in a case or a material, whose parsing takes some hundred times as much memory.
pub(crate) const MAX_TOML_BYTES: u64 = 4 << 20;
/// Bytes in any other text file.
pub(crate) const MAX_TEXT_BYTES: u64 = 256 << 20;
/// Bytes in a sweep's journal: room for the most runs, with the most inputs and probes.
pub(crate) const MAX_JOURNAL_BYTES: u64 = 4 << 30;
/// Bytes in a mesh file.
pub(crate) const MAX_MESH_BYTES: u64 = 1 << 30;

/// Refuses `count` of `things` above `limit`. The count is a float so that a product of sizes cannot overflow.
pub(crate) fn check(count: f64, limit: usize, things: &str) -> Result<(), InputError> {
    if count <= limit as f64 {
        return Ok(());
    }
    let count = if count < 1e15 { format!("{count:.0}") } else { format!("{count:.1e}") };
    Err(InputError::new(format!("{count} {things} are more than the limit of {limit}")))
}
