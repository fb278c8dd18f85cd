//! Segmented SDO transfers that are begun, and then neither finished nor aborted.

use cellwire::transport::sdo;
use cellwire_capture::Time;
use cellwire_spec::model::Transport;

use super::conversations::PATIENCE;
use crate::codec::{Codec, Content, Outcome, Query};
use crate::findings::{Code, Finding, Ledger, Topic};
use crate::notice::{Place, Severity};
use crate::traffic::Arrival;

/// A node has one transfer at a time, which bounds the list.
#[derive(Clone, Default)]
pub(super) struct Stalls(Vec<Transfer>);

#[derive(Clone)]
struct Transfer {
    /// A protocol, a channel and a node id.
    node: (usize, u8, Option<u8>),
    query: Option<Query>,
    is_write: bool,
    start: Place,
    last: Option<Time>,
    is_hosts_turn: bool,
}

impl Stalls {
    /// Takes each frame on an id that SDOs use. Returns whether it reports that the transfer before it broke off.
    #[cold]
    pub fn follow(&mut self, arrival: &Arrival, ledger: &mut Ledger) -> bool {
        let (protocol, transport) = (&arrival.codec.protocol, arrival.route.transport);
        let node = (arrival.protocol, arrival.record.channel_index(), arrival.source());
        let open =
            self.0.iter().position(|transfer| transfer.node == node).map(|index| self.0.swap_remove(index));
        let Some(Content { data: &[command, ref rest @ ..], .. }) = Content::of(arrival.record.event())
        else {
            return false;
        };
        let is_from_host = transport == Transport::SdoDownload;
        let is_first = command & sdo::SPECIFIER == if is_from_host { sdo::DOWNLOAD } else { sdo::UPLOAD };
        let is_unfinished = arrival.outcome == Outcome::Partial;
        if arrival.step.fault.is_some() || is_first {
            self.0.extend((is_first && is_unfinished).then(|| Transfer {
                node,
                query: Query::in_payload(protocol, arrival.route, rest),
                is_write: is_from_host,
                start: Place::of(arrival.record),
                last: arrival.now,
                is_hosts_turn: !is_from_host,
            }));
            let abandoned = open.filter(|_| is_first);
            return abandoned
                .map(|transfer| transfer.report(arrival.codec, Severity::Error, ledger))
                .is_some();
        }
        let is_over = command == sdo::ABORT || (arrival.step.joined && !is_unfinished);
        self.0.extend(open.filter(|_| !is_over).map(|open| Transfer {
            last: arrival.now,
            is_hosts_turn: !is_from_host,
            ..open
        }));
        false
    }

    /// A transfer near the end may have gone on after it.
    pub fn end_recording(&mut self, codecs: &[Codec], end: Option<Time>, ledger: &mut Ledger) {
        for transfer in self.0.drain(..) {
            if transfer
                .last
                .zip(end)
                .is_some_and(|(last, end)| end.nanos() - last.nanos() > PATIENCE * 1_000_000_000)
            {
                let codec = &codecs[transfer.node.0];
                transfer.report(codec, Severity::Warning, ledger);
            }
        }
    }
}

impl Transfer {
    fn report(self, codec: &Codec, severity: Severity, ledger: &mut Ledger) {
        let protocol = &codec.protocol;
        let name = self.query.map_or("an object".into(), |query| query.name(protocol));
        let (party, omission) = match (self.is_hosts_turn, self.is_write) {
            (true, false) => (&protocol.host.name, "ask for the next segment"),
            (true, true) => (&protocol.host.name, "send the next segment"),
            (false, false) => (&protocol.device.name, "send the next segment"),
            (false, true) => (&protocol.device.name, "confirm the last frame"),
        };
        let kind = if self.is_write { "write to" } else { "read of" };
        let text = format!("the {kind} {name} stalls, because the {party} does not {omission}");
        let detail = self.query.map_or(0, |query| u64::from(query.key) + 1);
        let topic =
            Topic { protocol: Some(self.node.0), detail, ..Topic::general(Code::Transport, severity) };
        ledger.count(topic, self.node.2, || Finding { first: Some(self.start), ..topic.finding(text) });
    }
}
