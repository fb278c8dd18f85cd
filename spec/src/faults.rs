//! Collects what is wrong with a spec, so that all of it is reported at once.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, HashSet};

use crate::source::Span;

/// One thing wrong with a spec.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fault {
    pub span: Span,
    pub text: String,
    /// The other side of a conflict.
    pub other: Option<(Span, String)>,
    /// The revisions that have the fault, if only some do.
    pub revisions: Vec<usize>,
    /// A name may be absent from some revisions, but not from all.
    only_if_in_every_revision: bool,
}

/// In place of a key's name, for all the keys that a missing template would have given.
pub(crate) const ANY_KEY: &str = "*";

#[derive(Debug, Default)]
pub(crate) struct Faults {
    found: RefCell<BTreeMap<(Span, String), Fault>>,
    /// Keys that were misspelt or had the wrong shape, and so seem to be absent from their item.
    dropped: RefCell<HashSet<(Span, &'static str)>>,
    /// The names of faulty items, which are not in the model.
    abandoned: RefCell<HashSet<String>>,
    revision: Cell<Option<usize>>,
}

impl Faults {
    pub fn add(&self, span: Span, text: impl Into<String>) {
        self.insert(Fault { span, text: text.into(), ..Fault::default() });
    }

    /// Adds a fault and gives up on the item.
    pub fn fail<T>(&self, span: Span, text: impl Into<String>) -> Option<T> {
        self.add(span, text);
        None
    }

    pub fn conflict(&self, span: Span, text: String, other: Span, label: impl Into<String>) {
        self.insert(Fault { span, text, other: Some((other, label.into())), ..Fault::default() });
    }

    /// Notes that an item seems to lack a key only because of a fault that has been reported.
    pub fn drop_key(&self, item: Span, key: &'static str) {
        self.dropped.borrow_mut().insert((item, key));
    }

    pub fn dropped_any(&self, item: Span, keys: &[&'static str]) -> bool {
        keys.iter().chain([&ANY_KEY]).any(|key| self.dropped.borrow().contains(&(item, key)))
    }

    /// An item has none of these keys. That goes unsaid if one was there, and has been reported.
    pub fn lacks<T>(&self, item: Span, keys: &[&'static str], text: impl Into<String>) -> Option<T> {
        if !self.dropped_any(item, keys) {
            self.add(item, text);
        }
        None
    }

    /// Notes that an item is left out for a fault that has been reported, so that its uses need not be.
    pub fn abandon(&self, name: Option<&String>) {
        self.abandoned.borrow_mut().extend(name.cloned());
    }

    pub fn is_abandoned(&self, name: &str) -> bool {
        self.abandoned.borrow().contains(name)
    }

    /// A name that this revision does not have.
    pub fn lapse<T>(&self, span: Span, text: String) -> Option<T> {
        self.insert(Fault { span, text, only_if_in_every_revision: true, ..Fault::default() });
        None
    }

    fn insert(&self, fault: Fault) {
        // Suggestions differ between revisions, so a lapse is known by its place alone.
        let key = if fault.only_if_in_every_revision { String::new() } else { fault.text.clone() };
        let mut found = self.found.borrow_mut();
        let revisions = &mut found.entry((fault.span, key)).or_insert(fault).revisions;
        revisions.extend(self.revision.get().filter(|revision| revisions.last() != Some(revision)));
    }

    pub fn enter_revision(&self, index: usize) {
        self.revision.set(Some(index));
    }

    /// In the order of the files.
    pub fn into_list(self) -> Vec<Fault> {
        let revisions = self.revision.get().map_or(0, |last| last + 1);
        let faults = self.found.into_inner().into_values().filter_map(|mut fault| {
            if fault.revisions.len() == revisions {
                fault.revisions.clear();
            }
            (fault.revisions.is_empty() || !fault.only_if_in_every_revision).then_some(fault)
        });
        faults.collect()
    }
}
