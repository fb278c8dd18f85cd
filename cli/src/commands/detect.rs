//! `cellwire detect`

use std::collections::BTreeSet;
use std::process::ExitCode;

use anyhow::Result;
use serde::Serialize;

use crate::detect::Device;
use crate::table::table;
use crate::terminal::{self, counted, thousands};
use crate::traffic::{Counts, Purpose, Traffic, TrafficArgs};

/// Tell which protocols and devices a capture holds
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellwire detect capture.log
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

#[derive(Serialize)]
struct Detection {
    frames: u64,
    decoded: u64,
    foreign: u64,
    protocols: BTreeSet<String>,
    also_fits: BTreeSet<String>,
    /// Whether there are too few frames to be sure.
    guess: bool,
    devices: Vec<Device>,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let mut traffic = Traffic::open(&args.traffic, Purpose::Detect)?;
    traffic.capture.show_progress();
    let counts = traffic.run(&mut ())?;
    if counts.unreadable > 0 {
        terminal::warning(format_args!(
            "left out {}; `cellwire validate` lists them",
            counted(counts.unreadable, "unreadable line")
        ));
    }
    let id = |index: usize| traffic.protocols.codecs[index].protocol.id.clone();
    let protocols: BTreeSet<String> = traffic.assignment().protocols().into_iter().map(id).collect();
    let detection = Detection {
        frames: counts.frames(),
        decoded: counts.decoded,
        foreign: counts.foreign,
        also_fits: traffic.assignment().alternatives().map(id).filter(|id| !protocols.contains(id)).collect(),
        guess: traffic.assignment().is_guess && !protocols.is_empty(),
        devices: traffic.devices(),
        protocols,
    };
    terminal::print(&match args.format {
        Format::Text => text(&detection, &counts, &traffic),
        Format::Json => terminal::json(&detection)?,
    })?;
    Ok(ExitCode::SUCCESS)
}

fn text(detection: &Detection, counts: &Counts, traffic: &Traffic) -> String {
    let list = |ids: &BTreeSet<String>| ids.iter().map(String::as_str).collect::<Vec<_>>().join(", ");
    let row = |device: &Device| {
        let text = |text: &Option<String>| text.clone().unwrap_or_default();
        let instances: Vec<String> = device.instances.iter().map(i128::to_string).collect();
        [
            if traffic.channels.len() > 1 { device.channel.clone() } else { String::new() },
            device.source.map(|source| format!("0x{source:02X}")).unwrap_or_default(),
            device.role.into(),
            text(&device.protocol),
            text(&device.oldest_revision),
            instances.join(","),
            text(&device.maker),
            text(&device.model),
            text(&device.firmware),
            text(&device.serial),
        ]
    };
    let header = [
        "Channel",
        "Address",
        "Role",
        "Protocol",
        "Fits from",
        "Instances",
        "Maker",
        "Model",
        "Firmware",
        "Serial",
    ];
    let mut text = if detection.devices.is_empty() {
        String::new()
    } else {
        table(header, detection.devices.iter().map(row)) + "\n"
    };
    let (frames, found) = (counted(counts.frames(), "frame"), list(&detection.protocols));
    if found.is_empty() {
        return text + &format!("No battery protocol is detected in {frames}. {}.\n", traffic.advice());
    }
    text += &format!("{} of {frames} are of {found}.\n", thousands(counts.decoded));
    if detection.guess {
        text += "That is a guess, from too few frames to be sure.\n";
    }
    if !detection.also_fits.is_empty() {
        text += &format!(
            "The frames do not rule out {}; to use one, name it with -p.\n",
            list(&detection.also_fits)
        );
    }
    text
}
