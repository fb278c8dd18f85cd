//! Follows a capture from records to messages, and shows each step to a job's [`Observer`].

mod advice;
mod clock;
mod dispatch;
mod mismatches;
mod narration;
mod observer;
mod pace;
mod relay;

use std::collections::BTreeSet;
use std::sync::Arc;

use cellwire_capture::{Batch, Time};

pub(crate) use self::clock::Break;
pub use self::dispatch::Counts;
use self::dispatch::Dispatcher;
use self::narration::Narrator;
pub(crate) use self::observer::{Arrival, Loss, Observer, Tell};
pub(crate) use self::pace::{Dropouts, Gap, Pace};
pub use self::relay::Relay;
use crate::assign::{self, Assignment, Device, Mismatch, Policy, Survey};
use crate::error::Result;
use crate::protocols::{Protocols, Setup};

/// What a job reads traffic for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// To show each message as it arrives.
    Decode,
    /// To judge the protocols' own devices.
    Validate,
    /// To judge the protocols' own devices, and to describe all devices.
    Report,
    /// Only to find the protocols and describe the devices.
    Detect,
}

pub(crate) struct Traffic {
    pub protocols: Arc<Protocols>,
    pub channels: Arc<[String]>,
    /// For a live bus, when the listening ended. That may be long after the last frame.
    pub listened_until: Option<Time>,
    purpose: Purpose,
    policy: Policy,
    sources: Vec<u8>,
    survey: Survey,
    dispatcher: Dispatcher,
    narrator: Narrator,
}

impl Traffic {
    pub fn new(setup: Setup, purpose: Purpose) -> Result<Self> {
        let policy = match purpose {
            _ if !setup.names_protocols() => Policy::Detected,
            Purpose::Detect => Policy::Detected,
            Purpose::Decode => Policy::Everyone,
            _ => Policy::Screened,
        };
        let sources = setup.sources.clone();
        let protocols = Arc::new(Protocols::load(setup)?);
        let is_thorough = matches!(purpose, Purpose::Report | Purpose::Detect);
        let survey = Survey::new(protocols.codecs.clone(), is_thorough);
        let assignment = Assignment::new(&survey, policy, &sources);
        Ok(Self {
            dispatcher: Dispatcher::new(protocols.codecs.clone(), assignment, purpose == Purpose::Decode),
            narrator: Narrator::default(),
            channels: Arc::default(),
            listened_until: None,
            protocols,
            purpose,
            policy,
            sources,
            survey,
        })
    }

    /// Whether the protocol of a frame depends on what other frames show.
    pub fn needs_survey(&self) -> bool {
        self.policy != Policy::Everyone && !self.protocols.codecs.is_empty()
    }

    /// Returns whether the batch added to the evidence.
    pub fn survey(&mut self, batch: &Batch) -> bool {
        self.channels = batch.channels().clone();
        self.survey.add(batch)
    }

    pub fn reassign(&mut self, tell: Tell) {
        let assignment = Assignment::new(&self.survey, self.policy, &self.sources);
        if self.purpose != Purpose::Detect {
            self.narrator.tell(&assignment, self.policy, &self.protocols.codecs, tell);
        }
        self.dispatcher.assign(assignment);
    }

    /// Chooses the protocols as if for the first time, and tells all of it again. If the choice has changed,
    /// this returns true, and the batches so far must be dispatched again to a new job.
    pub fn reconsider(&mut self, tell: Tell) -> bool {
        let before = self.assignment().clone();
        self.narrator = Narrator::default();
        self.reassign(tell);
        self.tell_of_nodes(tell);
        let has_changed = before != *self.assignment();
        if has_changed {
            let (codecs, assignment) = (self.protocols.codecs.clone(), self.assignment().clone());
            self.dispatcher = Dispatcher::new(codecs, assignment, self.purpose == Purpose::Decode);
        }
        has_changed
    }

    pub fn tell_of_nodes(&mut self, tell: Tell) {
        self.narrator.tell_of_nodes(&self.survey, &self.protocols.codecs, tell);
    }

    pub fn dispatch(&mut self, batch: &Batch, observer: &mut impl Observer) {
        self.dispatcher.dispatch(batch, observer);
    }

    pub fn end_input(&mut self, observer: &mut impl Observer) {
        self.dispatcher.end_input(observer);
    }

    pub fn counts(&self) -> Counts {
        self.dispatcher.counts
    }

    pub fn assignment(&self) -> &Assignment {
        self.dispatcher.assignment()
    }

    pub fn is_detecting(&self) -> bool {
        self.policy == Policy::Detected
    }

    /// The list is empty unless the purpose was to describe the devices.
    pub fn devices(&self) -> Vec<Device> {
        if !matches!(self.purpose, Purpose::Report | Purpose::Detect) {
            return Vec::new();
        }
        let revisions = |index| self.protocols.revisions(index);
        assign::devices(&self.survey, self.assignment(), &self.channels, revisions)
    }

    /// What to do about a capture in which no frame belongs to a protocol.
    pub fn advice(&self) -> String {
        let (has_garbage, possible) = (!self.survey.noise().is_empty(), self.assignment().alternatives());
        let usual = || match narration::ids(possible, &self.protocols.codecs) {
            _ if !self.is_detecting() => "`cellwire detect` tells what the capture holds".into(),
            ids if ids.is_empty() => advice::on_unknown_traffic(&self.survey),
            ids => format!("Nothing identifies a device, but some frames fit {ids}: name one with -p"),
        };
        (advice::on_noise(&self.survey, self.counts(), has_garbage))
            .or_else(|| self.advice_on_options())
            .unwrap_or_else(usual)
    }

    pub fn unread_faults(&self) -> Vec<String> {
        if self.is_detecting() { assign::unread_faults(&self.survey, self.assignment()) } else { Vec::new() }
    }

    pub fn mismatches(&self) -> Vec<Mismatch> {
        mismatches::find(&self.survey, self.is_detecting())
    }

    /// The channels and named protocols whose ids carry nothing but garbage.
    pub fn noise(&self) -> BTreeSet<(u8, usize)> {
        if self.is_detecting() { BTreeSet::new() } else { self.survey.noise() }
    }

    /// If the chosen sources or nodes may be why no device is heard, what to do about that.
    pub fn advice_on_options(&self) -> Option<String> {
        let named = if self.is_detecting() { &[][..] } else { &self.protocols.codecs };
        advice::on_options(&self.survey, &self.sources, named)
    }
}
