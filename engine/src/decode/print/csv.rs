//! One row for each signal, so that the columns are the same for every message.

use cellwire_spec::model::{Message, Protocol, Signal};

use super::signal::{Shown, SignalWriter};
use super::template::Template;
use super::writing::{self, Phrase};
use crate::decode::values::{Decoded, Undecoded};
use crate::wording::safe;
use cellwire_capture::{Id, Record};

pub(super) const HEADER: &str = "time,channel,id,source,protocol,message,signal,value,unit,note\n";

pub(super) fn template(protocol: &Protocol, message: &Message, celsius: bool) -> Template {
    let writer =
        |signal: &Signal| SignalWriter::new(signal, celsius, format!("{},", signal.name), cell, |name| name);
    let head = format!("{},{},", cell(&protocol.reference()), message.name);
    Template {
        head: Phrase::new(head),
        signals: message.signals.iter().map(writer).collect(),
        ..Template::default()
    }
}

pub(super) fn message(out: &mut Vec<u8>, template: &Template, decoded: &Decoded) {
    let first = out.len();
    start(out, decoded.record, decoded.id, decoded.source);
    template.head.write(out);
    let shared = first..out.len();
    template.each_value(decoded, |signal, writer, shown| {
        if out.len() > shared.end {
            out.extend_from_within(shared.clone());
        }
        writer.lead.write(out);
        let note = shown.note().unwrap_or_default();
        value(out, shown);
        out.push(b',');
        out.extend_from_slice(&writer.unit);
        out.push(b',');
        out.extend_from_slice(note.as_bytes());
        if decoded.is_unsure(signal) {
            out.extend_from_slice(if note.is_empty() { b"unsure" } else { b" and unsure" });
        }
        out.push(b'\n');
    });
    if out.len() == shared.end {
        out.extend_from_slice(b",,,\n");
    }
}

pub(super) fn undecoded(out: &mut Vec<u8>, frame: &Undecoded) {
    start(out, frame.record, frame.id, frame.source);
    out.extend(frame.protocol.map(|protocol| cell(&protocol.reference())).unwrap_or_default().bytes());
    out.extend_from_slice(b",,,,,not decoded: ");
    writing::hex(out, frame.data);
    out.push(b'\n');
}

fn start(out: &mut Vec<u8>, record: Record, id: Id, source: Option<u8>) {
    if let Some(time) = record.time() {
        writing::seconds(out, time);
    }
    out.push(b',');
    match record.channel() {
        name if name.bytes().all(|character| character.is_ascii_alphanumeric()) => out.extend(name.bytes()),
        name => out.extend(cell(name).bytes()),
    }
    // Without its prefix, a spreadsheet would read an id such as 1E5 as a number.
    out.extend_from_slice(b",0x");
    writing::id(out, id);
    out.push(b',');
    if let Some(source) = source {
        writing::integer(out, source);
    }
    out.push(b',');
}

/// A sentinel leaves the value empty, so that a column of numbers stays one.
#[inline(always)]
fn value(out: &mut Vec<u8>, shown: Shown) {
    match shown {
        Shown::Number { writer, raw, .. } => writer.write(out, raw),
        Shown::Float { value, .. } => out.extend(value.to_string().bytes()),
        Shown::NotFinite(_) | Shown::Sentinel(_) => {}
        Shown::Unlabelled(raw) => writing::integer(out, raw),
        Shown::Bool(set) => out.extend_from_slice(if set { b"true" } else { b"false" }),
        Shown::Label(name) => out.extend_from_slice(name.as_bytes()),
        Shown::Flags(0, _) => out.extend_from_slice(b"none"),
        Shown::Flags(bits, names) => writing::flags(out, bits, names, b'|'),
        Shown::Text(text) => out.extend(cell(&text).bytes()),
    }
}

/// Text as a cell that no spreadsheet runs as a formula.
fn cell(text: &str) -> String {
    let text = safe(text);
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    match text.contains([',', ';', '"']) {
        true => format!("\"{guard}{}\"", text.replace('"', "\"\"")),
        false => format!("{guard}{text}"),
    }
}
