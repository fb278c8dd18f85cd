//! Turns cellwire specs into Rust codecs, DBC, KCD and Markdown.

#[cfg(feature = "rust")]
mod battery;
#[cfg(feature = "exports")]
mod dbc;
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
#[cfg(feature = "rust")]
mod lowering;
#[cfg(feature = "exports")]
mod markdown;
#[cfg(feature = "rust")]
pub mod rust;
#[cfg(feature = "exports")]
mod wording;
