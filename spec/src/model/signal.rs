//! Signals: what a field's bits mean.

use std::sync::Arc;

use serde::Deserialize;

use super::{About, Enum, Field, FlagSet, Float, Raw, Unit};
use crate::Exact;

/// One value in a message.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Signal {
    /// In snake_case, unique in its message.
    pub name: String,
    /// Documentation and history.
    pub about: About,
    /// Where its bits are.
    pub field: Field,
    /// What they mean.
    pub kind: Kind,
    /// Raw values that are not values. Numbers, floats, enums and versions can have them.
    pub sentinels: Vec<Sentinel>,
    /// The raw value that the guide says is always sent. Others still decode.
    pub constant: Option<i128>,
    /// What an encoder sends when given no value. `None` if no value is safe to assume.
    pub default: Option<Raw>,
    /// The ends of the span of plausible values, for simulation. They may be equal.
    pub typical: Option<(Raw, Raw)>,
    /// False if the guide says that the device does not fill it in.
    pub implemented: bool,
    /// How a hub combines the value from several batteries.
    pub combine: Option<String>,
    /// Whether it tells apart several batteries behind one address.
    pub instance: bool,
    /// Whether it holds the address of the device that the message is for.
    pub addressee: bool,
    /// The entry of the object dictionary that it carries, if it is in a CANopen PDO.
    pub object: Option<String>,
    /// Whether it counts up with each transmission.
    pub counter: bool,
    /// Whether people read it in hex.
    pub hex: bool,
    /// What it says about the sender.
    pub announces: Option<Announces>,
    /// How an encoder rounds a value that lies between two raw values.
    pub rounding: Rounding,
    /// What a gateway sends when it does not know the value, if not the default.
    pub stand_in: Option<Raw>,
    /// The signals and selectors that the spec lets it share bits with. One of each pair names the other.
    pub overlaps: Vec<String>,
}

/// Which raw value an encoder picks for a value between two. A limit is rounded to the side that
/// allows less, so 56.85 V to charge to is sent as 56.8 V.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rounding {
    /// The nearest raw value, with halves away from zero.
    #[default]
    Nearest,
    /// The lower raw value.
    Down,
    /// The higher raw value.
    Up,
}

impl Signal {
    /// The sentinel with this raw value.
    pub fn sentinel(&self, raw: i128) -> Option<&Sentinel> {
        self.sentinels.iter().find(|sentinel| sentinel.raw == raw)
    }

    /// The labels of an enum, or of a number's special values.
    pub fn labels(&self) -> Option<&Arc<Enum>> {
        match &self.kind {
            Kind::Enum(labels) => Some(labels),
            Kind::Number(number) => number.labels.as_ref(),
            _ => None,
        }
    }

    /// The scaling, if the signal is a number.
    pub fn number(&self) -> Option<&Number> {
        match &self.kind {
            Kind::Number(number) => Some(number),
            _ => None,
        }
    }

    /// The width, scaling and range, if the signal is a float. A float is not a [`number`](Self::number).
    #[inline]
    pub fn float(&self) -> Option<&Float> {
        match &self.kind {
            Kind::Float(float) => Some(float),
            _ => None,
        }
    }

    /// The scale, offset and unit of a number or a float.
    pub fn scaling(&self) -> Option<&Number> {
        self.number().or(self.float().map(|float| &float.scaling))
    }

    /// The type of its bits as a spec writes it, such as `i16` or `f32`.
    pub fn type_name(&self) -> String {
        self.float().map_or_else(|| self.field.type_name(), |float| format!("f{}", float.width))
    }

    /// The lowest and highest conforming raw value: the guide's range, or else the type's
    /// limits less the sentinels at either end. A labelled value conforms even outside it.
    pub fn raw_range(&self) -> (i128, i128) {
        if let Some(range) = self.number().and_then(|number| number.range) {
            return range;
        }
        let (mut min, mut max) = self.field.limits();
        while min < max && self.sentinel(max).is_some() {
            max -= 1;
        }
        while min < max && self.sentinel(min).is_some() {
            min += 1;
        }
        (min, max)
    }

    /// [`Signal::raw_range`] in the unit of a number, lowest first.
    pub fn physical_range(&self) -> Option<(Exact, Exact)> {
        let (number, (min, max)) = (self.number()?, self.raw_range());
        let (a, b) = (number.physical(min), number.physical(max));
        Some((a.min(b), a.max(b)))
    }

    /// The shortest payload that holds the signal.
    pub fn needed_length(&self) -> usize {
        match self.kind {
            Kind::Text(Text { variable: true, .. }) => self.field.start(),
            _ => self.field.end(),
        }
    }
}

/// What a signal's bits mean.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Kind {
    /// A count, or a quantity in a unit.
    Number(Number),
    /// One bit.
    Bool,
    /// One of several named values.
    Enum(Arc<Enum>),
    /// Named bits.
    Flags(Arc<FlagSet>),
    /// Characters of one byte each (Latin-1). The text ends at the first 0x00 or 0xFF, less any spaces.
    Text(Text),
    /// One component in each byte, the most significant first, joined by dots.
    Version(VersionStyle),
    /// An IEEE 754 number.
    Float(Float),
}

/// A number's scaling: the value is `raw * scale + offset`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Number {
    /// Never zero.
    pub scale: Exact,
    /// In the unit.
    pub offset: Exact,
    /// Empty for a count.
    pub unit: String,
    /// The lowest and highest raw value that the guide allows, if it says.
    pub range: Option<(i128, i128)>,
    /// Raw values that have a name instead of a magnitude.
    pub labels: Option<Arc<Enum>>,
}

impl Number {
    /// Integers `(factor, addend, divisor)` such that the value is `(raw * factor + addend) / divisor`.
    /// The compiler has checked that they fit 64 bits. The divisor is positive.
    pub fn coefficients(&self) -> (i64, i64, i64) {
        Exact::over_common_denominator(self.scale, self.offset).unwrap_or((1, 0, 1))
    }

    /// The value of a raw value of up to 64 bits.
    pub fn physical(&self, raw: i128) -> Exact {
        let (factor, addend, divisor) = self.coefficients();
        Exact::ratio(raw.saturating_mul(factor.into()).saturating_add(addend.into()), divisor.into())
    }

    /// The raw value, not yet rounded, of a value. `None` if the arithmetic overflows.
    pub fn unrounded_raw(&self, value: Exact) -> Option<Exact> {
        value.checked_sub(self.offset)?.checked_div(self.scale)
    }

    /// The unit, if it is one that cellwire can convert.
    pub fn known_unit(&self) -> Option<Unit> {
        Unit::from_symbol(&self.unit)
    }

    /// Whether the number is a temperature in kelvin, which people would rather read in degC.
    #[inline]
    pub fn is_kelvin(&self) -> bool {
        self.unit == Unit::KELVIN.symbol()
    }

    /// The same raw values, scaled to another unit. It is `None` if the number's own unit is unknown or
    /// has another dimension, or if the new scale and offset have too many digits.
    pub fn in_unit(&self, unit: Unit) -> Option<Self> {
        let own = self.known_unit()?;
        let (scale, offset) =
            (self.scale.checked_mul(own.conversion(unit)?.0)?, own.convert(self.offset, unit)?);
        Exact::over_common_denominator(scale, offset)?;
        Some(Self { scale, offset, unit: unit.symbol().to_owned(), ..self.clone() })
    }

    /// [`Number::in_unit`] with degC, for a number in kelvin. It is `None` for any other number.
    pub fn in_celsius(&self) -> Option<Self> {
        self.is_kelvin().then(|| self.in_unit(Unit::CELSIUS))?
    }

    /// Whether the value is simply the raw value.
    pub fn is_unscaled(&self) -> bool {
        self.scale == Exact::ONE && self.offset == Exact::ZERO
    }
}

/// How a text fills its field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Text {
    /// What an encoder puts after the last character.
    pub pad: u8,
    /// Whether the payload may end early. The text is then the message's last signal. An encoder
    /// ends the payload after the text and one `pad` (none in an SDO), but not before `min_length`.
    pub variable: bool,
    /// Whether an encoder fills the whole field, although the text is `variable`.
    pub is_sent_whole: bool,
}

/// How a version's bytes are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum VersionStyle {
    /// 0x010A is `1.10`.
    Decimal,
    /// 0x010400 is `1.04.00`: hex digits, two for each byte after the first.
    Hex,
}

/// A raw value that is not a value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sentinel {
    /// The raw value.
    pub raw: i128,
    /// Which sentinel.
    pub kind: SentinelKind,
    /// The guide's reason for having no value, in snake_case, such as `disabled`.
    pub meaning: Option<String>,
}

/// Why there is no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SentinelKind {
    /// The sender has none.
    NotAvailable,
    /// The sender failed to measure it.
    Error,
    /// The protocol keeps the raw value for later use.
    Reserved,
}

impl SentinelKind {
    /// `n/a`, `error` or `reserved`.
    pub fn word(self) -> &'static str {
        match self {
            Self::NotAvailable => "n/a",
            Self::Error => "error",
            Self::Reserved => "reserved",
        }
    }
}

/// What a signal says about its sender.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Announces {
    /// Who made it.
    Maker,
    /// What it is.
    Model,
    /// Its software version.
    Firmware,
    /// Its serial number.
    Serial,
}
