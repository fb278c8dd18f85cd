//! What cannot be true, and what only looks odd.

use super::rigs::{ALL, Outcome, Rig, YES};
use crate::validating::Log;

const WRONG: &[&str] = &["error implausible"];

#[test]
fn a_pack_at_a_tenth_of_its_cells_has_the_wrong_scale() {
    for rig in ALL {
        let outcome = rig.diagnose(8, |_, pack| pack.voltage = 5.3);
        outcome.finds(WRONG).says("too small by a factor of 10").validate_finds(&["warning implausible"]);
        assert_eq!(outcome.battery()["unsure"], serde_json::json!(["voltage"]));
    }
}

#[test]
fn a_voltage_that_is_off_for_a_moment_is_let_pass() {
    for rig in ALL {
        rig.diagnose(8, |time, pack| pack.voltage = if time == 4.0 { 5.3 } else { 53.0 }).finds(&[]);
    }
}

#[test]
fn a_charge_limit_of_ten_times_the_pack_is_no_permission() {
    for rig in [Rig::Sigineer, Rig::Mg] {
        let outcome = rig.diagnose(8, |_, pack| pack.charge_voltage = 568.0);
        outcome.finds(WRONG).says("too large by a factor of 10").allows(None, YES);
    }
}

#[test]
fn a_swapped_voltage_is_named_as_such() {
    // 53.0 V in steps of 0.01 V is 0x14B4, and in steps of 0.1 V it is 0x0212.
    for (rig, swapped) in [(Rig::Sigineer, 461.0), (Rig::Mg, 461.0)] {
        rig.diagnose(8, |_, pack| pack.voltage = swapped).finds(WRONG).says("bytes swapped it is 53");
    }
}

#[test]
fn a_charge_voltage_for_sixteen_cells_overcharges_fifteen() {
    for rig in ALL {
        let fifteen = |top| {
            rig.diagnose(8, move |_, pack| (pack.cells, pack.voltage, pack.charge_voltage) = (15, 49.7, top))
        };
        fifteen(57.6).finds(WRONG).says("3.84 V for each of the 15 cells").allows(None, YES);
        fifteen(53.2).finds(&[]).allows(YES, YES);
    }
}

#[test]
fn cells_of_another_chemistry_may_be_charged_higher() {
    for rig in [Rig::Inventus, Rig::Mg] {
        rig.diagnose(8, |_, pack| (pack.cell, pack.voltage, pack.charge_voltage) = (3.9, 54.6, 58.8))
            .finds(&[]);
    }
}

#[test]
fn a_current_against_the_state_has_the_wrong_sign() {
    let outcome = Rig::Sigineer.diagnose(15, |_, pack| pack.has_wrong_state = true);
    outcome.finds(WRONG).says("the sign of the current is reversed");
    let lagging = Rig::Sigineer.diagnose(15, |time, pack| pack.has_wrong_state = (4.0..8.0).contains(&time));
    lagging.finds(&[]);
    Rig::Sigineer.diagnose(15, |_, pack| (pack.has_wrong_state, pack.current) = (true, -0.4)).finds(&[]);
}

#[test]
fn a_current_against_the_soc_has_the_wrong_sign() {
    for rig in ALL {
        let rising = |current| {
            rig.diagnose(45, move |time, pack| (pack.soc, pack.current) = (50 + (time / 10.0) as u8, current))
        };
        rising(-90.0).finds(WRONG).says("while its SOC rises from 50 % to 53 %");
        rising(90.0).finds(&[]);
    }
}

#[test]
fn an_soc_jump_is_implausible_unless_it_ends_a_charge() {
    for rig in ALL {
        let jump =
            |from, to| rig.diagnose(8, move |time, pack| pack.soc = if time < 4.0 { from } else { to });
        jump(80, 5).finds(WRONG).says("jumps from 80 % to 5 % at 4.0 s");
        jump(84, 100).finds(&[]);
        jump(0, 64).finds(&[]);
    }
}

#[test]
fn zero_kelvin_is_no_temperature_but_frost_is() {
    let frozen = Rig::Mg.diagnose(4, |_, pack| pack.temperature = -273.15);
    frozen.says("0 K is no temperature");
    assert!(frozen.battery()["temperature"].is_null());
    assert!(frozen.text().contains("failed: 1 error."), "{}", frozen.text());
    for rig in ALL {
        rig.diagnose(4, |_, pack| pack.temperature = -25.0).finds(&[]);
    }
}

#[test]
fn a_limit_that_no_battery_has_is_no_permission() {
    let outcome = Rig::Inventus.diagnose(4, |_, pack| pack.discharge_limit = 6553.5);
    outcome.finds(WRONG).says("6553.5 A").says("not available").allows(YES, None);
    assert!(outcome.battery()["discharge_current_limit"].is_null());
    let negative = Rig::Mg.diagnose(4, |_, pack| pack.discharge_limit = -150.0);
    negative.finds(WRONG).says("wrong sign. It would be 150 A").allows(YES, None);
    for rig in [Rig::Inventus, Rig::Mg] {
        rig.diagnose(4, |_, pack| pack.discharge_limit = 1200.0).finds(&[]);
    }
}

#[test]
fn a_lead_acid_bank_and_a_solar_charger_are_normal() {
    let mut log = Log::default();
    for round in 0..20u8 {
        let (time, counter) = (f64::from(round) * 1.5, (round % 8) << 5);
        log = log.with(&[
            // The bank is at 14.4 V and 12 A, and 91 % full.
            (time, "19F2142A#00A0057800777400"),
            (time + 0.01, &format!("19F2122A#{counter:02X}0B0000005B64FF")),
            (time + 0.02, &format!("19F2122A#{:02X}FFFFFF6400FFFF", counter + 1)),
            // The charger's instance 0 is its output, and instance 1 its panels, at 71 V.
            (time + 0.1, "19F21424#00A1059600FFFF00"),
            (time + 0.11, "19F21424#01BC1B1E00FFFF00"),
        ]);
    }
    let outcome = Outcome::of(&log, "nmea2000");
    assert!(!outcome.json["findings"].to_string().contains("implausible"), "{}", outcome.text());
    assert_eq!(outcome.json["passed"], true);
    assert_eq!(outcome.json["batteries"].as_array().unwrap().len(), 1);
    assert_eq!((&outcome.battery()["voltage"], &outcome.battery()["soc"]), (&14.4.into(), &91.into()));
    outcome.allows(None, None);
}

#[test]
fn an_soc_may_not_snap_against_the_current_or_the_cells_nor_slide() {
    for rig in ALL {
        let jump = |from, to, current, cell: f64| {
            rig.diagnose(6, move |time, pack| {
                pack.soc = if time < 3.0 { from } else { to };
                (pack.current, pack.cell, pack.voltage) = (current, cell, 16.0 * cell);
            })
        };
        jump(72, 100, -30.0, 3.3).finds(WRONG);
        jump(72, 100, 5.0, 3.4).finds(&[]);
        jump(30, 0, -5.0, 3.28).finds(WRONG);
        jump(30, 0, -5.0, 3.0).finds(&[]);
        rig.diagnose(8, |time, pack| pack.soc = 80 - 8 * time as u8).finds(WRONG).says("from 80 % to 56 %");
    }
}

#[test]
fn a_battery_must_stop_for_an_overcharged_or_a_dead_cell() {
    for rig in [Rig::Sigineer, Rig::Inventus] {
        let cells = |lowest: f64, highest: f64, limit| {
            rig.diagnose(12, move |_, pack| {
                (pack.cell, pack.lead, pack.charge_limit) = (lowest, highest - lowest, limit)
            })
        };
        cells(3.312, 3.9, 100.0).finds(WRONG).says("still allows charging");
        cells(3.312, 3.9, 0.0).finds(&["error blocked"]);
        cells(3.312, 3.65, 100.0).finds(&[]);
        cells(0.0, 3.312, 100.0).finds(&["warning implausible"]).says("still allows discharging");
    }
}

#[test]
fn a_floor_above_a_resting_battery_stops_all_discharge() {
    for rig in [Rig::Inventus, Rig::Mg] {
        let outcome = rig.diagnose(8, |_, pack| (pack.floor, pack.current) = (54.0, 0.0));
        outcome.finds(WRONG).says("stops all discharge");
        rig.diagnose(8, |_, pack| (pack.floor, pack.current) = (52.0, 0.0)).finds(&[]);
    }
}
