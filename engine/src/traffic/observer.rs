//! What a job is shown of the traffic.

use std::sync::Arc;

use cellwire_capture::{Batch, Id, Record, Time};
use cellwire_spec::model::{Address, Endpoints};

use super::clock::Break;
use crate::assign::{Assignment, Binding, Unit};
use crate::codec::{Codec, End, Joined, Outcome, Payload, Route};
use crate::error::Result;
use crate::notice::{Notice, Place};

/// Passes a notice on to the user.
pub(crate) type Tell<'a> = &'a mut dyn FnMut(Notice);

pub(crate) trait Observer {
    /// This comes before the batch's records.
    fn start_batch(&mut self, _batch: &Batch) {}

    /// This comes before the first record of each recording.
    fn start_recording(&mut self, _first: Record, _now: Option<Time>, _cause: Break) {}

    /// Every frame comes here first, with its time if that can be trusted.
    fn frame(&mut self, _record: Record, _now: Option<Time>) {}

    /// A frame of one of the protocols.
    fn arrival(&mut self, _arrival: &Arrival) {}

    /// A message whose end has not come. This may be told long after its last frame.
    fn loss(&mut self, _loss: &Loss) {}

    /// A frame, or a joined payload, that belongs to none of the protocols.
    fn foreign(&mut self, _record: Record, _id: Id, _data: &[u8]) {}

    /// A foreign frame that a protocol's devices may answer. It is then passed as foreign too.
    fn request_to_all(&mut self, _protocol: usize, _message: usize, _payload: &Payload) {}

    /// A remote, CAN FD or error frame, or an unreadable line.
    fn other(&mut self, _record: Record) {}

    fn end_batch(&mut self, _tell: Tell) -> Result<()> {
        Ok(())
    }
}

pub(crate) struct Loss<'a> {
    /// Where the message broke off.
    pub place: Place,
    /// The index of `codec` among the job's protocols.
    pub protocol: usize,
    pub codec: &'a Codec,
    pub route: &'a Route,
    pub id: Id,
    /// The end of a J1939 transfer that has aborted it, or has let it time out.
    pub culprit: Option<End>,
}

impl Loss<'_> {
    pub fn source(&self) -> Option<u8> {
        source(self.route, self.id)
    }
}

/// One way to read one id on one channel.
#[derive(Clone, Copy)]
pub(crate) struct Stream {
    pub binding: Binding,
    /// No other stream of the job has had it. It changes when the senders' protocols do.
    pub serial: u64,
    endpoints: Endpoints,
    source: Option<u8>,
    /// One number for the channel, the source and the destination.
    place: u32,
}

impl Stream {
    pub(super) fn new(binding: Binding, serial: u64, route: &Route, (channel, id): (u8, Id)) -> Self {
        let endpoints = route.address.endpoints(id.value());
        let place = u32::from_le_bytes([endpoints.source, endpoints.destination, channel, 0]);
        Self { binding, serial, endpoints, source: source(route, id), place }
    }
}

pub(crate) struct Arrival<'a> {
    pub record: Record<'a>,
    /// The record's time, if it can be trusted.
    pub now: Option<Time>,
    pub assignment: &'a Arc<Assignment>,
    /// The index of `codec` among the job's protocols.
    pub protocol: usize,
    pub codec: &'a Codec,
    pub route: &'a Route,
    pub id: Id,
    pub stream: &'a Stream,
    pub step: Joined,
    pub outcome: Outcome,
    /// It means nothing if the outcome is partial.
    pub payload: &'a Payload,
}

impl Arrival<'_> {
    #[inline]
    pub fn endpoints(&self) -> Endpoints {
        self.stream.endpoints
    }

    /// Whether it is addressed to a device of another kind, which keeps to a guide of its own.
    pub fn is_for_another_device(&self) -> bool {
        let receiver =
            Unit { channel: self.record.channel_index(), source: Some(self.endpoints().destination) };
        self.route.address.takes_destination() && self.assignment.is_another_device(receiver, self.protocol)
    }

    /// It is false for what another kind of device, such as a charger, sends to one of the protocol's.
    #[inline]
    pub fn is_from_own_device(&self) -> bool {
        let sender = || Unit::of(self.record.channel_index(), self.route.address, self.id);
        self.endpoints().destination == Address::BROADCAST
            || self.assignment.is_member(sender(), self.protocol)
    }

    /// Which of the batteries behind one address a message is about.
    #[inline(always)]
    pub fn instance(&self, message: usize) -> Option<i128> {
        self.codec.getters[message][self.codec.instance_signals[message]?].raw(self.payload)
    }

    /// One number for the channel, the source, the destination and the message's instance or addressee.
    #[inline(always)]
    pub fn sender_key(&self, message: usize) -> u64 {
        let instance = match self.codec.stream_signals[message] {
            Some(signal) => self.codec.getters[message][signal].raw(self.payload).unwrap_or(0) as u64,
            None => 0,
        };
        instance << 24 | u64::from(self.stream.place)
    }

    /// The source address or node id, if the id has one.
    #[inline]
    pub fn source(&self) -> Option<u8> {
        self.stream.source
    }
}

#[inline]
fn source(route: &Route, id: Id) -> Option<u8> {
    (!matches!(route.address, Address::Fixed { .. })).then(|| route.address.endpoints(id.value()).source)
}
