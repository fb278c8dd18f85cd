//! Remembers, for each sender of each message, which checks it needs and where they keep their state.

use cellwire_spec::model::{Message, Role};
use rustc_hash::FxHashMap;

use super::framing;
use crate::battery::Followers;
use crate::traffic::Arrival;

/// Bounds the memory. Past it, the lanes are worked out again.
const MAX_LANES: usize = 1 << 14;

#[derive(Clone, Default)]
pub(super) struct Lanes(FxHashMap<(u64, u64), Lane>);

/// It holds nothing that cannot be worked out again, so lanes may be forgotten at any time.
#[derive(Clone)]
pub(super) struct Lane {
    /// Whether the message is no request, answer or write, and is in no mode.
    pub is_routine: bool,
    pub has_sound_id: bool,
    /// The indexes of its timing's track, of the values that its rules hold, and of its batteries.
    pub track: Option<usize>,
    pub held: Vec<usize>,
    pub followers: Option<Followers>,
}

impl Lanes {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    #[inline(always)]
    pub fn of(&mut self, arrival: &Arrival, index: usize) -> &mut Lane {
        if self.0.len() == MAX_LANES {
            self.clear();
        }
        let key = (arrival.stream.serial << 24 | index as u64, arrival.sender_key(index));
        self.0.entry(key).or_insert_with(|| Lane::new(arrival, &arrival.codec.protocol.messages[index]))
    }
}

impl Lane {
    #[cold]
    fn new(arrival: &Arrival, message: &Message) -> Self {
        let is_in_mode = arrival.codec.protocol.modes.iter().any(|mode| {
            let mut conditions = mode.entered_by.iter().chain(&mode.left_by);
            mode.required_by.contains(&message.name) || conditions.any(|it| it.message == message.name)
        });
        let is_in_conversation = message.role != Role::Plain
            || !message.answered_by.is_empty()
            || message.meanings.refusal.is_some();
        Self {
            is_routine: !is_in_mode && !is_in_conversation,
            has_sound_id: framing::has_sound_id(arrival, message),
            track: None,
            held: Vec::new(),
            followers: None,
        }
    }
}
