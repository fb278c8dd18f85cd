//! Is the charge voltage limit so low that no inverter will charge the battery?

use cellwire_spec::model::Measure;

use crate::battery::direction::Direction;
use crate::battery::memory::{Mark, Memory};
use crate::battery::thresholds::{
    LOW_CELL, LOWEST_CELL_CHARGE, NARROWEST_WINDOW, SETTLING, SOC_HYSTERESIS, VOLTAGE_TOLERANCE,
    WIDEST_VOLTAGE_RATIO, noticeable_current,
};

#[derive(Clone, Default)]
pub(in crate::battery) struct Ceiling {
    low_since: Option<Mark>,
}

impl Ceiling {
    /// Keeps [`Memory::low_ceiling`] up to date.
    #[inline]
    pub fn check(&mut self, memory: &mut Memory) {
        let limit = low_limit(memory);
        self.low_since =
            limit.map(|_| self.low_since.filter(|since| since.at >= memory.first.at).unwrap_or(memory.last));
        let lasting = limit.zip(self.low_since).filter(|(_, since)| memory.last.at - since.at > SETTLING);
        memory.has_news |= lasting.is_some() != memory.low_ceiling.is_some();
        memory.low_ceiling = lasting;
    }

    pub fn is_low(&self) -> bool {
        self.low_since.is_some()
    }
}

/// The limit must be low in itself. Otherwise it is the battery's voltage that is too high.
#[inline]
fn low_limit(memory: &Memory) -> Option<usize> {
    let (pack, top) = (memory.value(Measure::Voltage)?, memory.limit(Measure::ChargeVoltageLimit)?);
    if !(1.0 + VOLTAGE_TOLERANCE..=WIDEST_VOLTAGE_RATIO).contains(&(pack / top.value)) {
        return None;
    }
    let is_low = match memory
        .cells_in_series()
        .or(memory.value(Measure::TotalCellCount))
        .filter(|count| pack / count >= *LOW_CELL.start())
    {
        Some(count) => top.value / count < LOWEST_CELL_CHARGE,
        None => top.value <= NARROWEST_WINDOW * memory.limit(Measure::DischargeVoltageLimit)?.value,
    };
    let is_charging =
        memory.value(Measure::Current)? >= noticeable_current(memory.value(Measure::FullCapacity)) / 2.0;
    // A full battery lowers the limit on purpose.
    (is_low && !is_charging && !Direction::Charge.is_soc_at_end(memory, SOC_HYSTERESIS)?)
        .then_some(top.number)
}
