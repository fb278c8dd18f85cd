//! Decodes and encodes a protocol from tables that are built once from its model.
//!
//! A frame's id gives its [`Route`]. The [`Joiner`] turns the route's frames into a [`Payload`], the
//! route tells which message that is, and the message's [`Getter`]s read the signals.

mod bus_frame;
mod condition;
mod content;
mod decoder;
mod encode;
mod getter;
mod joiner;
pub(crate) mod misreadings;
mod number;
mod overlap;
mod payload;
mod possible;
mod query;
mod roles;
mod route;
pub(crate) mod sdo_control;
mod sequences;
mod transfers;

use cellwire_capture::Id;
use cellwire_spec::Frame;
use cellwire_spec::model::{Address, Message, Protocol};
use rustc_hash::FxHashMap;

pub use bus_frame::BusFrame;
pub(crate) use condition::Conditions;
pub(crate) use content::{Content, Spot};
pub(crate) use decoder::{Decoder, Ear};
pub(crate) use encode::{frames, payload};
pub(crate) use getter::{Flaw, Getter, is_magnitude, ordinary_span};
pub(crate) use joiner::{End, Joined, Joiner, Remnant};
pub(crate) use number::{NumberWriter, write_decimal};
pub(crate) use overlap::{Claim, reconcile};
pub(crate) use payload::Payload;
pub(crate) use possible::possible;
pub(crate) use query::Query;
pub(crate) use roles::{is_read_only, key_signal, read_of};
pub(crate) use route::{Outcome, Route};
pub(crate) use sequences::Sequences;
pub(crate) use transfers::Transfers;

pub(crate) struct Codec {
    pub protocol: Protocol,
    pub routes: Vec<Route>,
    /// For each message, one for each signal.
    pub getters: Vec<Vec<Getter>>,
    /// For each message, the signal that tells batteries behind one address apart.
    pub instance_signals: Vec<Option<usize>>,
    /// For each message, that signal or else the one that holds the receiver's address.
    pub stream_signals: Vec<Option<usize>>,
    route_indexes: FxHashMap<RouteKey, usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum RouteKey {
    Id { id: u32, extended: bool },
    Pgn(u32),
}

impl Codec {
    pub fn new(protocol: Protocol) -> Self {
        let mut sharing: Vec<Vec<usize>> = Vec::new();
        let mut route_indexes = FxHashMap::default();
        for (index, message) in protocol.messages.iter().enumerate() {
            let keys = route_keys(&protocol, message);
            let known = keys.first().and_then(|key| route_indexes.get(key).copied());
            let route = known.unwrap_or_else(|| {
                route_indexes.extend(keys.iter().map(|&key| (key, sharing.len())));
                sharing.push(Vec::new());
                sharing.len() - 1
            });
            sharing[route].push(index);
        }
        let routes = sharing.into_iter().map(|messages| Route::new(&protocol, messages)).collect();
        let getters =
            protocol.messages.iter().map(|message| message.signals.iter().map(Getter::new).collect());
        let instance_signals =
            protocol.messages.iter().map(|message| message.signals.iter().position(|signal| signal.instance));
        let stream_signals = instance_signals.clone().zip(&protocol.messages).map(|(instance, message)| {
            instance.or_else(|| message.signals.iter().position(|signal| signal.addressee))
        });
        Self {
            stream_signals: stream_signals.collect(),
            getters: getters.collect(),
            instance_signals: instance_signals.collect(),
            routes,
            route_indexes,
            protocol,
        }
    }

    /// The index of the route that has this id.
    pub fn route_of(&self, id: Id) -> Option<usize> {
        let (id, extended) = (id.value(), id.is_extended());
        let find = |key| self.route_indexes.get(&key).copied();
        let may_be_11_bit = extended && self.protocol.accept_29_bit && id <= Frame::MAX_STANDARD_ID;
        find(RouteKey::Id { id, extended })
            .or_else(|| may_be_11_bit.then(|| find(RouteKey::Id { id, extended: false }))?)
            .or_else(|| extended.then(|| find(RouteKey::Pgn(Address::pgn_of(id))))?)
    }

    /// Whether the id's messages are CAN FD frames. It is `None` if the protocol lacks the id.
    fn is_fd(&self, id: Id) -> Option<bool> {
        Some(self.routes[self.route_of(id)?].is_fd)
    }

    /// Whether every signal of a message has a value that the guide allows.
    pub fn conforms(&self, message: usize, payload: &Payload) -> bool {
        let mut signals = self.protocol.messages[message].signals.iter().zip(&self.getters[message]);
        signals
            .all(|(signal, getter)| getter.raw(payload).is_none_or(|raw| getter.flaw(signal, raw).is_none()))
    }

    pub fn message_index(&self, name: &str) -> Option<usize> {
        self.protocol.messages.iter().position(|message| message.name == name)
    }
}

fn route_keys(protocol: &Protocol, message: &Message) -> Vec<RouteKey> {
    match message.address {
        Address::Pgn { pgn, .. } => vec![RouteKey::Pgn(pgn)],
        Address::Node { base, extended, .. } => {
            let ids = protocol.nodes.iter().map(|&node| base + u32::from(node));
            ids.map(|id| RouteKey::Id { id, extended }).collect()
        }
        fixed => vec![RouteKey::Id { id: fixed.id(Default::default()), extended: fixed.is_extended() }],
    }
}
