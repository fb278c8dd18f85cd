//! The written C that generated code builds on. Each part has a guard, so that several headers share one copy.
//!
//! It follows the runtime of the `cellwire` crate. A test holds the two to the same results.

use cellwire_spec::model::Transport;

use super::code::{Code, emit};
use super::{Header, battery, decoder};
use crate::battery::{Tables, checked_limits};
use crate::lowering;

macro_rules! parts {
    ($($name:literal $title:literal,)*) => { [$(($name, $title, include_str!(concat!("runtime/", $name, ".h"))),)*] };
}

/// The name, the title and the text of each, in the order in which they build on each other.
const PARTS: [(&str, &str, &str); 11] = parts! {
    "core" "Results, readings, frames and routes",
    "nodes" "Node ids",
    "assembly" "Messages of several frames",
    "fast_packet" "NMEA 2000 fast packets",
    "fragments" "Numbered fragments",
    "sdo" "CANopen SDOs",
    "j1939" "The J1939 transport protocol",
    "status" "A battery's limits and status",
    "battery" "What a battery has said, and what follows from it",
    "follower" "Which sender is the battery",
    "transmitter" "What a battery sends",
};

/// FNV-1a. Line ends are left out, because a checkout may change them.
pub fn fingerprint(text: impl Iterator<Item = u8>) -> String {
    let bytes = text.filter(|&byte| byte != b'\r');
    format!(
        "0x{:08X}",
        bytes.fold(0x811C_9DC5u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
    )
}

impl Header<'_> {
    pub(super) fn runtime(&self, code: &mut Code, tables: Option<&Tables<'_>>) {
        let form = fingerprint(PARTS.iter().flat_map(|(.., text)| text.bytes()));
        emit!(
            code,
            "#include <stdbool.h>
            #include <stddef.h>
            #include <stdint.h>
            #ifdef CELLWIRE_FLOAT
            #include <float.h>
            #include <math.h>
            #endif

            #ifndef CELLWIRE_FORM_
            #define CELLWIRE_FORM_ {form}
            #elif CELLWIRE_FORM_ != {form}
            #error \"these headers are from different releases of cellwire: export them all again\"
            #endif"
        );
        let by_key = lowering::by_key(self.protocol);
        let is_needed = |name: &str| match name {
            "nodes" => !lowering::node_ids(&by_key).0.is_empty(),
            "assembly" => lowering::room(&by_key).is_some(),
            "fast_packet" => self.has(|message| message.transport == Transport::FastPacket),
            "fragments" => self.has(|message| message.transport == Transport::Fragments),
            "sdo" => self.has(|message| message.transport.is_sdo()),
            "j1939" => !decoder::long_pgns(&by_key).is_empty(),
            "status" => tables.is_some() || self.has(|message| !checked_limits(message).is_empty()),
            "battery" => tables.is_some(),
            "follower" => tables.is_some_and(|tables| battery::has_senders(self.protocol, &tables.groups)),
            "transmitter" => tables.is_some_and(|tables| !tables.recipes.is_empty()),
            _ => true,
        };
        for (name, title, text) in PARTS.into_iter().filter(|(name, ..)| is_needed(name)) {
            code.heading(&format!("Shared by all protocols. {title}"));
            emit!(code, "#ifndef CELLWIRE_{0}_H_\n#define CELLWIRE_{0}_H_\n", name.to_ascii_uppercase());
            code.verbatim(&text.replace('\r', ""));
            code.lines("\n#endif");
        }
    }
}
