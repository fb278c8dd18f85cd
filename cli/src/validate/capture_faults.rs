//! Error frames, and lines that are no frames.

use super::{Code, Finding, Ledger, Place, Severity, Topic};
use crate::capture::{Batch, Event, Record};

pub(super) fn check(batch: &Batch, record: &Record, ledger: &mut Ledger) {
    let finding =
        |topic: Topic, text: String| Finding { first: Some(Place::of(batch, record)), ..topic.finding(text) };
    match record.event {
        Event::BusError => {
            let topic = Topic::general(Code::BusError, Severity::Warning);
            let text = "the bus has error frames: check the bit rate, the wiring and both terminators";
            ledger.count(topic, None, || finding(topic, text.into()));
        }
        Event::Unreadable { cause } => {
            let topic = Topic {
                detail: batch.input_index as u64,
                ..Topic::general(Code::UnreadableLine, Severity::Warning)
            };
            let text =
                || format!("could not read line {{}}: {}", String::from_utf8_lossy(batch.bytes(cause)));
            ledger
                .count(topic, None, || finding(topic, text()))
                .mention(record.line, || record.line.to_string());
        }
        _ => {}
    }
}
