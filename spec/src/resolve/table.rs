//! Turns each line of a register table or object dictionary into a message.

use std::sync::Arc;

use super::message::{self, Carrier, Payload};
use super::place::{self, Frame};
use super::scope::Scope;
use super::signal;
use crate::check::Unique;
use crate::model::{
    About, Access, ByteOrder, Entry, Enum, Field, Label, Meanings, Message, OwnMeaning, Part, Role, Selector,
    Sender, Signal, Table, TableKind,
};
use crate::source::Span;
use crate::syntax::{self, At, Key};

pub(super) struct ResolvedTable {
    pub span: Span,
    pub table: Table,
    /// The entries' names, as labels of their keys.
    pub keys: Arc<Enum>,
    pub messages: Vec<At<Message>>,
}

/// What a table gives to each of its entries.
struct Shared<'a> {
    keys: &'a syntax::Table,
    index: usize,
    kind: TableKind,
    key: Field,
    prefix: Vec<At<Selector>>,
    frame: Frame,
    fill: Vec<u8>,
    value: Carrier,
    long_value: Option<Carrier>,
    write: Option<Carrier>,
}

pub(super) fn resolve_all(scope: &Scope<'_>) -> Vec<ResolvedTable> {
    let mut tables = Vec::new();
    for keys in scope.document.table.iter().filter(|table| scope.has(&table.lifetime)) {
        let table = resolve(scope, keys, tables.len());
        if table.is_none() {
            scope.faults.abandon(keys.name.value());
            keys.entries.iter().for_each(|entry| abandon(scope, entry));
        }
        tables.extend(table);
    }
    tables
}

fn abandon(scope: &Scope<'_>, entry: &syntax::Entry) {
    let name = entry.traffic.name.value();
    scope.faults.abandon(name);
    scope.faults.abandon(name.map(|name| format!("{name}_write")).as_ref());
}

fn resolve(scope: &Scope<'_>, keys: &At<syntax::Table>, index: usize) -> Option<ResolvedTable> {
    let name = scope.name(keys.span, &keys.name);
    let shared = shared(scope, keys, index)?;
    let (mut entries, mut labels, mut messages) = (Vec::new(), Vec::new(), Vec::new());
    let mut unique =
        Unique::new(if shared.kind == TableKind::Objects { "object" } else { "register" }, scope.faults);
    for written in keys.entries.iter().filter(|entry| scope.has(&entry.traffic.about.lifetime)) {
        let resolved = entry(scope, &shared, written);
        let is_first =
            |(entry, ..): &(Entry, _, _)| unique.claim(&key_text(shared.kind, entry.key), written.span);
        let Some((entry, value, write)) = resolved.filter(is_first) else {
            abandon(scope, written);
            continue;
        };
        let about = About { errata: Vec::new(), ..value.about.clone() };
        let (first, last) = (entry.key.into(), entry.key.into());
        labels.push(Label {
            name: entry.name.clone(),
            about,
            first,
            last,
            fill: None,
            meaning: OwnMeaning::default(),
        });
        entries.push(entry);
        messages.extend([Some(value), write].into_iter().flatten());
    }
    let At { span, value: name } = name?;
    let carriers = [Some(shared.value), shared.long_value, shared.write].into_iter().flatten();
    Some(ResolvedTable {
        span,
        keys: Arc::new(Enum { name: format!("{name}_key"), about: About::default(), labels, open: true }),
        table: Table {
            name,
            kind: shared.kind,
            section: keys.section.cloned(),
            key: shared.key,
            prefix: shared.prefix.into_iter().map(|selector| selector.value).collect(),
            carriers: carriers.map(|carrier| (carrier.address, carrier.transport)).collect(),
            entries,
        },
        messages,
    })
}

fn key_text(kind: TableKind, key: u32) -> String {
    match kind {
        TableKind::Registers => format!("0x{key:04X}"),
        TableKind::Objects => format!("0x{:04X}:{:02X}", key & 0xFFFF, key >> 16),
    }
}

fn shared<'a>(scope: &Scope<'_>, keys: &'a At<syntax::Table>, index: usize) -> Option<Shared<'a>> {
    let carrier =
        |key: &Key<syntax::Carrier>| key.get().and_then(|keys| message::carrier(scope, keys.span, keys));
    let kind = scope.need(keys.span, &keys.kind, "kind");
    let key_byte = scope.need(keys.span, &keys.key_byte, "key_byte");
    let data_byte = scope.need(keys.span, &keys.data_byte, "data_byte");
    let value = scope.need(keys.span, &keys.value.value, "value").and_then(|_| carrier(&keys.value.value));
    let (long_value, write) = (carrier(&keys.long_value), carrier(&keys.write));
    let prefix = place::selectors(scope, keys.span, &keys.layout);
    let is_faulty = |key: &Key<_>, carrier: Option<Carrier>| key.get().is_some() && carrier.is_none();
    if is_faulty(&keys.long_value, long_value) || is_faulty(&keys.write, write) {
        return None;
    }
    let (kind, frame) = (kind?.value, Frame::of(scope, &keys.layout));
    let (width, order) = match kind {
        TableKind::Registers => (16, frame.order),
        TableKind::Objects => (24, ByteOrder::Little),
    };
    Some(Shared {
        keys,
        index,
        kind,
        key: Field {
            parts: vec![Part { byte: key_byte?.value.into(), bit: 0, width, order }],
            signed: false,
        },
        prefix: prefix?,
        frame: Frame { first_byte: data_byte?.value.into(), ..frame },
        fill: message::fill(scope, &keys.layout),
        value: value?,
        long_value,
        write,
    })
}

/// The entry, the message of its value, and that of its write if the table has separate ones.
fn entry(
    scope: &Scope<'_>,
    table: &Shared<'_>,
    keys: &At<syntax::Entry>,
) -> Option<(Entry, At<Message>, Option<At<Message>>)> {
    let (signals, signal_keys): (_, Vec<_>) = signals(scope, table, keys).into_iter().unzip();
    for keys in &signal_keys {
        scope.refuse(
            &[("object", keys.object.span())],
            "it belongs on the signal of a PDO, and not on an entry",
        );
    }
    let id = scope.need(keys.span, &keys.id, "id")?;
    if keys.sub.get().is_none() && scope.faults.dropped_any(keys.span, &["sub"]) {
        return None;
    }
    let (key, key_name) = match table.kind {
        TableKind::Objects => (u32::from(id.value) | u32::from(keys.sub.or_default()) << 16, "object"),
        TableKind::Registers => {
            scope.refuse(&[("sub", keys.sub.span())], "only objects have a sub-index");
            (id.value.into(), "register")
        }
    };
    let selector = Selector { name: key_name.to_owned(), field: table.key.clone(), value: key.into() };
    let selectors = table.prefix.iter().cloned().chain([At { span: id.span, value: selector }]).collect();
    let payload = Payload {
        selectors,
        signals,
        signal_keys,
        length: None,
        min_length: None,
        fd: None,
        fill: table.fill.clone(),
    };
    let carrier = table.long_value.filter(|_| payload.end() > table.value.transport.capacity());
    let assemble = |carrier: Carrier, payload: Payload<'_>| {
        let mut message = message::assemble(scope, keys.span, &keys.traffic, carrier, payload)?;
        inherit(scope, table.keys, &mut message.value);
        Some(message)
    };

    let access = keys.access.or_default();
    let write = table
        .write
        .filter(|write| access == Access::ReadWrite || payload.end() <= write.transport.capacity());
    let write = write.and_then(|write| assemble(write, payload.clone())).map(|At { span, value }| {
        let (name, role) = (format!("{}_write", value.name), Role::Write { table: table.index, key });
        At {
            span,
            value: Message {
                name,
                role,
                sender: Sender::Host,
                period_ms: None,
                on_change: false,
                meanings: Meanings::default(),
                ..value
            },
        }
    });
    let mut value = assemble(carrier.unwrap_or(table.value), payload)?;
    value.value.role = Role::Value { table: table.index, key };
    if access == Access::ReadWrite && table.write.is_none() {
        value.value.sender = Sender::Any;
    }
    let broadcast_write = keys.broadcast_write.or_default();
    Some((Entry { name: value.name.clone(), key, access, broadcast_write }, value, write))
}

fn signals<'k>(
    scope: &Scope<'_>,
    table: &Shared<'_>,
    keys: &'k At<syntax::Entry>,
) -> Vec<(At<Signal>, &'k syntax::SignalKeys)> {
    let mut own_keys = signal::spans(&keys.content);
    own_keys.push(("signal", keys.signal.span()));
    if !keys.traffic.signals.is_empty() {
        scope.refuse(&own_keys, "this entry has `signals`, so put it on one of them");
        return signal::resolve_all(scope, &keys.traffic.signals, table.frame);
    }
    // A command can be its key alone.
    if own_keys.iter().all(|(_, span)| span.is_none()) {
        return Vec::new();
    }
    let name = match (keys.signal.get(), keys.content.flags.get()) {
        (Some(name), _) => scope.snake_case(name),
        (None, Some(_)) => "flags".to_owned(),
        (None, None) => keys.traffic.name.or_default(),
    };
    let signal = signal::resolve(
        scope,
        keys.span,
        name,
        &keys.content,
        Frame { byte_is_optional: true, ..table.frame },
    );
    let implemented = keys.traffic.implemented.cloned().unwrap_or(true);
    Vec::from_iter(
        signal.map(|signal| (At { span: keys.span, value: Signal { implemented, ..signal } }, &keys.content)),
    )
}

fn inherit(scope: &Scope<'_>, table: &syntax::Table, message: &mut Message) {
    let about = &mut message.about;
    about.since = about.since.take().or(table.lifetime.since.cloned());
    about.until = about.until.take().or(table.lifetime.until.cloned());
    for erratum in scope.errata(&table.errata) {
        if !about.errata.contains(&erratum) {
            about.errata.push(erratum);
        }
    }
    message.section = message.section.take().or(table.section.cloned());
    message.undocumented.extend(scope.undocumented(&table.undocumented));
    if message.undocumented.iter().any(|change| change.timing && change.later) {
        message.period_ms = None;
    }
}
