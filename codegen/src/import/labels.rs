//! Turns value tables into enums, one for all the signals that have the same table.

use std::collections::BTreeMap;

use can_dbc::ValDescription;

use super::names::{Scope, snake_case};
use super::place::Place;

#[derive(Clone, PartialEq)]
pub(super) struct Label {
    pub first: i128,
    pub last: i128,
    pub name: String,
    /// The DBC's text, if the name does not hold all of it.
    pub description: String,
}

pub(super) struct Enum {
    pub name: String,
    pub labels: Vec<Label>,
    pub open: bool,
}

/// The labels in order, and a remark on each value that is not among them.
pub(super) fn labels(values: &[ValDescription], place: Place) -> (Vec<Label>, Vec<String>) {
    let (mut texts, mut refused) = (BTreeMap::new(), Vec::new());
    for ValDescription { id, description } in values {
        let text = description.trim();
        match place.raw(i128::from(*id)).map(|raw| *texts.entry(raw).or_insert(text)) {
            Some(kept) if kept == text => {}
            Some(kept) => {
                refused.push(format!("the label \"{text}\" is dropped: {id} is already \"{kept}\""))
            }
            None => refused.push(format!("the label \"{text}\" is dropped: {id} does not fit the signal")),
        }
    }
    let (mut labels, mut scope, mut previous) = (Vec::<Label>::new(), Scope::default(), None);
    for (raw, text) in texts {
        match labels.last_mut() {
            Some(label) if previous == Some((raw - 1, text)) => label.last = raw,
            _ => {
                let name = scope.claim(&label_name(text));
                let is_whole = text.to_ascii_lowercase().replace([' ', '_'], "") == name.replace('_', "");
                let description = if is_whole { String::new() } else { text.replace("\\\"", "\"") };
                labels.push(Label { first: raw, last: raw, name, description });
            }
        }
        previous = Some((raw, text));
    }
    (labels, refused)
}

fn label_name(text: &str) -> String {
    let name = snake_case(text, "value");
    if name == "self" { "self_value".to_owned() } else { name }
}

/// How many raw values have a label, between these two.
pub(super) fn count_within(labels: &[Label], (min, max): (i128, i128)) -> i128 {
    labels.iter().map(|label| (label.last.min(max) - label.first.max(min) + 1).max(0)).sum()
}
