//! The HTML report. `record` condenses the traffic as it passes, and `page` draws what is left.

mod clock;
mod page;
mod plan;
mod record;

use std::rc::Rc;
use std::sync::Arc;

use self::clock::Clock;
use self::record::{Recorder, Subject};
use crate::capture::{Batch, Record};
use crate::codec::{Codec, Outcome, Payload};
use crate::detect::Device;
use crate::traffic::{Arrival, Counts, Observer, Traffic};
use crate::validate::{Criteria, Validator, Verdict};

pub(crate) struct Reporter {
    validator: Validator,
    clock: Clock,
    recorder: Recorder,
}

pub(crate) struct Report {
    pub verdict: Verdict,
    codecs: Rc<[Codec]>,
    channels: Arc<[String]>,
    devices: Vec<Device>,
    /// Protocols that the traffic fits as well as those that it was held to.
    alternatives: Vec<String>,
    is_guess: bool,
    clock: Clock,
    subjects: Vec<Subject>,
    has_more_subjects: bool,
}

impl Reporter {
    pub fn new(traffic: &Traffic, criteria: &Criteria) -> Self {
        Self {
            validator: Validator::new(traffic, criteria),
            clock: Clock::default(),
            recorder: Recorder::new(&traffic.protocols.codecs),
        }
    }

    pub fn finish(self, traffic: &Traffic, counts: Counts, criteria: &Criteria) -> Report {
        let (codecs, assignment) = (traffic.protocols.codecs.clone(), traffic.assignment());
        let in_use = assignment.protocols();
        let alternatives = assignment.alternatives().filter(|index| !in_use.contains(index));
        let mut alternatives: Vec<_> = alternatives.map(|index| codecs[index].protocol.id.clone()).collect();
        alternatives.sort();
        alternatives.dedup();
        let (subjects, has_more_subjects) = self.recorder.finish();
        Report {
            verdict: self.validator.finish(traffic, counts, criteria),
            channels: traffic.channels.clone(),
            devices: traffic.devices(),
            is_guess: traffic.is_detecting() && assignment.is_guess && !in_use.is_empty(),
            clock: self.clock,
            codecs,
            alternatives,
            subjects,
            has_more_subjects,
        }
    }
}

impl Report {
    pub fn html(&self) -> String {
        page::page(self).into_string()
    }
}

impl Observer for Reporter {
    fn start_batch(&mut self, batch: &Batch) {
        self.validator.start_batch(batch);
        self.clock.start_batch(batch);
    }

    #[inline]
    fn arrival(&mut self, arrival: &Arrival) {
        self.validator.arrival(arrival);
        let now = self.clock.advance(arrival.record);
        if let Outcome::Message(index) = arrival.outcome {
            self.recorder.message(arrival, index, now);
        }
    }

    #[inline]
    fn foreign(&mut self, batch: &Batch, record: &Record, id: (u32, bool), data: &[u8]) {
        self.validator.foreign(batch, record, id, data);
        self.clock.advance(record);
    }

    fn request_to_all(&mut self, protocol: usize, message: usize, payload: &Payload) {
        self.validator.request_to_all(protocol, message, payload);
    }

    fn other(&mut self, batch: &Batch, record: &Record) {
        self.validator.other(batch, record);
        self.clock.advance(record);
    }
}
