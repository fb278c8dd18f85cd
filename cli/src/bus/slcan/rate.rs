//! Finds or checks the bit rate in silent mode, because at a wrong rate the normal mode destroys frames.

use std::time::Duration;

use anyhow::{Result, bail};
use cellwire_capture::Batch;

use super::Adapter;
use super::channel::Mode;
use crate::bus::driver::{Manner, builtin_rates, rate_in_words};
use crate::{interrupt, terminal};

/// How long each bit rate is tried. Batteries and inverters send at least every second and a half.
pub(super) const DWELL: Duration = Duration::from_millis(1700);

impl Adapter {
    pub(super) fn is_searching(&self) -> bool {
        self.rates.len() > 1
    }

    /// A frame has a checksum, so one is enough to show that the bit rate is right.
    pub(super) fn search(&mut self, heard: &mut Batch) -> Result<()> {
        if self.has_heard {
            self.rates.truncate(1);
            terminal::progress(format_args!("the bus runs at {}", rate_in_words(self.rates[0])));
            if self.manner != Manner::Silent {
                self.take_part(heard)?;
            }
        } else if self.since.elapsed() > DWELL {
            self.rates.rotate_left(1);
            if !self.open_silently(self.rates[0], heard)? {
                return self.refuse();
            }
        }
        Ok(())
    }

    /// Fails if the bus is quiet at the chosen rate, and busy at another. Without a sure silent mode it cannot tell.
    pub(super) fn check_rate(&mut self, heard: &mut Batch) -> Result<()> {
        let chosen = self.rates[0];
        if !self.firmware.confirms_commands() || self.is_busy_at(chosen, heard)? != Some(false) {
            return Ok(());
        }
        for other in builtin_rates().into_iter().filter(|rate| *rate != chosen) {
            if self.is_busy_at(other, heard)? == Some(true) {
                bail!(
                    "the bus runs at {}, and not at {}. The adapter has stayed silent, because at a wrong rate it would \
                     destroy the frames of others. If this is the bus that you mean, give --bitrate {}k",
                    rate_in_words(other),
                    rate_in_words(chosen),
                    other / 1000
                );
            }
        }
        Ok(())
    }

    fn is_busy_at(&mut self, rate: u32, heard: &mut Batch) -> Result<Option<bool>> {
        if !self.open_silently(rate, heard)? || self.mode != Mode::Silent {
            return Ok(None);
        }
        loop {
            // One more look follows the deadline, in case this process was held up.
            let is_late = self.since.elapsed() > DWELL || interrupt::has_come();
            self.read(crate::bus::LONGEST_WAIT, heard)?;
            if self.has_heard || is_late {
                return Ok(Some(self.has_heard));
            }
        }
    }
}
