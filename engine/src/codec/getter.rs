//! Reads one signal's raw value with a shift and a mask, and tells whether the guide allows it.

use std::ops::RangeInclusive;

use cellwire_spec::model::{ByteOrder, Float, Kind, Part, SentinelKind, Signal};

use super::Payload;

/// A span that holds no raw value.
const EMPTY: (i128, i128) = (1, 0);

pub(crate) struct Getter {
    first: Load,
    /// The higher parts of a value whose bits are not adjacent.
    rest: Vec<Load>,
    /// The sign bit, or 0 if there is none.
    sign: u64,
    needed_length: usize,
    /// It is empty for a float, whose bits do not rise with its value.
    range: (i128, i128),
    float_range: (f64, f64),
    /// Raw values in this span conform, which spares most of them the search among labels and sentinels.
    plain: Span,
    /// Raw values in this span are numbers in the guide's range, and neither sentinels nor labels.
    ordinary: Span,
    undefined_flags: u64,
}

/// The raw values of a span that fit in 64 bits with a sign, so that one comparison finds them.
#[derive(Clone, Copy)]
struct Span {
    first: i64,
    count: u64,
}

impl Span {
    /// Of an unsigned signal of 64 bits, the values that would read as negative are left out.
    fn new((min, max): (i128, i128)) -> Self {
        let (first, last) = (min.max(i64::MIN.into()), max.min(i64::MAX.into()));
        Self { first: first as i64, count: (last - first + 1).clamp(0, u64::MAX.into()) as u64 }
    }

    #[inline(always)]
    fn contains(self, raw: i64) -> bool {
        (raw.wrapping_sub(self.first) as u64) < self.count
    }
}

/// Why a raw value does not conform.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Flaw {
    OutOfRange,
    NoLabel,
    ReservedValue,
    UndefinedFlags,
    NotTheConstant,
    /// NaN or an infinity, in a float for which the guide gives no range.
    NotFinite,
}

#[derive(Default)]
struct Load {
    byte: u8,
    big_endian: bool,
    shift: u32,
    mask: u64,
    /// The place of its lowest bit in the value.
    place: u32,
}

impl Load {
    fn new(part: &Part, place: u32) -> Self {
        let big_endian = part.order == ByteOrder::Big;
        // A load that reaches past the bytes just stored would have to wait for them.
        let skipped = if part.byte + part.byte_count() <= 8 { part.byte } else { 0 };
        let unused = if big_endian { 8 - skipped - part.byte_count() } else { skipped };
        Self {
            byte: (part.byte - skipped) as u8,
            big_endian,
            shift: 8 * unused as u32 + part.bit,
            mask: u64::MAX >> (64 - part.width),
            place,
        }
    }

    #[inline(always)]
    fn bits(&self, payload: &Payload) -> u64 {
        let word = payload.word(self.byte);
        (if self.big_endian { word.swap_bytes() } else { word }) >> self.shift & self.mask
    }
}

impl Getter {
    pub fn new(signal: &Signal) -> Self {
        let parts = if matches!(signal.kind, Kind::Text(_)) { &[][..] } else { &signal.field.parts };
        let mut loads = parts
            .iter()
            .scan(0, |place, part| Some(Load::new(part, std::mem::replace(place, *place + part.width))));
        let range = signal.raw_range();
        Self {
            first: loads.next().unwrap_or_default(),
            rest: loads.collect(),
            sign: if signal.field.signed { 1 << (signal.field.width() - 1) } else { 0 },
            needed_length: signal.needed_length(),
            range: if signal.float().is_some() { EMPTY } else { range },
            float_range: signal.float().map(Float::wire_range).unwrap_or_default(),
            plain: Span::new(plain_span(signal, range)),
            ordinary: Span::new(if signal.number().is_some() {
                ordinary_within(signal, range)
            } else {
                EMPTY
            }),
            undefined_flags: match &signal.kind {
                Kind::Flags(set) => set.flags.iter().fold(u64::MAX, |mask, flag| mask & !(1 << flag.bit)),
                _ => 0,
            },
        }
    }

    /// `None` if the payload ends before the signal. A text reads as 0.
    #[inline(always)]
    pub fn raw(&self, payload: &Payload) -> Option<i128> {
        self.bits(payload).map(|bits| self.raw_of(bits))
    }

    #[inline(always)]
    pub fn raw_of(&self, bits: u64) -> i128 {
        i128::from(bits ^ self.sign) - i128::from(self.sign)
    }

    /// The raw value before its sign is extended.
    #[inline(always)]
    pub fn bits(&self, payload: &Payload) -> Option<u64> {
        if payload.len() < self.needed_length {
            return None;
        }
        let first = self.first.bits(payload);
        Some(if self.rest.is_empty() { first } else { first | self.higher_bits(payload) })
    }

    /// The raw value of these bits, if it is surely a number in the guide's range. Most values are.
    #[inline(always)]
    pub fn ordinary(&self, bits: u64) -> Option<i64> {
        Some(self.narrow(bits)).filter(|&raw| self.ordinary.contains(raw))
    }

    /// Whether these bits surely have no flaw.
    #[inline(always)]
    pub fn is_plain(&self, bits: u64) -> bool {
        let raw = self.narrow(bits);
        self.plain.contains(raw) & (raw as u64 & self.undefined_flags == 0)
    }

    #[inline(always)]
    fn narrow(&self, bits: u64) -> i64 {
        (bits ^ self.sign).wrapping_sub(self.sign) as i64
    }

    #[cold]
    fn higher_bits(&self, payload: &Payload) -> u64 {
        self.rest.iter().fold(0, |bits, load| bits | load.bits(payload) << load.place)
    }

    #[inline]
    pub fn in_range(&self, raw: i128) -> bool {
        self.range.0 <= raw && raw <= self.range.1
    }

    /// Whether it is a number outside the guide's range. A sentinel or a labelled value is not.
    #[inline]
    pub fn is_out_of_range(&self, signal: &Signal, raw: i128) -> bool {
        !self.in_range(raw)
            && match signal.float().map(|float| float.on_wire(raw)) {
                Some(float) => {
                    float.is_finite() && !self.allows_float(float) && signal.sentinel(raw).is_none()
                }
                None => is_magnitude(signal, raw),
            }
    }

    fn allows_float(&self, on_wire: f64) -> bool {
        (self.float_range.0..=self.float_range.1).contains(&on_wire)
    }

    /// The flags that are set although the guide does not define them.
    #[inline]
    pub fn undefined_flags(&self, raw: i128) -> u64 {
        raw as u64 & self.undefined_flags
    }

    #[inline]
    pub fn flaw(&self, signal: &Signal, raw: i128) -> Option<Flaw> {
        if i64::try_from(raw).is_ok_and(|raw| self.plain.contains(raw)) && self.undefined_flags(raw) == 0 {
            return None;
        }
        self.flaw_of_unusual(signal, raw)
    }

    fn flaw_of_unusual(&self, signal: &Signal, raw: i128) -> Option<Flaw> {
        if signal.constant == Some(raw) {
            return None;
        }
        let flaw = match (signal.sentinel(raw), &signal.kind) {
            // Many devices let a counter run through all that its type holds.
            (Some(sentinel), _) => {
                (sentinel.kind == SentinelKind::Reserved && !signal.counter).then_some(Flaw::ReservedValue)
            }
            _ if signal.labels().is_some_and(|labels| labels.label(raw).is_some()) => None,
            (_, Kind::Enum(labels)) => (!labels.open).then_some(Flaw::NoLabel),
            (_, Kind::Number(_)) => (!self.in_range(raw)).then_some(Flaw::OutOfRange),
            (_, Kind::Float(float)) if self.allows_float(float.on_wire(raw)) => None,
            (_, Kind::Float(float)) => Some(float.range.map_or(Flaw::NotFinite, |_| Flaw::OutOfRange)),
            _ => (self.undefined_flags(raw) != 0).then_some(Flaw::UndefinedFlags),
        };
        flaw.or(signal.constant.map(|_| Flaw::NotTheConstant))
    }
}

/// Whether a raw value stands for a number, rather than for a sentinel or a label.
#[inline]
pub(crate) fn is_magnitude(signal: &Signal, raw: i128) -> bool {
    let Some(number) = signal.number() else { return false };
    signal.sentinel(raw).is_none() && number.labels.as_ref().is_none_or(|labels| labels.label(raw).is_none())
}

/// The raw values up to the first that is a sentinel, a label or outside the guide's range.
pub(crate) fn ordinary_span(signal: &Signal) -> RangeInclusive<i128> {
    let (min, max) = ordinary_within(signal, signal.raw_range());
    min..=max
}

fn ordinary_within(signal: &Signal, (min, max): (i128, i128)) -> (i128, i128) {
    let labels = signal.labels().into_iter().flat_map(|labels| &labels.labels);
    let special = labels.map(|label| (label.first, label.last));
    let special = special.chain(signal.sentinels.iter().map(|sentinel| (sentinel.raw, sentinel.raw)));
    let first_special = special.filter(|(_, last)| *last >= min).map(|(first, _)| first).min();
    (min, first_special.map_or(max, |first| max.min(first - 1)))
}

fn plain_span(signal: &Signal, range: (i128, i128)) -> (i128, i128) {
    let (min, max) = match (&signal.kind, signal.constant) {
        (Kind::Text(_), _) => (0, 0),
        (_, Some(constant)) => return (constant, constant),
        (Kind::Enum(labels), _) if !labels.open => EMPTY,
        (Kind::Float(_), _) => EMPTY,
        _ => range,
    };
    let reserved = signal.sentinels.iter().filter(|sentinel| sentinel.kind == SentinelKind::Reserved);
    let first_reserved = reserved.map(|sentinel| sentinel.raw).filter(|raw| (min..=max).contains(raw)).min();
    (min, first_reserved.map_or(max, |raw| raw - 1))
}

#[cfg(test)]
mod tests {
    use cellwire_spec::Spec;
    use cellwire_spec::model::Raw;

    use super::*;

    #[test]
    fn reads_what_the_model_reads_bit_by_bit() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut payload = Payload::default();
        let protocols = Spec::builtin_ids().map(|id| cellwire_spec::load(id).unwrap());
        for message in protocols.flat_map(|protocol| protocol.messages) {
            for _ in 0..20 {
                let mut bytes = vec![0; random.usize(message.length / 2..=message.length)];
                random.fill(&mut bytes);
                payload.set(&bytes);
                for signal in &message.signals {
                    let expected = signal.read(&bytes).as_ref().map(|raw| Raw::int(raw).unwrap_or(0));
                    let getter = Getter::new(signal);
                    assert_eq!(getter.raw(&payload), expected, "{}", signal.name);
                    let Some((bits, raw)) = getter.bits(&payload).zip(expected) else { continue };
                    assert!(!getter.is_plain(bits) || getter.flaw_of_unusual(signal, raw).is_none());
                    let is_number = getter.in_range(raw) && is_magnitude(signal, raw);
                    assert!(getter.ordinary(bits).is_none_or(|it| is_number && raw == it.into()));
                }
            }
        }
    }
}
