//! `cellwire import`: what a DBC becomes, what is listed as lost, and that the result always compiles.

mod importing;

use crate::common::cellwire;
use cellwire_codegen::import::Import;
use cellwire_spec::Spec;
use cellwire_spec::model::{Protocol, Sender};

const HEAD: &str = "VERSION \"\"\n\nNS_ :\n    CM_\n    BA_\n\nBS_:\nBU_: BMS Charger\n";

const TIDY: &str = r#"
BO_ 256 PackStatus: 8 BMS
 SG_ PackVolts : 0|16@1+ (0.01,0) [0|600] "V" Vector__XXX
 SG_ PackAmps : 21|12@0- (0.5,0) [0|0] "A" Vector__XXX
 SG_ Temp : 32|8@1+ (1,-40) [-40|215] "°C" Vector__XXX
 SG_ State : 40|2@1+ (1,0) [0|2] "" Vector__XXX
 SG_ Ready : 42|1@1+ (1,0) [0|1] "" Vector__XXX

BO_ 2147484161 Cells: 3 Charger
 SG_ Page M : 0|8@1+ (1,0) [0|0] "" Vector__XXX
 SG_ Low m0 : 8|16@1+ (0.001,0) [0|0] "V" Vector__XXX
 SG_ Short m1 : 8|8@1+ (1,0) [0|0] "" Vector__XXX

CM_ SG_ 256 PackVolts "At the terminals,
before the fuse – in volts.";
BA_DEF_ BO_ "GenMsgCycleTime" INT 0 10000;
BA_DEF_DEF_ "GenMsgCycleTime" 0;
BA_ "GenMsgCycleTime" BO_ 256 100;
BA_ "GenSigSNA" SG_ 256 PackVolts "FFFFh";
BA_ "SystemSignalLongSymbol" SG_ 2147484161 Short "NumberOfCellsThatAreBeingBalancedNow";
VAL_ 256 State 2 "Fault (latched)" 1 "Running" 0 "Off" ;
VAL_ 2147484161 Page 0 "Voltages" ;
"#;

fn import(body: &str) -> Import {
    Import::from_dbc("test.dbc", format!("{HEAD}{body}").as_bytes())
        .unwrap_or_else(|error| panic!("{error}\n{body}"))
}

fn model(import: &Import) -> Protocol {
    Spec::parse("test.toml", import.toml()).unwrap().newest()
}

fn values(protocol: &Protocol, message: &str, payload: &[u8]) -> String {
    let signals = protocol.message(message).unwrap().signals.iter();
    let values =
        signals.map(|signal| format!("{}={}", signal.name, signal.value(&signal.read(payload).unwrap())));
    values.collect::<Vec<_>>().join(" ")
}

#[test]
fn a_tidy_dbc_loses_nothing() {
    let import = import(TIDY);
    assert_eq!(import.losses(), []);
    let protocol = model(&import);
    let pack = protocol.message("pack_status").unwrap();
    // The current is the low six bits of byte 2, then the high six of byte 3: 0xFE7, or -25.
    assert_eq!(
        values(&protocol, "pack_status", &[0x90, 0x14, 0x3F, 0x9C, 65, 0b110, 0, 0]),
        "pack_volts=52.64 pack_amps=-12.5 temp=25 state=fault_latched ready=true"
    );
    assert_eq!(pack.signals[0].accepts(), "0 to 600 V, n/a");
    assert_eq!(pack.signals[0].about.description, "At the terminals, before the fuse – in volts.");
    assert_eq!((pack.period_ms, pack.signals[2].number().unwrap().unit.as_str()), (Some(100), "degC"));

    assert_eq!(values(&protocol, "cells_voltages", &[0, 0xF0, 0x0C]), "low=3.312");
    assert_eq!(
        values(&protocol, "cells_page_1", &[1, 7, 0]),
        "number_of_cells_that_are_being_balanced_now=7"
    );
    let page = protocol.message("cells_page_1").unwrap();
    assert_eq!((page.selectors[0].value, page.length, page.sender), (1, 3, Sender::Host));
    assert!(page.address.is_extended());
}

#[test]
fn every_usual_encoding_gives_the_same_spec() {
    let text = format!("{HEAD}{TIDY}");
    let windows_1252 =
        |text: &str| text.chars().map(|c| if c == '–' { 0x96 } else { c as u8 }).collect::<Vec<_>>();
    let utf_16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let (signals, comments) = text.split_at(text.find("CM_ SG_").unwrap());
    for bytes in [
        windows_1252(&text),
        [signals.as_bytes(), &windows_1252(comments)].concat(),
        utf_16(&format!("\u{FEFF}{text}"), u16::to_le_bytes),
        utf_16(&text, u16::to_le_bytes),
        utf_16(&text, u16::to_be_bytes),
        format!("\u{FEFF}{text}").into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.replace(' ', "\u{A0}").into_bytes(),
    ] {
        assert_eq!(Import::from_dbc("test.dbc", &bytes).unwrap().toml(), import(TIDY).toml());
    }
}

#[test]
fn another_code_page_is_not_misread_in_silence() {
    let losses = |comment: &[u8]| {
        let bytes = [b"BO_ 1 M: 8 BMS\nCM_ BO_ 1 \"", comment, b"\";\n"].concat();
        Import::from_dbc("test.dbc", &bytes)
            .unwrap()
            .losses()
            .iter()
            .map(ToString::to_string)
            .collect::<String>()
    };
    assert_eq!(losses(b"Gr\xF6\xDFe in \xB0C"), "");
    let gbk = losses(b"\xB5\xE7\xD1\xB9");
    assert!(gbk.starts_with("line 2") && gbk.contains("save the DBC as UTF-8"), "{gbk}");
}

#[test]
fn nested_multiplexors_unfold() {
    let protocol = model(&import(
        r#"BO_ 1 M: 8 BMS
 SG_ A M : 0|8@1+ (1,0) [0|0] "" X
 SG_ B m1M : 8|8@1+ (1,0) [0|0] "" X
 SG_ C m5 : 16|8@1+ (1,0) [0|0] "" X
 SG_ D m2 : 8|16@1+ (1,0) [0|0] "" X
SG_MUL_VAL_ 1 B A 1-1;
SG_MUL_VAL_ 1 C B 5-6;
SG_MUL_VAL_ 1 D A 2-2, 4-4;
"#,
    ));
    let layouts: Vec<_> =
        protocol.messages.iter().map(|m| format!("{} {}", m.name, m.signals[0].name)).collect();
    assert_eq!(layouts, ["m_a_1_b_5 c", "m_a_1_b_6 c", "m_a_2 d", "m_a_4 d"]);
}

#[test]
fn j1939_messages_match_by_pgn() {
    let toml = import("BO_ 2365539408 Status: 8 BMS\nBA_ \"ProtocolType\" \"J1939\";\n").toml().to_owned();
    assert!(toml.contains("pgn = 0xFF44\npriority = 3\n") && toml.contains("address = 0x50"), "{toml}");
}

#[test]
fn slips_of_syntax_are_mended() {
    let import = import(
        r#"BO_ 419385680 Result: 8
SG_ 12V_rail : 0|8@1+ (1,0) [0|0] ""
	SG_ 12v_Rail : 8|1@1- (1,0) [0|0] "" Vector__XXX ;
CM_ BO_ 419385680 "A 5" display, in C:\";
VAL_ 419385680 12V_rail 0 "self"
  1 "self" 3 "self"
"#,
    );
    assert_eq!(import.losses().len(), 1, "{:?}", import.losses());
    let protocol = model(&import);
    let message = protocol.message("result_frame").unwrap();
    assert_eq!(message.address.id(Default::default()), 419_385_680);
    assert_eq!(message.about.description, r#"A 5" display, in C:\"#);
    assert_eq!(
        values(&protocol, "result_frame", &[3, 1]),
        "signal_12v_rail=self_value_2 signal_12v_rail_2=-1"
    );
}

#[test]
fn what_a_spec_cannot_hold_is_listed_in_the_file() {
    let good = "BO_ 1 M: 4 BMS\n SG_ A : 0|8@1+ (1,0) [0|0] \"\" Vector__XXX\n";
    let signal = |layout: &str| format!(" SG_ B {layout} \"\" Vector__XXX\n");
    for (body, loss) in [
        (signal(": 60|8@1+ (1,0) [0|0]"), "line 11: M.B is left out: it does not lie within"),
        (signal(": 8|8@1+ (0,0) [0|0]"), "M.B is left out: its factor is 0"),
        (signal("m3 : 8|8@1+ (1,0) [0|0]"), "M.B is left out: it is multiplexed"),
        (signal(": 8|8@2+ (1,0) [0|0]"), "is left out: it is not valid DBC"),
        (signal(": 8|8@1+ (1,0) [9|3]"), "M.B: its range [9|3] is dropped"),
        (signal(": 8|8@1+ (1,0) [0|999]"), "M.B: its range [0|999] is cut"),
        (signal(": 8|8@1+ (0.10000000149011612,-400) [0|0]"), "M.B: its factor and offset are rounded"),
        (signal(": 40|8@1+ (1,0) [0|0]"), "M: its signals reach past its 4 bytes"),
        (signal(": 8|16@1- (1,0) [0|0]") + "SIG_VALTYPE_ 1 B 1;", "M.B is left out: it is marked as a float"),
        ("BO_ 2 Fd: 65 BMS".into(), "Fd, with its signals, is left out: it has 65 bytes"),
        ("BO_ 2 Long: 20 BMS".into(), "Long: it has 20 bytes and is not marked as CAN FD"),
        ("BO_ 1 Again: 8 BMS".into(), "M has the same id"),
        ("BO_ 3221225472 VECTOR__INDEPENDENT_SIG_MSG: 0 Vector__XXX".into(), "no CAN frame has its id"),
        ("VAL_ 1 A 300 \"big\";".into(), "the label \"big\" is dropped"),
        ("VAL_ 1 Z 0 \"zero\";".into(), "about a message or signal that was not read"),
        ("BA_ \"Colour\" SG_ 1 A 3;".into(), "the attribute Colour"),
        ("BA_ \"GenMsgCycleTime\" BO_ 1 -5;".into(), "its cycle time -5 is dropped"),
        ("SIG_GROUP_ 1 G 1 : A;".into(), "a signal group"),
        ("VAL_TABLE_ Gears 0 \"Park\";".into(), "Gears: this value table is dropped"),
        ("BA_DEF_DEF_ \"Colour\" 3;".into(), "the default of an attribute"),
        ("VERSION \"1.2\"".into(), "the file's version"),
        ("BU_: Display".into(), "Charger, Display: a spec has one device and one host"),
        (format!("BO 2 Next: 8 BMS\n{}", signal(": 8|8@1+ (1,0) [0|0]")), "its message was not read"),
        ("what is this".into(), "`what is this` is left out"),
    ] {
        let import = import(&format!("{good}{body}\n"));
        let listed = import.toml().lines().any(|line| line.starts_with("# - ") && line.contains(loss));
        assert!(listed, "{loss}\n{}", import.toml());
        assert_eq!(values(&model(&import), "m", &[7; 8]).split(' ').next(), Some("a=7"));
    }
}

fn random_dbc(random: &mut fastrand::Rng) -> String {
    let mut pick = |choices: &str| random.choice(choices.split(' ').collect::<Vec<_>>()).unwrap().to_owned();
    let names = "A a A_1 A1 _ 9 Self Message type Error None Reserved null not_available";
    let numbers =
        "0 1 1 1 -1 0.1 -40 255 0.392156862745098 3.0517578125E-005 1e-12 1e18 1e300 18446744073709551615";
    let raws = "0 1 2 3 -1 255 256 65535 9223372036854775807";
    let (mut text, mut later) = (String::new(), String::new());
    for _ in 0..3 {
        let id = pick("0 1 2047 2048 2147483648 2566844672 2566844673 2565865296 2565808208 2214592511");
        text += &format!(
            "BO_ {id} {}: {} {}\n",
            pick(names),
            pick("0 1 4 8 8 8 9 64 65"),
            pick("BMS Self _ Vector__XXX")
        );
        for _ in 0..6 {
            let (name, role) = (pick(names), pick("_ _ _ _ M m0 m1 m300 m1M").replace('_', ""));
            let place = format!(
                "{}|{}@{}",
                pick("0 3 7 8 16 23 32 56 63 64 480 511"),
                pick("0 1 1 2 8 8 16 32 64"),
                pick("0+ 0- 1+ 1-")
            );
            let scaling =
                format!("({},{}) [{}|{}]", pick(numbers), pick(numbers), pick(numbers), pick(numbers));
            let scaling = if pick("y n") == "y" { scaling } else { format!("(1,0) [0|{}]", pick(raws)) };
            text +=
                &format!(" SG_ {name} {role} : {place} {scaling} \"{}\" X\n", pick("  V °C 1/s a\\b \u{1b}"));
            later += &match pick("0 0 1 2 3 4 5").as_str() {
                "0" => format!(
                    "VAL_ {id} {name} {} \"{}\" {} \"{}\";\n",
                    pick(raws),
                    pick(names),
                    pick(raws),
                    pick(names)
                ),
                "1" => format!("BA_ \"GenSigSNA\" SG_ {id} {name} {};\n", pick(raws)),
                "2" => format!(
                    "SG_MUL_VAL_ {id} {name} {} {}-{};\n",
                    pick(names),
                    pick("0 1"),
                    pick("0 2 99999")
                ),
                "3" => format!(
                    "BA_ \"GenMsgCycleTime\" BO_ {id} {};\nBA_ \"Baudrate\" {};\n",
                    pick(numbers),
                    pick(numbers)
                ),
                "4" => format!("SIG_VALTYPE_ {id} {name} : {};\n", pick("1 2")),
                _ => "BA_ \"ProtocolType\" \"J1939\";\n".to_owned(),
            };
            later += &format!("BA_ \"GenSigStartValue\" SG_ {id} {name} {};\n", pick(raws));
        }
    }
    text + &later
}

#[test]
fn any_dbc_gives_a_spec_that_compiles() {
    let mut random = fastrand::Rng::with_seed(8);
    for round in 0..600 {
        let mut bytes = if round % 4 == 0 { TIDY.to_owned() } else { random_dbc(&mut random) }.into_bytes();
        for _ in 0..if round % 2 == 0 { 6 } else { 0 } {
            let at = random.usize(..bytes.len());
            bytes[at] = random.choice(*b"\"\\\n ;:-09M\0\xFF").unwrap();
        }
        // A fault in the spec is an error of its own, so every other outcome has been compiled.
        match Import::from_dbc("9 ü.dbc", &bytes) {
            Ok(import) => assert!(!import.protocol().messages.is_empty()),
            Err(error) => assert!(
                !error.to_string().contains("valid spec"),
                "{error}\n{}",
                String::from_utf8_lossy(&bytes)
            ),
        }
    }
}

#[test]
fn the_command_writes_a_spec_and_tells_what_is_lost() {
    let folder = tempfile::tempdir().unwrap();
    let [dbc, spec] = ["my.dbc", "my.toml"].map(|name| folder.path().join(name).to_str().unwrap().to_owned());
    std::fs::write(&dbc, format!("{HEAD}{TIDY}BO_ 2 Fd: 65 BMS\n")).unwrap();
    let run = cellwire(&["import", &dbc, "-o", &spec]);
    assert!(run.stderr.contains("Fd, with its signals, is left out"), "{}", run.stderr);
    assert_eq!(run.expect(0), "");
    assert_eq!(Spec::load(&spec).unwrap().newest().id, "my");

    assert!(cellwire(&["import", &dbc, "-o", &dbc]).refusal().contains("is an input"));
    assert!(cellwire(&["import", &spec]).refusal().contains("not a DBC"));
    assert!(cellwire(&["import", "missing.dbc"]).refusal().contains("missing.dbc"));
}

#[test]
fn a_bit_rate_that_is_not_kept_is_listed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("fast.dbc");
    let rate = "BA_DEF_ \"Baudrate\" INT 0 8000000;\nBA_ \"Baudrate\" 2000000;\n";
    std::fs::write(&path, [HEAD, TIDY, rate].concat()).unwrap();
    let run = cellwire(&["import", path.to_str().unwrap()]);
    assert!(run.stderr.contains("2000000 is no bit rate"), "{}", run.stderr);
}
