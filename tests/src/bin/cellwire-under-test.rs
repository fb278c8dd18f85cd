//! The CLI again, because cargo gives a test only its own package's binaries.

fn main() -> std::process::ExitCode {
    cellwire_cli::main()
}
