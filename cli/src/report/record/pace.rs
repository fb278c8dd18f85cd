//! Tells a message's dropouts from its usual pauses.

use cellwire_spec::model::Message;

use crate::report::clock::Moment;
use crate::validate::PERIODS_IN_A_GAP;

/// Stands in for the period of a message that is sent only when asked for.
const POLLING_PERIOD: i64 = 2_000_000_000;

/// What lies between a message and the one before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Link {
    Unbroken,
    Dropout,
    /// It is the first of its recording.
    Start,
}

#[derive(Clone, Copy)]
pub(super) struct Pace {
    pub last: Moment,
    pub period: i64,
    /// Whether a value stands until the next, because the message is sent only on change.
    pub holds: bool,
    intervals: [i64; 2],
}

impl Pace {
    pub fn new(message: &Message) -> Self {
        Self {
            last: Moment::default(),
            period: message.period_ms.map_or(POLLING_PERIOD, |period| i64::from(period) * 1_000_000),
            holds: message.on_change && message.period_ms.is_none(),
            intervals: [0; 2],
        }
    }

    #[inline]
    pub fn advance(&mut self, now: Moment) -> Link {
        let before = std::mem::replace(&mut self.last, now);
        if before.recording != now.recording {
            return Link::Start;
        }
        let interval = now.at - before.at;
        // After two long pauses in a row the sender is slow, rather than dropping out.
        let usual = self.period.max(self.intervals[0].min(self.intervals[1]));
        self.intervals = [self.intervals[1], interval];
        let is_late = interval as f64 > usual as f64 * PERIODS_IN_A_GAP;
        if is_late && !self.holds { Link::Dropout } else { Link::Unbroken }
    }
}
