//! What must hold for any bytes at all. The property tests and the fuzz targets share it.

use std::ffi::OsString;
use std::io::{self, Read};

use super::arguments::InputArgs;
use super::content::Content;
use super::format::Format;
use super::read::read_stream;
use super::record::{Batch, Event, Time};
use super::sink::Sink;

/// A record with all that it refers to.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Seen {
    pub time: Option<Time>,
    pub channel: String,
    pub what: What,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum What {
    Frame(Content<'static>),
    Assembled(u32, Vec<u8>),
    Unreadable(u64, String),
}

/// Reads `bytes` as if a pipe gave them `step` at a time. The error, if any, comes after the records.
pub(super) fn read(bytes: &[u8], format: Option<Format>, step: usize) -> (Vec<Seen>, Option<String>) {
    let mut seen = Vec::new();
    let mut deliver = |batch: Batch| {
        unpack(&batch, &mut seen);
        Ok(batch)
    };
    let mut sink = Sink::new(None, &mut deliver);
    let outcome = read_stream(Trickle { bytes, step }, format, &mut sink);
    sink.flush().unwrap();
    (seen, outcome.err().map(|error| error.to_string()))
}

fn unpack(batch: &Batch, seen: &mut Vec<Seen>) {
    let mut undecoded = batch.undecoded.iter().cloned();
    for record in &batch.records {
        let what = match record.event {
            Event::Data(frame) => What::Frame(Content::Data(frame)),
            Event::Remote | Event::Fd => What::Frame(Content::Undecoded(undecoded.next().unwrap())),
            Event::BusError => What::Frame(Content::BusError),
            Event::Assembled { id, payload } => What::Assembled(id, batch.bytes(payload).to_vec()),
            Event::Unreadable { cause } => {
                What::Unreadable(record.line, str::from_utf8(batch.bytes(cause)).unwrap().into())
            }
        };
        assert_eq!(record.time.and_then(|time| Time::checked(time.0)), record.time);
        let has_channel = !matches!(what, What::Unreadable(..));
        let channel =
            if has_channel { batch.channels[usize::from(record.channel)].clone() } else { String::new() };
        seen.push(Seen { time: record.time, channel, what });
    }
    assert_eq!(undecoded.next(), None);
}

/// Reading never panics, and gives the same whether the bytes come at once or a few at a time. The
/// fast path for candump logs needs a longer run of bytes, so this also holds it to the full parser.
pub(crate) fn check_capture(bytes: &[u8], format: Option<Format>) {
    const STEP: usize = 13;
    let (mut whole, failure) = read(bytes, format, usize::MAX);
    let (mut trickled, trickled_failure) = read(bytes, format, STEP);
    // How much a damaged gzip stream gives, and whether a foreign file is named, depend on the step.
    if failure.is_some() || trickled_failure.is_some() || bytes.starts_with(b"\x1F\x8B") {
        return;
    }
    // A pipe cannot look ahead to tell the gaps of `candump -td` from times.
    if whole.iter().chain(&trickled).any(|seen| seen.time.is_some_and(|time| time.0 < 100_000_000_000))
        && bytes.contains(&b'(')
    {
        whole.iter_mut().chain(&mut trickled).for_each(|seen| seen.time = None);
    }
    assert_eq!(whole, trickled, "{}", bytes.escape_ascii());
}

/// Any text is taken as frames or refused, both as one argument and split at its spaces.
pub(crate) fn check_arguments(text: &str) {
    for inputs in [vec![text.into()], text.split(' ').map(OsString::from).collect()] {
        let _frames_or_refusal = InputArgs { inputs, ..InputArgs::default() }.resolve();
    }
}

struct Trickle<'a> {
    bytes: &'a [u8],
    step: usize,
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = buffer.len().min(self.step);
        self.bytes.read(&mut buffer[..count])
    }
}
