//! Periods, dropouts, and messages that never come.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use cellwire_spec::model::{Address, Message, Sender};
use rustc_hash::{FxHashMap, FxHashSet};

use super::track::{Cadence, Track};
use super::{Code, Finding, Ledger, Place, Severity, Topic};
use crate::capture::Time;
use crate::codec::Codec;
use crate::traffic::Arrival;
use crate::wording;

/// Bounds the memory. Further messages of further senders are not timed.
const MAX_TRACKS: usize = 1 << 14;
/// A device must have been there for this many periods before a message is missed.
const PERIODS_TO_MISS: i64 = 3;

/// A protocol, a channel, and a source address or node id.
type Device = (usize, u8, Option<u8>);

pub(super) struct Timing {
    codecs: Rc<[Codec]>,
    /// As a fraction of the period.
    tolerance: f64,
    /// By protocol, message, and sender with its instance.
    tracks: FxHashMap<(u32, u32, u64), Track>,
    /// Protocols and messages that have been asked for, and so may come more often.
    requested: FxHashSet<(usize, usize)>,
    /// By channel.
    ends: Box<[Option<Time>; 256]>,
    start: Option<Time>,
    has_run: bool,
    cadences: Vec<Cadence>,
}

impl Timing {
    pub fn new(codecs: Rc<[Codec]>, tolerance: f64) -> Self {
        let (tracks, requested, cadences) = Default::default();
        Self {
            codecs,
            tolerance,
            tracks,
            requested,
            ends: Box::new([None; 256]),
            start: None,
            has_run: false,
            cadences,
        }
    }

    #[inline]
    pub fn advance(&mut self, channel: u8, now: Time) {
        self.start.get_or_insert(now);
        self.ends[usize::from(channel)] = Some(now);
    }

    pub fn latest(&self) -> Option<Time> {
        self.ends.iter().flatten().max().copied()
    }

    /// Whether any recording had times that advance.
    pub fn has_run(&self) -> bool {
        self.has_run
    }

    pub fn has_heard(&self, protocol: usize, channel: u8, source: u8) -> bool {
        let is_its = |track: &&Track| track.device() == (protocol, channel, Some(source));
        self.tracks.values().filter(is_its).any(|track| self.message_of(track).sender != Sender::Host)
    }

    pub fn expect_extra(&mut self, protocol: usize, message: usize) {
        self.requested.insert((protocol, message));
    }

    #[inline]
    pub fn message(&mut self, arrival: &Arrival, index: usize, now: Time) {
        let key = (arrival.protocol as u32, index as u32, arrival.sender_key(index));
        let has_room = self.tracks.len() < MAX_TRACKS;
        match self.tracks.get_mut(&key) {
            Some(track) => track.add(now, arrival.record.line),
            None if has_room => drop(self.tracks.insert(key, Track::new(arrival, index, now))),
            None => {}
        }
    }

    fn message_of(&self, track: &Track) -> &Message {
        &self.codecs[track.protocol].protocol.messages[track.message]
    }

    pub fn end_recording(&mut self, ledger: &mut Ledger) {
        let mut tracks: Vec<Track> = std::mem::take(&mut self.tracks).into_values().collect();
        // Some converters give every frame the same time.
        if self.start < self.latest() {
            self.has_run = true;
            tracks.sort_by_key(|track| track.first.line);
            for track in &tracks {
                let is_requested = self.requested.contains(&(track.protocol, track.message));
                let (end, message) = (self.ends[usize::from(track.channel)], self.message_of(track));
                track.judge(message, (self.tolerance, is_requested), end, ledger);
                let cadence = track.cadence(message, self.tolerance, is_requested);
                self.cadences.extend((self.cadences.len() < MAX_TRACKS).then_some(cadence));
            }
            if tracks.len() < MAX_TRACKS {
                self.report_never_sent(&tracks, ledger);
            } else {
                let topic = Topic::general(Code::Period, Severity::Warning);
                let text =
                    "there are too many senders to time them all: pick some with --source or --channel";
                ledger.count(topic, None, || topic.finding(text.into()));
            }
        }
        (self.start, *self.ends) = (None, [None; 256]);
    }

    fn report_never_sent(&self, tracks: &[Track], ledger: &mut Ledger) {
        let mut sent: BTreeSet<(Device, usize)> = BTreeSet::new();
        let mut present: BTreeMap<Device, (&Place, Time, Time)> = BTreeMap::new();
        for track in tracks {
            let message = self.message_of(track);
            sent.insert((expected_from(message, track.device()), track.message));
            if message.sender == Sender::Device && !message.generic {
                let span = present.entry(track.device()).or_insert((&track.first, track.start, track.last));
                span.2 = span.2.max(track.last);
            }
        }
        for (&device, &(place, start, last)) in &present {
            for (index, message) in self.codecs[device.0].protocol.messages.iter().enumerate() {
                let Some(period) = message.period_ms.filter(|_| message.implemented && !message.optional)
                else {
                    continue;
                };
                let sender = expected_from(message, device);
                if last.0 - start.0 <= PERIODS_TO_MISS * i64::from(period) * 1_000_000
                    || !sent.insert((sender, index))
                {
                    continue;
                }
                // Without a host on the bus, the battery is not at fault.
                let (protocol, is_hosts) = (&self.codecs[device.0].protocol, message.sender == Sender::Host);
                let (severity, party) = if is_hosts {
                    (Severity::Note, &protocol.host)
                } else {
                    (Severity::Warning, &protocol.device)
                };
                let topic = Topic::of(Code::Missing, severity, device.0, index);
                ledger.count(topic, sender.2, || {
                    let every = wording::duration(f64::from(period) / 1000.0);
                    let text =
                        format!("is never sent; the guide has the {} send it every {every}", party.name);
                    Finding { first: Some(place.clone()), ..topic.finding(text).on_message(message) }
                });
            }
        }
    }

    pub fn into_cadences(self) -> Vec<Cadence> {
        self.cadences
    }
}

/// A host's message, or one whose id does not name its sender, need come only once on a channel.
fn expected_from(message: &Message, (protocol, channel, source): Device) -> Device {
    let is_shared = message.sender == Sender::Host
        || matches!(message.address, Address::Fixed { .. } | Address::Pgn { source: Some(_), .. });
    (protocol, channel, source.filter(|_| !is_shared))
}
