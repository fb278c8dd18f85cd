//! The paragraphs of the comments: units, ranges, guide sections and errata.

use std::sync::Arc;

use cellwire_spec::model::{About, Erratum, Kind, Message, Rounding, Signal};

use super::Header;
use super::slot::state_of;
use crate::lowering::{about_entry, carrier, is_count, sender_name};
use crate::wording::{self, sentence};

fn paragraph(sentences: impl IntoIterator<Item = Option<String>>) -> String {
    sentences.into_iter().flatten().filter(|text| !text.is_empty()).collect::<Vec<_>>().join(" ")
}

fn when(condition: bool, sentence: &str) -> Option<String> {
    condition.then(|| sentence.to_owned())
}

impl Header<'_> {
    /// An item's description, then these facts, then its revisions and errata.
    pub(super) fn about(
        &self,
        about: &About,
        facts: impl IntoIterator<Item = Option<String>>,
    ) -> Vec<String> {
        let since = about.since.as_ref().map(|name| format!("Since revision {name}."));
        let until = about.until.as_ref().map(|name| format!("Until revision {name}."));
        let first =
            paragraph([Some(sentence(&about.description))].into_iter().chain(facts).chain([since, until]));
        self.with_errata(first, &about.errata)
    }

    /// An erratum is told where it first applies, and named after that.
    pub(super) fn with_errata(&self, mut first: String, errata: &[Arc<Erratum>]) -> Vec<String> {
        let mut told = self.told.borrow_mut();
        let (new, old): (Vec<_>, Vec<_>) =
            errata.iter().partition(|erratum| told.insert(erratum.name.clone()));
        for erratum in old {
            first += &format!(" See the erratum \"{}\" above.", erratum.name);
        }
        let new = new.into_iter().map(|erratum| format!("Erratum \"{}\": {erratum}", erratum.name));
        [first].into_iter().chain(new).collect()
    }

    pub(super) fn about_message(&self, message: &Message) -> Vec<String> {
        let protocol = self.protocol;
        let (entry, sender) = (about_entry(protocol, message), sender_name(protocol, message));
        let timing = wording::timing(message).map(|timing| format!(", {timing}")).unwrap_or_default();
        let changes = message.undocumented.iter().filter(|change| change.later).map(wording::undocumented);
        let facts = [
            entry,
            Some(format!("Sent by {sender} {}{timing}.", carrier(message))),
            (!message.answered_by.is_empty())
                .then(|| format!("The answer is {}.", message.answered_by.join(" or "))),
            message.answers.as_ref().map(|poll| format!("It answers {poll}.")),
            when(!message.implemented, UNIMPLEMENTED),
            message.section.as_ref().map(|section| format!("Guide section {section}.")),
        ];
        self.about(&message.about, facts.into_iter().chain(changes.map(Some)))
    }

    pub(super) fn about_signal(&self, message: &Message, signal: &Signal) -> Vec<String> {
        let sentinels = signal.sentinels.iter().map(|sentinel| {
            let meaning =
                sentinel.meaning.as_ref().map(|word| format!(", which means {}", word.replace('_', " ")));
            let (bits, state) = (wording::hex(&signal.field, sentinel.raw), state_of(sentinel.kind));
            format!("{bits} is {state}{}", meaning.unwrap_or_default())
        });
        let default = signal.default.as_ref().map(|raw| format!("The default is \"{}\".", signal.value(raw)));
        let facts = [
            self.values(signal),
            Some(sentence(&sentinels.collect::<Vec<_>>().join("; "))),
            when(message.may_omit(signal), "It is ABSENT from a short payload."),
            signal.constant.map(|raw| format!("The guide says that its raw value is always {raw}.")),
            default.filter(|_| signal.constant.is_none()),
            Some(wording::overlaps(message, signal)),
            when(!signal.implemented, UNIMPLEMENTED),
        ];
        self.about(&signal.about, facts)
    }

    fn values(&self, signal: &Signal) -> Option<String> {
        let family = |name: &str| format!("{}_{name}_*", self.names.prefix).to_ascii_uppercase();
        Some(match &signal.kind {
            Kind::Number(number) => {
                let (min, max) = signal.physical_range()?;
                let unit = if number.unit.is_empty() { String::new() } else { format!(" {}", number.unit) };
                let offset =
                    (number.offset != 0.into()).then(|| format!(", where raw 0 is {}{unit}", number.offset));
                let steps = format!(", in steps of {}{unit}{}", number.scale, offset.unwrap_or_default());
                let labels =
                    number.labels.as_ref().map(|set| format!(" A LABEL is one of {}.", family(&set.name)));
                let steps = if is_count(number) { "" } else { &steps };
                format!("From {min} to {max}{unit}{steps}.{}", labels.unwrap_or_default())
            }
            Kind::Float(float) if float.scaling.is_unscaled() => {
                format!("An IEEE 754 float: {}.", float.accepts())
            }
            Kind::Float(float) => {
                let (scale, offset) = (float.scaling.scale, float.scaling.offset);
                format!("An IEEE 754 float, times {scale}, plus {offset}: {}.", float.accepts())
            }
            Kind::Enum(set) => format!("One of {}.", family(&set.name)),
            Kind::Flags(set) => format!("Any of {}.", family(&set.name)),
            Kind::Text(_) => format!("Up to {} Latin-1 characters, and a NUL.", signal.field.width() / 8),
            Kind::Version(style) => sentence(wording::version(*style)),
            _ => return None,
        })
    }
}

pub const UNIMPLEMENTED: &str = "The guide says that the device does not implement it.";

/// How a setter rounds.
pub fn rounding(signal: &Signal) -> &'static str {
    if signal.rounding == Rounding::Nearest { "to the nearest step" } else { "to the step that allows less" }
}
