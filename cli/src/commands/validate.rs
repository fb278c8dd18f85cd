//! `cellwire validate`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use cellwire_engine::Analyzer;

use crate::options::{self, CriteriaArgs, TrafficArgs};
use crate::{output, terminal, text};

/// Tell where traffic departs from its maker's guide
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellwire validate capture.log
  cellwire validate -p mg-master-hv@2.24 --source 0x50 --strict --allow priority trace.asc
  cellwire validate --bus slcan:/dev/ttyACM0 --duration 30s
  candump -L can0 | cellwire validate --format junit -o results.xml

Ctrl-C ends a live capture and prints the summary.
Exit status: 1 if there is an error, or with --strict a warning.")]
pub(super) struct Args {
    #[command(flatten)]
    traffic: TrafficArgs,

    /// How to write the findings [default: what the output's extension says, or else text]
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
    Junit,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let path = args.output.as_deref();
    args.traffic.protect_from(path)?;
    output::try_early(path)?;
    let mut analyzer = Analyzer::validate(args.traffic.setup()?, args.criteria.criteria(), terminal::notice)?;
    args.traffic.open()?.feed(&mut analyzer)?;
    let verdict = analyzer.finish()?;
    let format = args.format.unwrap_or_else(|| match options::extension(path).as_deref() {
        Some("json") => Format::Json,
        Some("xml") => Format::Junit,
        _ => Format::Text,
    });
    match format {
        Format::Text => terminal::print_or_save(path, &text::verdict(&verdict, None))?,
        Format::Json => output::write(path, verdict.to_json().as_bytes())?,
        Format::Junit => output::write(path, verdict.to_junit().as_bytes())?,
    }
    Ok(super::verdict(!verdict.has_passed()))
}
