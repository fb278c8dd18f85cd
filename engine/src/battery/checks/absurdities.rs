//! Is each number one that some battery can have? The guide's range often allows more.

use std::collections::BTreeMap;

use super::mistakes;
use super::objection::Objection;
use crate::battery::memory::{Memory, Said};
use crate::battery::plan::signal_at;
use crate::battery::streak::Complaint;
use crate::codec::Codec;
use crate::findings::Code;
use crate::notice::Severity;

#[derive(Clone, Default)]
pub(in crate::battery) struct Absurdities {
    /// By number, the first complaint and how often it was sent.
    found: BTreeMap<usize, (Complaint, u64)>,
}

impl Absurdities {
    /// `is_in_round` tells whether a message was sent in this round.
    #[cold]
    pub fn check(&mut self, memory: &Memory, codec: &Codec, is_in_round: impl Fn(usize) -> bool) {
        for (index, (slot, number)) in memory.numbers.iter().zip(&memory.plan.numbers).enumerate() {
            if slot.said == Said::Absurd && is_in_round(number.origin.0) {
                self.found.entry(index).or_insert_with(|| (complain(memory, codec, index), 0)).1 += 1;
            }
        }
    }

    /// A charger's unused sensor stops nothing, so it is an error only from a sure battery.
    pub fn objections(&self, is_battery: bool) -> impl Iterator<Item = Objection> {
        let severity = if is_battery { Severity::Error } else { Severity::Warning };
        (self.found.values()).map(move |(complaint, count)| {
            Objection::new(Code::Implausible, severity, complaint.clone(), *count)
        })
    }
}

fn complain(memory: &Memory, codec: &Codec, index: usize) -> Complaint {
    let (number, raw) = (&memory.plan.numbers[index], memory.numbers[index].raw);
    let signal = signal_at(codec, number.origin);
    let is_zero_kelvin =
        signal.number().is_some_and(|own| own.is_kelvin() && own.physical(raw).to_f64() == 0.0);
    let is_extreme = raw == signal.field.limits().1
        || (signal.field.signed && [-1, signal.field.limits().0].contains(&raw));
    let fits = |value: f64| number.possible.contains(&value);
    let cause = match (is_zero_kelvin, is_extreme) {
        (true, _) => Some("0 K is no temperature, so \"not available\" was probably meant".into()),
        (_, true) => Some("it is the extreme of its type, so \"not available\" was probably meant".into()),
        _ => mistakes::wrong_sign(memory, codec, index, |limit| limit <= USUAL_LIMIT)
            .or_else(|| mistakes::wrong_byte_order(memory, codec, index, fits)),
    };
    let (low, high) = (number.possible.start().round() + 0.0, number.possible.end().round());
    Complaint {
        allowed: Some(format!("{low} to {high} {}", number.fact.number.unit)),
        ..Complaint::of_number(memory, index, ", which no battery has".into()).because(cause)
    }
}

/// In A. Half of all raw values read as some negative limit, so only a usual one explains anything.
const USUAL_LIMIT: f64 = 1000.0;
