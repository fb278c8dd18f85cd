//! The `cellwire` command.

fn main() -> std::process::ExitCode {
    cellwire_cli::main()
}
