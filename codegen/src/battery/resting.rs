//! The raw values that a gateway may put in a signal without being told a number.

use cellwire_spec::Exact;
use cellwire_spec::model::{Guard, Kind, Message, NumberFact, Raw, SentinelKind, Signal, StateFact, Test};

/// What a signal holds unless the battery's status says otherwise.
pub(super) fn resting_value(message: &Message, at: usize) -> Raw {
    let signal = &message.signals[at];
    if let Some(fact) = message.meanings.numbers.iter().find(|fact| fact.signal == at) {
        return Raw::Int(for_unknown(signal, fact).unwrap_or_else(|| nearest_zero(signal)));
    }
    if let Some(raw) = &signal.stand_in {
        return raw.clone();
    }
    if let Kind::Text(_) = signal.kind {
        return signal.default.clone().unwrap_or(Raw::Text(Vec::new()));
    }
    // "Not available" would meet no condition on the signal, so a value comes first where there is one.
    let (wanted, unwanted) = (conditions(message, at), exclusions(message, at));
    let has_condition = !wanted.is_empty() || !unwanted.is_empty();
    let default = signal.default.as_ref().and_then(Raw::int);
    let preferred = default.filter(|&raw| !has_condition || signal.sentinel(raw).is_none());
    let mut values = preferred.into_iter().chain(conforming(signal, wanted.iter().chain(&unwanted).copied()));
    let suits = |raw: &i128| {
        wanted.first().is_none_or(|guard| guard.is_met(*raw))
            && !unwanted.iter().any(|guard| guard.is_met(*raw))
    };
    Raw::Int(values.find(suits).or(default).unwrap_or_else(|| nearest_zero(signal)))
}

/// The conditions on a signal under which the message gives facts.
fn conditions(message: &Message, at: usize) -> Vec<&Guard> {
    let (numbers, states) = (message.meanings.numbers.iter(), message.meanings.states.iter());
    let guards = numbers.flat_map(|fact| &fact.when).chain(states.flat_map(|fact| &fact.when));
    guards.filter(|guard| guard.signal == at).collect()
}

/// The conditions on a signal under which the sender would be no battery.
fn exclusions(message: &Message, at: usize) -> Vec<&Guard> {
    message.meanings.not_a_battery.iter().filter(|guard| guard.signal == at).collect()
}

/// Some conforming raw values: an enum's labels, or else the one nearest zero, and then those at the
/// edges of these conditions.
fn conforming<'a>(signal: &Signal, guards: impl Iterator<Item = &'a Guard>) -> Vec<i128> {
    let edges = guards.flat_map(|guard| guard.values.ranges()).flat_map(|&(first, last)| [first, last + 1]);
    own_values(signal).into_iter().chain(edges.filter(|&raw| conforms(signal, raw))).collect()
}

fn own_values(signal: &Signal) -> Vec<i128> {
    match &signal.kind {
        Kind::Enum(set) => set.labels.iter().map(|label| label.first).collect(),
        _ => vec![nearest_zero(signal)],
    }
}

fn conforms(signal: &Signal, raw: i128) -> bool {
    let (min, max) = signal.raw_range();
    let is_unlisted = matches!(&signal.kind, Kind::Enum(set) if !set.open && set.label(raw).is_none());
    (min..=max).contains(&raw) && signal.sentinel(raw).is_none() && !is_unlisted
}

/// The conforming raw value whose number is nearest to zero.
pub fn nearest_zero(signal: &Signal) -> i128 {
    let (min, max) = signal.raw_range();
    let zero = signal.number().and_then(|number| number.unrounded_raw(Exact::ZERO)).map_or(0, Exact::round);
    let zero = zero.clamp(min, max);
    (zero..=max).find(|&raw| signal.sentinel(raw).is_none()).unwrap_or(zero)
}

/// The raw value that stands for an unknown number. A limit has no stand-in, and a sentinel with a
/// meaning of its own, such as "disabled", would say too much.
pub(super) fn for_unknown(signal: &Signal, fact: &NumberFact) -> Option<i128> {
    let mut sentinels = signal.sentinels.iter().filter(|sentinel| sentinel.meaning.is_none());
    let not_available = sentinels.find(|sentinel| sentinel.kind == SentinelKind::NotAvailable);
    let stand_in = signal.stand_in.as_ref().and_then(Raw::int).filter(|_| !fact.measure.is_limit());
    not_available.map(|sentinel| sentinel.raw).or(stand_in)
}

/// The values among which to choose, with the resting value first.
pub(super) fn whole_values(message: &Message, facts: &[&StateFact], resting: i128) -> Vec<i128> {
    let (at, mut values) = (facts[0].signal, vec![resting]);
    let (signal, exclusions) = (&message.signals[at], exclusions(message, at));
    let sets = facts.iter().flat_map(|fact| match &fact.test {
        Test::Values { yes, no, .. } => vec![yes, no],
        _ => Vec::new(),
    });
    let edges =
        sets.flat_map(|set| set.ranges()).map(|&(first, _)| first).filter(|&raw| conforms(signal, raw));
    for raw in own_values(signal).into_iter().chain(edges) {
        if !values.contains(&raw) && !exclusions.iter().any(|guard| guard.is_met(raw)) {
            values.push(raw);
        }
    }
    values
}
