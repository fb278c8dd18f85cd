//! Works out which device on a bus speaks which protocol.
//!
//! A [`Survey`] tries every protocol on every sender and gathers [`Evidence`]. An [`Assignment`] is
//! what follows from it.

mod assignment;
mod choice;
mod devices;
mod evidence;
mod revision;
mod survey;

pub(crate) use assignment::{Assignment, Binding, Policy};
pub(crate) use devices::{Device, devices};
use evidence::Evidence;
pub(crate) use revision::Sample;
pub(crate) use survey::{Survey, Unit, stream_key};
