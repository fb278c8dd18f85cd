//! What the reader decides, how it says so, and how to overrule it.

use std::io::{BufRead, BufReader, Write};
use std::sync::mpsc;
use std::time::Duration;

use crate::common::{Run, cellwire, cellwire_with, command};
use crate::samples::convert;

fn convert_with(options: &[&str], log: &str) -> Run {
    cellwire_with(&[&["convert"], options].concat(), log)
}

fn times(run: Run) -> Vec<f64> {
    run.expect(0).lines().map(|line| line[1..18].parse().unwrap()).collect()
}

fn stamped(stamps: &[f64]) -> String {
    stamps.iter().map(|stamp| format!(" ({stamp:010.6})  can0  313   [1]  14\n")).collect()
}

#[test]
fn one_step_back_does_not_turn_times_into_gaps() {
    let stamps = [0.0, 1.0001, 1.00009, 2.0, 3.0];
    let run = convert_with(&[], &stamped(&stamps));
    assert!(run.stderr.contains("(candump -tz). To overrule that, give --timestamps gaps"), "{}", run.stderr);
    assert_eq!(times(run), stamps);
    let run = convert_with(&["--timestamps", "gaps"], &stamped(&stamps));
    assert_eq!(run.stderr, "");
    assert_eq!(times(run), [0.0, 1.0001, 2.00019, 4.00019, 7.00019]);
}

#[test]
fn gaps_are_added_up_and_that_is_said() {
    for (stamps, last) in [
        ([0.0, 0.01, 0.01, 0.98, 0.01], 1.01),
        ([0.0, 1.0001, 0.9999, 1.0002, 0.9998], 4.0),
        ([0.0, 1.0, 1.0, 1.0, 1.0], 4.0),
    ] {
        let run = convert_with(&[], &stamped(&stamps));
        assert!(
            run.stderr.contains("(candump -td). To overrule that, give --timestamps elapsed"),
            "{}",
            run.stderr
        );
        assert_eq!(times(run)[4], last);
        assert_eq!(times(convert_with(&["--timestamps", "elapsed"], &stamped(&stamps))), stamps);
    }
    assert_eq!(convert_with(&[], &stamped(&[0.0, 0.5, 1.0])).stderr, "");
}

#[test]
fn a_shell_s_prompt_is_no_damage() {
    let frame = "  can0  313   [2]  14 FA\n";
    for (before, after) in [
        ("root@cce:~# candump can0\n", "^C\nroot@cce:~# "),
        ("pi@box:~ $ candump can0,313:7FF\n", "^Cpi@box:~ $ cansend can0 301#00\n"),
        ("PS C:\\logs> type can.txt\n", "PS C:\\logs>\n"),
    ] {
        assert_eq!(convert(format!("{before}{frame}^C{frame}{after}")), convert(frame.repeat(2)));
    }
}

#[test]
fn a_learnt_shape_is_told_with_an_example_and_other_lines_are_counted() {
    let log = "booting\n[09:30:20.5] ID: 0x313 DLC: 2 Data: 14 FA\nWiFi up\n[09:30:21.5] ID: 0x313 DLC: 2 Data: 14 FB\n";
    let run = convert_with(&[], log);
    for part in [
        "'{time} ID {id} DLC {len} Data {data}'",
        "line 2: [09:30:20.5] ID: 0x313 DLC: 2 Data: 14 FA",
        "time 09:30:20.5, id 0x313 and data 14 FA",
        "passed over 2 lines that hold no frame; the first is line 1",
    ] {
        assert!(run.stderr.contains(part), "{}", run.stderr);
    }
    assert_eq!(times(run), [34220.5, 34221.5]);
}

#[test]
fn two_readings_are_both_shown_and_a_pattern_settles_them() {
    let log = "ID: 0x313 Data: 20 25 0 10\nID: 0x314 Data: 26 0 99 0\n";
    let refusal = convert_with(&[], log).refusal();
    for part in ["data 20 25 00 10", "data 14 19 00 0A", "'ID {id} Data {data:dec}'", "--line-format"] {
        assert!(refusal.contains(part), "{refusal}");
    }
    assert!(
        convert_with(&["--line-format", "ID {id} Data {data:dec}"], log).expect(0).contains("313#1419000A")
    );
    assert!(
        convert_with(&["--line-format", "CAN {id} {data}"], log)
            .refusal()
            .contains("no line fits the pattern")
    );
    assert!(
        convert_with(&["--line-format", "{id} {bytes}"], log).refusal().contains("{bytes} is not one of")
    );
}

#[test]
fn an_unclear_unit_of_time_skips_the_checks_over_time() {
    let log = "tests/field/emulator-millis.log";
    for options in [&[][..], &["--line-format", "{time} {id} {len} {data}"]] {
        let run = cellwire(&[&["convert", log], options].concat());
        assert!(run.stderr.contains("checks over time are skipped"), "{}", run.stderr);
        assert!(run.stderr.contains("--line-format '{time:ms} {id} {len} {data}'"), "{}", run.stderr);
        assert_eq!(times(run), [0.0; 14]);
    }
    assert_eq!(
        times(cellwire(&["convert", log, "--line-format", "{time:ms} {id} {len} {data}"]))[..2],
        [20.0, 20.01]
    );
}

#[test]
fn a_live_pipe_of_pasted_lines_is_read_before_it_ends() {
    let mut child = command().arg("convert").spawn().unwrap();
    let (mut stdin, stdout) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    let (sender, lines) = mpsc::channel();
    std::thread::spawn(move || stdout.lines().try_for_each(|line| sender.send(line.unwrap())));
    stdin.write_all("ID: 0x313 DLC: 2 Data: 14 FA\n".repeat(40).as_bytes()).unwrap();
    for _ in 0..40 {
        assert!(lines.recv_timeout(Duration::from_secs(60)).unwrap().ends_with("313#14FA"));
    }
    drop(stdin);
    assert!(child.wait().unwrap().success());
}
