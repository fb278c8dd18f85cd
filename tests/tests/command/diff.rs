//! `cellwire diff` between specs: the severity of each sort of edit, witnesses, captures and formats.

use crate::common::{cellwire, cellwire_with, root};
use crate::diffing::{Edits, changes, decoded, outline, sorted};
use cellwire_spec::Spec;
use serde_json::json;

const BASE: &str = "tests/data/diff/base.toml";

/// Checks the changes that each list of edits gives, and that `decode` bears out each witness.
fn assert_edits(cases: &[(&[&str], &[&str])], needs_witness: bool) {
    let folder = Edits::new();
    for (edits, expected) in cases {
        let edited = folder.of("base.toml", edits);
        let found = changes(BASE, &edited);
        assert_eq!(outline(&found), sorted(*expected), "{edits:?}");
        for change in found.iter().filter(|change| needs_witness || !change["witness"].is_null()) {
            assert_ne!(decoded(BASE, change, "text"), decoded(&edited, change, "text"), "{change}");
        }
    }
}

#[test]
fn a_change_of_meaning_is_breaking_and_has_a_witness() {
    let voltage: &[&str] = &["breaking changed pack.voltage"];
    assert_edits(
        &[
            (&[r#"0.01 V => 0.1 V"#, "52.64 => 52.6"], voltage),
            (&["0.01 V => 0.01 kV"], voltage),
            (&["0xFFFF => 0xFFFE"], voltage),
            (&["not_available = 0xFFFF => error = 0xFFFF"], voltage),
            (&[r#""voltage", byte = 0 => "voltage", byte = 6"#], voltage),
            (&[r#""voltage", byte = 0 => "voltage", byte_order = "big", byte = 0"#], voltage),
            (&[r#""i16" => "u16""#, "-12.5 => 12.5"], &["breaking changed pack.current"]),
            (&["offset = -40 => offset = -50"], &["breaking changed pack.temperature"]),
            (&[r#"byte = 5, type = "u8" => byte = 5, type = "u7""#], &["breaking changed pack.temperature"]),
            (&[r#""decimal" => "hex""#], &["breaking changed status.firmware"]),
            (&[r#"type = "u32" => type = "i32""#], &["breaking changed identity.cycles"]),
            (&["length = 10 => length = 9"], &["breaking changed identity.model"]),
            (&["id = 0x100 => id = 0x101"], &["breaking changed pack"]),
            (&["id = 0x100 => id = 0x100\nextended = true"], &["breaking changed pack"]),
            (&["0xFF10 => 0xFF11"], &["breaking changed status"]),
            (&["value = 1 }] => value = 2 }]"], &["breaking changed identity"]),
            (&[r#"1, name = "charging" => 1, name = "fault""#], &["breaking changed status.state.value_1"]),
            (&[r#""charging" => "discharging""#], &["breaking changed status.state.value_1"]),
            (&["value = 2, => value = 3,"], &["breaking changed status.state.value_2"]),
            (&[r#"{ value = 2, name = "running" }, => "#], &["breaking removed status.state.value_2"]),
            (&[r#"{ name = "soc", => # "#], &["breaking removed pack.soc"]),
        ],
        true,
    );
}

#[test]
fn swaps_are_breaking_and_not_renames() {
    assert_edits(
        &[
            (
                &[
                    r#""soc", byte = 4 => "soc", byte = 5"#,
                    r#""temperature", byte = 5 => "temperature", byte = 4"#,
                ],
                &["breaking changed pack.soc", "breaking changed pack.temperature"],
            ),
            (
                &[
                    r#"0, name = "too_hot" => 1, name = "too_hot""#,
                    r#"1, name = "too_cold" => 0, name = "too_cold""#,
                ],
                &["breaking changed status.flags.bit_0", "breaking changed status.flags.bit_1"],
            ),
            (
                &[
                    r#"0x2000, name = "capacity" => 0x2001, name = "capacity""#,
                    r#"0x2001, name = "limit" => 0x2000, name = "limit""#,
                ],
                &["breaking changed capacity", "breaking changed limit"],
            ),
        ],
        true,
    );
}

#[test]
fn a_change_is_reported_once() {
    let soc = r#"{ name = "soc", byte = 4, type = "u8", scale = "1 %", range = [0, 100] },"#;
    let arrives =
        format!(r#"{{ name = "firmware" => {}{{ name = "firmware""#, soc.replace("byte = 4", "byte = 3"));
    assert_edits(
        &[
            (&["0.5 Ah => 0.25 Ah"], &["breaking changed capacity.capacity"]),
            (
                &[r#""u16", scale = "0.5 Ah" => "u32", scale = "0.5 Ah""#],
                &["breaking changed capacity.capacity"],
            ),
            (&["id = 0x2000 => id = 0x2005"], &["breaking changed capacity"]),
            (&["{ id = 0x2000 => # "], &["breaking removed capacity"]),
            (&["base = 0x580 => base = 0x590"], &["breaking changed objects"]),
            (&["write = { base = 0x600 => write = { base = 0x610"], &["breaking changed objects.write"]),
            (&["{ bit = 1, => # "], &["breaking removed status.flags.bit_1"]),
            (&[&format!("{soc} => "), &arrives], &["breaking changed status.soc"]),
        ],
        true,
    );
    let found = changes(BASE, &Edits::new().of("base.toml", &["{ bit = 1, => # "]));
    assert_eq!(found[0]["also"], json!(["status.latched.bit_1"]));
}

#[test]
fn some_breaking_changes_show_in_no_frame() {
    assert_edits(
        &[
            (&["[0, 100] => [0, 90]"], &["breaking changed pack.soc"]),
            (&["100 ms => 200 ms"], &["breaking changed pack"]),
            (&[r#"period = "100 ms" => "#], &["breaking changed pack"]),
            (&["id = 0x100 => id = 0x100\nlength = 7"], &["breaking changed pack"]),
            (&["on_change = true => "], &["breaking changed status"]),
            (&["priority = 3 => priority = 6"], &["breaking changed status"]),
            (&[r#", access = "read_write" => "#], &["breaking changed limit"]),
            (&["250000 => 500000"], &["breaking changed protocol.bitrate"]),
            (&["address = 0x50 => address = 0x51"], &["breaking changed protocol.device"]),
            (&["[1, 4] => [1, 3]"], &["breaking changed protocol.nodes"]),
        ],
        false,
    );
}

#[test]
fn additions_are_compatible() {
    assert_edits(
        &[
            (&["[0, 100] => [0, 110]"], &["compatible changed pack.soc"]),
            (&["100 ms => 50 ms"], &["compatible changed pack"]),
            (
                &[r#"{ name = "soc" => { name = "soh", byte = 6, type = "u8" }, { name = "soc""#],
                &["compatible added pack.soh"],
            ),
            (
                &[r#"type = "u32" }, => type = "u32" }, { name = "age", byte = 15, type = "u8" },"#],
                &["compatible added identity.age"],
            ),
            (
                &[r#"{ bit = 0 => { bit = 7, name = "wet" }, { bit = 0"#],
                &["compatible added status.flags.bit_7"],
            ),
            (
                &[r#"{ value = 0 => { value = 9, name = "off" }, { value = 0"#],
                &["compatible added status.state.value_9"],
            ),
            (
                &[r#"{ id = 0x2000 => { id = 0x2002, name = "age", type = "u8" }, { id = 0x2000"#],
                &["compatible added age"],
            ),
            (
                &["current <= limit => current < limit"],
                &["compatible added protocol.rules", "compatible removed protocol.rules"],
            ),
        ],
        false,
    );
}

#[test]
fn names_and_words_are_cosmetic() {
    assert_edits(
        &[
            (&[r#""pack" => "battery""#, "pack.current => battery.current"], &["cosmetic changed battery"]),
            (&[r#""voltage" => "potential""#], &["cosmetic changed pack.potential"]),
            (&[r#""capacity" => "size""#], &["cosmetic changed size"]),
            (&["too_hot => overheated"], &["cosmetic changed status.flags.bit_0"]),
            (&["standby => stand_by"], &["cosmetic changed status.state.value_0"]),
            (
                &[r#""states" => "phase""#, "enum.states => enum.phase"],
                &["cosmetic changed status.state.enum_type"],
            ),
            (&["The whole pack. => All cells."], &["cosmetic changed pack"]),
            (&[r#""Acme" => "Acme 2""#], &["cosmetic changed protocol.about"]),
        ],
        false,
    );
    let found = changes(BASE, &Edits::new().of("base.toml", &[r#""voltage" => "potential""#]));
    let text = found[0]["text"].as_str().unwrap();
    assert!(text.contains("Rust API") && text.contains("DBC"), "{text}");
}

#[test]
fn fail_on_moves_the_threshold() {
    for (old, new, statuses) in [
        ("2.22", "2.24", [1, 1, 1, 1, 0]),
        ("1.25", "1.26", [0, 1, 1, 1, 0]),
        ("2.24", "1.25", [0, 0, 1, 1, 0]),
    ] {
        let (old, new) = (format!("mg-master-hv@{old}"), format!("mg-master-hv@{new}"));
        let thresholds = ["breaking", "undocumented", "compatible", "cosmetic", "never"];
        assert_eq!(
            thresholds.map(|level| cellwire(&["diff", &old, &new, "--fail-on", level]).status),
            statuses
        );
    }
}

#[test]
fn a_capture_shows_which_changes_matter() {
    let folder = Edits::new();
    let edits = [
        r#""i16" => "u16""#,
        "-12.5 => 12.5",
        "[0, 100] => [0, 90]",
        "{ bit = 1, => # ",
        "2 A => 4 A",
        "0.5 Ah => 1 Ah",
        "value = 1 }] => value = 2 }]",
    ];
    let capture = "100#0000640050000000\n100#00009CFF5F000000\n100#00009CFF50000000\n\
        0CFF1050#0000020000000000\n0CFF1050#0001000000000000\n581#4B01200005000000\n602#2B01200005000000\n7FF#00\n";
    let run = cellwire_with(
        &["diff", BASE, &folder.of("base.toml", &edits), "--capture", "-", "--format", "json"],
        capture,
    );
    let found = run.json();
    let count = |path: &str| {
        found["changes"].as_array().unwrap().iter().find(|c| c["path"] == path).unwrap()["capture"].clone()
    };
    assert_eq!(count("pack.current"), json!({"messages": 3, "affected": 2, "first_line": 2}));
    assert_eq!(count("pack.soc"), json!({"messages": 3, "affected": 1, "first_line": 2}));
    assert_eq!(count("status.flags.bit_1"), json!({"messages": 2, "affected": 1, "first_line": 4}));
    assert_eq!(count("limit.limit"), json!({"messages": 2, "affected": 2, "first_line": 6}));
    assert_eq!(count("capacity.capacity"), json!({"messages": 0, "affected": 0, "first_line": null}));

    let foreign = cellwire_with(&["diff", BASE, BASE, "--capture", "-"], "7FF#00\n");
    assert!(foreign.stderr.contains("no message of either side"));
}

#[test]
fn text_from_a_spec_stays_text() {
    let folder = Edits::new();
    let edited = folder.of("base.toml", &[r"The whole pack. => a|b <i> `[x](y)` \u001B[31m\nz"]);
    let markdown = cellwire(&["diff", BASE, &edited, "--format", "markdown"]).expect(0);
    assert!(markdown.contains(r"a\|b \<i\> \`\[x\](y)\` \\u{1b}\[31m\\nz"), "{markdown}");
    assert!(cellwire(&["diff", BASE, &edited]).expect(0).contains(r"\u{1b}[31m\nz"));
}

#[test]
fn a_side_that_cannot_be_read_is_named() {
    assert!(cellwire(&["diff", "mg-master-hv@9", "mg-master-hv"]).refusal().contains("2.24"));
    assert!(cellwire(&["diff", BASE, "missing.dbc"]).refusal().contains("missing.dbc"));
    assert!(cellwire(&["diff", BASE, BASE, "--capture", "missing.log"]).refusal().contains("missing.log"));
}

/// The text with one number or word changed, for each of them.
fn single_edits(text: &str) -> impl Iterator<Item = String> {
    let is_part = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let ends = text.char_indices().filter(move |&(at, c)| is_part(c) && !text[at + 1..].starts_with(is_part));
    ends.map(move |(at, last)| match last.to_digit(10) {
        Some(digit) => format!("{}{}{}", &text[..at], (digit + 1) % 10, &text[at + 1..]),
        None if text[..=at].ends_with("true") => format!("{}false{}", &text[..at - 3], &text[at + 1..]),
        None => format!("{}e{}", &text[..=at], &text[at + 1..]),
    })
}

#[test]
fn no_edit_of_a_spec_goes_unreported() {
    let model = |text: &str| {
        let mut protocol = Spec::parse("edited.toml", text).ok()?.newest();
        // Examples and the history are about the spec, not the protocol.
        protocol.revisions.clear();
        protocol
            .messages
            .iter_mut()
            .for_each(|message| (message.examples, message.undocumented) = Default::default());
        Some(protocol)
    };
    for path in [BASE, "fuzz/seeds/all-keys.toml"] {
        let (folder, text) = (Edits::new(), std::fs::read_to_string(root().join(path)).unwrap());
        let (original, mut tried) = (model(&text).unwrap(), 0);
        for edited in
            single_edits(&text).filter(|edited| model(edited).is_some_and(|other| other != original))
        {
            let line = edited.lines().zip(text.lines()).find(|(a, b)| a != b);
            assert!(!changes(path, &folder.write("edited.toml", &edited)).is_empty(), "{line:?}");
            tried += 1;
        }
        assert!(tried > 50, "{tried}");
    }
}

#[test]
fn a_message_with_a_new_name_and_a_new_id_is_one_change() {
    let edits = [r#""pack" => "battery""#, "pack.current => battery.current", "id = 0x100 => id = 0x200"];
    assert_edits(&[(&edits, &["breaking changed battery"])], true);
}

#[test]
fn many_cosmetic_changes_are_folded_away() {
    let text =
        |more: &[&str]| cellwire(&[&["diff", "mg-master-hv", "mg-smartlink-mx"], more].concat()).expect(1);
    assert!(text(&[]).contains("--all") && !text(&[]).contains("\n  cosmetic"));
    let cosmetic =
        changes("mg-master-hv", "mg-smartlink-mx").into_iter().filter(|c| c["severity"] == "cosmetic");
    assert_eq!(text(&["--all"]).matches("\n  cosmetic").count(), cosmetic.count());
    assert!(text(&["--format", "markdown"]).contains("<details><summary>Cosmetic"));
}

#[test]
fn a_capture_can_be_narrowed_to_one_device() {
    let capture =
        "19F21450#00B4144CFFE880FF\n19F21451#00B4144CFFE880FF\nnonsense\n19F21451#00B4144CFF7774FF\n";
    let args = ["diff", "mg-smartlink-mx@1.0", "mg-smartlink-mx@1.1", "--format", "json", "--capture", "-"];
    let run = cellwire_with(&[&args[..], &["--source", "0x51"]].concat(), capture);
    assert_eq!(run.json()["changes"][0]["capture"], json!({"messages": 2, "affected": 1, "first_line": 2}));
    assert!(run.stderr.contains("1 line of the capture could not be read"), "{}", run.stderr);
}

#[test]
fn a_capture_may_have_other_node_ids() {
    let folder = Edits::new();
    let edited = folder.of("base.toml", &["2 A => 4 A"]);
    let affected = |more: &[&str]| {
        let args = [&["diff", BASE, &edited, "--format", "json", "--capture", "-"], more].concat();
        cellwire_with(&args, "589#4B01200005000000\n").json()["changes"][0]["capture"]["affected"].clone()
    };
    assert_eq!((affected(&[]), affected(&["--node", "9"])), (json!(0), json!(1)));
}
