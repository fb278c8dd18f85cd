//! The J1939 transport protocol, interleaved fast packets and the corners of CANopen, as each command sees them.

use crate::common::{cellwire, cellwire_with};
use crate::validating::{Log, assert_clean, assert_says, only, summary, typed};
use serde_json::{Value, json};

/// PGN 127506 from 0x50, with an SOC of 80 %.
const BAM: [&str; 3] =
    ["1CECFF50#200B0002FF12F201", "1CEBFF50#0107030050625802", "1CEBFF50#021900E000FFFFFF"];
/// The same, sent to 0x20.
const RTS: &str = "1CEC2050#100B0002FF12F201";
const CTS: &str = "1CEC5020#110201FFFF12F201";
const ONE: &str = "1CEB2050#0107030050625802";
const TWO: &str = "1CEB2050#021900E000FFFFFF";
const ACK: &str = "1CEC5020#130B0002FF12F201";
/// PGN 65226, which no protocol has.
const OTHER: [&str; 3] =
    ["1CECFF50#200A0002FFCAFE00", "1CEBFF50#0100FF0000000000", "1CEBFF50#02000000FFFFFFFF"];
const ERROR: &str = "error transport dc_detailed_status";
const WARNING: &str = "warning transport dc_detailed_status";

fn socs(frames: &[&str]) -> Vec<u64> {
    let lines = cellwire(&[&["decode", "-p", "nmea2000", "--format", "json"], frames].concat()).json_lines();
    lines.iter().map(|line| line["signals"]["soc"].as_u64().unwrap()).collect()
}

fn check(frames: &[&str]) -> Value {
    typed("nmea2000", frames)
}

fn counts(document: &Value) -> Value {
    json!([document["decoded"], document["foreign"]])
}

/// A minute of a battery whose fast packets are all sent as broadcasts of the transport protocol instead.
fn by_broadcast(protocol: &str) -> Log {
    let (mut log, mut packets) = (Log::default(), Vec::new());
    for (time, frame) in Log::simulated(protocol, 60, &[]).0 {
        let Some(data) = frame.strip_prefix("19F21250#") else {
            log.0.push((time, frame));
            continue;
        };
        packets.push(data.to_owned());
        if let [first, second] = &packets[..] {
            let bytes = format!("{}{}FF", &first[4..], &second[2..]);
            let data = [format!("1CEBFF50#01{}", &bytes[..14]), format!("1CEBFF50#02{}", &bytes[14..])];
            log.0.extend([BAM[0].to_owned()].into_iter().chain(data).map(|frame| (time, frame)));
            packets.clear();
        }
    }
    assert!(log.0.iter().any(|(_, frame)| frame == BAM[0]));
    log
}

#[test]
fn typed_frames_decode_with_and_without_a_protocol() {
    for options in [&[][..], &["-p", "nmea2000"]] {
        let lines = cellwire(&[&["decode", "--format", "json"], options, &BAM].concat()).json_lines();
        let [line] = &lines[..] else { panic!("{lines:?}") };
        assert_eq!((&line["message"], &line["source"]), (&json!("dc_detailed_status"), &json!(0x50)));
        assert_eq!((&line["signals"]["soc"], &line["signals"]["soh"]), (&json!(80), &json!(98)));
    }
}

#[test]
fn every_frame_of_a_transfer_is_counted_and_its_priority_is_not_the_messages() {
    for frames in [&BAM[..], &[RTS, CTS, ONE, TWO, ACK], &[RTS, ONE, TWO]] {
        assert_eq!(socs(frames), [80]);
        assert_clean(&check(frames));
        assert_eq!(counts(&check(frames)), json!([frames.len(), 0]));
    }
}

#[test]
fn a_transfer_of_another_pgn_stays_foreign() {
    let frames = [OTHER, BAM, OTHER].concat();
    assert_clean(&check(&frames));
    assert_eq!(counts(&check(&frames)), json!([3, 6]));
    let shown = cellwire(&[&["decode", "-p", "nmea2000", "--unknown"], &frames[..]].concat()).expect(0);
    assert_eq!(shown.lines().count(), 7, "{shown}");
    // Nor is it the protocol's fault if such a transfer breaks, or if the capture starts inside one.
    assert_clean(&check(&[BAM[2], OTHER[0], OTHER[1], BAM[0], BAM[1], BAM[2], OTHER[1], OTHER[2]]));
}

#[test]
fn senders_and_links_interleave() {
    let second = BAM.map(|frame| frame.replace("50#", "51#").replace("5062", "2862"));
    let frames = [BAM[0], &second[0], RTS, CTS, &second[1], ONE, BAM[1], &second[2], TWO, BAM[2], ACK];
    assert_eq!(socs(&frames), [40, 80, 80]);
    assert_clean(&check(&frames));
}

#[test]
fn a_packet_that_is_sent_again_gives_one_message() {
    let (hold, ask_one, ask_two) =
        ("1CEC5020#1100FFFFFF12F201", "1CEC5020#110101FFFF12F201", "1CEC5020#110102FFFF12F201");
    let damaged = ONE.replace("5062", "0062");
    for frames in [
        &[RTS, hold, hold, CTS, TWO, ask_one, ONE, ACK][..],
        &[RTS, CTS, TWO, CTS, ONE, TWO, ACK],
        &[RTS, CTS, &damaged, CTS, ONE, TWO, ACK],
        &[RTS, CTS, ONE, TWO, ask_two, TWO, ACK],
        &[RTS, CTS, ONE, TWO, ask_one, ONE, ACK],
        &[RTS, TWO, ONE, TWO],
    ] {
        assert_eq!(socs(frames), [80], "{frames:?}");
        assert_clean(&check(frames));
    }
    let doubled = [BAM[0], BAM[1], BAM[1], BAM[2]];
    assert_eq!(socs(&doubled), [80]);
    only(&check(&doubled), WARNING);
}

#[test]
fn a_broken_transfer_is_one_finding_and_no_message() {
    let changed = ONE.replace("5062", "2862");
    for (frames, words) in [
        (&[BAM[0], BAM[2]][..], "lost"),
        (&[BAM[0], BAM[1], OTHER[0], OTHER[1], OTHER[2]], "lost"),
        (&[RTS, CTS, TWO, ACK], "lost"),
        (&[RTS, ONE, &changed, TWO], "lost"),
        (&[RTS, "1CEC5020#110201FFFFCAFE00", ONE, TWO], "lost"),
        (&["1CECFF50#200B0003FF12F201", BAM[1], BAM[2]], "at odds"),
        (&[BAM[0], BAM[1], "1CEBFF50#0219"], "too short"),
        (
            &[RTS, CTS, ONE, "1CEC5020#FF03FFFFFF12F201", TWO],
            "by its receiver: a device has waited too long (reason 3)",
        ),
        (
            &[RTS, CTS, ONE, "1CEC2050#FF05FFFFFF12F201", TWO],
            "by its sender: packets were asked for again too often (reason 5)",
        ),
    ] {
        assert_eq!(socs(frames), [0; 0], "{frames:?}");
        let finding = only(&check(frames), ERROR);
        assert_says(&finding, words);
        assert_eq!(finding["count"], 1, "{frames:?}");
    }
    assert_says(&only(&check(&[BAM[0], BAM[1], BAM[2], BAM[1], BAM[2]]), ERROR), "first one is lost");
    assert_says(&only(&check(&[RTS, "1CEC5020#FF01FFFFFF12F201", RTS, CTS, ONE, TWO, ACK]), WARNING), "busy");
    assert_clean(&check(&[RTS, CTS, ONE, "1CEC5020#FF01FFFFFFCAFE00", TWO, ACK]));
}

#[test]
fn a_transfer_times_out_even_if_nothing_follows_it() {
    let is_broken = |frames: &[(f64, &str)]| {
        summary(&Log::default().with(frames).validate("nmea2000")).contains(&ERROR.to_owned())
    };
    let paused = |start: f64, end: f64| is_broken(&[(start, BAM[0]), (start, BAM[1]), (end, BAM[2])]);
    assert_eq!(
        [paused(0.1, 0.8), paused(0.1, 0.9), paused(1.0, 2.0), paused(1.0, 3.0)],
        [false, true, false, true]
    );
    let answered = |end: f64| is_broken(&[(0.1, RTS), (end, CTS), (end, ONE), (end, TWO)]);
    assert_eq!([answered(1.3), answered(1.4)], [false, true]);
    let cut = |end: f64| is_broken(&[(0.1, BAM[0]), (0.15, BAM[1]), (end, "123#00")]);
    assert_eq!([cut(0.2), cut(1.5)], [false, true]);
}

#[test]
fn a_stall_names_the_end_whose_turn_it_was() {
    let (hold, ask_one) = ("1CEC5020#1100FFFFFF12F201", "1CEC5020#110101FFFF12F201");
    let (receiver, sender) =
        ("stalls, because its receiver does not ask", "stalls, because its sender does not send");
    for (frames, words) in [
        (&[RTS][..], receiver),
        (&[RTS, hold], receiver),
        (&[RTS, ask_one, ONE], receiver),
        (&[RTS, CTS], sender),
        (&[RTS, CTS, ONE], sender),
        (&BAM[..2], sender),
        // The capture lacks the receiver's frames.
        (&[RTS, ONE], "breaks off"),
    ] {
        let late = if frames[0] == RTS { TWO } else { BAM[2] };
        for next in ["123#00", frames[0], late] {
            let timed = Vec::from_iter(frames.iter().map(|frame| (0.1, *frame)).chain([(1.5, next)]));
            let document = Log::default().with(&timed).validate("nmea2000");
            let findings = document["findings"].as_array().unwrap().iter();
            let found = Vec::from_iter(findings.filter(|finding| finding["code"] == "transport"));
            assert_eq!(found.len(), 1, "{timed:?}: {document}");
            assert_says(found[0], words);
        }
    }
}

#[test]
fn a_canopen_text_may_be_shorter_than_its_object_but_not_longer() {
    let signals = |frames: &[&str]| {
        assert_clean(&typed("inventus-esagv4860", frames));
        let run = cellwire(&[&["decode", "-p", "inventus-esagv4860", "--format", "json"], frames].concat());
        run.json_lines()[0]["signals"].clone()
    };
    assert_eq!(signals(&["5B1#47091000312E3000"]), json!({ "hardware_version": "1.0" }));
    // The bytes past the size are not part of the text.
    assert_eq!(signals(&["5B1#4F0A100031414141"]), json!({ "software_version": "1" }));
    let segments = ["5B1#4108100009000000", "5B1#0045534147563438", "5B1#1B36304141414141"];
    assert_eq!(signals(&segments), json!({ "device_name": "ESAGV4860" }));
    let long = typed("inventus-esagv4860", &["5B1#4109100005000000", "5B1#05312E3030300000"]);
    only(&long, "error length hardware_version");
    only(&typed("inventus-esagv4860", &["5B1#4718100415CD5B00"]), "error length serial_number");
    let sent = cellwire(&["encode", "-p", "inventus-esagv4860", "hardware_version", "1.0"]).expect(0);
    assert_eq!(sent, "5B1#43091000312E3000\n");
}

#[test]
fn a_node_guarding_reply_is_a_state_and_a_toggle_bit() {
    let frames = ["731#R1", "731#05", "731#R1", "731#85"];
    assert_clean(&typed("inventus-esagv4860", &frames));
    let run = cellwire(&[&["decode", "-p", "inventus-esagv4860", "--format", "json"], &frames[..]].concat());
    let signals = Vec::from_iter(run.json_lines().iter().map(|line| line["signals"].clone()));
    assert_eq!(signals, [false, true].map(|toggle| json!({ "state": "operational", "toggle": toggle })));
}

#[test]
fn a_message_that_any_device_sends_takes_all_its_frames_with_it() {
    let packets: Vec<String> =
        (1..=20).map(|number| format!("1CEB2077#{number:02X}41414141414141")).collect();
    let mut frames = vec!["1CEC2077#10860014FF14F001", "1CEC7720#111401FFFF14F001"];
    frames.extend(packets.iter().map(String::as_str).chain(["1CEC7720#13860014FF14F001"]));
    let log =
        Log::simulated("nmea2000", 10, &[]).with(&Vec::from_iter(frames.iter().map(|frame| (1.0, *frame))));
    let run = cellwire_with(&["decode"], log.text());
    assert!(!run.stderr.contains("foreign"), "{}", run.stderr);
    assert!(run.expect(0).contains("1DF01477"));
    assert_eq!(log.run(&["validate"])["foreign"], 23);
}

#[test]
fn every_command_sees_the_carried_message() {
    let (plain, carried) = (Log::simulated("mg-master-hv", 60, &[]), by_broadcast("mg-master-hv"));
    assert_eq!(carried.run(&["detect"])["devices"], plain.run(&["detect"])["devices"]);
    assert_clean(&carried.run(&["validate"]));
    assert_eq!(counts(&carried.run(&["validate"])), json!([carried.0.len(), 0]));
    let values = |log: &Log| {
        let lines = cellwire_with(&["decode", "--format", "json"], log.text()).json_lines();
        Vec::from_iter(lines.iter().map(|line| line["signals"].clone()))
    };
    assert_eq!(values(&carried), values(&plain));

    let mut only_carried = carried.clone();
    only_carried.0.retain(|(_, frame)| frame.starts_with("1CE") && !frame.starts_with("1CEF"));
    assert_eq!(only_carried.run(&["detect"])["protocols"], json!(["nmea2000"]));
    let page = cellwire_with(&["report", "-p", "nmea2000", "-o", "-"], only_carried.text()).stdout;
    assert!(page.contains("dc_detailed_status") && page.contains("soc"), "{page}");
    let diff = |log: &Log| {
        let args = ["diff", "nmea2000", "sigineer-bms", "--capture", "-", "--format", "json"];
        let changes = cellwire_with(&args, log.text()).json()["changes"].take();
        let change = changes.as_array().unwrap().iter().find(|it| it["path"] == "dc_detailed_status");
        change.unwrap_or_else(|| panic!("{changes}"))["capture"]["messages"].as_u64().unwrap()
    };
    assert_eq!(diff(&only_carried), only_carried.0.len() as u64 / 3);
}

/// The two frames of a fast packet.
fn fast_packet(sequence: u8, soc: u8) -> [String; 2] {
    let first = sequence << 5;
    [
        format!("19F21250#{first:02X}0B070300{soc:02X}6258"),
        format!("19F21250#{:02X}021900E000FFFF", first + 1),
    ]
}

#[test]
fn one_senders_fast_packets_interleave_under_different_counters() {
    let ([a0, a1], [b0, b1]) = (fast_packet(7, 10), fast_packet(0, 20));
    for (frames, expected) in [([&*a0, &b0, &a1, &b1], [10, 20]), ([&a0, &b0, &b1, &a1], [20, 10])] {
        assert_eq!(socs(&frames), expected);
        assert_clean(&check(&frames));
        assert_eq!(counts(&check(&frames)), json!([4, 0]));
    }
    assert_clean(&check(&[&a0, &b0]));
    // With one counter for both, the frames cannot be told apart.
    let [stuck0, stuck1] = fast_packet(7, 20);
    only(&check(&[&a0, &stuck0, &stuck1]), ERROR);
}

#[test]
fn an_overtaken_fast_packet_that_never_ends_is_lost_where_it_was_overtaken() {
    let ([a0, a1], [b0, b1], [c0, c1]) = (fast_packet(0, 10), fast_packet(1, 20), fast_packet(2, 30));
    for (rest, decoded) in [
        (&[(0.2, &*b1)][..], 1),
        (&[(0.2, &b1), (0.3, &c0), (0.3, &c1)], 2),
        (&[(0.2, &b1), (0.3, &c0), (0.3, &c1), (0.4, &a1)], 2),
        (&[(0.2, &b1), (1.4, &a1)], 1),
        (&[(1.4, "123#00")], 0),
    ] {
        let log = Log::default().with(&[(0.0, &a0), (0.1, &b0)]).with(rest);
        let document = log.validate("nmea2000");
        let is_lost = |finding: &&Value| finding["text"].as_str().unwrap().contains("breaks off");
        let finding = document["findings"].as_array().unwrap().iter().find(is_lost).unwrap();
        assert_eq!((&finding["count"], &finding["first_line"]), (&json!(1), &json!(2)), "{finding}");
        let run = cellwire_with(&["decode", "-p", "nmea2000"], log.text());
        assert!(run.stderr.contains(":2: a fragment is lost"), "{}", run.stderr);
        assert_eq!(run.stdout.lines().count(), decoded);
    }
}
