//! The diff of each pair of neighbouring MG revisions is what the guide's document history says.

use crate::diffing::{changes, decoded, outline, sorted};
use cellwire_spec::Spec;

const UNSIGNED_KELVIN: [&str; 3] = [
    "breaking changed battery_status.temperature",
    "breaking changed min_cell_status.min_cell_temperature",
    "breaking changed max_cell_status.max_cell_temperature",
];

/// `history` has every revision but the first, with what it changed.
fn assert_history(id: &str, history: &[(&str, Vec<String>)]) {
    let revisions = Spec::builtin(id).unwrap().newest().revisions;
    assert!(revisions[1..].iter().map(|revision| &revision.name).eq(history.iter().map(|(name, _)| name)));
    for (before, (revision, expected)) in revisions.iter().zip(history) {
        let found = changes(&format!("{id}@{}", before.name), &format!("{id}@{revision}"));
        assert_eq!(outline(&found), sorted(expected), "{id}@{revision}");
    }
}

fn added(paths: &[&str]) -> Vec<String> {
    paths.iter().map(|path| format!("compatible added {path}")).collect()
}

fn bits(message: &str, bits: &[u32]) -> Vec<String> {
    bits.iter().map(|bit| format!("compatible added {message}.flags.bit_{bit}")).collect()
}

fn undocumented(paths: &[&str]) -> Vec<String> {
    paths.iter().map(|path| format!("undocumented changed {path}")).collect()
}

#[test]
fn master_hv() {
    let words = ["system_voltage", "status_1", "warning_1", "warning_2", "failure_1", "failure_2"];
    let relocated = sorted(["undocumented added output_voltage"]);
    let five_bits = [
        bits("status_1", &[29]),
        bits("warning_1", &[27]),
        bits("warning_2", &[6]),
        bits("failure_1", &[20, 21]),
    ];
    assert_history(
        "mg-master-hv",
        &[
            ("2.10", added(&["status_2", "mgreg_request", "mgreg_ack"])),
            ("2.11", added(&words)),
            (
                "2.22",
                [
                    undocumented(&["bms_status", "bms_error"]),
                    added(&["address_claim", "product_information"]),
                ]
                .concat(),
            ),
            ("2.24", [sorted(UNSIGNED_KELVIN), bits("warning_2", &[5]), relocated].concat()),
            ("1.25", five_bits.concat()),
            ("1.26", undocumented(&["mgreg"])),
            ("1.28", undocumented(&["combined_control"])),
        ],
    );
}

#[test]
fn master_hv_j1939() {
    let seven_bits = [
        bits("system_status", &[10, 14, 15]),
        bits("system_warnings", &[24, 25, 26]),
        bits("system_failures", &[43]),
    ];
    let mut history =
        vec![("2.9", bits("system_warnings", &[23])), ("2.10", Vec::new()), ("2.11", seven_bits.concat())];
    // From here on the history is about chapter 3.
    history.extend(["2.22", "2.24", "1.25", "1.26", "1.28"].map(|revision| (revision, Vec::new())));
    assert_history("mg-master-hv-j1939", &history);
}

#[test]
fn smartlink_mx() {
    let additions =
        added(&["temporary_charge_limit", "temporary_discharge_limit", "combined_control.state.value_35"]);
    assert_history(
        "mg-smartlink-mx",
        &[
            ("1.1", [sorted(UNSIGNED_KELVIN), undocumented(&["system_voltage"])].concat()),
            ("1.2", added(&["dc_detailed_status.soh"])),
            ("1.3", [additions, sorted(["cosmetic changed restart_request"])].concat()),
            ("1.4", undocumented(&["mgreg"])),
            ("1.5", sorted(["breaking removed charger_link_percentage"])),
        ],
    );
}

#[test]
fn a_hot_battery_reads_as_negative_before_smartlink_1_1() {
    let (old, new) = ("mg-smartlink-mx@1.0", "mg-smartlink-mx@1.1");
    let found = changes(old, new);
    let change = found.iter().find(|change| change["path"] == "battery_status.temperature").unwrap();
    let kelvin = |protocol| {
        let line: serde_json::Value = serde_json::from_str(&decoded(protocol, change, "json")).unwrap();
        line["signals"]["temperature"].as_f64().unwrap()
    };
    assert!(kelvin(old) < 0.0 && (327.68..350.0).contains(&kelvin(new)));
}

#[test]
fn the_register_that_smartlink_1_5_removes_is_named() {
    let found = changes("mg-smartlink-mx@1.4", "mg-smartlink-mx");
    assert!(found[0]["text"].as_str().unwrap().contains("0x2014"));
    assert!(found[0]["witness"][0].as_str().unwrap().contains("#66991420"));
}
