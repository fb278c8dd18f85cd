//! Takes each record to its protocol, its reassembly and its message.

use std::sync::Arc;

use cellwire_capture::{Batch, Event, Id, Record, Time};
use cellwire_spec::model::{Address, Protocol, Role, Sender};
use rustc_hash::FxHashMap;

use super::clock::Clock;
use super::observer::{Arrival, Loss, Observer, Stream};
use crate::assign::{Assignment, Binding, stream_key};
use crate::codec::{Codec, Content, Joined, Joiner, Outcome, Payload, Remnant, Route, Spot, Transfers};
use crate::notice::Place;

/// Bounds the memory. Past it, bindings are worked out again.
const MAX_CACHED_IDS: usize = 1 << 16;

/// How many frames of each kind a capture holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Data frames of the protocols, whether they are sound or not.
    pub decoded: u64,
    /// Data frames that belong to none of the protocols.
    pub foreign: u64,
    /// Remote frames.
    pub remote: u64,
    /// CAN FD frames that were not decoded.
    pub fd: u64,
    /// Error frames.
    pub bus_errors: u64,
    /// Lines that could not be read as frames.
    pub unreadable: u64,
    /// Messages of several frames inside which a recording starts or ends.
    pub unfinished: u64,
}

impl Counts {
    fn add_other(&mut self, event: Event) {
        *match event {
            Event::Remote { .. } => &mut self.remote,
            Event::Fd { .. } => &mut self.fd,
            Event::BusError => &mut self.bus_errors,
            _ => &mut self.unreadable,
        } += 1;
    }

    /// All frames but the error frames.
    pub fn frames(&self) -> u64 {
        self.decoded + self.foreign + self.remote + self.fd
    }
}

/// How a frame was counted.
#[derive(PartialEq)]
enum Fate {
    /// Not yet, because no protocol has its id.
    Unbound,
    Foreign,
    Decoded,
}

pub(super) struct Dispatcher {
    pub counts: Counts,
    codecs: Arc<[Codec]>,
    assignment: Arc<Assignment>,
    /// Whether the generic messages of other devices count as the protocol's.
    keeps_generic: bool,
    streams: FxHashMap<u64, Box<[Stream]>>,
    last_serial: u64,
    clock: Clock,
    /// The name of the recording's input.
    input: Arc<str>,
    joiner: Joiner,
    transfers: Transfers,
    payload: Payload,
}

impl Dispatcher {
    pub fn new(codecs: Arc<[Codec]>, assignment: Assignment, keeps_generic: bool) -> Self {
        let assignment = Arc::new(assignment);
        let (counts, streams, last_serial, clock, input, joiner, transfers, payload) = Default::default();
        Self {
            counts,
            codecs,
            assignment,
            keeps_generic,
            streams,
            last_serial,
            clock,
            input,
            joiner,
            transfers,
            payload,
        }
    }

    pub fn assignment(&self) -> &Assignment {
        &self.assignment
    }

    pub fn assign(&mut self, assignment: Assignment) {
        if assignment != *self.assignment {
            self.assignment = assignment.into();
            self.streams.clear();
        }
    }

    pub fn end_input(&mut self, observer: &mut impl Observer) {
        self.end_recording(self.clock.latest, observer);
    }

    #[cold]
    fn end_recording(&mut self, end: Option<Time>, observer: &mut impl Observer) {
        let mut remnants: Vec<Remnant> =
            self.joiner.remnants(end).chain(self.transfers.remnants(end)).collect();
        remnants.sort_by_key(|remnant| remnant.spot.line);
        remnants.into_iter().for_each(|remnant| self.settle(remnant, observer));
        self.counts.unfinished += self.joiner.unfinished();
        self.joiner.clear();
        self.transfers.clear();
    }

    /// Tells of a message that is lost, or counts one that the end of the recording has cut.
    #[cold]
    fn settle(&mut self, remnant: Remnant, observer: &mut impl Observer) {
        let bindings = self.assignment.bindings(&self.codecs, remnant.spot.channel, remnant.id);
        let Some(&first) = bindings.first() else { return };
        if remnant.is_lost && first.is_own {
            tell_of_loss(remnant, &self.input, (&self.codecs, first), observer);
        }
        self.counts.unfinished += u64::from(!remnant.is_lost);
    }

    pub fn dispatch(&mut self, batch: &Batch, observer: &mut impl Observer) {
        if self.streams.len() > MAX_CACHED_IDS {
            self.streams.clear();
        }
        self.clock.start_batch(batch);
        observer.start_batch(batch);
        for record in batch.records() {
            let event = record.event();
            if !matches!(event, Event::Unreadable { .. }) {
                let (now, cause) = self.clock.advance(record);
                if let Some(cause) = cause {
                    self.end_recording(self.clock.previous_end, observer);
                    self.input = batch.input().clone();
                    observer.start_recording(record, now, cause);
                }
                observer.frame(record, now);
                if let Some(content) = Content::for_codecs(event, &self.codecs) {
                    if self.data((record, now), content, None, observer) == Fate::Unbound
                        && !(Transfers::has(content.id) && self.carry((record, now), content, observer))
                    {
                        self.counts.foreign += 1;
                        observer.foreign(record, content.id, content.data);
                    }
                    continue;
                }
            }
            self.counts.add_other(event);
            observer.other(record);
        }
    }

    /// Takes a frame of the J1939 transport protocol as one of the message that it carries. Returns whether
    /// any protocol has that message's id.
    #[inline(never)]
    fn carry(&mut self, at: (Record, Option<Time>), frame: Content, observer: &mut impl Observer) -> bool {
        let Some(carried) = self.transfers.push(Spot::of(at.0), frame, &mut self.payload) else {
            return false;
        };
        if let Some(remnant) = carried.displaced {
            self.settle(remnant, observer);
        }
        if carried.is_accepted && !carried.step.complete && carried.step.fault.is_none() {
            self.counts.decoded += 1;
            return true;
        }
        let fate = self.data(at, Content { id: carried.id, ..frame }, Some(carried.step), observer);
        if fate == Fate::Decoded && carried.step.complete {
            self.transfers.accept(&carried);
        }
        fate != Fate::Unbound
    }

    /// `carried` is the step of a frame that the transport protocol has joined already.
    #[inline(always)]
    fn data(
        &mut self,
        (record, now): (Record, Option<Time>),
        content: Content,
        carried: Option<Joined>,
        observer: &mut impl Observer,
    ) -> Fate {
        let (id, channel) = (content.id, record.channel_index());
        let (codecs, assignment) = (&self.codecs[..], &self.assignment);
        let streams = match self.streams.get(&stream_key(channel, id)) {
            Some(known) => known,
            None => {
                add_streams(&mut self.streams, &mut self.last_serial, (codecs, assignment), (channel, id))
            }
        };
        let Some(first_stream) = streams.first() else { return Fate::Unbound };
        let first = first_stream.binding;
        let (codec, route) = parts(codecs, first);
        let step = match carried {
            Some(step) => step.on(route),
            None => self.joiner.push((codec, route), || Spot::of(record), content, &mut self.payload),
        };
        if step.loses_earlier
            && first.is_own
            && let Some(remnant) = self.joiner.lost()
        {
            tell_of_loss(remnant, &self.input, (codecs, first), observer);
        }

        let outcome = match step.complete && first.is_own {
            true => route.classify(&codec.protocol, &mut self.payload, step.joined, step.exact),
            false => Outcome::Partial,
        };
        let is_settled = first.is_own && outcome != Outcome::Unmatched;
        let (stream, (codec, route), outcome) = if is_settled {
            (first_stream, (codec, route), outcome)
        } else {
            let others = Search { codecs, streams, id, step, keeps_generic: self.keeps_generic };
            let Some((stream, outcome)) = others.run(&mut self.payload, observer) else {
                self.counts.foreign += 1;
                if step.complete {
                    observer.foreign(record, id, self.payload.bytes());
                }
                return Fate::Foreign;
            };
            let earlier = if first.is_own { 0 } else { self.counts.foreign.min(u64::from(step.frames) - 1) };
            self.counts.foreign -= earlier;
            self.counts.decoded += earlier;
            (stream, parts(codecs, stream.binding), outcome)
        };
        self.counts.decoded += 1;
        let (protocol, payload) = (stream.binding.protocol, &self.payload);
        observer.arrival(&Arrival {
            record,
            now,
            assignment,
            protocol,
            codec,
            route,
            id,
            stream,
            step,
            outcome,
            payload,
        });
        Fate::Decoded
    }
}

#[inline(always)]
fn parts(codecs: &[Codec], binding: Binding) -> (&Codec, &Route) {
    (&codecs[binding.protocol], &codecs[binding.protocol].routes[binding.route])
}

#[cold]
fn add_streams<'a>(
    known: &'a mut FxHashMap<u64, Box<[Stream]>>,
    last_serial: &mut u64,
    (codecs, assignment): (&[Codec], &Assignment),
    (channel, id): (u8, Id),
) -> &'a [Stream] {
    let streams = assignment.bindings(codecs, channel, id).into_iter().map(|binding| {
        *last_serial += 1;
        Stream::new(binding, *last_serial, parts(codecs, binding).1, (channel, id))
    });
    known.entry(stream_key(channel, id)).or_insert(streams.collect())
}

/// Tries every way to read a frame that its first stream does not own, or has no message for.
struct Search<'a> {
    codecs: &'a [Codec],
    streams: &'a [Stream],
    id: Id,
    step: Joined,
    keeps_generic: bool,
}

impl<'a> Search<'a> {
    #[inline(never)]
    fn run(self, payload: &mut Payload, observer: &mut impl Observer) -> Option<(&'a Stream, Outcome)> {
        let Self { codecs, streams, id, step, keeps_generic } = self;
        let first = streams.first().filter(|_| step.complete)?;
        for stream in streams {
            let (binding, (codec, route)) = (stream.binding, parts(codecs, stream.binding));
            // The frames were joined as the first stream has it.
            if route.transport != parts(codecs, first.binding).1.transport {
                continue;
            }
            let outcome = route.classify(&codec.protocol, payload, step.joined, step.exact);
            let (Outcome::Message(index) | Outcome::BadLength(index)) = outcome else { continue };
            if binding.is_own || is_for_all(&codec.protocol, index, id, keeps_generic) {
                return Some((stream, outcome));
            }
            if matches!(codec.protocol.messages[index].role, Role::Read { .. })
                && route.address.endpoints(id.value()).destination == Address::BROADCAST
            {
                observer.request_to_all(binding.protocol, index, payload);
            }
        }
        first.binding.is_own.then_some((first, Outcome::Unmatched))
    }
}

#[cold]
fn tell_of_loss(
    Remnant { id, spot, culprit, .. }: Remnant,
    input: &Arc<str>,
    (codecs, Binding { protocol, route, .. }): (&[Codec], Binding),
    observer: &mut impl Observer,
) {
    let (place, codec) =
        (Place { input: input.clone(), line: spot.line, time: spot.time }, &codecs[protocol]);
    observer.loss(&Loss { place, protocol, codec, route: &codec.routes[route], id, culprit });
}

/// Whether a message belongs to the protocol even if it is neither from nor to one of its devices.
fn is_for_all(protocol: &Protocol, index: usize, id: Id, keeps_generic: bool) -> bool {
    let message = &protocol.messages[index];
    let is_command = message.sender == Sender::Host
        || protocol.entry_of(message).is_some_and(|(_, entry)| entry.broadcast_write);
    let is_broadcast = message.address.endpoints(id.value()).destination == Address::BROADCAST;
    (message.generic && keeps_generic) || (is_command && is_broadcast && !message.generic)
}
