//! Finds out which dialect of slcan an adapter speaks, because each has its own way to be silent.
//!
//! `docs/live.md` lists the dialects, and where each fact was read.

use std::time::{Duration, Instant};

use anyhow::Result;

use super::line::Line;
use super::port::Port;
use crate::interrupt;

/// An adapter that restarts when its port is opened takes about two seconds, so it is asked several times.
const TRIES: u32 = 6;
const TRY_TIME: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Dialect {
    /// It answers each command, and `L` opens it in silent mode. `M` sets a filter, so a confirmed `M1` proves nothing.
    Lawicel,
    /// It answers each command, and is silent after `M1` and `O`.
    WeAct,
    /// CANable 2.5. It answers only after `MF`, and `OS` opens it in silent mode.
    Canable25,
    /// The firmware that a CANable comes with. It takes `M1`, but `O` then sets the normal mode regardless.
    StockCanable,
    /// It confirms nothing, so its mode cannot be known.
    Mute,
}

impl Dialect {
    fn named_by(version: &[u8]) -> Option<Self> {
        let version = String::from_utf8_lossy(version).to_ascii_lowercase();
        match () {
            () if version.starts_with("+board") => Some(Self::Canable25),
            () if version.starts_with("weact") => Some(Self::WeAct),
            () if version.contains("canable") || version.contains("cantact") => Some(Self::StockCanable),
            () => None,
        }
    }
}

pub(super) struct Firmware {
    pub dialect: Dialect,
    /// Its answer to `V`.
    pub version: Vec<u8>,
}

impl Firmware {
    /// Closes the adapter's channel, and asks for its version. `on_frame` gets the frames that come meanwhile.
    pub fn identify(port: &mut Port, mut on_frame: impl FnMut(Line, &Port)) -> Result<Self> {
        let (mut version, mut answers, mut is_host, mut is_alive) = (Vec::new(), false, false, false);
        for tries in 0..TRIES {
            // The first `C` may only end a line that another program has left. A bare line end would do that too,
            // but a CANable takes it for its last command again, which may have been a frame.
            port.write("C\rC\rV")?;
            let mut deadline = Instant::now() + TRY_TIME;
            while let Some(line) = port.line(deadline)? {
                match line {
                    Line::Accepted | Line::Refused if !answers && Dialect::named_by(&version).is_none() => {
                        (answers, deadline) = (true, Instant::now() + TRY_TIME);
                    }
                    Line::Accepted | Line::Refused => answers = true,
                    Line::Command => is_host = true,
                    // Other text may be what an adapter prints while it starts.
                    Line::Other(text) if Dialect::named_by(&version).is_none() && is_version(&text) => {
                        if Dialect::named_by(&text).is_some() || (answers && version.is_empty()) {
                            // The answers to earlier tries may still follow.
                            deadline = Instant::now() + if tries == 0 { TRY_TIME / 10 } else { TRY_TIME };
                        }
                        version = text;
                    }
                    Line::Frame(..) => {
                        is_alive = true;
                        on_frame(line, port);
                    }
                    _ => {}
                }
                if Instant::now() > deadline && !port.has_unread() {
                    break;
                }
            }
            if answers
                || is_host
                || is_alive
                || Dialect::named_by(&version).is_some()
                || interrupt::has_come()
            {
                break;
            }
        }
        let dialect = match Dialect::named_by(&version) {
            _ if is_host => Dialect::Mute,
            Some(Dialect::Canable25) => Dialect::Canable25,
            Some(Dialect::WeAct) if answers => Dialect::WeAct,
            _ if answers => Dialect::Lawicel,
            Some(Dialect::StockCanable) => Dialect::StockCanable,
            _ => Dialect::Mute,
        };
        Ok(Self { dialect, version })
    }

    pub fn confirms_commands(&self) -> bool {
        !matches!(self.dialect, Dialect::StockCanable | Dialect::Mute)
    }
}

/// The end of a frame whose start was cleared from the port is none.
fn is_version(text: &[u8]) -> bool {
    text.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace())
        && !text.iter().all(u8::is_ascii_hexdigit)
}
