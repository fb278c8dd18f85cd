//! A verdict as text, JSON or JUnit.

mod json;
mod junit;
mod text;

pub(crate) use json::json;
pub(crate) use junit::junit;
pub(crate) use text::{frame_counts, occurrence, text};
