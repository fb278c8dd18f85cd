//! Holds the DBC of every protocol and revision to what SavvyCAN, Vector's tools and cantools need.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::Path;
use std::sync::LazyLock;

use can_dbc::{Dbc, MessageId, MultiplexIndicator, Signal};
use cellwire_codegen::export::{self, Export, Matching, Options};
use cellwire_spec::Spec;
use cellwire_spec::model::{Address, Kind, Protocol, SentinelKind};

struct File {
    name: String,
    protocol: Protocol,
    is_builtin: bool,
    export: Export,
    dbc: Dbc,
}

static FILES: LazyLock<Vec<File>> = LazyLock::new(|| {
    let file = |protocol: Protocol, options: Options, is_builtin| {
        let name = format!("{} with {options:?}", protocol.reference());
        let export = export::dbc(std::slice::from_ref(&protocol), &options).unwrap();
        let dbc = Dbc::try_from(export.text.as_str()).unwrap_or_else(|error| panic!("{name}: {error}"));
        File { name, protocol, is_builtin, export, dbc }
    };
    let builtin = Spec::builtin_ids().flat_map(|id| {
        let newest_first = Spec::builtin(id).unwrap().protocols().into_iter().rev();
        newest_first.step_by(cellwire_tests::stride(8)).rev()
    });
    let mut files: Vec<File> = builtin.map(|protocol| file(protocol, Options::new(), true)).collect();
    let options = Options::new().sources([1, 2]).matching(Matching::Exact).celsius(true);
    files.push(file(cellwire_spec::load("mg-master-hv-j1939").unwrap(), options, true));
    let awkward = Spec::load(Path::new(env!("CARGO_MANIFEST_DIR")).join("specs/awkward.toml")).unwrap();
    files.push(file(awkward.newest(), Options::new().celsius(true), false));
    files
});

impl File {
    fn signals(&self) -> impl Iterator<Item = (MessageId, &Signal)> {
        self.dbc.messages.iter().flat_map(|message| message.signals.iter().map(|signal| (message.id, signal)))
    }

    fn lines(&self, start: &str) -> impl Iterator<Item = &str> {
        self.export.text.lines().filter(move |line| line.starts_with(start))
    }

    fn has_line(&self, line: &str) -> bool {
        self.export.text.contains(&format!("\n{line}\r\n"))
    }

    fn keys(&self, id: MessageId, signal: &Signal) -> Vec<i64> {
        let table = self.dbc.value_descriptions_for_signal(id, &signal.name).unwrap_or_default();
        table.iter().map(|pair| pair.id).collect()
    }

    fn multiplexor(&self, message: &str) -> Option<(u64, u64)> {
        let message = self.dbc.messages.iter().find(|other| other.name == message)?;
        let signal = message
            .signals
            .iter()
            .find(|signal| signal.multiplexer_indicator == MultiplexIndicator::Multiplexor)?;
        Some((signal.start_bit, signal.size))
    }
}

fn newest(id: &str) -> &'static File {
    FILES.iter().find(|file| file.protocol.reference() == id).unwrap()
}

fn selected_by(signal: &Signal) -> Option<u64> {
    match signal.multiplexer_indicator {
        MultiplexIndicator::MultiplexedSignal(value)
        | MultiplexIndicator::MultiplexorAndMultiplexedSignal(value) => Some(value),
        _ => None,
    }
}

fn raw_id(id: MessageId) -> u32 {
    match id {
        MessageId::Standard(id) => id.into(),
        MessageId::Extended(id) => id | 1 << 31,
    }
}

fn mask(signal: &Signal) -> u128 {
    let next = |&at: &u64| match signal.byte_order {
        can_dbc::ByteOrder::BigEndian if at % 8 == 0 => Some(at + 15),
        can_dbc::ByteOrder::BigEndian => Some(at - 1),
        can_dbc::ByteOrder::LittleEndian => Some(at + 1),
    };
    std::iter::successors(Some(signal.start_bit), next).take(signal.size as usize).map(|at| 1 << at).sum()
}

#[test]
fn text_is_ascii_with_one_statement_on_each_crlf_line() {
    for File { name, export, .. } in FILES.iter() {
        assert!(export.text.ends_with("\r\n"), "{name}");
        for line in export.text.split("\r\n") {
            let is_plain = |c: char| (c.is_ascii_graphic() || c == ' ') && c != '\\';
            assert!(line.trim_start_matches('\t').chars().all(is_plain), "{name}: {line}");
            assert_eq!(line.matches('"').count() % 2, 0, "{name}: {line}");
            if line.starts_with("CM_ ") {
                assert!(line.ends_with("\";") && line.matches('"').count() == 2, "{name}: {line}");
            } else if line.starts_with(" SG_ ") {
                let scaling = line.split(['(', ')']).nth(1).unwrap();
                assert!(!scaling.contains(' '), "{name}: {line}");
            }
        }
    }
}

#[test]
fn statements_are_in_vectors_order() {
    const ORDER: [&str; 12] = [
        "VERSION",
        "NS_",
        "BS_:",
        "BU_:",
        "BO_",
        "BO_TX_BU_",
        "CM_",
        "BA_DEF_",
        "BA_DEF_DEF_",
        "BA_",
        "VAL_",
        "SG_MUL_VAL_",
    ];
    for File { name, export, .. } in FILES.iter() {
        let keywords = export.text.lines().filter(|line| line.starts_with(char::is_alphabetic));
        // A named value table, which SavvyCAN ignores, is not in the list.
        let rank =
            |line: &str| ORDER.iter().position(|&word| line.split(' ').next() == Some(word)).expect(line);
        let ranks: Vec<usize> = keywords.map(rank).collect();
        assert!(ranks.is_sorted() && ranks[..4] == [0, 1, 2, 3], "{name}");
    }
}

#[test]
fn names_are_short_identifiers_that_differ_in_more_than_case() {
    let check = |file: &File, names: Vec<&String>| {
        let mut seen = HashSet::new();
        for name in names {
            // Every DBC keyword starts with a capital.
            assert!(
                name.starts_with(|c: char| c.is_ascii_lowercase()) && name.len() <= 32,
                "{}: {name}",
                file.name
            );
            assert!(name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_'), "{}: {name}", file.name);
            assert!(seen.insert(name.to_lowercase()), "{}: {name}", file.name);
        }
    };
    for file in FILES.iter() {
        check(file, file.dbc.nodes.iter().map(|node| &node.0).collect());
        check(file, file.dbc.messages.iter().map(|message| &message.name).collect());
        for message in &file.dbc.messages {
            check(file, message.signals.iter().map(|signal| &signal.name).collect());
        }
        let long_names: HashSet<&str> = file.lines("BA_ \"SystemSignalLongSymbol\"").collect();
        for origin in file.export.origins.iter().filter(|origin| origin.dbc_signal != origin.long_signal) {
            let (id, short, long) =
                (origin.id | u32::from(origin.extended) << 31, &origin.dbc_signal, &origin.long_signal);
            assert!(
                long_names.contains(&*format!("BA_ \"SystemSignalLongSymbol\" SG_ {id} {short} \"{long}\";"))
            );
        }
    }
}

#[test]
fn a_signal_has_the_same_name_in_every_revision() {
    let mut names = BTreeMap::new();
    for file in FILES.iter().filter(|file| file.is_builtin) {
        for origin in &file.export.origins {
            let Some(source) = origin.source.as_ref().filter(|source| source.whole || source.flag.is_some())
            else {
                continue;
            };
            let key = (&file.protocol.id, origin.id, &source.message, &source.signal, &source.flag);
            names
                .entry(key)
                .or_insert_with(BTreeMap::new)
                .entry(&file.name)
                .or_insert((&origin.dbc_message, &origin.dbc_signal));
        }
    }
    for (key, by_revision) in names {
        assert_eq!(by_revision.values().collect::<BTreeSet<_>>().len(), 1, "{key:?}: {by_revision:?}");
    }
}

#[test]
fn frames_are_classic_and_their_nodes_declared() {
    for file in FILES.iter() {
        let mut ids = HashSet::new();
        for message in &file.dbc.messages {
            assert!(message.size <= 8 && ids.insert(raw_id(message.id)), "{}: {}", file.name, message.name);
            let receivers = message.signals.iter().flat_map(|signal| &signal.receivers);
            for node in receivers.chain([message.transmitter.as_ref().unwrap()]) {
                assert!(file.dbc.nodes.iter().any(|known| known.0 == *node), "{}: {node}", file.name);
            }
        }
        for origin in &file.export.origins {
            assert!(ids.contains(&(origin.id | u32::from(origin.extended) << 31)), "{}", file.name);
        }
    }
}

#[test]
fn builtin_protocols_have_one_multiplexor_with_every_value_listed_and_no_overlaps() {
    for file in FILES.iter().filter(|file| file.is_builtin) {
        assert!(file.dbc.extended_multiplex.is_empty(), "{}", file.name);
        assert!(file.export.warnings.iter().all(|warning| warning.contains("stays in K")), "{}", file.name);
        for message in &file.dbc.messages {
            let place = format!("{}: {}", file.name, message.name);
            let mut used: BTreeMap<Option<u64>, u128> = BTreeMap::new();
            for signal in &message.signals {
                let taken = used.get(&None).copied().unwrap_or(0);
                let group = used.entry(selected_by(signal)).or_insert(taken);
                assert!(
                    *group & mask(signal) == 0 && mask(signal) >> (8 * message.size) == 0,
                    "{place}.{}",
                    signal.name
                );
                *group |= mask(signal);
            }
            let multiplexors: Vec<&Signal> = (message.signals.iter())
                .filter(|signal| signal.multiplexer_indicator == MultiplexIndicator::Multiplexor)
                .collect();
            assert!(multiplexors.len() <= 1, "{place}");
            assert!(
                multiplexors.iter().all(|signal| signal.value_type == can_dbc::ValueType::Unsigned),
                "{place}"
            );
            let listed = multiplexors.first().map(|signal| file.keys(message.id, signal)).unwrap_or_default();
            assert!(used.keys().flatten().all(|&value| listed.contains(&(value as i64))), "{place}");
        }
    }
}

#[test]
fn each_kind_of_message_has_the_multiplexor_that_savvycan_reads_right() {
    let (hv, inventus) = (newest("mg-master-hv"), newest("inventus-esagv4860"));
    assert_eq!(hv.multiplexor("registers"), Some((8, 24)));
    assert_eq!(hv.multiplexor("dc_detailed_status"), Some((0, 5)));
    assert_eq!(hv.multiplexor("pgn_127508"), Some((0, 5)));
    assert_eq!(inventus.multiplexor("sdo_response"), Some((0, 32)));
    assert_eq!(inventus.multiplexor("sdo_request"), Some((0, 32)));
    for start in [
        " SG_ prefix_byte : 0|8@1+".to_owned(),
        " SG_ bank : 5|3@1+".to_owned(),
        format!(" SG_ voltage m{} : 32|16@1- (0.01,0)", 0xED8D << 8 | 0x99),
        " SG_ time_to_go_low m0 : 56|8@1+ (1,0)".to_owned(),
        " SG_ time_to_go_high m1 : 8|8@1+ (256,0)".to_owned(),
    ] {
        assert!(hv.lines(&start).next().is_some(), "{start}");
    }
    for entry in &inventus.protocol.tables[0].entries {
        let abort = format!(" m{} : 32|32@1+", entry.key << 8 | 0x80);
        assert_eq!(inventus.export.text.matches(&abort).count(), 2, "{}: one from each end", entry.name);
    }
}

#[test]
fn nested_signals_each_have_one_single_value() {
    let file = newest("awkward");
    let nested = |id| [0x200, 0x201].contains(&raw_id(id));
    let selected: Vec<_> =
        file.signals().filter(|(id, signal)| nested(*id) && selected_by(signal).is_some()).collect();
    assert_eq!((selected.len(), file.dbc.extended_multiplex.len()), (6, 6));
    for (id, signal) in selected {
        let entry = file
            .dbc
            .extended_multiplex
            .iter()
            .find(|entry| entry.message_id == id && entry.signal_name == signal.name);
        let ranges: Vec<_> =
            entry.unwrap().mappings.iter().map(|range| (range.min_value, range.max_value)).collect();
        assert_eq!(ranges, [(selected_by(signal).unwrap(), selected_by(signal).unwrap())]);
    }
}

#[test]
fn savvycan_truncates_nothing_without_a_warning() {
    for file in FILES.iter() {
        for (id, signal) in file.signals() {
            let place = format!("{}: {}", file.name, signal.name);
            assert!(signal.size <= 32 && selected_by(signal).unwrap_or(0) < 1 << 31, "{place}");
            let keys = file.keys(id, signal);
            assert!(keys.is_empty() || (signal.factor, signal.offset) == (1.0, 0.0), "{place}");
            assert!(keys.iter().all(|key| (0..1 << 29).contains(key)), "{place}");
            if signal.factor.fract() == 0.0 && signal.offset.fract() != 0.0 {
                assert_eq!(signal.name, "half_offset", "{place}");
                assert!(file.export.warnings.iter().any(|warning| warning.contains("half_offset")));
            }
        }
    }
}

#[test]
fn pgn_matching_is_complete_and_never_meets_an_11_bit_id() {
    for file in FILES.iter() {
        let has_only_pgns =
            file.protocol.messages.iter().all(|message| matches!(message.address, Address::Pgn { .. }));
        let by_pgn = has_only_pgns && !file.name.contains("Exact");
        assert!(file.has_line(r#"BA_ "BusType" "CAN";"#));
        assert!(file.has_line(r#"BA_DEF_ BO_  "GenMsgCycleTime" INT 0 3600000;"#));
        for line in [
            r#"BA_DEF_ BO_  "matchingcriteria" INT 0 2;"#,
            r#"BA_DEF_DEF_  "matchingcriteria" 1;"#,
            r#"BA_ "ProtocolType" "J1939";"#,
            r#"BA_DEF_ BO_  "VFrameFormat" ENUM  "StandardCAN","ExtendedCAN","reserved","J1939PG";"#,
            r#"BA_DEF_DEF_  "VFrameFormat" "J1939PG";"#,
        ] {
            assert_eq!(file.has_line(line), by_pgn, "{}: {line}", file.name);
        }
        for message in file.dbc.messages.iter().filter(|_| by_pgn) {
            assert!(file.has_line(&format!(r#"BA_ "VFrameFormat" BO_ {} 3;"#, raw_id(message.id))));
            let pgn = |id| Address::pgn_of(raw_id(id));
            let last = file.dbc.messages.iter().rfind(|other| pgn(other.id) == pgn(message.id)).unwrap();
            let fullest: HashSet<&String> = last.signals.iter().map(|signal| &signal.name).collect();
            assert!(message.signals.iter().all(|signal| fullest.contains(&signal.name)), "{}", file.name);
        }
    }
}

#[test]
fn every_signal_flag_sentinel_and_erratum_is_there() {
    for file in FILES.iter().filter(|file| file.is_builtin) {
        let comments: String = file.lines("CM_ ").collect();
        let sentinel_lines: HashSet<&str> = file.lines("BA_ \"GenSigSNA\"").collect();
        for message in &file.protocol.messages {
            let shares_sdo_id = |other: &cellwire_spec::model::Message| {
                other.address == message.address && other.transport.is_sdo()
            };
            let is_sdo = file.protocol.messages.iter().any(shares_sdo_id);
            // These are given as their length or as raw bytes, under their name.
            let is_long_entry =
                file.protocol.entry_of(message).is_some() && message.length > 7 + usize::from(!is_sdo);
            assert!(file.export.text.contains(&message.name), "{}: {}", file.name, message.name);
            for erratum in &message.about.errata {
                let start: String = erratum.says.chars().take_while(|&c| c.is_ascii() && c != '"').collect();
                assert!(comments.contains(&start), "{}: {}", file.name, erratum.name);
            }
            for signal in message.signals.iter().filter(|_| !is_long_entry) {
                let place = format!("{}: {}.{}", file.name, message.name, signal.name);
                let is_in_sdo_header = is_sdo && !message.transport.is_sdo() && signal.field.start() < 4;
                let sources =
                    file.export.origins.iter().filter_map(|origin| Some((origin, origin.source.as_ref()?)));
                let pieces: Vec<_> = sources
                    .filter(|(_, source)| {
                        source.signal == signal.name && (source.message == message.name || signal.instance)
                    })
                    .collect();
                assert_eq!(pieces.is_empty(), is_in_sdo_header, "{place}");
                if let Kind::Flags(set) = &signal.kind {
                    let exported: BTreeSet<_> =
                        pieces.iter().map(|(_, source)| source.flag.as_ref()).collect();
                    assert_eq!(exported, set.flags.iter().map(|flag| Some(&flag.name)).collect(), "{place}");
                }
                let Some(sentinel) =
                    signal.sentinels.iter().find(|one| one.kind == SentinelKind::NotAvailable)
                else {
                    continue;
                };
                let bits = signal.field.bits_from_raw(sentinel.raw);
                for (origin, source) in pieces {
                    let target =
                        format!("SG_ {} {}", origin.id | u32::from(origin.extended) << 31, origin.dbc_signal);
                    let comment =
                        file.lines(&format!("CM_ {target} ")).next().map(str::to_owned).unwrap_or_default();
                    assert!(comment.contains(&format!("{bits:X}) means")), "{place}");
                    let attribute = format!("BA_ \"GenSigSNA\" {target} \"{bits:X}h\";");
                    assert_eq!(sentinel_lines.contains(&*attribute), source.whole, "{place}");
                }
            }
        }
    }
}
