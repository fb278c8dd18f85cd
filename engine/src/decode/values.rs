//! What a decoding job hands to its sink.

use cellwire_capture::{Id, Record};
use cellwire_spec::model::{Message, Protocol, Raw, Signal, Value};

use crate::codec::{Codec, Getter, Payload};

/// A message that was decoded.
#[derive(Clone, Copy)]
pub struct Decoded<'a> {
    pub(super) record: Record<'a>,
    pub(super) id: Id,
    pub(super) source: Option<u8>,
    pub(super) codec: &'a Codec,
    /// The indexes of the protocol among the job's, and of the message among the protocol's.
    pub(crate) indexes: (usize, usize),
    pub(super) payload: &'a Payload,
    pub(super) is_in_range: bool,
    /// The indexes of the signals that a protocol which fits just as well reads differently.
    pub(crate) unsure: &'a [usize],
}

impl<'a> Decoded<'a> {
    /// The record of its last frame, which has the time, the channel and the line.
    pub fn record(&self) -> Record<'a> {
        self.record
    }

    /// Its CAN id.
    pub fn id(&self) -> Id {
        self.id
    }

    /// The source address or node id, if the id holds one.
    pub fn source(&self) -> Option<u8> {
        self.source
    }

    /// The protocol that it was read as.
    pub fn protocol(&self) -> &'a Protocol {
        &self.codec.protocol
    }

    /// Its definition in the spec.
    pub fn message(&self) -> &'a Message {
        &self.codec.protocol.messages[self.indexes.1]
    }

    /// Its bytes, after its frames were joined.
    pub fn payload(&self) -> &'a [u8] {
        self.payload.bytes()
    }

    /// The value of each signal, in the spec's order. Signals that a short payload lacks are left out.
    pub fn readings(&self) -> impl Iterator<Item = Reading<'a>> + use<'a> {
        let (payload, unsure) = (self.payload, self.unsure);
        self.message().signals.iter().zip(self.getters()).enumerate().filter_map(
            move |(at, (signal, getter))| {
                let raw = signal.read(payload.bytes())?;
                let is_in_range = raw.int().is_none_or(|raw| !getter.is_out_of_range(signal, raw));
                Some(Reading {
                    signal,
                    value: signal.value(&raw),
                    raw,
                    is_in_range,
                    is_sure: !unsure.contains(&at),
                })
            },
        )
    }

    /// The value of the signal with this name.
    pub fn reading(&self, name: &str) -> Option<Reading<'a>> {
        self.readings().find(|reading| reading.signal.name == name)
    }

    /// The same for all messages of one kind in one job.
    #[doc(hidden)]
    #[inline]
    pub fn indexes(&self) -> (usize, usize) {
        self.indexes
    }

    /// Which of the batteries behind one address it is about, if it has a signal for that.
    #[doc(hidden)]
    #[inline]
    pub fn instance(&self) -> Option<i128> {
        self.getters()[self.codec.instance_signals[self.indexes.1]?].raw(self.payload)
    }

    /// Whether this signal of the message is in doubt.
    #[inline]
    pub(super) fn is_unsure(&self, signal: &Signal) -> bool {
        self.unsure.iter().any(|&at| std::ptr::eq(&self.message().signals[at], signal))
    }

    #[inline]
    pub(super) fn getters(&self) -> &'a [Getter] {
        &self.codec.getters[self.indexes.1]
    }
}

/// The value of one signal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading<'a> {
    /// The signal's definition, which has its name and unit.
    pub signal: &'a Signal,
    /// An exact number or a float in the signal's unit, a label, a list of flags, a text or "not available".
    pub value: Value,
    /// The value as it is on the wire.
    pub raw: Raw,
    /// It is false for a number outside the guide's range. Do not act on such a number.
    pub is_in_range: bool,
    /// It is false if another protocol fits the traffic just as well, and reads this value differently,
    /// or if this is a current whose sign the guide leaves open.
    pub is_sure: bool,
}

/// A frame, or the payload of several, that is no message of any protocol or has the wrong length.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Undecoded<'a> {
    /// The record of its last frame.
    pub record: Record<'a>,
    /// Its CAN id.
    pub id: Id,
    /// The source address or node id, if a protocol has the id and gives it one.
    pub source: Option<u8>,
    /// The protocol that has the id, if any does.
    pub protocol: Option<&'a Protocol>,
    /// Its bytes.
    pub data: &'a [u8],
}
