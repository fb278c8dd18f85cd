//! Seeded property tests on every sample, and what `convert` cannot show to `tests/tests/command`.

use std::fs;
use std::io::Write;
use std::path::Path;

use fastrand::Rng;
use flate2::Compression;
use flate2::write::GzEncoder;

use crate::checks::{Seen, What, check_arguments, check_capture, check_line_format, read};

const MUTANTS_PER_SAMPLE: usize = 120;

/// Only some of the cuts and mutants are tried, unless `CELLWIRE_EXHAUSTIVE` is set, as it is in CI.
fn stride() -> usize {
    if std::env::var_os("CELLWIRE_EXHAUSTIVE").is_some() { 1 } else { 7 }
}

fn samples() -> Vec<(String, Vec<u8>)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("samples");
    let paths =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
    let mut samples: Vec<_> = paths
        .map(|path| (path.file_name().unwrap().to_string_lossy().into_owned(), fs::read(&path).unwrap()))
        .filter(|(name, _)| !name.starts_with(['.', 'R']))
        .collect();
    samples.sort();
    assert!(samples.len() >= 20);
    samples
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn is_unreadable(seen: &Seen) -> bool {
    matches!(seen.what, What::Unreadable(..))
}

fn mutate(original: &[u8], rng: &mut Rng) -> Vec<u8> {
    const TELLING: &[u8] = b"0123456789abcdefxXrR #.,;:-()[]\"\n\r\t\0\xFF";
    let mut bytes = original.to_vec();
    for _ in 0..rng.usize(1..4) {
        let at = rng.usize(..bytes.len());
        let end = bytes.len().min(at + rng.usize(1..20));
        match rng.u8(..6) {
            0 => bytes[at] ^= 1 << rng.u8(..8),
            1 => bytes[at] = TELLING[rng.usize(..TELLING.len())],
            2 => bytes.insert(at, TELLING[rng.usize(..TELLING.len())]),
            3 => bytes[at..end].fill(if rng.bool() { b'9' } else { 0xFF }),
            4 => drop(bytes.splice(at..at, bytes[at..end].to_vec())),
            _ => drop(bytes.drain(at.max(1)..end)),
        }
    }
    bytes
}

#[test]
fn a_capture_cut_anywhere_gives_only_frames_of_the_whole() {
    for (name, plain) in samples() {
        let (whole, failure) = read(&plain, None, usize::MAX);
        assert!(failure.is_none() && whole.len() >= 3 && !whole.iter().any(is_unreadable), "{name}");
        for bytes in [gzipped(&plain), plain] {
            for cut in (0..=bytes.len()).step_by(stride()) {
                let (mut seen, _) = read(&bytes[..cut], None, usize::MAX);
                seen.retain(|seen| !is_unreadable(seen));
                // Gaps are told from times once one of them shrinks.
                if name == "candump-gaps.txt" {
                    seen.iter_mut().zip(&whole).for_each(|(seen, whole)| seen.time = whole.time);
                }
                // These formats end a line with its time or its channel, if it has one.
                if let (Some(last), "slcan.txt" | "python-can-print.txt") =
                    (seen.len().checked_sub(1), name.as_str())
                {
                    seen[last] = Seen { what: seen[last].what.clone(), ..whole[last].clone() };
                }
                assert_eq!(seen, whole[..seen.len()], "{name} cut at {cut}");
                assert!(cut < bytes.len() || seen.len() == whole.len(), "{name}");
            }
        }
    }
}

#[test]
fn a_frame_that_a_cut_loses_is_reported() {
    for (name, bytes) in samples().into_iter().filter(|(_, bytes)| bytes.is_ascii()) {
        let frames_in = |end: usize| read(&bytes[..end], None, usize::MAX).0.len();
        let mut start = 0;
        for line in bytes.split_inclusive(|c| b"\r\n".contains(c)) {
            let (before, end) = (frames_in(start), start + line.len());
            // A `$` alone is a prompt.
            let indent = line.len() - line.trim_ascii_start().len() + usize::from(line[0] == b'$');
            for cut in (start + indent + 1..end).step_by(stride()).filter(|_| frames_in(end) > before) {
                let (seen, failure) = read(&bytes[..cut], None, usize::MAX);
                assert!(failure.is_some() || seen.len() > before, "{name} cut at {cut}");
            }
            start = end;
        }
    }
}

#[test]
fn a_mutated_capture_reads_the_same_from_a_file_and_a_pipe() {
    let mut rng = Rng::with_seed(1);
    for (_, bytes) in samples() {
        check_capture(&bytes, None);
        for _ in 0..MUTANTS_PER_SAMPLE / stride() {
            check_capture(&mutate(&bytes, &mut rng), None);
        }
        check_capture(&mutate(&gzipped(&bytes), &mut rng), None);
    }
}

#[test]
fn a_compressed_blf_container_gives_right_frames_or_none() {
    const CONTAINER_DATA: usize = 144 + 32;
    let bytes = include_bytes!("../samples/vector.blf");
    let (whole, _) = read(bytes, None, usize::MAX);
    for at in CONTAINER_DATA..bytes.len() {
        let mut damaged = bytes.to_vec();
        damaged[at] ^= 0x10;
        let (mut seen, failure) = read(&damaged, None, usize::MAX);
        assert!(failure.is_some() || seen == whole || seen.iter().any(is_unreadable), "at {at}");
        seen.retain(|seen| !is_unreadable(seen));
        assert_eq!(seen, whole[..seen.len()], "at {at}");
    }
}

#[test]
fn canboat_lines_are_whole_messages_if_long_or_declared_so() {
    let assembled = |text: &str| -> Vec<bool> {
        let (seen, _) = read(text.as_bytes(), None, usize::MAX);
        seen.iter().map(|seen| matches!(seen.what, What::Assembled(..))).collect()
    };
    let fast = include_str!("../samples/canboat-fast.raw");
    assert_eq!(assembled(fast), [true, true, true]);
    assert_eq!(assembled(&fast.replace("FAST", "PLAIN_MIX_FAST")), [false, true, false]);
    assert_eq!(assembled(include_str!("../samples/canboat.raw")), [false, true, false]);
}

#[test]
fn times_are_exact_to_the_nanosecond() {
    for line in [
        "(1700000000.123456789) can0 313#14\n",
        "(2023-11-14 22:13:20.123456789) can0 313 [1] 14\n",
        "1700000000.123456789 1 313 Rx d 1 14\n",
        "1) 1700000000123.456789 Rx 0313 1 14\n",
        "1700000000.123456789,0x313,0,0,0,1,FA==\n",
        "2023-11-14T17:13:20.123456789-05:00,6,59904,1,255,1,14\n",
    ] {
        let (seen, _) = read(line.as_bytes(), None, usize::MAX);
        assert_eq!(seen[0].time.map(|time| time.0), Some(1_700_000_000_123_456_789), "{line}");
    }
}

#[test]
fn mutated_arguments_never_panic() {
    let mut rng = Rng::with_seed(2);
    for line in include_str!("../samples/typed.txt").lines().filter(|line| line.len() > 8) {
        for _ in 0..MUTANTS_PER_SAMPLE {
            check_arguments(&String::from_utf8_lossy(&mutate(line.as_bytes(), &mut rng)));
        }
    }
}

const MF4_FILES: [&[u8]; 2] =
    [include_bytes!("../samples/mf4/unfinalised.mf4"), include_bytes!("../samples/mf4/python-can.mf4")];

#[test]
fn an_mf4_file_cut_anywhere_gives_only_frames_of_the_whole() {
    for bytes in MF4_FILES {
        let (whole, _) = read(bytes, None, usize::MAX);
        for cut in (8..bytes.len()).rev().step_by(1 + bytes.len() / 3000 * 8) {
            let (seen, _) = read(&bytes[..cut], None, usize::MAX);
            assert!(seen.iter().all(|seen| is_unreadable(seen) || whole.contains(seen)), "cut at {cut}");
        }
    }
}

#[test]
fn a_mutated_mf4_file_reads_the_same_from_a_file_and_a_pipe() {
    let mut rng = Rng::with_seed(3);
    for bytes in MF4_FILES {
        for _ in 0..MUTANTS_PER_SAMPLE {
            let mut mutant = bytes.to_vec();
            (0..rng.usize(1..6)).for_each(|_| mutant[rng.usize(8..bytes.len())] = rng.u8(..));
            check_capture(&mutant, None);
        }
    }
}

#[test]
fn mutated_patterns_and_pasted_lines_never_panic() {
    let mut rng = Rng::with_seed(4);
    let text = b"{time} ... ID {id} {ext} DLC {len} {data}\n[09:30:20.5] rx ID: 0x313 0 DLC: 2 14 FA\n1.5 ID 7E 1 DLC 1 b'\\n'\n";
    for _ in 0..MUTANTS_PER_SAMPLE {
        let mutant = mutate(text, &mut rng);
        check_line_format(&String::from_utf8_lossy(&mutant));
        check_capture(&mutant, None);
    }
}
