//! A compressed data block, unpacked whole and put back in order a piece at a time.

use std::ops::Range;

use flate2::{Decompress, FlushDecompress, Status};

use super::file::{File, Header, damage, little_endian};
use crate::binary::damage::{MAX_BLOCK_BYTES, Stop};

const ZIP_HEADER_BYTES: u64 = 24;
const DEFLATE: u8 = 0;
const TRANSPOSED_DEFLATE: u8 = 1;

/// Transposed data has the first byte of every row, then the second, and so on. A remainder follows as it is.
#[derive(Default)]
pub(super) struct Unzipped {
    plain: Vec<u8>,
    columns: usize,
    /// The transposed rows that are still to come. The range ends at the number of rows.
    rows: Range<usize>,
    remainder: Range<usize>,
}

impl Unzipped {
    /// Nothing is taken from a block that fails its checksum, because any of it may be wrong.
    pub fn open(&mut self, block: Header, file: &mut File) -> Result<(), Stop> {
        let head = file.bytes(block.body_offset(), ZIP_HEADER_BYTES as usize)?;
        let (method, columns) = (head[2], little_endian(&head[4..8]) as usize);
        let (size, packed_size) = (little_endian(&head[8..16]), little_endian(&head[16..]));
        if size.max(packed_size) > MAX_BLOCK_BYTES as u64 {
            return Err(damage(block.offset, "a compressed block claims more than the limit of 16 MiB"));
        }
        if !matches!(method, DEFLATE | TRANSPOSED_DEFLATE) {
            return Err(damage(block.offset, "a block is compressed with a method other than deflate"));
        }
        let packed = file.bytes(block.body_offset() + ZIP_HEADER_BYTES, packed_size as usize)?;
        let (plain, size) = (&mut self.plain, size as usize);
        plain.clear();
        plain.reserve_exact(size + 1);
        let status = Decompress::new(true).decompress_vec(&packed, plain, FlushDecompress::Finish);
        if !matches!(status, Ok(Status::StreamEnd)) || plain.len() != size {
            return Err(damage(block.offset, "a compressed block cannot be unpacked"));
        }
        let rows = size.checked_div(columns).filter(|_| method == TRANSPOSED_DEFLATE).unwrap_or(0);
        (self.columns, self.rows, self.remainder) = (columns, 0..rows, rows * columns..size);
        Ok(())
    }

    /// Adds about `count` bytes, and returns whether there were any.
    pub fn append(&mut self, count: usize, out: &mut Vec<u8>) -> bool {
        if self.rows.is_empty() {
            let piece = take(&mut self.remainder, count);
            out.extend_from_slice(&self.plain[piece.clone()]);
            return !piece.is_empty();
        }
        let (start, piece) = (out.len(), take(&mut self.rows, count.div_ceil(self.columns)));
        out.resize(start + piece.len() * self.columns, 0);
        for (index, column) in self.plain.chunks_exact(self.rows.end).take(self.columns).enumerate() {
            for (row, &byte) in out[start..].chunks_exact_mut(self.columns).zip(&column[piece.clone()]) {
                row[index] = byte;
            }
        }
        true
    }

    pub fn capacity(&self) -> usize {
        self.plain.capacity()
    }
}

fn take(range: &mut Range<usize>, count: usize) -> Range<usize> {
    let piece = range.start..range.end.min(range.start + count);
    range.start = piece.end;
    piece
}
