//! What a request asks for, and which entry an unknown payload is about.

use cellwire_spec::model::{Message, Protocol, Role, Transport};

use crate::codec::{Payload, Query};
use crate::traffic::Arrival;

/// The messages that a request asks for.
pub(super) fn answers(protocol: &Protocol, request: usize, payload: &Payload) -> impl Iterator<Item = usize> {
    let request = &protocol.messages[request];
    let query = Query::of(request, payload);
    let is_asked = move |other: &Message| match (&other.role, query) {
        (Role::Value { table, key, .. }, Some(query)) => query.covers(*table, *key),
        _ => request.answered_by.contains(&other.name),
    };
    protocol.messages.iter().enumerate().filter(move |(_, other)| is_asked(other)).map(|(index, _)| index)
}

/// The table and key of a payload that has a table's form.
pub(super) fn unknown_entry(protocol: &Protocol, arrival: &Arrival) -> Option<(usize, u32)> {
    let data = arrival.payload.bytes();
    let transport = if arrival.step.joined { arrival.route.transport } else { Transport::Single };
    protocol.tables.iter().enumerate().find_map(|(index, table)| {
        let is_carried = table.carriers.contains(&(arrival.route.address, transport));
        let has_prefix =
            table.prefix.iter().all(|selector| selector.field.read(data) == Some(selector.value));
        let key = table.key.read(data).filter(|_| is_carried && has_prefix)? as u32;
        table.entry(key).is_none().then_some((index, key))
    })
}
