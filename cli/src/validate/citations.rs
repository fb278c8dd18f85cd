//! Picks the errata that bear on a finding.

use cellwire_spec::model::{Erratum, Kind, Protocol};

use super::{Code, Finding, Topic};

/// All of a signal's errata, and those of its message and protocol that speak of what the finding is about.
pub(super) fn errata(protocol: &Protocol, topic: &Topic, finding: &Finding) -> Vec<String> {
    let message = topic.message.filter(|_| finding.message.is_some()).map(|index| &protocol.messages[index]);
    let signal = message.zip(topic.signal).map(|(message, index)| &message.signals[index]);
    let of_signal = signal.into_iter().flat_map(|signal| {
        let of_set = match &signal.kind {
            Kind::Enum(labels) => &labels.about.errata[..],
            Kind::Flags(set) => &set.about.errata,
            _ => &[],
        };
        signal.about.errata.iter().chain(of_set)
    });
    let wider = message.into_iter().flat_map(|message| &message.about.errata).chain(&protocol.errata);
    let wider = wider.filter(|erratum| speaks_of(erratum, finding));
    of_signal.chain(wider).map(ToString::to_string).collect()
}

fn speaks_of(erratum: &Erratum, finding: &Finding) -> bool {
    let words: &[&str] = match finding.code {
        Code::Length => &["length", "bytes are", "are accepted"],
        Code::OutOfRange if finding.causes.iter().any(|cause| cause.contains("swapped")) => &["byte order"],
        Code::ReservedBits if finding.signal.is_none() => &["fill", "unused", "reserved", "what follows"],
        Code::Priority => &["priority"],
        Code::IdFormat => &["29"],
        Code::Transport => &["fragment", "fast packet", "segment"],
        Code::Period | Code::Missing => &["period", " ms", "a second"],
        _ => &[],
    };
    let text = format!("{} {}", erratum.says, erratum.we_do).to_lowercase();
    words.iter().any(|word| text.contains(word))
}
