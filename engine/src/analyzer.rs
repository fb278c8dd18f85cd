//! The one loop over a capture, which every job shares.

use std::ops::ControlFlow;

use cellwire_capture::{Batch, Time};

use crate::error::{Error, Result};
use crate::notice::Notice;
use crate::traffic::{Observer, Traffic};

/// How many records are surveyed before the first is decoded. A device that names itself late is then
/// read as the right protocol from the start.
pub(crate) const LOOKAHEAD_RECORDS: usize = 100_000;

/// Takes the frames of a capture or a live bus, and does one [`Job`] with them.
///
/// Make one with the constructor of a job, such as [`Analyzer::validate`]. Call [`Analyzer::push`] with
/// each batch of frames, and then the job's `finish`. Its memory does not grow with the capture.
///
/// Each constructor takes a function that is called with every [`Notice`] as it arises.
pub struct Analyzer<J> {
    traffic: Traffic,
    job: J,
    /// The batches that are held back while the protocols are worked out. `None` once that is over.
    held: Option<Held>,
    on_notice: OnNotice,
    failure: Option<Error>,
}

/// What an [`Analyzer`] does with the frames. Only this crate implements it.
#[expect(private_bounds, reason = "the private supertrait seals the trait")]
pub trait Job: Observer {}

pub(crate) type OnNotice = Box<dyn FnMut(Notice) + Send>;

#[derive(Default)]
struct Held {
    batches: Vec<Batch>,
    records: usize,
}

impl<J: Job> Analyzer<J> {
    pub(crate) fn new(traffic: Traffic, job: J, on_notice: OnNotice) -> Self {
        Self { held: traffic.needs_survey().then(Held::default), traffic, job, on_notice, failure: None }
    }

    /// Takes the next frames. It breaks if the sink of a decoding job has failed, and `finish` then gives the error.
    ///
    /// The first 100,000 frames are held back until the protocols are known: see [`Analyzer::catch_up`].
    pub fn push(&mut self, batch: &Batch) -> ControlFlow<()> {
        let has_learnt = self.traffic.survey(batch);
        let Some(held) = &mut self.held else {
            if has_learnt {
                self.traffic.reassign(&mut self.on_notice);
            }
            return self.dispatch(batch);
        };
        held.records += batch.len();
        held.batches.push(batch.clone());
        if held.records >= LOOKAHEAD_RECORDS { self.catch_up() } else { ControlFlow::Continue(()) }
    }

    /// Chooses the protocols from the frames so far, and holds no frames back from now on.
    /// A live display calls this a moment after the first frame. Later frames can still change the choice.
    pub fn catch_up(&mut self) -> ControlFlow<()> {
        let Some(held) = self.held.take() else { return ControlFlow::Continue(()) };
        self.traffic.reassign(&mut self.on_notice);
        self.traffic.tell_of_nodes(&mut self.on_notice);
        held.batches.into_iter().try_for_each(|batch| self.dispatch(&batch))
    }

    /// Says that a live bus was listened to until this time. A battery that fell silent before then is
    /// reported, even though no later frame shows how much time has passed.
    #[doc(hidden)]
    pub fn listened_until(&mut self, end: Time) {
        self.traffic.listened_until = Some(end);
    }

    fn dispatch(&mut self, batch: &Batch) -> ControlFlow<()> {
        if self.failure.is_none() {
            self.traffic.dispatch(batch, &mut self.job);
            self.failure = self.job.end_batch(&mut self.on_notice).err();
        }
        if self.failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Ends the input, and gives what a job needs to make its result.
    pub(crate) fn into_parts(mut self) -> Result<(J, Traffic, OnNotice)> {
        let _ = self.catch_up();
        if let Some(failure) = self.failure {
            return Err(failure);
        }
        self.traffic.end_input(&mut self.job);
        self.traffic.tell_of_nodes(&mut self.on_notice);
        Ok((self.job, self.traffic, self.on_notice))
    }
}
