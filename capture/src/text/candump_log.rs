//! A fast path for the lines that `candump -L` writes, working on eight characters at a time.
//!
//! It takes only lines that [`candump`](super::candump) would read the same way, and leaves it the rest.

use super::eights::{hex_run, six_digits, word};
use super::scan::decimal;
use super::typed::is_keyed;
use crate::batch::{StoredEvent, StoredRecord};
use crate::error::Result;
use crate::frame::{Frame, Id};
use crate::sink::Sink;
use crate::timestamp::{SECOND, Time};

/// Covers the longest line that this path takes.
const WINDOW: usize = 80;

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
                sink.push_record(StoredRecord::new(*line, Some(time), channel, StoredEvent::Data(frame)))?;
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
        let id = Id::new(id, extended)?;
        at += digits + 1;

        let (low, low_digits) = hex_run(word(line, at)?);
        let (high, high_digits) = hex_run(word(line, at + 8)?);
        let data = (u64::from(high) << 32 | u64::from(low)).to_le_bytes();
        let (frame, at) = match (low_digits, high_digits) {
            (8, 8) => (Frame::new(id, &data)?, at + 16),
            (8, digits) if digits % 2 == 0 => (Frame::new(id, &data[..4 + digits / 2])?, at + 8 + digits),
            (digits @ (0 | 2 | 4 | 6), _) => (Frame::new(id, &data[..digits / 2])?, at + digits),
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
