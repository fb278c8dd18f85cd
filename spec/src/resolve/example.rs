//! Examples: frames, and the values that they must decode to.

use super::scope::Scope;
use super::signal;
use crate::Frame;
use crate::model::{Example, Kind, Message, Signal, Value};
use crate::syntax::{self, At, Literal};

pub(super) fn resolve(scope: &Scope<'_>, keys: &At<syntax::Example>, message: &Message) -> Option<Example> {
    if !scope.has(&keys.lifetime) {
        return None;
    }
    if keys.frame.get().is_some() != keys.frames.is_empty() {
        return scope.faults.lacks(
            keys.span,
            &["frame", "frames"],
            "give the example either a `frame` or its `frames`",
        );
    }
    let frames = keys.frame.get().into_iter().chain(keys.frames.iter());
    let frames = frames.filter_map(|text| {
        text.parse::<Frame>().map_err(|error| scope.faults.add(text.span, error.to_string())).ok()
    });
    let expect = keys.expect.0.iter().filter_map(|(name, written)| match message.signal(name) {
        Some(signal) => Some((name.clone(), expected(scope, signal, written)?)),
        None => scope.faults.fail(written.span, scope.no_signal(message, name)?),
    });
    Some(Example {
        frames: frames.collect(),
        expect: expect.collect(),
        encodes: keys.encodes.cloned().unwrap_or(true),
        place: scope.sources.place(keys.span),
    })
}

/// Numbers stay as written, so that one which only rounds to the frame's value fails its example.
fn expected(scope: &Scope<'_>, signal: &Signal, written: &At<Literal>) -> Option<Value> {
    let number = match (&signal.kind, &written.value) {
        (Kind::Number(_) | Kind::Enum(_), Literal::Number(number)) => Some(*number),
        (Kind::Number(number), Literal::Text(text)) => {
            text.strip_suffix(&number.unit).unwrap_or(text).trim().parse().ok()
        }
        _ => None,
    };
    number
        .map(Value::Number)
        .or_else(|| Some(signal.value(&signal::value(scope, signal, written.span, written)?)))
}

pub(super) fn attach_to_entries(scope: &Scope<'_>, messages: &mut [At<Message>]) {
    for keys in scope.document.table.iter().flat_map(|table| table.layout.examples.iter()) {
        let Some(name) = scope.need(keys.span, &keys.message, "message") else { continue };
        match messages.iter_mut().find(|message| message.name == name.value) {
            Some(message) => {
                let example = resolve(scope, keys, message);
                message.value.examples.extend(example);
            }
            None => {
                scope.absent::<()>(
                    name.span,
                    "entry",
                    name,
                    messages.iter().map(|message| message.name.as_str()),
                );
            }
        }
    }
}
