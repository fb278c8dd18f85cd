//! The messages that share an id, and how a payload picks one of them.

use cellwire_spec::model::{Address, ByteOrder, Message, Part, Protocol, Selector, Transport};

use super::Payload;

/// Up to this many candidates are quicker to scan than to bisect.
const SHORT_LIST: usize = 8;

/// What a frame amounts to. Messages are indexes into the protocol's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// A fragment that completes no message.
    Partial,
    Message(usize),
    /// Too short to decode, or an SDO that is not the object's size.
    BadLength(usize),
    /// No message on the id has these bytes.
    Unmatched,
}

pub(crate) struct Route {
    pub address: Address,
    /// The multi-frame transport of any of its messages, or else [`Transport::Single`].
    pub transport: Transport,
    /// Whether its messages are CAN FD frames.
    pub is_fd: bool,
    pub messages: Vec<usize>,
    single: Vec<Group>,
    joined: Vec<Group>,
}

/// Messages whose selectors cover the same bits among the first 8 bytes.
struct Group {
    mask: u64,
    /// The shortest payload that holds those bits.
    reach: usize,
    /// In order of value.
    candidates: Vec<Candidate>,
}

impl Group {
    fn position_of(&self, value: u64) -> usize {
        self.candidates.partition_point(|candidate| candidate.value < value)
    }
}

struct Candidate {
    value: u64,
    message: usize,
    has_far_selectors: bool,
}

impl Route {
    pub(super) fn new(protocol: &Protocol, messages: Vec<usize>) -> Self {
        let (mut single, mut joined, mut transport) = (Vec::new(), Vec::new(), Transport::Single);
        for &index in &messages {
            let message = &protocol.messages[index];
            if message.transport == Transport::Single {
                add(&mut single, index, message);
            } else {
                transport = message.transport;
                add(&mut joined, index, message);
            }
        }
        let first = &protocol.messages[messages[0]];
        Self { address: first.address, transport, is_fd: first.fd, messages, single, joined }
    }

    /// Whether a frame with this data is a part of a longer payload.
    #[inline]
    pub fn joins(&self, data: &[u8]) -> bool {
        self.transport != Transport::Single && data.first().is_none_or(|&first| self.transport.claims(first))
    }

    /// The message whose selectors the payload has.
    #[inline(always)]
    pub(super) fn select(&self, protocol: &Protocol, payload: &Payload, joined: bool) -> Option<usize> {
        let groups = if joined { &self.joined } else { &self.single };
        for group in groups.iter().filter(|group| payload.len() >= group.reach) {
            let value = payload.word(0) & group.mask;
            let from = if group.candidates.len() > SHORT_LIST { group.position_of(value) } else { 0 };
            let found = group.candidates[from..].iter().find(|candidate| {
                candidate.value == value
                    && (!candidate.has_far_selectors
                        || has_selectors(&protocol.messages[candidate.message], payload))
            });
            if let Some(candidate) = found {
                return Some(candidate.message);
            }
        }
        None
    }

    /// What a whole payload is. One whose length is not `exact` is cut to its message's.
    #[inline(always)]
    pub fn classify(&self, protocol: &Protocol, payload: &mut Payload, joined: bool, exact: bool) -> Outcome {
        let Some(index) = self.select(protocol, payload, joined) else { return Outcome::Unmatched };
        let message = &protocol.messages[index];
        if !exact {
            payload.truncate(message.length);
        }
        let is_wrong_size = message.transport.is_sdo() && payload.len() > message.length;
        if payload.len() < message.min_length || is_wrong_size {
            Outcome::BadLength(index)
        } else {
            Outcome::Message(index)
        }
    }
}

fn add(groups: &mut Vec<Group>, index: usize, message: &Message) {
    let (mut mask, mut value) = (0, 0);
    for selector in &message.selectors {
        let (own_mask, own_value) = in_first_word(selector);
        (mask, value) = (mask | own_mask, value & !own_mask | own_value);
    }
    let at = groups.iter().position(|group| group.mask == mask).unwrap_or_else(|| {
        let reach = 8 - mask.leading_zeros() as usize / 8;
        groups.push(Group { mask, reach, candidates: Vec::new() });
        groups.len() - 1
    });
    let has_far_selectors = message.selectors.iter().any(|selector| selector.field.end() > 8);
    let position = groups[at].position_of(value);
    groups[at].candidates.insert(position, Candidate { value, message: index, has_far_selectors });
}

/// Which bits of the first 8 bytes a selector covers, and their values.
fn in_first_word(Selector { field, value, .. }: &Selector) -> (u64, u64) {
    // Tables have hundreds of these, and writing them bit by bit would slow each start.
    if let [Part { byte, bit, width, order: ByteOrder::Little, .. }] = field.parts[..]
        && field.end() <= 8
    {
        let (start, ones) = (8 * byte as u32 + bit, u64::MAX >> (64 - width));
        return (ones << start, (*value as u64 & ones) << start);
    }
    let [mask, value] = [-1, *value].map(|raw| {
        let mut bytes = [0; 8];
        field.write(&mut bytes, raw);
        u64::from_le_bytes(bytes)
    });
    (mask, value)
}

#[cold]
fn has_selectors(message: &Message, payload: &Payload) -> bool {
    message.selectors.iter().all(|selector| selector.field.read(payload.bytes()) == Some(selector.value))
}
