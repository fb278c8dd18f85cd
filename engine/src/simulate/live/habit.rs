//! When a battery on a real bus sends each of its messages.

use cellwire_spec::model::{Address, Role};

use crate::simulate::talker::Talker;

/// J1939 has a device claim its address before it sends anything else.
const ADDRESS_CLAIM: u32 = 0xEE00;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Habit {
    /// As in a log: at its period, or else at the start.
    Unasked,
    /// When its value changes, and when it is asked for.
    OnChange,
    WhenAsked,
}

impl Habit {
    pub fn of(talker: &Talker) -> Self {
        let message = talker.message;
        let is_answer =
            talker.protocol.messages.iter().any(|other| other.answered_by.contains(&message.name));
        let can_be_requested = match (&message.role, message.address) {
            (Role::Value { .. }, _) => true,
            (_, Address::Pgn { pgn, .. }) => pgn != ADDRESS_CLAIM,
            _ => false,
        };
        let describes_battery = message.role == Role::Plain && message.meanings.describe_system();
        match () {
            () if message.answers.is_some() || (is_answer && message.period_ms.is_none()) => Self::WhenAsked,
            () if talker.period.is_some() || describes_battery => Self::Unasked,
            () if message.on_change => Self::OnChange,
            () if can_be_requested => Self::WhenAsked,
            () => Self::Unasked,
        }
    }
}
