//! Phrases that several commands share.

use cellwire_spec::model::{Address, Message, Raw, Signal, Value};

use crate::capture::Time;
use crate::codec::{NumberWriter, write_decimal};
use crate::terminal::counted;

/// The index and sub-index, with which an SDO's payload starts.
const SDO_KEY_BYTES: usize = 3;

/// `has 6 bytes where the guide has 8`
pub(crate) fn wrong_length(message: &Message, length: usize) -> String {
    let (skipped, noun) = if message.transport.is_sdo() { (SDO_KEY_BYTES, "data byte") } else { (0, "byte") };
    let [has, least, most] =
        [length, message.min_length, message.length].map(|bytes| bytes.saturating_sub(skipped));
    let expected = if least == most { most.to_string() } else { format!("{least} to {most}") };
    format!("has {} where the guide has {expected}", counted(has as u64, noun))
}

/// A raw value as people read it: with its unit, in degC as well as kelvin, and in hex if it is a code.
pub(crate) fn value(signal: &Signal, raw: i128) -> String {
    match (signal.value(&Raw::Int(raw)), NumberWriter::new(signal, false)) {
        (Value::Number(_), _) if signal.hex => format!("0x{:02X}", signal.field.bits_from_raw(raw)),
        (Value::Number(number), Some(writer)) if writer.unit == "K" => {
            let celsius = NumberWriter::new(signal, true).unwrap_or(writer);
            format!("{number} K ({} {})", celsius.value(raw), celsius.unit)
        }
        (Value::Number(number), Some(writer)) => format!("{number} {}", writer.unit).trim_end().to_owned(),
        (value, _) => value.to_string(),
    }
}

/// `250 ms` or `1.5 s`, to about three digits.
pub(crate) fn duration(seconds: f64) -> String {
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

pub(crate) fn seconds(time: Time) -> String {
    let mut digits = Vec::new();
    write_decimal(&mut digits, time.0, 9);
    String::from_utf8_lossy(&digits).into_owned()
}

/// `PGN 0x1F214` or `id 0x313`
pub(crate) fn id_or_pgn(address: Address, id: u32) -> String {
    match address {
        Address::Pgn { pgn, .. } => format!("PGN 0x{pgn:X}"),
        _ => format!("id 0x{id:03X}"),
    }
}

/// `0x50, 0x51`
pub(crate) fn addresses(addresses: &[u8]) -> String {
    addresses.iter().map(|address| format!("0x{address:02X}")).collect::<Vec<_>>().join(", ")
}

/// The first bytes of a payload.
pub(crate) fn hex(bytes: &[u8]) -> String {
    let shown: String = bytes.iter().take(16).map(|byte| format!("{byte:02X}")).collect();
    if bytes.len() > 16 { shown + "..." } else { shown }
}
