//! `decode` in each of its formats.

use std::io::{BufRead, BufReader, Write};

use crate::common::{cellwire, cellwire_with};
use serde_json::json;

const PACK: &str = "313#1403FFFEFF6540DD";

#[test]
fn json_is_exact_and_has_the_documented_keys() {
    let line = "(1700000000.250000) can0 0DFF4450#BC1FFF7F5062F000\n";
    let output = cellwire_with(&["decode", "-p", "mg-master-hv-j1939", "--format", "json"], line).expect(0);
    let start = r#"{"time":1700000000.25,"id":"0DFF4450","source":80,"protocol":"mg-master-hv-j1939","message":"system_measurements","signals":{"voltage":812.4,"current":null,"#;
    assert!(output.starts_with(start), "{output}");

    let signals = json!({"voltage": 51.23, "current": -0.2, "temperature": -15.5, "soc": 64, "soh": 93, "unsafe": true});
    let expected = json!({"time": null, "id": "313", "source": null, "protocol": "sigineer-bms", "message": "pack_status", "signals": signals});
    assert_eq!(cellwire(&["decode", "--format", "json", PACK]).json_lines(), [expected]);
}

#[test]
fn kelvin_is_degc_in_text_and_on_request() {
    let decode = |more: &[&str]| {
        cellwire(&[&["decode", "-p", "nmea2000", "19F21450#009014FE7F777407"], more].concat())
    };
    let text = "19F21450  battery_status  instance=0  voltage=52.64 V  current=error  temperature=25 degC  sequence_id=7\n";
    assert_eq!(decode(&[]).expect(0), text);
    assert_eq!(decode(&["--format", "json"]).json()["signals"]["temperature"], 298.15);
    let celsius = decode(&["--format", "json", "--celsius"]).json();
    assert_eq!((&celsius["signals"]["temperature"], &celsius["celsius"]), (&json!(25), &json!(true)));
    let csv = decode(&["--format", "csv"]).expect(0);
    assert!(csv.contains("\n,,0x19F21450,80,nmea2000,battery_status,current,,A,error\n"), "{csv}");
    assert!(csv.contains(",temperature,298.15,K,\n"), "{csv}");
}

#[test]
fn undefined_flags_and_labels_keep_their_numbers() {
    let signals = |frame| {
        cellwire(&["decode", "-p", "examples/acme-bms.toml", "--format", "json", frame]).json()["signals"]
            .clone()
    };
    let signals = signals("351#3802F40107810000");
    assert_eq!((&signals["state"], &signals["alarms"]), (&json!(7), &json!(["too_hot", "bit_7"])));
}

#[test]
fn a_number_out_of_range_is_marked_in_every_format() {
    for (format, mark) in [
        ("text", "soc=101 % (out of range)"),
        ("json", r#""out_of_range":["soc"]"#),
        ("csv", "soc,101,%,out of range"),
    ] {
        let run = cellwire(&["decode", "-p", "sigineer-bms", "--format", format, "313#1403FFFEFF6565DD"]);
        assert!(run.stdout.contains(mark), "{}", run.stdout);
        assert!(run.stderr.contains("arguments:1: pack_status.soc is outside"), "{}", run.stderr);
    }
}

#[test]
fn what_is_left_out_is_reported_and_the_rest_is_read() {
    let input = format!("{PACK}\n313#14\n313#nonsense\n123#AB\n{PACK}\n");
    let run = cellwire_with(&["decode", "-p", "sigineer-bms"], &input);
    for told in ["standard input:2: pack_status has 1 byte", "standard input:3: ", "1 foreign frame"] {
        assert!(run.stderr.contains(told), "{}", run.stderr);
    }
    assert_eq!(run.expect(0).lines().count(), 2);
    let lines = cellwire_with(&["decode", "-p", "sigineer-bms", "--unknown", "--format", "json"], &input)
        .json_lines();
    assert_eq!(
        lines.iter().map(|line| line["data"].as_str()).collect::<Vec<_>>(),
        [None, Some("14"), Some("AB"), None]
    );
}

#[test]
fn a_cut_off_message_and_a_long_id_are_mentioned() {
    assert!(
        cellwire(&["decode", "-p", "nmea2000", "19F21250#400B0100005062FF"])
            .stderr
            .contains("1 unfinished message")
    );
    assert!(cellwire(&["decode", &format!("00000{PACK}")]).stderr.contains("29 bits"));
}

#[test]
fn senders_and_channels_are_reassembled_apart() {
    let frames =
        [("can0", "50#400B0100005062FF"), ("can1", "50#400B0100001E62FF"), ("can0", "51#400B0100000A62FF")];
    let firsts = frames.map(|(channel, frame)| format!("(1.0) {channel} 19F212{frame}\n"));
    let seconds =
        frames.map(|(channel, frame)| format!("(1.0) {channel} 09F212{}#41FFFFFF6400FFFF\n", &frame[..2]));
    let lines =
        cellwire_with(&["decode", "-p", "nmea2000", "--format", "json"], firsts.concat() + &seconds.concat())
            .json_lines();
    let found: Vec<_> =
        lines.iter().map(|line| json!([line["channel"], line["source"], line["signals"]["soc"]])).collect();
    assert_eq!(found, [json!(["can0", 80, 80]), json!(["can1", 80, 30]), json!(["can0", 81, 10])]);
}

#[test]
fn filters_and_several_protocols() {
    let frames = ["19F21450#014801FF7F7D7307", "19F21451#05901485FF777407", PACK];
    let names = |more: &[&str]| {
        let lines = cellwire(
            &[
                &["decode", "--format", "json", "-p", "nmea2000-bms", "-p", "nmea2000", "-p", "sigineer-bms"],
                &frames[..],
                more,
            ]
            .concat(),
        )
        .json_lines();
        lines.iter().map(|line| line["message"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(names(&[]), ["min_cell_status", "battery_status", "pack_status"]);
    assert_eq!(names(&["--source", "0x51"]), ["battery_status"]);
    assert_eq!(names(&["--message", "pack_status"]), ["pack_status"]);
    assert!(
        cellwire(&["decode", "--message", "pack_stats", PACK])
            .refusal()
            .contains("did you mean `pack_status`")
    );
    assert!(cellwire(&["decode", "-p", "sigineer", PACK]).refusal().contains("did you mean `sigineer-bms`"));
}

#[test]
fn text_from_a_capture_stays_text() {
    let serial = "=A,\"\u{1B}[2J\u{9B}é";
    let frames = cellwire(&[
        "encode",
        "-p",
        "sigineer-bms",
        "serial_number",
        "battery_id=1",
        &format!("serial_number={serial}"),
    ])
    .expect(0);
    let decode = |format| cellwire_with(&["decode", "-p", "sigineer-bms", "--format", format], &frames);
    for format in ["text", "json", "csv"] {
        assert!(!decode(format).expect(0).contains(['\u{1B}', '\u{9B}']), "{format}");
    }
    assert_eq!(decode("json").json()["signals"]["serial_number"], serial);
    assert!(decode("csv").expect(0).contains(r#","'=A,""\u{1b}"#));
}

#[test]
fn live_frames_are_printed_as_they_arrive() {
    for args in [&["decode"][..], &["decode", "-p", "sigineer-bms"]] {
        let mut child = crate::common::command().args(args).spawn().unwrap();
        let (mut input, mut output) =
            (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
        for second in 1..3 {
            writeln!(input, "({second}.000000) can0 {PACK}").unwrap();
            assert!(
                output.next().unwrap().unwrap().starts_with(&format!("{second}.000000  313  pack_status"))
            );
        }
        drop(input);
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let mut child = crate::common::command()
        .args(["simulate", "-p", "sigineer-bms", "--duration", "100h"])
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &[][..]));
}

#[test]
fn an_input_is_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("capture.log");
    std::fs::write(&path, PACK).unwrap();
    for command in ["decode", "validate"] {
        assert!(
            cellwire(&[command, path.to_str().unwrap(), "-o", path.to_str().unwrap()])
                .refusal()
                .contains("is an input")
        );
    }
    assert_eq!(std::fs::read_to_string(path).unwrap(), PACK);
}

#[test]
fn random_frames_on_every_id_never_panic() {
    let mut random = fastrand::Rng::with_seed(6);
    for id in cellwire_spec::Spec::builtin_ids() {
        let protocol = cellwire_spec::load(id).unwrap();
        let examples: Vec<_> = protocol
            .messages
            .iter()
            .flat_map(|message| &message.examples)
            .flat_map(|example| &example.frames)
            .collect();
        let mut time = 0.0;
        let lines = (0..3000).map(|_| {
            let frame = examples[random.usize(..examples.len())];
            let mut data = frame.data().to_vec();
            data.iter_mut().for_each(|byte| *byte = if random.u8(..4) == 0 { random.u8(..) } else { *byte });
            data.resize(if random.u8(..8) == 0 { random.usize(..=8) } else { data.len() }, 0xFF);
            time = (time + random.f64() - if random.u16(..300) == 0 { 20.0 } else { 0.0 }).max(0.0);
            format!(
                "({time:.6}) can0 {}\n",
                cellwire_spec::Frame::new(frame.id(), frame.is_extended(), &data).unwrap()
            )
        });
        let log: String = lines.collect();
        assert!(
            !cellwire_with(&["decode", "-p", id, "--unknown", "--format", "json"], &log)
                .json_lines()
                .is_empty()
        );
        assert_eq!(cellwire_with(&["validate", "-p", id, "--format", "json"], &log).json()["frames"], 3000);
        assert_eq!(cellwire_with(&["detect", "--format", "json"], &log).json()["frames"], 3000);
    }
}

#[test]
fn the_extension_of_the_output_picks_the_format() {
    let folder = tempfile::tempdir().unwrap();
    let written = |command: &[&str], name: &str| {
        let path = folder.path().join(name);
        cellwire(&[command, &["examples/battery.log", "-o", path.to_str().unwrap()]].concat()).expect(0);
        std::fs::read_to_string(path).unwrap()
    };
    assert!(written(&["decode"], "values.CSV").starts_with("time,channel,"));
    assert!(written(&["decode", "--format", "json"], "values.csv").starts_with('{'));
    assert!(written(&["validate"], "results.xml").starts_with("<?xml"));
    assert!(written(&["validate"], "results.json").starts_with('{'));
}

#[test]
fn a_faulty_spec_is_labelled_once() {
    let refusal = cellwire(&["decode", "-p", "examples/battery.log", "313#00"]).refusal();
    assert!(refusal.starts_with("error: not valid TOML"), "{refusal}");
}
