//! One JSON document.

use serde::Serialize;

use crate::diff::both::Both;
use crate::diff::change::{Change, ChangeKind, Severity};
use crate::diff::traffic::Traffic;

#[derive(Serialize)]
struct Document<'a> {
    changes: Vec<Entry<'a>>,
}

#[derive(Serialize)]
struct Entry<'a> {
    kind: ChangeKind,
    severity: Severity,
    path: &'a str,
    text: String,
    witness: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    readings: Option<&'a Both<String>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    also: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    capture: Option<Traffic>,
}

pub(crate) fn json(changes: &[Change]) -> serde_json::Result<String> {
    let entries = changes.iter().map(|change| Entry {
        kind: change.kind,
        severity: change.severity,
        path: &change.path,
        text: change.text(),
        witness: change.witness.as_ref().map(|_| super::frames(change)),
        readings: change.witness.as_ref().map(|witness| &witness.readings),
        also: &change.also,
        capture: change.traffic,
    });
    Ok(serde_json::to_string(&Document { changes: entries.collect() })? + "\n")
}
