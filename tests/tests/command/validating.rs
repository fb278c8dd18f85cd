//! Builds captures with planted faults, and reads the findings.

use serde_json::Value;

use crate::common::{cellwire, cellwire_with};

/// Frames with their times in seconds.
#[derive(Clone, Default)]
pub struct Log(pub Vec<(f64, String)>);

impl Log {
    pub fn simulated(protocol: &str, seconds: u32, more: &[&str]) -> Self {
        let duration = seconds.to_string();
        let text =
            cellwire(&[&["simulate", "-p", protocol, "--duration", &duration], more].concat()).expect(0);
        let lines = text.lines().map(|line| line[1..].split_once(") can0 ").unwrap());
        Self(lines.map(|(time, frame)| (time.parse().unwrap(), frame.to_owned())).collect())
    }

    pub fn with(mut self, frames: &[(f64, &str)]) -> Self {
        self.0.extend(frames.iter().map(|(time, frame)| (*time, (*frame).to_owned())));
        self.0.sort_by(|a, b| a.0.total_cmp(&b.0));
        self
    }

    pub fn merged(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self.with(&[])
    }

    pub fn without(mut self, start: &str, is_dropped: impl Fn(f64) -> bool) -> Self {
        let count = self.0.len();
        self.0.retain(|(time, frame)| !(frame.starts_with(start) && is_dropped(*time)));
        assert!(self.0.len() < count, "no frame starts with {start}");
        self
    }

    pub fn text(&self) -> String {
        self.0.iter().map(|(time, frame)| format!("({time:.6}) can0 {frame}\n")).collect()
    }

    pub fn run(&self, args: &[&str]) -> Value {
        cellwire_with(&[args, &["--format", "json"]].concat(), self.text()).json()
    }

    pub fn validate(&self, protocol: &str) -> Value {
        self.run(&["validate", "-p", protocol])
    }
}

pub fn typed(protocol: &str, frames: &[&str]) -> Value {
    cellwire(&[&["validate", "--format", "json", "-p", protocol], frames].concat()).json()
}

/// Each finding as `severity code message.signal`.
pub fn summary(document: &Value) -> Vec<String> {
    let findings = document["findings"].as_array().unwrap().iter();
    let line = |finding: &Value| {
        let subject: Vec<&str> =
            ["message", "signal"].iter().filter_map(|key| finding[key].as_str()).collect();
        let [severity, code] = ["severity", "code"].map(|key| finding[key].as_str().unwrap());
        format!("{severity} {code} {}", subject.join(".")).trim_end().to_owned()
    };
    findings.map(line).collect()
}

#[track_caller]
pub fn assert_clean(document: &Value) {
    assert_eq!(document["findings"], serde_json::json!([]));
    assert!(document["decoded"].as_u64().unwrap() > 0);
}

/// The one finding, after checking what it is.
#[track_caller]
pub fn only(document: &Value, expected: &str) -> Value {
    assert_eq!(summary(document), [expected], "{document:#}");
    document["findings"][0].clone()
}

#[track_caller]
pub fn assert_says(finding: &Value, words: &str) {
    assert!(finding["text"].as_str().unwrap().contains(words), "{finding:#}");
}
