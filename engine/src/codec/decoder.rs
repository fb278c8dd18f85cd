//! Decodes frames as one protocol, whoever sent them. To tell devices apart, use `traffic` instead.

use cellwire_capture::{Id, Record};
use cellwire_spec::Frame;
use cellwire_spec::model::Protocol;

use super::content::{Content, Spot};
use super::{BusFrame, Codec, Joiner, Outcome, Payload};

pub(crate) struct Decoder<'a> {
    pub codec: &'a Codec,
    joiner: Joiner,
    payload: Payload,
}

impl<'a> Decoder<'a> {
    pub fn new(codec: &'a Codec) -> Self {
        Self { codec, joiner: Joiner::default(), payload: Payload::default() }
    }

    /// Returns `None` if the protocol does not have the frame's id.
    pub fn push(&mut self, frame: &Frame) -> Option<Outcome> {
        let frame = BusFrame::new(*frame)?;
        self.push_at(Spot::default(), Content::for_codecs(frame.event(), std::slice::from_ref(self.codec))?)
    }

    /// The same for a frame on a channel, at a time.
    pub fn push_at(&mut self, at: Spot, content: Content) -> Option<Outcome> {
        decode(self.codec, &mut self.joiner, (at, content), &mut self.payload)
    }

    /// The payload of the last outcome, unless that was partial.
    pub fn payload(&self) -> &[u8] {
        self.payload.bytes()
    }
}

/// A decoder that owns its protocol, for one end of a conversation on a bus.
pub(crate) struct Ear {
    pub codec: Codec,
    joiner: Joiner,
    /// That of the last outcome, unless that was partial.
    pub payload: Payload,
}

impl Ear {
    pub fn new(protocol: Protocol) -> Self {
        Self { codec: Codec::new(protocol), joiner: Joiner::default(), payload: Payload::default() }
    }

    /// Returns `None` unless the record is a frame with one of the protocol's ids.
    pub fn hear(&mut self, record: Record) -> Option<(Id, Outcome)> {
        let content = Content::for_codecs(record.event(), std::slice::from_ref(&self.codec))?;
        Some((
            content.id,
            decode(&self.codec, &mut self.joiner, (Spot::of(record), content), &mut self.payload)?,
        ))
    }
}

fn decode(
    codec: &Codec,
    joiner: &mut Joiner,
    (at, content): (Spot, Content),
    payload: &mut Payload,
) -> Option<Outcome> {
    let route = &codec.routes[codec.route_of(content.id)?];
    let step = joiner.push((codec, route), || at, content, payload);
    Some(match step.complete {
        true => route.classify(&codec.protocol, payload, step.joined, step.exact),
        false => Outcome::Partial,
    })
}
