//! Warns of a bus that is dead, or on which a lone device waits for an acknowledgement.

use std::time::{Duration, Instant};

use cellwire_capture::{Batch, Event, Frame, Time};

use super::args::BusName;
use super::driver::{Driver, Manner};
use crate::terminal;

/// Every built-in battery that is not polled sends more often than this.
const DEAD_AFTER: Duration = Duration::from_secs(6);
/// A frame that nobody acknowledges is sent again at once, so this many take well under the time below.
const REPEATS: u32 = 100;
/// In nanoseconds. A sound message at 10 ms would need twice as long.
const REPEATS_WITHIN: i64 = 500_000_000;

pub(super) struct Symptoms {
    name: String,
    /// When the wait for the first frame began. It is `None` once there is nothing left to say about that.
    waiting_since: Option<Instant>,
    pub has_heard: bool,
    /// The latest frame, how often it has come in a row, and when that began.
    run: Option<(Frame, u32, Time)>,
    watches_repeats: bool,
}

impl Symptoms {
    pub fn new(name: &BusName, manner: Manner) -> Self {
        let is_listening = manner != Manner::AboutToSend;
        let waiting_since = is_listening.then(Instant::now);
        Self {
            name: name.to_string(),
            waiting_since,
            has_heard: false,
            run: None,
            watches_repeats: is_listening,
        }
    }

    /// Looks at the records that follow the `known` ones.
    pub fn check(&mut self, heard: &mut Batch, known: usize, driver: &dyn Driver) {
        let mut is_alone = false;
        for record in heard.records().skip(known) {
            if matches!(record.event(), Event::Data(_) | Event::Fd { .. } | Event::Remote { .. }) {
                (self.waiting_since, self.has_heard) = (None, true);
            }
            if let (Event::Data(frame), Some(time)) = (record.event(), record.time()) {
                is_alone |= self.count(*frame, time, driver);
            }
        }
        if is_alone {
            // A saved result must show that it rests on one frame.
            let cause = "nobody acknowledges a frame, so its sender cannot get to its other messages";
            heard.push(None, Event::Unreadable { cause });
        }
        if self.waiting_since.is_some_and(|since| since.elapsed() > DEAD_AFTER) {
            self.warn_if_dead(driver);
        }
    }

    /// Warns if no frame has come, unless that has been said.
    pub fn warn_if_dead(&mut self, driver: &dyn Driver) {
        if self.waiting_since.take().is_some() {
            let lone = driver.how_to_acknowledge().map(|how| {
                format!(". A battery that is alone on the bus may need its frames acknowledged: {how}")
            });
            terminal::warning(format_args!(
                "nothing is heard on {}. Check the bit rate, CAN-H and CAN-L, and both terminators{}",
                self.name,
                lone.unwrap_or_default()
            ));
        }
    }

    /// Returns whether it has warned.
    fn count(&mut self, frame: Frame, time: Time, driver: &dyn Driver) -> bool {
        let run = self
            .run
            .filter(|(last, _, start)| *last == frame && time.nanos() - start.nanos() <= REPEATS_WITHIN);
        let (count, start) = run.map_or((1, time), |(_, count, start)| (count + 1, start));
        self.run = Some((frame, count, start));
        if count == REPEATS
            && std::mem::take(&mut self.watches_repeats)
            && let Some(how) = driver.how_to_acknowledge()
        {
            terminal::warning(format_args!(
                "the frame {frame} comes over and over, so its sender is probably alone on the bus, and waits \
                 for an acknowledgement. To hear its other messages, {how}"
            ));
            return true;
        }
        false
    }
}
