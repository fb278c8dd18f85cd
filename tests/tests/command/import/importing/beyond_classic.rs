//! Floats, overlapping signals and CAN FD, in each command. The bytes of the floats are from Python's `struct`.

use serde_json::json;

use super::{File, signals};
use crate::common::{cellwire, cellwire_with, root};

const SPEC: &str = "tests/specs/beyond_classic.toml";

/// The spec with one piece of its text replaced.
fn changed(old: &str, new: &str) -> File {
    let text = std::fs::read_to_string(root().join(SPEC)).unwrap();
    assert!(text.contains(old), "{old}");
    File::new("changed.toml", &text.replacen(old, new, 1))
}

fn encode(args: &[&str]) -> crate::common::Run {
    cellwire(&[&["encode", "-p", SPEC], args].concat())
}

#[test]
fn a_float_is_shown_with_its_shortest_digits_or_as_a_word() {
    assert!(cellwire(&["check", SPEC]).expect(0).contains("3 examples"));
    for (frame, shown) in [
        ("100#5C8F5242C1480000", "voltage=52.64 V current=-12.5 A"),
        ("100#00007242FF800000", "voltage=60.5 V (out of range) current=-infinity"),
        ("100#FFFFFFFF7FC00000", "voltage=n/a current=nan"),
    ] {
        let text = cellwire(&["decode", "-p", SPEC, frame]).expect(0);
        assert!(text.split_whitespace().collect::<Vec<_>>().join(" ").ends_with(shown), "{text}");
    }
    assert_eq!(signals(SPEC, "100#FFFFFFFF7FC00000"), json!({"voltage": null, "current": "nan"}));
}

#[test]
fn a_float_is_encoded_and_validated_within_its_range() {
    assert_eq!(
        encode(&["measurements", "voltage=52.64 V", "current=-12.5"]).expect(0),
        "100#5C8F5242C1480000\n"
    );
    for values in
        [["voltage=60.5", "current=0"], ["voltage=nan", "current=0"], ["voltage=50", "current=1e39"]]
    {
        assert!(encode(&[&["measurements"], &values[..]].concat()).refusal().contains("out of range"));
    }
    for (frame, code) in [("100#00007242C1480000", "out-of-range"), ("100#5C8F52427FC00000", "unknown-value")]
    {
        let verdict = cellwire(&["validate", "-p", SPEC, "--format", "json", frame]).json();
        assert!(
            verdict["findings"].as_array().unwrap().iter().any(|found| found["code"] == code),
            "{verdict}"
        );
    }
}

#[test]
fn signals_that_share_bits_follow_each_other_or_must_agree() {
    assert_eq!(encode(&["status", "word=0x0FF7"]).expect(0), "101#F70F\n");
    assert_eq!(encode(&["status", "word=0x0FF7", "trim=-1"]).expect(0), "101#F70F\n");
    assert!(encode(&["status", "word=0x0FF7", "mode=2"]).refusal().contains("contradicts `mode` = 2"));
    assert!(encode(&["status", "charging=true", "mode=3"]).refusal().contains("word"));
    assert!(encode(&["status", "word=0x000E"]).refusal().contains("`mode`"));
    assert_eq!(encode(&["page_two"]).expect(0), "102#52\n");
    assert!(encode(&["page_two", "header=0x53"]).refusal().contains("contradicts the `match`"));
}

#[test]
fn only_a_can_fd_message_takes_a_can_fd_frame() {
    let totals = format!("18FF0050##1ADFA5C6D454A9340000002430080BB4400070009{}E40C", "00".repeat(42));
    let read = signals(SPEC, &totals);
    assert_eq!([&read["energy"], &read["temperature"], &read["last_cell"]], [1234.5678, 25.0, 3.3]);
    let run = cellwire(&["decode", "-p", SPEC, "101##0F70F"]);
    assert!(run.stdout.is_empty() && run.stderr.contains("1 CAN FD frame"), "{}{}", run.stdout, run.stderr);
}

#[test]
fn simulated_traffic_passes_and_keeps_to_the_typical_values() {
    let log = cellwire(&["simulate", "-p", SPEC, "--duration", "60s"]).expect(0);
    assert!(log.contains(" 18FF0050##0") && log.contains(" 103##0"));
    let verdict = cellwire_with(&["validate", "-p", SPEC, "--format", "json"], &log).json();
    assert_eq!(verdict["findings"], json!([]));
    let lines = cellwire_with(&["decode", "-p", SPEC, "--format", "json"], &log).json_lines();
    let amps: Vec<f64> = lines.iter().filter_map(|line| line["signals"]["current"].as_f64()).collect();
    assert!(amps.iter().all(|amps| (-50.0..=50.0).contains(amps)) && amps[0] != amps[500]);

    let log = cellwire(&["simulate", "-p", SPEC, "--duration", "1s", "--set", "word=0x0FF7"]).expect(0);
    assert!(log.contains(" 101#F70F"), "{log}");
}

#[test]
fn the_report_plots_a_float() {
    let log: String = (0..50)
        .map(|tenth| format!("({}.{}00000) can0 100#5C8F5242C1480000\n", 1 + tenth / 10, tenth % 10))
        .collect();
    let page = File::new("page.html", "");
    cellwire_with(&["report", "-p", SPEC, "-o", &page.path], log);
    let html = std::fs::read_to_string(&page.path).unwrap();
    assert!(html.contains("52.640 V") && html.contains("12.500 A"));
}

#[test]
fn a_change_is_found_in_a_spec_and_in_its_export() {
    let dbc = File::new("export.dbc", &cellwire(&["export", "-p", SPEC]).expect(0));
    cellwire(&["diff", SPEC, &dbc.path]).expect(0);
    for (old, new, said) in [
        (r#"type = "f64""#, r#"type = "i64""#, "f64"),
        ("fd = true\nperiod = \"1 s\"\nlength = 2", "period = \"1 s\"\nlength = 2", "CAN FD"),
        ("byte = 62", "byte = 60", "last_cell"),
        (r#""0.5 degC""#, r#""0.25 degC""#, "temperature"),
    ] {
        let other = changed(old, new);
        for before in [SPEC, &dbc.path] {
            let text = cellwire(&["diff", before, &other.path]).expect(1);
            assert!(text.contains(said), "{before}, {new}: {text}");
        }
    }
}

#[test]
fn a_mistake_in_the_new_keys_is_named() {
    for (old, new, said) in [
        (r#"["charging", "mode", "trim"]"#, r#"["charging", "mode"]"#, r#"add `overlaps = ["trim"]`"#),
        (r#"["page"]"#, r#"["page", "nothing"]"#, "remove `nothing`"),
        ("min_length = 16", "length = 63", "no CAN FD frame has 63 bytes"),
        ("min_length = 16", "transport = \"fast_packet\"", "joins classic frames"),
        (r#"type = "f64""#, r#"type = "f16""#, "is no type"),
        (r#"type = "f64""#, r#"type = "f64", counter = true"#, "does not go with a float"),
    ] {
        let run = cellwire(&["check", &changed(old, new).path]);
        let text = format!("{}{}", run.stdout, run.stderr);
        assert!(run.status == 1 && text.contains(said), "{new}: {text}");
    }
}
