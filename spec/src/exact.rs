//! Exact fractions, so that 5264 times 0.01 is 52.64.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use num_rational::Ratio;
use num_traits::{CheckedAdd, CheckedDiv, CheckedMul, CheckedSub};

/// An exact fraction. It parses from `52.64`, `1e-3`, `1/1024` or `0x50`, and prints as a decimal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Exact(Ratio<i128>);

impl Exact {
    /// 0
    pub const ZERO: Self = Self(Ratio::new_raw(0, 1));
    /// 1
    pub const ONE: Self = Self(Ratio::new_raw(1, 1));
    /// 273.15
    pub const ZERO_CELSIUS_IN_KELVIN: Self = Self(Ratio::new_raw(5463, 20));

    pub(crate) fn ratio(numerator: i128, denominator: i128) -> Self {
        Self(Ratio::new(numerator.max(-i128::MAX), denominator.max(1)))
    }

    /// In lowest terms.
    pub fn numerator(self) -> i128 {
        *self.0.numer()
    }

    /// In lowest terms, and positive.
    pub fn denominator(self) -> i128 {
        *self.0.denom()
    }

    /// The value, if it is whole.
    pub fn to_integer(self) -> Option<i128> {
        self.0.is_integer().then(|| self.numerator())
    }

    /// The nearest float, if numerator and denominator are below 2^53, and close to it otherwise.
    pub fn to_f64(self) -> f64 {
        self.numerator() as f64 / self.denominator() as f64
    }

    /// The nearest integer, with halves away from zero.
    pub fn round(self) -> i128 {
        let (whole, rest) = (self.numerator() / self.denominator(), self.numerator() % self.denominator());
        if rest.abs() >= self.denominator() - rest.abs() { whole + rest.signum() } else { whole }
    }

    pub(crate) fn floor(self) -> i128 {
        self.numerator().div_euclid(self.denominator())
    }

    pub(crate) fn ceil(self) -> i128 {
        self.floor() + i128::from(!self.0.is_integer())
    }

    /// `None` on overflow.
    pub fn checked_add(self, other: Self) -> Option<Self> {
        self.0.checked_add(&other.0).map(Self)
    }

    /// `None` on overflow.
    pub fn checked_sub(self, other: Self) -> Option<Self> {
        self.0.checked_sub(&other.0).map(Self)
    }

    /// `None` on overflow.
    pub fn checked_mul(self, other: Self) -> Option<Self> {
        self.0.checked_mul(&other.0).map(Self)
    }

    /// `None` on overflow, or if `other` is zero.
    pub fn checked_div(self, other: Self) -> Option<Self> {
        self.0.checked_div(&other.0).map(Self)
    }

    /// Both numerators and the shared denominator, if they fit 64 bits.
    pub(crate) fn over_common_denominator(a: Self, b: Self) -> Option<(i64, i64, i64)> {
        let ratio = Ratio::new(a.denominator(), b.denominator());
        let common = a.denominator().checked_mul(*ratio.denom())?;
        let scaled = |x: Self| i64::try_from(x.numerator().checked_mul(common / x.denominator())?).ok();
        Some((scaled(a)?, scaled(b)?, i64::try_from(common).ok()?))
    }

    /// How many decimals the value has, or `None` if they never end.
    pub fn decimals(self) -> Option<u32> {
        let twos = self.denominator().trailing_zeros();
        let (mut rest, mut fives) = (self.denominator() >> twos, 0);
        while rest % 5 == 0 {
            (rest, fives) = (rest / 5, fives + 1);
        }
        (rest == 1).then_some(twos.max(fives))
    }
}

impl From<i128> for Exact {
    fn from(value: i128) -> Self {
        Self::ratio(value, 1)
    }
}

impl Ord for Exact {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.cmp(&other.0)
    }
}

impl PartialOrd for Exact {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Decimals that never end are cut six places after the denominator's digits, which still tells
/// neighbouring values apart.
impl fmt::Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (magnitude, denominator) = (self.numerator().unsigned_abs(), self.denominator().unsigned_abs());
        let mut text = format!("{}{}", if self.numerator() < 0 { "-" } else { "" }, magnitude / denominator);
        let mut rest = magnitude % denominator;
        for place in 0..self.decimals().unwrap_or(denominator.ilog10() + 7) {
            // Ten additions, because ten times the remainder may overflow.
            let (mut digit, step) = (b'0', std::mem::take(&mut rest));
            for _ in 0..10 {
                rest += step;
                if rest >= denominator {
                    (rest, digit) = (rest - denominator, digit + 1);
                }
            }
            text.extend((place == 0).then_some('.').into_iter().chain([char::from(digit)]));
        }
        f.pad(&text)
    }
}

/// Why a text is not an [`Exact`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ParseExactError;

impl fmt::Display for ParseExactError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("expected a number such as 52.64, 1/1024 or 0x50, of at most 38 digits")
    }
}

impl std::error::Error for ParseExactError {}

impl FromStr for Exact {
    type Err = ParseExactError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let value = match text.split_once('/') {
            Some((above, below)) => decimal(above).zip(decimal(below)).and_then(|(a, b)| a.checked_div(b)),
            None => decimal(text),
        };
        value.ok_or(ParseExactError)
    }
}

fn decimal(text: &str) -> Option<Exact> {
    let sign = if text.starts_with('-') { -1 } else { 1 };
    let text = text.strip_prefix(['-', '+']).unwrap_or(text);
    let unsigned = |digits: &str, radix: u32| {
        digits.chars().all(|c| c.is_digit(radix)).then(|| i128::from_str_radix(digits, radix).ok())?
    };
    if let Some(hex) = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
        return Some(Exact::from(sign * unsigned(hex, 16)?));
    }
    let (mantissa, exponent) = match text.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, i64::from(exponent.parse::<i16>().ok()?)),
        None => (text, 0),
    };
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = sign * unsigned(&format!("{whole}{fraction}"), 10)?;
    let exponent = exponent - fraction.len() as i64;
    let power = 10i128.checked_pow(u32::try_from(exponent.unsigned_abs()).ok()?)?;
    Some(if exponent < 0 { Exact::ratio(digits, power) } else { Exact::from(digits.checked_mul(power)?) })
}

#[cfg(test)]
mod tests {
    use super::Exact;

    fn exact(text: &str) -> Exact {
        text.parse().unwrap()
    }

    #[test]
    fn prints_every_decimal_and_no_more() {
        for (text, printed) in [
            ("52.640", "52.64"),
            ("-0.2", "-0.2"),
            ("1/1024", "0.0009765625"),
            ("1e-3", "0.001"),
            ("2.5E2", "250"),
            ("0x50", "80"),
            ("-1/3", "-0.3333333"),
        ] {
            assert_eq!(exact(text).to_string(), printed);
        }
    }

    #[test]
    fn refuses_what_is_not_a_number() {
        for text in ["", "-", ".", "1,5", "--1", "1/0", "0x", "1e", "nan", "1e400", "1.2.3", "0x-1", "1 V"] {
            assert!(text.parse::<Exact>().is_err(), "{text}");
        }
    }

    #[test]
    fn rounds_halves_away_from_zero() {
        let rounded = ["12.5", "-12.5", "12.49", "-0.4", "2/3"].map(|text| exact(text).round());
        assert_eq!(rounded, [13, -13, 12, 0, 1]);
    }
}
