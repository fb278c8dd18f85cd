//! Reads captures of any supported format into batches of records.
//!
//! Bytes come from a [`source`], a reader in [`text`] or [`binary`] puts records in a [`sink`], and
//! [`stream`] carries the batches to the command's thread.

mod arguments;
mod format;
mod read;
mod record;
mod sink;
mod source;
mod stream;
mod text;

pub(crate) use arguments::InputArgs;
pub(crate) use record::{Batch, Event, Record, Time};
pub(crate) use stream::{Capture, Poll};
