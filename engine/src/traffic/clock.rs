//! Decides where one recording ends and the next begins. No check over time reaches across that.

use cellwire_capture::{Batch, Record, Time};

/// Loggers may write frames slightly out of order. A longer step back means that the clock was set.
const MAX_STEP_BACK: i64 = 1_000_000_000;
/// A longer step forward means that the clock was set, or that two logs were joined.
const MAX_STEP_FORWARD: i64 = 86_400 * 1_000_000_000;

/// Why a new recording begins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Break {
    NewInput,
    /// The timestamps jump by this many nanoseconds, forwards or backwards.
    ClockJump(i64),
}

#[derive(Default)]
pub(super) struct Clock {
    input_index: Option<usize>,
    is_new_input: bool,
    pub latest: Option<Time>,
    /// The last time of the recording before this one.
    pub previous_end: Option<Time>,
}

impl Clock {
    pub fn start_batch(&mut self, batch: &Batch) {
        if self.input_index.replace(batch.input_index()) != Some(batch.input_index()) {
            self.is_new_input = true;
        }
    }

    /// Gives the record's time if it can be trusted, and whether a recording begins with the record.
    #[inline(always)]
    pub fn advance(&mut self, record: Record) -> (Option<Time>, Option<Break>) {
        let now = trusted_time(record);
        let step = now.zip(self.latest).map_or(0, |(now, latest)| now.nanos() - latest.nanos());
        if self.is_new_input || !(-MAX_STEP_BACK..=MAX_STEP_FORWARD).contains(&step) {
            let cause = if self.is_new_input { Break::NewInput } else { Break::ClockJump(step) };
            (self.is_new_input, self.previous_end, self.latest) = (false, self.latest, now);
            return (now, Some(cause));
        }
        self.latest = self.latest.max(now);
        (now, None)
    }
}

/// Frames that are typed as arguments were picked from a capture, so their times say nothing.
#[inline(always)]
pub(super) fn trusted_time(record: Record) -> Option<Time> {
    record.time().filter(|_| !record.batch().is_typed())
}
