//! `cellwire simulate`

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Result;
use cellwire_capture::LogWriter;
use cellwire_engine::simulate::{Fault, FaultKind, Scenario, Simulation};
use cellwire_spec::names;
use clap::builder::ArgPredicate;

use crate::bus::TransmitArgs;
use crate::output::Output;
use crate::{options, terminal, time_span};

const EXAMPLES: &str = "Examples:
  cellwire simulate -p sigineer-bms --duration 12h -o battery.log
  cellwire simulate -p sigineer-bms --fault protection@20s-40s | cellwire decode
  cellwire simulate -p nmea2000-bms --set soc=5 --set battery_status.current=-80 | cellwire decode
  cellwire simulate -p mg-master-hv-j1939 --source 0x50,0x51 --channel vcan0 | canplayer
  cellwire simulate -p pylontech-lv --bus slcan:/dev/ttyACM0 --transmit";

/// Make up the traffic of a healthy or faulty battery, as a candump log or on a live bus
#[derive(clap::Args)]
#[command(after_help = after_help())]
pub(super) struct Args {
    /// A protocol as ID or ID@REV, or a spec file. Repeat it for several on one bus
    #[arg(short, long, value_name = "ID[@REV]", required = true)]
    protocol: Vec<String>,

    /// How much traffic, in ms, s, min or h. On a bus, it lasts until Ctrl-C unless this is given
    #[arg(long, default_value = "60s", default_value_if("bus", ArgPredicate::IsPresent, None), value_parser = time_span::positive)]
    duration: Option<Duration>,

    /// Hold a signal at a value, as SIGNAL=value or MESSAGE.SIGNAL=value. It may repeat
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,

    /// Plant a fault from the list below, as NAME, NAME@START or NAME@START-END. It may repeat
    #[arg(long, value_name = "NAME[@TIME]", value_parser = fault)]
    fault: Vec<Fault>,

    /// Another number gives other values
    #[arg(long, default_value = "0")]
    seed: u64,

    /// The batteries' source addresses, as a list or a range [default: the spec's]
    #[arg(long, value_name = "ADDR", value_delimiter = ',', value_parser = options::addresses)]
    source: Vec<RangeInclusive<u8>>,

    /// The batteries' node ids, as a list or a range [default: the spec's first]
    #[arg(long, value_name = "ID", value_delimiter = ',', value_parser = options::addresses, conflicts_with = "source")]
    node: Vec<RangeInclusive<u8>>,

    /// The interface to name in the log
    #[arg(long, value_name = "NAME", default_value = "can0", conflicts_with = "bus")]
    channel: String,

    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE", conflicts_with = "bus")]
    output: Option<PathBuf>,

    #[command(flatten)]
    bus: TransmitArgs,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    options::protect_specs(args.output.as_deref(), &args.protocol)?;
    let protocols = options::protocols(&args.protocol, &[])?;
    let mut scenario = Scenario::default();
    (scenario.duration, scenario.seed, scenario.settings) =
        (args.duration.unwrap_or(Duration::MAX), args.seed, args.set);
    (scenario.sources, scenario.nodes) = (options::each_once(&args.source), options::each_once(&args.node));
    scenario.faults = args.fault;
    if let Some(name) = &args.bus.link.bus {
        return super::play::run(name, &args.bus, &protocols, &scenario).map(|()| ExitCode::SUCCESS);
    }
    let simulation = Simulation::new(&protocols, &scenario)?;
    simulation.notices().iter().cloned().for_each(terminal::notice);

    let (mut log, channel) = (LogWriter::default(), LogWriter::channel_name(&args.channel));
    let mut output = Output::open(args.output.as_deref())?;
    for sent in simulation {
        let (time, frame) = sent?;
        log.write(Some(time), &channel, frame.event());
        log.flush_to(&mut output)?;
    }
    output.finish()?;
    Ok(ExitCode::SUCCESS)
}

fn after_help() -> String {
    let faults = FaultKind::ALL.iter().map(|kind| format!("\n  {:<25}{}", kind.name(), kind.description()));
    format!("Faults:{}\n\n{EXAMPLES}", faults.collect::<String>())
}

fn fault(text: &str) -> Result<Fault, String> {
    let (name, times) = split(text, '@');
    let mut fault = Fault::new(FaultKind::from_name(name).ok_or_else(|| {
        let hint = names::did_you_mean(name, FaultKind::ALL.iter().map(|kind| kind.name()));
        format!("there is no such fault{hint}. `cellwire simulate --help` lists them")
    })?);
    if let Some((start, end)) = times.map(|times| split(times, '-')) {
        let parse = |text| {
            time_span::parse(text).ok_or(format!("expected times such as {name}@30s or {name}@1min-90s"))
        };
        (fault.start, fault.end) = (Some(parse(start)?), end.map(parse).transpose()?);
    }
    Ok(fault)
}

fn split(text: &str, separator: char) -> (&str, Option<&str>) {
    text.split_once(separator).map_or((text, None), |(first, rest)| (first, Some(rest)))
}
