//! The times at which one sender sends one message.

use cellwire_spec::model::{Address, Message, Sender};

use super::{Code, Finding, Ledger, Place, Severity, Topic};
use crate::capture::Time;
use crate::traffic::Arrival;
use crate::wording::duration;

/// A pause of more periods than this is a dropout. One lost frame is not.
pub(crate) const PERIODS_IN_A_GAP: f64 = 2.5;
/// Fewer intervals than this give no period.
const MIN_INTERVALS: u64 = 3;
const NANOSECONDS: f64 = 1e9;

/// How often a sender was seen to send a message.
#[derive(Clone, Debug)]
pub(crate) struct Cadence {
    pub protocol: usize,
    pub message: usize,
    pub channel: u8,
    pub source: Option<u8>,
    pub instance: Option<i128>,
    pub count: u64,
    /// The mean, in seconds.
    pub period: Option<f64>,
    pub is_off: bool,
}

pub(super) struct Track {
    pub protocol: usize,
    pub message: usize,
    pub channel: u8,
    source: Option<u8>,
    instance: Option<i128>,
    pub first: Place,
    pub start: Time,
    pub last: Time,
    last_line: u64,
    /// False for a value that is sent to one address, which makes it an answer.
    is_unasked: bool,
    /// A longer interval is a gap.
    gap_limit: i64,
    intervals: Sum,
    gaps: Sum,
    longest_gap: i64,
    /// The line and time of the last frame before the first gap.
    first_gap: Option<(u64, Time)>,
}

#[derive(Default)]
struct Sum {
    count: u64,
    nanoseconds: i64,
}

impl Track {
    pub fn new(arrival: &Arrival, index: usize, now: Time) -> Self {
        let message = &arrival.codec.protocol.messages[index];
        Self {
            protocol: arrival.protocol,
            message: index,
            channel: arrival.record.channel,
            source: arrival.source(),
            instance: arrival.instance(index),
            first: Place::of(arrival.batch, arrival.record),
            start: now,
            last: now,
            last_line: arrival.record.line,
            is_unasked: message.sender == Sender::Host
                || arrival.endpoints().destination == Address::BROADCAST,
            gap_limit: message
                .period_ms
                .map_or(i64::MAX, |period| (f64::from(period) * 1e6 * PERIODS_IN_A_GAP) as i64),
            intervals: Sum::default(),
            gaps: Sum::default(),
            longest_gap: 0,
            first_gap: None,
        }
    }

    pub fn device(&self) -> (usize, u8, Option<u8>) {
        (self.protocol, self.channel, self.source)
    }

    #[inline]
    pub fn add(&mut self, now: Time, line: u64) {
        let interval = (now.0 - self.last.0).max(0);
        let sum = if interval > self.gap_limit {
            self.longest_gap = self.longest_gap.max(interval);
            self.first_gap.get_or_insert((self.last_line, self.last));
            &mut self.gaps
        } else {
            &mut self.intervals
        };
        sum.count += 1;
        sum.nanoseconds += interval;
        (self.last, self.last_line) = (self.last.max(now), line);
    }

    /// A sender whose pauses are mostly gaps is slow, rather than dropping out.
    fn is_slow(&self) -> bool {
        self.gaps.count > self.intervals.count && self.gaps.count > 1
    }

    /// In seconds, without dropouts.
    fn mean(&self) -> Option<f64> {
        let gaps = if self.is_slow() { &self.gaps } else { &Sum::default() };
        let (count, sum) = (self.intervals.count + gaps.count, self.intervals.nanoseconds + gaps.nanoseconds);
        (count >= MIN_INTERVALS || self.is_slow()).then(|| sum as f64 / count as f64 / NANOSECONDS)
    }

    /// The guide's period and the measured one, if they differ by more than the tolerance.
    fn wrong_period(&self, message: &Message, tolerance: f64, may_be_early: bool) -> Option<(f64, f64)> {
        let (period, mean) =
            (f64::from(message.period_ms.filter(|_| self.is_unasked)?) / 1000.0, self.mean()?);
        let is_early = mean < period * (1.0 - tolerance) && !may_be_early && !message.on_change;
        (is_early || mean > period * (1.0 + tolerance)).then_some((period, mean))
    }

    pub fn judge(
        &self,
        message: &Message,
        (tolerance, is_requested): (f64, bool),
        end: Option<Time>,
        ledger: &mut Ledger,
    ) {
        let Some(period) = message.period_ms.filter(|_| self.is_unasked) else { return };
        let expected = duration(f64::from(period) / 1000.0);
        let mut report = |code: Code,
                          kind: u64,
                          (line, time): (u64, Time),
                          count: u64,
                          (value, text): (String, String)| {
            let detail = kind << 24
                | u64::from(self.channel) << 16
                | self.source.map_or(0, |source| 256 + u64::from(source));
            let topic = Topic { detail, ..Topic::of(code, Severity::Warning, self.protocol, self.message) };
            let entry = ledger.count(topic, self.source, || Finding {
                first: Some(Place { line, time: Some(time), ..self.first.clone() }),
                value: Some(value),
                allowed: Some(expected.clone()),
                ..topic.finding(text).on_message(message)
            });
            entry.finding.count += count - 1;
        };
        if let Some((_, mean)) = self.wrong_period(message, tolerance, is_requested) {
            let (mean, percent) = (duration(mean), (tolerance * 1e4).round() / 100.0);
            let text = format!("comes every {mean} where the guide has {expected}, give or take {percent} %");
            report(
                Code::Period,
                0,
                (self.first.line, self.start),
                self.intervals.count + self.gaps.count,
                (mean, text),
            );
        }
        if message.optional {
            return;
        }
        if let Some(gap) = self.first_gap.filter(|_| !self.is_slow()) {
            let longest = duration(self.longest_gap as f64 / NANOSECONDS);
            let text = format!("drops out for up to {longest}; the guide has it every {expected}");
            report(Code::Missing, 1, gap, self.gaps.count, (longest, text));
        }
        let silence = end.map_or(0, |end| end.0 - self.last.0);
        let usual = self.mean().map_or(0.0, |mean| mean * NANOSECONDS * PERIODS_IN_A_GAP);
        if silence > self.gap_limit.max(usual as i64) {
            let silence = duration(silence as f64 / NANOSECONDS);
            let text = format!("stops {silence} before the capture ends; the guide has it every {expected}");
            report(Code::Missing, 2, (self.last_line, self.last), 1, (silence, text));
        }
    }

    pub fn cadence(&self, message: &Message, tolerance: f64, is_requested: bool) -> Cadence {
        Cadence {
            protocol: self.protocol,
            message: self.message,
            channel: self.channel,
            source: self.source,
            instance: self.instance,
            count: 1 + self.intervals.count + self.gaps.count,
            period: self.mean(),
            is_off: self.wrong_period(message, tolerance, is_requested).is_some(),
        }
    }
}
