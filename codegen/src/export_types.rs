//! What an export takes and gives. [`crate::export`] makes these public.

use std::fmt;

use cellwire_spec::model::{Address, Protocol};

/// Which devices a file describes, and how. The defaults come from the spec.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub(crate) sources: Vec<u8>,
    pub(crate) host: Option<u8>,
    pub(crate) nodes: Vec<u8>,
    pub(crate) matching: Option<Matching>,
    pub(crate) celsius: bool,
    pub(crate) prefix: Option<String>,
}

impl Options {
    /// The spec's device and host addresses, its first node, and its units.
    pub fn new() -> Self {
        Self::default()
    }

    /// The batteries' source addresses. With several, each message's name ends in its address.
    #[must_use]
    pub fn sources(self, addresses: impl IntoIterator<Item = u8>) -> Self {
        Self { sources: without_repeats(addresses), ..self }
    }

    /// The source address of what the batteries talk to.
    #[must_use]
    pub fn host(self, address: u8) -> Self {
        Self { host: Some(address), ..self }
    }

    /// The batteries' node ids. With several, each message's name ends in its node id.
    #[must_use]
    pub fn nodes(self, nodes: impl IntoIterator<Item = u8>) -> Self {
        Self { nodes: without_repeats(nodes), ..self }
    }

    /// By default, a DBC file is matched by PGN if every message has one.
    #[must_use]
    pub fn matching(self, matching: Matching) -> Self {
        Self { matching: Some(matching), ..self }
    }

    /// Whether temperatures in kelvin are given in degC.
    #[must_use]
    pub fn celsius(self, celsius: bool) -> Self {
        Self { celsius, ..self }
    }

    /// What the names in a C header start with, in snake_case. By default, that is the protocol's id.
    #[must_use]
    pub fn prefix(self, prefix: impl Into<String>) -> Self {
        Self { prefix: Some(prefix.into()), ..self }
    }

    /// The protocol with these addresses as its usual ones, for a kind of `file` that describes one device.
    pub(crate) fn applied_to(&self, protocol: &Protocol, file: &str) -> Result<Protocol, Error> {
        let refuse = |reason: String| Err(Error::Options { reason });
        let has =
            |is_such: fn(Address) -> bool| protocol.messages.iter().any(|message| is_such(message.address));
        let (id, mut protocol) = (&protocol.id, protocol.clone());
        if self.matching.is_some() || self.celsius {
            return refuse(format!(
                "{file} keeps the spec's own matching and units: leave those options out"
            ));
        }
        if self.sources.len() > 1 {
            return refuse(format!("{file} has one source address to send from: give only that one"));
        }
        if self.host.is_some() || !self.sources.is_empty() {
            protocol.device.address = self.sources.first().copied().or(protocol.device.address);
            protocol.host.address = self.host.or(protocol.host.address);
            let addresses = [protocol.device.address, protocol.host.address];
            if !has(|address| matches!(address, Address::Pgn { .. })) {
                return refuse(format!("{id} has no source addresses: leave them out"));
            } else if addresses.contains(&Some(Address::BROADCAST)) {
                return refuse(
                    "0xFF is the broadcast address, which nothing sends from. Choose another".into(),
                );
            } else if addresses[0] == addresses[1] {
                return refuse(
                    "the battery and the host would have the same address. Give the host another".into(),
                );
            }
        }
        match &self.nodes[..] {
            [] => Ok(protocol),
            _ if !has(|address| matches!(address, Address::Node { .. })) => {
                refuse(format!("{id} has no node ids: leave them out"))
            }
            nodes => {
                protocol.with_nodes(nodes).or_else(|reason| refuse(format!("{reason}. Choose other nodes")))
            }
        }
    }
}

fn without_repeats(values: impl IntoIterator<Item = u8>) -> Vec<u8> {
    values.into_iter().collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

/// How a tool finds the message for a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Matching {
    /// By PGN, at any priority and from any address. In Vector's tools this needs the J1939 option.
    Pgn,
    /// By the whole id.
    Exact,
}

/// An exported file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// Its contents.
    pub text: String,
    /// What the file lacks or a tool will misread, beyond the limits that every such file has.
    pub warnings: Vec<String>,
    /// Where each signal of a DBC file comes from. It is for cellwire's own use, and may change.
    #[doc(hidden)]
    pub origins: Vec<Origin>,
}

/// What one signal of a DBC file is in the spec.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// The CAN id, without the DBC's bit 31.
    pub id: u32,
    pub extended: bool,
    /// The names in the `BO_` and `SG_` lines.
    pub dbc_message: String,
    pub dbc_signal: String,
    /// The signal's name before it was shortened.
    pub long_signal: String,
    /// `None` for multiplexors, transport bytes and raw payload bytes.
    pub source: Option<Source>,
}

/// Some bits of a signal in the spec.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Source {
    pub message: String,
    pub signal: String,
    /// The name of the flag, if it is one.
    pub flag: Option<String>,
    /// The place of the lowest exported bit in the spec's signal.
    pub shift: u32,
    /// False for a flag, a character or a part of a split value.
    pub whole: bool,
}

/// Why protocols cannot be exported.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// Two messages would have one id.
    #[non_exhaustive]
    Collision {
        /// The id.
        id: u32,
        /// One of the messages, as `PROTOCOL.MESSAGE`.
        first: String,
        /// The other.
        second: String,
    },
    /// Messages share an id, and no multiplexor can tell them apart.
    #[non_exhaustive]
    Inseparable {
        /// Their names.
        messages: Vec<String>,
    },
    /// The options do not suit the protocols.
    #[non_exhaustive]
    Options {
        /// Why, and what to do.
        reason: String,
    },
    /// The format cannot express the protocol.
    #[non_exhaustive]
    Unsupported {
        /// Why, and what to do.
        reason: String,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Collision { id, first, second } => {
                write!(f, "`{first}` and `{second}` collide on id 0x{id:X}. Export them to separate files")
            }
            Self::Inseparable { messages } => write!(
                f,
                "`{}` share an id, and no bits are matched by all of them, so no multiplexor can tell them \
                 apart. Give them a `match` on the same bits",
                messages.join("`, `")
            ),
            Self::Options { reason } | Self::Unsupported { reason } => f.write_str(reason),
        }
    }
}

impl std::error::Error for Error {}
