//! Links the signals of a CANopen PDO to the objects that they carry.

use super::scope::Scope;
use super::table::ResolvedTable;
use crate::model::{Message, Role, Signal, TableKind};
use crate::syntax::SignalKeys;

/// Gives each signal its `object`, if this revision has that entry and the two hold a value alike.
pub(super) fn link(scope: &Scope<'_>, message: &mut Message, keys: &[&SignalKeys], tables: &[ResolvedTable]) {
    let dictionaries = tables.iter().filter(|table| table.table.kind == TableKind::Objects);
    let entries = dictionaries
        .flat_map(|table| &table.messages)
        .filter(|entry| matches!(entry.role, Role::Value { .. }));
    for (signal, name) in
        message.signals.iter_mut().zip(keys).filter_map(|(signal, keys)| Some((signal, keys.object.get()?)))
    {
        let Some(entry) = entries.clone().find(|entry| entry.name == name.value) else {
            scope.absent::<()>(name.span, "object", name, entries.clone().map(|entry| entry.name.as_str()));
            continue;
        };
        match &entry.signals[..] {
            [own] if are_alike(own, signal) => signal.object = Some(name.value.clone()),
            _ => {
                let text = format!(
                    "`{}` must be one signal with the same type, scale and offset as `{}`",
                    name.value, signal.name
                );
                scope.faults.add(name.span, text);
            }
        }
    }
}

fn are_alike(one: &Signal, other: &Signal) -> bool {
    let scaling =
        |signal: &Signal| signal.scaling().map(|number| (number.scale, number.offset, number.unit.clone()));
    one.type_name() == other.type_name() && scaling(one) == scaling(other)
}
