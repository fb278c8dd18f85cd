//! Reads captures of any supported format into batches of records.
//!
//! Bytes come from a [`source`], a reader in [`text`] or [`binary`] puts records in a [`sink`], and
//! [`stream`] carries the batches to the command's thread.

mod arguments;
mod binary;
#[cfg(any(test, fuzzing))]
mod checks;
mod content;
mod format;
#[cfg(fuzzing)]
pub mod fuzzing;
mod log_writer;
mod read;
mod record;
mod sink;
mod source;
mod stream;
#[cfg(test)]
mod tests;
mod text;

pub(crate) use arguments::InputArgs;
pub(crate) use content::Id;
pub(crate) use log_writer::LogWriter;
pub(crate) use record::{Batch, Event, Record, Time, Undecoded};
pub(crate) use stream::{Capture, Poll};
