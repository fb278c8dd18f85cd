//! Follows when each sender sends each message, and judges that at a recording's end.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use cellwire_spec::model::{Message, Sender};
use rustc_hash::FxHashMap;

use super::modes::Modes;
use super::pauses::Recording;
use super::silence::{Presence, Silence};
use super::track::{Cadence, Device, Track};
use super::{absences, repeats};
use crate::codec::Codec;
use crate::findings::{Code, Ledger, Topic};
use crate::notice::Severity;
use crate::traffic::Arrival;
use cellwire_capture::Time;

/// Bounds the memory. Further messages of further senders are not timed.
const MAX_TRACKS: usize = 1 << 14;

#[derive(Clone)]
pub(super) struct Timing {
    codecs: Arc<[Codec]>,
    /// As a fraction of the period.
    tolerance: f64,
    tracks: Vec<Track>,
    /// By protocol, message, and sender with its instance.
    track_indexes: FxHashMap<(u32, u32, u64), usize>,
    /// By protocol and message, how many more may come because they were asked for.
    requested: FxHashMap<(usize, usize), u64>,
    /// By channel.
    channels: Box<[Option<Silence>; 256]>,
    presences: Vec<Presence>,
    /// By device, and whether it is a host.
    presence_indexes: FxHashMap<(Device, bool), usize>,
    start: Option<Time>,
    has_run: bool,
    cadences: Vec<Cadence>,
}

impl Timing {
    pub fn new(codecs: Arc<[Codec]>, tolerance: f64) -> Self {
        let (tracks, requested, cadences, presences, presence_indexes) = Default::default();
        Self {
            codecs,
            tolerance,
            tracks,
            track_indexes: FxHashMap::default(),
            requested,
            channels: Box::new([None; 256]),
            presences,
            presence_indexes,
            start: None,
            has_run: false,
            cadences,
        }
    }

    #[inline(always)]
    pub fn advance(&mut self, channel: u8, now: Time) {
        self.start.get_or_insert(now);
        self.channels[usize::from(channel)].get_or_insert(Silence::new(now)).hear(now);
    }

    /// No frame has come until this time, with which the recording ends.
    pub fn wait_until(&mut self, end: Time) {
        self.channels.iter_mut().flatten().for_each(|channel| channel.last = channel.last.max(end));
    }

    pub fn latest(&self) -> Option<Time> {
        self.channels.iter().flatten().map(|channel| channel.last).max()
    }

    /// Whether any recording had times that advance.
    pub fn has_run(&self) -> bool {
        self.has_run
    }

    pub fn has_heard(&self, protocol: usize, channel: u8, source: u8) -> bool {
        let is_its = |track: &&Track| track.device() == (protocol, channel, Some(source));
        self.tracks.iter().filter(is_its).any(|track| self.message_of(track).sender != Sender::Host)
    }

    pub fn expect_extra(&mut self, protocol: usize, message: usize) {
        *self.requested.entry((protocol, message)).or_default() += 1;
    }

    /// `known` is kept by the caller for each sender of each message, until the recording ends.
    #[inline(always)]
    pub fn message(&mut self, arrival: &Arrival, index: usize, now: Time, known: &mut Option<usize>) {
        if known.is_none() {
            *known = self.find_or_start_track(arrival, index, now);
        }
        let Some(track) = known.map(|at| &mut self.tracks[at]) else { return };
        let (presence, line) = (&mut self.presences[track.presence], arrival.record.line());
        presence.hear(now, line, track.owed_period);
        track.add(now, line, presence, self.channels[usize::from(track.channel)].as_ref());
    }

    /// It gives `None` unless the track is there already.
    #[cold]
    fn find_or_start_track(&mut self, arrival: &Arrival, index: usize, now: Time) -> Option<usize> {
        let key = (arrival.protocol as u32, index as u32, arrival.sender_key(index));
        let known = self.track_indexes.get(&key).copied();
        if known.is_some() || self.tracks.len() == MAX_TRACKS {
            return known;
        }
        let device = (arrival.protocol, arrival.record.channel_index(), arrival.source());
        let is_host = arrival.codec.protocol.messages[index].sender == Sender::Host;
        let presence = *self.presence_indexes.entry((device, is_host)).or_insert_with(|| {
            self.presences.push(Presence::new(now));
            self.presences.len() - 1
        });
        let (mut track, presence) =
            (Track::new(arrival, index, now, presence), &mut self.presences[presence]);
        presence.hear(now, arrival.record.line(), track.owed_period);
        track.paused_before = presence.paused;
        self.track_indexes.insert(key, self.tracks.len());
        self.tracks.push(track);
        None
    }

    fn message_of(&self, track: &Track) -> &Message {
        &self.codecs[track.protocol].protocol.messages[track.message]
    }

    pub fn end_recording(&mut self, modes: &Modes, ledger: &mut Ledger) {
        let mut tracks = std::mem::take(&mut self.tracks);
        self.track_indexes.clear();
        // Some converters give every frame the same time.
        if self.start < self.latest() {
            self.has_run = true;
            tracks.sort_by_key(|track| track.first.line);
            let doubled = self.doubled(&tracks);
            let (codecs, presences) = (&self.codecs[..], &self.presences[..]);
            let ends = &|channel: u8| self.channels[usize::from(channel)].map(|channel| channel.last);
            let has_ended =
                Recording { codecs, tracks: &tracks, presences, ends, modes }.report_pauses(ledger);
            let stuck = repeats::report(codecs, &tracks, ledger);
            for track in &tracks {
                let requests = self.requested.get(&(track.protocol, track.message)).copied().unwrap_or(0);
                let own_end = presences[track.presence].periodic.filter(|_| has_ended[track.presence]);
                let (end, message) =
                    (own_end.map(|it| it.last).or(ends(track.channel)), self.message_of(track));
                let is_doubled = message.sender != Sender::Host && doubled.contains(&track.device());
                if !stuck.iter().any(|&stuck| std::ptr::eq(stuck, track)) {
                    track.judge(message, (self.tolerance, requests), (end, is_doubled), ledger);
                }
                let cadence = track.cadence(message, self.tolerance, requests);
                self.cadences.extend((self.cadences.len() < MAX_TRACKS).then_some(cadence));
            }
            if tracks.len() < MAX_TRACKS {
                // A sender that is stuck never gets to its other messages.
                let blocked: BTreeSet<Device> = stuck.into_iter().map(Track::device).collect();
                tracks.retain(|track| !blocked.contains(&track.device()));
                absences::report(codecs, &tracks, presences, ledger);
            } else {
                let topic = Topic::general(Code::Period, Severity::Warning);
                let text =
                    "there are too many senders to time them all: pick some with --source or --channel";
                ledger.count(topic, None, || topic.finding(text.into()));
            }
        }
        self.requested.clear();
        self.presences.clear();
        self.presence_indexes.clear();
        (self.start, *self.channels) = (None, [None; 256]);
    }

    /// The devices that send each of several periodic messages at twice the guide's rate.
    fn doubled(&self, tracks: &[Track]) -> BTreeSet<Device> {
        let mut ratios: BTreeMap<Device, Vec<f64>> = BTreeMap::new();
        for track in tracks.iter().filter(|track| self.message_of(track).sender != Sender::Host) {
            ratios.entry(track.device()).or_default().extend(track.ratio(self.message_of(track)));
        }
        ratios.retain(|_, ratios| ratios.len() > 1 && ratios.iter().all(|ratio| (0.4..0.55).contains(ratio)));
        ratios.into_keys().collect()
    }

    pub fn into_cadences(self) -> Vec<Cadence> {
        self.cadences
    }
}
