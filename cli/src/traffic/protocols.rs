//! The protocols that a command works with.

use std::cell::OnceCell;
use std::ops::RangeInclusive;
use std::rc::Rc;

use anyhow::Result;
use cellwire_spec::Spec;
use cellwire_spec::model::Address;

use crate::codec::Codec;
use crate::options;

const BUILTINS: &[Builtin] = include!(concat!(env!("OUT_DIR"), "/builtins.rs"));

struct Builtin {
    name: &'static str,
    ids: &'static [u32],
    pgns: &'static [u32],
}

impl Builtin {
    fn may_have(&self, id: u32) -> bool {
        self.ids.contains(&id) || self.pgns.contains(&Address::pgn_of(id))
    }
}

pub(crate) struct Protocols {
    pub codecs: Rc<[Codec]>,
    references: Vec<String>,
    revisions: Vec<OnceCell<Vec<Codec>>>,
}

impl Protocols {
    /// Those that the user named. Otherwise all that are built in, or with `only_ids` those that have any of them.
    pub fn load(
        references: &[String],
        nodes: &[RangeInclusive<u8>],
        only_ids: Option<&[u32]>,
    ) -> Result<Self> {
        let mut references = references.to_vec();
        if references.is_empty() {
            let needed = BUILTINS
                .iter()
                .filter(|builtin| only_ids.is_none_or(|ids| ids.iter().any(|id| builtin.may_have(*id))));
            references.extend(needed.map(|builtin| builtin.name.to_owned()));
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
