//! What the battery says: its state, alarms, limits of zero and permissions.

use serde_json::json;

use super::rigs::{ALL, NO, Rig, YES};

#[test]
fn every_protocol_gives_the_same_healthy_battery() {
    for rig in ALL {
        let outcome = rig.diagnose(10, |_, _| {});
        outcome.finds(&[]).allows(YES, YES);
        let expected = json!({"voltage": 53.0, "current": -9.1, "soc": 80, "charge_voltage_limit": 56.8,
            "charge_current_limit": 100.0, "discharge_current_limit": 150.0, "faults": [], "warnings": [],
            "protocol": rig.protocol()});
        for (key, value) in expected.as_object().unwrap() {
            assert_eq!(&outcome.battery()[key], value, "{key} of {rig:?}");
        }
        assert!((outcome.battery()["temperature"].as_f64().unwrap() - 23.0).abs() < 0.2);
        assert!(outcome.run(&["diagnose", "--strict"]).expect(0).starts_with("Battery "));
    }
}

#[test]
fn the_json_is_that_of_validate_with_the_batteries() {
    let outcome = Rig::Sigineer.diagnose(5, |_, _| {});
    let mut rest = outcome.json.clone();
    rest.as_object_mut().unwrap().remove("batteries").unwrap();
    assert_eq!(rest, outcome.run(&["validate", "--format", "json"]).json());
}

#[test]
fn a_tripped_protection_is_named_with_its_start_and_is_one_cause() {
    for (rig, name) in ALL.into_iter().zip(["cell_overvoltage", "overvoltage", "cell_over_voltage"]) {
        let outcome = rig.diagnose(10, |time, pack| {
            (pack.has_overvoltage_fault, pack.current) = (time >= 6.0, 0.0);
        });
        outcome.finds(&["error alarm", "error blocked"]).says("since 6.0 s").validate_finds(&[]);
        assert_eq!(outcome.battery()["can_charge"], false);
        assert_eq!(outcome.battery()["faults"], json!([name]));
        let text = outcome.run(&["diagnose"]).expect(1);
        assert!(text.contains(&format!("NOT ALLOWED since 6.0 s: the battery reports {name}")), "{text}");
        assert!(text.contains("failed: 1 error."), "{text}");
    }
}

#[test]
fn a_fault_that_has_cleared_is_told_with_its_end() {
    for rig in [Rig::Sigineer, Rig::Inventus] {
        let outcome = rig.diagnose(12, |time, pack| pack.has_overvoltage_fault = (4.0..8.0).contains(&time));
        outcome.finds(&["error alarm", "warning blocked"]).says("from 4.0 s to 8.0 s").allows(YES, YES);
        assert_eq!(outcome.battery()["faults"], json!([]));
    }
}

#[test]
fn a_warning_stops_nothing() {
    for rig in [Rig::Sigineer, Rig::Mg] {
        let outcome = rig.diagnose(8, |time, pack| pack.has_overvoltage_warning = time >= 3.0);
        outcome.finds(&["warning alarm"]).says("since 3.0 s").allows(YES, YES);
        assert_eq!(outcome.battery()["warnings"].as_array().unwrap().len(), 1);
    }
}

#[test]
fn limits_of_zero_block_a_battery_that_is_neither_full_nor_empty() {
    for rig in ALL {
        let outcome = rig
            .diagnose(8, |_, pack| (pack.charge_limit, pack.discharge_limit, pack.current) = (0.0, 0.0, 0.0));
        outcome.finds(&["error blocked"]).says("neither charge nor discharge").allows(NO, NO);
    }
}

#[test]
fn a_full_battery_may_stop_charging_and_an_empty_one_discharging() {
    for rig in ALL {
        let full = rig.diagnose(8, |_, pack| (pack.soc, pack.charge_limit) = (100, 0.0));
        full.finds(&["note blocked"]).says("is full").allows(NO, YES);
        let empty = rig.diagnose(8, |_, pack| {
            (pack.soc, pack.discharge_limit, pack.current) = (4, 0.0, 0.0);
            (pack.voltage, pack.cell) = (48.0, 3.0);
        });
        empty.finds(&["note blocked"]).says("is empty").allows(YES, NO);
    }
}

#[test]
fn being_full_does_not_excuse_a_stopped_discharge() {
    for rig in ALL {
        let outcome =
            rig.diagnose(8, |_, pack| (pack.soc, pack.discharge_limit, pack.current) = (100, 0.0, 0.0));
        outcome.finds(&["error blocked"]).allows(YES, NO);
    }
}

#[test]
fn a_battery_may_allow_nothing_while_it_starts() {
    for rig in ALL {
        let outcome = rig.diagnose(12, |time, pack| {
            if time < 6.0 {
                (pack.charge_limit, pack.discharge_limit, pack.current) = (0.0, 0.0, 0.0);
            }
        });
        outcome.finds(&["note blocked"]).says("is starting").allows(YES, YES);
    }
}

#[test]
fn a_withdrawn_permission_blocks_whatever_the_limit() {
    for rig in [Rig::Sigineer, Rig::Mg] {
        let outcome = rig.diagnose(10, |time, pack| pack.may_charge = time < 5.0);
        outcome.finds(&["error blocked"]).says("since 5.0 s").says("charging_allowed").allows(NO, YES);
    }
}

#[test]
fn permissions_that_conflict_count_as_no() {
    let outcome = Rig::Sigineer.diagnose(8, |_, pack| pack.contradicts_itself = true);
    outcome.says("two permissions conflict").allows(NO, YES);
    assert_eq!(outcome.json["passed"], false);
}

#[test]
fn a_battery_at_its_voltage_limit_is_full_or_empty_a_little_early() {
    for rig in ALL {
        let stopped = |soc, cell: f64, limits| {
            rig.diagnose(4, move |_, pack| {
                (pack.soc, pack.voltage, pack.cell, pack.current) = (soc, 16.0 * cell, cell, 0.0);
                (pack.charge_limit, pack.discharge_limit) = limits;
            })
        };
        stopped(92, 3.53, (0.0, 150.0)).finds(&["note blocked"]).says("is full");
        stopped(92, 3.33, (0.0, 150.0)).finds(&["error blocked"]);
        stopped(15, 2.97, (100.0, 0.0)).finds(&["note blocked"]).says("is empty");
        stopped(15, 3.2, (100.0, 0.0)).finds(&["error blocked"]);
        // The cells overrule an SOC that has lost count.
        stopped(100, 3.0, (0.0, 150.0)).finds(&["error blocked"]).says("lost count");
        stopped(0, 3.325, (100.0, 0.0)).finds(&["error blocked"]).says("lost count");
        stopped(5, 3.125, (100.0, 0.0)).finds(&["note blocked"]);
    }
}

#[test]
fn a_protection_that_ends_a_charge_is_only_a_warning() {
    for rig in [Rig::Sigineer, Rig::Inventus] {
        let outcome = rig.diagnose(6, |time, pack| {
            (pack.soc, pack.current, pack.has_overvoltage_fault) = (100, 0.0, time >= 2.0);
        });
        outcome.finds(&["warning alarm", "note blocked"]).allows(NO, YES);
        let early = rig.diagnose(6, |time, pack| {
            (pack.soc, pack.voltage, pack.cell, pack.current) = (85, 56.5, 3.53, 0.0);
            pack.has_overvoltage_fault = time >= 2.0;
        });
        early.finds(&["error alarm", "error blocked"]);
    }
}

#[test]
fn a_fault_of_a_full_battery_is_dated_from_its_own_start() {
    let outcome = Rig::Mg.diagnose(8, |time, pack| {
        (pack.soc, pack.charge_limit, pack.current, pack.has_overvoltage_fault) =
            (100, 0.0, 0.0, time >= 5.0);
    });
    assert!(outcome.text().contains("Charge    NOT ALLOWED since 5.0 s"), "{}", outcome.text());
}

#[test]
fn a_charge_voltage_below_the_battery_blocks_the_charge() {
    for rig in ALL {
        let held = |soc| rig.diagnose(12, move |_, pack| (pack.soc, pack.charge_voltage) = (soc, 48.0));
        held(50).finds(&["error blocked"]).says("limit of 48 V is below its own voltage").allows(NO, YES);
        held(100).finds(&[]);
    }
}
