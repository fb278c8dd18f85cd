//! Writes protocols as DBC, KCD and EDS files, as C headers, and as Markdown reference pages.
//!
//! ```
//! use cellwire_codegen::export::{self, Options};
//!
//! let protocol = cellwire_spec::load("nmea2000")?;
//! let dbc = export::dbc(&[protocol], &Options::new().sources([0x50, 0x51]).celsius(true))?;
//! assert!(dbc.text.starts_with("VERSION"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use cellwire_spec::Spec;
use cellwire_spec::model::Protocol;

pub use crate::export_types::{Error, Export, Matching, Options};
#[doc(hidden)]
pub use crate::export_types::{Origin, Source};
use crate::flat;

/// The protocols as one DBC file: ASCII, with CRLF line ends.
pub fn dbc(protocols: &[Protocol], options: &Options) -> Result<Export, Error> {
    Ok(crate::dbc::write(&flat::flatten(protocols, options)?))
}

/// The protocols as one KCD file, in UTF-8. KCD matches ids exactly, whatever the options say.
pub fn kcd(protocols: &[Protocol], options: &Options) -> Result<Export, Error> {
    Ok(crate::kcd::write(&flat::flatten(protocols, &options.clone().matching(Matching::Exact))?))
}

/// The protocol as one self-contained header, in C99 that is also C++11.
///
/// The options set the prefix of its names, the addresses that it sends with, and the node ids that it listens for.
pub fn c(protocol: &Protocol, options: &Options) -> Result<Export, Error> {
    crate::c::write(protocol, options)
}

/// A CANopen protocol as an electronic data sheet (CiA 306): ASCII, with CRLF line ends.
///
/// It fails for any other protocol. The file holds for every node id, so the options must be the defaults.
pub fn eds(protocol: &Protocol, options: &Options) -> Result<Export, Error> {
    crate::eds::write(protocol, options)
}

/// The reference page for one revision of a spec, or for the newest. It also tells the earlier ones' history.
pub fn markdown(spec: &Spec, revision: Option<&str>) -> Result<Export, Error> {
    let protocol = match revision {
        Some(name) => spec.revision(name).map_err(|error| Error::Options { reason: error.to_string() })?,
        None => spec.newest(),
    };
    let earlier: Vec<Protocol> =
        spec.protocols().into_iter().take_while(|other| other.revision != protocol.revision).collect();
    Ok(Export {
        text: crate::markdown::write(&protocol, &earlier),
        warnings: Vec::new(),
        origins: Vec::new(),
    })
}
