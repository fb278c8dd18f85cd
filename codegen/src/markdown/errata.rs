//! Where the guide is wrong or silent, with the evidence and the items affected.

use std::collections::BTreeMap;
use std::sync::Arc;

use cellwire_spec::model::{Erratum, Protocol};

use super::text::{Page, escape, first_few, link};
use super::{labels, mention};

pub(super) struct Use<'a> {
    erratum: &'a Erratum,
    /// As Markdown.
    items: Vec<String>,
}

pub(super) fn gather(protocol: &Protocol) -> Vec<Use<'_>> {
    let mut attached: Vec<(&Arc<Erratum>, String)> =
        protocol.errata.iter().map(|erratum| (erratum, "the whole protocol".into())).collect();
    for message in protocol.messages.iter().filter(|message| !super::is_write(message)) {
        let errata =
            message.signals.iter().flat_map(|signal| &signal.about.errata).chain(&message.about.errata);
        attached.extend(errata.map(|erratum| (erratum, mention(protocol, &message.name))));
    }
    for set in labels::enums(protocol) {
        let errata = set.labels.iter().flat_map(|label| &label.about.errata).chain(&set.about.errata);
        attached.extend(errata.map(|erratum| (erratum, link("enum", &set.name))));
    }
    for set in labels::flag_sets(protocol) {
        let errata = set.flags.iter().flat_map(|flag| &flag.about.errata).chain(&set.about.errata);
        attached.extend(errata.map(|erratum| (erratum, link("flags", &set.name))));
    }
    let mut uses: BTreeMap<&str, Use> = BTreeMap::new();
    for (erratum, item) in attached {
        let items = &mut uses.entry(&erratum.name).or_insert(Use { erratum, items: Vec::new() }).items;
        if !items.contains(&item) {
            items.push(item);
        }
    }
    uses.into_values().collect()
}

pub(super) fn write(page: &mut Page, uses: &[Use]) {
    page.block(
        "Places where the guide is wrong or silent. **Seen** means seen in real traffic or an independent \
         implementation, **inferred** means reasoned from the guides, and **unsettled** means that the sources disagree.",
    );
    for Use { erratum, items } in uses {
        page.heading(3, format!("Erratum `{}`", erratum.name));
        page.list([
            format!("Problem: {}", escape(&erratum.says)),
            format!("Handling: {}", escape(&erratum.we_do)),
            format!("Evidence: **{}**; {}", erratum.evidence, escape(&erratum.source)),
            format!("Affects: {}", first_few(items)),
        ]);
    }
}
