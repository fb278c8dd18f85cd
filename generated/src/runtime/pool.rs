//! Reassembly for several senders at once.

use embedded_can::ExtendedId;

use super::layout::Transport;
use super::receive::{Decoded, Origin, from_pgn, has_pgn};
use crate::DecodeError;
use crate::transport::j1939::{Packet, carried_id};
use crate::transport::{Assembly, Step, Transfer, sdo};

/// Added to a stream, for its fast packet that another has overtaken.
const EARLIER: u32 = 1 << 30;
/// Added to a link of the J1939 transport protocol, to make it a stream.
const LINK: u32 = 1 << 29;

#[derive(Clone, Debug)]
struct Slot<const N: usize> {
    /// The stream with its bits inverted, so that zero is none.
    owner: u32,
    /// How many frames have gone to other slots since the last one here.
    age: u16,
    work: Work<N>,
}

/// The explicit tag keeps an empty slot all zeros.
#[derive(Clone, Debug)]
#[repr(u8)]
enum Work<const N: usize> {
    Frames(Assembly<N>),
    Packets(Transfer<N>),
}

impl<const N: usize> Slot<N> {
    const EMPTY: Self = Self { owner: 0, age: 0, work: Work::Frames(Assembly::new()) };

    fn is_active(&self) -> bool {
        match &self.work {
            Work::Frames(assembly) => assembly.is_active(),
            Work::Packets(transfer) => transfer.is_active(),
        }
    }

    fn is_earlier(&self) -> bool {
        self.owner != 0 && !self.owner & EARLIER != 0
    }

    /// Makes it the first choice for any stream. Returns whether that ends a message.
    fn release(&mut self) -> bool {
        core::mem::replace(self, Self { age: u16::MAX, ..Self::EMPTY }).is_active()
    }

    /// Hands the slot to a stream. Returns the error to give if that ends a message.
    fn take(&mut self, stream: u32, work: Work<N>) -> Option<DecodeError> {
        let error = if self.is_earlier() { DecodeError::Lost } else { DecodeError::Overrun };
        let old = core::mem::replace(self, Self { owner: !stream, age: 0, work });
        old.is_active().then_some(error)
    }
}

/// Room for `SENDERS` messages in progress, of which the first `N` bytes are kept.
#[derive(Clone, Debug)]
pub struct Pool<const SENDERS: usize, const N: usize>([Slot<N>; SENDERS]);

type Joined<'a, const N: usize> = Result<Option<&'a Assembly<N>>, DecodeError>;

impl<const SENDERS: usize, const N: usize> Pool<SENDERS, N> {
    /// All zeros, so that a `static` decoder takes no flash for it.
    pub const EMPTY: Self = {
        assert!(SENDERS > 0, "a decoder needs room for at least one sender");
        Self([const { Slot::EMPTY }; SENDERS])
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
        self.join(stream, data, push, &mut spare)?
            .map_or(Ok(None), |whole| decode(whole.payload(), whole.has_exact_length()))
    }

    /// The same for a fast packet, which may interleave with another of its sender's.
    #[inline(always)]
    pub fn push_fast_packet<M>(
        &mut self,
        stream: u32,
        data: &[u8],
        decode: impl FnOnce(&[u8], bool) -> Decoded<M>,
    ) -> Decoded<M> {
        let mut spare = None;
        match self.join_fast_packet(stream, data, &mut spare)? {
            Some(whole) => decode(whole.payload(), true),
            None => Ok(None),
        }
    }

    /// Takes a frame of the J1939 transport protocol. If it completes a message of one of these PGNs,
    /// `decode` gets the PGN, the origin and the payload.
    #[inline(always)]
    pub fn push_packet<M>(
        &mut self,
        id: u32,
        data: &[u8],
        pgns: &[u32],
        decode: impl FnOnce(u32, Origin, &[u8]) -> Decoded<M>,
    ) -> Decoded<M> {
        let Some(whole) = self.join_packet(id, data, pgns)? else { return Ok(None) };
        let Some(id) = ExtendedId::new(carried_id(whole.pgn(), id)) else { return Ok(None) };
        decode(whole.pgn(), from_pgn(id.into()), whole.payload())
    }

    /// The same, but a frame that has one of the PGNs itself is of a fast packet.
    #[inline(always)]
    pub fn push_either<M>(
        &mut self,
        id: u32,
        data: &[u8],
        pgns: &[u32],
        decode: impl FnOnce(u32, Origin, &[u8]) -> Decoded<M>,
    ) -> Decoded<M> {
        let mut spare = None;
        let whole = match pgns.iter().find(|&&pgn| has_pgn(id, pgn)) {
            Some(&pgn) => {
                self.join_fast_packet(pgn_stream(id), data, &mut spare)?.map(|it| (pgn, id, it.payload()))
            }
            None => {
                self.join_packet(id, data, pgns)?.map(|it| (it.pgn(), carried_id(it.pgn(), id), it.payload()))
            }
        };
        let Some((pgn, id, payload)) = whole else { return Ok(None) };
        let Some(id) = ExtendedId::new(id) else { return Ok(None) };
        decode(pgn, from_pgn(id.into()), payload)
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
    ) -> Joined<'a, N> {
        self.grow_older();
        let Some(slot) = self.best_for(stream).and_then(|at| self.0.get_mut(at)) else { return Ok(None) };
        if slot.owner != !stream && slot.is_active() {
            let spare = spare.insert(Assembly::new());
            let step = push(spare, data);
            let error = spare.is_active().then(|| slot.take(stream, Work::Frames(spare.clone()))).flatten();
            return error.map_or(outcome(step, spare), Err);
        }
        if slot.owner != !stream {
            *slot = Slot::EMPTY;
        }
        (slot.owner, slot.age) = (!stream, 0);
        let Work::Frames(assembly) = &mut slot.work else { return Ok(None) };
        outcome(push(assembly, data), assembly)
    }

    /// An overtaken message borrows a slot that has no message in progress, so it costs no RAM of its own.
    #[cold]
    #[inline(never)]
    fn join_fast_packet<'a>(
        &'a mut self,
        stream: u32,
        data: &[u8],
        spare: &'a mut Option<Assembly<N>>,
    ) -> Joined<'a, N> {
        let Some(both) = self.pair_for(stream, data) else {
            // Without the latest message's slot, nothing would show when an earlier one is too old.
            let stranded = self.find(stream | EARLIER).and_then(|at| self.0.get_mut(at));
            let is_lost = stranded.is_some_and(Slot::release);
            return or_lost(self.join(stream, data, Assembly::push_fast_packet, spare), is_lost);
        };
        self.grow_older();
        let Ok([slot, other]) = self.0.get_disjoint_mut(both) else { return Ok(None) };
        let (Work::Frames(latest), Work::Frames(earlier)) = (&mut slot.work, &mut other.work) else {
            return Ok(None);
        };
        let result = latest.push_interleaved(earlier, data);
        (slot.age, other.age) = (0, 0);
        if earlier.is_idle() {
            (other.owner, other.age) = (0, u16::MAX);
        }
        or_lost(outcome(result.step, if result.is_earlier { earlier } else { latest }), result.loses_earlier)
    }

    /// The slots of a stream's latest and earlier fast packets, if it has two or this frame makes it two.
    fn pair_for(&mut self, stream: u32, data: &[u8]) -> Option<[usize; 2]> {
        let latest = self.find(stream)?;
        if let Some(earlier) = self.find(stream | EARLIER) {
            return Some([latest, earlier]);
        }
        let Work::Frames(assembly) = &self.0.get(latest)?.work else { return None };
        let free = assembly.is_overtaken_by(data).then(|| self.best_for(stream | EARLIER))??;
        let slot = self.0.get_mut(free).filter(|slot| !slot.is_active())?;
        *slot = Slot { owner: !(stream | EARLIER), ..Slot::EMPTY };
        Some([latest, free])
    }

    /// The transfer that a frame completes, if any. Those of other PGNs take no slot.
    #[cold]
    #[inline(never)]
    fn join_packet(
        &mut self,
        id: u32,
        data: &[u8],
        pgns: &[u32],
    ) -> Result<Option<&Transfer<N>>, DecodeError> {
        let Some(packet) = Packet::parse(id, data) else { return Ok(None) };
        let carries = |link: u16, pgn| {
            let work = self.find(LINK | u32::from(link)).and_then(|at| Some(&self.0.get(at)?.work));
            matches!(work, Some(Work::Packets(transfer)) if transfer.carries(pgn))
        };
        let stream = LINK | u32::from(packet.link(id, carries));
        let is_wanted = packet.announced().map(|pgn| pgns.contains(&pgn));
        let at = if is_wanted == Some(true) { self.best_for(stream) } else { self.find(stream) };
        let Some(at) = at else { return Ok(None) };
        self.grow_older();
        let Some(slot) = self.0.get_mut(at) else { return Ok(None) };
        if is_wanted == Some(false) {
            return or_lost(Ok(None), slot.release());
        }
        let is_new = slot.owner != !stream;
        let error = is_new.then(|| slot.take(stream, Work::Packets(Transfer::default()))).flatten();
        slot.age = 0;
        let Work::Packets(transfer) = &mut slot.work else { return Ok(None) };
        let step = transfer.push(packet);
        error.map_or(outcome(step, transfer), Err)
    }

    fn grow_older(&mut self) {
        self.0.iter_mut().for_each(|slot| slot.age = slot.age.saturating_add(1));
    }

    fn find(&self, stream: u32) -> Option<usize> {
        self.0.iter().position(|slot| slot.owner == !stream)
    }

    /// The stream's slot, or else one with no message in progress, or else one with an overtaken
    /// message, or else the stalest.
    fn best_for(&self, stream: u32) -> Option<usize> {
        let rank = |slot: &Slot<N>| (slot.owner == !stream, !slot.is_active(), slot.is_earlier(), slot.age);
        self.0.iter().enumerate().max_by_key(|(_, slot)| rank(slot)).map(|(at, _)| at)
    }

    /// Whether a frame on an SDO's id is part of the transport. An abort is not, and ends the transfer.
    pub fn claims_sdo(&mut self, stream: u32, data: &[u8], transport: Transport) -> bool {
        let initiate = if transport == Transport::SdoUpload { sdo::UPLOAD } else { sdo::DOWNLOAD };
        let Some(specifier) = data.first().map(|command| command & sdo::SPECIFIER) else { return true };
        if specifier == sdo::ABORT
            && let Some(Slot { work: Work::Frames(assembly), .. }) =
                self.0.iter_mut().find(|slot| slot.owner == !stream)
        {
            assembly.reset();
        }
        specifier == sdo::SEGMENT || specifier == initiate
    }
}

/// Tells of another message's loss, unless the frame has something of its own to tell.
fn or_lost<T>(outcome: Result<Option<T>, DecodeError>, is_lost: bool) -> Result<Option<T>, DecodeError> {
    if is_lost && matches!(outcome, Ok(None)) { Err(DecodeError::Lost) } else { outcome }
}

fn outcome<T>(step: Step, joiner: &T) -> Result<Option<&T>, DecodeError> {
    match step.fault {
        _ if step.complete => Ok(Some(joiner)),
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
