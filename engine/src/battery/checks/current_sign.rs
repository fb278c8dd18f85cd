//! Does the current flow the way that the battery's state and its SOC say?

use cellwire_spec::model::Measure;

use super::mistakes::rounded;
use super::objection::Objection;
use crate::battery::direction::Direction;
use crate::battery::memory::{Mark, Memory, Reading};
use crate::battery::plan::path;
use crate::battery::streak::{Complaint, Streak};
use crate::battery::thresholds::{SECOND, SOC_STEP, SOC_TREND, STATE_LAG, WHOLE_CAPTURE, noticeable_current};
use crate::codec::Codec;
use crate::findings::{Code, Course};
use crate::notice::Severity;

/// This much of the charge must have flowed one way for the current to have had a direction.
const ONE_WAY: f64 = 0.8;
/// Nothing is known of the current during a longer pause.
const LONGEST_STEP: i64 = 60 * SECOND;
const REVERSED: &str = "the sign of the current is reversed";

#[derive(Clone, Default)]
pub(in crate::battery) struct CurrentSign {
    against_state: Streak,
    leg: Option<Leg>,
    /// How many legs of the SOC's trend went with the current, and how many against it.
    agreements: u64,
    contradictions: u64,
    against_trend: Option<Complaint>,
}

/// A stretch over which the SOC is compared with the charge that flowed.
#[derive(Clone)]
struct Leg {
    start: Mark,
    first_soc: f64,
    last: (i64, Reading),
    soc_steps: u32,
    /// In ampere-nanoseconds: the sum with signs, and without.
    net: f64,
    gross: f64,
}

impl CurrentSign {
    #[inline]
    pub fn check(&mut self, memory: &Memory, codec: &Codec, is_continuous: bool) {
        let Some(current) = memory.reading(Measure::Current) else {
            self.leg = None;
            return self.against_state.skip(memory);
        };
        if memory.activity != [None; 2] {
            self.compare_with_state(memory, codec, current);
        } else {
            self.against_state.skip(memory);
        }
        match memory.reading(Measure::Soc).filter(|_| is_continuous) {
            Some(soc) => self.follow_trend(memory, current, soc),
            None => self.leg = None,
        }
    }

    fn compare_with_state(&mut self, memory: &Memory, codec: &Codec, current: Reading) {
        let (flow, stated) = match current.value > 0.0 {
            true => (Direction::Charge, Direction::Discharge),
            false => (Direction::Discharge, Direction::Charge),
        };
        let [agreeing, opposing] = [flow, stated].map(|it| memory.activity[it as usize]);
        let is_noticeable = current.value.abs() >= noticeable_current(memory.value(Measure::FullCapacity));
        match (agreeing, opposing) {
            (Some(_), None) if is_noticeable => self.against_state.pass(memory),
            (None, Some(claim)) if is_noticeable && memory.is_claim_fresh(claim) => {
                self.against_state.fail(memory, STATE_LAG, || {
                    let state = path(codec, memory.plan.claims[claim].origin);
                    let text = format!(
                        "{}, while {state} says that it is {}",
                        flowing(memory, current),
                        stated.gerund()
                    );
                    complaint(memory, current, text).because([format!("{REVERSED}, or the state is wrong")])
                });
            }
            _ => self.against_state.skip(memory),
        }
    }

    #[inline]
    fn follow_trend(&mut self, memory: &Memory, current: Reading, soc: Reading) {
        let now = memory.last;
        let is_unbroken = |leg: &&mut Leg| {
            let (then, before) = leg.last;
            before.number == soc.number
                && (soc.value - before.value).abs() <= SOC_STEP
                && now.at - then <= LONGEST_STEP
        };
        if let Some(leg) = self.leg.as_mut().filter(is_unbroken) {
            let charge = current.value * (now.at - leg.last.0) as f64;
            leg.soc_steps += u32::from(soc.value != leg.last.1.value);
            (leg.net, leg.gross, leg.last) = (leg.net + charge, leg.gross + charge.abs(), (now.at, soc));
            if (soc.value - leg.first_soc).abs() < SOC_TREND {
                return;
            }
            self.judge_leg(memory, current, soc);
        }
        self.leg = Some(Leg {
            start: now,
            first_soc: soc.value,
            last: (now.at, soc),
            soc_steps: 0,
            net: 0.0,
            gross: 0.0,
        });
    }

    #[cold]
    fn judge_leg(&mut self, memory: &Memory, current: Reading, soc: Reading) {
        let Some(leg) = self.leg.take() else { return };
        let mean = leg.net / (leg.last.0 - leg.start.at).max(1) as f64;
        let is_noticeable = mean.abs() >= noticeable_current(memory.value(Measure::FullCapacity));
        // One step alone may be a recalibration.
        if leg.soc_steps < 2 || leg.net.abs() < ONE_WAY * leg.gross || !is_noticeable {
            return;
        } else if (soc.value > leg.first_soc) == (mean > 0.0) {
            self.agreements += 1;
            return;
        }
        self.contradictions += 1;
        self.against_trend.get_or_insert_with(|| {
            let (flow, trend) = if mean > 0.0 { ("charging", "falls") } else { ("discharging", "rises") };
            let (amps, from, to) =
                ((mean.abs() * 10.0).round() / 10.0, rounded(leg.first_soc), memory.show(soc.number));
            let text = format!(
                "says that the battery is {flow} at {amps} A, while its SOC {trend} from {from} % to {to}"
            );
            Complaint { place: memory.place(leg.start), ..complaint(memory, current, text) }
                .because([REVERSED.into()])
        });
    }

    /// Whether the SOC has shown that the sign is right.
    pub fn is_confirmed(&self) -> bool {
        self.agreements > self.contradictions
    }

    pub fn objection(&self, is_timed: bool) -> Option<Objection> {
        let by_trend = self.against_trend.clone().filter(|_| self.contradictions > self.agreements);
        let by_trend = by_trend.map(|it| Objection {
            course: Course::Standing,
            ..Objection::new(Code::Implausible, Severity::Error, it, self.contradictions)
        });
        let by_state = self.against_state.outcome(WHOLE_CAPTURE / 2).map(|mut outcome| {
            if self.is_confirmed() {
                outcome.0.causes = vec!["the state is wrong, because the SOC follows the current".into()];
            }
            Objection::lasting(Code::Implausible, outcome, is_timed)
        });
        by_trend.or(by_state)
    }
}

/// The words avoid a sign, which differs between protocols.
fn flowing(memory: &Memory, current: Reading) -> String {
    let direction = if current.value > 0.0 { Direction::Charge } else { Direction::Discharge };
    format!("says that the battery is {} at {} A", direction.gerund(), memory.exactly(current.number).abs())
}

fn complaint(memory: &Memory, current: Reading, text: String) -> Complaint {
    Complaint { text, ..Complaint::of_number(memory, current.number, String::new()) }
}
