//! Keeps a watch on each battery in a capture, and turns what they conclude into findings.

use std::collections::BTreeSet;
use std::sync::Arc;

use cellwire_capture::Time;
use cellwire_spec::model::{Measure, Scope, Sender};
use rustc_hash::FxHashMap;

use super::checks::Objection;
use super::memory::Mark;
use super::plan::{Plan, signal_at};
use super::portrait::{Backdrop, Battery, Host, nanoseconds};
use super::thresholds::lifetime;
use super::watch::{Depth, Watch};
use crate::codec::Codec;
use crate::findings::{Code, Family, Finding, Ledger, Topic};
use crate::notice::Severity;
use crate::traffic::{Arrival, Break};

/// Bounds the memory. Further batteries are not followed, and a finding says so.
const MAX_WATCHES: usize = 1024;
const SCOPES: [Scope; 2] = [Scope::System, Scope::Pack];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Identity {
    protocol: usize,
    channel: u8,
    is_pack: bool,
    source: Option<u8>,
    instance: Option<u64>,
}

impl Identity {
    /// One number, because that hashes fastest.
    #[inline]
    fn key(self) -> u64 {
        let (protocol, instance) = (self.protocol as u64, self.instance.unwrap_or(0) & 0xFF_FFFF);
        let source = self.source.map_or(0, |source| 256 + u64::from(source));
        protocol << 42 | instance << 18 | source << 9 | u64::from(self.channel) << 1 | u64::from(self.is_pack)
    }
}

/// Who takes note of one sender's message.
#[derive(Clone, Copy)]
pub(crate) enum Followers {
    /// It only shows that a host is there.
    Host,
    /// The indexes of some entries, and how many those are.
    Watches([usize; 2], usize),
}

#[derive(Clone)]
struct Entry {
    identity: Identity,
    /// The run of recordings in which it was last heard.
    era: u64,
    watch: Watch,
}

#[derive(Clone)]
pub(crate) struct Batteries {
    codecs: Arc<[Codec]>,
    depth: Depth,
    /// By protocol and scope. They are made when first needed.
    plans: Vec<Option<[Arc<Plan>; 2]>>,
    entries: Vec<Entry>,
    indexes: FxHashMap<u64, usize>,
    is_full: bool,
    /// By protocol and channel, when a host was last heard.
    hosts: FxHashMap<(usize, u8), i64>,
    /// It counts the breaks after which nothing that a battery said still holds.
    era: u64,
    /// The time at which the recording began, and how much time the earlier recordings took.
    origin: (Option<Time>, i64),
    is_timed: bool,
}

/// What the rest of a validation knows at the end of the capture.
pub(crate) struct Closing<'a> {
    /// The time of the last frame.
    pub end: Option<Time>,
    pub channels: &'a [String],
    /// The channels and protocols whose frames are garbage.
    pub noise: &'a BTreeSet<(u8, usize)>,
    /// By protocol and message.
    pub is_swapped: &'a dyn Fn(usize, usize) -> bool,
    /// By protocol and channel, the measures that another protocol which fits as well reads differently.
    /// It gives `None` if there is no such protocol.
    pub disputed: &'a dyn Fn(usize, u8) -> Option<Vec<Measure>>,
}

impl Batteries {
    pub fn new(codecs: Arc<[Codec]>, depth: Depth) -> Self {
        let (entries, indexes, hosts, origin) = Default::default();
        let plans = codecs.iter().map(|_| None).collect();
        Self {
            codecs,
            depth,
            plans,
            entries,
            indexes,
            is_full: false,
            hosts,
            era: 0,
            origin,
            is_timed: false,
        }
    }

    /// `end` is the time at which the recording before this one ended.
    pub fn start_recording(&mut self, end: Option<Time>, now: Option<Time>, cause: Break) {
        for entry in &mut self.entries {
            entry.watch.interrupt(&self.codecs[entry.identity.protocol]);
        }
        self.era += u64::from(!matches!(cause, Break::ClockJump(1..)));
        self.origin = (now, self.elapsed(end));
    }

    #[inline(always)]
    fn elapsed(&mut self, now: Option<Time>) -> i64 {
        let Some(now) = now else { return self.origin.1 };
        let since_start = now.nanos() - self.origin.0.get_or_insert(now).nanos();
        self.is_timed |= since_start > 0;
        self.origin.1 + since_start.max(0)
    }

    /// `is_write` tells that a host has sent a message which the battery sends too. `followers` is kept by the
    /// caller for each sender of each message, and is `None` at first.
    #[inline(always)]
    pub fn message(
        &mut self,
        arrival: &Arrival,
        index: usize,
        is_write: bool,
        followers: &mut Option<Followers>,
    ) {
        let followers = match followers {
            _ if is_write => Followers::Host,
            Some(known) => *known,
            None => *followers.insert(self.followers(arrival, index)),
        };
        let Followers::Watches(watches, count) = followers else { return self.hear_host(arrival) };
        for &at in &watches[..count.min(watches.len())] {
            let now = self.mark(arrival);
            let entry = &mut self.entries[at];
            if entry.era != self.era {
                entry.era = self.era;
                entry.watch.forget(arrival.record.batch().input().clone(), now);
            }
            entry.watch.message(arrival, index, now, self.is_timed && arrival.now.is_some());
        }
    }

    #[inline(never)]
    fn hear_host(&mut self, arrival: &Arrival) {
        let at = self.elapsed(arrival.now);
        self.hosts.insert((arrival.protocol, arrival.record.channel_index()), at);
    }

    #[inline(always)]
    fn mark(&mut self, arrival: &Arrival) -> Mark {
        Mark { at: self.elapsed(arrival.now), line: arrival.record.line(), time: arrival.record.time() }
    }

    #[cold]
    fn followers(&mut self, arrival: &Arrival, index: usize) -> Followers {
        let (protocol, channel) = (&arrival.codec.protocol, arrival.record.channel_index());
        if protocol.messages[index].sender == Sender::Host {
            return Followers::Host;
        }
        let (mut watches, mut count) = ([0; 2], 0);
        for is_pack in [false, true] {
            let plans = &mut self.plans[arrival.protocol];
            let plan = &plans.get_or_insert_with(|| SCOPES.map(|scope| Arc::new(Plan::new(protocol, scope))))
                [usize::from(is_pack)];
            if !plan.messages[index].is_relevant || !arrival.is_from_own_device() {
                continue;
            }
            let instance = plan.is_by_instance.then(|| arrival.instance(index)).flatten().map(|it| it as u64);
            let identity =
                Identity { protocol: arrival.protocol, channel, is_pack, source: arrival.source(), instance };
            let (known, now) = (self.indexes.get(&identity.key()).copied(), self.mark(arrival));
            if let Some(at) = known.or_else(|| self.admit(identity, arrival, now)) {
                (watches[count], count) = (at, count + 1);
            }
        }
        Followers::Watches(watches, count)
    }

    #[cold]
    fn admit(&mut self, identity: Identity, arrival: &Arrival, now: Mark) -> Option<usize> {
        self.is_full |= self.entries.len() == MAX_WATCHES;
        let plan = self.plans[identity.protocol].as_ref().filter(|_| !self.is_full)?
            [usize::from(identity.is_pack)]
        .clone();
        let watch = Watch::new(plan, arrival.record.batch().input().clone(), now, self.depth);
        self.indexes.insert(identity.key(), self.entries.len());
        self.entries.push(Entry { identity, era: self.era, watch });
        Some(self.entries.len() - 1)
    }

    /// The protocol and message of each number that can be true only with its bytes swapped.
    pub fn swapped_numbers(&mut self) -> Vec<(usize, usize)> {
        let mut places = Vec::new();
        for Entry { identity, watch, .. } in &mut self.entries {
            let codec = &self.codecs[identity.protocol];
            watch.interrupt(codec);
            let swapped = watch
                .conclude(codec, self.is_timed, &[])
                .objections
                .into_iter()
                .filter(Objection::is_byte_swapped);
            places.extend(swapped.map(|objection| (identity.protocol, objection.complaint.origin)));
        }
        // Several instances that have one slip are no more evidence than one.
        places.sort_unstable();
        places.dedup();
        places.into_iter().map(|(protocol, (message, _))| (protocol, message)).collect()
    }

    /// Writes the findings to the ledger. It gives the batteries, and the other senders of a battery's messages.
    pub fn finish(mut self, closing: &Closing, ledger: &mut Ledger) -> (Vec<Battery>, Vec<Battery>) {
        let end = self.elapsed(closing.end);
        for entry in &mut self.entries {
            entry.watch.interrupt(&self.codecs[entry.identity.protocol]);
        }
        self.entries.retain(|entry| entry.watch.is_battery || !entry.watch.memory.is_other);
        self.entries
            .retain(|entry| !closing.noise.contains(&(entry.identity.channel, entry.identity.protocol)));
        self.entries.sort_by_key(|entry| entry.identity);
        let (mut batteries, mut others) = (Vec::new(), Vec::new());
        for (serial, Entry { identity, watch, era }) in self.entries.iter().enumerate() {
            let (codec, is_listed) = (&self.codecs[identity.protocol], self.is_listed(serial));
            let disputed = (closing.disputed)(identity.protocol, identity.channel);
            let conclusion = watch.conclude(codec, self.is_timed, disputed.as_deref().unwrap_or_default());
            let is_swapped = &|message| (closing.is_swapped)(identity.protocol, message);
            // The whole battery's permissions are what counts, where they are known.
            let is_of_interest = |objection: &Objection| {
                let is_legible = !is_swapped(objection.complaint.origin.0);
                objection.code == Code::Implausible
                    || (is_legible && (is_listed || objection.code == Code::Alarm))
            };
            for (index, objection) in conclusion.objections.into_iter().filter(is_of_interest).enumerate() {
                report(codec, *identity, (serial, index), objection, ledger);
            }
            // A battery of an earlier input was not silent at the end of its own.
            let end = self.is_timed.then_some(if *era == self.era { end } else { watch.memory.last.at });
            let battery = Battery {
                channel: closing
                    .channels
                    .get(usize::from(identity.channel))
                    .filter(|_| closing.channels.len() > 1)
                    .cloned(),
                source: identity.source,
                instance: identity.instance,
                host: self.host(*identity, end),
                ..Backdrop {
                    codec,
                    end,
                    is_swapped,
                    has_rival: disputed.is_some(),
                    unsure: conclusion.unsure,
                }
                .portray(watch)
            };
            match (is_listed, identity.is_pack) {
                (true, _) => batteries.push(battery),
                (false, false) if !watch.memory.is_other => others.push(battery),
                _ => {}
            }
        }
        if self.is_full {
            let topic = Topic::general(Code::Implausible, Severity::Warning);
            let text =
                "there are too many batteries to follow them all: pick some with --source or --channel";
            ledger.count(topic, None, || topic.finding(text.into()));
        }
        (batteries, others)
    }

    /// Sure batteries are listed. Without any, every sender that may be one is, and failing that the packs.
    fn is_listed(&self, index: usize) -> bool {
        let standing =
            |entry: &Entry| (!entry.watch.memory.is_other, !entry.identity.is_pack, entry.watch.is_battery);
        let own = &self.entries[index];
        let neighbours = self.entries.iter().filter(|entry| entry.identity.channel == own.identity.channel);
        neighbours.map(standing).max() == Some(standing(own))
    }

    fn host(&self, identity: Identity, end: Option<i64>) -> Host {
        let protocol = &self.codecs[identity.protocol].protocol;
        let owed =
            protocol.messages.iter().filter(|it| it.sender == Sender::Host && it.implemented && !it.optional);
        let period = owed.filter_map(|message| message.period_ms).min();
        let heard = self.hosts.get(&(identity.protocol, identity.channel));
        let silence = end.zip(heard).map(|(end, heard)| end - heard);
        Host {
            name: protocol.host.name.clone(),
            is_expected: period.is_some(),
            is_heard: heard.is_some(),
            silent_for: silence
                .filter(|silence| period.is_some() && *silence > lifetime(period))
                .map(nanoseconds),
            ..Host::default()
        }
    }
}

fn report(
    codec: &Codec,
    identity: Identity,
    (serial, index): (usize, usize),
    objection: Objection,
    ledger: &mut Ledger,
) {
    let is_byte_swapped = objection.is_byte_swapped();
    let Objection { code, severity, complaint, count, course, alarm } = objection;
    let (message, signal) = complaint.origin;
    // Only `diagnose` fails for what the values mean.
    let topic = Topic::of(code, severity.max(Severity::Warning), identity.protocol, message);
    let topic = Topic { signal: Some(signal), detail: (serial as u64 + 1) << 16 | index as u64, ..topic };
    let instance = identity.instance.map(|instance| format!("of instance {instance} ")).unwrap_or_default();
    let finding = || Finding {
        signal: Some(signal_at(codec, complaint.origin).name.clone()),
        first: Some(complaint.place),
        value: complaint.value,
        allowed: complaint.allowed,
        causes: complaint.causes,
        is_byte_swapped,
        course,
        diagnosed: Some(severity),
        family: alarm.map(|alarm| Family::Alarm { battery: serial, alarm }),
        ..topic.finding(instance + &complaint.text).on_message(&codec.protocol.messages[message])
    };
    ledger.count(topic, identity.source, finding).finding.count = count;
}
