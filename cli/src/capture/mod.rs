//! Reads captures of any supported format into batches of records.

mod record;

pub(crate) use record::{Batch, Event, Record, Time};
