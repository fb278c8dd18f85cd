//! Messages: their id, timing and length.

use super::place::{self, Frame};
use super::scope::Scope;
use super::table::ResolvedTable;
use super::{example, meaning, signal};
use crate::model::{
    Address, Kind, Meanings, Message, Role, Selector, Sender, Signal, Text, Transport, pgn_takes_destination,
    sdo,
};
use crate::source::Span;
use crate::syntax::{self, At, Key, Literal};
use crate::{Exact, check};

const MAX_PERIOD_MS: i128 = 3_600_000;
const MAX_FD_LENGTH: usize = 64;
const DBC_EXTENDED_FLAG: u32 = 1 << 31;

/// The id and transport of a message.
#[derive(Clone, Copy)]
pub(super) struct Carrier {
    pub address: Address,
    pub priority: Option<u8>,
    pub transport: Transport,
}

/// The contents of a payload.
#[derive(Clone)]
pub(super) struct Payload<'k> {
    pub selectors: Vec<At<Selector>>,
    pub signals: Vec<At<Signal>>,
    /// The keys of each signal.
    pub signal_keys: Vec<&'k syntax::SignalKeys>,
    pub length: Option<At<u8>>,
    pub min_length: Option<At<u8>>,
    /// The place of `fd = true`.
    pub fd: Option<Span>,
    pub fill: Vec<u8>,
}

impl Payload<'_> {
    pub fn end(&self) -> usize {
        let selectors = self.selectors.iter().map(|selector| selector.field.end());
        selectors.chain(self.signals.iter().map(|signal| signal.field.end())).max().unwrap_or(0)
    }
}

pub(super) fn resolve_all(scope: &Scope<'_>, tables: &[ResolvedTable]) -> Vec<At<Message>> {
    let present = scope.document.message.iter().filter(|keys| scope.has(&keys.traffic.about.lifetime));
    let messages = present.filter_map(|keys| {
        let message = resolve(scope, keys, tables);
        scope.faults.abandon(keys.traffic.name.value().filter(|_| message.is_none()));
        message
    });
    messages.collect()
}

fn resolve(scope: &Scope<'_>, keys: &At<syntax::Message>, tables: &[ResolvedTable]) -> Option<At<Message>> {
    let selectors = place::selectors(scope, keys.span, &keys.layout);
    let carrier = carrier(scope, keys.span, &keys.carrier);
    let is_identified = selectors.is_some() && carrier.is_some();
    let signals = signal::resolve_all(scope, &keys.traffic.signals, Frame::of(scope, &keys.layout));
    let (signals, signal_keys): (_, Vec<_>) = signals.into_iter().unzip();
    let payload = Payload {
        selectors: selectors.unwrap_or_default(),
        signals,
        signal_keys: signal_keys.clone(),
        length: keys.length.get().cloned(),
        min_length: keys.min_length.get().cloned(),
        fd: keys.fd.get().filter(|fd| fd.value).map(|fd| fd.span),
        fill: fill(scope, &keys.layout),
    };
    // A faulty id must not hide the faults of the rest.
    let carrier = carrier.unwrap_or_else(|| Carrier {
        address: Address::Fixed { id: 0, extended: false },
        priority: None,
        transport: transport(scope, keys.span, &keys.carrier).unwrap_or(Transport::FastPacket),
    });
    let mut message = assemble(scope, keys.span, &keys.traffic, carrier, payload)?;
    let resolved = &mut message.value;
    resolved.sender = keys.sender.or_default();
    if resolved.sender == Sender::Host {
        refuse_facts(scope, resolved, &signal_keys);
    }
    super::mapping::link(scope, resolved, &signal_keys, tables);
    resolved.answered_by = keys.answered_by.iter().map(|name| name.value.clone()).collect();
    resolved.answers = keys.answers.cloned();
    resolved.max_length = max_length(scope, &keys.max_length, resolved).unwrap_or(resolved.length);
    resolved.timeout_ms =
        keys.timeout.get().and_then(|written| timeout(scope, written, &keys.traffic, resolved));
    resolved.assumed_period =
        resolved.period_ms.is_some() && (keys.assumed_period.or_default() || resolved.timeout_ms.is_some());
    if keys.traffic.period.get().is_none() && !scope.faults.dropped_any(keys.span, &["period"]) {
        scope.refuse(&[("assumed_period", keys.assumed_period.span())], "it goes with a `period`");
    }
    resolved.role = role(scope, keys, resolved, tables).unwrap_or(Role::Plain);
    for written in keys.layout.examples.iter() {
        scope.refuse(&[("message", written.message.span())], "only a table's examples name theirs");
        let example = example::resolve(scope, written, resolved);
        resolved.examples.extend(example);
    }
    is_identified.then_some(message)
}

/// What a host sends is a wish or a measurement of its own, and no fact about the battery.
fn refuse_facts(scope: &Scope<'_>, message: &Message, keys: &[&syntax::SignalKeys]) {
    let numbers = message.meanings.numbers.iter().map(|fact| fact.signal);
    for signal in numbers.chain(message.meanings.states.iter().map(|fact| fact.signal)) {
        let means = [("means", keys[signal].meaning.own.means.span())];
        scope.refuse(&means, "the host sends this message, so it does not describe the battery");
    }
}

/// What plain messages and table entries have in common.
pub(super) fn assemble(
    scope: &Scope<'_>,
    item: Span,
    keys: &syntax::Traffic,
    carrier: Carrier,
    mut payload: Payload<'_>,
) -> Option<At<Message>> {
    if carrier.transport.is_sdo() {
        allow_short_text(&mut payload);
    }
    let (length, min_length) = lengths(scope, carrier.transport, &payload);
    check::payload_layout(&payload.selectors, &payload.signals, length, min_length, scope.faults);
    let undocumented = scope.undocumented(&keys.undocumented);
    let period_ms = keys.period.get().and_then(|written| period(scope, written));
    let meanings = meaning::resolve(scope, &payload.signals, &payload.signal_keys);
    let implemented = keys.implemented.cloned().unwrap_or(true);
    let name = scope.name(item, &keys.name)?;
    let message = Message {
        name: name.value,
        about: scope.about(&keys.about)?,
        section: keys.section.cloned(),
        address: carrier.address,
        priority: carrier.priority,
        transport: carrier.transport,
        fd: payload.fd.is_some(),
        selectors: payload.selectors.into_iter().map(|selector| selector.value).collect(),
        length,
        min_length,
        max_length: length,
        signals: payload.signals.into_iter().map(|signal| signal.value).collect(),
        fill: payload.fill,
        sender: Sender::Device,
        period_ms: period_ms.filter(|_| !undocumented.iter().any(|change| change.timing && change.later)),
        assumed_period: false,
        timeout_ms: None,
        undocumented,
        on_change: keys.on_change.or_default(),
        optional: keys.optional.or_default(),
        generic: keys.generic.or_default(),
        implemented,
        role: Role::Plain,
        answered_by: Vec::new(),
        answers: None,
        examples: Vec::new(),
        meanings: if implemented { meanings } else { Meanings::default() },
    };
    Some(At { span: name.span, value: message })
}

/// An SDO gives its own size, and an object that is a text may hold fewer characters than it has room for.
fn allow_short_text(payload: &mut Payload<'_>) {
    let ([signal], [keys]) = (&mut payload.signals[..], &payload.signal_keys[..]) else { return };
    let is_whole_object = signal.field.start() == sdo::KEY_LENGTH
        && payload.selectors.iter().all(|selector| selector.field.end() <= sdo::KEY_LENGTH)
        && payload.length.as_ref().is_none_or(|length| usize::from(length.value) == signal.field.end());
    let is_unsaid = keys.variable.get().is_none() && payload.min_length.is_none();
    if let (Kind::Text(text), true) = (&mut signal.value.kind, is_whole_object && is_unsaid) {
        (text.variable, text.is_sent_whole) = (true, true);
    }
}

fn lengths(scope: &Scope<'_>, transport: Transport, payload: &Payload<'_>) -> (usize, usize) {
    let least = if transport.is_sdo() { sdo::KEY_LENGTH } else { 0 };
    let most = if payload.fd.is_some() { MAX_FD_LENGTH } else { transport.capacity() };
    if transport != Transport::Single {
        scope.refuse(&[("fd", payload.fd)], "a `transport` joins classic frames");
    }
    let within = |written: &At<u8>, most: usize| match usize::from(written.value) {
        length if (least..=most).contains(&length) => Some(length),
        length if length > most && most == Transport::Single.capacity() && transport == Transport::Single => {
            scope.faults.fail(
                written.span,
                "a frame holds 8 bytes: write at most 8, or give the message a `transport` or `fd = true`",
            )
        }
        _ => scope.faults.fail(written.span, format!("write a length from {least} to {most} bytes")),
    };
    let natural = match transport {
        _ if payload.fd.is_some() => crate::Frame::fd_length(payload.end().max(8)).unwrap_or(most),
        Transport::Single => most,
        _ => payload.end().clamp(least.max(1), most),
    };
    let length = payload.length.as_ref().and_then(|written| within(written, most)).unwrap_or(natural);
    if let (Some(_), Some(written)) = (payload.fd, &payload.length)
        && let Some(longer) = crate::Frame::fd_length(length).filter(|&longer| longer != length)
    {
        let text = format!("no CAN FD frame has {length} bytes: write {longer}, and `min_length = {length}`");
        scope.faults.add(written.span, text);
    }
    let variable =
        payload.signals.iter().find(|signal| matches!(signal.kind, Kind::Text(Text { variable: true, .. })));
    let shortest = variable.map_or(length, |text| text.field.start().max(least).min(length));
    (length, payload.min_length.as_ref().and_then(|written| within(written, length)).unwrap_or(shortest))
}

fn max_length(scope: &Scope<'_>, key: &Key<u8>, message: &Message) -> Option<usize> {
    let (written, least, most) = (key.get()?, message.length, Transport::Single.capacity());
    match usize::from(written.value) {
        _ if message.transport != Transport::Single || message.fd => {
            scope.faults.fail(written.span, "remove `max_length`: only a single classic frame can be padded")
        }
        length if (least..=most).contains(&length) => Some(length),
        _ => scope.faults.fail(written.span, format!("write a length from {least} to {most} bytes")),
    }
}

fn timeout(
    scope: &Scope<'_>,
    written: &At<String>,
    keys: &syntax::Traffic,
    message: &Message,
) -> Option<u32> {
    let timeout = period(scope, written)?;
    if keys.period.get().is_none() || message.period_ms.is_some_and(|period| period > timeout) {
        return scope.faults.fail(written.span, "a `timeout` goes with a `period` that is no longer than it");
    }
    message.period_ms.map(|_| timeout)
}

pub(super) fn carrier(scope: &Scope<'_>, item: Span, keys: &syntax::Carrier) -> Option<Carrier> {
    let faults = scope.faults;
    if keys.pgn.get().is_none() && !faults.dropped_any(item, &["pgn"]) {
        scope.refuse(
            &[("priority", keys.priority.span()), ("source", keys.source.span())],
            "it goes with a `pgn`",
        );
    }
    if keys.id.get().or(keys.base.get()).is_none() && !faults.dropped_any(item, &["id", "base"]) {
        scope.refuse(&[("extended", keys.extended.span())], "it goes with an `id` or a `base`");
    }
    if let Some(priority) = keys.priority.get().filter(|priority| priority.value > 7) {
        faults.add(priority.span, "write a priority from 0 to 7");
    }
    let address = match (keys.id.get(), keys.pgn.get(), keys.base.get()) {
        (Some(id), None, None) => Address::Fixed { id: id.value, extended: is_extended(scope, id, keys)? },
        (None, Some(pgn), None) if pgn.value > 0x3_FFFF => {
            let text = format!(
                "a PGN ends at 0x3FFFF: if this is a whole id, write its PGN, 0x{:X}",
                Address::pgn_of(pgn.value)
            );
            return faults.fail(pgn.span, text);
        }
        (None, Some(pgn), None) if pgn_takes_destination(pgn.value) && pgn.value & 0xFF != 0 => {
            let text =
                format!("this PGN's low byte is the destination address: write 0x{:X}", pgn.value & !0xFF);
            return faults.fail(pgn.span, text);
        }
        (None, Some(pgn), None) => Address::Pgn { pgn: pgn.value, source: keys.source.cloned() },
        (None, None, Some(base)) => {
            Address::Node { base: base.value, extended: is_extended(scope, base, keys)? }
        }
        (None, None, None) => {
            return faults.lacks(item, &["id", "pgn", "base"], "add an `id`, a `pgn` or a `base`");
        }
        (_, pgn, base) => return faults.fail(base.or(pgn)?.span, "keep only one of `id`, `pgn` and `base`"),
    };
    Some(Carrier { address, priority: keys.priority.cloned(), transport: transport(scope, item, keys)? })
}

/// Whether an id or a base has 29 bits. It fails if the number does not fit.
fn is_extended(scope: &Scope<'_>, id: &At<u32>, keys: &syntax::Carrier) -> Option<bool> {
    let extended = keys.extended.cloned().unwrap_or(id.value > crate::Frame::MAX_STANDARD_ID);
    if crate::Frame::new(id.value, extended, &[]).is_some() {
        return Some(extended);
    }
    let text = match id.value & !DBC_EXTENDED_FLAG {
        _ if !extended => "an 11-bit id ends at 0x7FF: remove `extended = false`".to_owned(),
        id @ ..=crate::Frame::MAX_EXTENDED_ID => {
            format!("bit 31 only marks a 29-bit id in a DBC: write 0x{id:X} and `extended = true`")
        }
        _ => "write an id of at most 0x1FFFFFFF".to_owned(),
    };
    scope.faults.fail(id.span, text)
}

fn transport(scope: &Scope<'_>, item: Span, keys: &syntax::Carrier) -> Option<Transport> {
    let usual = || (!scope.faults.dropped_any(item, &["transport"])).then(Transport::default);
    keys.transport.cloned().or_else(usual)
}

fn period(scope: &Scope<'_>, written: &At<String>) -> Option<u32> {
    let mut units = [("ms", 1), ("s", 1000), ("min", 60_000)].into_iter();
    let milliseconds = units.find_map(|(unit, factor)| {
        written.strip_suffix(unit)?.trim().parse::<Exact>().ok()?.checked_mul(factor.into())?.to_integer()
    });
    match milliseconds {
        Some(whole @ 1..=MAX_PERIOD_MS) => Some(whole as u32),
        _ => scope.faults.fail(
            written.span,
            "write a period with its unit, from \"1 ms\" to \"60 min\", in whole milliseconds",
        ),
    }
}

pub(super) fn fill(scope: &Scope<'_>, layout: &syntax::Layout) -> Vec<u8> {
    let Some(written) = layout.fill.get().or(scope.document.header.fill.get()) else { return vec![0] };
    let byte = |literal: &Literal| match literal {
        Literal::Number(number) => u8::try_from(number.to_integer()?).ok(),
        _ => None,
    };
    let bytes = match &written.value {
        Literal::Text(word) if word == "any" => Some(Vec::new()),
        Literal::List(bytes) if !bytes.is_empty() => bytes.iter().map(byte).collect(),
        single => byte(single).map(|byte| vec![byte]),
    };
    bytes
        .or_else(|| scope.faults.fail(written.span, "write a byte, a list of bytes, or \"any\""))
        .unwrap_or_default()
}

/// Makes the key signal of a request or reply an enum of its table's entries.
fn role(
    scope: &Scope<'_>,
    keys: &syntax::Message,
    message: &mut Message,
    tables: &[ResolvedTable],
) -> Option<Role> {
    let reference = keys.reads.get().or(keys.replies.get())?;
    match keys.reads.get() {
        Some(_) => scope.refuse(&[("replies", keys.replies.span())], "the message already `reads`"),
        None => scope.refuse(&[("mask", reference.mask.span())], "only `reads` takes one"),
    }
    let key = scope.need(reference.span, &reference.key, "key");
    let name = scope.need(reference.span, &reference.table, "table")?;
    let Some(table) = tables.iter().position(|table| table.table.name == name.value) else {
        return scope.absent(name.span, "table", name, tables.iter().map(|table| table.table.name.as_str()));
    };
    let width = tables[table].table.key.width();
    let plain_signal = |name: &At<String>| {
        let is_plain = |signal: &Signal| {
            signal.field.type_name() == format!("u{width}")
                && signal.number().is_some_and(|n| n.is_unscaled())
        };
        let found = message.signals.iter().position(|signal| signal.name == name.value && is_plain(signal));
        if found.is_none() && !scope.faults.is_abandoned(name) {
            scope.faults.add(name.span, format!("name an unscaled u{width} signal of this message"));
        }
        found
    };
    let mask = reference.mask.get().and_then(plain_signal).map(|index| message.signals[index].name.clone());
    let index = plain_signal(key?)?;
    let signal = &mut message.signals[index];
    (signal.kind, signal.hex) = (Kind::Enum(tables[table].keys.clone()), true);
    let key_signal = signal.name.clone();
    Some(match keys.reads.get() {
        Some(_) => Role::Read { table, key_signal, mask_signal: mask },
        None => Role::Reply { table, key_signal },
    })
}
