//! A sender that repeats one frame without end, as a CAN controller does until another acknowledges it.

use cellwire_spec::model::Sender;

use super::track::Track;
use crate::codec::Codec;
use crate::findings::{Code, Course, Finding, Ledger, Topic};
use crate::notice::Severity;
use crate::wording::duration;

const MIN_REPEATS: u64 = 100;
/// In seconds. A frame takes about 1 ms at 125 kbit/s, and is sent again at once.
const MAX_INTERVAL: f64 = 0.005;
/// The most that the interval may be, as a share of the guide's period.
const MAX_SHARE: f64 = 0.05;
/// Tells this finding from the others about a missing message.
const DETAIL: u64 = 3 << 24;

/// Reports each message that is stuck so, and returns them.
pub(super) fn report<'a>(codecs: &[Codec], tracks: &'a [Track], ledger: &mut Ledger) -> Vec<&'a Track> {
    let mut stuck = Vec::new();
    for track in tracks.iter().filter(|track| track.repeats() >= MIN_REPEATS) {
        let protocol = &codecs[track.protocol].protocol;
        let message = &protocol.messages[track.message];
        let Some((ratio, period)) = track.ratio(message).zip(message.period_ms) else { continue };
        let interval = ratio * f64::from(period) / 1000.0;
        // Whatever else is heard meanwhile would acknowledge it, or shows that the sender gets on.
        let alone_since = track.last.nanos() - (MIN_REPEATS as f64 * interval * 1e9) as i64;
        let is_heard = |other: &&Track| other.channel == track.channel && other.last.nanos() >= alone_since;
        if interval > MAX_INTERVAL || ratio > MAX_SHARE || tracks.iter().filter(is_heard).count() > 1 {
            continue;
        }
        let (sender, receiver) = match message.sender {
            Sender::Host => (&protocol.host.name, &protocol.device.name),
            _ => (&protocol.device.name, &protocol.host.name),
        };
        let topic = Topic::of(Code::Missing, Severity::Error, track.protocol, track.message);
        let topic = Topic { detail: DETAIL | track.sender_detail(), ..topic };
        let text = format!("is repeated every {}, and the {sender} sends nothing else", duration(interval));
        let cause = format!(
            "no device acknowledges the frame: the {receiver} is off, is not connected or has another bit rate, \
             and the logger only listens"
        );
        ledger.count(topic, track.device().2, || Finding {
            first: Some(track.first.clone()),
            course: Course::Standing,
            causes: vec![cause],
            ..topic.finding(text).on_message(message)
        });
        stuck.push(track);
    }
    stuck
}
