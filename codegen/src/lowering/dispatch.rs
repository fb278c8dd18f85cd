//! From an id to the messages on it, and from a payload to one of them.

use std::collections::BTreeMap;

use cellwire_spec::model::{Address, Field, Message, Protocol, Transport};

/// Marks a 29-bit id among 11-bit ones.
pub const EXTENDED: u32 = 1 << 31;

/// What a frame's id is matched by, in the order of matching.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Extended(u32),
    ExtendedNode(u32),
    Pgn(u32),
    Standard(u32),
    Node(u32),
}

impl Key {
    pub fn of(address: Address) -> Self {
        match address {
            Address::Pgn { pgn, .. } => Self::Pgn(pgn),
            Address::Node { base, extended: true, .. } => Self::ExtendedNode(base),
            Address::Node { base, .. } => Self::Node(base),
            fixed if fixed.is_extended() => Self::Extended(fixed.id(Default::default())),
            fixed => Self::Standard(fixed.id(Default::default())),
        }
    }

    /// The id, the base or the PGN.
    pub fn number(self) -> u32 {
        let (Self::Extended(number)
        | Self::ExtendedNode(number)
        | Self::Pgn(number)
        | Self::Standard(number)
        | Self::Node(number)) = self;
        number
    }

    /// A part of an identifier, such as `id_351`.
    pub fn name(self) -> String {
        match self {
            Self::Extended(id) => format!("id_{id:08x}"),
            Self::ExtendedNode(base) => format!("base_{base:08x}"),
            Self::Pgn(pgn) => format!("pgn_{pgn:x}"),
            Self::Standard(id) => format!("id_{id:03x}"),
            Self::Node(base) => format!("base_{base:03x}"),
        }
    }
}

/// The messages on one id. The compiler allows them one multi-frame transport.
#[derive(Default)]
pub struct Sharing<'a> {
    pub single: Vec<&'a Message>,
    pub joined: Vec<&'a Message>,
}

pub fn by_key(protocol: &Protocol) -> BTreeMap<Key, Sharing<'_>> {
    let mut by_key: BTreeMap<Key, Sharing<'_>> = BTreeMap::new();
    for message in &protocol.messages {
        let sharing = by_key.entry(Key::of(message.address)).or_default();
        let group =
            if message.transport == Transport::Single { &mut sharing.single } else { &mut sharing.joined };
        group.push(message);
    }
    by_key
}

/// How many bytes a reassembly keeps, if any message needs one.
pub fn room(by_key: &BTreeMap<Key, Sharing<'_>>) -> Option<usize> {
    // One byte more than an SDO shows that it is too long.
    let room = |message: &&Message| message.length + usize::from(message.transport.is_sdo());
    by_key.values().flat_map(|sharing| &sharing.joined).map(room).max()
}

/// The bases that a node id is added to, and the fixed ids that the sums must avoid. Those of 29 bits
/// have the mark [`EXTENDED`].
pub fn node_ids(by_key: &BTreeMap<Key, Sharing<'_>>) -> (Vec<u32>, Vec<u32>) {
    let (mut bases, mut fixed) = (Vec::new(), Vec::new());
    for key in by_key.keys() {
        match *key {
            Key::Node(base) => bases.push(base),
            Key::Standard(id) => fixed.push(id),
            Key::ExtendedNode(base) => bases.push(base | EXTENDED),
            Key::Extended(id) => fixed.push(id | EXTENDED),
            Key::Pgn(_) => {}
        }
    }
    (bases, fixed)
}

/// Groups the messages whose selectors lie in the same places, as a table's do.
pub fn by_selectors<'a>(messages: &[&'a Message]) -> Vec<(Vec<&'a Field>, Vec<&'a Message>)> {
    let mut groups: Vec<(Vec<&Field>, Vec<&Message>)> = Vec::new();
    for message in messages {
        let fields: Vec<&Field> = message.selectors.iter().map(|selector| &selector.field).collect();
        match groups.iter_mut().find(|(known, _)| *known == fields) {
            Some((_, group)) => group.push(message),
            None => groups.push((fields, vec![message])),
        }
    }
    groups
}

/// The shortest and the longest payload of any of these messages.
pub fn extreme_lengths(messages: &[&Message]) -> (usize, usize) {
    let shortest = messages.iter().map(|message| message.min_length).min().unwrap_or(0);
    (shortest, messages.iter().map(|message| message.length).max().unwrap_or(0))
}
