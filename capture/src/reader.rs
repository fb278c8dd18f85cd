//! Passes each input to the code for its format.

use std::fmt;
use std::io::{Read, Seek, SeekFrom};
use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};

use crate::batch::{Batch, Origin, Record};
use crate::binary::Storage;
use crate::channels::Channels;
use crate::error::{Error, Result};
use crate::format::Format;
use crate::notice::{Notice, Timestamps};
use crate::sink::{Deliver, Sink};
use crate::source::Source;
use crate::text::{LineFormat, Options};
use crate::typed_frames::TypedFrames;
use crate::{binary, foreign, text};

/// Reads one or more captures. Channels keep their index from one input to the next.
#[derive(Debug, Default)]
pub struct Reader {
    options: Options,
    channels: Channels,
    listener: Option<Listener>,
    inputs: usize,
    threads: usize,
}

type OnNotice = Box<dyn FnMut(&str, Notice) + Send>;

/// The mutex is never locked. It keeps a [`Reader`] `Sync`.
struct Listener(Mutex<OnNotice>);

impl fmt::Debug for Listener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Listener")
    }
}

impl Reader {
    /// A reader that recognises each input's format by its content, and reads every channel.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads every input in this format.
    #[must_use]
    pub fn format(mut self, format: Format) -> Self {
        self.options.format = Some(format);
        self
    }

    /// Reads every text input with this pattern, and learns nothing from the lines. Call it again for each
    /// further shape of line: the first pattern that fits is used.
    #[must_use]
    pub fn line_format(mut self, pattern: LineFormat) -> Self {
        self.options.format = Some(Format::Pasted);
        self.options.line_formats.push(pattern);
        self
    }

    /// Says what the timestamps of candump and of pasted lines count, instead of leaving that to the reader.
    #[must_use]
    pub fn timestamps(mut self, timestamps: Timestamps) -> Self {
        self.options.timestamps = Some(timestamps);
        self
    }

    /// Calls `on_notice` with the name of the input and each [`Notice`], as it arises.
    #[must_use]
    pub fn on_notice(mut self, on_notice: impl FnMut(&str, Notice) + Send + 'static) -> Self {
        self.listener = Some(Listener(Mutex::new(Box::new(on_notice))));
        self
    }

    /// Lets [`read_seekable`](Self::read_seekable) unpack a BLF file on this many threads. The records are the
    /// same. By default, a reader starts no thread.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// Reads only the channel with this name, such as `can0` or `1`. Letter case is ignored.
    #[must_use]
    pub fn channel(mut self, name: &str) -> Self {
        self.channels.wanted = Some(name.into());
        self
    }

    /// Reads `input` to its end, and calls `on_record` with each record.
    pub fn for_each(
        &mut self,
        name: &str,
        input: impl Read,
        mut on_record: impl FnMut(Record<'_>),
    ) -> Result<(), Error> {
        self.read(name, input, |batch| {
            batch.records().for_each(&mut on_record);
            ControlFlow::Continue(())
        })
    }

    /// Reads `input` to its end, and calls `on_batch` with the records, up to a few thousand at a time.
    ///
    /// All that has been read is delivered before each wait for more input, so a live stream is not held
    /// up. A batch is never empty. The callback may swap the batch for an old or a default one, in order
    /// to send it to another thread. If the callback returns `Break`, reading stops without an error.
    /// An error comes after all the records that were read before it.
    pub fn read(
        &mut self,
        name: &str,
        mut input: impl Read,
        mut on_batch: impl FnMut(&mut Batch) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.run(name, false, &mut on_batch, &mut |options, sink| read_stream(&mut input, options, 1, sink))
    }

    /// Does the same as [`read`](Self::read) for an input that can seek, such as a file.
    ///
    /// Prefer it where you can. Many MF4 files have to be read out of order, so `read` holds them in memory,
    /// and refuses them above 256 MiB.
    pub fn read_seekable(
        &mut self,
        name: &str,
        mut input: impl Read + Seek,
        mut on_batch: impl FnMut(&mut Batch) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let threads = self.threads;
        self.run(name, false, &mut on_batch, &mut |options, sink| {
            let (start, mut head) = (input.stream_position()?, Vec::new());
            input.by_ref().take(binary::MAGIC_LEN as u64).read_to_end(&mut head)?;
            match (options.format, binary::format_of(&head)) {
                (None | Some(Format::Mf4), Some(Format::Mf4)) => {
                    binary::read_mf4(Storage::Seekable(&mut input, start), sink)
                }
                _ => {
                    input.seek(SeekFrom::Start(start))?;
                    read_stream(&mut input, options, threads, sink)
                }
            }
        })
    }

    /// Does the same as [`read`](Self::read) for frames that were typed.
    pub fn read_typed(
        &mut self,
        name: &str,
        frames: &TypedFrames,
        mut on_batch: impl FnMut(&mut Batch) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.run(name, true, &mut on_batch, &mut |_, sink| frames.write_to(sink))
    }

    /// Fails if no input had the [wanted channel](Self::channel), which would otherwise look like a
    /// silent bus.
    pub fn finish(self) -> Result<(), Error> {
        self.channels.check_wanted_was_found()
    }

    fn run(
        &mut self,
        name: &str,
        is_typed: bool,
        deliver: Deliver<'_>,
        read: &mut dyn FnMut(&Options, &mut Sink) -> Result<()>,
    ) -> Result<()> {
        let origin = Origin { name: name.into(), index: self.inputs, is_typed };
        self.inputs += 1;
        let mut tell = |notice| {
            if let Some(Listener(on_notice)) = &mut self.listener {
                on_notice.get_mut().unwrap_or_else(PoisonError::into_inner)(name, notice);
            }
        };
        let mut sink = Sink::new(origin, std::mem::take(&mut self.channels), deliver, &mut tell);
        let outcome = read(&self.options, &mut sink);
        let outcome = sink.flush().and(outcome);
        self.channels = sink.finish(outcome.is_ok());
        outcome.or_else(|error| if error.is_stop() { Ok(()) } else { Err(error) })
    }
}

fn read_stream(input: &mut dyn Read, options: &Options, threads: usize, sink: &mut Sink) -> Result<()> {
    let mut source = Source::open(input, sink)?;
    if binary::may_have_long_magic(source.available()) {
        source.fill_to(binary::MAGIC_LEN, sink)?;
    }
    let head = source.available();
    if let Some(refusal) = foreign::by_magic(head) {
        return Err(refusal);
    }
    match (options.format, binary::format_of(head)) {
        (Some(forced), Some(found)) if forced != found => Err(Error::not_in_format(forced, "")),
        (_, Some(Format::Blf)) => binary::read_blf(&mut source, threads, sink),
        (_, Some(Format::Pcap)) => binary::read_pcap(&mut source, sink),
        (_, Some(Format::Mf4)) => binary::read_mf4(Storage::Stream(&mut source), sink),
        // An EBL file may start in the middle of a message.
        (_, Some(Format::Ebl)) | (Some(Format::Ebl), None) => binary::read_ebl(&mut source, sink),
        (Some(forced @ (Format::Blf | Format::Pcap | Format::Mf4)), _) => {
            Err(Error::not_in_format(forced, ""))
        }
        _ => text::read(&mut source, options, sink),
    }
}
