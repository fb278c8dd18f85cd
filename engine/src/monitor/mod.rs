//! Follows traffic that is still going on, and tells at any moment how things stand.
//!
//! It serves `cellwire monitor`, and is no part of the stable API.

mod board;
mod jobs;
mod recurrences;
mod rows;

use cellwire_capture::{Batch, Time};

use self::jobs::Jobs;
use self::recurrences::Recurrences;
pub use self::rows::{Group, Row, TREND_LENGTH, TREND_LEVELS};
use crate::analyzer::LOOKAHEAD_RECORDS;
use crate::diagnose::Diagnosis;
use crate::error::Result;
use crate::findings::Summary;
use crate::notice::Notice;
use crate::protocols::Setup;
use crate::traffic::{Purpose, Traffic};
use crate::validate::Criteria;

/// A diagnosis that can be looked at while frames still come. Its memory has a bound.
///
/// An [`Analyzer`](crate::Analyzer) holds the first frames back until it knows their protocols. This takes them at
/// once, and goes over them again whenever it changes its mind, so both end with the same diagnosis.
pub struct Monitor {
    traffic: Traffic,
    criteria: Criteria,
    jobs: Jobs,
    /// The first batches and their number of records, for as long as they may have to be read again.
    history: Option<(Vec<Batch>, usize)>,
    /// What has been said about the choice of protocols.
    notices: Vec<Notice>,
    recurrences: Recurrences,
}

/// How things stand at one moment.
#[non_exhaustive]
pub struct Snapshot {
    /// What `diagnose` would say if the capture ended now.
    pub diagnosis: Diagnosis,
    /// The findings that hold now, worst first.
    pub current: Vec<Summary>,
    /// The findings that have held before, worst first.
    pub cleared: Vec<Summary>,
    /// The latest value of each signal, by sender.
    pub groups: Vec<Group>,
    /// What was detected, and why a value may be wrong.
    pub notices: Vec<Notice>,
}

impl Monitor {
    /// Starts without any frames.
    pub fn new(setup: Setup, criteria: Criteria) -> Result<Self> {
        let traffic = Traffic::new(setup, Purpose::Validate)?;
        let (jobs, (notices, recurrences)) = (Jobs::new(&traffic, criteria.clone()), Default::default());
        Ok(Self { traffic, criteria, jobs, history: Some(Default::default()), notices, recurrences })
    }

    /// Takes the next frames.
    pub fn push(&mut self, batch: &Batch) {
        if self.traffic.survey(batch) && self.history.is_none() {
            self.traffic.reassign(&mut |notice| self.notices.push(notice));
        }
        self.traffic.dispatch(batch, &mut self.jobs);
        let Some((batches, records)) = &mut self.history else { return };
        batches.push(batch.clone());
        *records += batch.len();
        if *records >= LOOKAHEAD_RECORDS {
            self.reconsider();
            self.history = None;
        }
    }

    /// `now` is on the clock of the frames. It shows that a battery is silent even if no other frame comes.
    pub fn snapshot(&mut self, now: Option<Time>) -> Snapshot {
        self.reconsider();
        self.traffic.listened_until = now;
        let (diagnosis, _) = self.jobs.diagnoser.clone().finish(&self.traffic);
        let (current, cleared) = self.recurrences.sort(&diagnosis.verdict.findings, &self.traffic, now);
        let groups = rows::groups(self.jobs.board(), &self.traffic, now);
        let notices = self.notices.iter().chain(self.jobs.doubts()).cloned().collect();
        Snapshot { diagnosis, current, cleared, groups, notices }
    }

    /// Ends the input at `end`, and gives the diagnosis with what has been said about the choice of protocols.
    pub fn finish(mut self, end: Option<Time>) -> (Diagnosis, Vec<Notice>) {
        self.reconsider();
        self.traffic.listened_until = end;
        self.traffic.end_input(&mut self.jobs);
        (self.jobs.diagnoser.finish(&self.traffic).0, self.notices)
    }

    fn reconsider(&mut self) {
        let Some((batches, 1..)) = &self.history else { return };
        self.notices.clear();
        if self.traffic.reconsider(&mut |notice| self.notices.push(notice)) {
            self.jobs = Jobs::new(&self.traffic, self.criteria.clone());
            batches.iter().for_each(|batch| self.traffic.dispatch(batch, &mut self.jobs));
        }
    }
}
