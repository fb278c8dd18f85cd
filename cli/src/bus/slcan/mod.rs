//! A USB or serial adapter that speaks the slcan protocol of Lawicel, such as a CANable.

mod channel;
mod firmware;
mod line;
mod port;
mod rate;

use std::time::{Duration, Instant, SystemTime};

use anyhow::{Result, bail};
use cellwire_capture::{Batch, Event, Time};
use cellwire_engine::encode::BusFrame;
use cellwire_engine::wording::span;

use self::channel::{Mode, rate_digit};
use self::firmware::{Dialect, Firmware};
use self::line::Line;
use self::port::Port;
use self::rate::DWELL;
use super::driver::{AFTER_DROPS, Driver, Losses, Manner, Plan, rate_in_words, timestamp};
use crate::{interrupt, terminal};

const STATUS_PERIOD: Duration = Duration::from_secs(1);
/// In the answer to `F`: the receive queue is full, or the controller has overrun.
const DROP_FLAGS: u8 = 0x01 | 0x08;
const BUS_ERROR_FLAG: u8 = 0x80;
const MAX_QUOTED: usize = 32;
/// A longer time between two reads of the port shifts the timestamps enough to look like a pause on the bus.
const LONGEST_DELAY: Duration = Duration::from_secs(1);

pub(super) struct Adapter {
    port: Port,
    firmware: Firmware,
    manner: Manner,
    mode: Mode,
    /// The first is in use. While there are others, the right one is not known.
    rates: Vec<u32>,
    /// When the channel was opened, or its status was last asked for.
    since: Instant,
    has_status: bool,
    /// Whether a frame has come since the bit rate was set.
    has_heard: bool,
    /// The computer's clock may be set while it listens, so it is read only once.
    epoch: (SystemTime, Instant),
    /// The length of the timestamp that the adapter's frames have, and that of the last frame.
    stamps: Option<(usize, usize)>,
    /// When the port was last looked at.
    last_look: Option<Instant>,
    has_sent: bool,
    has_refused: bool,
    garbage: Losses,
    drops: Losses,
}

impl Adapter {
    pub fn open(name: &str, baud: u32, plan: &Plan, heard: &mut Batch) -> Result<Self> {
        plan.rates.iter().try_for_each(|rate| rate_digit(*rate).map(drop))?;
        let (mut port, epoch) = (Port::open(name, baud)?, (SystemTime::now(), Instant::now()));
        let firmware = Firmware::identify(&mut port, |line, port| {
            if let Line::Frame(frame, _) = line {
                heard.push(time_of(epoch, port.arrival), frame.event());
            }
        })?;
        // An adapter that was left open has sent these before it was closed, perhaps long before.
        if firmware.dialect != Dialect::Mute {
            *heard = Batch::new(heard.input());
        }
        let mut adapter = Self {
            port,
            firmware,
            manner: plan.manner,
            mode: Mode::Closed,
            rates: plan.rates.clone(),
            since: Instant::now(),
            has_status: true,
            has_heard: false,
            epoch,
            stamps: None,
            last_look: None,
            has_sent: false,
            has_refused: false,
            garbage: Losses::default(),
            drops: Losses::default(),
        };
        adapter.start(heard)?;
        Ok(adapter)
    }

    fn start(&mut self, heard: &mut Batch) -> Result<()> {
        if self.manner != Manner::Silent && !self.is_searching() {
            self.check_rate(heard)?;
            return if interrupt::has_come() { Ok(()) } else { self.take_part(heard) };
        }
        if !self.open_silently(self.rates[0], heard)? {
            return self.refuse();
        }
        if self.mode == Mode::PerhapsSilent {
            terminal::warning(format_args!(
                "the adapter on {} does not confirm its mode, so it cannot be shown to be silent. It was asked only \
                 for silent mode, and if it has none, nothing may be heard",
                self.port.name
            ));
        }
        Ok(())
    }

    fn take_part(&mut self, heard: &mut Batch) -> Result<()> {
        if self.manner == Manner::Acknowledging && self.mode != Mode::Closed {
            // Frames are missed while the mode changes, so a listener is given only what comes after that.
            self.close(heard)?;
            *heard = Batch::new(heard.input());
        }
        self.open_normally(heard)
    }

    fn refuse(&self) -> Result<()> {
        let (what, cure) = match self.firmware.dialect {
            Dialect::StockCanable => (
                "has the firmware that a CANable comes with, whose silent mode does not work",
                ", or update it to a firmware that can be silent, such as CANable 2.5",
            ),
            _ => ("has no silent mode that cellwire knows of", ""),
        };
        let options = match (self.manner, self.is_searching()) {
            (Manner::Silent, true) => "--ack and --bitrate",
            (Manner::Silent, false) => "--ack",
            _ => "it with --bitrate",
        };
        bail!(
            "the adapter on {} {what}, so it was not opened. It would acknowledge frames, which is harmless at the \
             right bit rate, but at a wrong one it would destroy them. If you are sure of the rate, give {options}{cure}",
            self.port.name
        )
    }

    fn read(&mut self, wait: Duration, heard: &mut Batch) -> Result<()> {
        if !self.port.has_unread() {
            self.port.fill(wait)?;
        }
        while let Some(line) = self.port.buffered_line() {
            self.take(line, heard);
        }
        Ok(())
    }

    /// A stopped process or a busy computer is not the battery's fault.
    fn warn_if_held_up(&mut self) {
        let delay = self.last_look.replace(Instant::now()).map(|last| last.elapsed());
        if let Some(delay) =
            delay.filter(|delay| *delay > LONGEST_DELAY && self.manner != Manner::AboutToSend)
        {
            terminal::warning(format_args!(
                "cellwire was held up for {}, so the frames of that time are late or lost. A gap that is reported \
                 there need not be the battery's",
                span(delay)
            ));
        }
    }

    fn take(&mut self, line: Line, heard: &mut Batch) {
        let time = time_of(self.epoch, self.port.arrival);
        match line {
            Line::Frame(frame, stamp) => {
                self.has_heard = true;
                let (usual, last) = self.stamps.unwrap_or((stamp, stamp));
                let is_sound = stamp == usual || stamp == last;
                self.stamps = Some((if is_sound { stamp } else { usual }, stamp));
                // Two lines that have lost the bytes between them can look like a frame with a timestamp.
                if is_sound {
                    heard.push(time, frame.event())
                } else {
                    self.spoil("a frame of the wrong length", heard)
                }
            }
            Line::Status(flags) => {
                if flags & DROP_FLAGS != 0 {
                    self.drops.mark(
                        heard,
                        "the adapter dropped frames, because its buffer was full",
                        AFTER_DROPS,
                    );
                }
                if flags & BUS_ERROR_FLAG != 0 {
                    heard.push(time, Event::BusError);
                }
            }
            Line::Refused if self.has_sent && !std::mem::replace(&mut self.has_refused, true) => {
                terminal::warning(
                    "the adapter refuses to send some frames. Its queue fills up if no other device acknowledges them: \
                 check the bit rate, the wiring and both terminators",
                )
            }
            Line::Other(text) if text != self.firmware.version => {
                let more = if text.len() > MAX_QUOTED { "..." } else { "" };
                self.spoil(&format!("`{}{more}`", text[..text.len().min(MAX_QUOTED)].escape_ascii()), heard);
            }
            _ => {}
        }
    }

    fn spoil(&mut self, what: &str, heard: &mut Batch) {
        let advice = "Such lines are left out, and frames may be lost with them. Check that the port is an slcan \
                      adapter's and that no other program uses it. On a real serial line, give the baud rate as slcan:PORT@BAUD";
        self.garbage.mark(heard, &format!("the serial line carries garbage: {what}"), advice);
    }
}

impl Driver for Adapter {
    fn receive(&mut self, wait: Duration, heard: &mut Batch) -> Result<()> {
        self.read(wait, heard)?;
        if self.is_searching() {
            return self.search(heard);
        }
        self.warn_if_held_up();
        if self.has_status && self.since.elapsed() > STATUS_PERIOD {
            self.since = Instant::now();
            self.port.write("F")?;
        }
        Ok(())
    }

    fn send(&mut self, frame: &BusFrame) -> Result<()> {
        self.has_sent = true;
        self.port.write(&line::transmit(frame))
    }

    fn now(&self) -> Option<Time> {
        time_of(self.epoch, Instant::now())
    }

    fn search_time(&self) -> Option<Duration> {
        self.is_searching().then(|| (DWELL + DWELL / 8) * self.rates.len() as u32)
    }

    fn state(&self) -> String {
        let mode = match self.mode {
            Mode::Silent => "silent",
            Mode::PerhapsSilent => "not known to be silent",
            _ => "acknowledging",
        };
        let mut rates = self.rates.clone();
        rates.sort_unstable();
        let rates: Vec<String> = rates.into_iter().map(rate_in_words).collect();
        format!("{}{}, {mode}", if self.is_searching() { "trying " } else { "" }, rates.join(" and "))
    }

    fn how_to_acknowledge(&self) -> Option<String> {
        let options = if self.is_searching() { "give --ack and --bitrate" } else { "give --ack" };
        (self.mode != Mode::Normal).then(|| options.into())
    }
}

impl Drop for Adapter {
    fn drop(&mut self) {
        // An adapter that is gone needs no closing.
        let _ = self.leave();
    }
}

fn time_of((wall, start): (SystemTime, Instant), moment: Instant) -> Option<Time> {
    timestamp(wall + moment.saturating_duration_since(start))
}
