//! The sample captures, and reading bytes through `cellwire convert`.

use std::fs;
use std::io::Write;
use std::path::PathBuf;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::common::{cellwire_with, root};

/// The traffic in the samples.
pub const FRAMES: [&str; 8] = [
    "313#14FAFFA500EA6363",
    "19F21450#009114000057718B",
    "00000123#0A05",
    "080#",
    "705#R1",
    "20000080#0000000000000000",
    "18FF0050##1000102030405060708090A0B",
    "1CEFFF50#669978032150007B",
];

pub fn sample_path(name: &str) -> PathBuf {
    root().join("capture/samples").join(name)
}

pub fn sample(name: &str) -> Vec<u8> {
    fs::read(sample_path(name)).unwrap()
}

pub fn text_sample(name: &str) -> String {
    String::from_utf8(sample(name)).unwrap()
}

/// The candump log, after checking that nothing was unreadable.
#[track_caller]
pub fn convert(capture: impl AsRef<[u8]>) -> String {
    let run = cellwire_with(&["convert"], &capture);
    assert!(!run.stderr.contains("warning"), "{}\n{}", run.stderr, capture.as_ref().escape_ascii());
    run.expect(0)
}

pub fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}
