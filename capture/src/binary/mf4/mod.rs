//! ASAM MDF 4 bus logs (MF4).
//!
//! A file is a tree of blocks that point to each other by offset. Its [`layout`] lists data groups, each of
//! which is a [`stream`] of records. [`group`] turns the records into frames, and the groups are merged by time.

mod channel;
mod file;
mod group;
mod layout;
mod merge;
mod stream;
mod unzipped;

pub(crate) use file::Storage;
pub(crate) use merge::read;

pub(super) fn has_magic(head: &[u8]) -> bool {
    head.starts_with(b"MDF     ") || head.starts_with(b"UnFinMF ")
}
