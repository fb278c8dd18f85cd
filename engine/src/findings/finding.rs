//! One kind of fault, with all its occurrences.

use cellwire_spec::model::Message;

use super::code::Code;
use crate::notice::{Place, Severity};
use crate::wording::{self, counted};

/// All occurrences of one fault. The value and the place are those of the first.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// The kind of fault.
    pub code: Code,
    /// How serious it is.
    pub severity: Severity,
    /// The protocol, as `ID` or `ID@REV`.
    pub protocol: Option<String>,
    /// The name of the message.
    pub message: Option<String>,
    /// The name of the signal.
    pub signal: Option<String>,
    /// How often it occurred.
    pub count: u64,
    /// Where it first occurred.
    pub first: Option<Place>,
    /// The source addresses or node ids that it concerns, in order.
    pub sources: Vec<u8>,
    /// What is wrong, in words that follow the [subject](Finding::subject).
    pub text: String,
    /// The value that was sent.
    pub value: Option<String>,
    /// What the guide allows instead.
    pub allowed: Option<String>,
    /// The section of the guide.
    pub section: Option<String>,
    /// The spec's errata that bear on it.
    pub errata: Vec<String>,
    /// Likely causes. Each explains every occurrence.
    pub causes: Vec<String>,
    /// Whether the wrong byte order is among the causes.
    pub(crate) is_byte_swapped: bool,
    /// Whether it is about a silence of a device that nobody has polled.
    pub(crate) is_unasked: bool,
    /// Its severity in a diagnosis, if that may differ.
    pub(crate) diagnosed: Option<Severity>,
    pub(crate) course: Course,
    pub(crate) family: Option<Family>,
    /// Whether it stands even if its code is allowed, because it says that there was nothing to check.
    pub(crate) is_unavoidable: bool,
}

/// Whether a finding still holds at the end of the capture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Course {
    /// It is about single frames or events, and holds while its count keeps rising.
    Recurring,
    Standing,
    Over,
}

impl Course {
    pub fn of_span(is_open: bool) -> Self {
        if is_open { Self::Standing } else { Self::Over }
    }
}

/// The one cause of several findings. Each number is an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    ByteOrder { protocol: usize },
    Alarm { battery: usize, alarm: usize },
    Repeat { first: usize },
    Silence { device: usize },
}

impl Finding {
    pub(crate) fn new(code: Code, severity: Severity, text: String) -> Self {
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
            is_byte_swapped: false,
            is_unasked: false,
            diagnosed: None,
            course: Course::Recurring,
            family: None,
            is_unavoidable: false,
        }
    }

    /// Names the message, and cites its section.
    pub(crate) fn on_message(self, message: &Message) -> Self {
        Self { message: Some(message.name.clone()), section: message.section.clone(), ..self }
    }

    /// Whether both say the same of different messages, so that they can be shown as one.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        (self.code, self.severity, &self.text, &self.sources, self.count)
            == (other.code, other.severity, &other.text, &other.sources, other.count)
            && self.message.is_some() == other.message.is_some()
            && self.causes == other.causes
            && (self.code == Code::Implausible
                || (self.signal.is_none() && other.signal.is_none() && self.errata == other.errata))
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

    /// How often and where it occurred, such as `3 times for 0x50, first in capture.log:12 at 4.25 s`.
    pub fn occurrence(&self) -> Option<String> {
        let place = self.first.as_ref()?;
        let time = place.time.map(|time| format!(" at {} s", wording::seconds(time))).unwrap_or_default();
        let (count, first) =
            if self.count == 1 { ("once".into(), "") } else { (counted(self.count, "time"), "first ") };
        let sources = match self.sources.is_empty() {
            true => String::new(),
            false => format!(" for {}", wording::addresses(&self.sources)),
        };
        Some(format!("{count}{sources}, {first}in {place}{time}"))
    }
}
