//! Source addresses and node ids, as the user writes them.

use std::ops::RangeInclusive;

use cellwire_spec::Exact;

/// The addresses in these ranges, in order and without repeats.
pub fn each_once(ranges: &[RangeInclusive<u8>]) -> Vec<u8> {
    let mut seen = [false; 256];
    let all = ranges.iter().cloned().flatten();
    all.filter(|&address| !std::mem::replace(&mut seen[usize::from(address)], true)).collect()
}

/// Reads `80` or `0x50`.
pub fn address(text: &str) -> Result<u8, String> {
    let number = text.trim().parse().ok().and_then(Exact::to_integer);
    number.and_then(|number| u8::try_from(number).ok()).ok_or("expected 0 to 255, or 0x00 to 0xFF".into())
}

/// Reads one address, or a range such as `0x50-0x53`.
pub fn addresses(text: &str) -> Result<RangeInclusive<u8>, String> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let range = address(first)?..=address(last)?;
    if range.is_empty() { Err("write the lower end of a range first".into()) } else { Ok(range) }
}
