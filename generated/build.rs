//! Generates the codec of each enabled protocol.

fn main() {}
