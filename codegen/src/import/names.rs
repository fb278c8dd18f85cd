//! Turns a DBC's names and value texts into names that a spec takes.

use std::collections::HashSet;

use cellwire_spec::names::{is_reserved_type, pascal_case};

/// Leaves room for a number within the compiler's limit.
const LONGEST: usize = 80;

/// `BMSPackVolts` as `bms_pack_volts`. A name that would not start with a letter gets `prefix`.
pub(super) fn snake_case(text: &str, prefix: &str) -> String {
    let letters: Vec<char> = text.chars().collect();
    let mut spaced = String::new();
    for (at, &letter) in letters.iter().enumerate() {
        let before = at.checked_sub(1).map_or(' ', |before| letters[before]);
        let starts_word = letters.get(at + 1).is_some_and(char::is_ascii_lowercase);
        if letter.is_ascii_uppercase()
            && (before.is_ascii_lowercase() || before.is_ascii_alphanumeric() && starts_word)
        {
            spaced.push(' ');
        }
        spaced.push(if letter.is_ascii_alphanumeric() { letter.to_ascii_lowercase() } else { ' ' });
    }
    if !spaced.trim_start().starts_with(|c: char| c.is_ascii_lowercase()) {
        spaced = format!("{prefix} {spaced}");
    }
    let mut name = spaced.split_whitespace().collect::<Vec<_>>().join("_");
    name.truncate(LONGEST);
    name.trim_end_matches('_').to_owned()
}

/// Names that must differ from each other, also as Rust types.
#[derive(Clone, Default)]
pub(super) struct Scope(HashSet<String>);

impl Scope {
    /// The name, with a number after it if it is taken.
    pub fn claim(&mut self, name: &str) -> String {
        let mut candidate = name.to_owned();
        for number in 2.. {
            if self.0.insert(pascal_case(&candidate)) {
                break;
            }
            candidate = format!("{name}_{number}");
        }
        candidate
    }

    /// The name of a message or an enum, with `suffix` if it is taken or generated Rust needs it.
    pub fn claim_type(&mut self, name: &str, suffix: &str) -> String {
        if is_reserved_type(name) || self.0.contains(&pascal_case(name)) {
            self.claim(&snake_case(&format!("{name}_{suffix}"), suffix))
        } else {
            self.claim(name)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Scope, snake_case};

    #[test]
    fn splits_words_where_people_would() {
        for (text, name) in [
            ("BMSPackVolts", "bms_pack_volts"),
            ("IGBTTemp", "igbt_temp"),
            ("Cell1Voltage", "cell1_voltage"),
            ("__DISCHARGE__OK_", "discharge_ok"),
            ("12V rail", "x_12v_rail"),
            ("温度", "x"),
        ] {
            assert_eq!(snake_case(text, "x"), name);
        }
    }

    #[test]
    fn names_differ_as_rust_types_too() {
        let mut scope = Scope::default();
        assert_eq!(
            ["cell_1", "cell1", "cell_1"].map(|name| scope.claim(name)),
            ["cell_1", "cell1_2", "cell_1_3"]
        );
        assert_eq!(scope.claim_type("result", "frame"), "result_frame");
    }
}
