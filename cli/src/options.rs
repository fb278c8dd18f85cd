//! Options that several commands have.

use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use cellwire_spec::model::{Address, Message, Protocol};
use cellwire_spec::{Exact, Spec, names};

use crate::output;

/// Loads each `ID[@REV]` or spec file, with the user's node ids if there are any.
pub(crate) fn protocols(references: &[String], nodes: &[RangeInclusive<u8>]) -> Result<Vec<Protocol>> {
    let protocols = references.iter().map(|reference| cellwire_spec::load(reference));
    let protocols = protocols.collect::<Result<Vec<_>, _>>()?;
    let nodes = each_once(nodes);
    if nodes.is_empty() {
        return Ok(protocols);
    }
    ensure!(
        protocols.iter().any(has_nodes),
        "the protocol has no node ids: leave out --node, or use --source"
    );
    let renumber = |protocol: Protocol| match has_nodes(&protocol) {
        true => protocol.with_nodes(&nodes).map_err(|cause| anyhow!("{cause}: give --node other ids")),
        false => Ok(protocol),
    };
    protocols.into_iter().map(renumber).collect()
}

/// The spec that an `ID[@REV]` or `PATH[@REV]` was loaded from.
pub(crate) fn spec(reference: &str, loaded: &Protocol) -> Result<Spec> {
    let revision = loaded.revision.as_ref().map(|revision| format!("@{revision}")).unwrap_or_default();
    Ok(Spec::find(reference.strip_suffix(&revision).unwrap_or(reference))?)
}

/// Fails if writing `output` would destroy one of these specs' files.
pub(crate) fn protect_specs(output: Option<&Path>, references: &[String]) -> Result<()> {
    for reference in references.iter().filter(|_| output.is_some()) {
        output::protect_inputs(output, spec(reference, &cellwire_spec::load(reference)?)?.files())?;
    }
    Ok(())
}

/// In lower case. It picks the format where `--format` does not.
pub(crate) fn extension(output: Option<&Path>) -> Option<String> {
    Some(output?.extension()?.to_str()?.to_ascii_lowercase())
}

pub(crate) fn has_nodes(protocol: &Protocol) -> bool {
    protocol.messages.iter().any(|message| matches!(message.address, Address::Node { .. }))
}

pub(crate) fn message<'a>(protocol: &'a Protocol, name: &str) -> Result<&'a Message> {
    protocol.message(name).ok_or_else(|| {
        let revisions = Spec::builtin(&protocol.id).map(|spec| spec.protocols()).unwrap_or_default();
        let hint = match revisions.iter().find(|revision| revision.message(name).is_some()) {
            Some(revision) => format!(", but {} has it", revision.reference()),
            None => names::did_you_mean(name, protocol.messages.iter().map(|message| message.name.as_str())),
        };
        let reference = protocol.reference();
        anyhow!("{reference} has no message `{name}`{hint}. `cellwire show` lists a protocol's messages")
    })
}

pub(crate) fn each_once(ranges: &[RangeInclusive<u8>]) -> Vec<u8> {
    let mut seen = [false; 256];
    let all = ranges.iter().cloned().flatten();
    all.filter(|&address| !std::mem::replace(&mut seen[usize::from(address)], true)).collect()
}

pub(crate) fn address(text: &str) -> Result<u8, String> {
    let number = text.trim().parse().ok().and_then(Exact::to_integer);
    number.and_then(|number| u8::try_from(number).ok()).ok_or("expected 0 to 255, or 0x00 to 0xFF".into())
}

pub(crate) fn addresses(text: &str) -> Result<RangeInclusive<u8>, String> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let range = address(first)?..=address(last)?;
    if range.is_empty() { Err("write the lower end of a range first".into()) } else { Ok(range) }
}
