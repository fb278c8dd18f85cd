//! Phrases that the engine and its front ends share. They are no part of the stable API.

use std::borrow::Cow;

use cellwire::transport::sdo;
use cellwire_spec::model::{Address, Message, Raw, Signal, Value};

use crate::codec::write_decimal;
use cellwire_capture::Time;

/// `has 6 bytes where the guide has 8`
pub(crate) fn wrong_length(message: &Message, length: usize) -> String {
    let (skipped, noun) =
        if message.transport.is_sdo() { (sdo::KEY_LENGTH, "data byte") } else { (0, "byte") };
    let [has, least, most] =
        [length, message.min_length, message.max_length].map(|bytes| bytes.saturating_sub(skipped));
    let expected = if least == most { most.to_string() } else { format!("{least} to {most}") };
    format!("has {} where the guide has {expected}", counted(has as u64, noun))
}

/// A raw value as people read it: with its unit, in degC as well as kelvin, and in hex if it is a code.
pub fn value(signal: &Signal, raw: i128) -> String {
    match (signal.value(&Raw::Int(raw)), signal.number()) {
        (Value::Number(_), _) if signal.hex => format!("0x{:02X}", signal.field.bits_from_raw(raw)),
        (Value::Number(value), Some(number)) => {
            let celsius =
                number.in_celsius().map(|other| format!("({} {})", other.physical(raw), other.unit));
            format!("{value} {} {}", number.unit, celsius.unwrap_or_default()).trim_end().to_owned()
        }
        (Value::Float(value), _) if value.word().is_none() => {
            format!("{value} {}", signal.scaling().map_or("", |scaling| &scaling.unit)).trim_end().to_owned()
        }
        (value, _) => value.to_string(),
    }
}

/// `no such object (code 0x6020000)`, with what the spec says of that reason.
pub(crate) fn refusal(signal: &Signal, raw: i128) -> String {
    let code = signal.field.bits_from_raw(raw);
    let Some(label) = signal.labels().and_then(|labels| labels.label(raw)) else {
        return format!("code 0x{code:02X}, which the guide does not explain");
    };
    let reason = format!("{} (code 0x{code:02X})", label.name.replace('_', " "));
    match label.about.description.trim_end_matches('.') {
        "" => reason,
        meaning => format!("{reason}. {meaning}"),
    }
}

/// `250 ms` or `1.5 s`, to about three digits.
pub fn duration(seconds: f64) -> String {
    let (number, unit) = if seconds < 0.9995 { (seconds * 1000.0, "ms") } else { (seconds, "s") };
    let steps = if number < 10.0 {
        100.0
    } else if number < 100.0 {
        10.0
    } else {
        1.0
    };
    format!("{} {unit}", (number * steps).round() / steps)
}

/// [`duration`] for a number of nanoseconds.
pub(crate) fn nanoseconds(count: i64) -> String {
    duration(count as f64 / 1e9)
}

/// `45 s`, `2 min`, `3.5 h` or `12 days`.
pub fn span(length: std::time::Duration) -> String {
    match length.as_secs_f64() {
        seconds @ ..10.0 => duration(seconds),
        seconds @ ..120.0 => format!("{seconds:.0} s"),
        seconds @ ..5400.0 => format!("{:.0} min", seconds / 60.0),
        seconds @ ..172_800.0 => format!("{} h", (seconds / 360.0).round() / 10.0),
        seconds => counted((seconds / 86_400.0).round() as u64, "day"),
    }
}

/// A timestamp in seconds, with no more decimals than it needs.
pub fn seconds(time: Time) -> String {
    let mut digits = Vec::new();
    write_decimal(&mut digits, time.nanos(), 9);
    String::from_utf8_lossy(&digits).into_owned()
}

/// `PGN 0x1F214` or `id 0x313`
pub fn id_or_pgn(address: Address, id: u32) -> String {
    match address {
        Address::Pgn { pgn, .. } => format!("PGN 0x{pgn:X}"),
        _ => format!("id 0x{id:03X}"),
    }
}

/// `0x50, 0x51`
pub fn addresses(addresses: &[u8]) -> String {
    addresses.iter().map(|address| format!("0x{address:02X}")).collect::<Vec<_>>().join(", ")
}

/// The first bytes of a payload.
pub(crate) fn hex(bytes: &[u8]) -> String {
    let shown: String = bytes.iter().take(16).map(|byte| format!("{byte:02X}")).collect();
    if bytes.len() > 16 { shown + "..." } else { shown }
}

/// Text from a spec or a capture on one line, with control characters as escapes.
pub fn safe(text: &str) -> Cow<'_, str> {
    let controls = |c: char| c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    if !text.contains(controls) {
        return text.into();
    }
    text.chars().map(|c| if controls(c) { c.escape_default().collect() } else { String::from(c) }).collect()
}

/// `1 frame` or `1,200 frames`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", thousands(count), if count == 1 { "" } else { "s" })
}

/// `1,200`
pub fn thousands(count: u64) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", thousands(count / 1000), count % 1000),
    }
}

/// One line of JSON, in ASCII, so that no text in it can control a terminal.
pub(crate) fn json(document: &impl serde::Serialize) -> String {
    let mut text = String::new();
    // Serializing fails only for a map whose keys are not strings, and the documents have none.
    for character in serde_json::to_string(document).unwrap_or_default().chars() {
        match character {
            ' '..='~' => text.push(character),
            _ => text.extend(character.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}"))),
        }
    }
    text + "\n"
}
