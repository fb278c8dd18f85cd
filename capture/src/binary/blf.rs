//! Vector BLF: a header, then containers whose contents, joined, are a run of objects.

use flate2::{Decompress, FlushDecompress, Status};

use super::blf_object::{self, HEADER_BYTES, Header};
use super::bytes::{bytes_at, u16_at, u32_at};
use super::damage::{Damage, MAX_BLOCK_BYTES, Stop, check_size, finish, require};
use super::inflaters::Inflaters;
use crate::error::Result;
use crate::sink::Sink;
use crate::source::Source;
use crate::timestamp::{SECOND, midnight};

pub(super) const MAGIC: &[u8] = b"LOGG";
/// The part of the file's header that we read.
const FILE_HEADER_BYTES: usize = 56;
const CONTAINER: u32 = 10;
const CONTAINER_HEADER_BYTES: usize = 32;
const STORED: u16 = 0;
const ZLIB: u16 = 2;
/// Writers differ in how they pad an object, but none adds more than this.
const MAX_PADDING: usize = 4;

const NO_OBJECT: Damage = Damage::Found("an object does not start where it should");

/// With more than one thread it reads ahead, so the input must not be live.
pub(crate) fn read(source: &mut Source, threads: usize, sink: &mut Sink) -> Result<()> {
    let mut blf = Blf {
        start: 0,
        count: 0,
        contents: Vec::new(),
        inflater: Decompress::new(true),
        helpers: Inflaters::start(if threads > 1 { threads } else { 0 }),
        scouted: 0,
    };
    let outcome = blf.read(source, sink);
    finish(outcome, blf.count, source, sink)
}

struct Blf {
    start: i64,
    count: u64,
    /// What the containers so far hold beyond their last whole object.
    contents: Vec<u8>,
    inflater: Decompress,
    helpers: Inflaters,
    /// The offset up to which containers have been offered to the helpers.
    scouted: u64,
}

impl Blf {
    fn read(&mut self, source: &mut Source, sink: &mut Sink) -> Result<(), Stop> {
        let header = require(source, FILE_HEADER_BYTES, sink)?;
        let header_size = u32_at(header, 4).unwrap_or(0) as usize;
        let file_size = bytes_at(header, 16).map_or(0, u64::from_le_bytes);
        self.start = start_time(&header[40..]).unwrap_or(0);
        if header_size < FILE_HEADER_BYTES {
            return Err(Stop::Damage(0, Damage::Found("the header is too short")));
        }
        check_size(header_size, "header", 0)?;
        require(source, header_size, sink)?;
        source.consume(header_size);

        loop {
            self.scout(source, sink)?;
            source.fill_to(MAX_PADDING + HEADER_BYTES, sink)?;
            let Some((padding, header)) = next_object(source.available()).map_err(at(source.offset()))?
            else {
                break;
            };
            source.consume(padding);
            self.read_outer_object(header, source, sink)?;
        }
        let end = source.offset() + source.available().len() as u64;
        // A logger that was switched off leaves the size in the header too small, never too large.
        if is_padding(source.available())
            && is_padding(&self.contents)
            && end + MAX_PADDING as u64 > file_size
        {
            Ok(())
        } else {
            Err(Stop::Damage(end, Damage::CutOff))
        }
    }

    /// Gives the next few containers to the helpers. Anything odd is left for the reader to find in its turn.
    fn scout(&mut self, source: &mut Source, sink: &mut Sink) -> Result<()> {
        let mut has = |source: &mut Source, count| match source.fill_to(count, sink) {
            Err(error) if !error.is_stop() => Ok(false),
            filled => filled,
        };
        while self.helpers.has_room() {
            let at = self.scouted.saturating_sub(source.offset()) as usize;
            if at > MAX_BLOCK_BYTES || !has(source, at + MAX_PADDING + HEADER_BYTES)? {
                break;
            }
            let Ok(Some((padding, header))) = next_object(&source.available()[at..]) else { break };
            let (start, is_usual) =
                (at + padding, header.kind == CONTAINER && header.size <= MAX_BLOCK_BYTES);
            if !is_usual || !has(source, start + header.size)? {
                break;
            }
            let (offset, container) =
                (source.offset() + start as u64, &source.available()[start..][..header.size]);
            let size = u32_at(container, 24).unwrap_or(0) as usize;
            match container.get(CONTAINER_HEADER_BYTES..) {
                Some(packed) if u16_at(container, 16) == Some(ZLIB) && size <= MAX_BLOCK_BYTES => {
                    self.helpers.add(offset, packed, size);
                }
                _ => break,
            }
            self.scouted = offset + header.size as u64;
        }
        Ok(())
    }

    fn read_outer_object(
        &mut self,
        header: Header,
        source: &mut Source,
        sink: &mut Sink,
    ) -> Result<(), Stop> {
        let offset = source.offset();
        check_size(header.size, "container", offset)?;
        let is_whole = source.fill_to(header.size, sink)?;
        let object = if is_whole { &source.available()[..header.size] } else { source.available() };
        match header.kind {
            CONTAINER => self.unpack(object, is_whole, offset)?,
            _ => self.contents.extend_from_slice(object),
        }
        self.read_contents(offset, sink)?;
        if !is_whole {
            return Err(Stop::Damage(offset, Damage::CutOff));
        }
        source.consume(header.size);
        Ok(())
    }

    /// Nothing is taken from a container that fails its checksum, since any of it may be wrong.
    fn unpack(&mut self, container: &[u8], is_whole: bool, offset: u64) -> Result<(), Stop> {
        if let Some(plain) = self.helpers.take(offset) {
            self.contents.extend_from_slice(plain);
            return Ok(());
        }
        let damage =
            |cause| Stop::Damage(offset, if is_whole { Damage::Found(cause) } else { Damage::CutOff });
        let packed = container.get(CONTAINER_HEADER_BYTES..).ok_or(damage("the container is too short"))?;
        match u16_at(container, 16) {
            Some(STORED) => self.contents.extend_from_slice(packed),
            Some(ZLIB) => {
                let size = u32_at(container, 24).unwrap_or(0) as usize;
                check_size(size, "container", offset)?;
                let kept = self.contents.len();
                self.contents.resize(kept + size, 0);
                self.inflater.reset(true);
                let status =
                    self.inflater.decompress(packed, &mut self.contents[kept..], FlushDecompress::None);
                self.contents.truncate(kept + self.inflater.total_out() as usize);
                match status {
                    Ok(Status::StreamEnd) => {}
                    Ok(_) if !is_whole => {}
                    _ => return Err(damage("the container cannot be decompressed")),
                }
            }
            _ => return Err(damage("the container is compressed in an unknown way")),
        }
        Ok(())
    }

    fn read_contents(&mut self, offset: u64, sink: &mut Sink) -> Result<(), Stop> {
        let mut rest = &self.contents[..];
        while let Some((padding, header)) = next_object(rest).map_err(at(offset))? {
            let Some((object, after)) = rest[padding..].split_at_checked(header.size) else {
                check_size(header.size, "object in the container", offset)?;
                break;
            };
            rest = after;
            self.count += 1;
            match blf_object::read(header, object, self.start) {
                Ok(Some((time, channel, content))) => {
                    let channel = sink.numbered_channel(channel.into())?;
                    sink.push(self.count, Some(time), channel, content)?;
                }
                Ok(None) => {}
                Err(cause) => sink.push_unreadable(self.count, cause)?,
            }
        }
        self.contents.drain(..self.contents.len() - rest.len());
        Ok(())
    }
}

fn at(offset: u64) -> impl Fn(Damage) -> Stop {
    move |damage| Stop::Damage(offset, damage)
}

/// The padding before the next object and its header, or `None` if that takes more bytes.
#[inline]
fn next_object(bytes: &[u8]) -> Result<Option<(usize, Header)>, Damage> {
    for padding in 0..=MAX_PADDING {
        let Some(header) = bytes_at(bytes, padding) else { return Ok(None) };
        if let Some(header) = Header::parse(&header) {
            return Ok(Some((padding, header)));
        }
    }
    Err(NO_OBJECT)
}

fn is_padding(bytes: &[u8]) -> bool {
    bytes.len() <= MAX_PADDING && !bytes.starts_with(b"L")
}

/// A Windows SYSTEMTIME, which is all zeros if the logger had no clock.
fn start_time(bytes: &[u8]) -> Option<i64> {
    let [year, month, _weekday, day, hour, minute, second, millisecond] =
        std::array::from_fn(|index| u16_at(bytes, 2 * index).unwrap_or(0));
    let seconds = (i64::from(hour) * 60 + i64::from(minute)) * 60 + i64::from(second);
    midnight(year, month, day)?.checked_add(seconds * SECOND + i64::from(millisecond) * 1_000_000)
}
