//! Does the inverter keep to the limits that the battery sends?

use cellwire_spec::model::{Measure, State};

use super::blockages::Blockages;
use super::ceiling::Ceiling;
use super::objection::Objection;
use crate::battery::direction::Direction;
use crate::battery::memory::{Memory, Reading};
use crate::battery::permission::Stop;
use crate::battery::streak::{Complaint, Streak};
use crate::battery::thresholds::{
    BRAKING, CURRENT_TOLERANCE, REACTION, VOLTAGE_TOLERANCE, WHOLE_CAPTURE, WIDEST_VOLTAGE_RATIO,
    noticeable_current,
};
use crate::codec::Codec;
use crate::findings::Code;
use crate::notice::Severity;

/// The streaks of each pair are by direction.
#[derive(Clone, Default)]
pub(in crate::battery) struct Overruns {
    currents: [Streak; 2],
    voltages: [Streak; 2],
    /// A current beyond both limits, which is too much whichever way its sign counts.
    either_way: Streak,
    highest_charge_voltage: f64,
}

impl Overruns {
    #[inline]
    pub fn check(&mut self, memory: &Memory, codec: &Codec, blockages: &Blockages, ceiling: &Ceiling) {
        let (current, pack) = (memory.reading(Measure::Current), memory.reading(Measure::Voltage));
        let noise = noticeable_current(memory.value(Measure::FullCapacity));
        let exceeds = |amps: f64, limit: f64| amps > limit + noise.max(CURRENT_TOLERANCE * limit);
        let limits = Direction::BOTH.map(|direction| match blockages.current(direction) {
            // Which direction a fault stops is often inferred, so an inverter may go by the permission.
            Some(episode)
                if !(matches!(episode.stop, Stop::Fault(_)) && memory.says(direction.permission())) =>
            {
                Some(0.0)
            }
            _ => memory.limit(direction.current_limit()).map(|limit| limit.value),
        });
        for (direction, limit) in Direction::BOTH.into_iter().zip(limits) {
            let streak = &mut self.currents[direction as usize];
            match current.zip(limit) {
                Some((current, limit)) if exceeds(current.value * direction.sign(), limit) => {
                    let regen = memory
                        .limit(Measure::RegenCurrentLimit)
                        .filter(|_| direction == Direction::Charge && limit > 0.0);
                    let is_braking = regen.is_some_and(|regen| !exceeds(current.value, regen.value));
                    if is_braking {
                        streak.excuse();
                    }
                    let complain = || too_much_current(memory, codec, current, direction, blockages);
                    streak.fail(memory, if is_braking { BRAKING } else { REACTION }, complain);
                }
                Some(_) => streak.relent(memory),
                None => streak.skip(memory),
            }
            let is_flowing = current.is_some_and(|current| current.value * direction.sign() >= noise / 2.0);
            // Below a limit that is too low to charge by, the inverter does nothing wrong.
            let pack = pack.filter(|_| direction == Direction::Discharge || !ceiling.is_low());
            self.check_voltage(memory, direction, pack, is_flowing);
        }
        match (current, limits) {
            (Some(current), [Some(a), Some(b)]) if exceeds(current.value.abs(), a.max(b)) => {
                self.either_way.fail(memory, REACTION, || {
                    let amps = memory.exactly(current.number).abs();
                    let text = format!("is {amps} A, which is beyond both of the battery's limits");
                    Complaint { text, ..Complaint::of_number(memory, current.number, String::new()) }
                });
            }
            _ => self.either_way.relent(memory),
        }
    }

    /// A full battery lowers its charge voltage below its own, so a voltage beyond the limit is the inverter's
    /// doing only while current flows, or if the limit was never lowered.
    #[inline]
    fn check_voltage(
        &mut self,
        memory: &Memory,
        direction: Direction,
        pack: Option<Reading>,
        is_flowing: bool,
    ) {
        let streak = &mut self.voltages[direction as usize];
        let limit = memory.limit(direction.voltage_limit()).filter(|limit| limit.value > 0.0);
        let Some((pack, limit)) = pack.zip(limit) else { return streak.skip(memory) };
        if direction == Direction::Charge {
            self.highest_charge_voltage = self.highest_charge_voltage.max(limit.value);
        }
        let excess = (pack.value / limit.value - 1.0) * direction.sign();
        let is_unlowered = || {
            direction == Direction::Charge
                && limit.value >= self.highest_charge_voltage
                && direction.is_soc_at_end(memory, 0.0) != Some(true)
                && !memory.says(State::Full)
        };
        // A voltage that is further off is no overrun but a wrong number, which another check reports.
        let is_believable =
            (1.0 / WIDEST_VOLTAGE_RATIO..=WIDEST_VOLTAGE_RATIO).contains(&(pack.value / limit.value));
        if excess > VOLTAGE_TOLERANCE && is_believable && (is_flowing || is_unlowered()) {
            streak.fail(memory, REACTION, || {
                let (side, allowed) = (direction.pick("above", "below"), memory.show(limit.number));
                let text = format!(
                    ", which is {side} the battery's {} voltage limit of {allowed}",
                    direction.noun()
                );
                Complaint { allowed: Some(allowed), ..Complaint::of_number(memory, pack.number, text) }
                    .because([IGNORED.into()])
            });
        } else {
            streak.pass(memory);
        }
    }

    /// Without a sure sign or a sure voltage, what rests on those is left out. If the sign is only a guess that
    /// nothing contradicts, it gives a warning.
    pub fn objections(
        &self,
        is_timed: bool,
        is_sure: impl Fn(Measure) -> bool,
        is_sign_guessed: bool,
    ) -> Vec<Objection> {
        let currents = if is_sure(Measure::Current) {
            &self.currents[..]
        } else {
            std::slice::from_ref(&self.either_way)
        };
        let is_guess_told = is_sign_guessed && self.either_way.outcome(WHOLE_CAPTURE).is_none();
        let guesses =
            self.currents.iter().filter(|_| is_guess_told).filter_map(|it| it.outcome(WHOLE_CAPTURE));
        let guesses = guesses.map(|(complaint, spans)| Objection {
            severity: Severity::Warning,
            ..Objection::lasting(Code::OverLimit, (complaint.because([GUESSED.into()]), spans), is_timed)
        });
        let voltages = Direction::BOTH.into_iter().zip(&self.voltages);
        let voltages =
            voltages.filter(|(direction, _)| is_sure(Measure::Voltage) && is_sure(direction.voltage_limit()));
        let outcomes = currents
            .iter()
            .chain(voltages.map(|(_, streak)| streak))
            .filter_map(|it| it.outcome(WHOLE_CAPTURE));
        outcomes
            .map(|outcome| Objection::lasting(Code::OverLimit, outcome, is_timed))
            .chain(guesses)
            .collect()
    }
}

const GUESSED: &str =
    "or else the current flows the other way, because its sign is a guess. A longer capture would tell";
const IGNORED: &str = "the inverter ignores the battery's limits, or another charger or load on the battery is not controlled by them";

fn too_much_current(
    memory: &Memory,
    codec: &Codec,
    current: Reading,
    direction: Direction,
    blockages: &Blockages,
) -> Complaint {
    let limit = memory.limit(direction.current_limit()).map(|limit| memory.show(limit.number));
    let (although, allowed) = match blockages.current(direction) {
        Some(episode) => (episode.stop.reason(memory, codec), Some("0 A".into())),
        None => (format!("its limit is {}", limit.as_deref().unwrap_or("lower")), limit),
    };
    let amps = memory.exactly(current.number).abs();
    let text = format!("says that the battery is {} at {amps} A, although {although}", direction.gerund());
    Complaint { text, allowed, ..Complaint::of_number(memory, current.number, String::new()) }
        .because([IGNORED.into()])
}
