//! The binary formats. Each gives all that comes before any damage, then says where the damage is.

mod blf;
mod blf_object;
mod bytes;
mod damage;
mod ebl;
mod inflaters;
mod mf4;
mod pcap;
mod socketcan;

pub(crate) use blf::read as read_blf;
pub(crate) use ebl::read as read_ebl;
pub(crate) use mf4::{Storage, read as read_mf4};
pub(crate) use pcap::read as read_pcap;

use crate::format::Format;

/// The most bytes that it takes to tell a format.
pub(crate) const MAGIC_LEN: usize = 8;

/// Whether the first four bytes are not enough to tell the format.
pub(crate) fn may_have_long_magic(head: &[u8]) -> bool {
    head.starts_with(b"MDF ") || head.starts_with(b"UnFi")
}

pub(crate) fn format_of(head: &[u8]) -> Option<Format> {
    // A text may start with LOGG too, but then goes on with more text.
    if head.starts_with(blf::MAGIC) && head.get(7).is_none_or(|&size_high_byte| size_high_byte == 0) {
        return Some(Format::Blf);
    }
    let others = [
        (Format::Pcap, pcap::has_magic(head)),
        (Format::Mf4, mf4::has_magic(head)),
        (Format::Ebl, ebl::has_magic(head)),
    ];
    others.into_iter().find_map(|(format, is_it)| is_it.then_some(format))
}
