//! Warns on standard error wherever a decoded number may be wrong, or a frame was left out.

use cellwire_spec::model::{Evidence, Message};
use rustc_hash::FxHashSet;

use crate::capture::{Batch, Event, Record};
use crate::codec::Flaw;
use crate::terminal::{self, counted};
use crate::traffic::{Arrival, Counts};

/// After this many, unreadable lines are only counted.
const MAX_UNREADABLE_SHOWN: u64 = 20;

#[derive(Default)]
pub(super) struct Caveats {
    pub unmatched: u64,
    bad_lengths: u64,
    broken: u64,
    unreadable: u64,
    /// Each is told once.
    topics: FxHashSet<Topic>,
    pending: Vec<String>,
}

/// With the indexes of the protocol, the message and the signal.
#[derive(PartialEq, Eq, Hash)]
enum Topic {
    Range(usize, usize, usize),
    Length(usize, usize, bool),
    IdFormat(usize),
    Text(String),
}

impl Caveats {
    fn at(&mut self, batch: &Batch, record: &Record, text: impl std::fmt::Display) {
        self.pending.push(format!("{}:{}: {text}", batch.input, record.line));
    }

    pub fn first_sight(&mut self, message: &Message) {
        let signals =
            message.signals.iter().map(|signal| (format!("{}.{}", message.name, signal.name), &signal.about));
        for (name, about) in [(message.name.clone(), &message.about)].into_iter().chain(signals) {
            for erratum in about.errata.iter().filter(|erratum| erratum.evidence == Evidence::Unsettled) {
                if self.topics.insert(Topic::Text(erratum.says.clone())) {
                    self.pending.push(format!("{name} is unsettled. {} {}", erratum.says, erratum.we_do));
                }
            }
        }
        for change in message.undocumented.iter().filter(|change| change.later && !change.timing) {
            self.pending.push(format!(
                "{} is read as revision {} has it, because the guide does not give its earlier form",
                message.name, change.revision
            ));
        }
    }

    #[cold]
    pub fn out_of_range(&mut self, arrival: &Arrival, index: usize) {
        let message = &arrival.codec.protocol.messages[index];
        for (at, (signal, getter)) in message.signals.iter().zip(&arrival.codec.getters[index]).enumerate() {
            let flaw = getter.raw(arrival.payload).and_then(|raw| getter.flaw(signal, raw));
            if flaw == Some(Flaw::OutOfRange) && self.topics.insert(Topic::Range(arrival.protocol, index, at))
            {
                let (name, allowed) = (format!("{}.{}", message.name, signal.name), signal.accepts());
                let text = format!(
                    "{name} is outside the guide's range of {allowed}; `cellwire validate` says more"
                );
                self.at(arrival.batch, arrival.record, text);
            }
        }
    }

    #[cold]
    pub fn too_long(&mut self, arrival: &Arrival, index: usize) {
        self.length(arrival, index, true);
    }

    #[cold]
    pub fn bad_length(&mut self, arrival: &Arrival, index: usize) {
        self.bad_lengths += 1;
        self.length(arrival, index, false);
    }

    fn length(&mut self, arrival: &Arrival, index: usize, decoded: bool) {
        if self.topics.insert(Topic::Length(arrival.protocol, index, decoded)) {
            let fault =
                crate::wording::wrong_length(&arrival.codec.protocol.messages[index], arrival.payload.len());
            let name = &arrival.codec.protocol.messages[index].name;
            let outcome = if decoded { "the rest is ignored" } else { "it is not decoded" };
            self.at(arrival.batch, arrival.record, format_args!("{name} {fault}, so {outcome}"));
        }
    }

    #[cold]
    pub fn wrong_id_format(&mut self, arrival: &Arrival) {
        if self.topics.insert(Topic::IdFormat(arrival.protocol)) {
            self.at(
                arrival.batch,
                arrival.record,
                "the id has 29 bits instead of 11, which a receiver may not accept",
            );
        }
    }

    #[cold]
    pub fn broken(&mut self, arrival: &Arrival) {
        self.broken += 1;
        if self.broken == 1 {
            self.at(arrival.batch, arrival.record, "a fragment is lost, repeated or malformed here");
        }
    }

    pub fn other(&mut self, batch: &Batch, record: &Record) {
        if let Event::Unreadable { cause } = record.event {
            self.unreadable += 1;
            if self.unreadable <= MAX_UNREADABLE_SHOWN {
                self.at(batch, record, String::from_utf8_lossy(batch.bytes(cause)));
            }
        }
    }

    /// Comes after the output that the warnings are about.
    pub fn tell(&mut self) {
        self.pending.drain(..).for_each(terminal::warning);
    }

    pub fn sum_up(&self, counts: &Counts, shows_unknown: bool) {
        let repeated = |count: u64, told: u64, noun| (count > told).then(|| counted(count, noun));
        let faults = [
            repeated(self.unreadable, MAX_UNREADABLE_SHOWN, "unreadable line"),
            repeated(self.bad_lengths, 1, "wrong length"),
            repeated(self.broken, 1, "faulty fragment"),
        ];
        let faults: Vec<String> = faults.into_iter().flatten().collect();
        if !faults.is_empty() {
            terminal::warning(format_args!("in all, {}; `cellwire validate` says more", faults.join(", ")));
        }
        let hidden = |count: u64| if shows_unknown { 0 } else { count };
        let skipped = [
            (hidden(self.unmatched), "unknown message"),
            (hidden(counts.foreign), "foreign frame"),
            (counts.unfinished, "unfinished message"),
            (counts.remote, "remote frame"),
            (counts.fd, "CAN FD frame"),
            (counts.bus_errors, "error frame"),
        ];
        let skipped: Vec<String> = skipped
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, noun)| counted(*count, noun))
            .collect();
        if !skipped.is_empty() {
            let hint = if hidden(self.unmatched + counts.foreign) > 0 {
                " (--unknown shows their bytes)"
            } else {
                ""
            };
            terminal::note(format_args!("not decoded: {}{hint}", skipped.join(", ")));
        }
    }
}
