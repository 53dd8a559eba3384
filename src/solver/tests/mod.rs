//! Tests that reach inside the solver. Those that go through case files are in `tests/`.

mod allocation;
mod jacobian;
mod manufactured;
mod moving;
mod order;
mod specimens;
