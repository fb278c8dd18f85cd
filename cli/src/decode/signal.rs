//! What a signal's raw value is shown as, whatever the format.

use cellwire_spec::model::{Kind, Message, Raw, Sentinel, Signal};

use super::Template;
use super::recent::{Recent, USUAL_SLOTS};
use super::writing::{self, Phrase};
use crate::codec::{Getter, NumberWriter, Payload};
use crate::traffic::Arrival;

pub(super) struct SignalWriter {
    /// What comes before the value.
    pub lead: Phrase,
    /// What comes after a number.
    pub unit: Vec<u8>,
    number: Option<NumberWriter>,
    /// `None` for a text, which no raw value stands for.
    recent: Option<Recent>,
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
        // A counter repeats only after it has been all the way round.
        let slots = (1 << signal.field.width().min(8)).min(if signal.counter { 256 } else { USUAL_SLOTS });
        let recent = (!matches!(signal.kind, Kind::Text(_))).then(|| Recent::new(slots));
        Self { lead: Phrase::new(lead), unit, number, recent, flag_names }
    }

    /// Returns false for a number out of range. That is not remembered, so that it is noticed each time.
    #[inline(never)]
    fn write_anew(
        &mut self,
        out: &mut Vec<u8>,
        (signal, getter): (&Signal, &Getter),
        payload: &Payload,
        write: fn(&mut Vec<u8>, &Signal, &SignalWriter, Shown),
    ) -> bool {
        let Some(shown) = self.show(signal, getter, payload) else { return true };
        let (start, in_range) = (out.len(), !matches!(shown, Shown::Number { in_range: false, .. }));
        write(out, signal, self, shown);
        if let (Some(recent), Some(bits), true) = (&mut self.recent, getter.bits(payload), in_range) {
            recent.keep(bits, &out[start..]);
        }
        in_range
    }

    /// `None` if the payload ends before the signal.
    #[inline(always)]
    fn show<'a>(&'a self, signal: &'a Signal, getter: &Getter, payload: &Payload) -> Option<Shown<'a>> {
        let raw = getter.raw(payload)?;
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

impl Template {
    /// The same as [`Template::each_value`], for a `write` whose output depends on nothing but the value.
    #[inline(always)]
    pub fn write_values(
        &mut self,
        out: &mut Vec<u8>,
        (arrival, index): (&Arrival, usize),
        write: fn(&mut Vec<u8>, &Signal, &SignalWriter, Shown),
    ) -> bool {
        let mut all_in_range = true;
        for (at, (getter, writer)) in arrival.codec.getters[index].iter().zip(&mut self.signals).enumerate() {
            let Some(bits) = getter.bits(arrival.payload) else { continue };
            if !writer.recent.as_ref().is_some_and(|recent| recent.write(out, bits)) {
                let signal = &arrival.codec.protocol.messages[index].signals[at];
                all_in_range &= writer.write_anew(out, (signal, getter), arrival.payload, write);
            }
        }
        all_in_range
    }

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
