//! Turns a document into the model of one revision, and reports what is wrong on the way.
//!
//! A function here that returns `None` has reported why, or its item is not in the revision.

mod answers;
mod behaviour;
mod condition;
mod example;
mod float;
mod labels;
mod mapping;
mod meaning;
mod message;
mod number;
mod place;
mod scope;
mod signal;
mod table;

use self::scope::Scope;
use crate::faults::Faults;
use crate::model::{Address, Party, Protocol, Revision};
use crate::source::{Sources, Span};
use crate::syntax::{self, At, Document, Key};
use crate::{check, names};

pub(crate) fn protocol(document: &Document, sources: &Sources, revision: usize, faults: &Faults) -> Protocol {
    let mut scope = Scope::new(document, sources, revision, faults);
    scope.enums = labels::enums(&scope);
    scope.flag_sets = labels::flag_sets(&scope);
    let tables = table::resolve_all(&scope);
    let mut messages = message::resolve_all(&scope, &tables);
    messages.extend(tables.iter().flat_map(|table| table.messages.iter().cloned()));
    example::attach_to_entries(&scope, &mut messages);
    answers::link(&scope, &mut messages);

    let header = &document.header;
    check::unambiguous(&messages, header.accept_29_bit.or_default(), faults);
    let message_names = messages.iter().map(|message| (message.name.as_str(), message.span));
    let enum_names = document.r#enum.0.iter().map(|(name, set)| (name.as_str(), set.span));
    let flag_names = document.flags.0.iter().map(|(name, set)| (name.as_str(), set.span));
    let key_names = tables.iter().map(|table| (table.keys.name.as_str(), table.span));
    check::type_names(message_names.chain(enum_names).chain(flag_names).chain(key_names), faults);

    let nodes = default_first(&scope, nodes(&scope, &messages));
    let mut messages: Vec<_> = messages.into_iter().map(|message| message.value).collect();
    behaviour::attach_not_a_battery(&scope, &mut messages);
    let revisions = revisions(&scope);
    let protocol = Protocol {
        id: id(&scope).unwrap_or_default(),
        title: at_top(&scope, &header.title, "title", "Acme BMS")
            .map(|title| title.value.clone())
            .unwrap_or_default(),
        description: header.description.or_default(),
        guide: header.guide.cloned(),
        revision: revisions.get(revision).map(|revision| revision.name.clone()),
        revisions,
        bitrate: bitrate(&scope),
        device: party(&scope, &header.device, "battery"),
        host: party(&scope, &header.host, "host"),
        nodes,
        fixed_nodes: header.fixed_nodes.or_default(),
        accept_29_bit: header.accept_29_bit.or_default(),
        tables: tables.into_iter().map(|table| table.table).collect(),
        rules: behaviour::rules(&scope, &messages),
        modes: behaviour::modes(&scope, &messages),
        recognition: behaviour::recognition(&scope, &messages),
        errata: scope.errata(&document.errata),
        messages,
    };
    if let (Some(span), Some(conflict)) = (header.nodes.span(), protocol.node_conflict()) {
        faults.add(span, format!("{conflict}: choose other nodes"));
    }
    if protocol.device.name == protocol.host.name {
        faults.add(
            header.host.span().or(header.device.span()).unwrap_or_default(),
            "give `device` and `host` different names",
        );
    }
    protocol
}

/// A key that the main file must have.
fn at_top<'k>(
    scope: &Scope<'_>,
    key: &'k Key<String>,
    name: &'static str,
    example: &str,
) -> Option<&'k At<String>> {
    let text = || format!("add a line such as `{name} = \"{example}\"` at the top of the file");
    key.get().or_else(|| scope.faults.lacks(Span::default(), &[name], text()))
}

fn bitrate(scope: &Scope<'_>) -> Option<u32> {
    let written = scope.document.header.bitrate.get()?;
    match written.value {
        5_000..=1_000_000 => Some(written.value),
        _ => scope
            .faults
            .fail(written.span, "write the bitrate in bit/s, from 5000 to 1000000, such as 250000"),
    }
}

fn id(scope: &Scope<'_>) -> Option<String> {
    let id = at_top(scope, &scope.document.header.id, "id", "acme-bms")?;
    if id.contains('_') || !names::is_snake_case(&id.replace('-', "_")) {
        scope.faults.add(id.span, "write the id in kebab-case, such as `acme-bms`");
    }
    Some(id.value.clone())
}

fn party(scope: &Scope<'_>, party: &Key<syntax::Party>, default_name: &str) -> Party {
    let name = party.value().and_then(|party| party.name.get()).map(|name| scope.snake_case(name));
    Party {
        name: name.unwrap_or_else(|| default_name.to_owned()),
        address: party.value().and_then(|party| party.address.cloned()),
    }
}

fn nodes(scope: &Scope<'_>, messages: &[At<crate::model::Message>]) -> Vec<u8> {
    let Some(nodes) = scope.document.header.nodes.get() else {
        let message = messages.iter().find(|message| matches!(message.address, Address::Node { .. }));
        if let Some(message) = message.filter(|_| !scope.faults.dropped_any(Span::default(), &["nodes"])) {
            scope.faults.add(message.span, "a `base` needs `nodes = [first, last]` at the top of the file");
        }
        return Vec::new();
    };
    match nodes[..] {
        [first, last] if first <= last => (first..=last).collect(),
        _ => scope
            .faults
            .fail(nodes.span, "give the first and last node id, such as [1, 10]")
            .unwrap_or_default(),
    }
}

fn default_first(scope: &Scope<'_>, mut nodes: Vec<u8>) -> Vec<u8> {
    let Some(default) = scope.document.header.default_node.get() else { return nodes };
    match nodes.iter().position(|node| *node == default.value) {
        Some(position) => nodes[..=position].rotate_right(1),
        None => scope.faults.add(default.span, "the default node must be one of `nodes`"),
    }
    nodes
}

fn revisions(scope: &Scope<'_>) -> Vec<Revision> {
    let mut unique = check::Unique::new("revision", scope.faults);
    let revisions = scope.document.revision.iter().map(|revision| {
        let name = scope.need(revision.span, &revision.name, "name");
        if let Some(name) = name {
            unique.claim(name, name.span);
            if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || ".-_".contains(c)) {
                scope.faults.add(name.span, "name a revision with letters, digits, dots and dashes");
            }
        }
        if let Some(date) = revision.date.get().filter(|date| !is_date(date)) {
            scope.faults.add(date.span, "write the date as year, month and day, such as \"2023-06-14\"");
        }
        Revision {
            name: name.map(|name| name.value.clone()).unwrap_or_default(),
            date: revision.date.cloned(),
            summary: revision.summary.or_default(),
        }
    });
    revisions.collect()
}

fn is_date(text: &str) -> bool {
    let parts: Vec<Option<u16>> = text.split('-').map(|part| part.parse().ok()).collect();
    text.len() == "YYYY-MM-DD".len() && matches!(parts[..], [Some(1000..), Some(1..=12), Some(1..=31)])
}
