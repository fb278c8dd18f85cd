//! The entry points of the targets in `fuzz/`. Each panics if a check fails.

use clap::ValueEnum;

use super::checks;
use super::format::Format;

/// Reads a capture in the format that `--input-format` names so, or else in the one that it shows.
pub fn capture(bytes: &[u8], format: Option<&str>) {
    checks::check_capture(bytes, format.map(|name| Format::from_str(name, false).unwrap()));
}

/// Reads frames typed as arguments.
pub fn arguments(text: &str) {
    checks::check_arguments(text);
}
