//! Makes traffic that keeps to a guide. The same seed gives the same frames on any machine.

mod bus;
mod overrides;
mod values;

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use anyhow::Result;
use cellwire_spec::Frame;
use cellwire_spec::model::{Address, Endpoints, Message, Protocol, Role, Sender};

use self::overrides::Overrides;
use self::values::Source;
use crate::capture::Time;
use crate::{codec, terminal};

/// About the length of a frame with its stuff bits.
const BITS_PER_FRAME: i64 = 135;
const ASSUMED_BITRATE: u32 = 250_000;
/// A message is late by up to this part of its period.
const JITTER: i64 = 200;

pub(crate) struct Simulation<'a> {
    talkers: Vec<Talker<'a>>,
    /// When each talker next sends, with its index.
    schedule: BinaryHeap<Reverse<(i64, usize)>>,
    random: fastrand::Rng,
    /// The next fast packet's number, by id.
    sequences: HashMap<u32, u8>,
    frame_time: i64,
    bus_free: i64,
}

/// One sender of one message.
struct Talker<'a> {
    protocol: &'a Protocol,
    message: &'a Message,
    endpoints: Endpoints,
    sources: Vec<Source>,
    sent: u64,
}

impl Talker<'_> {
    /// At a time in nanoseconds.
    fn payload(&self, time: i64) -> Result<Vec<u8>> {
        let values: Vec<_> = self.sources.iter().map(|source| Some(source.value(time, self.sent))).collect();
        codec::payload(self.message, &values)
    }
}

impl<'a> Simulation<'a> {
    /// `devices` are source addresses or node ids, and `settings` are `name=value`.
    pub fn new(protocols: &'a [Protocol], devices: &[u8], settings: &[String], seed: u64) -> Result<Self> {
        let overrides = Overrides::parse(protocols, settings, is_sent_unasked)?;
        overrides.surprises().into_iter().for_each(terminal::warning);
        let mut talkers = Vec::new();
        for protocol in protocols {
            let is_sent =
                |message: &&Message| is_sent_unasked(protocol, message) || overrides.touches(message);
            for message in protocol.messages.iter().filter(is_sent) {
                for (index, endpoints) in senders(protocol, message, devices).into_iter().enumerate() {
                    let seed = seed.wrapping_add((index as u64) << 32);
                    let sources =
                        message.signals.iter().map(|signal| Source::new(signal, overrides.get(signal), seed));
                    talkers.push(Talker {
                        protocol,
                        message,
                        endpoints,
                        sources: sources.collect(),
                        sent: 0,
                    });
                }
            }
        }
        // A device names itself before it sends anything else.
        talkers.sort_by_key(|talker| talker.message.period_ms.is_some());
        let bitrate = protocols.iter().find_map(|protocol| protocol.bitrate).unwrap_or(ASSUMED_BITRATE);
        let frame_time = BITS_PER_FRAME * 1_000_000_000 / i64::from(bitrate.max(1));
        bus::check_ids(&talkers)?;
        bus::check_load(&talkers, frame_time)?;
        Ok(Self {
            schedule: (0..talkers.len()).map(|index| Reverse((0, index))).collect(),
            talkers,
            random: fastrand::Rng::with_seed(seed),
            sequences: HashMap::new(),
            frame_time,
            bus_free: 0,
        })
    }

    pub fn is_silent(&self) -> bool {
        self.talkers.is_empty()
    }

    /// Sends the next message that is due before `end`. Returns false if there is none.
    pub fn step(&mut self, end: Time, mut send: impl FnMut(Time, Frame)) -> Result<bool> {
        let Some(Reverse((due, index))) = self.schedule.pop().filter(|Reverse((due, _))| *due < end.0) else {
            return Ok(false);
        };
        let talker = &mut self.talkers[index];
        let payload = talker.payload(due)?;
        let next = self.sequences.entry(talker.message.address.id(talker.endpoints)).or_default();
        let sequence = std::mem::replace(next, next.wrapping_add(1));
        for frame in codec::frames(talker.message, talker.endpoints, &payload, sequence) {
            let time = due.max(self.bus_free);
            send(Time(time), frame);
            self.bus_free = time + self.frame_time;
        }
        talker.sent += 1;
        if let Some(period) = period_of(talker.message) {
            let due = period * talker.sent as i64 + self.random.i64(0..=period / JITTER);
            self.schedule.push(Reverse((due, index)));
        }
        Ok(true)
    }
}

/// In nanoseconds. A broadcast measurement for which the guide gives no period is sent each second.
fn period_of(message: &Message) -> Option<i64> {
    let varies =
        message.signals.iter().any(|signal| signal.typical.as_ref().is_some_and(|(low, high)| low != high));
    message
        .period_ms
        .or((varies && message.role == Role::Plain).then_some(1000))
        .map(|period| i64::from(period) * 1_000_000)
}

/// Whether it has a period, or else the spec has typical values for it and it needs no answer.
fn is_sent_unasked(protocol: &Protocol, message: &Message) -> bool {
    let needs_partner = !matches!(message.role, Role::Plain | Role::Value { .. })
        || !message.answered_by.is_empty()
        || protocol.modes.iter().any(|mode| mode.required_by.contains(&message.name));
    let is_typical = message.signals.iter().any(|signal| signal.typical.is_some());
    message.implemented && (message.period_ms.is_some() || is_typical && !needs_partner)
}

fn senders(protocol: &Protocol, message: &Message, devices: &[u8]) -> Vec<Endpoints> {
    let usual = protocol.default_endpoints(message);
    let is_each_devices = match message.address {
        Address::Node { .. } => true,
        Address::Pgn { source: None, .. } => message.sender != Sender::Host,
        _ => false,
    };
    let from = |&source: &u8| {
        let mut endpoints = usual;
        endpoints.source = source;
        endpoints
    };
    if is_each_devices && !devices.is_empty() { devices.iter().map(from).collect() } else { vec![usual] }
}
