//! Who a frame is from and to.

use cellwire_spec::Frame;
use cellwire_spec::model::{Access, Address, Endpoints, Message, Protocol, Role, Sender};

use crate::error::{Error, ErrorKind, Result, refuse};

/// Who a frame is from and to. What is `None` is as the guide has it.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Addressing {
    /// The sender's address. By default it is the host's for what a host may send, or else the battery's.
    pub source: Option<u8>,
    /// The receiver's address, or 0xFF for all.
    pub destination: Option<u8>,
    /// The battery's node id. By default it is the spec's first.
    pub node: Option<u8>,
    /// From 0, the most urgent, to 7.
    pub priority: Option<u8>,
}

impl Addressing {
    /// Fails if an option has no place in the message's id.
    pub(super) fn check_applies(&self, message: &Message) -> Result<()> {
        let (address, name) = (message.address, &message.name);
        let options = [
            (self.source, "source", !matches!(address, Address::Fixed { .. })),
            (self.destination, "destination", address.takes_destination()),
            (self.node, "node", matches!(address, Address::Node { .. })),
            (self.priority, "priority", matches!(address, Address::Pgn { .. })),
        ];
        for (value, option, applies) in options {
            if value.is_some() && !applies {
                let error = Error::new(
                    ErrorKind::Addressing,
                    format!("the id of `{name}` has no place for a {option}"),
                );
                return Err(error.advise(format!("Leave out --{option}")));
            }
        }
        Ok(())
    }

    /// What the guide has, where the options do not say. A register that a host may write is
    /// taken for such a write, unless the source is the battery.
    pub(super) fn usual(&self, protocol: &Protocol, message: &Message) -> Endpoints {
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

    pub(crate) fn apply(
        &self,
        protocol: &Protocol,
        message: &Message,
        endpoints: &mut Endpoints,
    ) -> Result<()> {
        let node = self.node.filter(|_| matches!(message.address, Address::Node { .. }));
        endpoints.source = node.or(self.source).unwrap_or(endpoints.source);
        endpoints.destination = self.destination.unwrap_or(endpoints.destination);
        endpoints.priority = self.priority.unwrap_or(endpoints.priority);
        if endpoints.priority > 7 {
            refuse!(Addressing, "{} is no priority: give 0 to 7", endpoints.priority);
        }
        if matches!(message.address, Address::Node { .. }) {
            let fits =
                Frame::new(message.address.id(*endpoints), message.address.is_extended(), &[]).is_some();
            let (first, last) = protocol.node_span().filter(|_| protocol.fixed_nodes).unwrap_or((1, 127));
            if !fits || !(first..=last).contains(&endpoints.source) {
                refuse!(
                    Addressing,
                    "0x{:02X} is no node id for `{}`: give {first} to {last}",
                    endpoints.source,
                    message.name
                );
            }
        }
        Ok(())
    }
}
