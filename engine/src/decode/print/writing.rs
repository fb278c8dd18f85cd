//! Small pieces that every output format has.

use crate::codec::write_decimal;
use cellwire_capture::{Id, Record, Time};

const DIGITS: &[u8; 16] = b"0123456789ABCDEF";

#[inline]
pub(super) fn id(out: &mut Vec<u8>, id: Id) {
    let (id, extended) = (id.value(), id.is_extended());
    // Spreads the id to a digit in each byte, and turns them all to ASCII at once.
    let halves = (u64::from(id) | u64::from(id) << 16) & 0x0000_FFFF_0000_FFFF;
    let bytes = (halves | halves << 8) & 0x00FF_00FF_00FF_00FF;
    let values = (bytes | bytes << 4) & 0x0F0F_0F0F_0F0F_0F0F;
    let letters = (values + 0x0606_0606_0606_0606) >> 4 & 0x0101_0101_0101_0101;
    let digits = (values + 0x3030_3030_3030_3030 + 7 * letters).to_be_bytes();
    if extended { out.extend_from_slice(&digits) } else { out.extend_from_slice(&digits[5..]) }
}

pub(super) fn hex(out: &mut Vec<u8>, data: &[u8]) {
    out.extend(
        data.iter().flat_map(|&byte| [DIGITS[usize::from(byte >> 4)], DIGITS[usize::from(byte & 15)]]),
    );
}

#[inline]
pub(super) fn integer(out: &mut Vec<u8>, value: impl itoa::Integer) {
    out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
}

/// The record's channel, if the capture has shown more than one.
#[inline]
pub(super) fn channel(record: Record<'_>) -> Option<&str> {
    (record.batch().channels().len() > 1).then(|| record.channel())
}

pub(super) fn latin_1(bytes: &[u8]) -> String {
    bytes.iter().map(|&byte| char::from(byte)).collect()
}

/// The names of the bits that are set, between `separator`s.
#[inline]
pub(super) fn flags(out: &mut Vec<u8>, mut bits: u64, names: &[String], separator: u8) {
    while bits != 0 {
        out.extend_from_slice(names[bits.trailing_zeros() as usize].as_bytes());
        bits &= bits - 1;
        out.extend((bits != 0).then_some(separator));
    }
}

/// With no more decimals than it needs.
#[inline(always)]
pub(super) fn seconds(out: &mut Vec<u8>, time: Time) {
    if time.nanos() % 1000 == 0 {
        write_decimal(out, time.nanos() / 1000, 6)
    } else {
        write_decimal(out, time.nanos(), 9)
    }
}

/// Text that is written again and again. Copying it in whole blocks is faster than a call to `memcpy`.
#[derive(Default)]
pub(super) struct Phrase {
    first: [u8; 32],
    rest: Vec<[u8; 32]>,
    length: usize,
}

impl Phrase {
    pub fn new(text: impl AsRef<[u8]>) -> Self {
        let block = |chunk: &[u8]| std::array::from_fn(|at| chunk.get(at).copied().unwrap_or(0));
        let mut blocks = text.as_ref().chunks(32).map(block);
        Self { first: blocks.next().unwrap_or_default(), rest: blocks.collect(), length: text.as_ref().len() }
    }

    #[inline(always)]
    pub fn write(&self, out: &mut Vec<u8>) {
        let end = out.len() + self.length;
        out.extend_from_slice(&self.first);
        self.rest.iter().for_each(|block| out.extend_from_slice(block));
        out.truncate(end);
    }
}
