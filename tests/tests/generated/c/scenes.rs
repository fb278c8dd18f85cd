//! What the scripts do: the specs' examples, and then seeded random traffic, of which much is damaged.

use std::time::Duration;

use cellwire::FdFrame;
use cellwire::embedded_can::Frame as _;
use cellwire_spec::Exact;
use cellwire_spec::model::{Address, Endpoints, Message, Raw, Role, Rounding, Sender, Transport};
use fastrand::Rng;
use serde_json::json;

use super::script::{Addresses, Line, Script, frame, id_parts, json_of, per_unit};
use super::{glue, reference};
use crate::gateways::{spoilt, typical};
use crate::traffic;

pub fn play(script: &mut Script<'_>, rng: &mut Rng) {
    examples(script);
    payloads(script, rng);
    setters(script, rng);
    entries(script);
    for message in &script.protocol.messages {
        (0..6).for_each(|_| {
            random_frames(script, message, rng).iter().for_each(|frame| script.push(frame, addresses(rng)))
        });
    }
    (0..40).for_each(|_| damaged_traffic(script, rng));
    if script.has_battery() {
        (0..30).for_each(|_| a_battery(script, rng));
        for _ in 0..60 {
            script.now += Duration::from_millis(rng.u64(..3000));
            script.present_own(&mut |usual| match rng.u8(..16) {
                0 | 1 => None,
                2 => Some(rng.i32(..) >> rng.u32(..24)),
                3 => rng.choice([
                    0,
                    i32::MIN,
                    i32::MAX,
                    5_000,
                    5_001,
                    120_000,
                    150_001,
                    1_500_000,
                    3_200_000,
                    3_200_001,
                ]),
                _ => Some(usual + rng.i32(-1000..=1000)),
            });
        }
    }
}

pub fn examples(script: &mut Script<'_>) {
    for example in script.protocol.messages.iter().flat_map(|message| &message.examples) {
        script.reset(&[]);
        for each in &example.frames {
            script.push(&frame(each.id(), each.is_extended(), each.data()), Addresses::default());
        }
    }
}

fn addresses(rng: &mut Rng) -> Addresses {
    let mut part = |last: u8| (rng.u8(..4) == 0).then(|| rng.u8(..=last));
    Addresses([part(255), part(255), part(8), part(255)], rng.u8(..))
}

fn widened(frames: Vec<cellwire::Frame>) -> Vec<FdFrame> {
    frames.iter().map(|frame| FdFrame::new(frame.id(), frame.data()).unwrap()).collect()
}

fn frames(message: &Message, endpoints: Endpoints, payload: &[u8], sequence: u8) -> Vec<FdFrame> {
    if !message.fd {
        return widened(traffic::frames(message, endpoints, payload, sequence));
    }
    let length = (0..=payload.len()).rfind(|&length| cellwire_spec::Frame::fd_length(length) == Some(length));
    vec![frame(message.address.id(endpoints), message.address.is_extended(), &payload[..length.unwrap()])]
}

fn random_payload(message: &Message, rng: &mut Rng) -> Vec<u8> {
    let mut payload = traffic::payload(message, rng.bool(), rng);
    match rng.u8(..8) {
        0 | 1 => payload.truncate(rng.usize(..=message.length)),
        2 if !message.fd => payload.resize((message.length + 2).min(message.transport.capacity()), 0x55),
        _ => {}
    }
    payload
}

fn random_frames(script: &Script<'_>, message: &Message, rng: &mut Rng) -> Vec<FdFrame> {
    let mut endpoints = traffic::endpoints(script.protocol, message, rng);
    let payload = random_payload(message, rng);
    let Address::Pgn { pgn, .. } = message.address else {
        return frames(message, endpoints, &payload, rng.u8(..3));
    };
    // Few addresses and counters, so that senders meet again.
    (endpoints.source, endpoints.destination) = (rng.u8(..3), rng.choice([0, 1, 0xFF]).unwrap());
    match rng.u8(..3) {
        0 if !message.fd && !payload.is_empty() => widened(traffic::transfer(pgn, endpoints, &payload)),
        _ => frames(message, endpoints, &payload, rng.u8(..3)),
    }
}

/// Up to 6 messages at once, whose frames are mixed, lost, repeated and changed.
fn damaged_traffic(script: &mut Script<'_>, rng: &mut Rng) {
    let protocol = script.protocol;
    let nodes = std::iter::repeat_with(|| protocol.nodes[0].wrapping_add(rng.u8(..20)));
    let nodes: Vec<u8> = nodes.take(if protocol.nodes.is_empty() { 0 } else { 2 }).collect();
    script.reset(if rng.u8(..4) == 0 { &nodes } else { &[] });
    let long: Vec<_> = protocol
        .messages
        .iter()
        .filter(|message| message.transport != Transport::Single && message.length > 7)
        .collect();
    let favourite = rng.choice(&long);
    for _ in 0..3 {
        let mut queues: Vec<_> = (0..rng.usize(1..=6))
            .map(|_| {
                let message = [favourite, rng.choice(&long), None][rng.usize(..3)].copied();
                let message = message.unwrap_or_else(|| rng.choice(&protocol.messages).unwrap());
                random_frames(script, message, rng).into_iter().peekable()
            })
            .collect();
        while !queues.is_empty() {
            let at = if rng.bool() { 0 } else { rng.usize(..queues.len()) };
            let Some(sound) = queues[at].next() else {
                drop(queues.remove(at));
                continue;
            };
            let ((id, extended), mut data) = (id_parts(sound.id()), sound.data().to_vec());
            match rng.u8(..50) {
                0 => continue,
                1 => script.push(&sound, addresses(rng)),
                2 => data.truncate(rng.usize(..8)),
                3 | 4 if !data.is_empty() => data[rng.usize(..sound.dlc().min(4))] ^= 1 << rng.u8(..8),
                5 if !data.is_empty() => {
                    data[0] = rng.choice([0x00, 0x11, 0x13, 0x22, 0x42, 0x80, 0xFF]).unwrap()
                }
                6 => script.push(&frame(id & 0x7FF, !extended, &data), addresses(rng)),
                7 if rng.u8(..4) == 0 => script.forget_messages(),
                8 | 9 if id >> 16 & 0xFF == 0xEC => {
                    script.push(&sound, addresses(rng));
                    data[0] = 0xFF;
                }
                _ => {}
            }
            script.push(&frame(id, extended, &data), addresses(rng));
        }
    }
}

/// A battery that is mostly healthy, with silences, and with other senders beside it.
fn a_battery(script: &mut Script<'_>, rng: &mut Rng) {
    let protocol = script.protocol;
    let is_poll = |message: &Message| message.sender == Sender::Host && !message.answered_by.is_empty();
    let telling: Vec<_> =
        protocol.messages.iter().filter(|each| each.meanings.describe_system() || is_poll(each)).collect();
    let usual = protocol.default_endpoints(telling[0]).source;
    let mut wish = |first: u8| (rng.u8(..6) == 0).then(|| first + rng.u8(..2));
    let (source, instance) = (wish(usual), wish(0));
    script.reset(&[]);
    script.reset_battery(source, instance, addresses(rng));
    script.ask();
    for _ in 0..rng.usize(1..=4) {
        for message in &telling {
            let mut endpoints = protocol.default_endpoints(message);
            if rng.usize(..telling.len() + 2) == 0 || (message.period_ms.is_none() && rng.u8(..3) == 0) {
                continue;
            } else if rng.u8(..8) == 0 {
                (endpoints.source, endpoints.destination) = (endpoints.source + rng.u8(..2), rng.u8(0xFE..));
            }
            let payload = match rng.usize(..telling.len() + 8) {
                0 => random_payload(message, rng),
                1..4 if !message.signals.is_empty() => spoilt(message, rng),
                _ => typical(message),
            };
            frames(message, endpoints, &payload, 0)
                .iter()
                .for_each(|frame| script.push(frame, Addresses::default()));
            script.now += Duration::from_millis(rng.u64(..2) * 10);
        }
        script.ask();
        let pause = rng.choice([0, 250, 940, 1_000, 2_000, 3_500, 5_000, 17_500, 20_000, 60_000]).unwrap();
        script.now += Duration::from_millis(pause + rng.u64(..2));
        script.ask();
    }
}

/// Each message's own decode function, against the model.
fn payloads(script: &mut Script<'_>, rng: &mut Rng) {
    for (index, message) in glue::structs(script.protocol).enumerate().flat_map(|each| [each; 4]) {
        let mut payload = random_payload(message, rng);
        payload.iter_mut().take(usize::from(rng.u8(..4) == 0)).for_each(|byte| *byte ^= 1 << rng.u8(..8));
        script.put(2);
        script.put(index);
        script.put_bytes(&payload);
        let mut selected = payload.clone();
        message.selectors.iter().for_each(|selector| selector.field.write(&mut selected, selector.value));
        if selected != payload {
            script.expect_text("decode OtherMessage");
        } else if payload.len() < message.min_length
            || (message.transport.is_sdo() && payload.len() > message.length)
        {
            script.expect_text("decode Length");
        } else {
            let mut values = json!({});
            for (signal, raw) in
                message.signals.iter().filter_map(|signal| Some((signal, signal.read(&payload)?)))
            {
                values[&signal.name] = json_of(&signal.value(&raw));
            }
            script.expect_text("decode Ok");
            script.expect(Line::Values(message.name.clone(), values));
        }
    }
}

/// Each setter at the ends of its range, between steps, and at the ends of its type, against the model.
fn setters(script: &mut Script<'_>, rng: &mut Rng) {
    for (index, (_, signal, int)) in glue::setters(script.protocol, script.header).into_iter().enumerate() {
        let (number, (min, max)) = (signal.number().unwrap(), signal.raw_range());
        let top = if int == "int32_t" { i32::MAX.into() } else { i128::from(i64::MAX) };
        let milli = |raw: i128| number.physical(raw).checked_mul(per_unit(signal)).unwrap().round();
        let near = [min - 1, min, max - 1, max, rng.i128(min..=max)].map(|raw| {
            let (one, other) = (milli(raw), milli(raw + 1));
            [one, (one + other) / 2, rng.i128(one.min(other)..=one.max(other))]
        });
        for milli in near.into_iter().flatten().chain([top, -top - 1]).map(|milli| milli.clamp(-top - 1, top))
        {
            let exact =
                number.unrounded_raw(Exact::from(milli).checked_div(per_unit(signal)).unwrap()).unwrap();
            let raw = match signal.rounding {
                Rounding::Down => exact.numerator().div_euclid(exact.denominator()),
                Rounding::Up => -(-exact.numerator()).div_euclid(exact.denominator()),
                _ => exact.round(),
            };
            script.put(3);
            script.put(index);
            script.put(milli);
            script.expect_text(if (min..=max).contains(&raw) {
                format!("set Ok 1 {:x}", raw as u64)
            } else {
                "set OutOfRange".into()
            });
        }
    }
}

/// The request for each entry and the write of its typical value, against the model.
fn entries(script: &mut Script<'_>) {
    let protocol = script.protocol;
    for (index, (value, writes)) in glue::entries(protocol, script.header).into_iter().enumerate() {
        let (Role::Value { table: own, .. }, (_, entry)) = (&value.role, protocol.entry_of(value).unwrap())
        else {
            panic!()
        };
        script.put(4);
        script.put(index);
        let (message, payload) = if writes {
            let payload =
                traffic::canonical(value, &traffic::payload(value, false, &mut Rng::with_seed(index as u64)));
            script.put_bytes(&payload);
            (protocol.write_of(value).unwrap_or(value), payload)
        } else {
            let asks = |message: &&Message| matches!(message.role, Role::Read { table, .. } if table == *own);
            let request = protocol.messages.iter().find(asks).unwrap();
            let mut payload = request.blank_payload(request.usual_fill());
            for signal in &request.signals {
                let is_key =
                    matches!(&request.role, Role::Read { key_signal, .. } if *key_signal == signal.name);
                signal.write(
                    &mut payload,
                    &if is_key { Raw::Int(entry.key.into()) } else { signal.default.clone().unwrap() },
                );
            }
            (request, payload)
        };
        let mut endpoints = protocol.default_endpoints(message);
        if let Address::Pgn { .. } = message.address {
            let is_to_all = writes && entry.broadcast_write;
            endpoints.source = protocol.host.address.unwrap();
            endpoints.destination =
                if is_to_all { Address::BROADCAST } else { protocol.device.address.unwrap() };
        }
        script.expect_text(format!(
            "entry Ok -{}",
            reference::frames(&mut frames(message, endpoints, &payload, 0).into_iter())
        ));
    }
}
