//! The one loop over a capture, which every job shares.

use std::ops::ControlFlow;
use std::sync::Arc;

use cellwire_capture::{Batch, Time};

use crate::codec::Codec;
use crate::error::{Error, Result};
use crate::notice::Notice;
use crate::traffic::{Observer, Relay, Tell, Traffic};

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
    intake: Intake,
    worker: Worker<J>,
    on_notice: OnNotice,
}

/// What an [`Analyzer`] does with the frames. Only this crate implements it.
#[expect(private_bounds, reason = "the private supertrait seals the trait")]
pub trait Job: Observer {}

pub(crate) type OnNotice = Box<dyn FnMut(Notice) + Send>;

/// Works out the protocols, and passes the batches on.
struct Intake {
    traffic: Traffic,
    /// The batches that are held back while the protocols are worked out. `None` once that is over.
    held: Option<Held>,
    /// What is to be told before the next batch.
    notices: Vec<Notice>,
}

type PassOn<'a> = &'a mut dyn FnMut(&mut Traffic, &Batch, &mut Vec<Notice>) -> ControlFlow<()>;

#[derive(Default)]
struct Held {
    batches: Vec<Batch>,
    records: usize,
}

impl Intake {
    /// With `None`, it holds no frames back any more.
    fn push(&mut self, batch: Option<&Batch>, pass_on: PassOn) -> ControlFlow<()> {
        let Self { traffic, held, notices } = self;
        let mut tell = |notice| notices.push(notice);
        if let Some(batch) = batch {
            let has_learnt = traffic.survey(batch);
            let Some(held) = held else {
                if has_learnt {
                    traffic.reassign(&mut tell);
                }
                return pass_on(traffic, batch, notices);
            };
            held.records += batch.len();
            held.batches.push(batch.clone());
            if held.records < LOOKAHEAD_RECORDS {
                return ControlFlow::Continue(());
            }
        }
        let Some(held) = held.take() else { return ControlFlow::Continue(()) };
        traffic.reassign(&mut tell);
        traffic.tell_of_nodes(&mut tell);
        held.batches.into_iter().try_for_each(|batch| pass_on(traffic, &batch, notices))
    }
}

struct Worker<J> {
    job: J,
    failure: Option<Error>,
}

impl<J: Job> Worker<J> {
    /// `show` shows the job one batch.
    fn work(&mut self, tell: Tell, show: impl FnOnce(&mut J)) -> ControlFlow<()> {
        if self.failure.is_none() {
            show(&mut self.job);
            self.failure = self.job.end_batch(tell).err();
        }
        if self.failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl<J: Job> Analyzer<J> {
    pub(crate) fn new(traffic: Traffic, job: J, on_notice: OnNotice) -> Self {
        let intake =
            Intake { held: traffic.needs_survey().then(Held::default), traffic, notices: Vec::new() };
        Self { intake, worker: Worker { job, failure: None }, on_notice }
    }

    /// Takes the next frames. It breaks if the sink of a decoding job has failed, and `finish` then gives the error.
    ///
    /// The first 100,000 frames are held back until the protocols are known: see [`Analyzer::catch_up`].
    pub fn push(&mut self, batch: &Batch) -> ControlFlow<()> {
        self.take(Some(batch))
    }

    /// Chooses the protocols from the frames so far, and holds no frames back from now on.
    /// A live display calls this a moment after the first frame. Later frames can still change the choice.
    pub fn catch_up(&mut self) -> ControlFlow<()> {
        self.take(None)
    }

    /// Says that a live bus was listened to until this time. A battery that fell silent before then is
    /// reported, even though no later frame shows how much time has passed.
    #[doc(hidden)]
    pub fn listened_until(&mut self, end: Time) {
        self.intake.traffic.listened_until = Some(end);
    }

    /// Splits the work, for two threads. The results are the same.
    #[doc(hidden)]
    pub fn halves(&mut self) -> (FirstHalf<'_>, SecondHalf<'_, J>) {
        let codecs = self.intake.traffic.protocols.codecs.clone();
        let first = FirstHalf { intake: &mut self.intake, relay: Relay::default() };
        (first, SecondHalf { worker: &mut self.worker, tell: &mut self.on_notice, codecs })
    }

    fn take(&mut self, batch: Option<&Batch>) -> ControlFlow<()> {
        let flow = self.intake.push(batch, &mut |traffic, batch, notices| {
            notices.drain(..).for_each(&mut self.on_notice);
            self.worker.work(&mut self.on_notice, |job| traffic.dispatch(batch, job))
        });
        self.intake.notices.drain(..).for_each(&mut self.on_notice);
        flow
    }

    /// Ends the input, and gives what a job needs to make its result.
    pub(crate) fn into_parts(mut self) -> Result<(J, Traffic, OnNotice)> {
        let _ = self.catch_up();
        let Self { intake: Intake { mut traffic, .. }, worker: Worker { mut job, failure }, mut on_notice } =
            self;
        if let Some(failure) = failure {
            return Err(failure);
        }
        traffic.end_input(&mut job);
        traffic.tell_of_nodes(&mut on_notice);
        Ok((job, traffic, on_notice))
    }
}

/// Takes the batches, and follows the frames to their messages.
pub struct FirstHalf<'a> {
    intake: &'a mut Intake,
    relay: Relay,
}

/// Does the job with each relay of the first half, in order.
pub struct SecondHalf<'a, J> {
    worker: &'a mut Worker<J>,
    tell: Tell<'a>,
    codecs: Arc<[Codec]>,
}

impl FirstHalf<'_> {
    /// Does what [`Analyzer::push`] does, or with `None` what `catch_up` does.
    /// `send` must swap the relay for a used or a default one.
    pub fn push(
        &mut self,
        batch: Option<&Batch>,
        mut send: impl FnMut(&mut Relay) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let relay = &mut self.relay;
        self.intake.push(batch, &mut |traffic: &mut Traffic, batch, notices| {
            relay.notices.append(notices);
            traffic.dispatch(batch, relay);
            send(relay)
        })
    }
}

impl<J: Job> SecondHalf<'_, J> {
    /// It breaks if the sink of a decoding job has failed.
    pub fn take(&mut self, relay: &mut Relay) -> ControlFlow<()> {
        relay.notices.drain(..).for_each(&mut *self.tell);
        self.worker.work(self.tell, |job| relay.show(&self.codecs, job))
    }
}
