//! A battery as it was at the end of a capture.

use std::time::Duration;

use cellwire_spec::model::{Measure, State};

use super::direction::Direction;
use super::memory::{Memory, Said};
use super::permission::Stop;
use super::plan::{path, signal_at};
use super::streak::moment;
use super::watch::Watch;
use crate::assign::Mismatch;
use crate::codec::Codec;
use crate::notice::Severity;
use crate::wording;

/// A battery as it was at the end of a capture, in the same terms for every protocol.
///
/// A number is `None` if the protocol lacks it, or if it was not sent, not available, stale or impossible.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Battery {
    /// The protocol, as `ID` or `ID@REV`.
    pub protocol: String,
    /// The channel of the capture, if that has several.
    pub channel: Option<String>,
    /// Its source address or node id.
    pub source: Option<u8>,
    /// Which of the batteries behind one address it is.
    pub instance: Option<u64>,
    /// In V.
    pub voltage: Option<f64>,
    /// In A, and positive while charging.
    pub current: Option<f64>,
    /// In degC. If the battery gives none for the whole, it is that of the warmest cell.
    pub temperature: Option<f64>,
    /// The state of charge, in %.
    pub soc: Option<f64>,
    /// The state of health, in %.
    pub soh: Option<f64>,
    /// The number of cells in series, or else the number of all cells.
    pub cell_count: Option<u32>,
    /// Whether it may be charged.
    pub charge: Allowance,
    /// Whether it may be discharged.
    pub discharge: Allowance,
    /// Whether it asks to be charged now, from the grid if need be.
    pub requests_charge: bool,
    /// The names of the faults that it reports.
    pub faults: Vec<String>,
    /// The names of the warnings that it reports.
    pub warnings: Vec<String>,
    /// The numbers that may be wrong, because they contradict others or their reading is a guess.
    pub unsure: Vec<Measure>,
    /// The time from its first message to its last, if the capture has timestamps.
    pub heard_for: Option<Duration>,
    /// For how long it had been silent when the capture ended, if its values had gone stale by then.
    pub silent_for: Option<Duration>,
    pub(crate) host: Host,
    /// The messages that would report its faults, and that it owes but does not send.
    pub(crate) lacking_fault_messages: Vec<String>,
}

impl Battery {
    pub(crate) fn meet(&mut self, mismatches: &[Mismatch]) {
        let own =
            mismatches.iter().find(|mismatch| self.protocol.split('@').next() == Some(&mismatch.battery));
        self.host.speaks = own.map(|mismatch| (mismatch.severity, mismatch.host_protocols()));
    }
}

/// What is known of the other end of the link.
#[derive(Clone, Debug, Default)]
pub(crate) struct Host {
    pub name: String,
    /// Whether the guide has it send anything unasked.
    pub is_expected: bool,
    pub is_heard: bool,
    pub silent_for: Option<Duration>,
    /// Whether the battery is silent only because the host no longer polls it.
    pub has_stopped_asking: bool,
    /// The other protocol that it speaks, if the two ends do not match.
    pub speaks: Option<(Severity, String)>,
}

/// Whether a battery lets current flow in one direction.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Allowance {
    /// It is `None` if the capture does not tell. Never take that for a yes.
    pub is_allowed: Option<bool>,
    /// The highest current, in A, as a magnitude. It is the battery's number even where a flag forbids all current.
    pub current_limit: Option<f64>,
    /// The voltage at which to stop, in V.
    pub voltage_limit: Option<f64>,
    /// Why no current may flow, or why that is not known.
    pub reason: Option<String>,
    /// Since when no current may flow, from the start of a capture that has timestamps.
    pub since: Option<Duration>,
    /// Whether the current is stopped only because the battery is full or empty.
    pub is_normal: bool,
    /// `since` in words, or else the line.
    pub(crate) since_text: Option<String>,
    /// The index of a message that the battery owes, and without which the answer is unknown.
    pub(crate) lacking: Option<usize>,
}

/// What a battery is seen against.
pub(super) struct Backdrop<'a> {
    pub codec: &'a Codec,
    /// The end of the capture, if it has timestamps.
    pub end: Option<i64>,
    /// Whether the numbers of a message come with their bytes swapped.
    pub is_swapped: &'a dyn Fn(usize) -> bool,
    /// Whether another protocol fits just as well. That one may have no permissions to send.
    pub has_rival: bool,
    pub unsure: Vec<Measure>,
}

pub(super) fn nanoseconds(count: i64) -> Duration {
    Duration::from_nanos(count.max(0).unsigned_abs())
}

impl Backdrop<'_> {
    pub fn portray(self, watch: &Watch) -> Battery {
        let memory = &watch.memory;
        let value = |measure| self.last_value(memory, measure);
        let silence =
            self.end.map(|end| end - memory.last.at).filter(|silence| *silence > shortest_lifetime(memory));
        let [charge, discharge] = Direction::BOTH.map(|direction| self.allowance(watch, direction, silence));
        let cell_count = memory.cells_in_series().or(value(Measure::TotalCellCount));
        Battery {
            protocol: self.codec.protocol.reference(),
            voltage: value(Measure::Voltage),
            current: value(Measure::Current),
            temperature: value(Measure::Temperature).or(value(Measure::MaxCellTemperature)),
            soc: value(Measure::Soc),
            soh: value(Measure::Soh),
            cell_count: cell_count.map(|count| count as u32).filter(|count| *count > 0),
            requests_charge: (memory.claiming(State::ForceChargeRequest, true))
                .any(|claim| !(self.is_swapped)(memory.plan.claims[claim].origin.0)),
            faults: watch.alarms.standing(true, self.is_swapped),
            warnings: watch.alarms.standing(false, self.is_swapped),
            heard_for: self.end.map(|_| nanoseconds(memory.last.at - memory.first.at)),
            silent_for: silence.map(nanoseconds),
            // No current has no sign to doubt.
            unsure: (self.unsure.iter().copied())
                .filter(|&measure| measure != Measure::Current || value(measure).is_some_and(|it| it != 0.0))
                .collect(),
            charge,
            discharge,
            ..Battery::default()
        }
    }

    fn is_legible(&self, memory: &Memory, number: usize) -> bool {
        let origin = memory.plan.numbers[number].origin;
        !((self.is_swapped)(origin.0) && signal_at(self.codec, origin).field.width() > 8)
    }

    /// A value that has no period to be late by is still the last word on its measure.
    fn last_value(&self, memory: &Memory, measure: Measure) -> Option<f64> {
        let has_period = |number: usize| {
            self.codec.protocol.messages[memory.plan.numbers[number].origin.0].period_ms.is_some()
        };
        let old = memory.plan.sources(measure).iter().copied();
        let old = old.filter(|&number| {
            memory.numbers[number].said == Said::Value && (!has_period(number) || self.end.is_none())
        });
        let mut all = memory.readings(measure).map(|reading| reading.number).chain(old);
        all.find(|&number| self.is_legible(memory, number)).map(|number| memory.exactly(number))
    }

    fn allowance(&self, watch: &Watch, direction: Direction, silence: Option<i64>) -> Allowance {
        let memory = &watch.memory;
        let limit = |measure| {
            let number = memory.limit(measure).map(|limit| limit.number);
            number.filter(|&number| self.is_legible(memory, number)).map(|number| memory.exactly(number))
        };
        let (current_limit, voltage_limit) =
            (limit(direction.current_limit()), limit(direction.voltage_limit()));
        let known = Allowance { current_limit, voltage_limit, ..Allowance::default() };
        let unknown = |(reason, lacking)| Allowance { reason: Some(reason), lacking, ..known.clone() };
        let stops: Vec<_> = Stop::all(memory, direction).map(|stop| stop.origin(memory)).collect();
        if let Some(&origin) = stops.first().filter(|_| stops.iter().all(|it| (self.is_swapped)(it.0))) {
            return unknown((format!("{} comes with the wrong byte order", path(self.codec, origin)), None));
        } else if let Some(episode) = watch.blockages.current(direction) {
            return Allowance {
                is_allowed: Some(false),
                reason: Some(episode.stop.reason(memory, self.codec)),
                since: self.end.map(|_| nanoseconds(episode.since.at)),
                since_text: Some(moment(episode.since, self.end.is_some())),
                is_normal: episode.is_normal,
                ..known
            };
        } else if let Some(silence) = silence {
            return unknown((
                format!("the battery has been silent for {}", wording::span(nanoseconds(silence))),
                None,
            ));
        }
        let voltage =
            (direction == Direction::Charge).then(|| self.doubt_limit(memory, direction.voltage_limit()));
        let doubt = self.doubt_limit(memory, direction.current_limit()).or(voltage.flatten());
        doubt
            .or_else(|| self.doubt_permission(memory, direction))
            .map_or(Allowance { is_allowed: Some(true), ..known.clone() }, unknown)
    }

    /// Why a limit that the protocol has cannot be acted on.
    fn doubt_limit(&self, memory: &Memory, measure: Measure) -> Option<(String, Option<usize>)> {
        let sources = memory.plan.sources(measure).iter().copied();
        let name = |number: usize| path(self.codec, memory.plan.numbers[number].origin);
        let is_wrong = |&number: &usize| match memory.numbers[number].said {
            Said::Absurd | Said::Invalid => memory.is_fresh(number),
            Said::Value => !self.is_legible(memory, number),
            _ => false,
        };
        if let Some(number) = sources.clone().find(is_wrong) {
            return Some((format!("{} cannot be true", name(number)), None));
        } else if let Some(limit) = memory.limit(measure) {
            return self
                .unsure
                .contains(&measure)
                .then(|| (format!("{} cannot be trusted", name(limit.number)), None));
        }
        let number = sources
            .filter(|&number| !memory.plan.numbers[number].fact.cap)
            .max_by_key(|&it| memory.numbers[it].said != Said::Unheard)?;
        let message = Some(memory.plan.numbers[number].origin.0);
        Some(match memory.numbers[number].said {
            Said::Unheard => (format!("the capture does not have {}", name(number)), message),
            Said::NotAvailable => (format!("{} is not available", name(number)), None),
            _ => (format!("{} is no longer sent", name(number)), message),
        })
    }

    fn doubt_permission(&self, memory: &Memory, direction: Direction) -> Option<(String, Option<usize>)> {
        let Some(claim) = memory.plan.claims_of(direction.permission()).next() else {
            let has_limit = !memory.plan.sources(direction.current_limit()).is_empty();
            return (!has_limit).then(|| ("this protocol has no limits or permissions".into(), None));
        };
        let origin = memory.plan.claims[claim].origin;
        let reason = || {
            (
                format!("the capture does not end with {}", path(self.codec, origin)),
                (!self.has_rival).then_some(origin.0),
            )
        };
        (!memory.says(direction.permission())).then(reason)
    }
}

/// The battery is silent once the most frequent of its messages is overdue.
fn shortest_lifetime(memory: &Memory) -> i64 {
    let numbers = memory.plan.numbers.iter().map(|number| (number.origin.0, number.lifetime));
    let claims = memory.plan.claims.iter().map(|claim| (claim.origin.0, claim.lifetime));
    let heard = numbers.chain(claims).filter(|(message, _)| memory.heard[*message].is_some());
    heard.map(|(_, lifetime)| lifetime).min().unwrap_or(i64::MAX)
}
