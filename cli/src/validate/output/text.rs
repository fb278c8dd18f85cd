//! A summary to read at a glance.

use std::fmt::Write;

use crate::terminal::{BOLD, DIM, ERROR, GOOD, NOTE, WARNING, counted, safe, thousands};
use crate::validate::{Finding, Severity, Verdict};
use crate::wording;

pub(crate) fn text(verdict: &Verdict) -> String {
    let mut text = String::new();
    for group in verdict.findings.chunk_by(Finding::is_like) {
        finding(&mut text, group);
    }
    for caveat in verdict.caveats() {
        let _ = writeln!(text, "{caveat}");
    }
    let (style, word) = if verdict.has_passed() { (GOOD, "passed") } else { (ERROR, "failed") };
    let _ = writeln!(text, "{style}{word}:{style:#} {}. {}.", verdict.tally(), safe(&frame_counts(verdict)));
    text
}

fn finding(text: &mut String, group: &[Finding]) {
    let first = &group[0];
    let style = match first.severity {
        Severity::Error => ERROR,
        Severity::Warning => WARNING,
        Severity::Note => NOTE,
    };
    let subjects: Vec<String> = group.iter().map(Finding::subject).collect();
    let subject = match &subjects[..] {
        [only] if only.is_empty() => String::new(),
        [only] => format!("{BOLD}{only}{BOLD:#} "),
        _ => format!("each of {BOLD}{}{BOLD:#} ", subjects.join(", ")),
    };
    let _ = writeln!(
        text,
        "{style}{}[{}]{style:#} {subject}{}",
        first.severity.name(),
        first.code.name(),
        safe(&first.text)
    );
    let section =
        first.section.as_ref().filter(|_| group.len() == 1).map(|section| format!("guide section {section}"));
    let details: Vec<String> = occurrence(first).into_iter().chain(section).collect();
    if !details.is_empty() {
        let _ = writeln!(text, "  {DIM}{}{DIM:#}", safe(&details.join("; ")));
    }
    for cause in &first.causes {
        let _ = writeln!(text, "  {NOTE}likely cause:{NOTE:#} {}", safe(cause));
    }
    for erratum in &first.errata {
        let _ = writeln!(text, "  {DIM}erratum: {}{DIM:#}", safe(erratum));
    }
    text.push('\n');
}

/// `3 times at 0x50, first in capture.log:12 at 4.25 s`
pub(crate) fn occurrence(finding: &Finding) -> Option<String> {
    let place = finding.first.as_ref()?;
    let time = place.time.map(|time| format!(" at {} s", wording::seconds(time))).unwrap_or_default();
    let (count, first) =
        if finding.count == 1 { ("once".into(), "") } else { (counted(finding.count, "time"), "first ") };
    let sources = if finding.sources.is_empty() {
        String::new()
    } else {
        format!(" for {}", wording::addresses(&finding.sources))
    };
    Some(format!("{count}{sources}, {first}in {}:{}{time}", place.input, place.line))
}

/// `1,200 frames: 1,000 of sigineer-bms, 200 foreign`
pub(crate) fn frame_counts(verdict: &Verdict) -> String {
    let (counts, own) = (&verdict.counts, format!("of {}", verdict.protocols.join(" and ")));
    let parts = [
        (counts.decoded, own.as_str()),
        (counts.foreign, "foreign"),
        (counts.remote, "remote"),
        (counts.fd, "CAN FD"),
    ];
    let parts = parts.into_iter().filter(|(count, _)| *count > 0);
    match parts.collect::<Vec<_>>()[..] {
        [] => counted(0, "frame"),
        [(count, kind)] if kind == own => format!("{} {own}", counted(count, "frame")),
        ref parts => {
            let parts: Vec<String> =
                parts.iter().map(|(count, kind)| format!("{} {kind}", thousands(*count))).collect();
            format!("{}: {}", counted(counts.frames(), "frame"), parts.join(", "))
        }
    }
}
