//! The checks over time and across frames: for each, a planted fault and similar traffic that conforms.

use crate::common::{cellwire, cellwire_with};
use crate::validating::{Log, assert_clean, assert_says, only, summary, typed};
use serde_json::json;

const SIGINEER: &str = "sigineer-bms";
const HV: &str = "mg-master-hv";
const INVENTUS: &str = "inventus-esagv4860";

fn with_capacity_every(seconds: f64) -> Log {
    let frames: Vec<_> = (0..=(20.0 / seconds) as u32)
        .map(|index| (f64::from(index) * seconds, "314#1EA026480015008E"))
        .collect();
    Log::simulated(SIGINEER, 21, &[]).without("314#", |_| true).with(&frames)
}

#[test]
fn period() {
    for (seconds, shown) in [(0.5, "500 ms"), (1.3, "1.3 s"), (5.0, "5 s")] {
        let finding = only(&with_capacity_every(seconds).validate(SIGINEER), "warning period capacity");
        assert_eq!((&finding["value"], &finding["allowed"]), (&json!(shown), &json!("1 s")));
    }
    assert_clean(&with_capacity_every(1.15).validate(SIGINEER));
    assert_clean(&with_capacity_every(1.3).run(&["validate", "-p", SIGINEER, "--tolerance", "35%"]));
    only(
        &with_capacity_every(1.15).run(&["validate", "-p", SIGINEER, "--tolerance", "10"]),
        "warning period capacity",
    );
}

#[test]
fn answers_to_requests_are_no_wrong_period() {
    let polled = |request| {
        let polling = (0..40).map(|index| f64::from(index) / 2.0);
        let frames: Vec<_> =
            polling.flat_map(|time| [(time, request), (time + 0.01, "1CEFFF50#66998DED90140000")]).collect();
        Log::simulated(HV, 20, &[]).with(&frames)
    };
    // To the battery, and to all.
    for log in ["1CEF5020#669901008DEDFFFF", "1CEFFFE1#669901008DEDFFFF"].map(polled) {
        assert_clean(&log.validate(HV));
        assert_clean(&log.run(&["validate"]));
    }
    only(&polled("1CEF24E1#669901008DEDFFFF").validate(HV), "warning period voltage");
}

#[test]
fn one_request_does_not_excuse_a_flood() {
    let flood: Vec<_> =
        (0..200).map(|index| (f64::from(index) / 10.0, "1CEFFF50#66998DED90140000")).collect();
    let log = Log::simulated(HV, 20, &[]).with(&flood).with(&[(3.05, "1CEF5020#669901008DEDFFFF")]);
    only(&log.validate(HV), "warning period voltage");
}

#[test]
fn coarse_timestamps_give_no_false_period_and_hide_no_fault() {
    let protocol = "mg-master-hv-j1939";
    let stamped = |log: Log, tick: f64| {
        Log(log.0.into_iter().map(|(time, frame)| ((time / tick).floor() * tick, frame)).collect())
            .validate(protocol)
    };
    let log = Log::simulated(protocol, 20, &[]);
    for tick in [0.1, 0.7, 1.0, 2.0] {
        assert_clean(&stamped(log.clone(), tick));
    }
    assert_clean(&stamped(Log::simulated(protocol, 2, &[]), 1.0));
    let broken = log.clone().without("0DFF4450", |time| (5.0..10.0).contains(&time));
    assert_says(&only(&stamped(broken, 1.0), "warning missing system_measurements"), "up to 6 s");
    let halved = log.without("0DFF4450", |time| time % 0.5 > 0.2);
    only(&stamped(halved, 1.0), "warning period system_measurements");
}

#[test]
fn two_batteries_on_the_same_ids_are_a_likely_cause() {
    let log = Log::simulated(SIGINEER, 10, &[]).without("324#", |_| true);
    let second = log.0.iter().filter(|(_, frame)| frame.as_str() > "310");
    let second = Log(second.map(|(time, frame)| (time + 0.3, frame.clone())).collect());
    let causes = |document: &serde_json::Value| document["findings"][0]["causes"].to_string();
    assert!(causes(&log.merged(second).validate(SIGINEER)).contains("two devices"));
    assert_eq!(causes(&with_capacity_every(0.5).validate(SIGINEER)), "[]");
}

#[test]
fn a_message_that_starts_long_after_the_others() {
    let log = Log::simulated(SIGINEER, 30, &[]).without("311#", |time| time < 29.0);
    assert_says(&only(&log.validate(SIGINEER), "warning missing limits"), "not sent for the first 29 s");
}

#[test]
fn answers_that_name_no_sender_are_no_second_battery() {
    let inquiry = |time| [(time, "7E5#5E00000000000000"), (time + 0.01, "7E4#5E31000000000000")];
    let log = Log::simulated(INVENTUS, 8, &[]).with(&[(0.5, "7E5#0401000000000000")]);
    assert_clean(&log.with(&inquiry(1.0)).with(&inquiry(5.0)).validate(INVENTUS));
}

#[test]
fn dropouts() {
    let log = Log::simulated(SIGINEER, 20, &[]);
    let finding = only(
        &log.clone().without("313#", |time| (5.0..10.0).contains(&time)).validate(SIGINEER),
        "warning missing pack_status",
    );
    assert_says(&finding, "drops out for up to 6");
    assert_says(
        &only(
            &log.clone().without("313#", |time| time > 15.0).validate(SIGINEER),
            "warning missing pack_status",
        ),
        "stops",
    );
    assert_clean(&log.clone().without("313#", |time| (5.0..6.0).contains(&time)).validate(SIGINEER));
    assert_clean(&log.without("313#", |time| time < 5.0).validate(SIGINEER));
}

#[test]
fn a_message_that_is_never_sent() {
    let without =
        |id, seconds| Log::simulated(SIGINEER, seconds, &[]).without(id, |_| true).validate(SIGINEER);
    assert_says(&only(&without("311#", 10), "warning missing limits"), "never sent");
    only(&without("301#", 10), "note missing heartbeat");
    assert_clean(&without("311#", 3));
    assert_clean(&without("315#", 10));
}

#[test]
fn each_battery_is_timed_by_itself() {
    let protocol = "mg-master-hv-j1939";
    let log = Log::simulated(protocol, 5, &["--source", "0x50,0x51"]);
    assert_clean(&log.validate(protocol));
    let log = log.without("01FF4051#", |_| true);
    assert_eq!(
        only(&log.validate(protocol), "warning missing charge_discharge_limits")["sources"],
        json!([0x51])
    );
    assert_clean(&log.run(&["validate", "-p", protocol, "--source", "0x50"]));
}

#[test]
fn channels_inputs_and_restarts_are_kept_apart() {
    let text = Log::simulated(SIGINEER, 8, &[]).text();
    let both: String = text
        .lines()
        .flat_map(|line| [line.to_owned(), line.replace("can0", "can1")])
        .map(|line| line + "\n")
        .collect();
    for input in [both, text.repeat(2)] {
        assert_clean(&cellwire_with(&["validate", "--format", "json"], input).json());
    }
    let twice =
        cellwire(&["validate", "--format", "json", "examples/battery.log", "examples/battery.log"]).json();
    assert_eq!(only(&twice, "warning period capacity")["count"], 8);
}

#[test]
fn without_times_the_checks_over_time_are_skipped_and_that_is_said() {
    let log = with_capacity_every(5.0);
    let bare: String = log.0.iter().map(|(_, frame)| format!("{frame}\n")).collect();
    let frozen = Log(log.0.iter().map(|(_, frame)| (0.0, frame.clone())).collect()).text();
    for input in [bare, frozen] {
        let document = cellwire_with(&["validate", "--format", "json"], &input).json();
        assert_clean(&document);
        assert_eq!(document["timed"], false);
        assert!(cellwire_with(&["validate"], &input).expect(0).contains("were not checked"));
    }
    assert_clean(&typed(SIGINEER, &["(1.0) can0 313#1403FFFEFF6540DD", "(99.0) can0 313#1403FFFEFF6540DD"]));
}

const FIRST: &str = "19F21250#400B0100005062FF";
const SECOND: &str = "19F21250#41FFFFFF6400FFFF";

#[test]
fn transport() {
    let check = |frames: &[&str]| typed("nmea2000", frames);
    let (next_first, next_second) = (FIRST.replace("#40", "#60"), SECOND.replace("#41", "#61"));
    let error = "error transport dc_detailed_status";
    assert_says(&only(&check(&[FIRST, &next_first, &next_second]), error), "lost");
    assert_says(&only(&check(&[FIRST, SECOND, &next_second]), error), "first one is lost");
    only(&check(&[FIRST, "19F21250#41FF"]), error);
    only(&check(&[FIRST, SECOND, SECOND]), "warning transport dc_detailed_status");
    only(&Log::default().with(&[(0.0, FIRST), (5.0, SECOND)]).validate("nmea2000"), error);
    // A capture may start and end inside a packet, a counter may stick, and senders may interleave.
    assert_clean(&check(&[SECOND, &next_first, &next_second, FIRST]));
    assert_clean(&check(&[FIRST, SECOND, FIRST, SECOND]));
    assert_clean(&check(&[FIRST, &FIRST.replace("250#", "251#"), SECOND, &SECOND.replace("250#", "251#")]));
}

#[test]
fn an_aborted_sdo_is_no_lost_fragment() {
    let (start, other) = ("5B1#4108100009000000", "5B1#4B171000E8030000");
    only(&typed(INVENTUS, &[start, other]), "error transport");
    only(&typed(INVENTUS, &[start, "631#8008100000000405", other]), "warning refused sdo_host_abort");
}

#[test]
fn no_response_to_a_register_request() {
    let with = |frames: &[(f64, &str)]| Log::simulated(HV, 10, &[]).with(frames).validate(HV);
    let request = (3.0, "1CEF5020#669901000201FFFF");
    assert_says(&only(&with(&[request]), "warning no-response vreg_request"), "firmware_version");
    only(&with(&[request, (6.0, "1CEFFF50#6699020100000401")]), "warning no-response vreg_request");
    only(&with(&[request, (3.1, "1CEFFF51#6699020100000401")]), "warning no-response vreg_request");
    assert_clean(&with(&[request, (3.1, "1CEFFF50#6699020100000401")]));
    only(&with(&[request, (3.1, "1CEF2050#6699020002010080")]), "warning refused vreg_ack");
    assert_clean(&with(&[(9.5, request.1)]));
    // Meant for another device.
    assert_clean(&with(&[(3.0, "1CEF2420#669901000201FFFF")]));
}

#[test]
fn a_request_to_the_wrong_address_is_explained() {
    let log = Log::simulated(HV, 10, &["--source", "0x51"]).with(&[(3.0, "1CEF5020#669901000201FFFF")]);
    assert_says(&only(&log.validate(HV), "warning no-response vreg_request"), "nothing has come from 0x50");
}

#[test]
fn no_response_to_an_sdo() {
    let with = |frames: &[(f64, &str)]| Log::simulated(INVENTUS, 8, &[]).with(frames).validate(INVENTUS);
    let (read, write) = ((3.0, "631#4017100000000000"), (3.0, "631#2B171000E8030000"));
    only(&with(&[read]), "warning no-response sdo_read");
    only(&with(&[write]), "warning no-response producer_heartbeat_time_write");
    assert_clean(&with(&[read, (3.1, "5B1#4B171000E8030000")]));
    only(&with(&[read, (3.1, "5B1#8017100000000206")]), "warning refused sdo_abort");
    assert_clean(&with(&[write, (3.1, "5B1#6017100000000000")]));
    only(&with(&[(3.0, "631#4008100000000000"), (3.1, "5B1#4108100009000000")]), "warning transport");
}

#[test]
fn a_write_to_a_read_only_item() {
    only(&typed(INVENTUS, &["631#2300100001000000"]), "error sequence device_type_write");
    only(&typed(HV, &["1CEF5020#66998DED90140000"]), "error sequence voltage");
    let with = |frame| Log::simulated(HV, 6, &[]).with(&[(3.0, frame)]).validate(HV);
    only(&with("1CEF5020#66998DED90140000"), "error sequence voltage");
    assert_clean(&with("1CEFFF20#6699780321500000"));
    // The battery's answer to its host, and a charger's own voltage.
    assert_clean(&with("1CEF2050#66998DED90140000"));
    assert_clean(&with("1CEFFF24#66998DED90140000"));
}

#[test]
fn lss_configuration_outside_its_state() {
    let (enter, leave, configure) = ("7E5#0401000000000000", "7E5#0400000000000000", "7E5#1132000000000000");
    only(&typed(INVENTUS, &[enter, leave, configure]), "error sequence lss_configure_node_id");
    only(&typed(INVENTUS, &[configure]), "warning sequence lss_configure_node_id");
    assert_clean(&typed(INVENTUS, &[enter, configure, leave]));
}

#[test]
fn other_devices_are_foreign_and_not_blamed() {
    let charger = [
        (1.0, "09F21424#01280A6400FFFF00"),
        (1.0, "09F21424#02100064000000FF"),
        (2.0, "1CEFFF24#6699D0ED01000000"),
        (2.0, "09F80102#00"),
    ];
    for protocol in [HV, "nmea2000-bms"] {
        let document = Log::simulated(protocol, 20, &[])
            .with(&charger[if protocol == HV { 0 } else { 1 }..])
            .validate(protocol);
        assert_clean(&document);
        assert_eq!(document["unchecked_sources"], json!([0x24]));
    }
    let log = Log::simulated(HV, 20, &[]).with(&charger);
    assert_eq!(log.validate(HV)["foreign"], 4);
    assert!(!summary(&log.run(&["validate", "-p", HV, "--source", "0x24"])).is_empty());
}

#[test]
fn what_a_battery_asks_of_a_charger_is_not_held_to_its_own_guide() {
    let frames = [
        (3.0, "1CEF2450#669901008DEDFFFF"),
        (3.01, "1CEFFF24#66998DED90140000"),
        (4.0, "1CEF2450#66990100D0EDFFFF"),
        (6.0, "1CEF2450#669901008DEDFFFF"),
        (6.01, "1CEF5024#66998DED90140000"),
    ];
    assert_clean(&Log::simulated(HV, 10, &[]).with(&frames).validate(HV));
}

#[test]
fn a_lone_later_fragment_is_not_passed_over_in_silence() {
    assert!(cellwire(&["validate", "-p", "nmea2000", SECOND]).expect(0).contains("values were not checked"));
    assert!(cellwire(&["decode", "-p", "nmea2000", SECOND]).stderr.contains("1 unfinished message"));
}
