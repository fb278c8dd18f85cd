//! The last value of each of a battery's facts, and since when it has had that value.

use std::sync::Arc;

use cellwire_capture::Time;
use cellwire_spec::model::{Guard, Measure, SentinelKind, State, Stops};

use super::plan::{Number, Plan};
use crate::codec::{Codec, Getter, Payload, is_magnitude};
use crate::notice::Place;
use crate::traffic::Arrival;

/// A moment of the capture.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mark {
    /// Nanoseconds since the capture began, without clock jumps. They are an estimate if it has no timestamps.
    pub at: i64,
    pub line: u64,
    pub time: Option<Time>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Said {
    #[default]
    Unheard,
    NotAvailable,
    /// It is outside the guide's range, or is the sentinel of a failed measurement.
    Invalid,
    /// The guide allows it, but no battery has it.
    Absurd,
    Value,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Slot {
    pub said: Said,
    pub value: f64,
    pub raw: i128,
    pub heard: i64,
    pub since: Mark,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Stance {
    pub holds: Option<bool>,
    pub since: Mark,
    /// Of its signal, when the state last changed.
    pub raw: i128,
}

/// A value that can be believed so far.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reading {
    /// An index into the plan's numbers.
    pub number: usize,
    pub value: f64,
}

#[derive(Clone)]
pub(super) struct Memory {
    pub plan: Arc<Plan>,
    pub input: Arc<str>,
    pub first: Mark,
    pub last: Mark,
    pub numbers: Vec<Slot>,
    pub stances: Vec<Stance>,
    /// By the first claim of each signal, the signal's last bits.
    claim_bits: Vec<Option<u64>>,
    /// By message, when it was last heard.
    pub heard: Vec<Option<i64>>,
    /// Whether the sender says that it is no battery.
    pub is_other: bool,
    /// Whether the battery is disconnected, or has a fault that stops both directions.
    pub may_be_cut_off: bool,
    /// The claims that say that the battery is charging, and discharging.
    pub activity: [Option<usize>; 2],
    /// The charge voltage limit that is too low for any charge to flow, and since when.
    pub low_ceiling: Option<(usize, Mark)>,
    /// Whether a state has changed, or a limit has become or ceased to be zero, in this round.
    pub has_news: bool,
    /// Whether an absurd value has been sent in this round.
    pub has_absurdity: bool,
}

impl Memory {
    pub fn new(plan: Arc<Plan>, input: Arc<str>, first: Mark) -> Self {
        Self {
            numbers: vec![Slot::default(); plan.numbers.len()],
            stances: vec![Stance::default(); plan.claims.len()],
            claim_bits: vec![None; plan.claims.len()],
            heard: vec![None; plan.messages.len()],
            is_other: false,
            may_be_cut_off: false,
            activity: [None; 2],
            low_ceiling: None,
            has_news: true,
            has_absurdity: false,
            last: first,
            first,
            plan,
            input,
        }
    }

    #[inline(always)]
    pub fn store(&mut self, arrival: &Arrival, index: usize, now: Mark) {
        let (getters, plan) = (&arrival.codec.getters[index][..], &*self.plan);
        let is_met = |guard: &Guard| meets(guard, getters, arrival.payload);
        let layout = &plan.messages[index];
        (self.last, self.heard[index]) = (now, Some(now.at));
        if layout.has_guards {
            self.is_other = arrival.codec.protocol.messages[index].meanings.not_a_battery.iter().any(is_met);
        }
        for (number, slot) in
            plan.numbers[layout.numbers.clone()].iter().zip(&mut self.numbers[layout.numbers.clone()])
        {
            let getter = &getters[number.fact.signal];
            let Some(bits) = getter.bits(arrival.payload) else { continue };
            if let Some(raw) = getter.ordinary(bits).filter(|_| number.is_simple)
                && let value = raw as f64 * number.scale + number.offset
                && number.possible.contains(&value)
            {
                if slot.raw != raw.into() || slot.said != Said::Value {
                    (slot.said, slot.value, slot.raw, slot.since) = (Said::Value, value, raw.into(), now);
                }
                slot.heard = now.at;
            } else if number.fact.when.as_ref().is_none_or(is_met) {
                self.has_news |= slot.take(arrival.codec, number, getter.raw_of(bits), &now);
                self.has_absurdity |= slot.said == Said::Absurd;
            }
        }
        for run in &layout.claims {
            let first = &plan.claims[run.start].fact;
            let bits = getters[first.signal].bits(arrival.payload);
            if bits == self.claim_bits[run.start] || !first.when.as_ref().is_none_or(is_met) {
                continue;
            }
            let Some(raw) = bits.map(|bits| getters[first.signal].raw_of(bits)) else { continue };
            self.claim_bits[run.start] = bits;
            for (claim, stance) in plan.claims[run.clone()].iter().zip(&mut self.stances[run.clone()]) {
                let holds = claim.fact.holds(raw);
                // Only a value withdraws a veto. "Not available" does not.
                if holds != stance.holds && (holds.is_some() || !is_veto(claim.fact.state, stance.holds)) {
                    (*stance, self.has_news) = (Stance { holds, since: now, raw }, true);
                }
            }
        }
    }

    /// Works out again what the checks of every round need to know of the states.
    #[cold]
    pub fn digest_news(&mut self) {
        let holding = |state| {
            let mut claims = self.plan.claims.iter().zip(&self.stances);
            claims.position(|(claim, stance)| claim.fact.state == state && stance.holds == Some(true))
        };
        let may_be_cut_off = holding(State::Disconnected).or(holding(State::Fault(Stops::Both))).is_some();
        (self.may_be_cut_off, self.activity) =
            (may_be_cut_off, [State::Charging, State::Discharging].map(holding));
    }

    pub fn place(&self, mark: Mark) -> Place {
        Place { input: self.input.clone(), line: mark.line, time: mark.time }
    }

    #[inline(always)]
    pub fn is_fresh(&self, number: usize) -> bool {
        self.last.at - self.numbers[number].heard <= self.plan.numbers[number].lifetime
    }

    /// The fresh values of a measure, with the preferred first.
    #[inline(always)]
    pub fn readings(&self, measure: Measure) -> impl Iterator<Item = Reading> {
        let sources = self.plan.sources(measure).iter().copied();
        let usable =
            sources.filter(|&number| self.numbers[number].said == Said::Value && self.is_fresh(number));
        usable.map(|number| Reading { number, value: self.numbers[number].value })
    }

    #[inline(always)]
    pub fn reading(&self, measure: Measure) -> Option<Reading> {
        self.readings(measure).next()
    }

    #[inline(always)]
    pub fn value(&self, measure: Measure) -> Option<f64> {
        self.reading(measure).map(|reading| reading.value)
    }

    #[inline]
    pub fn cells_in_series(&self) -> Option<f64> {
        let by_modules =
            || Some(self.value(Measure::CellsPerModule)? * self.value(Measure::ModulesInSeries)?);
        self.value(Measure::CellCount).or_else(by_modules).filter(|count| *count >= 1.0)
    }

    /// The strictest of the signals that give a limit. A cap alone is no limit, unless it is zero.
    #[inline]
    pub fn limit(&self, measure: Measure) -> Option<Reading> {
        let sign = if measure == Measure::DischargeVoltageLimit { -1.0 } else { 1.0 };
        let (mut strictest, mut is_given) = (None::<Reading>, false);
        for reading in self.readings(measure) {
            is_given |= !self.plan.numbers[reading.number].fact.cap || self.numbers[reading.number].is_zero();
            if strictest.is_none_or(|other| sign * reading.value < sign * other.value) {
                strictest = Some(reading);
            }
        }
        strictest.filter(|_| is_given)
    }

    /// The fresh claims of a state that is neither a warning nor a fault, which say that it holds or does not.
    pub fn claiming(&self, state: State, holds: bool) -> impl Iterator<Item = usize> {
        let claims = self.plan.claims_of(state);
        claims.filter(move |&index| self.stances[index].holds == Some(holds) && self.is_claim_fresh(index))
    }

    #[inline]
    pub fn is_claim_fresh(&self, index: usize) -> bool {
        let claim = &self.plan.claims[index];
        self.heard[claim.origin.0].is_some_and(|heard| self.last.at - heard <= claim.lifetime)
    }

    pub fn says(&self, state: State) -> bool {
        self.claiming(state, true).next().is_some()
    }

    /// A number with its unit, exactly as the battery's common form has it.
    pub fn show(&self, number: usize) -> String {
        let fact = &self.plan.numbers[number].fact;
        let text = format!("{} {}", fact.number.physical(self.numbers[number].raw), fact.number.unit);
        text.trim_end().trim_start_matches(|sign| sign == '-' && fact.either_sign).to_owned()
    }

    /// The same value without the error of a multiplication in floating point.
    pub fn exactly(&self, number: usize) -> f64 {
        let fact = &self.plan.numbers[number].fact;
        let value = fact.number.physical(self.numbers[number].raw).to_f64();
        if fact.either_sign { value.abs() } else { value }
    }
}

#[inline]
fn meets(guard: &Guard, getters: &[Getter], payload: &Payload) -> bool {
    getters[guard.signal].raw(payload).is_some_and(|raw| guard.is_met(raw))
}

impl Slot {
    /// Takes any raw value. Returns whether a limit has become or ceased to be zero.
    #[inline(never)]
    fn take(&mut self, codec: &Codec, number: &Number, raw: i128, now: &Mark) -> bool {
        self.heard = now.at;
        if raw == self.raw && self.said != Said::Unheard {
            return false;
        }
        let value = i64::try_from(raw).map_or_else(|_| wide_as_float(raw), |raw| raw as f64) * number.scale
            + number.offset;
        let value = if number.fact.either_sign { value.abs() } else { value };
        let is_ordinary = number.ordinary.contains(&raw) && number.possible.contains(&value);
        let said = if is_ordinary { Said::Value } else { judge_unusual(codec, number, raw, value) };
        let was_zero = self.is_zero();
        *self = Self { said, value, raw, heard: now.at, since: *now };
        was_zero != self.is_zero() && number.fact.measure.is_limit()
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        // An offset can leave a zero a little off.
        self.said == Said::Value && self.value.abs() < 1e-6
    }
}

/// The conversion takes a call, which the optimiser would otherwise make for every value.
#[inline(never)]
fn wide_as_float(raw: i128) -> f64 {
    raw as f64
}

#[cold]
fn judge_unusual(codec: &Codec, number: &Number, raw: i128, value: f64) -> Said {
    let (message, at) = number.origin;
    let signal = &codec.protocol.messages[message].signals[at];
    match signal.sentinel(raw) {
        Some(sentinel) if sentinel.kind != SentinelKind::NotAvailable => Said::Invalid,
        _ if !is_magnitude(signal, raw) => Said::NotAvailable,
        _ if !codec.getters[message][at].in_range(raw) => Said::Invalid,
        // A cap that is far too large tightens nothing, so it does no harm.
        _ if number.possible.contains(&value) || (number.fact.cap && value > 0.0) => Said::Value,
        _ => Said::Absurd,
    }
}

fn is_veto(state: State, holds: Option<bool>) -> bool {
    match state {
        State::ChargingAllowed | State::DischargingAllowed => holds == Some(false),
        State::Disconnected | State::Fault(_) => holds == Some(true),
        _ => false,
    }
}
