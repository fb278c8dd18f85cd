//! Each of these logs in `tests/field` has the shape of one in a public bug report.

use crate::common::{Run, cellwire, cellwire_with};

fn run(command: &[&str], name: &str) -> Run {
    cellwire(&[command, &[&format!("tests/field/{name}")]].concat())
}

/// The time in microseconds since the first frame, and the frame.
fn frames(name: &str) -> Vec<(u64, String)> {
    let run = run(&["convert"], name);
    assert!(!run.stderr.contains("warning"), "{name}: {}", run.stderr);
    let log = run.expect(0);
    let time = |line: &str| line[1..18].replace('.', "").parse::<u64>().unwrap();
    log.lines().map(|line| (time(line) - time(&log), line.rsplit(' ').next().unwrap().into())).collect()
}

#[test]
fn a_solar_battery_reads_the_same_in_every_shape() {
    let baseline = frames("baseline.log");
    let texts = |frames: &[(u64, String)]| frames.iter().map(|frame| frame.1.clone()).collect::<Vec<_>>();
    for (name, count, has_times) in [
        ("emulator-rx-tx.log", 60, true),
        ("emulator-millis.log", 14, false),
        ("mcp-can.log", 14, false),
        ("esphome.log", 14, true),
        ("java-buffer.log", 14, true),
        ("id-dlc-bytes.log", 14, false),
        ("canalyst-gbk.csv", 14, true),
        ("canhacker.trc", 14, true),
        ("slcan.log", 14, false),
        ("prompt-line.log", 14, false),
    ] {
        let found = frames(name);
        // The short logs have two cycles, without the ids above 320.
        let is_logged = |frame: &&(u64, String)| count == baseline.len() || frame.1[..3] <= *"320";
        let expected: Vec<_> = baseline.iter().filter(is_logged).take(count).cloned().collect();
        assert_eq!(texts(&found), texts(&expected), "{name}");
        assert!(if has_times { found == expected } else { found.iter().all(|frame| frame.0 == 0) }, "{name}");
        let values = run(&["decode", "--format", "text"], name).expect(0);
        for value in ["=56 V", "=45 A", "=80 A", "52.61 V", "-7.4 A", "21.3 degC", "67 %"] {
            assert!(values.contains(value), "{name} lacks {value}:\n{values}");
        }
    }
}

#[test]
fn a_hex_timestamp_is_not_taken_for_the_id_when_the_header_is_garbled() {
    // This is how a file in GBK arrives after it was opened as UTF-8 and pasted.
    let garbled = String::from_utf8_lossy(include_bytes!("../../../field/canalyst-gbk.csv"));
    let log = cellwire_with(&["convert"], &*garbled).expect(0);
    let found: Vec<&str> = log.lines().map(|line| line.rsplit(' ').next().unwrap()).collect();
    let expected: Vec<String> = frames("canalyst-gbk.csv").into_iter().map(|frame| frame.1).collect();
    assert_eq!(found, expected);
}

#[test]
fn nmea_2000_reads_the_same_in_every_shape() {
    let dc_status = ["19F2122A#000B09010047622C", "19F2122A#0101FFFF8C00FFFF"];
    for (name, others) in [
        ("pcdin.log", &dc_status[..]),
        ("n2klib-text.log", &dc_status),
        ("python-can-print.log", &["313#148DFFB600D54362"]),
        ("actisense-ascii.log", &[]),
        ("ikonvert.log", &[]),
        ("garmin.csv", &[]),
    ] {
        let found: Vec<_> = frames(name).into_iter().map(|frame| frame.1).collect();
        assert_eq!(found, [&["19F2142A#014A0ACCFFE77209"], others].concat(), "{name}");
        let values = run(&["decode", "--format", "text"], name).expect(0);
        let of_dc_status = if others == dc_status { &["71 %", "300 min", "140 Ah"][..] } else { &[] };
        for value in ["26.34 V", "-5.2 A", "=21 degC"].iter().chain(of_dc_status) {
            assert!(values.contains(value), "{name} lacks {value}:\n{values}");
        }
    }
}

#[test]
fn the_two_directions_of_an_emulator_are_one_bus() {
    let verdict = run(&["validate"], "emulator-rx-tx.log");
    assert!(verdict.stderr.contains("`RX0` and `TX1` were read as the two directions of one bus"));
    assert!(!verdict.expect(0).contains("never sent"));
    let log = "(1.0) RX0 301 [1] 00\n(1.1) TX1 311 [1] 01\n(1.2) RX2 301 [1] 02\n(1.3) TX3 311 [1] 03\n";
    let channels = |options: &[&str]| {
        let log = crate::common::cellwire_with(&[&["convert"], options].concat(), log).expect(0);
        log.lines().map(|line| line.split(' ').nth(1).unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(channels(&[]), ["can0", "can0", "can1", "can1"]);
    assert_eq!(channels(&["--channel", "can1"]), ["can1", "can1"]);
    assert_eq!(channels(&["--channel", "RX0"]), ["RX0"]);
}
