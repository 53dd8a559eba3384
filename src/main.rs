//! The `wedge-sim` command.

fn main() -> std::process::ExitCode {
    wedge_sim::cli::main()
}
