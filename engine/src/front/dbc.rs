//! What a user is told of a DBC file that stands where a spec would.

use cellwire_codegen::import::Loss;

use crate::notice::Severity;

/// In bytes. Reading one more is enough to refuse a file.
pub const LARGEST_DBC: u64 = 16 << 20;
/// A longer list would bury the result.
const MOST_LOSSES_SHOWN: usize = 12;

/// Refuses a file of more than [`LARGEST_DBC`] bytes.
pub fn check_dbc_size(name: &str, bytes: &[u8]) -> Result<(), String> {
    if bytes.len() as u64 <= LARGEST_DBC {
        return Ok(());
    }
    Err(format!(
        "{name} is larger than {} MiB, the limit for a DBC: split it by bus or node",
        LARGEST_DBC >> 20
    ))
}

/// Lists the losses. Whole messages and signals come first, because they are missing from the output.
pub fn dbc_losses(name: &str, losses: &[Loss]) -> Option<(Severity, String)> {
    let mut losses: Vec<&Loss> = losses.iter().collect();
    losses.sort_by_key(|loss| !loss.is_left_out());
    let severity = if losses.first()?.is_left_out() { Severity::Warning } else { Severity::Note };
    let mut text = format!("not carried over from {name}:");
    text.extend(losses.iter().take(MOST_LOSSES_SHOWN).map(|loss| format!("\n  {loss}")));
    if let more @ 1.. = losses.len().saturating_sub(MOST_LOSSES_SHOWN) {
        text += &format!("\n  and {more} more, which `cellwire import {name}` lists");
    }
    Some((severity, text))
}

/// Lists the messages and signals that a comparison has to do without.
pub fn dbc_parts_not_compared(name: &str, losses: &[Loss]) -> Option<String> {
    let left_out = losses.iter().filter(|loss| loss.is_left_out());
    let left_out: String = left_out.map(|loss| format!("\n  {loss}")).collect();
    (!left_out.is_empty()).then(|| format!("these parts of {name} are not compared:{left_out}"))
}
