//! `--fault` plants what it says, when it says.

use cellwire_spec::model::Measure::*;
use cellwire_spec::model::{State, Stops};

use super::readings::{Second, assert_near, seconds, simulate};
use crate::common::{cellwire, root};

pub fn fault_names() -> Vec<String> {
    let help = cellwire(&["simulate", "--help"]).expect(0);
    let lines = help.lines().skip_while(|line| *line != "Faults:").skip(1);
    lines.map_while(|line| Some(line.split_whitespace().next()?.to_owned())).collect()
}

/// The second in which the fault holds. Those before and after it must be healthy.
fn during(protocol: &str, fault: &str) -> Second {
    let mut faulty = seconds(protocol, &format!("--duration 3s --fault {fault}@1s-2s"));
    for healthy in [&faulty[&0], &faulty[&2]] {
        assert_near(healthy.number(Soc), 79.0, 1.0);
        assert!(healthy.number(Current) < -10.0 && healthy.number(ChargeCurrentLimit) >= 30.0, "{healthy:?}");
    }
    faulty.remove(&1).unwrap()
}

#[test]
fn faults_change_the_values() {
    for (protocol, fault, measure, expected, tolerance) in [
        ("sigineer-bms", "zero-limits", DischargeCurrentLimit, 0.0, 0.0),
        ("sigineer-bms", "zero-limits", Current, 0.0, 0.0),
        ("sigineer-bms", "discharge-forbidden", Current, 0.0, 0.0),
        ("inventus-esagv4860", "absurd-limit", ChargeCurrentLimit, 6553.5, 0.0),
        ("sigineer-bms", "high-charge-voltage", ChargeVoltageLimit, 71.0, 0.0),
        ("sigineer-bms", "voltage-off-by-ten", Voltage, 5.28, 0.02),
        ("sigineer-bms", "voltage-off-by-ten", MaxCellVoltage, 3.31, 0.01),
        ("sigineer-bms", "reversed-current", Current, 20.0, 2.0),
        ("sigineer-bms", "soc-jump", Soc, 5.0, 0.0),
        ("mg-master-hv-j1939", "zero-kelvin", Temperature, -273.15, 0.0),
        ("sigineer-bms", "over-current", Current, 62.5, 0.0),
        ("sigineer-bms", "over-voltage", Voltage, 58.5, 0.01),
        // 56.8 V is 0x0238.
        ("sigineer-bms", "swapped-bytes", ChargeVoltageLimit, f64::from(0x3802) / 10.0, 0.0),
    ] {
        assert_near(during(protocol, fault).number(measure), expected, tolerance);
    }
}

#[test]
fn faults_change_the_states() {
    let with = |fault| during("sigineer-bms", fault);
    let count = |second: &Second, state| second.says(state).iter().filter(|is| **is).count();
    assert_eq!(with("charge-forbidden").says(State::ChargingAllowed), [false, false]);
    assert_eq!(count(&with("conflicting-permissions"), State::ChargingAllowed), 1);
    let warned = with("warning");
    assert_eq!([State::Warning, State::DischargingAllowed].map(|state| count(&warned, state)), [1, 2]);
    // The protection itself, and the bit that sums up all of them.
    let tripped = with("protection");
    let states = [State::Fault(Stops::Both), State::ChargingAllowed, State::DischargingAllowed, State::Idle];
    assert_eq!(states.map(|state| count(&tripped, state)), [2, 0, 0, 1]);
}

#[test]
fn faults_of_the_link_change_the_frames() {
    let times = |options, frame: &str| -> Vec<u32> {
        let log = simulate("sigineer-bms", options);
        log.lines()
            .filter(|line| line.contains(frame))
            .map(|line| line[1..].split('.').next().unwrap().parse().unwrap())
            .collect()
    };
    assert_eq!(times("--duration 6s --fault silent", " 311#"), [0, 1]);
    assert_eq!(times("--duration 6s --fault silent", " 301#"), [0, 1, 2, 3, 4, 5]);
    assert_eq!(times("--duration 6s --fault pause", " 311#"), [0, 1, 4, 5]);
    assert_eq!(times("--duration 6s --fault pause@1-2 --fault noise@3-5", " 311#"), [0, 2, 5]);
    assert_eq!(times("--duration 12s --fault unanswered", " 212#0001"), [0, 5, 10]);
    assert_eq!(times("--duration 12s --fault unanswered", " 324#"), [0; 0]);

    // The refusal is the guide's own example, from the battery's address.
    let log = simulate("mg-master-hv", "--duration 1s --source 0x52,0x53 --fault refusal");
    let request = log.find("1CEF5220#669901000201FFFF").unwrap();
    assert!(log[request..].contains("1CEF2052#6699020002010080") && !log.contains("1CEF2053#"));
}

#[test]
fn a_fault_that_cannot_be_is_refused() {
    let refusal = |options: &str| {
        cellwire(&["simulate"].into_iter().chain(options.split(' ')).collect::<Vec<_>>()).refusal()
    };
    for (options, words) in [
        ("-p nmea2000 --fault zero-limits", "nmea2000 sends no current limit"),
        ("-p sigineer-bms --fault refusal", "sigineer-bms sends no refusal"),
        ("-p sigineer-bms --fault soc-jump --set soc=50", "--set holds"),
        ("-p sigineer-bms --fault pouse", "did you mean `pause`"),
        ("-p sigineer-bms --fault pause@soon", "such as pause@30s"),
        ("-p sigineer-bms --fault pause@2min", "longer --duration"),
        ("-p sigineer-bms --fault pause@20s-10s", "must end"),
    ] {
        assert!(refusal(options).contains(words), "{options}: {}", refusal(options));
    }
}

#[test]
fn the_manual_has_every_fault() {
    let (names, manual) = (fault_names(), std::fs::read_to_string(root().join("docs/simulate.md")).unwrap());
    assert_eq!(
        names.len(),
        manual.split("## Faults").nth(1).unwrap().split("\n## ").next().unwrap().matches("\n| `").count()
    );
    for name in names {
        assert!(manual.contains(&format!("\n| `{name}` |")), "docs/simulate.md lacks {name}");
    }
}
