//! Reading a solution: its wall, probes, fronts, fields and balances, and what it calls for a warning.

mod fields;
mod fronts;
mod inflow;
mod ledger;
mod probes;
mod view;
mod wall;
mod warnings;

pub(super) use fields::fields;
pub(super) use fronts::DepthLine;
pub(super) use inflow::check_gas_flow;
pub(crate) use ledger::{Account, Ledger};
pub(super) use ledger::{content, sensible_heat};
pub(super) use probes::read_probes;
pub(super) use view::SolutionView;
pub(super) use wall::{
    HistoryPoint, bprime_g_range, read_side_temperatures, recession_rate, wall_faces, wall_point,
};
pub(crate) use warnings::Warnings;
