//! The `datalog` command.

fn main() -> std::process::ExitCode {
    datalog_cli::main()
}
