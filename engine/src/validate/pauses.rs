//! One finding for a device that pauses or falls silent, and one for a whole capture that does.

use std::collections::BTreeMap;

use cellwire_capture::Time;
use cellwire_spec::model::Sender;

use super::modes::Modes;
use super::silence::Presence;
use super::track::Track;
use crate::codec::Codec;
use crate::findings::{Code, Course, Family, Finding, Ledger, Topic};
use crate::notice::{Place, Severity};
use crate::traffic::{Dropouts, Gap};
use crate::wording::{self, counted, nanoseconds};

/// In nanoseconds. Inverters give a battery up after a silence of about this length, or less.
const GIVEN_UP: i64 = 10_000_000_000;
const LOGGER: &str = "the logger paused or its clock was set, or else the whole bus lost its power";

/// The end of one recording.
pub(super) struct Recording<'a> {
    pub codecs: &'a [Codec],
    pub tracks: &'a [Track],
    pub presences: &'a [Presence],
    /// By channel.
    pub ends: &'a dyn Fn(u8) -> Option<Time>,
    pub modes: &'a Modes,
}

/// The pauses of one device, as its most frequent message shows them.
struct Pauses<'a> {
    witness: &'a Track,
    presence: &'a Presence,
    alone: Option<Dropouts>,
    with_all: Option<Dropouts>,
}

impl Recording<'_> {
    /// Returns, by presence, whether it is reported as silent at the end.
    pub fn report_pauses(&self, ledger: &mut Ledger) -> Vec<bool> {
        let mut witnesses: BTreeMap<usize, &Track> = BTreeMap::new();
        for track in self.tracks.iter().filter(|track| track.owed_period.is_some()) {
            let merit = |track: &Track| {
                (track.shared_dropouts().iter().any(Option::is_some), -track.owed_period.unwrap_or(0))
            };
            let witness = witnesses.entry(track.presence).or_insert(track);
            if merit(track) > merit(witness) {
                *witness = track;
            }
        }
        let devices = witnesses.into_values().map(|witness| {
            let [alone, with_all] = witness.shared_dropouts();
            Pauses { witness, presence: &self.presences[witness.presence], alone, with_all }
        });
        let devices: Vec<Pauses> = devices.collect();
        let mut has_ended = vec![false; self.presences.len()];
        for device in &devices {
            let sharing = devices.iter().filter(|other| other.witness.channel == device.witness.channel);
            let sharing: Vec<&Pauses> = sharing.filter(|other| other.with_all.is_some()).collect();
            let is_general = sharing.len() > 1;
            if let Some(pauses) = device.with_all.filter(|_| is_general && std::ptr::eq(sharing[0], device)) {
                report_capture(device.witness, pauses, ledger);
            }
            has_ended[device.witness.presence] =
                self.report_device(device, device.with_all.filter(|_| !is_general), ledger);
        }
        has_ended
    }

    fn report_device(&self, device: &Pauses, unshared: Option<Dropouts>, ledger: &mut Ledger) -> bool {
        let Pauses { witness, presence, alone, .. } = *device;
        let pauses = unshared.map(|pauses| pauses.and(alone)).or(alone);
        let (Some(end), Some(periodic)) = ((self.ends)(witness.channel), presence.periodic) else {
            return false;
        };
        let last =
            Gap { after: (presence.last_line, periodic.last), length: end.nanos() - periodic.last.nanos() };
        let last = (last.length > witness.patience()).then_some(last);
        let Some(all) = last.map(|last| Dropouts::one(last).and(pauses)).or(pauses) else { return false };

        let protocol = &self.codecs[witness.protocol].protocol;
        let is_host = protocol.messages[witness.message].sender == Sender::Host;
        let name = if is_host { &protocol.host.name } else { &protocol.device.name };
        let mode = [all.first, all.longest].into_iter().find_map(|gap| {
            self.modes.silencing(protocol, (witness.protocol, witness.channel), gap).filter(|_| !is_host)
        });
        let lacking_poll =
            self.lacking_poll(witness, [Some(all.first), Some(all.longest), last].into_iter().flatten());
        // It has not just paused if nothing at all comes from it for longer than it has ever come back from.
        let patience = GIVEN_UP.max(pauses.map_or(0, |pauses| 2 * pauses.longest.length));
        let is_gone = !is_host
            && mode.is_none()
            && lacking_poll.is_none()
            && last.is_some()
            && end.nanos() - presence.last_sign.nanos() > patience;
        let topic = match is_gone {
            true => Topic::general(Code::Missing, Severity::Error),
            false => Topic::general(Code::Gap, Severity::Warning),
        };
        let detail = 1 + witness.sender_detail() * 2 + u64::from(is_host);
        let topic = Topic { protocol: Some(witness.protocol), detail, ..topic };
        let clauses = [
            pauses.map(pausing),
            last.map(|last| format!("is silent for the last {} of the capture", nanoseconds(last.length))),
        ];
        let cause = match lacking_poll {
            _ if mode.is_some() => mode,
            Some(poll) => Some(format!(
                "the {name} sends only in answer to {poll}, which stops too, so check the {} first",
                protocol.host.name
            )),
            None if alone.is_none() && last.is_none() => {
                Some(format!("nothing else is heard then, so it may also be that {LOGGER}"))
            }
            None => Some(format!(
                "the {name} restarts, sleeps or is switched off, or its cable has a loose contact"
            )),
        };
        let entry = ledger.count(topic, witness.device().2, || Finding {
            causes: Vec::from_iter(cause),
            course: if last.is_some() { Course::Standing } else { Course::Recurring },
            family: (!is_host).then_some(Family::Silence { device: witness.presence }),
            is_unasked: lacking_poll.is_some(),
            diagnosed: (last.is_some() && !is_host).then_some(Severity::Error),
            ..finding(
                topic,
                witness,
                all,
                format!("the {name} {}", clauses.into_iter().flatten().collect::<Vec<_>>().join(", and ")),
            )
        });
        entry.finding.count += all.count - 1;
        last.is_some()
    }

    /// The poll that the witness answers, if that is not sent in any of these gaps either.
    fn lacking_poll(&self, witness: &Track, mut gaps: impl Iterator<Item = Gap>) -> Option<&str> {
        let messages = &self.codecs[witness.protocol].protocol.messages;
        let poll = messages[witness.message].answers.as_deref()?;
        let polls = self.tracks.iter().filter(|track| {
            (track.protocol, track.channel) == (witness.protocol, witness.channel)
                && messages[track.message].name == poll
        });
        let is_unasked = |gap| polls.clone().map(|track| track.pauses_with(gap)).min() == Some(true);
        gaps.all(is_unasked).then_some(poll)
    }
}

fn report_capture(witness: &Track, pauses: Dropouts, ledger: &mut Ledger) {
    let topic =
        Topic { detail: 1 + u64::from(witness.channel), ..Topic::general(Code::Gap, Severity::Warning) };
    let text = format!("the whole capture {}", pausing(pauses));
    let entry = ledger.count(topic, None, || Finding {
        causes: vec![LOGGER.into()],
        ..finding(topic, witness, pauses, text)
    });
    entry.finding.count += pauses.count - 1;
}

/// The timestamps leap ahead by more than any pause, so that a new recording begins.
pub(super) fn report_clock_jump(place: Place, length: i64, ledger: &mut Ledger) {
    let topic = Topic::general(Code::Gap, Severity::Warning);
    let length = wording::span(std::time::Duration::from_nanos(length.unsigned_abs()));
    ledger.count(topic, None, || Finding {
        first: Some(place),
        causes: vec!["the logger's clock was set, or two logs were joined".into()],
        value: Some(length.clone()),
        ..topic.finding(format!("the timestamps jump forward by {length}"))
    });
}

fn pausing(pauses: Dropouts) -> String {
    let longest = nanoseconds(pauses.longest.length);
    match pauses.count {
        1 => format!("pauses for {longest}"),
        count => format!("pauses {}, for up to {longest}", counted(count, "time")),
    }
}

fn finding(topic: Topic, witness: &Track, pauses: Dropouts, text: String) -> Finding {
    let (line, time) = pauses.first.after;
    Finding {
        first: Some(Place { line, time: Some(time), ..witness.first.clone() }),
        value: Some(nanoseconds(pauses.longest.length)),
        ..topic.finding(text)
    }
}
