//! Which bits of a message make each of its values.

use cellwire_engine::decode::{Decoded, Reading};
use cellwire_engine::wording::{self, safe};
use cellwire_spec::Exact;
use cellwire_spec::model::{About, ByteOrder, Evidence, Field, Kind, Raw, Selector, Value};
use serde::Serialize;

#[derive(Serialize)]
pub(crate) struct Layout {
    protocol: String,
    description: String,
    parts: Vec<Part>,
}

/// A signal, or a selector that tells the message from others with its id.
#[derive(Serialize)]
struct Part {
    name: String,
    value: String,
    /// Each as `8 * byte + bit`.
    bits: Vec<usize>,
    /// How the bits become the value.
    working: String,
    description: String,
    /// Why the value is not to be trusted.
    doubt: Option<String>,
}

pub(crate) fn of(decoded: &Decoded) -> Layout {
    let (message, length) = (decoded.message(), decoded.payload().len());
    let selectors = message.selectors.iter().map(|selector| of_selector(selector, length));
    let mut parts: Vec<Part> =
        selectors.chain(decoded.readings().map(|it| of_reading(&it, length))).collect();
    parts.sort_by_key(|part| part.bits.iter().min().copied());
    Layout { protocol: decoded.protocol().reference(), description: line(&message.about.description), parts }
}

fn of_selector(selector: &Selector, length: usize) -> Part {
    Part {
        name: selector.name.clone(),
        value: hex(&selector.field, selector.value),
        bits: bits(&selector.field, length),
        working: place(&selector.field),
        description: "This tells the message from others with the same id.".into(),
        doubt: None,
    }
}

fn of_reading(reading: &Reading, length: usize) -> Part {
    let (signal, place) = (reading.signal, place(&reading.signal.field));
    let (value, working) = match (&reading.raw, &reading.value) {
        (Raw::Int(raw), value) => {
            let text = match (signal.sentinel(*raw), value) {
                (Some(sentinel), _) => sentinel.meaning.as_deref().unwrap_or(sentinel.kind.word()).into(),
                (_, Value::Flags(names)) if names.is_empty() => "none".into(),
                (_, Value::Flags(names)) => names.join(", "),
                _ => wording::value(signal, *raw),
            };
            (text, format!("{place}: {}{}", hex(&signal.field, *raw), steps(reading, *raw)))
        }
        (_, text) => (format!("\"{text}\""), format!("text from byte {}", signal.field.start())),
    };
    let doubt = match (reading.is_in_range, reading.is_sure) {
        (false, _) => Some(format!("out of range: the guide allows {}", signal.accepts())),
        (_, false) => {
            unsettled(&signal.about).or(Some("unsure: another protocol reads this differently".into()))
        }
        _ => unsettled(&signal.about),
    };
    Part {
        name: signal.name.clone(),
        value: safe(&value).into(),
        bits: bits(&signal.field, length),
        working: line(&working),
        description: line(&signal.about.description),
        doubt: doubt.as_deref().map(line),
    }
}

fn unsettled(about: &About) -> Option<String> {
    let erratum = about.errata.iter().find(|erratum| erratum.evidence == Evidence::Unsettled)?;
    Some(format!("unsettled: {} {}", erratum.says, erratum.we_do))
}

/// What follows the bits in hex, such as ` is -2, times 0.1 A`.
fn steps(reading: &Reading, raw: i128) -> String {
    match (&reading.signal.kind, &reading.value) {
        (Kind::Number(number), Value::Number(_)) => {
            let unit = |value: Exact| format!("{value} {}", number.unit).trim_end().to_owned();
            let mut text = format!(" is {raw}");
            text.extend((raw < 0).then_some(" as a signed number"));
            text.extend((!number.is_unscaled()).then(|| format!(", times {}", unit(number.scale))));
            text.extend((number.offset != Exact::ZERO).then(|| format!(", plus {}", unit(number.offset))));
            text
        }
        (Kind::Flags(set), Value::Flags(_)) => {
            let set_bits = (0..reading.signal.field.width()).filter(|bit| raw >> bit & 1 == 1);
            set_bits.map(|bit| format!("; its bit {bit} is {}", set.name_of(bit))).collect()
        }
        (Kind::Float(_), _) => format!(" as an {}", reading.signal.type_name()),
        _ => String::new(),
    }
}

/// `bytes 0 to 1, high byte first`, or `byte 3, bits 4 to 5`.
fn place(field: &Field) -> String {
    let span = |noun: &str, first: usize, count: usize| match count {
        1 => format!("{noun} {first}"),
        _ => format!("{noun}s {first} to {}", first + count - 1),
    };
    let parts = field.parts.iter().map(|part| {
        let mut text = span("byte", part.byte, part.byte_count());
        if part.byte_count() > 1 {
            text += if part.order == ByteOrder::Big { ", high byte first" } else { ", low byte first" };
        }
        if part.bit != 0 || part.width % 8 != 0 {
            text += &format!(", {}", span("bit", part.bit as usize, part.width as usize));
        }
        text
    });
    parts.collect::<Vec<_>>().join(", then ")
}

/// A text may end before its field does.
fn bits(field: &Field, length: usize) -> Vec<usize> {
    field.positions().filter(|position| position / 8 < length).collect()
}

fn hex(field: &Field, raw: i128) -> String {
    format!("0x{:01$X}", field.bits_from_raw(raw), field.width().div_ceil(4) as usize)
}

fn line(text: &str) -> String {
    safe(&text.split_whitespace().collect::<Vec<_>>().join(" ")).into()
}
