//! Lists, compares and exports protocols.

use cellwire_codegen::export::{self, Matching, Options};
use cellwire_engine::diff::{self, Change, Diff};
use cellwire_engine::wording::{self, safe};
use cellwire_engine::{Severity, front};
use cellwire_spec::model::{Address, Protocol};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::definitions::Definitions;
use crate::host::Context;
use crate::log::{addresses, given, invalid};
use crate::remarks::Failure;

pub(crate) fn list<'a>(
    names: impl Iterator<Item = &'a str>,
    definitions: &Definitions,
) -> Result<Value, Failure> {
    names.map(|name| Ok(entry(name, &definitions.protocol(name)?))).collect()
}

/// `source`, `host` and `node` are the defaults of an export, or null where the ids hold no such thing.
fn entry(name: &str, protocol: &Protocol) -> Value {
    let addresses = || protocol.messages.iter().map(|message| message.address);
    let has_pgns = addresses().any(|address| matches!(address, Address::Pgn { .. }));
    let has_nodes = addresses().any(|address| matches!(address, Address::Node { .. }));
    let usual = |address: Option<u8>| wording::addresses(address.as_slice());
    json!({
        "name": name,
        "title": safe(&protocol.title),
        "revisions": Vec::from_iter(protocol.revisions.iter().map(|revision| &revision.name)),
        "source": has_pgns.then(|| usual(protocol.device.address)),
        "host": has_pgns.then(|| usual(protocol.host.address)),
        "node": has_nodes.then(|| usual(protocol.nodes.first().copied())),
        "has_eds": has_nodes && export::eds(protocol, &Options::new()).is_ok(),
    })
}

pub(crate) fn compare(old: &str, new: &str, definitions: &Definitions) -> Result<Value, Failure> {
    let diff = Diff::new(definitions.side(old)?, definitions.side(new)?);
    let (changes, effects) = (diff.changes(), diff.effects());
    let effects =
        effects.iter().map(|it| json!({ "heading": safe(&it.heading()), "texts": lines(&it.texts) }));
    Ok(json!({
        "summary": diff::summary(&changes),
        "effects": Vec::from_iter(effects),
        "changes": Vec::from_iter(changes.iter().map(change)),
    }))
}

fn change(change: &Change) -> Value {
    let witness = change.witness.as_ref().map(|witness| {
        json!({
            "frames": Vec::from_iter(witness.frames.iter().map(ToString::to_string)),
            "old": safe(&witness.readings.old),
            "new": safe(&witness.readings.new),
        })
    });
    json!({
        "severity": change.severity.name(),
        "path": safe(&change.path),
        "subject": change.subject.as_deref().map(safe),
        "differences": lines(&change.differences),
        "also": change.also_in().as_deref().map(safe),
        "witness": witness,
    })
}

fn lines(texts: &[String]) -> Value {
    texts.iter().map(|text| safe(text)).collect()
}

/// The settings are those of `cellwire export`.
#[derive(Deserialize)]
pub(crate) struct Export {
    protocol: String,
    format: Format,
    source: String,
    host: String,
    node: String,
    exact: bool,
    celsius: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Format {
    Dbc,
    Kcd,
    Eds,
    C,
}

impl Export {
    /// Gives the file's name.
    pub fn write(&self, definitions: &Definitions, context: &Context) -> Result<Value, Failure> {
        let protocols = [definitions.protocol(&self.protocol)?];
        let (file, extension) = match self.format {
            Format::Dbc => (export::dbc(&protocols, &self.options()?), "dbc"),
            Format::Kcd => (export::kcd(&protocols, &self.options()?), "kcd"),
            Format::Eds => (export::eds(&protocols[0], &Options::new()), "eds"),
            Format::C => (export::c(&protocols[0], &self.addresses()?), "h"),
        };
        let file = file.map_err(Failure::new)?;
        file.warnings.iter().for_each(|warning| context.remarks.add(Severity::Warning, warning));
        context.host.write(file.text.as_bytes());
        Ok(format!("{}.{extension}", protocols[0].reference().replace('@', "-")).into())
    }

    fn options(&self) -> Result<Options, Failure> {
        let options = self.addresses()?.celsius(self.celsius);
        Ok(if self.exact { options.matching(Matching::Exact) } else { options })
    }

    fn addresses(&self) -> Result<Options, Failure> {
        let options = Options::new().sources(addresses(&self.source)?).nodes(addresses(&self.node)?);
        let host = given(&self.host).map(|host| front::address(host).map_err(invalid(host))).transpose()?;
        Ok(host.into_iter().fold(options, Options::host))
    }
}
