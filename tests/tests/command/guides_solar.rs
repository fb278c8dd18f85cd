//! The solar protocols: their ids, lengths and timing, and what goes wrong between two dialects.

use crate::common::{cellwire, cellwire_with};
use serde_json::{Value, json};

/// A log in which the frames come again every `period` seconds.
fn repeated(frames: &[&str], period: usize, times: usize) -> String {
    let cycle =
        |at: usize| frames.iter().map(move |frame| format!("({}.000000) can0 {frame}\n", 100 + at * period));
    (0..times).flat_map(cycle).collect()
}

/// The code and the message of each warning and error.
fn problems(protocol: &str, log: &str) -> Vec<(String, String)> {
    let document = cellwire_with(&["validate", "--format", "json", "-p", protocol, "-"], log).json();
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let findings =
        document["findings"].as_array().unwrap().iter().filter(|finding| finding["severity"] != "note");
    findings.map(|finding| (text(&finding["code"]), text(&finding["message"]))).collect()
}

fn effects(battery: &str, host: &str) -> String {
    let document = cellwire(&["diff", battery, host, "--format", "json"]).json();
    assert_eq!(document["effects"][0]["battery"], battery);
    document["effects"][0]["texts"].to_string()
}

#[test]
fn an_address_is_added_to_a_29_bit_id() {
    let decoded =
        cellwire(&["decode", "--format", "json", "-p", "pylontech-hv", "0000421F#7B0FB574D3044762"]);
    let decoded = &decoded.json_lines()[0];
    assert_eq!((&decoded["source"], &decoded["signals"]["current"]), (&json!(15), &json!(-12.3)));

    let encode = |more: &[&str]| {
        cellwire(&[&["encode", "-p", "pylontech-hv", "sleep_command", "command=wake"], more].concat())
    };
    assert_eq!(encode(&[]).expect(0).trim(), "00008201#AA00000000000000");
    assert_eq!(encode(&["--node", "0"]).expect(0).trim(), "00008200#AA00000000000000");
    // Address 16 would give the id of the relay command.
    assert!(encode(&["--node", "16"]).refusal().contains("0 to 15"));
}

#[test]
fn the_crate_decodes_an_address_in_a_29_bit_id() {
    use cellwire::pylontech_hv::Decoder;
    let source = |mut decoder: Decoder, frame: &str| {
        decoder.push(&frame.parse::<cellwire::Frame>().unwrap()).unwrap().map(|received| received.source)
    };
    assert_eq!(source(Decoder::new(), "00004210#7B0FB574D3044762"), Some(Some(0)));
    assert_eq!(source(Decoder::new().with_nodes(&[2]).unwrap(), "00004212#7B0FB574D3044762"), Some(Some(2)));
    assert_eq!(source(Decoder::new().with_nodes(&[2]).unwrap(), "00004211#7B0FB574D3044762"), None);
    assert!(Decoder::new().with_nodes(&[1, 17]).is_err());
}

#[test]
fn a_polled_battery_may_answer_at_any_steady_rate() {
    let log = cellwire(&["simulate", "-p", "pylontech-hv", "--duration", "0.5"]).expect(0);
    let frames: Vec<&str> = log.lines().filter_map(|line| line.split(' ').nth(2)).collect();
    assert_eq!(problems("pylontech-hv", &repeated(&frames, 5, 10)), []);

    let without_limits: Vec<&str> =
        frames.into_iter().filter(|frame| !frame.starts_with("00004221")).collect();
    let found = problems("pylontech-hv", &repeated(&without_limits, 5, 10));
    assert_eq!(found, [("missing".to_owned(), "limits".to_owned())]);
}

#[test]
fn a_sunny_island_waits_for_a_minute() {
    let frames = ["351#3802F401E903CC01", "355#47006300", "35A#0000000000000000"];
    assert_eq!(problems("sma-sunny-island", &repeated(&frames, 20, 6)), []);
    assert_ne!(problems("sma-sunny-island", &repeated(&frames, 90, 6)), []);
}

#[test]
fn pylontech_frames_may_be_short_or_padded() {
    for frame in ["355#47006300", "355#47006300FFFFFFFF", "351#3802F401E903", "35C#C000"] {
        assert_eq!(problems("pylontech-lv", &repeated(&[frame], 1, 1)), [], "{frame}");
    }
    assert_eq!(problems("pylontech-lv", &repeated(&["355#4700"], 1, 1))[0].0, "length");
}

#[test]
fn a_diff_of_dialects_has_the_sign_of_the_current() {
    let document = cellwire(&["diff", "pylontech-lv", "deye-lv", "--format", "json"]).json();
    let mut changes = document["changes"].as_array().unwrap().iter();
    let current = changes.find(|change| change["path"] == "pack_status.current").unwrap();
    assert_eq!(current["severity"], "breaking");
    assert_eq!(current["text"], "sign: positive while charging -> positive while discharging");
}

#[test]
fn a_diff_of_dialects_says_what_the_inverter_misreads() {
    let cases = [
        ("pylontech-lv", "deye-lv", "discharging at 18 A is read as charging"),
        ("pylontech-lv", "deye-lv", "an assumption about pylontech-lv"),
        // Bit 1 of 0x359 is overvoltage in one guide and undervoltage in the other.
        ("pylontech-lv", "deye-lv", "the fault overvoltage as the fault cell_undervoltage"),
        // Deye has alarms and errors where Pylontech has the letters "PN".
        ("pylontech-lv", "deye-lv", "A healthy battery seems to report"),
        ("pylontech-lv", "luxpower", "20048 Ah"),
        ("pylontech-lv", "sol-ark", "52.9 V is read as 529 V"),
        ("sma-sunny-island", "pylontech-lv", "Troubles go unnoticed"),
        ("pylontech-lv", "growatt-lv", "no battery message in common"),
        ("pylontech-lv", "mg-master-lv", "bit rates differ"),
        ("mg-master-lv-general", "mg-master-lv-sma", "No typical value and no trouble is misread"),
    ];
    for (battery, host, expected) in cases {
        let texts = effects(battery, host);
        assert!(texts.contains(expected), "{battery} to {host}: {texts}");
    }
    let revisions = cellwire(&["diff", "pylontech-lv@1.0", "pylontech-lv", "--format", "json"]).json();
    assert_eq!(revisions.get("effects"), None);
}
