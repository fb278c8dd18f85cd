//! `cellwire diagnose`, on frames that are laid out here as the guides say.

mod alarms;
mod dialects;
mod field;
mod impossible;
mod inverter;
mod link;
mod rigs;
mod solar;
