//! Writes scaled numbers exactly, and in integer arithmetic where the scale is a decimal.

use cellwire_spec::Exact;
use cellwire_spec::model::{Number, Signal};

pub(crate) struct NumberWriter {
    pub unit: String,
    number: Number,
    /// What is added to the value to change its unit.
    shift: Exact,
    decimal: Option<Decimal>,
}

/// The value is `raw * factor + addend`, with the point `places` digits from the end.
struct Decimal {
    factor: i64,
    addend: i64,
    places: u32,
}

impl NumberWriter {
    /// `None` unless the signal is a number.
    pub fn new(signal: &Signal, celsius: bool) -> Option<Self> {
        let number = signal.number()?;
        let (min, max) = signal.field.limits();
        let to_celsius = Exact::ZERO.checked_sub(Exact::ZERO_CELSIUS_IN_KELVIN)?;
        // With room for the largest numerators, no value in between overflows.
        let (factor, addend, divisor) = number.coefficients();
        let has_room = [factor, addend, divisor].iter().all(|term| term.unsigned_abs() < 1 << 48);
        let (unit, shift) = match celsius && number.unit == "K" && has_room {
            true => ("degC".into(), to_celsius),
            false => (number.unit.clone(), Exact::ZERO),
        };
        let decimal = Decimal::new(number.scale, number.offset.checked_add(shift)?, [min, max]);
        Some(Self { unit, number: number.clone(), shift, decimal })
    }

    pub fn value(&self, raw: i128) -> Exact {
        let value = self.number.physical(raw);
        value.checked_add(self.shift).unwrap_or(value)
    }

    #[inline]
    pub fn write(&self, out: &mut Vec<u8>, raw: i128) {
        match &self.decimal {
            Some(decimal) => write_decimal(out, raw as i64 * decimal.factor + decimal.addend, decimal.places),
            None => out.extend_from_slice(self.value(raw).to_string().as_bytes()),
        }
    }
}

impl Decimal {
    fn new(scale: Exact, offset: Exact, limits: [i128; 2]) -> Option<Self> {
        let places = scale.decimals()?.max(offset.decimals()?);
        let power = Exact::from(i128::from(10i64.checked_pow(places)?));
        let whole = |value: Exact| i64::try_from(value.checked_mul(power)?.to_integer()?).ok();
        let (factor, addend) = (whole(scale)?, whole(offset)?);
        for raw in limits {
            i64::try_from(raw).ok()?.checked_mul(factor)?.checked_add(addend)?;
        }
        Some(Self { factor, addend, places })
    }
}

/// Writes `digits` with the point `places` (at most 18) from the end, and no zeros after the last decimal.
#[inline]
pub(crate) fn write_decimal(out: &mut Vec<u8>, digits: i64, mut places: u32) {
    let mut magnitude = digits.unsigned_abs();
    while places > 0 && magnitude.is_multiple_of(10) {
        (magnitude, places) = (magnitude / 10, places - 1);
    }
    let mut text = [0; 48];
    let mut at = 24;
    let mut push = |character: u8| {
        at -= 1;
        text[at] = character;
    };
    for _ in 0..places {
        push(b'0' + (magnitude % 10) as u8);
        magnitude /= 10;
    }
    if places > 0 {
        push(b'.');
    }
    loop {
        push(b'0' + (magnitude % 10) as u8);
        magnitude /= 10;
        if magnitude == 0 {
            break;
        }
    }
    if digits < 0 {
        push(b'-');
    }
    // A copy of fixed size and a cut are faster than a copy of the right size.
    let end = out.len() + 24 - at;
    out.extend_from_slice(&text[at..at + 24]);
    out.truncate(end);
}

#[cfg(test)]
mod tests {
    use cellwire_spec::Spec;

    use super::*;

    #[test]
    fn places_the_point() {
        let cases = [(5264, 2, "52.64"), (-5, 2, "-0.05"), (0, 3, "0"), (1200, 2, "12"), (1200, 0, "1200")];
        for (digits, places, expected) in cases.into_iter().chain([(i64::MIN, 18, "-9.223372036854775808")]) {
            let mut text = Vec::new();
            write_decimal(&mut text, digits, places);
            assert_eq!(text, expected.as_bytes());
        }
    }

    #[test]
    fn agrees_with_exact_fractions() {
        let mut random = fastrand::Rng::with_seed(2);
        let protocols = Spec::builtin_ids().map(|id| cellwire_spec::load(id).unwrap());
        for signal in protocols.flat_map(|protocol| protocol.messages).flat_map(|message| message.signals) {
            let (min, max) = signal.field.limits();
            for writer in [false, true].into_iter().filter_map(|celsius| NumberWriter::new(&signal, celsius))
            {
                for raw in [min, max, 0, random.i128(min..=max)] {
                    let mut text = Vec::new();
                    writer.write(&mut text, raw);
                    assert_eq!(String::from_utf8(text).unwrap(), writer.value(raw).to_string());
                }
            }
        }
    }
}
