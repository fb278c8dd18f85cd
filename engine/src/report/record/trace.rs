//! One number's history: its values, and where it had none or a wrong one.

use std::cmp::Reverse;
use std::sync::Arc;

use cellwire_spec::model::Signal;

use super::rhythm::Link;
use super::series::{Point, Run, Series};
use super::spans::Spans;
use crate::codec::{Getter, is_magnitude};
use crate::report::plan::{FLOAT_STEPS, Source};

/// A float beyond this is garbage, and no axis could show it.
const LARGEST_FLOAT: f64 = 1e12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reading {
    Value(f64),
    OutOfRange(f64),
    Missing,
}

impl Reading {
    #[inline]
    pub fn of(raw: Option<i128>, signal: &Signal, getter: &Getter, source: &Source) -> Self {
        if let (Some(float), Some(raw)) = (signal.float(), raw) {
            let value = float.on_wire(raw) * FLOAT_STEPS * source.scale + source.offset;
            return match value {
                _ if value.is_nan() || value.abs() > LARGEST_FLOAT || signal.sentinel(raw).is_some() => {
                    Self::Missing
                }
                _ if getter.is_out_of_range(signal, raw) => Self::OutOfRange(value),
                _ => Self::Value(value),
            };
        }
        let Some(raw) = raw.filter(|&raw| is_magnitude(signal, raw)) else { return Self::Missing };
        // Converting 128 bits is a slow library call.
        let steps = i64::try_from(raw).map_or_else(|_| wide(raw), |raw| raw as f64);
        let value = steps * source.scale + source.offset;
        let value = if source.either_sign { value.abs() } else { value };
        if getter.in_range(raw) { Self::Value(value) } else { Self::OutOfRange(value) }
    }
}

#[cold]
#[inline(never)]
fn wide(raw: i128) -> f64 {
    raw as f64
}

pub(in crate::report) struct Trace {
    pub source: Arc<Source>,
    /// Only the values that the guide allows.
    pub series: Series,
    pub values: u64,
    pub missing: u64,
    /// Where the value was not available.
    pub gaps: Spans,
    /// Where its message did not come.
    pub dropouts: Spans,
    pub out_of_range: u64,
    pub out_of_range_extent: (f64, f64),
    pub out_of_range_spans: Spans,
    run: Run,
    previous: (i64, Reading),
}

impl Trace {
    pub(super) fn new(source: Arc<Source>) -> Self {
        let (series, values, missing, gaps, dropouts, out_of_range, out_of_range_spans, run) =
            Default::default();
        Self {
            source,
            series,
            values,
            missing,
            gaps,
            dropouts,
            out_of_range,
            out_of_range_extent: (f64::INFINITY, f64::NEG_INFINITY),
            out_of_range_spans,
            run,
            previous: (0, Reading::Missing),
        }
    }

    #[inline]
    pub(super) fn add(&mut self, at: i64, link: Link, reading: Reading) {
        let (before, previous) = std::mem::replace(&mut self.previous, (at, reading));
        match (link, previous) {
            (Link::Unbroken, Reading::Value(_)) => {}
            (Link::Start, _) => self.run.breaks = self.run.breaks.wrapping_add(1),
            (Link::Dropout, Reading::Value(_)) => {
                self.dropouts.add(before, at);
                self.run.dropouts = self.run.dropouts.wrapping_add(1);
            }
            (Link::Dropout, _) | (_, Reading::Missing) => {
                self.gaps.add(before, at);
                self.run.breaks = self.run.breaks.wrapping_add(1);
            }
            (_, Reading::OutOfRange(_)) => {
                self.out_of_range_spans.add(before, at);
                self.run.breaks = self.run.breaks.wrapping_add(1);
            }
        }
        match reading {
            Reading::Value(value) => {
                self.series.add(Point { at, value, run: self.run });
                self.values += 1;
            }
            Reading::Missing => {
                self.gaps.add(at, at);
                self.missing += 1;
            }
            Reading::OutOfRange(value) => {
                let (low, high) = self.out_of_range_extent;
                self.out_of_range_extent = (low.min(value), high.max(value));
                self.out_of_range_spans.add(at, at);
                self.out_of_range += 1;
            }
        }
    }

    /// Joins the line across the pauses that were taken for dropouts.
    pub(super) fn forget_dropouts(&mut self) {
        self.dropouts = Spans::default();
        self.series.forget_dropouts();
    }

    /// Lets the last value stand until `at`.
    pub(super) fn hold(&mut self, at: i64) {
        if let (_, Reading::Value(value)) = self.previous {
            self.series.add(Point { at, value, run: self.run });
        }
    }
}

/// Of several messages that give one quantity, the one to plot.
pub(in crate::report) fn best<'a>(rivals: &[&'a Trace]) -> Option<&'a Trace> {
    let seen: Vec<_> = rivals.iter().filter_map(|trace| trace.series.extent()).collect();
    let rank = |trace: &Trace| {
        let ((low, high), slack) = (trace.source.capacity, trace.source.scale.abs());
        let holds_all = seen.iter().all(|extent| low - slack <= extent.0 && extent.1 <= high + slack);
        (trace.values > 0, !trace.source.is_of_pack, holds_all, Reverse(trace.source.rank))
    };
    let top = rivals.iter().map(|trace| rank(trace)).max()?;
    let able = || rivals.iter().copied().filter(|trace| rank(trace) == top);
    let readings = |trace: &Trace| trace.values + trace.out_of_range;
    let most = able().map(readings).max()?;
    // Among those that come about as often, the finest.
    let frequent = able().filter(|trace| readings(trace) >= most - most / 10);
    frequent.min_by(|a, b| a.source.scale.abs().total_cmp(&b.source.scale.abs()))
}
