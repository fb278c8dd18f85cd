//! What a signal's raw value is shown as, whatever the format.

use cellwire_spec::model::{Kind, Message, Raw, Sentinel, Signal};

use super::Template;
use super::writing::{self, Phrase};
use crate::codec::{Getter, NumberWriter, Payload};
use crate::traffic::Arrival;

pub(super) struct SignalWriter {
    /// What comes before the value.
    pub lead: Phrase,
    /// What comes after a number.
    pub unit: Vec<u8>,
    number: Option<NumberWriter>,
    /// Raw values in this span are numbers in range, so no label or sentinel need be looked for.
    magnitudes: (i128, i128),
    /// For each bit of a flags signal.
    flag_names: Vec<String>,
}

pub(super) enum Shown<'a> {
    Number {
        writer: &'a NumberWriter,
        raw: i128,
        in_range: bool,
    },
    /// An enum value that has no label.
    Unlabelled(i128),
    Bool(bool),
    Label(&'a str),
    Flags(u64, &'a [String]),
    /// A text or a version. It may hold any character.
    Text(String),
    Sentinel(&'a Sentinel),
}

impl SignalWriter {
    /// `unit` is given the unit of a number, and `flag` the name of a flag.
    pub fn new(
        signal: &Signal,
        celsius: bool,
        lead: String,
        unit: fn(&str) -> String,
        flag: fn(String) -> String,
    ) -> Self {
        let number = NumberWriter::new(signal, celsius);
        let flag_names = match &signal.kind {
            Kind::Flags(set) => (0..signal.field.width()).map(|bit| flag(set.name_of(bit))).collect(),
            _ => Vec::new(),
        };
        let unit = unit(number.as_ref().map_or("", |number| &number.unit)).into_bytes();
        Self { lead: Phrase::new(lead), unit, number, magnitudes: magnitudes(signal), flag_names }
    }

    /// `None` if the payload ends before the signal.
    #[inline(always)]
    fn show<'a>(&'a self, signal: &'a Signal, getter: &Getter, payload: &Payload) -> Option<Shown<'a>> {
        let raw = getter.raw(payload)?;
        if let Some(writer) =
            self.number.as_ref().filter(|_| self.magnitudes.0 <= raw && raw <= self.magnitudes.1)
        {
            return Some(Shown::Number { writer, raw, in_range: true });
        }
        if let Some(sentinel) = signal.sentinel(raw) {
            return Some(Shown::Sentinel(sentinel));
        }
        if let Some(label) = signal.labels().and_then(|labels| labels.label(raw)) {
            return Some(Shown::Label(&label.name));
        }
        Some(match (&self.number, &signal.kind) {
            (Some(writer), _) => Shown::Number { writer, raw, in_range: getter.in_range(raw) },
            (_, Kind::Bool) => Shown::Bool(raw != 0),
            (_, Kind::Flags(_)) => Shown::Flags(signal.field.bits_from_raw(raw), &self.flag_names),
            (_, Kind::Text(_)) => Shown::Text(writing::latin_1(signal.text_in(payload.bytes())?)),
            (_, Kind::Version(_)) => Shown::Text(signal.value(&Raw::Int(raw)).to_string()),
            _ => Shown::Unlabelled(raw),
        })
    }
}

/// From the lowest value in range up to the first that has a name.
fn magnitudes(signal: &Signal) -> (i128, i128) {
    let (min, max) = signal.raw_range();
    let labels =
        signal.labels().into_iter().flat_map(|set| &set.labels).map(|label| (label.first, label.last));
    let named = labels.chain(signal.sentinels.iter().map(|sentinel| (sentinel.raw, sentinel.raw)));
    (min, named.filter(|(_, last)| *last >= min).fold(max, |max, (first, _)| max.min(first - 1)))
}

impl Template {
    /// Calls `write` for each signal that the payload has. Returns whether all numbers are in range.
    #[inline(always)]
    pub fn each_value(
        &self,
        arrival: &Arrival,
        index: usize,
        mut write: impl FnMut(&Signal, &SignalWriter, Shown),
    ) -> bool {
        let message: &Message = &arrival.codec.protocol.messages[index];
        let mut all_in_range = true;
        for ((signal, getter), writer) in
            message.signals.iter().zip(&arrival.codec.getters[index]).zip(&self.signals)
        {
            if let Some(shown) = writer.show(signal, getter, arrival.payload) {
                all_in_range &= !matches!(shown, Shown::Number { in_range: false, .. });
                write(signal, writer, shown);
            }
        }
        all_in_range
    }
}
