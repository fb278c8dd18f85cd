//! The logs in `tests/field`, each of which has the fault of a public bug report.

use serde_json::Value;

use super::rigs::kinds;
use crate::common::cellwire;

/// The text, and the JSON.
pub fn run(args: &[&str], name: &str) -> (String, Value) {
    let path = format!("tests/field/{name}.log");
    let json = cellwire(&[args, &[&path, "--format", "json"]].concat()).json();
    let text = cellwire(&[args, &[&path]].concat());
    (text.stderr + &text.stdout, json)
}

#[test]
fn the_baseline_is_healthy() {
    let (text, json) = run(&["diagnose"], "baseline");
    assert!(
        text.contains("52.61 V   -7.4 A   67 %   21.3 degC") && text.contains("both ends heard"),
        "{text}"
    );
    assert_eq!(kinds(&json), [""; 0]);
}

#[test]
fn each_fault_is_one_finding() {
    for (name, kind, words) in [
        ("voltage-tenths", "error implausible", "too small by a factor of 10"),
        ("current-sign", "error implausible", "says that it is charging"),
        ("n2k-zero-kelvin", "warning implausible", "0 K is no temperature"),
        ("inverter-alone", "error missing", "the battery is silent"),
        ("battery-bursts", "error gap", "the battery pauses"),
    ] {
        let (text, json) = run(&["diagnose"], name);
        assert!(kinds(&json) == [kind] && text.contains(words), "{text}");
    }
}

#[test]
fn a_wrong_byte_order_is_one_finding_in_the_text_and_many_in_the_json() {
    let (text, json) = run(&["validate", "-p", "sigineer-bms"], "little-endian-extended");
    // The third heading is for three messages that this battery does leave out.
    let headings: Vec<&str> =
        text.lines().filter(|it| it.starts_with("error[") || it.starts_with("warning[")).collect();
    assert!(
        headings.len() == 3 && headings[0].contains("byte order") && headings[1].contains("29"),
        "{text}"
    );
    assert!(kinds(&json).iter().filter(|kind| *kind == "error out-of-range").count() > 5);
}

#[test]
fn limits_of_zero_allow_nothing_although_a_current_flows() {
    let (text, json) = run(&["diagnose"], "zero-limits");
    assert!(text.contains("neither charge nor discharge"), "{text}");
    assert_eq!(kinds(&json), ["error blocked", "error over-limit"]);
}

#[test]
fn flags_with_the_wrong_byte_order_raise_no_alarm() {
    let (text, json) = run(&["diagnose"], "little-endian-extended");
    assert!(
        !text.contains("[alarm]") && !text.contains("NOT ALLOWED") && text.contains("failed: 1 error"),
        "{text}"
    );
    assert!(json["batteries"][0]["can_charge"].is_null() && json["batteries"][0]["voltage"].is_null());
}

#[test]
fn noise_is_no_battery_even_if_a_protocol_is_named() {
    let (text, json) = run(&["detect"], "noise");
    assert_eq!(json["protocols"], serde_json::json!([]));
    assert!(text.contains("24 of 48 frames are remote") && text.contains("bit rate, the wiring"), "{text}");
    for args in [&["diagnose"][..], &["diagnose", "-p", "sigineer-bms"]] {
        let (text, json) = run(args, "noise");
        assert!(
            text.contains("NOT HEARD") && text.contains("looks like noise") && !text.contains("[alarm]"),
            "{text}"
        );
        assert_eq!(json["passed"], false);
    }
}
