//! Groups like findings, so that memory does not grow with the capture.

use rustc_hash::FxHashMap;

use super::citations;
use super::code::Code;
use super::finding::Finding;
use crate::codec::Codec;
use crate::notice::{Place, Severity};
use crate::traffic::Arrival;

/// Past this many, findings that differ only in their detail are grouped.
const MAX_FINDINGS: usize = 2000;
/// How many of its particulars a finding names.
const MAX_PARTICULARS: usize = 12;

/// What makes findings alike. Protocols, messages and signals are indexes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Topic {
    pub code: Code,
    pub severity: Severity,
    pub protocol: Option<usize>,
    pub message: Option<usize>,
    pub signal: Option<usize>,
    /// Whatever else the check tells apart.
    pub detail: u64,
}

impl Topic {
    pub fn general(code: Code, severity: Severity) -> Self {
        Self { code, severity, protocol: None, message: None, signal: None, detail: 0 }
    }

    pub fn of(code: Code, severity: Severity, protocol: usize, message: usize) -> Self {
        Self { protocol: Some(protocol), message: Some(message), ..Self::general(code, severity) }
    }

    pub fn finding(&self, text: String) -> Finding {
        Finding::new(self.code, self.severity, text)
    }
}

#[derive(Clone)]
pub(crate) struct Entry {
    pub topic: Topic,
    pub finding: Finding,
    /// Such as the registers or lines concerned. They replace `{}` in the text.
    particulars: Vec<(u64, String)>,
    has_more_particulars: bool,
}

impl Entry {
    pub fn mention(&mut self, key: u64, describe: impl FnOnce() -> String) {
        if self.particulars.iter().all(|(known, _)| *known != key) {
            match self.particulars.len() {
                MAX_PARTICULARS.. => self.has_more_particulars = true,
                _ => self.particulars.push((key, describe())),
            }
        }
    }

    fn into_finding(mut self) -> Finding {
        if !self.particulars.is_empty() {
            self.particulars.sort();
            let mut names: Vec<&str> = self.particulars.iter().map(|(_, name)| name.as_str()).collect();
            names.extend(self.has_more_particulars.then_some("and more"));
            self.finding.text = self.finding.text.replacen("{}", &names.join(", "), 1);
        }
        self.finding
    }
}

#[derive(Clone, Default)]
pub(crate) struct Ledger {
    entries: Vec<Entry>,
    indexes: FxHashMap<Topic, usize>,
}

impl Ledger {
    /// Counts one more. `first` is called only for a new topic.
    pub fn count(
        &mut self,
        mut topic: Topic,
        source: Option<u8>,
        first: impl FnOnce() -> Finding,
    ) -> &mut Entry {
        if self.entries.len() >= MAX_FINDINGS && !self.indexes.contains_key(&topic) {
            topic.detail = 0;
        }
        let index = *self.indexes.entry(topic).or_insert_with(|| {
            self.entries.push(Entry {
                topic,
                finding: first(),
                particulars: Vec::new(),
                has_more_particulars: false,
            });
            self.entries.len() - 1
        });
        let entry = &mut self.entries[index];
        entry.finding.count += 1;
        if let Some(source) = source
            && let Err(at) = entry.finding.sources.binary_search(&source)
        {
            entry.finding.sources.insert(at, source);
        }
        entry
    }

    /// The same for a fault of the frame at hand.
    #[cold]
    pub fn blame(&mut self, topic: Topic, arrival: &Arrival, first: impl FnOnce() -> Finding) -> &mut Entry {
        let placed = || Finding { first: Some(Place::of(arrival.record)), ..first() };
        self.count(topic, arrival.source(), placed)
    }

    pub fn entries_mut(&mut self) -> impl Iterator<Item = &mut Entry> {
        self.entries.iter_mut()
    }

    /// Worst first, and otherwise by code and in the spec's order.
    pub fn into_findings(mut self, codecs: &[Codec]) -> Vec<Finding> {
        for Entry { topic, finding, .. } in &mut self.entries {
            let Some(protocol) = topic.protocol.map(|index| &codecs[index].protocol) else { continue };
            finding.protocol = Some(protocol.reference());
            finding.errata = citations::errata(protocol, (topic.message, topic.signal), finding);
        }
        self.entries.sort_by_key(|Entry { topic, .. }| {
            (topic.severity, topic.code, topic.protocol, topic.message, topic.signal)
        });
        self.entries.into_iter().map(Entry::into_finding).collect()
    }
}
