//! Writes each message's values as text, JSON or CSV.

mod caveats;
mod csv;
mod json;
mod recent;
mod signal;
mod text;
mod writing;

use std::io::Write;

use anyhow::Result;
use cellwire_spec::model::Protocol;

use self::caveats::Caveats;
use self::recent::Recent;
use self::signal::SignalWriter;
use self::writing::Phrase;
use crate::capture::{Batch, Record};
use crate::codec::{Codec, Outcome};
use crate::traffic::{Arrival, Counts, Observer};

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub(crate) enum Format {
    /// A line for each message, with temperatures in degC
    #[default]
    Text,
    /// A line of JSON for each message
    Json,
    /// A row for each signal
    Csv,
}

pub(crate) struct Settings {
    pub format: Format,
    pub celsius: bool,
    pub unknown: bool,
    /// Empty for all.
    pub messages: Vec<String>,
    /// Empty for all.
    pub sources: Vec<u8>,
}

/// All of a message's output that does not change from one frame to the next.
#[derive(Default)]
struct Template {
    head: Phrase,
    signals: Vec<SignalWriter>,
    /// What ends a line of JSON.
    tail: Phrase,
    /// Its id and source in JSON, by id.
    senders: Recent,
}

/// A frame or payload that is shown as bytes.
struct Undecoded<'a> {
    batch: &'a Batch,
    record: &'a Record,
    id: (u32, bool),
    source: Option<u8>,
    protocol: Option<&'a Protocol>,
    data: &'a [u8],
}

enum Slot {
    NotYetSeen,
    Unwanted,
    Ready(Template),
}

pub(crate) struct Printer<W> {
    settings: Settings,
    /// By protocol and message.
    slots: Vec<Vec<Slot>>,
    text: Vec<u8>,
    output: W,
    caveats: Caveats,
    printed: u64,
}

impl<W: Write> Printer<W> {
    pub fn new(codecs: &[Codec], settings: Settings, output: W) -> Self {
        let slots =
            codecs.iter().map(|codec| codec.protocol.messages.iter().map(|_| Slot::NotYetSeen).collect());
        let text = if settings.format == Format::Csv { csv::HEADER.into() } else { Vec::new() };
        Self { settings, slots: slots.collect(), text, output, caveats: Caveats::default(), printed: 0 }
    }

    /// Returns the output, and how many lines of messages went to it.
    pub fn finish(mut self, counts: &Counts) -> Result<(W, u64)> {
        self.end_batch()?;
        self.caveats.sum_up(counts, self.settings.unknown);
        Ok((self.output, self.printed))
    }

    #[inline]
    fn is_wanted(&self, source: Option<u8>) -> bool {
        self.settings.sources.is_empty()
            || source.is_some_and(|source| self.settings.sources.contains(&source))
    }

    #[cold]
    fn prepare(&mut self, arrival: &Arrival, index: usize) {
        let (protocol, settings) = (&arrival.codec.protocol, &self.settings);
        let message = &protocol.messages[index];
        let slot = &mut self.slots[arrival.protocol][index];
        if !settings.messages.is_empty() && !settings.messages.contains(&message.name) {
            *slot = Slot::Unwanted;
            return;
        }
        self.caveats.first_sight(message);
        *slot = Slot::Ready(match settings.format {
            Format::Text => text::template(message),
            Format::Json => json::template(protocol, message, settings.celsius),
            Format::Csv => csv::template(protocol, message, settings.celsius),
        });
    }

    #[inline]
    fn message(&mut self, arrival: &Arrival, index: usize) {
        if matches!(self.slots[arrival.protocol][index], Slot::NotYetSeen) {
            self.prepare(arrival, index);
        }
        let Slot::Ready(template) = &mut self.slots[arrival.protocol][index] else { return };
        let in_range = match self.settings.format {
            Format::Text => text::message(&mut self.text, template, arrival, index),
            Format::Json => json::message(&mut self.text, template, arrival, index),
            Format::Csv => csv::message(&mut self.text, template, arrival, index),
        };
        self.printed += 1;
        if arrival.extended != arrival.route.address.is_extended() {
            self.caveats.wrong_id_format(arrival);
        }
        if !in_range {
            self.caveats.out_of_range(arrival, index);
        }
        if arrival.payload.len() > arrival.codec.protocol.messages[index].length {
            self.caveats.too_long(arrival, index);
        }
    }

    fn undecoded(&mut self, frame: &Undecoded) {
        if !self.settings.unknown {
            return;
        }
        match self.settings.format {
            Format::Text => text::undecoded(&mut self.text, frame),
            Format::Json => json::undecoded(&mut self.text, frame),
            Format::Csv => csv::undecoded(&mut self.text, frame),
        }
        self.printed += 1;
    }
}

impl<W: Write> Observer for Printer<W> {
    #[inline]
    fn arrival(&mut self, arrival: &Arrival) {
        if !self.is_wanted(arrival.source()) {
            return;
        }
        if arrival.step.fault.is_some() && !arrival.step.is_first_frame {
            self.caveats.broken(arrival);
        }
        match arrival.outcome {
            Outcome::Message(index) => return self.message(arrival, index),
            Outcome::Partial => return,
            Outcome::BadLength(index) => self.caveats.bad_length(arrival, index),
            Outcome::Unmatched => self.caveats.unmatched += 1,
        }
        self.undecoded(&Undecoded {
            batch: arrival.batch,
            record: arrival.record,
            id: (arrival.id, arrival.extended),
            source: arrival.source(),
            protocol: Some(&arrival.codec.protocol),
            data: arrival.payload.bytes(),
        });
    }

    #[inline]
    fn foreign(&mut self, batch: &Batch, record: &Record, id: (u32, bool), data: &[u8]) {
        if self.settings.unknown && self.is_wanted(id.1.then_some(id.0 as u8)) {
            self.undecoded(&Undecoded { batch, record, id, source: None, protocol: None, data });
        }
    }

    fn other(&mut self, batch: &Batch, record: &Record) {
        self.caveats.other(batch, record);
    }

    fn end_batch(&mut self) -> Result<()> {
        self.output.write_all(&self.text)?;
        self.text.clear();
        self.output.flush()?;
        self.caveats.tell();
        Ok(())
    }
}
