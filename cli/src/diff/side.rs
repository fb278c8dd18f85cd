//! One side of a comparison, and how it reads frames.

use cellwire_codegen::import::Import;
use cellwire_spec::Frame;
use cellwire_spec::model::{Message, Protocol, Signal};

use crate::codec::{Codec, Decoder, Outcome};

/// What the user named.
pub(crate) enum Definition {
    Spec(Box<Protocol>),
    Dbc(Box<Import>),
}

pub(super) struct Side {
    pub codec: Codec,
    /// Set for a DBC.
    pub import: Option<Import>,
}

impl Definition {
    pub(super) fn into_parts(self) -> (Protocol, Option<Import>) {
        match self {
            Self::Spec(protocol) => (*protocol, None),
            Self::Dbc(import) => (import.as_written(), Some(*import)),
        }
    }
}

impl Side {
    pub fn protocol(&self) -> &Protocol {
        &self.codec.protocol
    }

    /// Each message in the frames, with its payload.
    pub fn decode(&self, frames: &[Frame]) -> Vec<(&Message, Vec<u8>)> {
        let mut decoder = Decoder::new(&self.codec);
        let messages = frames.iter().filter_map(|frame| match decoder.push(frame)? {
            Outcome::Message(index) => Some((&self.protocol().messages[index], decoder.payload().to_vec())),
            _ => None,
        });
        messages.collect()
    }

    /// A message or one of its signals, as the user's own file spells it.
    pub fn name<'a>(&'a self, message: &'a Message, signal: Option<&'a Signal>) -> &'a str {
        let signal = signal.map(|signal| signal.name.as_str());
        let in_dbc = self.import.as_ref().and_then(|import| import.dbc_name(&message.name, signal));
        in_dbc.or(signal).unwrap_or(&message.name)
    }
}
