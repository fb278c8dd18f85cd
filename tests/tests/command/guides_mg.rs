//! Holds the MG and NMEA 2000 specs to the frames and histories that their guides print.

use crate::common::{cellwire, cellwire_with};
use serde_json::{Value, json};

const HV: &str = "mg-master-hv";
const J1939: &str = "mg-master-hv-j1939";
const MX: &str = "mg-smartlink-mx";

fn decode(protocol: &str, frames: &[&str]) -> Vec<Value> {
    cellwire(&[&["decode", "-p", protocol, "--format", "json"], frames].concat()).json_lines()
}

/// The signals of the one message that the frames make.
#[track_caller]
fn signals(protocol: &str, frames: &[&str]) -> Value {
    let messages = decode(protocol, frames);
    assert_eq!(messages.len(), 1, "{protocol} {frames:?}: {messages:?}");
    messages[0]["signals"].clone()
}

/// Whether a revision knows the frame.
fn defines(protocol: &str, revision: &str, frame: &str) -> bool {
    let protocol = format!("{protocol}@{revision}");
    !cellwire(&["decode", "-p", &protocol, "--format", "json", frame]).expect(0).is_empty()
}

/// The bits of a flags message that a revision names. `head` is the frame up to the flags.
fn named_bits(protocol: &str, revision: &str, head: &str, bytes: usize) -> Vec<usize> {
    let all_set = format!("{head}{}", "FF".repeat(bytes));
    let decoded = signals(&format!("{protocol}@{revision}"), &[&all_set]);
    let names = decoded["flags"].as_array().unwrap();
    assert_eq!(names.len(), bytes * 8);
    (0..names.len()).filter(|&bit| names[bit] != format!("bit_{bit}")).collect()
}

fn added_bits(protocol: &str, [old, new]: [&str; 2], head: &str, bytes: usize) -> Vec<usize> {
    let before = named_bits(protocol, old, head, bytes);
    let after = named_bits(protocol, new, head, bytes);
    assert!(before.iter().all(|bit| after.contains(bit)), "{head} lost a bit in {new}");
    after.into_iter().filter(|bit| !before.contains(bit)).collect()
}

#[test]
fn printed_frames_decode_and_encode_to_the_same_frame() {
    let request = |register: &str| json!({ "register": register, "mask": 0xFFFF });
    let refusal = |register: &str| json!({ "register": register, "code": "invalid_request" });
    let control = |state: &str, address: u8| json!({ "state": state, "address": address });
    let printed: [(&[&str], &str, Value); 13] = [
        (&[HV, MX], "1CEF5020#669901000201FFFF", request("firmware_version")),
        (&[HV, MX], "1CEFFF50#6699020100000401", json!({ "identifier": 0, "version": "1.04.00" })),
        (&[HV, MX], "1CEF2050#6699020002010080", refusal("firmware_version")),
        (&[HV], "1CEFFF20#6699780320FFFFFF", control("heartbeat", 0xFF)),
        (&[HV], "1CEFFF50#6699780300000000", control("waiting_for_user", 0)),
        (&[HV, MX], "1CEFFF20#6699780321500000", control("start", 0x50)),
        (&[HV, MX], "1CEFFF50#6699780311000000", control("received_can_start", 0)),
        (&[HV], "1CEFFF50#6699780301000000", control("precharging", 0)),
        (&[HV], "1CEFFF50#6699780302000000", control("operating", 0)),
        (&[MX], "1CEF5020#889CF0DEA0860100", json!({ "current_limit": 100 })),
        (&[MX], "1CEF5020#889C0100F0DEFFFF", request("temporary_charge_limit")),
        (&[MX], "1CEFFF50#889CF0DEA0860100", json!({ "current_limit": 100 })),
        (&[MX], "1CEF2050#889C0200F0DE0080", refusal("temporary_charge_limit")),
    ];
    for (protocols, frame, expected) in printed {
        for &protocol in protocols {
            let message = &decode(protocol, &[frame])[0];
            for (name, value) in expected.as_object().unwrap() {
                let found = &message["signals"][name];
                let same_number = value.is_number() && found.as_f64() == value.as_f64();
                assert!(found == value || same_number, "{protocol} {frame}: {name} is {found}");
            }
            let log = cellwire_with(&["encode", "-p", protocol, "--json", "-"], format!("{message}\n"));
            assert_eq!(log.expect(0).split_whitespace().last(), Some(frame), "{protocol}");
        }
    }
}

#[test]
fn master_hv_revisions_add_the_bits_in_the_history() {
    let words = ["4021", "4121", "4221", "4321", "4421", "4521"].map(|id| format!("1CEFFF50#889C{id}"));
    let added = |revisions| words.each_ref().map(|head| added_bits(HV, revisions, head, 4));
    assert_eq!(added(["2.22", "2.24"]), [vec![], vec![], vec![], vec![5], vec![], vec![]]);
    assert_eq!(added(["2.24", "1.25"]), [vec![29], vec![], vec![27], vec![6], vec![20, 21], vec![]]);
}

#[test]
fn j1939_revisions_add_the_bits_in_the_history() {
    let words = [("0DFF4150#", 4), ("0DFF4250#", 8), ("0DFF4350#", 8)];
    let added = |revisions| words.map(|(head, bytes)| added_bits(J1939, revisions, head, bytes));
    assert_eq!(added(["2.8", "2.9"]), [vec![], vec![23], vec![]]);
    assert_eq!(added(["2.10", "2.11"]), [vec![10, 14, 15], vec![24, 25, 26], vec![43]]);
    assert!(added(["2.11", "1.28"]).iter().all(Vec::is_empty));
}

#[test]
fn messages_come_and_go_as_the_histories_say() {
    for (protocol, without, with, frame) in [
        (HV, "2.10", "2.11", "1CEFFF50#889CEE4839650C00"), // system voltage
        (HV, "2.11", "2.22", "18EEFF50#AE00109100AA46C0"), // address claim
        (HV, "2.22", "2.24", "1CEFFF50#66997A03523D0100"), // output voltage
        (MX, "1.2", "1.3", "1CEFFF50#889CF0DEA0860100"),   // temporary charge limit
        (MX, "1.5", "1.4", "1CEFFF50#669914204B000000"),   // charger link percentage
    ] {
        assert!(defines(protocol, with, frame), "{protocol}@{with} lacks {frame}");
        assert!(!defines(protocol, without, frame), "{protocol}@{without} has {frame}");
    }
}

#[test]
fn a_hot_battery_read_as_negative_before_the_kelvin_typo_was_fixed() {
    // 0x8223 is 33315 unsigned, and -32221 signed.
    let temperature = |protocol| signals(protocol, &["19F21450#0090140000238207"])["temperature"].clone();
    for protocol in ["mg-smartlink-mx@1.0", "mg-master-hv@2.22"] {
        assert_eq!(temperature(protocol), -322.21, "{protocol}");
    }
    for protocol in ["mg-smartlink-mx@1.1", "mg-master-hv@2.24", "nmea2000-bms", "nmea2000"] {
        assert_eq!(temperature(protocol), 333.15, "{protocol}");
    }
}

#[test]
fn the_smartlink_has_a_state_of_health_from_1_2() {
    let frames = ["19F21250#000B070000506258", "19F21250#0102FFFFE000FFFF"];
    assert_eq!(signals("mg-smartlink-mx@1.1", &frames).get("soh"), None);
    assert_eq!(signals("mg-smartlink-mx@1.2", &frames)["soh"], 98.0);
}

#[test]
fn instance_225_is_the_lowest_cell_of_the_last_bank() {
    let frame = ["19F21450#E14801FF7F7D7307"];
    let decoded = signals(HV, &frame);
    assert_eq!((&decoded["bank"], &decoded["min_cell_voltage"]), (&json!(7), &json!(3.28)));
    assert_eq!(signals("nmea2000", &frame)["instance"], 225);
}

#[test]
fn a_register_number_belongs_to_its_prefix() {
    assert!(defines(HV, "1.28", "1CEFFF50#889C40210600C000"));
    assert!(!defines(HV, "1.28", "1CEFFF50#669940210600C000"));
}

#[test]
fn the_masters_missing_voltage_is_not_taken_for_a_reading_on_the_smartlink() {
    let frame = "1CEFFF50#889CEE4800000080";
    assert_eq!(signals(HV, &[frame])["voltage"], Value::Null);
    assert!(cellwire(&["decode", "-p", MX, frame]).expect(0).contains("out of range"));
}
