//! The command line. Each command is a module with its `Args` and a `run`.

mod check;
mod completions;
mod convert;
mod decode;
mod detect;
mod diagnose;
mod diff;
mod encode;
mod export;
mod import;
mod list;
#[cfg(feature = "live")]
mod monitor;
mod play;
mod read;
mod report;
mod schema;
mod show;
mod simulate;
mod validate;

use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, Subcommand};

/// Diagnose, decode, validate and diff battery CAN traffic, and export DBC and KCD files
#[derive(Parser)]
#[command(name = "cellwire", bin_name = "cellwire", version, max_term_width = 110)]
#[command(after_help = "Examples:
  cellwire list
  cellwire diagnose capture.log
  cellwire monitor --bus slcan:/dev/ttyACM0
  cellwire decode -p sigineer-bms 313#1403FFFEFF6540DD

Exit status: 0 for success, 1 for a fault found by diagnose, validate, diff or check, 2 if the command could not run.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Diagnose(diagnose::Args),
    #[cfg(feature = "live")]
    Monitor(monitor::Args),
    List(list::Args),
    Show(show::Args),
    Detect(detect::Args),
    Decode(decode::Args),
    Validate(validate::Args),
    Report(report::Args),
    Read(read::Args),
    Encode(encode::Args),
    Simulate(simulate::Args),
    Export(export::Args),
    Check(check::Args),
    Import(import::Args),
    Diff(diff::Args),
    Convert(convert::Args),
    Schema(schema::Args),
    Completions(completions::Args),
}

pub(crate) fn run() -> Result<ExitCode> {
    match Cli::parse().command {
        Command::Diagnose(args) => diagnose::run(args),
        #[cfg(feature = "live")]
        Command::Monitor(args) => monitor::run(args),
        Command::List(args) => list::run(args),
        Command::Show(args) => show::run(args),
        Command::Detect(args) => detect::run(args),
        Command::Decode(args) => decode::run(args),
        Command::Validate(args) => validate::run(args),
        Command::Report(args) => report::run(args),
        Command::Read(args) => read::run(args),
        Command::Encode(args) => encode::run(args),
        Command::Check(args) => check::run(args),
        Command::Simulate(args) => simulate::run(args),
        Command::Export(args) => export::run(args),
        Command::Import(args) => import::run(args),
        Command::Diff(args) => diff::run(args),
        Command::Convert(args) => convert::run(args),
        Command::Schema(args) => schema::run(args),
        Command::Completions(args) => completions::run(args),
    }
}

/// The exit status of a command that looks for faults.
fn verdict(found_fault: bool) -> ExitCode {
    ExitCode::from(u8::from(found_fault))
}
