//! The protocols that a job works with.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use cellwire_capture::Id;
use cellwire_spec::model::{Address, Message, Protocol};
use cellwire_spec::{Spec, names, pack};

use crate::codec::{Codec, Transfers};
use crate::error::{Error, ErrorKind, Result};

static BUILTINS: &[Builtin] = include!(concat!(env!("OUT_DIR"), "/builtins.rs"));

/// The newest revision of a built-in protocol, as the build has compiled it.
struct Builtin {
    name: &'static str,
    ids: &'static [u32],
    pgns: &'static [u32],
    packed: &'static [u8],
}

impl Builtin {
    fn load(&self) -> (Protocol, History) {
        let protocol = pack::unpack(self.packed).expect("the build script has packed a protocol");
        (protocol, History::Builtin(self.name))
    }

    fn may_have(&self, id: Id) -> bool {
        // The transport protocol may carry any PGN.
        self.ids.contains(&id.value())
            || self.pgns.contains(&Address::pgn_of(id.value()))
            || (Transfers::has(id) && !self.pgns.is_empty())
    }
}

/// Whether a built-in protocol has this very id, and not just its PGN.
pub(crate) fn is_builtin_id(id: Id) -> bool {
    BUILTINS.iter().any(|builtin| builtin.ids.contains(&id.value()))
}

/// Which protocols and devices an [`Analyzer`](crate::Analyzer) looks at.
/// By default it detects any of the built-in protocols, from any device.
#[derive(Debug, Default)]
pub struct Setup {
    named: Vec<(Protocol, History)>,
    pub(crate) sources: Vec<u8>,
    nodes: Vec<u8>,
    only_ids: Option<Vec<Id>>,
}

/// Where a protocol's other revisions come from. Few captures need them, so they are compiled late.
#[derive(Debug)]
enum History {
    None,
    Builtin(&'static str),
    Given(Box<Spec>),
}

impl Setup {
    /// Detects any of the built-in protocols, from any device.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads the traffic as a revision of this spec, or as its newest, instead of detecting the protocol.
    /// Call it again for each further protocol on the bus.
    pub fn spec(mut self, spec: Spec, revision: Option<&str>) -> Result<Self> {
        let protocol = revision.map_or_else(|| Ok(spec.newest()), |name| spec.revision(name))?;
        self.named.push((protocol, History::Given(spec.into())));
        Ok(self)
    }

    /// The same as [`Setup::spec`] for the newest revision of a built-in protocol. It starts sooner.
    pub fn builtin(mut self, id: &str) -> Result<Self> {
        let Some(builtin) = BUILTINS.iter().find(|builtin| builtin.name == id) else {
            return self.spec(Spec::builtin(id)?, None);
        };
        self.named.push(builtin.load());
        Ok(self)
    }

    /// The same as [`Setup::spec`] for a lone protocol. Findings then cannot point to other revisions.
    pub fn protocol(mut self, protocol: Protocol) -> Self {
        self.named.push((protocol, History::None));
        self
    }

    /// Looks only at the devices with these source addresses or node ids.
    pub fn sources(self, sources: impl IntoIterator<Item = u8>) -> Self {
        Self { sources: sources.into_iter().collect(), ..self }
    }

    /// Listens for these node ids instead of those in the spec.
    pub fn nodes(self, nodes: impl IntoIterator<Item = u8>) -> Self {
        Self { nodes: nodes.into_iter().collect(), ..self }
    }

    /// Promises that the frames have no other ids than these. The analyzer then starts sooner, because
    /// it loads only the built-in protocols that have one of them.
    pub fn only_ids(self, ids: impl IntoIterator<Item = Id>) -> Self {
        Self { only_ids: Some(ids.into_iter().collect()), ..self }
    }

    pub(crate) fn names_protocols(&self) -> bool {
        !self.named.is_empty()
    }
}

pub(crate) struct Protocols {
    pub codecs: Arc<[Codec]>,
    histories: Vec<(History, OnceLock<Vec<Codec>>)>,
}

impl Protocols {
    pub fn load(setup: Setup) -> Result<Self> {
        let Setup { mut named, sources, nodes, only_ids } = setup;
        // The checks of sources and nodes below need every protocol.
        if named.is_empty() && nodes.is_empty() && sources.is_empty() {
            return Ok(Self::builtin_for(only_ids.as_deref()));
        } else if named.is_empty() {
            named = BUILTINS.iter().map(Builtin::load).collect();
        }
        let (protocols, histories): (Vec<_>, Vec<_>) = named.into_iter().unzip();
        let mut messages = protocols.iter().flat_map(|protocol| &protocol.messages);
        if !sources.is_empty() && messages.all(|message| matches!(message.address, Address::Fixed { .. })) {
            let error = Error::new(ErrorKind::Addressing, "the protocol's ids hold no source address");
            return Err(error.advise("Leave out --source"));
        }
        Ok(Self {
            codecs: with_nodes(protocols, &nodes)?.into_iter().map(Codec::new).collect(),
            histories: histories.into_iter().map(|history| (history, OnceLock::new())).collect(),
        })
    }

    /// The built-in protocols that may have one of these ids, or all of them.
    fn builtin_for(ids: Option<&[Id]>) -> Self {
        /// The next job often needs the same, and a process that ends need not take them apart.
        static LAST: Mutex<Option<Arc<[Codec]>>> = Mutex::new(None);

        let is_wanted = |builtin: &&Builtin| ids.is_none_or(|ids| ids.iter().any(|id| builtin.may_have(*id)));
        let wanted = BUILTINS.iter().filter(is_wanted);
        let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
        last.take_if(|codecs| !codecs.iter().map(|it| &it.protocol.id).eq(wanted.clone().map(|it| it.name)));
        let codecs = last.get_or_insert_with(|| wanted.clone().map(|it| Codec::new(it.load().0)).collect());
        let histories = wanted.map(|builtin| (History::Builtin(builtin.name), OnceLock::new()));
        Self { codecs: codecs.clone(), histories: histories.collect() }
    }

    /// Every revision of a protocol, oldest first, or none if it has no history.
    pub fn revisions(&self, index: usize) -> &[Codec] {
        let (protocol, (history, revisions)) = (&self.codecs[index].protocol, &self.histories[index]);
        revisions.get_or_init(|| {
            let all = match history {
                History::Builtin(id) if protocol.revisions.len() > 1 => builtin_revisions(id),
                History::Given(spec) if protocol.revisions.len() > 1 => spec.protocols(),
                _ => Vec::new(),
            };
            let all = all.into_iter().filter_map(|revision| revision.with_nodes(&protocol.nodes).ok());
            all.map(Codec::new).collect()
        })
    }
}

/// The newest revision of a built-in protocol. It is the same as the spec gives, but comes sooner.
pub fn builtin_protocol(id: &str) -> Option<Protocol> {
    BUILTINS.iter().find(|builtin| builtin.name == id).map(|builtin| builtin.load().0)
}

fn builtin_revisions(id: &str) -> Vec<Protocol> {
    Spec::builtin(id).map(|spec| spec.protocols()).unwrap_or_default()
}

/// The same protocols, listening for these node ids. An empty list changes nothing.
pub fn with_nodes(protocols: Vec<Protocol>, nodes: &[u8]) -> Result<Vec<Protocol>> {
    if nodes.is_empty() {
        return Ok(protocols);
    }
    if !protocols.iter().any(has_nodes) {
        let error = Error::new(ErrorKind::Addressing, "the protocol has no node ids");
        return Err(error.advise("Leave out --node, or use --source"));
    }
    let conflict = |cause| Error::new(ErrorKind::Addressing, cause).advise("Give --node other ids");
    let allows = |protocol: &Protocol, node: &u8| !protocol.fixed_nodes || protocol.nodes.contains(node);
    let is_taken = |node| protocols.iter().any(|protocol| has_nodes(protocol) && allows(protocol, node));
    let are_all_taken = nodes.iter().all(is_taken);
    let renumber = |protocol: Protocol| {
        // A node id that one protocol lacks is no mistake if it is meant for another.
        let own: Vec<u8> =
            nodes.iter().copied().filter(|node| !are_all_taken || allows(&protocol, node)).collect();
        match has_nodes(&protocol) && !own.is_empty() {
            true => protocol.with_nodes(&own).map_err(conflict),
            false => Ok(protocol),
        }
    };
    protocols.into_iter().map(renumber).collect()
}

pub(crate) fn has_nodes(protocol: &Protocol) -> bool {
    protocol.messages.iter().any(|message| matches!(message.address, Address::Node { .. }))
}

/// The message with this name. The error suggests a similar name, or a revision that has it.
pub fn find_message<'a>(protocol: &'a Protocol, name: &str) -> Result<&'a Message> {
    protocol.message(name).ok_or_else(|| {
        let revisions = builtin_revisions(&protocol.id);
        let hint = match revisions.iter().find(|revision| revision.message(name).is_some()) {
            Some(revision) => format!(", but {} has it", revision.reference()),
            None => names::did_you_mean(name, protocol.messages.iter().map(|message| message.name.as_str())),
        };
        Error::new(ErrorKind::UnknownName, format!("{} has no message `{name}`{hint}", protocol.reference()))
            .advise("`cellwire show` lists a protocol's messages")
    })
}
