//! Writes a protocol as one self-contained header, in C99 that is also C++11.
//!
//! It prints from the same lowering as the Rust target. What is the same for every protocol is written by hand, in
//! the folder `runtime`.

mod about;
mod accessors;
mod battery;
mod bits;
mod code;
mod compose;
mod decoder;
mod encode;
mod facts;
mod ints;
mod labels;
mod linear;
mod message;
mod names;
mod runtime;
mod slot;
mod transmitter;
mod union;

use std::cell::RefCell;
use std::collections::BTreeSet;

use cellwire_spec::model::{Address, Message, Protocol};
use cellwire_spec::names::is_snake_case;

use self::code::{Code, emit};
use self::names::Names;
use crate::battery::Tables;
use crate::export_types::{Error, Export, Options};
use crate::lowering::Types;
use crate::wording;

/// What every part of one header is written with.
struct Header<'a> {
    protocol: &'a Protocol,
    types: Types<'a>,
    names: Names,
    /// The errata that a comment has told so far.
    told: RefCell<BTreeSet<String>>,
}

pub(crate) fn write(protocol: &Protocol, options: &Options) -> Result<Export, Error> {
    let (protocol, prefix) = (&options.applied_to(protocol, "a C header")?, prefix(protocol, options)?);
    let header =
        Header { protocol, types: Types::of(protocol), names: Names::new(prefix), told: <_>::default() };
    let (tables, mut opening, mut body) = (Tables::of(protocol), Code::default(), Code::default());
    header.opening(&mut opening, tables.as_ref());
    header.runtime(&mut body, tables.as_ref());
    header.bus(&mut body);
    header.labels(&mut body);
    header.frames(&mut body);
    header.types.structs().for_each(|message| header.message(&mut body, message));
    header.requests(&mut body);
    body.lines(
        "
        /* GCC loses track of which member of the union below has been written, and then warns of the others. */
        #if defined(__GNUC__) && !defined(__clang__)
        #pragma GCC diagnostic push
        #pragma GCC diagnostic ignored \"-Wmaybe-uninitialized\"
        #endif",
    );
    header.union(&mut body)?;
    header.decoder(&mut body);
    tables.iter().try_for_each(|tables| header.battery(&mut body, &tables.groups))?;
    body.lines("\n#if defined(__GNUC__) && !defined(__clang__)\n#pragma GCC diagnostic pop\n#endif");
    if let Some(Tables { recipes, .. }) = tables.as_ref().filter(|tables| !tables.recipes.is_empty()) {
        header.transmitter(&mut body, recipes)?;
    }

    // A plain guard would silently keep only the first of two revisions.
    let (guard, form) = (header.names.constant(&["h_"]), runtime::fingerprint(body.text().bytes()));
    emit!(
        opening,
        "
        #if defined({guard}) && {guard} != {form}
        #error \"two different headers have the prefix {}: export one of them with --prefix\"
        #elif !defined({guard})
        #define {guard} {form}
        ",
        header.names.prefix
    );
    opening.verbatim(body.text());
    emit!(opening, "\n#endif /* {guard} */");
    Ok(Export {
        text: opening.text().to_owned(),
        warnings: header.names.into_warnings(),
        origins: Vec::new(),
    })
}

fn prefix(protocol: &Protocol, options: &Options) -> Result<String, Error> {
    let prefix = options.prefix.clone().unwrap_or_else(|| protocol.id.replace('-', "_"));
    let reason = match prefix.split('_').next() {
        _ if !is_snake_case(&prefix) => "the prefix of C names must be in snake_case, such as `old_bms`",
        Some("cellwire") => {
            "the C names that start with `cellwire` are shared by all headers. Choose another prefix"
        }
        _ => return Ok(prefix),
    };
    Err(Error::Options { reason: reason.into() })
}

impl Header<'_> {
    fn has(&self, is_such: impl Fn(&Message) -> bool) -> bool {
        self.protocol.messages.iter().any(is_such)
    }

    /// The message whose struct holds this one's signals. A write shares its value's.
    fn struct_name<'m>(&'m self, message: &'m Message) -> &'m str {
        self.protocol.entry_of(message).map_or(&message.name, |(_, entry)| &entry.name)
    }

    fn type_of(&self, message: &Message) -> String {
        self.names.item(&[self.struct_name(message), "t"])
    }

    fn opening(&self, code: &mut Code, tables: Option<&Tables<'_>>) {
        let (protocol, p) = (self.protocol, &self.names.prefix);
        let guide = protocol.guide.iter().map(|guide| wording::sentence(&format!("Guide: {guide}")));
        let revision = protocol.revision.iter().map(|name| format!("This is revision {name}."));
        let origin: Vec<String> =
            guide.chain(revision).chain(wording::provenance(protocol).map(Into::into)).collect();
        let mut uses = format!("To receive, give each frame to {p}_push().");
        if let Some(tables) = tables {
            uses += &format!(
                " To act on the battery's limits, give each message to {p}_battery_push(), and ask {p}_battery_charge_limit()."
            );
            if !tables.recipes.is_empty() {
                uses += &format!(" To play a battery, start from {p}_transmitter_due().");
            }
        }
        let version = env!("CARGO_PKG_VERSION");
        let mut paragraphs = vec![
            format!("{} {}", wording::sentence(&protocol.title), wording::sentence(&protocol.description)),
            origin.join(" "),
            format!("Generated by cellwire {version} from {}. Edit the spec, not this file.", protocol.reference()),
            uses,
            "Each message has a struct, whose numbers are raw: they count the steps of the signal. Its _decode() reads a \
             payload that you have matched yourself. Its _init() sets the defaults, and its _encode() makes frames, or \
             refuses a value that does not fit. The _get_..._milli() and _set_..._milli() functions convert to and from \
             thousandths of the unit. A getter returns false, and gives nothing, if the signal holds no number. Define \
             CELLWIRE_FLOAT to have _get_..._float() too, which gives NAN then."
                .into(),
            "Nothing here allocates, blocks or keeps global state. A name that ends in an underscore is private, except \
             for the member of a signal or a message whose own name is a keyword or a common macro. The code that \
             all protocols share comes first: search for \"---- Sending\" to reach this protocol's messages."
                .into(),
        ];
        paragraphs.extend(self.with_errata(String::new(), &protocol.errata));
        code.comment(&paragraphs);
    }

    fn bus(&self, code: &mut Code) {
        let protocol = self.protocol;
        code.heading(&protocol.title);
        if let Some(bitrate) = protocol.bitrate {
            emit!(code, "#define {} UINT32_C({bitrate}) /* In bit/s. */", self.names.constant(&["bitrate"]));
        }
        let has_pgns = self.has(|message| matches!(message.address, Address::Pgn { .. }));
        let has_nodes = self.has(|message| matches!(message.address, Address::Node { .. }));
        let addresses = [
            (
                "device_address",
                protocol.device.address.filter(|_| has_pgns),
                "The battery's usual source address",
            ),
            ("host_address", protocol.host.address.filter(|_| has_pgns), "That of what it talks to"),
            ("node", protocol.nodes.first().copied().filter(|_| has_nodes), "The usual node id to send with"),
        ];
        for (name, address, words) in addresses {
            address.iter().for_each(|address| {
                emit!(code, "#define {} 0x{address:02X} /* {words}. */", self.names.constant(&[name]))
            });
        }
    }
}
