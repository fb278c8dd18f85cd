//! Messages that are sent outside the state that they need, and states that silence a device.

use cellwire_capture::Time;
use cellwire_spec::model::{Condition, Mode, Protocol};

use crate::codec::{Codec, Conditions};
use crate::findings::{Code, Ledger, Topic};
use crate::notice::Severity;
use crate::traffic::{Arrival, Gap};

/// Bounds the memory. Later pauses are reported without this cause.
const MAX_ENTRIES: usize = 256;
/// In nanoseconds. Messages that were already queued still go out after the command to stop.
const QUEUED: i64 = 100_000_000;

#[derive(Clone)]
pub(super) struct Modes {
    /// By protocol and mode.
    watches: Vec<Vec<Watch>>,
}

#[derive(Clone)]
struct Watch {
    entering: Conditions,
    leaving: Conditions,
    /// By message.
    is_required: Vec<bool>,
    /// By channel. `None` until the capture shows it.
    is_active: [Option<bool>; 256],
    /// When a silent mode began: the channel, the time, and the message that began it.
    entries: Vec<(u8, Time, usize)>,
}

impl Modes {
    pub fn new(codecs: &[Codec]) -> Self {
        let watch = |codec: &Codec, mode: &Mode| Watch {
            entering: Conditions::new(codec, &mode.entered_by),
            leaving: Conditions::new(codec, &mode.left_by),
            is_required: codec
                .protocol
                .messages
                .iter()
                .map(|message| mode.required_by.contains(&message.name))
                .collect(),
            is_active: [None; 256],
            entries: Vec::new(),
        };
        let watches =
            codecs.iter().map(|codec| codec.protocol.modes.iter().map(|mode| watch(codec, mode)).collect());
        Self { watches: watches.collect() }
    }

    pub fn reset(&mut self) {
        for watch in self.watches.iter_mut().flatten() {
            (watch.is_active, watch.entries) = ([None; 256], Vec::new());
        }
    }

    /// Says so if a silent mode began with this pause. `index` is that of the protocol.
    pub fn silencing(&self, protocol: &Protocol, (index, channel): (usize, u8), gap: Gap) -> Option<String> {
        let during = gap.after.1.nanos() - QUEUED..gap.after.1.nanos() + gap.length;
        self.watches[index].iter().zip(&protocol.modes).find_map(|(watch, mode)| {
            let mut entries = watch.entries.iter();
            let &(.., message) = entries.find(|it| it.0 == channel && during.contains(&it.1.nanos()))?;
            Some(format!(
                "{} shows that the {} enters the state `{}`, in which it sends no periodic messages",
                protocol.messages[message].name, protocol.device.name, mode.name
            ))
        })
    }

    #[inline(never)]
    pub fn check(&mut self, arrival: &Arrival, index: usize, ledger: &mut Ledger) {
        for (watch, mode) in self.watches[arrival.protocol].iter_mut().zip(&arrival.codec.protocol.modes) {
            let is_active = &mut watch.is_active[usize::from(arrival.record.channel_index())];
            if watch.is_required[index] && *is_active != Some(true) {
                report(arrival, index, mode, is_active.is_some(), ledger);
            }
            if watch.entering.are_met(arrival.codec, index, arrival.payload) {
                let is_new = is_active.replace(true) != Some(true);
                let now = arrival.now.filter(|_| mode.silent && is_new && watch.entries.len() < MAX_ENTRIES);
                watch.entries.extend(now.map(|now| (arrival.record.channel_index(), now, index)));
            } else if watch.leaving.are_met(arrival.codec, index, arrival.payload) {
                *is_active = Some(false);
            }
        }
    }
}

#[cold]
fn report(arrival: &Arrival, index: usize, mode: &Mode, was_left: bool, ledger: &mut Ledger) {
    let severity = if was_left { Severity::Error } else { Severity::Warning };
    let topic = Topic::of(Code::Sequence, severity, arrival.protocol, index);
    ledger.blame(topic, arrival, || {
        let when = if was_left {
            "which was left before it"
        } else {
            "which the capture does not show being entered"
        };
        let entry =
            mode.entered_by.first().map(|Condition { message, .. }| format!(": send {message} first"));
        let text = format!("needs the state `{}`, {when}{}", mode.name, entry.unwrap_or_default());
        topic.finding(text).on_message(&arrival.codec.protocol.messages[index])
    });
}
