//! What the inverter does wrong.

use super::rigs::ALL;

const OVER: &[&str] = &["error over-limit"];

#[test]
fn a_lasting_current_beyond_either_limit_is_an_error() {
    for rig in ALL {
        let drawing = rig.diagnose(20, |time, pack| pack.current = if time < 4.0 { -20.0 } else { -180.0 });
        drawing.finds(OVER).says("discharging at 180 A, although its limit is 150 A").says("since 4.0 s");
        drawing.validate_finds(&[]);
        rig.diagnose(12, |_, pack| pack.current = 120.0).finds(OVER).says("its limit is 100 A");
    }
}

#[test]
fn a_short_overshoot_and_a_sensors_error_are_normal() {
    for rig in ALL {
        let burst = |time: f64| if (4.0..8.0).contains(&time) { -180.0 } else { -20.0 };
        rig.diagnose(16, |time, pack| pack.current = burst(time)).finds(&[]);
        rig.diagnose(16, |_, pack| pack.current = -153.0).finds(&[]);
    }
}

#[test]
fn an_inverter_has_time_to_follow_a_lowered_limit() {
    for rig in ALL {
        let following = |delay: f64| {
            rig.diagnose(20, move |time, pack| {
                pack.charge_limit = if time < 4.0 { 100.0 } else { 20.0 };
                pack.current = if time < 4.0 + delay { 90.0 } else { 19.0 };
            })
        };
        following(5.0).finds(&[]);
        following(12.0).finds(OVER).says("from 4.0 s to 16.0 s");
    }
}

#[test]
fn charging_a_full_battery_that_allows_nothing_is_an_error() {
    for rig in ALL {
        let outcome =
            rig.diagnose(12, |_, pack| (pack.soc, pack.charge_limit, pack.current) = (100, 0.0, 15.0));
        outcome.finds(&["error over-limit", "note blocked"]);
    }
}

#[test]
fn charging_above_the_voltage_limit_is_an_error() {
    for rig in ALL {
        let outcome =
            rig.diagnose(12, |_, pack| (pack.voltage, pack.cell, pack.current) = (58.0, 3.625, 10.0));
        outcome.finds(OVER).says("above the battery's charge voltage limit of 56.8 V");
    }
}

#[test]
fn a_full_battery_may_rest_above_the_voltage_that_it_has_lowered() {
    for rig in ALL {
        let outcome = rig.diagnose(20, |time, pack| {
            (pack.soc, pack.voltage, pack.cell, pack.current) = (100, 56.6, 3.537, 0.0);
            pack.charge_voltage = if time < 4.0 { 56.8 } else { 54.4 };
        });
        outcome.finds(&[]);
    }
}

#[test]
fn a_moment_within_the_limit_does_not_excuse_the_rest() {
    for rig in ALL {
        let pulsing = |beyond: f64| {
            rig.diagnose(30, move |time, pack| pack.current = if time % 8.0 < beyond { 190.0 } else { 30.0 })
        };
        pulsing(7.0).finds(OVER);
        pulsing(4.0).finds(&[]);
    }
}
