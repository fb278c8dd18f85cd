//! Keeps the latest payload of each message, and a few earlier ones for its trend.

use std::collections::{BTreeMap, VecDeque};

use cellwire_capture::Time;
use cellwire_spec::model::Sender;

use crate::decode::{Decoded, Sink};

/// How many steps a trend has.
pub const TREND_LENGTH: usize = 20;
/// The length of one step in nanoseconds, so that a trend covers a minute.
pub(super) const TREND_STEP: i64 = 3_000_000_000;
/// Bounds the memory. Further messages of further senders are not shown.
const MAX_POSTS: usize = 1024;

/// Batteries sort before their hosts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Author {
    pub is_host: bool,
    pub channel: u8,
    pub protocol: usize,
    pub source: Option<u8>,
}

#[derive(Default)]
pub(super) struct Board {
    /// By sender, instance and message.
    pub posts: BTreeMap<(Author, Option<i128>, usize), Post>,
    pub is_full: bool,
}

#[derive(Default)]
pub(super) struct Post {
    /// The last payload of each step, oldest first. It is never empty.
    pub samples: VecDeque<(Option<Time>, Vec<u8>)>,
    /// The indexes of the signals that are in doubt.
    pub unsure: Vec<usize>,
}

impl Sink for Board {
    fn message(&mut self, decoded: &Decoded) {
        let ((protocol, index), message, record) = (decoded.indexes, decoded.message(), decoded.record());
        let is_host = message.sender == Sender::Host;
        let author = Author { is_host, channel: record.channel_index(), protocol, source: decoded.source() };
        let instance = message.signals.iter().find(|signal| signal.instance || signal.addressee);
        let key = (author, instance.and_then(|signal| signal.field.read(decoded.payload())), index);
        if self.posts.len() == MAX_POSTS && !self.posts.contains_key(&key) {
            self.is_full = true;
            return;
        }
        let (post, time) = (self.posts.entry(key).or_default(), record.time());
        let step = |time: Option<Time>| time.map(|time| time.nanos().div_euclid(TREND_STEP));
        let spare = match post.samples.back().map(|(last, _)| step(*last)) {
            Some(last) if last == step(time) => post.samples.pop_back(),
            // The clock was set back.
            Some(last) if last > step(time) => post.samples.drain(..).next(),
            _ if post.samples.len() > TREND_LENGTH => post.samples.pop_front(),
            _ => None,
        };
        let mut payload = spare.map(|(_, payload)| payload).unwrap_or_default();
        decoded.payload().clone_into(&mut payload);
        post.samples.push_back((time, payload));
        decoded.unsure.clone_into(&mut post.unsure);
    }
}
