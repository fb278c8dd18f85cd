//! `encode` in both of its forms, and `check`.

use crate::common::{cellwire, cellwire_with};
use cellwire_spec::Spec;

fn encode(protocol: &str, words: &str) -> crate::common::Run {
    cellwire(&[vec!["encode", "-p", protocol], words.split(' ').collect()].concat())
}

#[test]
fn every_example_of_every_revision_decodes_and_encodes() {
    let ids: Vec<&str> = Spec::builtin_ids().collect();
    assert_eq!(cellwire(&[&["check"], &ids[..]].concat()).expect(0).lines().count(), ids.len());
}

#[test]
fn check_names_the_line_of_a_wrong_example() {
    let folder = tempfile::tempdir().unwrap();
    let (spec, path) = (
        std::fs::read_to_string(crate::common::root().join("examples/acme-bms.toml")).unwrap(),
        folder.path().join("acme.toml"),
    );
    let faults = [
        ("voltage = 52.64", "voltage = 52.65", "decodes `voltage` as 52.64 V, not 52.65"),
        ("356#901485FFFF000000", "356#901485FFFF000001", "encodes to 356#901485FFFF000000"),
        ("356#901485FFFF000000", "357#901485FFFF000000", "does not have the id of `measurements`"),
        ("356#901485FFFF000000", "356#9014", "has 2 bytes"),
        ("voltage = 52.64, ", "", "cannot be encoded without `voltage`"),
    ];
    for (right, wrong, told) in faults {
        std::fs::write(&path, spec.replace(right, wrong)).unwrap();
        let run = cellwire(&["check", path.to_str().unwrap()]);
        assert!(
            run.status == 1 && run.stderr.contains(&format!("acme.toml:37: the example {told}")),
            "{}",
            run.stderr
        );
    }
    std::fs::write(&path, spec.replace("period", "perod")).unwrap();
    assert_eq!(cellwire(&["check", path.to_str().unwrap()]).status, 1);
    assert_eq!(cellwire(&["decode", "-p", path.to_str().unwrap(), "123#00"]).status, 2);
    assert_eq!(cellwire(&["check", "no-such.toml"]).status, 2);
}

#[test]
fn values_round_to_nearest_and_the_rest_is_not_available() {
    let frame = |words| encode("nmea2000", &format!("battery_status instance=0 {words}")).expect(0);
    assert_eq!(frame("voltage=56.8 current=1.3"), "19F21450#0030160D00FFFFFF\n");
    assert_eq!(frame("voltage=56.796 current=-1.25"), "19F21450#003016F3FFFFFFFF\n");
    for temperature in ["temperature=298.15", "temperature=25degC", "temperature=25 --celsius"] {
        assert_eq!(frame(temperature), "19F21450#00FF7FFF7F7774FF\n");
    }
    assert!(encode("nmea2000", "battery_status instance=0 temperature=25").stderr.contains("-248.15 degC"));
}

#[test]
fn refusals_name_the_signal_and_what_it_accepts() {
    let cases = [
        (
            "nmea2000",
            "battery_status instance=0 voltage=400",
            "`voltage` cannot be `400`: that is out of range. It accepts -327.6",
        ),
        ("nmea2000", "battery_status instance=0 voltage=327.67", "the raw value for `n/a`"),
        ("nmea2000", "battery_status instance=0 voltage=56,8", "decimal point"),
        ("nmea2000", "battery_status instance=0 volts=1", "did you mean `voltage`"),
        ("nmea2000", "battery_status instance=0 instance=1", "given twice"),
        ("nmea2000", "battery_status instance=0 --destination 1", "no place for a destination"),
        ("sigineer-bms", "limits charge_voltage_limit=56.8", "charge_current_limit: 0 to 300 A"),
        ("inventus-esagv4860", "heartbeat state=operational --node 200", "1 to 127"),
        ("mg-master-hv@2.22", "output_voltage", "mg-master-hv@2.24 has it"),
    ];
    for (protocol, words, told) in cases {
        let refusal = encode(protocol, words).refusal();
        assert!(refusal.contains(told), "{refusal}");
    }
}

#[test]
fn a_text_that_fragments_would_cut_short_is_refused() {
    let run = |serial| cellwire(&["encode", "-p", "sigineer-bms", "serial_number", "battery_id=1", serial]);
    assert!(run("serial_number=ABCDEFGHIJKLMNOPQRS UVW").refusal().contains("byte 20"));
    assert_eq!(run("serial_number=ABCDEFGHIJKLMNOPQR TUVW").expect(0).lines().count(), 4);
}

#[test]
fn options_set_the_parts_of_the_id() {
    let request = "vreg_request register=firmware_version";
    assert_eq!(encode("mg-master-hv", request).expect(0), "1CEF5020#669901000201FFFF\n");
    let other = format!("{request} --source 0x21 --destination 0x52 --priority 3");
    assert_eq!(encode("mg-master-hv", &other).expect(0), "0CEF5221#669901000201FFFF\n");
    assert_eq!(encode("inventus-esagv4860", "heartbeat operational --node 5").expect(0), "705#05\n");
}

#[test]
fn decoded_json_encodes_to_the_same_log() {
    for reference in Spec::builtin_ids().chain(["mg-smartlink-mx@1.4"]) {
        let log = cellwire(&["simulate", "-p", reference, "--duration", "3s"]).expect(0);
        for options in [&[][..], &["--celsius"]] {
            let json =
                cellwire_with(&[&["decode", "-p", reference, "--format", "json"], options].concat(), &log)
                    .expect(0);
            let again = cellwire_with(&["encode", "--json", "-"], &json).expect(0);
            let frames = |log: &str| {
                log.lines().map(|line| line.split_once(' ').unwrap().1.to_owned()).collect::<Vec<_>>()
            };
            assert_eq!(frames(&again), frames(&log), "{reference}");
            assert_eq!(again.lines().last(), log.lines().last());
        }
    }
}

#[test]
fn json_keeps_short_payloads_unknown_frames_and_channels() {
    let log = "(0000000001.500000) can0 19F21250#00090100005062FF\n(0000000001.500000) can0 19F21250#01FFFFFFFFFFFFFF\n(0000000002.000000) can1 123#AB\n";
    let json = cellwire_with(&["decode", "-p", "nmea2000", "--unknown", "--format", "json"], log).expect(0);
    let utf16: Vec<u8> =
        format!("\u{FEFF}{}", json.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in [json.into_bytes(), utf16] {
        assert_eq!(cellwire_with(&["encode", "--json", "-"], saved).expect(0), log);
    }
}

#[test]
fn a_label_for_several_values_is_encoded_with_a_warning() {
    let line = r#"{"protocol":"mg-master-hv","message":"bms_state","signals":{"state":"initializing"}}"#;
    assert!(cellwire_with(&["encode", "--json", "-"], line).stderr.contains("stands for 0 to 8"));
}

#[test]
fn a_bad_line_of_json_is_named_and_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.log");
    let good = r#"{"message":"battery_status","signals":{"instance":0}}"#;
    let bad = [
        ("{", "one object a line"),
        (r#"{"message":"battery_status","signals":{"instance":999}}"#, "out of range"),
        (r#"{"message":"battery_status","id":"19F21250","signals":{"instance":0}}"#, "is not an id of"),
        (
            r#"{"message":"battery_status","id":"19F21450","source":1,"signals":{"instance":0}}"#,
            "make them agree",
        ),
        (r#"{"message":"battery_status","time":"noon","signals":{"instance":0}}"#, "is not a time"),
    ];
    for (line, told) in bad {
        let run = cellwire_with(
            &["encode", "-p", "nmea2000", "--json", "-", "-o", path.to_str().unwrap()],
            format!("{good}\n{line}\n"),
        );
        let refusal = run.refusal();
        assert!(refusal.contains("standard input:2: ") && refusal.contains(told), "{refusal}");
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
    }
}

#[test]
fn values_are_taken_as_people_type_them() {
    // The guide has VREG 0xED8F in steps of 0.1 A, so -10 A is 0xFF9C.
    assert_eq!(encode("mg-master-hv", "current -10").expect(0), "1CEFFF50#66998FED9CFF0000\n");
    assert_eq!(
        encode("nmea2000", "battery_status instance=0 temperature=25°C").expect(0),
        "19F21450#00FF7FFF7F7774FF\n"
    );
}

#[test]
fn an_answer_is_not_mistaken_for_a_write() {
    let told = |words| encode("inventus-esagv4860", words).stderr;
    assert!(told("producer_heartbeat_time 1000").contains("encode `producer_heartbeat_time_write`"));
    assert_eq!(told("producer_heartbeat_time_write 1000") + &told("voltage 50"), "");
}

#[test]
fn values_outside_signals_are_not_sent_as_not_available() {
    let line = r#"{"protocol":"nmea2000-bms","message":"battery_status","voltage":52}"#;
    assert!(cellwire_with(&["encode", "--json", "-"], line).refusal().contains(r#"no "signals""#));
}

#[test]
fn an_unknown_payload_of_several_frames_is_refused_with_advice() {
    let line = r#"{"id":"5B1","message":null,"data":"0A800080312E30302E3030"}"#;
    assert!(cellwire_with(&["encode", "--json", "-"], line).refusal().contains("without --unknown"));
}
