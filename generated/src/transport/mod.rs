//! Joins frames into payloads, and splits payloads into frames.
//!
//! The generated codecs and the command-line tool share this. It is not part of the stable API.

mod assembly;
mod split;
#[cfg(test)]
mod tests;

pub use assembly::{Assembly, Fault, Step};
pub use split::{Chunk, Split};

/// The longest payload of a fast packet: 6 bytes, then 31 frames of 7.
pub const MAX_PAYLOAD: usize = 223;

/// The command byte of a CANopen SDO frame (CiA 301).
pub(crate) mod sdo {
    /// The index and sub-index, with which a payload starts.
    pub const KEY_LENGTH: usize = 3;
    pub const SPECIFIER: u8 = 0xE0;
    pub const SEGMENT: u8 = 0x00;
    pub const DOWNLOAD: u8 = 0x20;
    pub const UPLOAD: u8 = 0x40;
    pub const ABORT: u8 = 0x80;
    pub const SIZED: u8 = 0x01;
    pub const EXPEDITED: u8 = 0x02;
    pub const LAST: u8 = 0x01;
    pub const TOGGLE: u8 = 0x10;
}
