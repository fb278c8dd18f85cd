//! When a whole device or a whole channel was silent, so that its messages need not each be blamed.

use cellwire_capture::Time;

/// Lengths of time are in nanoseconds.
#[derive(Clone, Copy)]
pub(super) struct Silence {
    pub last: Time,
    /// When the latest long silence ended, and its length.
    hush: (i64, i64),
}

impl Silence {
    pub fn new(now: Time) -> Self {
        Self { last: now, hush: (now.nanos(), 0) }
    }

    /// Returns the length of the silence that ends.
    #[inline]
    pub fn hear(&mut self, now: Time) -> i64 {
        let (length, (end, longest)) = (now.nanos() - self.last.nanos(), self.hush);
        // The short silences after a long one must not hide it from the messages that come back last.
        if length > longest / 2 || now.nanos() - end > 4 * longest {
            self.hush = (now.nanos(), length);
        }
        self.last = self.last.max(now);
        length
    }

    /// The length of the latest long silence, if that began after `since` and is a pause for this period.
    pub fn pause_since(&self, since: Time, period: i64) -> Option<i64> {
        let (end, length) = self.hush;
        (end - length >= since.nanos() && is_pause(length, period)).then_some(length)
    }
}

/// A device pauses if it skips more than half a round of its most frequent message.
#[inline]
pub(super) fn is_pause(length: i64, period: i64) -> bool {
    length > period.saturating_add(period / 2)
}

/// A device, or a host, that sends periodic messages.
#[derive(Clone)]
pub(super) struct Presence {
    /// Between its periodic messages. It is `None` until one has come.
    pub periodic: Option<Silence>,
    pub last_line: u64,
    /// When it last sent anything at all.
    pub last_sign: Time,
    pub shortest_period: i64,
    /// The sum of its pauses so far.
    pub paused: i64,
}

impl Presence {
    pub fn new(now: Time) -> Self {
        Self { periodic: None, last_line: 0, last_sign: now, shortest_period: i64::MAX, paused: 0 }
    }

    /// `period` is `None` for a message that the device need not repeat.
    #[inline]
    pub fn hear(&mut self, now: Time, line: u64, period: Option<i64>) {
        self.last_sign = now;
        let Some(period) = period else { return };
        (self.shortest_period, self.last_line) = (self.shortest_period.min(period), line);
        let length = self.periodic.get_or_insert(Silence::new(now)).hear(now);
        self.paused += if is_pause(length, self.shortest_period) { length } else { 0 };
    }
}
