//! One line for each message, for people.

use std::io::Write;

use cellwire_spec::model::{Message, Signal};

use super::signal::{Shown, SignalWriter};
use super::template::Template;
use super::writing::{self, Phrase};
use crate::decode::values::{Decoded, Undecoded};
use crate::wording::safe;
use cellwire_capture::{Id, Record};

pub(super) fn template(message: &Message) -> Template {
    let unit = |unit: &str| if unit.is_empty() { String::new() } else { format!(" {}", safe(unit)) };
    let writer =
        |signal: &Signal| SignalWriter::new(signal, true, format!("  {}=", signal.name), unit, |name| name);
    Template {
        head: Phrase::new(&message.name),
        signals: message.signals.iter().map(writer).collect(),
        ..Template::default()
    }
}

pub(super) fn message(out: &mut Vec<u8>, template: &mut Template, decoded: &Decoded) {
    start(out, decoded.record, decoded.id);
    template.head.write(out);
    template.write_values(
        out,
        decoded,
        |out, signal, writer, shown| {
            writer.lead.write(out);
            value(out, signal, &writer.unit, shown);
        },
        |out, writer| out.extend_from_slice(&writer.unit),
    );
    for &at in decoded.unsure {
        drop(write!(out, "  ({} is unsure)", decoded.message().signals[at].name));
    }
    out.push(b'\n');
}

pub(super) fn undecoded(out: &mut Vec<u8>, frame: &Undecoded) {
    start(out, frame.record, frame.id);
    out.extend_from_slice(b"(not decoded)  ");
    writing::hex(out, frame.data);
    out.push(b'\n');
}

fn start(out: &mut Vec<u8>, record: Record, id: Id) {
    if let Some(time) = record.time() {
        // Six decimals keep the columns in line.
        let microseconds = time.nanos().unsigned_abs() / 1000;
        out.extend((time.nanos() < 0).then_some(b'-'));
        writing::integer(out, microseconds / 1_000_000);
        let point = out.len();
        writing::integer(out, 1_000_000 + microseconds % 1_000_000);
        out[point] = b'.';
        out.extend_from_slice(b"  ");
    }
    if let Some(name) = writing::channel(record) {
        out.extend_from_slice(safe(name).as_bytes());
        out.extend_from_slice(b"  ");
    }
    writing::id(out, id);
    out.extend_from_slice(b"  ");
}

fn value(out: &mut Vec<u8>, signal: &Signal, unit: &[u8], shown: Shown) {
    // Writing to a `Vec` cannot fail.
    let hex = |out: &mut Vec<u8>, raw| drop(write!(out, "0x{:02X}", signal.field.bits_from_raw(raw)));
    let end_number = |out: &mut Vec<u8>, in_range: bool| {
        out.extend_from_slice(unit);
        out.extend_from_slice(if in_range { b"" } else { b" (out of range)" });
    };
    match shown {
        Shown::Number { writer, raw, in_range } => {
            let is_code = signal.hex && signal.number().is_some_and(|number| number.is_unscaled());
            if is_code {
                hex(out, raw)
            } else {
                writer.write(out, raw)
            }
            end_number(out, in_range);
        }
        Shown::Float { value, in_range } => {
            drop(write!(out, "{value}"));
            end_number(out, in_range);
        }
        Shown::NotFinite(word) => out.extend_from_slice(word.as_bytes()),
        Shown::Unlabelled(raw) if signal.hex || raw > 0xFFF => hex(out, raw),
        Shown::Unlabelled(raw) => writing::integer(out, raw),
        Shown::Bool(set) => out.extend_from_slice(if set { b"true" } else { b"false" }),
        Shown::Label(name) => out.extend_from_slice(name.as_bytes()),
        Shown::Flags(0, _) => out.extend_from_slice(b"none"),
        Shown::Flags(bits, names) => writing::flags(out, bits, names, b','),
        Shown::Text(text) => {
            drop(write!(out, "\"{}\"", safe(&text.replace('\\', "\\\\").replace('"', "\\\""))))
        }
        Shown::Sentinel(sentinel) => {
            out.extend_from_slice(sentinel.meaning.as_deref().unwrap_or(sentinel.kind.word()).as_bytes());
        }
    }
}
