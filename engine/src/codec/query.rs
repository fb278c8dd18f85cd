//! Which entries of a table a request, a reply or a value is about.

use cellwire_spec::model::{Message, Protocol, Role};

use super::{Payload, Route};

/// The entries of a table that a message is about.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Query {
    pub table: usize,
    pub key: u32,
    mask: u32,
}

impl Query {
    pub fn of(message: &Message, payload: &Payload) -> Option<Self> {
        let read = |name: &String| Some(message.signal(name)?.field.read(payload.bytes())? as u32);
        let (table, key, mask) = match &message.role {
            Role::Value { table, key, .. } | Role::Write { table, key, .. } => (table, *key, None),
            Role::Read { table, key_signal, mask_signal, .. } => {
                (table, read(key_signal)?, mask_signal.as_ref())
            }
            Role::Reply { table, key_signal, .. } => (table, read(key_signal)?, None),
            _ => return None,
        };
        Some(Self { table: *table, key, mask: mask.and_then(read).unwrap_or(u32::MAX) })
    }

    /// The entry's name, or else its number.
    pub fn name(&self, protocol: &Protocol) -> String {
        let table = &protocol.tables[self.table];
        table.entry(self.key).map_or_else(|| table.describe_key(self.key), |entry| entry.name.clone())
    }

    /// The entry whose key a payload starts with, among the tables that a route carries.
    pub fn in_payload(protocol: &Protocol, route: &Route, payload: &[u8]) -> Option<Self> {
        let table = protocol
            .tables
            .iter()
            .position(|table| table.carriers.contains(&(route.address, route.transport)))?;
        Some(Self { table, key: protocol.tables[table].key.read(payload)? as u32, mask: u32::MAX })
    }

    pub fn covers(&self, table: usize, key: u32) -> bool {
        self.table == table && (self.key ^ key) & self.mask == 0
    }
}
