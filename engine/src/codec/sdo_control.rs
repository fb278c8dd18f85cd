//! The SDO frames of CiA 301 that steer a transfer, and carry none of its data.

use cellwire::transport::sdo;

/// From the client: send the next segment.
pub(crate) const SEGMENT_REQUEST: u8 = 0x60;
/// From the server: a write is accepted.
pub(crate) const DOWNLOAD_CONFIRMATION: u8 = 0x60;
/// From the server: a segment of a write is accepted.
pub(crate) const SEGMENT_CONFIRMATION: u8 = 0x20;

/// An object's index and sub-index, as they are in a frame.
pub(crate) type Key = [u8; sdo::KEY_LENGTH];

/// The key as a table has it.
pub(crate) fn number([low, high, sub]: Key) -> u32 {
    u32::from_le_bytes([low, high, sub, 0])
}

pub(crate) fn frame(command: u8, [low, high, sub]: Key) -> [u8; 8] {
    [command, low, high, sub, 0, 0, 0, 0]
}

/// Why one end gives a transfer up.
#[derive(Clone, Copy)]
pub(crate) enum Abort {
    ToggleNotAlternated = 0x0503_0000,
    TimedOut = 0x0504_0000,
    UnknownCommand = 0x0504_0001,
    OutOfMemory = 0x0504_0005,
    ReadOnly = 0x0601_0002,
    NoSuchObject = 0x0602_0000,
    WrongLength = 0x0607_0010,
    NoSuchSubIndex = 0x0609_0011,
    InvalidValue = 0x0609_0030,
}

impl Abort {
    pub fn frame(self, key: Key) -> [u8; 8] {
        let mut data = frame(sdo::ABORT, key);
        data[4..].copy_from_slice(&(self as u32).to_le_bytes());
        data
    }
}
