//! Finds out which dialect of slcan an adapter speaks, because each has its own way to be silent.
//!
//! `docs/live.md` lists the dialects, and where each fact was read.

use std::time::{Duration, Instant};

use anyhow::Result;

use super::line::Line;
use super::port::Port;
use crate::interrupt;

/// An adapter that restarts when its port is opened takes about two seconds, so it is asked several times.
const TRIES: u32 = 5;
const TRY_TIME: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Dialect {
    /// It answers each command. `L` opens it in silent mode, and `M` sets a filter.
    Lawicel,
    /// It answers each command too, but is silent either after `L`, or after `M1` and `O`.
    Answering,
    /// CANable 2.5. It answers only after `MF`, and `OS` opens it in silent mode.
    Canable25,
    /// The firmware that a CANable comes with. It takes `M1`, but `O` then sets the normal mode regardless.
    StockCanable,
    /// It confirms nothing, so its mode cannot be known.
    Mute,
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
                    Line::Accepted | Line::Refused if !answers && version.is_empty() => {
                        (answers, deadline) = (true, Instant::now() + TRY_TIME);
                    }
                    Line::Accepted | Line::Refused => answers = true,
                    Line::Command => is_host = true,
                    Line::Other(text) if version.is_empty() && is_version(&text) => {
                        // The answers to earlier tries may still follow.
                        let rest = if tries == 0 { TRY_TIME / 10 } else { TRY_TIME };
                        (version, deadline) = (text, Instant::now() + rest);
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
            if answers || is_host || is_alive || !version.is_empty() || interrupt::has_come() {
                break;
            }
        }
        let has = |word: &str| String::from_utf8_lossy(&version).to_ascii_lowercase().contains(word);
        let dialect = match () {
            () if is_host => Dialect::Mute,
            () if version.starts_with(b"+Board") => Dialect::Canable25,
            () if answers && (version.is_empty() || (version.len() == 5 && version[0] == b'V')) => {
                Dialect::Lawicel
            }
            () if answers => Dialect::Answering,
            () if has("canable") || has("cantact") => Dialect::StockCanable,
            () => Dialect::Mute,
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
