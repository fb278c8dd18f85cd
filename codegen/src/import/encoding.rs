//! Turns a DBC's bytes into text. The format names no encoding, and editors differ.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::losses::Losses;

/// UTF-16 if it looks so. Otherwise each line is UTF-8, or else Windows-1252, because two editors may have saved it.
pub(super) fn decode(bytes: &[u8], losses: &mut Losses) -> String {
    let (encoding, bytes) = match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, mark)), _) => (encoding, &bytes[mark..]),
        (None, [1..=0x7F, 0, _, 0, ..]) => (UTF_16LE, bytes),
        (None, [0, 1..=0x7F, 0, _, ..]) => (UTF_16BE, bytes),
        _ => (UTF_8, bytes),
    };
    if encoding != UTF_8 {
        return encoding.decode_without_bom_handling(bytes).0.into_owned();
    }
    let (mut text, mut doubtful) = (String::new(), None);
    for (number, line) in (1..).zip(bytes.split_inclusive(|&byte| byte == b'\n')) {
        match std::str::from_utf8(line) {
            Ok(line) => text.push_str(line),
            Err(_) => {
                doubtful = doubtful.or(looks_multibyte(line).then_some(number));
                text.push_str(&WINDOWS_1252.decode_without_bom_handling(line).0);
            }
        }
    }
    if let Some(line) = doubtful {
        let what =
            "it is read as Windows-1252, but looks like another code page. If so, save the DBC as UTF-8";
        losses.detail(line, "text that is not UTF-8", what);
    }
    text
}

/// Western text has at most two letters with accents in a row, and no symbol next to one.
fn looks_multibyte(line: &[u8]) -> bool {
    line.split(u8::is_ascii).any(|run| run.len() > 2 || run.len() == 2 && run.iter().any(|&byte| byte < 0xC0))
}
