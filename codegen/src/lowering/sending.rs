//! What an encoder starts from, and how a table's entries are asked for and written.

use cellwire_spec::model::{Access, Address, Endpoints, Label, Message, Protocol, Role, Sender, Transport};

/// The longest payload, with the selectors, the defaults and the fill in place.
pub fn template(message: &Message) -> Vec<u8> {
    let mut template = message.blank_payload(message.usual_fill());
    write_defaults(message, &mut template);
    template
}

/// Puts the defaults and the selectors in a payload.
pub fn write_defaults(message: &Message, payload: &mut [u8]) {
    for signal in &message.signals {
        signal.default.iter().for_each(|raw| signal.write(payload, raw));
    }
    // A default may overlap a selector.
    message.selectors.iter().for_each(|selector| selector.field.write(payload, selector.value));
}

/// The selectors' bits, up to the last byte that has any.
pub fn selector_mask(message: &Message) -> Vec<u8> {
    let mut mask = vec![0; message.selectors.iter().map(|selector| selector.field.end()).max().unwrap_or(0)];
    message.selectors.iter().for_each(|selector| selector.field.write(&mut mask, -1));
    mask
}

/// Each label that changes what the unused bits hold, with its signal's index and that byte. The first
/// that applies wins.
pub fn fills(message: &Message) -> Vec<(usize, &Label, u8)> {
    let labels = message.signals.iter().enumerate().flat_map(|(index, signal)| {
        signal.labels().into_iter().flat_map(|set| &set.labels).map(move |label| (index, label))
    });
    labels.filter_map(|(index, label)| Some((index, label, label.fill?))).collect()
}

/// How a host writes an entry.
pub struct Write<'a> {
    /// The write's own message. Without one, a write is the value, sent by the host.
    pub message: Option<&'a Message>,
    pub endpoints: Endpoints,
    /// Whether no host may send it. It then exists only so that a mistaken write decodes.
    pub read_only: bool,
}

/// `None` if the message is no entry's value, or if the entry has no write at all.
pub fn write_of<'a>(protocol: &'a Protocol, value: &Message) -> Option<Write<'a>> {
    let ((_, entry), message) = (protocol.entry_of(value)?, protocol.write_of(value));
    let mut endpoints = protocol.default_endpoints(message.unwrap_or(value));
    if message.is_none() && matches!(value.address, Address::Pgn { .. }) {
        endpoints.source = protocol.host.address.unwrap_or(0);
        endpoints.destination = protocol.device.address.unwrap_or(0);
    }
    if entry.broadcast_write {
        endpoints.destination = Address::BROADCAST;
    }
    let read_only = entry.access == Access::Read;
    (message.is_some() || !read_only).then_some(Write { message, endpoints, read_only })
}

/// The table and the index of the key signal, if the message is a request that needs only a key.
pub fn asks_for(message: &Message) -> Option<(usize, usize)> {
    let Role::Read { table, key_signal, .. } = &message.role else { return None };
    let index = message.signals.iter().position(|signal| signal.name == *key_signal)?;
    let is_complete =
        message.signals.iter().all(|signal| signal.name == *key_signal || signal.default.is_some());
    is_complete.then_some((*table, index))
}

/// The message that asks for the entry of which this is the value.
pub fn request_for<'a>(protocol: &'a Protocol, value: &Message) -> Option<&'a Message> {
    let Role::Value { table, .. } = value.role else { return None };
    protocol.messages.iter().find(|other| asks_for(other).is_some_and(|(asked, _)| asked == table))
}

/// How a message travels, in words: `as a fast packet on PGN 127506 (0x1F212)`.
pub fn carrier(message: &Message) -> String {
    let transport = match message.transport {
        Transport::FastPacket => "as a fast packet ",
        Transport::Fragments => "in numbered fragments ",
        Transport::SdoUpload | Transport::SdoDownload => "as an SDO ",
        _ if message.fd => "as a CAN FD frame ",
        _ => "",
    };
    match message.address {
        Address::Pgn { pgn, .. } => format!("{transport}on PGN {pgn} (0x{pgn:X})"),
        Address::Node { base, .. } => format!("{transport}on id 0x{base:03X} plus the node id"),
        fixed => format!("{transport}on id 0x{:03X}", fixed.id(Default::default())),
    }
}

/// `the battery`, `the inverter` or `either end`.
pub fn sender_name(protocol: &Protocol, message: &Message) -> String {
    match message.sender {
        Sender::Device => format!("the {}", protocol.device.name),
        Sender::Host => format!("the {}", protocol.host.name),
        _ => "either end".to_owned(),
    }
}

/// A sentence on the register or object that the message is, if it is one.
pub fn about_entry(protocol: &Protocol, message: &Message) -> Option<String> {
    let (table, entry) = protocol.entry_of(message)?;
    let access = if entry.access == Access::Read { "read-only" } else { "writable" };
    Some(format!("It is {}, which is {access}.", table.describe_key(entry.key)))
}
