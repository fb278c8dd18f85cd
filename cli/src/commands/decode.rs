//! `cellwire decode`

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Result;
use cellwire_engine::Analyzer;
use cellwire_engine::decode::{self, Filter, Printer};

use crate::options::{self, TrafficArgs};
use crate::output::Output;
use crate::terminal;

/// How long the first output of a live input is held back, so that the protocol can be detected.
const LIVE_LOOKAHEAD: Duration = Duration::from_millis(300);

/// Show the values in a capture, or in frames given as arguments
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellwire decode -p sigineer-bms 313#1403FFFEFF6540DD
  cellwire decode capture.blf --message battery_status --format csv -o status.csv
  cellwire decode --bus slcan:/dev/ttyACM0 --duration 30s
  candump -L can0 | cellwire decode --format json")]
pub(super) struct Args {
    #[command(flatten)]
    traffic: TrafficArgs,

    /// How to write the values [default: what the output's extension says, or else text]
    #[arg(long)]
    format: Option<Format>,

    /// Only the messages with these names
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    message: Vec<String>,

    /// Show the bytes of frames that do not decode, too
    #[arg(long)]
    unknown: bool,

    /// Give temperatures in degC rather than kelvin in JSON and CSV, as text always does
    #[arg(long)]
    celsius: bool,

    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// A line for each message, with temperatures in degC
    Text,
    /// A line of JSON for each message
    Json,
    /// A row for each signal
    Csv,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let path = args.output.as_deref();
    args.traffic.protect_from(path)?;
    let format = match (args.format, options::extension(path).as_deref()) {
        (Some(Format::Csv), _) | (None, Some("csv")) => decode::Format::Csv,
        (Some(Format::Json), _) | (None, Some("json" | "jsonl" | "ndjson")) => decode::Format::Json,
        _ => decode::Format::Text,
    };
    let mut filter = Filter::default();
    (filter.messages, filter.undecoded) = (args.message, args.unknown);
    let (setup, printer) = (args.traffic.setup()?, Printer::new(format, Output::open(path)?));
    let mut analyzer = Analyzer::decode(setup, filter, printer.celsius(args.celsius), terminal::notice)?;
    let shows_progress = path.is_some() || !io::stdout().is_terminal();
    let capture = args.traffic.capture()?.with_progress(shows_progress);
    capture.feed_within(&mut analyzer, Some(LIVE_LOOKAHEAD))?;
    analyzer.finish()?.into_inner().finish()?;
    Ok(ExitCode::SUCCESS)
}
