//! The binary formats. Each gives all that comes before any damage, then says where the damage is.

mod blf;
mod blf_object;
mod pcap;
mod socketcan;

use anyhow::{Result, ensure};
pub(super) use blf::read as read_blf;
pub(super) use pcap::read as read_pcap;

use super::format::Format;
use super::sink::Sink;
use super::source::Source;

/// The most that one container, object or block may take. Loggers write 128 KiB to 4 MiB.
const MAX_BLOCK_BYTES: usize = 16 << 20;
const BAD_TIME: &str = "the time is out of range";

pub(super) fn format_of(head: &[u8]) -> Option<Format> {
    // A text may start with LOGG too, but then goes on with more text.
    if head.starts_with(blf::MAGIC) && head.get(7).is_none_or(|&size_high_byte| size_high_byte == 0) {
        return Some(Format::Blf);
    }
    pcap::has_magic(head).then_some(Format::Pcap)
}

/// What ends a file early.
#[derive(Clone, Copy)]
enum Damage {
    CutOff,
    Found(&'static str),
}

/// Why a reader stops before the end of its input.
enum Stop {
    /// With the offset of the block that holds it.
    Damage(u64, Damage),
    Failure(anyhow::Error),
}

impl From<anyhow::Error> for Stop {
    fn from(error: anyhow::Error) -> Self {
        Self::Failure(error)
    }
}

/// Reports how reading ended. Without any of the `count` objects read, damage is a failure.
fn finish(outcome: Result<(), Stop>, count: u64, source: &Source, sink: &mut Sink) -> Result<()> {
    let end = source.offset() + source.available().len() as u64;
    let text = match (outcome, source.damage()) {
        (Err(Stop::Failure(error)), _) => return Err(error),
        (Ok(()), None) => return Ok(()),
        (Err(Stop::Damage(offset, Damage::Found(cause))), _) => {
            format!("the file is damaged at byte {offset}, and is read no further: {cause}")
        }
        (_, Some(cause)) => format!("at byte {end} of its contents, {cause}"),
        (Err(Stop::Damage(_, Damage::CutOff)), None) => format!("the file is cut off at byte {end}"),
    };
    ensure!(count > 0, text);
    sink.push_unreadable(count + 1, &text)
}

fn check_size(size: usize, what: &str, offset: u64) -> Result<()> {
    ensure!(
        size <= MAX_BLOCK_BYTES,
        "the {what} at byte {offset} claims {size} bytes, above the limit of 16 MiB; the file is probably damaged there"
    );
    Ok(())
}

/// Makes `count` bytes available, or stops at the cut.
fn require<'a>(source: &'a mut Source, count: usize, sink: &mut Sink) -> Result<&'a [u8], Stop> {
    if source.fill_to(count, sink)? {
        Ok(&source.available()[..count])
    } else {
        Err(Stop::Damage(source.offset(), Damage::CutOff))
    }
}

#[inline]
fn bytes_at<const N: usize>(bytes: &[u8], at: usize) -> Option<[u8; N]> {
    bytes.get(at..)?.first_chunk().copied()
}
