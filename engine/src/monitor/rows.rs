//! Turns the board into one row for each signal.

use std::time::Duration;

use cellwire_capture::Time;
use cellwire_spec::model::{Message, Raw, Signal, Value};

pub use super::board::TREND_LENGTH;
use super::board::{Author, Board, Post, TREND_STEP};
use crate::battery::lifetime_of;
use crate::codec::Getter;
use crate::traffic::Traffic;

/// How many heights a trend has.
pub const TREND_LEVELS: u8 = 8;

/// The signals of one sender.
#[non_exhaustive]
pub struct Group {
    /// Such as `master at 0x50, mg-master-hv`. It may hold any character from a spec or a capture.
    pub title: String,
    /// In the spec's order.
    pub rows: Vec<Row>,
}

/// The latest value of one signal.
#[derive(Default)]
#[non_exhaustive]
pub struct Row {
    /// The message's name, with its instance if it has one.
    pub message: String,
    /// It is empty for a message without signals.
    pub signal: String,
    /// With its unit. It may hold any character.
    pub value: String,
    /// A word or two on why the value is not to be trusted.
    pub caution: Option<&'static str>,
    /// The time since the value came, if the frames have times.
    pub age: Option<Duration>,
    /// The last minute, oldest first, from 0 for its lowest value up. It is empty unless the signal is a measurement.
    pub trend: Vec<Option<u8>>,
}

pub(super) fn groups(board: &Board, traffic: &Traffic, now: Option<Time>) -> Vec<Group> {
    let mut groups: Vec<(Author, Group)> = Vec::new();
    for (&(author, instance, index), post) in &board.posts {
        if groups.last().is_none_or(|(last, _)| *last != author) {
            groups.push((author, Group { title: title(author, traffic), rows: Vec::new() }));
        }
        let codec = &traffic.protocols.codecs[author.protocol];
        let rows = rows((&codec.protocol.messages[index], &codec.getters[index]), instance, post, now);
        groups.last_mut().into_iter().zip([rows]).for_each(|((_, group), rows)| group.rows.extend(rows));
    }
    let title = "There are too many messages to show them all: pick some senders with --source".into();
    let more = board.is_full.then_some(Group { title, rows: Vec::new() });
    groups.into_iter().map(|(_, group)| group).chain(more).collect()
}

fn title(author: Author, traffic: &Traffic) -> String {
    let protocol = &traffic.protocols.codecs[author.protocol].protocol;
    let party = if author.is_host { &protocol.host } else { &protocol.device };
    let address = author.source.map(|source| format!(" at 0x{source:02X}")).unwrap_or_default();
    let channel = traffic.channels.get(usize::from(author.channel)).filter(|_| traffic.channels.len() > 1);
    let channel = channel.map(|name| format!(" on {name}")).unwrap_or_default();
    format!("{}{address}{channel}, {}", party.name, protocol.reference())
}

fn rows(
    (message, getters): (&Message, &[Getter]),
    instance: Option<i128>,
    post: &Post,
    now: Option<Time>,
) -> Vec<Row> {
    let Some((time, payload)) = post.samples.back() else { return Vec::new() };
    let age = now.zip(*time).map(|(now, time)| (now.nanos() - time.nanos()).max(0));
    let lifetime = message.period_ms.map(|_| lifetime_of(message));
    let blank = || Row {
        message: instance
            .map_or_else(|| message.name.clone(), |instance| format!("{}[{instance}]", message.name)),
        caution: age.zip(lifetime).is_some_and(|(age, lifetime)| age > lifetime).then_some("stale"),
        age: age.map(|age| Duration::from_nanos(age.unsigned_abs())),
        ..Row::default()
    };
    let signals =
        message.signals.iter().zip(getters).enumerate().filter(|(_, (signal, _))| signal.implemented);
    let rows = signals.filter_map(|(at, (signal, getter))| {
        let (raw, row) = (signal.read(payload)?, blank());
        let is_out_of_range = raw.int().is_some_and(|raw| getter.is_out_of_range(signal, raw));
        let doubt =
            is_out_of_range.then_some("out of range").or(post.unsure.contains(&at).then_some("unsure"));
        Some(Row {
            signal: signal.name.clone(),
            value: text(signal, &raw),
            caution: row.caution.or(doubt),
            trend: now.map(|now| trend(signal, post, now, lifetime)).unwrap_or_default(),
            ..row
        })
    });
    let rows: Vec<Row> = rows.collect();
    if rows.is_empty() { vec![blank()] } else { rows }
}

/// As `decode` shows it, with a temperature in degC.
fn text(signal: &Signal, raw: &Raw) -> String {
    let Some(bits) = raw.int() else { return format!("\"{}\"", signal.value(raw)) };
    let with_unit =
        |value: &dyn std::fmt::Display, unit: &str| format!("{value} {unit}").trim_end().to_owned();
    match (signal.value(raw), signal.number(), signal.float()) {
        (Value::Sentinel(kind), ..) => {
            signal.sentinel(bits).and_then(|it| it.meaning.clone()).unwrap_or_else(|| kind.word().into())
        }
        (Value::Number(_), number, _) if signal.hex && number.is_none_or(|it| it.is_unscaled()) => {
            format!("0x{:02X}", signal.field.bits_from_raw(bits))
        }
        (Value::Number(_), Some(number), _) => {
            let number = number.in_celsius().unwrap_or_else(|| number.clone());
            with_unit(&number.physical(bits), &number.unit)
        }
        (Value::Float(value), _, Some(float)) if value.word().is_none() => {
            let float = float.in_celsius().unwrap_or_else(|| float.clone());
            with_unit(&float.value(bits), &float.scaling.unit)
        }
        (Value::Flags(names), ..) if !names.is_empty() => names.join(", "),
        (value, ..) => value.to_string(),
    }
}

/// A value holds until the next comes, but not beyond its `lifetime` in nanoseconds.
fn trend(signal: &Signal, post: &Post, now: Time, lifetime: Option<i64>) -> Vec<Option<u8>> {
    let Some(scaling) = signal.scaling().filter(|it| !it.unit.is_empty() && signal.constant.is_none()) else {
        return Vec::new();
    };
    let value_at = |end: i64| {
        let (time, payload) =
            post.samples.iter().rfind(|(time, _)| time.is_some_and(|time| time.nanos() < end))?;
        if end - TREND_STEP - (*time)?.nanos() > lifetime.unwrap_or(0) {
            return None;
        }
        match signal.value(&signal.read(payload)?) {
            Value::Number(number) => Some(number.to_f64()),
            Value::Float(real) => real.finite(),
            _ => None,
        }
    };
    let last_end = (now.nanos().div_euclid(TREND_STEP) + 1) * TREND_STEP;
    let values: Vec<_> =
        (0..TREND_LENGTH as i64).rev().map(|back| value_at(last_end - back * TREND_STEP)).collect();
    let (low, high) =
        values.iter().flatten().fold((f64::MAX, f64::MIN), |(low, high), &it| (low.min(it), high.max(it)));
    // A level is at least one step of the signal, so that noise in its last digit does not fill the height.
    let least = signal
        .number()
        .map_or(f64::MIN_POSITIVE, |_| (scaling.physical(1).to_f64() - scaling.physical(0).to_f64()).abs());
    let level = ((high - low) / f64::from(TREND_LEVELS - 1)).max(least);
    values
        .into_iter()
        .map(|value| Some((((value? - low) / level).round() as u8).min(TREND_LEVELS - 1)))
        .collect()
}
