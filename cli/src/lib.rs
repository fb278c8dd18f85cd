//! The `cellwire` command. Its interface is the command line: see `cellwire --help`.

mod capture;

use std::process::ExitCode;

/// Runs the command given by the process's arguments.
pub fn main() -> ExitCode {
    ExitCode::SUCCESS
}
