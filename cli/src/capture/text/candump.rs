//! Everything that candump prints, and frames typed one a line.
//!
//! ```text
//! (1700000000.250000) can0 313#14FA
//!  (2023-11-14 22:13:20.250000)  can0  RX - -  313   [2]  14 FA   '..'
//! <0x313> [2] 14 fa
//! ```

use super::clock::{date_and_time, seconds};
use super::scan::{
    BAD_LENGTH, BAD_TIME, TOO_MANY_BYTES, Words, after, decimal, hex_byte, is, is_direction, split_once,
};
use super::{Cause, Line, LineParser, Parsed, check_not_cut, entry, typed};
use crate::capture::arguments::TypedFrame;
use crate::capture::record::{Event, Time};

const NOT_A_FRAME: Cause = "the line is not a frame in any of candump's forms";
const MAX_CHANNEL_NAME: usize = 64;
/// Gaps that have not once shrunk in this many frames are times.
const FRAMES_TO_TELL_GAPS: usize = 64;

#[derive(Default)]
pub(super) struct Candump {
    clock: Clock,
}

struct Fields<'a> {
    stamp: &'a [u8],
    time: Option<i64>,
    channel: &'a [u8],
    event: Event,
}

impl LineParser for Candump {
    fn parse<'a>(&'a mut self, line: Line<'a>) -> Parsed<'a> {
        let fields = match fields(line) {
            Err(_) if is_notice(line.text) => return Ok(None),
            Err(_) if after(line.text, "DROPCOUNT:").is_some() => {
                return Err("candump reports that it dropped frames here");
            }
            other => other?,
        };
        entry(self.clock.time_of(&fields).map(Time), fields.channel, fields.event)
    }

    fn preview(&mut self, text: &[u8]) {
        let mut clock = Clock::default();
        for text in text.split(|c| b"\r\n".contains(c)).take(2 * FRAMES_TO_TELL_GAPS) {
            if let Ok(fields) = fields(Line { text: text.trim_ascii(), is_ended: true }) {
                clock.time_of(&fields);
            }
        }
        self.clock.shows_gaps = clock.shows_gaps;
    }
}

/// Reads a line that was pasted as an argument.
pub(in crate::capture) fn single_line(text: &[u8]) -> Option<TypedFrame> {
    let Fields { time, channel, event, .. } = fields(Line { text: text.trim_ascii(), is_ended: true }).ok()?;
    Some(TypedFrame { time: time.map(Time), channel: channel.to_vec(), event })
}

/// `candump -td` prints the gap since the last frame, and `-tz` the time since the first, in the same
/// form: `(000.250000)`. Only gaps can shrink.
#[derive(Default)]
struct Clock {
    shows_gaps: bool,
    frames: usize,
    previous: (i64, Vec<u8>),
    sum: i64,
}

impl Clock {
    fn time_of(&mut self, fields: &Fields) -> Option<i64> {
        let time = fields.time?;
        let is_padded = matches!(fields.stamp, [b'0', _, _, b'.', ..]);
        if is_padded && self.frames < FRAMES_TO_TELL_GAPS {
            self.frames += 1;
            // Zero starts a second capture, and channels may overtake each other.
            self.shows_gaps |= (1..self.previous.0).contains(&time) && self.previous.1 == fields.channel;
            self.previous = (time, fields.channel.to_vec());
        }
        self.sum = self.sum.saturating_add(time);
        Some(if self.shows_gaps { self.sum } else { time })
    }
}

/// The banner of old versions, and the details that `-e` prints below an error frame.
fn is_notice(text: &[u8]) -> bool {
    const STARTS: [&str; 11] = [
        "interface = ",
        "tx-timeout",
        "lost-arbitration",
        "controller-problem",
        "protocol-violation",
        "transceiver-status",
        "no-acknowledgement",
        "bus-off",
        "bus-error",
        "restarted-after",
        "error-counter",
    ];
    STARTS.iter().any(|start| after(text, start).is_some())
}

fn fields(line: Line<'_>) -> Result<Fields<'_>, Cause> {
    let (stamp, time, rest) = match line.text.strip_prefix(b"(") {
        Some(rest) => {
            let (stamp, rest) = split_once(rest, b')').ok_or(BAD_TIME)?;
            let stamp = stamp.trim_ascii();
            (stamp, Some(seconds(stamp).or_else(|| date_and_time(stamp)).ok_or(BAD_TIME)?), rest)
        }
        None => (&[][..], None, line.text),
    };
    let (channel, event) = channel_and_event(Words(rest), line)?;
    Ok(Fields { stamp, time, channel, event })
}

fn channel_and_event<'a>(mut words: Words<'a>, line: Line) -> Result<(&'a [u8], Event), Cause> {
    let all = words;
    if all.is_done() {
        return Err(NOT_A_FRAME);
    }
    let first = words.word();
    if first.contains(&b'#') {
        return Ok((b"", logged(all, line)?));
    }
    if words.peek().starts_with(b"[") {
        return Ok((b"", on_screen(all)?));
    }
    if typed::is_keyed(all.rest()) || after(first, "0x").is_some() {
        let text = split_once(all.rest(), b'#').map_or(all.rest(), |(frame, _comment)| frame);
        let event = typed::frame(text)?;
        return Ok((b"", if typed::is_keyed(text) { event } else { check_not_cut(event, line)? }));
    }
    if first.len() > MAX_CHANNEL_NAME || first.iter().any(|c| c.is_ascii_control() || b"()".contains(c)) {
        return Err(NOT_A_FRAME);
    }
    if is_direction(words.peek()) {
        // With `-x`: the direction and two CAN FD flags.
        words.nth(2);
    }
    let event = if words.peek().contains(&b'#') { logged(words, line) } else { on_screen(words) };
    Ok((first, event?))
}

/// `313#14FA`, perhaps with the direction after it.
fn logged(mut words: Words, line: Line) -> Result<Event, Cause> {
    let event = typed::compact(words.word())?;
    if words.rest().is_empty() {
        return check_not_cut(event, line);
    }
    if is(words.peek(), "R") || is(words.peek(), "T") {
        words.word();
    }
    if words.is_done() { Ok(event) } else { Err("there is unexpected text after the frame") }
}

/// `313 [2] 14 FA`, perhaps with the ASCII column after it.
fn on_screen(mut words: Words) -> Result<Event, Cause> {
    let id = words.word();
    let [b'[', digits @ .., b']'] = words.word() else { return Err(NOT_A_FRAME) };
    let id = after(id, "<0x").and_then(|id| id.strip_suffix(b">")).unwrap_or(id);
    let (id, extended) = typed::socketcan_id(id)?;
    if typed::is_error_id(id) {
        return Ok(Event::BusError);
    }
    let length = match digits {
        [_, _] if decimal::<u8>(digits).is_some() => return Ok(Event::Fd),
        _ => decimal(digits).filter(|&length| length <= 8).ok_or(BAD_LENGTH)?,
    };
    if is(words.peek(), "remote") {
        return Ok(Event::Remote);
    }
    if words.peek().contains(&b'`') {
        return Err("candump -S prints the bytes in reverse; capture without it");
    }
    let payload = words.hex_bytes(length)?;
    match words.peek() {
        _ if words.is_done() => payload.into_event(id, extended),
        [b'\'', ..] => payload.into_event(id, extended),
        word if hex_byte(word).is_some() => Err(TOO_MANY_BYTES),
        _ => Err("there is unexpected text after the frame"),
    }
}
