//! A damaged spec gives an error with its place, or a model that keeps the model's promises.

use std::collections::HashSet;
use std::ops::Range;
use std::panic;

use cellwire_spec::model::{Kind, Message, Protocol, Raw, Role};
use cellwire_spec::{Frame, Spec, names};
use fastrand::Rng;

#[rustfmt::skip]
const ODD_VALUES: &[&str] = &[
    "0", "1", "7", "8", "63", "64", "223", "255", "-1", "0x7FF", "0xFFFF", "0xFFFFFFFF", "0xFFFFFFFFFFFFFFFF",
    "-85070591730234615865843651857942052863", "0.5", "1e38", "1e-38", "nan", "true", "[]", "[[]]", "{}", "[{}]", "[0, 1e37]",
    "''", "' '", "'é'", "'u1'", "'u64'", "'i64'", "'bool'", "'text'", "'-1e18 V'", "'1/0'", "'-1/9223372036854775807'",
    "'n/a'", "'.'", "'=='", "'#'", "2023-01-02",
];

/// The frozen spec with its include, as one text.
fn sound_spec() -> String {
    let main = include_str!("format_1/acme.toml")
        .replace("include = [\"parts/shared.toml\"]", "variants = ['single', 'hub']");
    let shared = include_str!("format_1/parts/shared.toml");
    let (top, items) = main.split_at(main.find("[[revision]]").unwrap());
    [top, &shared[shared.find("[[revision]]").unwrap()..], items].concat().replace('\r', "")
}

/// The places of each `key = value` whose value is a word or a text.
fn pairs(text: &str) -> Vec<(Range<usize>, Range<usize>)> {
    let pairs = text.match_indices(" = ").filter_map(|(at, _)| {
        let (key, start) = (text[..at].rfind([' ', '\n'])? + 1, at + " = ".len());
        let length = match text[start..].strip_prefix('"') {
            Some(rest) => rest.find('"')? + 2,
            None => {
                text[start..].find([',', ' ', '\n']).filter(|_| !text[start..].starts_with(['[', '{']))?
            }
        };
        Some((key..at, start..start + length))
    });
    pairs.collect()
}

/// One change that mostly leaves valid TOML, so that it reaches the checks.
fn change_a_pair(text: &mut String, rng: &mut Rng) {
    let pairs = pairs(text);
    let [(key, value), (other_key, other_value)] = [(); 2].map(|()| rng.choice(&pairs).unwrap().clone());
    let alike = pairs.iter().filter(|(other, _)| text[other.clone()] == text[key.clone()]);
    let alike = rng.choice(Vec::from_iter(alike)).unwrap().1.clone();
    let separator = if text[value.end..].starts_with('\n') { "\n" } else { ", " };
    let (place, new) = match rng.u8(..6) {
        0 | 1 => (value, rng.choice(ODD_VALUES).unwrap().to_string()),
        2 | 3 => (value, text[alike].to_owned()),
        4 => (key, text[other_key].to_owned()),
        _ => (value.end..value.end, format!("{separator}{}", &text[other_key.start..other_value.end])),
    };
    text.replace_range(place, &new);
}

fn check_message(message: &Message, protocol: &Protocol) {
    assert!(names::is_snake_case(message.name.trim_end_matches("_write")));
    assert!(message.min_length <= message.length && message.length <= message.transport.capacity());
    let id = message.address.id(protocol.default_endpoints(message));
    assert!(Frame::new(id, message.address.is_extended(), &[]).is_some());
    assert!(message.selectors.iter().all(|selector| selector.field.end() <= message.min_length));
    assert!(message.answered_by.iter().all(|name| protocol.message(name).is_some()));
    if let Role::Read { table, key_signal, .. } | Role::Reply { table, key_signal, .. } = &message.role {
        assert_eq!(message.signal(key_signal).unwrap().field.width(), protocol.tables[*table].key.width());
    }
    let selectors = message.selectors.iter().map(|selector| &selector.field);
    let mut taken = HashSet::new();
    for field in selectors.chain(message.signals.iter().map(|signal| &signal.field)) {
        assert!(field.positions().all(|at| at < 8 * message.length && taken.insert(at)));
    }
    for signal in &message.signals {
        let (min, max) = signal.raw_range();
        let ends =
            if matches!(signal.kind, Kind::Text(_)) { vec![] } else { vec![Raw::Int(min), Raw::Int(max)] };
        for raw in ends.iter().chain(&signal.default) {
            let mut payload = message.blank_payload(0);
            signal.write(&mut payload, raw);
            let read = signal.read(&payload).unwrap();
            assert!(raw.int().is_none() || read == *raw, "{}", signal.name);
            signal.value(&read).to_string();
        }
    }
}

/// Whether the spec was accepted.
fn check(text: &str, what: &str) -> bool {
    let outcome = panic::catch_unwind(|| match Spec::parse("damaged.toml", text) {
        Ok(spec) => {
            for protocol in spec.protocols() {
                protocol.messages.iter().for_each(|message| check_message(message, &protocol));
            }
            true
        }
        Err(error) => {
            assert_eq!(
                error.to_string().matches("--> damaged.toml:").count(),
                error.fault_count().clamp(1, 100)
            );
            false
        }
    });
    outcome.unwrap_or_else(|_| panic!("{what} gave:\n{text}"))
}

#[test]
fn a_spec_may_end_anywhere() {
    let (text, mut rng) = (sound_spec(), Rng::with_seed(1));
    assert!(check(&text, "no damage"));
    let ends = (0..400).map(|_| rng.usize(..text.len()));
    let accepted = ends.filter(|&end| check(&text[..end], "a cut")).count();
    assert!(accepted < 200, "{accepted}");
}

#[test]
fn any_character_may_be_wrong() {
    let sound: Vec<char> = sound_spec().chars().collect();
    let odd: Vec<char> = "\"'[]{}=,.#\\\n\r\t\0 0-é电“\u{FEFF}\u{202E}".chars().collect();
    for seed in 0..400 {
        let (mut text, mut rng) = (sound.clone(), Rng::with_seed(seed));
        for _ in 0..rng.u8(1..4) {
            let at = rng.usize(..text.len() - 1);
            text.splice(at..at + rng.usize(..2), rng.choice(&odd).copied().filter(|_| rng.u8(..4) > 0));
        }
        check(&String::from_iter(text), &format!("seed {seed}"));
    }
}

#[test]
fn any_key_or_value_may_be_wrong() {
    let rounds = std::env::var("CELLWIRE_ROUNDS").map_or(1000, |rounds| rounds.parse().unwrap());
    let accepted = (0..rounds).filter(|&seed| {
        let (mut text, mut rng) = (sound_spec(), Rng::with_seed(seed));
        (0..rng.u8(1..3)).for_each(|_| change_a_pair(&mut text, &mut rng));
        check(&text, &format!("seed {seed}"))
    });
    let accepted = accepted.count() as u64;
    assert!((rounds / 10..rounds * 9 / 10).contains(&accepted), "{accepted} of {rounds} compiled");
}
