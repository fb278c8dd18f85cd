//! The protocols that a command works with.

use std::cell::OnceCell;
use std::ops::RangeInclusive;
use std::rc::Rc;

use anyhow::Result;
use cellwire_spec::Spec;

use crate::codec::Codec;
use crate::options;

pub(crate) struct Protocols {
    pub codecs: Rc<[Codec]>,
    references: Vec<String>,
    revisions: Vec<OnceCell<Vec<Codec>>>,
}

impl Protocols {
    /// Those that the user named, or else all that are built in.
    pub fn load(references: &[String], nodes: &[RangeInclusive<u8>]) -> Result<Self> {
        let mut references = references.to_vec();
        if references.is_empty() {
            references.extend(Spec::builtin_ids().map(String::from));
        }
        let codecs: Rc<[Codec]> =
            options::protocols(&references, nodes)?.into_iter().map(Codec::new).collect();
        Ok(Self { revisions: codecs.iter().map(|_| OnceCell::new()).collect(), codecs, references })
    }

    /// Every revision of a protocol, oldest first, or none if it has no history.
    pub fn revisions(&self, index: usize) -> &[Codec] {
        self.revisions[index].get_or_init(|| {
            let protocol = &self.codecs[index].protocol;
            let spec = options::spec(&self.references[index], protocol)
                .ok()
                .filter(|_| protocol.revisions.len() > 1);
            let all = spec.iter().flat_map(Spec::protocols);
            all.filter_map(|revision| revision.with_nodes(&protocol.nodes).ok()).map(Codec::new).collect()
        })
    }
}
