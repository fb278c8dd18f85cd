//! A protocol's facts about a battery, laid out so that a message is quick to take in.

use std::ops::{Range, RangeInclusive};

use cellwire_spec::model::{Measure, Message, NumberFact, Protocol, Scope, Signal, State, StateFact};

use super::thresholds::{self, SECOND};
use crate::codec::{Codec, ordinary_span, possible};

/// The indexes of a message, and of one of its signals.
pub(super) type Origin = (usize, usize);

/// The facts of one scope: those of the whole battery, or those of one pack.
pub(super) struct Plan {
    pub numbers: Vec<Number>,
    pub claims: Vec<Claim>,
    /// By message.
    pub messages: Vec<MessagePlan>,
    pub alarms: Vec<Alarm>,
    /// The claims that are neither warnings nor faults.
    plain_claims: Vec<usize>,
    /// By measure, the numbers that give it, with the preferred first.
    sources: Vec<Vec<usize>>,
    pub is_by_instance: bool,
}

pub(super) struct Number {
    pub origin: Origin,
    pub fact: NumberFact,
    pub scale: f64,
    pub offset: f64,
    pub possible: RangeInclusive<f64>,
    /// Raw values in this span are neither sentinels nor labels, and are in the guide's range.
    pub ordinary: RangeInclusive<i128>,
    pub lifetime: i64,
    /// Whether it always counts, keeps its sign, and is no limit.
    pub is_simple: bool,
}

pub(super) struct Claim {
    pub origin: Origin,
    pub fact: StateFact,
    pub lifetime: i64,
}

#[derive(Default)]
pub(super) struct MessagePlan {
    pub numbers: Range<usize>,
    /// The claims, in runs that each belong to one signal.
    pub claims: Vec<Range<usize>>,
    /// Whether the message can say that its sender is no battery.
    pub has_guards: bool,
    pub is_relevant: bool,
    /// What stands in for the time between two such messages, in a capture without timestamps.
    pub period: i64,
}

/// A warning or a fault, which several signals may report under one name.
pub(super) struct Alarm {
    pub is_fault: bool,
    pub claims: Vec<usize>,
}

impl Plan {
    pub fn new(protocol: &Protocol, scope: Scope) -> Self {
        let (numbers, claims, messages, alarms, plain_claims, sources) = Default::default();
        let is_by_instance = protocol.instances_are_batteries();
        let mut plan = Self { numbers, claims, messages, alarms, plain_claims, sources, is_by_instance };
        for (index, message) in protocol.messages.iter().enumerate() {
            plan.add_message(index, message, scope);
        }
        for (index, number) in plan.numbers.iter().enumerate() {
            let measure = number.fact.measure as usize;
            plan.sources.resize(plan.sources.len().max(measure + 1), Vec::new());
            plan.sources[measure].push(index);
        }
        for sources in &mut plan.sources {
            sources.sort_by_key(|&index| plan.numbers[index].fact.rank);
        }
        (0..plan.claims.len()).for_each(|index| plan.sort_claim(index));
        plan
    }

    fn add_message(&mut self, index: usize, message: &Message, scope: Scope) {
        let is_only_on_change = message.on_change && message.period_ms.is_none();
        let lifetime = if is_only_on_change { i64::MAX } else { thresholds::lifetime_of(message) };
        let (first_number, first_claim) = (self.numbers.len(), self.claims.len());
        for fact in message.meanings.numbers.iter().filter(|fact| fact.scope == scope) {
            self.numbers.push(Number {
                origin: (index, fact.signal),
                scale: fact.number.scale.to_f64(),
                offset: fact.number.offset.to_f64(),
                possible: possible(fact.measure),
                ordinary: ordinary_span(&message.signals[fact.signal]),
                is_simple: fact.when.is_none() && !fact.either_sign && !fact.measure.is_limit(),
                fact: fact.clone(),
                lifetime,
            });
        }
        let mut runs: Vec<Range<usize>> = Vec::new();
        for fact in message.meanings.states.iter().filter(|fact| fact.scope == scope) {
            let at = self.claims.len();
            match runs.last_mut().filter(|run| self.claims[run.start].fact.signal == fact.signal) {
                Some(run) => run.end += 1,
                None => runs.push(at..at + 1),
            }
            self.claims.push(Claim { origin: (index, fact.signal), fact: fact.clone(), lifetime });
        }
        let has_guards = scope == Scope::System && !message.meanings.not_a_battery.is_empty();
        self.messages.push(MessagePlan {
            is_relevant: has_guards || (first_number, first_claim) != (self.numbers.len(), self.claims.len()),
            has_guards,
            numbers: first_number..self.numbers.len(),
            claims: runs,
            period: message.period_ms.map_or(SECOND, |period| i64::from(period) * 1_000_000),
        });
    }

    fn sort_claim(&mut self, index: usize) {
        let fact = &self.claims[index].fact;
        let is_fault = matches!(fact.state, State::Fault(_));
        if !is_fault && fact.state != State::Warning {
            return self.plain_claims.push(index);
        }
        let is_same = |alarm: &&mut Alarm| {
            alarm.is_fault == is_fault && self.claims[alarm.claims[0]].fact.name == fact.name
        };
        match self.alarms.iter_mut().find(is_same) {
            Some(alarm) => alarm.claims.push(index),
            None => self.alarms.push(Alarm { is_fault, claims: vec![index] }),
        }
    }

    /// The numbers that give a measure, with the preferred first.
    #[inline(always)]
    pub fn sources(&self, measure: Measure) -> &[usize] {
        self.sources.get(measure as usize).map_or(&[], Vec::as_slice)
    }

    /// The claims of a state that is neither a warning nor a fault.
    pub fn claims_of(&self, state: State) -> impl Iterator<Item = usize> + Clone {
        self.plain_claims.iter().copied().filter(move |&index| self.claims[index].fact.state == state)
    }
}

pub(super) fn signal_at(codec: &Codec, (message, signal): Origin) -> &Signal {
    &codec.protocol.messages[message].signals[signal]
}

/// `message.signal`
pub(super) fn path(codec: &Codec, origin: Origin) -> String {
    format!("{}.{}", codec.protocol.messages[origin.0].name, signal_at(codec, origin).name)
}
