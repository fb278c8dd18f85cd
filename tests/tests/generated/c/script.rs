//! The driver's input, with the lines that it must print.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::time::Duration;

use cellwire::battery::{Limit, Status};
use cellwire::embedded_can::{ExtendedId, Frame as _, Id, StandardId};
use cellwire::unit::{Ampere, Volt};
use cellwire::{Battery, FdFrame, Quantity, Route};
use cellwire_spec::Exact;
use cellwire_spec::model::{Kind, Message, Protocol, Raw, SentinelKind, Signal, Value};
use serde_json::json;

use super::glue;
use super::reference::{self, Reference, Start, address, number};
use crate::harness::same;
use crate::traffic;

/// The driver's clock starts just before it wraps round.
const CLOCK: u32 = u32::MAX - 20_000;

pub enum Line {
    Exactly(String),
    /// The signals of the message with this name, as JSON.
    Values(String, serde_json::Value),
}

/// The source, the destination, the priority and the node, and then the sequence number.
#[derive(Clone, Copy, Default)]
pub struct Addresses(pub [Option<u8>; 4], pub u8);

pub struct Script<'a> {
    pub protocol: &'a Protocol,
    pub header: &'a str,
    pub input: String,
    pub now: Duration,
    /// Each with the length that the input had.
    expected: Vec<(usize, Line)>,
    rust: Box<dyn Reference>,
    /// The names of each message and signal that has a getter.
    getters: BTreeSet<(&'a String, &'a String)>,
}

pub fn frame(id: u32, extended: bool, data: &[u8]) -> FdFrame {
    let id = if extended {
        Id::from(ExtendedId::new(id).unwrap())
    } else {
        StandardId::new(id as u16).unwrap().into()
    };
    FdFrame::new(id, data).unwrap()
}

pub fn id_parts(id: Id) -> (u32, bool) {
    match id {
        Id::Standard(id) => (id.as_raw().into(), false),
        Id::Extended(id) => (id.as_raw(), true),
    }
}

pub fn is_reading(message: &Message, signal: &Signal) -> bool {
    message.may_omit(signal)
        || !signal.sentinels.is_empty()
        || (signal.number().is_some() && signal.labels().is_some())
}

/// How many of what a getter counts are in one of a signal's unit.
pub fn per_unit(signal: &Signal) -> Exact {
    let is_milli = ["mV", "mA", "mAh", "mW", "mWh", "mOhm"].contains(&signal.number().unwrap().unit.as_str());
    Exact::from(if is_milli { 1 } else { 1000 })
}

macro_rules! numbers {
    ($status:ident, $each:ident) => {
        [
            $each!($status.voltage),
            $each!($status.current),
            $each!($status.temperature),
            $each!($status.soc),
            $each!($status.soh),
            $each!($status.remaining_capacity),
            $each!($status.full_capacity),
            $each!($status.min_cell_voltage),
            $each!($status.max_cell_voltage),
            $each!($status.min_cell_temperature),
            $each!($status.max_cell_temperature),
        ]
    };
}

fn switches(status: &mut Status) -> [&mut bool; 7] {
    [
        &mut status.force_charge_request,
        &mut status.is_full,
        &mut status.is_empty,
        &mut status.has_warning,
        &mut status.has_charge_fault,
        &mut status.has_discharge_fault,
        &mut status.is_disconnected,
    ]
}

impl<'a> Script<'a> {
    pub fn new(protocol: &'a Protocol, header: &'a str, start: Start) -> Self {
        let getters = glue::setters(protocol, header)
            .into_iter()
            .map(|(message, signal, _)| (&message.name, &signal.name))
            .collect();
        Self {
            protocol,
            header,
            getters,
            input: String::new(),
            now: Duration::ZERO,
            expected: Vec::new(),
            rust: start(),
        }
    }

    pub fn put(&mut self, value: impl TryInto<i128>) {
        write!(self.input, "{:x} ", value.try_into().ok().unwrap() as u64).unwrap();
    }

    pub fn put_bytes(&mut self, bytes: &[u8]) {
        self.put(bytes.len());
        bytes.iter().for_each(|&byte| self.put(byte));
    }

    fn put_option<T: Into<i128> + Copy>(&mut self, value: Option<T>) -> Option<T> {
        self.put(value.is_some());
        value.inspect(|&value| self.put(value.into()))
    }

    fn put_route(&mut self, Addresses(parts, sequence): Addresses) -> Route {
        let setters = [Route::source, Route::destination, Route::priority, Route::node];
        let parts = parts.map(|part| self.put_option(part));
        self.put(sequence);
        let set = |route, (part, set): (Option<u8>, fn(Route, u8) -> Route)| {
            part.map_or(route, |part| set(route, part))
        };
        parts.into_iter().zip(setters).fold(Route::new().sequence(sequence), set)
    }

    fn put_timed(&mut self, command: u8) {
        self.put(command);
        self.put(CLOCK.wrapping_add(self.now.as_millis() as u32));
    }

    pub fn expect(&mut self, line: Line) {
        self.expected.push((self.input.len(), line));
    }

    pub fn expect_text(&mut self, text: impl Into<String>) {
        self.expect(Line::Exactly(text.into()));
    }

    pub fn reset(&mut self, nodes: &[u8]) {
        self.put(0);
        self.put_bytes(nodes);
        let is_chosen = self.rust.reset(nodes);
        if !nodes.is_empty() {
            self.expect_text(if is_chosen { "nodes Ok" } else { "nodes Route" });
        }
    }

    pub fn forget_messages(&mut self) {
        self.put(5);
        self.rust.forget_messages();
    }

    pub fn push(&mut self, frame: &FdFrame, addresses: Addresses) {
        let (id, extended) = id_parts(frame.id());
        self.put_timed(1);
        self.put(id);
        self.put(extended);
        self.put_bytes(frame.data());
        let route = self.put_route(addresses);
        self.rust.push(frame, route, self.now).into_iter().for_each(|line| self.expect(line));
    }

    pub fn has_battery(&mut self) -> bool {
        self.rust.battery().is_some()
    }

    pub fn reset_battery(&mut self, source: Option<u8>, instance: Option<u8>, addresses: Addresses) {
        self.put(6);
        let battery = self.put_option(source).into_iter().fold(Battery::new(), Battery::with_source);
        let battery = self.put_option(instance).into_iter().fold(battery, Battery::with_instance);
        let route = self.put_route(addresses);
        let (own, player) = self.rust.battery().unwrap();
        *own = battery;
        let is_valid = player.reset(route);
        self.expect_text(if is_valid { "route Ok" } else { "route Route" });
    }

    /// Asks the battery for all that it knows, and presents that.
    pub fn ask(&mut self) {
        self.put_timed(7);
        let (now, (battery, player)) = (self.now, self.rust.battery().unwrap());
        let mut status = battery.status(now);
        macro_rules! show {
            ($field:expr) => {
                number($field.map(|value| value.raw()))
            };
        }
        let (numbers, counts) =
            (numbers!(status, show).join(" "), [status.cell_count, status.total_cell_count]);
        let switches = switches(&mut status).map(|switch| u8::from(*switch).to_string()).join(" ");
        let [series, total] = counts.map(|count| count.unwrap_or(0));
        let lines = [
            reference::limit(status.charge),
            reference::limit(status.discharge),
            format!("status {numbers} {switches} {series:x} {total:x} {}", address(battery.source())),
            ["faults"].into_iter().chain(battery.faults()).collect::<Vec<_>>().join(" "),
            ["warnings"].into_iter().chain(battery.warnings(now)).collect::<Vec<_>>().join(" "),
        ];
        lines.into_iter().chain(player.present(&status, now)).for_each(|line| self.expect_text(line));
    }

    /// Presents a status of which `pick` gives each number, when it is told a usual one.
    pub fn present_own(&mut self, pick: &mut dyn FnMut(i32) -> Option<i32>) {
        self.put_timed(8);
        let mut status = Status::default();
        for (limit, voltage) in [(&mut status.charge, 56_800), (&mut status.discharge, 46_000)] {
            *limit = self.put_option(pick(80_000)).map_or(*limit, |milli| Limit::new(Ampere::milli(milli)));
            *limit =
                self.put_option(pick(voltage)).map_or(*limit, |milli| limit.or_voltage(Volt::milli(milli)));
            *limit =
                self.put_option(pick(90_000)).map_or(*limit, |milli| limit.at_most(Ampere::milli(milli)));
        }
        let mut usual =
            [52_640, -1_000, 23_000, 80_000, 98_000, 80_000, 100_000, 3_290, 3_310, 2_000, 25_000]
                .into_iter();
        macro_rules! set {
            ($field:expr) => {
                $field = self.put_option(pick(usual.next().unwrap())).map(Quantity::from_raw)
            };
        }
        let _ = numbers!(status, set);
        for switch in switches(&mut status) {
            *switch = pick(0).is_none();
            self.put(*switch);
        }
        for count in [&mut status.cell_count, &mut status.total_cell_count] {
            *count = pick(16).map(|count| count as u16).filter(|&count| count > 0);
            self.put(count.unwrap_or(0));
        }
        let presented = self.rust.battery().unwrap().1.present(&status, self.now);
        let limits = [status.charge, status.discharge].map(reference::limit);
        limits.into_iter().chain(presented).for_each(|line| self.expect_text(line));
    }

    pub fn check(&self, printed: &str) {
        let mut lines = printed.lines().skip(1).map(str::trim);
        for (index, (end, expected)) in self.expected.iter().enumerate() {
            let line = lines.next().unwrap_or("nothing");
            let place = || {
                format!(
                    "{}, line {index}, after ... {}",
                    self.protocol.id,
                    &self.input[end.saturating_sub(400)..*end]
                )
            };
            match expected {
                Line::Exactly(text) => assert_eq!(line, text, "{}", place()),
                Line::Values(name, json) => {
                    let message = self.protocol.message(name).unwrap();
                    let values = self.values(message, line);
                    assert!(
                        agree(message, &values, json),
                        "{name}: C has {values}, and not {json}. {}",
                        place()
                    );
                }
            }
        }
        assert_eq!(lines.next(), None);
    }

    /// Holds what the driver printed for `scenes::examples` to what the spec expects.
    pub fn check_examples(&self, printed: &str) {
        let mut lines = printed.lines().map(str::trim).filter(|line| line.starts_with("values"));
        for message in &self.protocol.messages {
            for example in &message.examples {
                let values = self.values(message, lines.next().expect(&example.place));
                for (name, value) in &example.expect {
                    assert!(
                        same(&values[name], &traffic::json(value)),
                        "{}: {name} in {values}",
                        example.place
                    );
                }
            }
        }
    }

    /// A printed struct as JSON. It checks each state and each getter against the raw value on the way.
    fn values(&self, message: &Message, line: &str) -> serde_json::Value {
        let mut words = line.strip_prefix("values").expect(line).split_whitespace();
        let mut next = || u64::from_str_radix(words.next().expect(line), 16).unwrap();
        let (mut values, own) =
            (json!({}), self.protocol.entry_of(message).map_or(&message.name, |(_, entry)| &entry.name));
        for signal in &message.signals {
            let state = next();
            let raw = match signal.kind {
                Kind::Text(_) => {
                    Raw::Text(std::iter::from_fn(|| Some(next() as u8).filter(|&byte| byte != 0)).collect())
                }
                _ if signal.field.signed => Raw::Int((next() as i64).into()),
                _ => Raw::Int(next().into()),
            };
            let value = signal.value(&raw);
            let expected = match (&value, signal.number()) {
                (Value::Sentinel(SentinelKind::NotAvailable), _) => 3,
                (Value::Sentinel(SentinelKind::Error), _) => 4,
                (Value::Sentinel(_), _) => 5,
                (Value::Text(_), Some(_)) => 2,
                _ => 1,
            };
            assert!(state == 0 || state == expected, "the state of {}.{}: {line}", message.name, signal.name);
            if self.getters.contains(&(own, &signal.name)) {
                let milli = match &value {
                    Value::Number(number) if state == 1 => {
                        Some(number.checked_mul(per_unit(signal)).unwrap().round())
                    }
                    _ => None,
                };
                let (is_given, got) = (next() == 1, i128::from(next() as i64));
                assert_eq!(
                    is_given.then_some(got),
                    milli,
                    "the getter of {}.{}: {line}",
                    message.name,
                    signal.name
                );
            }
            if state != 0 {
                values[&signal.name] = json_of(&value);
            }
        }
        values
    }
}

pub fn json_of(value: &Value) -> serde_json::Value {
    match value {
        Value::Float(real) => real.finite().map_or_else(|| json!(real.to_string()), |float| json!(float)),
        other => traffic::json(other),
    }
}

/// The model and the crate scale a float in different ways, so its last digits may differ. Its exact bits are
/// compared when the message is encoded again.
fn agree(message: &Message, c: &serde_json::Value, expected: &serde_json::Value) -> bool {
    message.signals.iter().all(|signal| match (c.get(&signal.name), expected.get(&signal.name)) {
        (Some(one), Some(other)) => match (signal.float(), one.as_f64(), other.as_f64()) {
            (Some(_), Some(one), Some(other)) => (one - other).abs() <= 1e-5 * one.abs().max(1.0),
            _ => same(one, other),
        },
        (one, other) => one == other,
    })
}
