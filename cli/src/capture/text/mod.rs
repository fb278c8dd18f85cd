//! The text formats: one parser each, behind a loop that splits lines and recognises the format.

pub(super) mod candump;
mod candump_log;
mod clock;
mod lines;
mod recognise;
mod scan;
pub(super) mod typed;

pub(super) use lines::read;

use super::record::{Event, Time};

/// Why a line cannot be read.
pub(super) type Cause = &'static str;

/// What a line holds: `None` for a header or an event that is not CAN traffic.
type Parsed<'a> = Result<Option<Entry<'a>>, Cause>;

const MAYBE_CUT: Cause = "the last line has no line end and may be cut off; add one if the line is whole";

/// A line that is not blank, without its line end and surrounding spaces.
#[derive(Clone, Copy)]
struct Line<'a> {
    text: &'a [u8],
    /// False if the input stops at the last byte of `text`, perhaps in the middle of a frame.
    is_ended: bool,
}

struct Entry<'a> {
    time: Option<Time>,
    channel: &'a [u8],
    content: Content<'a>,
}

enum Content<'a> {
    Event(Event),
    Assembled { id: u32, payload: &'a [u8] },
}

trait LineParser {
    fn parse<'a>(&'a mut self, line: Line<'a>) -> Parsed<'a>;

    /// Shows the parser what has already arrived, from its first line on.
    fn preview(&mut self, _text: &[u8]) {}
}

#[inline]
fn entry(time: Option<Time>, channel: &[u8], event: Event) -> Parsed<'_> {
    Ok(Some(Entry { time, channel, content: Content::Event(event) }))
}

/// In a form that does not state the length, only a full frame is known to be whole without a line end.
fn check_not_cut(event: Event, line: Line) -> Result<Event, Cause> {
    match event {
        Event::Data(frame) if !line.is_ended && frame.data().len() < 8 => Err(MAYBE_CUT),
        _ => Ok(event),
    }
}
