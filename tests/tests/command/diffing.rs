//! What the tests of `cellwire diff` share.

use serde_json::Value;

use crate::common::{cellwire, root};

/// The changes, after checking that the exit status goes with them.
#[track_caller]
pub fn changes(old: &str, new: &str) -> Vec<Value> {
    let run = cellwire(&["diff", old, new, "--format", "json"]);
    let changes = run.json()["changes"].as_array().unwrap().clone();
    assert_eq!(run.status, i32::from(changes.iter().any(|change| change["severity"] == "breaking")));
    changes
}

/// Each change as `SEVERITY KIND PATH`, sorted.
pub fn outline(changes: &[Value]) -> Vec<String> {
    let line =
        |change: &Value| ["severity", "kind", "path"].map(|key| change[key].as_str().unwrap()).join(" ");
    sorted(changes.iter().map(line))
}

pub fn sorted(lines: impl IntoIterator<Item = impl ToString>) -> Vec<String> {
    let mut lines: Vec<String> = lines.into_iter().map(|line| line.to_string()).collect();
    lines.sort();
    lines
}

/// What `cellwire decode` makes of a change's witness.
#[track_caller]
pub fn decoded(protocol: &str, change: &Value, format: &str) -> String {
    let frames = change["witness"].as_array().unwrap_or_else(|| panic!("no witness: {change}"));
    let mut args = vec!["decode", "--format", format, "-p", protocol];
    args.extend(frames.iter().map(|frame| frame.as_str().unwrap()));
    cellwire(&args).expect(0)
}

/// A folder of edited copies of the files in `tests/data/diff`.
pub struct Edits(tempfile::TempDir);

impl Edits {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn write(&self, name: &str, text: &str) -> String {
        let path = self.0.path().join(name);
        std::fs::write(&path, text).unwrap();
        path.to_str().unwrap().to_owned()
    }

    /// Each edit is `old => new`, and `old` must be in the file exactly once.
    #[track_caller]
    pub fn of(&self, name: &str, edits: &[&str]) -> String {
        let mut text =
            std::fs::read_to_string(root().join("tests/data/diff").join(name)).unwrap().replace('\r', "");
        for edit in edits {
            let (old, new) = edit.split_once(" => ").unwrap();
            assert_eq!(text.matches(old).count(), 1, "{old}");
            text = text.replace(old, new);
        }
        self.write(name, &text)
    }
}
