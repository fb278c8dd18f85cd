//! When does the battery allow no charge or no discharge, why, and is that normal?

use super::objection::Objection;
use crate::battery::direction::Direction;
use crate::battery::memory::{Mark, Memory};
use crate::battery::permission::Stop;
use crate::battery::plan::path;
use crate::battery::streak::{Complaint, Spans};
use crate::battery::thresholds::{SETTLING, START_UP};
use crate::codec::Codec;
use crate::findings::{Code, Course};
use crate::notice::Severity;

#[derive(Clone, Default)]
pub(in crate::battery) struct Blockages {
    /// By direction.
    open: [Option<Episode>; 2],
    past: Vec<History>,
}

/// One stretch without current in one direction.
#[derive(Clone)]
pub(in crate::battery) struct Episode {
    pub since: Mark,
    /// What stops the current now, and the most telling stop of the whole stretch.
    pub stop: Stop,
    best: Stop,
    complaint: Complaint,
    /// Whether the battery is full or empty, as suits the direction.
    pub is_normal: bool,
    /// Whether it has had a stop that being full or empty does not explain.
    has_trouble: bool,
    /// Whether the SOC says that the battery is full or empty, and the cells say otherwise.
    doubts_soc: bool,
    rounds: u64,
    /// In how many rounds one signal allowed what another forbade, and which they were.
    conflicts: (u64, Option<(usize, usize)>),
}

/// All the episodes that have one reason.
#[derive(Clone)]
struct History {
    direction: Direction,
    stop: Stop,
    excuse: Option<&'static str>,
    complaint: Complaint,
    spans: Spans,
}

impl Blockages {
    #[inline]
    pub fn check(&mut self, memory: &Memory, codec: &Codec) {
        for direction in Direction::BOTH {
            if memory.has_news {
                self.review(memory, codec, direction);
            }
            if let Some(episode) = &mut self.open[direction as usize] {
                episode.follow(memory, direction);
            }
        }
    }

    #[cold]
    fn review(&mut self, memory: &Memory, codec: &Codec, direction: Direction) {
        let complain = |stop: Stop, since| {
            Complaint::new(stop.origin(memory), memory.place(since), stop.reason(memory, codec))
        };
        let trouble = Stop::all(memory, direction).filter(|stop| !stop.suits_an_end(memory)).min();
        // A fault that strikes a full battery is news, and did not begin when the battery became full.
        let mut struck = None;
        if let Some(trouble) = trouble
            && let Some(episode) = self.open[direction as usize].take_if(|episode| episode.is_normal)
        {
            struck = Some(trouble.changed(memory));
            record(&mut self.past, (memory, codec), direction, episode, struck);
        }
        match (Stop::all(memory, direction).min(), &mut self.open[direction as usize]) {
            (Some(stop), Some(episode)) => {
                episode.stop = stop;
                episode.has_trouble |= trouble.is_some();
                if stop < episode.best {
                    let place = episode.complaint.place.clone();
                    (episode.best, episode.complaint) =
                        (stop, Complaint { place, ..complain(stop, episode.since) });
                }
            }
            (Some(stop), open @ None) => {
                let changes = Stop::all(memory, direction).map(|stop| stop.changed(memory));
                let since = struck.or(changes.min_by_key(|mark| mark.line)).unwrap_or(memory.last);
                let complaint = complain(stop, since);
                *open = Some(Episode {
                    since,
                    stop,
                    best: stop,
                    complaint,
                    is_normal: false,
                    has_trouble: trouble.is_some(),
                    doubts_soc: false,
                    rounds: 0,
                    conflicts: (0, None),
                });
            }
            (None, open) => {
                if let Some(episode) = open.take() {
                    let end = Some(episode.stop.changed(memory))
                        .filter(|mark| mark.line > 0)
                        .unwrap_or(memory.first);
                    record(&mut self.past, (memory, codec), direction, episode, Some(end));
                }
            }
        }
    }

    pub fn current(&self, direction: Direction) -> Option<&Episode> {
        self.open[direction as usize].as_ref()
    }

    pub fn objections(&self, memory: &Memory, codec: &Codec, is_timed: bool) -> Vec<Objection> {
        let mut all = self.past.clone();
        for (direction, episode) in Direction::BOTH.into_iter().zip(self.open.clone()) {
            episode
                .into_iter()
                .for_each(|episode| record(&mut all, (memory, codec), direction, episode, None));
        }
        let mut objections = Vec::new();
        while !all.is_empty() {
            let History { direction, stop, excuse, mut complaint, spans } = all.remove(0);
            let when = spans.describe(is_timed);
            // What stops both directions at once is one cause.
            let is_twin = |other: &History| {
                (other.excuse, std::mem::discriminant(&other.stop)) == (excuse, std::mem::discriminant(&stop))
                    && (other.stop == stop
                        || other.stop.claim().is_none()
                        || matches!(stop, Stop::Forbidden(_)))
                    && other.direction != direction
                    && other.spans.describe(is_timed) == when
            };
            let twin = all.iter().position(is_twin).map(|index| all.remove(index));
            let (what, reason) = match (&twin, stop) {
                (None, _) => (format!("no {}", direction.noun()), complaint.text.clone()),
                (Some(twin), Stop::ZeroLimit(_)) if twin.complaint.text == complaint.text => (
                    "neither charge nor discharge".into(),
                    "both of the battery's current limits are 0 A".into(),
                ),
                (Some(_), Stop::Forbidden(_)) => {
                    ("neither charge nor discharge".into(), "the battery forbids both".into())
                }
                (Some(_), _) => ("neither charge nor discharge".into(), complaint.text.clone()),
            };
            complaint.causes.extend(twin.into_iter().flat_map(|twin| twin.complaint.causes));
            let excuse = excuse.map(|excuse| format!(". That is normal, because the battery {excuse}"));
            let severity = match (&excuse, spans.is_open()) {
                (Some(_), _) => Severity::Note,
                (None, true) => Severity::Error,
                (None, false) => Severity::Warning,
            };
            complaint.text = format!("allows {what} {when}: {reason}{}", excuse.unwrap_or_default());
            let alarm = stop
                .claim()
                .and_then(|claim| memory.plan.alarms.iter().position(|it| it.claims.contains(&claim)));
            objections.push(Objection {
                alarm,
                course: Course::of_span(spans.is_open()),
                ..Objection::new(Code::Blocked, severity, complaint, spans.count)
            });
        }
        objections
    }
}

impl Episode {
    fn follow(&mut self, memory: &Memory, direction: Direction) {
        self.is_normal = !self.has_trouble
            && match self.best.is_routine(memory) {
                true => direction.is_at_end(memory, self.is_normal),
                false => direction.is_at_very_end(memory),
            };
        self.doubts_soc = !self.is_normal
            && direction.is_soc_at_end(memory, 0.0) == Some(true)
            && direction.is_soc_belied(memory);
        self.rounds += 1;
        let [no, yes] = [false, true].map(|holds| memory.claiming(direction.permission(), holds).next());
        if let Some(pair) = no.zip(yes) {
            self.conflicts = (self.conflicts.0 + 1, Some(pair));
        }
    }

    /// One of two signals changes first, so they conflict only if they mostly disagree.
    fn conflict(&self, memory: &Memory, codec: &Codec, direction: Direction) -> Option<String> {
        let (count, pair) = self.conflicts;
        let (no, yes) = pair.filter(|_| 2 * count > self.rounds)?;
        let [no, yes] = [no, yes].map(|claim| path(codec, memory.plan.claims[claim].origin));
        let gerund = direction.gerund();
        Some(format!(
            "two permissions conflict: {no} forbids {gerund}, but {yes} allows it. An inverter may go by either"
        ))
    }
}

fn record(
    past: &mut Vec<History>,
    (memory, codec): (&Memory, &Codec),
    direction: Direction,
    episode: Episode,
    end: Option<Mark>,
) {
    let is_starting = episode.since.at - memory.first.at <= SETTLING
        && end.is_some_and(|end| end.at - memory.first.at <= START_UP)
        && episode.best.is_routine(memory);
    let excuse = match (episode.is_normal, is_starting) {
        (true, _) => Some(direction.pick("is full", "is empty")),
        (_, true) => Some("is starting"),
        _ => None,
    };
    let (key, conflict) = ((direction, episode.best, excuse), episode.conflict(memory, codec, direction));
    let index = past.iter().position(|it| (it.direction, it.stop, it.excuse) == key).unwrap_or_else(|| {
        let complaint = episode.complaint.because(conflict).because(episode.doubts_soc.then(|| {
            let end = direction.pick("full", "empty");
            format!("the battery has lost count of its charge: its SOC says that it is {end}, but its cells are not")
        }));
        past.push(History { direction, stop: episode.best, excuse, complaint, spans: Spans::default() });
        past.len() - 1
    });
    past[index].spans.begin(episode.since);
    end.into_iter().for_each(|end| past[index].spans.end(end));
}
