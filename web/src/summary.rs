//! A diagnosis as a few lines of plain text, for a forum post.

use cellwire_engine::diagnose::Diagnosis;
use cellwire_engine::validate::{Finding, Summary};
use cellwire_engine::wording::{counted, safe};

const MOST_BATTERIES: usize = 4;
const MOST_FINDINGS: usize = 5;
const MOST_SUBJECTS: usize = 6;

/// Forums close up spaces, so nothing is set in columns.
pub(crate) fn summary(diagnosis: &Diagnosis, warnings: &[String]) -> String {
    let (verdict, paragraphs) = (&diagnosis.verdict, diagnosis.answer());
    let mut blocks: Vec<Vec<String>> = Vec::new();
    for paragraph in paragraphs.iter().take(MOST_BATTERIES) {
        let lines =
            paragraph.iter().map(|line| format!("{}: {}", line.topic, line.text.replace("   ", ", ")));
        blocks.push(lines.collect());
    }
    blocks.push(Vec::from_iter(rest(paragraphs.len(), MOST_BATTERIES, "more device")));

    let findings = verdict.summaries();
    let shown = findings.iter().take(MOST_FINDINGS).map(finding);
    blocks.push(shown.chain(rest(findings.len(), MOST_FINDINGS, "more finding")).collect());

    let warnings =
        warnings.iter().map(|text| format!("Warning: {}", text.lines().next().unwrap_or_default()));
    let outcome = if verdict.has_passed() { "Passed" } else { "Failed" };
    let version = env!("CARGO_PKG_VERSION");
    let end = format!("{outcome}: {}. {}. (cellwire {version})", verdict.tally(), verdict.frame_counts());
    blocks.push(warnings.chain(verdict.caveats()).chain(diagnosis.reservation()).chain([end]).collect());

    let blocks = blocks.iter().filter(|lines| !lines.is_empty());
    let blocks = blocks.map(|lines| lines.iter().map(|line| format!("{}\n", safe(line))).collect::<String>());
    blocks.collect::<Vec<_>>().join("\n")
}

fn finding(summary: &Summary) -> String {
    let Finding { severity, text, causes, .. } = &summary.lead;
    let subject = match &summary.subjects[..] {
        [] => String::new(),
        [only] => format!("{only} "),
        several if several.len() <= MOST_SUBJECTS => format!("each of {} ", several.join(", ")),
        [first, others @ ..] => format!("each of {first} and {} others ", others.len()),
    };
    let cause = causes.first().map(|cause| format!(" (likely cause: {cause})")).unwrap_or_default();
    format!("- {}: {subject}{text}{cause}", severity.name())
}

fn rest(count: usize, shown: usize, noun: &str) -> Option<String> {
    (count > shown).then(|| format!("... and {}", counted((count - shown) as u64, noun)))
}
