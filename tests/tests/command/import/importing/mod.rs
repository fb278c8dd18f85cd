//! DBC files that are given to a command in place of a spec.

mod as_spec;
mod beyond_classic;

use serde_json::Value;

use crate::common::cellwire;

/// A DBC in a file of its own, which lasts as long as this does.
struct File {
    _folder: tempfile::TempDir,
    path: String,
}

impl File {
    fn new(name: &str, text: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name).to_str().unwrap().to_owned();
        std::fs::write(&path, text).unwrap();
        Self { _folder: folder, path }
    }

    fn dbc(body: &str) -> Self {
        Self::new("test.dbc", &format!("{}{body}", crate::import::HEAD))
    }
}

/// The signals of one frame.
#[track_caller]
fn signals(protocol: &str, frame: &str) -> Value {
    let run = cellwire(&["decode", "-p", protocol, "--format", "json", frame]);
    let stderr = run.stderr.clone();
    run.json_lines().first().unwrap_or_else(|| panic!("{frame}: {stderr}"))["signals"].clone()
}
