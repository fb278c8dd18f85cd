//! Tries every protocol on every sender.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use cellwire_spec::model::{Address, Protocol};
use rustc_hash::FxHashMap;

use super::evidence::{Evidence, Marks, is_usual};
use crate::codec::{Codec, Content, Joined, Joiner, Outcome, Payload, Spot, Transfers};
use cellwire_capture::{Batch, Frame, Id, Record};

/// Bounds the memory. Further ids are no evidence.
const MAX_IDS: usize = 1 << 16;
/// A quick survey has learnt what it will from an id after this many frames.
const QUICK_FRAMES: u64 = 1024;

/// A sender, as far as ids tell: a source address, or else a channel's frames that have none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Unit {
    pub channel: u8,
    pub source: Option<u8>,
}

impl Unit {
    pub fn of(channel: u8, address: Address, id: Id) -> Self {
        Self { channel, source: matches!(address, Address::Pgn { .. }).then_some(id.value() as u8) }
    }
}

pub(crate) struct Survey {
    pub(super) codecs: Arc<[Codec]>,
    /// By sender and protocol.
    pub(super) evidence: BTreeMap<Unit, BTreeMap<usize, Evidence>>,
    /// How many ids each sender has used.
    pub(super) ids: FxHashMap<Unit, usize>,
    pub(super) frames: u64,
    thorough: bool,
    input_index: usize,
    marks: Vec<Marks>,
    joiners: Vec<Joiner>,
    transfers: Transfers,
    streams: FxHashMap<u64, Stream>,
    payload: Payload,
}

/// The frames of one id on one channel.
struct Stream {
    frames: u64,
    /// The protocols that have the id, each with its route.
    routes: Vec<(usize, usize)>,
    /// One of its frames, if no protocol has the id.
    sample: Option<Frame>,
    /// Whether its frames only carry other messages, by the J1939 transport protocol.
    is_transport: bool,
}

/// What a frame needs, after it has been counted.
enum Need {
    Nothing,
    Examining,
    Carrying,
}

/// One number for a channel and an id, because that hashes fastest.
#[inline]
pub(crate) fn stream_key(channel: u8, id: Id) -> u64 {
    u64::from(channel) << 33 | u64::from(id.is_extended()) << 32 | u64::from(id.value())
}

impl Survey {
    /// A thorough survey reads every frame, and gathers what [`devices`](super::devices) reports.
    pub fn new(codecs: Arc<[Codec]>, thorough: bool) -> Self {
        Self {
            marks: codecs.iter().map(Marks::new).collect(),
            joiners: codecs.iter().map(|_| Joiner::default()).collect(),
            transfers: Transfers::default(),
            codecs,
            thorough,
            evidence: BTreeMap::new(),
            ids: FxHashMap::default(),
            frames: 0,
            input_index: 0,
            streams: FxHashMap::default(),
            payload: Payload::default(),
        }
    }

    /// Returns whether the batch added to the evidence.
    pub fn add(&mut self, batch: &Batch) -> bool {
        if std::mem::replace(&mut self.input_index, batch.input_index()) != batch.input_index() {
            self.joiners.iter_mut().for_each(Joiner::clear);
            self.transfers.clear();
        }
        let mut learnt = false;
        for record in batch.records() {
            let Some(content) = Content::for_codecs(record.event(), &self.codecs) else { continue };
            self.frames += 1;
            learnt |= match self.count(record.channel_index(), content.id) {
                Need::Nothing => false,
                Need::Examining => {
                    self.examine(record, content, None);
                    true
                }
                Need::Carrying => self.carry(record, content),
            };
        }
        learnt
    }

    /// Counts a frame on an id, and tells what else is to be done with it.
    #[inline(always)]
    fn count(&mut self, channel: u8, id: Id) -> Need {
        let Some(stream) = self.streams.get_mut(&stream_key(channel, id)) else {
            return if self.streams.len() < MAX_IDS { self.add_stream(channel, id) } else { Need::Nothing };
        };
        stream.frames += 1;
        match stream.routes.is_empty() {
            false if self.thorough || stream.frames < QUICK_FRAMES => Need::Examining,
            true if stream.is_transport => Need::Carrying,
            _ => Need::Nothing,
        }
    }

    /// A message that the transport protocol completes counts as a frame on its own id. So does the
    /// first announcement, or a sender whose transfers all break would be nobody's device.
    #[inline(never)]
    fn carry(&mut self, record: Record, frame: Content) -> bool {
        let Some(carried) = self.transfers.push(Spot::of(record), frame, &mut self.payload) else {
            return false;
        };
        if !carried.step.complete
            && self.streams.contains_key(&stream_key(record.channel_index(), carried.id))
        {
            return false;
        }
        let is_evidence = matches!(self.count(record.channel_index(), carried.id), Need::Examining);
        if is_evidence {
            self.examine(record, Content { id: carried.id, ..frame }, Some(carried.step));
        }
        is_evidence
    }

    /// The addresses from which a protocol's devices have been heard.
    pub fn device_addresses(&self) -> Vec<u8> {
        let devices =
            self.evidence.iter().filter(|(_, all)| all.values().any(|evidence| evidence.sends_as_device));
        devices.filter_map(|(unit, _)| unit.source).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The channels and protocols whose ids carry nothing but garbage.
    pub fn noise(&self) -> BTreeSet<(u8, usize)> {
        let verdicts = self.evidence.iter().flat_map(|(unit, all)| {
            let senders = all.iter().filter(|(_, evidence)| evidence.sends_as_device);
            let ids = self.ids.get(unit).copied().unwrap_or(0);
            senders.map(move |(&index, evidence)| (evidence.wildness.is_noise(ids), (unit.channel, index)))
        });
        let (noisy, sound): (Vec<_>, Vec<_>) = verdicts.partition(|(is_noise, _)| *is_noise);
        noisy.into_iter().map(|(_, key)| key).filter(|key| !sound.contains(&(false, *key))).collect()
    }

    /// The channels that have frames.
    pub fn channels(&self) -> BTreeSet<u8> {
        self.ids.keys().map(|unit| unit.channel).collect()
    }

    /// A frame of each id on a channel that no protocol has, with the number of its like.
    pub fn strays(&self, channel: u8) -> impl Iterator<Item = (&Frame, u64)> {
        let streams = self.streams.iter().filter(move |(key, _)| **key >> 33 == u64::from(channel));
        streams.filter_map(|(_, stream)| Some((stream.sample.as_ref()?, stream.frames)))
    }

    /// Each id that has been heard, in order, with its number of frames.
    pub fn heard_ids(&self) -> BTreeMap<(bool, u32), u64> {
        let mut ids = BTreeMap::new();
        for (key, stream) in &self.streams {
            *ids.entry((key >> 32 & 1 == 1, *key as u32)).or_default() += stream.frames;
        }
        ids
    }

    /// The node ids that a protocol is not listening for, but that use the ids of all its periodic messages.
    pub fn unexpected_nodes(&self, protocol: &Protocol) -> Vec<u8> {
        let bases =
            protocol.messages.iter().filter(|message| is_usual(message)).filter_map(|message| match message
                .address
            {
                Address::Node { base, .. } => Some(base),
                _ => None,
            });
        let bases: Vec<u32> = bases.collect();
        if bases.is_empty() || protocol.fixed_nodes {
            return Vec::new();
        }
        let channels = self.channels();
        let uses_all = |node: u8, channel: u8| {
            bases
                .iter()
                .map(|base| Id::new(base + u32::from(node), false))
                .all(|id| id.is_some_and(|id| self.streams.contains_key(&stream_key(channel, id))))
        };
        let others = (1..=127).filter(|node| !protocol.nodes.contains(node));
        others.filter(|&node| channels.iter().any(|&channel| uses_all(node, channel))).collect()
    }

    #[cold]
    fn add_stream(&mut self, channel: u8, id: Id) -> Need {
        let (mut routes, mut unit) =
            (Vec::new(), Unit { channel, source: id.is_extended().then_some(id.value() as u8) });
        for (index, codec) in self.codecs.iter().enumerate() {
            let Some(route) = codec.route_of(id) else { continue };
            unit = Unit::of(channel, codec.routes[route].address, id);
            self.evidence.entry(unit).or_default().entry(index).or_default().ids += 1;
            routes.push((index, route));
        }
        // The transport's own ids say nothing of a sender's protocol.
        let is_transport = routes.is_empty() && Transfers::has(id);
        *self.ids.entry(unit).or_default() += usize::from(!is_transport);
        self.streams
            .insert(stream_key(channel, id), Stream { frames: 1, routes, is_transport, sample: None });
        if is_transport { Need::Carrying } else { Need::Examining }
    }

    /// `carried` is the step of a frame that the transport protocol has joined already.
    fn examine(&mut self, record: Record, content: Content, carried: Option<Joined>) {
        let id = content.id;
        let Some(stream) = self.streams.get_mut(&stream_key(record.channel_index(), id)) else { return };
        if stream.routes.is_empty() {
            stream.sample = Frame::new(id, content.data);
        }
        for &(index, route) in &stream.routes {
            let (codec, payload) = (&self.codecs[index], &mut self.payload);
            let route = &codec.routes[route];
            let step = match carried {
                Some(step) => step.on(route),
                None => self.joiners[index].push((codec, route), || Spot::of(record), content, payload),
            };
            if !step.complete {
                continue;
            }
            let outcome = route.classify(&codec.protocol, payload, step.joined, step.exact);
            let unit = Unit::of(record.channel_index(), route.address, id);
            let evidence = self.evidence.entry(unit).or_default().entry(index).or_default();
            evidence.add((codec, &self.marks[index]), (id.value(), outcome), payload);
            if let (true, Outcome::Message(message)) = (self.thorough, outcome) {
                evidence.describe(codec, message, id, payload);
            }
        }
    }
}
