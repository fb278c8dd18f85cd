//! What a command is shown of the traffic.

use anyhow::Result;
use cellwire_spec::model::{Address, Endpoints};

use crate::capture::{Batch, Record};
use crate::codec::{Codec, Joined, Outcome, Payload, Route};
use crate::detect::{Assignment, Unit};

pub(crate) trait Observer {
    /// A frame of one of the protocols.
    fn arrival(&mut self, arrival: &Arrival);

    /// A frame, or a joined payload, that belongs to none of them.
    fn foreign(&mut self, _batch: &Batch, _record: &Record, _id: (u32, bool), _data: &[u8]) {}

    /// A foreign frame that a protocol's devices may answer, before it is passed as foreign.
    fn request_to_all(&mut self, _protocol: usize, _message: usize, _payload: &Payload) {}

    /// A remote, CAN FD or error frame, or an unreadable line.
    fn other(&mut self, _batch: &Batch, _record: &Record) {}

    /// Comes before the batch's records.
    fn start_batch(&mut self, _batch: &Batch) {}

    fn end_batch(&mut self) -> Result<()> {
        Ok(())
    }
}

/// For a command that wants only the survey.
impl Observer for () {
    fn arrival(&mut self, _: &Arrival) {}
}

pub(crate) struct Arrival<'a> {
    pub batch: &'a Batch,
    pub record: &'a Record,
    pub assignment: &'a Assignment,
    /// The index of `codec` among the command's protocols.
    pub protocol: usize,
    pub codec: &'a Codec,
    pub route: &'a Route,
    pub id: u32,
    pub extended: bool,
    pub step: Joined,
    pub outcome: Outcome,
    /// It means nothing if the outcome is partial.
    pub payload: &'a Payload,
}

impl Arrival<'_> {
    #[inline]
    pub fn endpoints(&self) -> Endpoints {
        self.route.address.endpoints(self.id)
    }

    /// Whether it is addressed to a device of another kind, which keeps to a guide of its own.
    pub fn is_for_another_device(&self) -> bool {
        let receiver = Unit { channel: self.record.channel, source: Some(self.endpoints().destination) };
        self.route.address.takes_destination() && self.assignment.is_another_device(receiver, self.protocol)
    }

    /// Which of the batteries behind one address a message is about.
    #[inline]
    pub fn instance(&self, message: usize) -> Option<i128> {
        self.codec.getters[message][self.codec.instance_signals[message]?].raw(self.payload)
    }

    /// One number for the channel, the source, the destination and the message's instance.
    #[inline]
    pub fn sender_key(&self, message: usize) -> u64 {
        let Endpoints { source, destination, .. } = self.endpoints();
        let instance = self.instance(message).unwrap_or(0) as u64;
        instance << 24 | u64::from_le_bytes([source, destination, self.record.channel, 0, 0, 0, 0, 0])
    }

    /// The source address or node id, if the id has one.
    #[inline]
    pub fn source(&self) -> Option<u8> {
        (!matches!(self.route.address, Address::Fixed { .. })).then(|| self.endpoints().source)
    }
}
