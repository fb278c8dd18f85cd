//! Any bytes as a capture. `FUZZ_FORMAT` holds the fuzzer to one reader, named as for `--input-format`.

#![no_main]

use std::sync::LazyLock;

static FORMAT: LazyLock<Option<String>> = LazyLock::new(|| std::env::var("FUZZ_FORMAT").ok());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| cellwire_cli::fuzzing::capture(bytes, FORMAT.as_deref()));
