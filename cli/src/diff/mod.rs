//! Compares two protocols by what changes on the wire.
//!
//! [`specs`] or [`dbc`] lists the changes, each with a [`probe`] that says where to look in a frame.
//! With that, [`witness`] finds frames that prove a change, and [`traffic`] counts it in a capture.

mod both;
mod change;
mod dbc;
mod describe;
mod layout;
mod naming;
mod probe;
pub(crate) mod render;
mod side;
mod specs;
#[cfg(test)]
mod tests;
mod traffic;
mod witness;

use anyhow::Result;

pub(crate) use self::both::Both;
use self::change::Changes;
pub(crate) use self::change::{Change, Severity};
pub(crate) use self::side::Definition;
use self::side::Side;
pub(crate) use self::traffic::Totals;
use crate::capture::Capture;
use crate::codec::Codec;

pub(crate) struct Diff(Both<Side>);

impl Diff {
    pub fn new(definitions: Both<Definition>) -> Self {
        let Both { old: (mut old, old_import), new: (mut new, new_import) } =
            definitions.map(Definition::into_parts);
        match (&old_import, &new_import) {
            (None, Some(_)) => old = dbc::with_node_of(old, &new),
            (Some(_), None) => new = dbc::with_node_of(new, &old),
            // These come from the file's name.
            (Some(_), Some(_)) => (new.id, new.title) = (old.id.clone(), old.title.clone()),
            (None, None) => {}
        }
        let parts = Both { old: (old, old_import), new: (new, new_import) };
        Self(parts.map(|(protocol, import)| Side { codec: Codec::new(protocol), import }))
    }

    /// Grouped by message, the worst first. Breaking changes have a witness if any frames show them.
    pub fn changes(&self) -> Vec<Change<'_>> {
        let (sides, mut changes) = (self.0.as_ref(), Changes::default());
        match sides.lone_dbc() {
            Some(dbc_is_old) => dbc::compare(sides, !dbc_is_old, &mut changes),
            None => specs::compare(sides.map(Side::protocol), &mut changes),
        }
        let mut changes = changes.into_list();
        for change in &mut changes {
            change.place = self.place(change);
            if change.severity == Severity::Breaking {
                change.witness = change.probes.iter().find_map(|probe| witness::find(sides, probe));
            }
        }
        change::sort(&mut changes);
        changes
    }

    /// Counts each change in a capture. If there are `sources`, only frames from or to them count.
    pub fn count<'a>(
        &'a self,
        changes: &mut [Change<'a>],
        capture: &mut Capture,
        sources: &[u8],
    ) -> Result<Totals> {
        let totals = traffic::count(self.0.as_ref(), changes, capture, sources)?;
        change::sort(changes);
        Ok(totals)
    }

    /// Where the message is that a change is listed under, if both sides have it.
    fn place(&self, change: &Change) -> Option<String> {
        let is_old = self.0.as_ref().lone_dbc() == Some(false);
        let protocol = self.0.side(is_old).protocol();
        let message = change.probes.first()?.targets.both()?.side(is_old).message;
        (describe::path(protocol, message) == change.group()).then(|| describe::place(protocol, message))
    }
}

impl Both<&Side> {
    /// If one side is a DBC and the other a spec, whether the DBC is the old one.
    fn lone_dbc(self) -> Option<bool> {
        let is_dbc = self.map(|side| side.import.is_some());
        is_dbc.differ().then_some(is_dbc.old)
    }
}
