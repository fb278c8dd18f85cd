//! One sender of one message.

use cellwire_spec::model::{Endpoints, Message, Protocol, Raw, Role, Sender};

use super::battery::Battery;
use super::faults::{FaultKind, Planted, Target};
use super::panel::Panel;
use super::swap::swap_bytes;
use super::time::SECOND;
use super::values::Source;
use crate::codec::{self, Claim};
use crate::error::Result;

/// A message is late by up to this part of its period.
const JITTER: i64 = 200;

pub(super) struct Talker<'a> {
    pub protocol: &'a Protocol,
    pub message: &'a Message,
    pub endpoints: Endpoints,
    /// The index of the battery that sends the message, or that it is sent to.
    pub battery: usize,
    pub sources: Vec<Source>,
    pub panel: Panel<'a>,
    /// The times of its first turn, between its turns, and after its last, in nanoseconds.
    pub start: i64,
    pub period: Option<i64>,
    pub end: i64,
    turns: u64,
    /// What the panel showed when the message was last sent.
    shown: Option<Vec<(usize, i128)>>,
}

impl<'a> Talker<'a> {
    pub fn new(
        protocol: &'a Protocol,
        message: &'a Message,
        endpoints: Endpoints,
        battery: usize,
        sources: Vec<Source>,
    ) -> Self {
        Self {
            protocol,
            message,
            endpoints,
            battery,
            panel: Panel::new(message, &sources),
            sources,
            start: 0,
            period: period_of(message),
            end: i64::MAX,
            turns: 0,
            shown: None,
        }
    }

    /// The payload to send at this time, unless the talker has nothing new or a fault silences it.
    pub fn speak(&mut self, time: i64, battery: &mut Battery) -> Result<Option<Vec<u8>>> {
        let is_batterys = self.message.sender != Sender::Host;
        let is_on = |fault: &&Planted| is_batterys && fault.window.contains(time);
        if battery.faults.iter().filter(is_on).any(|fault| self.is_silenced_by(fault)) {
            return Ok(None);
        }
        if !self.panel.is_empty() {
            battery.advance(time);
        }
        let shown: Vec<_> = self.panel.show(battery).collect();
        if self.period.is_none() && self.shown.as_ref() == Some(&shown) {
            return Ok(None);
        }
        let mut payload = self.payload(time, &shown)?;
        self.shown = Some(shown);
        if battery.faults.iter().filter(is_on).any(|fault| fault.kind == FaultKind::SwappedBytes) {
            swap_bytes(self.message, &mut payload);
        }
        Ok(Some(payload))
    }

    /// The same for a message that is asked for, and so is sent even if it has nothing new.
    pub fn answer(&mut self, time: i64, battery: &mut Battery) -> Result<Option<Vec<u8>>> {
        self.shown = None;
        self.speak(time, battery)
    }

    /// Keeps the values in a payload that a host has written.
    pub fn store(&mut self, payload: &[u8]) {
        for (signal, source) in self.message.signals.iter().zip(&mut self.sources) {
            if let Some(raw) = signal.read(payload) {
                *source = Source::Given(raw);
            }
        }
    }

    /// Moves the message's counters on.
    pub fn count_turn(&mut self) {
        self.turns += 1;
    }

    fn is_silenced_by(&self, fault: &Planted) -> bool {
        match &fault.target {
            _ if matches!(fault.kind, FaultKind::Silent | FaultKind::Pause) => true,
            Target::Exchange(exchange) => {
                exchange.withheld.iter().any(|answer| std::ptr::eq(*answer, self.message))
            }
            _ => false,
        }
    }

    /// The signals in `shown` have those raw values, and the rest have their sources'.
    pub fn payload(&self, time: i64, shown: &[(usize, i128)]) -> Result<Vec<u8>> {
        let value =
            |(index, source): (usize, &Source)| match shown.iter().find(|(signal, _)| *signal == index) {
                Some((_, raw)) => Some(Raw::Int(*raw)),
                None => Some(source.value(time, self.turns)),
            };
        let mut values: Vec<_> = self.sources.iter().enumerate().map(value).collect();
        let claim = |index: usize| match self.sources[index] {
            Source::Given(_) => Claim::Given,
            _ if shown.iter().any(|(signal, _)| *signal == index) => Claim::Meant,
            _ => Claim::Arbitrary,
        };
        codec::reconcile(self.message, &mut values, claim);
        codec::payload(self.message, &values)
    }

    pub fn next_turn(&mut self, random: &mut fastrand::Rng) -> Option<i64> {
        self.count_turn();
        let since_start = match self.period {
            Some(period) => {
                // An answer must not overtake its poll.
                let wait = if self.message.answers.is_some() { period / JITTER + 1 } else { 0 };
                period * self.turns as i64 + wait + random.i64(0..=period / JITTER)
            }
            None if self.is_sent_on_change() => SECOND * self.turns as i64,
            None => return None,
        };
        Some(self.start.saturating_add(since_start)).filter(|due| *due < self.end)
    }

    /// What a message without a period says of the battery must not go stale.
    fn is_sent_on_change(&self) -> bool {
        !self.panel.is_empty() && (self.message.on_change || self.message.meanings.describe_system())
    }
}

/// In nanoseconds. A broadcast measurement for which the guide gives no period is sent each second.
fn period_of(message: &Message) -> Option<i64> {
    let varies =
        message.signals.iter().any(|signal| signal.typical.as_ref().is_some_and(|(low, high)| low != high));
    message
        .period_ms
        .or((varies && message.role == Role::Plain).then_some(1000))
        .map(|period| i64::from(period) * 1_000_000)
}
