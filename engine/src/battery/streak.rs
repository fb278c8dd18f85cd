//! Tells a lasting fault from a passing one, and remembers when it began and ended.

use super::memory::{Mark, Memory};
use super::plan::Origin;
use super::thresholds::RELIEF;
use crate::notice::Place;

/// A fault must be seen in this many rounds, so that two frames around a pause do not make it a lasting one.
const MIN_ROUNDS: u64 = 3;
/// How many spans a finding lists before the last one.
const FIRST_SPANS: usize = 3;

/// What is wrong, as it was first seen.
#[derive(Clone)]
pub(super) struct Complaint {
    pub origin: Origin,
    pub place: Place,
    pub text: String,
    pub value: Option<String>,
    pub allowed: Option<String>,
    pub causes: Vec<String>,
}

impl Complaint {
    pub fn new(origin: Origin, place: Place, text: String) -> Self {
        Self { origin, place, text, value: None, allowed: None, causes: Vec::new() }
    }

    /// A complaint about one of the plan's numbers. The text follows the number's name and value.
    pub fn of_number(memory: &Memory, number: usize, text: String) -> Self {
        let (value, place) = (memory.show(number), memory.place(memory.numbers[number].since));
        let complaint = Self::new(memory.plan.numbers[number].origin, place, format!("is {value}{text}"));
        Self { value: Some(value), ..complaint }
    }

    pub fn because(mut self, cause: impl IntoIterator<Item = String>) -> Self {
        self.causes.extend(cause);
        self
    }
}

/// When something began and ended, in bounded memory.
#[derive(Clone, Default)]
pub(super) struct Spans {
    pub count: u64,
    /// The first few and the last. One without an end is still going on.
    kept: Vec<(Mark, Option<Mark>)>,
}

impl Spans {
    pub fn begin(&mut self, start: Mark) {
        self.kept.truncate(FIRST_SPANS);
        self.kept.push((start, None));
        self.count += 1;
    }

    pub fn end(&mut self, end: Mark) {
        if let Some((_, open @ None)) = self.kept.last_mut() {
            *open = Some(end);
        }
    }

    pub fn is_open(&self) -> bool {
        matches!(self.kept.last(), Some((_, None)))
    }

    /// `from 60.0 s to 90.0 s, and since 120.0 s`
    pub fn describe(&self, is_timed: bool) -> String {
        let mut parts: Vec<String> = (self.kept.iter())
            .map(|&(start, end)| match end {
                Some(end) => format!("from {} to {}", moment(start, is_timed), moment(end, is_timed)),
                None => format!("since {}", moment(start, is_timed)),
            })
            .collect();
        let Some(last) = parts.pop() else { return String::new() };
        match self.count - self.kept.len() as u64 {
            0 => {}
            1 => parts.push("once more".into()),
            more => parts.push(format!("{more} more times")),
        }
        if parts.is_empty() { last } else { format!("{}, and {last}", parts.join(", ")) }
    }
}

/// The time from the start of the capture, or else the line.
pub(super) fn moment(mark: Mark, is_timed: bool) -> String {
    if is_timed { format!("{:.1} s", mark.at as f64 / 1e9) } else { format!("line {}", mark.line) }
}

/// One check's outcomes, round by round.
#[derive(Clone, Default)]
pub(super) struct Streak {
    /// When the current run of failures began, its last moment, and its number of rounds.
    run: Option<(Mark, i64, u64)>,
    /// How much of that run's time is made up for by the rounds that held within it.
    relief: i64,
    has_held: bool,
    /// Until a run has lasted, it is about the first run, which may turn out to fill the capture.
    complaint: Option<Complaint>,
    spans: Spans,
}

impl Streak {
    #[inline]
    pub fn pass(&mut self, memory: &Memory) {
        self.has_held = true;
        self.skip(memory);
    }

    /// The check holds, but a failure that comes back at once carries on where it was.
    #[inline]
    pub fn relent(&mut self, memory: &Memory) {
        self.has_held = true;
        let Some((start, last, _)) = &mut self.run else { return };
        self.relief += (1 + RELIEF) * (memory.last.at - *last);
        *last = memory.last.at;
        if self.spans.is_open() || *last - start.at <= self.relief {
            self.skip(memory);
        }
    }

    /// From now on, a failure must last for all of its patience, even if it fills the capture.
    pub fn excuse(&mut self) {
        self.has_held = true;
    }

    /// The check could not be made.
    #[inline]
    pub fn skip(&mut self, memory: &Memory) {
        if self.run.is_some() {
            (self.run, self.relief) = (None, 0);
            self.spans.end(memory.last);
        }
    }

    /// The failure counts once it has lasted for longer than `patience`.
    #[cold]
    pub fn fail(&mut self, memory: &Memory, patience: i64, complain: impl FnOnce() -> Complaint) {
        let (start, last, rounds) = self.run.get_or_insert((memory.last, 0, 0));
        (*last, *rounds) = (memory.last.at, *rounds + 1);
        let has_lasted = *last - start.at - self.relief > patience && *rounds >= MIN_ROUNDS;
        if self.spans.count == 0 && (has_lasted || (*rounds == 1 && !self.has_held)) {
            let complaint = complain();
            // A value that has not changed since an earlier line is best looked up there.
            let is_steady = complaint.place.line <= start.line;
            let place = if is_steady { complaint.place.clone() } else { memory.place(*start) };
            self.complaint = Some(Complaint { place, ..complaint });
        }
        if has_lasted && !self.spans.is_open() {
            self.spans.begin(*start);
        }
    }

    /// What was wrong and when, if it lasted. A check that never held needs to have failed only for `least`.
    pub fn outcome(&self, least: i64) -> Option<(Complaint, Spans)> {
        let mut spans = self.spans.clone();
        if let Some((start, last, _)) = self.run.filter(|_| spans.count == 0 && !self.has_held)
            && last - start.at >= least
        {
            spans.begin(start);
        }
        self.complaint.clone().filter(|_| spans.count > 0).map(|complaint| (complaint, spans))
    }
}
