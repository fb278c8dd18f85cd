//! A channel, which is one field of a record: where it is, and how its bits become a number.

use super::file::{Block, File, damage, little_endian};
use crate::binary::bytes::u64_at;
use crate::binary::damage::Stop;

const VARIABLE_LENGTH: u8 = 1;
const MASTER: u8 = 2;
const VIRTUAL_MASTER: u8 = 3;
const VIRTUAL: u8 = 6;
const SYNC_TIME: u64 = 1;
const HAS_INVALIDATION_BIT: u64 = 2;

const IDENTITY: u64 = 0;
const LINEAR: u64 = 1;
/// Conversions from this kind on give texts, such as "Rx" for 0, and leave the number as it is.
const FIRST_TEXT_TABLE: u64 = 7;

#[derive(Clone)]
pub(super) struct Channel {
    kind: u8,
    data_type: u8,
    bit_offset: u32,
    byte_offset: usize,
    bits: u32,
    /// The byte of the record, and the bit in it, that is set if the value is not valid.
    invalidation: Option<(usize, u8)>,
    /// The offset and the factor.
    linear: Option<(f64, f64)>,
    /// Where the values are, if the record holds only their offsets.
    pub values: Option<u64>,
}

pub(super) fn is_time(block: &Block) -> bool {
    matches!(block.number(0, 1) as u8, MASTER | VIRTUAL_MASTER) && block.number(1, 1) == SYNC_TIME
}

impl Channel {
    /// `data_bytes` is the size of the record without its invalidation bits.
    pub fn read(file: &mut File, block: &Block, data_bytes: usize) -> Result<Self, Stop> {
        let kind = block.number(0, 1) as u8;
        let position = block.number(16, 4) as usize;
        let mut channel = Self {
            kind,
            data_type: block.number(2, 1) as u8,
            bit_offset: block.number(3, 1) as u32,
            byte_offset: block.number(4, 4) as usize,
            bits: block.number(8, 4) as u32,
            invalidation: (block.number(12, 4) & HAS_INVALIDATION_BIT != 0)
                .then(|| (data_bytes.saturating_add(position / 8), 1 << (position % 8))),
            linear: conversion(file, block.link(4))?,
            values: (kind == VARIABLE_LENGTH).then(|| block.link(5)),
        };
        // Some writers describe the data bytes as an array of single bytes.
        if block.link(1) != 0 && file.header(block.link(1))?.kind == *b"CA" {
            let count = file.shared_block(block.link(1), b"CA")?.number(16, 8);
            channel.bits = channel.bits.saturating_mul(count.try_into().unwrap_or(u32::MAX));
        }
        let end = channel.byte_offset as u64
            + (u64::from(channel.bit_offset) + u64::from(channel.bits)).div_ceil(8);
        if channel.bit_offset > 7 || (!channel.is_virtual() && end > data_bytes as u64) {
            return Err(damage(block.offset, "a channel lies outside its record"));
        }
        Ok(channel)
    }

    fn is_virtual(&self) -> bool {
        matches!(self.kind, VIRTUAL | VIRTUAL_MASTER)
    }

    /// Whether the channel is an integer or a float of a size that [`Self::number`] reads.
    pub fn is_number(&self) -> bool {
        match self.data_type {
            _ if self.is_virtual() => true,
            0..=3 => self.bits > 0 && self.bit_offset + self.bits.min(65) <= 64,
            4 | 5 => matches!(self.bits, 32 | 64) && self.bit_offset == 0,
            _ => false,
        }
    }

    #[inline]
    pub fn is_valid(&self, record: &[u8]) -> bool {
        self.invalidation.is_none_or(|(at, bit)| record.get(at).is_none_or(|byte| byte & bit == 0))
    }

    #[inline]
    pub fn bytes<'a>(&self, record: &'a [u8]) -> &'a [u8] {
        let size = (self.bit_offset as usize + self.bits as usize).div_ceil(8);
        record.get(self.byte_offset..).and_then(|rest| rest.get(..size)).unwrap_or_default()
    }

    /// The value with its conversion applied. A virtual channel counts the records, so it needs their `index`.
    #[inline]
    pub fn number(&self, record: &[u8], index: u64) -> f64 {
        let raw = if self.is_virtual() { index as f64 } else { self.stored(record) };
        self.linear.map_or(raw, |(offset, factor)| offset + factor * raw)
    }

    #[inline]
    fn stored(&self, record: &[u8]) -> f64 {
        let is_big_endian = self.data_type % 2 == 1;
        // The shifts below drop the bytes that follow the value.
        let word = match u64_at(record, self.byte_offset) {
            _ if is_big_endian => {
                self.bytes(record).iter().fold(0, |word, &byte| word << 8 | u64::from(byte))
            }
            Some(word) => word,
            None => little_endian(self.bytes(record)),
        };
        let spare = 64 - self.bits;
        let top_aligned = word >> self.bit_offset << spare;
        match self.data_type {
            0 | 1 => (top_aligned >> spare) as f64,
            2 | 3 => (top_aligned as i64 >> spare) as f64,
            _ if self.bits == 32 => f32::from_bits(word as u32).into(),
            _ => f64::from_bits(word),
        }
    }
}

fn conversion(file: &mut File, offset: u64) -> Result<Option<(f64, f64)>, Stop> {
    if offset == 0 {
        return Ok(None);
    }
    let block = file.shared_block(offset, b"CC")?;
    let value = |index: usize| f64::from_bits(block.number(24 + 8 * index, 8));
    match block.number(0, 1) {
        IDENTITY | FIRST_TEXT_TABLE.. => Ok(None),
        LINEAR => Ok(Some((value(0), value(1)))),
        _ => Err(damage(offset, "a field of the frames has a conversion that is not linear")),
    }
}
