//! The steps of a generated decoder.
//!
//! They are inlined, and build the result in one place. The optimiser can then keep a message in
//! registers, and drop the reading of those that a program ignores.

use embedded_can::{ExtendedId, Id, StandardId};

use super::Written;
use super::layout::takes_destination;
use crate::{Codec, DecodeError, Received};

/// `None` if a frame is not this protocol's, or does not yet complete a message.
pub type Decoded<M> = Result<Option<Received<M>>, DecodeError>;

/// Whether an id has 29 bits, and its value.
#[inline]
pub fn id_parts(id: Id) -> (bool, u32) {
    match id {
        Id::Standard(id) => (false, id.as_raw().into()),
        Id::Extended(id) => (true, id.as_raw()),
    }
}

/// Whether a 29-bit id has this PGN.
#[inline(always)]
pub fn has_pgn(id: u32, pgn: u32) -> bool {
    id & if takes_destination(pgn) { 0x03FF_0000 } else { 0x03FF_FF00 } == pgn << 8
}

/// Where a frame came from.
pub type Origin = Received<()>;

#[inline]
pub fn from_fixed(id: Id) -> Origin {
    // A result keeps its own tag in the id's. Made anew, that is a constant, and the caller's match folds away.
    let id = match id {
        Id::Standard(id) => Id::Standard(StandardId::new(id.as_raw() & 0x7FF).unwrap_or(StandardId::MAX)),
        Id::Extended(id) => {
            Id::Extended(ExtendedId::new(id.as_raw() & 0x1FFF_FFFF).unwrap_or(ExtendedId::MAX))
        }
    };
    Received { message: (), id, source: None, destination: None }
}

#[inline]
pub fn from_node(id: Id, base: u32) -> Origin {
    Received { source: Some(id_parts(id).1.wrapping_sub(base) as u8), ..from_fixed(id) }
}

#[inline]
pub fn from_pgn(id: Id) -> Origin {
    let raw = id_parts(id).1;
    let destination = takes_destination(raw >> 8).then_some((raw >> 8) as u8);
    Received { source: Some(raw as u8), destination, ..from_fixed(id) }
}

/// Decodes a payload whose selectors have matched.
#[inline(always)]
pub fn decode<T: Codec, M>(
    from: Origin,
    payload: &[u8],
    exact: bool,
    variant: impl FnOnce(T) -> M,
) -> Decoded<M> {
    received(from, T::LAYOUT.fit(payload, exact)?, variant)
}

/// Decodes the payload of a write.
#[inline(always)]
pub fn decode_write<T: Written, M>(
    from: Origin,
    payload: &[u8],
    exact: bool,
    variant: impl FnOnce(T) -> M,
) -> Decoded<M> {
    received(from, T::WRITE.fit(payload, exact)?, variant)
}

#[inline(always)]
fn received<T: Codec, M>(from: Origin, payload: &[u8], variant: impl FnOnce(T) -> M) -> Decoded<M> {
    let Received { id, source, destination, .. } = from;
    Ok(Some(Received { message: variant(T::read(payload)), id, source, destination }))
}
