//! The `cellwire` command. Its interface is the command line: see `cellwire --help`.

mod capture;
mod codec;
mod commands;
mod decode;
mod detect;
mod diff;
mod encode;
mod examples;
mod options;
mod output;
mod report;
mod show;
mod simulate;
mod table;
mod terminal;
mod traffic;
mod validate;
mod wording;

use std::io::{self, ErrorKind};
use std::process::ExitCode;

#[cfg(fuzzing)]
pub use capture::fuzzing;

/// Runs the command given by the process's arguments.
pub fn main() -> ExitCode {
    match commands::run() {
        Ok(status) => status,
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            match error.downcast_ref::<cellwire_spec::Error>().filter(|faults| faults.fault_count() > 0) {
                Some(faults) => terminal::spec_faults("the spec", faults),
                None => terminal::error(format_args!("{error:#}")),
            }
            ExitCode::from(2)
        }
    }
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let mut causes = error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>());
    causes.any(|cause| cause.kind() == ErrorKind::BrokenPipe)
}
