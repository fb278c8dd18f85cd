//! A host's request that goes wrong.

use cellwire_spec::model::{Message, Protocol, Raw, Role, Sender, Transport};

use crate::codec;

pub(in crate::simulate) struct Exchange<'a> {
    /// `None` if the host sends the request anyway.
    pub request: Option<Scripted<'a>>,
    pub refusal: Option<Scripted<'a>>,
    /// The answers that the battery must not send meanwhile.
    pub withheld: Vec<&'a Message>,
}

/// A message with some of its values, by the index of the signal.
pub(in crate::simulate) struct Scripted<'a> {
    pub message: &'a Message,
    pub values: Vec<(usize, Raw)>,
}

impl<'a> Exchange<'a> {
    /// A read of a table's entry, and the reply that refuses it.
    pub fn refused(protocol: &'a Protocol) -> Option<Self> {
        protocol.messages.iter().filter(|reply| reply.implemented).find_map(|reply| {
            let Role::Reply { table, .. } = reply.role else { return None };
            let (refusal, key_signal) = (reply.meanings.refusal.as_ref()?, codec::key_signal(reply)?);
            let reason = usual_reason(reply)?;
            let example = refusing_example(reply).map(|(key, _)| key);
            let key = example.or_else(|| Some(quiet_entry(protocol, table)?.0))?;
            // A request for something that the guide lacks would be a second fault, and the host's.
            let is_entry = |it: &Message| matches!(it.role, Role::Value { table: own, key: id, .. } if (own, id.into()) == (table, key));
            let key = if protocol.messages.iter().any(is_entry) { key } else { quiet_entry(protocol, table)?.0 };
            let values = vec![(key_signal, Raw::Int(key)), (refusal.signal, Raw::Int(reason))];
            Some(Self {
                request: Some(read(protocol, table, key)?),
                refusal: Some(Scripted { message: reply, values }),
                withheld: Vec::new(),
            })
        })
    }

    /// A read of a table's entry, or else any other request that the spec gives an answer.
    pub fn unanswered(protocol: &'a Protocol) -> Option<Self> {
        let of_table = (0..protocol.tables.len()).find_map(|table| {
            let (key, value) = quiet_entry(protocol, table)?;
            Some(Self { request: Some(read(protocol, table, key)?), refusal: None, withheld: vec![value] })
        });
        of_table.or_else(|| {
            let request = protocol.messages.iter().find(|message| {
                let needs_mode = protocol.modes.iter().any(|mode| mode.required_by.contains(&message.name));
                // A battery that ignores its regular poll sends nothing, which is another fault.
                let is_answer = |other: &Message| other.answers.as_ref() == Some(&message.name);
                let is_regular_poll = message.period_ms.is_some() && protocol.messages.iter().any(is_answer);
                message.implemented
                    && !is_regular_poll
                    && message.sender != Sender::Device
                    && !message.answered_by.is_empty()
                    && !needs_mode
            })?;
            Some(Self {
                request: request
                    .period_ms
                    .is_none()
                    .then(|| Scripted { message: request, values: Vec::new() }),
                refusal: None,
                withheld: request.answered_by.iter().filter_map(|name| protocol.message(name)).collect(),
            })
        })
    }
}

/// The key and the reason in the first of a reply's examples that refuses. They suit each other.
fn refusing_example(reply: &Message) -> Option<(i128, i128)> {
    let (refusal, key_signal) = (reply.meanings.refusal.as_ref()?, codec::key_signal(reply)?);
    let examples = reply.examples.iter().filter(|_| reply.transport == Transport::Single);
    let mut pairs = examples.filter_map(|example| {
        let read = |index: usize| reply.signals[index].field.read(example.frames.first()?.data());
        Some((read(key_signal)?, read(refusal.signal)?))
    });
    pairs.find(|(_, reason)| refusal.refuses(*reason))
}

/// The raw value with which a reply refuses: that of its example, or else the first that can.
pub(in crate::simulate) fn usual_reason(reply: &Message) -> Option<i128> {
    let refusal = reply.meanings.refusal.as_ref()?;
    let signal = &reply.signals[refusal.signal];
    let labelled = signal.labels().into_iter().flat_map(|set| &set.labels).map(|label| label.first);
    let mut reasons = labelled.chain(<[i128; 2]>::from(signal.raw_range()));
    refusing_example(reply)
        .map(|(_, reason)| reason)
        .or_else(|| reasons.find(|reason| refusal.refuses(*reason)))
}

/// The key and the value of the first entry that is not sent periodically.
fn quiet_entry(protocol: &Protocol, wanted: usize) -> Option<(i128, &Message)> {
    let quiet = protocol.messages.iter().filter(|message| message.implemented && message.period_ms.is_none());
    quiet.into_iter().find_map(|message| match message.role {
        Role::Value { table, key, .. } if table == wanted => Some((key.into(), message)),
        _ => None,
    })
}

fn read(protocol: &Protocol, wanted: usize, key: i128) -> Option<Scripted<'_>> {
    let message = codec::read_of(protocol, wanted)?;
    Some(Scripted { message, values: vec![(codec::key_signal(message)?, Raw::Int(key))] })
}
