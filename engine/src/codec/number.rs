//! Writes scaled numbers exactly, and in integer arithmetic where the scale is a decimal.

use cellwire_spec::Exact;
use cellwire_spec::model::{Number, Signal};

pub(crate) struct NumberWriter {
    pub unit: String,
    number: Number,
    decimal: Option<Decimal>,
}

/// The value is `raw * factor + addend`, with the point `places` digits from the end.
struct Decimal {
    factor: i64,
    addend: i64,
    places: u32,
    /// Ten to the power of `places`, which a float holds exactly.
    power: f64,
}

impl NumberWriter {
    /// `None` unless the signal is a number.
    pub fn new(signal: &Signal, celsius: bool) -> Option<Self> {
        let number = signal.number()?;
        let number = celsius.then(|| number.in_celsius()).flatten().unwrap_or_else(|| number.clone());
        let decimal = Decimal::new(number.scale, number.offset, signal.field.limits().into());
        Some(Self { unit: number.unit.clone(), number, decimal })
    }

    pub fn value(&self, raw: i128) -> Exact {
        self.number.physical(raw)
    }

    #[inline(always)]
    pub fn write(&self, out: &mut Vec<u8>, raw: i128) {
        match &self.decimal {
            Some(decimal) => write_decimal(out, raw as i64 * decimal.factor + decimal.addend, decimal.places),
            None => self.write_fraction(out, raw),
        }
    }

    /// The float nearest to the value, where one division gives it.
    #[inline(always)]
    pub fn float(&self, raw: i128) -> Option<f64> {
        let decimal = self.decimal.as_ref()?;
        let digits = raw as i64 * decimal.factor + decimal.addend;
        (digits.unsigned_abs() < 1 << f64::MANTISSA_DIGITS).then(|| digits as f64 / decimal.power)
    }

    #[cold]
    fn write_fraction(&self, out: &mut Vec<u8>, raw: i128) {
        out.extend_from_slice(self.value(raw).to_string().as_bytes());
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
        Some(Self { factor, addend, places, power: power.to_f64() })
    }
}

/// Writes `digits` with the point `places` (at most 18) from the end, and no zeros after the last decimal.
///
/// On a million random 16-bit values with 0 to 3 places, `itoa` with the point put in took 1.3 times as long.
#[inline(always)]
pub(crate) fn write_decimal(out: &mut Vec<u8>, digits: i64, places: u32) {
    if digits < 0 {
        out.push(b'-');
    }
    let magnitude = digits.unsigned_abs();
    if magnitude < 10 && places == 0 {
        return out.push(b'0' + magnitude as u8);
    }
    if magnitude < WORD_LIMIT && places < 8 {
        let word = digit_word(magnitude);
        let zeros = (word.trailing_zeros() / 8).min(7 - places);
        write_word(out, word >> (8 * zeros), 8 - places - zeros);
        write_fraction(out, word, places);
        return;
    }
    let power = 10u64.pow(places);
    match magnitude / power {
        // Such as the seconds since 1970.
        whole @ WORD_LIMIT..10_000_000_000 => {
            let high = (whole / WORD_LIMIT) as u8;
            out.extend((high >= 10).then_some(b'0' + high / 10));
            out.push(b'0' + high % 10);
            write_word(out, digit_word(whole % WORD_LIMIT), 8);
        }
        whole @ ..WORD_LIMIT => {
            let word = digit_word(whole);
            let zeros = (word.trailing_zeros() / 8).min(7);
            write_word(out, word >> (8 * zeros), 8 - zeros);
        }
        whole => out.extend_from_slice(itoa::Buffer::new().format(whole).as_bytes()),
    }
    match magnitude % power {
        0 => {}
        fraction if places <= 8 => write_fraction(out, digit_word(fraction), places),
        fraction => {
            // The power supplies the zeros after the point, and its 1 becomes the point.
            let point = out.len();
            out.extend_from_slice(
                itoa::Buffer::new().format(power + fraction).trim_end_matches('0').as_bytes(),
            );
            out[point] = b'.';
        }
    }
}

const WORD_LIMIT: u64 = 100_000_000;

/// The eight decimal digits of a number, one in each byte, with the first in the lowest.
/// Each step divides all of the word's lanes at once, by multiplying with a reciprocal.
#[inline(always)]
fn digit_word(number: u64) -> u64 {
    let fours = (number / 10_000) | (number % 10_000) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x7F_0000_007F;
    let pairs = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (pairs * 103) >> 10 & 0x000F_000F_000F_000F;
    tens | (pairs - 10 * tens) << 8
}

/// The point and a word's last `places` digits, unless they are all zero.
#[inline(always)]
fn write_fraction(out: &mut Vec<u8>, word: u64, places: u32) {
    let zeros = word.leading_zeros() / 8;
    if zeros < places {
        out.push(b'.');
        write_word(out, word >> (8 * (8 - places)), places - zeros);
    }
}

/// A copy of fixed size and a cut are faster than a copy of the right size.
#[inline(always)]
fn write_word(out: &mut Vec<u8>, word: u64, count: u32) {
    let end = out.len() + count as usize;
    out.extend_from_slice(&(word | u64::from_le_bytes([b'0'; 8])).to_le_bytes());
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
    fn agrees_with_the_standard_library() {
        let mut random = fastrand::Rng::with_seed(3);
        let each_lane = (0..10_000).flat_map(|lane| [lane, lane * 10_001]);
        let any: Vec<i64> = (0..20_000).map(|_| random.i64(0..) >> random.u32(..63)).collect();
        for digits in each_lane.chain(any) {
            let places = random.usize(..=18);
            let padded = format!("{digits:0width$}", width = places + 1);
            let (whole, fraction) = padded.split_at(padded.len() - places);
            let mut text = Vec::new();
            write_decimal(&mut text, digits, places as u32);
            let expected = format!("{whole}.{}", fraction.trim_end_matches('0'));
            assert_eq!(text, expected.trim_end_matches('.').as_bytes());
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
                    let text = String::from_utf8(text).unwrap();
                    assert_eq!(text, writer.value(raw).to_string());
                    assert!(writer.float(raw).is_none_or(|float| text.parse() == Ok(float)), "{text}");
                }
            }
        }
    }
}
