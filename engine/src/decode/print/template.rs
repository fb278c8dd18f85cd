//! The parts of a message's output that stay the same from one frame to the next.

use cellwire_spec::model::Signal;

use super::recent::Recent;
use super::signal::{Shown, SignalWriter};
use super::writing::Phrase;
use crate::decode::values::Decoded;

#[derive(Default)]
pub(super) struct Template {
    pub head: Phrase,
    pub signals: Vec<SignalWriter>,
    /// What ends a line of JSON.
    pub tail: Phrase,
    /// The id and source in JSON, by id.
    pub senders: Recent,
}

impl Template {
    /// The same as [`Template::each_value`], for a `write` whose output depends on nothing but the value.
    /// After a number in range, `write` must put what `end_number` does.
    #[inline(always)]
    pub fn write_values(
        &mut self,
        out: &mut Vec<u8>,
        decoded: &Decoded,
        write: fn(&mut Vec<u8>, &Signal, &SignalWriter, Shown),
        end_number: impl Fn(&mut Vec<u8>, &SignalWriter),
    ) {
        for (at, (getter, writer)) in decoded.getters().iter().zip(&mut self.signals).enumerate() {
            let Some(bits) = getter.bits(decoded.payload) else { continue };
            if let Some((number, raw)) = writer.wide_number(getter, bits) {
                writer.lead.write(out);
                number.write(out, raw.into());
                end_number(out, writer);
            } else if !writer.write_remembered(out, bits) {
                writer.write_anew(out, (&decoded.message().signals[at], getter), decoded.payload, write);
            }
        }
    }

    /// Calls `write` for each signal that the payload has.
    #[inline(always)]
    pub fn each_value(&self, decoded: &Decoded, mut write: impl FnMut(&Signal, &SignalWriter, Shown)) {
        for ((signal, getter), writer) in
            decoded.message().signals.iter().zip(decoded.getters()).zip(&self.signals)
        {
            if let Some(shown) = writer.show(signal, getter, decoded.payload) {
                write(signal, writer, shown);
            }
        }
    }
}
