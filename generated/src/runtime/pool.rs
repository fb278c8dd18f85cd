//! Reassembly for several senders at once.

use super::{Decoded, Transport};
use crate::DecodeError;
use crate::transport::{Assembly, Step, sdo};

#[derive(Clone, Debug)]
struct Slot<const N: usize> {
    /// The stream with its bits inverted, so that zero is none.
    owner: u32,
    /// How many frames have gone to other slots since the last one here.
    age: u16,
    assembly: Assembly<N>,
}

/// Room for `SENDERS` messages in progress, of which the first `N` bytes are kept.
#[derive(Clone, Debug)]
pub struct Pool<const SENDERS: usize, const N: usize>([Slot<N>; SENDERS]);

impl<const SENDERS: usize, const N: usize> Pool<SENDERS, N> {
    /// All zeros, so that a `static` decoder takes no flash for it.
    pub const EMPTY: Self = {
        assert!(SENDERS > 0, "a decoder needs room for at least one sender");
        Self([const { Slot { owner: 0, age: 0, assembly: Assembly::new() } }; SENDERS])
    };

    /// Gives a frame to its sender's assembly, and a whole payload to `decode`, with whether its
    /// length is exact.
    #[inline(always)]
    pub fn push<M>(
        &mut self,
        stream: u32,
        data: &[u8],
        push: fn(&mut Assembly<N>, &[u8]) -> Step,
        decode: impl FnOnce(&[u8], bool) -> Decoded<M>,
    ) -> Decoded<M> {
        // A frame that starts nothing, such as an expedited SDO, must not displace another message.
        let mut spare = None;
        match self.join(stream, data, push, &mut spare)? {
            Some(whole) => decode(whole.payload(), whole.has_exact_length()),
            None => Ok(None),
        }
    }

    /// The assembly that a frame completes, if any. It is cold so that single frames keep the registers.
    #[cold]
    #[inline(never)]
    fn join<'a>(
        &'a mut self,
        stream: u32,
        data: &[u8],
        push: fn(&mut Assembly<N>, &[u8]) -> Step,
        spare: &'a mut Option<Assembly<N>>,
    ) -> Result<Option<&'a Assembly<N>>, DecodeError> {
        self.0.iter_mut().for_each(|slot| slot.age = slot.age.saturating_add(1));
        let is_usable = |slot: &Slot<N>| slot.owner == !stream || !slot.assembly.is_active();
        // The stream's slot, or else one that has no message in progress, or else the stalest.
        let best = self.0.iter_mut().max_by_key(|slot| (slot.owner == !stream, is_usable(slot), slot.age));
        let Some(slot) = best else { return Ok(None) };
        if is_usable(slot) {
            if slot.owner != !stream {
                slot.assembly.reset();
            }
            (slot.owner, slot.age) = (!stream, 0);
            return outcome(push(&mut slot.assembly, data), &slot.assembly);
        }
        let spare = spare.insert(Assembly::new());
        let step = push(spare, data);
        if spare.is_active() {
            *slot = Slot { owner: !stream, age: 0, assembly: spare.clone() };
            return Err(DecodeError::Overrun);
        }
        outcome(step, spare)
    }

    /// Whether a frame on an SDO's id is part of the transport. An abort is not, and ends the transfer.
    pub fn claims_sdo(&mut self, stream: u32, data: &[u8], transport: Transport) -> bool {
        let initiate = if transport == Transport::SdoUpload { sdo::UPLOAD } else { sdo::DOWNLOAD };
        let Some(specifier) = data.first().map(|command| command & sdo::SPECIFIER) else { return true };
        if specifier == sdo::ABORT {
            self.0.iter_mut().filter(|slot| slot.owner == !stream).for_each(|slot| slot.assembly.reset());
        }
        specifier == sdo::SEGMENT || specifier == initiate
    }
}

fn outcome<const N: usize>(step: Step, assembly: &Assembly<N>) -> Result<Option<&Assembly<N>>, DecodeError> {
    match step.fault {
        _ if step.complete => Ok(Some(assembly)),
        Some(fault) => Err(fault.into()),
        None => Ok(None),
    }
}

/// What tells one sender's messages on a PGN from another's: the id, less its priority.
#[inline]
pub fn pgn_stream(id: u32) -> u32 {
    id & 0x03FF_FFFF | 1 << 31
}

/// Takes a numbered fragment. `measure` gives the lengths of the message that a payload starts.
#[inline]
pub fn push_fragment<const N: usize>(
    assembly: &mut Assembly<N>,
    data: &[u8],
    measure: impl FnOnce(&[u8]) -> (usize, usize),
) -> Step {
    let (min_length, length) = measure(if let [0, start @ ..] = data { start } else { assembly.payload() });
    assembly.push_fragment(data, min_length, length)
}
