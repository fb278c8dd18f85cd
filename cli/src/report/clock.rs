//! Lays all inputs end to end on one axis that never goes back.
//!
//! A position is in nanoseconds from the start. Each frame is at least 1 after the one before it, so
//! in a capture whose time never advances, positions count frames.

use std::sync::Arc;

use crate::capture::{Batch, Event, Record, Time};
use crate::validate::{MAX_STEP_BACK, Place};

/// A longer step forward is a clock being set, and would squeeze all else to the plots' edges.
const MAX_STEP_FORWARD: i64 = 86_400 * 1_000_000_000;
/// Leaves room to add to any position.
const MAX_POSITION: i64 = 1 << 61;
/// Further recordings are plotted, but their starts are not kept.
const MAX_RECORDINGS: usize = 1000;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Moment {
    pub at: i64,
    /// Counts up with each input, and each time that the capture's clock jumps.
    pub recording: u64,
}

pub(super) struct Recording {
    pub at: i64,
    pub first: Place,
}

#[derive(Default)]
pub(super) struct Clock {
    pub now: Moment,
    pub inputs: Vec<Arc<str>>,
    pub recordings: Vec<Recording>,
    /// Whether positions are times.
    pub is_timed: bool,
    pub untimed_frames: u64,
    input_index: Option<usize>,
    is_typed: bool,
    is_in_recording: bool,
    /// The latest time in this recording, and its position.
    latest: Option<(Time, i64)>,
}

impl Clock {
    pub fn start_batch(&mut self, batch: &Batch) {
        if self.input_index.replace(batch.input_index) != Some(batch.input_index) {
            self.inputs.push(batch.input.clone());
            (self.is_typed, self.is_in_recording) = (batch.is_typed, false);
        }
    }

    #[inline]
    pub fn advance(&mut self, record: &Record) -> Moment {
        if matches!(record.event, Event::Unreadable { .. }) {
            return self.now;
        }
        let time = record.time.filter(|_| !self.is_typed);
        let step = time.zip(self.latest).map_or(0, |(time, (latest, _))| time.0 - latest.0);
        self.now.at += i64::from(self.now.recording > 0);
        if !self.is_in_recording || !(-MAX_STEP_BACK..=MAX_STEP_FORWARD).contains(&step) {
            self.start_recording(record.line, time);
        }
        match (time, self.latest) {
            (None, _) => self.untimed_frames += 1,
            (Some(time), None) => self.latest = Some((time, self.now.at)),
            (Some(time), Some((latest, at))) if time > latest => {
                let at = (at + step).min(MAX_POSITION);
                (self.latest, self.now.at, self.is_timed) = (Some((time, at)), self.now.at.max(at), true);
            }
            _ => {}
        }
        self.now
    }

    #[cold]
    fn start_recording(&mut self, line: u64, time: Option<Time>) {
        (self.is_in_recording, self.latest) = (true, None);
        self.now.recording += 1;
        if self.recordings.len() < MAX_RECORDINGS {
            let input = self.inputs.last().cloned().unwrap_or_default();
            self.recordings.push(Recording { at: self.now.at, first: Place { input, line, time } });
        }
    }

    /// Where a line of the capture is on the axis, if that can be told.
    pub fn position_of(&self, place: &Place) -> Option<i64> {
        let is_before = |recording: &Recording| {
            Arc::ptr_eq(&recording.first.input, &place.input) && recording.first.line <= place.line
        };
        let index = self.recordings.iter().rposition(is_before)?;
        let recording = &self.recordings[index];
        let since = place.time?.0 - recording.first.time?.0;
        (self.is_timed && index + 1 < MAX_RECORDINGS).then(|| recording.at.saturating_add(since.max(0)))
    }
}
