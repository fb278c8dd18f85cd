//! A healthy simulation obeys physics, and its own limits.

use cellwire_spec::model::Measure::*;
use cellwire_spec::model::State;
use tempfile::TempPath;

use super::readings::{Second, assert_near, protocols_with_meanings, seconds, simulate};

/// Four cells of 10 Ah that report each minute. No name says what its signal means.
const SMALL: &str = r#"
format = 1
id = "small"
title = "Small"
[template.cell]
type = "u16"
scale = "0.001 V"
means = "cell_voltage"
typical = 3.3
[[message]]
name = "a"
id = 1
period = "60 s"
signals = [
  { name = "soc", byte = 0, type = "u16", scale = "0.001 V", means = "voltage", typical = 13.2 },
  { name = "b", byte = 2, type = "i16", scale = "0.01 A", means = "current", positive = "discharging", typical = [3, 4] },
  { name = "c", byte = 4, type = "u16", scale = "0.01 %", means = "soc", typical = 50 },
  { name = "d", byte = 6, type = "u16", scale = "0.01 Ah", means = "remaining_capacity", typical = 5 },
]
[[message]]
name = "e"
id = 2
period = "60 s"
signals = [
  { name = "f", byte = 0, type = "u16", scale = "0.1 V", means = "charge_voltage_limit", typical = 14.2 },
  { name = "g", byte = 2, type = "u8", scale = "0.1 A", means = "charge_current_limit", typical = 2.5 },
  { name = "h", byte = 3, type = "i8", scale = "1 A", means = "discharge_current_limit", positive = "charging", typical = -10 },
  { name = "i", byte = 4, type = "u8", means = "charging_allowed", active = 0xAA },
  { name = "j", byte = 5, type = "bool", means = "discharging_forbidden" },
]
[[message]]
name = "k"
id = 3
period = "60 s"
signals = [
  { name = "l", byte = 0, like = "cell", cell = 1 },
  { name = "m", byte = 2, like = "cell", cell = 2 },
  { name = "n", byte = 4, like = "cell", cell = 3 },
  { name = "o", byte = 6, like = "cell", cell = 4 },
]
[[message]]
name = "p"
id = 4
on_change = true
signals = [{ name = "q", byte = 0, type = "u8", enum = "q", means = "states" }]
[enum.q]
values = [
  { value = 0, name = "r", means = "fault" },
  { value = 1, name = "s", means = "idle" },
  { value = 2, name = "t", means = "charging" },
  { value = 3, name = "u", means = "discharging" },
]
"#;

fn spec_file(text: &str) -> TempPath {
    let path = tempfile::Builder::new().suffix(".toml").tempfile().unwrap().into_temp_path();
    std::fs::write(&path, text).unwrap();
    path
}

/// What must hold among the values that were sent in one second.
fn assert_consistent(second: &Second) {
    for (measure, values) in second.numbers.iter().filter(|(measure, _)| **measure != CellVoltage) {
        values.iter().for_each(|(value, step)| assert_near(*value, second.number(*measure), *step));
    }
    let both = |a, b| second.get(a).zip(second.get(b));
    for (low, high) in [
        (Current, ChargeCurrentLimit),
        (Voltage, ChargeVoltageLimit),
        (DischargeVoltageLimit, Voltage),
        (MinCellVoltage, MaxCellVoltage),
        (MinCellTemperature, MaxCellTemperature),
    ] {
        assert!(both(low, high).is_none_or(|(low, high)| low <= high), "{low:?} > {high:?}: {second:?}");
    }
    assert!(both(Current, DischargeCurrentLimit).is_none_or(|(current, limit)| -current <= limit));
    if let Some((remaining, full)) = both(RemainingCapacity, FullCapacity) {
        assert_near(100.0 * remaining / full, second.number(Soc), 1.0);
    }
    if let Some(current) = second.get(Current) {
        assert!(second.says(State::Charging).iter().all(|is| *is == (current > 0.0)), "{second:?}");
        assert!(second.says(State::Discharging).iter().all(|is| *is == (current < 0.0)), "{second:?}");
    }
    let is_trouble = |state: &State| matches!(state, State::Warning | State::Fault(_) | State::Disconnected);
    assert!(!second.states.iter().any(|(state, said)| is_trouble(state) && said.contains(&true)));
}

fn sum_of_cells(second: &Second) -> f64 {
    second.numbers[&CellVoltage].iter().map(|(voltage, _)| voltage).sum()
}

#[test]
fn the_messages_of_every_protocol_agree() {
    for protocol in protocols_with_meanings() {
        for options in ["--duration 6s", "--duration 6s --set soc=100", "--duration 6s --set soc=0"] {
            let has_soc = protocol.messages.iter().any(|message| message.signal("soc").is_some());
            if has_soc || !options.contains("soc") {
                seconds(&protocol.id, options).values().for_each(assert_consistent);
            }
        }
    }
}

#[test]
fn a_battery_is_emptied_and_filled_for_days() {
    let spec = spec_file(SMALL);
    let seconds = seconds(spec.to_str().unwrap(), "--duration 2d");
    let minutes: Vec<_> = seconds.values().filter(|second| second.get(Soc).is_some()).collect();
    assert_eq!(minutes.len(), 2 * 24 * 60);
    for minute in &minutes {
        assert_consistent(minute);
        assert_near(sum_of_cells(minute), minute.number(Voltage), 0.003);
    }
    let flows = |minute: &Second| minute.number(Current);
    for pair in minutes.windows(2).filter(|pair| (flows(pair[0]) - flows(pair[1])).abs() < 0.05) {
        // An ampere for a minute is a sixth of a percent of 10 Ah.
        let gain = pair[1].number(Soc) - pair[0].number(Soc);
        assert_near(gain, flows(pair[0]) / 6.0, 0.06);
        assert!(flows(pair[0]) < 1.0 || pair[1].number(Voltage) >= pair[0].number(Voltage), "{pair:?}");
    }
    // It is 1.4 h to empty at first, and then 7.3 h for each round: 4.1 h at 2.45 A, 2.9 h at 3.5 A, and two rests.
    let ends = [
        (0.0, DischargeCurrentLimit, State::DischargingAllowed, 11.8..12.0, 7),
        (100.0, ChargeCurrentLimit, State::ChargingAllowed, 14.0..14.2, 6),
    ];
    for (soc, limit, permission, voltages, times) in ends {
        let is_at_rest = |minute: &Second| minute.number(Soc) == soc && flows(minute) == 0.0;
        assert_eq!(
            minutes.windows(2).filter(|pair| !is_at_rest(pair[0]) && is_at_rest(pair[1])).count(),
            times
        );
        for minute in minutes.iter().filter(|minute| is_at_rest(minute)) {
            assert_eq!((minute.number(limit), minute.says(permission)), (0.0, &[false][..]));
            assert!(voltages.contains(&minute.number(Voltage)), "{minute:?}");
        }
    }
    // The state is sent only when it changes: at the start, and twice at each of those 13 rests.
    assert_eq!(seconds.values().filter(|second| !second.says(State::Idle).is_empty()).count(), 27);
}

#[test]
fn a_set_current_moves_the_charge_and_stays_set() {
    let spec = spec_file(SMALL);
    let seconds = seconds(spec.to_str().unwrap(), "--duration 4h --set b=-2");
    assert_near(seconds[&3600].number(Soc), 70.0, 0.01);
    let full = &seconds[&(3 * 3600)];
    assert_eq!([Soc, Current, ChargeCurrentLimit].map(|measure| full.number(measure)), [100.0, 2.0, 0.0]);
}

#[test]
fn the_battery_follows_other_settings() {
    let with = |setting: &str| {
        let second = seconds("sigineer-bms", &format!("--duration 1s --set {setting}")).remove(&0).unwrap();
        assert_consistent(&second);
        assert_near(sum_of_cells(&second), second.number(Voltage), 0.02);
        second
    };
    assert_near(with("soc=50").number(RemainingCapacity), 49.0, 0.0);
    assert_near(with("remaining_capacity=24.5").number(Soc), 25.0, 0.0);
    assert_near(with("voltage=56").number(MaxCellVoltage), 3.5, 0.015);
    assert_near(with("cell_count=15").number(Voltage), 15.0 * 3.3, 0.1);
    assert_near(with("temperature=40").number(MaxCellTemperature), 41.0, 1.0);
    assert_near(with("discharge_current_limit=5").number(Current), -5.0, 0.1);
    assert_eq!(with("discharging_allowed=false").number(Current), 0.0);
    assert_eq!(with("pack_status.current=7").says(State::Charging), [true]);
    assert!(with("limits.state=charging").number(Current) > 0.0);
}

#[test]
fn a_spec_without_meanings_only_drifts() {
    let spec = spec_file(
        r#"format = 1
        id = "plain"
        title = "Plain"
        [[message]]
        name = "status"
        id = 1
        period = "3600 s"
        signals = [
          { name = "current", byte = 0, type = "i16", scale = "0.1 A", typical = [-90, -80] },
          { name = "soc", byte = 2, type = "u8", scale = "1 %", typical = 80 },
        ]"#,
    );
    // As the release before the battery model wrote it.
    let released = "(0000000000.000000) can0 001#B4FC500000000000\n\
        (0000003610.847297) can0 001#B3FC500000000000\n\
        (0000007200.089087) can0 001#9DFC500000000000\n";
    assert_eq!(simulate(spec.to_str().unwrap(), "--duration 3h"), released);
}

#[test]
fn a_command_goes_to_each_battery_that_is_simulated() {
    let args = ["simulate", "-p", "mg-master-hv-j1939", "--source", "0x51,0x52", "--duration", "5s"];
    let log = crate::common::cellwire(&args).expect(0);
    // Section 4.4.1 of the guide has the master's address in byte 3 of PGN 0xFFB1.
    let commands = log.lines().filter_map(|line| line.split_once(" 18FFB120#"));
    let addresses: Vec<&str> = commands.map(|(_, data)| &data[6..8]).collect();
    let count = |address| addresses.iter().filter(|it| **it == address).count();
    assert_eq!((count("51"), count("52"), addresses.len()), (20, 20, 40));
    let verdict = crate::common::cellwire_with(&["validate", "--strict"], log).expect(0);
    assert!(verdict.contains("no findings"), "{verdict}");
}
