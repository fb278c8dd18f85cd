//! Tells the findings that hold now from those that have cleared.

use std::collections::BTreeMap;

use cellwire_capture::Time;

use crate::findings::{Code, Course, Finding, Summary, summarise};
use crate::traffic::Traffic;

const SECOND: i64 = 1_000_000_000;
/// A finding about single frames has cleared once it has not recurred for this long, or for three of its intervals.
const LEAST_CALM: i64 = 5 * SECOND;
const INTERVALS: i64 = 3;
/// Two occurrences that are further apart than this are no rhythm.
const LONGEST_INTERVAL: i64 = 20 * SECOND;

/// The code, the subject, and the line of the first occurrence.
type Key = (Code, String, Option<u64>);

#[derive(Default)]
pub(super) struct Recurrences(BTreeMap<Key, Recurrence>);

/// Times are in nanoseconds.
#[derive(Clone, Copy)]
struct Recurrence {
    count: u64,
    last: i64,
    interval: i64,
}

impl Recurrences {
    /// Gives the current findings and the cleared ones. Without a time, a finding about single frames never clears.
    pub fn sort(
        &mut self,
        findings: &[Finding],
        traffic: &Traffic,
        now: Option<Time>,
    ) -> (Vec<Summary>, Vec<Summary>) {
        let now = now.map_or(0, Time::nanos);
        let mut counts: BTreeMap<Key, u64> = BTreeMap::new();
        findings.iter().for_each(|finding| *counts.entry(key(finding)).or_default() += finding.count);
        let recurrences = counts.into_iter().map(|(key, count)| {
            let recurrence = match self.0.get(&key) {
                Some(known) if known.count == count && known.last <= now => *known,
                Some(known) if now - known.last <= LONGEST_INTERVAL => {
                    Recurrence { count, last: now, interval: now - known.last }
                }
                _ => Recurrence { count, last: now, interval: 0 },
            };
            (key, recurrence)
        });
        self.0 = recurrences.collect();
        let is_current = |finding: &Finding| match finding.course {
            Course::Over => false,
            // What has no first occurrence is about the traffic as a whole.
            Course::Recurring if finding.first.is_some() => {
                let Recurrence { last, interval, .. } = self.0[&key(finding)];
                now - last <= LEAST_CALM.max(INTERVALS * interval.max(period(finding, traffic).unwrap_or(0)))
            }
            _ => true,
        };
        let (current, cleared): (Vec<_>, Vec<_>) = findings.iter().cloned().partition(is_current);
        (summarise(&current), summarise(&cleared))
    }
}

fn key(finding: &Finding) -> Key {
    (finding.code, finding.subject(), finding.first.as_ref().map(|place| place.line))
}

/// That of the finding's message, in nanoseconds.
fn period(finding: &Finding, traffic: &Traffic) -> Option<i64> {
    let mut protocols = traffic.protocols.codecs.iter().map(|codec| &codec.protocol);
    let protocol = protocols.find(|protocol| Some(protocol.reference()) == finding.protocol)?;
    Some(i64::from(protocol.message(finding.message.as_ref()?)?.period_ms?) * 1_000_000)
}
