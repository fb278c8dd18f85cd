//! Does the battery let current flow although one of its cells is overcharged or dead?

use cellwire_spec::model::{Chemistry, Measure};

use super::objection::Objection;
use crate::battery::direction::Direction;
use crate::battery::memory::Memory;
use crate::battery::permission::Stop;
use crate::battery::streak::{Complaint, Streak};
use crate::battery::thresholds::{
    CELL_OVERSHOOT, LOWEST_LIVE_CELL, REACTION, WHOLE_CAPTURE, highest_cell_charge, is_surely_lfp,
};
use crate::findings::Code;
use crate::notice::Severity;

#[derive(Clone, Default)]
pub(in crate::battery) struct Cells {
    overcharged: Streak,
    dead: Streak,
}

impl Cells {
    #[inline]
    pub fn check(&mut self, memory: &Memory) {
        let Some((lowest, highest)) =
            memory.reading(Measure::MinCellVoltage).zip(memory.reading(Measure::MaxCellVoltage))
        else {
            return [&mut self.overcharged, &mut self.dead]
                .into_iter()
                .for_each(|streak| streak.skip(memory));
        };
        let allows = |direction| Stop::all(memory, direction).next().is_none();
        let exceeds = |chemistry| highest.value > highest_cell_charge(chemistry) + CELL_OVERSHOOT;
        // With another cell this low, the highest is either LFP or far out of balance.
        let is_overcharged =
            exceeds(None) || (exceeds(Some(Chemistry::Lfp)) && is_surely_lfp(lowest.value, 100.0));
        if is_overcharged && allows(Direction::Charge) {
            self.overcharged.fail(memory, REACTION, || {
                let text = format!(
                    " while the lowest cell is at {}, and the battery still allows charging",
                    memory.show(lowest.number)
                );
                Complaint::of_number(memory, highest.number, text)
                    .because(["the cell is overcharged, or its sense wire is loose".into()])
            });
        } else {
            self.overcharged.pass(memory);
        }
        if lowest.value < LOWEST_LIVE_CELL
            && highest.value >= LOWEST_LIVE_CELL
            && allows(Direction::Discharge)
        {
            self.dead.fail(memory, REACTION, || {
                let text = format!(" while the highest cell is at {}, and the battery still allows discharging", memory.show(highest.number));
                let cause = "the cell is dead, its sense wire is loose, or the battery counts an input that has no cell";
                Complaint::of_number(memory, lowest.number, text).because([cause.into()])
            });
        } else {
            self.dead.pass(memory);
        }
    }

    pub fn objections(&self, is_timed: bool) -> impl Iterator<Item = Objection> {
        [(&self.overcharged, Severity::Error), (&self.dead, Severity::Warning)].into_iter().filter_map(
            move |(streak, severity)| {
                Some(Objection {
                    severity,
                    ..Objection::lasting(Code::Implausible, streak.outcome(WHOLE_CAPTURE)?, is_timed)
                })
            },
        )
    }
}
