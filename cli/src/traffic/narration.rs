//! Tells the user on standard error what is detected, once each.

use std::collections::BTreeSet;

use crate::codec::Codec;
use crate::detect::{Assignment, Policy};
use crate::terminal;

#[derive(Default)]
pub(super) struct Narrator {
    protocols: BTreeSet<usize>,
    warnings: BTreeSet<String>,
}

impl Narrator {
    pub fn tell(&mut self, assignment: &Assignment, policy: Policy, codecs: &[Codec]) {
        let mut warnings = Vec::new();
        if policy == Policy::Everyone {
            warnings.extend(assignment.strangers.iter().filter_map(|(unit, index)| {
                let (source, id) = (unit.source?, &codecs[*index].protocol.id);
                Some(format!(
                    "the device at 0x{source:02X} is no {id}, so its values may mean something else. \
                     Pick a device with --source, or leave out -p"
                ))
            }));
        }
        let new: Vec<usize> = assignment.protocols().difference(&self.protocols).copied().collect();
        if policy == Policy::Detected && !new.is_empty() {
            let (names, others) = (ids(new.iter().copied(), codecs), ids(assignment.alternatives(), codecs));
            let also = if self.protocols.is_empty() { "" } else { "from here on, also " };
            match (assignment.is_guess, others.is_empty()) {
                (true, _) => warnings.push(format!(
                    "there are too few frames to tell the protocol, so {names} is a guess. Name it with -p"
                )),
                (_, true) => terminal::note(format_args!("{also}detected {names}")),
                (_, false) => terminal::note(format_args!(
                    "{also}detected {names}. The frames do not rule out {others}; to use one, name it with -p"
                )),
            }
            self.protocols.extend(new);
        }
        let tied = ids(assignment.ties(), codecs);
        if !tied.is_empty() && !assignment.is_guess {
            warnings.push(format!(
                "{tied} fits just as well, and may read some values otherwise. Name the right one with -p"
            ));
        }
        for warning in warnings {
            if self.warnings.insert(warning.clone()) {
                terminal::warning(warning);
            }
        }
    }
}

pub(super) fn advice(assignment: &Assignment, codecs: &[Codec]) -> String {
    match ids(assignment.alternatives(), codecs) {
        possible if possible.is_empty() => {
            "Check the bit rate and the channel, or name a protocol or spec file with -p".into()
        }
        possible => format!("Nothing identifies a device, but some frames fit {possible}: name one with -p"),
    }
}

fn ids(indexes: impl IntoIterator<Item = usize>, codecs: &[Codec]) -> String {
    let ids: BTreeSet<&str> = indexes.into_iter().map(|index| codecs[index].protocol.id.as_str()).collect();
    ids.into_iter().collect::<Vec<_>>().join(", ")
}
