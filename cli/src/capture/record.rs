//! What every capture format is read into.

use std::ops::Range;
use std::sync::Arc;

use cellwire_spec::Frame;

use super::content::Id;

/// Nanoseconds since the Unix epoch, or since the capture's own zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Time(pub i64);

impl Time {
    /// Up to the year 2116, so that the difference of any two times fits.
    #[inline]
    pub fn checked(nanoseconds: impl TryInto<i64>) -> Option<Self> {
        nanoseconds.try_into().ok().filter(|time| time.unsigned_abs() < 1 << 62).map(Self)
    }
}

/// One line or object of a capture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Record {
    /// The line in a text file, the object in a binary one, or the frame among arguments. From 1.
    pub line: u64,
    pub time: Option<Time>,
    /// Index into [`Batch::channels`]. It means nothing for [`Event::Unreadable`].
    pub channel: u8,
    pub event: Event,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Event {
    Data(Frame),
    /// A message with a 29-bit id whose fragments, if it had any, the logger has already joined.
    Assembled {
        id: u32,
        payload: Stored,
    },
    Remote,
    Fd,
    BusError,
    /// A line that could not be read, or the damage that ends a binary file.
    Unreadable {
        cause: Stored,
    },
}

/// The whole of a frame that its record only counts.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Undecoded {
    Remote { id: Id, length: u8 },
    Fd { id: Id, flags: u8, data: Vec<u8> },
}

/// Bytes kept in the batch, so that a record stays small and `Copy`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stored {
    start: u32,
    len: u32,
}

impl Stored {
    fn range(self) -> Range<usize> {
        self.start as usize..(self.start + self.len) as usize
    }
}

/// Consecutive records of one input.
#[derive(Clone, Debug, Default)]
pub(crate) struct Batch {
    /// The file's name as the user gave it, "standard input" or "arguments".
    pub input: Arc<str>,
    /// Counts up with each input. Times and fragments do not carry over from one to the next.
    pub input_index: usize,
    /// Whether the frames were given as arguments.
    pub is_typed: bool,
    /// The names of the channels seen so far. A format without channels has one, named "".
    pub channels: Arc<[String]>,
    pub records: Vec<Record>,
    /// One for each [`Event::Remote`] and [`Event::Fd`] among the records, in order.
    pub undecoded: Vec<Undecoded>,
    stored: Vec<u8>,
}

impl Batch {
    pub fn store(&mut self, bytes: &[u8]) -> Stored {
        let start = self.stored.len() as u32;
        self.stored.extend_from_slice(bytes);
        Stored { start, len: bytes.len() as u32 }
    }

    pub fn bytes(&self, stored: Stored) -> &[u8] {
        &self.stored[stored.range()]
    }

    pub(super) fn clear(&mut self) {
        self.records.clear();
        self.undecoded.clear();
        self.stored.clear();
    }
}
