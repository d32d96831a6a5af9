//! The `crowdtable` program.

fn main() -> std::process::ExitCode {
    crowdtable::run_command_line()
}
