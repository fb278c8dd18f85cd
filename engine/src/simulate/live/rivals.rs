//! Notices a real device on the ids that a simulated battery uses.

use std::collections::{BTreeMap, BTreeSet};

use cellwire_capture::Id;
use cellwire_spec::model::{Address, Message, Sender};

use crate::error::{Error, ErrorKind, Result};
use crate::simulate::talker::Talker;

#[derive(Default)]
pub(super) struct Territory {
    /// The ids that only the batteries may send on, each with the name of a message.
    ids: BTreeMap<Id, String>,
    /// Their J1939 source addresses.
    addresses: BTreeSet<u8>,
}

impl Territory {
    pub fn of(talkers: &[Talker]) -> Self {
        let mut territory = Self::default();
        for Talker { protocol, message, endpoints, .. } in talkers {
            let is_hosts_too =
                |other: &Message| other.address == message.address && other.sender != Sender::Device;
            if matches!(message.address, Address::Pgn { source: None, .. }) {
                territory.addresses.insert(endpoints.source);
            } else if !protocol.messages.iter().any(is_hosts_too) {
                for is_extended in
                    [message.address.is_extended(), message.address.is_extended() || protocol.accept_29_bit]
                {
                    if let Some(id) = Id::new(message.address.id(*endpoints), is_extended) {
                        territory.ids.entry(id).or_insert_with(|| message.name.clone());
                    }
                }
            }
        }
        territory
    }

    pub fn check(&self, id: Id) -> Result<()> {
        let source = id.value() as u8;
        let (text, advice) = match self.ids.get(&id) {
            Some(message) => (
                format!("a battery is already on this bus: it sends on the id 0x{id} of `{message}`"),
                "Two senders on one id garble each other, and the host could obey the wrong one. Disconnect it first",
            ),
            None if id.is_extended() && self.addresses.contains(&source) => (
                format!("a battery or another device is already on this bus at the address 0x{source:02X}"),
                "Disconnect it first, or give a free address with --source",
            ),
            None => return Ok(()),
        };
        Err(Error::new(ErrorKind::Simulation, text).advise(advice))
    }
}
