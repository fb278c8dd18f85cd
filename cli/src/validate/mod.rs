//! Holds traffic to its protocol's guide. Each module is one group of checks, and reports to the ledger.

mod absences;
mod capture_faults;
mod causes;
mod citations;
mod conversations;
mod finding;
mod framing;
mod ledger;
mod modes;
pub(crate) mod output;
mod pace;
mod rules;
mod timing;
mod track;
mod unknown;
mod values;
mod verdict;

use std::rc::Rc;

use cellwire_spec::model::Sender;

use self::conversations::Conversations;
pub(crate) use self::finding::{Code, Finding, Place, Severity};
use self::ledger::{Ledger, Topic};
use self::modes::Modes;
pub(crate) use self::pace::PERIODS_IN_A_GAP;
use self::rules::Rules;
use self::timing::Timing;
pub(crate) use self::track::Cadence;
use self::unknown::Unknown;
use self::values::Values;
pub(crate) use self::verdict::{Criteria, Verdict};
use crate::capture::{Batch, Record, Time};
use crate::codec::{Outcome, Payload};
use crate::traffic::{Arrival, Counts, Observer, Protocols, Traffic};

/// Loggers may write frames slightly out of order. A longer step back starts a new recording.
pub(crate) const MAX_STEP_BACK: i64 = 1_000_000_000;

pub(crate) struct Validator {
    protocols: Rc<Protocols>,
    is_detecting: bool,
    ledger: Ledger,
    values: Values,
    unknown: Unknown,
    timing: Timing,
    conversations: Conversations,
    modes: Modes,
    rules: Rules,
    input_index: usize,
    /// Frames typed as arguments are picked from a capture, so their times say nothing.
    is_typed: bool,
    latest: Option<Time>,
    /// By protocol: whether any frame was its own, and whether any shows a battery.
    heard: Vec<(bool, bool)>,
}

impl Validator {
    pub fn new(traffic: &Traffic, criteria: &Criteria) -> Self {
        let (protocols, codecs) = (traffic.protocols.clone(), &traffic.protocols.codecs);
        Self {
            is_detecting: traffic.is_detecting(),
            ledger: Ledger::default(),
            values: Values::new(codecs),
            unknown: Unknown::default(),
            timing: Timing::new(codecs.clone(), criteria.tolerance),
            conversations: Conversations::new(codecs.clone()),
            modes: Modes::new(codecs),
            rules: Rules::new(codecs),
            input_index: 0,
            is_typed: false,
            latest: None,
            heard: vec![(false, false); codecs.len()],
            protocols,
        }
    }

    pub fn finish(mut self, traffic: &Traffic, counts: Counts, criteria: &Criteria) -> Verdict {
        self.end_recording();
        self.values.explain(&self.protocols, &mut self.ledger);
        for entry in self.ledger.entries_mut() {
            let Some(protocol) = entry.topic.protocol.map(|index| &self.protocols.codecs[index].protocol)
            else {
                continue;
            };
            entry.finding.protocol = Some(protocol.reference());
            entry.finding.errata = citations::errata(protocol, &entry.topic, &entry.finding);
        }
        let timing = (self.timing.has_run(), self.timing.into_cadences());
        Verdict::new(traffic, counts, self.ledger.into_findings(), &self.heard, timing, criteria)
    }

    /// Nothing that went before bears on what follows.
    fn end_recording(&mut self) {
        self.conversations.end_recording(&mut self.ledger, &self.timing);
        self.timing.end_recording(&mut self.ledger);
        self.modes.reset();
        self.rules.reset();
        self.latest = None;
    }

    /// The record's time, if it can be trusted.
    #[inline]
    fn advance(&mut self, record: &Record) -> Option<Time> {
        let now = record.time.filter(|_| !self.is_typed)?;
        if self.latest.is_some_and(|latest| now.0 < latest.0 - MAX_STEP_BACK) {
            self.end_recording();
        }
        self.latest = self.latest.max(Some(now));
        self.timing.advance(record.channel, now);
        Some(now)
    }

    #[inline]
    fn message(&mut self, arrival: &Arrival, index: usize, now: Option<Time>) {
        let is_write = self.conversations.message(arrival, index, now, &mut self.ledger, &mut self.timing);
        framing::check_message(arrival, index, &mut self.ledger);
        if let Some(now) = now.filter(|_| !is_write) {
            self.timing.message(arrival, index, now);
        }
        if arrival.outcome == Outcome::Message(index) {
            self.values.check(&self.protocols, arrival, index, &mut self.ledger);
            self.unknown.check_request(&self.protocols, arrival, index, &mut self.ledger);
            self.modes.check(arrival, index, &mut self.ledger);
            self.rules.check(arrival, index, &mut self.ledger);
        }
    }
}

impl Observer for Validator {
    fn start_batch(&mut self, batch: &Batch) {
        if std::mem::replace(&mut self.input_index, batch.input_index) != batch.input_index {
            self.end_recording();
        }
        self.is_typed = batch.is_typed;
    }

    #[inline]
    fn arrival(&mut self, arrival: &Arrival) {
        let now = self.advance(arrival.record);
        if let Some(fault) = arrival.step.fault {
            framing::report_fault(arrival, fault, &mut self.ledger);
        }
        let heard = &mut self.heard[arrival.protocol];
        *heard = (true, heard.1 || arrival.step.fault.is_some());
        match arrival.outcome {
            Outcome::Message(index) | Outcome::BadLength(index) => {
                let message = &arrival.codec.protocol.messages[index];
                heard.1 |= !message.generic && message.sender != Sender::Host;
                self.message(arrival, index, now);
            }
            Outcome::Partial => self.conversations.undecoded(arrival, now, &mut self.ledger, &self.timing),
            Outcome::Unmatched => {
                self.conversations.undecoded(arrival, now, &mut self.ledger, &self.timing);
                self.unknown.report_unmatched(&self.protocols, arrival, &mut self.ledger);
            }
        }
    }

    #[inline]
    fn foreign(&mut self, batch: &Batch, record: &Record, id: (u32, bool), _: &[u8]) {
        self.advance(record);
        if !self.is_detecting {
            framing::check_other_id_format(&self.protocols.codecs, (batch, record), id, &mut self.ledger);
        }
    }

    #[cold]
    fn request_to_all(&mut self, protocol: usize, message: usize, payload: &Payload) {
        for answer in conversations::answers(&self.protocols.codecs[protocol].protocol, message, payload) {
            self.timing.expect_extra(protocol, answer);
        }
    }

    fn other(&mut self, batch: &Batch, record: &Record) {
        self.advance(record);
        capture_faults::check(batch, record, &mut self.ledger);
    }
}
