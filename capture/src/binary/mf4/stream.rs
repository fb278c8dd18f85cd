//! The contents of a chain of data blocks, joined and unpacked, a piece at a time.

use super::file::{File, HEADER_BYTES, Header, MAX_HELD_BYTES, damage, little_endian};
use super::layout::Unfinished;
use super::unzipped::Unzipped;
use crate::binary::damage::{Damage, Stop};
use crate::error::{Error, ErrorKind};

const PIECE_BYTES: u64 = 32 * 1024;
/// No record starts with this many zeros.
const MIN_RESERVED_BYTES: usize = 256;

/// A list of data blocks, and the place in it.
struct List {
    header: Header,
    /// The index of the next link. Link 0 leads to the next list.
    index: u64,
}

pub(super) struct Stream {
    /// The block to open next, if it is not in `list`.
    next: u64,
    list: Option<List>,
    /// What is left of a block that is not compressed.
    unread: std::ops::Range<u64>,
    unzipped: Unzipped,
    unfinished: Unfinished,
    /// The block's length was never written, so it runs up to the next block or the end of the file.
    is_open_ended: bool,
    /// Nothing else reads the file, so a stream need not hold what this one has read.
    pub is_alone: bool,
    /// Where an open-ended block ends at the latest.
    limit: u64,
    buffer: Vec<u8>,
    start: usize,
    /// The offset of the current block, for messages.
    pub block: u64,
}

impl Stream {
    pub fn new(first: u64, unfinished: Unfinished, limit: u64) -> Self {
        Self {
            next: first,
            list: None,
            unread: 0..0,
            unzipped: Unzipped::default(),
            unfinished,
            is_open_ended: false,
            is_alone: false,
            limit,
            buffer: Vec::new(),
            start: 0,
            block: first,
        }
    }

    /// Whether `count` more bytes can be taken.
    #[inline]
    pub fn has(&mut self, count: usize, file: &mut File) -> Result<bool, Stop> {
        while self.buffer.len() - self.start < count {
            if !self.fill(file)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[inline]
    pub fn take(&mut self, count: usize, file: &mut File) -> Result<&[u8], Stop> {
        if !self.has(count, file)? {
            return Err(match self.is_open_ended {
                true => Stop::Damage(self.unread.start, Damage::CutOff),
                false => damage(self.block, "the data ends in the middle of a record"),
            });
        }
        self.start += count;
        Ok(&self.buffer[self.start - count..self.start])
    }

    pub fn skip(&mut self, mut count: u64, file: &mut File) -> Result<(), Stop> {
        while count > 0 {
            count -= self.take(count.min(PIECE_BYTES) as usize, file)?.len() as u64;
        }
        Ok(())
    }

    /// Whether only zeros are left, as in space that a logger has reserved. They are taken if so.
    #[inline]
    pub fn ends_in_zeros(&mut self, file: &mut File) -> Result<bool, Stop> {
        if !self.is_open_ended {
            return Ok(false);
        }
        self.has(MIN_RESERVED_BYTES, file)?;
        if self.buffer[self.start..].iter().take(MIN_RESERVED_BYTES).any(|&byte| byte != 0) {
            return Ok(false);
        }
        while self.has(1, file)? {
            if self.take(self.buffer.len() - self.start, file)?.iter().any(|&byte| byte != 0) {
                return Err(damage(self.block, "a run of zeros interrupts the records of this block"));
            }
        }
        Ok(true)
    }

    #[cold]
    fn fill(&mut self, file: &mut File) -> Result<bool, Stop> {
        self.buffer.drain(..std::mem::take(&mut self.start));
        let held = |stream: &Self| stream.buffer.capacity() + stream.unzipped.capacity();
        let before = held(self);
        let has_more = self.append(file);
        file.held += held(self) - before;
        if file.held > MAX_HELD_BYTES {
            let text = "the file's groups of frames need more than 256 MiB to be merged, which is the limit";
            return Err(Error::new(ErrorKind::Limit, text).into());
        }
        has_more
    }

    fn append(&mut self, file: &mut File) -> Result<bool, Stop> {
        if !self.unread.is_empty() {
            let count = (self.unread.end - self.unread.start).min(PIECE_BYTES);
            let count = file.append(self.unread.start, count as usize, &mut self.buffer)?;
            self.unread.start += count as u64;
            if self.is_alone && self.list.is_none() {
                file.release(self.unread.start);
            }
            return match count {
                0 if !self.is_open_ended => Err(Stop::Damage(self.unread.start, Damage::CutOff)),
                _ => Ok(count > 0),
            };
        }
        if self.unzipped.append(PIECE_BYTES as usize, &mut self.buffer) {
            return Ok(true);
        }
        let Some(offset) = self.next_block(file)? else { return Ok(false) };
        file.visit(offset)?;
        let header = file.header(offset)?;
        self.block = offset;
        match &header.kind {
            b"DT" | b"SD" | b"DV" => {
                self.is_open_ended =
                    header.kind == *b"DT" && self.unfinished.last_block_length() && self.is_last(file)?;
                let end = match self.is_open_ended {
                    true => file.next_block_after(offset).unwrap_or(u64::MAX).min(self.limit.max(offset)),
                    false => header.end(),
                };
                self.unread = header.body_offset()..end;
            }
            b"DZ" => self.unzipped.open(header, file)?,
            b"HL" if self.list.is_none() => self.next = link(header, 0, file)?,
            b"DL" if self.list.is_none() => self.list = Some(List { header, index: 1 }),
            b"LD" => {
                return Err(Error::seems_to_be(
                    "an MF4 file that is stored by column; save it as version 4.1",
                )
                .into());
            }
            _ => return Err(damage(offset, "a link points to the wrong kind of block")),
        }
        Ok(true)
    }

    fn next_block(&mut self, file: &mut File) -> Result<Option<u64>, Stop> {
        if let Some(list) = &mut self.list {
            let (header, block) = (list.header, link(list.header, list.index, file)?);
            list.index += 1;
            if block != 0 {
                return Ok(Some(block));
            }
            (self.list, self.next) = (None, link(header, 0, file)?);
            if self.next == 0 && self.unfinished.last_list() && !self.is_open_ended {
                return Err(damage(header.offset, "the logger did not finish its list of data blocks"));
            }
        }
        Ok(Some(std::mem::take(&mut self.next)).filter(|&next| next != 0))
    }

    fn is_last(&self, file: &mut File) -> Result<bool, Stop> {
        let Some(list) = &self.list else { return Ok(true) };
        Ok(link(list.header, list.index, file)? == 0 && link(list.header, 0, file)? == 0)
    }
}

/// Returns 0 for a link that the block does not have.
fn link(block: Header, index: u64, file: &mut File) -> Result<u64, Stop> {
    if index >= block.links {
        return Ok(0);
    }
    Ok(little_endian(&file.bytes(block.offset + HEADER_BYTES + 8 * index, 8)?))
}
