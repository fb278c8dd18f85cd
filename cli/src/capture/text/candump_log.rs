//! A fast path for the lines that `candump -L` writes, working on eight characters at a time.
//!
//! It takes only lines that [`candump`](super::candump) would read the same way, and leaves it the rest.

use anyhow::Result;
use cellwire_spec::Frame;

use super::clock::SECOND;
use super::scan::decimal;
use super::typed::is_keyed;
use crate::capture::record::{Event, Record, Time};
use crate::capture::sink::Sink;

/// Covers the longest line that this path takes.
const WINDOW: usize = 80;
const ONES: u64 = u64::from_le_bytes([1; 8]);
const HIGH_BITS: u64 = 0x80 * ONES;

type Window = [u8; WINDOW];

/// Remembers the parts of a line that seldom change.
#[derive(Default)]
pub(super) struct LogLines {
    /// `(1700000000.`
    seconds_text: Remembered,
    whole_seconds: i64,
    /// `) can0 `
    channel_text: Remembered,
    /// The sink's answer for the remembered channel, once a line on it has been read.
    channel: Option<Option<u8>>,
}

impl LogLines {
    /// Reads lines from the start of `text` for as long as it can, and returns the bytes taken.
    pub fn read(&mut self, text: &[u8], line: &mut u64, sink: &mut Sink) -> Result<usize> {
        let mut rest = text;
        while let Some(window) = rest.first_chunk()
            && let Some((time, frame, len)) = self.parse(window)
        {
            let channel = match self.channel {
                Some(channel) => channel,
                None => {
                    let text = self.channel_text.text.to_le_bytes();
                    *self.channel.insert(sink.channel(&text[2..self.channel_text.len() - 1])?)
                }
            };
            *line += 1;
            if let Some(channel) = channel {
                sink.push_record(Record {
                    line: *line,
                    time: Some(time),
                    channel,
                    event: Event::Data(frame),
                })?;
            }
            rest = &rest[len..];
        }
        Ok(text.len() - rest.len())
    }

    #[inline]
    fn parse(&mut self, line: &Window) -> Option<(Time, Frame, usize)> {
        if !self.seconds_text.starts(line) {
            self.remember_seconds(line)?;
        }
        let mut at = self.seconds_text.len();
        let time = Time(self.whole_seconds + six_digits(word(line, at)?)? * 1000);
        at += 6;

        if !self.channel_text.starts(&line[at..]) {
            self.remember_channel(&line[at..])?;
        }
        at += self.channel_text.len();

        let (id, digits) = hex_run(word(line, at)?);
        let extended = digits == 8;
        let id = if extended { id.swap_bytes() } else { id.swap_bytes() >> 20 };
        if !(extended || digits == 3) || line[at + digits] != b'#' {
            return None;
        }
        at += digits + 1;

        let (low, low_digits) = hex_run(word(line, at)?);
        let (high, high_digits) = hex_run(word(line, at + 8)?);
        let data = (u64::from(high) << 32 | u64::from(low)).to_le_bytes();
        let (frame, at) = match (low_digits, high_digits) {
            (8, 8) => (Frame::new(id, extended, &data)?, at + 16),
            (8, digits) if digits % 2 == 0 => {
                (Frame::new(id, extended, &data[..4 + digits / 2])?, at + 8 + digits)
            }
            (digits @ (0 | 2 | 4 | 6), _) => (Frame::new(id, extended, &data[..digits / 2])?, at + digits),
            _ => return None,
        };

        let end = match line.get(at..)? {
            [b'\n', ..] => 1,
            [b'\r', b'\n', ..] => 2,
            [b' ', b'R' | b'T', b'\n', ..] => 3,
            [b' ', b'R' | b'T', b'\r', b'\n', ..] => 4,
            _ => return None,
        };
        Some((time, frame, at + end))
    }

    fn remember_seconds(&mut self, line: &Window) -> Option<()> {
        let dot = line[..16].iter().position(|&c| c == b'.')?;
        let digits = line[..dot].strip_prefix(b"(")?;
        // Three digits may be a gap rather than a time, which is for the full parser to tell.
        if matches!(digits, [b'0', _, _]) {
            return None;
        }
        self.whole_seconds = Time::checked((decimal::<i64>(digits)? + 1).checked_mul(SECOND)?)?.0 - SECOND;
        self.seconds_text = Remembered::new(&line[..=dot]);
        Some(())
    }

    fn remember_channel(&mut self, text: &[u8]) -> Option<()> {
        let name = text.get(..16)?.strip_prefix(b") ")?;
        let name = &name[..name.iter().position(|&c| c == b' ')?];
        let is_plain = name.iter().all(|c| c.is_ascii_alphanumeric() || b"_-.".contains(c));
        if !is_plain || matches!(name, [] | [b'0', b'x' | b'X', ..]) || is_keyed(name) {
            return None;
        }
        self.channel_text = Remembered::new(&text[..name.len() + 3]);
        self.channel = None;
        Some(())
    }
}

/// Up to 16 characters, to be compared in one step.
struct Remembered {
    text: u128,
    mask: u128,
    last: u8,
}

impl Default for Remembered {
    /// Matches nothing.
    fn default() -> Self {
        Self { text: 1, mask: 0, last: 0 }
    }
}

impl Remembered {
    fn new(text: &[u8]) -> Self {
        let mut padded = [0; 16];
        padded[..text.len()].copy_from_slice(text);
        let mask = u128::MAX >> (8 * (16 - text.len()));
        Self { text: u128::from_le_bytes(padded), mask, last: text.len() as u8 - 1 }
    }

    /// The mask lets the compiler see that offsets stay inside the window.
    #[inline]
    fn len(&self) -> usize {
        usize::from(self.last & 15) + 1
    }

    #[inline]
    fn starts(&self, text: &[u8]) -> bool {
        text.first_chunk().is_some_and(|start| u128::from_le_bytes(*start) & self.mask == self.text)
    }
}

#[inline]
fn word(line: &Window, at: usize) -> Option<u64> {
    line.get(at..)?.first_chunk().copied().map(u64::from_le_bytes)
}

/// Sets the high bit of each byte from `first` to `last`. Bytes after one that is not ASCII may be wrong.
#[inline]
fn within(word: u64, first: u8, last: u8) -> u64 {
    let at_least = |bound: u8| word.wrapping_add(u64::from(0x80 - bound) * ONES);
    at_least(first) & !at_least(last + 1) & !word & HIGH_BITS
}

/// The four bytes that eight hex digits spell, the first one lowest, and how many digits lead the word.
#[inline]
fn hex_run(word: u64) -> (u32, usize) {
    let letters = within(word | (0x20 * ONES), b'a', b'f');
    let others = !(letters | within(word, b'0', b'9')) & HIGH_BITS;
    let nibbles = (word & (0x0F * ONES)) + (letters >> 7) * 9;
    let bytes = (nibbles << 4 | nibbles >> 8) & 0x00FF_00FF_00FF_00FF;
    let pairs = (bytes | bytes >> 8) & 0x0000_FFFF_0000_FFFF;
    ((pairs | pairs >> 16) as u32, others.trailing_zeros() as usize / 8)
}

/// The number in the first six characters.
#[inline]
fn six_digits(word: u64) -> Option<i64> {
    let word = word << 16 | u64::from(u16::from_le_bytes(*b"00"));
    if within(word, b'0', b'9') != HIGH_BITS {
        return None;
    }
    let digits = word & (0x0F * ONES);
    let pairs = (digits * 10 + (digits >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
    Some(((fours & 0xFFFF) * 10_000 + (fours >> 32)) as i64)
}
