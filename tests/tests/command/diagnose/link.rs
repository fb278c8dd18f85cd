//! Silence, pauses and refusals.

use super::rigs::{ALL, Outcome, Rig, YES};
use crate::validating::Log;

fn healthy(rig: Rig, seconds: u32) -> Log {
    rig.log(seconds, |_, _| {})
}

fn is_from_host(frame: &str) -> bool {
    frame.starts_with("301#") || frame.starts_with("18FFB120#")
}

fn battery_silent(rig: Rig, seconds: u32, is_silent: impl Fn(f64) -> bool) -> Outcome {
    let mut log = healthy(rig, seconds);
    log.0.retain(|(time, frame)| is_from_host(frame) || !is_silent(*time));
    Outcome::of(&log, rig.protocol())
}

#[test]
fn a_silent_battery_fails_validate_too() {
    for rig in [Rig::Sigineer, Rig::Mg] {
        let outcome = battery_silent(rig, 8, |_| true);
        outcome.finds(&["error missing"]).says("the battery is silent").validate_finds(&["error missing"]);
        assert_eq!(outcome.run(&["validate", "--allow", "missing"]).status, 1);
        assert!(outcome.text().starts_with("Battery   NOT HEARD"));
    }
}

#[test]
fn a_battery_that_falls_silent_allows_nothing() {
    for rig in [Rig::Sigineer, Rig::Mg] {
        let outcome = battery_silent(rig, 25, |time| time >= 6.0);
        outcome.finds(&["error missing"]).allows(None, None).validate_finds(&["error missing"]);
        assert!(outcome.text().contains("the battery is SILENT for the last"));
    }
}

#[test]
fn a_pause_is_one_gap_which_allowing_missing_covers() {
    for rig in ALL {
        let outcome = battery_silent(rig, 20, |time| (6.0..12.0).contains(&time));
        outcome.finds(&["warning gap"]).says("pauses for").allows(YES, YES).validate_finds(&["warning gap"]);
        outcome.run(&["validate", "--strict"]).expect(1);
        outcome.run(&["validate", "--strict", "--allow", "missing"]).expect(0);
    }
}

#[test]
fn one_lost_round_is_no_gap() {
    battery_silent(Rig::Sigineer, 20, |time| (6.0..7.0).contains(&time)).finds(&[]);
    battery_silent(Rig::Mg, 20, |time| (6.0..6.25).contains(&time)).finds(&[]);
}

#[test]
fn a_clock_that_is_set_forward_is_one_gap() {
    for (rig, jump) in [(Rig::Sigineer, 3600.0), (Rig::Mg, 3600.0), (Rig::Inventus, 1.7e9)] {
        let mut log = healthy(rig, 16);
        log.0.iter_mut().filter(|(time, _)| *time >= 8.0).for_each(|(time, _)| *time += jump);
        Outcome::of(&log, rig.protocol()).finds(&["warning gap"]).says("clock");
    }
}

#[test]
fn an_nmt_stop_is_one_gap_that_names_it() {
    let mut log = healthy(Rig::Inventus, 20);
    log.0.retain(|(time, _)| !(6.0..12.0).contains(time));
    let log = log.with(&[(5.9, "000#0231"), (11.9, "000#0131")]);
    Outcome::of(&log, Rig::Inventus.protocol()).finds(&["warning gap"]).says("nmt_not_operational");
}

#[test]
fn an_sdo_abort_is_named_with_its_reason() {
    let with = |frames| Outcome::of(&healthy(Rig::Inventus, 6).with(frames), Rig::Inventus.protocol());
    let read = with(&[(1.1, "631#4018100400000000"), (1.11, "5B1#8018100411000906")]);
    read.finds(&["warning refused"]).says("refuses a read of serial_number: no such sub index");
    let write = with(&[(1.1, "631#2B171000C8000000"), (1.11, "5B1#8017100010000706")]);
    write.finds(&["error refused"]).says("refuses a write to producer_heartbeat_time: wrong length");
    write.validate_finds(&["warning refused"]);
    with(&[(1.1, "631#2B171000C8000000"), (1.11, "5B1#6017100000000000")]).finds(&[]);
    with(&[(1.1, "631#2B171000C8000000")]).finds(&["error no-response"]).says("gets no answer");
}

#[test]
fn a_stalled_transfer_names_the_side_that_stopped() {
    let frames =
        [(1.1, "631#4008100000000000"), (1.11, "5B1#4108100009000000"), (1.12, "631#6000000000000000")];
    let outcome = Outcome::of(&healthy(Rig::Inventus, 6).with(&frames), Rig::Inventus.protocol());
    outcome.finds(&["warning transport"]).says("does not send the next segment");
}

#[test]
fn a_refused_or_unanswered_register_write_is_an_error() {
    let about_writes = |answer: &[(f64, &str)]| {
        let log = Log::simulated("mg-master-hv", 6, &[]).with(&[(1.1, "1CEF5020#6699780321500000")]);
        Outcome::of(&log.with(answer), "mg-master-hv")
    };
    about_writes(&[(1.11, "1CEF2050#6699020078030083")]).finds(&["error refused"]).says("invalid value");
    about_writes(&[]).finds(&["error no-response"]);
    about_writes(&[(1.11, "1CEFFF50#6699780311000000")]).finds(&[]);
}

#[test]
fn random_frames_are_noise_and_an_unknown_protocol_is_not() {
    let mut random = fastrand::Rng::with_seed(7);
    for ids in [0..0x800, 0x300..0x380] {
        let frame =
            |at| (f64::from(at) / 1000.0, format!("{:03X}#{:016X}", random.u16(ids.clone()), random.u64(..)));
        let document = Log((0..3000).map(frame).collect()).run(&["diagnose"]);
        assert_eq!(document["batteries"], serde_json::json!([]));
        assert!(document["findings"].to_string().contains("bit rate"), "{document}");
    }
    let frame = |at| (f64::from(at) / 10.0, format!("{:03X}#0102030405060708", 0x120 + at % 3));
    let findings = Log((0..60).map(frame).collect()).run(&["diagnose"])["findings"].to_string();
    assert!(findings.contains("sound, but its protocol is unknown. It uses the ids 0x120, 0x121, 0x122."));
    assert!(!findings.contains("bit rate"));
}

#[test]
fn a_frame_that_nobody_acknowledges_fails() {
    let repeated = |frame: &str, interval: f64| {
        Log((0..2000).map(|count| (f64::from(count) * interval, frame.to_owned())).collect())
    };
    for (protocol, frame) in
        [("pylontech-lv", "351#3802F401E803CC01"), ("growatt-lv", "311#023801F403E80062")]
    {
        let outcome = Outcome::of(&repeated(frame, 0.0003), protocol);
        outcome.finds(&["error missing"]).validate_finds(&["error missing"]);
        outcome.says("no device acknowledges the frame");
        // A capture that is filtered to one id is not stuck.
        assert!(!Outcome::of(&repeated(frame, 1.0), protocol).text().contains("acknowledges"));
    }
}

#[test]
fn a_whole_capture_that_is_replayed_fast_is_not_stuck() {
    let mut log = healthy(Rig::Sigineer, 150);
    log.0.iter_mut().for_each(|(time, _)| *time /= 1000.0);
    assert!(!Outcome::of(&log, "sigineer-bms").text().contains("acknowledges"));
}

/// A high-voltage battery and its inverter, beside another device that keeps the capture running.
fn polled(battery_is_silent: impl Fn(f64) -> bool, inverter_is_silent: impl Fn(f64) -> bool) -> Outcome {
    let mut log = Log::simulated("pylontech-hv", 60, &[]);
    log.0.retain(|(time, frame)| match frame.starts_with("00004200#") {
        true => !inverter_is_silent(*time),
        false => !battery_is_silent(*time),
    });
    let other = (0..60).map(|second| (f64::from(second) + 0.5, "123#00".into()));
    Outcome::of(&log.merged(Log(other.collect())), "pylontech-hv")
}

#[test]
fn a_battery_that_nobody_polls_is_not_blamed_for_its_silence() {
    let ends = polled(|time| time >= 30.0, |time| time >= 30.0);
    ends.finds(&["error gap", "warning gap"]).says("only in answer to status_poll").allows(None, None);
    ends.validate_finds(&["warning gap", "warning gap"]);
    assert!(ends.text().contains("Link      the inverter has STOPPED ASKING"), "{}", ends.text());
    assert!(!ends.text().contains("the battery restarts"));

    let is_paused = |time| (20.0..40.0).contains(&time);
    let pauses = polled(is_paused, is_paused);
    pauses.finds(&["warning gap", "warning gap"]).says("check the inverter first").allows(YES, YES);
}

#[test]
fn a_battery_that_leaves_polls_unanswered_is_blamed() {
    // The inverter keeps asking, or gives up, or its polls drop out of the log long before.
    for polls_end in [60.0, 40.0, 10.0] {
        let outcome = polled(|time| time >= 30.0, |time| time >= polls_end);
        let text = outcome.says("the battery restarts").text();
        assert!(text.contains("the battery is SILENT") && text.contains("error[missing]"), "{text}");
    }
}

#[test]
fn a_pass_says_what_the_capture_leaves_open() {
    let without = |start| {
        let text =
            Outcome::of(&Log::simulated("pylontech-lv", 20, &[]).without(start, |_| true), "pylontech-lv")
                .text();
        assert!(text.contains("\npassed: "), "{text}");
        text
    };
    assert!(without("305#").contains("The capture does not show that the link is up.\npassed"));
    let text = without("359#");
    assert!(text.contains("Faults    unknown: the battery does not send protection_status\n"), "{text}");
    assert!(text.contains("does not show that the battery is free of faults.\npassed"));
    assert!(!without("35E#").contains("does not show"));
    for rig in ALL {
        assert!(!rig.diagnose(8, |_, _| {}).text().contains("does not show"), "{rig:?}");
    }
}
