//! The records that every format is read into, and the batches that hold them.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::frame::{Frame, Id};
use crate::timestamp::Time;

/// What one line or object of a capture holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A classic data frame.
    Data(&'a Frame),
    /// A J1939 or NMEA 2000 message whose fragments, if it had any, the logger has already joined.
    Assembled {
        /// The 29-bit id.
        id: Id,
        /// The whole message, without the bytes of the transport protocol.
        payload: &'a [u8],
    },
    /// A remote frame, which asks for data.
    Remote {
        /// The id that is asked for.
        id: Id,
        /// The number of bytes that is asked for.
        length: u8,
    },
    /// A CAN FD frame.
    Fd {
        /// The identifier.
        id: Id,
        /// SocketCAN's flags: 1 for the bit rate switch, and 2 if the sender is error passive.
        flags: u8,
        /// Up to 64 bytes.
        data: &'a [u8],
    },
    /// An error frame.
    BusError,
    /// A line that could not be read, or the damage that ends a binary file.
    Unreadable {
        /// What is wrong, in words.
        cause: &'a str,
    },
}

/// One line or object of a capture.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    batch: &'a Batch,
    stored: &'a StoredRecord,
}

impl<'a> Record<'a> {
    /// The number of the line in a text file, of the object in a binary file, or of the typed frame.
    /// It counts from 1.
    #[inline]
    pub fn line(self) -> u64 {
        self.stored.line_and_channel >> 8
    }

    /// The timestamp, if the capture has one.
    #[inline]
    pub fn time(self) -> Option<Time> {
        (self.stored.nanos != StoredRecord::NO_TIME).then_some(Time(self.stored.nanos))
    }

    /// The name of the channel. It is empty if the format has no channels, or the line is unreadable.
    #[inline]
    pub fn channel(self) -> &'a str {
        match self.stored.event {
            StoredEvent::Unreadable { .. } => "",
            _ => self.batch.channels.get(usize::from(self.channel_index())).map_or("", String::as_str),
        }
    }

    /// The place of the channel in [`Batch::channels`]. It means nothing for [`Event::Unreadable`].
    #[inline]
    pub fn channel_index(self) -> u8 {
        self.stored.line_and_channel as u8
    }

    /// What the record holds.
    #[inline(always)]
    pub fn event(self) -> Event<'a> {
        let bytes = |span: Span| &self.batch.bytes[span.range()];
        match self.stored.event {
            StoredEvent::Data(ref frame) => Event::Data(frame),
            StoredEvent::Assembled { id, payload } => Event::Assembled { id, payload: bytes(payload) },
            StoredEvent::Remote { id, length } => Event::Remote { id, length },
            StoredEvent::Fd { id, flags_and_data } => {
                let (&flags, data) = bytes(flags_and_data).split_first().unwrap_or((&0, &[]));
                Event::Fd { id, flags, data }
            }
            StoredEvent::BusError => Event::BusError,
            StoredEvent::Unreadable { cause } => {
                Event::Unreadable { cause: &self.batch.causes[cause.range()] }
            }
        }
    }

    /// The batch that holds the record. It knows which input the record is from.
    #[inline]
    pub fn batch(self) -> &'a Batch {
        self.batch
    }
}

impl fmt::Debug for Record<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Record")
            .field("line", &self.line())
            .field("time", &self.time())
            .field("channel", &self.channel())
            .field("event", &self.event())
            .finish()
    }
}

/// It is packed, because an analyzer holds 100,000 of them back.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StoredRecord {
    line_and_channel: u64,
    nanos: i64,
    event: StoredEvent,
}

impl StoredRecord {
    const NO_TIME: i64 = i64::MIN;

    #[inline]
    pub fn new(line: u64, time: Option<Time>, channel: u8, event: StoredEvent) -> Self {
        let nanos = time.map_or(Self::NO_TIME, Time::nanos);
        Self { line_and_channel: line << 8 | u64::from(channel), nanos, event }
    }
}

/// An [`Event`] whose longer parts are kept in the batch, so that a record stays small.
#[derive(Clone, Copy, Debug)]
pub(crate) enum StoredEvent {
    Data(Frame),
    Assembled { id: Id, payload: Span },
    Remote { id: Id, length: u8 },
    Fd { id: Id, flags_and_data: Span },
    BusError,
    Unreadable { cause: Span },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    start: u32,
    len: u32,
}

impl Span {
    fn new(start: usize, len: usize) -> Self {
        assert!(u32::try_from(start + len).is_ok(), "a batch holds less than 4 GiB; clear it now and then");
        Self { start: start as u32, len: len as u32 }
    }

    #[inline]
    fn range(self) -> Range<usize> {
        self.start as usize..(self.start + self.len) as usize
    }
}

/// Which input a batch is from.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    pub name: Arc<str>,
    pub index: usize,
    pub is_typed: bool,
}

/// Consecutive records of one input.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    pub(crate) origin: Origin,
    pub(crate) channels: Arc<[String]>,
    pub(crate) records: Vec<StoredRecord>,
    bytes: Vec<u8>,
    causes: String,
    pushed: u64,
}

impl Batch {
    /// An empty batch to [`push`](Self::push) records into, for a live bus or a test.
    pub fn new(input_name: &str) -> Self {
        Self { origin: Origin { name: input_name.into(), ..Origin::default() }, ..Self::default() }
    }

    /// Adds a record on one channel without a name. Lines count on from 1, even across
    /// [`clear`](Self::clear).
    pub fn push(&mut self, time: Option<Time>, event: Event<'_>) {
        if self.channels.is_empty() {
            self.channels = Arc::new([String::new()]);
        }
        self.pushed += 1;
        let event = self.store(event);
        self.records.push(StoredRecord::new(self.pushed, time, 0, event));
    }

    /// Makes it a copy of another batch, in the memory that it has.
    #[doc(hidden)]
    pub fn copy_from(&mut self, other: &Self) {
        let Self { origin, channels, records, bytes, causes, pushed } = other;
        (self.origin, self.channels, self.pushed) = (origin.clone(), channels.clone(), *pushed);
        self.records.clone_from(records);
        self.bytes.clone_from(bytes);
        self.causes.clone_from(causes);
    }

    /// Removes the records, and keeps their memory for the next ones.
    pub fn clear(&mut self) {
        self.records.clear();
        self.bytes.clear();
        self.causes.clear();
    }

    /// Moves the first records into a batch of their own, to replay a capture at its pace.
    #[doc(hidden)]
    pub fn take_first(&mut self, count: usize) -> Self {
        let mut rest = std::mem::take(&mut self.records);
        let first = Self { records: rest.drain(..count.min(rest.len())).collect(), ..self.clone() };
        self.records = rest;
        first
    }

    /// The records, in the order of the capture.
    #[inline]
    pub fn records(&self) -> impl ExactSizeIterator<Item = Record<'_>> + DoubleEndedIterator + Clone {
        self.records.iter().map(|stored| Record { batch: self, stored })
    }

    /// The number of records.
    #[inline]
    pub fn len(&self) -> usize {
        self.records.len()
    }

    /// Whether there are no records. A [`Reader`](crate::Reader) never gives an empty batch.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.records.is_empty()
    }

    /// The name that the input was given.
    #[inline]
    pub fn input(&self) -> &Arc<str> {
        &self.origin.name
    }

    /// Which of a reader's inputs this is, counted from 0.
    #[inline]
    pub fn input_index(&self) -> usize {
        self.origin.index
    }

    /// Whether the records are [`TypedFrames`](crate::TypedFrames).
    #[inline]
    pub fn is_typed(&self) -> bool {
        self.origin.is_typed
    }

    /// The names of the channels seen so far. A format without channels has one, with an empty name.
    #[inline]
    pub fn channels(&self) -> &Arc<[String]> {
        &self.channels
    }

    #[inline]
    pub(crate) fn store(&mut self, event: Event<'_>) -> StoredEvent {
        match event {
            Event::Data(frame) => StoredEvent::Data(*frame),
            Event::Assembled { id, payload } => StoredEvent::Assembled { id, payload: self.keep(&[payload]) },
            Event::Remote { id, length } => StoredEvent::Remote { id, length },
            Event::Fd { id, flags, data } => {
                StoredEvent::Fd { id, flags_and_data: self.keep(&[&[flags], data]) }
            }
            Event::BusError => StoredEvent::BusError,
            Event::Unreadable { cause } => {
                let span = Span::new(self.causes.len(), cause.len());
                self.causes.push_str(cause);
                StoredEvent::Unreadable { cause: span }
            }
        }
    }

    fn keep(&mut self, parts: &[&[u8]]) -> Span {
        let start = self.bytes.len();
        parts.iter().for_each(|part| self.bytes.extend_from_slice(part));
        Span::new(start, self.bytes.len() - start)
    }
}
