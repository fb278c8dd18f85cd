//! Checks traffic against its protocol's guide.
//!
//! The [crate's front page](crate) has an example.

// Each of these modules is one group of checks, and reports to the ledger.
mod absences;
mod byte_order;
mod capture_faults;
mod causes;
mod conversations;
mod criteria;
mod dialects;
mod echoes;
mod framing;
mod lanes;
mod modes;
mod output;
mod parties;
mod pauses;
mod query;
mod refusals;
mod repeats;
mod rules;
mod silence;
mod stalls;
mod timing;
mod track;
mod unknown;
mod values;
mod verdict;

use std::sync::Arc;

use cellwire::transport::Fault;
use cellwire_capture::{Id, Record, Time};

use self::conversations::Conversations;
pub use self::criteria::Criteria;
use self::lanes::Lanes;
use self::modes::Modes;
pub(crate) use self::output::json::{Document, document};
use self::parties::Heard;
use self::rules::Rules;
use self::stalls::Stalls;
use self::timing::Timing;
pub(crate) use self::track::Cadence;
use self::unknown::Unknown;
use self::values::Values;
pub use self::verdict::Verdict;
use crate::analyzer::{Analyzer, Job};
use crate::battery::{Batteries, Battery, Closing, Depth};
use crate::codec::{Outcome, Payload};
use crate::error::Error;
use crate::findings::Ledger;
pub use crate::findings::{Code, Finding, Summary};
use crate::notice::{Notice, Place};
use crate::protocols::{Protocols, Setup};
use crate::traffic::{Arrival, Break, Loss, Observer, Purpose, Traffic};

/// The job of [`Analyzer::validate`].
#[derive(Clone)]
pub struct Validator {
    protocols: Arc<Protocols>,
    criteria: Criteria,
    is_detecting: bool,
    ledger: Ledger,
    lanes: Lanes,
    values: Values,
    unknown: Unknown,
    timing: Timing,
    conversations: Conversations,
    modes: Modes,
    rules: Rules,
    stalls: Stalls,
    batteries: Batteries,
    /// By protocol.
    heard: Vec<Heard>,
}

/// All that the checks have found, before the criteria are applied.
pub(crate) struct Examination {
    pub verdict: Verdict,
    pub criteria: Criteria,
    pub batteries: Vec<Battery>,
    /// What else sends a battery's messages.
    pub others: Vec<Battery>,
}

impl Analyzer<Validator> {
    /// Checks the traffic against the guides of its protocols.
    pub fn validate(
        setup: Setup,
        criteria: Criteria,
        on_notice: impl FnMut(Notice) + Send + 'static,
    ) -> Result<Self, Error> {
        let traffic = Traffic::new(setup, Purpose::Validate)?;
        let job = Validator::new(&traffic, criteria);
        Ok(Self::new(traffic, job, Box::new(on_notice)))
    }

    /// Ends the input, and gives the verdict.
    pub fn finish(self) -> Result<Verdict, Error> {
        let (job, traffic, _) = self.into_parts()?;
        Ok(job.finish(&traffic))
    }
}

impl Validator {
    pub(crate) fn new(traffic: &Traffic, criteria: Criteria) -> Self {
        Self::with_depth(traffic, criteria, Depth::Validate)
    }

    pub(crate) fn with_depth(traffic: &Traffic, criteria: Criteria, depth: Depth) -> Self {
        let (protocols, codecs) = (traffic.protocols.clone(), &traffic.protocols.codecs);
        Self {
            is_detecting: traffic.is_detecting(),
            ledger: Ledger::default(),
            lanes: Lanes::default(),
            values: Values::new(codecs),
            unknown: Unknown::default(),
            timing: Timing::new(codecs.clone(), criteria.tolerance),
            conversations: Conversations::new(codecs.clone()),
            modes: Modes::new(codecs),
            rules: Rules::new(codecs),
            stalls: Stalls::default(),
            batteries: Batteries::new(codecs.clone(), depth),
            heard: vec![Heard::default(); codecs.len()],
            protocols,
            criteria,
        }
    }

    pub(crate) fn finish(self, traffic: &Traffic) -> Verdict {
        let Examination { verdict, criteria, .. } = self.examine(traffic);
        verdict.judged_by_guide(&criteria)
    }

    pub(crate) fn examine(mut self, traffic: &Traffic) -> Examination {
        traffic.listened_until.into_iter().for_each(|end| self.timing.wait_until(end));
        let (end, codecs) = (self.timing.latest(), &traffic.protocols.codecs);
        self.end_recording();
        self.values.explain(&self.protocols, &mut self.ledger);
        let swapped =
            byte_order::swapped_messages(codecs, self.batteries.swapped_numbers(), &mut self.ledger);
        let closing = Closing {
            end,
            channels: &traffic.channels,
            is_swapped: &|protocol, message| swapped.contains(&(protocol, message)),
            noise: &traffic.noise(),
            disputed: &|protocol, channel| dialects::disputed_measures(traffic, protocol, channel),
        };
        let (mut batteries, others) = self.batteries.finish(&closing, &mut self.ledger);
        dialects::qualify(traffic, &mut self.ledger);
        let mismatches = traffic.mismatches();
        batteries.iter_mut().for_each(|battery| battery.meet(&mismatches));
        byte_order::gather(codecs, &swapped, &mut self.ledger);
        let mut findings = parties::absences(traffic, &self.heard, &mismatches, self.timing.has_run());
        findings.extend(dialects::unread_faults(traffic));
        findings.extend(self.ledger.into_findings(codecs));
        echoes::gather(codecs, &mut findings);
        let timing = (self.timing.has_run(), self.timing.into_cadences());
        let verdict = Verdict::new(traffic, findings, &self.heard, timing);
        Examination { verdict, criteria: self.criteria, batteries, others }
    }

    /// Judges what is still open, and forgets it, because it has no bearing on the next recording.
    fn end_recording(&mut self) {
        self.conversations.end_recording(&mut self.ledger, &self.timing);
        self.stalls.end_recording(&self.protocols.codecs, self.timing.latest(), &mut self.ledger);
        self.timing.end_recording(&self.modes, &mut self.ledger);
        self.modes.reset();
        self.rules.reset();
        self.lanes.clear();
    }

    #[inline(always)]
    fn message(&mut self, arrival: &Arrival, index: usize, now: Option<Time>) {
        if self.rules.is_full() {
            self.rules.reset();
            self.lanes.clear();
        }
        let (lane, ledger) = (self.lanes.of(arrival, index), &mut self.ledger);
        let is_write = !(lane.is_routine && self.conversations.is_idle())
            && self.conversations.message(arrival, index, now, ledger, &mut self.timing);
        framing::check_length(arrival, index, ledger);
        if !lane.has_sound_id {
            framing::check_id(arrival, index, ledger);
        }
        if let Some(now) = now.filter(|_| !is_write) {
            self.timing.message(arrival, index, now, &mut lane.track);
        }
        if matches!(arrival.outcome, Outcome::Message(_)) {
            self.values.check(&self.protocols, arrival, index, ledger);
            if !lane.is_routine {
                self.unknown.check_request(&self.protocols, arrival, index, ledger);
                self.modes.check(arrival, index, ledger);
            }
            self.rules.check(arrival, index, &mut lane.held, ledger);
            self.batteries.message(arrival, index, is_write, &mut lane.followers);
        }
    }
}

impl Job for Validator {}

impl Observer for Validator {
    fn start_recording(&mut self, first: Record, now: Option<Time>, cause: Break) {
        if let Break::ClockJump(length @ 1..) = cause {
            pauses::report_clock_jump(Place::of(first), length, &mut self.ledger);
        }
        self.batteries.start_recording(self.timing.latest(), now, cause);
        self.end_recording();
    }

    #[inline(always)]
    fn frame(&mut self, record: Record, now: Option<Time>) {
        if let Some(now) = now {
            self.timing.advance(record.channel_index(), now);
        }
    }

    #[inline]
    fn arrival(&mut self, arrival: &Arrival) {
        let now = arrival.now;
        let is_stall = arrival.route.transport.is_sdo() && self.stalls.follow(arrival, &mut self.ledger);
        if let Some(fault) = arrival.step.fault.filter(|_| !is_stall) {
            framing::report_fault(arrival, fault, &mut self.ledger);
        }
        let message = match arrival.outcome {
            Outcome::Message(index) | Outcome::BadLength(index) => {
                Some(&arrival.codec.protocol.messages[index])
            }
            _ => None,
        };
        self.heard[arrival.protocol].add(arrival, message);
        match arrival.outcome {
            Outcome::Message(index) | Outcome::BadLength(index) => self.message(arrival, index, now),
            Outcome::Partial => self.conversations.undecoded(arrival, now, &mut self.ledger, &self.timing),
            Outcome::Unmatched => {
                self.conversations.undecoded(arrival, now, &mut self.ledger, &self.timing);
                self.unknown.report_unmatched(&self.protocols, arrival, &mut self.ledger);
            }
        }
    }

    fn loss(&mut self, loss: &Loss) {
        let heard = &mut self.heard[loss.protocol];
        (heard.any, heard.battery) = (true, true);
        framing::report_loss(loss, Fault::Lost, &mut self.ledger);
    }

    #[inline]
    fn foreign(&mut self, record: Record, id: Id, _: &[u8]) {
        if !self.is_detecting {
            framing::check_other_id_format(&self.protocols.codecs, record, id, &mut self.ledger);
        }
    }

    #[cold]
    fn request_to_all(&mut self, protocol: usize, message: usize, payload: &Payload) {
        for answer in query::answers(&self.protocols.codecs[protocol].protocol, message, payload) {
            self.timing.expect_extra(protocol, answer);
        }
    }

    fn other(&mut self, record: Record) {
        capture_faults::check(record, &mut self.ledger);
    }
}
