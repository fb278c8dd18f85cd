//! Answers the polls, queries, register reads and register writes that a spec defines.

use cellwire_capture::Record;
use cellwire_spec::model::{Access, Address, Endpoints, Message, Protocol, Raw, Role};

use super::Player;
use crate::codec::{self, Outcome, Payload, Query};
use crate::error::Result;
use crate::simulate::faults::{FaultKind, usual_reason};
use crate::simulate::values::Source;

/// A message from the host, as one battery hears it.
struct Request<'a, 'b> {
    protocol: &'a Protocol,
    message: &'a Message,
    payload: &'b Payload,
    ends: Endpoints,
    battery: usize,
    /// The battery's source address or node id.
    own: u8,
    /// False if it goes to every device.
    is_direct: bool,
}

impl<'a> Player<'a> {
    pub(super) fn answer_request(&mut self, now: i64, index: usize, record: Record) -> Result<()> {
        let Some((id, Outcome::Message(message))) = self.ears[index].hear(record) else { return Ok(()) };
        let (protocol, payload) = (&self.protocols[index], &self.ears[index].payload.clone());
        let message = &protocol.messages[message];
        let ends = message.address.endpoints(id.value());
        let addressee = message.signals.iter().find(|signal| signal.addressee);
        let (target, usual) = match message.address {
            Address::Node { .. } => (Some(ends.source), protocol.nodes.first().copied()),
            _ => {
                let named = addressee.and_then(|signal| signal.field.read(payload.bytes()));
                let target = named.map_or(ends.destination, |address| address as u8);
                ((target != Address::BROADCAST).then_some(target), protocol.device.address)
            }
        };
        let count = self.devices.len().max(1);
        for device in 0..count {
            let (own, battery) =
                (self.devices.get(device).copied().or(usual).unwrap_or(0), index * count + device);
            if target.is_none_or(|target| target == own) {
                let request =
                    Request { protocol, message, payload, ends, battery, own, is_direct: target.is_some() };
                self.answer(now, &request)?;
            }
        }
        Ok(())
    }

    fn answer(&mut self, now: i64, request: &Request<'a, '_>) -> Result<()> {
        let Request { protocol, message, battery, .. } = *request;
        let polled = self.talkers_of(battery, |other| other.answers.as_ref() == Some(&message.name));
        let is_regular_poll = message.period_ms.is_some() && !polled.is_empty();
        // A battery never leaves its usual state, so it ignores what needs another.
        let needs_mode = protocol.modes.iter().any(|mode| mode.required_by.contains(&message.name));
        if !message.implemented || needs_mode || (self.is_deaf(battery, now) && !is_regular_poll) {
            return Ok(());
        }
        match (&message.role, Query::of(message, request.payload)) {
            (Role::Read { .. }, Some(query)) => self.read_entries(now, request, query),
            (Role::Value { .. } | Role::Write { .. }, Some(query)) => self.write_entry(now, request, query),
            _ if polled.is_empty() => self.answer_query(now, request),
            _ => polled.into_iter().try_for_each(|talker| self.answer_with(now, talker)),
        }
    }

    /// Sends the first of the messages that may answer, unless another battery behind the same ids is meant.
    fn answer_query(&mut self, now: i64, request: &Request) -> Result<()> {
        let answers =
            self.talkers_of(request.battery, |other| request.message.answered_by.contains(&other.name));
        let Some(&index) = answers.first() else { return Ok(()) };
        let talker = &mut self.simulation.talkers[index];
        let mut instances =
            talker.message.signals.iter().zip(&talker.sources).filter(|(signal, _)| signal.instance);
        let is_for_another = instances.any(|(signal, source)| {
            let asked = request.message.signal(&signal.name).and_then(|it| it.read(request.payload.bytes()));
            asked.is_some_and(|asked| asked != source.value(now, 0))
        });
        if let Some(refusal) = &talker.message.meanings.refusal
            && let Some(&(success, _)) = refusal.success.ranges().first()
            && !matches!(talker.sources[refusal.signal], Source::Given(_))
        {
            talker.sources[refusal.signal] = Source::Fixed(Raw::Int(success));
        }
        if is_for_another { Ok(()) } else { self.answer_with(now, index) }
    }

    fn entries(&self, battery: usize, query: Query) -> Vec<usize> {
        self.talkers_of(
            battery,
            |other| matches!(other.role, Role::Value { table, key, .. } if query.covers(table, key)),
        )
    }

    fn read_entries(&mut self, now: i64, request: &Request<'a, '_>, query: Query) -> Result<()> {
        let mut values = self.entries(request.battery, query);
        // An entry without signals is a command, and has no value.
        values.retain(|&talker| !self.simulation.talkers[talker].message.signals.is_empty());
        if values.is_empty() || self.has_fault(request.battery, now, &[FaultKind::Refusal]) {
            return self.refuse(now, request, query);
        }
        values.into_iter().try_for_each(|talker| self.answer_with(now, talker))
    }

    /// The battery keeps what is written, and confirms it with the entry's value.
    fn write_entry(&mut self, now: i64, request: &Request<'a, '_>, query: Query) -> Result<()> {
        let Some((_, entry)) = request.protocol.entry_of(request.message) else { return Ok(()) };
        // What another device broadcasts is its own value.
        if entry.access != Access::ReadWrite || !(request.is_direct || entry.broadcast_write) {
            return Ok(());
        }
        if self.has_fault(request.battery, now, &[FaultKind::Refusal]) {
            return self.refuse(now, request, query);
        }
        for talker in self.entries(request.battery, query) {
            self.simulation.talkers[talker].store(request.payload.bytes());
            if request.is_direct {
                self.answer_with(now, talker)?;
            }
        }
        Ok(())
    }

    /// A request to all devices is not refused, because it may be meant for another kind.
    fn refuse(&mut self, now: i64, request: &Request<'a, '_>, query: Query) -> Result<()> {
        let mut replies = request.protocol.messages.iter().filter(|reply| {
            reply.implemented && matches!(reply.role, Role::Reply { table, .. } if table == query.table)
        });
        let found =
            replies.find_map(|reply| Some((reply, reply.meanings.refusal.as_ref()?, usual_reason(reply)?)));
        let Some((reply, refusal, reason)) = found.filter(|_| request.is_direct) else { return Ok(()) };
        let value = |(index, signal)| match index {
            _ if index == refusal.signal => Some(Raw::Int(reason)),
            _ if Some(index) == codec::key_signal(reply) => Some(Raw::Int(query.key.into())),
            _ => Some(Source::new(signal, None, 0).value(now, 0)),
        };
        let values: Vec<_> = reply.signals.iter().enumerate().map(value).collect();
        let mut ends = request.protocol.default_endpoints(reply);
        (ends.source, ends.destination) = (request.own, request.ends.source);
        self.simulation.send(now, reply, ends, &codec::payload(reply, &values)?);
        Ok(())
    }
}
