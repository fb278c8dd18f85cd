//! `cellwire encode`

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail};
use cellwire_capture::LogWriter;
use cellwire_engine::encode::{self, JsonEncoder, Options};

use crate::input::each_line;
use crate::options;
use crate::output::{self, Output};
use crate::terminal;

/// Make frames from values, ready for cansend
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellwire encode -p nmea2000 battery_status instance=0 voltage=56.8 temperature=25degC
  cellwire encode -p mg-master-hv vreg_request register=firmware_version --destination 0x50
  cellwire decode --format json capture.log | cellwire encode --json - > again.log")]
pub(super) struct Args {
    /// A protocol as ID or ID@REV, a spec file or a DBC. With --json it may repeat, or be left to each line
    #[arg(short, long, value_name = "ID[@REV]", required_unless_present = "json")]
    protocol: Vec<String>,

    /// The message's name, as `cellwire show` lists it
    #[arg(required_unless_present = "json", conflicts_with = "json")]
    message: Option<String>,

    /// Numbers in the signal's unit, labels, flag names joined by commas, or n/a
    #[arg(value_name = "NAME=VALUE", allow_negative_numbers = true)]
    values: Vec<String>,

    /// Turn the lines of `decode --format json` into a candump log. `-` is standard input
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,

    /// Take temperatures in degC where the signal is in kelvin
    #[arg(long)]
    celsius: bool,

    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    addressing: Addressing,
}

#[derive(Clone, Copy, clap::Args)]
#[command(next_help_heading = "Addressing")]
struct Addressing {
    /// The sender's address [default: the host's for what a host may send, else the battery's]
    #[arg(long, value_name = "ADDR", value_parser = options::address)]
    source: Option<u8>,

    /// The receiver's address, or 0xFF for all [default: as the guide has it]
    #[arg(long, value_name = "ADDR", value_parser = options::address)]
    destination: Option<u8>,

    /// The battery's node id [default: the spec's first]
    #[arg(long, value_name = "ID", value_parser = options::address, conflicts_with = "source")]
    node: Option<u8>,

    /// From 0, the most urgent, to 7 [default: as the guide has it]
    #[arg(long, value_parser = clap::value_parser!(u8).range(..8))]
    priority: Option<u8>,
}

impl Args {
    fn options(&self) -> Options {
        let (mut options, given) = (Options::default(), self.addressing);
        let addressing = &mut options.addressing;
        (addressing.source, addressing.destination) = (given.source, given.destination);
        (addressing.node, addressing.priority) = (given.node, given.priority);
        options.celsius = self.celsius;
        options
    }
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    output::protect_inputs(args.output.as_deref(), &args.json)?;
    options::protect_specs(args.output.as_deref(), &args.protocol)?;
    match &args.json {
        Some(path) => from_json(path, &args)?,
        None => from_arguments(&args)?,
    }
    Ok(ExitCode::SUCCESS)
}

fn from_arguments(args: &Args) -> Result<()> {
    let [reference] = &args.protocol[..] else { bail!("a message is of one protocol: give -p once") };
    let (protocol, name) = (options::protocol(reference)?, args.message.as_deref().unwrap_or_default());
    let values: Vec<&str> = args.values.iter().map(String::as_str).collect();
    let encoded = encode::message(&protocol, name, &values, args.options())?;
    encoded.notices.into_iter().for_each(terminal::notice);
    let lines: String = encoded.frames.iter().map(|frame| format!("{frame}\n")).collect();
    output::write(args.output.as_deref(), lines.as_bytes())
}

fn from_json(path: &Path, args: &Args) -> Result<()> {
    let mut encoder = JsonEncoder::new(options::protocols(&args.protocol, &[])?, args.options());
    let (mut log, mut output) = (LogWriter::default(), Output::open(args.output.as_deref())?);
    each_line(path, |line, more_waits| {
        let encoded = encoder.line(line)?;
        encoded.notices.into_iter().for_each(terminal::notice);
        let channel = LogWriter::channel_name(encoded.channel.as_deref().unwrap_or_default());
        encoded.frames.iter().for_each(|frame| log.write(encoded.time, &channel, frame.event()));
        log.flush_to(&mut output)?;
        if !more_waits {
            output.flush()?;
        }
        Ok(())
    })?;
    output.finish()
}
