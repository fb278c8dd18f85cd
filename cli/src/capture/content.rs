//! What a reader finds in one line or object, before the sink makes a record of it.

use cellwire_spec::Frame;

use super::record::Undecoded;

/// Why a line or an object cannot be read.
pub(super) type Cause = &'static str;

pub(super) const OVER_8_BYTES: Cause = "a classic CAN frame holds at most 8 bytes";
pub(super) const MAX_FD_BYTES: usize = 64;

/// SocketCAN's flags of a CAN FD frame.
pub(super) fn fd_flags(bit_rate_switch: bool, error_passive: bool) -> u8 {
    u8::from(bit_rate_switch) | u8::from(error_passive) << 1
}

/// An identifier, and whether it has 29 bits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Id {
    pub value: u32,
    pub extended: bool,
}

impl Id {
    /// For formats with a separate flag, which some loggers forget: only 29 bits hold an id above 7FF.
    #[inline]
    pub(super) fn flagged(value: u32, flag: bool) -> Self {
        Self { value, extended: flag || value > Frame::MAX_STANDARD_ID }
    }

    #[inline]
    fn frame(self, data: &[u8]) -> Result<Frame, Cause> {
        Frame::new(self.value, self.extended, data).ok_or(match self.extended {
            _ if data.len() > 8 => OVER_8_BYTES,
            true => "the id is above 1FFFFFFF, the highest of 29 bits",
            false => "the id is above 7FF but is not marked as having 29 bits",
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Content<'a> {
    Data(Frame),
    Assembled { id: u32, payload: &'a [u8] },
    Undecoded(Undecoded),
    BusError,
}

impl Content<'static> {
    #[inline]
    pub fn data(id: Id, data: &[u8]) -> Result<Self, Cause> {
        id.frame(data).map(Self::Data)
    }

    /// A length code above 8 asks for 8 bytes.
    pub fn remote(id: Id, length: usize) -> Result<Self, Cause> {
        id.frame(&[])?;
        Ok(Self::Undecoded(Undecoded::Remote { id, length: length.min(8) as u8 }))
    }

    pub fn fd(id: Id, flags: u8, data: Vec<u8>) -> Result<Self, Cause> {
        id.frame(&[])?;
        if data.len() > MAX_FD_BYTES {
            return Err("a CAN FD frame holds at most 64 bytes");
        }
        Ok(Self::Undecoded(Undecoded::Fd { id, flags, data }))
    }

    /// For formats that show a CAN FD frame by its length alone.
    #[inline]
    pub fn data_or_fd(id: Id, data: &[u8]) -> Result<Self, Cause> {
        if data.len() > 8 { Self::fd(id, 0, data.to_vec()) } else { Self::data(id, data) }
    }
}
