//! Requests that get no answer, and writes that cannot succeed.

use std::sync::Arc;

use cellwire_spec::model::{Address, Message, Role};

use super::query::{answers, unknown_entry};
use super::refusals;
use super::timing::Timing;
use crate::assign::Unit;
use crate::codec::{self, Codec, Outcome, Query};
use crate::findings::{Code, Finding, Ledger, Topic};
use crate::notice::{Place, Severity};
use crate::traffic::Arrival;
use cellwire_capture::Time;

/// How long an answer may take, in seconds.
pub(super) const PATIENCE: i64 = 2;
/// Bounds the memory and the search. Further requests are not followed.
const MAX_OPEN: usize = 1024;

#[derive(Clone)]
struct Request {
    protocol: usize,
    message: usize,
    channel: u8,
    /// `None` if anyone may answer.
    target: Option<u8>,
    query: Option<Query>,
    place: Place,
    /// In nanoseconds.
    deadline: Option<i64>,
    /// False if another kind of device is asked. Its answer is still no write.
    is_owed: bool,
    is_write: bool,
}

#[derive(Clone)]
pub(super) struct Conversations {
    codecs: Arc<[Codec]>,
    open: Vec<Request>,
}

impl Conversations {
    pub fn new(codecs: Arc<[Codec]>) -> Self {
        Self { codecs, open: Vec::new() }
    }

    #[inline]
    pub fn is_idle(&self) -> bool {
        self.open.is_empty()
    }

    /// Returns whether the message is a host's write.
    #[inline(never)]
    pub fn message(
        &mut self,
        arrival: &Arrival,
        index: usize,
        now: Option<Time>,
        ledger: &mut Ledger,
        timing: &mut Timing,
    ) -> bool {
        let message = &arrival.codec.protocol.messages[index];
        let answered = (!self.open.is_empty()).then(|| {
            self.expire(now, ledger, timing);
            let query = Query::of(message, arrival.payload)
                .filter(|_| matches!(message.role, Role::Value { .. } | Role::Reply { .. }));
            self.close(arrival, |request, asked| {
                asked.answered_by.contains(&message.name)
                    || request
                        .query
                        .zip(query)
                        .is_some_and(|(asked, given)| asked.covers(given.table, given.key))
            })
        });
        let answered = answered.flatten();
        if let Some(refusal) =
            message.meanings.refusal.as_ref().filter(|_| arrival.outcome == Outcome::Message(index))
        {
            refusals::check(arrival, index, refusal, answered, ledger);
        }
        let is_write = match message.role {
            Role::Write { .. } => true,
            Role::Value { .. } => answered.is_none() && is_from_host_to_device(arrival),
            _ => false,
        };
        if is_write && codec::is_read_only(&arrival.codec.protocol, message) {
            let topic = Topic::of(Code::Sequence, Severity::Error, arrival.protocol, index);
            let finding =
                || topic.finding("is written by a host, but it is read-only".into()).on_message(message);
            ledger.blame(topic, arrival, finding);
        }
        // A write by broadcast, or to what is read-only, has no answer to wait for.
        let is_request = match message.role {
            Role::Read { .. } | Role::Write { .. } => true,
            Role::Value { .. } if is_write => !codec::is_read_only(&arrival.codec.protocol, message),
            _ => !message.answered_by.is_empty(),
        };
        if is_request {
            self.ask(arrival, (index, is_write), now, timing);
        }
        is_write
    }

    /// The start of a long answer, or an entry that the guide lacks, is an answer too.
    #[inline]
    pub fn undecoded(&mut self, arrival: &Arrival, now: Option<Time>, ledger: &mut Ledger, timing: &Timing) {
        if !self.is_idle() {
            self.take_as_answer(arrival, now, ledger, timing);
        }
    }

    #[inline(never)]
    fn take_as_answer(&mut self, arrival: &Arrival, now: Option<Time>, ledger: &mut Ledger, timing: &Timing) {
        self.expire(now, ledger, timing);
        let protocol = &arrival.codec.protocol;
        let mut messages = arrival.route.messages.iter().map(|&index| &protocol.messages[index]);
        if arrival.route.transport.is_sdo()
            && !messages.any(|message| matches!(message.role, Role::Value { .. }))
        {
            return;
        }
        let entry =
            (arrival.outcome == Outcome::Unmatched).then(|| unknown_entry(protocol, arrival)).flatten();
        // The transport protocol may take longer over an answer than we wait for one.
        let is_under_way = |asked: &Message| {
            let mut carried = arrival.route.messages.iter().filter(|_| arrival.step.is_carried);
            carried.any(|&index| asked.answered_by.contains(&protocol.messages[index].name))
        };
        self.close(arrival, |request, message| match (request.query, entry) {
            _ if is_under_way(message) => true,
            (Some(asked), Some((table, key))) => asked.covers(table, key),
            (asked, _) => asked.is_some() && arrival.route.transport.is_sdo(),
        });
    }

    #[cold]
    fn ask(
        &mut self,
        arrival: &Arrival,
        (index, is_write): (usize, bool),
        now: Option<Time>,
        timing: &mut Timing,
    ) {
        let message = &arrival.codec.protocol.messages[index];
        let target = match message.address {
            Address::Node { .. } => arrival.source(),
            _ => Some(arrival.endpoints().destination).filter(|address| *address != Address::BROADCAST),
        };
        let mut asked = answers(&arrival.codec.protocol, index, arrival.payload).peekable();
        // A broadcast for something that the guide lacks is meant for another kind of device.
        let is_for_others = target.is_none() && asked.peek().is_none();
        asked.for_each(|answer| timing.expect_extra(arrival.protocol, answer));
        if self.open.len() < MAX_OPEN && !is_for_others && arrival.outcome == Outcome::Message(index) {
            self.open.push(Request {
                protocol: arrival.protocol,
                message: index,
                channel: arrival.record.channel_index(),
                place: Place::of(arrival.record),
                deadline: now.map(|now| now.nanos() + PATIENCE * 1_000_000_000),
                is_owed: !arrival.is_for_another_device(),
                is_write,
                target,
                query: Query::of(message, arrival.payload),
            });
        }
    }

    /// If the arrival answers any request, returns whether that was a write.
    fn close(&mut self, arrival: &Arrival, answers: impl Fn(&Request, &Message) -> bool) -> Option<bool> {
        let mut answered = None;
        self.open.retain(|request| {
            let is_from_target =
                request.target.is_none() || arrival.source().is_none() || request.target == arrival.source();
            let is_on_same_bus =
                (request.protocol, request.channel) == (arrival.protocol, arrival.record.channel_index());
            let is_answered = is_on_same_bus
                && is_from_target
                && answers(request, &arrival.codec.protocol.messages[request.message]);
            answered = is_answered.then_some(request.is_write).or(answered);
            !is_answered
        });
        answered
    }

    fn expire(&mut self, now: Option<Time>, ledger: &mut Ledger, timing: &Timing) {
        let is_late = |request: &&Request| {
            request.deadline.zip(now).is_some_and(|(deadline, now)| now.nanos() > deadline)
        };
        let late = self.open.iter().take_while(is_late).count();
        for request in self.open.drain(..late).filter(|request| request.is_owed) {
            report(&self.codecs[request.protocol], &request, timing, ledger);
        }
    }

    /// A request near the end may have been answered after it.
    pub fn end_recording(&mut self, ledger: &mut Ledger, timing: &Timing) {
        self.expire(timing.latest(), ledger, timing);
        self.open.clear();
    }
}

#[inline]
fn is_from_host_to_device(arrival: &Arrival) -> bool {
    let (ends, channel) = (arrival.endpoints(), arrival.record.channel_index());
    let is_device =
        |address| arrival.assignment.is_member(Unit { channel, source: Some(address) }, arrival.protocol);
    ends.destination != Address::BROADCAST
        && match is_device(ends.source) {
            true => arrival.codec.protocol.device.address == Some(ends.destination),
            false => true,
        }
}

fn report(codec: &Codec, request: &Request, timing: &Timing, ledger: &mut Ledger) {
    let topic = Topic::of(Code::NoResponse, Severity::Warning, request.protocol, request.message);
    let topic = Topic { detail: request.target.map_or(0, |target| 1 + u64::from(target)), ..topic };
    let message = &codec.protocol.messages[request.message];
    let query = request.query.filter(|_| matches!(message.role, Role::Read { .. }));
    let entry = ledger.count(topic, request.target, || {
        let what =
            if request.is_write { "is written, but the write " } else { query.map_or("", |_| "for {} ") };
        let whom = request.target.map(|target| format!(" from 0x{target:02X}"));
        let text = format!("{what}gets no answer{} within {PATIENCE} s", whom.unwrap_or_default());
        let silent =
            request.target.filter(|&target| !timing.has_heard(request.protocol, request.channel, target));
        Finding {
            first: Some(request.place.clone()),
            diagnosed: request.is_write.then_some(Severity::Error),
            causes: Vec::from_iter(silent.map(|target| {
                format!("nothing has come from 0x{target:02X}: is that the battery's address?")
            })),
            ..topic.finding(text).on_message(message)
        }
    });
    if let Some(query) = query {
        entry.mention(query.key.into(), || query.name(&codec.protocol));
    }
}
