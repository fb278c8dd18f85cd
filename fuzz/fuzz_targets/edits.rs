//! Edits that keep a text's syntax, so that fuzzing gets past the parser to the checks behind it.

use std::ops::Range;

use fastrand::Rng;

const EDGES: &str = "0 1 -1 7 8 9 63 64 65 223 224 255 256 65535 65536 4294967295 4294967296 0.5 1e38 1e-38 \
    9223372036854775807 -9223372036854775808 18446744073709551615 170141183460469231731687303715884105727";

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    match edit(&data[..size], &mut Rng::with_seed(seed.into())) {
        Some(edited) if edited.len() <= max_size => {
            data[..edited.len()].copy_from_slice(&edited);
            edited.len()
        }
        _ => libfuzzer_sys::fuzzer_mutate(data, size, max_size),
    }
});

/// Gives `None` to leave this turn to libFuzzer's own mutations.
fn edit(text: &[u8], rng: &mut Rng) -> Option<Vec<u8>> {
    let word = |c: u8| c.is_ascii_alphanumeric() || c == b'_';
    let line = |c: u8| c != b'\n';
    let (old, new) = match rng.u8(..8) {
        0..=2 => (
            run(text, rng, |c| c.is_ascii_digit())?,
            rng.choice(EDGES.split(' ').collect::<Vec<_>>())?.as_bytes(),
        ),
        3 => (run(text, rng, word)?, &text[run(text, rng, word)?]),
        4 => (run(text, rng, line)?, &text[run(text, rng, line)?]),
        5 => (run(text, rng, line)?, &[][..]),
        _ => return None,
    };
    Some([&text[..old.start], new, &text[old.end..]].concat())
}

/// A random run of bytes that all belong.
fn run(text: &[u8], rng: &mut Rng, belongs: impl Fn(u8) -> bool) -> Option<Range<usize>> {
    let inside = (rng.usize(..=text.len())..text.len()).find(|&at| belongs(text[at]))?;
    let start = (0..inside).rfind(|&at| !belongs(text[at])).map_or(0, |at| at + 1);
    Some(start..(inside..text.len()).find(|&at| !belongs(text[at])).unwrap_or(text.len()))
}
