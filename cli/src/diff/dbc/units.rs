//! The ways that DBCs spell units, and how to convert between those of one quantity.

/// Spellings, the base unit, and the factor and offset that lead to it. Case plays no part.
const UNITS: [(&str, &str, f64, f64); 23] = [
    ("v volt volts vdc", "V", 1.0, 0.0),
    ("mv millivolt millivolts", "V", 0.001, 0.0),
    ("kv", "V", 1000.0, 0.0),
    ("a amp amps ampere amperes adc", "A", 1.0, 0.0),
    ("ma milliamp milliamps", "A", 0.001, 0.0),
    ("ah ahr amphour amphours", "Ah", 1.0, 0.0),
    ("mah", "Ah", 0.001, 0.0),
    ("w watt watts", "W", 1.0, 0.0),
    ("kw", "W", 1000.0, 0.0),
    ("wh", "Wh", 1.0, 0.0),
    ("kwh", "Wh", 1000.0, 0.0),
    ("% percent pct perc", "%", 1.0, 0.0),
    ("k kelvin degk", "K", 1.0, 0.0),
    ("degc c celsius centigrade degreec degreesc degcelsius deg", "K", 1.0, 273.15),
    ("degf fahrenheit", "K", 5.0 / 9.0, 459.67 * 5.0 / 9.0),
    ("ms msec millisecond milliseconds", "s", 0.001, 0.0),
    ("s sec secs second seconds", "s", 1.0, 0.0),
    ("min mins minute minutes", "s", 60.0, 0.0),
    ("h hr hrs hour hours", "s", 3600.0, 0.0),
    ("d day days", "s", 86_400.0, 0.0),
    ("hz", "Hz", 1.0, 0.0),
    ("ohm ohms", "Ohm", 1.0, 0.0),
    ("kohm kohms", "Ohm", 1000.0, 0.0),
];

/// `value * factor + offset`
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Linear {
    pub factor: f64,
    pub offset: f64,
}

impl Linear {
    pub const IDENTITY: Self = Self { factor: 1.0, offset: 0.0 };

    pub fn apply(self, value: f64) -> f64 {
        value * self.factor + self.offset
    }

    pub fn then(self, next: Self) -> Self {
        Self { factor: self.factor * next.factor, offset: next.apply(self.offset) }
    }
}

#[derive(Debug, PartialEq)]
pub(super) enum Conversion {
    By(Linear),
    /// At least one of the two is not a unit that we know.
    Unknown,
    /// They measure different things.
    Impossible,
}

pub(super) fn conversion(from: &str, to: &str) -> Conversion {
    match (find(from), find(to)) {
        _ if is_milli_against_mega(from, to) => Conversion::Impossible,
        _ if plain(from) == plain(to) => Conversion::By(Linear::IDENTITY),
        (Some((from_base, from)), Some((to_base, to))) if from_base == to_base => {
            Conversion::By(from.then(Linear { factor: 1.0 / to.factor, offset: -to.offset / to.factor }))
        }
        (Some(_), Some(_)) => Conversion::Impossible,
        _ => Conversion::Unknown,
    }
}

/// `MV` is a careless `mV`, but a battery has both `mOhm` and `MOhm`.
fn is_milli_against_mega(a: &str, b: &str) -> bool {
    plain(a) == plain(b)
        && matches!(plain(a).as_str(), "mohm" | "mw" | "mwh")
        && a.starts_with('M') != b.starts_with('M')
}

fn plain(unit: &str) -> String {
    unit.to_lowercase()
        .replace('ω', "ohm")
        .replace(['°', 'º'], "deg")
        .replace([' ', '_', '-', '.', '[', ']'], "")
}

fn find(unit: &str) -> Option<(&'static str, Linear)> {
    let unit = plain(unit);
    let (_, base, factor, offset) =
        UNITS.into_iter().find(|(spellings, ..)| spellings.split(' ').any(|s| s == unit))?;
    Some((base, Linear { factor, offset }))
}

#[cfg(test)]
mod tests {
    use super::{Conversion, conversion};

    #[test]
    fn converts_within_a_quantity_only() {
        for (from, to, value, converted) in [
            ("mV", "V", 3312.0, 3.312),
            ("°C", "K", 25.0, 298.15),
            ("°F", "degC", 212.0, 100.0),
            ("Hours", "min", 2.0, 120.0),
        ] {
            let Conversion::By(linear) = conversion(from, to) else { panic!("{from} to {to}") };
            assert!((linear.apply(value) - converted).abs() < 1e-9, "{from} to {to}");
        }
        assert_eq!(conversion("Amps", "V"), Conversion::Impossible);
        assert_eq!(conversion("MOhm", "mΩ"), Conversion::Impossible);
        assert_eq!(conversion("counts", "V"), Conversion::Unknown);
    }
}
