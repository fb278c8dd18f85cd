//! Random traffic of every message, against the model.

use cellwire::{Cause, DecodeError, Route};
use cellwire_spec::model::{Access, Address, Message, Protocol, Role, Signal, Transport};
use fastrand::Rng;
use serde_json::json;

use crate::harness::{CODECS, Codec, raw_id, same};
use crate::traffic;

fn for_every_message(rounds: usize, mut check: impl FnMut(&Codec, &Message, &mut Rng)) {
    let mut rng = Rng::with_seed(5);
    for codec in CODECS.iter() {
        for message in &codec.protocol.messages {
            (0..rounds).for_each(|_| check(codec, message, &mut rng));
        }
    }
}

pub fn is_forbidden_write(protocol: &Protocol, message: &Message) -> bool {
    matches!(message.role, Role::Write { .. }) && protocol.entry_of(message).unwrap().1.access == Access::Read
}

/// A float in JSON cannot hold every step of such a signal.
pub fn has_wide_scaled_signal(message: &Message) -> bool {
    let is_scaled = |signal: &Signal| signal.number().is_some_and(|number| !number.is_unscaled());
    message.signals.iter().any(|signal| is_scaled(signal) && signal.field.width() > 32)
}

fn conforms(signal: &Signal, payload: &[u8]) -> bool {
    let Some(raw) = signal.read(payload).unwrap().int() else { return true };
    let (min, max) = signal.raw_range();
    let is_labelled = signal.labels().is_some_and(|set| set.label(raw).is_some());
    (min..=max).contains(&raw) || is_labelled || signal.sentinel(raw).is_some()
}

#[test]
fn every_message_decodes_to_the_models_values_and_encodes_back() {
    for_every_message(40, |codec, message, rng| {
        let wild = rng.bool() && message.transport != Transport::Fragments;
        let (payload, sequence) = (traffic::payload(message, wild, rng), rng.u8(..8));
        let endpoints = traffic::endpoints(&codec.protocol, message, rng);
        let sent = if message.transport == Transport::Fragments {
            &traffic::canonical(message, &payload)
        } else {
            &payload
        };
        let frames = traffic::frames(message, endpoints, sent, sequence);
        let place = format!("{} {} {frames:?}", codec.reference, message.name);

        let mut push = (codec.decoder)();
        let decoded = frames.iter().find_map(|frame| push(frame).expect(&place)).expect(&place);
        assert_eq!(decoded.name, message.name, "{place}");
        assert_eq!(
            decoded.source,
            (!matches!(message.address, Address::Fixed { .. })).then_some(endpoints.source)
        );
        assert!(
            same(&decoded.signals(), &traffic::signals(message, &payload)),
            "{place}: {}",
            decoded.signals()
        );
        assert!(decoded.message.survives_a_binary_format(), "{place}");

        let expected = match message.signals.iter().find(|signal| !conforms(signal, &payload)) {
            _ if is_forbidden_write(&codec.protocol, message) => Err((None, Cause::ReadOnly)),
            Some(signal) => Err((Some(signal.name.as_str()), Cause::OutOfRange)),
            None => Ok(traffic::frames(message, endpoints, &traffic::canonical(message, &payload), sequence)),
        };
        let encoded = decoded.message.encode(traffic::route(endpoints).sequence(sequence));
        assert_eq!(encoded.map_err(|error| (error.signal, error.cause)), expected, "{place}");
    });
}

#[test]
fn every_message_survives_json_and_has_the_guides_id() {
    for_every_message(4, |codec, message, rng| {
        let json =
            json!({ &message.name: traffic::signals(message, &traffic::payload(message, false, rng)) });
        if has_wide_scaled_signal(message) {
            return;
        }
        let parsed = (codec.parse)(&json);
        assert!(same(&parsed.json(), &json), "{}: {json}", codec.reference);
        if !is_forbidden_write(&codec.protocol, message) {
            let id = message.address.id(codec.protocol.default_endpoints(message));
            assert_eq!(raw_id(&parsed.encode(Route::new()).unwrap()[0]), id, "{}", message.name);
        }
    });
}

#[test]
fn a_short_payload_is_malformed_unless_only_optional_signals_are_missing() {
    for_every_message(1, |codec, message, rng| {
        let selected = message.selectors.iter().map(|selector| selector.field.end()).max().unwrap_or(0);
        let (mut payload, endpoints) =
            (traffic::payload(message, false, rng), codec.protocol.default_endpoints(message));
        payload.resize((message.length + 2).min(message.transport.capacity()), 0x55);
        // Fragments carry no length.
        for length in (selected..=payload.len()).filter(|_| message.transport != Transport::Fragments) {
            let payload = &payload[..length];
            let fits =
                length >= message.min_length && (length <= message.length || !message.transport.is_sdo());
            match codec.decode(&traffic::frames(message, endpoints, payload, 0)) {
                Ok(Some(decoded)) if fits => {
                    assert!(same(&decoded.signals(), &traffic::signals(message, payload)))
                }
                Err(DecodeError::Length { message: name, .. }) if !fits => assert_eq!(name, message.name),
                other => panic!(
                    "{} of {length} bytes: {:?}",
                    message.name,
                    other.map(|got| got.map(|got| got.name))
                ),
            }
        }
    });
}

#[test]
fn arbitrary_bytes_never_panic() {
    let mut rng = Rng::with_seed(3);
    for codec in CODECS.iter() {
        let (mut push, mut outcomes) = ((codec.decoder)(), [0; 3]);
        for _ in 0..20_000 {
            let message = rng.choice(&codec.protocol.messages).unwrap();
            let id = message.address.id(traffic::endpoints(&codec.protocol, message, &mut rng));
            let mut data = vec![0; rng.usize(..12).min(8)];
            data.fill_with(|| if rng.bool() { rng.u8(..) } else { rng.u8(..4) });
            let frame = match rng.u8(..10) {
                0 => traffic::frame(rng.u32(..1 << 29), true, &data),
                _ => traffic::frame(id, message.address.is_extended(), &data),
            };
            match push(&frame) {
                Ok(Some(decoded)) => {
                    // Whatever decodes may be logged or passed on.
                    std::hint::black_box((
                        format!("{:?}", decoded.message),
                        decoded.message.encode(Route::new()).ok(),
                    ));
                    outcomes[0] += 1;
                }
                Ok(None) => outcomes[1] += 1,
                Err(_) => outcomes[2] += 1,
            }
        }
        assert!(outcomes.iter().all(|&count| count > 0), "{}: {outcomes:?}", codec.reference);
    }
}
