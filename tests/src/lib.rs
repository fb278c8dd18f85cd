//! Helpers for the tests that cross crates.

mod dialects;
pub mod exports;

/// The codec of a spec that is made to trip the generator. Here, clippy and rustdoc check it too.
pub mod awkward {
    include!(concat!(env!("OUT_DIR"), "/awkward.rs"));
}

/// The codec of a spec that is made to trip the C generator, whose results are held to this.
pub mod awkward_c {
    include!(concat!(env!("OUT_DIR"), "/awkward_c.rs"));
}

/// The codec of a battery whose meanings are made to trip a gateway.
pub mod odd_battery {
    include!(concat!(env!("OUT_DIR"), "/odd_battery.rs"));
}

/// The codec of a spec with floats, signals that share bits, and CAN FD.
pub mod beyond_classic {
    include!(concat!(env!("OUT_DIR"), "/beyond_classic.rs"));
}

/// The codec of a spec that has no messages.
pub mod empty {
    include!(concat!(env!("OUT_DIR"), "/empty.rs"));
}

/// The pages whose Rust blocks run as doctests.
#[cfg(doctest)]
mod pages {
    #[doc = include_str!("../../README.md")]
    mod readme {}
    #[doc = include_str!("../../docs/rust.md")]
    mod rust {}
}

/// A slow test takes only every `quick`-th case, unless `CELLWIRE_EXHAUSTIVE` is set, as it is in CI.
pub fn stride(quick: usize) -> usize {
    if std::env::var_os("CELLWIRE_EXHAUSTIVE").is_some() { 1 } else { quick }
}
