//! Which warnings and faults does the battery report, and when?

use std::collections::BTreeMap;

use cellwire_spec::model::{State, Stops};

use super::objection::Objection;
use crate::battery::direction::Direction;
use crate::battery::memory::Memory;
use crate::battery::permission::{alarm_name, is_routine};
use crate::battery::plan::signal_at;
use crate::battery::streak::{Complaint, Spans};
use crate::codec::Codec;
use crate::findings::Code;
use crate::notice::Severity;

/// By the index of the plan's alarm.
#[derive(Clone, Default)]
pub(in crate::battery) struct Alarms(BTreeMap<usize, History>);

#[derive(Clone)]
struct History {
    name: String,
    complaint: Complaint,
    severity: Severity,
    is_fault: bool,
    /// Whether it only sums up others.
    is_general: bool,
    /// Whether one of those others has been reported beside it.
    is_explained: bool,
    /// The end at which a fault that stops one direction has come each time so far.
    only_at: Option<Direction>,
    spans: Spans,
}

impl Alarms {
    #[cold]
    pub fn check(&mut self, memory: &Memory, codec: &Codec) {
        for (index, alarm) in memory.plan.alarms.iter().enumerate() {
            let raised =
                alarm.claims.iter().copied().find(|&claim| memory.stances[claim].holds == Some(true));
            let is_open = self.0.get(&index).is_some_and(|history| history.spans.is_open());
            match raised {
                Some(claim) if !is_open => {
                    let history = self.0.entry(index).or_insert_with(|| History::new(memory, codec, claim));
                    history.only_at.take_if(|end| !end.is_at_very_end(memory));
                    history.spans.begin(memory.stances[claim].since);
                }
                None if is_open => {
                    let changes = alarm.claims.iter().map(|&claim| memory.stances[claim].since);
                    let end = changes
                        .max_by_key(|mark| mark.at)
                        .filter(|mark| mark.line > 0)
                        .unwrap_or(memory.first);
                    self.0.entry(index).and_modify(|history| history.spans.end(end));
                }
                _ => {}
            }
        }
        for is_fault in [false, true] {
            let is_raised = |history: &History| history.is_fault == is_fault && history.spans.is_open();
            if self.0.values().any(|history| is_raised(history) && !history.is_general) {
                let general = self.0.values_mut().filter(|history| is_raised(history) && history.is_general);
                general.for_each(|history| history.is_explained = true);
            }
        }
    }

    /// The names of the faults, or of the warnings, that stand at the end.
    pub fn standing(&self, is_fault: bool, is_swapped: &dyn Fn(usize) -> bool) -> Vec<String> {
        let legible = || self.0.values().filter(|history| !is_swapped(history.complaint.origin.0));
        let raised = || legible().filter(|history| history.is_fault == is_fault && history.spans.is_open());
        let has_specific = raised().any(|history| !history.is_general);
        raised()
            .filter(|history| !(history.is_general && has_specific))
            .map(|history| history.name.clone())
            .collect()
    }

    pub fn objections(&self, memory: &Memory, is_timed: bool) -> impl Iterator<Item = Objection> {
        self.0.iter().filter(|(_, history)| !history.is_explained).map(move |(&index, history)| {
            let objection =
                Objection::lasting(Code::Alarm, (history.complaint.clone(), history.spans.clone()), is_timed);
            let is_mild =
                history.only_at.is_some_and(|end| !history.spans.is_open() || end.is_at_very_end(memory));
            let severity = if is_mild { history.severity.max(Severity::Warning) } else { history.severity };
            Objection { severity, alarm: Some(index), ..objection }
        })
    }
}

impl History {
    fn new(memory: &Memory, codec: &Codec, index: usize) -> Self {
        let (claim, name) = (&memory.plan.claims[index], alarm_name(memory, codec, index));
        let the = |kind: &str| match name == signal_at(codec, claim.origin).name {
            true => format!("reports a {kind}"),
            false => format!("reports the {kind} {name}"),
        };
        let (severity, text) = match claim.fact.state {
            _ if is_routine(memory, index) => (Severity::Note, format!("reports {name}")),
            State::Fault(Stops::Charging) => (Severity::Error, the("fault") + ", which stops charging"),
            State::Fault(Stops::Discharging) => (Severity::Error, the("fault") + ", which stops discharging"),
            State::Fault(_) => (Severity::Error, the("fault")),
            _ => (Severity::Warning, the("warning")),
        };
        let complaint = Complaint::new(claim.origin, memory.place(memory.stances[index].since), text);
        Self {
            complaint: Complaint { value: Some(name.clone()), ..complaint },
            is_fault: claim.fact.state != State::Warning,
            is_general: claim.fact.general,
            is_explained: false,
            only_at: match claim.fact.state {
                State::Fault(Stops::Charging) => Some(Direction::Charge),
                State::Fault(Stops::Discharging) => Some(Direction::Discharge),
                _ => None,
            },
            spans: Spans::default(),
            name,
            severity,
        }
    }
}
