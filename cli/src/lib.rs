//! The `cellwire` command. Its interface is the command line: see `cellwire --help`.

// Without the drivers and the screen, what only they use is left over.
#![cfg_attr(not(feature = "live"), allow(dead_code, unused_imports))]

mod bus;
mod commands;
mod input;
mod interrupt;
#[cfg(feature = "live")]
mod monitor;
mod options;
mod output;
#[cfg(feature = "parquet")]
mod parquet;
mod show;
mod terminal;
mod text;
mod time_span;

use std::io::{self, ErrorKind};
use std::process::ExitCode;

/// Runs the command given by the process's arguments.
pub fn main() -> ExitCode {
    match commands::run() {
        // What was heard has been judged, but a script must not take that for the whole.
        Ok(status) if status == ExitCode::SUCCESS && bus::was_cut_short() => ExitCode::from(2),
        Ok(status) => status,
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            match error.downcast_ref::<cellwire_spec::Error>().filter(|faults| faults.fault_count() > 0) {
                Some(faults) => terminal::spec_faults("the spec", faults),
                None => terminal::error(explain(&error)),
            }
            ExitCode::from(2)
        }
    }
}

/// The error with its causes, and then what to do about it.
fn explain(error: &anyhow::Error) -> String {
    let of_engine = error.downcast_ref().and_then(cellwire_engine::Error::advice);
    terminal::advised(format!("{error:#}"), of_engine.or(error.downcast_ref().and_then(input::advice)))
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let mut causes = error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>());
    causes.any(|cause| cause.kind() == ErrorKind::BrokenPipe)
}
