//! `cellwire monitor`

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use anyhow::{Result, ensure};
use cellwire_engine::monitor::Monitor;

use crate::monitor::{self, Source};
use crate::options::{CriteriaArgs, TrafficArgs};
use crate::{terminal, text};

/// Watch the batteries, their signals and the findings, on a live bus or in the replay of a capture
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellwire monitor --bus slcan:/dev/ttyACM0
  cellwire monitor -p pylontech-lv --bus socketcan:can0
  cellwire monitor --speed 10 inverter.log

Keys: q ends it and prints the diagnosis. The arrows scroll, Tab goes to the next pane, and / filters the signals.
In a replay, the space bar pauses, and + and - change the speed.
Exit status: that of `diagnose`.")]
pub(super) struct Args {
    #[command(flatten)]
    traffic: TrafficArgs,

    #[command(flatten)]
    criteria: CriteriaArgs,

    /// Replay a capture this many times as fast as it was recorded
    #[arg(long, value_name = "FACTOR", default_value = "1", value_parser = speed, conflicts_with = "bus")]
    speed: f64,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let input = &args.traffic.input;
    ensure!(
        io::stdout().is_terminal(),
        "`monitor` needs a terminal. For a pipe or a file, use `cellwire decode` or `cellwire diagnose`"
    );
    ensure!(
        input.live.link.bus.is_some() || !input.inputs.is_empty() || !io::stdin().is_terminal(),
        "there is nothing to watch. Give a bus, such as --bus slcan:/dev/ttyACM0, or a capture to replay"
    );
    let mut watched = Monitor::new(args.traffic.setup()?, args.criteria.criteria())?;
    let diversion = terminal::Diversion::start();
    let mut source = Source::new(args.traffic.capture()?, input.name(), args.speed);
    monitor::show(&mut watched, &mut source, &diversion)?;
    let end = source.finish(&mut watched)?;
    drop(diversion);

    let (diagnosis, notices) = watched.finish(end);
    notices.into_iter().for_each(terminal::notice);
    terminal::print(&text::diagnosis(&diagnosis))?;
    Ok(super::verdict(!diagnosis.verdict.has_passed()))
}

fn speed(text: &str) -> Result<f64, String> {
    let speed = text.trim_end_matches('x').parse().ok().filter(|speed| monitor::SPEEDS.contains(speed));
    speed.ok_or(format!("expected a number from {} to {}", monitor::SPEEDS.start(), monitor::SPEEDS.end()))
}
