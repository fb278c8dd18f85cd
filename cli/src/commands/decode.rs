//! `cellwire decode`

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, bail};
use cellwire_spec::names;

use crate::codec::Codec;
use crate::decode::{Format, Printer, Settings};
use crate::output::Output;
use crate::traffic::{Protocols, Purpose, Traffic, TrafficArgs};
use crate::{options, terminal};

/// Show the values in a capture, or in frames given as arguments
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellwire decode -p sigineer-bms 313#1403FFFEFF6540DD
  cellwire decode capture.blf --message battery_status --format csv -o status.csv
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

pub(super) fn run(args: Args) -> Result<ExitCode> {
    args.traffic.protect_from(args.output.as_deref())?;
    let mut traffic = Traffic::open(&args.traffic, Purpose::Decode)?;
    if check_names(&args.message, &traffic.protocols.codecs).is_err() {
        // For typed frames, only the protocols that could be theirs were loaded.
        check_names(&args.message, &Protocols::load(&args.traffic.protocol, &[], None)?.codecs)?;
    }
    if args.output.is_some() || !io::stdout().is_terminal() {
        traffic.capture.show_progress();
    }
    let is_filtered = !args.message.is_empty() || !args.traffic.source.is_empty();
    let settings = Settings {
        format: args.format.unwrap_or_else(|| match options::extension(args.output.as_deref()).as_deref() {
            Some("csv") => Format::Csv,
            Some("json" | "jsonl" | "ndjson") => Format::Json,
            _ => Format::Text,
        }),
        celsius: args.celsius,
        unknown: args.unknown,
        messages: args.message,
        sources: options::each_once(&args.traffic.source),
    };
    let mut printer =
        Printer::new(&traffic.protocols.codecs, settings, Output::open(args.output.as_deref())?);
    let counts = traffic.run(&mut printer)?;
    let (output, printed) = printer.finish(&counts)?;
    match printed {
        0 if counts.frames() == 0 && counts.unreadable > 0 => {
            bail!("no line of the input could be read as a frame")
        }
        0 if counts.frames() == 0 => terminal::warning("the input holds no frames"),
        0 if is_filtered => {
            let advice = traffic.advice_on_options().unwrap_or("Leave them out to see what there is".into());
            terminal::warning(format_args!("no message passes --message and --source. {advice}"));
        }
        0 if traffic.is_detecting() && counts.decoded == 0 => {
            bail!("no protocol was detected. {}", traffic.advice())
        }
        0 if counts.decoded == 0 => {
            terminal::warning(format_args!("no frame is of the protocol. {}", traffic.advice()))
        }
        1.. if traffic.is_detecting()
            && counts.decoded > 0
            && traffic.assignment().protocols().is_empty() =>
        {
            terminal::note("no battery is detected, so only the messages that any device sends are decoded");
        }
        _ => {}
    }
    output.finish()?;
    Ok(ExitCode::SUCCESS)
}

fn check_names(wanted: &[String], codecs: &[Codec]) -> Result<()> {
    let known = codecs.iter().flat_map(|codec| &codec.protocol.messages).map(|message| message.name.as_str());
    match wanted.iter().find(|name| !known.clone().any(|known| known == *name)) {
        Some(name) => {
            let hint = names::did_you_mean(name, known);
            bail!("there is no message `{name}`{hint}. `cellwire show` lists a protocol's messages")
        }
        None => Ok(()),
    }
}
