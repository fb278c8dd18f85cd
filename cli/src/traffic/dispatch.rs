//! Takes each record to its protocol, its reassembly and its message.

use std::rc::Rc;

use cellwire_spec::model::{Address, Protocol, Role, Sender};
use rustc_hash::FxHashMap;

use super::{Arrival, Observer};
use crate::capture::{Batch, Event, Record};
use crate::codec::{Codec, Joiner, Outcome, Payload};
use crate::detect::{Assignment, Binding, stream_key};

/// Bounds the memory. Past it, bindings are worked out again.
const MAX_CACHED_IDS: usize = 1 << 16;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    /// Data frames of the protocols, sound or not.
    pub decoded: u64,
    pub foreign: u64,
    pub remote: u64,
    pub fd: u64,
    pub bus_errors: u64,
    pub unreadable: u64,
    /// Messages inside which an input starts or ends.
    pub unfinished: u64,
}

impl Counts {
    fn add_other(&mut self, event: &Event) {
        *match event {
            Event::Remote => &mut self.remote,
            Event::Fd => &mut self.fd,
            Event::BusError => &mut self.bus_errors,
            _ => &mut self.unreadable,
        } += 1;
    }

    pub fn frames(&self) -> u64 {
        self.decoded + self.foreign + self.remote + self.fd
    }
}

pub(super) struct Dispatcher {
    pub counts: Counts,
    codecs: Rc<[Codec]>,
    assignment: Assignment,
    /// Whether the generic messages of other devices count as the protocol's.
    keeps_generic: bool,
    bindings: FxHashMap<u64, Box<[Binding]>>,
    input_index: usize,
    joiner: Joiner,
    payload: Payload,
}

impl Dispatcher {
    pub fn new(codecs: Rc<[Codec]>, assignment: Assignment, keeps_generic: bool) -> Self {
        let (counts, bindings, joiner, payload) = Default::default();
        Self { counts, codecs, assignment, keeps_generic, bindings, input_index: 0, joiner, payload }
    }

    pub fn assignment(&self) -> &Assignment {
        &self.assignment
    }

    pub fn assign(&mut self, assignment: Assignment) {
        if assignment != self.assignment {
            self.assignment = assignment;
            self.bindings.clear();
        }
    }

    pub fn end_input(&mut self) {
        self.counts.unfinished += self.joiner.unfinished();
        self.joiner.clear();
    }

    pub fn dispatch(&mut self, batch: &Batch, observer: &mut impl Observer) {
        if std::mem::replace(&mut self.input_index, batch.input_index) != batch.input_index {
            self.end_input();
        }
        if self.bindings.len() > MAX_CACHED_IDS {
            self.bindings.clear();
        }
        observer.start_batch(batch);
        for record in &batch.records {
            let content = match &record.event {
                Event::Data(frame) => ((frame.id(), frame.is_extended()), frame.data()),
                Event::Assembled { id, payload } => ((*id, true), batch.bytes(*payload)),
                other => {
                    self.counts.add_other(other);
                    observer.other(batch, record);
                    continue;
                }
            };
            self.data(batch, record, content, observer);
        }
    }

    #[inline(always)]
    fn data(
        &mut self,
        batch: &Batch,
        record: &Record,
        (id, data): ((u32, bool), &[u8]),
        observer: &mut impl Observer,
    ) {
        let (codecs, assignment) = (&self.codecs[..], &self.assignment);
        let bindings = (self.bindings.entry(stream_key(record.channel, id)))
            .or_insert_with(|| assignment.bindings(codecs, record.channel, id).into());
        let Some(&first) = bindings.first() else {
            self.counts.foreign += 1;
            return observer.foreign(batch, record, id, data);
        };
        let parts =
            |binding: Binding| (&codecs[binding.protocol], &codecs[binding.protocol].routes[binding.route]);
        let step = self.joiner.take(parts(first), batch, record, &mut self.payload);

        let mut found = first
            .is_own
            .then_some((first, if step.complete { Outcome::Unmatched } else { Outcome::Partial }));
        for &binding in bindings.iter().take_while(|_| step.complete) {
            let (codec, route) = parts(binding);
            // The frames were joined as the first binding has it.
            if route.transport != parts(first).1.transport {
                continue;
            }
            let outcome = route.classify(&codec.protocol, &mut self.payload, step.joined, step.exact);
            let (Outcome::Message(index) | Outcome::BadLength(index)) = outcome else { continue };
            if binding.is_own || is_for_all(&codec.protocol, index, id.0, self.keeps_generic) {
                found = Some((binding, outcome));
                break;
            }
            if matches!(codec.protocol.messages[index].role, Role::Read { .. })
                && route.address.endpoints(id.0).destination == Address::BROADCAST
            {
                observer.request_to_all(binding.protocol, index, &self.payload);
            }
        }
        let Some((binding, outcome)) = found else {
            self.counts.foreign += 1;
            if step.complete {
                observer.foreign(batch, record, id, self.payload.bytes());
            }
            return;
        };
        let earlier = if first.is_own { 0 } else { self.counts.foreign.min(u64::from(step.frames) - 1) };
        self.counts.foreign -= earlier;
        self.counts.decoded += earlier + 1;
        let ((codec, route), protocol, payload) = (parts(binding), binding.protocol, &self.payload);
        let (id, extended) = id;
        observer.arrival(&Arrival {
            batch,
            record,
            assignment,
            protocol,
            codec,
            route,
            id,
            extended,
            step,
            outcome,
            payload,
        });
    }
}

/// Whether a message belongs to the protocol even if it is neither from nor to one of its devices.
fn is_for_all(protocol: &Protocol, index: usize, id: u32, keeps_generic: bool) -> bool {
    let message = &protocol.messages[index];
    let is_command = message.sender == Sender::Host
        || protocol.entry_of(message).is_some_and(|(_, entry)| entry.broadcast_write);
    let is_broadcast = message.address.endpoints(id).destination == Address::BROADCAST;
    (message.generic && keeps_generic) || (is_command && is_broadcast && !message.generic)
}
