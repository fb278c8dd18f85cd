//! Makes one HTML page with the diagnosis, the devices, plots and a timeline.

// `record` condenses the traffic as it passes, and `page` draws what is left.
mod contents;
mod page;
mod plan;
mod record;
mod ruler;

use cellwire_capture::{Batch, Id, Record, Time};

pub use self::contents::Report;
use self::record::Recorder;
use self::ruler::Ruler;
use crate::analyzer::{Analyzer, Job, OnNotice};
use crate::codec::{Outcome, Payload};
use crate::detect::Detection;
use crate::diagnose::Diagnoser;
use crate::error::Error;
use crate::notice::Notice;
use crate::protocols::Setup;
use crate::traffic::{Arrival, Break, Loss, Observer, Purpose, Traffic};
use crate::validate::Criteria;

/// The job of [`Analyzer::report`].
pub struct Reporter {
    diagnoser: Diagnoser,
    ruler: Ruler,
    recorder: Recorder,
}

impl Analyzer<Reporter> {
    /// Diagnoses the traffic, and keeps enough of its history to plot it.
    pub fn report(
        setup: Setup,
        criteria: Criteria,
        on_notice: impl FnMut(Notice) + Send + 'static,
    ) -> Result<Self, Error> {
        Ok(Self::reporting(Traffic::new(setup, Purpose::Report)?, criteria, Box::new(on_notice)))
    }

    /// The same in about the time of [`Analyzer::diagnose`], because it does not describe the devices.
    #[doc(hidden)]
    pub fn report_without_devices(
        setup: Setup,
        criteria: Criteria,
        on_notice: impl FnMut(Notice) + Send + 'static,
    ) -> Result<Self, Error> {
        Ok(Self::reporting(Traffic::new(setup, Purpose::Validate)?, criteria, Box::new(on_notice)))
    }

    fn reporting(traffic: Traffic, criteria: Criteria, on_notice: OnNotice) -> Self {
        let job = Reporter {
            diagnoser: Diagnoser::new(&traffic, criteria),
            ruler: Ruler::default(),
            recorder: Recorder::new(&traffic.protocols.codecs),
        };
        Self::new(traffic, job, on_notice)
    }

    /// Ends the input, and gives the report.
    pub fn finish(self) -> Result<Report, Error> {
        let (job, traffic, _) = self.into_parts()?;
        let (subjects, has_more_subjects) = job.recorder.finish();
        let (diagnosis, verdict) = job.diagnoser.finish(&traffic);
        Ok(Report {
            diagnosis,
            verdict,
            detection: Detection::of(&traffic),
            codecs: traffic.protocols.codecs.clone(),
            channels: traffic.channels.clone(),
            ruler: job.ruler,
            subjects,
            has_more_subjects,
        })
    }
}

impl Report {
    /// The page. It has no script, fetches nothing, and takes at most 2 MB.
    pub fn to_html(&self) -> String {
        page::page(self).into_string()
    }
}

impl Job for Reporter {}

impl Observer for Reporter {
    fn start_batch(&mut self, batch: &Batch) {
        self.ruler.start_batch(batch);
    }

    fn start_recording(&mut self, first: Record, now: Option<Time>, cause: Break) {
        self.diagnoser.start_recording(first, now, cause);
        self.ruler.start_recording(first, now);
    }

    #[inline]
    fn frame(&mut self, record: Record, now: Option<Time>) {
        self.diagnoser.frame(record, now);
        self.ruler.advance(now);
    }

    #[inline]
    fn arrival(&mut self, arrival: &Arrival) {
        self.diagnoser.arrival(arrival);
        if let Outcome::Message(index) = arrival.outcome {
            self.recorder.message(arrival, index, self.ruler.now);
        }
    }

    fn loss(&mut self, loss: &Loss) {
        self.diagnoser.loss(loss);
    }

    #[inline]
    fn foreign(&mut self, record: Record, id: Id, data: &[u8]) {
        self.diagnoser.foreign(record, id, data);
    }

    fn request_to_all(&mut self, protocol: usize, message: usize, payload: &Payload) {
        self.diagnoser.request_to_all(protocol, message, payload);
    }

    fn other(&mut self, record: Record) {
        self.diagnoser.other(record);
    }
}
