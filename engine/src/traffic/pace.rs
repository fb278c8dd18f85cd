//! Measures a message's period, and defines what a dropout is for both findings and plots.

use cellwire_capture::Time;

/// A pause of more periods than this is a dropout. One lost frame is not.
const PERIODS_IN_A_GAP: f64 = 2.5;
/// Fewer intervals than this give no period.
const MIN_INTERVALS: u64 = 3;
/// A logger that stamps whole seconds, or a buffer at a time, pauses no longer than this.
const MAX_TICK: i64 = 2_000_000_000;

/// Lengths of time are in nanoseconds.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    /// A longer interval is a gap.
    gap_limit: i64,
    intervals: Sum,
    gaps: Sum,
    all_gaps: Option<Dropouts>,
}

#[derive(Clone, Copy)]
pub(crate) struct Gap {
    /// The line and time of the last frame before it.
    pub after: (u64, Time),
    pub length: i64,
}

#[derive(Clone, Copy)]
pub(crate) struct Dropouts {
    pub count: u64,
    pub first: Gap,
    pub longest: Gap,
}

impl Dropouts {
    pub fn one(gap: Gap) -> Self {
        Self { count: 1, first: gap, longest: gap }
    }

    /// The same with some more.
    pub fn and(self, earlier: Option<Self>) -> Self {
        let Some(other) = earlier else { return self };
        let first = if self.first.after < other.first.after { self.first } else { other.first };
        let longest = if self.longest.length > other.longest.length { self.longest } else { other.longest };
        Self { count: self.count + other.count, first, longest }
    }
}

#[derive(Clone, Copy, Default)]
struct Sum {
    count: u64,
    nanoseconds: i64,
}

impl Pace {
    pub fn new(period_ms: Option<u32>) -> Self {
        let gap_limit =
            period_ms.map_or(i64::MAX, |period| (f64::from(period) * 1e6 * PERIODS_IN_A_GAP) as i64);
        Self { gap_limit, intervals: Sum::default(), gaps: Sum::default(), all_gaps: None }
    }

    /// The same, if a pause is a gap only when it is longer than this.
    pub fn with_timeout(self, timeout_ms: Option<u32>) -> Self {
        Self {
            gap_limit: timeout_ms.map_or(self.gap_limit, |timeout| i64::from(timeout) * 1_000_000),
            ..self
        }
    }

    /// Takes the next interval, and returns whether it is a dropout as far as can be told by now.
    #[inline(always)]
    pub fn add(&mut self, after: (u64, Time), length: i64) -> bool {
        let sum = if length > self.gap_limit {
            self.all_gaps = Some(Dropouts::one(Gap { after, length }).and(self.all_gaps));
            &mut self.gaps
        } else {
            &mut self.intervals
        };
        sum.count += 1;
        sum.nanoseconds += length;
        length > self.gap_limit && (!self.has_usual_gaps() || length > self.patience())
    }

    #[inline]
    pub fn is_gap(&self, length: i64) -> bool {
        length > self.gap_limit
    }

    /// The number of intervals, including the gaps.
    pub fn count(&self) -> u64 {
        self.intervals.count + self.gaps.count
    }

    /// If the frames are stamped in bunches, the usual time from one bunch to the next.
    fn tick(&self) -> Option<i64> {
        let (longest, others) = (self.all_gaps?.longest.length, self.gaps.count as i64 - 1);
        let tick = if others == 0 { longest } else { (self.gaps.nanoseconds - longest) / others };
        let within_a_bunch = self.intervals.nanoseconds.checked_div(self.intervals.count as i64)?;
        (within_a_bunch < self.gap_limit / 10 && tick <= MAX_TICK).then_some(tick)
    }

    /// A sender whose pauses are mostly gaps is slow, rather than dropping out.
    fn is_slow(&self) -> bool {
        self.gaps.count > self.intervals.count && self.gaps.count > 1
    }

    /// Whether gaps are normal here, because the timestamps are coarse or the sender is slow.
    fn has_usual_gaps(&self) -> bool {
        self.tick().is_some() || self.is_slow()
    }

    /// The mean interval, without dropouts.
    pub fn mean(&self) -> Option<f64> {
        let (count, gaps) = match self.tick() {
            Some(tick) => (self.count(), tick * self.gaps.count as i64),
            None if self.is_slow() => (self.count(), self.gaps.nanoseconds),
            None => (self.intervals.count, 0),
        };
        (count >= MIN_INTERVALS || self.is_slow())
            .then(|| (self.intervals.nanoseconds + gaps) as f64 / count as f64)
    }

    /// How far coarse timestamps may have moved the mean.
    pub fn uncertainty(&self) -> f64 {
        self.tick().map_or(0.0, |tick| tick as f64 / self.count() as f64)
    }

    /// The longest silence that is no dropout.
    pub fn patience(&self) -> i64 {
        let usual = self.mean().unwrap_or(0.0).max(self.tick().unwrap_or(0) as f64);
        self.gap_limit.max((usual * PERIODS_IN_A_GAP) as i64)
    }

    pub fn dropouts(&self) -> Option<Dropouts> {
        self.dropouts_among(self.all_gaps?)
    }

    /// Those of some of the gaps that are not usual here.
    pub fn dropouts_among(&self, gaps: Dropouts) -> Option<Dropouts> {
        match self.has_usual_gaps() {
            true => (gaps.longest.length > self.patience()).then_some(Dropouts::one(gaps.longest)),
            false => Some(gaps),
        }
    }
}
