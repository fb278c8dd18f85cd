//! Gathers the records of any format into batches, and keeps the channels apart.

use std::ops::ControlFlow;

use crate::batch::{Batch, Event, Origin, StoredEvent, StoredRecord};
use crate::channels::Channels;
use crate::content::Content;
use crate::error::{Error, Result};
use crate::notice::Notice;
use crate::timestamp::Time;

const BATCH_RECORDS: usize = 4096;

pub(crate) type Deliver<'a> = &'a mut dyn FnMut(&mut Batch) -> ControlFlow<()>;
pub(crate) type Tell<'a> = &'a mut dyn FnMut(Notice);

/// Takes the records of one input.
pub(crate) struct Sink<'a> {
    deliver: Deliver<'a>,
    tell: Tell<'a>,
    batch: Batch,
    origin: Origin,
    channels: Channels,
    last_numbered: Option<(u32, Option<u8>)>,
    /// How many lines were passed over, and the number of the first.
    passed_over: Option<(u64, u64)>,
}

impl<'a> Sink<'a> {
    pub fn new(origin: Origin, channels: Channels, deliver: Deliver<'a>, tell: Tell<'a>) -> Self {
        Self {
            deliver,
            tell,
            batch: Batch::default(),
            origin,
            channels,
            last_numbered: None,
            passed_over: None,
        }
    }

    /// Ends the input, and gives the channels back for the next one.
    pub fn finish(self, is_read: bool) -> Channels {
        if let Some((count, first_line)) = self.passed_over.filter(|_| is_read) {
            (self.tell)(Notice::PassedOver { count, first_line });
        }
        self.channels
    }

    #[cold]
    pub fn tell(&mut self, notice: Notice) {
        (self.tell)(notice);
    }

    /// Counts lines that hold no frame, from `line` on.
    pub fn pass_over(&mut self, line: u64, count: u64) {
        self.passed_over.get_or_insert((0, line)).0 += count;
    }

    /// Returns the channel's index, or `None` if only another channel is wanted.
    #[inline]
    pub fn channel(&mut self, name: &[u8]) -> Result<Option<u8>> {
        match self.channels.find(name) {
            Some(index) => Ok(index),
            None => self.add_channel(name),
        }
    }

    #[cold]
    fn add_channel(&mut self, name: &[u8]) -> Result<Option<u8>> {
        let (index, notice) = self.channels.add(name)?;
        notice.into_iter().for_each(&mut self.tell);
        Ok(index)
    }

    /// Does the same for a channel that has a number instead of a name.
    #[inline]
    pub fn numbered_channel(&mut self, number: u32) -> Result<Option<u8>> {
        match self.last_numbered {
            Some((last, index)) if last == number => Ok(index),
            _ => {
                let index = self.channel(itoa::Buffer::new().format(number).as_bytes())?;
                self.last_numbered = Some((number, index));
                Ok(index)
            }
        }
    }

    #[inline]
    pub fn push(
        &mut self,
        line: u64,
        time: Option<Time>,
        channel: Option<u8>,
        content: Content,
    ) -> Result<()> {
        let Some(channel) = channel else { return Ok(()) };
        let event = match content {
            Content::Data(frame) => StoredEvent::Data(frame),
            other => self.batch.store(other.event()),
        };
        self.push_record(StoredRecord::new(line, time, channel, event))
    }

    #[cold]
    pub fn push_unreadable(&mut self, line: u64, cause: &str) -> Result<()> {
        let event = self.batch.store(Event::Unreadable { cause });
        self.push_record(StoredRecord::new(line, None, 0, event))
    }

    #[inline]
    pub fn push_record(&mut self, record: StoredRecord) -> Result<()> {
        self.batch.records.push(record);
        if self.batch.len() >= BATCH_RECORDS { self.flush() } else { Ok(()) }
    }

    /// Hands over the records that have been gathered.
    pub fn flush(&mut self) -> Result<()> {
        if self.batch.is_empty() {
            return Ok(());
        }
        self.batch.origin = self.origin.clone();
        self.batch.channels = self.channels.names.clone();
        let flow = (self.deliver)(&mut self.batch);
        self.batch.clear();
        if flow.is_break() { Err(Error::stop()) } else { Ok(()) }
    }
}
