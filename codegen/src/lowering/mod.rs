//! Lowers the model to what every generated codec needs, in no language's syntax.
//!
//! The Rust and C targets both print from this, so that they match the same ids and send the same bytes.

mod dispatch;
mod sending;
mod types;

pub use dispatch::{EXTENDED, Key, Sharing, by_key, by_selectors, extreme_lengths, node_ids, room};
pub use sending::{Write, asks_for, fills, request_for, selector_mask, template, write_of};
pub use types::{Int, Types, is_count, is_reading};
