//! Who a frame is from and to.

use anyhow::{Result, ensure};
use cellwire_spec::Frame;
use cellwire_spec::model::{Access, Address, Endpoints, Message, Protocol, Role, Sender};

use crate::options;

#[derive(Clone, Copy, Default, clap::Args)]
#[command(next_help_heading = "Addressing")]
pub(crate) struct Addressing {
    /// The sender's address [default: the host's for what a host may send, else the battery's]
    #[arg(long, value_name = "ADDR", value_parser = options::address)]
    source: Option<u8>,

    /// The receiver's address, or 0xFF for all [default: as the guide has it]
    #[arg(long, value_name = "ADDR", value_parser = options::address)]
    destination: Option<u8>,

    /// The battery's node id [default: the spec's first]
    #[arg(long, value_name = "ID", value_parser = options::address, conflicts_with = "source")]
    node: Option<u8>,

    /// From 0, the most urgent, to 7 [default: as the guide has it]
    #[arg(long, value_parser = clap::value_parser!(u8).range(..8))]
    priority: Option<u8>,
}

impl Addressing {
    /// Fails if an option has no place in the message's id.
    pub fn check_applies(&self, message: &Message) -> Result<()> {
        let (address, name) = (message.address, &message.name);
        let options = [
            (self.source, "--source", !matches!(address, Address::Fixed { .. })),
            (self.destination, "--destination", address.takes_destination()),
            (self.node, "--node", matches!(address, Address::Node { .. })),
            (self.priority, "--priority", matches!(address, Address::Pgn { .. })),
        ];
        for (value, option, applies) in options {
            ensure!(value.is_none() || applies, "the id of `{name}` has no place for {option}: leave it out");
        }
        Ok(())
    }

    /// What the guide has, where the options do not say. A register that a host may write is
    /// taken for such a write, unless the source is the battery.
    pub fn usual(&self, protocol: &Protocol, message: &Message) -> Endpoints {
        let mut endpoints = protocol.default_endpoints(message);
        let entry = protocol.entry_of(message).map(|(_, entry)| entry);
        let is_writable = matches!(message.role, Role::Value { .. }) && message.sender == Sender::Any;
        if let (Some(entry), Some(host), true) = (entry, protocol.host.address, is_writable)
            && entry.access == Access::ReadWrite
            && (self.source.is_none() || self.source != protocol.device.address)
        {
            endpoints.source = host;
            endpoints.destination =
                protocol.device.address.filter(|_| !entry.broadcast_write).unwrap_or(Address::BROADCAST);
        }
        endpoints
    }

    pub fn apply(&self, message: &Message, endpoints: &mut Endpoints) -> Result<()> {
        let node = self.node.filter(|_| matches!(message.address, Address::Node { .. }));
        endpoints.source = node.or(self.source).unwrap_or(endpoints.source);
        endpoints.destination = self.destination.unwrap_or(endpoints.destination);
        endpoints.priority = self.priority.unwrap_or(endpoints.priority);
        if matches!(message.address, Address::Node { .. }) {
            let fits = message.address.id(*endpoints) <= Frame::MAX_STANDARD_ID;
            ensure!(
                fits && (1..=127).contains(&endpoints.source),
                "0x{:02X} is no node id for `{}`: give 1 to 127",
                endpoints.source,
                message.name
            );
        }
        Ok(())
    }
}
