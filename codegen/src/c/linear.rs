//! Converts between raw values and thousandths of a unit, exactly, and in the narrowest arithmetic that cannot
//! overflow. A microcontroller then links no wide division that it does not need.

use cellwire_spec::Exact;
use cellwire_spec::model::Rounding;

use super::ints::{I32, I64, Range};
use crate::lowering::Int;

/// The map from `x` to `(x * factor + addend) / divisor`, rounded. The divisor is positive.
#[derive(Clone, Copy)]
pub struct Linear {
    factor: i128,
    addend: i128,
    divisor: i128,
    rounding: Rounding,
}

impl Linear {
    /// From a raw value to `per_unit` times its value.
    pub fn scaling((factor, addend, divisor): (i64, i64, i64), per_unit: i128, rounding: Rounding) -> Self {
        Self::reduced(per_unit * i128::from(factor), per_unit * i128::from(addend), divisor.into(), rounding)
    }

    fn reduced(factor: i128, addend: i128, divisor: i128, rounding: Rounding) -> Self {
        let gcd = |mut a: i128, mut b: i128| {
            while b != 0 {
                (a, b) = (b, a % b);
            }
            a.abs()
        };
        let common = gcd(gcd(factor, addend), divisor) * divisor.signum();
        Self { factor: factor / common, addend: addend / common, divisor: divisor / common, rounding }
    }

    /// The way back, which rounds the raw value as given.
    pub fn inverse(self, rounding: Rounding) -> Self {
        Self::reduced(self.divisor, -self.addend, self.factor, rounding)
    }

    pub fn is_rising(self) -> bool {
        self.factor > 0
    }

    /// It saturates far beyond 64 bits.
    pub fn apply(self, x: i128) -> i128 {
        let above = x.saturating_mul(self.factor).saturating_add(self.addend).max(-i128::MAX);
        match self.rounding {
            Rounding::Down => above.div_euclid(self.divisor),
            Rounding::Up => -(-above).div_euclid(self.divisor),
            _ => Exact::from(above).checked_div(self.divisor.into()).map_or(above, Exact::round),
        }
    }

    pub fn image(self, (first, last): Range) -> Range {
        let (a, b) = (self.apply(first), self.apply(last));
        (a.min(b), a.max(b))
    }

    /// The values of the domain whose image is in the target. The range is backwards if there are none.
    pub fn preimage(self, (first, last): Range, (min, max): Range) -> Range {
        let first_where = |is_past: &dyn Fn(i128) -> bool| {
            let (mut low, mut high) = (first, last + 1);
            while low < high {
                let middle = low + (high - low) / 2;
                if is_past(self.apply(middle)) { high = middle } else { low = middle + 1 }
            }
            low
        };
        match self.is_rising() {
            true => (first_where(&|y| y >= min), first_where(&|y| y > max) - 1),
            false => (first_where(&|y| y <= max), first_where(&|y| y < min) - 1),
        }
    }

    /// The type in which every term fits for these values of `x`, or `None` if 64 bits are too few.
    pub fn arithmetic(self, (first, last): Range) -> Option<Int> {
        let product = first.abs().max(last.abs()).max(1).saturating_mul(self.factor.abs());
        let bound = product.saturating_add(self.addend.abs()).max(self.divisor);
        [I32, I64].into_iter().find(|int| bound <= int.limits().1)
    }

    /// The image of `x`, which has the type `own`, in the type `int`. With `either_sign`, it is the image's size.
    pub fn expression(self, (x, own): (&str, Int), int: Int, either_sign: bool) -> String {
        let mut text = if own == int { x.to_owned() } else { format!("({}){x}", int.c()) };
        text += &if self.factor == 1 { String::new() } else { format!(" * {}", self.factor) };
        text += &match self.addend {
            0 => String::new(),
            addend => format!(" {} {}", if addend < 0 { '-' } else { '+' }, addend.abs()),
        };
        if either_sign {
            text = format!("cellwire_abs{}_({text})", int.bits);
        }
        let rounding = match self.rounding {
            Rounding::Down => "DOWN",
            Rounding::Up => "UP",
            _ => "NEAREST",
        };
        match self.divisor {
            1 => text,
            divisor => format!("cellwire_divide{}_({text}, {divisor}, CELLWIRE_{rounding}_)", int.bits),
        }
    }
}
