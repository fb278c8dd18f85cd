//! What validation reports.

use cellwire_spec::model::Message;
use serde::Serialize;

use crate::capture::{Batch, Record, Time};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Code {
    Length,
    OutOfRange,
    UnknownValue,
    ReservedBits,
    Constant,
    Priority,
    IdFormat,
    UnknownMessage,
    Transport,
    Period,
    Missing,
    NoResponse,
    Sequence,
    Inconsistent,
    BusError,
    UnreadableLine,
}

impl Code {
    pub fn name(self) -> String {
        clap::ValueEnum::to_possible_value(&self).map(|value| value.get_name().to_owned()).unwrap_or_default()
    }
}

/// Worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Severity {
    /// The traffic cannot mean what the guide says.
    Error,
    /// It departs from the guide in a way that may be harmless.
    Warning,
    Note,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }
}

/// A line of a capture.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub input: std::sync::Arc<str>,
    pub line: u64,
    pub time: Option<Time>,
}

impl Place {
    pub(super) fn of(batch: &Batch, record: &Record) -> Self {
        Self { input: batch.input.clone(), line: record.line, time: record.time }
    }
}

/// All departures of one kind. The value and the place are those of the first.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub code: Code,
    pub severity: Severity,
    pub protocol: Option<String>,
    pub message: Option<String>,
    pub signal: Option<String>,
    pub count: u64,
    pub first: Option<Place>,
    /// The source addresses or node ids that it concerns, in order.
    pub sources: Vec<u8>,
    /// What is wrong, in words that follow the message's or signal's name.
    pub text: String,
    pub value: Option<String>,
    pub allowed: Option<String>,
    pub section: Option<String>,
    pub errata: Vec<String>,
    pub causes: Vec<String>,
}

impl Finding {
    pub(super) fn new(code: Code, severity: Severity, text: String) -> Self {
        let (protocol, message, signal, first, sources, value, allowed, section, errata, causes) =
            Default::default();
        Self {
            code,
            severity,
            protocol,
            message,
            signal,
            count: 0,
            first,
            sources,
            text,
            value,
            allowed,
            section,
            errata,
            causes,
        }
    }

    /// Names the message, and cites its section.
    pub(super) fn on_message(self, message: &Message) -> Self {
        Self { message: Some(message.name.clone()), section: message.section.clone(), ..self }
    }

    /// Whether both say the same of different messages, as when a device falls silent.
    pub fn is_like(&self, other: &Self) -> bool {
        (self.code, self.severity, &self.text, &self.sources, self.count)
            == (other.code, other.severity, &other.text, &other.sources, other.count)
            && self.signal.is_none()
            && other.signal.is_none()
            && self.causes == other.causes
            && self.errata == other.errata
    }

    /// `message.signal`, `message` or nothing.
    pub fn subject(&self) -> String {
        let names: Vec<&str> = self.message.iter().chain(&self.signal).map(String::as_str).collect();
        names.join(".")
    }

    /// All of it as one sentence, with any likely causes after it.
    pub fn sentence(&self) -> String {
        let statement = format!("{} {}", self.subject(), self.text).trim_start().to_owned();
        self.causes.iter().fold(statement, |sentence, cause| format!("{sentence}; {cause}"))
    }
}
