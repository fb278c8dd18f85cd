//! Examples: frames, and the values that they must decode to.

use super::scope::Scope;
use super::signal;
use crate::Frame;
use crate::model::{Example, Kind, Message, Raw, Signal, Value};
use crate::names::did_you_mean;
use crate::syntax::{self, At, Literal};

pub(super) fn resolve(scope: &Scope<'_>, keys: &At<syntax::Example>, message: &Message) -> Option<Example> {
    if !scope.has(&keys.lifetime) {
        return None;
    }
    if keys.frame.get().is_some() != keys.frames.is_empty() {
        return scope.faults.lacks(keys.span, "give the example either a `frame` or its `frames`");
    }
    let frames = keys.frame.get().into_iter().chain(keys.frames.iter());
    let frames = frames.filter_map(|text| {
        text.parse::<Frame>().map_err(|error| scope.faults.add(text.span, error.to_string())).ok()
    });
    let expect = keys.expect.0.iter().filter_map(|(name, written)| match message.signal(name) {
        Some(signal) => Some((name.clone(), expected(scope, signal, written)?)),
        None => {
            let hint = did_you_mean(name, message.signals.iter().map(|signal| signal.name.as_str()));
            scope.faults.fail(written.span, format!("`{}` has no signal `{name}`{hint}", message.name))
        }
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
    match (&signal.kind, &written.value) {
        (Kind::Number(_) | Kind::Enum(_), Literal::Number(number)) => Some(Value::Number(*number)),
        (Kind::Number(_), Literal::Text(text)) if text.parse::<crate::Exact>().is_ok() => {
            text.parse().ok().map(Value::Number)
        }
        (_, literal) => {
            signal::value(scope, signal, written.span, literal).map(|raw: Raw| signal.value(&raw))
        }
    }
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
                let hint = did_you_mean(name, messages.iter().map(|message| message.name.as_str()));
                scope.faults.lapse::<()>(name.span, format!("there is no entry `{}`{hint}", name.value));
            }
        }
    }
}
