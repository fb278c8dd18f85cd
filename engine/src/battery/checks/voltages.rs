//! Do the pack's voltage, its cells and its voltage limits fit together?

use cellwire_spec::model::{Chemistry, Measure, State};

use super::mistakes::{explain, rounded};
use super::objection::Objection;
use crate::battery::memory::{Memory, Reading};
use crate::battery::streak::{Complaint, Streak};
use crate::battery::thresholds::{
    CELL_SUM_TOLERANCE, HEADROOM, LOWEST_LIVE_CELL, SETTLING, USUAL_VOLTAGES, VOLTAGE_TOLERANCE,
    WIDEST_VOLTAGE_RATIO, highest_cell_charge, is_surely_lfp, noticeable_current,
};
use crate::codec::Codec;
use crate::findings::Code;

const MEASURES: [Measure; 3] =
    [Measure::Voltage, Measure::ChargeVoltageLimit, Measure::DischargeVoltageLimit];
/// The listed cells may be those of up to this many strings in parallel.
const MAX_STRINGS: u8 = 4;

/// One streak for each of [`MEASURES`].
#[derive(Clone, Default)]
pub(in crate::battery) struct Voltages([Streak; 3]);

/// What the cells say of the pack.
#[derive(Clone, Copy)]
struct Cells {
    lowest: f64,
    highest: f64,
    /// How many are listed one by one, and their sum.
    listed: (f64, f64),
    in_series: Option<f64>,
}

enum Witness {
    Cells { count: f64, sum: f64 },
    Limit(Reading),
}

impl Voltages {
    #[inline]
    pub fn check(&mut self, memory: &Memory, codec: &Codec) {
        // A limit of zero is a refusal, or no limit at all.
        let [top, floor] =
            [MEASURES[1], MEASURES[2]].map(|it| memory.limit(it).filter(|limit| limit.value > 0.0));
        let cells = Cells::of(memory);
        let pack = memory.reading(Measure::Voltage).filter(|_| top.or(floor).is_some() || cells.is_some());
        let Some(pack) = pack.filter(|pack| is_measured(memory, *pack)) else {
            return self.0.iter_mut().for_each(|streak| streak.skip(memory));
        };
        let [own, of_top, of_floor] = &mut self.0;
        if let Some(witness) = doubt_pack(memory, pack, cells, [top, floor]) {
            own.fail(memory, SETTLING, || {
                let (text, expected) = match witness {
                    Witness::Cells { count, sum } => {
                        (format!(", but its {count} cells add up to {} V", rounded(sum)), sum)
                    }
                    Witness::Limit(top) => (
                        format!(", but the battery asks to be charged to {}", memory.show(top.number)),
                        top.value,
                    ),
                };
                let cause = explain(memory, codec, pack.number, expected, 0.7..1.2);
                Complaint::of_number(memory, pack.number, text).because(cause)
            });
            return [of_top, of_floor].into_iter().for_each(|streak| streak.skip(memory));
        }
        own.pass(memory);
        for (limit, streak, is_top) in [(top, of_top, true), (floor, of_floor, false)] {
            let Some(limit) = limit else {
                streak.skip(memory);
                continue;
            };
            // A low floor only means that the battery stops a discharge by other means.
            if !is_near(limit.value, pack.value) && (is_top || limit.value > pack.value) {
                streak.fail(memory, SETTLING, || {
                    let text = format!(", which cannot suit a battery at {}", memory.show(pack.number));
                    Complaint::of_number(memory, limit.number, text).because(explain(
                        memory,
                        codec,
                        limit.number,
                        pack.value,
                        0.7..1.4,
                    ))
                });
            } else if let Some(overcharge) = is_top.then(|| overcharge(memory, limit, pack, cells)).flatten()
            {
                streak.fail(memory, SETTLING, || overcharge.complaint(memory, limit));
            } else if is_top
                && cells.is_none()
                && memory.cells_in_series().is_none()
                && is_far_above(memory, limit, pack)
            {
                streak.fail(memory, SETTLING, || {
                    let text = format!(
                        ", which would overcharge a battery that is already well charged at {}",
                        memory.show(pack.number)
                    );
                    Complaint::of_number(memory, limit.number, text).because([OTHER_BATTERY.into()])
                });
            } else if !is_top && is_floor_too_high(memory, limit, pack) {
                streak.fail(memory, SETTLING, || {
                    let own = memory.show(pack.number);
                    let text =
                        format!(", which stops all discharge of a battery that is over half full at {own}");
                    Complaint::of_number(memory, limit.number, text)
                });
            } else {
                streak.pass(memory);
            }
        }
    }

    /// Each comes with its measure, and with whether it still stands.
    pub fn objections(&self, is_timed: bool) -> impl Iterator<Item = (Measure, bool, Objection)> {
        MEASURES.into_iter().zip(&self.0).filter_map(move |(measure, streak)| {
            let outcome = streak.outcome(0)?;
            Some((measure, outcome.1.is_open(), Objection::lasting(Code::Implausible, outcome, is_timed)))
        })
    }
}

/// It is false where the signal is at the end of what it can hold, or may show the far side of an open contactor.
#[inline]
fn is_measured(memory: &Memory, pack: Reading) -> bool {
    memory.numbers[pack.number].raw != *memory.plan.numbers[pack.number].ordinary.end()
        && !memory.may_be_cut_off
}

/// Under load, it is the battery's voltage that is too low.
#[inline]
fn is_floor_too_high(memory: &Memory, floor: Reading, pack: Reading) -> bool {
    floor.value > pack.value * (1.0 + VOLTAGE_TOLERANCE)
        && memory.value(Measure::Soc).is_some_and(|soc| soc > 50.0)
        && memory.value(Measure::Current).is_some_and(|amps| amps > -noticeable_current(None))
}

#[inline]
fn is_near(a: f64, b: f64) -> bool {
    a <= b * WIDEST_VOLTAGE_RATIO && b <= a * WIDEST_VOLTAGE_RATIO
}

/// What contradicts the pack's voltage, if that is the odd one out.
#[inline]
fn doubt_pack(
    memory: &Memory,
    pack: Reading,
    cells: Option<Cells>,
    [top, floor]: [Option<Reading>; 2],
) -> Option<Witness> {
    let near_top = |voltage: f64| top.map(|top| is_near(top.value, voltage));
    if let Some(cells) = cells {
        match cells.contradict(pack.value, near_top) {
            Some((count, sum)) => return Some(Witness::Cells { count, sum }),
            None if cells.in_series.is_some()
                || cells.listed.0 > 0.0 && is_near(cells.listed.1, pack.value) =>
            {
                return None;
            }
            None => {}
        }
    }
    let top = top.filter(|top| !is_near(top.value, pack.value))?;
    let total = memory.value(Measure::TotalCellCount).zip(cells).map(|(count, cells)| count * cells.lowest);
    let witnesses = [floor.map(|floor| floor.value), total].into_iter().flatten();
    let votes: i8 =
        witnesses.map(|it| i8::from(is_near(it, top.value)) - i8::from(is_near(it, pack.value))).sum();
    let is_unusual = !USUAL_VOLTAGES.contains(&pack.value) && USUAL_VOLTAGES.contains(&top.value);
    (votes > 0 || (votes == 0 && is_unusual)).then_some(Witness::Limit(top))
}

impl Cells {
    #[inline]
    fn of(memory: &Memory) -> Option<Self> {
        let is_live = |voltage: &f64| *voltage >= LOWEST_LIVE_CELL;
        let (mut lowest, mut highest, mut listed) = (f64::MAX, 0.0f64, (0.0, 0.0));
        for cell in memory.readings(Measure::CellVoltage).map(|cell| cell.value).filter(is_live) {
            (lowest, highest, listed) =
                (lowest.min(cell), highest.max(cell), (listed.0 + 1.0, listed.1 + cell));
        }
        for cell in [Measure::MinCellVoltage, Measure::MaxCellVoltage]
            .map(|it| memory.value(it))
            .iter()
            .flatten()
            .copied()
            .filter(is_live)
        {
            (lowest, highest) = (lowest.min(cell), highest.max(cell));
        }
        (highest > 0.0).then(|| Self { lowest, highest, listed, in_series: memory.cells_in_series() })
    }

    /// If the cells rule a pack voltage out: their number, and their sum. `near_top` tells whether a voltage
    /// suits the charge voltage limit.
    #[inline]
    fn contradict(self, pack: f64, near_top: impl Fn(f64) -> Option<bool>) -> Option<(f64, f64)> {
        let (low, high) = (pack * (1.0 - CELL_SUM_TOLERANCE), pack * (1.0 + CELL_SUM_TOLERANCE));
        if let Some(count) = self.in_series {
            let sum = if self.listed.0 == count {
                self.listed.1
            } else {
                count * (self.lowest + self.highest) / 2.0
            };
            return (count * self.highest < low || count * self.lowest > high).then_some((count, sum));
        }
        let (count, sum) = self.listed;
        // More cells may go unlisted, so only a limit that sides with the sum tells against a higher voltage.
        let is_too_high = sum < low && near_top(sum) == Some(true) && near_top(pack) == Some(false);
        let is_in_strings =
            || (2..=MAX_STRINGS).any(|strings| (low..=high).contains(&(sum / f64::from(strings))));
        let is_too_low = sum > high && !(is_in_strings() && near_top(pack) != Some(false));
        (count > 0.0 && (is_too_high || is_too_low)).then_some((count, sum))
    }
}

/// Without a word on the cells, the SOC still tells that the pack is near its top.
#[inline]
fn is_far_above(memory: &Memory, limit: Reading, pack: Reading) -> bool {
    let (soc, ratio) = HEADROOM;
    limit.value > ratio * pack.value && memory.value(Measure::Soc).is_some_and(|own| own >= soc)
}

const OTHER_BATTERY: &str = "the limit is meant for a battery with more cells, or with another kind of cell";

struct Overcharge {
    cells: f64,
    highest: f64,
    chemistry: Option<Chemistry>,
}

#[inline]
fn overcharge(memory: &Memory, limit: Reading, pack: Reading, cells: Option<Cells>) -> Option<Overcharge> {
    // The lowest cell gives the most cells that there can be.
    let count = memory.cells_in_series().or_else(|| Some((pack.value / cells?.lowest).round().max(1.0)))?;
    if limit.value / count <= highest_cell_charge(Some(Chemistry::Lfp)) && pack.value / count >= 3.0 {
        return None;
    }
    let stated = [Chemistry::Lfp, Chemistry::Nmc, Chemistry::Lto, Chemistry::LeadAcid];
    let stated = stated.into_iter().find(|&kind| memory.says(State::Chemistry(kind)));
    let is_lfp = memory.value(Measure::Soc).is_some_and(|soc| is_surely_lfp(pack.value / count, soc));
    let chemistry = stated.or(is_lfp.then_some(Chemistry::Lfp));
    let highest = highest_cell_charge(chemistry);
    (limit.value / count > highest + 1e-9).then_some(Overcharge { cells: count, highest, chemistry })
}

impl Overcharge {
    fn complaint(&self, memory: &Memory, limit: Reading) -> Complaint {
        let kind = match self.chemistry {
            Some(Chemistry::Lfp) => "LFP",
            Some(Chemistry::Lto) => "LTO",
            Some(Chemistry::LeadAcid) => "lead-acid",
            _ => "lithium",
        };
        let (each, Self { cells, highest, .. }) = (rounded(limit.value / self.cells), self);
        let text = format!(
            ", or {each} V for each of the {cells} cells, although {kind} cells must stay below {highest} V"
        );
        Complaint {
            allowed: Some(format!("up to {} V", rounded(cells * highest))),
            ..Complaint::of_number(memory, limit.number, text).because([OTHER_BATTERY.into()])
        }
    }
}
