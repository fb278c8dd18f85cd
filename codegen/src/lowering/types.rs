//! The integers, enums and flag sets that hold a protocol's signals.

use std::collections::BTreeMap;

use cellwire_spec::model::{Enum, FlagSet, Kind, Message, Number, Protocol, Role, Signal};

/// A primitive integer type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Int {
    pub signed: bool,
    pub bits: u32,
}

impl Int {
    /// The narrowest that holds these values.
    pub fn holding((min, max): (i128, i128)) -> Self {
        let signed = min < 0;
        let holds = |bits: &u32| max >> (bits - u32::from(signed)) <= 0 && min >> (bits - 1) >= -1;
        Self { signed, bits: [8, 16, 32, 64].into_iter().find(holds).unwrap_or(128) }
    }
}

/// The types that a protocol's signals use.
pub struct Types<'a> {
    pub protocol: &'a Protocol,
    pub enums: BTreeMap<&'a str, &'a Enum>,
    pub flag_sets: BTreeMap<&'a str, &'a FlagSet>,
    /// For each enum and flag set, the raw values of all the signals that share it.
    limits: BTreeMap<&'a str, (i128, i128)>,
}

impl<'a> Types<'a> {
    pub fn of(protocol: &'a Protocol) -> Self {
        let (enums, flag_sets, limits) = Default::default();
        let mut types = Self { protocol, enums, flag_sets, limits };
        protocol.messages.iter().flat_map(|message| &message.signals).for_each(|signal| types.add(signal));
        types
    }

    fn add(&mut self, signal: &'a Signal) {
        let name = match (&signal.kind, signal.labels()) {
            (Kind::Flags(set), _) => &self.flag_sets.entry(&set.name).or_insert(set).name,
            (_, Some(labels)) => &self.enums.entry(&labels.name).or_insert(labels).name,
            _ => return,
        };
        let (min, max) = signal.field.limits();
        let limits = self.limits.entry(name).or_default();
        *limits = (limits.0.min(min), limits.1.max(max));
    }

    /// The messages that have a struct. A write shares its value's.
    pub fn structs(&self) -> impl Iterator<Item = &'a Message> + use<'a> {
        self.protocol.messages.iter().filter(|message| !matches!(message.role, Role::Write { .. }))
    }

    /// The raw type of an enum or flag set.
    pub fn raw_of(&self, name: &str) -> Int {
        Int::holding(self.limits.get(name).copied().unwrap_or_default())
    }
}

/// Whether the signal may hold something other than a value.
pub fn is_reading(message: &Message, signal: &Signal) -> bool {
    let has_labels = signal.number().is_some_and(|number| number.labels.is_some());
    has_labels || !signal.sentinels.is_empty() || message.may_omit(signal)
}

/// Whether a number is a plain integer.
pub fn is_count(number: &Number) -> bool {
    number.is_unscaled() && number.unit.is_empty()
}
