//! `cellwire export`, and the exports that the repository holds.

use std::fs;

use crate::common::cellwire;
use cellwire_tests::exports;

const AWKWARD: &str = "tests/specs/awkward.toml";

fn export(args: &str) -> crate::common::Run {
    cellwire(&["export"].into_iter().chain(args.split(' ')).collect::<Vec<_>>())
}

/// The ids and names of a DBC's messages.
fn messages(dbc: &str) -> Vec<(u32, &str)> {
    let fields = dbc.lines().filter_map(|line| line.strip_prefix("BO_ ")?.split_once(':')?.0.split_once(' '));
    fields.map(|(id, name)| (id.parse::<u32>().unwrap() & !(1 << 31), name)).collect()
}

fn spec_file(messages: &str) -> tempfile::NamedTempFile {
    let file = tempfile::Builder::new().suffix(".toml").tempfile().unwrap();
    fs::write(&file, format!("format = 1\nid = \"own\"\ntitle = \"Own\"\n{messages}")).unwrap();
    file
}

#[test]
fn committed_exports_are_fresh() {
    let expected = exports::expected().unwrap();
    let changed = expected.iter().filter(|(path, text)| fs::read_to_string(path).ok().as_ref() != Some(text));
    let mut stale: Vec<_> = changed.map(|(path, _)| path.clone()).collect();
    stale.extend(exports::present().into_iter().filter(|path| !expected.contains_key(path)));
    assert!(stale.is_empty(), "these are stale: {stale:#?}\nRun `{}`", exports::REFRESH);
}

#[test]
fn register_traffic_goes_both_ways_addressed_and_broadcast() {
    let dbc = export("-p mg-smartlink-mx").expect(0);
    let registers: Vec<_> =
        messages(&dbc).into_iter().filter(|(_, name)| name.starts_with("registers")).collect();
    assert_eq!(
        registers,
        [
            (0x1CEF_FF20, "registers_host_to_all"),
            (0x1CEF_5020, "registers_from_host"),
            (0x1CEF_2050, "registers_to_host"),
            (0x1CEF_FF50, "registers"),
        ]
    );
}

#[test]
fn addresses_and_nodes_can_be_changed_and_multiplied() {
    let dbc = export("-p mg-master-hv-j1939 --source 0x60,81 --host 0x10").expect(0);
    for message in [
        (0x0DFF_4451, "system_measurements_51"),
        (0x0DFF_4460, "system_measurements_60"),
        (0x18FF_B110, "commands"),
    ] {
        assert!(messages(&dbc).contains(&message), "{message:X?}");
    }
    assert!(dbc.contains("\"GenMsgCycleTime\" BO_ 2382316640 250;"));
    assert!(messages(&export("-p inventus-esagv4860").expect(0)).contains(&(0x1B1, "tpdo1")));
    let dbc = export("-p inventus-esagv4860 --node 1-2").expect(0);
    assert!(
        messages(&dbc).contains(&(0x181, "tpdo1_01")) && messages(&dbc).contains(&(0x582, "sdo_response_02"))
    );
}

#[test]
fn an_older_revision_has_its_own_layout() {
    let temperature = |reference: &str| {
        let dbc = export(&format!("-p {reference}")).expect(0);
        dbc.lines().find(|line| line.starts_with(" SG_ battery_status_temperature")).unwrap().to_owned()
    };
    assert!(temperature("mg-smartlink-mx@1.0").contains("40|16@1-"));
    assert!(temperature("mg-smartlink-mx@1.1").contains("40|16@1+"));
    let page = export("-p mg-smartlink-mx@1.4 --format markdown").expect(0);
    assert!(page.contains("- Revision: 1.4") && page.contains("| `charger_link_percentage` |"));
}

#[test]
fn celsius_moves_the_offset_range_and_sentinel() {
    let dbc = export("-p nmea2000 --celsius").expect(0);
    assert!(dbc.contains("40|16@1+ (0.01,-273.15) [-273.15|382.17] \"degC\""));
    assert!(dbc.contains("382.2 degC (raw 0xFFFF) means not available"));
    assert!(!dbc.contains("\"K\""));
}

#[test]
fn celsius_never_gives_savvycan_a_fraction_to_drop() {
    let run = export(&format!("-p {AWKWARD} --celsius"));
    assert!(run.stderr.contains("`scales.whole_kelvin` stays in K"), "{}", run.stderr);
    let dbc = run.expect(0);
    assert!(dbc.contains("(1,200) [200|455] \"K\""));
    assert!(dbc.contains("temperature_high m1 : 56|8@1+ (64,0)"));
    assert!(dbc.contains("temperature_low m2 : 8|8@1+ (0.25,-273.15)"));
}

#[test]
fn protocols_share_a_file_unless_their_ids_collide() {
    let dbc = export("-p sigineer-bms -p mg-master-hv-j1939").expect(0);
    let ids: Vec<u32> = messages(&dbc).iter().map(|message| message.0).collect();
    assert!(ids.contains(&0x313) && ids.contains(&0x0DFF_4450) && !dbc.contains("matchingcriteria"));
    let refusal = export("-p nmea2000-bms -p mg-master-hv").refusal();
    assert!(
        refusal.contains("`nmea2000-bms.")
            && refusal.contains("`mg-master-hv.")
            && refusal.contains("0x19F2"),
        "{refusal}"
    );
    assert!(export("-p sigineer-bms -p sigineer-bms").refusal().contains("collide"));
}

#[test]
fn one_pgn_at_two_addresses_collides_only_if_matched_by_pgn() {
    let own = spec_file(
        "device = { name = \"pack\", address = 7 }\n[[message]]\nname = \"own\"\npgn = 0x1FF44\npriority = 3",
    );
    let both = ["export", "-p", "mg-master-hv-j1939", "-p", own.path().to_str().unwrap()];
    assert!(cellwire(&both).refusal().contains("collide"));
    assert!(
        messages(&cellwire(&[&both[..], &["--match", "exact"]].concat()).expect(0))
            .contains(&(0x0DFF_4407, "own"))
    );
}

#[test]
fn options_that_would_do_nothing_or_harm_are_refused() {
    for (args, reason) in [
        ("-p sigineer-bms --match pgn", "has no PGN"),
        ("-p sigineer-bms --source 1", "no message has a source address"),
        ("-p nmea2000 --node 1", "no message has a node id"),
        ("-p nmea2000 --source 0xFF", "broadcast"),
        ("-p nmea2000 --source 256", "0 to 255"),
        ("-p nmea2000 --source 9-2", "lower end"),
        ("-p mg-master-hv --source 0x20", "both"),
        ("-p inventus-esagv4860 --node 0x31,0x41", "would both have id"),
        ("-p nmea2000 --format kcd --match pgn", "exact ids"),
        ("-p nmea2000 --format markdown --celsius", "only for DBC and KCD"),
        ("-p nmea2000 -p sigineer-bms --format markdown", "one at a time"),
        ("-p nmea2000 -p sigineer-bms --format c", "one at a time"),
        ("-p nmea2000 --format rust --source 1", "not for Rust or Markdown"),
        ("-p nmea2000 --prefix boat", "only for C"),
        ("-p nmea2000 --format c --prefix Boat", "snake_case"),
        ("-p nmea2000 --format c --prefix cellwire_boat", "shared by all headers"),
        ("-p nmea2000 --format c --source 1,2", "one source address"),
        ("-p nmea2000 --format c --source 0xFF", "broadcast"),
        ("-p nmea2000 --format c --node 1", "no node ids"),
        ("-p sigineer-bms --format c --source 1", "no source addresses"),
        ("-p mg-master-hv --format c --source 0x20", "the same address"),
        ("-p inventus-esagv4860 --format c --node 0x31,0x41", "would both have id"),
        ("-p inventus-esagv4860 --format eds --node 0x32", "every node id"),
        ("-p mg-master-hv --format eds", "not a CANopen protocol"),
    ] {
        let refusal = export(args).refusal();
        assert!(refusal.contains(reason), "{args}: {refusal}");
    }
}

#[test]
fn the_extension_picks_the_format_and_a_spec_is_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    for (name, start) in
        [("a.dbc", "VERSION"), ("a.KCD", "<?xml"), ("a.md", "# "), ("a.rs", "// Generated"), ("a.h", "/*")]
    {
        let path = folder.path().join(name);
        cellwire(&["export", "-p", "nmea2000", "-o", path.to_str().unwrap()]).expect(0);
        assert!(fs::read_to_string(path).unwrap().starts_with(start), "{name}");
    }
    let source = cellwire(&["export", "-p", "nmea2000", "-o", folder.path().join("a.c").to_str().unwrap()]);
    assert!(source.stderr.contains("written as a DBC"), "{}", source.stderr);
    let own = spec_file("[[message]]\nname = \"own\"\nid = 1");
    let path = own.path().to_str().unwrap();
    assert!(cellwire(&["export", "-p", path, "-o", path]).refusal().contains("is an input"));
}

#[test]
fn kcd_says_what_it_leaves_out() {
    let run = export(&format!("-p {AWKWARD} --format kcd"));
    assert!(run.stderr.contains("left out: page_first_voltage, page_second_current"), "{}", run.stderr);
    assert!(run.stderr.contains("`long_a` is exported as raw bytes"));
    let kcd = run.expect(0);
    assert!(kcd.contains("name=\"page_summary_total\"") && !kcd.contains("name=\"page_first_voltage\""));
    assert!(kcd.contains("Akku \"Größe\" &lt;b&gt;&amp;amp;&lt;/b&gt; \\ 电池"));
    assert!(!kcd.contains(|c: char| c.is_control() && c != '\n') && !kcd.contains("interval"));
}

#[test]
fn messages_that_no_multiplexor_can_separate_are_refused() {
    let message = |name: &str, (a, x): (u8, u8), (b, y): (u8, u8)| {
        let selector =
            |byte, value| format!("{{ name = \"k{byte}\", byte = {byte}, type = \"u8\", value = {value} }}");
        format!("[[message]]\nname = \"{name}\"\nid = 1\nmatch = [{}, {}]\n", selector(a, x), selector(b, y))
    };
    let own = spec_file(
        &[message("a", (0, 0), (1, 0)), message("b", (1, 1), (2, 0)), message("c", (0, 1), (2, 1))].concat(),
    );
    let refusal = cellwire(&["export", "-p", own.path().to_str().unwrap()]).refusal();
    assert!(refusal.contains("`a`, `b`, `c` share an id"), "{refusal}");
}

#[test]
fn text_stays_text_in_rust() {
    let source = export(&format!("-p {AWKWARD} --format rust")).expect(0);
    assert!(!source.contains(|c: char| c.is_control() && c != '\n'));
    let with_spec_text: Vec<&str> =
        source.lines().filter(|line| line.contains("injected") || line.contains("not a comment")).collect();
    assert!(!with_spec_text.is_empty());
    assert!(with_spec_text.iter().all(|line| line.trim_start().starts_with("///")), "{with_spec_text:#?}");
}

#[test]
fn text_stays_text_in_a_page() {
    let page = export(&format!("-p {AWKWARD} --format markdown")).expect(0);
    assert!(!page.contains("model-transcribed"), "that is known only of the built-in specs");
    let unescaped = page.replace("\\\\", "").replace("\\<", "").replace("\\|", "").replace("\\]", "");
    for markup in ["<b", "<script", "<Notes", "](javascript", "\n# heading", "\0", "\u{1B}"] {
        assert!(!unescaped.contains(markup), "{markup}");
    }
    for table in unescaped.split("\n\n").filter(|block| block.starts_with('|')) {
        let widths: Vec<usize> = table.lines().map(|row| row.matches('|').count()).collect();
        assert!(widths.iter().all(|&width| width == widths[0]), "{table}");
    }
}

#[test]
fn every_link_in_a_page_leads_to_one_heading() {
    for (path, page) in
        exports::expected().unwrap().iter().filter(|(path, _)| path.extension().unwrap() == "md")
    {
        assert!(page.contains("model-transcribed"), "{path:?}");
        let headings = page.lines().filter_map(|line| line.strip_prefix("##"));
        let anchors: Vec<String> = headings
            .map(|title| {
                title.trim_start_matches(['#', ' ']).to_lowercase().replace('`', "").replace(' ', "-")
            })
            .collect();
        for target in page.split("](#").skip(1).filter_map(|rest| rest.split(')').next()) {
            assert_eq!(anchors.iter().filter(|anchor| *anchor == target).count(), 1, "{path:?}: {target}");
        }
    }
}

#[test]
fn c_names_that_would_collide_are_numbered_with_a_warning() {
    let run = export("-p tests/specs/awkward_c.toml --format c");
    for name in
        ["AWKWARD_C_A_B_C_2", "AWKWARD_C_A_B_C_LAST_2", "awkward_c_battery_t_2", "awkward_c_battery_init_2"]
    {
        assert!(
            run.stderr.contains(&format!("is `{name}`")) && run.stdout.contains(name),
            "{name}: {}",
            run.stderr
        );
    }
}

#[test]
fn a_meaning_that_c_cannot_convert_exactly_is_refused() {
    let signal = "{ name = 'volts', byte = 0, type = 'u64', scale = '1000003/999999999999999989 V', means = 'voltage' }";
    let own = spec_file(&format!("[[message]]\nname = 'own'\nid = 1\nsignals = [{signal}]"));
    let refusal = cellwire(&["export", "-p", own.path().to_str().unwrap(), "--format", "c"]).refusal();
    assert!(refusal.contains("the scale of `own.volts` has too many digits"), "{refusal}");
}

#[test]
fn an_eds_warns_of_what_it_cannot_hold() {
    let run = export("-p tests/specs/odd_canopen.toml --format eds");
    for warning in [
        "`temperature` has an offset",
        "`swapped` is not laid out",
        "`high_byte_first` is left out",
        "only this file has",
        "lacks object 0x1018",
    ] {
        assert!(run.stderr.contains(warning), "{warning}: {}", run.stderr);
    }
    assert!(run.expect(0).contains("\r\nProductName=Grosse , not a comment [1000]\r\n"));
}
