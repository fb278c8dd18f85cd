//! Signals: their kind, sentinels and defaults.

use super::place::{self, Frame, Type};
use super::scope::Scope;
use super::{float, meaning, number};
use crate::check;
use crate::model::{About, Field, Kind, Raw, Rounding, Sentinel, SentinelKind, Signal, Text};
use crate::source::Span;
use crate::syntax::{self, At, List, Literal, SignalKeys};

/// Without one of these, a signal would seem to refuse values that are right.
const VALUE_KEYS: [&str; 9] =
    ["scale", "offset", "enum", "flags", "labels", "version", "not_available", "error", "reserved"];

/// Each signal, and its keys.
pub(super) fn resolve_all<'k>(
    scope: &Scope<'_>,
    signals: &'k List<syntax::Signal>,
    frame: Frame,
) -> Vec<(At<Signal>, &'k SignalKeys)> {
    let signals = signals.iter().filter_map(|keys| {
        let about = scope.about(&keys.about)?;
        let name = scope.name(keys.span, &keys.name);
        let name = name.map(|name| name.value);
        let signal = resolve(scope, keys.span, name.clone().unwrap_or_default(), &keys.content, frame)?;
        let implemented = keys.implemented.cloned().unwrap_or(true);
        Some((
            At { span: keys.span, value: Signal { name: name?, about, implemented, ..signal } },
            &keys.content,
        ))
    });
    signals.collect()
}

pub(super) fn resolve(
    scope: &Scope<'_>,
    item: Span,
    name: String,
    keys: &SignalKeys,
    frame: Frame,
) -> Option<Signal> {
    let signal = build(scope, item, name.clone(), keys, frame);
    scope.faults.abandon(signal.is_none().then_some(&name));
    signal
}

fn build(scope: &Scope<'_>, item: Span, name: String, keys: &SignalKeys, frame: Frame) -> Option<Signal> {
    let (field, written_type) = place::field(scope, item, keys, frame)?;
    refuse_foreign_keys(scope, keys, written_type);
    let has_sentinels =
        written_type != Type::Text && written_type != Type::Bool && keys.flags.get().is_none();
    let sentinels = if has_sentinels { sentinels(scope, keys, &field) } else { Vec::new() };
    if scope.faults.dropped_any(item, &VALUE_KEYS) {
        return None;
    }
    let mut signal = Signal {
        name,
        about: About::default(),
        kind: kind(scope, keys, &field, written_type, &sentinels)?,
        constant: keys.constant.get().and_then(|constant| place::raw(scope, &field, constant)),
        field,
        sentinels,
        default: None,
        typical: None,
        implemented: true,
        combine: keys.combine.cloned(),
        instance: keys.instance.or_default(),
        addressee: keys.addressee.or_default(),
        object: None,
        counter: keys.counter.or_default(),
        hex: keys.hex.or_default(),
        announces: meaning::announces(scope, keys),
        rounding: Rounding::Nearest,
        stand_in: None,
        overlaps: keys.overlaps.iter().map(|name| name.value.clone()).collect(),
    };
    if signal.addressee && signal.field.limits() != (0, 255) {
        scope.refuse(&[("addressee", keys.addressee.span())], "an address has the type `u8`");
    }
    signal.rounding = meaning::rounding(&keys.meaning, &signal);
    let named_by = keys.r#enum.span().or(keys.labels.span()).or(keys.flags.span());
    check::labels_fit(&signal, named_by.unwrap_or(item), scope.faults);
    signal.default = match keys.default.get() {
        Some(default) => value(scope, &signal, default.span, default),
        None => {
            let absent =
                signal.sentinels.iter().find(|s| s.kind == SentinelKind::NotAvailable && s.meaning.is_none());
            signal.constant.or(absent.map(|sentinel| sentinel.raw)).map(Raw::Int)
        }
    };
    signal.typical = keys.typical.get().and_then(|written| typical(scope, &signal, written));
    signal.stand_in = keys.stand_in.get().and_then(|written| value(scope, &signal, written.span, written));
    Some(signal)
}

/// The spans of all of these keys, to report them where none belongs.
pub(super) fn spans(keys: &SignalKeys) -> Vec<(&'static str, Option<Span>)> {
    let place = &keys.place;
    let others = [
        ("type", place.r#type.span()),
        ("byte", place.byte.span()),
        ("bit", place.bit.span()),
        ("byte_order", place.byte_order.span()),
        ("parts", keys.parts.first().map(|part| part.span)),
        ("overlaps", keys.overlaps.first().map(|name| name.span)),
        ("constant", keys.constant.span()),
        ("default", keys.default.span()),
        ("typical", keys.typical.span()),
        ("combine", keys.combine.span()),
        ("instance", keys.instance.span()),
        ("hex", keys.hex.span()),
        ("announces", keys.announces.span()),
        ("stand_in", keys.stand_in.span()),
    ];
    [
        &others[..],
        &number_keys(keys),
        &sentinel_keys(keys),
        &kind_keys(keys),
        &text_keys(keys),
        &meaning::spans(&keys.meaning),
    ]
    .concat()
}

fn number_keys(keys: &SignalKeys) -> [(&'static str, Option<Span>); 6] {
    [
        ("scale", keys.scale.span()),
        ("offset", keys.offset.span()),
        ("range", keys.range.span()),
        ("labels", keys.labels.span()),
        ("counter", keys.counter.span()),
        ("addressee", keys.addressee.span()),
    ]
}

fn sentinel_keys(keys: &SignalKeys) -> [(&'static str, Option<Span>); 4] {
    [
        ("not_available", keys.not_available.span()),
        ("not_available_means", keys.not_available_means.span()),
        ("error", keys.error.span()),
        ("reserved", keys.reserved.span()),
    ]
}

fn kind_keys(keys: &SignalKeys) -> [(&'static str, Option<Span>); 3] {
    [("enum", keys.r#enum.span()), ("flags", keys.flags.span()), ("version", keys.version.span())]
}

fn text_keys(keys: &SignalKeys) -> [(&'static str, Option<Span>); 3] {
    [("length", keys.length.span()), ("pad", keys.pad.span()), ("variable", keys.variable.span())]
}

fn refuse_foreign_keys(scope: &Scope<'_>, keys: &SignalKeys, written_type: Type) {
    let kinds = kind_keys(keys);
    let (what, other_kinds) = match (written_type, kinds.iter().position(|(_, span)| span.is_some())) {
        (Type::Text, _) => ("text", &kinds[..]),
        (Type::Bool, _) => ("bool", &kinds[..]),
        (Type::Float { .. }, _) => ("float", &kinds[..]),
        (_, Some(index)) => (kinds[index].0, &kinds[index + 1..]),
        (_, None) => ("number", &[][..]),
    };
    let reason = match what {
        "text" | "bool" => format!("it does not go with `type = \"{what}\"`"),
        "float" => "it does not go with a float".to_owned(),
        _ => format!("it does not go with `{what}`"),
    };
    scope.refuse(other_kinds, &reason);
    if !matches!(what, "number" | "float") {
        scope.refuse(&number_keys(keys), &reason);
    }
    if matches!(what, "text" | "bool" | "flags") {
        scope.refuse(&sentinel_keys(keys), &reason);
    }
    match what {
        "text" => {
            scope.refuse(&[("constant", keys.constant.span()), ("instance", keys.instance.span())], &reason)
        }
        _ => scope.refuse(&text_keys(keys), "it is for text, and any other `type` has its own width"),
    }
}

fn kind(
    scope: &Scope<'_>,
    keys: &SignalKeys,
    field: &Field,
    written_type: Type,
    sentinels: &[Sentinel],
) -> Option<Kind> {
    if written_type == Type::Text {
        if let Some(pad) = keys.pad.get().filter(|pad| !matches!(pad.value, 0x00 | 0xFF | b' ')) {
            scope.faults.add(pad.span, "write 0x00, 0xFF or 0x20: any other `pad` would read as text");
        }
        Some(Kind::Text(Text {
            pad: keys.pad.or_default(),
            variable: keys.variable.or_default(),
            is_sent_whole: false,
        }))
    } else if written_type == Type::Bool {
        Some(Kind::Bool)
    } else if let Type::Float { width } = written_type {
        float::resolve(scope, keys, width).map(Kind::Float)
    } else if let Some(name) = keys.r#enum.get() {
        scope.lookup(&scope.enums, "enum", name).map(Kind::Enum)
    } else if let Some(name) = keys.flags.get() {
        if field.signed {
            return scope
                .faults
                .fail(name.span, format!("flags have no sign: write `type = \"u{}\"`", field.width()));
        }
        scope.lookup(&scope.flag_sets, "flags", name).map(Kind::Flags)
    } else if let Some(style) = keys.version.get() {
        if field.signed || !field.width().is_multiple_of(8) {
            return scope
                .faults
                .fail(style.span, "give a version an unsigned `type` of whole bytes, such as u16");
        }
        Some(Kind::Version(style.value))
    } else {
        number::resolve(scope, keys, field, sentinels).map(Kind::Number)
    }
}

fn sentinels(scope: &Scope<'_>, keys: &SignalKeys, field: &Field) -> Vec<Sentinel> {
    if keys.not_available.get().is_none() {
        scope.refuse(&[("not_available_means", keys.not_available_means.span())], "it needs `not_available`");
    }
    let meaning = keys.not_available_means.get().map(|word| scope.snake_case(word));
    let mut sentinels: Vec<Sentinel> = Vec::new();
    for (key, kind, meaning) in [
        (&keys.not_available, SentinelKind::NotAvailable, meaning),
        (&keys.error, SentinelKind::Error, None),
        (&keys.reserved, SentinelKind::Reserved, None),
    ] {
        let Some(written) = key.get() else { continue };
        let Some(raw) = place::raw(scope, field, written) else { continue };
        match sentinels.iter().find(|other| other.raw == raw) {
            Some(other) => scope
                .faults
                .add(written.span, format!("this raw value already means `{}`: keep one", other.kind.word())),
            None => sentinels.push(Sentinel { raw, kind, meaning }),
        }
    }
    sentinels
}

pub(super) fn value(scope: &Scope<'_>, signal: &Signal, span: Span, written: &Literal) -> Option<Raw> {
    if matches!((&signal.kind, written), (Kind::Version(_) | Kind::Text(_), Literal::Number(_))) {
        return scope.faults.fail(span, "write this in quotes: as a number, 1.10 would become 1.1");
    }
    signal.parse(&written.to_string()).map_err(|error| scope.faults.add(span, error.to_string())).ok()
}

fn typical(scope: &Scope<'_>, signal: &Signal, written: &At<Literal>) -> Option<(Raw, Raw)> {
    let parse = |literal| value(scope, signal, written.span, literal);
    match (&signal.kind, &written.value) {
        (Kind::Number(_) | Kind::Float(_), Literal::List(ends)) => {
            let [low, high] = &ends[..] else {
                return scope.faults.fail(written.span, "write one value, or [low, high]");
            };
            let (a, b) = (parse(low)?.int()?, parse(high)?.int()?);
            Some((Raw::Int(a.min(b)), Raw::Int(a.max(b))))
        }
        (_, single) => parse(single).map(|raw| (raw.clone(), raw)),
    }
}
