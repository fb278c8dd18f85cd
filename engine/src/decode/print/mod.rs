//! A sink that writes each message's values as text, JSON or CSV.

mod cells;
mod csv;
mod json;
mod recent;
mod signal;
mod template;
mod text;
mod writing;

use std::io::{self, Write};

pub use self::cells::{Cell, Cells};
use self::template::Template;
use super::sink::Sink;
use super::values::{Decoded, Undecoded};

/// How a [`Printer`] writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A line for each message, with temperatures in degC.
    #[default]
    Text,
    /// A line of JSON for each message.
    Json,
    /// A row for each signal.
    Csv,
}

/// A [`Sink`] that writes what `cellwire decode` prints. Each one serves a single analyzer.
pub struct Printer<W> {
    format: Format,
    celsius: bool,
    /// By protocol and message.
    templates: Vec<Vec<Option<Template>>>,
    text: Vec<u8>,
    output: W,
}

impl<W: Write> Printer<W> {
    /// It writes to `output` once for each batch, so that needs no buffer.
    pub fn new(format: Format, output: W) -> Self {
        let text = if format == Format::Csv { csv::HEADER.into() } else { Vec::new() };
        Self { format, celsius: false, templates: Vec::new(), text, output }
    }

    /// Gives temperatures in degC rather than kelvin in JSON and CSV, as text always does.
    pub fn celsius(self, celsius: bool) -> Self {
        Self { celsius, ..self }
    }

    /// Gives the output back.
    pub fn into_inner(self) -> W {
        self.output
    }

    #[cold]
    fn prepare(&mut self, decoded: &Decoded) {
        let (protocol, message) = (decoded.protocol(), decoded.message());
        self.templates.resize_with(self.templates.len().max(decoded.indexes.0 + 1), Vec::new);
        let templates = &mut self.templates[decoded.indexes.0];
        templates.resize_with(protocol.messages.len(), || None);
        templates[decoded.indexes.1] = Some(match self.format {
            Format::Text => text::template(message),
            Format::Json => json::template(protocol, message, self.celsius),
            Format::Csv => csv::template(protocol, message, self.celsius),
        });
    }
}

impl<W: Write> Sink for Printer<W> {
    #[inline]
    fn message(&mut self, decoded: &Decoded) {
        let (protocol, message) = decoded.indexes;
        let Some(Some(template)) = self.templates.get_mut(protocol).and_then(|all| all.get_mut(message))
        else {
            self.prepare(decoded);
            return self.message(decoded);
        };
        match self.format {
            Format::Text => text::message(&mut self.text, template, decoded),
            Format::Json => json::message(&mut self.text, template, decoded),
            Format::Csv => csv::message(&mut self.text, template, decoded),
        }
    }

    fn undecoded(&mut self, frame: &Undecoded) {
        match self.format {
            Format::Text => text::undecoded(&mut self.text, frame),
            Format::Json => json::undecoded(&mut self.text, frame),
            Format::Csv => csv::undecoded(&mut self.text, frame),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.write_all(&self.text)?;
        self.text.clear();
        self.output.flush()
    }
}
