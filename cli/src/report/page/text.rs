//! Names, numbers and dates as the page writes them.

use std::path::Path;

use maud::{Markup, html};

use crate::capture::Time;
use crate::report::Report;
use crate::report::record::Identity;
use crate::terminal::safe;
use crate::wording;

const MAX_CHARACTERS: usize = 600;

/// Text from a capture or a spec, with its control characters made visible and its length bounded.
pub(super) fn plain(text: &str) -> String {
    let text = safe(text);
    match text.char_indices().nth(MAX_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into_owned(),
    }
}

/// A name from a spec, which may wrap after its dot.
pub(super) fn code(name: &str) -> Markup {
    html! { code { @for (index, part) in plain(name).split_inclusive('.').enumerate() { @if index > 0 { wbr; } (part) } } }
}

/// An input without its folder, which is nobody else's business, unless another has the same name.
pub(super) fn input_name<'a>(report: &Report, input: &'a str) -> &'a str {
    fn short(input: &str) -> &str {
        Path::new(input).file_name().and_then(|name| name.to_str()).unwrap_or(input)
    }
    let has_namesake =
        report.clock.inputs.iter().any(|other| **other != *input && short(other) == short(input));
    if has_namesake { input } else { short(input) }
}

/// A snake_case name as words.
pub(super) fn words(name: &str) -> String {
    plain(&name.replace('_', " "))
}

/// The first few of a list.
pub(super) fn some_of(items: &[String], most: usize) -> String {
    let shown = items[..items.len().min(most)].join(", ");
    if items.len() > most { format!("{shown} and {} more", items.len() - most) } else { shown }
}

pub(super) fn number(value: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    let is_negative = value < 0.0 && digits.contains(|digit| ('1'..='9').contains(&digit));
    if is_negative { format!("−{digits}") } else { digits }
}

/// The fewest decimals, up to 4, that show a multiple of `step`.
pub(super) fn decimals_of(step: f64) -> usize {
    let is_whole = |scaled: f64| scaled.round() != 0.0 && (scaled - scaled.round()).abs() < 1e-6;
    (0..4).find(|&decimals| is_whole(step * 10f64.powi(decimals as i32))).unwrap_or(4)
}

/// `250 ms`, `12.5 s`, `4 min 10 s` or `2 h 5 min`.
pub(super) fn duration(nanoseconds: i64) -> String {
    let seconds = nanoseconds as f64 / 1e9;
    let two = |count: i64, large: &str, small: &str| match count % 60 {
        0 => format!("{} {large}", count / 60),
        rest => format!("{} {large} {rest} {small}", count / 60),
    };
    match seconds.round() as i64 {
        _ if nanoseconds < 5000 => "0 s".into(),
        ..120 => wording::duration(seconds),
        whole @ ..3600 => two(whole, "min", "s"),
        whole => two((whole + 30) / 60, "h", "min"),
    }
}

/// `None` for a time that counts from the capture's own zero.
pub(super) fn date(time: Time) -> Option<String> {
    const YEAR_2000: i64 = 946_684_800;
    let seconds = Some(time.0 / 1_000_000_000 - YEAR_2000).filter(|seconds| *seconds >= 0)?;
    let (mut year, mut month, mut days) = (2000, 1, seconds / 86_400);
    loop {
        let length = match month {
            2 => 28 + i64::from(year % 4 == 0 && year != 2100),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };
        if days < length {
            let (hour, minute, second) = (seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
            return Some(format!("{year}-{month:02}-{:02} {hour:02}:{minute:02}:{second:02}", days + 1));
        }
        (year, month, days) = (year + month / 12, month % 12 + 1, days - length);
    }
}

/// `can1, 0x50, instance 2`, with only the parts that say something.
pub(super) fn address(report: &Report, identity: Identity) -> String {
    let channel = report.channels.get(usize::from(identity.channel)).filter(|_| report.channels.len() > 1);
    let parts = [
        channel.map(|channel| plain(channel)).filter(|channel| !channel.is_empty()),
        identity.source.map(|source| wording::addresses(&[source])),
        identity.instance.map(|instance| format!("instance {instance}")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn writes_dates_as_gnu_date_does() {
        let cases = [
            (951_782_400, "2000-02-29 00:00:00"),
            (1_735_689_599, "2024-12-31 23:59:59"),
            (4_107_542_400, "2100-03-01 00:00:00"),
        ];
        for (seconds, expected) in cases {
            assert_eq!(date(Time(seconds * 1_000_000_000)).as_deref(), Some(expected));
        }
        assert_eq!(date(Time(3600 * 1_000_000_000)), None);
    }
}
