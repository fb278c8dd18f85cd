//! `cellwire schema`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;

use crate::output;

/// Write the JSON Schema of spec files, with which an editor completes and checks them
#[derive(clap::Args)]
#[command(after_help = "Example:
  cellwire schema -o spec.schema.json

Then start a spec file with the line `#:schema ./spec.schema.json`.")]
pub(super) struct Args {
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    output::write(args.output.as_deref(), cellwire_spec::JSON_SCHEMA.as_bytes())?;
    Ok(ExitCode::SUCCESS)
}
