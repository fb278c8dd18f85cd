//! Hands the monitor the frames of a bus as they come, and those of a capture at the pace of their timestamps.

use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use anyhow::Result;
use cellwire_capture::{Batch, Record, Time};
use cellwire_engine::monitor::Monitor;

use crate::input::{Capture, Poll};
use crate::terminal;

pub(crate) const SPEEDS: RangeInclusive<f64> = 0.01..=1_000_000.0;
/// In nanoseconds. A replay does not sit through a longer pause, and follows a clock that is set back by more.
const LONGEST_PAUSE: i64 = 60_000_000_000;
const LONGEST_STEP_BACK: i64 = 1_000_000_000;
/// After this long, the screen and the keys get their turn.
const TURN: Duration = Duration::from_millis(50);

pub(crate) struct Source {
    pub(super) name: String,
    capture: Capture,
    /// The records that have been read, but are not yet due.
    waiting: Batch,
    /// The time that is shown, and the latest that a frame has had, in nanoseconds.
    clock: Option<(i64, i64)>,
    ticked: Instant,
    /// How much time has been shown.
    pub(super) elapsed: Duration,
    speed: f64,
    is_paused: bool,
    is_behind: bool,
    has_ended: bool,
    is_told_of_times: bool,
}

impl Source {
    pub fn new(capture: Capture, name: String, speed: f64) -> Self {
        let (waiting, clock, elapsed, is_paused, is_behind, has_ended, is_told_of_times) = Default::default();
        Self {
            name,
            capture,
            waiting,
            clock,
            ticked: Instant::now(),
            elapsed,
            speed,
            is_paused,
            is_behind,
            has_ended,
            is_told_of_times,
        }
    }

    pub(super) fn is_replay(&self) -> bool {
        self.capture.bus().is_none()
    }

    /// Whether time passes while no frame comes. Otherwise the input is only slow to be read.
    fn is_in_real_time(&self) -> bool {
        self.capture.is_live() && self.speed == 1.0
    }

    pub(super) fn has_bus_ended(&self) -> bool {
        self.has_ended && !self.is_replay()
    }

    /// Whether frames are due that the last turn had no time for.
    pub(super) fn is_behind(&self) -> bool {
        self.is_behind
    }

    /// The time up to which the monitor has all frames.
    pub(super) fn now(&self) -> Option<Time> {
        Time::from_nanos(self.clock?.0)
    }

    pub(super) fn state(&self) -> String {
        match self.capture.bus() {
            Some(bus) => bus.state(),
            None if self.has_ended => "the replay has ended".into(),
            None if self.is_paused => "paused".into(),
            None if self.speed == 1.0 => "at its own pace".into(),
            None => format!("at {} times its pace", self.speed),
        }
    }

    pub(super) fn toggle_pause(&mut self) {
        self.is_paused = self.is_replay() && !self.is_paused;
    }

    pub(super) fn change_speed(&mut self, factor: f64) {
        if self.is_replay() && SPEEDS.contains(&(self.speed * factor)) {
            self.speed *= factor;
        }
    }

    /// Pushes the frames that are due.
    pub(super) fn advance(&mut self, monitor: &mut Monitor) -> Result<()> {
        let passed = std::mem::replace(&mut self.ticked, Instant::now()).elapsed().mul_f64(self.speed);
        self.is_behind = false;
        if self.is_paused || self.has_ended {
            return Ok(());
        }
        let heard_until = self.capture.bus().map(|bus| bus.heard_until().map(Time::nanos));
        let before = self.clock.map(|(shown, _)| shown);
        let mut target = before.map(|shown| shown.saturating_add(passed.as_nanos() as i64));
        let mut is_starved = false;
        while !self.is_behind {
            if self.waiting.is_empty() {
                match self.capture.next_batch_within(Duration::ZERO)? {
                    Poll::Batch(batch) => self.waiting = batch,
                    Poll::NothingYet => is_starved = !self.is_in_real_time(),
                    Poll::End => self.has_ended = true,
                }
                if self.waiting.is_empty() {
                    break;
                }
            }
            let count = self.count_due(&mut target);
            if count > 0 {
                monitor.push(&self.waiting.take_first(count));
            }
            if !self.waiting.is_empty() {
                break;
            }
            self.is_behind = self.ticked.elapsed() > TURN;
        }
        // The clock must not pass frames that are yet to be read, or their battery would seem silent.
        let is_held = self.is_behind || self.has_ended || is_starved;
        let target = heard_until.unwrap_or(target).filter(|_| !is_held);
        self.clock = match (self.clock, target) {
            (Some((_, latest)), _) => Some((target.map_or(latest, |target| target.max(latest)), latest)),
            (None, Some(target)) => Some((target, target)),
            (None, None) => None,
        };
        let step = before.zip(self.clock).map_or(0, |(before, (shown, _))| shown - before);
        self.elapsed += Duration::from_nanos(step.try_into().unwrap_or(0));
        Ok(())
    }

    /// How many of the waiting records are due by `target`. That jumps along with the capture's clock.
    fn count_due(&mut self, target: &mut Option<i64>) -> usize {
        let is_replay = self.is_replay();
        let is_due = |record: &Record| {
            let Some(time) = record.time().map(Time::nanos) else { return true };
            let (shown, latest) = self.clock.unwrap_or((time, time));
            let has_jumped = !(-LONGEST_STEP_BACK..=LONGEST_PAUSE).contains(&(time - latest));
            if has_jumped || target.is_none() {
                *target = Some(time);
            }
            let is_due = !is_replay || Some(time) <= *target;
            if is_due {
                self.clock = Some((shown, if has_jumped { time } else { latest.max(time) }));
            }
            is_due
        };
        let count = self.waiting.records().take_while(is_due).count();
        if is_replay && self.clock.is_none() && !std::mem::replace(&mut self.is_told_of_times, true) {
            terminal::warning(
                "the frames have no timestamps, so they are shown at once, and no value is marked as stale. From candump, use -L",
            );
        }
        count
    }

    /// Closes a bus, and pushes its last frames. It gives the time at which the watching ended.
    pub fn finish(mut self, monitor: &mut Monitor) -> Result<Option<Time>> {
        let Some(bus) = self.capture.bus() else { return Ok(self.now()) };
        bus.stop();
        while let Some(batch) = self.capture.next_batch()? {
            monitor.push(&batch);
        }
        Ok(self.capture.bus().and_then(|bus| bus.heard_until()))
    }
}
