//! What to tell someone who is new to TOML, or used to other formats.

use std::ops::Range;

use crate::names::nearest;

/// Words from DBC files and guides, the key that does their job, and how to write it.
const OTHER_WORDS: [(&[&str], &str, &str); 11] = [
    (
        &["unit", "units", "factor", "resolution"],
        "scale",
        "write the step and the unit as `scale = \"0.01 V\"`",
    ),
    (&["min", "max", "minimum", "maximum"], "range", "write `range = [lowest, highest]`"),
    (
        &["start", "start_bit", "start_byte"],
        "byte",
        "write `byte`, from 0, and `bit` if it starts within a byte",
    ),
    (
        &["signed", "is_signed", "size", "width", "bits"],
        "type",
        "write the sign and the width as `type = \"i16\"`",
    ),
    (&["endian", "endianness"], "byte_order", "write `byte_order = \"big\"` or `\"little\"`"),
    (&["values", "choices"], "enum", "list them under [enum.NAME], and write `enum = \"NAME\"`"),
    (&["can_id", "frame_id"], "id", "write `id`"),
    (&["dlc"], "length", "write `length`"),
    (&["cycle_time", "interval", "rate"], "period", "write `period = \"250 ms\"`"),
    (&["comment", "notes"], "description", "write `description`"),
    (&["baud", "baudrate", "baud_rate"], "bitrate", "write `bitrate`"),
];

/// The error for a key that an item cannot have, and the key that was probably meant.
pub(super) fn unknown_key(key: &str, known: &[&'static str]) -> (String, Option<&'static str>) {
    let other = OTHER_WORDS.iter().find(|(words, meant, _)| words.contains(&key) && known.contains(meant));
    let (advice, meant) = match (other, nearest(key, known.iter().copied())) {
        (Some((_, meant, advice)), _) => (format!(": {advice}"), Some(*meant)),
        _ if super::MAIN_FILE_KEYS.contains(&key) && !known.contains(&"format") => {
            (": if it is for the whole file, move it above the first [ ] heading".to_owned(), None)
        }
        (None, Some(near)) => (format!(" (did you mean `{near}`?)"), Some(near)),
        (None, None) => {
            let mut known = known.to_vec();
            known.sort_unstable();
            (format!(": remove it, or choose from {}", known.join(", ")), None)
        }
    };
    (format!("unknown key `{key}`{advice}"), meant)
}

/// The error for a key that an item must have.
pub(crate) fn missing_key(key: &str) -> String {
    let hint = match key {
        "type" => ", such as `type = \"u16\"`",
        "byte" | "key_byte" | "data_byte" => ", counting the payload's bytes from 0",
        "length" => ", in bytes",
        "kind" => ": \"registers\" or \"objects\"",
        "evidence" => ": \"seen\", \"inferred\" or \"unsettled\"",
        "source" => ": where it was seen, or what it was inferred from",
        _ => "",
    };
    format!("add the key `{key}`{hint}")
}

/// How to mend a slip that spoils only its own line, if that is what the parser found at `place`.
pub(super) fn slip(complaint: &str, text: &str, place: Range<usize>) -> Option<&'static str> {
    let (before, rest) = text.split_at_checked(place.start)?;
    let found = rest.get(..place.len())?;
    // The parser may point just past the character at fault.
    let near = || before.chars().next_back().into_iter().chain(found.chars()).chain(rest.chars().next());
    let is_hex = found.trim_end_matches(['h', 'H']).bytes().all(|c| c.is_ascii_hexdigit());
    Some(if near().any(|c| "“”„‘’".contains(c)) {
        "type plain quotes (\") for the curly ones"
    } else if near().any(|c| c.is_whitespace() && !c.is_ascii() || matches!(c, '\u{200B}' | '\u{FEFF}')) {
        "there is a special space here, perhaps from a PDF; type a plain one"
    } else if near().any(|c| "−–".contains(c)) {
        "type a plain minus (-) for the dash"
    } else if complaint.contains("duplicate key") {
        "this key is given twice; remove or rename one"
    } else if complaint.contains("escape") {
        "write a backslash as \\\\, and a path with /"
    } else if is_hex && found.contains(|c: char| c.is_ascii_digit()) && !complaint.contains("expected `") {
        "write hex as 0x1F, and other numbers without leading zeros"
    } else {
        return None;
    })
}

/// The parser's complaint about what follows `before`, in plainer words where it has a usual cause.
pub(super) fn broken_structure(complaint: &str, before: &str) -> String {
    match complaint.contains("must be quoted") {
        true if before.ends_with("\n[[") || before.ends_with("\n[") => {
            "close the list above this heading with ]".into()
        }
        true => "put a text in quotes".into(),
        false => format!("{complaint}. Check the quotes, commas and brackets up to here"),
    }
}
