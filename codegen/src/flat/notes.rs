//! The comments on frames and signals.

use std::fmt;
use std::sync::Arc;

use cellwire_spec::model::{About, Access, Erratum, Message, Protocol};

use crate::wording;

/// Sentences, none of them twice.
#[derive(Clone, Default)]
pub(crate) struct Notes(Vec<String>);

impl Notes {
    pub fn add(&mut self, text: impl AsRef<str>) {
        let sentence = wording::sentence(text.as_ref());
        if !sentence.is_empty() && !self.0.contains(&sentence) {
            self.0.push(sentence);
        }
    }

    pub(super) fn append(&mut self, other: &Self) {
        other.0.iter().for_each(|sentence| self.add(sentence));
    }

    pub(super) fn add_errata<'a>(&mut self, errata: impl IntoIterator<Item = &'a Arc<Erratum>>) {
        errata.into_iter().for_each(|erratum| self.add(format!("Erratum: {erratum}")));
    }

    pub(super) fn add_about(&mut self, about: &About) {
        self.add(&about.description);
        if let Some(since) = &about.since {
            self.add(format!("Since revision {since}"));
        }
        self.add_errata(&about.errata);
    }

    /// What a message is and when it is sent, without its errata.
    pub(super) fn on_message(protocol: &Protocol, message: &Message) -> Self {
        let mut notes = Self::default();
        if let Some((table, entry)) = protocol.entry_of(message) {
            let access = if entry.access == Access::ReadWrite { "read and write" } else { "read only" };
            notes.add(format!("This is {} of table {}, {access}", table.describe_key(entry.key), table.name));
        }
        notes.add(&message.about.description);
        if let Some(timing) = wording::timing(message) {
            notes.add(format!("Sent {timing}"));
        }
        if !message.implemented {
            notes.add("Not implemented");
        }
        if let Some(section) = &message.section {
            notes.add(format!("Guide section {section}"));
        }
        for change in message.undocumented.iter().filter(|change| change.later) {
            notes.add(wording::undocumented(change));
        }
        notes
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl From<&str> for Notes {
    fn from(text: &str) -> Self {
        let mut notes = Self::default();
        notes.add(text);
        notes
    }
}

impl fmt::Display for Notes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.join(" "))
    }
}
