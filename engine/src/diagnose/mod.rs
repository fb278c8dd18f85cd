//! Tells whether each battery may charge and discharge, and if not, why.
//!
//! ```
//! use cellwire_capture::Reader;
//! use cellwire_engine::validate::Criteria;
//! use cellwire_engine::{Analyzer, Setup};
//!
//! let log = "311#0230000003200063\n313#148DFFB600D54362\n"; // The charge current limit is 0 A.
//! let mut analyzer = Analyzer::diagnose(Setup::new(), Criteria::default(), |notice| eprintln!("{notice}"))?;
//! Reader::new().read("battery.log", log.as_bytes(), |batch| analyzer.push(batch))?;
//! let battery = &analyzer.finish()?.batteries[0];
//! assert_eq!((battery.charge.is_allowed, battery.discharge.is_allowed), (Some(false), Some(true)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod answer;
mod diagnosis;
mod json;

use cellwire_capture::{Id, Record, Time};

pub use self::answer::Line;
pub use self::diagnosis::Diagnosis;
use crate::analyzer::{Analyzer, Job};
use crate::battery::Depth;
pub use crate::battery::{Allowance, Battery};
use crate::codec::Payload;
use crate::error::Error;
use crate::notice::Notice;
use crate::protocols::Setup;
use crate::traffic::{Arrival, Break, Loss, Observer, Purpose, Traffic};
use crate::validate::{Criteria, Validator, Verdict};

/// The job of [`Analyzer::diagnose`].
#[derive(Clone)]
pub struct Diagnoser(Validator);

impl Analyzer<Diagnoser> {
    /// Validates the traffic, and also follows what each battery says and whether its inverter heeds that.
    pub fn diagnose(
        setup: Setup,
        criteria: Criteria,
        on_notice: impl FnMut(Notice) + Send + 'static,
    ) -> Result<Self, Error> {
        let traffic = Traffic::new(setup, Purpose::Validate)?;
        let job = Diagnoser::new(&traffic, criteria);
        Ok(Self::new(traffic, job, Box::new(on_notice)))
    }

    /// Ends the input, and gives the diagnosis.
    pub fn finish(self) -> Result<Diagnosis, Error> {
        let (job, traffic, _) = self.into_parts()?;
        Ok(job.finish(&traffic).0)
    }
}

impl Diagnoser {
    pub(crate) fn new(traffic: &Traffic, criteria: Criteria) -> Self {
        Self(Validator::with_depth(traffic, criteria, Depth::Diagnose))
    }

    /// Also gives the verdict that `validate` would have reached.
    pub(crate) fn finish(self, traffic: &Traffic) -> (Diagnosis, Verdict) {
        let examination = self.0.examine(traffic);
        let by_guide = examination.verdict.clone().judged_by_guide(&examination.criteria);
        (Diagnosis::new(examination, &traffic.protocols.codecs), by_guide)
    }
}

impl Job for Diagnoser {}

impl Observer for Diagnoser {
    fn start_recording(&mut self, first: Record, now: Option<Time>, cause: Break) {
        self.0.start_recording(first, now, cause);
    }

    #[inline]
    fn frame(&mut self, record: Record, now: Option<Time>) {
        self.0.frame(record, now);
    }

    #[inline]
    fn arrival(&mut self, arrival: &Arrival) {
        self.0.arrival(arrival);
    }

    fn loss(&mut self, loss: &Loss) {
        self.0.loss(loss);
    }

    #[inline]
    fn foreign(&mut self, record: Record, id: Id, data: &[u8]) {
        self.0.foreign(record, id, data);
    }

    fn request_to_all(&mut self, protocol: usize, message: usize, payload: &Payload) {
        self.0.request_to_all(protocol, message, payload);
    }

    fn other(&mut self, record: Record) {
        self.0.other(record);
    }
}
