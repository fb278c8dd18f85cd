//! A spec's conditions, ready to be tested on payloads.

use cellwire_spec::model::Condition;

use super::{Codec, Payload};

/// One list of conditions from a spec.
#[derive(Clone)]
pub(crate) struct Conditions {
    by_message: Vec<Vec<Prepared>>,
}

#[derive(Clone)]
struct Prepared {
    /// Its place in the spec's list.
    position: usize,
    signal: Option<usize>,
    condition: Condition,
}

impl Conditions {
    pub fn new(codec: &Codec, conditions: &[Condition]) -> Self {
        let by_message = codec.protocol.messages.iter().map(|message| {
            let own =
                conditions.iter().enumerate().filter(|(_, condition)| condition.message == message.name);
            let index = |name: &String| message.signals.iter().position(|signal| signal.name == *name);
            let prepare = |(position, condition): (usize, &Condition)| Prepared {
                position,
                signal: condition.signal.as_ref().and_then(index),
                condition: condition.clone(),
            };
            own.map(prepare).collect()
        });
        Self { by_message: by_message.collect() }
    }

    /// Whether the payload meets any of them.
    #[inline]
    pub fn are_met(&self, codec: &Codec, message: usize, payload: &Payload) -> bool {
        self.met(codec, message, payload).next().is_some()
    }

    /// The places in the spec's list of those that the payload meets.
    #[inline]
    pub fn met(&self, codec: &Codec, message: usize, payload: &Payload) -> impl Iterator<Item = usize> {
        let is_met = move |each: &&Prepared| {
            let signal = each.signal.map(|index| &codec.protocol.messages[message].signals[index]);
            each.condition.is_met(signal, payload.bytes())
        };
        self.by_message[message].iter().filter(is_met).map(|each| each.position)
    }
}
