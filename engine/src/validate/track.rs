//! The times at which one sender sends one message.

use cellwire_spec::model::{Address, Message, Sender};

use super::silence::{Presence, Silence};
use crate::findings::{Code, Course, Finding, Ledger, Topic};
use crate::notice::{Place, Severity};
use crate::traffic::{Arrival, Dropouts, Gap, Pace};
use crate::wording::duration;
use cellwire_capture::Time;

const NANOSECONDS: f64 = 1e9;
/// Tells the finding that a message has stopped from the others about it.
const STOPS: u64 = 2;
const DOUBLED: &str = "all of its messages come twice as often: do two devices use the same ids, or is each frame logged twice?";

/// A protocol, a channel, and a source address or node id.
pub(super) type Device = (usize, u8, Option<u8>);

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

#[derive(Clone)]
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
    pace: Pace,
    /// Its period in nanoseconds, if the sender has to keep sending it.
    pub owed_period: Option<i64>,
    /// The index of its sender's presence, and how long that had paused in all before this began.
    pub presence: usize,
    pub paused_before: i64,
    /// Its gaps, by who else was silent: nobody, its sender's other messages, or the whole channel.
    gaps: [Option<Dropouts>; 3],
}

impl Track {
    pub fn new(arrival: &Arrival, index: usize, now: Time, presence: usize) -> Self {
        let message = &arrival.codec.protocol.messages[index];
        let is_unasked =
            message.sender == Sender::Host || arrival.endpoints().destination == Address::BROADCAST;
        let owed_period = message.period_ms.filter(|_| is_unasked && !message.optional);
        Self {
            protocol: arrival.protocol,
            message: index,
            channel: arrival.record.channel_index(),
            source: arrival.source(),
            instance: arrival.instance(index),
            first: Place::of(arrival.record),
            start: now,
            last: now,
            last_line: arrival.record.line(),
            is_unasked,
            owed_period: owed_period.map(|period| i64::from(period) * 1_000_000),
            presence,
            paused_before: 0,
            gaps: [None; 3],
            pace: Pace::new(message.period_ms).with_timeout(message.timeout_ms),
        }
    }

    pub fn device(&self) -> Device {
        (self.protocol, self.channel, self.source)
    }

    /// One number for its channel and source.
    pub fn sender_detail(&self) -> u64 {
        u64::from(self.channel) << 16 | self.source.map_or(0, |source| 256 + u64::from(source))
    }

    /// The sender and the channel have already heard this message.
    #[inline(always)]
    pub fn add(&mut self, now: Time, line: u64, sender: &Presence, channel: Option<&Silence>) {
        let gap =
            Gap { after: (self.last_line, self.last), length: (now.nanos() - self.last.nanos()).max(0) };
        if self.pace.is_gap(gap.length) {
            self.add_gap(gap, sender, channel);
        } else {
            self.pace.add(gap.after, gap.length);
        }
        (self.last, self.last_line) = (self.last.max(now), line);
    }

    #[cold]
    fn add_gap(&mut self, gap: Gap, sender: &Presence, channel: Option<&Silence>) {
        self.pace.add(gap.after, gap.length);
        let explains = |silence: Option<&Silence>| {
            let pause = silence.and_then(|silence| silence.pause_since(self.last, sender.shortest_period));
            pause.is_some_and(|pause| !self.pace.is_gap(gap.length - pause))
        };
        let kind = if explains(sender.periodic.as_ref()) { 1 + usize::from(explains(channel)) } else { 0 };
        self.gaps[kind] = Some(Dropouts::one(gap).and(self.gaps[kind]));
    }

    /// The dropouts that it shares with its sender's other messages, and those that it shares with the whole channel.
    pub fn shared_dropouts(&self) -> [Option<Dropouts>; 2] {
        [1, 2].map(|kind| self.pace.dropouts_among(self.gaps[kind]?))
    }

    /// Whether it stops just before the gap, and does not come again until about the gap's end.
    pub fn pauses_with(&self, gap: Gap) -> bool {
        let (from, to) = (gap.after.1.nanos(), gap.after.1.nanos() + gap.length);
        let stops_before = |last: Time| last.nanos() <= from && !self.pace.is_gap(from - last.nanos());
        let mut own = self.gaps.iter().flatten().flat_map(|dropouts| [dropouts.first, dropouts.longest]);
        stops_before(self.last)
            || own.any(|own| {
                stops_before(own.after.1) && !self.pace.is_gap(to - own.after.1.nanos() - own.length)
            })
    }

    /// The longest silence that is no dropout, in nanoseconds.
    pub fn patience(&self) -> i64 {
        self.pace.patience()
    }

    /// How often it has come again.
    pub fn repeats(&self) -> u64 {
        self.pace.count()
    }

    /// The measured period as a multiple of the guide's.
    pub fn ratio(&self, message: &Message) -> Option<f64> {
        Some(self.pace.mean()? / (f64::from(message.period_ms.filter(|_| self.is_unasked)?) * 1e6))
    }

    /// The measured period in seconds, if it is further from the guide's than the tolerance.
    /// Each of the `requests` accounts for one message more.
    fn wrong_period(&self, message: &Message, tolerance: f64, requests: u64) -> Option<f64> {
        let (mean, ratio) = (self.pace.mean()?, self.ratio(message)?);
        if message.assumed_period {
            return (mean > f64::from(message.timeout_ms?) * 1e6).then_some(mean / NANOSECONDS);
        }
        let tolerance = tolerance + self.pace.uncertainty() / (f64::from(message.period_ms?) * 1e6);
        let unasked = self.pace.count().saturating_sub(requests) as f64 / self.pace.count() as f64;
        let is_early = ratio < unasked * (1.0 - tolerance) && !message.on_change;
        (is_early || ratio > 1.0 + tolerance).then_some(mean / NANOSECONDS)
    }

    /// `end` is that of the capture, or of the sender's messages if those all stop sooner.
    pub fn judge(
        &self,
        message: &Message,
        (tolerance, requests): (f64, u64),
        (end, is_doubled): (Option<Time>, bool),
        ledger: &mut Ledger,
    ) {
        let Some(period) = message.period_ms.filter(|_| self.is_unasked) else { return };
        let expected = duration(f64::from(message.timeout_ms.unwrap_or(period)) / 1000.0);
        let rule = match message.timeout_ms {
            Some(_) => format!("the guide allows a pause of {expected}"),
            None if message.assumed_period => format!("it usually comes every {expected}"),
            None => format!("the guide has it every {expected}"),
        };
        let mut report = |code: Code,
                          kind: u64,
                          (line, time): (u64, Time),
                          count: u64,
                          (value, text): (String, String)| {
            let detail = kind << 24 | self.sender_detail();
            let topic = Topic { detail, ..Topic::of(code, Severity::Warning, self.protocol, self.message) };
            let entry = ledger.count(topic, self.source, || Finding {
                first: Some(Place { line, time: Some(time), ..self.first.clone() }),
                course: if kind == STOPS { Course::Standing } else { Course::Recurring },
                value: Some(value),
                allowed: Some(expected.clone()),
                causes: Vec::from_iter((is_doubled && code == Code::Period).then(|| DOUBLED.into())),
                ..topic.finding(text).on_message(message)
            });
            entry.finding.count += count - 1;
        };
        if let Some(mean) = self.wrong_period(message, tolerance, requests) {
            let (mean, percent) = (duration(mean), (tolerance * 1e4).round() / 100.0);
            let text = match message.timeout_ms {
                Some(_) => format!("comes every {mean}; {rule}"),
                None => {
                    format!("comes every {mean} where the guide has {expected}, give or take {percent} %")
                }
            };
            report(Code::Period, 0, (self.first.line, self.start), self.pace.count(), (mean, text));
        }
        if message.optional {
            return;
        }
        if let Some(dropouts) = self.gaps[0].and_then(|gaps| self.pace.dropouts_among(gaps)) {
            let longest = duration(dropouts.longest.length as f64 / NANOSECONDS);
            let text = format!("drops out for up to {longest}; {rule}");
            report(Code::Missing, 1, dropouts.first.after, dropouts.count, (longest, text));
        }
        let silence = end.map_or(0, |end| end.nanos() - self.last.nanos());
        if silence > self.pace.patience() {
            let silence = duration(silence as f64 / NANOSECONDS);
            let text = format!("stops {silence} before the capture ends; {rule}");
            report(Code::Missing, STOPS, (self.last_line, self.last), 1, (silence, text));
        }
    }

    pub fn cadence(&self, message: &Message, tolerance: f64, requests: u64) -> Cadence {
        Cadence {
            protocol: self.protocol,
            message: self.message,
            channel: self.channel,
            source: self.source,
            instance: self.instance,
            count: 1 + self.pace.count(),
            period: self.pace.mean().map(|mean| mean / NANOSECONDS),
            is_off: self.wrong_period(message, tolerance, requests).is_some(),
        }
    }
}
