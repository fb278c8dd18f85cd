//! How ids are made and payloads carried, for the kinds that a protocol uses.

use cellwire_spec::model::{Address, Protocol, Transport};

const PGN: &str = "**PGN.** The 29-bit id is `priority << 26 | PGN << 8 | source`. If bits 8 to 15 of the PGN are \
    below 0xF0, its low byte holds the destination address, or 0xFF for all. Any priority decodes.";
const FAST_PACKET: &str = "**Fast packet.** Byte 0 of each frame holds the frame's index in bits 0 to 4, and in bits \
    5 to 7 a counter that is the same for the whole message. Frame 0 goes on with the payload's length and its first \
    6 bytes. Each later frame has 7 more.";
const FRAGMENTS: &str = "**Numbered fragments.** Byte 0 of each frame is its number, from 0, and 7 bytes of payload \
    follow. A payload of varying length ends with a frame that ends in 0x00, 0xFF or a space.";
const SDO: &str = "**SDO.** The payload is the index (low byte first), the sub-index and the data, so payload byte 3 \
    is frame byte 4. With 1, 2, 3 or 4 bytes of data, frame byte 0 is 0x4F, 0x4B, 0x47 or 0x43 in an upload, and \
    0x2F, 0x2B, 0x27 or 0x23 in a download. With more it is 0x41 or 0x21: the frame then holds the data's length, \
    and the data follows in segments of 7 bytes.";

pub(super) fn explanations(protocol: &Protocol) -> Vec<&'static str> {
    let uses = |transport| protocol.messages.iter().any(|message| message.transport == transport);
    let all = [
        (protocol.messages.iter().any(|message| matches!(message.address, Address::Pgn { .. })), PGN),
        (uses(Transport::FastPacket), FAST_PACKET),
        (uses(Transport::Fragments), FRAGMENTS),
        (uses(Transport::SdoUpload) || uses(Transport::SdoDownload), SDO),
    ];
    all.into_iter().filter_map(|(is_used, text)| is_used.then_some(text)).collect()
}
