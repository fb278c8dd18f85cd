//! The public names in C headers, and the names of the objects in each EDS.
//!
//! A C name is made by rule from a spec's names, which the other snapshots pin. So this pins every name only in a few
//! headers that show all the rules. Of the others, it pins the names that a header may lack.

use cellwire_codegen::export::{self, Options};
use cellwire_spec::Spec;

use crate::common::root;
use crate::facts::Facts;

const PINNED_IN_FULL: [&str; 2] = ["pylontech-lv", "nmea2000"];
/// Floats and CAN FD, and objects that are asked for and written.
const TEST_SPECS: [&str; 2] = ["beyond_classic", "odd_canopen"];
const OPTIONAL: [&str; 11] = [
    "BITRATE",
    "DEVICE_ADDRESS",
    "HOST_ADDRESS",
    "NODE",
    "SENDERS",
    "battery_push",
    "battery_set_instance",
    "battery_set_source",
    "battery_source",
    "decoder_set_nodes",
    "transmitter_next",
];

fn without_comments(header: &str) -> String {
    let pieces = header.split("/*").enumerate();
    pieces.map(|(at, piece)| if at == 0 { piece } else { piece.split_once("*/").unwrap().1 }).collect()
}

fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// The macros, functions, types, enumerators and members. The type of a signal is left out, because it is
/// corrected with the signal.
fn add_header(facts: &mut Facts, prefix: &str, header: &str, in_full: bool) {
    let header = without_comments(header);
    let mut add = |name: &str, member: Option<&str>, fact: String| {
        let owner = if name.to_lowercase().starts_with(prefix) { prefix } else { "cellwire" };
        let own = member.map_or(String::new(), |member| format!("::{member}"));
        assert!(name.to_lowercase().starts_with(owner), "{name} lacks a prefix");
        let rest = &name[owner.len() + 1..];
        if !name.ends_with('_') && (in_full || owner == "cellwire" || OPTIONAL.contains(&rest)) {
            facts.add(&format!("{owner}::{rest}{own}"), fact);
        }
    };
    for rest in header.split("\n#define ").skip(1) {
        add(words(rest).next().unwrap(), None, "constant".into());
    }
    for rest in header.split("static inline ").skip(1) {
        let (start, parameters) = rest.split_once(')').unwrap().0.split_once('(').unwrap();
        let name = words(start).next_back().unwrap();
        // Without the names of the protocol and of the message, most functions have one of a few forms.
        let kind = |word: &str| match word.strip_prefix(prefix) {
            Some(own)
                if name.strip_prefix(prefix).is_some_and(|name| name.starts_with(&own[..own.len() - 1])) =>
            {
                "SELF".into()
            }
            Some(own) => format!("P{own}"),
            None if name.ends_with("_milli") || name.ends_with("_name") => word.replace(char::is_numeric, ""),
            None => word.to_owned(),
        };
        let types = parameters.split(',').map(|parameter| {
            let pointer = if parameter.contains('*') { "*" } else { "" };
            let types: Vec<String> = words(parameter).rev().skip(1).map(kind).collect();
            types.join(" ") + pointer
        });
        let result = start.trim_end_matches(name).trim();
        add(name, None, format!("function ({}) -> {result}", types.collect::<Vec<_>>().join(", ")));
    }
    for block in header.split("\nenum {").skip(1).chain(header.split("\ntypedef enum {").skip(1)) {
        let enumerators = block.split_once('}').unwrap().0.split(',').filter_map(|item| words(item).next());
        enumerators.for_each(|name| add(name, None, "constant".into()));
    }
    for rest in header.split("\ntypedef ").skip(1) {
        let line = rest.lines().next().unwrap();
        if line.contains("_)(") {
            continue; // A private type of function.
        }
        let text = if line.ends_with(';') { line } else { &rest[..rest.find("\n}").unwrap()] };
        let end = if line.ends_with(';') { line } else { rest[text.len()..].split_once(';').unwrap().0 };
        let name = words(end).next_back().unwrap();
        add(name, None, "type".into());
        let body = text.strip_prefix("struct {").unwrap_or_default().trim_end_matches(&format!("}} {name};"));
        let members =
            body.split([';', ',']).filter_map(|member| words(member.split('[').next()?).next_back());
        let is_public =
            |member: &&str| !member.ends_with('_') || ["register_", "default_", "switch_"].contains(member);
        members.filter(is_public).for_each(|member| add(name, Some(member), "member".into()));
    }
}

#[test]
fn names_in_c_headers_and_eds_files() {
    let mut facts = Facts::default();
    for id in Spec::builtin_ids() {
        let protocol = Spec::builtin(id).unwrap().newest();
        let header = export::c(&protocol, &Options::new()).unwrap();
        assert_eq!(header.warnings, [""; 0], "a name of {id} is numbered, and so could change");
        add_header(&mut facts, &id.replace('-', "_"), &header.text, PINNED_IN_FULL.contains(&id));
        let sheet = export::eds(&protocol, &Options::new()).map(|sheet| sheet.text).unwrap_or_default();
        for name in sheet.lines().filter_map(|line| line.strip_prefix("ParameterName=")) {
            facts.add(&format!("{id}.eds::{name}"), "object");
        }
    }
    for name in TEST_SPECS {
        let protocol = Spec::load(root().join(format!("tests/specs/{name}.toml"))).unwrap().newest();
        add_header(&mut facts, name, &export::c(&protocol, &Options::new().prefix(name)).unwrap().text, true);
    }
    facts.hold_to("c_names");
}
