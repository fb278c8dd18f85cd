//! A capture gives the same frames however an editor, a shell or a spreadsheet has saved it.

use crate::common::cellwire_with;
use crate::samples::{convert, gzipped, sample, text_sample};

const TEXTS: [&str; 10] = [
    "candump.log",
    "candump-ascii.txt",
    "typed.txt",
    "vector.asc",
    "vector-decimal.asc",
    "peak-2.1.trc",
    "savvycan.csv",
    "python-can.csv",
    "canboat-fast.raw",
    "yacht-devices.txt",
];
const TABLES: [&str; 3] = ["savvycan.csv", "python-can.csv", "canboat-fast.raw"];

#[track_caller]
fn check_same<T: AsRef<[u8]>>(names: &[&str], change: impl Fn(&str) -> T) {
    for name in names {
        assert_eq!(convert(change(&text_sample(name))), convert(sample(name)), "{name}");
    }
}

fn each_cell(text: &str, separator: &str, change: impl Fn(&str) -> String) -> String {
    text.lines().map(|row| row.split(',').map(&change).collect::<Vec<_>>().join(separator) + "\r\n").collect()
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.replace('\n', "\r\n").encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn encodings() {
    check_same(&TEXTS, |text| format!("\u{FEFF}{text}"));
    check_same(&TEXTS, |text| utf16(&format!("\u{FEFF}{text}"), u16::to_le_bytes));
    check_same(&TEXTS, |text| utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes));
    check_same(&TEXTS, |text| utf16(text, u16::to_le_bytes));
    check_same(&TEXTS, |text| text.replace('0', "\u{FF10}"));
    let windows_1252 = |text: String| text.chars().map(|c| c as u8).collect::<Vec<_>>();
    check_same(&TEXTS, |text| windows_1252(format!("Prüfstand, 25 °C\n{}", text.replace(' ', "\u{A0}"))));
}

#[test]
fn gzip() {
    check_same(&TEXTS, |text| gzipped(text.as_bytes()));
    check_same(&["candump.log"], |text| gzipped(&utf16(text, u16::to_le_bytes)));
    check_same(&["candump.log"], |text| text.as_bytes().chunks(100).flat_map(gzipped).collect::<Vec<_>>());
    for name in ["vector.blf", "socketcan.pcap", "socketcan.pcapng"] {
        assert_eq!(convert(gzipped(&sample(name))), convert(sample(name)), "{name}");
    }
}

#[test]
fn line_ends_titles_and_comments() {
    check_same(&TEXTS, |text| text.replace('\n', "\r\n"));
    check_same(&TEXTS, |text| text.replace('\n', "\r"));
    check_same(&TEXTS, |text| text.replace('\n', " \t\n\n"));
    check_same(&TEXTS, |text| format!("Battery 2, 14 November 2023\n$ candump -L can0\n\n{text}"));
    check_same(&TEXTS, |text| text.replace('\n', "\n# 313#00\n// 313#00\n"));
    check_same(&TEXTS, |text| format!("```text\n{text}```\n"));
    check_same(&["candump.log"], |text| text.replace('\n', "\n; 313#00\n"));
    check_same(&["candump.log"], |text| text.replace("can0", "\x1B[1;31mcan0\x1B[0m"));
}

#[test]
fn letter_case() {
    // Case is part of the data in base64.
    for name in TEXTS.iter().filter(|&&name| name != "python-can.csv") {
        let (text, expected) = (text_sample(name), convert(sample(name)).to_lowercase());
        assert_eq!(convert(text.to_uppercase()).to_lowercase(), expected, "{name}");
        assert_eq!(convert(text.to_lowercase()).to_lowercase(), expected, "{name}");
    }
}

#[test]
fn spreadsheets() {
    check_same(&TABLES, |text| each_cell(text, ";", |cell| cell.replace('.', ",")));
    check_same(&TABLES, |text| format!("sep=;\n;;;\n{};;;;\n", each_cell(text, ";", str::to_owned)));
    check_same(&TABLES, |text| each_cell(text, "\t", str::to_owned));
    check_same(&TABLES, |text| each_cell(text, ", ", str::to_owned));
    check_same(&TABLES, |text| each_cell(text, ",", |cell| format!("\"{}\"", cell.replace('.', ","))));
    let as_number = |cell: &str| cell.parse::<u32>().map_or(cell.into(), |number| number.to_string());
    check_same(&TABLES, |text| each_cell(text, ",", as_number));
    check_same(&["savvycan.csv"], |text| text.replace("true", "WAHR").replace("false", "FALSCH"));
    check_same(&TABLES[..2], |text| text.lines().map(|row| format!("note,{row}\n")).collect::<String>());
    let reversed = |row: &str| row.rsplit(',').collect::<Vec<_>>().join(",") + "\n";
    check_same(&["python-can.csv"], |text| text.lines().map(reversed).collect::<String>());
    check_same(&["vector.asc", "peak-1.3.trc"], |text| text.replace('.', ",").replace("=1,3", "=1.3"));
}

#[test]
fn what_a_spreadsheet_has_spoilt_is_named() {
    for (name, cell, rounded, cause) in [
        ("savvycan.csv", "00000313", "1.00E+05", "spreadsheet"),
        ("savvycan.csv", "250000", "2.5E+05", "spreadsheet"),
        ("savvycan.csv", "250000", "#VALUE!", "the time is not"),
        ("python-can.csv", "1700000000.25,", "#####,", "the time cannot be read"),
        ("python-can.csv", "1700000000.25,", "1.7E+09,", "spreadsheet"),
        ("canboat.raw", "2023-11-14T22:13:20.2505Z", "14/11/2023 22:13", "the time is not in the form"),
    ] {
        let run = cellwire_with(&["convert"], text_sample(name).replace(cell, rounded));
        assert!(run.stderr.contains(cause), "{}", run.stderr);
        let clean = convert(sample(name));
        assert_eq!(run.expect(0), clean.split_once('\n').unwrap().1);
    }
}
