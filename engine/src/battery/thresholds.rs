//! Where normal ends. The manual gives the reason for each threshold, under "Thresholds".
//!
//! Times are in nanoseconds, and the rest in V, A and %.

use std::ops::RangeInclusive;

use cellwire::battery::plausible;
use cellwire_spec::model::{Chemistry, Message};

pub(super) const SECOND: i64 = 1_000_000_000;

/// Values that are sampled at different moments may disagree for this long.
pub(super) const SETTLING: i64 = 3 * SECOND;
/// A battery's state may lag behind its current for this long.
pub(super) const STATE_LAG: i64 = 10 * SECOND;
/// An inverter needs a few seconds to read a new limit and to ramp to it.
pub(super) const REACTION: i64 = 8 * SECOND;
/// Each moment within a limit makes up for this many beyond it.
pub(super) const RELIEF: i64 = 2;
/// A charge current that only the limit for braking allows may last this long.
pub(super) const BRAKING: i64 = 30 * SECOND;
/// A fault that fills a whole capture of this length is not taken for a passing one.
pub(super) const WHOLE_CAPTURE: i64 = 4 * SECOND;
/// A battery may allow no current for this long after it is first heard.
pub(super) const START_UP: i64 = 30 * SECOND;

/// How far the cells may be from the pack's voltage, as a fraction of it.
pub(super) const CELL_SUM_TOLERANCE: f64 = 0.1;
/// No battery is at less than half of its charge voltage, or at more than twice it.
pub(super) const WIDEST_VOLTAGE_RATIO: f64 = 2.0;
/// From an empty 12 V battery to a full 48 V one. Of two voltages that disagree, one in here is believed.
pub(super) const USUAL_VOLTAGES: RangeInclusive<f64> = 10.0..=64.0;
/// A cell that reads less is unused or dead, and says nothing about the pack.
pub(super) const LOWEST_LIVE_CELL: f64 = 1.0;

pub(super) const FULL_SOC: f64 = 95.0;
pub(super) const EMPTY_SOC: f64 = 10.0;
/// A battery that stopped when it was full or empty may wait for its SOC to move by this much.
pub(super) const SOC_HYSTERESIS: f64 = 15.0;
/// Within that span, a battery is at its end if it is this close to a voltage limit, as a fraction of the limit.
pub(super) const NEAR_CEILING: f64 = 0.02;
pub(super) const NEAR_FLOOR: f64 = 0.06;
/// One cell may be this far ahead of the mean at an end, as a fraction. More is no part of being full or empty.
pub(super) const IMBALANCE: f64 = 0.04;
/// A lithium cell in here is empty. Lead-acid and LTO cells are always below it.
pub(super) const EMPTY_CELL: RangeInclusive<f64> = 2.5..=3.05;
/// No cell that rests in here is full.
pub(super) const LOW_CELL: RangeInclusive<f64> = 2.9..=3.1;
/// An LFP cell that is above this without being charged is far from empty.
pub(super) const WELL_CHARGED_LFP_CELL: f64 = 3.27;
/// No lithium battery is charged by less than this for each cell.
pub(super) const LOWEST_CELL_CHARGE: f64 = 3.3;
/// A charge voltage limit that is no more than this times the discharge voltage limit leaves no room to charge.
pub(super) const NARROWEST_WINDOW: f64 = 1.1;
/// From this SOC on, no charge voltage is more than so many times the battery's voltage.
pub(super) const HEADROOM: (f64, f64) = (70.0, 1.3);
/// A cell this far above the highest charge voltage should have stopped the charge.
pub(super) const CELL_OVERSHOOT: f64 = 0.1;
/// A greater step of the SOC is a jump, after allowing for the time between the two readings.
pub(super) const SOC_STEP: f64 = 10.0;
/// The fastest real change of an SOC, which fills a battery in six minutes.
pub(super) const SOC_PER_SECOND: f64 = 100.0 / 360.0;
/// An SOC that is this close to an end may snap to that end.
pub(super) const SOC_SNAP: f64 = 30.0;
/// From this close, it may do so whatever the voltages and the current are.
pub(super) const SOC_FREE_SNAP: f64 = 20.0;
/// Steps that add up to twice [`SOC_STEP`] within this time are a jump too.
pub(super) const SOC_SLIDE: i64 = 10 * SECOND;
/// An SOC that has moved this far shows which way the current flows.
pub(super) const SOC_TREND: f64 = 3.0;

/// How far a current may exceed its limit, as a fraction of the limit.
pub(super) const CURRENT_TOLERANCE: f64 = 0.05;
/// How far a voltage may exceed its limit, as a fraction of the limit.
pub(super) const VOLTAGE_TOLERANCE: f64 = 0.01;

/// A smaller current may be the sensor's offset, or what the inverter itself draws.
pub(super) fn noticeable_current(capacity: Option<f64>) -> f64 {
    capacity.map_or(0.0, |amp_hours| amp_hours / 100.0).max(2.0)
}

/// Just above the highest voltage to which such cells are charged.
pub(super) fn highest_cell_charge(chemistry: Option<Chemistry>) -> f64 {
    match chemistry {
        Some(Chemistry::Lfp) => 3.7,
        Some(Chemistry::Lto) => 2.85,
        Some(Chemistry::LeadAcid) => 2.75,
        _ => 4.3,
    }
}

/// Other lithium cells are above 3.6 V, or below 2.8 V, when they are half full.
pub(super) fn is_surely_lfp(cell: f64, soc: f64) -> bool {
    (3.0..3.45).contains(&cell) && soc >= 50.0
}

/// How long a value lasts.
pub(super) fn lifetime(period_ms: Option<u32>) -> i64 {
    i64::from(plausible::stale_after_ms(period_ms)) * 1_000_000
}

/// The same, unless the guide gives a timeout. Where it gives no period, an inverter may poll slowly.
pub(crate) fn lifetime_of(message: &Message) -> i64 {
    let least = if message.assumed_period { 10 * SECOND } else { 0 };
    message
        .timeout_ms
        .map_or(lifetime(message.period_ms).max(least), |timeout| i64::from(timeout) * 1_000_000)
}
