//! The top of the page: the answer, the verdict, and what was captured.

use maud::{Markup, html};

use super::answer::answer;
use super::text::{address, date, duration, input_name, plain, some_of};
use super::timeline::bars;
use crate::notice::Severity;
use crate::report::Report;
use crate::report::plan::{Tone, is_legacy};
use crate::validate::Verdict;
use crate::wording::counted;

const MAX_LISTED: usize = 8;

pub(super) fn inputs(report: &Report) -> String {
    let names: Vec<String> = report.ruler.inputs.iter().map(|name| plain(input_name(report, name))).collect();
    if names.is_empty() { "an empty capture".into() } else { some_of(&names, MAX_LISTED) }
}

pub(super) fn summary(report: &Report, answer_bytes: usize) -> Markup {
    let (verdict, ruler) = (&report.diagnosis.verdict, &report.ruler);
    let (class, word) = match verdict.has_passed() {
        false => ("failure", "Failed"),
        true if has_warnings(verdict) || is_open(report) => ("warning", "Passed"),
        true => ("good", "Passed"),
    };
    let protocols = report.codecs.iter().map(|codec| &codec.protocol);
    let protocols = protocols.filter(|protocol| verdict.protocols.contains(&protocol.reference()));
    let start = ruler.recordings.first().and_then(|recording| date(recording.first.time?));
    html! {
        header {
            h1 { "Battery CAN report" }
            (answer(&report.diagnosis, answer_bytes))
            (troubles(report))
            div class={ "verdict " (class) } { strong { (word) ": " (verdict.tally()) } " " span { (conformance(report)) } }
            dl.facts {
                dt { "Capture" } dd { (inputs(report)) }
                @if ruler.is_timed {
                    dt { "Time" }
                    dd {
                        (duration(ruler.now.at))
                        @if ruler.now.recording > 1 { " in " (counted(ruler.now.recording, "recording")) }
                        @if let Some(start) = start { ", from " (start) " (UTC, unless the logger writes local time)" }
                    }
                }
                dt { "Traffic" } dd { (plain(&verdict.frame_counts())) }
                @for protocol in protocols.take(MAX_LISTED) {
                    dt { "Held to" }
                    dd { (plain(protocol.guide.as_ref().unwrap_or(&protocol.title))) @if protocol.reference() != protocol.id { ", as of revision " (plain(protocol.revision.as_deref().unwrap_or_default())) } }
                }
            }
            @for caveat in caveats(report) { p.aside { (plain(&caveat)) } }
        }
    }
}

fn has_warnings(verdict: &Verdict) -> bool {
    verdict.findings.iter().any(|finding| finding.severity == Severity::Warning)
}

/// Whether the link, or the leave to charge or discharge, is unknown or in doubt. That must not look like good news.
fn is_open(report: &Report) -> bool {
    let mut lines = report.diagnosis.answer().into_iter().flatten();
    // A doubtful reading is marked where it stands.
    lines.any(|line| line.topic != "Unsure" && line.is_bad_news())
}

/// What `validate` would say. A battery can keep to its guide while it reports a fault.
fn conformance(report: &Report) -> &'static str {
    let (by_guide, diagnosed) = (&report.verdict, &report.diagnosis.verdict);
    match (by_guide.has_passed(), diagnosed.has_passed()) {
        _ if by_guide.counts.decoded == 0 => "There was no battery traffic to check.",
        (false, _) => "The traffic departs from its guide.",
        (true, false) => {
            "The frames are well formed, but the battery, the inverter or the link has a problem."
        }
        _ if has_warnings(by_guide) => "The traffic departs from its guide in ways that may be harmless.",
        _ if is_open(report) => {
            "The traffic keeps to its guide, but that does not show that the system works."
        }
        _ => "The traffic keeps to its guide in all that was checked.",
    }
}

/// The diagnosis knows no alarms of a spec without meanings, so those are taken from the timeline.
fn troubles(report: &Report) -> Markup {
    let troubled = report.subjects.iter().filter_map(|subject| {
        let protocol = Some(&report.codecs[subject.identity.protocol].protocol).filter(|it| is_legacy(it))?;
        let bars = bars(subject, protocol);
        let mut labels: Vec<String> = Vec::new();
        for bar in bars.iter().filter(|bar| bar.tone <= Tone::Warning) {
            labels.extend((!labels.contains(&bar.label)).then(|| bar.label.clone()));
        }
        let sender = format!("The {} {}", protocol.device.name, address(report, subject.identity));
        (!labels.is_empty()).then(|| (plain(sender.trim_end()), plain(&some_of(&labels, MAX_LISTED))))
    });
    let troubled: Vec<_> = troubled.collect();
    html! {
        @if !troubled.is_empty() {
            div.verdict.warning.troubles {
                @for (sender, labels) in troubled.iter().take(MAX_LISTED) { p { b { (sender) " reports trouble: " } (labels) "." } }
                @if troubled.len() > MAX_LISTED { p { "So do others." } }
            }
        }
    }
}

fn caveats(report: &Report) -> Vec<String> {
    let guess =
        report.detection.is_guess.then(|| "The protocol is a guess, from too few frames to be sure.".into());
    let others = Vec::from_iter(report.detection.also_fits.iter().map(String::as_str));
    let alternatives = (!others.is_empty())
        .then(|| format!("The frames do not rule out {}. To use one, name it with -p.", others.join(", ")));
    let unwatched = report.has_more_subjects.then(|| "There are too many devices to plot them all.".into());
    report.diagnosis.verdict.caveats().into_iter().chain(guess).chain(alternatives).chain(unwatched).collect()
}
