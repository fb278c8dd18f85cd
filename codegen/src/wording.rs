//! Phrases that the comments in exported files share with the reference pages.

use cellwire_spec::Spec;
use cellwire_spec::model::{
    Field, Label, Message, Protocol, Sentinel, SentinelKind, Signal, Undocumented, VersionStyle,
};

/// The text on one line, without control characters.
pub(crate) fn one_line(text: &str) -> String {
    let is_gap = |c: char| c.is_whitespace() || c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}');
    text.split(is_gap).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// The text on one line of ASCII.
pub(crate) fn ascii(text: &str) -> String {
    // As a letter, omega would become `O`.
    one_line(&deunicode::deunicode_with_tofu(&one_line(text).replace(['\u{3A9}', '\u{2126}'], "Ohm"), "?"))
}

/// The text on one line, with a full stop unless it is empty.
pub(crate) fn sentence(text: &str) -> String {
    let line = one_line(text);
    if line.is_empty() || line.ends_with(['.', '!', '?']) { line } else { line + "." }
}

pub(crate) fn period(milliseconds: u32) -> String {
    match milliseconds % 1000 {
        0 => format!("{} s", milliseconds / 1000),
        _ => format!("{milliseconds} ms"),
    }
}

/// `every 5 s and on change`, if the message is sent unasked.
pub(crate) fn timing(message: &Message) -> Option<String> {
    let every = if message.assumed_period { "usually every" } else { "every" };
    match (message.period_ms, message.on_change) {
        (Some(ms), true) => Some(format!("{every} {} and on change", period(ms))),
        (Some(ms), false) => Some(format!("{every} {}", period(ms))),
        (None, true) => Some("on change".into()),
        (None, false) => None,
    }
}

pub(crate) fn undocumented(change: &Undocumented) -> String {
    let text = sentence(&change.text);
    format!("Revision {} changed this, and the guide does not give the earlier form: {text}", change.revision)
}

/// The bits of a raw value, with as many digits as the field has.
pub(crate) fn hex(field: &Field, raw: i128) -> String {
    format!("0x{:01$X}", field.bits_from_raw(raw), field.width().div_ceil(4) as usize)
}

/// `9`, or `0 to 8`.
pub(crate) fn label_values(label: &Label) -> String {
    let number = |raw: i128| if raw > 0xFF { format!("0x{raw:X}") } else { raw.to_string() };
    match label.first == label.last {
        true => number(label.first),
        false => format!("{} to {}", number(label.first), number(label.last)),
    }
}

/// What a sentinel means, in snake_case.
pub(crate) fn sentinel(sentinel: &Sentinel) -> &str {
    match (&sentinel.meaning, sentinel.kind) {
        (Some(meaning), _) => meaning,
        (None, SentinelKind::NotAvailable) => "not_available",
        (None, kind) => kind.word(),
    }
}

pub(crate) fn version(style: VersionStyle) -> &'static str {
    match style {
        VersionStyle::Hex => "A version, read in hex: 0x0110 is 1.10",
        _ => "A version, one number in each byte: 0x010A is 1.10",
    }
}

/// Who transcribed the guide. It is known only for the built-in specs.
pub(crate) fn provenance(protocol: &Protocol) -> Option<&'static str> {
    let spec = Spec::builtin(&protocol.id).ok()?;
    let is_builtin = spec.newest().guide == protocol.guide && spec.newest().title == protocol.title;
    is_builtin.then_some("The spec is model-transcribed, and has not been checked against hardware.")
}

/// A sentence that names what shares bits with the signal. It is empty if nothing does.
pub(crate) fn overlaps(message: &Message, signal: &Signal) -> String {
    let names: Vec<&str> = message.overlapping(signal).collect();
    if names.is_empty() { String::new() } else { format!("It shares bits with {}.", names.join(", ")) }
}
