//! The `wedge-sim` command.

fn main() {}
