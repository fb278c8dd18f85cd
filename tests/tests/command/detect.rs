//! `detect`, `simulate`, and the other commands without `-p`.

use crate::common::{cellwire, cellwire_with};
use crate::validating::{Log, assert_clean};
use cellwire_spec::Spec;
use serde_json::{Value, json};

#[test]
fn simulated_traffic_of_every_revision_conforms_and_is_detected() {
    let mut protocols: Vec<_> =
        Spec::builtin_ids().flat_map(|id| Spec::builtin(id).unwrap().protocols()).collect();
    // Many revisions change only the guide's text.
    protocols.dedup_by(|later, earlier| later.id == earlier.id && later.messages == earlier.messages);
    for protocol in protocols.into_iter().step_by(cellwire_tests::stride(5)) {
        let log = Log::simulated(&protocol.reference(), 17, &[]);
        let document = log.run(&["validate", "--strict", "-p", &protocol.reference()]);
        assert_clean(&document);
        assert_eq!((&document["timed"], &document["foreign"]), (&json!(true), &json!(0)));

        let detection = log.run(&["detect"]);
        let list = if protocol.id == "nmea2000-bms" { "also_fits" } else { "protocols" };
        assert_eq!(detection[list], json!([protocol.id]), "{}", protocol.reference());
        let position = |name: Option<&str>| {
            protocol.revisions.iter().position(|revision| Some(revision.name.as_str()) == name)
        };
        for device in detection["devices"].as_array().unwrap() {
            assert!(position(device["oldest_revision"].as_str()) <= position(protocol.revision.as_deref()));
        }
    }
}

#[test]
fn a_simulation_is_set_by_its_seed() {
    let text = |seed| Log::simulated("nmea2000-bms", 20, &["--seed", seed]).text();
    assert_eq!(text("7"), text("7"));
    assert_ne!(text("7"), text("8"));
    let log = Log::simulated("mg-master-hv", 20, &[]);
    assert!(log.0.is_sorted_by(|a, b| a.0 < b.0));
    // The guide has status word 1 every 250 ms.
    assert_eq!(log.0.iter().filter(|(_, frame)| frame.starts_with("1CEFFF50#889C4021")).count(), 80);
}

#[test]
fn a_set_value_is_in_every_message_that_has_the_signal() {
    let log =
        Log::simulated("mg-smartlink-mx", 6, &["--set", "soc=5", "--set", "battery_status.current=-80"]);
    let lines = cellwire_with(&["decode", "--format", "json"], log.text()).json_lines();
    let values = |name: &'static str| {
        lines
            .iter()
            .filter_map(move |line| Some((line["message"].as_str()?, line["signals"][name].as_f64()?)))
    };
    assert!(values("soc").all(|(_, soc)| soc == 5.0) && values("soc").any(|(message, _)| message == "soc"));
    assert!(values("current").all(|(message, current)| (current == -80.0) == (message == "battery_status")));

    let refusal = |setting| cellwire(&["simulate", "-p", "sigineer-bms", "--set", setting]).refusal();
    assert!(refusal("soc=101").contains("0 to 100 %"));
    assert!(refusal("voltge=50").contains("did you mean `voltage`"));
}

fn device(detection: &Value, source: u8) -> &Value {
    detection["devices"].as_array().unwrap().iter().find(|device| device["source"] == source).unwrap()
}

#[test]
fn each_device_on_a_shared_bus_gets_its_own_protocol() {
    let charger = [(1.0, "19F21424#00901485FF777407"), (1.0, "19F21424#01280A6400FFFF07")];
    let log = Log::simulated("mg-master-hv", 6, &[])
        .merged(Log::simulated("mg-smartlink-mx", 6, &["--source", "0x51"]))
        .with(&charger);
    let detection = log.run(&["detect"]);
    let protocols = [0x24, 0x50, 0x51].map(|source| device(&detection, source)["protocol"].clone());
    assert_eq!(protocols, ["nmea2000", "mg-master-hv", "mg-smartlink-mx"]);
    assert_eq!(device(&detection, 0x50)["maker"], "mg_energy_systems");

    // A solar charger's instance 1 is not a lowest cell voltage.
    let run = cellwire_with(&["decode", "--format", "json", "--source", "0x24"], log.text());
    assert!(run.stderr.contains("detected nmea2000"), "{}", run.stderr);
    assert_eq!(run.json_lines()[1]["signals"]["voltage"], 26);
    assert_clean(&log.run(&["validate"]));
    let told = cellwire_with(&["validate"], log.text()).stderr;
    assert!(told.contains("do not rule out nmea2000-bms."), "{told}");
}

#[test]
fn a_device_that_is_ruled_out_is_decoded_with_a_warning() {
    let run =
        cellwire_with(&["decode", "-p", "mg-master-hv"], Log::simulated("mg-smartlink-mx", 2, &[]).text());
    assert!(run.stderr.contains("0x50 does not seem to speak mg-master-hv"), "{}", run.stderr);
}

#[test]
fn the_oldest_revision_is_the_first_that_defines_all_that_is_sent() {
    let oldest = |more: &[(f64, &str)]| {
        let log = Log::simulated("mg-master-hv-j1939@2.8", 2, &[]).with(more);
        device(&log.run(&["detect"]), 0x50)["oldest_revision"].clone()
    };
    assert_eq!(oldest(&[]), "2.8");
    // The history of 2.11 adds status bit 10.
    assert_eq!(oldest(&[(1.0, "0DFF4150#0004000000000000")]), "2.11");
}

#[test]
fn protocols_that_cannot_be_told_apart_are_named() {
    let frames: Vec<_> = (0..40).map(|index| (f64::from(index) / 4.0, "1CEFFF50#889C402100000000")).collect();
    let run = cellwire_with(&["decode"], Log::default().with(&frames).text());
    assert!(run.stderr.contains("mg-smartlink-mx fits just as well"), "{}", run.stderr);
    assert!(cellwire(&["decode", "1CEFFF50#66998DED90140000"]).stderr.contains("is a guess"));
}

#[test]
fn a_stray_id_on_another_kind_of_bus_is_no_battery() {
    let frames = (0..400).map(|index| {
        (f64::from(index) / 100.0, format!("{:03X}#1403FFFEFF6540DD", 0x13 + 0x100 * (index % 8)))
    });
    let log = Log(frames.collect());
    assert_eq!(log.run(&["detect"])["protocols"], json!([]));
    assert!(cellwire_with(&["decode"], log.text()).refusal().contains("no protocol was detected"));
}

#[test]
fn an_inverter_without_a_battery_is_a_host() {
    let frames: Vec<_> = (0..40).map(|index| (f64::from(index), "301#0001000000000000")).collect();
    let log = Log::default().with(&frames);
    assert_eq!(log.run(&["detect"])["devices"][0]["role"], "host");
    let constant: Vec<_> = frames.iter().map(|(time, _)| (*time, "301#0B16212C37424D58")).collect();
    assert_eq!(Log::default().with(&constant).run(&["detect"])["protocols"][0], "growatt-lv");
    crate::validating::assert_says(
        &crate::validating::only(&log.run(&["validate"]), "error missing"),
        "no battery",
    );
}

#[test]
fn other_node_ids_are_read_with_an_option() {
    let log = Log::simulated("inventus-esagv4860", 4, &["--node", "5"]);
    assert_eq!(log.run(&["detect", "--node", "1-8"])["devices"][0]["source"], 5);
    let refusal =
        cellwire(&["decode", "-p", "inventus-esagv4860", "--node", "0x31,0x41", "731#05"]).refusal();
    assert!(refusal.contains("would both have id"), "{refusal}");
}

#[test]
fn stray_ids_of_several_nodes_do_not_add_up_to_a_battery() {
    let ids = [0x3B2, 0x4BA, 0x2C8, 0x105, 0x110, 0x120, 0x130, 0x140];
    let frames =
        (0..400).map(|index| (index as f64 / 100.0, format!("{:03X}#0000000000000000", ids[index % 8])));
    assert_eq!(Log(frames.collect()).run(&["detect"])["protocols"], json!([]));
}

#[test]
fn a_charger_is_not_taken_for_the_bms_beside_it() {
    let charger = Log::simulated("nmea2000", 8, &["--source", "0x24"]);
    let panel: Vec<_> = (0..8).map(|time| (f64::from(time), "19F21424#01280A6400FFFF07")).collect();
    let log = Log::simulated("nmea2000-bms", 8, &[]).merged(charger.with(&panel));
    let document = log.validate("nmea2000-bms");
    assert_clean(&document);
    assert_eq!(document["unchecked_sources"], json!([0x24]));
    let told = cellwire_with(&["decode", "-p", "nmea2000-bms"], log.text()).stderr;
    assert!(told.contains("0x24 does not seem to speak nmea2000-bms") && !told.contains("0x50"), "{told}");
}

#[test]
fn a_wrong_node_or_source_is_pointed_out() {
    let inventus = "inventus-esagv4860";
    let told = |args: &[&str], log: &Log| {
        let run = cellwire_with(args, log.text());
        run.stdout + &run.stderr
    };
    // The first two PDOs of node 0x41 have the ids of the last two of node 0x31.
    for node in ["0x01", "0x41"] {
        let log = Log::simulated(inventus, 2, &["--node", node]);
        for args in [&["detect"][..], &["validate"], &["decode", "-p", inventus]] {
            assert!(told(args, &log).contains(&format!("in use for node {node}")), "{args:?}");
        }
    }
    assert!(!told(&["decode"], &Log::simulated(inventus, 2, &["--node", "0x31-0x3A"])).contains("--node"));
    assert!(cellwire(&["decode", "-p", inventus, "181#0150102700000000"]).stderr.contains("--node"));

    for protocol in ["mg-master-hv", "mg-master-hv-j1939"] {
        let log = Log::simulated(protocol, 2, &[]);
        for command in ["decode", "validate"] {
            let text = told(&[command, "-p", protocol, "--source", "50"], &log);
            assert!(text.contains("is 0x32, but the messages come from 0x50"), "{text}");
        }
    }
    let refusal = cellwire(&["validate", "sigineer-bms", "examples/battery.log"]).refusal();
    assert!(refusal.contains("write -p sigineer-bms"), "{refusal}");
}

#[test]
fn a_simulation_that_no_bus_could_carry_is_refused() {
    let simulate = |words: &str| cellwire(&words.split(' ').chain(["--duration", "1"]).collect::<Vec<_>>());
    assert!(simulate("simulate -p mg-master-hv -p mg-smartlink-mx").refusal().contains("would both send"));
    assert!(simulate("simulate -p mg-master-hv-j1939 --source 0-99").refusal().contains("% of the bus"));
    assert!(simulate("simulate -p nmea2000 --source 255").refusal().contains("no device has the address"));
    simulate("simulate -p mg-master-hv -p mg-master-hv-j1939 --source 0x50-0x59").expect(0);

    assert!(simulate("simulate -p nmea2000 --set temperature=25").stderr.contains("-248.15 degC"));
    assert_eq!(simulate("simulate -p nmea2000 --set temperature=25degC").stderr, "");
}
