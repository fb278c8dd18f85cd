//! `cellwire decode`

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Result, bail};
use cellwire_engine::decode::{self, Filter, Printer, Sink};
use cellwire_engine::{Analyzer, Setup};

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
  cellwire decode december.log -o december.parquet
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

    /// Give temperatures in degC rather than kelvin in JSON, CSV and Parquet, as text always does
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
    /// The same rows with types, for DuckDB, Polars and Spark
    Parquet,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let path = args.output.as_deref();
    args.traffic.protect_from(path)?;
    let format = match (args.format, options::extension(path).as_deref()) {
        (Some(Format::Parquet), _) | (None, Some("parquet")) => return write_parquet(&args),
        (Some(Format::Csv), _) | (None, Some("csv")) => decode::Format::Csv,
        (Some(Format::Json), _) | (None, Some("json" | "jsonl" | "ndjson")) => decode::Format::Json,
        _ => decode::Format::Text,
    };
    let (setup, printer) = (args.traffic.setup()?, Printer::new(format, Output::open(path)?));
    args.decode(setup, printer.celsius(args.celsius))?.into_inner().finish()?;
    Ok(ExitCode::SUCCESS)
}

#[cfg(feature = "parquet")]
fn write_parquet(args: &Args) -> Result<ExitCode> {
    if args.goes_to_terminal() {
        bail!("Parquet is not text: name a file with -o");
    }
    let (setup, output) = (args.traffic.setup()?, Output::open(args.output.as_deref())?);
    args.decode(setup, crate::parquet::ParquetWriter::new(output, args.celsius)?)?.finish()?.finish()?;
    Ok(ExitCode::SUCCESS)
}

#[cfg(not(feature = "parquet"))]
fn write_parquet(_: &Args) -> Result<ExitCode> {
    bail!(
        "this cellwire was built without Parquet: install it with the feature `parquet`, or use --format csv"
    )
}

impl Args {
    fn goes_to_terminal(&self) -> bool {
        self.output.as_ref().is_none_or(|path| path.as_os_str() == "-") && io::stdout().is_terminal()
    }

    fn decode<S: Sink>(&self, setup: Setup, sink: S) -> Result<S> {
        let mut filter = Filter::default();
        (filter.messages, filter.undecoded) = (self.message.clone(), self.unknown);
        let mut analyzer = Analyzer::decode(setup, filter, sink, terminal::notice)?;
        let capture = self.traffic.capture()?.with_progress(!self.goes_to_terminal());
        capture.feed_within(&mut analyzer, Some(LIVE_LOOKAHEAD))?;
        Ok(analyzer.finish()?)
    }
}
