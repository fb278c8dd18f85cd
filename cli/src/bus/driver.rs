//! What each kind of bus must be able to do.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use anyhow::Result;
use cellwire_capture::{Batch, Event, Time};
use cellwire_engine::builtin_protocol;
use cellwire_engine::encode::BusFrame;
use cellwire_spec::Spec;

use crate::terminal;

pub(super) trait Driver: Send {
    /// Waits until something comes, and adds that to `heard`. An error means that the bus is gone.
    fn receive(&mut self, wait: Duration, heard: &mut Batch) -> Result<()>;

    fn send(&mut self, frame: &BusFrame) -> Result<()>;

    /// On the clock of the frames' timestamps.
    fn now(&self) -> Option<Time>;

    /// While the bit rate is not yet known, how long it takes to try each once.
    fn search_time(&self) -> Option<Duration> {
        None
    }

    /// A few words on the bit rate and the mode.
    fn state(&self) -> String;

    /// How to make it acknowledge frames, unless it is known to do so.
    fn how_to_acknowledge(&self) -> Option<String>;
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Manner {
    /// The other devices cannot tell that anyone listens.
    Silent,
    Acknowledging,
    /// It acknowledges too, but its command has no use for advice on listening.
    AboutToSend,
}

/// How a bus is to be opened.
pub(super) struct Plan {
    /// If there are several, they are tried in turn.
    pub rates: Vec<u32>,
    /// Whether the rate is the user's `--bitrate`.
    #[cfg_attr(not(target_os = "linux"), allow(dead_code))]
    pub is_rate_given: bool,
    pub manner: Manner,
}

impl Plan {
    pub fn new(given: Option<u32>, spec_rates: &[u32], manner: Manner) -> Self {
        let rates = match given {
            Some(rate) => vec![rate],
            None if spec_rates.is_empty() => builtin_rates(),
            None => fastest_first(spec_rates.to_vec()),
        };
        Self { rates, is_rate_given: given.is_some(), manner }
    }
}

pub(super) fn builtin_rates() -> Vec<u32> {
    fastest_first(Spec::builtin_ids().filter_map(|id| builtin_protocol(id)?.bitrate).collect())
}

/// At a rate that is too low, an adapter waits longer for the bus to seem idle.
fn fastest_first(mut rates: Vec<u32>) -> Vec<u32> {
    rates.sort_unstable_by(|a, b| b.cmp(a));
    rates.dedup();
    rates
}

/// `500 kbit/s`
pub(super) fn rate_in_words(rate: u32) -> String {
    if rate == 1_000_000 { "1 Mbit/s".into() } else { format!("{} kbit/s", f64::from(rate) / 1000.0) }
}

/// In whole microseconds, as in a candump log.
pub(super) fn timestamp(time: SystemTime) -> Option<Time> {
    Time::from_nanos((time.duration_since(UNIX_EPOCH).ok()?.as_micros() * 1000).try_into().ok()?)
}

/// Marks each place where frames are missing, so that the verdict has it. It warns of the first at once.
#[derive(Default)]
pub(super) struct Losses {
    is_told: bool,
}

impl Losses {
    pub fn mark(&mut self, heard: &mut Batch, what: &str, advice: &str) {
        if !std::mem::replace(&mut self.is_told, true) {
            terminal::warning(format_args!("{what}. {advice}"));
        }
        heard.push(None, Event::Unreadable { cause: what });
    }
}

/// What follows from dropped frames.
pub(super) const AFTER_DROPS: &str = "A message that is reported as missing or broken may be among them";
