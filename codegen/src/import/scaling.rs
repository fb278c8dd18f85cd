//! Makes a DBC's floating-point factor, offset and range exact.

use can_dbc::NumericValue;
use cellwire_spec::Exact;

use super::place::Place;

/// A limit this close to a raw value is that value, written with too few digits.
const STEP_TOLERANCE: f64 = 0.01;

#[derive(Clone, Copy)]
pub(super) struct Scaling {
    pub scale: Exact,
    pub offset: Exact,
}

impl Scaling {
    /// The scaling, and whether it had to be rounded. `None` if nothing near it can be computed with.
    pub fn new(factor: f64, offset: f64) -> Option<(Self, bool)> {
        let exact = Self::parse(&format!("{factor:e}"), &format!("{offset:e}"));
        let rounded = || {
            (6..15).rev().find_map(|digits| {
                Self::parse(&format!("{factor:.digits$e}"), &format!("{offset:.digits$e}"))
            })
        };
        exact.map(|scaling| (scaling, false)).or_else(|| Some((rounded()?, true)))
    }

    fn parse(scale: &str, offset: &str) -> Option<Self> {
        let (scale, offset): (Exact, Exact) = (scale.parse().ok()?, offset.parse().ok()?);
        let power = Exact::from(10i128.checked_pow(scale.decimals()?.max(offset.decimals()?))?);
        let fits = |value: Exact| i64::try_from(value.checked_mul(power)?.to_integer()?.abs()).ok();
        fits(Exact::ONE).and(fits(scale)).and(fits(offset))?;
        (scale != Exact::ZERO).then_some(Self { scale, offset })
    }

    pub fn is_identity(self) -> bool {
        self.scale == Exact::ONE && self.offset == Exact::ZERO
    }

    pub fn physical(self, raw: i128) -> Option<Exact> {
        Exact::from(raw).checked_mul(self.scale)?.checked_add(self.offset)
    }

    /// The raw values between two limits, and whether the limits reach past what the bits hold.
    pub fn raw_range(self, min: f64, max: f64, place: Place) -> Option<((i128, i128), bool)> {
        let raw = |value: f64| (value - self.offset.to_f64()) / self.scale.to_f64();
        let (low, high) = (raw(min).min(raw(max)), raw(min).max(raw(max)));
        let (low, high) = ((low - STEP_TOLERANCE).ceil() as i128, (high + STEP_TOLERANCE).floor() as i128);
        let (lowest, highest) = place.limits();
        // Tools write the limits of a wide signal with 15 digits.
        let blur = highest >> 46;
        let snap =
            |raw: i128, limit: i128| if raw.abs_diff(limit) <= blur.unsigned_abs() { limit } else { raw };
        let (low, high) = (snap(low, lowest), snap(high, highest));
        let range = (low.max(lowest), high.min(highest));
        (min <= max && range.0 <= range.1).then_some((range, range != (low, high)))
    }
}

pub(super) fn to_f64(value: &NumericValue) -> f64 {
    match *value {
        NumericValue::Uint(value) => value as f64,
        NumericValue::Int(value) => value as f64,
        NumericValue::Double(value) => value,
    }
}
