//! What is around the values: id, length and fragments.

use cellwire::transport::Fault;
use cellwire_spec::model::{Address, Message, Protocol, Transport};

use crate::codec::{Codec, End, Outcome, Route};
use crate::findings::{Code, Finding, Ledger, Topic};
use crate::notice::{Place, Severity};
use crate::traffic::{Arrival, Loss};
use crate::wording;
use cellwire_capture::{Id, Record};

#[inline(always)]
pub(super) fn check_length(arrival: &Arrival, index: usize, ledger: &mut Ledger) {
    let message = &arrival.codec.protocol.messages[index];
    let (length, is_decoded) = (arrival.payload.len(), matches!(arrival.outcome, Outcome::Message(_)));
    if !is_decoded || length > message.max_length {
        let severity = if is_decoded { Severity::Warning } else { Severity::Error };
        let topic = Topic::of(Code::Length, severity, arrival.protocol, index);
        ledger.blame(topic, arrival, move || {
            topic.finding(wording::wrong_length(message, length)).on_message(message)
        });
    }
}

/// Whether [`check_id`] can find nothing in any such message on this id.
pub(super) fn has_sound_id(arrival: &Arrival, message: &Message) -> bool {
    message.priority.is_none_or(|expected| arrival.endpoints().priority == expected)
        && arrival.id.is_extended() == message.address.is_extended()
}

#[cold]
pub(super) fn check_id(arrival: &Arrival, index: usize, ledger: &mut Ledger) {
    let message = &arrival.codec.protocol.messages[index];
    let topic = |code, severity| Topic::of(code, severity, arrival.protocol, index);
    match (message.address, message.priority) {
        (Address::Pgn { .. }, Some(expected))
            if arrival.endpoints().priority != expected && !arrival.step.is_carried =>
        {
            let (topic, sent) = (topic(Code::Priority, Severity::Warning), arrival.endpoints().priority);
            ledger.blame(topic, arrival, || Finding {
                value: Some(sent.to_string()),
                allowed: Some(expected.to_string()),
                ..topic
                    .finding(format!("has priority {sent} where the guide has {expected}"))
                    .on_message(message)
            });
        }
        (address, _) if arrival.id.is_extended() != address.is_extended() => {
            let topic = topic(Code::IdFormat, Severity::Warning);
            ledger.blame(topic, arrival, || wrong_id_format(topic, message, ""));
        }
        _ => {}
    }
}

/// A frame of no protocol may be one of its frames with the wrong number of id bits.
#[inline]
pub(super) fn check_other_id_format(codecs: &[Codec], record: Record, id: Id, ledger: &mut Ledger) {
    let extended = id.is_extended();
    let Some(other) = Id::new(id.value(), !extended) else { return };
    for (protocol, codec) in codecs.iter().enumerate() {
        let route = codec.route_of(other).map(|route| &codec.routes[route]);
        if let Some(route) = route.filter(|route| {
            route.address.is_extended() != extended && !matches!(route.address, Address::Pgn { .. })
        }) {
            let topic = Topic::of(Code::IdFormat, Severity::Warning, protocol, route.messages[0]);
            let message = &codec.protocol.messages[route.messages[0]];
            let finding = || Finding {
                first: Some(Place::of(record)),
                ..wrong_id_format(topic, message, ", so it is not decoded")
            };
            ledger.count(topic, None, finding);
        }
    }
}

fn wrong_id_format(topic: Topic, message: &Message, outcome: &str) -> Finding {
    let (sent, expected) = if message.address.is_extended() { (11, 29) } else { (29, 11) };
    let text = format!("has an id of {sent} bits where it should have {expected}{outcome}");
    topic.finding(text).on_message(message)
}

#[cold]
pub(super) fn report_fault(arrival: &Arrival, fault: Fault, ledger: &mut Ledger) {
    // A capture may start inside a message.
    if fault != Fault::Orphan || !arrival.step.is_first_frame {
        let &Arrival { protocol, codec, route, id, .. } = arrival;
        let (place, culprit) = (Place::of(arrival.record), arrival.step.culprit);
        report_loss(&Loss { place, protocol, codec, route, id, culprit }, fault, ledger);
    }
}

#[cold]
pub(super) fn report_loss(loss: &Loss, fault: Fault, ledger: &mut Ledger) {
    let (stall, abort) = match loss.culprit {
        Some(End::Receiver) => (
            (5, "stalls, because its receiver does not ask for the next packet in time"),
            (6, "is aborted by its receiver: {}"),
        ),
        _ => (
            (7, "stalls, because its sender does not send the next packet in time"),
            (8, "is aborted by its sender: {}"),
        ),
    };
    let (detail, severity, text) = match fault {
        Fault::Lost if loss.culprit.is_some() => (stall.0, Severity::Error, stall.1),
        Fault::Lost => (0, Severity::Error, "breaks off: a fragment is lost, late or out of order"),
        Fault::Orphan => (1, Severity::Error, "has fragments whose first one is lost"),
        Fault::Repeated => (2, Severity::Warning, "has a fragment twice"),
        Fault::Malformed => {
            (3, Severity::Error, "has a fragment that is too short, or at odds with the length announced")
        }
        // A device that is only busy may take the message when it is sent again.
        Fault::Aborted(1 | 2) => (abort.0, Severity::Warning, abort.1),
        Fault::Aborted(_) => (abort.0, Severity::Error, abort.1),
    };
    let index = loss.route.messages[0];
    let mut topic = Topic { detail, ..Topic::of(Code::Transport, severity, loss.protocol, index) };
    // A message's errata are about its own transport, so none is cited for a J1939 transfer.
    if loss.culprit.is_some() {
        (topic.message, topic.detail) = (None, (index as u64) << 8 | detail);
    }
    let entry = ledger.count(topic, loss.source(), || Finding {
        first: Some(loss.place.clone()),
        ..on_route(topic, &loss.codec.protocol, loss.route, loss.id.value(), text)
    });
    if let Fault::Aborted(reason) = fault {
        entry.mention(reason.into(), || format!("{} (reason {reason})", abort_reason(reason)));
    }
}

/// The reasons of J1939-21.
fn abort_reason(code: u8) -> &'static str {
    match code {
        1 => "the device is busy with another transfer",
        2 => "the device needs its resources for another task",
        3 => "a device has waited too long",
        4 => "the receiver asked for packets while packets were being sent",
        5 => "packets were asked for again too often",
        6 => "a packet was not expected",
        7 => "a packet has a wrong number",
        8 => "a packet came twice",
        9 => "the message is too long",
        _ => "the cause is not given",
    }
}

/// Names the route's multi-frame message, or its id if it has several.
fn on_route(topic: Topic, protocol: &Protocol, route: &Route, id: u32, text: &str) -> Finding {
    let joined = route.messages.iter().map(|&index| &protocol.messages[index]);
    match joined.filter(|message| message.transport != Transport::Single).collect::<Vec<_>>()[..] {
        [only] => topic.finding(text.into()).on_message(only),
        _ => topic.finding(format!("a message on {} {text}", wording::id_or_pgn(route.address, id))),
    }
}
