//! Lengths of time, as the user writes them.

use std::time::Duration;

use cellwire_capture::Time;
use cellwire_spec::Exact;

/// One that is longer than zero.
pub(crate) fn positive(text: &str) -> Result<Duration, String> {
    let duration = parse(text).filter(|time| !time.is_zero());
    duration.ok_or("expected a length of time such as 500ms, 60s, 10min or 1.5h".into())
}

pub(crate) fn parse(text: &str) -> Option<Duration> {
    let (number, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    let milliseconds = match unit {
        "ms" => 1,
        "" | "s" => 1000,
        "m" | "min" => 60_000,
        "h" => 3_600_000,
        "d" => 86_400_000,
        _ => return None,
    };
    let nanoseconds =
        number.trim().parse::<Exact>().ok()?.checked_mul(Exact::from(milliseconds * 1_000_000))?;
    let time = Time::from_nanos(nanoseconds.round().try_into().ok()?)?;
    Some(Duration::from_nanos(time.nanos().try_into().ok()?))
}
