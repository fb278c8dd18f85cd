//! The text formats: one parser each, behind a loop that splits lines and recognises the format.

mod asc;
mod asc_usual;
mod canboat;
pub(super) mod candump;
mod candump_log;
mod cells;
pub(super) mod clock;
mod csv;
mod eights;
mod lines;
mod recognise;
mod scan;
pub(super) mod tidy;
mod trc;
pub(super) mod typed;
mod yacht_devices;

pub(super) use lines::read;

use super::content::{Cause, Content};
use super::record::Time;

/// What a line holds: `None` for a header or an event that is not CAN traffic.
type Parsed<'a> = Result<Option<Entry<'a>>, Cause>;

const MAYBE_CUT: Cause = "the last line has no line end and may be cut off; add one if the line is whole";

/// A line that is not blank, without its line end and surrounding spaces.
#[derive(Clone, Copy)]
struct Line<'a> {
    text: &'a [u8],
    /// False if the input stops in this line, perhaps in the middle of a frame.
    is_ended: bool,
}

struct Entry<'a> {
    time: Option<Time>,
    channel: &'a [u8],
    content: Content<'a>,
}

trait LineParser {
    /// Comments do not get here, unless they are headers.
    fn parse<'a>(&'a mut self, line: Line<'a>) -> Parsed<'a>;

    /// Whether only this format has such a line above its frames.
    fn is_header(&self, _text: &[u8]) -> bool {
        false
    }

    /// Whether the line is a frame in this format.
    fn is_frame(&mut self, text: &[u8]) -> bool {
        matches!(self.parse(Line { text, is_ended: true }), Ok(Some(_)))
    }

    /// Shows the parser what has already arrived, from its first line on.
    fn preview(&mut self, _text: &[u8]) {}
}

#[inline]
fn entry<'a>(nanoseconds: Option<i64>, channel: &'a [u8], content: Content<'a>) -> Parsed<'a> {
    let time = nanoseconds.map(|time| Time::checked(time).ok_or(scan::BAD_TIME)).transpose()?;
    Ok(Some(Entry { time, channel, content }))
}

/// In a form that does not state the length, only a full frame is known to be whole without a line end.
fn check_not_cut<'a>(content: Content<'a>, line: Line) -> Result<Content<'a>, Cause> {
    match &content {
        Content::Data(frame) if !line.is_ended && frame.data().len() < 8 => Err(MAYBE_CUT),
        Content::Undecoded(_) if !line.is_ended => Err(MAYBE_CUT),
        _ => Ok(content),
    }
}
