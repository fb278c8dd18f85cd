//! Registers, objects and other payloads that the guide does not have.

use cellwire_spec::model::{Address, Role, Table};
use rustc_hash::FxHashMap;

use super::causes::{self, OtherRevisions};
use super::query::unknown_entry;
use crate::codec::Query;
use crate::findings::{Code, Finding, Ledger, Topic};
use crate::notice::Severity;
use crate::protocols::Protocols;
use crate::traffic::Arrival;
use crate::wording;

/// Bounds the memory. Past it, revisions are searched again.
const MAX_KEYS: usize = 1 << 16;

#[derive(Clone, Default)]
pub(super) struct Unknown {
    /// By protocol, table and key: what is said of an entry that another revision has.
    causes: FxHashMap<(usize, usize, u32), Option<String>>,
}

impl Unknown {
    #[inline(never)]
    pub fn check_request(
        &mut self,
        protocols: &Protocols,
        arrival: &Arrival,
        index: usize,
        ledger: &mut Ledger,
    ) {
        let (protocol, message) = (&arrival.codec.protocol, &arrival.codec.protocol.messages[index]);
        // A broadcast request may be meant for another kind of device.
        let is_addressed =
            || !message.address.takes_destination() || arrival.endpoints().destination != Address::BROADCAST;
        if matches!(message.role, Role::Read { .. })
            && is_addressed()
            && !arrival.is_for_another_device()
            && let Some(query) = Query::of(message, arrival.payload)
            && !protocol.tables[query.table].entries.iter().any(|entry| query.covers(query.table, entry.key))
        {
            self.report_key(protocols, arrival, (query.table, query.key), Some(index), ledger);
        }
    }

    #[cold]
    pub fn report_unmatched(&mut self, protocols: &Protocols, arrival: &Arrival, ledger: &mut Ledger) {
        let (protocol, route, data) = (&arrival.codec.protocol, arrival.route, arrival.payload.bytes());
        if let Some(entry) = unknown_entry(protocol, arrival) {
            return self.report_key(protocols, arrival, entry, None, ledger);
        }
        let messages = route.messages.iter().map(|&index| &protocol.messages[index]);
        let is_short = messages.clone().all(|message| data.len() < message.min_length);
        let (code, severity, fault) = match is_short {
            true => (Code::Length, Severity::Error, "is too short for any message"),
            false => (Code::UnknownMessage, Severity::Warning, "is none of the guide's messages"),
        };
        let topic = Topic { detail: 1, ..Topic::of(code, severity, arrival.protocol, route.messages[0]) };
        ledger.blame(topic, arrival, || {
            let (id, data) = (wording::id_or_pgn(route.address, arrival.id.value()), wording::hex(data));
            let text =
                format!("a payload on {id} {fault}: {}", if data.is_empty() { "no bytes" } else { &data });
            Finding { value: Some(data), ..topic.finding(text) }
        });
    }

    #[cold]
    fn report_key(
        &mut self,
        protocols: &Protocols,
        arrival: &Arrival,
        (index, key): (usize, u32),
        request: Option<usize>,
        ledger: &mut Ledger,
    ) {
        let (protocol, table) = (&arrival.codec.protocol, &arrival.codec.protocol.tables[index]);
        if self.causes.len() == MAX_KEYS {
            self.causes.clear();
        }
        let cause = self.causes.entry((arrival.protocol, index, key)).or_insert_with(|| {
            let has_key = |other: &Table| other.name == table.name && other.entry(key).is_some();
            let revisions = protocols.revisions(arrival.protocol).iter().enumerate();
            let fitting =
                revisions.filter(|(_, codec)| codec.protocol.tables.iter().any(has_key)).map(|(at, _)| at);
            causes::revision(protocols, arrival.protocol, &OtherRevisions::of(fitting.collect()))
        });
        // Those that another revision has are findings of their own, each with its cause.
        let detail = (index as u64 + 1) << 33 | cause.as_ref().map_or(0, |_| 1 << 32 | u64::from(key));
        let described = table.describe_key(key);
        let (noun, number) = described.split_once(' ').unwrap_or(("entry", &described));
        let general = Topic::general(Code::UnknownMessage, Severity::Warning);
        let topic = Topic { protocol: Some(arrival.protocol), message: request, detail, ..general };
        let entry = ledger.blame(topic, arrival, || {
            let finding = match request {
                Some(request) => topic
                    .finding(format!("asks for {noun} {{}}, which the guide does not have"))
                    .on_message(&protocol.messages[request]),
                None => {
                    topic.finding(format!("the guide's `{}` table does not have {noun} {{}}", table.name))
                }
            };
            Finding { section: table.section.clone(), causes: Vec::from_iter(cause.clone()), ..finding }
        });
        entry.mention(key.into(), || number.into());
    }
}
