//! Values of one device that contradict each other.

use std::cmp::Ordering;

use cellwire_spec::model::{Comparison, Rule, Signal, SignalPath};
use rustc_hash::FxHashMap;

use crate::codec::{Codec, is_magnitude};
use crate::findings::{Code, Finding, Ledger, Topic};
use crate::notice::Severity;
use crate::traffic::Arrival;
use crate::wording;

/// Bounds the memory. Past it, the values held are forgotten.
const MAX_HELD: usize = 1 << 16;

#[derive(Clone)]
pub(super) struct Rules {
    /// By protocol and message, the rules that the message is a side of.
    checks: Vec<Vec<Vec<Check>>>,
    /// For rules across two messages: by protocol, rule, and sender with its instance.
    held: FxHashMap<(u32, u32, u64), Held>,
}

#[derive(Clone)]
struct Check {
    rule: usize,
    sides: [Side; 2],
}

#[derive(Clone, Copy)]
struct Side {
    message: usize,
    signal: usize,
    coefficients: (i64, i64, i64),
}

#[derive(Clone, Default)]
struct Held {
    raws: [Option<i128>; 2],
    has_held: bool,
    /// Whether the rule failed when each side was last sent.
    failed: [bool; 2],
}

impl Rules {
    pub fn new(codecs: &[Codec]) -> Self {
        let checks = codecs.iter().map(|codec| {
            let mut by_message = vec![Vec::new(); codec.protocol.messages.len()];
            for (index, rule) in codec.protocol.rules.iter().enumerate() {
                let (Some(left), Some(right)) = (side(codec, &rule.left), side(codec, &rule.right)) else {
                    continue;
                };
                let check = Check { rule: index, sides: [left, right] };
                by_message[right.message].extend((left.message != right.message).then(|| check.clone()));
                by_message[left.message].push(check);
            }
            by_message
        });
        Self { checks: checks.collect(), held: FxHashMap::default() }
    }

    pub fn reset(&mut self) {
        self.held.clear();
    }

    #[inline]
    pub fn check(&mut self, arrival: &Arrival, index: usize, ledger: &mut Ledger) {
        for check in &self.checks[arrival.protocol][index] {
            let rule = &arrival.codec.protocol.rules[check.rule];
            let [left, right] = check.sides;
            if left.message == right.message {
                let raws = [left.magnitude(arrival), right.magnitude(arrival)];
                if check.fails(rule.comparison, raws) == Some(true) {
                    report(arrival, check, rule, raws, ledger);
                }
                continue;
            }
            if self.held.len() == MAX_HELD {
                self.held.clear();
            }
            let key = (arrival.protocol as u32, check.rule as u32, arrival.sender_key(index));
            let (held, own) = (self.held.entry(key).or_default(), usize::from(right.message == index));
            held.raws[own] = check.sides[own].magnitude(arrival);
            let fails = check.fails(rule.comparison, held.raws);
            held.has_held |= fails == Some(false);
            held.failed = if fails == Some(true) {
                [held.failed[0] || own == 0, held.failed[1] || own == 1]
            } else {
                [false; 2]
            };
            // One side may just be newer than the other, until that has been sent again too.
            if fails == Some(true) && (held.failed == [true; 2] || !held.has_held) {
                report(arrival, check, rule, held.raws, ledger);
            }
        }
    }
}

fn side(codec: &Codec, path: &SignalPath) -> Option<Side> {
    let message = codec.message_index(&path.message)?;
    let signals = &codec.protocol.messages[message].signals;
    let signal = signals.iter().position(|signal| signal.name == path.signal)?;
    Some(Side { message, signal, coefficients: signals[signal].number()?.coefficients() })
}

impl Side {
    fn signal<'a>(&self, codec: &'a Codec) -> &'a Signal {
        &codec.protocol.messages[self.message].signals[self.signal]
    }

    /// The raw value, if it is a number in range.
    #[inline]
    fn magnitude(&self, arrival: &Arrival) -> Option<i128> {
        let (signal, getter) =
            (self.signal(arrival.codec), &arrival.codec.getters[self.message][self.signal]);
        getter.raw(arrival.payload).filter(|&raw| getter.in_range(raw) && is_magnitude(signal, raw))
    }
}

impl Check {
    #[inline]
    fn fails(&self, comparison: Comparison, raws: [Option<i128>; 2]) -> Option<bool> {
        let ([left, right], raws) = (self.sides.map(|side| side.coefficients), [raws[0]?, raws[1]?]);
        let order: Ordering = if left == right && left.0 > 0 {
            raws[0].cmp(&raws[1])
        } else {
            let scaled = |raw: i128, own: (i64, i64, i64), divisor: i64| {
                raw.checked_mul(own.0.into())?.checked_add(own.1.into())?.checked_mul(divisor.into())
            };
            scaled(raws[0], left, right.2)?.cmp(&scaled(raws[1], right, left.2)?)
        };
        Some(!comparison.holds(order))
    }
}

#[cold]
fn report(arrival: &Arrival, check: &Check, rule: &Rule, raws: [Option<i128>; 2], ledger: &mut Ledger) {
    let [left, right] = check.sides;
    let topic = Topic::of(Code::Inconsistent, Severity::Error, arrival.protocol, left.message);
    let topic = Topic { signal: Some(left.signal), detail: check.rule as u64, ..topic };
    ledger.blame(topic, arrival, || {
        let shown =
            |side: Side, raw: Option<i128>| wording::value(side.signal(arrival.codec), raw.unwrap_or(0));
        let (value, other) = (shown(left, raws[0]), shown(right, raws[1]));
        let name =
            if left.message == right.message { rule.right.signal.clone() } else { rule.right.to_string() };
        let meaning = if rule.description.is_empty() {
            String::new()
        } else {
            format!(". {}", rule.description.trim_end_matches('.'))
        };
        let finding = topic.finding(format!("is {value} while {name} is {other}{meaning}"));
        Finding {
            signal: Some(rule.left.signal.clone()),
            value: Some(value),
            allowed: Some(format!("{} {name}", rule.comparison.symbol())),
            ..finding.on_message(&arrival.codec.protocol.messages[left.message])
        }
    });
}
