//! Counts how often each change touches the messages of a capture.

use anyhow::Result;
use cellwire_spec::model::{Address, Message, Protocol, Transport};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::both::Both;
use super::change::{Change, ChangeKind};
use super::describe;
use super::probe::{Probe, Reading};
use super::side::Side;
use crate::capture::{Batch, Capture, Event, Record};
use crate::codec::{self, Codec, Joiner, Outcome, Payload};

#[derive(Clone, Copy, Default, Serialize)]
pub(super) struct Traffic {
    /// The messages of the sort that the change is in.
    pub messages: u64,
    /// Those that hold the item, or, if its meaning changed, that the two sides read differently.
    pub affected: u64,
    pub first_line: Option<u64>,
}

#[derive(Default)]
pub(crate) struct Totals {
    /// The messages that either side decodes.
    pub decoded: u64,
    pub unreadable: u64,
    /// The first unreadable line, and why.
    pub first_fault: Option<String>,
}

/// One side's reassembly.
struct Reader<'a> {
    codec: &'a Codec,
    joiner: Joiner,
    payload: Payload,
}

#[derive(Clone, Copy)]
struct Received<'a, 'p> {
    message: &'a Message,
    id: u32,
    payload: &'p [u8],
}

/// For each message of one side, the changes in it, and which of their probes.
type Index<'a> = FxHashMap<&'a str, Vec<(usize, usize)>>;

/// The last payload on each id for each message of a DBC, which sees a long message one frame at a time.
type Latest<'a> = FxHashMap<(u32, &'a str), Vec<u8>>;

/// Bounds the memory of [`Latest`].
const MOST_LATEST: usize = 1 << 16;

pub(super) fn count<'a>(
    sides: Both<&'a Side>,
    changes: &mut [Change<'a>],
    capture: &mut Capture,
    sources: &[u8],
) -> Result<Totals> {
    let indexes =
        Both { old: true, new: false }.map(|is_old| index(sides.side(is_old).protocol(), is_old, changes));
    for change in changes.iter_mut().filter(|change| !change.probes.is_empty()) {
        change.traffic = Some(Traffic::default());
    }
    let mut readers = sides.map(|side| Reader {
        codec: &side.codec,
        joiner: Joiner::default(),
        payload: Payload::default(),
    });
    let (mut totals, mut latest, mut due, mut input) = (Totals::default(), Latest::default(), Vec::new(), 0);
    while let Some(batch) = capture.next_batch()? {
        if std::mem::replace(&mut input, batch.input_index) != batch.input_index {
            readers.as_mut().map(|reader| reader.joiner.clear());
        }
        for record in &batch.records {
            totals.note_fault(&batch, record);
            let received = readers.as_mut().map(|reader| reader.push(&batch, record));
            let found = || received.old.iter().chain(&received.new);
            if found().next().is_none() || !found().all(|one| one.involves(sources)) {
                continue;
            }
            totals.decoded += 1;
            if let Some(dbc_is_old) = sides.lone_dbc() {
                remember(&mut latest, sides.side(dbc_is_old), record, received, dbc_is_old);
            }
            due.clear();
            for is_old in [true, false] {
                let Some(one) = received.side(is_old) else { continue };
                due.extend(
                    indexes.side(is_old).get(one.message.name.as_str()).into_iter().flatten().copied(),
                );
            }
            due.sort_unstable();
            due.dedup();
            for probes in due.chunk_by(|a, b| a.0 == b.0) {
                let change = &mut changes[probes[0].0];
                let is_affected =
                    probes.iter().any(|&(_, at)| affects(change, &change.probes[at], received, &latest));
                let traffic = change.traffic.get_or_insert_default();
                traffic.messages += 1;
                traffic.affected += u64::from(is_affected);
                traffic.first_line = traffic.first_line.or(is_affected.then_some(record.line));
            }
        }
        capture.recycle(batch);
    }
    Ok(totals)
}

impl Totals {
    fn note_fault(&mut self, batch: &Batch, record: &Record) {
        let Event::Unreadable { cause } = record.event else { return };
        self.unreadable += 1;
        self.first_fault.get_or_insert_with(|| {
            format!("{}:{}: {}", batch.input, record.line, String::from_utf8_lossy(batch.bytes(cause)))
        });
    }
}

impl<'a> Reader<'a> {
    fn push(&mut self, batch: &Batch, record: &Record) -> Option<Received<'a, '_>> {
        let (id, extended) = match &record.event {
            Event::Data(frame) => (frame.id(), frame.is_extended()),
            Event::Assembled { id, .. } => (*id, true),
            _ => return None,
        };
        let (codec, protocol) = (self.codec, &self.codec.protocol);
        let route = &codec.routes[codec.route_of(id, extended)?];
        let step = self.joiner.take((codec, route), batch, record, &mut self.payload);
        match step.complete.then(|| route.classify(protocol, &mut self.payload, step.joined, step.exact))? {
            Outcome::Message(index) => {
                Some(Received { message: &protocol.messages[index], id, payload: self.payload.bytes() })
            }
            _ => None,
        }
    }
}

impl Received<'_, '_> {
    /// A fixed id names no device, so it may be from any.
    fn involves(&self, sources: &[u8]) -> bool {
        let (address, endpoints) = (self.message.address, self.message.address.endpoints(self.id));
        sources.is_empty()
            || matches!(address, Address::Fixed { .. })
            || sources.contains(&endpoints.source)
            || address.takes_destination() && sources.contains(&endpoints.destination)
    }
}

fn remember<'a>(
    latest: &mut Latest<'a>,
    dbc: &'a Side,
    record: &Record,
    received: Both<Option<Received<'a, '_>>>,
    dbc_is_old: bool,
) {
    if latest.len() > MOST_LATEST {
        latest.clear();
    }
    match (&record.event, received.side(!dbc_is_old), received.side(dbc_is_old)) {
        // The logger has joined the frames, and a DBC reads them apart.
        (Event::Assembled { .. }, Some(whole), _) => {
            let endpoints = whole.message.address.endpoints(whole.id);
            let frames: Vec<_> = codec::frames(whole.message, endpoints, whole.payload, 0).collect();
            let read = dbc.decode(&frames).into_iter();
            latest.extend(read.map(|(message, payload)| ((whole.id, message.name.as_str()), payload)));
        }
        (_, _, Some(frame)) => {
            frame.payload.clone_into(latest.entry((frame.id, &frame.message.name)).or_default())
        }
        _ => {}
    }
}

fn index<'a>(protocol: &'a Protocol, is_old: bool, changes: &[Change<'a>]) -> Index<'a> {
    let mut by_path = Index::default();
    for (number, change) in changes.iter().enumerate() {
        for (at, probe) in change.probes.iter().enumerate() {
            let is_dbc = probe.dbc_frame.is_some_and(|frame| frame.dbc_is_old == is_old);
            if let Some(target) = probe.targets.side(is_old).filter(|_| !is_dbc) {
                by_path.entry(describe::path(protocol, target.message)).or_default().push((number, at));
            }
        }
    }
    let of = |message: &'a Message| {
        let is_in = |&(number, at): &(usize, usize)| {
            changes[number].probes[at].targets.side(is_old).is_some_and(|target| target.is_in(message))
        };
        let all = by_path.get(describe::path(protocol, message))?;
        Some((message.name.as_str(), all.iter().copied().filter(is_in).collect()))
    };
    protocol.messages.iter().filter_map(of).collect()
}

fn affects<'a>(
    change: &Change,
    probe: &Probe<'a>,
    received: Both<Option<Received<'a, '_>>>,
    latest: &Latest<'a>,
) -> bool {
    let mut payloads = (probe.targets.zip(received)).map(|(target, received)| {
        Some(received.filter(|one| target.is_some_and(|t| t.is_in(one.message)))?.payload)
    });
    let compares = change.kind == ChangeKind::Changed && change.depends_on_value;
    if let Some(frame) = probe.dbc_frame {
        let Some(whole) = received.side(!frame.dbc_is_old) else { return false };
        let last = latest.get(&(whole.id, frame.message.name.as_str())).map(Vec::as_slice);
        let payload = if frame.dbc_is_old { &mut payloads.old } else { &mut payloads.new };
        if whole.message.transport != Transport::Single {
            *payload = last;
        }
        // A DBC for another address misreads nothing of this traffic.
        if compares && payload.is_none() {
            return false;
        }
    }
    let readings = (probe.targets.zip(payloads)).map(|(target, payload)| {
        target.zip(payload).map_or(Reading::Absent, |(target, payload)| target.read(payload))
    });
    if compares {
        readings.disagree()
    } else {
        readings.old != Reading::Absent || readings.new != Reading::Absent
    }
}
