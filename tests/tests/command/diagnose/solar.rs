//! The 0x351 family, whose guides leave periods and signs open.

use super::rigs::{Outcome, YES};
use crate::validating::Log;

/// Ten rounds of a battery at 52.88 V, 0 A and 71 %, with these bytes in 0x351.
fn diagnose(protocol: &'static str, period: f64, limits: &str) -> Outcome {
    let mut log = Log::default();
    for time in (0..10).map(|round| f64::from(round) * period) {
        let frames = [&format!("351#{limits}"), "355#4700620000000000", "356#A8140000C6000000", "35C#C000"];
        log.0.extend(
            frames.into_iter().zip(0..).map(|(frame, at)| (time + f64::from(at) / 100.0, frame.into())),
        );
    }
    // Some other device is heard last.
    log.0.push((9.8 * period, "123#00".into()));
    Outcome::of(&log, protocol)
}

#[test]
fn a_limit_counts_with_either_sign() {
    // 55.2 V, 60 A, 90 A or -90 A, and 46 V.
    for limits in ["280258028403CC01", "280258027CFCCC01"] {
        let outcome = diagnose("pylontech-lv", 1.0, limits);
        assert_eq!(outcome.allows(YES, YES).battery()["discharge_current_limit"], 90.0);
    }
}

#[test]
fn a_slow_battery_is_not_silent_within_the_guides_timeout() {
    diagnose("sma-sunny-island", 20.0, "280258028403CC01").allows(YES, YES);
}

#[test]
fn a_charge_voltage_far_above_a_well_charged_pack_is_no_permission() {
    for protocol in ["pylontech-lv", "mg-master-lv-sma"] {
        // 71 V, and then 58.4 V.
        diagnose(protocol, 1.0, "C60258028403CC01").says("would overcharge").says("more cells");
        assert!(!diagnose(protocol, 1.0, "480258028403CC01").text().contains("implausible"));
    }
}
