//! The findings, worst first.

use maud::{Markup, html};

use super::first_within;
use super::text::{code, duration, plain};
use crate::report::Report;
use crate::terminal::counted;
use crate::validate::Finding;
use crate::validate::output::occurrence;

const MAX_GROUPS: usize = 50;
const MAX_NAMES: usize = 40;
const MAX_REMARKS: usize = 6;

pub(super) fn findings(report: &Report, bytes: usize) -> Markup {
    let groups: Vec<&[Finding]> = report.verdict.findings.chunk_by(Finding::is_like).collect();
    let (items, shown) = first_within(groups.iter().map(|group| item(report, group)), MAX_GROUPS, bytes);
    let left_out: usize = groups[shown..].iter().map(|group| group.len()).sum();
    html! {
        @if !groups.is_empty() {
            section {
                h2 { "Findings" }
                ul.findings { (items) }
                @if left_out > 0 {
                    p.notice { "Left out: " (counted(left_out as u64, "more finding")) ". " code { "cellwire validate" } " lists all." }
                }
            }
        }
    }
}

fn item(report: &Report, group: &[Finding]) -> Markup {
    let first = &group[0];
    let position = first.first.as_ref().and_then(|place| {
        // A capture that starts at zero has the plots' times already.
        report.clock.position_of(place).filter(|at| place.time.is_some_and(|time| time.0 != *at))
    });
    let position = position.map(|at| format!(" ({} from the start)", duration(at))).unwrap_or_default();
    let section = first.section.as_ref().filter(|_| group.len() == 1);
    let details = [
        Some(first.code.name()),
        occurrence(first).map(|text| text + &position),
        section.map(|section| format!("guide section {section}")),
    ];
    html! {
        li class=(first.severity.name()) {
            span.tag { (first.severity.name()) }
            div {
                p {
                    @if group.len() > 1 { "Each of " }
                    @for (index, finding) in group.iter().take(MAX_NAMES).enumerate() {
                        @if index > 0 { ", " }
                        @if finding.message.is_some() { b { (code(&finding.subject())) } }
                    }
                    @if group.len() > MAX_NAMES { " and " (group.len() - MAX_NAMES) " more" }
                    " " (plain(&first.text))
                }
                @for cause in first.causes.iter().take(MAX_REMARKS) { p { b { "Likely cause: " } (plain(cause)) } }
                small { (plain(&details.into_iter().flatten().collect::<Vec<_>>().join(" · "))) }
                @for erratum in first.errata.iter().take(MAX_REMARKS) { small { "Erratum: " (plain(erratum)) } }
            }
        }
    }
}
