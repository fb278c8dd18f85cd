//! One line of JSON for each message. Names are snake_case, so they need no escapes.

use cellwire_spec::model::{Message, Protocol, SentinelKind, Signal};

use super::signal::{Shown, SignalWriter};
use super::template::Template;
use super::writing::{self, Phrase};
use crate::codec::write_decimal;
use crate::decode::values::{Decoded, Undecoded};
use cellwire_capture::{Id, Record};

pub(super) fn template(protocol: &Protocol, message: &Message, celsius: bool) -> Template {
    let writer = |signal: &Signal| {
        SignalWriter::new(
            signal,
            celsius,
            format!("\"{}\":", signal.name),
            |_| String::new(),
            |name| format!("\"{name}\""),
        )
    };
    let mut tail = Vec::new();
    if let Some(revision) = protocol.revision.as_ref().filter(|_| protocol.reference() != protocol.id) {
        tail.extend_from_slice(b",\"revision\":");
        string(&mut tail, revision);
    }
    if celsius && message.signals.iter().filter_map(Signal::scaling).any(|number| number.is_kelvin()) {
        tail.extend_from_slice(b",\"celsius\":true");
    }
    tail.extend_from_slice(b"}\n");
    let head = format!(",\"protocol\":\"{}\",\"message\":\"{}\",\"signals\":{{", protocol.id, message.name);
    Template {
        head: Phrase::new(head),
        signals: message.signals.iter().map(writer).collect(),
        tail: Phrase::new(tail),
        ..Template::default()
    }
}

#[inline]
pub(super) fn message(out: &mut Vec<u8>, template: &mut Template, decoded: &Decoded) {
    time(out, decoded.record);
    let key = u64::from(decoded.id.is_extended()) << 32 | u64::from(decoded.id.value());
    if !template.senders.write(out, key) {
        let start = out.len();
        sender(out, decoded.id, decoded.source);
        template.senders.keep(key, &out[start..]);
    }
    template.head.write(out);
    template.write_values(
        out,
        decoded,
        |out, _, writer, shown| {
            writer.lead.write(out);
            value(out, shown);
            out.push(b',');
        },
        |out, _| out.push(b','),
    );
    close(out, b'}');
    if !decoded.is_in_range {
        out.extend_from_slice(b",\"out_of_range\":[");
        template.each_value(decoded, |signal, _, shown| {
            if matches!(shown, Shown::Number { in_range: false, .. } | Shown::Float { in_range: false, .. }) {
                string(out, &signal.name);
                out.push(b',');
            }
        });
        close(out, b']');
    }
    if !decoded.unsure.is_empty() {
        out.extend_from_slice(b",\"unsure\":[");
        for &at in decoded.unsure {
            string(out, &decoded.message().signals[at].name);
            out.push(b',');
        }
        close(out, b']');
    }
    channel(out, decoded.record);
    template.tail.write(out);
}

pub(super) fn undecoded(out: &mut Vec<u8>, frame: &Undecoded) {
    time(out, frame.record);
    sender(out, frame.id, frame.source);
    out.extend_from_slice(b",\"protocol\":");
    match frame.protocol {
        Some(protocol) => string(out, &protocol.id),
        None => out.extend_from_slice(b"null"),
    }
    out.extend_from_slice(b",\"message\":null,\"signals\":{},\"data\":\"");
    writing::hex(out, frame.data);
    out.push(b'"');
    channel(out, frame.record);
    out.extend_from_slice(b"}\n");
}

#[inline(always)]
fn time(out: &mut Vec<u8>, record: Record) {
    out.extend_from_slice(b"{\"time\":");
    match record.time() {
        Some(time) => writing::seconds(out, time),
        None => out.extend_from_slice(b"null"),
    }
}

fn sender(out: &mut Vec<u8>, id: Id, source: Option<u8>) {
    out.extend_from_slice(b",\"id\":\"");
    writing::id(out, id);
    out.extend_from_slice(b"\",\"source\":");
    match source {
        Some(source) => write_decimal(out, source.into(), 0),
        None => out.extend_from_slice(b"null"),
    }
}

#[inline]
fn channel(out: &mut Vec<u8>, record: Record) {
    if let Some(name) = writing::channel(record) {
        out.extend_from_slice(b",\"channel\":");
        string(out, name);
    }
}

#[inline(always)]
fn value(out: &mut Vec<u8>, shown: Shown) {
    match shown {
        Shown::Number { writer, raw, .. } => writer.write(out, raw),
        Shown::Float { value, .. } => out.extend(value.to_string().bytes()),
        Shown::NotFinite(word) => string(out, word),
        Shown::Unlabelled(raw) => writing::integer(out, raw),
        Shown::Bool(true) => out.extend_from_slice(b"true"),
        Shown::Bool(false) => out.extend_from_slice(b"false"),
        Shown::Label(name) => string(out, name),
        Shown::Text(text) => string(out, &text),
        Shown::Flags(bits, names) => {
            out.push(b'[');
            writing::flags(out, bits, names, b',');
            out.push(b']');
        }
        Shown::Sentinel(sentinel) if sentinel.kind == SentinelKind::NotAvailable => {
            out.extend_from_slice(b"null")
        }
        Shown::Sentinel(sentinel) => string(out, sentinel.kind.word()),
    }
}

/// Ends a list in which each item has a comma after it.
#[inline]
fn close(out: &mut Vec<u8>, bracket: u8) {
    out.pop_if(|last| *last == b',');
    out.push(bracket);
}

/// Escapes more than JSON asks for, so that no text can control a terminal.
fn string(out: &mut Vec<u8>, text: &str) {
    out.push(b'"');
    for character in text.chars() {
        match character {
            '"' | '\\' => out.extend_from_slice(&[b'\\', character as u8]),
            ' '..='~' => out.push(character as u8),
            _ => {
                for unit in character.encode_utf16(&mut [0; 2]) {
                    out.extend_from_slice(b"\\u");
                    writing::hex(out, &unit.to_be_bytes());
                }
            }
        }
    }
    out.push(b'"');
}
