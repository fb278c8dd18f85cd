//! A signal as the member of a struct.

use cellwire_spec::model::{Kind, Message, SentinelKind, Signal};

use super::bits::int_of;
use super::ints::{Range, Set, any};
use super::names::member;
use crate::lowering::{Int, is_reading};

pub struct Slot<'a> {
    pub signal: &'a Signal,
    /// Whether it has a state beside its raw value.
    pub is_reading: bool,
    /// The member, such as `message->voltage`.
    pub path: String,
}

impl<'a> Slot<'a> {
    /// `owner` ends in `->` or `.`.
    pub fn of(message: &Message, signal: &'a Signal, owner: &str) -> Self {
        Self {
            signal,
            is_reading: is_reading(message, signal),
            path: format!("{owner}{}", member(&signal.name)),
        }
    }

    pub fn all(message: &'a Message, owner: &str) -> Vec<Self> {
        message.signals.iter().map(|signal| Self::of(message, signal, owner)).collect()
    }

    /// The size of a text.
    pub fn characters(&self) -> Option<u32> {
        matches!(self.signal.kind, Kind::Text(_)).then(|| self.signal.field.width() / 8)
    }

    pub fn declaration(&self) -> String {
        let (name, int) = (member(&self.signal.name), self.int());
        match (self.characters(), &self.signal.kind, self.is_reading) {
            (Some(size), _, true) => {
                format!("struct {{ char text[{}]; cellwire_state_t state; }} {name};", size + 1)
            }
            (Some(size), _, false) => format!("char {name}[{}];", size + 1),
            (_, Kind::Bool, true) => format!("cellwire_reading_bool_t {name};"),
            (_, Kind::Bool, false) => format!("bool {name};"),
            (_, Kind::Float(_), true) => format!("cellwire_reading_f{}_t {name};", int.bits),
            (_, Kind::Float(_), false) => format!("cellwire_f{}_t {name};", int.bits),
            (.., true) => {
                format!("cellwire_reading_{}{}_t {name};", if int.signed { 'i' } else { 'u' }, int.bits)
            }
            (.., false) => format!("{} {name};", int.c()),
        }
    }

    /// The raw value, the bits of a float, or the characters of a text.
    pub fn raw(&self) -> String {
        match (self.is_reading, self.characters()) {
            _ if self.signal.float().is_some() => format!("{}.bits", self.path),
            (false, _) => self.path.clone(),
            (true, Some(_)) => format!("{}.text", self.path),
            (true, None) => format!("{}.raw", self.path),
        }
    }

    /// The type of the raw value.
    pub fn int(&self) -> Int {
        int_of(&self.signal.field)
    }

    /// The raw value, in an unsigned type.
    pub fn bits(&self) -> String {
        let int = self.int();
        if int.signed { format!("({}){}", int.unsigned().c(), self.raw()) } else { self.raw() }
    }

    pub fn state(&self) -> String {
        if self.is_reading { format!("{}.state", self.path) } else { "CELLWIRE_VALUE".into() }
    }

    /// Whether it is in a state, such as `VALUE`.
    pub fn is(&self, state: &str) -> String {
        match self.is_reading {
            true => format!("{}.state == CELLWIRE_{state}", self.path),
            false => (state == "VALUE").to_string(),
        }
    }

    /// Whether its raw value is a value or a label.
    pub fn has_raw(&self) -> String {
        let has_labels = self.signal.number().is_some_and(|number| number.labels.is_some());
        any([self.is("VALUE")].into_iter().chain(has_labels.then(|| self.is("LABEL"))))
    }

    /// What its type can hold, which may be more than its bits on the wire can.
    pub fn limits(&self) -> Range {
        if self.signal.kind == Kind::Bool { (0, 1) } else { self.int().limits() }
    }

    /// Whether its raw value is in a set.
    pub fn is_in(&self, set: &Set) -> String {
        set.test(&self.raw(), self.limits())
    }

    pub fn sentinels(&self) -> Set {
        Set::of(self.signal.sentinels.iter().map(|sentinel| (sentinel.raw, sentinel.raw)))
    }

    /// The raw values that have a label and that the field can hold.
    pub fn labels(&self) -> Set {
        let labels = self.signal.labels().into_iter().flat_map(|set| &set.labels);
        Set::of(labels.map(|label| (label.first, label.last))).clipped(self.signal.field.limits())
    }

    /// The raw values within the guide's range. Those of a float are its bits, so that no check needs
    /// floating point.
    pub fn range(&self) -> Set {
        let Some(float) = self.signal.float() else {
            return Set::of([self.signal.raw_range()]).clipped(self.signal.field.limits());
        };
        let size = |value: f64| match float.width {
            32 => i128::from((value.abs() as f32).to_bits()),
            _ => i128::from(value.abs().to_bits()),
        };
        let ((low, high), sign) = (float.wire_range(), 1 << (float.width - 1));
        let positive = (high >= 0.0).then(|| (size(low.max(0.0)), size(high)));
        let negative = (low <= 0.0).then(|| (sign + size(high.min(0.0)), sign + size(low)));
        Set::of(positive.into_iter().chain(negative))
    }
}

/// The state that stands for a sentinel, less `CELLWIRE_`.
pub fn state_of(kind: SentinelKind) -> &'static str {
    match kind {
        SentinelKind::NotAvailable => "NOT_AVAILABLE",
        SentinelKind::Error => "ERROR",
        _ => "RESERVED",
    }
}
