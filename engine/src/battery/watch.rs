//! One battery's memory, with the checks that follow it.

use std::sync::Arc;

use cellwire_spec::model::{Evidence, Measure};

use super::checks::{
    Absurdities, Alarms, Blockages, Ceiling, Cells, CurrentSign, Objection, Overruns, SocJumps, Voltages,
};
use super::memory::{Mark, Memory, Said};
use super::plan::{Plan, signal_at};
use crate::codec::Codec;
use crate::traffic::Arrival;

/// Which checks are made.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Depth {
    /// Only whether the values can be true.
    Validate,
    /// Also what the battery says, and whether the inverter heeds it.
    Diagnose,
}

#[derive(Clone)]
pub(super) struct Watch {
    pub memory: Memory,
    pub alarms: Alarms,
    pub blockages: Blockages,
    absurdities: Absurdities,
    voltages: Voltages,
    cells: Cells,
    ceiling: Ceiling,
    current_sign: CurrentSign,
    soc_jumps: SocJumps,
    overruns: Overruns,
    depth: Depth,
    round: u64,
    /// By message, the round in which it was last heard.
    rounds: Vec<u64>,
    /// Whether this round follows on from the last, so that values can be compared across the two.
    is_continuous: bool,
    /// The time by the messages' periods, for a capture without timestamps.
    estimated_time: i64,
    /// Whether it has sent an SOC or a limit. A charger sends a voltage and a current too.
    pub is_battery: bool,
}

/// What the checks conclude about one battery.
pub(super) struct Conclusion {
    pub objections: Vec<Objection>,
    /// The measures that contradict others at the end, or whose reading is a guess.
    pub unsure: Vec<Measure>,
}

impl Watch {
    pub fn new(plan: Arc<Plan>, input: Arc<str>, first: Mark, depth: Depth) -> Self {
        let (alarms, blockages, absurdities, voltages, current_sign, soc_jumps, overruns) =
            Default::default();
        Self {
            rounds: vec![0; plan.messages.len()],
            memory: Memory::new(plan, input, first),
            round: 1,
            is_continuous: false,
            estimated_time: first.at,
            is_battery: false,
            alarms,
            blockages,
            absurdities,
            voltages,
            cells: Cells::default(),
            ceiling: Ceiling::default(),
            current_sign,
            soc_jumps,
            overruns,
            depth,
        }
    }

    #[inline(always)]
    pub fn message(&mut self, arrival: &Arrival, index: usize, mut now: Mark, is_timed: bool) {
        if self.rounds[index] == self.round {
            self.end_round(arrival.codec);
            self.estimated_time += self.memory.plan.messages[index].period;
            // Frames that are typed as arguments were picked from a capture.
            self.is_continuous = !arrival.record.batch().is_typed();
        }
        if !is_timed {
            now.at = self.estimated_time;
        }
        self.rounds[index] = self.round;
        self.memory.store(arrival, index, now);
    }

    /// Starts afresh with another input, or after the clock was set back.
    pub fn forget(&mut self, input: Arc<str>, first: Mark) {
        self.memory = Memory::new(self.memory.plan.clone(), input, first);
        self.is_continuous = false;
    }

    /// A clock jump hides how much time has passed.
    pub fn interrupt(&mut self, codec: &Codec) {
        if self.rounds.contains(&self.round) {
            self.end_round(codec);
        }
        self.is_continuous = false;
    }

    #[inline(never)]
    fn end_round(&mut self, codec: &Codec) {
        self.round += 1;
        if self.memory.is_other {
            return;
        }
        if self.depth == Depth::Diagnose {
            self.ceiling.check(&mut self.memory);
        }
        if self.memory.has_news {
            self.memory.digest_news();
        }
        let memory = &self.memory;
        if !self.is_battery {
            let telling = [Measure::Soc, Measure::ChargeCurrentLimit, Measure::DischargeCurrentLimit];
            let mut numbers = telling.into_iter().flat_map(|measure| memory.plan.sources(measure));
            self.is_battery =
                numbers.any(|&it| !matches!(memory.numbers[it].said, Said::Unheard | Said::NotAvailable));
        }
        if memory.has_absurdity {
            self.absurdities.check(memory, codec, |message| self.rounds[message] + 1 == self.round);
        }
        self.voltages.check(memory, codec);
        self.cells.check(memory);
        self.current_sign.check(memory, codec, self.is_continuous);
        self.soc_jumps.check(memory, self.is_continuous);
        if self.depth == Depth::Diagnose {
            if memory.has_news {
                self.alarms.check(memory, codec);
            }
            self.blockages.check(memory, codec);
            self.overruns.check(memory, codec, &self.blockages, &self.ceiling);
        }
        (self.memory.has_news, self.memory.has_absurdity) = (false, false);
    }

    /// `disputed` are the measures that another protocol, which fits just as well, reads differently.
    pub fn conclude(&self, codec: &Codec, is_timed: bool, disputed: &[Measure]) -> Conclusion {
        let memory = &self.memory;
        let mut objections: Vec<Objection> = self.absurdities.objections(self.is_battery).collect();
        let (mut unsure, mut ever_doubted) = (disputed.to_vec(), Vec::new());
        for (measure, still_stands, objection) in self.voltages.objections(is_timed) {
            unsure.extend(still_stands.then_some(measure));
            ever_doubted.push(measure);
            objections.push(objection);
        }
        let is_sign_unsettled = memory.reading(Measure::Current).is_some_and(|current| {
            let errata = &signal_at(codec, memory.plan.numbers[current.number].origin).about.errata;
            errata.iter().any(|erratum| erratum.evidence == Evidence::Unsettled)
        });
        let against_sign = self.current_sign.objection(is_timed);
        unsure.extend((is_sign_unsettled || against_sign.is_some()).then_some(Measure::Current));
        if self.current_sign.is_confirmed() {
            unsure.retain(|measure| *measure != Measure::Current);
        }
        let is_sign_guessed = against_sign.is_none() && unsure.contains(&Measure::Current);
        objections.extend(against_sign.into_iter().chain(self.soc_jumps.objection(is_timed)));
        objections.extend(self.cells.objections(is_timed));
        objections.extend(self.alarms.objections(memory, is_timed));
        objections.extend(self.blockages.objections(memory, codec, is_timed));
        let is_sure = |measure| !unsure.contains(&measure) && !ever_doubted.contains(&measure);
        objections.extend(self.overruns.objections(is_timed, is_sure, is_sign_guessed));
        unsure.sort();
        unsure.dedup();
        Conclusion { objections, unsure }
    }
}
