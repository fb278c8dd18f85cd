//! Loads the specs that the user names.

use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::Result;
use cellwire_spec::model::Protocol;
use cellwire_spec::{Spec, split_reference};

use super::dbc;
use super::each_once;
use crate::output;

/// A spec, and the revision of it that the user asked for.
pub(crate) struct Named<'a> {
    pub spec: Spec,
    pub revision: Option<&'a str>,
}

impl<'a> Named<'a> {
    /// Takes `ID`, `ID@REV`, `PATH` or `PATH@REV`. The path is that of a spec or a DBC.
    pub fn load(reference: &'a str) -> Result<Self> {
        let (name, revision) = split_reference(reference);
        let spec = if dbc::is_dbc(name) { dbc::spec(Path::new(name))? } else { Spec::find(name)? };
        Ok(Self { spec, revision })
    }

    pub fn protocol(&self) -> Result<Protocol> {
        Ok(self.revision.map_or_else(|| Ok(self.spec.newest()), |name| self.spec.revision(name))?)
    }
}

/// Takes what [`Named::load`] does.
pub(crate) fn protocol(reference: &str) -> Result<Protocol> {
    cellwire_engine::builtin_protocol(reference).map_or_else(|| Named::load(reference)?.protocol(), Ok)
}

/// Loads each reference, with the user's node ids if there are any.
pub(crate) fn protocols(references: &[String], nodes: &[RangeInclusive<u8>]) -> Result<Vec<Protocol>> {
    let protocols = references.iter().map(|reference| protocol(reference));
    Ok(cellwire_engine::with_nodes(protocols.collect::<Result<_>>()?, &each_once(nodes))?)
}

/// The bit rates of those specs that give one.
pub(crate) fn bitrates(references: &[String]) -> Result<Vec<u32>> {
    Ok(protocols(references, &[])?.iter().filter_map(|protocol| protocol.bitrate).collect())
}

/// Fails if writing `output` would destroy one of these specs' files.
pub(crate) fn protect_specs(output: Option<&Path>, references: &[String]) -> Result<()> {
    for reference in references.iter().filter(|_| output.is_some()) {
        match split_reference(reference) {
            (path, _) if dbc::is_dbc(path) => output::protect_inputs(output, [path])?,
            (name, _) if Spec::builtin_ids().any(|id| id == name) => {}
            (name, _) => output::protect_inputs(output, Spec::find(name)?.files())?,
        }
    }
    Ok(())
}
