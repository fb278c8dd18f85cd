//! Decides which batteries there are, and who sends what.

use cellwire_spec::model::{Address, Endpoints, Message, Protocol, Raw, Role, Scope, Sender};

use super::battery::{Battery, Settings};
use super::faults::{Fault, Offer, Planted, Scripted, Target, Window};
use super::overrides::Overrides;
use super::scenario::Scenario;
use super::talker::Talker;
use super::time::SECOND;
use super::values::Source;
use crate::error::{Error, ErrorKind, Result};

/// A host repeats a request that went wrong this often.
const RETRY: i64 = 5 * SECOND;
/// When the first request and its reply come. By then, the messages that are sent only once are out.
const REQUEST_DELAY: i64 = SECOND / 2;
const REPLY_DELAY: i64 = REQUEST_DELAY + SECOND / 20;

/// Where the traffic goes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    /// Both ends of the link are made up.
    Log,
    /// Only the batteries are, and they need a talker for whatever a real host may ask.
    Bus,
}

impl Stage {
    fn has(self, protocol: &Protocol, message: &Message, overrides: &Overrides) -> bool {
        let is_in_log = is_sent_unasked(protocol, message) || overrides.touches(message);
        if self == Self::Log {
            return is_in_log;
        }
        let is_answer = || protocol.messages.iter().any(|other| other.answered_by.contains(&message.name));
        let is_batterys = match message.role {
            Role::Value { .. } => true,
            Role::Plain => is_in_log || is_answer() || matches!(message.address, Address::Pgn { .. }),
            _ => false,
        };
        is_batterys && message.implemented && message.sender != Sender::Host
    }
}

pub(super) struct Cast<'a> {
    pub talkers: Vec<Talker<'a>>,
    /// One for each protocol and device, in that order.
    pub batteries: Vec<Battery<'a>>,
}

impl<'a> Cast<'a> {
    pub fn new(
        stage: Stage,
        protocols: &'a [Protocol],
        devices: &[u8],
        overrides: &Overrides,
        scenario: &Scenario,
    ) -> Result<Self> {
        let mut cast = Self { talkers: Vec::new(), batteries: Vec::new() };
        let mut firsts = Vec::new();
        for protocol in protocols {
            firsts.push((protocol, cast.batteries.len()));
            cast.add(stage, protocol, devices, overrides, scenario.seed);
        }
        if cast.talkers.is_empty() {
            let error = Error::new(ErrorKind::Simulation, "nothing is sent unasked");
            return Err(error.advise("Give a message a `period`, or a signal a value with --set"));
        }
        // A device names itself before it sends anything else, and a poll comes before its answers.
        cast.talkers
            .sort_by_key(|talker| (talker.message.period_ms.is_some(), talker.message.answers.is_some()));
        for fault in &scenario.faults {
            cast.plant(stage, fault, &firsts, devices.first().copied(), scenario)?;
        }
        Ok(cast)
    }

    fn add(
        &mut self,
        stage: Stage,
        protocol: &'a Protocol,
        devices: &[u8],
        overrides: &Overrides,
        seed: u64,
    ) {
        let first = self.batteries.len();
        let seed_of = |device: usize| seed.wrapping_add((device as u64) << 32);
        let is_sent = |message: &&Message| stage.has(protocol, message, overrides);
        for message in protocol.messages.iter().filter(is_sent) {
            for (device, endpoints) in senders(protocol, message, devices).into_iter().enumerate() {
                let address = devices.get(device).map(|&address| Raw::Int(address.into()));
                let sources = message.signals.iter().map(|signal| {
                    let given = overrides.get(signal).map(|set| &set.raw);
                    Source::new(
                        signal,
                        given.or(address.as_ref().filter(|_| signal.addressee)),
                        seed_of(device),
                    )
                });
                self.talkers.push(Talker::new(
                    protocol,
                    message,
                    endpoints,
                    first + device,
                    sources.collect(),
                ));
            }
        }
        for device in 0..devices.len().max(1) {
            let own = self.talkers.iter_mut().filter(|talker| talker.battery == first + device);
            self.batteries.push(connect_battery(&mut own.collect::<Vec<_>>(), overrides, seed_of(device)));
        }
    }

    /// `firsts` has the first battery of each protocol, and `device` is their address.
    fn plant(
        &mut self,
        stage: Stage,
        fault: &Fault,
        firsts: &[(&'a Protocol, usize)],
        device: Option<u8>,
        scenario: &Scenario,
    ) -> Result<()> {
        let window = Window::of(fault, scenario.duration)?;
        let mut lacks = Vec::new();
        for &(protocol, battery) in firsts {
            match self.offer(protocol, battery).target(fault.kind) {
                Ok(target) => {
                    if let (Stage::Log, Target::Exchange(exchange)) = (stage, &target) {
                        for (line, delay) in
                            [(&exchange.request, REQUEST_DELAY), (&exchange.refusal, REPLY_DELAY)]
                        {
                            let Some(line) = line else { continue };
                            let mut talker = scripted(protocol, line, battery, device);
                            (talker.start, talker.end) = (window.start.saturating_add(delay), window.end);
                            self.talkers.push(talker);
                        }
                    }
                    self.batteries[battery].faults.push(Planted { kind: fault.kind, window, target });
                    return Ok(());
                }
                Err(lack) => lacks.push(format!("{} sends no {lack}", protocol.reference())),
            }
        }
        let text = format!("the fault `{}` cannot be planted: {}", fault.kind.name(), lacks.join(", and "));
        let error = Error::new(ErrorKind::Simulation, text);
        Err(if !firsts.iter().any(|(protocol, _)| protocol.has_meanings()) {
            error.advise("Say what the spec's signals mean, with `means`")
        } else if !scenario.settings.is_empty() {
            error.advise("A signal that --set holds cannot show a fault")
        } else {
            error
        })
    }

    fn offer(&self, protocol: &'a Protocol, battery: usize) -> Offer<'a, '_> {
        let mut own: Vec<_> = self.talkers.iter().filter(|talker| talker.battery == battery).collect();
        // A fault shows best in a message that comes again and again.
        own.sort_by_key(|talker| talker.period.is_none());
        let indicators = own.iter().flat_map(|talker| &talker.panel.indicators);
        Offer {
            protocol,
            messages: own.iter().map(|talker| talker.message).collect(),
            gauges: own.iter().flat_map(|talker| &talker.panel.gauges).collect(),
            states: indicators.flat_map(|indicator| indicator.facts.iter().copied()).collect(),
        }
    }
}

/// Makes the battery that these talkers describe, and lets it drive their signals.
fn connect_battery<'a>(talkers: &mut [&mut Talker<'a>], overrides: &Overrides, seed: u64) -> Battery<'a> {
    let gauges: Vec<_> = talkers.iter().flat_map(|talker| &talker.panel.gauges).collect();
    let mut settings = Settings::default();
    for Talker { message, panel, .. } in talkers.iter().map(|talker| &**talker) {
        for gauge in &panel.gauges {
            let Some(set) = overrides.get(&message.signals[gauge.fact.signal]) else { continue };
            let alike = (gauges.iter()).filter(|other| {
                other.fact.measure == gauge.fact.measure && other.fact.scope == Scope::System
            });
            settings.hold_number(gauge, &set.raw, set.names_message && alike.count() > 1);
        }
        for indicator in &panel.indicators {
            let Some(set) = overrides.get(&message.signals[indicator.signal]) else { continue };
            indicator.facts.iter().for_each(|fact| settings.hold_state(fact, &set.raw));
        }
    }
    let battery = Battery::new(&gauges, settings, seed);
    for talker in talkers {
        talker.panel.connect(talker.message, overrides, &battery);
    }
    battery
}

/// A request to the battery at `device`, or its reply.
fn scripted<'a>(
    protocol: &'a Protocol,
    line: &Scripted<'a>,
    battery: usize,
    device: Option<u8>,
) -> Talker<'a> {
    let message = line.message;
    let address = device.map(|address| Raw::Int(address.into()));
    let sources = message.signals.iter().enumerate().map(|(index, signal)| {
        let given = line.values.iter().find(|(own, _)| *own == index).map(|(_, raw)| raw);
        Source::new(signal, given.or(address.as_ref().filter(|_| signal.addressee)), 0)
    });
    let endpoints = senders(protocol, message, device.as_slice())[0];
    let mut talker = Talker::new(protocol, message, endpoints, battery, sources.collect());
    talker.period = Some(RETRY);
    talker
}

/// Whether it has a period, or else the spec has values for it and it needs no answer.
/// A poll is sent along with its answers.
pub(super) fn is_sent_unasked(protocol: &Protocol, message: &Message) -> bool {
    let needs_partner = !matches!(message.role, Role::Plain | Role::Value { .. })
        || !message.answered_by.is_empty()
        || protocol.modes.iter().any(|mode| mode.required_by.contains(&message.name));
    let has_values = message.signals.iter().any(|signal| signal.typical.is_some())
        || (message.role == Role::Plain && message.meanings.describe_system());
    let is_poll = protocol.messages.iter().any(|other| other.answers.as_ref() == Some(&message.name));
    message.implemented && (message.period_ms.is_some() || is_poll || has_values && !needs_partner)
}

/// The endpoints for each device, or just one pair if the message is not any one device's.
fn senders(protocol: &Protocol, message: &Message, devices: &[u8]) -> Vec<Endpoints> {
    let usual = protocol.default_endpoints(message);
    let is_from_each = match message.address {
        Address::Node { .. } => true,
        Address::Pgn { source: None, .. } => message.sender != Sender::Host,
        _ => false,
    };
    let is_to_each = message.sender == Sender::Host
        && (message.address.takes_destination() || message.signals.iter().any(|signal| signal.addressee));
    let of = |&device: &u8| {
        let mut endpoints = usual;
        *(if is_from_each { &mut endpoints.source } else { &mut endpoints.destination }) = device;
        endpoints
    };
    if (is_from_each || is_to_each) && !devices.is_empty() {
        devices.iter().map(of).collect()
    } else {
        vec![usual]
    }
}
