//! Names of at most 32 characters.
//!
//! Users' plots and scripts refer to these names, so the rule and its table must never change.

use std::collections::{HashMap, HashSet};

const MAX_LENGTH: usize = 32;

/// Applied in this order, until the name fits.
#[rustfmt::skip]
const ABBREVIATIONS: &[(&str, &str)] = &[
    ("temperature", "temp"), ("maximum", "max"), ("minimum", "min"), ("communication", "comm"),
    ("configuration", "config"), ("information", "info"), ("battery", "batt"), ("batteries", "batts"),
    ("voltage", "volt"), ("current", "curr"), ("manufacturer", "mfr"), ("number", "num"),
    ("warnings", "warn"), ("warning", "warn"), ("failures", "fail"), ("failure", "fail"),
    ("protections", "prot"), ("protection", "prot"), ("discharge", "dischg"), ("discharging", "dischging"),
    ("charge", "chg"), ("charging", "chging"), ("charger", "chgr"), ("overvoltage", "overvolt"),
    ("undervoltage", "undervolt"), ("overcurrent", "overcurr"), ("overtemperature", "overtemp"),
    ("undertemperature", "undertemp"), ("software", "sw"), ("hardware", "hw"), ("firmware", "fw"),
    ("version", "ver"), ("system", "sys"), ("request", "req"), ("response", "resp"), ("command", "cmd"),
    ("register", "reg"), ("difference", "diff"), ("deviation", "dev"), ("remaining", "rem"),
    ("capacity", "cap"), ("average", "avg"), ("history", "hist"), ("internal", "int"), ("external", "ext"),
    ("positive", "pos"), ("negative", "neg"), ("virtual", "virt"), ("balancing", "bal"), ("error", "err"),
    ("status", "stat"), ("limit", "lim"), ("fault", "flt"), ("faults", "flts"), ("write", "wr"),
];

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub full: String,
    pub short: String,
}

impl Name {
    pub(super) fn new(full: String) -> Self {
        Self { short: shorten(&full), full }
    }
}

/// `a_b`, without saying twice the words that end `a` and begin `b`.
pub(super) fn join(a: &str, b: &str) -> String {
    let (a, b) = (words(a), words(b));
    let is_repeat =
        |count: &usize| a.ends_with(&b[..*count]) && !b[0].starts_with(|c: char| c.is_ascii_digit());
    let repeated = (1..=a.len().min(b.len())).rev().find(is_repeat).unwrap_or(0);
    [&a[..], &b[repeated..]].concat().join("_")
}

fn words(name: &str) -> Vec<&str> {
    name.split('_').filter(|word| !word.is_empty()).collect()
}

/// Abbreviates well-known words, then trims the longest words to no less than three letters, and as
/// a last resort cuts out the middle. The result depends on nothing but the name.
pub(super) fn shorten(name: &str) -> String {
    if name.len() <= MAX_LENGTH {
        return name.to_owned();
    }
    let mut words = words(name);
    let fits = |words: &[&str]| words.iter().map(|word| word.len() + 1).sum::<usize>() <= MAX_LENGTH + 1;
    for (long, short) in ABBREVIATIONS {
        if !fits(&words) {
            words.iter_mut().filter(|word| *word == long).for_each(|word| *word = short);
        }
    }
    while !fits(&words) {
        let can_trim = |word: &&mut &str| word.len() > 3 && word.bytes().all(|c| c.is_ascii_lowercase());
        match words.iter_mut().filter(can_trim).rev().max_by_key(|word| word.len()) {
            Some(word) => *word = &word[..word.len() - 1],
            None => return with_checksum(&words.join("_"), name),
        }
    }
    words.join("_")
}

/// As much of both ends of `short` as fits, and four hex digits that depend on `full`.
fn with_checksum(short: &str, full: &str) -> String {
    const HALF: usize = (MAX_LENGTH - "__0000".len()) / 2;
    let fnv =
        full.bytes().fold(0x811C_9DC5u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    let checksum = (fnv >> 16) ^ (fnv & 0xFFFF);
    if short.len() <= 2 * HALF + 1 {
        return format!("{short}_{checksum:04x}");
    }
    let (head, tail) = (&short[..HALF], &short[short.len() - HALF..]);
    format!("{}_{}_{checksum:04x}", head.trim_end_matches('_'), tail.trim_start_matches('_'))
}

/// Changes only names that collide. A repeated name gets a number, and a shortened one a checksum.
pub(super) fn make_unique<'a>(names: impl IntoIterator<Item = &'a mut Name>) {
    let mut names: Vec<&mut Name> = names.into_iter().collect();
    let key = |name: &str| name.to_ascii_lowercase();

    let mut taken: HashSet<String> = names.iter().map(|name| key(&name.full)).collect();
    let mut seen = HashSet::new();
    for name in names.iter_mut().filter(|name| !seen.insert(key(&name.full))) {
        let mut numbered = (2..).map(|number| format!("{}_{number}", name.full));
        **name = Name::new(numbered.find(|full| taken.insert(key(full))).unwrap_or_default());
    }

    let mut uses: HashMap<String, usize> = HashMap::new();
    names.iter().for_each(|name| *uses.entry(key(&name.short)).or_default() += 1);
    let mut taken: HashSet<String> = uses.keys().cloned().collect();
    for name in names.iter_mut().filter(|name| name.short != name.full && uses[&key(&name.short)] > 1) {
        let mut summed =
            (0..).map(|tries| with_checksum(&name.short, &format!("{}{}", name.full, "+".repeat(tries))));
        name.short = summed.find(|short| taken.insert(key(short))).unwrap_or_default();
    }
}

#[cfg(test)]
mod tests {
    use super::{Name, join, make_unique, shorten};

    #[test]
    fn short_names_never_change() {
        for (full, short) in [
            ("max_cell_temperature", "max_cell_temperature"),
            ("warnings_1_cell_temperature_too_high", "warnings_1_cell_temp_too_high"),
            ("failures_2_battery_communication_voltage_low", "failures_2_batt_comm_voltage_low"),
            ("failures_precharge_contactor_interlock_welded", "fail_precha_contac_interl_welded"),
        ] {
            assert_eq!(shorten(full), short);
        }
    }

    #[test]
    fn names_that_cannot_be_trimmed_keep_their_ends_and_stay_distinct() {
        let [a, b] =
            ["x", "y"].map(|middle| shorten(&format!("a1_b2_c3_d4_e5_f6_{middle}_g7_h8_i9_j0_k1_l2")));
        assert!(a.starts_with("a1_b2_c3_d4") && a.contains("k1_l2") && a.len() <= 32, "{a}");
        assert_ne!(a, b);
    }

    #[test]
    fn only_colliding_names_change() {
        let mut names =
            ["soc", "soc", "soc_2", "lowest_pack_cell_temp_sensor", "lowest_pack_cell_temperature_sensor"]
                .map(|name| Name::new(name.into()));
        make_unique(&mut names);
        let short = names.map(|name| name.short);
        assert_eq!(short[..4], ["soc", "soc_3", "soc_2", "lowest_pack_cell_temp_sensor"]);
        assert!(short[4] != short[3] && short[4].len() <= 32);
    }

    #[test]
    fn joins_without_repeating_words() {
        assert_eq!(join("sdo_abort", "abort_code"), "sdo_abort_code");
        assert_eq!(join("voltage", "voltage"), "voltage");
        assert_eq!(join("", "soc"), "soc");
        assert_eq!(join("pack", "soc"), "pack_soc");
    }
}
