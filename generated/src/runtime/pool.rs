//! Reassembly for several senders at once.

use super::{Decoded, Transport};
use crate::DecodeError;
use crate::transport::{Assembly, Step, sdo};

#[derive(Clone, Debug)]
struct Slot<const N: usize> {
    stream: u32,
    /// How many frames have gone to other slots since the last one here.
    age: u16,
    assembly: Assembly<N>,
}

/// Room for `SENDERS` messages in progress, of which the first `N` bytes are kept.
#[derive(Clone, Debug)]
pub struct Pool<const SENDERS: usize, const N: usize>([Slot<N>; SENDERS]);

impl<const SENDERS: usize, const N: usize> Pool<SENDERS, N> {
    pub const EMPTY: Self = {
        assert!(SENDERS > 0, "a decoder needs room for at least one sender");
        Self([const { Slot { stream: u32::MAX, age: u16::MAX, assembly: Assembly::new() } }; SENDERS])
    };

    /// Gives a frame to its sender's assembly, and a whole payload to `decode`, with whether its
    /// length is exact.
    #[inline(never)]
    pub fn push<M>(
        &mut self,
        stream: u32,
        push: impl FnOnce(&mut Assembly<N>) -> Step,
        decode: impl FnOnce(&[u8], bool) -> Decoded<M>,
    ) -> Decoded<M> {
        // A frame that starts nothing, such as an expedited SDO, must not displace another message.
        let mut scratch = Assembly::new();
        let assembly = self.slot(stream).map_or(&mut scratch, |slot| &mut slot.assembly);
        let step = push(assembly);
        if step.complete {
            return decode(assembly.payload(), assembly.has_exact_length());
        }
        if let Some(stalest) = self.0.iter_mut().max_by_key(|slot| slot.age).filter(|_| scratch.is_active()) {
            *stalest = Slot { stream, age: 0, assembly: scratch };
            return Err(DecodeError::Overrun);
        }
        step.fault.map_or(Ok(None), |fault| Err(fault.into()))
    }

    /// The stream's slot, or else one that has no message in progress.
    fn slot(&mut self, stream: u32) -> Option<&mut Slot<N>> {
        self.0.iter_mut().for_each(|slot| slot.age = slot.age.saturating_add(1));
        let usable = self.0.iter_mut().filter(|slot| slot.stream == stream || !slot.assembly.is_active());
        let slot = usable.max_by_key(|slot| (slot.stream == stream, slot.age))?;
        if slot.stream != stream {
            slot.assembly.reset();
        }
        (slot.stream, slot.age) = (stream, 0);
        Some(slot)
    }

    /// Whether a frame on an SDO's id is part of the transport. An abort is not, and ends the transfer.
    pub fn claims_sdo(&mut self, stream: u32, data: &[u8], transport: Transport) -> bool {
        let initiate = if transport == Transport::SdoUpload { sdo::UPLOAD } else { sdo::DOWNLOAD };
        let Some(specifier) = data.first().map(|command| command & sdo::SPECIFIER) else { return true };
        if specifier == sdo::ABORT {
            self.0.iter_mut().filter(|slot| slot.stream == stream).for_each(|slot| slot.assembly.reset());
        }
        specifier == sdo::SEGMENT || specifier == initiate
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
