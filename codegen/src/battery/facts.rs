//! The model's facts, in terms of raw values of 64 bits.

use cellwire_spec::model::{
    self, Measure, Message, NumberFact, RawSet, SentinelKind, Signal, State, StateFact, Stops,
};

/// The first and the last raw value.
pub type Range = (i64, i64);

/// How a signal gives a measure.
pub struct Scaled {
    pub measure: Measure,
    /// `(factor, addend, divisor)` from the raw value to the measure's unit.
    pub scale: (i64, i64, i64),
    /// Whether only the size of the value counts.
    pub either_sign: bool,
    /// The raw values that the guide allows.
    pub range: Range,
    /// The labels, and the sentinels that lie within that range.
    pub gaps: Vec<Range>,
}

impl Scaled {
    pub(super) fn of(message: &Message, fact: &NumberFact) -> Self {
        // No battery's number lies beyond 63 bits.
        let narrow = |raw: i128| raw.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        let signal = &message.signals[fact.signal];
        let (min, max) = signal.raw_range();
        let sentinels = signal.sentinels.iter().map(|sentinel| (sentinel.raw, sentinel.raw));
        let sentinels = sentinels.filter(|(raw, _)| (min..=max).contains(raw));
        let labels = signal.labels().into_iter().flat_map(|set| &set.labels);
        let gaps = sentinels.chain(labels.map(|label| (label.first, label.last)));
        Self {
            measure: fact.measure,
            scale: fact.number.coefficients(),
            either_sign: fact.either_sign,
            range: (narrow(min), narrow(max)),
            gaps: gaps.map(|(first, last)| (narrow(first), narrow(last))).collect(),
        }
    }

    /// A limit is rounded to the side that allows less.
    #[cfg(feature = "exports")]
    pub fn rounding(&self) -> model::Rounding {
        match self.measure {
            Measure::DischargeVoltageLimit => model::Rounding::Up,
            measure if measure.is_limit() => model::Rounding::Down,
            _ => model::Rounding::Nearest,
        }
    }

    /// The measure's name, in Pascal case.
    #[cfg(feature = "rust")]
    pub fn measure_name(&self) -> String {
        format!("{:?}", self.measure)
    }
}

/// The limits of a message that must be ones that a battery can have, each with its signal's index.
/// A cap is not among them, because it may be as large as it likes.
pub fn checked_limits(message: &Message) -> Vec<(usize, Scaled)> {
    let numbers = message.meanings.numbers.iter();
    let limits = numbers.filter(|fact| fact.measure.is_limit() && !fact.cap && fact.when.is_none());
    limits.map(|fact| (fact.signal, Scaled::of(message, fact))).collect()
}

/// A set of a signal's values.
pub struct Values {
    /// A value of 64 unsigned bits keeps its bits, so the upper half of those is negative here.
    pub ranges: Vec<Range>,
    /// The sentinels that are in the set. Their raw values are in `ranges` too.
    pub sentinels: Vec<SentinelKind>,
}

impl Values {
    fn of(signal: &Signal, set: &RawSet) -> Self {
        let (top, (min, max)) = (i128::from(i64::MAX), signal.field.limits());
        let ranges = set.ranges().iter().map(|&(first, last)| (first.max(min), last.min(max)));
        let halves = ranges.flat_map(|(first, last)| [(first, last.min(top)), (first.max(top + 1), last)]);
        let halves = halves.filter(|(first, last)| first <= last);
        let sentinels = signal.sentinels.iter().filter(|sentinel| set.contains(sentinel.raw));
        Self {
            ranges: halves.map(|(first, last)| (first as i64, last as i64)).collect(),
            sentinels: sentinels.map(|sentinel| sentinel.kind).collect(),
        }
    }
}

/// A condition on one signal.
pub struct Guard {
    pub signal: usize,
    pub values: Values,
}

impl Guard {
    pub(super) fn of(message: &Message, guard: &model::Guard) -> Self {
        Self { signal: guard.signal, values: Values::of(&message.signals[guard.signal], &guard.values) }
    }
}

/// How a signal says whether a state holds.
pub enum Test {
    /// It holds while this bit is set.
    Set(u32),
    /// It holds while this bit is clear.
    Clear(u32),
    /// A value in neither set leaves it unknown.
    Values { yes: Values, no: Values },
}

/// What a signal says about one state.
pub struct Claim {
    pub state: State,
    pub test: Test,
    /// Whether it sums up all warnings, faults or disconnections, and names no cause.
    pub general: bool,
}

impl Claim {
    pub(super) fn of(message: &Message, fact: &StateFact) -> Self {
        let signal = &message.signals[fact.signal];
        let test = match &fact.test {
            model::Test::Bit { bit, set: true, .. } => Test::Set(*bit),
            model::Test::Bit { bit, set: false, .. } => Test::Clear(*bit),
            model::Test::Values { yes, no, .. } => {
                Test::Values { yes: Values::of(signal, yes), no: Values::of(signal, no) }
            }
            other => unreachable!("the generator and the compiler are of one release: {other:?}"),
        };
        Self { state: fact.state, test, general: fact.general }
    }

    /// Whether a raw value says that the state holds, or `None` if it does not say.
    #[cfg(feature = "exports")]
    pub fn holds(&self, raw: i64) -> Option<bool> {
        let has = |values: &Values| values.ranges.iter().any(|&(first, last)| (first..=last).contains(&raw));
        match &self.test {
            Test::Set(bit) => Some(raw >> bit & 1 == 1),
            Test::Clear(bit) => Some(raw >> bit & 1 == 0),
            Test::Values { yes, no } => (has(yes) || has(no)).then(|| has(yes)),
        }
    }

    /// The state's name, as one word in Pascal case.
    pub fn state_name(&self) -> String {
        match self.state {
            State::Fault(Stops::Charging) => "ChargingFault".to_owned(),
            State::Fault(Stops::Discharging) => "DischargingFault".to_owned(),
            State::Fault(_) => "Fault".to_owned(),
            State::Chemistry(chemistry) => format!("{chemistry:?}"),
            other => format!("{other:?}"),
        }
    }
}
