//! Notes what one batch shows to an observer, so that a job on another thread can be shown the same.

use std::sync::Arc;

use cellwire_capture::{Batch, Event, Id, Record, Time};

use super::clock::{Break, trusted_time};
use super::observer::{Arrival, Loss, Observer, Stream};
use crate::assign::Assignment;
use crate::codec::{Codec, End, Joined, Outcome, Payload};
use crate::notice::{Notice, Place};

/// One batch, with all that was worked out about it. Its memory is used again for a later one.
#[derive(Default)]
pub struct Relay {
    /// What was told before the batch.
    pub(crate) notices: Vec<Notice>,
    batch: Batch,
    assignment: Option<Arc<Assignment>>,
    steps: Vec<Step>,
    streams: Vec<Stream>,
    /// Where in `streams` a stream may be, by the low bits of its serial.
    hints: [u32; 32],
    /// The bytes of each step in turn.
    bytes: Vec<u8>,
    /// How many records have been shown, as frames or as unreadable lines.
    records: u32,
}

/// A call of the observer, other than [`Observer::frame`].
struct Step {
    records: u32,
    length: u32,
    call: Call,
}

enum Call {
    Arrival { stream: u32, id: Id, joined: Joined, outcome: Outcome },
    Foreign(Id),
    Other,
    StartRecording(Break),
    Loss(Box<Lost>),
    RequestToAll { protocol: usize, message: usize },
}

struct Lost {
    place: Place,
    protocol: usize,
    route: usize,
    id: Id,
    culprit: Option<End>,
}

impl Relay {
    #[inline(always)]
    fn note(&mut self, call: Call, bytes: &[u8]) {
        match <&[u8; 8]>::try_from(bytes) {
            Ok(frame) => self.bytes.extend_from_slice(frame),
            Err(_) if bytes.is_empty() => {}
            Err(_) => self.bytes.extend_from_slice(bytes),
        }
        self.steps.push(Step { records: self.records, length: bytes.len() as u32, call });
    }

    #[inline(always)]
    fn index_of(&mut self, stream: &Stream) -> u32 {
        let slot = stream.serial as usize % self.hints.len();
        let hint = &mut self.hints[slot];
        if self.streams.get(*hint as usize).is_none_or(|known| known.serial != stream.serial) {
            *hint = self.streams.len() as u32;
            self.streams.push(*stream);
        }
        *hint
    }

    /// Makes the same calls as were noted.
    pub(crate) fn show(&self, codecs: &[Codec], observer: &mut impl Observer) {
        observer.start_batch(&self.batch);
        let (mut coming, mut shown, mut current) = (self.batch.records(), 0, None);
        let (mut payload, mut rest) = (Payload::default(), &self.bytes[..]);
        for step in &self.steps {
            while shown < step.records {
                (current, shown) = (coming.next().inspect(|&record| show_frame(record, observer)), shown + 1);
            }
            let bytes = rest.split_off(..step.length as usize).unwrap_or_default();
            match (&step.call, current, &self.assignment) {
                (&Call::Arrival { stream, id, joined, outcome }, Some(record), Some(assignment)) => {
                    let stream = &self.streams[stream as usize];
                    if outcome != Outcome::Partial {
                        payload.set(bytes);
                    }
                    let (protocol, codec) = (stream.binding.protocol, &codecs[stream.binding.protocol]);
                    observer.arrival(&Arrival {
                        record,
                        now: trusted_time(record),
                        assignment,
                        protocol,
                        codec,
                        route: &codec.routes[stream.binding.route],
                        id,
                        stream,
                        step: joined,
                        outcome,
                        payload: &payload,
                    });
                }
                (&Call::Foreign(id), Some(record), _) => observer.foreign(record, id, bytes),
                (call, ..) => show_rare(call, (current, coming.clone().next()), bytes, codecs, observer),
            }
        }
        coming.for_each(|record| show_frame(record, observer));
    }
}

#[inline(always)]
fn show_frame(record: Record, observer: &mut impl Observer) {
    if !matches!(record.event(), Event::Unreadable { .. }) {
        observer.frame(record, trusted_time(record));
    }
}

#[cold]
fn show_rare(
    call: &Call,
    (current, next): (Option<Record>, Option<Record>),
    bytes: &[u8],
    codecs: &[Codec],
    observer: &mut impl Observer,
) {
    match (call, current, next) {
        (Call::Other, Some(record), _) => observer.other(record),
        (&Call::StartRecording(cause), _, Some(first)) => {
            observer.start_recording(first, trusted_time(first), cause)
        }
        (Call::Loss(lost), ..) => {
            let &Lost { ref place, protocol, route, id, culprit } = &**lost;
            let (place, codec) = (place.clone(), &codecs[protocol]);
            observer.loss(&Loss { place, protocol, codec, route: &codec.routes[route], id, culprit });
        }
        (&Call::RequestToAll { protocol, message }, ..) => {
            let mut payload = Payload::default();
            payload.set(bytes);
            observer.request_to_all(protocol, message, &payload);
        }
        _ => debug_assert!(false, "each step has its record"),
    }
}

impl Observer for Relay {
    fn start_batch(&mut self, batch: &Batch) {
        self.batch.copy_from(batch);
        self.steps.clear();
        self.steps.reserve(batch.len());
        self.streams.clear();
        self.bytes.clear();
        (self.assignment, self.records) = (None, 0);
    }

    fn start_recording(&mut self, _: Record, _: Option<Time>, cause: Break) {
        self.note(Call::StartRecording(cause), &[]);
    }

    #[inline(always)]
    fn frame(&mut self, _: Record, _: Option<Time>) {
        self.records += 1;
    }

    #[inline(always)]
    fn arrival(&mut self, arrival: &Arrival) {
        let &Arrival { id, step: joined, outcome, .. } = arrival;
        let stream = self.index_of(arrival.stream);
        self.assignment.get_or_insert_with(|| arrival.assignment.clone());
        let bytes = if outcome == Outcome::Partial { &[] } else { arrival.payload.bytes() };
        self.note(Call::Arrival { stream, id, joined, outcome }, bytes);
    }

    fn loss(&mut self, loss: &Loss) {
        let &Loss { ref place, protocol, codec, id, culprit, .. } = loss;
        let route = codec.routes.iter().position(|route| std::ptr::eq(route, loss.route)).unwrap_or(0);
        self.note(Call::Loss(Box::new(Lost { place: place.clone(), protocol, route, id, culprit })), &[]);
    }

    #[inline]
    fn foreign(&mut self, _: Record, id: Id, data: &[u8]) {
        self.note(Call::Foreign(id), data);
    }

    fn request_to_all(&mut self, protocol: usize, message: usize, payload: &Payload) {
        self.note(Call::RequestToAll { protocol, message }, payload.bytes());
    }

    fn other(&mut self, record: Record) {
        self.records += u32::from(matches!(record.event(), Event::Unreadable { .. }));
        self.note(Call::Other, &[]);
    }
}
