//! The requests, without a browser. `tests/` holds those that need one.

use std::cell::{Cell, RefCell};

use serde_json::{Value, json};

use crate::Host;

#[derive(Default)]
struct Memory<'a> {
    files: Vec<&'a [u8]>,
    bytes_read: Cell<usize>,
    written: RefCell<Vec<u8>>,
}

impl Host for Memory<'_> {
    fn read(&self, file: usize, offset: u64, buffer: &mut [u8]) -> usize {
        let rest = self.files[file].get(offset as usize..).unwrap_or_default();
        let count = rest.len().min(buffer.len());
        buffer[..count].copy_from_slice(&rest[..count]);
        self.bytes_read.set(self.bytes_read.get() + count);
        count
    }

    fn write(&self, bytes: &[u8]) {
        self.written.borrow_mut().extend(bytes);
    }
}

impl<'a> Memory<'a> {
    fn add(&mut self, name: &str, bytes: &'a (impl AsRef<[u8]> + ?Sized)) -> Value {
        self.files.push(bytes.as_ref());
        json!({ "index": self.files.len() - 1, "name": name, "size": bytes.as_ref().len() })
    }

    fn ask(&self, task: Value, definitions: &[Value]) -> Value {
        let request = json!({ "task": task, "definitions": definitions });
        serde_json::from_str(&crate::answer(&request.to_string(), self)).unwrap()
    }

    fn frames(&mut self, log: &'a str, search: Value) -> Value {
        let log = json!({ "files": [self.add("a.log", log)], "protocol": "sigineer-bms" });
        self.ask(json!({ "frames": { "log": log, "search": search } }), &[])["result"].take()
    }
}

const WONT_CHARGE: &str = include_str!("../../examples/wont-charge.log");

#[test]
fn the_summary_has_the_answer_and_no_file_name() {
    let mut host = Memory::default();
    let log = json!({ "files": [host.add("private.log", WONT_CHARGE)], "protocol": "sigineer-bms" });
    let reply = host.ask(json!({ "diagnose": { "log": log, "lists_devices": false } }), &[]);
    let summary = reply["result"]["summary"].as_str().unwrap();
    assert!(summary.contains("Charge: NOT ALLOWED since 20.0 s: the battery reports cell_overvoltage\n"));
    assert!(summary.contains("\nFailed: 1 error. 646 frames of sigineer-bms."), "{summary}");
    assert!(!summary.contains("private"));
}

#[test]
fn a_frame_shows_the_bits_of_each_value() {
    let found = Memory::default().frames("313#1403FFFEFF6565DD\n7AB#01\n", json!({ "take": 5 }));
    let parts = &found["rows"][0]["layout"]["parts"];
    // The current is in bytes 2 and 3, high byte first, so its lowest bit is bit 0 of byte 3.
    assert_eq!(parts[1]["bits"], json!(Vec::from_iter((24..32).chain(16..24))));
    assert_eq!(parts[1]["value"], "-0.2 A");
    assert_eq!(
        parts[1]["working"],
        "bytes 2 to 3, high byte first: 0xFFFE is -2 as a signed number, times 0.1 A"
    );
    assert_eq!(parts[3]["doubt"], "out of range: the guide allows 0 to 100 %");
    assert!(found["rows"][0]["values"].as_str().unwrap().starts_with("voltage=51.23 V  current=-0.2 A"));
    assert_eq!((&found["rows"][1]["id"], &found["rows"][1]["message"]), (&json!("7AB"), &Value::Null));
}

#[test]
fn a_search_finds_what_the_lines_hold() {
    let lines = || WONT_CHARGE.lines().zip(1..).filter(|(line, _)| line.contains(" 312#")).map(|(_, at)| at);
    let search = json!({ "words": "0x312 PROTECTION_status", "from": [0, 100], "skip": 2, "take": 100 });
    let found = Memory::default().frames(WONT_CHARGE, search);
    let rows = found["rows"].as_array().unwrap().iter().map(|row| row["line"].as_u64().unwrap());
    assert_eq!(Vec::from_iter(rows), Vec::from_iter(lines().filter(|at| *at >= 100).skip(2)));
    assert_eq!(found["total"], lines().filter(|at| *at >= 100).count());
}

#[test]
fn an_id_is_not_found_in_a_time() {
    let log = "(0.000312) can0 313#1403FFFEFF6540DD\n(1.0) can0 312#0000000001000010\n";
    let found = Memory::default().frames(log, json!({ "words": "0x312", "take": 5 }));
    assert_eq!((&found["total"], &found["rows"][0]["line"]), (&json!(1), &json!(2)));
}

#[test]
fn a_full_page_ends_the_reading() {
    let (log, mut host) = (WONT_CHARGE.repeat(100), Memory::default());
    let found = host.frames(&log, json!({ "take": 10 }));
    assert_eq!((found["rows"].as_array().unwrap().len(), &found["total"]), (10, &Value::Null));
    assert!(host.bytes_read.get() < log.len() / 2);
}

#[test]
fn a_spec_finds_its_parts_without_their_folders() {
    let mut host = Memory::default();
    let files = [
        host.add("inner.toml", "format = 1\nmessage = [{ name = 'status', id = 0x100 }]"),
        host.add(
            "me@home.toml",
            "format = 1\nid = 'acme'\ntitle = '<b>Acme'\ninclude = ['parts/outer.toml']",
        ),
        host.add("outer.toml", "format = 1\ninclude = ['inner.toml']"),
    ];
    let listed = &host.ask(json!({ "own_protocols": {} }), &files)["result"];
    assert_eq!((listed.as_array().unwrap().len(), &listed[0]["name"]), (1, &json!("me@home.toml")));
    let reply = host.ask(json!({ "reference": { "protocol": "me@home.toml" } }), &files);
    let page = reply["result"].as_str().unwrap();
    assert!(page.contains("<h1>&lt;b&gt;Acme</h1>") && page.contains("<code>status</code>"), "{page}");

    let failure = &host.ask(json!({ "own_protocols": {} }), &files[1..2])["failure"];
    assert!(failure["text"].as_str().unwrap().contains("parts/outer.toml"));
}

#[test]
fn a_wrong_setting_or_file_is_named() {
    let mut host = Memory::default();
    let dbc = host.add("a.txt", include_str!("../../generated/dbc/pylontech-lv.dbc"));
    let failure = |log: Value| {
        host.ask(json!({ "diagnose": { "log": log, "lists_devices": false } }), &[])["failure"].take()
    };
    assert_eq!(failure(json!({ "files": [dbc], "protocol": "sol-ark" }))["definition"], "dbc");
    let text = "invalid value '0x150': expected 0 to 255, or 0x00 to 0xFF";
    assert_eq!(failure(json!({ "source": "1, 0x150" }))["text"], text);
}
