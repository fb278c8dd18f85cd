//! Questions about a message's part in a table's conversation.

use cellwire_spec::model::{Access, Message, Protocol, Role};

/// The index of the signal that names an entry, in a request or a reply.
pub(crate) fn key_signal(message: &Message) -> Option<usize> {
    let (Role::Read { key_signal, .. } | Role::Reply { key_signal, .. }) = &message.role else { return None };
    message.signals.iter().position(|signal| signal.name == *key_signal)
}

/// Whether it is the value of, or a write to, an entry that a host may not write.
pub(crate) fn is_read_only(protocol: &Protocol, message: &Message) -> bool {
    protocol.entry_of(message).is_some_and(|(_, entry)| entry.access == Access::Read)
}

/// The message that asks for an entry of a table.
pub(crate) fn read_of(protocol: &Protocol, wanted: usize) -> Option<&Message> {
    protocol
        .messages
        .iter()
        .find(|message| matches!(message.role, Role::Read { table, .. } if table == wanted))
}
