//! Protocols that share their ids, and two ends that do not match.

use serde_json::{Value, json};

use super::field::run;
use super::rigs::kinds;
use crate::common::{cellwire, cellwire_with};
use crate::validating::Log;

/// 52.88 V, and a raw current of -41.
const SHARED: [&str; 3] = ["351#280258028403CC01", "355#47006300", "356#A814D7FFC600"];
const PYLONTECH: [&str; 3] = ["359#0000000001504E", "35C#C000", "35E#50594C4F4E202020"];
const DEYE: [&str; 4] =
    ["359#0000000000000000", "35C#C000000000000000", "35E#445930303103FC08", "361#F00CD90CFA00F000"];
const DEYE_CLOCK: &str = "305#1E0F0C1706180000";

fn bus(parts: &[&[&str]]) -> Log {
    let frames = parts.concat();
    let round = |second: u32| {
        frames
            .iter()
            .zip(0..)
            .map(move |(frame, at)| (f64::from(second * 100 + at) / 100.0, frame.to_string()))
    };
    Log((0..8).flat_map(round).collect())
}

fn errors(document: &Value) -> Vec<String> {
    kinds(document).into_iter().filter(|kind| kind.starts_with("error")).collect()
}

#[test]
fn the_same_bytes_are_a_charge_in_one_dialect_and_a_discharge_in_another() {
    for (marks, protocol, current) in [(&PYLONTECH[..], "pylontech-lv", -4.1), (&DEYE, "deye-lv", 4.1)] {
        let log = bus(&[&SHARED, marks]);
        let battery = &log.run(&["diagnose"])["batteries"][0];
        assert_eq!((&battery["protocol"], &battery["current"]), (&json!(protocol), &json!(current)));
        // Only Deye's guide gives the sign.
        assert_eq!(
            cellwire_with(&["decode"], log.text()).expect(0).contains("unsure"),
            protocol != "deye-lv"
        );
    }
}

#[test]
fn without_evidence_only_the_disputed_values_are_marked() {
    let log = bus(&[&SHARED]);
    let run = cellwire_with(&["decode", "--format", "json"], log.text());
    let warning =
        "pack_status.current is unsure: deye-lv fits just as well, and reads it as charging at 4.1 A";
    assert_eq!(run.stderr.matches(warning).count(), 1, "{}", run.stderr);
    let marks: Vec<Value> = run.json_lines().iter().take(3).map(|line| line["unsure"].clone()).collect();
    assert_eq!(marks, [Value::Null, Value::Null, json!(["current"])]);
    let csv = cellwire_with(&["decode", "--format", "csv"], log.text()).expect(0);
    assert!(csv.contains(",current,-4.1,A,unsure\n") && csv.contains(",voltage,52.88,V,\n"), "{csv}");
    assert_eq!(log.run(&["diagnose"])["batteries"][0]["unsure"], json!(["current"]));
    assert!(!cellwire_with(&["decode", "-p", "deye-lv"], log.text()).expect(0).contains("unsure"));
    assert!(!cellwire(&["decode", "356#A8140000C600"]).expect(0).contains("unsure"));
}

#[test]
fn an_overrun_that_rests_on_a_guessed_sign_is_only_a_warning() {
    // 80 A is beyond the charge limit of 60 A, but within the discharge limit of 90 A.
    let log = bus(&[&SHARED[..2], &["356#A8142003C600"]]);
    assert!(kinds(&log.run(&["diagnose"])).contains(&"warning over-limit".into()));
    assert_eq!(errors(&log.run(&["diagnose"])), [""; 0]);
    let log = bus(&[&SHARED[..2], &["356#A814E803C600"]]);
    assert!(kinds(&log.run(&["diagnose"])).contains(&"error over-limit".into()));
}

#[test]
fn the_field_logs_are_detected() {
    let (text, json) = run(&["diagnose"], "pylon-only");
    let battery = &json["batteries"][0];
    let values = ["protocol", "voltage", "current", "soc"].map(|key| battery[key].clone());
    assert_eq!(values, [json!("pylontech-lv"), json!(52.88), json!(-4.1), json!(71)], "{text}");
    assert_eq!(json["passed"], true);
    let (text, json) = run(&["diagnose"], "growatt-v104");
    assert_eq!((&json["protocols"], &json["findings"]), (&json!(["growatt-lv"]), &json!([])), "{text}");
    assert_eq!(json["batteries"][0]["force_charge_request"], false);
}

#[test]
fn a_mismatch_names_both_ends_whichever_protocol_is_named() {
    for args in [
        &["diagnose"][..],
        &["validate"],
        &["validate", "-p", "pylontech-lv"],
        &["diagnose", "-p", "sigineer-bms"],
    ] {
        let (text, json) = run(args, "pylon-battery-growatt-inverter");
        assert_eq!(errors(&json), ["error mismatch"], "{text}");
        assert!(
            text.contains("the battery speaks pylontech-lv, but the inverter speaks sigineer-bms"),
            "{text}"
        );
    }
    assert!(run(&["diagnose"], "pylon-battery-growatt-inverter").0.contains("MISMATCH"));
    assert!(run(&["detect"], "pylon-battery-growatt-inverter").0.contains("sigineer-bms or growatt-lv"));
}

#[test]
fn a_high_voltage_inverter_does_not_match_a_low_voltage_battery() {
    let document = bus(&[&SHARED, &PYLONTECH, &["00004200#0000000000000000"]]).run(&["diagnose"]);
    assert_eq!(errors(&document), ["error mismatch"]);
    assert!(document["findings"].to_string().contains("speaks pylontech-hv"));
}

#[test]
fn an_inverter_of_another_dialect_is_a_mismatch_only_if_it_shows_that() {
    let document = bus(&[&SHARED, &PYLONTECH, &[DEYE_CLOCK]]).run(&["diagnose"]);
    assert_eq!(kinds(&document), ["warning mismatch"]);
    assert!(document["findings"].to_string().contains("speaks deye-lv, so it may misread"));
    let silent_clock = "305#0000000000000000";
    for log in [
        bus(&[&SHARED, &DEYE, &[DEYE_CLOCK]]),
        bus(&[&SHARED, &DEYE, &[silent_clock]]),
        bus(&[&SHARED, &PYLONTECH, &[silent_clock]]),
        // An inverter that tries two protocols.
        bus(&[&SHARED, &PYLONTECH, &[silent_clock, "301#0001000000000000"]]),
    ] {
        assert!(!log.run(&["diagnose"])["findings"].to_string().contains("mismatch"), "{}", log.text());
    }
}

#[test]
fn deyes_own_ids_outweigh_the_name() {
    let fuse_blown = [
        "359#0000000000001000",
        DEYE[1],
        PYLONTECH[2],
        DEYE[3],
        "363#F005F00500000000",
        "364#0100000001000000",
    ];
    let battery = &bus(&[&SHARED, &fuse_blown]).run(&["diagnose"])["batteries"][0];
    assert_eq!((&battery["protocol"], &battery["can_charge"]), (&json!("deye-lv"), &json!(false)));
}

#[test]
fn a_fault_in_another_dialects_message_is_not_passed_over() {
    let with = |alarms| bus(&[&SHARED, &PYLONTECH, &[alarms]]).run(&["diagnose"]);
    let document = with("35A#0500000000000000");
    assert_eq!(errors(&document), ["error alarm"]);
    assert!(document["findings"].to_string().contains("-p sma-sunny-island"));
    assert_eq!(with("35A#AAAAAAAAAAAAAAAA")["passed"], true);
}

#[test]
fn a_short_name_and_padding_fail_no_battery() {
    let log = bus(&[&["351#280258028403FFFF"], &SHARED[1..], &PYLONTECH[..2], &["35E#5059544553"]]);
    assert_eq!(errors(&log.run(&["diagnose"])), [""; 0]);
}

#[test]
fn an_inverter_may_go_by_the_permission_during_a_fault() {
    // The battery is too cold, allows only discharge, and gives 10 A.
    let log = bus(&[&SHARED[..2], &["356#A8149CFFECFF", "359#1000000001504E", "35C#4000"]]);
    assert!(!log.run(&["diagnose"])["findings"].to_string().contains("over-limit"));
}
