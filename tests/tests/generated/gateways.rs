//! A gateway between every two protocols, against the model. A new built-in protocol is covered as it is.

use std::sync::LazyLock;
use std::time::Duration;

use cellwire::battery::{Status, Transmitter};
use cellwire::embedded_can::Frame as _;
use cellwire::unit::{Ampere, AmpereHour, Celsius, Percent, Volt};
use cellwire::{Battery, EncodeError, Frame};
use cellwire_spec::Exact;
use cellwire_spec::model::{Measure, Message, Protocol, Raw, Sender, State, Transport};
use fastrand::Rng;

use crate::allowance::{CHARGE, DISCHARGE, Direction, Transcript};
use crate::traffic;

type NamedFrames = (&'static str, Vec<Frame>);

/// One protocol, as either end of a gateway.
struct End {
    protocol: Protocol,
    /// Pushes the frames of one message.
    receive: fn(&mut Battery, &[Frame], Duration),
    /// The name and the frames of each message that is due at first.
    transmit: fn(&Status) -> Vec<NamedFrames>,
    gaps: fn(&Status) -> Vec<EncodeError>,
}

macro_rules! end {
    ($reference:expr, $($module:ident)::+) => {
        End {
            protocol: cellwire_spec::load($reference).unwrap(),
            receive: |battery, frames, now| {
                let mut decoder = $($module)::+::Decoder::new();
                let received = frames.iter().find_map(|frame| decoder.push(frame).unwrap());
                battery.push(&received.unwrap(), now);
            },
            transmit: |status| {
                let (mut decoder, mut sent, mut frames) = ($($module)::+::Decoder::new(), Vec::new(), Vec::new());
                for frame in Transmitter::<$($module)::+::Message>::new().due::<Frame>(status, Duration::ZERO) {
                    frames.push(frame);
                    if let Some(received) = decoder.push(&frame).unwrap() {
                        assert_eq!(cellwire::Encode::out_of_range(&received.message), None);
                        sent.push((received.message.name(), std::mem::take(&mut frames)));
                    }
                }
                sent
            },
            gaps: |status| status.gaps::<$($module)::+::Message>().collect(),
        }
    };
}

static ENDS: LazyLock<Vec<End>> = LazyLock::new(|| {
    let mut ends = include!(concat!(env!("OUT_DIR"), "/batteries.rs"));
    ends.push(end!(
        concat!(env!("CARGO_MANIFEST_DIR"), "/specs/odd_battery.toml"),
        cellwire_tests::odd_battery
    ));
    ends
});

impl End {
    /// What an inverter hears of a status.
    fn present(&self, status: &Status) -> Transcript<'_> {
        let mut transcript = Transcript::new(&self.protocol);
        for (name, frames) in (self.transmit)(status) {
            let message = self.protocol.message(name).unwrap();
            let headers = match message.transport {
                Transport::Single => [0, 0],
                Transport::FastPacket => [2, 1],
                Transport::Fragments => [1, 1],
                other => panic!("the test cannot join the frames of {other:?}"),
            };
            let parts = frames.iter().enumerate().map(|(at, frame)| &frame.data()[headers[at.min(1)]..]);
            transcript.hear(message, parts.flatten().copied().collect());
        }
        transcript
    }

    /// Whether a battery must send the message before it can be used.
    fn is_usual(&self, message: &Message) -> bool {
        let permits = message.meanings.states.iter().any(|fact| fact.state == CHARGE.permission);
        message.period_ms.is_some() || permits || !self.protocol.messages.iter().any(Message::is_required)
    }

    fn has(&self, measure: Measure) -> bool {
        let required = self.protocol.messages.iter().filter(|message| message.is_required());
        required.flat_map(|message| &message.meanings.numbers).any(|fact| fact.measure == measure)
    }
}

/// A battery's traffic, as a `Battery` and the oracle both hear it.
struct Source<'a> {
    end: &'a End,
    battery: Battery,
    transcript: Transcript<'a>,
    now: Duration,
}

impl<'a> Source<'a> {
    fn new(end: &'a End) -> Self {
        Self { end, battery: Battery::new(), transcript: Transcript::new(&end.protocol), now: Duration::ZERO }
    }

    fn messages(&self) -> impl Iterator<Item = &'a Message> + use<'a> {
        let messages = self.end.protocol.messages.iter();
        messages.filter(|message| message.sender != Sender::Host && message.meanings.describe_system())
    }

    fn send(&mut self, message: &'a Message, payload: Vec<u8>) {
        let frames = traffic::frames(message, self.end.protocol.default_endpoints(message), &payload, 0);
        (self.end.receive)(&mut self.battery, &frames, self.now);
        self.transcript.hear(message, payload);
    }

    fn healthy(end: &'a End) -> Self {
        let mut source = Self::new(end);
        let periodic = source.messages().filter(|message| end.is_usual(message));
        periodic.for_each(|message| source.send(message, typical(message)));
        source
    }

    /// Rounds of traffic in which a few messages are lost, and a few signals hold anything.
    fn troubled(end: &'a End, rng: &mut Rng) -> Self {
        let mut source = Self::new(end);
        let count = source.messages().count();
        for _ in 0..rng.usize(1..=3) {
            for message in source.messages() {
                if rng.usize(..2 * count) > 0 && (end.is_usual(message) || rng.usize(..4) == 0) {
                    let is_spoilt = rng.usize(..count) == 0 || (has_a_limit(message) && rng.bool());
                    source.send(message, if is_spoilt { spoilt(message, rng) } else { typical(message) });
                }
            }
            if rng.usize(..5) == 0 {
                source.now += Duration::from_secs(120);
                source.transcript.pause();
            }
        }
        source
    }
}

fn has_a_limit(message: &Message) -> bool {
    message.meanings.numbers.iter().any(|fact| fact.measure.is_limit())
}

pub fn typical(message: &Message) -> Vec<u8> {
    let mut payload = message.blank_payload(message.usual_fill());
    for signal in &message.signals {
        let raw = signal.typical.as_ref().map(|(low, _)| low).or(signal.default.as_ref());
        let zero = signal.read(&vec![0; message.length]).unwrap_or(Raw::Int(0));
        signal.write(&mut payload, raw.unwrap_or(&zero));
    }
    payload
}

/// One signal is a few steps off, or has one wrong bit, or holds any value.
pub fn spoilt(message: &Message, rng: &mut Rng) -> Vec<u8> {
    let mut payload = typical(message);
    let signal = rng.choice(&message.signals).unwrap();
    let (Some(raw), false) = (signal.read(&payload).unwrap().int(), signal.instance) else { return payload };
    let raw = match rng.u8(..3) {
        0 => Raw::Int(raw + rng.i128(-20..=20)),
        1 => Raw::Int(raw ^ 1 << rng.u32(..signal.field.width())),
        _ => signal.read(&traffic::payload(message, true, rng)).unwrap(),
    };
    signal.write(&mut payload, &raw);
    payload
}

/// Checks one direction, and returns whether the inverter may use a current.
#[track_caller]
fn allows_no_more(from: &Transcript<'_>, to: &Transcript<'_>, direction: &Direction, place: &str) -> bool {
    let allowance = from.allowance(direction);
    let regen =
        if direction.current == CHARGE.current { to.numbers(Measure::RegenCurrentLimit) } else { vec![] };
    for (fact, amps, _) in to.numbers(direction.current).into_iter().chain(regen) {
        assert!(amps.map_or(fact.cap, |amps| amps <= allowance), "{amps:?} for {allowance} A: {place}");
    }
    for (holds, _) in to.states(direction.permission) {
        assert!(holds == Some(false) || allowance > Exact::ZERO, "a permission: {place}");
    }
    let flows = to.values(direction.current).iter().any(|&amps| amps > Exact::ZERO)
        || to.says(direction.permission, true);
    let given = from.values(direction.voltage);
    for (_, volts, _) in to.numbers(direction.voltage).into_iter().filter(|_| flows) {
        let is_safe = match (direction.voltage, volts) {
            (Measure::ChargeVoltageLimit, Some(volts)) => {
                given.iter().min().is_some_and(|&most| volts <= most)
            }
            (Measure::ChargeVoltageLimit, None) => false,
            (_, Some(volts)) => given.iter().max().is_some_and(|&least| volts >= least),
            (_, None) => given.is_empty(),
        };
        assert!(is_safe, "{volts:?} for {given:?} V: {place}");
    }
    flows
}

#[test]
fn no_gateway_raises_a_limit_or_turns_a_no_or_an_unknown_into_a_yes() {
    let (mut rng, stride) = (Rng::with_seed(13), cellwire_tests::stride(4));
    for from in ENDS.iter() {
        let (mut allowed, mut refused) = (0, 0);
        for round in 0..80 {
            let source = Source::troubled(from, &mut rng);
            let status = source.battery.status(source.now);
            for to in ENDS.iter().skip(round % stride).step_by(stride) {
                let heard = to.present(&status);
                let place = format!("{} to {}, round {round}: {status:?}", from.protocol.id, to.protocol.id);
                for direction in [&CHARGE, &DISCHARGE] {
                    let flows = allows_no_more(&source.transcript, &heard, direction, &place);
                    *(if flows { &mut allowed } else { &mut refused }) += 1;
                }
                let asks = |transcript: &Transcript<'_>| transcript.says(State::ForceChargeRequest, true);
                assert!(!asks(&heard) || asks(&source.transcript), "a forced charge: {place}");
                // Silence would leave the inverter with its last limit.
                let mut required = to.protocol.messages.iter().filter(|message| message.is_required());
                assert!(required.all(|message| !has_a_limit(message) || heard.has(message)), "{place}");
            }
        }
        // A gateway that never allows anything would pass too.
        let id = &from.protocol.id;
        assert!(
            refused > 50 / stride && (allowed > 50 / stride || !from.has(CHARGE.current)),
            "{id}: {allowed}, {refused}"
        );
    }
}

/// Each value is one that every protocol can send exactly.
fn complete_status() -> Status {
    let limit = |amps: i32, volts| {
        cellwire::battery::Limit::new(Ampere::milli(1000 * amps)).or_voltage(Volt::milli(volts))
    };
    let mut status = Status::default();
    (status.charge, status.discharge) = (limit(50, 56_800), limit(100, 46_000));
    (status.voltage, status.current) = (Some(Volt::milli(52_600)), Some(Ampere::milli(-12_000)));
    (status.soc, status.soh) = (Some(Percent::milli(80_000)), Some(Percent::milli(98_000)));
    status.remaining_capacity = Some(AmpereHour::milli(80_000));
    status.full_capacity = Some(AmpereHour::milli(100_000));
    status.cell_count = Some(16);
    (status.min_cell_voltage, status.max_cell_voltage) = (Some(Volt::milli(3280)), Some(Volt::milli(3300)));
    status.temperature = Some(Celsius::milli(23_000));
    status.min_cell_temperature = Some(Celsius::milli(22_000));
    status.max_cell_temperature = Some(Celsius::milli(24_000));
    status
}

#[test]
fn a_complete_status_gives_every_required_message_with_its_values() {
    let status = complete_status();
    for to in ENDS.iter() {
        let (id, heard) = (&to.protocol.id, to.present(&status));
        assert_eq!((to.gaps)(&status), [], "{id}");
        assert!(!heard.denies_a_battery() && !(to.transmit)(&status).is_empty(), "{id}");
        for message in to.protocol.messages.iter().filter(|message| message.is_required()) {
            assert!(heard.has(message), "{id} lacks {}", message.name);
        }
        let expected = [
            (Measure::Voltage, "52.6"),
            (Measure::Current, "-12"),
            (Measure::Soc, "80"),
            (CHARGE.voltage, "56.8"),
        ];
        for (measure, value) in expected {
            assert!(heard.values(measure).iter().all(|sent| sent.to_string() == value), "{id}: {measure:?}");
            assert!(!heard.values(measure).is_empty() || !to.has(measure), "{id}: {measure:?}");
        }
        for (direction, amps) in [(&CHARGE, 50), (&DISCHARGE, 100)] {
            let amps = if to.has(direction.current) { amps } else { 0 };
            assert_eq!(heard.allowance(direction), Exact::from(amps), "{id}");
        }
    }
}

#[test]
fn a_healthy_battery_of_any_protocol_is_allowed_its_own_limits() {
    let milli = |value: Exact| value.checked_mul(1000.into()).unwrap().round() as i64;
    for from in ENDS.iter() {
        let (id, source) = (&from.protocol.id, Source::healthy(from));
        let status = source.battery.status(source.now);
        for (direction, limit) in [(&CHARGE, status.charge), (&DISCHARGE, status.discharge)] {
            assert_eq!(limit.is_allowed(), from.has(direction.current), "{id}: {limit}");
            assert_eq!(limit.current().to_milli(), milli(source.transcript.allowance(direction)), "{id}");
        }
        for (measure, value) in [
            (Measure::Voltage, status.voltage.map(|it| it.to_milli())),
            (Measure::Current, status.current.map(|it| it.to_milli())),
        ] {
            let sent: Vec<i64> = source.transcript.values(measure).into_iter().map(milli).collect();
            assert!(value.is_some_and(|value| sent.contains(&value)), "{id}: {value:?} for {sent:?}");
        }
    }
}
