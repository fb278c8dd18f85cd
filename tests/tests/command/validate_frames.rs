//! The checks on single frames: for each, a planted fault and similar traffic that conforms.

use crate::common::{cellwire, cellwire_with};
use crate::validating::{Log, assert_clean, assert_says, only, summary, typed};
use serde_json::json;

const SIGINEER: &str = "sigineer-bms";
const HV: &str = "mg-master-hv";
const J1939: &str = "mg-master-hv-j1939";
const INVENTUS: &str = "inventus-esagv4860";

#[test]
fn length() {
    assert_says(
        &only(&typed(SIGINEER, &["313#1403FFFEFF65"]), "error length pack_status"),
        "6 bytes where the guide has 8",
    );
    only(&typed(INVENTUS, &["731#0500"]), "warning length heartbeat");
    only(&typed(HV, &["1CEFFF50#6699"]), "error length");
    assert_clean(&typed(SIGINEER, &["313#1403FFFEFF6540DD"]));
    // Real devices leave the amp hours out of PGN 127506.
    assert_clean(&typed("nmea2000", &["19F21250#00090100005062FF", "19F21250#01FFFFFFFFFFFFFF"]));
}

#[test]
fn an_sdo_of_the_wrong_size() {
    let finding =
        only(&typed(INVENTUS, &["631#23171000E8030000"]), "error length producer_heartbeat_time_write");
    assert_says(&finding, "4 data bytes where the guide has 2");
    assert_clean(&typed(INVENTUS, &["631#2B171000E8030000"]));
    // 0x22 gives no size.
    assert_clean(&typed(INVENTUS, &["631#22171000E8030000"]));
}

#[test]
fn out_of_range() {
    let finding = only(
        &typed(SIGINEER, &["313#1403FFFEFF6564DD", "313#1403FFFEFF6565DD"]),
        "error out-of-range pack_status.soc",
    );
    let facts = ["value", "allowed", "section", "first_line", "count"].map(|key| finding[key].clone());
    assert_eq!(facts, [json!("101"), json!("0 to 100 %"), json!("2.2.3"), json!(2), json!(1)]);
    assert_eq!(finding["causes"], json!([]));
    assert_clean(&typed("nmea2000", &["19F21450#00FF7FFE7FFFFFFF"]));
}

#[test]
fn unknown_value() {
    only(&typed(SIGINEER, &["311#023800FA03E80362"]), "error unknown-value limits.connection");
    only(&typed("nmea2000", &["19F21450#009014FD7F777407"]), "warning unknown-value battery_status.current");
    assert_clean(&typed(SIGINEER, &["311#023800FA03E80262"]));
    // The list of ACK codes is open, and counters run through the reserved values.
    only(&typed(HV, &["1CEF2050#669902008DED3492"]), "warning refused vreg_ack");
    assert_clean(&typed("nmea2000", &["19F21450#00901485FF7774FD"]));
}

#[test]
fn reserved_bits() {
    assert_says(&only(&typed(SIGINEER, &["311#023800FA03E88162"]), "warning reserved-bits limits"), "byte 6");
    let finding =
        only(&typed(J1939, &["0DFF4150#0000008000000000"]), "warning reserved-bits system_status.flags");
    assert_says(&finding, "define: 31");
    only(&typed(HV, &["1CEFFF50#66998DED90141200"]), "warning reserved-bits voltage");
    assert_clean(&typed(HV, &["1CEFFF50#66998DED90140000", "1CEFFF50#66998DED9014FFFF"]));
    // What a real inverter sends.
    assert_clean(&typed(SIGINEER, &["301#0B16212C37424D58"]));
}

#[test]
fn constant() {
    only(&typed("nmea2000-bms", &["19F21450#01480100007D7307"]), "warning constant min_cell_status.current");
    assert_clean(&typed("nmea2000-bms", &["19F21450#014801FF7F7D7307"]));
}

#[test]
fn priority() {
    assert_says(
        &only(&typed("nmea2000", &["09F21450#00901485FF777407"]), "warning priority battery_status"),
        "priority 2",
    );
    assert_clean(&typed("nmea2000", &["19F21433#00901485FF777407"]));
}

#[test]
fn id_format() {
    let finding = only(&typed(SIGINEER, &["00000313#1403FFFEFF6540DD"]), "warning id-format pack_status");
    assert_eq!(finding["errata"].as_array().unwrap().len(), 1);
    only(
        &typed("examples/acme-bms.toml", &["00000356#901485FFFF000000", "351#3802F40101020000"]),
        "warning id-format measurements",
    );
    assert_clean(&typed(SIGINEER, &["313#1403FFFEFF6540DD", "18000313#1403FFFEFF6540DD"]));
}

#[test]
fn unknown_message() {
    let finding = only(
        &typed(HV, &["1CEFFF50#6699341200000000", "1CEFFF50#6699351200000000"]),
        "warning unknown-message",
    );
    assert_says(&finding, "register 0x1234, 0x1235");
    assert_says(
        &only(&typed(INVENTUS, &["5B1#4F34120701000000"]), "warning unknown-message"),
        "object 0x1234:07",
    );
    only(&typed(HV, &["1CEF5020#669901003412FFFF"]), "warning unknown-message vreg_request");
    only(&typed("nmea2000-bms", &["19F21450#05901485FF777407"]), "warning unknown-message");
    // A refusal names the unknown register rightly, and a mask may reach a known one.
    only(&typed(HV, &["1CEF2050#6699020034120080", "1CEF5020#669901008CEDFCFF"]), "warning refused vreg_ack");
}

#[test]
fn inconsistent() {
    let finding =
        only(&typed(SIGINEER, &["319#C00CD90CF0040B00"]), "error inconsistent cell_status.min_cell_voltage");
    assert_says(&finding, "3.312 V while max_cell_voltage is 3.289 V");
    assert_clean(&typed(SIGINEER, &["319#C00CF00CF0040B00"]));
}

#[test]
fn inconsistent_across_messages() {
    let lowest = |volts: u16| format!("19F21450#01{:04X}FF7FFFFF00", volts.swap_bytes());
    let highest = |volts: u16| format!("19F21450#02{:04X}FF7FFFFF00", volts.swap_bytes());
    let check =
        |frames: &[String]| typed("nmea2000-bms", &frames.iter().map(String::as_str).collect::<Vec<_>>());
    let expected = "error inconsistent min_cell_status.min_cell_voltage";
    only(&check(&[lowest(340), highest(330)]), expected);
    only(&check(&[lowest(320), highest(330), lowest(340), highest(335)]), expected);
    // A rising pack: for a moment the new lowest is above the old highest.
    assert_clean(&check(&[lowest(320), highest(330), lowest(340), highest(350), lowest(360), highest(370)]));
    assert_clean(&check(&[lowest(340), highest(0x7FFF)]));
    assert_clean(&check(&[lowest(340), highest(330).replace("450#", "451#")]));
}

#[test]
fn likely_causes() {
    let causes = |protocol, frames: &[&str]| typed(protocol, frames)["findings"][0]["causes"].clone();
    let negative = "in range if signed: was a negative value sent? It would be -100 A";
    assert_eq!(causes(SIGINEER, &["311#023800FAFC180162"]), json!([negative]));
    assert_eq!(
        causes(SIGINEER, &["311#380200FA03E80162"]),
        json!(["in range if the bytes are swapped: 56.8 V"])
    );
    assert_eq!(
        causes("mg-master-hv-j1939@2.10", &["0DFF4150#0004000000000000"]),
        json!(["defined since revision 2.11"])
    );
    assert_eq!(
        causes("mg-smartlink-mx", &["1CEFFF50#6699142032000000"]),
        json!(["defined until revision 1.4"])
    );
    assert!(causes(SIGINEER, &["313#1403FFFEFF65FFDD"])[0].as_str().unwrap().contains("not available"));
}

#[test]
fn a_cause_must_explain_every_frame() {
    let causes = |protocol, frames: &[&str]| typed(protocol, frames)["findings"][0]["causes"].clone();
    assert_eq!(causes(SIGINEER, &["311#023800FA03E80162", "311#380200FA03E80162"]), json!([]));
    assert_eq!(causes(SIGINEER, &["311#023800FAFC180162", "311#023800FA7FF00162"]), json!([]));
    assert_eq!(
        causes("mg-master-hv-j1939@2.10", &["0DFF4150#0004000000000000", "0DFF4150#0000008000000000"]),
        json!([])
    );
}

#[test]
fn bus_errors_and_unreadable_lines() {
    let good = "(1.0) can0 313#1403FFFEFF6540DD\n";
    let check = |middle: &str| {
        cellwire_with(&["validate", "-p", SIGINEER, "--format", "json"], [good, middle, good].concat()).json()
    };
    let document = check("(1.0) can0 20000080#0000000000000000\n");
    only(&document, "warning bus-error");
    assert_eq!((&document["frames"], &document["bus_errors"]), (&json!(2), &json!(1)));
    assert_eq!(only(&check("(1.0) can0 313#14XY\n"), "warning unreadable-line")["first_line"], 2);
    let document = check("# a comment\n\n(1.0) can0 313#R\n(1.0) can0 313##01403FFFEFF65FFDD\n");
    assert_clean(&document);
    assert_eq!(
        ["frames", "decoded", "remote", "fd"].map(|key| document[key].as_u64().unwrap()),
        [4, 2, 1, 1]
    );
}

#[test]
fn many_bad_frames_make_one_finding() {
    let log =
        Log((0..5000).map(|index| (0.0, format!("313#1403FFFEFF65{:02X}DD", 101 + index % 100))).collect());
    assert_eq!(only(&log.validate(SIGINEER), "error out-of-range pack_status.soc")["count"], 5000);
    let log = Log((0..3000)
        .map(|index| (0.0, format!("1CEFFF50#6699{:02X}{:02X}00000000", index % 256, 0x50 + index / 256)))
        .collect());
    assert_says(&only(&log.validate(HV), "warning unknown-message"), "and more");
}

#[test]
fn the_exit_status_follows_the_worst_finding() {
    let status = |args: &[&str]| cellwire(&[&["validate", "-p", SIGINEER], args].concat()).status;
    let (warning, error) = ("00000313#1403FFFEFF6540DD", "313#1403FFFEFF6565DD");
    assert_eq!(status(&[warning]), 0);
    assert_eq!(status(&[warning, "--strict"]), 1);
    assert_eq!(status(&[warning, "--strict", "--allow", "id-format"]), 0);
    assert_eq!(status(&[error]), 1);
    assert_eq!(status(&[error, "--allow", "period,out-of-range"]), 0);
    assert_eq!(status(&[error, "--allow", "everything"]), 2);
    assert_eq!(status(&["no-such.log"]), 2);
}

#[test]
fn nothing_to_validate_never_passes() {
    for args in [&["-p", SIGINEER, "123#00"][..], &["123#00"], &["-p", SIGINEER], &[]] {
        let run = cellwire(&[&["validate", "--format", "json", "--allow", "missing"], args].concat());
        assert_eq!((run.status, summary(&run.json())), (1, vec!["error missing".to_owned()]), "{args:?}");
    }
}

#[test]
fn junit_has_a_case_for_each_code() {
    let xml =
        cellwire(&["validate", "-p", SIGINEER, "--format", "junit", "00000319#C00CD90CF0040B00"]).expect(1);
    assert!(xml.contains(r#"tests="20" failures="1" errors="0" skipped="4""#), "{xml}");
    assert_eq!((xml.matches("<testcase ").count(), xml.matches("<system-out>warning: ").count()), (20, 1));
}

#[test]
fn text_from_a_spec_stays_text() {
    let folder = tempfile::tempdir().unwrap();
    let spec = std::fs::read_to_string(crate::common::root().join("examples/acme-bms.toml")).unwrap();
    let path = folder.path().join("odd.toml");
    std::fs::write(
        &path,
        spec.replace(r#"section = "2.1""#, r#"section = "<&>\u001B[2J\u009B""#)
            .replace("0.1 V", "0.1 <V>")
            .replace(r#"means = "charge_voltage_limit", "#, ""),
    )
    .unwrap();
    for format in ["text", "json", "junit"] {
        let output =
            cellwire(&["validate", "-p", path.to_str().unwrap(), "--format", format, "351#0000F40101020000"])
                .expect(1);
        assert!(!output.contains(['\u{1B}', '\u{9B}']), "{output}");
        assert_eq!(output.contains("<V>"), format != "junit", "{output}");
    }
}
