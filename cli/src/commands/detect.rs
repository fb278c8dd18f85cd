//! `cellwire detect`

use std::process::ExitCode;

use anyhow::Result;
use cellwire_engine::Analyzer;
use cellwire_engine::wording::counted;

use crate::options::TrafficArgs;
use crate::{terminal, text};

/// Tell which protocols and devices a capture holds
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellwire detect capture.log
  cellwire detect --bus slcan:/dev/ttyACM0 --duration 30s
  candump -L -T 10000 can0 | cellwire detect --format json

Ctrl-C ends a live capture and prints the result.")]
#[command(mut_arg("protocol", |arg| arg.help("Look for this protocol or spec file instead of the built-in ones. It may repeat")))]
pub(super) struct Args {
    #[command(flatten)]
    traffic: TrafficArgs,

    /// How to write the result
    #[arg(long, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let mut analyzer = Analyzer::detect(args.traffic.setup()?, terminal::notice)?;
    args.traffic.open()?.feed(&mut analyzer)?;
    let detection = analyzer.finish()?;
    if detection.counts.unreadable > 0 {
        let lines = counted(detection.counts.unreadable, "unreadable line");
        terminal::warning(format_args!("left out {lines}; `cellwire validate` lists them"));
    }
    terminal::print(&match args.format {
        Format::Text => text::detection(&detection),
        Format::Json => detection.to_json(),
    })?;
    Ok(ExitCode::SUCCESS)
}
