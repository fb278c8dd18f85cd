//! Gathers the records of any reader into batches, and keeps the channels apart.

use anyhow::{Result, bail, ensure};

use super::content::Content;
use super::record::{Batch, Event, Record, Time, Undecoded};

const BATCH_RECORDS: usize = 4096;
const MAX_CHANNELS: usize = 256;

/// Takes a full batch and returns one to fill next.
type Deliver<'a> = &'a mut dyn FnMut(Batch) -> Result<Batch>;

pub(super) struct Sink<'a> {
    deliver: Deliver<'a>,
    batch: Batch,
    wanted_channel: Option<String>,
    /// Every channel met, with its index in [`Batch::channels`] if it is wanted.
    seen_channels: Vec<(Vec<u8>, Option<u8>)>,
    last_numbered: Option<(u32, Option<u8>)>,
}

impl<'a> Sink<'a> {
    pub fn new(wanted_channel: Option<String>, deliver: Deliver<'a>) -> Self {
        Self {
            deliver,
            batch: Batch::default(),
            wanted_channel,
            seen_channels: Vec::new(),
            last_numbered: None,
        }
    }

    pub fn start_input(&mut self, index: usize, name: &str, is_typed: bool) {
        self.batch.is_typed = is_typed;
        self.batch.input_index = index;
        self.batch.input = name.into();
    }

    /// The channel's index, or `None` if the user asked for another.
    #[inline]
    pub fn channel(&mut self, name: &[u8]) -> Result<Option<u8>> {
        // Names are a few bytes long, so a call to `memcmp` would cost more than the comparison.
        match self.seen_channels.iter().find(|(seen, _)| seen.len() == name.len() && seen.iter().eq(name)) {
            Some(&(_, index)) => Ok(index),
            None => self.add_channel(name),
        }
    }

    /// The same for a channel that has a number instead of a name.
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

    #[cold]
    fn add_channel(&mut self, name: &[u8]) -> Result<Option<u8>> {
        ensure!(
            self.seen_channels.len() < MAX_CHANNELS,
            "there are more than {MAX_CHANNELS} channels, which is the limit; split the capture by channel"
        );
        let text = printable(name);
        let is_wanted = self.wanted_channel.as_ref().is_none_or(|wanted| wanted.eq_ignore_ascii_case(&text));
        let index = is_wanted.then_some(self.batch.channels.len() as u8);
        if is_wanted {
            self.batch.channels = self.batch.channels.iter().cloned().chain([text]).collect();
        }
        self.seen_channels.push((name.to_vec(), index));
        Ok(index)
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
            Content::Data(frame) => Event::Data(frame),
            Content::Assembled { id, payload } => Event::Assembled { id, payload: self.batch.store(payload) },
            Content::Undecoded(frame) => self.keep_undecoded(frame),
            Content::BusError => Event::BusError,
        };
        self.push_record(Record { line, time, channel, event })
    }

    fn keep_undecoded(&mut self, frame: Undecoded) -> Event {
        let event = if matches!(frame, Undecoded::Remote { .. }) { Event::Remote } else { Event::Fd };
        self.batch.undecoded.push(frame);
        event
    }

    #[cold]
    pub fn push_unreadable(&mut self, line: u64, cause: &str) -> Result<()> {
        let cause = self.batch.store(cause.as_bytes());
        self.push_record(Record { line, time: None, channel: 0, event: Event::Unreadable { cause } })
    }

    #[inline]
    pub fn push_record(&mut self, record: Record) -> Result<()> {
        self.batch.records.push(record);
        if self.batch.records.len() >= BATCH_RECORDS { self.flush() } else { Ok(()) }
    }

    /// Hands over what has been gathered.
    pub fn flush(&mut self) -> Result<()> {
        if self.batch.records.is_empty() {
            return Ok(());
        }
        let full = std::mem::take(&mut self.batch);
        let context = (full.input.clone(), full.input_index, full.is_typed, full.channels.clone());
        self.batch = (self.deliver)(full)?;
        self.batch.clear();
        (self.batch.input, self.batch.input_index, self.batch.is_typed, self.batch.channels) = context;
        Ok(())
    }

    /// Fails if `--channel` left out everything, which would otherwise look like a silent bus.
    pub fn check_channel_was_found(&self) -> Result<()> {
        let Some(wanted) = &self.wanted_channel else { return Ok(()) };
        if !self.batch.channels.is_empty() || self.seen_channels.is_empty() {
            return Ok(());
        }
        let names =
            self.seen_channels.iter().map(|(name, _)| printable(name)).filter(|name| !name.is_empty());
        match names.collect::<Vec<_>>().join(", ").as_str() {
            "" => bail!("the input does not name its channels; leave out --channel"),
            names => bail!("the input has no channel `{wanted}`; it has {names}"),
        }
    }
}

fn printable(name: &[u8]) -> String {
    String::from_utf8_lossy(name).replace(|c: char| c.is_control() || c.is_whitespace(), "_")
}
