//! Periodic messages that a device which is present never sends, or sends only much later.

use std::collections::{BTreeMap, BTreeSet};

use cellwire_spec::model::{Address, Message, Sender};

use super::silence::Presence;
use super::track::{Device, Track};
use crate::codec::Codec;
use crate::findings::{Code, Course, Finding, Ledger, Topic};
use crate::notice::Severity;
use crate::wording::duration;
use cellwire_capture::Time;

/// A device must have been there for this many periods before a message is missed.
const PERIODS_TO_MISS: i64 = 3;
/// How long a device that is starting up may hold a message back, in nanoseconds.
const START_UP: i64 = 10_000_000_000;

/// `tracks` are in the order of their first frames.
pub(super) fn report(codecs: &[Codec], tracks: &[Track], presences: &[Presence], ledger: &mut Ledger) {
    let mut starts: BTreeMap<(Device, usize), &Track> = BTreeMap::new();
    let mut present: BTreeMap<Device, (&Track, Time)> = BTreeMap::new();
    for track in tracks {
        let message = &codecs[track.protocol].protocol.messages[track.message];
        starts.entry((expected_from(message, track.device()), track.message)).or_insert(track);
        if message.sender == Sender::Device && !message.generic {
            let (_, last) = present.entry(track.device()).or_insert((track, track.last));
            *last = track.last.max(*last);
        }
    }
    let repeating = tracks.iter().filter(|track| track.repeats() > PERIODS_TO_MISS.unsigned_abs());
    let repeating: BTreeSet<Device> = repeating.map(Track::device).collect();
    let mut judged = BTreeSet::new();
    for (&device, &(first, last)) in &present {
        let protocol = &codecs[device.0].protocol;
        // Frames that do not name their sender are no further device beside those that do.
        let has_named =
            present.range((device.0, device.1, Some(0))..=(device.0, device.1, Some(u8::MAX))).count() > 0;
        for (index, message) in protocol.messages.iter().enumerate() {
            let Some(period) = message.period_ms.filter(|_| message.implemented && !message.optional) else {
                continue;
            };
            let (sender, patience) =
                (expected_from(message, device), PERIODS_TO_MISS * i64::from(period) * 1_000_000);
            let patience = if message.assumed_period { patience.max(START_UP) } else { patience };
            // Without a required period, a slow device's rounds count, although they look like pauses.
            let has_rounds = message.assumed_period && repeating.contains(&device);
            let paused = if has_rounds { 0 } else { presences[first.presence].paused };
            if (device.2.is_none() && has_named && !is_shared(message))
                || last.nanos() - first.start.nanos() - paused <= patience
                || !judged.insert((sender, index))
            {
                continue;
            }
            // Without a host on the bus, the battery is not at fault.
            let (severity, party) = match message.sender {
                Sender::Host => (Severity::Note, &protocol.host.name),
                _ => (Severity::Warning, &protocol.device.name),
            };
            let delay = |own: &&Track| own.start.nanos() - first.start.nanos() - own.paused_before;
            let (detail, fault) = match starts.get(&(sender, index)).map(delay) {
                None => (0, "is never sent".into()),
                Some(delay) if delay > patience.max(START_UP) && message.sender != Sender::Host => {
                    (1, format!("is not sent for the first {}", duration(delay as f64 / 1e9)))
                }
                Some(_) => continue,
            };
            let topic = Topic { detail, ..Topic::of(Code::Missing, severity, device.0, index) };
            ledger.count(topic, sender.2, || {
                let every = duration(f64::from(period) / 1000.0);
                let when = match &message.answers {
                    Some(poll) => format!("in answer to {poll}"),
                    None if message.assumed_period => "regularly".to_owned(),
                    None => format!("every {every}"),
                };
                let text = format!("{fault}; the guide has the {party} send it {when}");
                Finding {
                    first: Some(first.first.clone()),
                    course: Course::of_span(detail == 0),
                    ..topic.finding(text).on_message(message)
                }
            });
        }
    }
}

/// A host's message, or one whose id does not name its sender, need come only once on a channel.
fn is_shared(message: &Message) -> bool {
    message.sender == Sender::Host
        || matches!(message.address, Address::Fixed { .. } | Address::Pgn { source: Some(_), .. })
}

fn expected_from(message: &Message, (protocol, channel, source): Device) -> Device {
    (protocol, channel, source.filter(|_| !is_shared(message)))
}
