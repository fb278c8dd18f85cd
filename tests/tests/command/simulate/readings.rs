//! What a simulated battery says, second by second.

use std::collections::{BTreeMap, HashMap};

use cellwire_spec::Spec;
use cellwire_spec::model::{Measure, Protocol, Raw, Scope, Signal, State};
use serde_json::Value;

use crate::common::{cellwire, cellwire_with};

pub fn simulate(protocol: &str, options: &str) -> String {
    let words: Vec<&str> =
        ["simulate", "-p", protocol].into_iter().chain(options.split_whitespace()).collect();
    cellwire(&words).expect(0)
}

pub fn protocols_with_meanings() -> Vec<Protocol> {
    let protocols = Spec::builtin_ids().map(|id| cellwire_spec::load(id).unwrap());
    let protocols: Vec<_> = protocols.filter(Protocol::has_meanings).collect();
    assert!(protocols.len() >= 7);
    protocols
}

/// All that the battery sent within one second.
#[derive(Debug, Default)]
pub struct Second {
    /// Each value, with the size of its signal's step.
    pub numbers: BTreeMap<Measure, Vec<(f64, f64)>>,
    pub states: HashMap<State, Vec<bool>>,
}

impl Second {
    /// The value from the finest signal.
    pub fn get(&self, measure: Measure) -> Option<f64> {
        self.numbers.get(&measure)?.iter().min_by(|a, b| a.1.total_cmp(&b.1)).map(|(value, _)| *value)
    }

    #[track_caller]
    pub fn number(&self, measure: Measure) -> f64 {
        self.get(measure).unwrap_or_else(|| panic!("no {measure:?} in {self:?}"))
    }

    pub fn says(&self, state: State) -> &[bool] {
        self.states.get(&state).map_or(&[], Vec::as_slice)
    }
}

/// By the second, of a built-in protocol or a spec file.
pub fn seconds(reference: &str, options: &str) -> BTreeMap<u64, Second> {
    let protocol = cellwire_spec::load(reference).unwrap();
    let decoded =
        cellwire_with(&["decode", "-p", reference, "--format", "json"], simulate(reference, options));
    let mut seconds = BTreeMap::<u64, Second>::new();
    for line in decoded.json_lines() {
        let message = protocol.message(line["message"].as_str().unwrap()).unwrap();
        let second = seconds.entry(line["time"].as_f64().unwrap() as u64).or_default();
        let raw =
            |index: usize| raw_of(&message.signals[index], &line["signals"][&message.signals[index].name]);
        for fact in message.meanings.numbers.iter().filter(|fact| fact.scope == Scope::System) {
            if let Some(value) =
                raw(fact.signal).and_then(|raw| fact.value(&message.signals[fact.signal], raw))
            {
                let step = fact.number.scale.to_f64().abs();
                second.numbers.entry(fact.measure).or_default().push((value.to_f64(), step));
            }
        }
        for fact in message.meanings.states.iter().filter(|fact| fact.scope == Scope::System) {
            second
                .states
                .entry(fact.state)
                .or_default()
                .extend(raw(fact.signal).and_then(|raw| fact.holds(raw)));
        }
    }
    seconds
}

fn raw_of(signal: &Signal, value: &Value) -> Option<i128> {
    let text = match value {
        Value::Null => return None,
        Value::Number(number) if signal.number().is_some() => {
            return Some(signal.number()?.unrounded_raw(number.to_string().parse().unwrap())?.round());
        }
        Value::String(text) => text.clone(),
        Value::Array(flags) => flags.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(","),
        other => other.to_string(),
    };
    signal.parse(&text).as_ref().map(Raw::int).unwrap()
}

#[track_caller]
pub fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance + 1e-9, "{actual} is not {expected} ± {tolerance}");
}
