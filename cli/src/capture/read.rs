//! Opens each input and passes it to the reader for its format.

use std::fs::File;
use std::io::{self, Read};
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context, Result};

use super::arguments::Input;
use super::format::{self, Format};
use super::sink::Sink;
use super::source::Source;
use super::{binary, text};

pub(super) fn read_inputs(
    inputs: &[Input],
    format: Option<Format>,
    bytes_read: &AtomicU64,
    sink: &mut Sink,
) -> Result<()> {
    for (index, input) in inputs.iter().enumerate() {
        let name = input.name();
        sink.start_input(index, &name, matches!(input, Input::Frames(_)));
        let outcome = read_input(input, format, bytes_read, sink);
        sink.flush()?;
        outcome.with_context(|| format!("cannot read {name}"))?;
    }
    sink.check_channel_was_found()
}

fn read_input(input: &Input, format: Option<Format>, count: &AtomicU64, sink: &mut Sink) -> Result<()> {
    match input {
        Input::Stdin => read_stream(io::stdin(), format, sink),
        Input::File(path) => read_stream(Counted { inner: File::open(path)?, count }, format, sink),
        Input::Frames(frames) => (1..).zip(frames).try_for_each(|(number, frame)| {
            let channel = sink.channel(&frame.channel)?;
            sink.push(number, frame.time, channel, frame.content.clone())
        }),
    }
}

pub(super) fn read_stream(reader: impl Read, format: Option<Format>, sink: &mut Sink) -> Result<()> {
    let mut source = Source::open(reader, sink)?;
    let head = source.available();
    if let Some(kind) = format::foreign_by_magic(head) {
        return Err(format::not_read(kind));
    }
    let shown = binary::format_of(head);
    match (format, shown) {
        (None | Some(Format::Blf), Some(Format::Blf)) => binary::read_blf(&mut source, sink),
        (None | Some(Format::Pcap), Some(Format::Pcap)) => binary::read_pcap(&mut source, sink),
        (Some(forced), Some(_)) | (Some(forced @ (Format::Blf | Format::Pcap)), None) => {
            Err(format::not_as_forced(forced, ""))
        }
        (_, _) => text::read(&mut source, format, sink),
    }
}

/// Counts bytes for the progress bar.
struct Counted<'a> {
    inner: File,
    count: &'a AtomicU64,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.count.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}
