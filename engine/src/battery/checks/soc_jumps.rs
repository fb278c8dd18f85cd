//! Does the SOC change no faster than a current can move it?

use cellwire_spec::model::{Measure, State};

use super::mistakes::rounded;
use super::objection::Objection;
use crate::battery::direction::Direction;
use crate::battery::memory::{Mark, Memory, Reading};
use crate::battery::streak::{Complaint, moment};
use crate::battery::thresholds::{
    SOC_FREE_SNAP, SOC_PER_SECOND, SOC_SLIDE, SOC_SNAP, SOC_STEP, noticeable_current,
};
use crate::findings::Code;
use crate::notice::Severity;

/// A battery is at an end if its voltage is this close to its limit, as a fraction of the limit.
const NEAR_LIMIT: f64 = 0.04;

#[derive(Clone, Default)]
pub(in crate::battery) struct SocJumps {
    last: Option<Sample>,
    /// An earlier sample, for a jump that comes in several steps.
    anchor: Option<Sample>,
    /// Whether the SOC has been above zero. Many batteries send zero while they start.
    has_started: bool,
    first: Option<(Complaint, Mark)>,
    count: u64,
}

#[derive(Clone, Copy)]
struct Sample {
    soc: Reading,
    heard: i64,
    capacity: Option<f64>,
}

impl SocJumps {
    #[inline]
    pub fn check(&mut self, memory: &Memory, is_continuous: bool) {
        let Some(soc) = memory.reading(Measure::Soc) else { return };
        let now = Sample {
            soc,
            heard: memory.numbers[soc.number].heard,
            capacity: memory.value(Measure::FullCapacity),
        };
        let may_compare = is_continuous && self.has_started;
        let before = self.last.replace(now).filter(|_| may_compare);
        let anchor = self.anchor.filter(|anchor| may_compare && now.heard - anchor.heard <= SOC_SLIDE);
        let differs = |by: f64| move |other: &Sample| (soc.value - other.soc.value).abs() > by;
        let origin = before.filter(differs(SOC_STEP)).or(anchor.filter(differs(2.0 * SOC_STEP)));
        if let Some(origin) = origin {
            self.judge(memory, origin, now);
        }
        self.anchor = anchor.filter(|_| origin.is_none()).or(Some(now));
        self.has_started = (self.has_started && is_continuous) || soc.value > 0.0;
    }

    #[cold]
    fn judge(&mut self, memory: &Memory, before: Sample, now: Sample) {
        let (from, to, seconds) = (before.soc.value, now.soc.value, (now.heard - before.heard) as f64 / 1e9);
        // A pack that joins or leaves a bank changes the capacity and the SOC together.
        let is_regrouped =
            before.capacity.zip(now.capacity).is_some_and(|(old, new)| (old - new).abs() > 0.05 * old);
        if (to - from).abs() <= SOC_STEP + SOC_PER_SECOND * seconds
            || before.soc.number != now.soc.number
            || is_regrouped
            || is_snap(memory, from, to)
        {
            return;
        }
        self.count += 1;
        self.first.get_or_insert_with(|| {
            let text = format!("jumps from {} % to {}", rounded(from), memory.show(now.soc.number));
            let cause = "the battery has lost count of its charge, or two batteries send on the same ids";
            let complaint = Complaint { text, ..Complaint::of_number(memory, now.soc.number, String::new()) };
            (complaint.because([cause.into()]), memory.numbers[now.soc.number].since)
        });
    }

    pub fn objection(&self, is_timed: bool) -> Option<Objection> {
        let (mut complaint, mark) = self.first.clone()?;
        complaint.text = format!("{} at {}", complaint.text, moment(mark, is_timed));
        Some(Objection::new(Code::Implausible, Severity::Error, complaint, self.count))
    }
}

/// A battery sets its SOC right when its cells show that it is full or empty.
fn is_snap(memory: &Memory, from: f64, to: f64) -> bool {
    let is_near = |measure| {
        let both = memory.value(Measure::Voltage).zip(memory.limit(measure));
        both.is_some_and(|(pack, limit)| (pack - limit.value).abs() <= NEAR_LIMIT * limit.value)
    };
    let is_full = || memory.says(State::Full) || is_near(Measure::ChargeVoltageLimit);
    let is_empty = || memory.says(State::Empty) || is_near(Measure::DischargeVoltageLimit);
    let is_discharging = || {
        memory
            .value(Measure::Current)
            .is_some_and(|amps| -amps >= noticeable_current(memory.value(Measure::FullCapacity)))
    };
    let is_belied = || Direction::Discharge.is_soc_belied(memory);
    let may_snap =
        |distance: f64, is_unlikely: bool| distance <= if is_unlikely { SOC_FREE_SNAP } else { SOC_SNAP };
    (to >= 99.0 && (may_snap(100.0 - from, is_discharging()) || is_full()))
        || (to < from && to <= 10.0 && (may_snap(from, is_belied()) || is_empty()))
}
