//! Turns cellwire specs into Rust and C codecs, DBC, KCD, EDS and Markdown.

#[cfg(any(feature = "rust", feature = "exports"))]
mod battery;
#[cfg(feature = "exports")]
mod c;
#[cfg(feature = "exports")]
mod dbc;
#[cfg(feature = "exports")]
mod eds;
#[cfg(feature = "exports")]
pub mod export;
#[cfg(feature = "exports")]
mod export_types;
#[cfg(feature = "exports")]
mod flat;
#[cfg(feature = "import")]
pub mod import;
#[cfg(feature = "exports")]
mod kcd;
#[cfg(any(feature = "rust", feature = "exports"))]
mod lowering;
#[cfg(feature = "exports")]
mod markdown;
#[cfg(feature = "rust")]
pub mod rust;
#[cfg(feature = "exports")]
mod wording;
