//! `cellwire diagnose`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use cellwire_engine::Analyzer;

use crate::options::{self, CriteriaArgs, TrafficArgs};
use crate::{output, terminal, text};

/// Tell whether the link is up and the battery may charge and discharge, and if not, why
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellwire diagnose inverter.log
  cellwire diagnose -p sigineer-bms --format json inverter.log
  cellwire diagnose --bus slcan:/dev/ttyACM0 --duration 30s
  candump -L can0 | cellwire diagnose

Ctrl-C ends a live capture and prints the diagnosis.
Exit status: 1 if there is an error, or with --strict a warning.")]
pub(super) struct Args {
    #[command(flatten)]
    traffic: TrafficArgs,

    /// How to write the diagnosis [default: what the output's extension says, or else text]
    #[arg(long)]
    format: Option<Format>,

    #[command(flatten)]
    criteria: CriteriaArgs,

    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let path = args.output.as_deref();
    args.traffic.protect_from(path)?;
    output::try_early(path)?;
    let mut analyzer = Analyzer::diagnose(args.traffic.setup()?, args.criteria.criteria(), terminal::notice)?;
    args.traffic.open()?.feed(&mut analyzer)?;
    let diagnosis = analyzer.finish()?;
    let is_json = options::extension(path).as_deref() == Some("json");
    match args.format.unwrap_or(if is_json { Format::Json } else { Format::Text }) {
        Format::Text => terminal::print_or_save(path, &text::diagnosis(&diagnosis))?,
        Format::Json => output::write(path, diagnosis.to_json().as_bytes())?,
    }
    Ok(super::verdict(!diagnosis.verdict.has_passed()))
}
