//! A summary to read at a glance.

use std::collections::HashSet;
use std::fmt::Write;

use crate::terminal::{BOLD, DIM, ERROR, GOOD, NOTE, WARNING, style};
use cellwire_engine::validate::{Summary, Verdict};
use cellwire_engine::wording::safe;

/// With a `reservation`, a pass does not look like good news.
pub(crate) fn verdict(verdict: &Verdict, reservation: Option<String>) -> String {
    let (mut text, mut cited) = (String::new(), HashSet::new());
    for mut summary in verdict.summaries() {
        summary.lead.errata.retain(|erratum| cited.insert(erratum.clone()));
        finding(&mut text, &summary);
    }
    let (style, word) = match verdict.has_passed() {
        true if reservation.is_some() => (WARNING, "passed"),
        true => (GOOD, "passed"),
        false => (ERROR, "failed"),
    };
    for caveat in verdict.caveats().into_iter().chain(reservation) {
        let _ = writeln!(text, "{caveat}");
    }
    let _ = writeln!(text, "{style}{word}:{style:#} {}. {}.", verdict.tally(), safe(&verdict.frame_counts()));
    text
}

fn finding(text: &mut String, summary: &Summary) {
    let first = &summary.lead;
    let style = style(first.severity);
    let subject = match &summary.subjects[..] {
        [] => String::new(),
        [only] => format!("{BOLD}{only}{BOLD:#} "),
        subjects => format!("each of {BOLD}{}{BOLD:#} ", subjects.join(", ")),
    };
    let _ = writeln!(
        text,
        "{style}{}[{}]{style:#} {subject}{}",
        first.severity.name(),
        first.code.name(),
        safe(&first.text)
    );
    for consequence in &summary.consequences {
        let _ = writeln!(text, "  - {}", safe(consequence));
    }
    let section = first.section.as_ref().map(|section| format!("guide section {section}"));
    let details: Vec<String> = first.occurrence().into_iter().chain(section).collect();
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
