//! Enums and flag sets, each once, however many signals share it.

use std::collections::BTreeMap;

use cellwire_spec::model::{Enum, FlagSet, Kind, Protocol, Role};

use super::text::{Page, Prose, escape, link};
use crate::wording;

pub(super) fn enums(protocol: &Protocol) -> Vec<&Enum> {
    let signals = protocol.messages.iter().flat_map(|message| &message.signals);
    let sets = signals.filter_map(|signal| signal.labels()).map(|set| (&set.name, &**set));
    sets.collect::<BTreeMap<_, _>>().into_values().collect()
}

pub(super) fn flag_sets(protocol: &Protocol) -> Vec<&FlagSet> {
    let signals = protocol.messages.iter().flat_map(|message| &message.signals);
    let sets = signals.filter_map(|signal| match &signal.kind {
        Kind::Flags(set) => Some((&set.name, &**set)),
        _ => None,
    });
    sets.collect::<BTreeMap<_, _>>().into_values().collect()
}

/// The table whose keys an enum lists, if the compiler made it for a request or a reply.
pub(super) fn table_of<'a>(protocol: &'a Protocol, set: &Enum) -> Option<&'a str> {
    protocol.messages.iter().find_map(|message| match &message.role {
        Role::Read { table, key_signal, .. } | Role::Reply { table, key_signal, .. } => {
            (message.signal(key_signal)?.labels()?.name == set.name)
                .then(|| protocol.tables[*table].name.as_str())
        }
        _ => None,
    })
}

pub(super) fn write_enum(page: &mut Page, protocol: &Protocol, set: &Enum) {
    page.heading(3, format!("Enum `{}`", set.name));
    if let Some(table) = table_of(protocol, set) {
        return page.block(format!("The key of an entry of {}.", link("table", table)));
    }
    let mut about = Prose::default();
    about.about(&set.about);
    about.when(set.open, "Other values conform too");
    page.block(about.finish());
    let rows = set.labels.iter().map(|label| {
        let mut notes = Prose::default();
        notes.about(&label.about);
        label.fill.iter().for_each(|fill| notes.text(&format!("Sent with 0x{fill:02X} in the unused bits")));
        vec![wording::label_values(label), format!("`{}`", label.name), notes.finish()]
    });
    page.table(&["Value", "Name", "Notes"], rows);
}

pub(super) fn write_flags(page: &mut Page, set: &FlagSet) {
    page.heading(3, format!("Flags `{}`", set.name));
    let mut about = Prose::default();
    about.about(&set.about);
    page.block(about.finish());
    let rows = set.flags.iter().map(|flag| {
        let mut notes = Prose::default();
        notes.about(&flag.about);
        notes.when(!flag.implemented, "Not implemented");
        let combine = escape(flag.combine.as_deref().unwrap_or_default());
        vec![
            flag.bit.to_string(),
            format!("0x{:X}", 1u64 << flag.bit),
            format!("`{}`", flag.name),
            combine,
            notes.finish(),
        ]
    });
    page.table(&["Bit", "Mask", "Name", "Combined", "Notes"], rows);
}
