//! Tells the user on standard error what is detected, once each.

use std::collections::BTreeSet;

use crate::codec::Codec;
use crate::detect::{Assignment, Policy, Survey};
use crate::{terminal, wording};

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
                    "the device at 0x{source:02X} seems to be no {id}, so its values may mean something else. \
                     Pick a device with --source, or leave out -p"
                ))
            }));
        }
        let new: Vec<usize> = assignment.protocols().difference(&self.protocols).copied().collect();
        if policy == Policy::Detected && !new.is_empty() {
            let detected = assignment.protocols();
            let others = assignment.alternatives().filter(|index| !detected.contains(index));
            let (names, others) = (ids(new.iter().copied(), codecs), ids(others, codecs));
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
        warnings.into_iter().for_each(|warning| self.warn(warning));
    }

    /// A node that is not listened for goes unread, or is read as another node's other messages.
    pub fn tell_of_nodes(&mut self, survey: &Survey, codecs: &[Codec]) {
        for protocol in codecs.iter().map(|codec| &codec.protocol) {
            let nodes = survey.unexpected_nodes(protocol);
            if !nodes.is_empty() {
                let (id, nodes) = (&protocol.id, wording::addresses(&nodes));
                self.warn(format!(
                    "the ids of {id} are in use for node {nodes}, and are not read as that node's. Name the nodes with --node"
                ));
            }
        }
    }

    fn warn(&mut self, warning: String) {
        if self.warnings.insert(warning.clone()) {
            terminal::warning(warning);
        }
    }
}

/// `codecs` are those that the user named.
pub(super) fn advice_on_options(survey: &Survey, sources: &[u8], codecs: &[Codec]) -> Option<String> {
    let mut heard = survey.device_addresses();
    heard.retain(|address| !sources.contains(address));
    if !sources.is_empty() && !heard.is_empty() {
        let (given, heard) = (wording::addresses(sources), wording::addresses(&heard));
        return Some(format!("--source is {given}, but the messages come from {heard}: give that instead"));
    }
    let nodes = codecs.iter().map(|codec| &codec.protocol.nodes).find(|nodes| !nodes.is_empty())?;
    Some(format!("Only these nodes are read: {}. Name others with --node", wording::addresses(nodes)))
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
