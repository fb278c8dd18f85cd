//! `-p FILE.dbc`, and the losses that must not be silent.

use serde_json::json;

use super::{File, signals};
use crate::common::{cellwire, cellwire_with};
use crate::import::{TIDY, import};

const FRAME: &str = "100#90143F9C41060000";
const J1939: &str = "BA_ \"ProtocolType\" \"J1939\";\n";

#[test]
fn every_command_takes_a_dbc_and_tells_its_losses_once() {
    let file = File::new("Pack.DBC", &format!("{}{TIDY}what is this\n", crate::import::HEAD));
    let (dbc, output) = (file.path.as_str(), &format!("{}.out", file.path));
    let values = ["pack_amps=-12.5", "temp=25", "state=off", "ready=true"];
    for (args, expected) in [
        (vec!["decode", "-p", dbc, FRAME], "pack_volts=52.64 V"),
        (vec!["validate", "-p", dbc, FRAME], "pack"),
        (vec!["detect", "-p", dbc], "pack"),
        (vec!["report", "-p", dbc, "-o", output], ""),
        ([&["encode", "-p", dbc, "pack_status"], &values[..]].concat(), "100#FFFF3F9C41040000"),
        (vec!["simulate", "-p", dbc, "--duration", "1s", "-o", output], ""),
        (vec!["export", "-p", dbc, "--format", "kcd"], "pack_volts"),
        (vec!["export", "-p", dbc, "--format", "markdown"], "pack_volts"),
        (vec!["export", "-p", dbc, "--format", "rust"], "pub struct PackStatus"),
        (vec!["show", dbc], "pack_status"),
        (vec!["check", dbc, dbc], "3 messages"),
    ] {
        let log: String = (0..9).map(|tenth| format!("(1.{tenth}00000) can0 {FRAME}\n")).collect();
        let run = cellwire_with(&args, log);
        assert_eq!(run.stderr.matches("`what is this` is left out").count(), 1, "{args:?}: {}", run.stderr);
        let stdout = run.expect(0);
        assert!(stdout.contains(expected), "{args:?}: {stdout}");
    }
}

#[test]
fn a_dbc_is_never_overwritten_and_its_faults_are_named() {
    let file = File::dbc(TIDY);
    for command in ["export", "simulate", "decode"] {
        assert!(cellwire(&[command, "-p", &file.path, "-o", &file.path]).refusal().contains("is an input"));
    }
    let empty = File::dbc("");
    assert!(cellwire(&["show", &empty.path]).refusal().contains("not a DBC with messages"));
    assert_eq!(cellwire(&["check", &empty.path]).status, 1);
    assert!(cellwire(&["check", "missing.dbc"]).refusal().contains("cannot read missing.dbc"));
}

#[test]
fn a_long_list_of_losses_starts_with_what_is_left_out() {
    let attributes: String = (0..30).map(|index| format!("BA_ \"Own{index}\" 1;\n")).collect();
    let file = File::dbc(&format!("{TIDY}{attributes}what is this\n"));
    let stderr = cellwire(&["show", &file.path]).stderr;
    assert!(stderr.lines().nth(1).unwrap().contains("what is this"), "{stderr}");
    assert!(stderr.contains("and 19 more"), "{stderr}");
}

#[test]
fn a_placeholder_address_matches_any() {
    let dbc = "tests/data/dbc/j1939-placeholder.dbc";
    assert_eq!(signals(dbc, "18EF2050#0100000000000000"), json!({"a": 1}));
    assert_eq!(signals(dbc, "18FF1051#0200000000000000"), json!({"b": 2}));
    assert!(!cellwire(&["import", dbc]).expect(0).contains("0xFE"));

    for (id, sender) in
        [(0x98EF_20FE_u32, "BMS"), (0x98EF_FE50, "BMS"), (0x98EF_FEFE, "Charger"), (0x98EF_FFFF, "Charger")]
    {
        let file = File::dbc(&format!("BO_ {id} M: 1 {sender}\n SG_ A : 0|8@1+ (1,0) [0|0] \"\" X\n{J1939}"));
        assert_eq!(signals(&file.path, "18EF2050#07"), json!({"a": 7}), "{id:X}");
    }
}

#[test]
fn a_placeholder_that_must_stay_exact_is_listed() {
    for (rest, cause) in
        [(format!("BO_ 2565865296 N: 8 BMS\n{J1939}"), "the same PGN"), (String::new(), "not J1939")]
    {
        let import = import(&format!("BO_ 2565865214 M: 8 BMS\n{rest}"));
        let loss = import.losses()[0].to_string();
        assert!(loss.contains("M: its id has a placeholder") && loss.contains(cause), "{loss}");
    }
}

#[test]
fn a_layout_outlives_its_own_signals() {
    let read = signals("tests/data/dbc/float-in-mux.dbc", "100#0150000000000000");
    assert_eq!(read, json!({"soc": 80, "f": 0}));
    let file = File::dbc(
        r#"BO_ 1 M: 8 BMS
 SG_ Page M : 0|8@1+ (1,0) [0|0] "" X
 SG_ Soc : 8|8@1+ (1,0) [0|0] "" X
 SG_ Fine m0 : 16|8@1+ (1,0) [0|0] "" X
 SG_ NoFactor m1 : 16|8@1+ (0,0) [0|0] "" X
 SG_ NoBits m2 : 16|0@1+ (1,0) [0|0] "" X
"#,
    );
    for frame in ["001#0150000000000000", "001#0250000000000000"] {
        assert_eq!(signals(&file.path, frame), json!({"soc": 80}));
    }
}

#[test]
fn a_short_can_fd_message_is_not_taken_for_a_classic_one() {
    let dbc = "tests/data/dbc/can-fd.dbc";
    assert!(cellwire(&["import", dbc]).expect(0).contains("fd = true"));
    assert_eq!(signals(dbc, "100##10E02000000000000"), json!({"volt": 52.6}));
    assert_eq!(cellwire(&["encode", "-p", dbc, "pack", "volt=52.6"]).expect(0), "100##00E02000000000000\n");
}
