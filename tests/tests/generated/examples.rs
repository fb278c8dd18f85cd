//! Every example of every spec, in every revision.

use std::collections::BTreeSet;

use cellwire::Cause;
use cellwire::embedded_can::Frame as _;
use cellwire_spec::Spec;
use cellwire_spec::model::{Example, Message, Protocol, Transport};
use serde_json::json;

use crate::harness::{CODECS, Codec, earlier_codecs, frame, raw_id, same};
use crate::properties::is_forbidden_write;
use crate::traffic;

fn examples(protocol: &Protocol) -> impl Iterator<Item = (&Message, &Example)> {
    protocol
        .messages
        .iter()
        .flat_map(|message| message.examples.iter().map(move |example| (message, example)))
}

fn check(codec: &Codec, message: &Message, example: &Example) {
    let place = format!("{} in {}", example.place, codec.reference);
    let frames: Vec<_> = example.frames.iter().map(|written| frame(&written.to_string())).collect();
    let decoded = codec.decode(&frames).expect(&place).expect(&place);
    assert_eq!(decoded.name, message.name, "{place}");

    let (signals, mut expected) = (decoded.signals(), json!({}));
    for (name, value) in &example.expect {
        expected[name] = traffic::json(value);
        assert!(
            signals.get(name).is_some_and(|got| same(got, &expected[name])),
            "{place}: {name} in {signals}"
        );
    }
    if !example.encodes {
        return;
    }
    // In JSON an optional signal that is left out is absent. In an example it has its default.
    for signal in
        message.signals.iter().filter(|signal| expected.get(&signal.name).is_none()).collect::<Vec<_>>()
    {
        if let Some(default) = signal.default.as_ref().filter(|_| message.may_omit(signal)) {
            expected[&signal.name] = traffic::json(&signal.value(default));
        }
    }
    let sequence = if message.transport == Transport::FastPacket { frames[0].data()[0] >> 5 } else { 0 };
    let route = traffic::route(message.address.endpoints(raw_id(&frames[0]))).sequence(sequence);
    let encoded = (codec.parse)(&json!({ &message.name: expected })).encode(route);
    let wanted = if is_forbidden_write(&codec.protocol, message) { Err(Cause::ReadOnly) } else { Ok(frames) };
    assert_eq!(encoded.map_err(|error| error.cause), wanted, "{place}");
}

#[test]
fn every_example_decodes_and_encodes() {
    let earlier = earlier_codecs();
    let mut checked = BTreeSet::new();
    for codec in CODECS.iter().chain(earlier.iter()) {
        for (message, example) in examples(&codec.protocol) {
            if checked.insert((codec.protocol.id.clone(), example.place.clone())) {
                check(codec, message, example);
            }
        }
    }
    for protocol in Spec::builtin_ids().flat_map(|id| Spec::builtin(id).unwrap().protocols()) {
        for (_, example) in examples(&protocol) {
            assert!(checked.contains(&(protocol.id.clone(), example.place.clone())), "{}", example.place);
        }
    }
}
