//! Turns values as people write them into frames.

mod addressing;
mod json;
mod lines;
mod surprises;
mod values;

pub(crate) use addressing::Addressing;
pub(crate) use json::JsonEncoder;
pub(crate) use lines::each_line;
pub(crate) use surprises::surprise;
pub(crate) use values::{parse_assignments, parse_value};
