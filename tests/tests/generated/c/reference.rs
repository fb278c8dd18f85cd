//! The generated Rust, which prints its results as the C driver does.

use std::fmt::Debug;
use std::time::Duration;

use cellwire::battery::{BatteryMessage, Limit, Reason, Status, Transmitter};
use cellwire::embedded_can::{Frame as _, Id};
use cellwire::{Battery, DecodeError, Encode, EncodeError, FdFrame, Received, Route};
use cellwire_spec::model::Protocol;
use serde::Serialize;

use super::script::Line;

pub type Start = fn() -> Box<dyn Reference>;

pub trait Reference {
    /// Starts again. It returns whether the decoder can listen for these nodes, if there are any.
    fn reset(&mut self, nodes: &[u8]) -> bool;
    fn forget_messages(&mut self);
    fn push(&mut self, frame: &FdFrame, route: Route, now: Duration) -> Vec<Line>;
    fn battery(&mut self) -> Option<(&mut Battery, &mut dyn Player)>;
}

pub trait Player {
    fn reset(&mut self, route: Route) -> bool;
    /// The lines of the frames that are due, and of the gaps.
    fn present(&mut self, status: &Status, now: Duration) -> [String; 2];
}

trait Hearer<M>: Player {
    fn hear(&mut self, battery: &mut Battery, received: &Received<M>, now: Duration) -> String;
}

impl<M: BatteryMessage> Player for Transmitter<M> {
    fn reset(&mut self, route: Route) -> bool {
        *self = Self::with_route(route).unwrap_or_default();
        Self::with_route(route).is_ok()
    }

    fn present(&mut self, status: &Status, now: Duration) -> [String; 2] {
        let gap = |gap: EncodeError| format!(" {} {} {:?}", gap.message, gap.signal.unwrap(), gap.cause);
        let due = frames(&mut self.due(status, now));
        [format!("due{due}"), format!("gaps{}", status.gaps::<M>().map(gap).collect::<String>())]
    }
}

impl<M: BatteryMessage> Hearer<M> for Transmitter<M> {
    fn hear(&mut self, battery: &mut Battery, received: &Received<M>, now: Duration) -> String {
        let is_taken = battery.push(received, now);
        format!("heard {}{}", u8::from(is_taken), frames(&mut self.answer(received, &battery.status(now))))
    }
}

type Pushed<M> = Result<Option<Received<M>>, DecodeError>;

struct Rust<D, M> {
    decoder: D,
    with_nodes: fn(&[u8]) -> Option<D>,
    forget: fn(&mut D),
    push: fn(&mut D, &FdFrame) -> Pushed<M>,
    name: fn(&M) -> &'static str,
    battery: Battery,
    transmitter: Option<Box<dyn Hearer<M>>>,
}

impl<D: Default, M: Encode + Serialize> Reference for Rust<D, M> {
    fn reset(&mut self, nodes: &[u8]) -> bool {
        let chosen = (self.with_nodes)(nodes).filter(|_| !nodes.is_empty());
        let is_chosen = chosen.is_some();
        self.decoder = chosen.unwrap_or_default();
        is_chosen
    }

    fn forget_messages(&mut self) {
        (self.forget)(&mut self.decoder);
    }

    fn push(&mut self, frame: &FdFrame, route: Route, now: Duration) -> Vec<Line> {
        let received = match (self.push)(&mut self.decoder, frame) {
            Ok(Some(received)) => received,
            Ok(None) => return vec![Line::Exactly("push None -".into())],
            Err(error) => return vec![Line::Exactly(format!("push {} -", variant(&error)))],
        };
        let (name, message) = ((self.name)(&received.message), &received.message);
        let (source, destination, wrong) =
            (address(received.source), address(received.destination), message.out_of_range());
        let encoded = match message.frames_with(route) {
            Ok(mut all) => format!("frames Ok -{}", frames(&mut all)),
            Err(error) => format!("frames {:?} {}", error.cause, error.signal.unwrap_or("-")),
        };
        let mut lines = vec![
            Line::Exactly(format!(
                "push Ok {name} {} {source} {destination} {}",
                id(received.id),
                wrong.unwrap_or("-")
            )),
            Line::Values(name.into(), serde_json::to_value(message).unwrap()[name].take()),
            Line::Exactly(encoded),
        ];
        lines.extend(
            self.transmitter.as_mut().map(|own| Line::Exactly(own.hear(&mut self.battery, &received, now))),
        );
        lines
    }

    fn battery(&mut self) -> Option<(&mut Battery, &mut dyn Player)> {
        Some((&mut self.battery, self.transmitter.as_deref_mut()?))
    }
}

fn variant(value: &dyn Debug) -> String {
    format!("{value:?}").chars().take_while(char::is_ascii_alphabetic).collect()
}

fn id(id: Id) -> String {
    match id {
        Id::Standard(id) => format!("{:x} 0", id.as_raw()),
        Id::Extended(id) => format!("{:x} 1", id.as_raw()),
    }
}

pub fn address(address: Option<u8>) -> String {
    format!("{:x}", address.map_or(-1, i64::from))
}

pub fn number(milli: Option<i32>) -> String {
    milli.map_or("-".into(), |milli| format!("{:x}", i64::from(milli)))
}

pub fn frames(frames: &mut dyn Iterator<Item = FdFrame>) -> String {
    let bytes = |frame: &FdFrame| frame.data().iter().map(|byte| format!(" {byte:x}")).collect::<String>();
    frames.map(|frame| format!(" | {}{}", id(frame.id()), bytes(&frame))).collect()
}

pub fn limit(limit: Limit) -> String {
    let cause = match limit.reason() {
        Some(Reason::Forbidden(name) | Reason::Fault(name) | Reason::Disconnected(name)) => name,
        _ => "-",
    };
    let (voltage, reason) = (limit.voltage().map(|voltage| voltage.raw()), limit.reason());
    format!(
        "limit {:x} {} {} {cause}",
        limit.current().raw(),
        number(voltage),
        reason.map_or("-".into(), |why| variant(&why))
    )
}

/// A decoder of a protocol without node ids takes this in place of its own method.
#[allow(dead_code)]
trait WithoutNodes: Sized {
    fn with_nodes(self, _: &[u8]) -> Result<Self, ()> {
        Err(())
    }
}

impl<T> WithoutNodes for T {}

macro_rules! rust {
    ($reference:expr, $($module:ident)::+, $transmitter:expr) => {{
        use $($module)::+::{Decoder, Message};
        let start: Start = || {
            Box::new(Rust::<Decoder, Message> {
                decoder: Decoder::new(),
                with_nodes: |nodes| Decoder::new().with_nodes(nodes).ok(),
                forget: Decoder::reset,
                push: |decoder, frame| decoder.push(frame),
                name: Message::name,
                battery: Battery::new(),
                transmitter: $transmitter,
            })
        };
        ($reference, start)
    }};
}

macro_rules! codec {
    ($reference:expr, $($module:ident)::+) => { rust!($reference, $($module)::+, None) };
}

macro_rules! end {
    ($reference:expr, $($module:ident)::+) => {
        rust!($reference, $($module)::+, Some(Box::new(Transmitter::<$($module)::+::Message>::new())))
    };
}

macro_rules! own_spec {
    ($name:literal) => {
        concat!(env!("CARGO_MANIFEST_DIR"), "/specs/", $name, ".toml")
    };
}

/// Every built-in protocol, and the specs that are made to trip a generator.
pub fn all() -> Vec<(Protocol, Start)> {
    let mut all = include!(concat!(env!("OUT_DIR"), "/batteries.rs"));
    for codec in include!(concat!(env!("OUT_DIR"), "/current.rs")) {
        if all.iter().all(|(id, _)| *id != codec.0) {
            all.push(codec);
        }
    }
    all.push(end!(own_spec!("odd_battery"), cellwire_tests::odd_battery));
    all.push(end!(own_spec!("awkward_c"), cellwire_tests::awkward_c));
    all.push(codec!(own_spec!("awkward_rust"), cellwire_tests::awkward));
    all.push(codec!(own_spec!("beyond_classic"), cellwire_tests::beyond_classic));
    let mut all: Vec<_> =
        all.into_iter().map(|(name, start)| (cellwire_spec::load(name).unwrap(), start)).collect();
    // The largest are taken first, from the end.
    all.sort_by_key(|(protocol, _)| protocol.messages.len());
    all
}

/// For a script whose results are not held to the Rust. It decodes nothing.
pub fn none() -> Box<dyn Reference> {
    codec!("", cellwire_tests::empty).1()
}
