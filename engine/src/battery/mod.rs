//! Follows each battery through the meanings in its spec, whatever its protocol.
//!
//! A [`plan`] lists a protocol's facts, and a battery's [`memory`] holds the last value of each. When a
//! message comes again, one round of messages is over, and the battery's [`watch`] runs the [`checks`].
//! So the checks never compare a new value with one that is about to be renewed in the same round.

mod checks;
mod direction;
mod ends;
mod memory;
mod permission;
mod plan;
mod portrait;
mod roster;
mod streak;
mod thresholds;
mod watch;

pub use portrait::{Allowance, Battery};
pub(crate) use roster::{Batteries, Closing, Followers};
pub(crate) use thresholds::lifetime_of;
pub(crate) use watch::Depth;
