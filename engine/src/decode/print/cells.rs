//! The cells of the CSV's rows as numbers and words, for a format that has types.

use std::borrow::Cow;

use cellwire_spec::model::{Message, Signal};

use super::signal::{Shown, SignalWriter};
use super::writing;
use crate::decode::values::Decoded;

/// An `f64` holds every whole number up to this one.
const EXACT_IN_A_FLOAT: u128 = 1 << f64::MANTISSA_DIGITS;

/// Reads the signals of one message.
pub struct Cells(Vec<SignalWriter>);

/// What a row says of one signal.
#[derive(Debug, Default, PartialEq)]
pub struct Cell<'a> {
    /// A number, or 1 or 0 for a bool.
    pub number: Option<f64>,
    /// Any other value, and the digits of a number that a float cannot hold.
    pub text: Option<Cow<'a, str>>,
    /// Why there is no value, or what is wrong with it.
    pub note: Option<Cow<'a, str>>,
}

impl Cells {
    /// With `celsius`, temperatures are in degC rather than kelvin.
    pub fn new(message: &Message, celsius: bool) -> Self {
        let writer =
            |signal: &Signal| SignalWriter::new(signal, celsius, String::new(), str::to_owned, |name| name);
        Self(message.signals.iter().map(writer).collect())
    }

    /// The unit of each signal. It may be empty.
    pub fn units(&self) -> impl Iterator<Item = &[u8]> {
        self.0.iter().map(|writer| &writer.unit[..])
    }

    /// Gives the index and the cell of each signal that the payload has.
    #[inline]
    pub fn each<'a>(&'a self, decoded: &Decoded<'a>, mut take: impl FnMut(usize, Cell<'a>)) {
        let signals = decoded.message().signals.iter().zip(decoded.getters());
        for (at, ((signal, getter), writer)) in signals.zip(&self.0).enumerate() {
            let quick = getter
                .bits(decoded.payload)
                .and_then(|bits| writer.number.as_ref()?.float(getter.ordinary(bits)?.into()));
            if quick.is_some() && decoded.unsure.is_empty() {
                take(at, Cell { number: quick, text: None, note: None });
                continue;
            }
            let Some(shown) = writer.show(signal, getter, decoded.payload) else { continue };
            let mut cell = Cell::of(shown);
            if decoded.unsure.contains(&at) {
                cell.note = Some(cell.note.map_or("unsure".into(), |note| note + " and unsure"));
            }
            take(at, cell);
        }
    }
}

impl<'a> Cell<'a> {
    #[inline(always)]
    fn of(shown: Shown<'a>) -> Self {
        let note = shown.note().map(Cow::Borrowed);
        let (number, text) = match shown {
            Shown::Number { writer, raw, .. } => match writer.float(raw) {
                Some(number) => (Some(number), None),
                None => by_digits(writer.value(raw).to_string(), raw.unsigned_abs() > EXACT_IN_A_FLOAT),
            },
            Shown::Float { value, .. } => by_digits(value.to_string(), false),
            Shown::Unlabelled(raw) => by_digits(raw.to_string(), raw.unsigned_abs() > EXACT_IN_A_FLOAT),
            Shown::NotFinite(_) | Shown::Sentinel(_) => (None, None),
            Shown::Bool(set) => (Some(set.into()), Some(if set { "true" } else { "false" }.into())),
            Shown::Label(name) => (None, Some(name.into())),
            Shown::Flags(0, _) => (None, Some("none".into())),
            Shown::Flags(bits, names) => {
                let mut text = Vec::new();
                writing::flags(&mut text, bits, names, b'|');
                (None, String::from_utf8(text).ok().map(Cow::Owned))
            }
            Shown::Text(text) => (None, Some(text.into())),
        };
        Self { number, text, note }
    }
}

/// The float that a reader of the CSV would get.
#[cold]
fn by_digits(digits: String, keeps_digits: bool) -> (Option<f64>, Option<Cow<'static, str>>) {
    (digits.parse().ok(), keeps_digits.then_some(digits.into()))
}
