//! Any text as a spec. One that compiles is exported too.

#![no_main]

mod edits;

use cellwire_codegen::export::{self, Options};
use cellwire_spec::Spec;

libfuzzer_sys::fuzz_target!(|text: &str| {
    match Spec::parse("fuzz.toml", text) {
        Ok(spec) => {
            for protocol in spec.protocols() {
                let protocols = [protocol];
                let _ = export::dbc(&protocols, &Options::new());
                let _ = export::kcd(&protocols, &Options::new());
            }
            let _ = export::markdown(&spec, None);
        }
        Err(error) => assert!(!error.to_string().is_empty()),
    }
});
