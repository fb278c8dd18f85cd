//! Decodes a few frames of one protocol. Captures go through `traffic` instead.

use cellwire_spec::Frame;

use super::{Codec, Joiner, Outcome, Payload};

pub(crate) struct Decoder<'a> {
    codec: &'a Codec,
    joiner: Joiner,
    payload: Payload,
}

impl<'a> Decoder<'a> {
    pub fn new(codec: &'a Codec) -> Self {
        Self { codec, joiner: Joiner::default(), payload: Payload::default() }
    }

    /// `None` if the protocol does not have the frame's id.
    pub fn push(&mut self, frame: &Frame) -> Option<Outcome> {
        let route = &self.codec.routes[self.codec.route_of(frame.id(), frame.is_extended())?];
        let step = self.joiner.push((self.codec, route), (0, None), frame, &mut self.payload);
        Some(match step.complete {
            true => route.classify(&self.codec.protocol, &mut self.payload, step.joined, step.exact),
            false => Outcome::Partial,
        })
    }

    /// The payload of the last outcome, unless that was partial.
    pub fn payload(&self) -> &[u8] {
        self.payload.bytes()
    }
}
