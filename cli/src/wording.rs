//! Phrases that several commands share.

use cellwire_spec::model::Message;

use crate::terminal::counted;

/// The index and sub-index, with which an SDO's payload starts.
const SDO_KEY_BYTES: usize = 3;

/// `has 6 bytes where the guide has 8`
pub(crate) fn wrong_length(message: &Message, length: usize) -> String {
    let (skipped, noun) = if message.transport.is_sdo() { (SDO_KEY_BYTES, "data byte") } else { (0, "byte") };
    let [has, least, most] =
        [length, message.min_length, message.length].map(|bytes| bytes.saturating_sub(skipped));
    let expected = if least == most { most.to_string() } else { format!("{least} to {most}") };
    format!("has {} where the guide has {expected}", counted(has as u64, noun))
}
