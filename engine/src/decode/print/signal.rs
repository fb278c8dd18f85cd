//! What a signal's raw value is shown as, whatever the format.

use cellwire_spec::model::{Float, Kind, Raw, Real, Sentinel, Signal};

use super::recent::{Recent, USUAL_SLOTS};
use super::writing::{self, Phrase};
use crate::codec::{Getter, NumberWriter, Payload};

pub(super) struct SignalWriter {
    /// What comes before the value.
    pub lead: Phrase,
    /// What comes after a number.
    pub unit: Vec<u8>,
    pub number: Option<NumberWriter>,
    /// Whether it is a number of too many values to remember, which is shown in decimal.
    is_wide: bool,
    /// In the unit that is shown.
    float: Option<Float>,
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
    /// A finite float.
    Float {
        value: Real,
        in_range: bool,
    },
    /// The word for NaN or an infinity.
    NotFinite(&'static str),
    /// An enum value that has no label.
    Unlabelled(i128),
    Bool(bool),
    Label(&'a str),
    Flags(u64, &'a [String]),
    /// A text or a version. It may hold any character.
    Text(String),
    Sentinel(&'a Sentinel),
}

impl<'a> Shown<'a> {
    /// What a table says beside the value, or in its place.
    #[inline(always)]
    pub fn note(&self) -> Option<&'a str> {
        match *self {
            Self::Number { in_range, .. } | Self::Float { in_range, .. } => {
                (!in_range).then_some("out of range")
            }
            // A spreadsheet would take a leading minus for a formula.
            Self::NotFinite("-infinity") => Some("negative infinity"),
            Self::NotFinite(word) => Some(word),
            Self::Sentinel(sentinel) => Some(sentinel.meaning.as_deref().unwrap_or(sentinel.kind.word())),
            _ => None,
        }
    }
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
        let float =
            signal.float().map(|own| own.in_celsius().filter(|_| celsius).unwrap_or_else(|| own.clone()));
        let symbol =
            number.as_ref().map(|number| &number.unit).or(float.as_ref().map(|float| &float.scaling.unit));
        let unit = unit(symbol.map_or("", String::as_str)).into_bytes();
        let is_narrow = signal.field.width() <= u8::BITS;
        let slots = if is_narrow { 1 << signal.field.width() } else { USUAL_SLOTS };
        let recent = (!matches!(signal.kind, Kind::Text(_))).then(|| Recent::new(slots));
        Self {
            lead: Phrase::new(lead),
            unit,
            is_wide: !is_narrow && !signal.hex,
            number,
            float,
            recent,
            flag_names,
        }
    }

    /// A plain number that is best written anew. Looking for it among the recent values would seldom pay.
    #[inline(always)]
    pub fn wide_number(&self, getter: &Getter, bits: u64) -> Option<(&NumberWriter, i64)> {
        self.number.as_ref().filter(|_| self.is_wide).zip(getter.ordinary(bits))
    }

    /// Returns false if the text of this value is not remembered.
    #[inline(always)]
    pub fn write_remembered(&self, out: &mut Vec<u8>, bits: u64) -> bool {
        self.recent.as_ref().is_some_and(|recent| recent.write(out, bits))
    }

    #[inline(never)]
    pub fn write_anew(
        &mut self,
        out: &mut Vec<u8>,
        (signal, getter): (&Signal, &Getter),
        payload: &Payload,
        write: fn(&mut Vec<u8>, &Signal, &SignalWriter, Shown),
    ) {
        let Some(shown) = self.show(signal, getter, payload) else { return };
        let start = out.len();
        write(out, signal, self, shown);
        if let (Some(recent), Some(bits)) = (&mut self.recent, getter.bits(payload)) {
            recent.keep(bits, &out[start..]);
        }
    }

    /// `None` if the payload ends before the signal.
    #[inline(always)]
    pub fn show<'a>(&'a self, signal: &'a Signal, getter: &Getter, payload: &Payload) -> Option<Shown<'a>> {
        let bits = getter.bits(payload)?;
        if let Some((writer, raw)) = self.number.as_ref().zip(getter.ordinary(bits)) {
            return Some(Shown::Number { writer, raw: raw.into(), in_range: true });
        }
        let raw = getter.raw_of(bits);
        if let Some(sentinel) = signal.sentinel(raw) {
            return Some(Shown::Sentinel(sentinel));
        }
        if let Some(label) = signal.labels().and_then(|labels| labels.label(raw)) {
            return Some(Shown::Label(&label.name));
        }
        Some(match (&self.number, &signal.kind) {
            (Some(writer), _) => Shown::Number { writer, raw, in_range: getter.in_range(raw) },
            (_, Kind::Float(_)) => {
                let (value, in_range) =
                    (self.float.as_ref()?.value(raw), !getter.is_out_of_range(signal, raw));
                value.word().map_or(Shown::Float { value, in_range }, Shown::NotFinite)
            }
            (_, Kind::Bool) => Shown::Bool(raw != 0),
            (_, Kind::Flags(_)) => Shown::Flags(signal.field.bits_from_raw(raw), &self.flag_names),
            (_, Kind::Text(_)) => Shown::Text(writing::latin_1(signal.text_in(payload.bytes())?)),
            (_, Kind::Version(_)) => Shown::Text(signal.value(&Raw::Int(raw)).to_string()),
            _ => Shown::Unlabelled(raw),
        })
    }
}
