//! Writes the changes as text, JSON or Markdown.

mod json;
mod markdown;
mod text;

pub(crate) use self::json::json;
pub(crate) use self::markdown::markdown;
pub(crate) use self::text::text;
use super::change::{Change, Severity};
use super::describe;
use super::traffic::Traffic;
use crate::terminal::{counted, thousands};

/// The most other places that are listed for one change.
const PLACES_SHOWN: usize = 4;
/// More cosmetic changes than this are folded away, so that they do not bury the rest.
const COSMETIC_SHOWN: usize = 10;

fn has_many_cosmetic(changes: &[Change]) -> bool {
    let cosmetic = changes.iter().filter(|change| change.severity == Severity::Cosmetic).count();
    cosmetic > COSMETIC_SHOWN && cosmetic < changes.len()
}

fn frames(change: &Change) -> Vec<String> {
    change.witness.iter().flat_map(|witness| &witness.frames).map(ToString::to_string).collect()
}

fn also(change: &Change) -> Option<String> {
    let (shown, rest) = change.also.split_at(change.also.len().min(PLACES_SHOWN));
    let more = if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
    (!shown.is_empty()).then(|| format!("in {}{more}", shown.join(", ")))
}

fn touches(traffic: Traffic) -> String {
    match traffic {
        Traffic { messages: 0, .. } => "not seen".to_owned(),
        Traffic { affected: 0, messages, .. } => format!("affects none of {}", counted(messages, "message")),
        Traffic { affected, messages, first_line } => {
            let first = first_line.map(|line| format!(", first at line {line}")).unwrap_or_default();
            format!("affects {} of {}{first}", thousands(affected), counted(messages, "message"))
        }
    }
}

fn summary(changes: &[Change]) -> String {
    let tally = |keep: fn(&Change) -> bool| {
        let counts = Severity::WORST_FIRST.map(|severity| {
            let count = changes.iter().filter(|change| change.severity == severity && keep(change)).count();
            (count > 0).then(|| format!("{} {}", thousands(count as u64), severity.word()))
        });
        describe::list(counts.into_iter().flatten())
    };
    if changes.is_empty() {
        return "No changes.".to_owned();
    }
    let all = format!("{}: {}.", counted(changes.len() as u64, "change"), tally(|_| true));
    match changes.iter().any(|change| change.traffic.is_some()) {
        true => format!("{all} Affecting the capture: {}.", tally(|change| change.affects_capture())),
        false => all,
    }
}
