//! The lines of the slcan protocol: a letter, the id, the DLC and the data, all in hex.

use std::fmt::Write;

use cellwire_capture::{Event, Frame, Id};
use cellwire_engine::encode::BusFrame;

/// The number of bytes in a CAN FD frame whose DLC is 9 or more.
const LONG_LENGTHS: [usize; 7] = [12, 16, 20, 24, 32, 48, 64];
/// With this byte and no line end, an adapter refuses a command.
pub(super) const BELL: u8 = 0x07;

#[derive(Debug, PartialEq)]
pub(super) enum Line {
    /// With the number of digits in the adapter's timestamp, whose unit adapters do not agree on.
    Frame(Received, usize),
    Accepted,
    Refused,
    /// The answer to `F`.
    Status(u8),
    /// What a host says to an adapter. It comes if two programs share a pair of pseudo-terminals.
    Command,
    Other(Vec<u8>),
}

#[derive(Debug, PartialEq)]
pub(super) enum Received {
    Data(Frame),
    Remote(Id, u8),
    Fd(Id, u8, Vec<u8>),
}

impl Received {
    pub fn event(&self) -> Event<'_> {
        match *self {
            Self::Data(ref frame) => Event::Data(frame),
            Self::Remote(id, length) => Event::Remote { id, length },
            Self::Fd(id, flags, ref data) => Event::Fd { id, flags, data },
        }
    }
}

impl Line {
    /// `text` has no line end.
    pub fn parse(text: &[u8]) -> Self {
        let known = match text {
            b"" | b"z" | b"Z" | b"#" => Some(Self::Accepted),
            [BELL] | [b'#', _] => Some(Self::Refused),
            [b'F', flags @ ..] if flags.len() == 2 => hex(flags).map(|flags| Self::Status(flags as u8)),
            [b'C' | b'O' | b'L' | b'V' | b'F'] | [b'S' | b'Y' | b'M', b'0'..=b'9'] => Some(Self::Command),
            _ => frame(text),
        };
        known.unwrap_or_else(|| Self::Other(text.into()))
    }
}

fn frame(text: &[u8]) -> Option<Line> {
    let (letter, rest) = text.split_first()?;
    let is_extended = letter.is_ascii_uppercase();
    let (id, rest) = rest.split_at_checked(if is_extended { 8 } else { 3 })?;
    let (dlc, rest) = rest.split_at_checked(1)?;
    let (id, dlc, kind) = (Id::new(hex(id)?, is_extended)?, hex(dlc)? as usize, letter.to_ascii_lowercase());
    let length = match (kind, dlc) {
        (b'r', _) => 0,
        (b'd' | b'b', 9..) => LONG_LENGTHS[dlc - 9],
        _ => dlc.min(8),
    };
    let (digits, stamp) = rest.split_at_checked(2 * length)?;
    if !matches!(stamp.len(), 0 | 4 | 8) || hex(stamp).is_none() {
        return None;
    }
    let data: Vec<u8> = digits.chunks(2).map(|pair| Some(hex(pair)? as u8)).collect::<Option<_>>()?;
    let received = match kind {
        b't' => Received::Data(Frame::new(id, &data)?),
        b'r' => Received::Remote(id, dlc.min(8) as u8),
        b'd' | b'b' => Received::Fd(id, u8::from(kind == b'b'), data),
        _ => return None,
    };
    Some(Line::Frame(received, stamp.len()))
}

fn hex(digits: &[u8]) -> Option<u32> {
    digits.iter().try_fold(0, |value, &digit| Some(value << 4 | char::from(digit).to_digit(16)?))
}

/// The command that sends a frame, without its line end.
pub(super) fn transmit(frame: &BusFrame) -> String {
    let (id, data) = (frame.id(), frame.data());
    let letter = if matches!(frame.event(), Event::Fd { .. }) { 'd' } else { 't' };
    let letter = if id.is_extended() { letter.to_ascii_uppercase() } else { letter };
    let dlc = LONG_LENGTHS.iter().position(|length| *length == data.len()).map_or(data.len(), |at| at + 9);
    data.iter().fold(format!("{letter}{id}{dlc:X}"), |mut line, byte| {
        let _ = write!(line, "{byte:02X}");
        line
    })
}
