//! `cellwire encode`

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail};
use cellwire_spec::model::{Message, Protocol, Role};

use crate::encode::{Addressing, JsonEncoder, each_line, parse_assignments, surprise};
use crate::output::{self, Output};
use crate::{codec, options, terminal};

/// Make frames from values, ready for cansend
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellwire encode -p nmea2000 battery_status instance=0 voltage=56.8 temperature=25degC
  cellwire encode -p mg-master-hv vreg_request register=firmware_version --destination 0x50
  cellwire decode --format json capture.log | cellwire encode --json - > again.log")]
pub(super) struct Args {
    /// A protocol as ID or ID@REV, or a spec file. With --json it may repeat, or be left to each line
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
    let protocol = cellwire_spec::load(reference)?;
    let message = options::message(&protocol, args.message.as_deref().unwrap_or_default())?;
    args.addressing.check_applies(message)?;
    let mut endpoints = args.addressing.usual(&protocol, message);
    args.addressing.apply(message, &mut endpoints)?;
    let values = parse_assignments(message, &args.values, args.celsius)?;
    let payload = codec::payload(message, &values)?;
    for (signal, value) in message.signals.iter().zip(&values) {
        value.iter().filter_map(|value| surprise(message, signal, value)).for_each(terminal::warning);
    }
    if let Some(write) = write_of(&protocol, message) {
        terminal::note(format_args!(
            "this is the {}'s answer. To set the value, encode `{}`",
            protocol.device.name, write.name
        ));
    }
    let is_write =
        matches!(message.role, Role::Write { .. }) || Some(endpoints.destination) == protocol.device.address;
    if is_write && codec::is_read_only(&protocol, message) {
        terminal::warning(format_args!(
            "`{}` is read-only, so a device will refuse this write",
            message.name
        ));
    }
    let lines: String =
        codec::frames(message, endpoints, &payload, 0).map(|frame| format!("{frame}\n")).collect();
    output::write(args.output.as_deref(), lines.as_bytes())
}

/// An entry that has a message of its own for writes is easily taken for that write.
fn write_of<'a>(protocol: &'a Protocol, message: &Message) -> Option<&'a Message> {
    let is_writable = matches!(message.role, Role::Value { .. }) && !codec::is_read_only(protocol, message);
    protocol.message(&format!("{}_write", message.name)).filter(|_| is_writable)
}

fn from_json(path: &Path, args: &Args) -> Result<()> {
    let mut encoder =
        JsonEncoder::new(options::protocols(&args.protocol, &[])?, args.addressing, args.celsius);
    let mut output = Output::open(args.output.as_deref())?;
    each_line(path, |line, more_waits| {
        encoder.add_line(line)?;
        encoder.log.flush_to(&mut output)?;
        if !more_waits {
            output.flush()?;
        }
        Ok(())
    })?;
    output.finish()
}
