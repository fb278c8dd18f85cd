//! Values of one device that contradict each other.

use std::cmp::Ordering;

use cellwire_spec::model::{Signal, SignalPath};
use rustc_hash::FxHashMap;

use crate::codec::{Codec, Getter, is_magnitude};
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
    /// For rules across two messages.
    held: Vec<Held>,
    /// By protocol, rule, and sender with its instance.
    held_indexes: FxHashMap<(u32, u32, u64), usize>,
}

#[derive(Clone)]
struct Check {
    rule: usize,
    sides: [Side; 2],
    /// Whether the raw values are in the same order as the values.
    compares_raw: bool,
    /// Whether the rule fails if the left side is less, equal and greater.
    fails_if: [bool; 3],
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
                let check = Check {
                    rule: index,
                    sides: [left, right],
                    compares_raw: left.coefficients == right.coefficients && left.coefficients.0 > 0,
                    fails_if: [Ordering::Less, Ordering::Equal, Ordering::Greater]
                        .map(|it| !rule.comparison.holds(it)),
                };
                by_message[right.message].extend((left.message != right.message).then(|| check.clone()));
                by_message[left.message].push(check);
            }
            by_message
        });
        Self { checks: checks.collect(), held: Vec::new(), held_indexes: FxHashMap::default() }
    }

    pub fn reset(&mut self) {
        self.held.clear();
        self.held_indexes.clear();
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.held.len() >= MAX_HELD
    }

    #[cold]
    fn places_of(&mut self, arrival: &Arrival, index: usize) -> Vec<usize> {
        let place = |check: &Check| {
            let key = (arrival.protocol as u32, check.rule as u32, arrival.sender_key(index));
            *self.held_indexes.entry(key).or_insert_with(|| {
                self.held.push(Held::default());
                self.held.len() - 1
            })
        };
        self.checks[arrival.protocol][index].iter().map(place).collect()
    }

    /// `places` is kept by the caller for each sender of each message, until the next reset.
    #[inline(always)]
    pub fn check(&mut self, arrival: &Arrival, index: usize, places: &mut Vec<usize>, ledger: &mut Ledger) {
        if places.len() != self.checks[arrival.protocol][index].len() {
            *places = self.places_of(arrival, index);
        }
        let getters = &arrival.codec.getters[index][..];
        for (check, &place) in self.checks[arrival.protocol][index].iter().zip(&*places) {
            let [left, right] = &check.sides;
            if left.message == right.message {
                let raws = [left.magnitude(arrival, getters), right.magnitude(arrival, getters)];
                if check.fails(&raws) == Some(true) {
                    report(arrival, check, raws, ledger);
                }
                continue;
            }
            let (held, own) = (&mut self.held[place], usize::from(right.message == index));
            held.raws[own] = check.sides[own].magnitude(arrival, getters);
            let fails = check.fails(&held.raws);
            held.has_held |= fails == Some(false);
            held.failed = if fails == Some(true) {
                [held.failed[0] || own == 0, held.failed[1] || own == 1]
            } else {
                [false; 2]
            };
            // One side may just be newer than the other, until that has been sent again too.
            if fails == Some(true) && (held.failed == [true; 2] || !held.has_held) {
                report(arrival, check, held.raws, ledger);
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
    #[inline(always)]
    fn magnitude(&self, arrival: &Arrival, getters: &[Getter]) -> Option<i128> {
        let getter = &getters[self.signal];
        let bits = getter.bits(arrival.payload)?;
        let raw = getter.raw_of(bits);
        let is_number = || getter.in_range(raw) && is_magnitude(self.signal(arrival.codec), raw);
        (getter.ordinary(bits).is_some() || is_number()).then_some(raw)
    }
}

impl Check {
    #[inline(always)]
    fn fails(&self, raws: &[Option<i128>; 2]) -> Option<bool> {
        let (left, right) = (raws[0]?, raws[1]?);
        let order = if self.compares_raw { left.cmp(&right) } else { self.compare_scaled([left, right])? };
        Some(self.fails_if[(order as i8 + 1) as usize])
    }

    #[inline(never)]
    fn compare_scaled(&self, raws: [i128; 2]) -> Option<Ordering> {
        let [left, right] = self.sides.map(|side| side.coefficients);
        let scaled = |raw: i128, own: (i64, i64, i64), divisor: i64| {
            raw.checked_mul(own.0.into())?.checked_add(own.1.into())?.checked_mul(divisor.into())
        };
        Some(scaled(raws[0], left, right.2)?.cmp(&scaled(raws[1], right, left.2)?))
    }
}

#[cold]
fn report(arrival: &Arrival, check: &Check, raws: [Option<i128>; 2], ledger: &mut Ledger) {
    let rule = &arrival.codec.protocol.rules[check.rule];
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
