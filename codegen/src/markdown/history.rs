//! The revisions, and what each added, removed and changed.

use std::collections::BTreeMap;

use cellwire_spec::model::{Message, Protocol};

use super::text::{Page, Prose, escape, first_few};
use super::{labels, messages, signals};
use crate::wording;

pub(super) fn write(page: &mut Page, protocol: &Protocol, earlier: &[Protocol]) {
    let history: Vec<&Protocol> = earlier.iter().chain([protocol]).collect();
    let rows = protocol.revisions.iter().enumerate().rev().map(|(index, revision)| {
        let mut changes = Prose::default();
        match (index.checked_sub(1).and_then(|before| history.get(before)), history.get(index)) {
            (Some(old), Some(new)) => add_changes(&mut changes, old, new),
            (_, None) => changes.text("Later than this page"),
            _ => {}
        }
        let date = escape(revision.date.as_deref().unwrap_or_default());
        vec![escape(&revision.name), date, escape(&revision.summary), changes.finish()]
    });
    page.table(&["Revision", "Date", "Summary", "In the spec"], rows);
    page.block(format!("`cellwire diff {0}@OLD {0}@NEW` says which changes break what.", protocol.id));
}

fn add_changes(changes: &mut Prose, old: &Protocol, new: &Protocol) {
    let (before, after) = (items(old), items(new));
    let has_parent =
        |path: &str, items: &Items| path.split_once('.').is_none_or(|(parent, _)| items.contains_key(parent));
    let only_in = |these: &'_ Items, those: &Items| -> Vec<String> {
        let missing = these.iter().filter(|(path, _)| !those.contains_key(*path) && has_parent(path, those));
        missing.filter(|(_, shape)| shape.is_some()).map(|(path, _)| path.clone()).collect()
    };
    let changed =
        after.iter().filter(|(path, shape)| before.get(*path).is_some_and(|earlier| earlier != *shape));
    add_list(changes, "Added", only_in(&after, &before));
    add_list(changes, "Removed", only_in(&before, &after));
    add_list(changes, "Changed", changed.map(|(path, _)| path.clone()).collect());
    let mut undocumented: BTreeMap<&str, Vec<String>> = BTreeMap::new();
    for message in new.messages.iter().filter(|message| !super::is_write(message)) {
        for change in
            message.undocumented.iter().filter(|change| Some(&change.revision) == new.revision.as_ref())
        {
            undocumented.entry(&change.text).or_default().push(message.name.clone());
        }
    }
    for (text, names) in undocumented {
        changes.markdown(format!(
            "The guide does not give the earlier form of {}: {}",
            as_code(&names),
            escape(text)
        ));
    }
}

fn add_list(changes: &mut Prose, verb: &str, paths: Vec<String>) {
    changes.when(!paths.is_empty(), &format!("{verb} {}", as_code(&paths)));
}

fn as_code(names: &[String]) -> String {
    first_few(&names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>())
}

/// What the page would say about each item, by path. Sets come and go with their signals, so they
/// have no entry of their own to report.
type Items = BTreeMap<String, Option<Vec<String>>>;

fn items(protocol: &Protocol) -> Items {
    let mut items = Items::new();
    for message in protocol.messages.iter().filter(|message| !super::is_write(message)) {
        items.insert(message.name.clone(), Some(shape(message)));
        for signal in &message.signals {
            let shape = [signals::cells(signal), vec![signal.implemented.to_string()]].concat();
            items.insert(format!("{}.{}", message.name, signal.name), Some(shape));
        }
    }
    for set in labels::enums(protocol).into_iter().filter(|set| labels::table_of(protocol, set).is_none()) {
        items.insert(set.name.clone(), None);
        let values = set.labels.iter().map(|label| (&label.name, wording::label_values(label)));
        items.extend(values.map(|(name, values)| (format!("{}.{name}", set.name), Some(vec![values]))));
    }
    for set in labels::flag_sets(protocol) {
        items.insert(set.name.clone(), None);
        let bits = set
            .flags
            .iter()
            .map(|flag| (&flag.name, vec![flag.bit.to_string(), flag.implemented.to_string()]));
        items.extend(bits.map(|(name, shape)| (format!("{}.{name}", set.name), Some(shape))));
    }
    items
}

fn shape(message: &Message) -> Vec<String> {
    // An undocumented change of timing leaves the earlier revisions without a period, and is reported as such.
    let is_timing_known = !message.undocumented.iter().any(|change| change.timing);
    let timing = wording::timing(message).filter(|_| is_timing_known).unwrap_or_default();
    let selectors = message.selectors.iter().map(|selector| selector.value.to_string());
    let facts = [
        messages::address(message.address),
        timing,
        message.length.to_string(),
        message.implemented.to_string(),
    ];
    facts.into_iter().chain(selectors).collect()
}
