//! Requests that are refused, with the reason that the refusal gives.

use cellwire_spec::model::{Refusal, Sender};

use crate::codec::{self, Query};
use crate::findings::{Code, Finding, Ledger, Topic};
use crate::notice::Severity;
use crate::traffic::Arrival;
use crate::wording;

/// `is_of_write` tells whether the request that it answers was a write, if the capture has that request.
#[cold]
pub(super) fn check(
    arrival: &Arrival,
    index: usize,
    refusal: &Refusal,
    is_of_write: Option<bool>,
    ledger: &mut Ledger,
) {
    let (protocol, message) = (&arrival.codec.protocol, &arrival.codec.protocol.messages[index]);
    let raw = arrival.codec.getters[index][refusal.signal].raw(arrival.payload);
    let Some(raw) = raw.filter(|&raw| refusal.refuses(raw)) else { return };
    let is_from_host = message.sender == Sender::Host;
    // What a charger refuses of a battery says nothing of the battery.
    if !is_from_host && !arrival.is_from_own_device() {
        return;
    }
    let (signal, query) = (&message.signals[refusal.signal], Query::of(message, arrival.payload));
    let detail = (raw as u64) << 2 | is_of_write.map_or(0, |is_write| 1 + u64::from(is_write));
    let topic = Topic { detail, ..Topic::of(Code::Refused, Severity::Warning, arrival.protocol, index) };
    let entry = ledger.blame(topic, arrival, || {
        let request = match is_of_write {
            Some(true) => "a write to",
            Some(false) => "a read of",
            None => "a request for",
        };
        let deed = match (is_from_host, codec::key_signal(message)) {
            (true, _) => format!("the {} gives a transfer up", protocol.host.name),
            (_, Some(_)) => format!("the {} refuses {request} {{}}", protocol.device.name),
            _ => format!("the {} refuses a request", protocol.device.name),
        };
        Finding {
            value: Some(wording::value(signal, raw)),
            // A host asks for much that it can do without, but what it writes is meant to take effect.
            diagnosed: (is_of_write == Some(true)).then_some(Severity::Error),
            ..topic
                .finding(format!("says that {deed}: {}", wording::refusal(signal, raw)))
                .on_message(message)
        }
    });
    if let Some(query) = query {
        entry.mention(query.key.into(), || query.name(protocol));
    }
}
