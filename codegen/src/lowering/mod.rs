//! Lowers the model to what every generated codec needs, in no language's syntax.
//!
//! The Rust and C targets both print from this, so that they match the same ids and send the same bytes.

mod dispatch;
mod sending;
mod types;

#[cfg(feature = "rust")]
pub use dispatch::EXTENDED;
pub use dispatch::{Key, Sharing, by_key, by_selectors, extreme_lengths, node_ids, room};
#[cfg(feature = "exports")]
pub use sending::write_defaults;
pub use sending::{
    Write, about_entry, asks_for, carrier, fills, request_for, selector_mask, sender_name, template, write_of,
};
pub use types::{Int, Types, is_count, is_reading};
