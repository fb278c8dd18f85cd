//! The options that name a bus, and say how to behave on it.

use std::fmt;
use std::time::Duration;

use anyhow::{Result, ensure};
use cellwire_spec::Exact;

use crate::time_span;

const HEADING: &str = "Live bus";
/// Adapters on USB ignore it.
const USUAL_BAUD: u32 = 115_200;

#[derive(Clone, Debug, Default, clap::Args)]
pub(crate) struct BusArgs {
    /// A live bus: socketcan:can0 on Linux, or a USB adapter as slcan:/dev/ttyACM0 or slcan:COM3
    ///
    /// For an adapter on a real serial line, add its baud rate: slcan:/dev/ttyUSB0@921600.
    #[arg(long, value_name = "BUS", value_parser = BusName::parse, help_heading = HEADING)]
    pub bus: Option<BusName>,

    /// The bus's bit rate, such as 500k [default: the spec's, or else each protocol's is tried]
    #[arg(long, value_name = "RATE", value_parser = bitrate, requires = "bus", help_heading = HEADING)]
    pub bitrate: Option<u32>,
}

/// For the commands that only listen.
#[derive(Clone, Debug, Default, clap::Args)]
pub(crate) struct ListenArgs {
    #[command(flatten)]
    pub link: BusArgs,

    /// Acknowledge frames instead of staying silent. A battery that is alone on the bus needs this
    #[arg(long, requires = "bus", help_heading = HEADING)]
    pub ack: bool,

    /// Stop listening after this time, in ms, s, min or h [default: at Ctrl-C]
    #[arg(long, value_parser = time_span::positive, requires = "bus", help_heading = HEADING)]
    pub duration: Option<Duration>,
}

/// For the commands that send.
#[derive(Clone, Debug, clap::Args)]
pub(crate) struct TransmitArgs {
    #[command(flatten)]
    pub link: BusArgs,

    /// Allow frames to be sent on the bus. Without this, none ever is
    #[arg(long, requires = "bus", help_heading = HEADING)]
    transmit: bool,
}

/// Shows that the user has given `--transmit`.
pub(crate) struct Permit(());

impl TransmitArgs {
    /// `deed` says what the command would send.
    pub fn permit(&self, deed: &str) -> Result<Permit> {
        ensure!(
            self.transmit,
            "{deed}, and no frame is sent without --transmit. Add it if that is safe on this bus"
        );
        Ok(Permit(()))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct BusName {
    pub(super) kind: Kind,
    /// The interface or the port.
    pub(super) device: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    SocketCan,
    Slcan { baud: u32 },
}

impl BusName {
    fn parse(text: &str) -> Result<Self, String> {
        let (scheme, device) = text.split_once(':').unwrap_or(("", text));
        let (kind, device) = match (scheme.to_ascii_lowercase().as_str(), device.rsplit_once('@')) {
            _ if device.is_empty() => return Err(USAGE.into()),
            ("socketcan", _) => (Kind::SocketCan, device),
            ("slcan", None) => (Kind::Slcan { baud: USUAL_BAUD }, device),
            ("slcan", Some((port, baud))) => {
                let baud = baud.parse().ok().filter(|baud| *baud > 0);
                (Kind::Slcan { baud: baud.ok_or("expected a baud rate after the @, such as 115200")? }, port)
            }
            ("", _) if text.contains('/') || text.to_ascii_uppercase().starts_with("COM") => {
                return Err(format!("say what kind of bus it is: slcan:{text}"));
            }
            ("", _) if text.contains("can") && !text.ends_with("can") => {
                return Err(format!("say what kind of bus it is: socketcan:{text}"));
            }
            _ => return Err(USAGE.into()),
        };
        Ok(Self { kind, device: device.into() })
    }

    /// The name of a SocketCAN interface.
    pub fn interface(&self) -> Option<&str> {
        (self.kind == Kind::SocketCan).then_some(&self.device)
    }
}

const USAGE: &str =
    "expected socketcan:INTERFACE or slcan:PORT, such as socketcan:can0 or slcan:/dev/ttyACM0";

impl fmt::Display for BusName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", if self.kind == Kind::SocketCan { "socketcan" } else { "slcan" }, self.device)
    }
}

fn bitrate(text: &str) -> Result<u32, String> {
    let lower = text.to_ascii_lowercase();
    let (number, unit) = lower.split_at(lower.find(char::is_alphabetic).unwrap_or(lower.len()));
    let factor = match unit.trim_end_matches("bit/s").trim_end_matches("bps") {
        "" => Some(1),
        "k" => Some(1000),
        "m" => Some(1_000_000),
        _ => None,
    };
    let rate =
        factor.and_then(|factor| number.trim().parse::<Exact>().ok()?.checked_mul(Exact::from(factor)));
    let rate = rate.and_then(|rate| u32::try_from(rate.to_integer()?).ok());
    rate.filter(|rate| (5000..=1_000_000).contains(rate))
        .ok_or("expected a bit rate from 5k to 1M, such as 250k or 500000".into())
}
