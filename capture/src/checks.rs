//! What must hold for any bytes at all. The property tests and the fuzz targets share these checks.

use std::io::{self, Cursor, Read};
use std::ops::ControlFlow;
use std::sync::mpsc;

use crate::{Batch, Event, Format, Frame, LineFormat, Notice, Reader, Record, Time, TypedParser};

/// A record that owns its contents.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Seen {
    pub time: Option<Time>,
    pub channel: String,
    pub what: What,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum What {
    Data(Frame),
    Assembled(u32, Vec<u8>),
    Other(String),
    Unreadable(u64, String),
}

impl Seen {
    fn of(record: Record) -> Self {
        let what = match record.event() {
            Event::Data(frame) => What::Data(*frame),
            Event::Assembled { id, payload } => What::Assembled(id.value(), payload.to_vec()),
            Event::Unreadable { cause } => What::Unreadable(record.line(), cause.into()),
            other => What::Other(format!("{other:?}")),
        };
        assert_eq!(record.time().and_then(|time| Time::from_nanos(time.nanos())), record.time());
        let has_channel = usize::from(record.channel_index()) < record.batch().channels().len();
        assert!(has_channel || matches!(what, What::Unreadable(..)));
        Self { time: record.time(), channel: record.channel().into(), what }
    }
}

/// Reads `bytes` as if a pipe gave them `step` at a time. The error, if any, comes after the records.
#[cfg(test)]
pub(crate) fn read(bytes: &[u8], format: Option<Format>, step: usize) -> (Vec<Seen>, Option<String>) {
    read_with(format.into_iter().fold(Reader::new(), Reader::format), bytes, step)
}

/// With the largest `step`, the bytes come as from a file, and other threads help.
fn read_with(mut reader: Reader, bytes: &[u8], step: usize) -> (Vec<Seen>, Option<String>) {
    let mut seen = Vec::new();
    let keep = |batch: &mut Batch| {
        seen.extend(batch.records().map(Seen::of));
        ControlFlow::Continue(())
    };
    let outcome = match step {
        usize::MAX => reader.threads(2).read_seekable("test", Cursor::new(bytes), keep),
        _ => reader.read("test", Trickle { bytes, step }, keep),
    };
    (seen, outcome.err().map(|error| error.to_string()))
}

/// The first line is a pattern for the rest. If it is a valid one, reading never panics.
pub fn check_line_format(text: &str) {
    let (pattern, log) = text.split_once('\n').unwrap_or((text, ""));
    let Ok(pattern) = pattern.parse::<LineFormat>() else { return };
    let [whole, trickled] = [usize::MAX, 13]
        .map(|step| read_with(Reader::new().line_format(pattern.clone()), log.as_bytes(), step));
    assert!(whole.1.is_some() || trickled.1.is_some() || whole == trickled, "{text}");
}

/// Reading never panics, and gives the same whether the bytes come at once or a few at a time. The
/// fast path for candump logs needs a longer run of bytes, so this also holds it to the full parser.
pub fn check_capture(bytes: &[u8], format: Option<Format>) {
    const STEP: usize = 13;
    let (sender, notices) = mpsc::channel();
    let [(mut whole, failure), (mut trickled, trickled_failure)] = [usize::MAX, STEP].map(|step| {
        let sender = sender.clone();
        let reader = Reader::new().on_notice(move |_, notice| drop(sender.send(notice)));
        read_with(format.into_iter().fold(reader, Reader::format), bytes, step)
    });
    // A pipe has less to learn from.
    if notices.try_iter().any(|notice| matches!(notice, Notice::LineShape { .. } | Notice::MxpgnOrder { .. }))
    {
        return;
    }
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

/// Any text is taken as frames or refused, both in one piece and split at its spaces.
pub fn check_arguments(text: &str) {
    for pieces in [vec![text], text.split(' ').collect()] {
        let mut parser = TypedParser::default();
        for piece in pieces {
            if parser.awaits_byte(piece) || parser.seems_frames(piece) {
                let _read_or_refused = parser.push(piece);
            }
        }
        let _frames_or_refusal = parser.take();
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
