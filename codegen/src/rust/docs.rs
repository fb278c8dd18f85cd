//! Rustdoc for each generated item.

use std::sync::Arc;

use cellwire_spec::model::{About, Access, Erratum, Kind, Message, Protocol, Rounding, SentinelKind, Signal};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::tokens::sentinel_variant;
use crate::lowering::{about_entry, carrier, sender_name};

/// Paragraphs of Markdown.
#[derive(Default)]
pub struct Docs(Vec<String>);

impl From<String> for Docs {
    fn from(paragraph: String) -> Self {
        Self(vec![paragraph])
    }
}

impl Docs {
    /// The item's description, or else its name in words.
    pub fn summary(name: &str, about: &About) -> Self {
        let description = escape(&about.description);
        let words = name[..1].to_uppercase() + &name[1..].replace('_', " ") + ".";
        Self::from(if description.is_empty() { words } else { description })
    }

    /// Adds a paragraph of these sentences, if there are any.
    pub fn with(mut self, sentences: impl IntoIterator<Item = Option<String>>) -> Self {
        let sentences: Vec<String> =
            sentences.into_iter().flatten().filter(|text| !text.is_empty()).collect();
        self.0.extend((!sentences.is_empty()).then(|| sentences.join(" ")));
        self
    }

    /// Adds the item's revisions and errata.
    pub fn with_history(self, about: &About) -> Self {
        let since = about.since.as_ref().map(|name| format!("Since revision {}.", escape(name)));
        let until = about.until.as_ref().map(|name| format!("Until revision {}.", escape(name)));
        self.with([since, until]).with_errata(&about.errata)
    }

    fn with_errata(mut self, errata: &[Arc<Erratum>]) -> Self {
        self.0.extend(errata.iter().map(|erratum| format!("**Erratum:** {}", escape(&erratum.to_string()))));
        self
    }

    fn lines(&self) -> impl Iterator<Item = String> {
        let paragraphs =
            self.0.iter().flat_map(|paragraph| [String::new()].into_iter().chain(wrap(paragraph)));
        paragraphs.skip(1)
    }

    pub fn comment(&self) -> String {
        self.lines().flat_map(|line| ["///".into(), line, "\n".into()]).collect()
    }
}

impl ToTokens for Docs {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let lines = self.lines();
        tokens.extend(quote!(#(#[doc = #lines])*));
    }
}

/// Lines break only before a letter, where Markdown sees no list or heading.
fn wrap(paragraph: &str) -> Vec<String> {
    let mut lines = vec![String::new()];
    for word in paragraph.split(' ') {
        match lines.last_mut() {
            Some(line)
                if line.is_empty()
                    || line.len() + word.len() < 90
                    || !word.starts_with(char::is_alphabetic) =>
            {
                line.extend([" ", word]);
            }
            _ => lines.push(format!(" {word}")),
        }
    }
    lines
}

/// On one line, without the characters that rustc or clippy refuse in a comment.
pub fn plain(text: &str) -> String {
    let is_hidden = |c: char| {
        c.is_control()
            || matches!(c, '\u{AD}' | '\u{200B}' | '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{2069}')
    };
    text.split_whitespace().collect::<Vec<_>>().join(" ").replace(is_hidden, "\u{FFFD}")
}

/// A spec's text as Markdown that shows just that text. Only a `name` in backticks stays markup.
pub fn escape(text: &str) -> String {
    let text = plain(text);
    let is_name =
        |span: &str| !span.is_empty() && span.chars().all(|c| c.is_ascii_alphanumeric() || "_.".contains(c));
    let spans: Vec<&str> = text.split('`').collect();
    let keeps_code = spans.len() % 2 == 1 && spans.iter().skip(1).step_by(2).all(|span| is_name(span));
    let (mut escaped, mut in_code, mut only_digits) = (String::new(), false, true);
    for (at, c) in text.char_indices() {
        in_code ^= keeps_code && c == '`';
        let opens_list =
            only_digits && "-+.)".contains(c) && !text[at + 1..].starts_with(char::is_alphanumeric);
        if !in_code && (opens_list || "\\*_[]<>#|~&".contains(c) || (c == '`' && !keeps_code)) {
            escaped.push('\\');
        }
        escaped.push(c);
        only_digits &= c.is_ascii_digit();
    }
    escaped
}

fn when(condition: bool, sentence: &str) -> Option<String> {
    condition.then(|| sentence.to_owned())
}

pub fn unimplemented(implemented: bool) -> Option<String> {
    when(!implemented, "The guide says that the device does not implement it.")
}

pub fn combine(rule: Option<&String>) -> Option<String> {
    rule.map(|rule| format!("A hub's rule for combining it: {}.", escape(rule)))
}

/// The guide and its revision.
pub fn origin(protocol: &Protocol) -> Option<String> {
    let guide = protocol.guide.as_ref().map(|guide| format!("Guide: {}.", escape(guide)));
    let revision = protocol.revision.as_ref().map(|name| format!("This is revision {}.", escape(name)));
    [guide, revision].into_iter().flatten().reduce(|guide, revision| format!("{guide} {revision}"))
}

pub fn protocol(protocol: &Protocol) -> Docs {
    let bitrate = protocol.bitrate.map(|bitrate| format!("The bus runs at {bitrate} bit/s."));
    let docs = Docs::from(escape(&protocol.title)).with([Some(escape(&protocol.description))]);
    docs.with([origin(protocol), bitrate]).with_errata(&protocol.errata)
}

pub fn message(protocol: &Protocol, message: &Message) -> Docs {
    let (entry, sender) = (about_entry(protocol, message), sender_name(protocol, message));
    let every = if message.assumed_period { ", usually every" } else { " every" };
    let timing = match (message.period_ms, message.on_change) {
        (Some(period), true) => format!("{every} {period} ms and on a change"),
        (Some(period), false) => format!("{every} {period} ms"),
        (None, true) => " on a change".to_owned(),
        (None, false) => String::new(),
    };
    let answers = message.answered_by.join("` or `");
    let changes = message.undocumented.iter().filter(|change| change.later).map(|change| {
        let (revision, text) = (escape(&change.revision), escape(&change.text));
        Some(format!("Revision {revision} changed it, and the guide does not give the earlier form: {text}"))
    });
    let docs = Docs::summary(&message.name, &message.about).with([
        entry,
        Some(format!("Sent by {}{timing}, {}.", escape(&sender), carrier(message))),
        (!answers.is_empty()).then(|| format!("The answer is `{answers}`.")),
        unimplemented(message.implemented),
        message.section.as_ref().map(|section| format!("Guide section {}.", escape(section))),
    ]);
    docs.with([report_or_write(protocol, message)]).with(changes).with_history(&message.about)
}

pub fn signal(message: &Message, signal: &Signal) -> Docs {
    let sentinels = signal.sentinels.iter().map(|sentinel| {
        let variant = sentinel_variant(sentinel.kind);
        let meaning =
            sentinel.meaning.as_ref().map(|word| format!(", which means {}", word.replace('_', " ")));
        let bits = signal.field.bits_from_raw(sentinel.raw);
        Some(format!("Raw 0x{bits:X} is `{variant}`{}.", meaning.unwrap_or_default()))
    });
    let shared: Vec<&str> = message.overlapping(signal).collect();
    let others = [
        when(message.may_omit(signal), "It is `Absent` from a short payload."),
        signal.constant.map(|raw| format!("The guide says that its raw value is always {raw}.")),
        (!shared.is_empty()).then(|| format!("It shares bits with `{}`.", shared.join("`, `"))),
        unimplemented(signal.implemented),
        combine(signal.combine.as_ref()),
    ];
    let facts = [range(signal)].into_iter().chain(sentinels).chain(others);
    Docs::summary(&signal.name, &signal.about).with(facts).with_history(&signal.about)
}

pub fn setter(message: &Message, signal: &Signal) -> Docs {
    let default = match &signal.default {
        Some(raw) => format!("The default is \"{}\".", escape(&signal.value(raw).to_string())),
        None if message.may_omit(signal) => "By default the payload ends before it.".to_owned(),
        None if message.overlapping(signal).next().is_some() => {
            "It is required, unless other signals give all of its bits.".to_owned()
        }
        None => "It is required.".to_owned(),
    };
    let mut sentinels = signal.sentinels.iter();
    let not_available = sentinels.find(|sentinel| sentinel.kind == SentinelKind::NotAvailable);
    let none = not_available.and_then(|sentinel| sentinel.meaning.as_ref()).map(|word| {
        let meaning = escape(&word.replace('_', " "));
        format!("**`None` and `NotAvailable` mean \"{meaning}\" here**, and not that the value is unknown.")
    });
    let unit = signal.number().map(|number| escape(&number.unit)).filter(|unit| !unit.is_empty());
    let bare = unit
        .map(|unit| format!("A bare number is in whole {unit}, so do not pass it the result of `raw()`."));
    let rounded = when(signal.rounding != Rounding::Nearest, "It is rounded to the side that allows less.");
    let docs = Docs::default().with([Some(format!("Sets `{}`.", signal.name)), range(signal), Some(default)]);
    docs.with([none]).with([bare, rounded])
}

/// The warning that a writable entry's value is not its write.
pub fn report_or_write(protocol: &Protocol, message: &Message) -> Option<String> {
    let is_writable = protocol.entry_of(message).is_some_and(|(_, entry)| entry.access != Access::Read);
    is_writable.then(|| {
        let device = escape(&protocol.device.name);
        format!("**To write it, call `write()`.** Otherwise its frames go out as if from the {device}.")
    })
}

fn range(signal: &Signal) -> Option<String> {
    if let Kind::Text(_) = signal.kind {
        return Some(format!("Up to {} characters.", signal.field.width() / 8));
    }
    if let Some(float) = signal.float() {
        return Some(format!("It takes {}.", escape(&float.accepts())));
    }
    let (number, (min, max)) = (signal.number()?, signal.physical_range()?);
    let unit = if number.unit.is_empty() { String::new() } else { format!(" {}", escape(&number.unit)) };
    let step = number.scale.to_string();
    let steps = (step != "1").then(|| format!(", in steps of {}{unit}", step.trim_start_matches('-')));
    Some(format!("From {min} to {max}{unit}{}.", steps.unwrap_or_default()))
}
