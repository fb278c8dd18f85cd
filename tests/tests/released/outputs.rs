//! The keys of each command's JSON with their types, and the columns of the CSV.

use serde_json::Value;

use crate::common::{cellwire, cellwire_with};
use crate::facts::Facts;

/// Programs match on the values of these keys.
const WORDS: [&str; 4] = ["code", "severity", "kind", "role"];

/// Frames on two channels: one out of range, one too short, one with undefined flags, and one of no protocol.
const FAULTY: &str = "(1.0) can0 313#1403FFFEFF6565DD\n(1.1) can1 313#14\n(1.2) can1 123#00\n\
    (1.3) can0 0DFF4150#0004000000000000\n(1.4) can0 19F21450#009014FF7F777407\n(1.5) can0 311#023800FAFC180162\n";

fn describe(command: &str, path: &str, value: &Value, facts: &mut Facts) {
    let kind = match value {
        Value::Null => return,
        Value::Bool(_) => "a boolean",
        Value::Number(_) => "a number",
        Value::String(word) => {
            if WORDS.iter().any(|key| path.ends_with(&format!("[].{key}"))) {
                facts.add(command, format!("{path} can be {word}"));
            }
            "a string"
        }
        Value::Array(items) => {
            items.iter().for_each(|item| describe(command, &format!("{path}[]"), item, facts));
            "an array"
        }
        Value::Object(members) => {
            for (key, member) in members {
                facts.add(command, format!("{path}.{key}"));
                describe(command, &format!("{path}.{key}"), member, facts);
            }
            "an object"
        }
    };
    if !path.is_empty() {
        facts.add(command, format!("{path} is {kind}"));
    }
}

#[test]
fn json_keys_and_csv_columns() {
    let simulated = cellwire(&["simulate", "-p", "mg-master-hv", "--duration", "10s"]).expect(0);
    let with_host = cellwire(&["simulate", "-p", "mg-master-hv-j1939", "--duration", "10s"]).expect(0);
    let with_stranger = with_host.clone() + "(10.0) can0 18EEFF33#0102030405060708\n";
    let without_host: String = with_host.split_inclusive('\n').filter(|line| !line.contains("20#")).collect();
    let troubled = ["simulate", "-p", "pylontech-lv", "--fault", "warning", "--fault", "silent@30s"];
    let troubled = cellwire(&troubled).expect(0);
    let mut facts = Facts::default();
    for (line, input) in [
        ("detect", &*simulated),
        ("detect", &with_stranger),
        ("detect", FAULTY),
        ("validate", &without_host),
        ("validate examples/inverter-fault.log", ""),
        ("diagnose examples/wont-charge.log", ""),
        ("diagnose examples/inverter-fault.log", ""),
        ("diagnose", &simulated),
        ("diagnose", &troubled),
        ("diff pylontech-lv sma-sunny-island", ""),
        ("diff tests/tests/released/shared_flags.toml@1 tests/tests/released/shared_flags.toml", ""),
        ("decode -p sigineer-bms -p nmea2000 -p mg-master-hv-j1939@2.10 --celsius --unknown", FAULTY),
        ("validate -p sigineer-bms -p mg-master-hv-j1939@2.10", FAULTY),
        ("diff mg-smartlink-mx@1.0 mg-smartlink-mx@1.1 --capture tests/data/diff/hot-day.log", ""),
        ("diff mg-master-hv mg-smartlink-mx", ""),
    ] {
        let words: Vec<&str> = line.split(' ').chain(["--format", "json"]).collect();
        let run = cellwire_with(&words, input);
        assert!(!run.stdout.is_empty(), "cellwire {line}\n{}", run.stderr);
        for document in serde_json::Deserializer::from_str(&run.stdout).into_iter() {
            describe(words[0], "", &document.unwrap(), &mut facts);
        }
    }
    let csv = cellwire_with(&["decode", "-p", "nmea2000", "--format", "csv"], FAULTY).expect(0);
    for (index, column) in csv.lines().next().unwrap().split(',').enumerate() {
        facts.add("decode", format!("CSV column {} is {column}", index + 1));
    }
    facts.hold_to("outputs");
}
