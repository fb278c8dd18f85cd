//! A frame for programs that have no CAN driver's.

use core::fmt;
use core::str::FromStr;

use embedded_can::{ExtendedId, Frame as _, Id, StandardId};

use crate::ParseError;
use crate::runtime::id_parts;

/// A classic CAN data frame, for tests and logs. It prints and parses as `ID#HEX`, the form that
/// `cansend` takes. Any other [`embedded_can::Frame`] works wherever this one does.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Frame {
    id: Id,
    length: u8,
    bytes: [u8; 8],
}

impl embedded_can::Frame for Frame {
    #[inline]
    fn new(id: impl Into<Id>, data: &[u8]) -> Option<Self> {
        let mut bytes = [0; 8];
        bytes.get_mut(..data.len())?.copy_from_slice(data);
        Some(Self { id: id.into(), length: data.len() as u8, bytes })
    }

    /// Always `None`: no battery protocol uses remote frames.
    fn new_remote(_: impl Into<Id>, _: usize) -> Option<Self> {
        None
    }

    #[inline]
    fn is_extended(&self) -> bool {
        matches!(self.id, Id::Extended(_))
    }

    #[inline]
    fn is_remote_frame(&self) -> bool {
        false
    }

    #[inline]
    fn id(&self) -> Id {
        self.id
    }

    #[inline]
    fn dlc(&self) -> usize {
        self.length.into()
    }

    #[inline]
    fn data(&self) -> &[u8] {
        self.bytes.get(..self.dlc()).unwrap_or(&self.bytes)
    }
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match id_parts(self.id) {
            (false, id) => write!(f, "{id:03X}#")?,
            (true, id) => write!(f, "{id:08X}#")?,
        }
        self.data().iter().try_for_each(|byte| write!(f, "{byte:02X}"))
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Frame {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        parse(text).ok_or(ParseError { expected: "ID#HEX, with 3 or 8 digits of id and up to 8 bytes" })
    }
}

fn parse(text: &str) -> Option<Frame> {
    let hex =
        |digits: &[u8]| digits.iter().try_fold(0, |sum, &c| Some(sum << 4 | char::from(c).to_digit(16)?));
    let (id, data) = text.split_once('#')?;
    let id = match id.len() {
        3 => Id::Standard(StandardId::new(hex(id.as_bytes())? as u16)?),
        8 => Id::Extended(ExtendedId::new(hex(id.as_bytes())?)?),
        _ => return None,
    };
    let mut bytes = [0; 8];
    for (byte, digits) in bytes.iter_mut().zip(data.as_bytes().chunks(2)) {
        *byte = hex(digits)? as u8;
    }
    Frame::new(id, bytes.get(..data.len() / 2).filter(|_| data.len() % 2 == 0)?)
}
