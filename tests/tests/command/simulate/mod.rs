//! `cellwire simulate`. Its log is decoded, and read by the meanings in the spec.

mod battery;
mod faults;
mod readings;
