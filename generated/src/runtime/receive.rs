//! The steps of a generated decoder.

use embedded_can::Id;

use super::Written;
use super::layout::takes_destination;
use crate::{Codec, DecodeError, Received};

/// `None` if a frame is not this protocol's, or does not yet complete a message.
pub type Decoded<M> = Result<Option<M>, DecodeError>;

/// Whether an id has 29 bits, and its value.
#[inline]
pub fn id_parts(id: Id) -> (bool, u32) {
    match id {
        Id::Standard(id) => (false, id.as_raw().into()),
        Id::Extended(id) => (true, id.as_raw()),
    }
}

/// The PGN within a 29-bit id.
#[inline]
pub fn pgn(id: u32) -> u32 {
    let pgn = id >> 8 & 0x3_FFFF;
    if takes_destination(pgn) { pgn & !0xFF } else { pgn }
}

/// Decodes a payload whose selectors have matched.
#[inline]
pub fn decode<T: Codec, M>(payload: &[u8], exact: bool, variant: impl FnOnce(T) -> M) -> Decoded<M> {
    Ok(Some(variant(T::read(T::LAYOUT.fit(payload, exact)?))))
}

/// Decodes the payload of a write.
#[inline]
pub fn decode_write<T: Written, M>(payload: &[u8], exact: bool, variant: impl FnOnce(T) -> M) -> Decoded<M> {
    Ok(Some(variant(T::read(T::WRITE.fit(payload, exact)?))))
}

#[inline(always)]
fn received<M>(
    id: Id,
    source: Option<u8>,
    destination: Option<u8>,
    decoded: Decoded<M>,
) -> Decoded<Received<M>> {
    match decoded {
        Ok(Some(message)) => Ok(Some(Received { message, id, source, destination })),
        Ok(None) => Ok(None),
        Err(error) => Err(error),
    }
}

#[inline]
pub fn from_fixed<M>(id: Id, decoded: Decoded<M>) -> Decoded<Received<M>> {
    received(id, None, None, decoded)
}

#[inline]
pub fn from_node<M>(id: Id, base: u32, decoded: Decoded<M>) -> Decoded<Received<M>> {
    received(id, Some(id_parts(id).1.wrapping_sub(base) as u8), None, decoded)
}

#[inline]
pub fn from_pgn<M>(id: Id, decoded: Decoded<M>) -> Decoded<Received<M>> {
    let raw = id_parts(id).1;
    received(id, Some(raw as u8), takes_destination(raw >> 8).then_some((raw >> 8) as u8), decoded)
}
