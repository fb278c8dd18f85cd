//! Opens and closes an adapter's CAN channel. The normal mode is never used in place of the silent one.

use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};
use cellwire_capture::Batch;

use super::Adapter;
use super::firmware::Dialect;
use super::line::Line;
use crate::bus::driver::rate_in_words;

/// The digit of `S` for each bit rate. Firmwares disagree on 7, which is 750 or 800 kbit/s.
const RATES: [(u32, u8); 8] = [
    (10_000, 0),
    (20_000, 1),
    (50_000, 2),
    (100_000, 3),
    (125_000, 4),
    (250_000, 5),
    (500_000, 6),
    (1_000_000, 8),
];
/// Only an adapter that has answered before is waited for, so this is seldom used up.
const ANSWER_TIME: Duration = Duration::from_secs(3);
/// After this time, no frame from a closed channel is on its way any more.
const SETTLING: Duration = Duration::from_millis(50);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Closed,
    Silent,
    /// It was asked to be silent, and has not confirmed that.
    PerhapsSilent,
    Normal,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Answer {
    Yes,
    No,
    None,
}

pub(super) fn rate_digit(rate: u32) -> Result<u8> {
    RATES.iter().find(|(known, _)| *known == rate).map(|(_, digit)| *digit).ok_or_else(|| {
        let known: Vec<String> = RATES.iter().map(|(rate, _)| (rate / 1000).to_string()).collect();
        anyhow!(
            "slcan adapters agree on no command for {}. They have {} kbit/s",
            rate_in_words(rate),
            known.join(", ")
        )
    })
}

impl Adapter {
    /// Returns false, and leaves the channel closed, if the adapter has no silent mode.
    pub(super) fn open_silently(&mut self, rate: u32, heard: &mut Batch) -> Result<bool> {
        if self.firmware.dialect == Dialect::StockCanable {
            return Ok(false);
        }
        self.prepare(rate, heard)?;
        let answer = match self.firmware.dialect {
            Dialect::Canable25 => self.command("OS", heard)?,
            Dialect::WeAct => match self.command("M1", heard)? {
                Answer::Yes => self.command("O", heard)?,
                _ => Answer::No,
            },
            _ => self.command("L", heard)?,
        };
        match answer {
            Answer::No => return Ok(false),
            Answer::Yes => self.opened(Mode::Silent, heard)?,
            Answer::None => self.opened(Mode::PerhapsSilent, heard)?,
        }
        Ok(true)
    }

    pub(super) fn open_normally(&mut self, heard: &mut Batch) -> Result<()> {
        if self.prepare(self.rates[0], heard)? == Answer::None && self.firmware.confirms_commands() {
            bail!(
                "the adapter on {} does not confirm the bit rate, so it was not opened: unplug it and try again",
                self.port.name
            );
        }
        if matches!(self.firmware.dialect, Dialect::WeAct | Dialect::StockCanable) {
            // Another program may have left an `M1`.
            self.command("M0", heard)?;
        }
        if self.command("O", heard)? == Answer::No {
            bail!(
                "the adapter on {} refuses to open its CAN channel: unplug it and try again",
                self.port.name
            );
        }
        self.opened(Mode::Normal, heard)
    }

    /// Closes the channel for good, without waiting for an answer.
    pub(super) fn leave(&mut self) -> Result<()> {
        // It would keep the `M1` until it loses power, and the next program could not send.
        self.port.write(if self.firmware.dialect == Dialect::WeAct { "C\rM0" } else { "C" })
    }

    pub(super) fn close(&mut self, heard: &mut Batch) -> Result<()> {
        if std::mem::replace(&mut self.mode, Mode::Closed) != Mode::Closed {
            match self.firmware.dialect {
                Dialect::Lawicel | Dialect::WeAct => drop(self.command("C", heard)?),
                _ => self.port.write("C")?,
            }
            let deadline = Instant::now() + SETTLING;
            while Instant::now() < deadline && self.port.line(deadline)?.is_some() {}
        }
        Ok(())
    }

    /// Closes the channel, and sets the bit rate. It gives the answer to that.
    fn prepare(&mut self, rate: u32, heard: &mut Batch) -> Result<Answer> {
        self.close(heard)?;
        if self.firmware.dialect == Dialect::Canable25 {
            self.command("MF", heard)?;
        }
        let answer = self.command(&format!("S{}", rate_digit(rate)?), heard)?;
        if answer == Answer::No {
            bail!("the adapter on {} refuses the bit rate {}", self.port.name, rate_in_words(rate));
        }
        self.has_heard = false;
        Ok(answer)
    }

    fn opened(&mut self, mode: Mode, heard: &mut Batch) -> Result<()> {
        self.has_status &= self.firmware.dialect == Dialect::Lawicel && mode != Mode::PerhapsSilent;
        if self.has_status {
            // The flags that it has now are from before, and reading them clears them.
            self.port.write("F")?;
            self.has_status = matches!(self.answer(ANSWER_TIME / 3, heard)?, Some(Line::Status(_)) | None);
        }
        (self.mode, self.since) = (mode, Instant::now());
        Ok(())
    }

    fn command(&mut self, command: &str, heard: &mut Batch) -> Result<Answer> {
        self.port.write(command)?;
        let deadline = Instant::now() + ANSWER_TIME;
        while self.firmware.confirms_commands() {
            match self.answer(deadline.saturating_duration_since(Instant::now()), heard)? {
                Some(Line::Accepted) => return Ok(Answer::Yes),
                Some(Line::Refused) => return Ok(Answer::No),
                Some(_) => {}
                None => break,
            }
        }
        Ok(Answer::None)
    }

    /// Frames that come before it are kept.
    fn answer(&mut self, wait: Duration, heard: &mut Batch) -> Result<Option<Line>> {
        let deadline = Instant::now() + wait;
        while let Some(line) = self.port.line(deadline)? {
            match line {
                Line::Accepted | Line::Refused | Line::Status(_) => return Ok(Some(line)),
                _ => self.take(line, heard),
            }
            if Instant::now() > deadline && !self.port.has_unread() {
                break;
            }
        }
        Ok(None)
    }
}
