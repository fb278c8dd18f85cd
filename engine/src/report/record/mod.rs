//! Keeps a bounded history of each device's numbers and states.

mod lane;
mod rhythm;
mod series;
mod spans;
mod spread;
mod trace;

use std::collections::BTreeMap;
use std::sync::Arc;

use cellwire_spec::model::{Address, Guard, Sender};

pub(super) use self::lane::{Lane, Row, RowKey};
use self::rhythm::Rhythm;
pub(super) use self::spans::Spans;
use self::spread::Spread;
use self::trace::Reading;
pub(super) use self::trace::{Trace, best};
use super::plan::{Chart, MessagePlan, plan};
use super::ruler::Moment;
use crate::codec::Codec;
use crate::traffic::Arrival;

/// How many devices and instances get plots.
pub(super) const MAX_SUBJECTS: usize = 12;
/// A device also has a history for what it says without an instance.
const MAX_HISTORIES: usize = 2 * MAX_SUBJECTS;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Identity {
    pub protocol: usize,
    pub channel: u8,
    pub source: Option<u8>,
    pub instance: Option<i128>,
}

impl Identity {
    pub fn device(self) -> Self {
        Self { instance: None, ..self }
    }
}

/// What one set of plots is about.
pub(super) struct Subject {
    pub identity: Identity,
    pub traces: Vec<Trace>,
    pub lanes: Vec<Lane>,
}

pub(super) struct Recorder {
    codecs: Arc<[Codec]>,
    /// By protocol and message.
    plans: Vec<Vec<MessagePlan>>,
    histories: BTreeMap<Identity, History>,
    /// The devices that have histories, and whether all of their instances do.
    devices: BTreeMap<Identity, bool>,
    is_full: bool,
}

#[derive(Default)]
struct History {
    by_message: BTreeMap<usize, MessageHistory>,
    /// For the highest and lowest cell when they come in separate messages.
    spread: Spread,
    last: Moment,
}

struct MessageHistory {
    rhythm: Rhythm,
    traces: Vec<Trace>,
    lanes: Vec<Lane>,
    /// For a message with both the highest and the lowest cell.
    spread: Option<Spread>,
}

impl Recorder {
    pub fn new(codecs: &Arc<[Codec]>) -> Self {
        let plans = codecs.iter().map(|codec| plan(&codec.protocol)).collect();
        Self {
            codecs: codecs.clone(),
            plans,
            histories: BTreeMap::new(),
            devices: BTreeMap::new(),
            is_full: false,
        }
    }

    #[inline]
    pub fn message(&mut self, arrival: &Arrival, index: usize, now: Moment) {
        let (plan, message) = (&self.plans[arrival.protocol][index], &arrival.codec.protocol.messages[index]);
        let may_be_a_write =
            message.sender == Sender::Any && arrival.endpoints().destination != Address::BROADCAST;
        if may_be_a_write || (plan.numbers.is_empty() && plan.states.is_empty()) {
            return;
        }
        let identity = Identity {
            protocol: arrival.protocol,
            channel: arrival.record.channel_index(),
            source: arrival.source(),
            instance: arrival.instance(index),
        };
        let history = match self.histories.get_mut(&identity) {
            Some(history) => history,
            None => {
                if !self.admit(identity) {
                    self.is_full = true;
                    return;
                }
                self.histories.entry(identity).or_default()
            }
        };
        let plan = &self.plans[arrival.protocol][index];
        if history.last.recording != now.recording {
            history.hold();
        }
        history.last = now;
        let own = history.by_message.entry(index).or_insert_with(|| {
            let cells = plan.numbers.iter().filter(|(_, source)| source.chart == Chart::CellVoltage);
            MessageHistory {
                rhythm: Rhythm::new(message),
                traces: plan.numbers.iter().map(|(_, source)| Trace::new(source.clone())).collect(),
                lanes: plan.states.iter().map(|(signal, _)| Lane::new(index, *signal)).collect(),
                spread: (cells.count() == 2).then(Spread::default),
            }
        });
        let (link, getters) = (own.rhythm.advance(now), &arrival.codec.getters[index]);
        let applies = |when: &Option<Guard>| {
            (when.as_ref()).is_none_or(|guard| {
                getters[guard.signal].raw(arrival.payload).is_some_and(|raw| guard.is_met(raw))
            })
        };
        let traces = plan.numbers.iter().zip(&mut own.traces);
        for ((signal, source), trace) in traces.filter(|((_, source), _)| applies(&source.when)) {
            let getter = &getters[*signal];
            let reading = Reading::of(getter.raw(arrival.payload), &message.signals[*signal], getter, source);
            trace.add(now.at, link, reading);
            if source.chart == Chart::CellVoltage {
                own.spread.as_mut().unwrap_or(&mut history.spread).add(source, &own.rhythm, reading);
            }
        }
        for (_, lane) in plan.states.iter().zip(&mut own.lanes).filter(|((_, when), _)| applies(when)) {
            lane.add(&message.signals[lane.signal], now.at, link, getters[lane.signal].raw(arrival.payload));
        }
    }

    /// First come, first served.
    fn admit(&mut self, identity: Identity) -> bool {
        if self.devices.len() == MAX_SUBJECTS && !self.devices.contains_key(&identity.device()) {
            return false;
        }
        let has_room = identity.instance.is_none() || self.histories.len() < MAX_HISTORIES;
        *self.devices.entry(identity.device()).or_insert(true) &= has_room;
        has_room
    }

    /// Also tells whether any were left out.
    pub fn finish(self) -> (Vec<Subject>, bool) {
        let identities: Vec<Identity> = self.histories.keys().copied().collect();
        let mut subjects: Vec<Subject> = Vec::new();
        for (identity, history) in self.histories {
            let subject = history.into_subject(identity, &self.codecs[identity.protocol]);
            let device = identity.device();
            let parts = identities.iter().filter(|other| other.device() == device);
            let is_only_instance = parts.count() == 2 && self.devices[&device];
            // What a device says without an instance is about its only one.
            match subjects.last_mut().filter(|last| last.identity == device && is_only_instance) {
                Some(whole) => {
                    whole.traces.extend(subject.traces);
                    whole.lanes.extend(subject.lanes);
                }
                None => subjects.push(subject),
            }
        }
        (subjects, self.is_full)
    }
}

impl History {
    /// Lets what is sent only on change stand for as long as the device was heard.
    fn hold(&mut self) {
        let is_held = |rhythm: &Rhythm| rhythm.holds && rhythm.last.recording == self.last.recording;
        for own in self.by_message.values_mut().filter(|own| is_held(&own.rhythm)) {
            own.traces.iter_mut().for_each(|trace| trace.hold(self.last.at));
            own.lanes.iter_mut().for_each(|lane| lane.hold(self.last.at));
        }
    }

    fn into_subject(mut self, identity: Identity, codec: &Codec) -> Subject {
        self.hold();
        let (mut traces, mut lanes, mut spreads) = (Vec::new(), Vec::new(), vec![self.spread]);
        for mut own in self.by_message.into_values() {
            if !own.rhythm.has_dropouts() {
                own.traces.iter_mut().for_each(Trace::forget_dropouts);
            }
            traces.extend(own.traces);
            lanes.extend(own.lanes);
            spreads.extend(own.spread);
        }
        traces.extend(spreads.into_iter().filter_map(Spread::into_trace));
        for lane in &mut lanes {
            lane.close(&codec.protocol.messages[lane.message].signals[lane.signal]);
        }
        Subject { identity, traces, lanes }
    }
}
