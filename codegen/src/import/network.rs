//! Who sends each message and how its id is made, in a spec's terms of one device and one host.

use std::collections::HashMap;
use std::hash::Hash;

use can_dbc::MessageId;
use cellwire_spec::model::{Address, Sender};

use super::database::{Database, Message};
use super::losses::Losses;
use super::names::snake_case;

#[derive(Clone, Copy)]
pub(super) enum Id {
    Fixed { id: u32, extended: bool },
    Pgn { pgn: u32, priority: u32, source: Option<u8> },
}

pub(super) struct Network {
    pub device: Option<String>,
    pub host: Option<String>,
    pub device_address: Option<u8>,
    device_node: Option<String>,
    /// The PGNs that are broadcast, and that one message alone has.
    pgns: HashMap<MessageId, u32>,
}

impl Network {
    pub fn new(database: &Database, losses: &mut Losses) -> Self {
        let declared = database.declared_nodes.iter().map(String::as_str);
        let nodes = by_frequency(database.messages.iter().flat_map(senders).chain(declared));
        let says_battery = |text: &str| ["batt", "bms"].iter().any(|word| text.to_lowercase().contains(word));
        let device = (nodes.iter().copied())
            .min_by_key(|node| (!says_battery(node), !says_battery(database.node_comment(node))));
        let hosts: Vec<&str> = nodes.iter().copied().filter(|&node| Some(node) != device).collect();
        let name = |node: &str| snake_case(&database.node_name(node), "node");
        let host = match hosts[..] {
            [] => None,
            [only] => Some(name(only)),
            _ => {
                let what = "a spec has one device and one host, so these nodes are all the host";
                losses.detail(database.nodes_line.max(1), &hosts.join(", "), what);
                None
            }
        };
        let mut network = Self {
            device: device.map(name),
            host: host.filter(|host| Some(host) != device.map(name).as_ref()),
            device_address: None,
            device_node: device.map(str::to_owned),
            pgns: lone_pgns(database),
        };
        let from_device = (database.messages.iter())
            .filter(|message| network.pgns.contains_key(&message.head.id))
            .filter(|message| network.sender(message) == Sender::Device);
        network.device_address = by_frequency(from_device.map(source)).first().copied();
        network
    }

    pub fn sender(&self, message: &Message) -> Sender {
        let is_device = |node: &str| Some(node) == self.device_node.as_deref();
        match (senders(message).all(is_device), senders(message).any(is_device)) {
            (true, _) => Sender::Device,
            (false, true) => Sender::Any,
            (false, false) => Sender::Host,
        }
    }

    pub fn id(&self, message: &Message) -> Id {
        match (message.head.id, self.pgns.get(&message.head.id)) {
            (MessageId::Standard(id), _) => Id::Fixed { id: id.into(), extended: false },
            (MessageId::Extended(id), None) => Id::Fixed { id, extended: true },
            (MessageId::Extended(id), Some(&pgn)) => {
                let is_usual =
                    self.sender(message) != Sender::Host && Some(source(message)) == self.device_address;
                // The host addresses the device, so a PGN cannot say that it broadcasts.
                match self.sender(message) == Sender::Host && pgn != (id >> 8) & 0x3_FFFF {
                    true => Id::Fixed { id, extended: true },
                    false => {
                        Id::Pgn { pgn, priority: id >> 26, source: (!is_usual).then(|| source(message)) }
                    }
                }
            }
        }
    }
}

fn senders(message: &Message) -> impl Iterator<Item = &str> {
    message.head.transmitter.iter().chain(&message.other_senders).map(String::as_str)
}

fn source(message: &Message) -> u8 {
    message.head.id.raw() as u8
}

fn lone_pgns(database: &Database) -> HashMap<MessageId, u32> {
    let says_j1939 = |notes, name| database.attribute(notes, name).is_some_and(|text| text.contains("J1939"));
    let mut by_pgn: HashMap<u32, Vec<&Message>> = HashMap::new();
    for message in &database.messages {
        if let MessageId::Extended(id) = message.head.id {
            by_pgn.entry(Address::pgn_of(id)).or_default().push(message);
        }
    }
    let lone = by_pgn.into_iter().filter_map(|(pgn, messages)| {
        let [message] = messages[..] else { return None };
        let with_destination = (message.head.id.raw() >> 8) & 0x3_FFFF;
        let is_broadcast = (pgn >> 8) & 0xFF >= 0xF0 || with_destination & 0xFF == 0xFF;
        let is_j1939 =
            says_j1939(&database.notes, "ProtocolType") || says_j1939(&message.notes, "VFrameFormat");
        (is_j1939 && is_broadcast && pgn <= 0x1_FFFF).then_some((message.head.id, pgn))
    });
    lone.collect()
}

/// The distinct items, the commonest first, and otherwise in the order given.
fn by_frequency<T: Copy + Eq + Hash>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut tally: HashMap<T, (isize, usize)> = HashMap::new();
    for (at, item) in items.enumerate() {
        tally.entry(item).or_insert((0, at)).0 -= 1;
    }
    let mut distinct: Vec<T> = tally.keys().copied().collect();
    distinct.sort_by_key(|item| tally[item]);
    distinct
}
