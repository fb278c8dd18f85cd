//! Collects what is wrong with a spec, so that all of it is reported at once.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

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

#[derive(Debug, Default)]
pub(crate) struct Faults {
    found: RefCell<BTreeMap<(Span, String), Fault>>,
    /// Values that were dropped for their shape, and so seem to be absent.
    dropped: RefCell<Vec<Span>>,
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

    /// A key or value that cannot be read, and is left out of its item.
    pub fn drop_value(&self, span: Span, text: String) {
        self.dropped.borrow_mut().push(span);
        self.add(span, text);
    }

    /// An item lacks a key. That goes unsaid if the key may be one already reported as misspelt.
    pub fn lacks<T>(&self, item: Span, text: impl Into<String>) -> Option<T> {
        if !self.dropped.borrow().iter().rev().take(1000).any(|&dropped| item.contains(dropped)) {
            self.add(item, text);
        }
        None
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
