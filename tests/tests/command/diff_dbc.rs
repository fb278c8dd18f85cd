//! `cellwire diff` with a DBC on one side or both.

use crate::common::{cellwire, cellwire_with, root};
use crate::diffing::{Edits, changes, decoded, outline, sorted};
use cellwire_spec::Spec;
use serde_json::{Value, json};

const MISTAKEN: &str = "tests/data/diff/mistaken.dbc";
const OTHER_HABITS: &str = "tests/data/diff/other-habits.dbc";

fn breaking(dbc: &str, protocol: &str) -> Vec<Value> {
    changes(dbc, protocol).into_iter().filter(|change| change["severity"] == "breaking").collect()
}

#[test]
fn a_protocol_and_its_own_dbc_do_not_differ() {
    let folder = Edits::new();
    let mut cases: Vec<(&str, &[&str])> = Spec::builtin_ids().map(|id| (id, &[][..])).collect();
    cases.extend([
        ("tests/data/diff/base.toml", &[][..]),
        ("mg-smartlink-mx@1.0", &["--celsius", "--source", "0x33,0x34", "--match", "exact"]),
        ("inventus-esagv4860", &["--node", "1"]),
    ]);
    for (protocol, options) in cases.into_iter().step_by(cellwire_tests::stride(4)) {
        let dbc =
            folder.write("own.dbc", &cellwire(&[&["export", "-p", protocol], options].concat()).expect(0));
        assert_eq!(outline(&changes(protocol, &dbc)), [""; 0], "{protocol}");
        assert_eq!(outline(&changes(&dbc, protocol)), [""; 0], "{protocol}");
    }
}

#[test]
fn an_old_dbc_lacks_what_later_revisions_add() {
    let folder = Edits::new();
    let dbc = folder.write("old.dbc", &cellwire(&["export", "-p", "mg-master-hv@2.24"]).expect(0));
    assert_eq!(
        outline(&changes(&dbc, "mg-master-hv@1.25")),
        outline(&changes("mg-master-hv@2.24", "mg-master-hv@1.25"))
    );
}

#[test]
fn wrong_scale_sign_and_byte_order_are_shown_with_both_readings() {
    let found = breaking(MISTAKEN, "sigineer-bms");
    let paths =
        ["voltage", "current", "temperature"].map(|signal| format!("breaking changed pack_status.{signal}"));
    assert_eq!(outline(&found), sorted(paths));

    let folder = Edits::new();
    let imported = folder.write("mistaken.toml", &cellwire(&["import", MISTAKEN]).expect(0));
    for (change, (theirs, ours)) in found.iter().zip([
        ("pack_volts", "voltage"),
        ("pack_amps", "current"),
        ("temperature", "temperature"),
    ]) {
        let value = |protocol, signal: &str| {
            let line: Value = serde_json::from_str(&decoded(protocol, change, "json")).unwrap();
            line["signals"][signal].as_f64().unwrap()
        };
        let (old, new) = (value(&imported, theirs), value("sigineer-bms", ours));
        assert_ne!(old, new);
        assert!(change["readings"]["old"].as_str().unwrap().contains(&format!("= {old} ")), "{change}");
        assert!(change["readings"]["new"].as_str().unwrap().contains(&format!("= {new} ")), "{change}");
    }
}

#[test]
fn other_addresses_names_units_and_multiplexors_are_no_mistakes() {
    assert_eq!(outline(&breaking(OTHER_HABITS, "mg-master-hv")), [""; 0]);
    let missing = outline(&changes(OTHER_HABITS, "mg-master-hv"));
    assert!(missing.contains(&"compatible added dc_detailed_status.soh".to_owned()));
    assert!(!missing.iter().any(|line| line.starts_with("compatible added status_1")));
}

#[test]
fn each_mistake_is_one_change_under_the_name_in_the_spec() {
    let folder = Edits::new();
    for (edit, path) in [
        (r#"(10,0) [0|0] "mV" => (1,0) [0|0] "mV""#, "battery_status.voltage"),
        ("(0.01,-273.15) => (0.01,-273)", "battery_status.temperature"),
        (r#""Amps" => "V""#, "battery_status.current"),
        ("24|16@1- => 16|16@1-", "battery_status.current"),
        ("SOC m0 : 40 => SOC m0 : 24", "dc_detailed_status.soc"),
        ("m1 : 32|16@1+ => m1 : 39|16@0+", "dc_detailed_status.remaining_capacity"),
        ("m60813 : 32|16@1- => m60813 : 32|16@1+", "voltage.voltage"),
        ("m60815 : 32|16 => m60815 : 32|8", "current.current"),
        ("32|32@1+ => 39|32@0+", "status_1.flags"),
        ("Volts m60813 => Voltage m60812", "voltage"),
    ] {
        let found = breaking(&folder.of("other-habits.dbc", &[edit]), "mg-master-hv");
        assert_eq!(outline(&found), [format!("breaking changed {path}")], "{edit}");
        assert!(!decoded("mg-master-hv", &found[0], "json").is_empty() || path == "voltage", "{edit}");
    }
}

#[test]
fn swapped_flags_values_and_ids_are_found() {
    let (folder, spec) = (Edits::new(), "tests/data/diff/base.toml");
    let own = cellwire(&["export", "-p", spec]).expect(0);
    let swap = |a: &str, b: &str| own.replace(a, "\0").replace(b, a).replace('\0', b);
    let flags =
        ["flags.bit_0", "flags.bit_1", "latched.bit_0", "latched.bit_1"].map(|path| format!("status.{path}"));
    for (text, paths) in [
        (swap("too_hot", "too_cold"), &flags[..]),
        (swap("\"standby\"", "\"running\""), &["status.state.value_0".into(), "status.state.value_2".into()]),
        (own.replace(" 256 ", " 257 "), &["pack".into()]),
    ] {
        let found = changes(spec, &folder.write("edited.dbc", &text));
        assert_eq!(outline(&found), sorted(paths.iter().map(|path| format!("breaking changed {path}"))));
        assert!(found.iter().all(|change| change["witness"].is_array()));
    }
}

#[test]
fn two_dbc_files_compare_as_two_specs_do() {
    let folder = Edits::new();
    assert_eq!(outline(&changes(MISTAKEN, &folder.of("mistaken.dbc", &[]))), [""; 0]);
    let edited = folder.of("mistaken.dbc", &["7|16@0+ (0.1,0) => 7|16@0+ (0.01,0)", "SOH : 56 => SOH : 50"]);
    assert_eq!(
        outline(&changes(MISTAKEN, &edited)),
        ["breaking changed pack.pack_volts", "breaking changed pack.soh"]
    );
}

#[test]
fn what_is_not_compared_is_said() {
    let folder = Edits::new();
    let edited = folder.of("mistaken.dbc", &["SG_ Unsafe : 63|1 => SG_ Unsafe : 99|1"]);
    let stderr = cellwire(&["diff", &edited, "sigineer-bms"]).stderr;
    assert!(stderr.contains("not compared") && stderr.contains("Pack.Unsafe"), "{stderr}");
}

#[test]
fn a_capture_shows_how_often_a_dbc_misreads() {
    let folder = Edits::new();
    let dbc = folder.of("other-habits.dbc", &["24|16@1- => 24|16@1+", "m1 : 32|16@1+ => m1 : 39|16@0+"]);
    let capture = "09F21433#2090147B00777407\n09F21433#20901485FF777407\n09F21433#209014FF7F777407\n\
        19F21233#000B070000506258\n19F21233#0102FFFFE000FFFF\n19F21233#200B080000506258\n19F21233#2102FFFF0101FFFF\n";
    let found =
        cellwire_with(&["diff", &dbc, "mg-master-hv", "--capture", "-", "--format", "json"], capture).json();
    let count = |path: &str| {
        found["changes"].as_array().unwrap().iter().find(|c| c["path"] == path).unwrap()["capture"].clone()
    };
    assert_eq!(count("battery_status.current"), json!({"messages": 3, "affected": 1, "first_line": 2}));
    assert_eq!(
        count("dc_detailed_status.remaining_capacity"),
        json!({"messages": 2, "affected": 1, "first_line": 5})
    );
}

#[test]
fn copying_each_correction_mends_the_dbc() {
    let mut text = std::fs::read_to_string(root().join(MISTAKEN)).unwrap();
    for change in breaking(MISTAKEN, "sigineer-bms") {
        let name = change["readings"]["old"].as_str().unwrap().split(' ').next().unwrap();
        let (_, correction) = change["text"].as_str().unwrap().split_once("in DBC terms: ").unwrap();
        let line = text.lines().find(|line| line.contains(&format!("SG_ {name} "))).unwrap();
        text = text.replace(line, &format!(" SG_ {name} : {} X", correction.replace(") ", ") [0|0] ")));
    }
    assert_eq!(outline(&breaking(&Edits::new().write("mended.dbc", &text), "sigineer-bms")), [""; 0]);
}

#[test]
fn a_signal_that_takes_in_its_neighbour_has_a_witness() {
    let folder = Edits::new();
    let dbc = folder.of("mistaken.dbc", &["SOH : 56|7 => SOH : 56|8", "SG_ Unsafe => // "]);
    let found = breaking(&dbc, "sigineer-bms");
    let change = found.iter().find(|change| change["path"] == "pack_status.soh").unwrap();
    assert_eq!(change["readings"], json!({"old": "SOH = 226 %, which is out of range", "new": "soh = 98 %"}));
}

#[test]
fn a_raw_status_word_is_no_mistake_but_a_misnamed_one_is() {
    let folder = Edits::new();
    let found = |name: &str| {
        let text = format!("BO_ 785 Limits: 8 BMS\n SG_ {name} : 55|16@0+ (1,0) [0|0] \"\" X\n");
        outline(&breaking(&folder.write("word.dbc", &text), "sigineer-bms"))
    };
    assert_eq!(found("StatusWord"), [""; 0]);
    assert_eq!(found("State"), ["breaking changed limits.state"]);
}

#[test]
fn a_sentinel_is_compared_only_if_the_dbc_states_one() {
    let folder = Edits::new();
    let found = |raw: u16| {
        let attribute =
            format!("BO_ 2582778419 => BA_ \"GenSigSNA\" SG_ 2314343475 PackVoltage {raw};\nBO_ 2582778419");
        breaking(&folder.of("other-habits.dbc", &[&attribute]), "mg-master-hv")
    };
    assert_eq!(outline(&found(0x7FFF)), [""; 0]);
    assert_eq!(found(0xFFFF)[0]["readings"], json!({"old": "PackVoltage = n/a", "new": "voltage = -0.01 V"}));
}

#[test]
fn messages_that_a_logger_has_joined_are_counted_too() {
    let folder = Edits::new();
    let dbc = folder.of("other-habits.dbc", &["m1 : 32|16@1+ => m1 : 39|16@0+"]);
    let capture = "2024-01-01-00:00:00.000,6,127506,51,255,11,07,00,00,50,62,58,02,ff,ff,e0,00\n\
        2024-01-01-00:00:01.000,6,127506,51,255,11,08,00,00,50,62,58,02,ff,ff,01,01\n";
    let found =
        cellwire_with(&["diff", &dbc, "mg-master-hv", "--capture", "-", "--format", "json"], capture).json();
    assert_eq!(found["changes"][0]["capture"], json!({"messages": 2, "affected": 1, "first_line": 1}));
}

#[test]
fn a_wide_signal_may_be_split_but_not_cut_short() {
    let folder = Edits::new();
    for spec in ["tests/specs/awkward.toml", "tests/specs/awkward_rust.toml"] {
        let dbc = folder.write("own.dbc", &cellwire(&["export", "-p", spec]).expect(0));
        let found = outline(&changes(spec, &dbc));
        assert!(found.iter().all(|line| line.starts_with("cosmetic")), "{found:?}");
    }
    let short =
        folder.write("short.dbc", "BO_ 258 Counter: 8 BMS\n SG_ Count : 0|32@1+ (1,0) [0|0] \"\" X\n");
    assert_eq!(
        outline(&breaking(&short, "tests/specs/awkward.toml")),
        ["breaking changed wide_counter.count"]
    );
}

#[test]
fn one_part_of_a_split_value_must_have_its_offset() {
    let folder = Edits::new();
    let plain = folder.of("base.toml", &[r#"type = "u32" => type = "u32", scale = "1 h""#]);
    let dbc = folder.write("plain.dbc", &cellwire(&["export", "-p", &plain]).expect(0));
    let shifted = folder.of("base.toml", &[r#"type = "u32" => type = "u32", scale = "1 h", offset = 5"#]);
    assert_eq!(outline(&changes(&dbc, &shifted)), ["breaking changed identity.cycles"]);
    let own = folder.write("own.dbc", &cellwire(&["export", "-p", &shifted]).expect(0));
    assert_eq!(outline(&changes(&own, &shifted)), [""; 0]);
}
