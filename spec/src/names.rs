//! The rules for names, which the compiler enforces so that no target has to refuse one.

/// Type names that generated Rust uses for itself, and that no message, enum or flags may take.
const RESERVED_TYPES: [&str; 6] = ["Decoder", "Message", "Option", "Result", "Self", "Received"];

pub(crate) const MAX_LENGTH: usize = 96;

/// Whether `name` is snake_case: a lower-case letter first, then letters and digits with single
/// underscores between them, and at most 96 characters.
pub fn is_snake_case(name: &str) -> bool {
    let is_word =
        |word: &str| !word.is_empty() && word.bytes().all(|c| matches!(c, b'a'..=b'z' | b'0'..=b'9'));
    name.len() <= MAX_LENGTH
        && name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.split('_').all(is_word)
}

/// `status_1` as `Status1`: the Rust name of a message, enum, flag set or label.
pub fn pascal_case(name: &str) -> String {
    let words = name.split(['_', '-']).flat_map(|word| {
        let mut letters = word.chars();
        letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters)
    });
    words.collect()
}

/// Whether a message, enum or flag set of this name would clash with a type of generated Rust.
pub fn is_reserved_type(name: &str) -> bool {
    RESERVED_TYPES.contains(&pascal_case(name).as_str())
}

/// The known name that `name` is most likely a misspelling of.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name: String = name.chars().take(128).flat_map(char::to_lowercase).collect();
    let scored = known.into_iter().map(|candidate| {
        let contains = name.len() >= 3 && candidate.contains(&name);
        let bonus = if contains { 0.5 } else { 0.0 };
        (strsim::normalized_damerau_levenshtein(&name, candidate) + bonus, candidate)
    });
    let best = scored.reduce(|best, next| if next.0 > best.0 { next } else { best });
    best.filter(|(score, _)| *score >= 0.5).map(|(_, candidate)| candidate)
}

/// What follows "there is no X": the name that was probably meant, or else the advice.
pub(crate) fn nearest_or<'a>(name: &str, known: impl IntoIterator<Item = &'a str>, advice: &str) -> String {
    Some(did_you_mean(name, known)).filter(|hint| !hint.is_empty()).unwrap_or_else(|| format!(": {advice}"))
}

/// `PackVoltage` or `Pack voltage` as `pack_voltage`, if that is a valid name.
pub(crate) fn to_snake_case(name: &str) -> Option<String> {
    let mut spaced = String::new();
    for (before, letter) in std::iter::once(' ').chain(name.chars()).zip(name.chars()) {
        spaced.extend((before.is_ascii_lowercase() && letter.is_ascii_uppercase()).then_some(' '));
        spaced.push(letter.to_ascii_lowercase());
    }
    let words: Vec<&str> =
        spaced.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    Some(words.join("_")).filter(|name| is_snake_case(name))
}

/// `` (did you mean `x`?)``, with its leading space, or nothing.
pub fn did_you_mean<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    nearest(name, known).map(|near| format!(" (did you mean `{near}`?)")).unwrap_or_default()
}
