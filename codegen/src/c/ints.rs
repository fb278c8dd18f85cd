//! Integer types, literals, and tests for sets of values, all of which hold with an `int` of 16 bits.

use crate::lowering::Int;

pub type Range = (i128, i128);

pub const I32: Int = Int { signed: true, bits: 32 };
pub const I64: Int = Int { signed: true, bits: 64 };

impl Int {
    pub(super) fn c(self) -> String {
        format!("{}int{}_t", if self.signed { "" } else { "u" }, self.bits)
    }

    pub(super) fn unsigned(self) -> Self {
        Self { signed: false, ..self }
    }

    pub(super) fn limits(self) -> Range {
        let count = 1i128 << self.bits;
        if self.signed { (-count / 2, count / 2 - 1) } else { (0, count - 1) }
    }
}

/// In hex if it is at the top of a width, as sentinels are.
pub fn literal(value: i128) -> String {
    match value {
        _ if value == i64::MIN.into() => "INT64_MIN".into(),
        _ if value > i64::MAX.into() => format!("UINT64_C(0x{value:X})"),
        100.. if ((value | 3) + 1).count_ones() == 1 => hex(value as u64),
        _ => value.to_string(),
    }
}

pub fn hex(bits: impl Into<u64>) -> String {
    format!("0x{:02X}", bits.into())
}

/// The items of an array's initialiser. C has no empty array.
pub fn bytes(bytes: &[u8]) -> String {
    if bytes.is_empty() {
        "0".into()
    } else {
        bytes.iter().map(|&byte| hex(byte)).collect::<Vec<_>>().join(", ")
    }
}

/// A set of integers, as ranges that are in order and do not touch.
#[derive(Clone, Default, PartialEq)]
pub struct Set(pub Vec<Range>);

impl Set {
    pub fn of(ranges: impl IntoIterator<Item = Range>) -> Self {
        let mut ranges: Vec<Range> = ranges.into_iter().filter(|(first, last)| first <= last).collect();
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1 + 1;
            kept.1 = if touches { kept.1.max(next.1) } else { kept.1 };
            touches
        });
        Self(ranges)
    }

    pub fn with(&self, other: &Self) -> Self {
        Self::of(self.0.iter().chain(&other.0).copied())
    }

    pub fn clipped(&self, (min, max): Range) -> Self {
        Self::of(self.0.iter().map(|&(first, last)| (first.max(min), last.min(max))))
    }

    /// The other values within these limits.
    pub fn complement(&self, (min, max): Range) -> Self {
        let starts = [min].into_iter().chain(self.0.iter().map(|range| range.1 + 1));
        Self::of(starts.zip(self.0.iter().map(|range| range.0 - 1).chain([max]))).clipped((min, max))
    }

    pub fn without(&self, other: &Self) -> Self {
        Self::of(self.0.iter().flat_map(|&range| other.complement(range).0))
    }

    /// Whether `value`, whose type has these limits, is in the set. It leaves out every comparison that the type
    /// decides, because compilers warn of those. So it may be just `true` or `false`.
    pub fn test(&self, value: &str, (min, max): Range) -> String {
        let ranges = self.clipped((min, max)).0;
        if let [(first, last)] = self.complement((min, max)).0[..]
            && first == last
            && max - min > 1
        {
            return format!("{value} != {}", literal(first));
        }
        any(ranges.iter().map(|&(first, last)| match (first == min, last == max) {
            (true, true) => "true".into(),
            _ if first == last => format!("{value} == {}", literal(first)),
            (true, false) if last < 0 => format!("{value} < {}", literal(last + 1)),
            (true, false) => format!("{value} <= {}", literal(last)),
            (false, true) => format!("{value} > {}", literal(first - 1)),
            (false, false) => format!("{value} >= {} && {value} <= {}", literal(first), literal(last)),
        }))
    }
}

/// Joins conditions with `||`.
pub fn any(conditions: impl IntoIterator<Item = String>) -> String {
    join(conditions, ["false", "true"], [" || ", " && "])
}

/// Joins conditions with `&&`.
pub fn all(conditions: impl IntoIterator<Item = String>) -> String {
    join(conditions, ["true", "false"], [" && ", " || "])
}

fn join(
    conditions: impl IntoIterator<Item = String>,
    [idle, decisive]: [&str; 2],
    [own, other]: [&str; 2],
) -> String {
    let conditions: Vec<String> = conditions.into_iter().filter(|condition| condition != idle).collect();
    let enclosed = |text: &String| if text.contains(other) { format!("({text})") } else { text.clone() };
    match &conditions[..] {
        _ if conditions.iter().any(|condition| condition == decisive) => decisive.into(),
        [] => idle.into(),
        [only] => only.clone(),
        _ => conditions.iter().map(enclosed).collect::<Vec<_>>().join(own),
    }
}

/// The value beside the first condition that holds, or else the last one.
pub fn choice(cases: impl IntoIterator<Item = (String, String)>, otherwise: &str) -> String {
    let mut text = String::new();
    for (condition, value) in cases {
        match condition.as_str() {
            "false" => {}
            "true" => return text + &value,
            _ => text += &format!("{condition} ? {value} : "),
        }
    }
    text + otherwise
}
